//! Reading and writing variables, wherever they live.

use super::{Detail, Emitter, Opcode, Operand, Register, To, flag};
use crate::builtins::primitive::access::Keys;
use crate::builtins::primitive::{Operation, Operator};
use crate::ir::{Function, Node, Op, Storage, Var};
use crate::value::Value;

impl Emitter<'_> {
    fn storage(&self, var: Var) -> Storage {
        self.program.variable(var).storage
    }

    /// The register of a variable that instructions may write directly.
    pub(super) fn followed(&self, var: Var) -> Option<Register> {
        let register = (self.storage(var) == Storage::Local).then(|| self.frame.register(var));
        register.filter(|register| !self.frame.pinned().contains(register))
    }

    /// The register that already holds the node's value.
    pub(super) fn register_of(&mut self, node: &Node) -> Option<Register> {
        let (Op::Get(var) | Op::GetChecked(var)) = node.op else { return None };
        let register = (self.storage(var) == Storage::Local).then(|| self.frame.register(var))?;
        if matches!(node.op, Op::GetChecked(_)) {
            self.within(node, |emitter| emitter.get(var, true, To::Nowhere));
        }
        Some(register)
    }

    pub(super) fn prologue(&mut self, function: &Function) {
        let pinned = self.frame.pinned();
        if pinned.end > self.frame.given.max(pinned.start) {
            self.push(Opcode::Clear, self.frame.given.max(pinned.start), pinned.end, 0);
        }
        for &param in &function.params {
            let register = self.frame.register(param);
            match self.storage(param) {
                Storage::Local => {}
                Storage::Shared => {
                    _ = self.push(Opcode::NewCell, register, Operand::spent(register), 0)
                }
                Storage::Global => {
                    _ = self.push(Opcode::SetGlobal, param.0, Operand::spent(register), 0)
                }
            }
        }
    }

    pub(super) fn get(&mut self, var: Var, is_checked: bool, to: To) {
        let (opcode, place) = match self.storage(var) {
            Storage::Global => (Opcode::GetGlobal, var.0),
            Storage::Shared => (Opcode::GetCell, self.frame.register(var)),
            Storage::Local => {
                let register = self.frame.register(var);
                if is_checked {
                    self.push(Opcode::Check, register, 0, 0).meaning(Detail::Variable(var));
                }
                return self.deliver(register.into(), to);
            }
        };
        self.produce(to, |emitter, register| {
            _ = emitter.push(opcode, register, place, 0).meaning(Detail::Variable(var))
        });
    }

    pub(super) fn declare(&mut self, var: Var) {
        let variable = self.program.variable(var);
        if variable.is_checked || variable.storage == Storage::Shared {
            self.start_life(var, |emitter, register| {
                emitter.constant(Value::UNSET, To::Register(register))
            });
        }
    }

    /// Gives a new variable the value that `write` puts in a register.
    pub(super) fn start_life(&mut self, var: Var, write: impl FnOnce(&mut Self, Register)) {
        if let Some(register) = self.followed(var) {
            return write(self, register);
        }
        let value = Operand::spent(self.temporary());
        write(self, value.register);
        match self.storage(var) {
            Storage::Shared => {
                self.push(Opcode::NewCell, value.register, value, 0);
                self.overwrite(self.frame.register(var), value);
            }
            _ => self.store(var, value),
        }
        self.temporaries.pop();
    }

    pub(super) fn set(&mut self, var: Var, value: &Node) {
        if let Some(register) = self.followed(var) {
            return self.node(value, To::Register(register));
        }
        let (register, replaced) =
            (self.temporary(), (self.handler.is_none() && !value.is_scalar).then_some(var));
        self.within(value, |emitter| emitter.select(value, To::Register(register), replaced));
        self.store(var, Operand::spent(register));
    }

    pub(super) fn store(&mut self, var: Var, value: Operand) {
        match self.storage(var) {
            Storage::Global => _ = self.push(Opcode::SetGlobal, var.0, value, 0),
            Storage::Shared => _ = self.push(Opcode::SetCell, self.frame.register(var), value, 0),
            Storage::Local => self.overwrite(self.frame.register(var), value),
        }
    }

    fn overwrite(&mut self, register: Register, value: Operand) {
        if self.frame.pinned().contains(&register) {
            self.push(Opcode::Clear, register, register + 1, 0);
        }
        self.deliver(value, To::Register(register));
    }

    /// Empties a variable that the next instruction's result will replace, so that its old value may be
    /// unique among that instruction's operands.
    pub(super) fn let_go(&mut self, replaced: Option<Var>, operands: &mut [Operand]) {
        let Some(var) = replaced else { return };
        let own = (self.storage(var) == Storage::Local).then(|| self.frame.register(var));
        for operand in operands.iter_mut().filter(|operand| Some(operand.register) == own) {
            *operand = self.copy(*operand);
        }
        let unset = self.temporary();
        self.constant(Value::UNSET, To::Register(unset));
        self.store(var, Operand::spent(unset));
    }

    pub(super) fn copy(&mut self, value: Operand) -> Operand {
        let register = self.temporary();
        self.deliver(value, To::Register(register));
        self.hold();
        Operand::spent(register)
    }

    pub(super) fn update(
        &mut self,
        var: Var,
        path: &[Node],
        operation: Option<Operation>,
        value: &Node,
        keys: Keys,
    ) {
        let detail = Detail::Update(operation, keys);
        let (opcode, place) = match self.storage(var) {
            Storage::Global => (Opcode::UpdateGlobal, var.0),
            Storage::Shared => (Opcode::UpdateCell, self.frame.register(var)),
            Storage::Local => (Opcode::Update, self.frame.register(var)),
        };
        let step = match (opcode, path, operation.map(|it| it.operator)) {
            (Opcode::Update, [], Some(Operator::Add)) => {
                let value = self.operand(value);
                self.push(Opcode::Gain, place, value, 0)
            }
            (Opcode::Update, [key], None) => {
                let operands = self.operands(&[key, value]);
                self.push(Opcode::SetIndex, place, operands[0], operands[1])
            }
            _ => {
                let window = self.window(path.iter().chain([value]));
                self.push(opcode, place, window, path.len() as u32 + 1)
            }
        };
        step.meaning(detail).flagged(flag::SCALAR, value.is_scalar);
    }
}
