//! Bitwise operations on numbers read as unsigned words of 32 or 64 bits.

use std::ops::{BitAnd, BitOr, BitXor, Not};

use num_traits::Signed;

use crate::builtins::row::{native, open, script};
use crate::builtins::{BitOperator, Builtin, Shortcut};
use crate::value::{Outcome, Value};

const LOGIC: &str = "x:n y:n>n";
const SHIFT: &str = "x:n k:n>n";

pub static ROWS: &[Builtin] = &[
    open("band", &[native(LOGIC, |_, args| narrow(args, u32::bitand))])
        .shortcut(Shortcut::Bits(BitOperator::And))
        .doc("The bits set in both, of 32. Inputs lose their fraction and wrap.")
        .example("band 12 10", "8"),
    open("bor", &[native(LOGIC, |_, args| narrow(args, u32::bitor))])
        .shortcut(Shortcut::Bits(BitOperator::Or))
        .doc("The bits set in either, of 32.")
        .example("bor 12 10", "14"),
    open("bxor", &[native(LOGIC, |_, args| narrow(args, u32::bitxor))])
        .shortcut(Shortcut::Bits(BitOperator::Xor))
        .doc("The bits set in just one, of 32.")
        .example("bxor 12 10", "6"),
    open("bnot", &[native("x:n>n", |_, args| Ok(f64::from(!word32(&args[0])?).into()))])
        .doc("All 32 bits flipped.")
        .example("bnot 0", "4294967295"),
    open("bshl", &[native(SHIFT, |_, args| narrow(args, u32::wrapping_shl))])
        .shortcut(Shortcut::Bits(BitOperator::ShiftLeft))
        .doc("32 bits shifted left by `k` modulo 32.")
        .example("bshl 3 4", "48"),
    open("bshr", &[native(SHIFT, |_, args| narrow(args, u32::wrapping_shr))])
        .shortcut(Shortcut::Bits(BitOperator::ShiftRight))
        .doc("32 bits shifted right by `k` modulo 32, filling with zeros.")
        .example("bshr -1 28", "15"),
    open("brot", &[native(SHIFT, |_, args| narrow(args, u32::rotate_left))])
        .doc("32 bits rotated left by `k`.")
        .example("brot 6 31", "3"),
    open("band64", &[native(LOGIC, |_, args| wide(args, u64::bitand).map(rounded))])
        .doc("The bits set in both, of 64. In a function a result above 2^53 is rounded.")
        .example("band64 -1 4294967296", "4294967296"),
    script("band64", &[native(LOGIC, |_, args| wide(args, u64::bitand).map(Value::from))])
        .doc("The bits set in both, of 64, exactly.")
        .example("band64(-1,-2)", "18446744073709551614"),
    open("bor64", &[native(LOGIC, |_, args| wide(args, u64::bitor).map(rounded))])
        .doc("The bits set in either, of 64.")
        .example("bor64 4294967296 1", "4294967297"),
    script("bor64", &[native(LOGIC, |_, args| wide(args, u64::bitor).map(Value::from))])
        .doc("The bits set in either, of 64, exactly.")
        .example("bor64(pow(2,60),1)", "1152921504606846977"),
    open("bxor64", &[native(LOGIC, |_, args| wide(args, u64::bitxor).map(rounded))])
        .doc("The bits set in just one, of 64.")
        .example("bxor64 4294967297 1", "4294967296"),
    script("bxor64", &[native(LOGIC, |_, args| wide(args, u64::bitxor).map(Value::from))])
        .doc("The bits set in just one, of 64, exactly.")
        .example("bxor64(-1,2)", "18446744073709551613"),
    open("bnot64", &[native("x:n>n", |_, args| word64(&args[0]).map(u64::not).map(rounded))])
        .doc("All 64 bits flipped.")
        .example("bnot64 -6", "5"),
    script("bnot64", &[native("x:n>n", |_, args| word64(&args[0]).map(u64::not).map(Value::from))])
        .doc("All 64 bits flipped, exactly.")
        .example("bnot64 0", "18446744073709551615"),
    open("bshl64", &[native(SHIFT, |_, args| shift64(args, u64::wrapping_shl).map(rounded))])
        .doc("64 bits shifted left by `k` modulo 64.")
        .example("bshl64 1 40", "1099511627776"),
    script("bshl64", &[native(SHIFT, |_, args| shift64(args, u64::wrapping_shl).map(Value::from))])
        .doc("64 bits shifted left by `k` modulo 64, exactly.")
        .example("bshl64(1,63)+1", "9223372036854775809"),
    open("bshr64", &[native(SHIFT, |_, args| shift64(args, u64::wrapping_shr).map(rounded))])
        .doc("64 bits shifted right by `k` modulo 64, filling with zeros.")
        .example("bshr64 -1 60", "15"),
    script("bshr64", &[native(SHIFT, |_, args| shift64(args, u64::wrapping_shr).map(Value::from))])
        .doc("64 bits shifted right by `k` modulo 64, filling with zeros, exactly.")
        .example("bshr64(-1,1)", "9223372036854775807"),
    open("brot64", &[native(SHIFT, |_, args| shift64(args, u64::rotate_left).map(rounded))])
        .doc("64 bits rotated left by `k`.")
        .example("brot64 6 63", "3"),
    script("brot64", &[native(SHIFT, |_, args| shift64(args, u64::rotate_left).map(Value::from))])
        .doc("64 bits rotated left by `k`, exactly.")
        .example("brot64(3,63)", "9223372036854775809"),
];

/// The low bits of a whole number past 2^53, in two's complement.
fn low_bits(value: &Value) -> Option<u64> {
    let whole = value.as_big()?;
    let low = whole.iter_u64_digits().next()?;
    Some(if whole.is_negative() { low.wrapping_neg() } else { low })
}

fn word32(value: &Value) -> Outcome<u32> {
    low_bits(value).map_or_else(|| Ok(value.finite()? as i64 as u32), |bits| Ok(bits as u32))
}

/// All ones rounds to 2^64 as a float, and saturating brings it back.
fn word64(value: &Value) -> Outcome<u64> {
    let of_float = |number: f64| if number < 0.0 { number as i64 as u64 } else { number as u64 };
    low_bits(value).map_or_else(|| value.finite().map(of_float), Ok)
}

fn rounded(word: u64) -> Value {
    (word as f64).into()
}

fn narrow(args: &[Value], operation: impl Fn(u32, u32) -> u32) -> Outcome {
    Ok(f64::from(operation(word32(&args[0])?, word32(&args[1])?)).into())
}

fn wide(args: &[Value], operation: impl Fn(u64, u64) -> u64) -> Outcome<u64> {
    Ok(operation(word64(&args[0])?, word64(&args[1])?))
}

fn shift64(args: &[Value], operation: impl Fn(u64, u32) -> u64) -> Outcome<u64> {
    wide(args, |word, count| operation(word, count as u32))
}
