//! The types of variables, as bindings and updates change them.

use super::{Inference, Site, Stage, Typed, Want};
use crate::diagnostic::{Code, Diagnostic, Severity, Span};
use crate::resolve::{Role, State, Type, Use, VariableId};
use crate::syntax::ast::{Expr, ExprKind, Name, Operator, Step, Target};

impl<'a> Inference<'a, '_> {
    pub(super) fn type_of(&self, id: VariableId) -> Type {
        let variable = self.program.names.variable(id);
        match &self.flow {
            _ if variable.lambda_params.is_some() => Type::Function(None),
            Some(flow) => flow.read(id, variable),
            None => self.variables[id.0].clone(),
        }
    }

    pub(super) fn type_named(&self, name: &Name) -> Type {
        self.variable_of(name).map_or(Type::Any, |id| self.type_of(id))
    }

    /// A variable that is read for its value.
    pub(super) fn variable(&mut self, name: &Name) -> Type {
        if let Some(id) =
            self.variable_of(name).filter(|_| self.program.names.lambda_params(name).is_some())
        {
            self.types.functions_escape = true;
            self.flow.iter_mut().for_each(|flow| _ = flow.followed.insert(id, false));
        }
        self.type_named(name)
    }

    /// The type to keep for a variable that is given a value of type `kind`.
    pub(super) fn remembered(&self, kind: &Type, is_updated: bool) -> Type {
        match kind {
            _ if self.is_likely() => kind.bounded(),
            // A loop may give it a value before it is next read.
            Type::Nil => Type::Any,
            Type::Optional(_) if self.in_script() => Type::Any,
            Type::List(_) if is_updated => Type::list(Type::Any),
            Type::Number | Type::Text => kind.clone(),
            _ if is_updated => Type::Any,
            _ => kind.bounded(),
        }
    }

    /// Starts the life of a variable that has a value from the first.
    pub(super) fn declare(&mut self, id: VariableId, kind: &Type) {
        let variable = self.program.names.variable(id);
        if let Some(flow) = &mut self.flow {
            flow.declare(id);
            flow.assign(id, kind);
        }
        let is_lost = self.in_script() && variable.role == Role::Parameter && variable.is_rebound;
        self.variables[id.0] =
            if is_lost { Type::Any } else { self.remembered(kind, variable.may_be_updated) };
    }

    pub(super) fn bind(&mut self, targets: &'a [Target], values: &'a [Expr], span: Span) -> Type {
        let kinds = match (targets, values) {
            ([target], [value]) if !target.path.is_empty() => {
                return self.update(target, None, |inference| inference.value(value).kind, span);
            }
            ([target], [Expr { kind: ExprKind::Lambda(lambda), .. }])
                if self.program.names.lambda_params(&target.root).is_some() =>
            {
                if !self.is_likely() {
                    self.closure(lambda);
                }
                return Type::Nil;
            }
            ([target], [value]) => {
                let keeps_type = !self.in_script()
                    && self.program.names.variable_of(&target.root).is_none_or(|it| !it.is_rebound);
                vec![self.infer(value, if keeps_type { Want::Inspected } else { Want::Value })]
            }
            (_, [list]) => {
                let list = self.value(list);
                self.unpack(&list, targets.len())
            }
            _ => values.iter().map(|value| self.value(value).kind).collect(),
        };
        for (target, kind) in targets.iter().zip(kinds) {
            if target.path.is_empty() {
                self.bind_name(&target.root, &kind);
            } else {
                self.types.of_bindings.insert(&target.root, kind.clone());
                self.update(target, None, |_| kind, span);
            }
        }
        Type::Nil
    }

    /// The items of a list that must have `count` of them.
    pub(super) fn unpack(&mut self, list: &Typed, count: usize) -> Vec<Type> {
        self.unpack_advising(list, count, None)
    }

    pub(super) fn unpack_advising(
        &mut self,
        list: &Typed,
        count: usize,
        advice: Option<String>,
    ) -> Vec<Type> {
        let wanted = Type::list(Type::Any);
        if !list.kind.fits(&wanted) {
            let error =
                self.mismatch(Code::T023, list, &wanted, &format!("{count} names take apart"));
            self.refuse_unless_defaulted(error.maybe_suggest(advice));
        }
        (0..count).map(|position| list.kind.item_at(position)).collect()
    }

    pub(super) fn destructure(&mut self, fields: &[Name], record: &'a Expr) -> Type {
        let record = self.value(record);
        for name in fields {
            let kind = self.field(&record, name, name.span);
            self.bind_name(name, &kind);
        }
        Type::Nil
    }

    pub(super) fn bind_name(&mut self, name: &Name, kind: &Type) {
        self.types.of_bindings.insert(name, kind.clone());
        let Some(&mention) = self.program.names.uses.get(name) else { return };
        let (id, in_script) = (mention.variable, self.in_script());
        match &mut self.flow {
            _ if mention.declares => self.declare(id, kind),
            Some(flow) => flow.assign(id, kind),
            // A script's variable has a certain type only if this is its one binding.
            None if in_script => {
                let variable = self.program.names.variable(id);
                let is_only = mention.state == State::Later && !variable.is_rebound;
                self.variables[id.0] = if is_only {
                    self.remembered(kind, variable.may_be_updated)
                } else {
                    Type::Any
                };
            }
            None => self.rebind_in_function(name, mention, kind),
        }
    }

    fn rebind_in_function(&mut self, name: &Name, mention: Use, kind: &Type) {
        let (new, id) = (self.remembered(kind, false), mention.variable);
        let old = std::mem::take(&mut self.variables[id.0]);
        // In an inner block the binding may not happen, so afterwards the variable has either type.
        self.variables[id.0] = if mention.is_own { new } else { old.join(&new) };
        let is_loops_own = self.program.names.variable(id).role == Role::Loop;
        if mention.is_carried && !is_loops_own && !kind.fits(&old) && *kind != Type::Nil {
            let [from, to] = [&old, kind].map(|kind| self.reporter.kind(kind));
            let message = format!(
                "this loop changes `{}` from `{from}` to `{to}`",
                self.reporter.name(&name.text)
            );
            self.refuse(
                Diagnostic::error(Code::T009, name.span, message).with_severity(Severity::Lint),
            );
        }
    }

    pub(super) fn update(
        &mut self,
        target: &'a Target,
        op: Option<Operator>,
        value: impl FnOnce(&mut Self) -> Type,
        span: Span,
    ) -> Type {
        let root = self.type_named(&target.root);
        self.note_site(Site::new(&target.root, Stage::Item), &root);
        for step in &target.path {
            match step {
                Step::Key(key) => drop(self.value(key)),
                Step::Field(name) => self.types.of_bindings.insert(name, self.type_named(name)),
                Step::Position(_) => {}
            }
        }
        let value = value(self);
        self.check_update(target, &root, op, &value, span);
        let (Some(id), in_script) = (self.variable_of(&target.root), self.in_script()) else {
            return Type::Nil;
        };
        if let Some(flow) = &mut self.flow {
            let changed = updated(flow.so_far(id), &target.path, op, &value);
            flow.assign(id, &changed);
        } else if !target.path.is_empty() && !in_script {
            self.variables[id.0] = match &root {
                Type::List(item) if target.path.len() == 1 && value.fits(item) => root.clone(),
                Type::Record(_) => root.clone(),
                other => self.remembered(other, true),
            };
        }
        Type::Nil
    }

    fn check_update(
        &mut self,
        target: &Target,
        root: &Type,
        op: Option<Operator>,
        value: &Type,
        span: Span,
    ) {
        use Type::*;
        match (&target.path[..], op, root.plain()) {
            ([], Some(Operator::Add), List(_) | Any) => {}
            ([], Some(op), _) => drop(self.operator(op, [root, value], span, None)),
            ([Step::Field(name), ..], _, Record(_) | Anonymous(_)) => {
                self.field(&Typed::supplied(root.clone(), span), name, span);
            }
            (.., Any | List(_) | Map(_) | Record(_) | Anonymous(_)) => {}
            _ => {
                let (name, kind) =
                    (self.reporter.name(&target.root.text), self.reporter.kind(root));
                let message = format!("`{name}` is `{kind}`, which has no parts to update");
                let advice =
                    (*root == Text).then(|| "build new text: `s=s[:i]+c+s[i+1:]`".to_owned());
                self.refuse_unless_defaulted(
                    Diagnostic::error(Code::T023, span, message).maybe_suggest(advice),
                );
            }
        }
    }
}

/// The likely type of `whole` once the place at the end of `path` has been given `value`.
fn updated(whole: &Type, path: &[Step], op: Option<Operator>, value: &Type) -> Type {
    let Some((step, rest)) = path.split_first().filter(|_| path.len() <= FOLLOWED_STEPS) else {
        return match (op, whole.plain()) {
            _ if !path.is_empty() => Type::Any,
            (None, _) => value.clone(),
            (Some(Operator::Add), Type::List(_)) => Type::list(whole.item().join(value)),
            (Some(_), kind @ (Type::Number | Type::Text)) if kind == value.plain() => kind.clone(),
            (Some(_), _) => Type::Any,
        };
    };
    let any_of = |part: &Type| part.join(&updated(part, rest, op, value));
    let name = match step {
        Step::Field(name) => Some(name.text.as_str()),
        Step::Key(key) => key.as_text(),
        Step::Position(_) => None,
    };
    match (whole.plain(), name) {
        (Type::List(_), _) => Type::list(any_of(&whole.item())),
        (Type::Map(entries), _) => Type::map(Type::Any, any_of(&entries.1)),
        (Type::Shaped(_), Some(name)) => whole.with_field(
            name,
            updated(&whole.shape_field(name).unwrap_or_default(), rest, op, value),
        ),
        _ => Type::Any,
    }
}

/// The steps of a path that a likely type follows.
const FOLLOWED_STEPS: usize = 12;
