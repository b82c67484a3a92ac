//! The walk over one function or script, which opens and closes its scopes.

use std::iter;

use super::interference::Interference;
use super::type_names::TypeScope;
use super::unknown::Unknowns;
use super::variables::{Binding, Owner};
use super::{Body, Declarations, Frame, Loaded, Reporter, Resolution, Role, Snapshot, State};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::runtime::stack::descend;
use crate::syntax::ast::{
    Arm, Binary, Expr, ExprKind, ItemKind, Lambda, LambdaParams, Name, Pattern, Step, Target,
};
use crate::syntax::scopes::Scopes;

pub(super) struct Resolver<'a, 'r> {
    pub loaded: &'a Loaded,
    pub body: &'r Body<'a>,
    pub declarations: &'r mut Declarations,
    pub names: &'r mut Resolution,
    pub reporter: &'r mut Reporter<'a>,
    pub scopes: Scopes<'a, Binding>,
    /// The function or script, and the lambdas and deferred actions that are open in it.
    pub owners: Vec<Owner>,
    /// For each open scope, a script's variables that are sure of a value only until it ends.
    pub assured: Vec<Vec<&'a str>>,
    /// The names that some statement of the script updates.
    pub updated: foldhash::HashSet<&'a str>,
    /// The end of the text that has been passed.
    pub offset: u32,
    pub unknowns: Unknowns<'a>,
    pub interference: Interference<'a>,
}

impl<'a, 'r> Resolver<'a, 'r> {
    pub fn new(
        loaded: &'a Loaded,
        body: &'r Body<'a>,
        declarations: &'r mut Declarations,
        names: &'r mut Resolution,
        reporter: &'r mut Reporter<'a>,
    ) -> Self {
        reporter.enter(body.module, body.name);
        Resolver {
            loaded,
            body,
            declarations,
            names,
            reporter,
            scopes: Scopes::default(),
            owners: vec![Owner::default()],
            assured: vec![Vec::new()],
            updated: Default::default(),
            offset: body.span.start,
            unknowns: Unknowns::default(),
            interference: Interference::default(),
        }
    }

    pub fn resolve(mut self, allows_idle_main: bool) {
        match self.body.function {
            Some(index) => self.function(index),
            None => self.script(allows_idle_main),
        }
        self.close_scope();
    }

    fn function(&mut self, index: usize) {
        let item = &self.body.module.items[self.declarations.functions[index].place.item];
        let params = match &item.kind {
            ItemKind::Function { signature, .. } | ItemKind::Tool { signature, .. } => {
                &signature.params[..]
            }
            _ => &[],
        };
        let params =
            params.iter().map(|it| Some(self.declare(&it.name, Role::Parameter))).collect();
        self.names.functions.push(Frame { params, ..Frame::default() });
        self.block(self.body.statements.iter().copied());
    }

    pub fn type_scope(&self) -> TypeScope<'a> {
        TypeScope::of(&self.loaded.modules, self.body.unit)
    }

    pub fn block(&mut self, statements: impl IntoIterator<Item = &'a Expr>) {
        let mut has_subject = false;
        for statement in statements {
            match &statement.kind {
                ExprKind::Match { subject: None, arms } if has_subject => self.arms(arms),
                _ => self.expr(statement),
            }
            has_subject = !matches!(statement.kind, ExprKind::Defer { .. });
        }
    }

    fn inner_block(&mut self, statements: impl IntoIterator<Item = &'a Expr>) {
        self.scoped(|resolver| resolver.block(statements));
    }

    pub fn expr(&mut self, expr: &'a Expr) {
        descend(|| self.parts(expr));
        self.offset = self.offset.max(expr.span.end);
    }

    fn parts(&mut self, expr: &'a Expr) {
        match &expr.kind {
            ExprKind::Variable(name) => {
                self.read(name);
                self.note_passed(name);
            }
            ExprKind::Reference(name) => self.reference(name),
            ExprKind::Call(call) => self.call(call, None),
            ExprKind::Pipe(value, call) => self.call(call, Some(value)),
            ExprKind::Lambda(lambda) => {
                self.interference.loose.push(expr);
                self.lambda(lambda, expr.span, false);
            }
            ExprKind::Record { name: Some(name), .. }
                if self.declarations.record(self.body.unit, &name.text).is_none() =>
            {
                let message = format!("`{}` is not a record type", self.reporter.name(&name.text));
                self.reporter.report(Diagnostic::error(Code::T003, name.span, message));
            }
            ExprKind::Access { base, step, tolerant } => {
                self.expr(base);
                self.step(step, !tolerant);
            }
            ExprKind::Binary {
                op: Binary::And | Binary::Or | Binary::Coalesce,
                left,
                right,
                ..
            }
            | ExprKind::Guard { condition: left, value: right } => {
                self.expr(left);
                self.inner_block([&**right]);
            }
            ExprKind::If { condition, then, otherwise, .. } => {
                self.expr(condition);
                iter::once(then).chain(otherwise).for_each(|block| self.inner_block(block));
            }
            ExprKind::Match { subject: Some(subject), arms } => {
                self.expr(subject);
                self.arms(arms);
            }
            ExprKind::Match { subject: None, .. } => {
                let message = "`?{..}` matches the statement before it, and there is none";
                let error = Diagnostic::error(Code::P009, expr.span, message);
                self.reporter.report(error.suggest("name what to match: `?x{..}`"));
            }
            ExprKind::Bind { targets, values } => self.binding(targets, values),
            ExprKind::Update { target, value, .. } => {
                self.place(target);
                self.watch_update(target, value);
                self.note_update(&target.root);
            }
            ExprKind::Destructure { fields, value } => {
                self.expr(value);
                fields.iter().for_each(|name| self.bind(name));
            }
            ExprKind::Each { names, items, body } => {
                self.expr(items);
                self.for_loop(names, body);
            }
            ExprKind::Range { name, start, end, step, body, .. } => {
                [start, end].into_iter().chain(step).for_each(|bound| self.expr(bound));
                self.for_loop(std::slice::from_ref(name), body);
            }
            ExprKind::While { condition, body } => self.while_loop(expr, condition, body),
            ExprKind::Break(_) | ExprKind::Continue => self.jump(expr),
            ExprKind::Defer { action, .. } => self.scoped(|resolver| resolver.deferred(action)),
            kind => kind.for_each_child(&mut |child| self.expr(child)),
        }
    }

    /// In a function, `.i` may index a list by the variable `i`.
    fn step(&mut self, step: &'a Step, may_index: bool) {
        match step {
            Step::Key(key) => self.expr(key),
            Step::Field(name) if may_index && !self.body.is_script() => {
                self.use_of(&name.text).into_iter().for_each(|it| self.names.uses.insert(name, it));
            }
            Step::Field(_) | Step::Position(_) => {}
        }
    }

    fn place(&mut self, target: &'a Target) {
        self.read(&target.root);
        target.path.iter().enumerate().for_each(|(depth, step)| self.step(step, depth == 0));
    }

    fn binding(&mut self, targets: &'a [Target], values: &'a [Expr]) {
        match (targets, values) {
            ([target], [value]) if !target.path.is_empty() => {
                self.place(target);
                self.expr(value);
                self.note_update(&target.root);
            }
            // It may call itself.
            ([Target { root, .. }], [value @ Expr { kind: ExprKind::Lambda(lambda), .. }])
                if self.visible(&root.text).is_some_and(|it| it.lambda_params.is_some()) =>
            {
                self.bind(root);
                self.lambda(lambda, value.span, false);
            }
            _ => {
                values.iter().for_each(|value| self.expr(value));
                for target in targets {
                    if !target.path.is_empty() {
                        self.place(target);
                        self.note_update(&target.root);
                    } else if target.root.text != "_" {
                        self.bind(&target.root);
                    }
                }
            }
        }
    }

    /// In a thunk, which is called with no argument, `_` is that of the lambda around it.
    pub fn lambda(&mut self, lambda: &'a Lambda, span: Span, is_thunk: bool) {
        let changes_copy = !self.body.is_script() && self.binds_outer_name(lambda);
        self.offset = self.offset.max(span.start);
        self.open_owner();
        let (names, signature): (Vec<&Name>, _) = match &lambda.params {
            LambdaParams::Typed(written) => {
                let signature =
                    self.declarations.signature(written, self.type_scope(), self.reporter);
                (written.params.iter().map(|param| &param.name).collect(), Some(signature))
            }
            LambdaParams::Named(names) => (names.iter().collect(), None),
            LambdaParams::Implicit => (Vec::new(), None),
        };
        // Among named parameters `_` is an unused one, and the `_` around the lambda stays in view.
        let declare =
            |name: &'a Name| (name.text != "_").then(|| self.declare(name, Role::Parameter));
        let mut params: Vec<_> = names.into_iter().map(declare).collect();
        if matches!(lambda.params, LambdaParams::Implicit) && !is_thunk {
            params.push(Some(self.add("_", span, Role::Parameter)));
        }
        let locals =
            if self.body.is_script() { self.declare_locals(&lambda.body) } else { Vec::new() };
        self.block(&lambda.body);
        self.close_owner();
        self.names.lambdas.insert(lambda, Frame { params, locals, signature, changes_copy });
    }

    fn binds_outer_name(&self, lambda: &'a Lambda) -> bool {
        let mut found = false;
        let mut look = |expr: &Expr| {
            let mut names = expr.targets().iter().map(|it| &it.root).chain(expr.assigned());
            found |= names.any(|name| self.scopes.get(&name.text).is_some());
            !expr.is_lambda()
        };
        lambda.body.iter().for_each(|statement| statement.walk(&mut look));
        found
    }

    fn arms(&mut self, arms: &'a [Arm]) {
        for arm in arms {
            // Such a word is refused unless its subject's type has it, so `types` must know of it.
            for pattern in &arm.patterns {
                if let Pattern::Variant(word, None) = pattern {
                    self.use_of(&word.text)
                        .into_iter()
                        .for_each(|it| self.names.uses.insert(word, it));
                }
            }
            self.scoped(|resolver| {
                let in_script = resolver.body.is_script();
                match (&arm.patterns[0], arm.patterns[0].binding()) {
                    (Pattern::Wildcard, _) if !in_script => {
                        let subject = resolver.add("_", arm.span, Role::Pattern);
                        resolver.names.wildcards.insert(arm, subject);
                    }
                    (_, Some(name)) if name.text != "_" || !in_script => {
                        resolver.declare(name, Role::Pattern);
                    }
                    _ => {}
                }
                resolver.block(&arm.body);
            });
        }
    }

    fn for_loop(&mut self, names: &'a [Name], body: &'a [Expr]) {
        self.scoped(|resolver| {
            for name in names {
                // A script's `_` is the parameter of the lambda around it, and stays so.
                if name.text != "_" || resolver.scopes.get("_").is_none() {
                    resolver.declare(name, Role::Loop);
                }
            }
            resolver.turn(body);
        });
    }

    /// A function's variables outlive the body, and a script's are only not sure of a value.
    fn while_loop(&mut self, whole: &Expr, condition: &'a Expr, body: &'a [Expr]) {
        self.expr(condition);
        if self.body.is_script() {
            return self.scoped(|resolver| resolver.turn(body));
        }
        let earlier = self.scopes.own_names().len();
        self.turn(body);
        let mut outliving = Vec::new();
        let bound_inside = self.scopes.own_names()[earlier..].to_vec();
        for name in bound_inside {
            if let Some(binding) = self.scopes.get_mut(name).filter(|it| it.state == State::Bound) {
                binding.state = State::Maybe;
                outliving.push(binding.variable);
            }
        }
        self.names.outliving.insert(whole, outliving);
    }

    fn turn(&mut self, body: &'a [Expr]) {
        let depth = self.scopes.depth();
        self.owner().loops.push(depth);
        self.block(body);
        self.owner().loops.pop();
    }

    fn jump(&mut self, expr: &'a Expr) {
        expr.kind.for_each_child(&mut |value| self.expr(value));
        if self.owner().loops.is_empty() {
            let word = if matches!(expr.kind, ExprKind::Continue) { "cnt" } else { "brk" };
            let error =
                Diagnostic::error(Code::T028, expr.span, format!("`{word}` is not inside a loop"));
            self.reporter.report(error.suggest("to leave a function or lambda, write `ret value`"));
        }
    }

    /// The action sees its variables as they are now, so those that a script changes are copied.
    fn deferred(&mut self, action: &'a Expr) {
        let mut mentioned: Vec<&Name> = Vec::new();
        action.walk(&mut |expr| {
            match (&expr.kind, expr.as_call()) {
                (ExprKind::Variable(name), _) => mentioned.push(name),
                (_, Some((call, _))) if call.through_variable => mentioned.push(&call.callee),
                _ => {}
            }
            self.body.is_script()
        });
        let mut snapshots = Vec::new();
        for name in mentioned {
            let varies = |it: &&super::Variable| it.varies() && it.lambda_params.is_none();
            if let Some(first) = self.visible(&name.text).filter(varies).map(|it| it.span)
                && self.body.is_script()
                && let Some(of) = self.readable(name)
            {
                let copy = self.add(&name.text, first, Role::Local);
                snapshots.push(Snapshot { of, copy, span: name.span });
            }
        }
        self.names.snapshots.insert(action, snapshots);
        self.open_owner();
        self.expr(action);
        self.close_owner();
    }
}
