//! Functions: their frames, what they capture, and how they return.

use std::sync::Arc;

use foldhash::HashMap;

use super::Translator;
use super::names::Scope;
use crate::builtins::objects::Action;
use crate::frontends::largo::ast;
use crate::ir::{Arity, Const, Function, FunctionId, Node, Op, Var};

/// The parameter of a `dyn` field's function. No program can spell it.
const OBJECT: &str = "<object>";

impl Translator {
    /// Adds a function, and gives it and the node that makes its object. That of a `dyn` field
    /// `takes_object`.
    pub(super) fn function(
        &mut self,
        code: &ast::Function,
        takes_object: bool,
    ) -> (FunctionId, Node) {
        let (is_file, is_top) = (self.scopes.is_empty(), self.scopes.len() == 1);
        let names: Vec<_> =
            code.params.iter().map(String::as_str).chain(takes_object.then_some(OBJECT)).collect();
        let mut locals = HashMap::default();
        for name in names
            .iter()
            .copied()
            .chain(code.assigned.iter().map(String::as_str))
            .filter(|_| !is_file)
        {
            locals.entry(name.to_owned()).or_insert_with(|| self.variable(name));
        }
        let (own, scratch) = (self.variable("own"), self.variable("scratch"));
        let params = [own].into_iter().chain(names.iter().map(|name| locals[*name])).collect();
        self.scopes.push(Scope {
            own,
            own_name: code.name.clone().filter(|_| !is_top),
            scratch,
            object: locals.get(OBJECT).copied(),
            locals,
            assigned: code.params.iter().cloned().collect(),
            checked: Default::default(),
            shadows: Vec::new(),
            captures: Default::default(),
            default: None,
            loops: Vec::new(),
        });
        let body = [self.statements(&code.body), self.at(code.span, |it| it.returning(it.nil()))];
        let Some(Scope { checked, captures, .. }) = self.scopes.pop() else {
            unreachable!("it was pushed")
        };

        let unset = checked.iter().map(|var| self.set(*var, self.constant(Const::Unset)));
        let copied = captures.values().enumerate().map(|(position, (var, _))| {
            self.set(*var, self.act(Action::Captured, [self.get(own), self.number(position)]))
        });
        let function = Function {
            name: code.name.clone().map(Arc::new),
            params,
            arity: Arity::Unpacks,
            is_hidden: is_file || self.file.is_prelude,
            body: self.block(unset.chain(copied).chain(body)),
            ..Function::default()
        };
        let reserved =
            code.name.as_ref().filter(|_| self.file.is_prelude).map(|name| self.library[name]);
        let id = reserved.unwrap_or_else(|| self.define(Function::default()));
        self.program.functions[id.0 as usize] = function;

        let made = [self.node(Op::Closure(id)), self.signature(code, &names)];
        let sources = captures.into_values().map(|(_, source)| source.value);
        (id, self.act(Action::NewFunction, made.into_iter().chain(sources)))
    }

    fn signature(&mut self, code: &ast::Function, params: &[&str]) -> Node {
        let about = [&code.name, &code.doc.summary, &code.doc.details];
        let mut parts = Vec::from(about.map(|text| self.optional_text(text.as_deref())));
        parts.extend(params.iter().map(|name| self.numbered_name(name)));
        let number = self.pooled(self.node(Op::List(parts)));
        self.number(number)
    }

    /// A program's function keeps itself in its first register to the end, where `__caller__` finds
    /// it. So it makes no tail call either.
    pub(super) fn returning(&self, value: Node) -> Node {
        let Scope { own, scratch, .. } = self.scopes[self.scopes.len() - 1];
        if self.file.is_prelude {
            return self.node(Op::Return(value.into()));
        }
        let end = self.node(Op::Return(self.get(scratch).into()));
        self.block([self.set(scratch, value), self.node(Op::GetChecked(own)), end])
    }

    /// What a task can start with: a function of no parameters, which passes all that it has captured
    /// to one of the prelude's.
    pub(super) fn task_of_library(&mut self, name: &str, count: usize) -> FunctionId {
        let captures: Vec<Var> = (0..count).map(|_| self.variable("captured")).collect();
        let body = self.call_library(name, captures.iter().map(|var| self.get(*var)).collect());
        self.define(Function { captures, body, is_hidden: true, ..Function::default() })
    }
}
