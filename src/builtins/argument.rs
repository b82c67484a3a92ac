//! Reading a builtin's arguments, with the same refusal everywhere (ILO-R009).

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use crate::runtime::Fault;
use crate::value::{Outcome, Value};

impl Value {
    #[inline]
    pub fn number(&self) -> Outcome<f64> {
        self.as_number().ok_or_else(|| Fault::expected("a number", self))
    }

    #[inline]
    pub fn finite(&self) -> Outcome<f64> {
        let finite = self.as_number().filter(|number| number.is_finite());
        finite.ok_or_else(|| Fault::expected("a finite number", self))
    }

    /// A number with no fraction. One beyond `i64` becomes the nearest that fits.
    #[inline]
    pub fn whole(&self) -> Outcome<i64> {
        if let Some(natural) = self.as_natural() {
            return Ok(natural as i64);
        }
        let whole = self.as_number().filter(|number| number.fract() == 0.0 || self.is_big());
        let exact = |nearest: f64| self.as_big().and_then(BigInt::to_i64).unwrap_or(nearest as i64);
        whole.map(exact).ok_or_else(|| Fault::expected("a whole number", self))
    }

    /// A whole number that is not negative.
    #[inline]
    pub fn size(&self) -> Outcome<usize> {
        usize::try_from(self.whole()?)
            .map_err(|_| Fault::expected("a whole number from 0 up", self))
    }

    pub fn positive_size(&self) -> Outcome<usize> {
        let size = self.size().ok().filter(|&size| size > 0);
        size.ok_or_else(|| Fault::expected("a whole number from 1 up", self))
    }

    #[inline]
    pub fn truth(&self) -> Outcome<bool> {
        self.as_bool().ok_or_else(|| Fault::expected("a bool", self))
    }

    #[inline]
    pub fn text(&self) -> Outcome<&str> {
        self.as_text().ok_or_else(|| Fault::expected("text", self))
    }

    #[inline]
    pub fn list(&self) -> Outcome<&[Value]> {
        self.as_list().ok_or_else(|| Fault::expected("a list", self))
    }

    /// A list's items, moved out if nothing else holds them.
    pub fn take_items(&mut self) -> Outcome<Vec<Value>> {
        self.list()?;
        Ok(self.take().into_items())
    }

    pub fn pair(&self) -> Outcome<&[Value; 2]> {
        let pair = self.as_list().and_then(|items| items.try_into().ok());
        pair.ok_or_else(|| Fault::expected("a list of two items", self))
    }

    pub fn numbers(&self) -> Outcome<Vec<f64>> {
        self.list()?.iter().map(Value::number).collect()
    }

    pub fn texts(&self) -> Outcome<Vec<&str>> {
        self.list()?.iter().map(Value::text).collect()
    }
}

/// Refuses two lists that should be of one length and are not.
pub fn check_same_length(first: usize, second: usize) -> Outcome<()> {
    if first == second {
        return Ok(());
    }
    Err(Fault::argument(format!("expected lists of one length, got {first} and {second} items")))
}

/// The refusal of an empty list where an item is needed.
pub fn empty_list() -> Fault {
    Fault::argument("the list is empty")
}
