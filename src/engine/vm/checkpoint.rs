//! Running on a journal: saving the VM at the top of a loop or function, and going on from there.
//!
//! A checkpoint is a row of packed values: the pcs of the waiting calls and of the position, the
//! random generator, the globals, and then the stack. It means something only to the same bytecode.

use std::fmt::Write;
use std::iter;

use sha2::{Digest, Sha256};

use super::run::Pause;
use super::{Position, Vm};
use crate::compile::{Detail, Opcode};
use crate::formats::packed::{pack_state, unpack_state};
use crate::host::journal::Journal;
use crate::value::{Closure, Outcome, Value};

/// Calls and turns between offers of a checkpoint. It is short, since each turn may be an effect.
const PERIOD: u32 = 31;

/// Raise this when an instruction or a primitive comes to keep something else in its registers, which
/// the fingerprint cannot see.
const CONVENTIONS: u32 = 1;

impl Vm {
    /// Calls the function, or goes on with the call of it that the journal has.
    pub fn run_durably(
        &mut self,
        journal: &Journal,
        function: &Value,
        args: Vec<Value>,
    ) -> Outcome {
        let bytecode = self.fingerprint();
        let mut position = match journal.resume(&bytecode, |state| self.restore(state))? {
            Some(position) => position,
            None => self.start(function, args)?,
        };
        loop {
            self.fuel = PERIOD;
            let went_on = match self.interpret(&mut position) {
                Pause::Returned(value) => return Ok(value),
                Pause::Fault(fault) => Err(fault),
                Pause::AtTop | Pause::Resume => (self.interrupt.poll())
                    .and_then(|()| journal.offer_checkpoint(&bytecode, || self.save(position))),
            };
            if let Err(fault) = went_on {
                position = self.rescue(fault, position)?;
            }
        }
    }

    fn fingerprint(&self) -> String {
        let mut text = format!("{CONVENTIONS} {}\n", self.globals.len());
        for routine in &self.code.routines {
            let sizes = [routine.start, routine.params, routine.captures, routine.registers];
            _ = writeln!(text, "{sizes:?}");
        }
        for (it, site) in self.code.instructions.iter().zip(&self.code.sites) {
            let builtin =
                if let Detail::Native(callable) = &site.detail { callable.name } else { "" };
            let parts = (it.opcode, it.flags, it.a, it.b, it.c, site.handler, builtin);
            _ = writeln!(text, "{parts:?} {}", it.constant);
        }
        hex::encode(Sha256::digest(text))
    }

    /// There is none while a fault is on its way out.
    fn save(&mut self, position: Position) -> Option<Vec<u8>> {
        if !self.cleanups.is_empty() {
            return None;
        }
        let places = self.stack.waiting.iter().chain([&position.instruction]);
        let pcs: Value = places.map(|&place| self.pc(place)).collect();
        let random: Value = self.context.random_state().map(|state| state.to_string()).into();
        let routine = self.code.routine(self.code.function_at(self.pc(position.instruction)));
        let used = self.offset(position.frame) + routine.registers as usize;
        let registers = &self.stack.values()[..used];
        pack_state([&pcs, &random].into_iter().chain(&self.globals).chain(registers)).ok()
    }

    /// The interpreter trusts its frames and closures, so this checks all that it relies on.
    fn restore(&mut self, state: &[u8]) -> Option<Position> {
        let code = self.code.clone();
        let is_sound = |closure: &Closure| {
            let routine = code.routines.get(closure.function as usize);
            routine.is_some_and(|routine| routine.captures as usize == closure.captures.len())
        };
        let mut values = unpack_state(state, &is_sound)?.into_iter();
        let (pcs, random) = (values.next()?, values.next()?);
        if let Some(state) = random.as_text() {
            self.context.seed(state.parse().ok()?);
        }
        for global in &mut self.globals {
            *global = values.next()?;
        }
        let (mut offset, mut room, mut waiting) = (0, 0, Vec::new());
        let mut pcs = pcs.as_list()?.iter().peekable();
        let (instruction, used) = loop {
            let pc = pcs.next()?.as_natural()? as usize;
            let instruction = code.instructions.get(pc)?;
            let end = offset + code.routine(code.function_at(pc)).registers as usize;
            room = end.max(room);
            match instruction.opcode {
                _ if pcs.peek().is_none() => break (instruction, end),
                Opcode::Call | Opcode::CallValue => waiting.push(std::ptr::from_ref(instruction)),
                _ => return None,
            }
            offset += instruction.b as usize;
        };
        if values.len() != used {
            return None;
        }
        let bottom = self.bottom_frame(room).ok()?;
        iter::zip(bottom.window(0, used as u32), values)
            .for_each(|(register, value)| *register = value);
        (self.stack.waiting, self.waiting_room) = (waiting, 0);
        Some(Position { instruction, frame: bottom.callee(offset as u32) })
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::builtins::Context;
    use crate::check::{Options, check};
    use crate::engine::{Engine, Machine, calls};
    use crate::host::System;

    const PROGRAMS: [&str; 7] = [
        "fib={n>n<2{n}{fib(n-1)+fib(n-2)}};map{[_,fib _]}range 0 7",
        "mk={c=0;f={k>c+=1;k>0{f(k-1)}{c}};f};g=mk();h=g;[g 3,h 2]",
        "seed 3;m={};@i 0..20{m[rnd 1 4]+=1};sort{-_[1]}m",
        "r={a:[1],b:{c:2}};was=r;@i 0..5{r.a+=i;r.b.c*=2;r.d=i};[r,was]",
        "bad={k>@i 0..k{i>2{num \"x\"}};k};map{bad(_)??-1}range 0 6",
        "k=0;retry 9 0 {@c \"héllo\"{k+=1};assert k>20;k}",
        "down k:n>R n t;=k 0 ~0;v=down! (-k 1);~+v k\nsum map{down _}[3,9]",
    ];

    #[test]
    fn a_program_may_move_to_a_new_machine_at_every_call_and_turn() {
        for source in PROGRAMS {
            let host = Arc::new(System::default());
            let checked = check(source.to_owned(), None, &*host, Options::default());
            let program = Arc::new(checked.program.expect(source));
            let (script, args) = (program.script.unwrap(), || vec![Vec::new().into()]);
            let context = || Context::new(host.clone());
            let expected =
                Machine::new(program.clone(), Engine::Tree, context()).call(script, args());

            let (mut vm, mut moves) = (Vm::new(program.clone(), Engine::Vm, context()), 0);
            let mut position =
                vm.start(&calls::closure(&program, script, [].into()), args()).unwrap();
            let result = loop {
                vm.fuel = 1;
                match vm.interpret(&mut position) {
                    Pause::Returned(value) => break value,
                    Pause::Fault(fault) => position = vm.rescue(fault, position).unwrap(),
                    Pause::AtTop | Pause::Resume => {
                        let (state, bytecode) = (vm.save(position).unwrap(), vm.fingerprint());
                        vm = Vm::new(program.clone(), Engine::Vm, context());
                        assert_eq!(vm.fingerprint(), bytecode);
                        (position, moves) = (vm.restore(&state).unwrap(), moves + 1);
                    }
                }
            };
            assert_eq!(result.to_string(), expected.unwrap().to_string(), "{source}");
            assert!(moves > 1, "{source}");
        }
    }
}
