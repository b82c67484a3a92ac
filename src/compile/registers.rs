//! A set of the registers whose lives are followed.

use std::ops::{BitAnd, BitOr, Sub};

use super::{Instruction, Opcode, Register};

/// Only this many of a frame's registers are followed, so that analysis takes linear time.
pub const FOLLOWED: Register = 256;

const WORDS: usize = FOLLOWED as usize / 32;

/// Registers past [`FOLLOWED`] are never members.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Registers([u32; WORDS]);

impl Registers {
    pub const ALL: Registers = Registers([u32::MAX; WORDS]);

    pub fn below(end: Register) -> Registers {
        (0..end.min(FOLLOWED)).collect()
    }

    pub fn contains(self, register: Register) -> bool {
        self.0.get(register as usize / 32).is_some_and(|word| word >> (register % 32) & 1 == 1)
    }

    pub fn set(&mut self, register: Register, is_member: bool) {
        if let Some(word) = self.0.get_mut(register as usize / 32) {
            *word = *word & !(1 << (register % 32)) | u32::from(is_member) << (register % 32);
        }
    }

    /// The members, as masks of the 32 registers from a first one.
    pub fn masks(self) -> impl Iterator<Item = (Register, u32)> {
        (0..).step_by(32).zip(self.0).filter(|(_, mask)| *mask != 0)
    }

    /// The instructions that release the members.
    pub fn drops(self) -> impl Iterator<Item = Instruction> {
        self.masks().map(|(first, mask)| Instruction::new(Opcode::Drop, first, mask, 0))
    }

    fn combine(self, other: Registers, words: impl Fn(u32, u32) -> u32) -> Registers {
        Registers(std::array::from_fn(|at| words(self.0[at], other.0[at])))
    }
}

/// The registers that the operands of a `Drop` name.
pub fn masked(first: Register, mut mask: u32) -> impl Iterator<Item = Register> {
    std::iter::from_fn(move || {
        let lowest = (mask != 0).then(|| first + mask.trailing_zeros());
        mask &= mask.wrapping_sub(1);
        lowest
    })
}

impl FromIterator<Register> for Registers {
    fn from_iter<I: IntoIterator<Item = Register>>(registers: I) -> Self {
        let mut set = Registers::default();
        registers.into_iter().for_each(|register| set.set(register, true));
        set
    }
}

impl BitOr for Registers {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        self.combine(other, |a, b| a | b)
    }
}

impl BitAnd for Registers {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        self.combine(other, |a, b| a & b)
    }
}

impl Sub for Registers {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self.combine(other, |a, b| a & !b)
    }
}
