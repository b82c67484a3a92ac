//! How values print.

use std::fmt::{self, Debug, Display, Formatter, Write};

use super::number::BoxedNumber;
use super::{Outcome, ShapeKind, Value, View, check_size};
use crate::diagnostic::Cause;
use crate::runtime::stack::descend;
use crate::runtime::{Fault, limits};

/// No float has more decimals than this; any beyond it are zeros.
const EXACT_DECIMALS: usize = 1074;

/// Whole numbers print all their digits; others the shortest that read back, never with an exponent.
pub fn write_number(out: &mut impl Write, number: f64) -> fmt::Result {
    let whole = number as i64;
    if whole as f64 == number && number.abs() < i64::MAX as f64 {
        out.write_str(itoa::Buffer::new().format(whole))
    } else {
        write!(out, "{number}")
    }
}

impl Display for Value {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self.view() {
            View::Nil => f.write_str("nil"),
            View::Bool(truth) => write!(f, "{truth}"),
            View::Number(number) => match self.as_boxed_number() {
                Some(BoxedNumber::Big(whole)) => write!(f, "{whole}"),
                Some(BoxedNumber::Spelled(_, spelling)) => f.write_str(spelling),
                None => write_number(f, number),
            },
            View::Text(text) => f.write_str(text),
            View::List(items) => descend(|| write_list(f, items)),
            View::Map(map) => descend(|| write_entries(f, map.sorted(), "; ")),
            View::Record(record) => {
                match record.shape.kind() {
                    ShapeKind::Named(name) => write!(f, "{name} ")?,
                    ShapeKind::Json => f.write_str("json ")?,
                    ShapeKind::Anonymous => {}
                }
                descend(|| write_entries(f, record.shown(), ", "))
            }
            View::Ok(value) => descend(|| write!(f, "~{value}")),
            View::Err(value) => descend(|| write!(f, "^{value}")),
            View::Variant(variant) => match &variant.payload {
                Some(payload) => descend(|| write!(f, "{}({payload})", variant.tag)),
                None => Display::fmt(&variant.tag, f),
            },
            View::Handle(handle) => Display::fmt(handle, f),
            View::Function(closure) => {
                write!(f, "<fn:{}>", closure.name.as_ref().map_or("lambda", |name| name))
            }
        }
    }
}

impl Debug for Value {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        f.write_str(&self.quoted())
    }
}

fn write_list(f: &mut Formatter, items: &[Value]) -> fmt::Result {
    f.write_char('[')?;
    for (index, item) in items.iter().enumerate() {
        f.write_str(if index == 0 { "" } else { ", " })?;
        Display::fmt(item, f)?;
    }
    f.write_char(']')
}

fn write_entries(
    f: &mut Formatter,
    entries: Vec<(&Value, &Value)>,
    separator: &str,
) -> fmt::Result {
    f.write_char('{')?;
    for (index, (key, value)) in entries.into_iter().enumerate() {
        write!(f, "{}{key}: {value}", if index == 0 { "" } else { separator })?;
    }
    f.write_char('}')
}

/// A buffer that stops the printing once it has `room` bytes.
struct Capped<'a> {
    out: &'a mut String,
    room: usize,
}

impl Write for Capped<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        let fits = &text[..text.floor_char_boundary(self.room.saturating_sub(self.out.len()))];
        self.out.push_str(fits);
        if fits.len() == text.len() { Ok(()) } else { Err(fmt::Error) }
    }
}

/// A buffer that stops the printing at a limit on the value or on the run.
struct Checked<'a> {
    out: &'a mut String,
    refusal: Outcome<()>,
}

impl Write for Checked<'_> {
    #[inline]
    fn write_str(&mut self, text: &str) -> fmt::Result {
        if let Err(fault) = check_size(self.out.len() + text.len(), 1) {
            self.refusal = Err(fault);
            return Err(fmt::Error);
        }
        self.out.write_str(text)
    }
}

impl Value {
    /// The value as it prints, as text.
    pub fn printed(&self) -> Outcome {
        if let Some(natural) = self.as_natural() {
            return Ok(itoa::Buffer::new().format(natural).into());
        }
        let mut text = String::new();
        self.print_to(&mut text)?;
        Ok(text.into())
    }

    /// Appends the value as it prints, refusing a result past the size limit.
    pub fn print_to(&self, out: &mut String) -> Outcome<()> {
        let mut checked = Checked { out, refusal: Ok(()) };
        // The refusal says more than the error does.
        let _ = match self.as_text() {
            Some(text) => checked.write_str(text),
            None if let Some(number) = self.as_unboxed_number() => {
                write_number(&mut checked, number)
            }
            None => write!(checked, "{self}"),
        };
        checked.refusal
    }

    /// A number with this many decimals, an exact tie going to the even digit.
    pub fn with_decimals(&self, decimals: usize) -> Outcome<String> {
        check_size(decimals, 1)?;
        if let Some(whole) = self.as_big() {
            let point = if decimals == 0 { "" } else { "." };
            return Ok(format!("{whole}{point}{}", "0".repeat(decimals)));
        }
        let number = self.as_number().ok_or_else(|| Fault::expected("a number", self))?;
        let exact = decimals.min(EXACT_DECIMALS);
        let zeros = if number.is_finite() { decimals - exact } else { 0 };
        Ok(format!("{number:.exact$}") + &"0".repeat(zeros))
    }

    /// The start of the value, for a message, with text in quotes.
    pub fn quoted(&self) -> String {
        let mut out = String::new();
        if write!(Capped { out: &mut out, room: limits::QUOTED_BYTES }, "{self}").is_err() {
            out.push('…');
        }
        if self.is_text() { format!("{out:?}") } else { out }
    }

    /// The value's kind and its start, for a message: `the number 5`.
    pub fn describe(&self) -> String {
        match self.kind_name() {
            "nil" => "nil".to_owned(),
            kind => format!("the {} {}", kind.trim_start_matches("a "), self.quoted()),
        }
    }
}

impl Fault {
    /// `Fault::expected("a list", value)` says "expected a list, got the number 5".
    #[cold]
    pub fn expected(wanted: &str, got: &Value) -> Self {
        Fault::argument(format!("expected {wanted}, got {}", got.describe())).blaming([got])
    }

    /// Says which values are of the wrong kind, so that a text among them can be explained.
    #[cold]
    pub fn blaming<const N: usize>(self, values: [&Value; N]) -> Self {
        if values.into_iter().any(Value::is_text) { self.because(Cause::WrongText) } else { self }
    }
}
