//! Arithmetic on signed integers that gives the exact answer or fails.

use crate::builtins::row::{native, open};
use crate::builtins::{Builtin, Context};
use crate::diagnostic::Code;
use crate::runtime::Fault;
use crate::value::{Outcome, Value, View};

/// 2^63, the first number beyond the integers.
const BEYOND: f64 = -(i64::MIN as f64);

pub static ROWS: &[Builtin] = &[
    open("int-op", &[native("op:t a:n b:n>n", operate)])
        .doc("`+ - * / % & | ^ << >>` on signed 64-bit integers; `/` drops the fraction. A result that does not fit is an error.")
        .example(r#"int-op "/" -7 2"#, "-3"),
    open("int-cast", &[native("width:t value:_>n", cast)])
        .doc("A number without its fraction, digits or a bool, as an \"i32\", \"i64\" or \"byte\"; an error if it does not fit.")
        .example(r#"int-cast "i32" -2.9"#, "-2"),
];

#[inline]
fn integer(value: &Value) -> Outcome<i64> {
    match value.as_number() {
        Some(_) if value.is_big() => {
            value.as_i64().ok_or_else(|| Fault::expected("an integer", value))
        }
        Some(number) if number < BEYOND && number as i64 as f64 == number => Ok(number as i64),
        _ => Err(Fault::expected("an integer", value)),
    }
}

#[inline]
fn exactly(integer: i128) -> Outcome {
    i64::try_from(integer)
        .map(Value::from)
        .map_err(|_| Fault::argument(format!("the integer {integer} does not fit in 64 bits")))
}

fn operate(_: &mut Context, args: &mut [Value]) -> Outcome {
    let (a, b) = (integer(&args[1])?, integer(&args[2])?);
    let wide = i128::from(a);
    exactly(match args[0].text()?.as_bytes() {
        b"+" => wide + i128::from(b),
        b"-" => wide - i128::from(b),
        b"*" => wide * i128::from(b),
        b"/" | b"%" if b == 0 => return Err(Fault::new(Code::R003, "division by zero")),
        b"/" => a.checked_div(b).map_or(-wide, i128::from),
        b"%" => a.wrapping_rem(b).into(),
        b"&" => (a & b).into(),
        b"|" => (a | b).into(),
        b"^" => (a ^ b).into(),
        b"<<" | b">>" if !(0..64).contains(&b) => {
            return Err(Fault::expected("a shift from 0 to 63", &args[2]));
        }
        b"<<" => wide << b,
        b">>" => wide >> b,
        _ => return Err(Fault::expected("one of + - * / % & | ^ << >>", &args[0])),
    })
}

fn cast(_: &mut Context, args: &mut [Value]) -> Outcome {
    let (width, value) = (args[0].text()?, &args[1]);
    let range = match width {
        "byte" => 0..=u8::MAX.into(),
        "i32" => i32::MIN.into()..=i32::MAX.into(),
        "i64" => i64::MIN.into()..=i128::from(i64::MAX),
        _ => return Err(Fault::expected("\"i32\", \"i64\" or \"byte\"", &args[0])),
    };
    let integer = match value.view() {
        View::Number(_) if value.is_big() => value.as_i128(),
        View::Number(number) if number.is_finite() => Some(number as i128),
        View::Text(digits) => digits.trim().parse().ok(),
        _ => value.as_bool().map(i128::from),
    };
    let integer = integer.filter(|integer| range.contains(integer));
    exactly(
        integer
            .ok_or_else(|| Fault::expected(&format!("a value that `{width}` can hold"), value))?,
    )
}
