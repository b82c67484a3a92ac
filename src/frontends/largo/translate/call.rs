//! Calls: of a function that fits, of anything else, and the prelude's of the heap.

use super::Translator;
use crate::builtins::objects::Action;
use crate::builtins::primitive::Primitive;
use crate::builtins::primitive::control::Test;
use crate::diagnostic::Span;
use crate::frontends::largo::ast::{Arguments, Expr, Form};
use crate::ir::{Callable, FunctionId, Node, Op, Var};

impl Translator {
    pub(super) fn call(&mut self, callee: &Expr, arguments: &Arguments) -> Node {
        if let Form::Name(name) = &callee.form
            && self.file.is_prelude
            && (name.starts_with("__") || self.library.contains_key(name))
        {
            let args = self.expressions(&arguments.positional);
            return self.prelude_call(name, args);
        }
        let scratch = self.scope().scratch;
        if !arguments.keywords.is_empty() {
            let call = self.with_arguments(Action::Call, callee, arguments);
            return self.finished_call(scratch, call);
        }
        let (count, callee) = (arguments.positional.len(), self.expression(callee));
        let fitting = self.act(Action::Code, [self.get(scratch), self.number(count)]);
        let adapter = self.adapter(count);
        let code = self.node(Op::Coalesce(fitting.into(), self.node(Op::Closure(adapter)).into()));
        let code = self.block([self.set(scratch, callee), code]);
        let args = [self.get(scratch)]
            .into_iter()
            .chain(self.expressions(&arguments.positional))
            .collect();
        self.node(Op::CallValue(code.into(), args))
    }

    pub(super) fn with_arguments(
        &mut self,
        action: Action,
        callee: &Expr,
        arguments: &Arguments,
    ) -> Node {
        let mut args = vec![self.expression(callee), self.number(arguments.positional.len())];
        args.extend(self.expressions(&arguments.positional));
        for (name, value) in &arguments.keywords {
            args.extend([self.numbered_name(name), self.expression(value)]);
        }
        self.act(action, args)
    }

    fn adapter(&mut self, count: usize) -> FunctionId {
        if let Some(id) = self.adapters.get(&count) {
            return *id;
        }
        let params: Vec<Var> = (0..=count).map(|_| self.variable("argument")).collect();
        let body = self.at(Span::NOWHERE, |it| {
            let mut args: Vec<Node> = params.iter().map(|var| it.get(*var)).collect();
            args.insert(1, it.number(count));
            let scratch = it.variable("scratch");
            it.finished_call(scratch, it.act(Action::Call, args))
        });
        let id = self.define_hidden(params, body);
        self.adapters.insert(count, id);
        id
    }

    /// The value of an action, which may leave the call of a function to be made.
    pub(super) fn finished_call(&self, scratch: Var, action: Node) -> Node {
        let part = |position| {
            let args =
                vec![self.node(Op::Payload(self.get(scratch).into())), self.number(position)];
            self.node(Op::Native(Callable::Primitive(Primitive::Position), args))
        };
        self.if_unfinished(scratch, action, self.node(Op::CallValue(part(0).into(), vec![part(1)])))
    }

    /// The value of an action, which may leave a watch to a function of the prelude.
    pub(super) fn finished(&self, level: usize, action: Node, helper: &str) -> Node {
        let scratch = self.scopes[level].scratch;
        let watch = self.node(Op::Payload(self.get(scratch).into()));
        self.if_unfinished(scratch, action, self.call_library(helper, vec![watch]))
    }

    fn if_unfinished(&self, scratch: Var, action: Node, finish: Node) -> Node {
        let is_unfinished = self.node(Op::Test(Test::Ok, self.get(scratch).into()));
        self.block([
            self.set(scratch, action),
            self.choice(is_unfinished, finish, self.get(scratch)),
        ])
    }

    pub(super) fn call_library(&self, name: &str, args: Vec<Node>) -> Node {
        self.node(Op::Call(self.library[name], [self.nil()].into_iter().chain(args).collect()))
    }

    /// The prelude calls its own functions, actions, and three forms of the IR that Largo lacks.
    fn prelude_call(&mut self, name: &str, args: Vec<Node>) -> Node {
        let Some(name) = name.strip_prefix("__") else { return self.call_library(name, args) };
        if let Some(action) = Action::named(name) {
            return self.act(action, args);
        }
        let mut args = args.into_iter();
        let mut next = || args.next().unwrap_or_default();
        match name {
            "on_fault" => self.node(Op::OnFault { body: next().into(), cleanup: next().into() }),
            "link" => self.node(Op::CallValue(next().into(), Vec::new())),
            "task" => {
                let task = self.task_of_library("_call", 1);
                let function = self.set(self.program.function(task).captures[0], next());
                self.block([function, self.node(Op::Closure(task))])
            }
            _ => unreachable!("the prelude has no `__{name}`"),
        }
    }
}
