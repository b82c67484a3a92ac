//! Stopping: storing what is in machine registers, and handing over to the VM.
//!
//! Exits would be most of the code. But low registers change seldom, so exits that agree on them share
//! the blocks that store them.

use std::rc::Rc;

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use indexmap::IndexMap;

use super::registers::{Slot, offset};
use super::{Stop, Translator};
use crate::compile::Register;
use crate::engine::jit::exit::Exit;
use crate::engine::jit::status;

/// The registers that one block stores.
const SHARED_REGISTERS: Register = 8;

/// A block that stores some registers. It passes the address of an [`Exit`] on to the next.
#[derive(PartialEq, Eq, Hash)]
struct Stores {
    values: Vec<(Register, Value)>,
    next: Block,
}

pub struct Exits {
    /// The code holds their addresses.
    pub all: Vec<Rc<Exit>>,
    blocks: IndexMap<Stores, Block>,
    /// It reports the exit, and returns.
    last: Block,
}

impl Exits {
    pub fn ending_in(last: Block) -> Exits {
        Exits { all: Vec::new(), blocks: IndexMap::new(), last }
    }
}

impl Translator<'_> {
    pub(super) fn stop(&mut self, reason: Stop) {
        self.stop_at(self.at, reason);
    }

    /// Ends the block by leaving the VM to go on from a step.
    pub(super) fn stop_at(&mut self, step: usize, reason: Stop) {
        let (mut naturals, mut borrowed, mut values) = (Vec::new(), Vec::new(), Vec::new());
        for register in 0..self.slots.len() as Register {
            self.box_if_wide(register);
            let value = match self.slot(register) {
                Slot::Natural(natural) => {
                    naturals.push(register);
                    natural.value
                }
                Slot::Borrowed(bits) => {
                    borrowed.push(register);
                    bits
                }
                Slot::Number(value) | Slot::Plain(value) | Slot::Owned(value) => value,
                _ => continue,
            };
            values.push((register, value));
        }
        let groups = values.chunk_by(|a, b| a.0 / SHARED_REGISTERS == b.0 / SHARED_REGISTERS);
        let first = groups.fold(self.exits.last, |next, values| {
            let stores = Stores { values: values.to_vec(), next };
            *self.exits.blocks.entry(stores).or_insert_with(|| self.builder.create_block())
        });
        let (owner, pcs) = (self.flattened.bodies[0].function, self.flattened.pcs(step));
        let objects = self.virtual_objects();
        let exit = Rc::new(Exit { reason, owner, pcs, naturals, borrowed, objects });
        let address = self.int(Rc::as_ptr(&exit).expose_provenance() as u64);
        self.exits.all.push(exit);
        self.builder.ins().jump(first, &[address.into()]);
        self.is_open = false;
    }

    /// Fills the blocks that exits go through.
    pub(super) fn finish_exits(&mut self) {
        for (Stores { values, next }, block) in std::mem::take(&mut self.exits.blocks) {
            let exit = self.builder.append_block_param(block, I64);
            self.switch_to_cold(block);
            values
                .into_iter()
                .for_each(|(register, it)| self.store(it, self.frame, offset(register)));
            self.builder.ins().jump(next, &[exit.into()]);
        }
        let exit = self.builder.append_block_param(self.exits.last, I64);
        self.switch_to_cold(self.exits.last);
        let link = self.int(self.runtime.link as u64);
        self.call_helper(self.runtime.stop, &[link, exit, self.frame]);
        let (status, nothing) = (self.int(status::STOPPED), self.int(0));
        self.builder.ins().return_(&[status, nothing]);
    }
}
