//! Calls and closures.

use super::{Detail, Emitter, Opcode, Register, StopKind, Style, To};
use crate::ir::may_use;
use crate::ir::{FunctionId, Node, Var};
use crate::value::Closure;

impl Emitter<'_> {
    pub(super) fn closure(&mut self, id: FunctionId, to: To) {
        let function = self.program.function(id);
        if function.captures.is_empty() {
            return self.constant(
                Closure { function: id.0, name: function.name.clone(), captures: Box::default() }
                    .into(),
                to,
            );
        }
        let window = self.top();
        for &var in &function.captures {
            self.copy(self.frame.register(var).into());
        }
        self.spend_window(
            Opcode::Closure,
            window,
            function.captures.len() as u32,
            Detail::Function(id),
            to,
        );
    }

    pub(super) fn call(&mut self, id: FunctionId, args: &[Node], to: To, replaced: Option<Var>) {
        let window = self.spending(|emitter| emitter.window(args));
        let is_unseen = |var: &Var| !may_use(self.program, &self.program.function(id).body, *var);
        self.let_go(replaced.filter(is_unseen), &mut []);
        if self.is_tail(to) {
            return self.tail_call(Opcode::TailCall, window, window, id.0);
        }
        self.stop(StopKind::Call);
        self.spend_window(Opcode::Call, window, id.0, Detail::None, to);
    }

    pub(super) fn call_value(&mut self, callee: &Node, args: &[Node], to: To) {
        let first = self.spending(|emitter| emitter.window([callee].into_iter().chain(args)));
        let count = args.len() as u32;
        if self.is_tail(to) {
            return self.tail_call(Opcode::TailCallValue, first, first + 1, count);
        }
        self.free_from(first);
        self.stop(StopKind::Call);
        self.produce(to, |emitter, register| {
            _ = emitter.push(Opcode::CallValue, register, first + 1, count)
        });
    }

    fn is_tail(&self, to: To) -> bool {
        to == To::Caller && self.handler.is_none() && self.style == Style::Best
    }

    /// `first` is the lowest register that the call needs.
    fn tail_call(&mut self, opcode: Opcode, first: Register, window: Register, c: u32) {
        self.leave(first);
        self.stop(StopKind::Call);
        self.push(opcode, 0, window, c);
    }
}
