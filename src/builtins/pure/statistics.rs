//! Summaries of a list of numbers.

use super::bounded::check_items;
use crate::builtins::argument::empty_list;
use crate::builtins::primitive::Precision::{self, Exact, Float};
use crate::builtins::row::{keyed, native, open, reserved, script};
use crate::builtins::running::{Running, whole_key};
use crate::builtins::{Builtin, Context, Law};
use crate::runtime::{Fault, checkpoint};
use crate::value::{Outcome, Value};

const SUMMARY: &str = "list:L n>n";
const KEYED_SUMMARY: &str = "f:F a n list:L a>n";

pub static ROWS: &[Builtin] = &[
    reserved("sum", &[native(SUMMARY, |_, args| total(&args[0], Float))])
        .laws(&[Law::Accumulates(|_, _| Sum::new(Float).start())])
        .doc("The numbers added from the left; 0 if there are none.")
        .example("sum [1 2 3.5]", "6.5"),
    script("sum", &[native(SUMMARY, |_, args| total(&args[0], Exact)), keyed(KEYED_SUMMARY, |_, args| total(&args[1], Exact))])
        .laws(&[Law::IGNORES_ITEMS, Law::Accumulates(|_, _| Sum::new(Exact).start())])
        .doc("The sum of the items, or of what `f` gives for each.")
        .example("sum{_.qty}[{qty:2},{qty:5}]", "7"),
    open("prod", &[native(SUMMARY, |_, args| product(&args[0], Float))])
        .doc("The numbers multiplied; 1 if there are none.")
        .example("prod [2 3 7]", "42"),
    script("prod", &[native(SUMMARY, |_, args| product(&args[0], Exact))])
        .doc("The numbers multiplied, exactly if they are whole.")
        .example("prod range 1 22", "51090942171709440000"),
    reserved("avg", &[native(SUMMARY, |_, args| mean(&args[0], Float))])
        .aliases(&["average"])
        .laws(&[Law::Accumulates(|_, _| Mean(Sum::new(Float), 0).start())])
        .doc("The mean of one or more numbers.")
        .example("avg [1 2 6]", "3"),
    script("avg", &[native(SUMMARY, |_, args| mean(&args[0], Exact)), keyed(KEYED_SUMMARY, |_, args| mean(&args[1], Exact))])
        .aliases(&["average"])
        .laws(&[Law::IGNORES_ITEMS, Law::Accumulates(|_, _| Mean(Sum::new(Exact), 0).start())])
        .doc("The mean of the items, or of what `f` gives for each.")
        .example(r#"avg{len _}["a","bcd"]"#, "2"),
    reserved("median", &[native(SUMMARY, median)])
        .doc("The middle number in order, or the mean of the middle two.")
        .example("median [9 1 4 2]", "3"),
    reserved("quantile", &[native("list:L n p:n>n", quantile)])
        .doc("The value at fraction `p` (clamped to 0..1) of the sorted list, interpolated linearly.")
        .example("quantile [10 30 20] 0.75", "25"),
    reserved("variance", &[native(SUMMARY, |_, args| variance(&args[0]).map(Value::from))])
        .doc("The sample variance of two or more numbers.")
        .example("variance [1 3 5]", "4"),
    reserved("stdev", &[native(SUMMARY, |_, args| Ok(variance(&args[0])?.sqrt().into()))])
        .doc("The sample standard deviation of two or more numbers.")
        .example("stdev [1 3 5]", "2"),
    open("hist", &[native("list:L n bins:n>L n", histogram)])
        .doc("Counts in equal bins that span from the least number to the greatest.")
        .example("hist [0 1 2 9] 3", "[3, 0, 1]"),
];

fn total(list: &Value, precision: Precision) -> Outcome {
    fold(list, 0.0, |a, b| a + b, |a, b| precision.add(a, b))
}

fn product(list: &Value, precision: Precision) -> Outcome {
    fold(list, 1.0, |a, b| a * b, |a, b| precision.multiply(a, b))
}

/// Combines the items from the left: in floats for as long as that can round no whole number.
#[inline(always)]
fn fold(
    list: &Value,
    mut start: f64,
    of_floats: impl Fn(f64, f64) -> f64,
    of_any: impl Fn(&Value, &Value) -> Outcome,
) -> Outcome {
    let mut items = list.list()?;
    while let [item, rest @ ..] = items
        && let Some(next) = Value::if_small(of_floats(start, item.as_float()))
    {
        (start, items) = (next.as_float(), rest);
    }
    items.iter().try_fold(start.into(), |so_far, item| {
        checkpoint()?;
        of_any(&so_far, item)
    })
}

fn mean(list: &Value, precision: Precision) -> Outcome {
    match list.list()?.len() {
        0 => Err(empty_list()),
        count => precision.divide(&total(list, precision)?, &count.into()),
    }
}

#[derive(Clone)]
struct Sum {
    total: Value,
    precision: Precision,
}

impl Sum {
    fn new(precision: Precision) -> Sum {
        Sum { total: 0.0.into(), precision }
    }
}

impl Running for Sum {
    #[inline]
    fn add(&mut self, _: &Value, key: &[Value]) -> Outcome<()> {
        self.total = match key {
            [amount]
                if let Some(sum) = Value::if_small(self.total.as_float() + amount.as_float()) =>
            {
                sum
            }
            _ => self.precision.add(&self.total, &whole_key(key))?,
        };
        Ok(())
    }

    fn finish(self) -> Outcome {
        Ok(self.total)
    }
}

/// A sum, and how many numbers it is of.
#[derive(Clone)]
struct Mean(Sum, usize);

impl Running for Mean {
    fn add(&mut self, item: &Value, key: &[Value]) -> Outcome<()> {
        self.1 += 1;
        self.0.add(item, key)
    }

    fn finish(self) -> Outcome {
        self.0.precision.divide(&self.0.total, &self.1.into())
    }
}

fn variance(list: &Value) -> Outcome<f64> {
    let numbers = list.numbers()?;
    if numbers.len() < 2 {
        return Err(Fault::expected("at least two numbers", list));
    }
    let mean = mean(list, Float)?.as_float();
    let squares: f64 = numbers.iter().map(|number| (number - mean) * (number - mean)).sum();
    Ok(squares / (numbers.len() - 1) as f64)
}

fn median(_: &mut Context, args: &mut [Value]) -> Outcome {
    at_fraction(&args[0], 0.5, |below, above, _| below.midpoint(above))
}

fn quantile(_: &mut Context, args: &mut [Value]) -> Outcome {
    let fraction = args[1].number()?.clamp(0.0, 1.0);
    if fraction.is_nan() {
        return Err(Fault::expected("a fraction from 0 to 1", &args[1]));
    }
    at_fraction(&args[0], fraction, |below, above, share| below + share * (above - below))
}

/// The number that far along the sorted list, found without sorting. Between two numbers it is what
/// `blend` makes of them and of the share of the way from one to the other.
fn at_fraction(list: &Value, fraction: f64, blend: impl Fn(f64, f64, f64) -> f64) -> Outcome {
    let mut numbers = list.numbers()?;
    let position = fraction * numbers.len().checked_sub(1).ok_or_else(empty_list)? as f64;
    if numbers.iter().any(|number| number.is_nan()) {
        return Ok(f64::NAN.into());
    }
    if position.fract() == 0.0 && list.list()?.iter().any(Value::is_big) {
        let mut items: Vec<&Value> = list.list()?.iter().collect();
        return Ok(
            (*items.select_nth_unstable_by(position as usize, |a, b| a.key_order(b)).1).clone()
        );
    }
    let (_, &mut below, higher) = numbers.select_nth_unstable_by(position as usize, f64::total_cmp);
    let above = higher.iter().copied().fold(f64::INFINITY, f64::min);
    let is_exact = position.fract() == 0.0 || below == above;
    Ok(if is_exact { below } else { blend(below, above, position.fract()) }.into())
}

fn histogram(_: &mut Context, args: &mut [Value]) -> Outcome {
    let numbers = args[0].list()?.iter().map(Value::finite).collect::<Outcome<Vec<_>>>()?;
    let bins = args[1].positive_size()?;
    check_items(bins)?;
    // Halves have a difference that cannot overflow.
    let halves = || numbers.iter().map(|number| number / 2.0);
    let least = halves().fold(f64::INFINITY, f64::min);
    let width = (halves().fold(least, f64::max) - least) / bins as f64;
    let mut counts = vec![0_usize; bins];
    for half in halves() {
        let bin = if width > 0.0 { ((half - least) / width) as usize } else { 0 };
        counts[bin.min(bins - 1)] += 1;
    }
    Ok(counts.into_iter().collect())
}
