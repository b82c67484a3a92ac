//! Running on a journal: saving the VM at the top of a loop or function, and going on from there.
//!
//! A checkpoint is a row of packed values: the pcs of the waiting calls and of the position, the
//! random generator, the globals, and then the stack. It means something only to the same bytecode.

use std::iter;

use super::run::Pause;
use super::{Position, Vm};
use crate::formats::packed::{pack_state, unpack_state};
use crate::host::journal::Journal;
use crate::value::{Closure, Outcome, Value};

/// Calls and turns between offers of a checkpoint. It is short, since each turn may be an effect.
const PERIOD: u32 = 31;

impl Vm {
    /// Calls the function, or goes on with the call of it that the journal has.
    pub fn run_durably(
        &mut self,
        journal: &Journal,
        function: &Value,
        args: Vec<Value>,
    ) -> Outcome {
        let bytecode = self.code.fingerprint();
        let mut position = match journal.resume(&bytecode, |state| self.restore(state))? {
            Some(position) => position,
            None => self.start(function, args)?,
        };
        loop {
            self.fuel = PERIOD;
            // SAFETY: `start`, `restore`, `rescue` and `interpret` each leave a sound position.
            let went_on = match unsafe { self.interpret(&mut position) } {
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

    /// There is none while a fault is on its way out.
    fn save(&mut self, position: Position) -> Option<Vec<u8>> {
        if !self.cleanups.is_empty() {
            return None;
        }
        let places = self.stack.waiting.iter().map(|&call| self.pc(call)).chain([position.pc]);
        let saved = self.code.saved_pcs();
        let pcs: Value = places.map(|pc| saved[pc] as usize).collect();
        let random: Value = self.context.random_state().map(|state| state.to_string()).into();
        let used = position.base + self.code.routine_at(position.pc).registers as usize;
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
        let saved = code.saved_pcs();
        let numbered = |number: &Value| {
            let number = u32::try_from(number.as_natural()?).ok()?;
            Some(
                saved.partition_point(|&it| it < number)..saved.partition_point(|&it| it <= number),
            )
        };
        let (last, calls) = pcs.as_list()?.split_last()?;
        let (mut base, mut room, mut waiting) = (0, 0, Vec::new());
        for call in calls {
            let pc = numbered(call)?.find(|&pc| code.instructions[pc].opcode.waits())?;
            room = room.max(base + code.routine_at(pc).registers as usize);
            base += code.instructions[pc].b as usize;
            waiting.push(code.instructions.as_ptr().wrapping_add(pc));
        }
        let pc = numbered(last)?.find(|&pc| code.is_top(pc))?;
        let used = base + code.routine_at(pc).registers as usize;
        if values.len() != used {
            return None;
        }
        self.make_room(room.max(used)).ok()?;
        iter::zip(self.stack.values_mut(), values).for_each(|(register, value)| *register = value);
        (self.stack.waiting, self.waiting_room) = (waiting, 0);
        Some(Position { pc, base })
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

    const PROGRAMS: [&str; 8] = [
        "x=pow 3 40;@i 0..4{y=x-i;@j 0..2{j>i{x+=y}}};x",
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
                // SAFETY: as in `run_durably`.
                match unsafe { vm.interpret(&mut position) } {
                    Pause::Returned(value) => break value,
                    Pause::Fault(fault) => position = vm.rescue(fault, position).unwrap(),
                    Pause::AtTop | Pause::Resume => {
                        let (state, bytecode) = (vm.save(position).unwrap(), vm.code.fingerprint());
                        vm = Vm::new(program.clone(), Engine::Vm, context());
                        assert_eq!(vm.code.fingerprint(), bytecode);
                        (position, moves) = (vm.restore(&state).unwrap(), moves + 1);
                    }
                }
            };
            assert_eq!(result.to_string(), expected.unwrap().to_string(), "{source}");
            assert!(moves > 1, "{source}");
        }
    }

    fn machine_for(source: &str) -> (Vm, Value) {
        let host = Arc::new(System::default());
        let checked = check(source.to_owned(), None, &*host, Options::default());
        let program = Arc::new(checked.program.expect(source));
        let script = calls::closure(&program, program.script.unwrap(), [].into());
        (Vm::new(program, Engine::Vm, Context::new(host)), script)
    }

    #[test]
    fn only_the_top_of_a_function_or_loop_is_restored() {
        let (mut vm, script) = machine_for("xs=[];@i 0..3{xs+=[i]};xs");
        let start = vm.start(&script, vec![Value::NIL]).unwrap();
        let saved = vm.code.saved_pcs();
        let mut restored: Vec<_> = (0..saved.len())
            .filter_map(|pc| vm.save(Position { pc, ..start }).and_then(|state| vm.restore(&state)))
            .map(|position| position.pc)
            .collect();
        restored.dedup();
        let top = vm.code.instructions.iter().rev().find_map(|it| it.target());
        assert_eq!(restored, [0, top.unwrap()]);
    }

    #[test]
    fn a_closure_of_another_program_is_refused() {
        use crate::engine::Runner;
        for (function, captures) in [(99, 0), (0, 5000)] {
            let (mut vm, script) = machine_for("f=args[0];f([])");
            let foreign =
                Closure { function, name: None, captures: vec![Value::NIL; captures].into() };
            let fault = vm.call_value(&script, vec![vec![foreign.into()].into()]).unwrap_err();
            assert_eq!(fault.0.code, crate::diagnostic::Code::R004);
        }
    }
}
