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
    /// Nil, a bool or short text, in an integer register.
    Plain,
    /// A record or list whose parts are in the registers of the site with this number.
    Unmade(u32),
    /// Anything, in the frame.
    Any,
    /// Nothing that will be read, but perhaps something in the frame that is about to be released.
    Dying,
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
        use Representation::*;
        match (self, other) {
            _ if self == other => self,
            (Dying, _) | (_, Dying) | (Dead, Any) | (Any, Dead) => Dying,
            (Dead, _) | (_, Dead) => Dead,
            (Natural | Checked | Number, Natural | Checked | Number) => Number,
            _ => Any,
        }
    }
}
