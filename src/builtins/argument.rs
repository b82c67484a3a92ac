//! Reading a builtin's arguments, with the same refusal everywhere (ILO-R009).

use crate::value::{Fault, Outcome, Value};

impl Value {
    #[inline]
    pub fn number(&self) -> Outcome<f64> {
        self.as_number().ok_or_else(|| Fault::expected("a number", self))
    }

    /// A number with no fraction. One beyond `i64` becomes the nearest that fits.
    #[inline]
    pub fn whole(&self) -> Outcome<i64> {
        let whole = self.as_number().filter(|number| number.fract() == 0.0);
        whole.map(|number| number as i64).ok_or_else(|| Fault::expected("a whole number", self))
    }

    /// A whole number that is not negative.
    #[inline]
    pub fn size(&self) -> Outcome<usize> {
        usize::try_from(self.whole()?)
            .map_err(|_| Fault::expected("a whole number from 0 up", self))
    }

    #[inline]
    pub fn text(&self) -> Outcome<&str> {
        self.as_text().ok_or_else(|| Fault::expected("text", self))
    }

    #[inline]
    pub fn list(&self) -> Outcome<&[Value]> {
        self.as_list().ok_or_else(|| Fault::expected("a list", self))
    }

    pub fn numbers(&self) -> Outcome<Vec<f64>> {
        self.list()?.iter().map(Value::number).collect()
    }

    pub fn texts(&self) -> Outcome<Vec<&str>> {
        self.list()?.iter().map(Value::text).collect()
    }
}
