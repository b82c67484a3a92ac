//! Lists of numbers: evenly spaced ones, running totals and rolling windows.

use std::iter::repeat_n;
use std::ops::{Add, Mul};

use num_bigint::BigInt;
use num_integer::Integer;

use super::bounded::{check_items, list_of};
use crate::builtins::primitive::Precision;
use crate::builtins::row::{native, open, reserved, script};
use crate::builtins::{Builtin, Context, Law};
use crate::runtime::{Fault, check_size, checkpoint};
use crate::value::{Outcome, Value};

const RUNNING: &str = "list:L n>L n";
const ROLLING: &str = "size:n list:L n>L n";

/// Windows up to this size are combined from the left, so that they round as `sum` does.
const SMALL_WINDOW: usize = 16;

/// What a whole number past 2^53 takes in a list, apart from its digits.
const BIG_ITEM_BYTES: usize = 64;

pub static ROWS: &[Builtin] = &[
    reserved("range", &[native("start:n end:n>L n", |_, args| range(args, 1))])
        .long_forms(&[native("start:n end:n step:n>L n", |_, args| range(args, args[2].whole()?))])
        .aliases(&["rng"])
        .laws(&[Law::Counts])
        .doc("The whole numbers from `start` up to, but not including, `end`. A `step` may be negative.")
        .example("range 2 5", "[2, 3, 4]"),
    open("arange", &[native("start:n end:n step:n>L n", stepped)])
        .doc("The numbers from `start` that are below `end`, a positive `step` apart.")
        .example("arange 0 1 0.25", "[0, 0.25, 0.5, 0.75]"),
    open("linspace", &[native("start:n end:n count:n>L n", evenly_spaced)])
        .doc("`count` evenly spaced numbers, with both ends among them.")
        .example("linspace 0 10 3", "[0, 5, 10]"),
    open("zeros", &[native("count:n>L n", |_, args| list_of(repeat_n(0.0, args[0].size()?)))])
        .doc("A list of zeros.")
        .example("zeros 3", "[0, 0, 0]"),
    open("ones", &[native("count:n>L n", |_, args| list_of(repeat_n(1.0, args[0].size()?)))])
        .doc("A list of ones.")
        .example("ones 2", "[1, 1]"),
    reserved("cumsum", &[native(RUNNING, |_, args| running(&args[0], f64::add))])
        .doc("The sum so far at each item.")
        .example("cumsum [1 2 3]", "[1, 3, 6]"),
    script("cumsum", &[native(RUNNING, |_, args| running_exactly(&args[0], Precision::add))])
        .doc("The sum so far at each item, exact on whole numbers.")
        .example("cumsum[9007199254740992,1]", "[9007199254740992, 9007199254740993]"),
    open("cprod", &[native(RUNNING, |_, args| running(&args[0], f64::mul))])
        .doc("The product so far at each item.")
        .example("cprod [2 5 3]", "[2, 10, 30]"),
    script("cprod", &[native(RUNNING, |_, args| running_exactly(&args[0], Precision::multiply))])
        .doc("The product so far at each item, exact on whole numbers.")
        .example("cprod[9007199254740991,3]", "[9007199254740991, 27021597764222973]"),
    open("ewm", &[native("list:L n alpha:n>L n", smoothed)])
        .doc("The exponentially weighted mean so far; a new item has weight `alpha`, from 0 to 1.")
        .example("ewm [8 0 0] 0.5", "[8, 4, 2]"),
    open("rsum", &[native(ROLLING, |_, args| list_of(rolling(args, f64::add)?.into_iter()))])
        .doc("The sum of each run of `size` neighbours.")
        .example("rsum 2 [1 2 3 4]", "[3, 5, 7]"),
    open("ravg", &[native(ROLLING, rolling_mean)])
        .doc("The mean of each run of `size` neighbours.")
        .example("ravg 2 [1 3 7]", "[2, 5]"),
    open("rmin", &[native(ROLLING, |_, args| list_of(rolling(args, least_or_nan)?.into_iter()))])
        .doc("The least of each run of `size` neighbours.")
        .example("rmin 2 [5 2 8 9]", "[2, 2, 8]"),
];

fn range(args: &[Value], step: i64) -> Outcome {
    args.iter().try_for_each(|bound| bound.whole().map(drop))?;
    if step == 0 {
        return Err(Fault::argument("the step is 0"));
    }
    if args.iter().any(|bound| bound.as_big().is_some())
        && let (Some(start), Some(end)) = (args[0].as_integer(), args[1].as_integer())
    {
        let count = Integer::div_ceil(&(&*end - &*start), &step.into()).max(BigInt::ZERO);
        let count = usize::try_from(count).unwrap_or(usize::MAX);
        check_size(count, BIG_ITEM_BYTES + (start.bits().max(end.bits()) / 8) as usize)?;
        return list_of((0..count).map(|index| &*start + BigInt::from(index) * step));
    }
    let (start, end, step) = (args[0].number()?, args[1].number()?, step as f64);
    let count = ((end - start) / step).ceil() as usize;
    check_items(count)?;
    // The limit on a value's size keeps the count within 32 bits, which convert several at a time.
    Ok((0..count as i32).map(|index| start + f64::from(index) * step).collect())
}

fn stepped(_: &mut Context, args: &mut [Value]) -> Outcome {
    let (start, end, step) = (args[0].finite()?, args[1].finite()?, args[2].finite()?);
    if step <= 0.0 {
        return Err(Fault::expected("a step above 0", &args[2]));
    }
    // Rounding may leave the quotient one short, so the comparison decides.
    let steps = ((end - start) / step).ceil() as usize;
    check_items(steps)?;
    list_of((0..=steps).map(|index| start + index as f64 * step).take_while(|&next| next < end))
}

fn evenly_spaced(_: &mut Context, args: &mut [Value]) -> Outcome {
    let (start, end, count) = (args[0].number()?, args[1].number()?, args[2].size()?);
    let step = (end - start) / (count as f64 - 1.0);
    list_of((0..count).map(|index| match index {
        0 => start,
        _ if index + 1 == count => end,
        _ => start + index as f64 * step,
    }))
}

/// Replaces each number after the first with `combine` of the result before it and itself.
fn accumulate<'a>(numbers: impl Iterator<Item = &'a mut f64>, combine: impl Fn(f64, f64) -> f64) {
    numbers.reduce(|before, number| {
        *number = combine(*before, *number);
        number
    });
}

fn running(list: &Value, combine: impl Fn(f64, f64) -> f64) -> Outcome {
    let mut numbers = list.numbers()?;
    accumulate(numbers.iter_mut(), combine);
    Ok(numbers.into_iter().collect())
}

fn running_exactly(list: &Value, combine: fn(Precision, &Value, &Value) -> Outcome) -> Outcome {
    let mut so_far: Option<Value> = None;
    let next = |item: &Value| {
        checkpoint()?;
        let total = match &so_far {
            Some(before) => combine(Precision::Exact, before, item)?,
            None => item.number().map(|_| item.unspelled())?,
        };
        Ok(so_far.insert(total).clone())
    };
    list.list()?.iter().map(next).collect()
}

fn smoothed(_: &mut Context, args: &mut [Value]) -> Outcome {
    let alpha = args[1].number()?;
    if !(0.0..=1.0).contains(&alpha) {
        return Err(Fault::expected("a weight from 0 to 1", &args[1]));
    }
    running(&args[0], |before, number| alpha * number + (1.0 - alpha) * before)
}

fn least_or_nan(a: f64, b: f64) -> f64 {
    if a.is_nan() || a <= b { a } else { b }
}

fn rolling_mean(_: &mut Context, args: &mut [Value]) -> Outcome {
    let size = args[0].number()?;
    list_of(rolling(args, f64::add)?.into_iter().map(|sum| sum / size))
}

/// Each window combined, in linear time. Cut into blocks of the window's size, any window is the tail
/// of one block and the head of the next. Nothing is subtracted, so a huge item spoils no other window.
fn rolling(args: &[Value], combine: impl Fn(f64, f64) -> f64 + Copy) -> Outcome<Vec<f64>> {
    let (size, numbers) = (args[0].positive_size()?, args[1].numbers()?);
    if size <= SMALL_WINDOW {
        let combined = |window: &[f64]| window.iter().copied().reduce(combine);
        return Ok(numbers.windows(size).filter_map(combined).collect());
    }
    let (mut heads, mut tails) = (numbers.clone(), numbers);
    heads.chunks_mut(size).for_each(|block| accumulate(block.iter_mut(), combine));
    tails.chunks_mut(size).for_each(|block| accumulate(block.iter_mut().rev(), combine));
    let parts = tails.into_iter().zip(heads.into_iter().skip(size - 1)).enumerate();
    Ok(parts
        .map(|(start, (tail, head))| if start % size == 0 { head } else { combine(tail, head) })
        .collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rolling_windows_of_every_size_agree_with_the_definition() {
        let numbers: Vec<f64> = (0..70).map(|index| f64::from(index * 37 % 23)).collect();
        for size in 1..=72_usize {
            let args = [size.into(), numbers.iter().copied().collect()];
            for combine in [f64::add, least_or_nan] {
                let plain =
                    numbers.windows(size).flat_map(|run| run.iter().copied().reduce(combine));
                assert_eq!(rolling(&args, combine).unwrap(), plain.collect::<Vec<_>>());
            }
        }
    }
}
