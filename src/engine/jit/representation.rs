//! What machine code knows of a register, and where it keeps the value.

use crate::value::Value;

/// The largest small natural. Sums and products of a few such need no test for overflow.
pub const MAX_SMALL: u64 = i32::MAX as u64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Representation {
    /// A whole number from 0 to [`MAX_SMALL`], in an integer register.
    Small,
    /// A whole number from 0 to 2^53, in an integer register.
    Natural,
    /// An unboxed number, in the frame.
    Checked,
    /// An unboxed number, in a float register.
    Number,
    /// Anything that is not on the heap, in an integer register.
    Plain,
    /// Anything that something else holds, in an integer register.
    Borrowed,
    /// Anything, counted, in an integer register.
    Owned,
    /// A record or list whose parts are in the registers of the site with this number.
    Virtual(u32),
    /// Anything, in the frame.
    Any,
    /// Nothing that will be read, but perhaps something in the frame that is about to be released.
    Dying,
    /// Nothing that will be read.
    Dead,
}

impl Representation {
    /// The narrowest representation that a value in the frame can be given.
    pub fn of(value: &Value) -> Representation {
        match value.as_natural() {
            Some(..=MAX_SMALL) => Representation::Small,
            Some(natural) if natural < 1 << 52 => Representation::Natural,
            _ if value.as_unboxed_number().is_some() => Representation::Number,
            _ => Representation::Any,
        }
    }

    /// The representation of a register where two paths meet. What is dead on one path is not read after it.
    pub fn join(self, other: Representation) -> Representation {
        use Representation::*;
        match (self, other) {
            _ if self == other => self,
            (Dying, _) | (_, Dying) | (Dead, Any | Owned) | (Any | Owned, Dead) => Dying,
            (Dead, _) | (_, Dead) => Dead,
            (Any | Virtual(_), _) | (_, Any | Virtual(_)) => Any,
            (Owned, _) | (_, Owned) => Owned,
            (Borrowed, _) | (_, Borrowed) => Borrowed,
            (Plain, _) | (_, Plain) => Plain,
            (Small | Natural, Small | Natural) => Natural,
            _ => Number,
        }
    }
}
