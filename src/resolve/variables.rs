//! Declaring, binding and reading variables.

use super::body::Resolver;
use super::{Role, State, Use, Variable, VariableId};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::syntax::ast::{Expr, Name};

/// A variable while it is in scope.
pub(super) struct Binding {
    pub variable: VariableId,
    pub state: State,
    /// The position of its [`Owner`].
    owner: usize,
    /// How many statements that change it have been passed.
    pub writes: usize,
}

/// A function, a script, a lambda or a deferred action: what has variables and loops of its own.
#[derive(Default)]
pub(super) struct Owner {
    depth: usize,
    /// The depth of the scope that the body of each open loop is in.
    pub loops: Vec<usize>,
}

impl<'a> Resolver<'a, '_> {
    pub fn owner(&mut self) -> &mut Owner {
        let last = self.owners.len() - 1;
        &mut self.owners[last]
    }

    pub fn open_owner(&mut self) {
        self.scopes.open_lambda();
        self.assured.push(Vec::new());
        self.owners.push(Owner { depth: self.scopes.depth(), loops: Vec::new() });
    }

    pub fn close_owner(&mut self) {
        self.close_scope();
        self.owners.pop();
    }

    pub fn scoped(&mut self, resolve: impl FnOnce(&mut Self)) {
        self.scopes.open_block();
        self.assured.push(Vec::new());
        resolve(self);
        self.close_scope();
    }

    pub fn close_scope(&mut self) {
        for (name, binding) in self.scopes.close() {
            self.names.variables[binding.variable.0].scope.end = self.offset;
            self.unknowns.ended.insert(name);
        }
        for name in self.assured.pop().into_iter().flatten() {
            if let Some(binding) = self.scopes.get_mut(name).filter(|it| it.state == State::Bound) {
                binding.state = State::Maybe;
            }
        }
    }

    pub fn visible(&self, name: &str) -> Option<&Variable> {
        Some(self.names.variable(self.scopes.get(name)?.variable))
    }

    /// A new variable that has its value from the start, and hides any other of its name.
    pub fn add(&mut self, name: &'a str, span: Span, role: Role) -> VariableId {
        let variable = VariableId(self.names.variables.len());
        self.names.variables.push(Variable {
            name: name.to_owned(),
            span,
            role,
            scope: Span { start: self.offset, end: u32::MAX },
            hides: self.scopes.get(name).map(|outer| outer.variable),
            is_top_level: self.body.is_script() && self.scopes.depth() == 0,
            is_rebound: false,
            is_updated: false,
            is_updated_by_lambda: false,
            may_be_updated: self.updated.contains(name),
            lambda_params: None,
        });
        if !self.body.is_script() {
            self.names.by_name.entry(name.to_owned()).or_default().push(variable);
        }
        let owner = self.owners.len() - 1;
        self.scopes.declare(name, Binding { variable, state: State::Bound, owner, writes: 0 });
        variable
    }

    /// The same, where a name in the source makes it.
    pub fn declare(&mut self, name: &'a Name, role: Role) -> VariableId {
        let variable = self.add(&name.text, name.span, role);
        if let Some(made) = self.use_of(&name.text) {
            self.record(name, Use { declares: true, ..made });
        }
        variable
    }

    /// Declares all that a script or its lambda binds, since each variable lasts for the whole of it.
    pub fn declare_locals(&mut self, body: impl IntoIterator<Item = &'a Expr>) -> Vec<VariableId> {
        let mut locals = Vec::new();
        for name in bound_names(body) {
            match self.scopes.get(&name.text).filter(|_| self.scopes.is_local(&name.text)) {
                Some(earlier) => self.names.variables[earlier.variable.0].is_rebound = true,
                None => {
                    locals.push(self.add(&name.text, name.span, Role::Local));
                    self.scopes
                        .get_mut(&name.text)
                        .into_iter()
                        .for_each(|it| it.state = State::Later);
                }
            }
        }
        locals
    }

    /// What a mention of this name would be, here.
    pub fn use_of(&self, name: &str) -> Option<Use> {
        let (binding, depth) = (self.scopes.get(name)?, self.scopes.depth_of(name)?);
        let (owner, innermost) = (&self.owners[binding.owner], self.owners.last()?);
        Some(Use {
            variable: binding.variable,
            state: binding.state,
            declares: false,
            is_own: depth == self.scopes.depth(),
            is_carried: innermost.loops.last().is_some_and(|&body| depth <= body),
            is_in_owners_loop: depth == owner.depth && !owner.loops.is_empty(),
        })
    }

    fn record(&mut self, name: &Name, mention: Use) {
        self.names.uses.insert(name, mention);
        self.names.occurrences.push((name.span, mention.variable));
    }

    /// `name=..`
    pub fn bind(&mut self, name: &'a Name) {
        let Some(mention) = self.use_of(&name.text) else {
            self.declare(name, Role::Local);
            return;
        };
        self.record(name, mention);
        self.names.variables[mention.variable.0].is_rebound |= mention.state != State::Later;
        let Some(binding) = self.scopes.get_mut(&name.text) else { return };
        binding.writes += 1;
        if self.body.is_script() && binding.state != State::Bound {
            binding.state = State::Bound;
            self.assured.last_mut().into_iter().for_each(|names| names.push(&name.text));
        }
    }

    /// `name+=..` or `name[i]=..`
    pub fn note_update(&mut self, name: &Name) {
        let is_outer = !self.scopes.is_local(&name.text);
        let Some(binding) = self.scopes.get_mut(&name.text) else { return };
        binding.writes += 1;
        let variable = &mut self.names.variables[binding.variable.0];
        variable.is_updated = true;
        variable.is_updated_by_lambda |= is_outer;
    }

    pub fn read(&mut self, name: &Name) {
        self.readable(name).into_iter().for_each(|mention| self.record(name, mention));
    }

    /// The variable of this name, if it may be read here. If not, that is reported.
    pub fn readable(&mut self, name: &Name) -> Option<Use> {
        let text = name.text.as_str();
        let error = |message| Diagnostic::error(Code::T004, name.span, message);
        let error = match self.use_of(text) {
            Some(it) if it.state != State::Later || !self.scopes.is_local(text) => return Some(it),
            Some(_)
                if self.scopes.hidden(text).is_some_and(|outer| outer.state != State::Later) =>
            {
                error(format!("this lambda uses the outer `{text}`, and then binds its own"))
                    .suggest(format!(
                        "to change the outer one, write `{text}+=..`; otherwise choose another name"
                    ))
            }
            Some(it) if !self.owner().loops.is_empty() => return Some(it),
            Some(_) => error(format!("`{text}` is used before it is bound")),
            // In a function it is nil.
            None if text == "_" && !self.body.is_script() => return None,
            None if text == "_" => error("there is no function of `_` around this `_`".to_owned())
                .suggest("`{x>_}` has a parameter `x`; to compare, write `{_<x}`"),
            None => {
                self.report_unknown(Code::T004, "variable", name);
                return None;
            }
        };
        self.reporter.report(error);
        None
    }
}

/// The names that these statements bind, outside any lambda, once for each binding.
pub(super) fn bound_names<'a>(body: impl IntoIterator<Item = &'a Expr>) -> Vec<&'a Name> {
    let mut names = Vec::new();
    let mut look = |expr: &'a Expr| {
        names.extend(expr.assigned());
        !expr.is_lambda()
    };
    body.into_iter().for_each(|statement| statement.walk(&mut look));
    names
}
