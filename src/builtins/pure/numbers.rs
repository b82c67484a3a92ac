//! Arithmetic on single numbers.

use std::f64::consts;

use crate::builtins::row::{fast, native, open, reserved};
use crate::builtins::{Builtin, Context, Intrinsic, Trait};
use crate::diagnostic::Code;
use crate::runtime::Fault;
use crate::value::{Outcome, Value};

const UNARY: &str = "x:n>n";

pub static ROWS: &[Builtin] = &[
    reserved("abs", &[fast(UNARY, Intrinsic::Abs, |_, args| unary(args, f64::abs))])
        .doc("The number without its sign.")
        .example("abs -4.5", "4.5"),
    reserved("flr", &[fast(UNARY, Intrinsic::Floor, |_, args| unary(args, f64::floor))])
        .aliases(&["floor"])
        .doc("Rounds down to a whole number.")
        .example("flr -2.1", "-3"),
    reserved("cel", &[native(UNARY, |_, args| unary(args, f64::ceil))])
        .aliases(&["ceil"])
        .doc("Rounds up to a whole number.")
        .example("cel 2.1", "3"),
    reserved("rou", &[native(UNARY, |_, args| unary(args, f64::round_ties_even))])
        .aliases(&["round"])
        .traits(&[Trait::CountAdvice("`round x` gives a whole number; for decimals write `\"{x:.2f}\"`, `fmt2 x 2` or `round(x*100)/100`")])
        .doc("Rounds to the nearest whole number; a tie goes to the even one.")
        .example("map rou [2.5 2.6 3.5]", "[2, 3, 4]"),
    reserved("clamp", &[native("value:n lo:n hi:n>n", clamp)])
        .doc("The number moved into the range from `lo` to `hi`; `lo` if they are crossed.")
        .example("clamp 12 0 10", "10"),
    reserved("mod", &[fast("a:n b:n>n", Intrinsic::Remainder, remainder)])
        .doc("The remainder of `a` divided by `b`, with the sign of `a`.")
        .example("mod -7 3", "-1"),
    open("fmod", &[native("a:n b:n>n", fmod)])
        .doc("The remainder of `a` divided by `b`, with the sign of `b`.")
        .example("fmod -7 3", "2"),
    open("div", &[native("a:n b:n>n", whole_quotient)])
        .doc("`a` divided by `b`, rounded down; `fmod` gives what is left.")
        .example("[(div 7 2) (div -7 2)]", "[3, -4]"),
    reserved("pow", &[native("base:n exp:n>n", |_, args| binary(args, f64::powf))])
        .doc("`base` to the power of `exp`.")
        .example("pow 2 10", "1024"),
    reserved("sqrt", &[fast(UNARY, Intrinsic::Sqrt, |_, args| unary(args, f64::sqrt))])
        .doc("The square root; NaN for a negative number.")
        .example("sqrt 81", "9"),
    reserved("exp", &[native(UNARY, |_, args| unary(args, f64::exp))])
        .doc("e to the power of `x`.")
        .example("exp 0", "1"),
    reserved("log", &[native(UNARY, |_, args| unary(args, f64::ln))])
        .doc("The logarithm to base e.")
        .example("log 1", "0"),
    reserved("log10", &[native(UNARY, |_, args| unary(args, f64::log10))])
        .doc("The logarithm to base 10.")
        .example("log10 1000", "3"),
    reserved("log2", &[native(UNARY, |_, args| unary(args, f64::log2))])
        .doc("The logarithm to base 2.")
        .example("log2 64", "6"),
    reserved("sin", &[native(UNARY, |_, args| unary(args, f64::sin))])
        .doc("The sine of an angle in radians.")
        .example("sin (/pi 2)", "1"),
    reserved("cos", &[native(UNARY, |_, args| unary(args, f64::cos))])
        .doc("The cosine of an angle in radians.")
        .example("cos pi", "-1"),
    reserved("tan", &[native(UNARY, |_, args| unary(args, f64::tan))])
        .doc("The tangent of an angle in radians.")
        .example("fmt2 (tan 1) 3", "1.557"),
    reserved("asin", &[native(UNARY, |_, args| unary(args, f64::asin))])
        .doc("The angle with this sine, in radians; NaN if there is none.")
        .example("fmt2 (asin 1) 3", "1.571"),
    reserved("acos", &[native(UNARY, |_, args| unary(args, f64::acos))])
        .doc("The angle with this cosine, in radians; NaN if there is none.")
        .example("fmt2 (acos -1) 3", "3.142"),
    reserved("atan", &[native(UNARY, |_, args| unary(args, f64::atan))])
        .doc("The angle with this tangent, in radians.")
        .example("fmt2 (atan 1) 3", "0.785"),
    reserved("atan2", &[native("y:n x:n>n", |_, args| binary(args, f64::atan2))])
        .doc("The angle from the x axis to the point, in radians.")
        .example("fmt2 (atan2 1 -1) 3", "2.356"),
    open("pi", &[native(">n", |_, _| Ok(consts::PI.into()))])
        .doc("Half a turn, in radians.")
        .example("pi", "3.141592653589793"),
    open("tau", &[native(">n", |_, _| Ok(consts::TAU.into()))])
        .doc("A whole turn, in radians.")
        .example("tau", "6.283185307179586"),
    open("e", &[native(">n", |_, _| Ok(consts::E.into()))])
        .doc("The base of the natural logarithm.")
        .example("e", "2.718281828459045"),
];

fn unary(args: &[Value], function: impl Fn(f64) -> f64) -> Outcome {
    Ok(function(args[0].number()?).into())
}

pub fn binary(args: &[Value], function: impl Fn(f64, f64) -> f64) -> Outcome {
    Ok(function(args[0].number()?, args[1].number()?).into())
}

fn clamp(_: &mut Context, args: &mut [Value]) -> Outcome {
    let (value, low, high) = (args[0].number()?, args[1].number()?, args[2].number()?);
    Ok(if value.is_nan() { value } else { value.min(high).max(low) }.into())
}

fn remainder(_: &mut Context, args: &mut [Value]) -> Outcome {
    truncated_remainder(args[0].number()?, args[1].number()?).map(Value::from)
}

fn fmod(_: &mut Context, args: &mut [Value]) -> Outcome {
    floored_remainder(args[0].number()?, args[1].number()?).map(Value::from)
}

/// Flooring `a / b` could disagree with the remainder, where the quotient rounds up to a whole number.
fn whole_quotient(_: &mut Context, args: &mut [Value]) -> Outcome {
    let (a, b) = (args[0].number()?, args[1].number()?);
    let rest = floored_remainder(a, b)?;
    Ok(if rest.is_finite() { ((a - rest) / b).round() } else { (a / b).floor() }.into())
}

fn truncated_remainder(a: f64, b: f64) -> Outcome<f64> {
    if b == 0.0 { Err(Fault::new(Code::R003, "division by zero")) } else { Ok(a % b) }
}

/// The remainder with the sign of `b`.
pub fn floored_remainder(a: f64, b: f64) -> Outcome<f64> {
    let rest = truncated_remainder(a, b)?;
    Ok(if rest != 0.0 && (rest < 0.0) != (b < 0.0) { rest + b } else { rest.abs().copysign(b) })
}
