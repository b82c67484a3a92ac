//! What a builtin does with its usual arguments, said so that machine code can do it with no call.

use crate::value::Value;

/// Machine code takes naturals below this out of floats.
const NATURALS: u64 = 1 << 52;

#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "jit"), allow(dead_code))]
pub enum Shortcut {
    /// Of two naturals, by their low 32 bits.
    Bits(BitOperator),
    /// Of two naturals, rounded down.
    Quotient,
    /// Of two naturals.
    Remainder,
    /// Of an unboxed number.
    Float(fn(f64) -> f64),
    /// Of a map and a plain key.
    HasKey,
    /// It gives a list as it is.
    SameList,
}

#[derive(Clone, Copy)]
pub enum BitOperator {
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
}

impl Shortcut {
    #[cfg(feature = "jit")]
    pub fn arity(self) -> u32 {
        if matches!(self, Shortcut::Float(_) | Shortcut::SameList) { 1 } else { 2 }
    }

    #[inline]
    pub fn suits(self, args: &[Value]) -> bool {
        let is_natural = |arg: &Value| arg.as_natural().is_some_and(|natural| natural < NATURALS);
        match (self, args) {
            (Shortcut::Bits(_) | Shortcut::Quotient | Shortcut::Remainder, [left, right]) => {
                is_natural(left) && is_natural(right)
            }
            (Shortcut::Float(_), [number]) => number.as_unboxed_number().is_some(),
            (Shortcut::HasKey, [map, key]) => map.as_map().is_some() && key.is_plain_key(),
            (Shortcut::SameList, [list]) => list.as_held_list().is_some(),
            _ => false,
        }
    }
}
