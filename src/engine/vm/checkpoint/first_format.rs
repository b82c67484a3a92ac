//! Reading a checkpoint of journal format 1, which means something only to the bytecode that wrote it.
//!
//! It is a row of packed values: the pcs of the waiting calls and of the position, the random
//! generator, a value for each variable, and then every register of the stack.

use std::iter;

use super::Unfit;
use crate::compile::Standing;
use crate::engine::calls;
use crate::engine::vm::{Position, Vm};
use crate::formats::packed::unpack_state;
use crate::ir::FunctionId;
use crate::value::{Closure, Value};

impl Vm {
    pub(in crate::engine::vm) fn restore_first_format(
        &mut self,
        fingerprint: &str,
        state: &[u8],
    ) -> Result<Position, Unfit> {
        if fingerprint != self.code.fingerprint() {
            return Err(Unfit::Foreign("its bytecode".to_owned()));
        }
        self.restore_registers(state).ok_or(Unfit::Damaged)
    }

    fn restore_registers(&mut self, state: &[u8]) -> Option<Position> {
        let (code, places) = (self.code.clone(), self.places());
        let values = unpack_state(
            state,
            &mut |Closure { function, captures, .. }| {
                let fits =
                    code.routines.get(function as usize)?.captures as usize == captures.len();
                let id = FunctionId(function);
                fits.then(|| calls::lambda(&self.program, &mut self.context, id, captures))
            },
            None,
        );
        let mut values = values?.into_iter();
        let pcs = values.next()?;
        self.context.restore("random", values.next()?)?;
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
        let pc = numbered(last)?.find(|&pc| places.at(pc, Standing::Before).is_some())?;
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
