//! What machine code knows of a register, and where it keeps the value.

use crate::value::Value;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A whole number from 0 to 2^53, in an integer register.
    Natural,
    /// A number, in the frame.
    Checked,
    /// A number, in a float register.
    Number,
    /// Anything, in the frame.
    Any,
    /// Nothing that will be read.
    Dead,
}

impl Kind {
    /// The narrowest kind that the value has.
    pub fn of(value: &Value) -> Kind {
        match value.as_number() {
            Some(_) if value.as_natural().is_some_and(|natural| natural < 1 << 52) => Kind::Natural,
            Some(_) => Kind::Number,
            None => Kind::Any,
        }
    }

    /// The kind of a register where two paths meet. What is dead on one path is not read after it.
    pub fn join(self, other: Kind) -> Kind {
        match (self, other) {
            _ if self == other => self,
            (Kind::Dead, _) | (_, Kind::Dead) => Kind::Dead,
            (Kind::Any, _) | (_, Kind::Any) => Kind::Any,
            _ => Kind::Number,
        }
    }
}
