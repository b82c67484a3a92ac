//! Bitwise operations on numbers read as unsigned words of 32 or 64 bits.

use std::ops::{BitAnd, BitOr, BitXor};

use crate::builtins::Builtin;
use crate::builtins::row::{native, open};
use crate::value::{Outcome, Value};

const LOGIC: &str = "x:n y:n>n";
const SHIFT: &str = "x:n k:n>n";

pub static ROWS: &[Builtin] = &[
    open("band", &[native(LOGIC, |_, args| narrow(args, u32::bitand))])
        .doc("The bits set in both, of 32. Inputs lose their fraction and wrap.")
        .example("band 12 10", "8"),
    open("bor", &[native(LOGIC, |_, args| narrow(args, u32::bitor))])
        .doc("The bits set in either, of 32.")
        .example("bor 12 10", "14"),
    open("bxor", &[native(LOGIC, |_, args| narrow(args, u32::bitxor))])
        .doc("The bits set in just one, of 32.")
        .example("bxor 12 10", "6"),
    open("bnot", &[native("x:n>n", |_, args| Ok(f64::from(!word32(&args[0])?).into()))])
        .doc("All 32 bits flipped.")
        .example("bnot 0", "4294967295"),
    open("bshl", &[native(SHIFT, |_, args| narrow(args, u32::wrapping_shl))])
        .doc("32 bits shifted left by `k` modulo 32.")
        .example("bshl 3 4", "48"),
    open("bshr", &[native(SHIFT, |_, args| narrow(args, u32::wrapping_shr))])
        .doc("32 bits shifted right by `k` modulo 32, filling with zeros.")
        .example("bshr -1 28", "15"),
    open("brot", &[native(SHIFT, |_, args| narrow(args, u32::rotate_left))])
        .doc("32 bits rotated left by `k`.")
        .example("brot 6 31", "3"),
    open("band64", &[native(LOGIC, |_, args| wide(args, u64::bitand))])
        .doc("The bits set in both, of 64. A 64-bit result above 2^53 is rounded.")
        .example("band64 -1 4294967296", "4294967296"),
    open("bor64", &[native(LOGIC, |_, args| wide(args, u64::bitor))])
        .doc("The bits set in either, of 64.")
        .example("bor64 4294967296 1", "4294967297"),
    open("bxor64", &[native(LOGIC, |_, args| wide(args, u64::bitxor))])
        .doc("The bits set in just one, of 64.")
        .example("bxor64 4294967297 1", "4294967296"),
    open("bnot64", &[native("x:n>n", |_, args| Ok(((!word64(&args[0])?) as f64).into()))])
        .doc("All 64 bits flipped.")
        .example("bnot64 -6", "5"),
    open("bshl64", &[native(SHIFT, |_, args| shift64(args, u64::wrapping_shl))])
        .doc("64 bits shifted left by `k` modulo 64.")
        .example("bshl64 1 40", "1099511627776"),
    open("bshr64", &[native(SHIFT, |_, args| shift64(args, u64::wrapping_shr))])
        .doc("64 bits shifted right by `k` modulo 64, filling with zeros.")
        .example("bshr64 -1 60", "15"),
    open("brot64", &[native(SHIFT, |_, args| shift64(args, u64::rotate_left))])
        .doc("64 bits rotated left by `k`.")
        .example("brot64 6 63", "3"),
];

fn word32(value: &Value) -> Outcome<u32> {
    Ok(value.finite()? as i64 as u32)
}

/// All ones rounds to 2^64 as a number, and saturating brings it back.
fn word64(value: &Value) -> Outcome<u64> {
    let number = value.finite()?;
    Ok(if number < 0.0 { number as i64 as u64 } else { number as u64 })
}

fn narrow(args: &[Value], operation: impl Fn(u32, u32) -> u32) -> Outcome {
    Ok(f64::from(operation(word32(&args[0])?, word32(&args[1])?)).into())
}

fn wide(args: &[Value], operation: impl Fn(u64, u64) -> u64) -> Outcome {
    Ok((operation(word64(&args[0])?, word64(&args[1])?) as f64).into())
}

fn shift64(args: &[Value], operation: impl Fn(u64, u32) -> u64) -> Outcome {
    wide(args, |word, count| operation(word, count as u32))
}
