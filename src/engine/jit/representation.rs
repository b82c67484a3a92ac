//! What machine code knows of a register, and where it keeps the value.

use crate::value::Value;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Representation {
    /// A whole number from 0 to 2^53, in an integer register.
    Natural,
    /// An unboxed number, in the frame.
    Checked,
    /// An unboxed number, in a float register.
    Number,
    /// Anything, in the frame.
    Any,
    /// Nothing that will be read.
    Dead,
}

impl Representation {
    /// The narrowest representation that the value has.
    pub fn of(value: &Value) -> Representation {
        match value.as_unboxed_number() {
            Some(_) if value.as_natural().is_some_and(|natural| natural < 1 << 52) => {
                Representation::Natural
            }
            Some(_) => Representation::Number,
            None => Representation::Any,
        }
    }

    /// The representation of a register where two paths meet. What is dead on one path is not read after it.
    pub fn join(self, other: Representation) -> Representation {
        match (self, other) {
            _ if self == other => self,
            (Representation::Dead, _) | (_, Representation::Dead) => Representation::Dead,
            (Representation::Any, _) | (_, Representation::Any) => Representation::Any,
            _ => Representation::Number,
        }
    }
}
