//! Names to variables: scopes, the frames of functions and lambdas, and what a lambda captures.

use foldhash::HashMap;

use super::block::Deferred;
use super::loops::Loop;
use super::{Lowerer, Typed, typed};
use crate::check::types::Type;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::ir::{Function, FunctionId, Label, Node, Op, Storage, Var};
use crate::syntax::ast::{Expr, ExprKind, LambdaParams, Name};

/// How a lambda sees the variables around it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sharing {
    /// It copies them when it is made.
    Snapshot,
    /// It sees and updates the variables themselves.
    Shared,
}

/// A function, a lambda, or the script's top level.
pub struct Frame {
    /// For a lambda that is lowered into the function around it: where `ret` goes.
    pub inlined: Option<Label>,
    pub returns: Type,
    pub sharing: Sharing,
    pub captures: Vec<Var>,
    pub updates_outer: bool,
    pub may_hold_itself: bool,
    pub loops: Vec<Loop>,
    pub deferred: Vec<Deferred>,
    /// Holds an Err or nil between a failed unwrap and what deals with it.
    pub failure: Option<Var>,
    /// Its outermost scope.
    scope: usize,
}

#[derive(Default)]
pub struct Scope<'a> {
    names: Vec<&'a str>,
    /// A script's variables that are sure of a value only until this scope ends.
    assured: Vec<&'a str>,
}

pub struct Binding {
    pub var: Var,
    pub kind: Type,
    pub frame: usize,
    pub scope: usize,
    pub state: State,
    /// A script binds it again or updates it.
    pub varies: bool,
    /// More than one statement of a script binds it.
    pub rebound: bool,
    pub is_loop_variable: bool,
    /// The lambda that a script's top-level variable always holds, and its number of parameters.
    pub lambda: Option<(FunctionId, usize)>,
    /// The innermost frame that has captured it, so that none captures it twice.
    captured_to: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum State {
    /// A script binds it further on.
    Later,
    /// A statement that binds it has been seen, but may not have run.
    Maybe,
    Bound,
}

impl<'a> Lowerer<'a> {
    pub(super) fn frame(&mut self) -> &mut Frame {
        let last = self.frames.len() - 1;
        &mut self.frames[last]
    }

    pub(super) fn open_frame(&mut self, inlined: Option<Label>, returns: Type, sharing: Sharing) {
        let scope = self.scopes.len();
        let (captures, loops, deferred) = Default::default();
        self.frames.push(Frame {
            inlined,
            returns,
            sharing,
            captures,
            updates_outer: false,
            may_hold_itself: false,
            loops,
            deferred,
            failure: None,
            scope,
        });
        self.open_scope();
    }

    /// Gives a function with the frame's captures, and nothing else yet.
    pub(super) fn close_frame(&mut self) -> Function {
        self.close_scope();
        let Some(Frame { captures, updates_outer, may_hold_itself, .. }) = self.frames.pop() else {
            return Function::default();
        };
        let innermost = self.frames.len().saturating_sub(1);
        for &var in &captures {
            let name = self.program.variable(var).name.as_str();
            let binding = self
                .bindings
                .get_mut(name)
                .and_then(|stack| stack.iter_mut().rfind(|binding| binding.var == var));
            binding.into_iter().for_each(|binding| binding.captured_to = innermost);
        }
        Function { captures, updates_outer, may_hold_itself, ..Function::default() }
    }

    pub(super) fn open_scope(&mut self) {
        self.scopes.push(Scope::default());
    }

    pub(super) fn close_scope(&mut self) {
        let Some(Scope { names, assured }) = self.scopes.pop() else { return };
        for name in names {
            self.bindings.get_mut(name).and_then(Vec::pop);
            self.unknowns.ended.insert(name);
        }
        for name in assured {
            if let Some(binding) =
                self.binding_mut(name).filter(|binding| binding.state == State::Bound)
            {
                binding.state = State::Maybe;
            }
        }
    }

    pub(super) fn scoped<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        self.open_scope();
        let lowered = lower(self);
        self.close_scope();
        lowered
    }

    /// Lowers code whose new variables outlive it, though it may not run. `before` gets their declarations.
    pub(super) fn perhaps_skipped<T>(
        &mut self,
        before: &mut Vec<Node>,
        span: Span,
        lower: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let scope = self.scopes.len() - 1;
        let earlier = self.scopes[scope].names.len();
        let lowered = lower(self);
        for name in &self.scopes[scope].names[earlier..] {
            let binding = self.bindings.get_mut(name).and_then(|stack| stack.last_mut());
            if let Some(binding) = binding.filter(|binding| binding.state == State::Bound) {
                binding.state = State::Maybe;
                before.push(Node::new(Op::Declare(binding.var), span));
            }
        }
        lowered
    }

    pub(super) fn binding(&self, name: &str) -> Option<&Binding> {
        self.bindings.get(name)?.last()
    }

    pub(super) fn binding_mut(&mut self, name: &str) -> Option<&mut Binding> {
        self.bindings.get_mut(name)?.last_mut()
    }

    /// A new variable that has its value from the start, and hides any other of its name.
    pub(super) fn declare(&mut self, name: &'a str, kind: Type) -> Var {
        let var = self.new_variable(name, kind.is_scalar());
        self.alias(name, var, kind);
        var
    }

    /// Gives a name to a variable that exists already.
    pub(super) fn alias(&mut self, name: &'a str, var: Var, kind: Type) {
        let (frame, scope) = (self.frames.len() - 1, self.scopes.len() - 1);
        let varies = self.in_script() && self.script.updated.contains(name);
        let kind = self.remembered(&kind, varies);
        let binding = Binding {
            var,
            kind,
            frame,
            scope,
            state: State::Bound,
            varies,
            rebound: false,
            is_loop_variable: false,
            lambda: None,
            captured_to: frame,
        };
        self.bindings.entry(name).or_default().push(binding);
        self.scopes[scope].names.push(name);
    }

    /// The type to keep for a variable that is given a value of type `kind`.
    pub(super) fn remembered(&self, kind: &Type, is_updated: bool) -> Type {
        match kind {
            // A loop may give it a value before it is next read.
            Type::Nil => Type::Any,
            Type::Optional(_) if self.in_script() => Type::Any,
            Type::List(_) if is_updated => Type::list(Type::Any),
            Type::Number | Type::Text => kind.clone(),
            _ if is_updated => Type::Any,
            _ => kind.bounded(),
        }
    }

    /// Notes that a script's variable has a value, for as long as the current scope lasts.
    pub(super) fn assure(&mut self, name: &'a str) {
        if let Some(binding) =
            self.binding_mut(name).filter(|binding| binding.state != State::Bound)
        {
            binding.state = State::Bound;
            self.scopes.last_mut().into_iter().for_each(|scope| scope.assured.push(name));
        }
    }

    /// Declares all that a script or its lambda binds, since each variable lasts for the whole of it.
    pub(super) fn declare_locals(&mut self, body: &[&'a Expr]) -> Vec<Node> {
        let (mut order, mut counts) = (Vec::new(), HashMap::<&str, usize>::default());
        for name in bound_names(body) {
            let count = counts.entry(&name.text).or_default();
            *count += 1;
            order.extend((*count == 1).then_some(name));
        }
        let (frame, mut declarations) = (self.frames.len() - 1, Vec::new());
        for name in order {
            if let Some(param) =
                self.binding_mut(&name.text).filter(|binding| binding.frame == frame)
            {
                (param.varies, param.kind) = (true, Type::Any);
                continue;
            }
            let var = self.declare(&name.text, Type::Any);
            self.variable_mut(var).is_scalar = true;
            declarations.push(Node::new(Op::Declare(var), name.span));
            if let Some(binding) = self.binding_mut(&name.text) {
                binding.state = State::Later;
                binding.rebound = counts[name.text.as_str()] > 1;
                binding.varies |= binding.rebound;
            }
        }
        if frame == 0 {
            body.iter().for_each(|statement| self.reserve_named_lambda(statement));
        }
        declarations
    }

    /// A lambda that is a top-level variable's only value is called directly, like a declared function.
    fn reserve_named_lambda(&mut self, statement: &Expr) {
        let ExprKind::Bind { targets, values } = &statement.kind else { return };
        let ([target], [Expr { kind: ExprKind::Lambda(lambda), .. }]) = (&targets[..], &values[..])
        else {
            return;
        };
        let params = match &lambda.params {
            LambdaParams::Typed(_) => return,
            LambdaParams::Named(names) => names.len(),
            LambdaParams::Implicit => 1,
        };
        if self.binding(&target.root.text).is_some_and(|binding| !binding.varies)
            && target.path.is_empty()
        {
            let id = self.add_function(Function::default());
            self.binding_mut(&target.root.text)
                .into_iter()
                .for_each(|binding| binding.lambda = Some((id, params)));
        }
    }

    /// Makes the variable of this name usable from the current function, capturing it if need be.
    pub(super) fn reach(&mut self, name: &str, is_updated: bool) -> Option<Var> {
        let binding = self.bindings.get_mut(name)?.last_mut()?;
        let owner = &self.frames[binding.frame];
        let is_global = owner.sharing == Sharing::Shared && binding.scope == 0;
        // A variable of the whole lambda that is bound in a loop gets a value on every turn.
        let may_change = binding.varies
            || binding.state != State::Bound
            || (binding.scope == owner.scope && !owner.loops.is_empty());
        let is_shared = owner.sharing == Sharing::Shared && may_change;
        let variable = &mut self.program.variables[binding.var.0 as usize];
        for (index, frame) in self.frames.iter_mut().enumerate().skip(binding.frame + 1) {
            if frame.inlined.is_some() {
                continue;
            }
            frame.updates_outer |= is_updated && frame.sharing == Sharing::Shared;
            if is_global {
                variable.storage = Storage::Global;
            } else if index > binding.captured_to {
                binding.captured_to = index;
                frame.captures.push(binding.var);
            }
            if is_shared && !is_global {
                variable.storage = Storage::Shared;
                frame.may_hold_itself |= binding.state == State::Later;
            }
        }
        Some(binding.var)
    }

    pub(super) fn read(&mut self, name: &Name) -> Typed {
        match self.usable(name) {
            Ok(()) => self.read_usable(name),
            Err(None) => typed(Op::default(), name.span, Type::Any),
            Err(Some(error)) => self.failed(*error),
        }
    }

    fn read_usable(&mut self, name: &Name) -> Typed {
        let Some(binding) = self.binding(&name.text) else {
            return typed(Op::default(), name.span, Type::Any);
        };
        if let Some((function, _)) = binding.lambda {
            return typed(Op::Closure(function), name.span, Type::Function(None));
        }
        let (var, kind, state) = (binding.var, binding.kind.clone(), binding.state);
        self.reach(&name.text, false);
        self.variable_mut(var).is_checked |= state != State::Bound;
        typed(
            if state == State::Bound { Op::Get(var) } else { Op::GetChecked(var) },
            name.span,
            kind,
        )
    }

    /// Whether a variable of this name may be used here. The error is `None` if it was reported already.
    pub(super) fn usable(&mut self, name: &Name) -> Result<(), Option<Box<Diagnostic>>> {
        let Name { text, span } = name;
        let frame = self.frames.len() - 1;
        match self.bindings.get(text.as_str()).map_or(&[][..], Vec::as_slice) {
            [.., last] if last.state != State::Later || last.frame < frame => Ok(()),
            [.., outer, _] if outer.state != State::Later => {
                let error = Diagnostic::error(
                    Code::T004,
                    *span,
                    format!("this lambda uses the outer `{text}`, and then binds its own"),
                );
                Err(Some(error.suggest(format!("to change the outer one, write `{text}+=..`; otherwise choose another name")).into()))
            }
            [.., _] if !self.frames[frame].loops.is_empty() => Ok(()),
            [.., _] => Err(Some(
                Diagnostic::error(
                    Code::T004,
                    *span,
                    format!("`{text}` is used before it is bound"),
                )
                .into(),
            )),
            [] if text == "_" && !self.in_script() => Err(None),
            [] if text == "_" => {
                let error = Diagnostic::error(
                    Code::T004,
                    *span,
                    "there is no function of `_` around this `_`",
                );
                Err(Some(
                    error.suggest("`{x>_}` has a parameter `x`; to compare, write `{_<x}`").into(),
                ))
            }
            [] => Err(self.unknown(Code::T004, "variable", name)),
        }
    }
}

/// The names that these statements bind, outside any lambda, once for each binding.
pub fn bound_names<'a>(body: &[&'a Expr]) -> Vec<&'a Name> {
    let mut names = Vec::new();
    let mut look = |expr: &'a Expr| {
        match &expr.kind {
            ExprKind::Bind { targets, .. } => names.extend(
                targets.iter().filter(|target| target.path.is_empty()).map(|target| &target.root),
            ),
            ExprKind::Destructure { fields, .. } => names.extend(fields),
            _ => {}
        }
        !matches!(expr.kind, ExprKind::Lambda(_))
    };
    body.iter().for_each(|statement| statement.walk(&mut look));
    names.retain(|name| name.text != "_");
    names
}
