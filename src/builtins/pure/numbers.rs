//! Arithmetic on single numbers.

use std::cmp::Ordering;
use std::f64::consts;

use num_traits::{Signed, ToPrimitive};

use crate::builtins::primitive::Precision::{Exact, Float};
use crate::builtins::row::{fast, native, open, reserved, script};
use crate::builtins::{Builtin, Context, Intrinsic, Shortcut, Trait};
use crate::value::{Outcome, Value};

const UNARY: &str = "x:n>n";

pub static ROWS: &[Builtin] = &[
    reserved("abs", &[fast(UNARY, Intrinsic::Abs, absolute)])
        .doc("The number without its sign.")
        .example("abs -4.5", "4.5"),
    reserved("flr", &[fast(UNARY, Intrinsic::Floor, |_, args| rounded(&args[0], f64::floor))])
        .aliases(&["floor"])
        .doc("Rounds down to a whole number.")
        .example("flr -2.1", "-3"),
    reserved("cel", &[native(UNARY, |_, args| rounded(&args[0], f64::ceil))])
        .aliases(&["ceil"])
        .shortcut(Shortcut::Float(f64::ceil))
        .doc("Rounds up to a whole number.")
        .example("cel 2.1", "3"),
    reserved("rou", &[native(UNARY, |_, args| rounded(&args[0], f64::round_ties_even))])
        .aliases(&["round"])
        .long_forms(&[native("x:n places:n>n", super::digits::round_to_places)])
        .traits(&[Trait::CountAdvice("for decimals write `round(x,2)`, or as text `\"{x:.2f}\"`")])
        .shortcut(Shortcut::Float(f64::round_ties_even))
        .doc("Rounds to the nearest whole number, a tie to the even one; or to decimal `places`, half up.")
        .example("map rou [2.5 2.6 3.5]", "[2, 3, 4]"),
    reserved("clamp", &[native("value:n lo:n hi:n>n", clamp)])
        .doc("The number moved into the range from `lo` to `hi`; `lo` if they are crossed.")
        .example("clamp 12 0 10", "10"),
    reserved("mod", &[fast("a:n b:n>n", Intrinsic::Remainder, |_, args| Float.remainder(&args[0], &args[1]))])
        .doc("The remainder of `a` divided by `b`, with the sign of `a`.")
        .example("mod -7 3", "-1"),
    script("mod", &[fast("a:n b:n>n", Intrinsic::Remainder, |_, args| Exact.remainder(&args[0], &args[1]))])
        .doc("The remainder with the sign of `a`, exact on whole numbers of any size.")
        .example("mod(pow(10,20)+7,10)", "7"),
    open("fmod", &[native("a:n b:n>n", |_, args| Float.modulo(&args[0], &args[1]))])
        .shortcut(Shortcut::Remainder)
        .doc("The remainder of `a` divided by `b`, with the sign of `b`.")
        .example("fmod -7 3", "2"),
    script("fmod", &[native("a:n b:n>n", |_, args| Exact.modulo(&args[0], &args[1]))])
        .shortcut(Shortcut::Remainder)
        .doc("The remainder with the sign of `b`, exact on whole numbers of any size.")
        .example("fmod(7-pow(10,20),10)", "7"),
    open("div", &[native("a:n b:n>n", |_, args| Float.quotient(&args[0], &args[1]))])
        .shortcut(Shortcut::Quotient)
        .doc("`a` divided by `b`, rounded down; `fmod` gives what is left.")
        .example("[(div 7 2) (div -7 2)]", "[3, -4]"),
    script("div", &[native("a:n b:n>n", |_, args| Exact.quotient(&args[0], &args[1]))])
        .shortcut(Shortcut::Quotient)
        .doc("`a` divided by `b`, rounded down, exact on whole numbers of any size.")
        .example("div(pow(10,20),3)", "33333333333333333333"),
    reserved("pow", &[native("base:n exp:n>n", |_, args| Float.power(&args[0], &args[1]))])
        .doc("`base` to the power of `exp`.")
        .example("pow 2 10", "1024"),
    script("pow", &[native("base:n exp:n>n", |_, args| Exact.power(&args[0], &args[1]))])
        .doc("`base` to the power of `exp`, exact if both are whole and `exp` is not negative.")
        .example("pow 2 64", "18446744073709551616"),
    reserved("sqrt", &[fast(UNARY, Intrinsic::Sqrt, |_, args| unary(args, f64::sqrt))])
        .doc("The square root; NaN for a negative number.")
        .example("sqrt 81", "9"),
    reserved("exp", &[native(UNARY, |_, args| unary(args, f64::exp))])
        .shortcut(Shortcut::Float(f64::exp))
        .doc("e to the power of `x`.")
        .example("exp 0", "1"),
    reserved("log", &[native(UNARY, |_, args| logarithm(args, f64::ln))])
        .shortcut(Shortcut::Float(f64::ln))
        .doc("The logarithm to base e.")
        .example("log 1", "0"),
    reserved("log10", &[native(UNARY, |_, args| logarithm(args, f64::log10))])
        .shortcut(Shortcut::Float(f64::log10))
        .doc("The logarithm to base 10.")
        .example("log10 1000", "3"),
    reserved("log2", &[native(UNARY, |_, args| logarithm(args, f64::log2))])
        .shortcut(Shortcut::Float(f64::log2))
        .doc("The logarithm to base 2.")
        .example("log2 64", "6"),
    reserved("sin", &[native(UNARY, |_, args| unary(args, f64::sin))])
        .shortcut(Shortcut::Float(f64::sin))
        .doc("The sine of an angle in radians.")
        .example("sin (/pi 2)", "1"),
    reserved("cos", &[native(UNARY, |_, args| unary(args, f64::cos))])
        .shortcut(Shortcut::Float(f64::cos))
        .doc("The cosine of an angle in radians.")
        .example("cos pi", "-1"),
    reserved("tan", &[native(UNARY, |_, args| unary(args, f64::tan))])
        .shortcut(Shortcut::Float(f64::tan))
        .doc("The tangent of an angle in radians.")
        .example("fmt2 (tan 1) 3", "1.557"),
    reserved("asin", &[native(UNARY, |_, args| unary(args, f64::asin))])
        .shortcut(Shortcut::Float(f64::asin))
        .doc("The angle with this sine, in radians; NaN if there is none.")
        .example("fmt2 (asin 1) 3", "1.571"),
    reserved("acos", &[native(UNARY, |_, args| unary(args, f64::acos))])
        .shortcut(Shortcut::Float(f64::acos))
        .doc("The angle with this cosine, in radians; NaN if there is none.")
        .example("fmt2 (acos -1) 3", "3.142"),
    reserved("atan", &[native(UNARY, |_, args| unary(args, f64::atan))])
        .shortcut(Shortcut::Float(f64::atan))
        .doc("The angle with this tangent, in radians.")
        .example("fmt2 (atan 1) 3", "0.785"),
    reserved("atan2", &[native("y:n x:n>n", |_, args| Ok(args[0].number()?.atan2(args[1].number()?).into()))])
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

/// A large whole number has nothing to round.
pub fn rounded(value: &Value, round: impl Fn(f64) -> f64) -> Outcome {
    if value.is_big() { Ok(value.clone()) } else { Ok(round(value.number()?).into()) }
}

fn absolute(_: &mut Context, args: &mut [Value]) -> Outcome {
    args[0].as_big().map_or_else(|| unary(args, f64::abs), |whole| Ok(whole.abs().into()))
}

/// It is finite even for a whole number that is past the range of floats.
fn logarithm(args: &[Value], log: impl Fn(f64) -> f64) -> Outcome {
    let Some(whole) = args[0].as_big().filter(|whole| whole.bits() > 1000) else {
        return unary(args, log);
    };
    let shift = whole.bits() - 64;
    let head = (whole >> shift).to_f64().unwrap_or(f64::NAN);
    Ok((log(head) + log(2.0) * shift as f64).into())
}

fn clamp(_: &mut Context, args: &mut [Value]) -> Outcome {
    let (value, low, high) = (args[0].number()?, args[1].number()?, args[2].number()?);
    if value.is_nan() || !args.iter().any(Value::is_big) {
        return Ok(if value.is_nan() { value } else { value.min(high).max(low) }.into());
    }
    let is_below = |a: &Value, b: &Value| a.number_order(b).is_some_and(Ordering::is_lt);
    let lowered = if is_below(&args[2], &args[0]) { &args[2] } else { &args[0] };
    Ok(if is_below(lowered, &args[1]) { &args[1] } else { lowered }.clone())
}
