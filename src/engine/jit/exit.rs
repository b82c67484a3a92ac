//! What is left to do when machine code stops. It only stores what it holds, and this makes values of it.

use super::Stop;
use crate::compile::{Instruction, Opcode, Register};
use crate::ir::FunctionId;
use crate::value::Value;

/// One place where machine code may stop.
pub struct Exit {
    pub reason: Stop,
    /// The function that the code was compiled for.
    pub owner: FunctionId,
    /// Where it stopped, and then the inlined calls that are waiting, from the innermost.
    pub pcs: Vec<usize>,
    /// Registers that hold an integer, in place of the bits of a float.
    pub naturals: Vec<Register>,
    /// Registers whose values have not been counted.
    pub borrowed: Vec<Register>,
    pub objects: Vec<VirtualObject>,
}

/// A record or list that was never allocated.
pub struct VirtualObject {
    /// The instruction that would have made it.
    pub maker: *const Instruction,
    /// The first of the registers that hold its parts.
    pub parts: Register,
    pub holders: Vec<Register>,
}

impl Exit {
    /// Leaves the frame as the VM would have it.
    ///
    /// # Safety
    /// The code must just have stopped here, in this frame.
    pub unsafe fn restore(&self, frame: *mut Value) {
        let place = |register: &Register| frame.wrapping_add(*register as usize);
        // SAFETY: the code has stored each of these registers, and no holder holds anything yet.
        unsafe {
            for natural in self.naturals.iter().map(place) {
                natural.write(natural.cast::<usize>().read().into());
            }
            self.borrowed.iter().map(place).for_each(|held| std::mem::forget((*held).clone()));
            for VirtualObject { maker, parts, holders } in &self.objects {
                let object = make(&**maker, place(parts));
                holders.iter().map(place).for_each(|holder| holder.write(object.clone()));
            }
        }
    }
}

/// What a `Record` or a `List` makes of these parts, which it takes.
///
/// # Safety
/// There must be as many values at `parts` as the instruction has operands.
pub unsafe extern "C" fn make(maker: &Instruction, parts: *mut Value) -> Value {
    // SAFETY: the caller's promise.
    let parts = unsafe { std::slice::from_raw_parts_mut(parts, maker.c as usize) };
    let parts = parts.iter_mut().map(Value::take);
    match maker.constant.as_record().filter(|_| maker.opcode == Opcode::Record) {
        Some(model) => Value::record(model.shape.clone(), parts),
        None => parts.collect(),
    }
}
