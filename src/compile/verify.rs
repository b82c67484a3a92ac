//! The bytecode verifier: it proves what the VM and machine code assume without checking.

use std::ops::Range;

use super::{Code, Detail, Instruction, Opcode, Register, Routine, flag, masked};

/// What is wrong with an instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flaw {
    /// Routines must tile the code, each with room for what it is given.
    Routine,
    /// Control could leave the routine, other than by a call or a return.
    Jump,
    Register,
    /// A register that is updated in place is also what is being stored in it.
    Aliasing,
    Global,
    Function,
    Handler,
    /// A call says that an `Unwrap` of its result follows, and none does.
    Unwrapped,
    Constant,
}

/// Code that has passed the verifier, and cannot be changed.
pub struct Verified(Code);

impl std::ops::Deref for Verified {
    type Target = Code;

    #[inline(always)]
    fn deref(&self) -> &Code {
        &self.0
    }
}

fn require(holds: bool, flaw: Flaw) -> Result<(), Flaw> {
    holds.then_some(()).ok_or(flaw)
}

impl Code {
    /// The error has the pc of the first flaw.
    pub fn verify(self) -> Result<Verified, (usize, Flaw)> {
        let mut next = 0;
        for &routine in &self.routines {
            let given = routine.params.checked_add(routine.captures);
            let is_sound = routine.start as usize == next
                && routine.start < routine.end
                && routine.end as usize <= self.instructions.len().min(self.sites.len())
                && given.is_some_and(|given| given <= routine.registers);
            require(is_sound, Flaw::Routine).map_err(|flaw| (next, flaw))?;
            next = routine.end as usize;
            routine.pcs().try_for_each(|pc| self.check(routine, pc).map_err(|flaw| (pc, flaw)))?;
        }
        if next == self.instructions.len() {
            Ok(Verified(self))
        } else {
            Err((next, Flaw::Routine))
        }
    }

    fn check(&self, routine: Routine, pc: usize) -> Result<(), Flaw> {
        self.check_control(routine, pc)?;
        self.check_tables(pc)?;
        self.check_registers(routine, &self.instructions[pc])
    }

    fn check_control(&self, routine: Routine, pc: usize) -> Result<(), Flaw> {
        let it = &self.instructions[pc];
        let mut successors =
            it.target().into_iter().chain(it.opcode.falls_through().then_some(pc + 1));
        require(successors.all(|next| routine.pcs().contains(&next)), Flaw::Jump)?;
        if let Some(handler) = self.sites[pc].handler.map(|handler| handler as usize) {
            // Handlers lie ahead, so a chain of them ends.
            let is_ahead = (pc + 1..routine.end as usize).contains(&handler);
            require(
                is_ahead && self.instructions[handler].opcode == Opcode::Rescue,
                Flaw::Handler,
            )?;
        }
        let is_unwrapped = it.opcode.waits() && it.has(flag::UNWRAPPED);
        require(!is_unwrapped || self.instructions[pc + 1].unwraps(it), Flaw::Unwrapped)
    }

    fn check_tables(&self, pc: usize) -> Result<(), Flaw> {
        use Opcode::*;
        let it = &self.instructions[pc];
        let captures = |function: u32| self.routines.get(function as usize).map(|it| it.captures);
        match (it.opcode, &self.sites[pc].detail) {
            (GetGlobal, _) => require((it.b as usize) < self.globals, Flaw::Global),
            (SetGlobal | UpdateGlobal, _) => require((it.a as usize) < self.globals, Flaw::Global),
            (Call | TailCall, _) => require(captures(it.c) == Some(0), Flaw::Function),
            (Closure, Detail::Function(id)) => {
                require(captures(id.0) == Some(it.c), Flaw::Function)
            }
            (ModuloK | RemainderK, _) => {
                require(it.c != 0 && it.constant.as_natural() == Some(it.c.into()), Flaw::Constant)
            }
            (AddK | SubtractK | MultiplyK | DivideK | IfEqualK, _)
            | (IfLessK | IfLessEqualK | IfGreaterK | IfGreaterEqualK, _) => {
                require(it.constant.as_unboxed_number().is_some(), Flaw::Constant)
            }
            _ => Result::Ok(()),
        }
    }

    fn check_registers(&self, routine: Routine, it: &Instruction) -> Result<(), Flaw> {
        use Opcode::*;
        let exists = |register: Register| register < routine.registers;
        let fits = |run: Range<Register>| run.start <= run.end && run.end <= routine.registers;
        let window = self.window(it);
        let are_in_frame = match it.opcode {
            Drop => exists(it.a) && masked(it.a, it.b).all(exists),
            Clear => fits(it.a..it.b),
            Rescue => it.a <= routine.registers,
            CallValue | TailCallValue if it.b == 0 => false,
            Update | UpdateGlobal | UpdateCell if it.c == 0 => false,
            _ => it.reads().chain(it.writes()).all(exists) && fits(window.clone()),
        };
        require(are_in_frame, Flaw::Register)?;
        let is_aliased = match it.opcode {
            Update | UpdateCell | RangeStart | RangeLoop | EachLoop => window.contains(&it.a),
            SetField | Vacate => it.a == it.b,
            _ => false,
        };
        require(!is_aliased, Flaw::Aliasing)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compile::listing::tests::checked;

    const SOURCE: &str = "half x:n>R n t;~/x 2\nboth x:n>R n t;y=half! x;~+y 1\n\
        g=[1];r={a:1};f={k>c=k;{c+g[0]}};@i 0..3{g[0]+=i%2;h=f(i);r=r with a:h()};(both 2)??r.a";

    fn flaw_after(opcode: Opcode, damage: fn(&mut Code, usize)) -> Option<Flaw> {
        let mut code = Code::generate(&checked(SOURCE), Default::default(), |_, _, _| {});
        let pc = code.instructions.iter().position(|it| it.opcode == opcode);
        damage(&mut code, pc.unwrap_or_else(|| panic!("there is no {opcode:?}")));
        code.verify().err().map(|(_, flaw)| flaw)
    }

    #[test]
    fn each_kind_of_damage_is_found() {
        use Opcode::*;
        assert_eq!(flaw_after(Const, |_, _| {}), None);
        type Damage = fn(&mut Code, usize);
        let damages: [(Opcode, Damage, Flaw); 12] = [
            (Const, |code, _| code.routines[0].registers = 0, Flaw::Routine),
            (Const, |code, pc| code.instructions[pc].a = 1000, Flaw::Register),
            (List, |code, pc| code.instructions[pc].c = u32::MAX, Flaw::Register),
            (CallValue, |code, pc| code.instructions[pc].b = 0, Flaw::Register),
            (RangeLoop, |code, pc| code.instructions[pc].c = 100_000, Flaw::Jump),
            (ReturnOk, |code, pc| code.instructions[pc].opcode = Check, Flaw::Jump),
            (
                SetField,
                |code, pc| code.instructions[pc].b = code.instructions[pc].a,
                Flaw::Aliasing,
            ),
            (GetGlobal, |code, _| code.globals = 0, Flaw::Global),
            (Call, |code, pc| code.instructions[pc].c = 99, Flaw::Function),
            (Const, |code, pc| code.sites[pc].handler = Some(pc as u32 + 1), Flaw::Handler),
            (Unwrap, |code, pc| code.instructions[pc].opcode = IfTrue, Flaw::Unwrapped),
            (ModuloK, |code, pc| code.instructions[pc].c = 0, Flaw::Constant),
        ];
        for (opcode, damage, flaw) in damages {
            assert_eq!(flaw_after(opcode, damage), Some(flaw), "{opcode:?}");
        }
    }
}
