//! Sorting, and finding the least and the greatest.

use std::cmp::Ordering;
use std::hint::black_box;
use std::time::{Duration, Instant};

use super::lists::not_a_sequence;
use super::ranking::{sort_by_parts, start_top};
use crate::builtins::argument::empty_list;
use crate::builtins::row::{fast, keyed, native, open, reserved, script};
use crate::builtins::running::{Running, whole_key};
use crate::builtins::{Builtin, Context, Form, Intrinsic, Law, Trait};
use crate::runtime::sorting::{sort_by, sort_costly_by, sort_unstable_by};
use crate::runtime::{Budget, Fault, check_size, checkpoint};
use crate::value::{Outcome, Value};

/// The direction of a sort, as a parameter of the functions below: `UP` puts the least first.
pub const UP: bool = false;
const DOWN: bool = true;

const OF_NUMBERS: &str = "list:L n>n";

pub static ROWS: &[Builtin] = &[
    reserved("srt", &sort_forms_with_context::<UP>())
        .aliases(&["sort"])
        .traits(&[Trait::Orders])
        .laws(&[Law::KEEPS_ITEMS, sorts::<UP>()])
        .doc("Sorts from the least, stably, by the items or by the keys that `f` gives; NaN goes last.")
        .example("srt abs [3 -4 1]", "[1, 3, -4]"),
    script("sort", &sort_forms::<UP>())
        .aliases(&["srt"])
        .traits(&[Trait::Orders])
        .laws(&[Law::KEEPS_ITEMS, sorts::<UP>()])
        .doc("Sorts from the least, stably. A list as the key sorts by several things.")
        .example(r#"sort{[len _,_]}["bb","c","a"]"#, "[a, c, bb]"),
    reserved("rsrt", &sort_forms_with_context::<DOWN>())
        .traits(&[Trait::Orders])
        .laws(&[Law::KEEPS_ITEMS, sorts::<DOWN>()])
        .doc("Sorts as `srt` does, but from the greatest.")
        .example("rsrt [3 -4 1]", "[3, 1, -4]"),
    open("rsort", &sort_forms::<DOWN>())
        .traits(&[Trait::Orders])
        .laws(&[Law::KEEPS_ITEMS, sorts::<DOWN>()])
        .doc("Sorts from the greatest, stably, by the items or by the keys that `f` gives.")
        .example(r#"rsort "bca""#, "cba"),
    script("rsrt", &sort_forms::<DOWN>())
        .traits(&[Trait::Orders])
        .laws(&[Law::KEEPS_ITEMS, sorts::<DOWN>()])
        .doc("The same as `rsort`.")
        .example("rsrt{_%3}[1,2,3]", "[2, 1, 3]"),
    open("argsort", &[native("list:L n>L n", sorted_indices)])
        .doc("The indices of the numbers, in the order in which they sort.")
        .example("argsort [30 10 20]", "[1, 2, 0]"),
    reserved(
        "min",
        &[
            native(OF_NUMBERS, extreme_number::<UP>),
            fast("a:n b:n>n", Intrinsic::Min, extreme_of_two_numbers::<UP>),
        ],
    )
    .traits(&[Trait::Orders])
    .doc("The least of a list of numbers, or the lesser of two.")
    .example("min [4 2 9]", "2"),
    script("min", &extreme_forms::<UP>(Intrinsic::Min))
        .traits(&[Trait::Orders])
        .laws(&[Law::PICKS_ITEM, Law::Accumulates(|_, _| Extreme::<UP>(None).start())])
        .doc("The least item, or the first with the least key, or the lesser of two ordered values.")
        .example(r#"min{len _}["ccc","a","b"]"#, "a"),
    reserved(
        "max",
        &[
            native(OF_NUMBERS, extreme_number::<DOWN>),
            fast("a:n b:n>n", Intrinsic::Max, extreme_of_two_numbers::<DOWN>),
        ],
    )
    .traits(&[Trait::Orders])
    .doc("The greatest of a list of numbers, or the greater of two.")
    .example("max 4 9", "9"),
    script("max", &extreme_forms::<DOWN>(Intrinsic::Max))
        .traits(&[Trait::Orders])
        .laws(&[Law::PICKS_ITEM, Law::Accumulates(|_, _| Extreme::<DOWN>(None).start())])
        .doc("The greatest item, or the first with the greatest key, or the greater of two.")
        .example(r#"max["pear","fig"]"#, "pear"),
    open("argmin", &[native(OF_NUMBERS, extreme_index::<UP>)])
        .doc("The index of the first least number; NaN if there is a NaN.")
        .example("argmin [4 2 9]", "1"),
    open("argmax", &[native(OF_NUMBERS, extreme_index::<DOWN>)])
        .doc("The index of the first greatest number; NaN if there is a NaN.")
        .example("argmax [4 2 9]", "2"),
    open("bisect", &[native("list:L n value:n>n", |_, args| rank(args[0].list()?, &args[1]))])
        .doc("How many numbers of a sorted list are below the value.")
        .example("bisect [10 20 30] 25", "2"),
    open("searchsorted", &[native("list:L n values:L n>L n", ranks)])
        .doc("What `bisect` gives for each of the values.")
        .example("searchsorted [10 20 30] [10 99]", "[0, 3]"),
];

const fn sorts<const DESCENDING: bool>() -> Law {
    Law::Sorts { top: start_top::<DESCENDING>, by_parts: sort_by_parts::<DESCENDING> }
}

const fn sort_forms<const DESCENDING: bool>() -> [Form; 3] {
    [
        native("list:L a>L a", sort::<DESCENDING>),
        native("text:t>t", sort::<DESCENDING>),
        keyed("f:F a _ list:L a>L a", |_, args| sort_by_keys::<DESCENDING>(args)),
    ]
}

const fn sort_forms_with_context<const DESCENDING: bool>() -> [Form; 4] {
    let [list, text, by_key] = sort_forms::<DESCENDING>();
    let by_key_and_context =
        keyed("f:F a x _ ctx:x list:L a>L a", |_, args| sort_by_keys::<DESCENDING>(&mut args[1..]));
    [list, text, by_key, by_key_and_context]
}

const fn extreme_forms<const DESCENDING: bool>(intrinsic: Intrinsic) -> [Form; 3] {
    [
        native("list:L a>a", |_, args| extreme_item::<DESCENDING>(&args[0], &args[0])),
        keyed("f:F a _ list:L a>a", |_, args| extreme_item::<DESCENDING>(&args[0], &args[1])),
        fast("a:a b:a>a", intrinsic, extreme_of_two::<DESCENDING>),
    ]
}

pub fn directed<const DESCENDING: bool>(order: Ordering) -> Ordering {
    if DESCENDING { order.reverse() } else { order }
}

pub fn compare(a: &Value, b: &Value) -> Outcome<Ordering> {
    a.order(b).ok_or_else(|| {
        Fault::argument(format!("cannot order {} and {}", a.describe(), b.describe()))
            .blaming([a, b])
            .suggest("compare numbers, texts, bools or lists, all of one kind")
    })
}

pub fn is_unboxed_number(value: &Value) -> bool {
    value.as_unboxed_number().is_some()
}

/// An integer that sorts as the number should, with NaN last in either direction.
pub fn number_code<const DESCENDING: bool>(number: f64) -> u64 {
    let number = if DESCENDING { -number } else { number };
    // Adding zero turns -0 into 0.
    let bits = (number + 0.0).to_bits();
    let code = if bits >> 63 == 0 { bits | 1 << 63 } else { !bits };
    if number.is_nan() { u64::MAX } else { code }
}

/// An integer that sorts as the first eight bytes of the text should.
fn text_code<const DESCENDING: bool>(text: &Value) -> u64 {
    let bytes = text.as_text().unwrap_or_default().bytes().chain(std::iter::repeat(0));
    let code = bytes.take(8).fold(0, |code, byte| code << 8 | u64::from(byte));
    if DESCENDING { !code } else { code }
}

/// The indices of the keys in sorted order, equal keys keeping theirs. Most comparisons are of integer
/// codes that lie side by side, and never reach the keys.
pub fn sorted_order<const DESCENDING: bool>(keys: &[Value]) -> Outcome<Vec<usize>> {
    check_size(keys.len(), size_of::<(u64, usize)>())?;
    let coded = |code: fn(&Value) -> u64| keys.iter().map(code).zip(0..).collect::<Vec<_>>();
    let indices = |entries: Vec<(u64, usize)>| entries.into_iter().map(|entry| entry.1).collect();
    if keys.iter().all(is_unboxed_number) {
        let mut entries = coded(|key| number_code::<DESCENDING>(key.as_float()));
        let whole = |&(code, index): &(u64, usize)| u128::from(code) << 64 | index as u128;
        sort_unstable_by(&mut entries, |a, b| whole(a).cmp(&whole(b)));
        return checkpoint().map(|()| indices(entries));
    }
    let all_text = keys.iter().all(Value::is_text);
    let mut entries = match keys.iter().all(Value::is_number) {
        true => coded(|key| number_code::<DESCENDING>(key.as_number().unwrap_or_default())),
        false => coded(text_code::<DESCENDING>),
    };
    // A sort needs a total order, so keys that cannot be compared are looked for afterwards.
    let by_key = |&(a_code, a): &(u64, usize), &(b_code, b): &(u64, usize)| {
        a_code.cmp(&b_code).then_with(|| directed::<DESCENDING>(keys[a].key_order(&keys[b])))
    };
    sort_by_values(&mut entries, keys, by_key)?;
    let order: Vec<usize> = indices(entries);
    if !all_text {
        compare(&keys[0], keys.get(1).unwrap_or(&keys[0]))?;
        order.windows(2).try_for_each(|two| compare(&keys[two[0]], &keys[two[1]]).map(drop))?;
    }
    Ok(order)
}

/// A stable sort that compares `keys`. A comparison cannot be stopped, so it starts only on keys that
/// there was time to read through.
pub fn sort_by_values<T>(
    items: &mut [T],
    keys: &[Value],
    order: impl Fn(&T, &T) -> Ordering,
) -> Outcome<()> {
    let are_slow_to_read = || {
        let started = Instant::now();
        black_box(keys.iter().map(Value::content_hash).max());
        checkpoint().map(|()| started.elapsed() > Duration::from_millis(20))
    };
    match Budget::is_in_force() && are_slow_to_read()? {
        true => sort_costly_by(items, order),
        false => sort_by(items, order),
    }
    checkpoint()
}

pub fn reordered(list: &mut Value, order: &[usize]) -> Outcome {
    let mut items = list.take_items()?;
    Ok(order.iter().filter_map(|&index| items.get_mut(index).map(Value::take)).collect())
}

fn sort<const DESCENDING: bool>(_: &mut Context, args: &mut [Value]) -> Outcome {
    let sequence = &mut args[0];
    if let Some(text) = sequence.as_text() {
        check_size(sequence.char_count(), size_of::<char>())?;
        let mut characters: Vec<char> = text.chars().collect();
        sort_unstable_by(&mut characters, |a, b| directed::<DESCENDING>(a.cmp(b)));
        return checkpoint().map(|()| String::from_iter(characters).into());
    }
    let items = sequence.as_list().ok_or_else(|| not_a_sequence(sequence))?;
    if items.iter().all(is_unboxed_number) {
        let mut numbers = sequence.take_items()?;
        let code = |number: &Value| number_code::<DESCENDING>(number.as_float());
        sort_unstable_by(&mut numbers, |a, b| code(a).cmp(&code(b)));
        return checkpoint().map(|()| numbers.into());
    }
    let order = sorted_order::<DESCENDING>(items)?;
    reordered(sequence, &order)
}

fn sort_by_keys<const DESCENDING: bool>(args: &mut [Value]) -> Outcome {
    let order = sorted_order::<DESCENDING>(args[1].list()?)?;
    reordered(&mut args[0], &order)
}

fn number_items(list: &Value) -> Outcome<&[Value]> {
    let items = list.list()?;
    items.iter().try_for_each(|item| item.number().map(drop))?;
    Ok(items)
}

fn sorted_indices(_: &mut Context, args: &mut [Value]) -> Outcome {
    sorted_order::<UP>(number_items(&args[0])?).map(Value::from_iter)
}

fn is_nan(value: &Value) -> bool {
    value.as_number().is_some_and(f64::is_nan)
}

/// The index of the key that would sort first, except that a NaN beats everything.
fn first_in_order<const DESCENDING: bool>(keys: &[Value]) -> Outcome<usize> {
    let first = (0, keys.first().ok_or_else(empty_list)?);
    let best = keys.iter().enumerate().try_fold(first, |best, (index, key)| {
        if key.is_heap() {
            checkpoint()?;
        }
        Ok(if beats::<DESCENDING>(key, best.1)? { (index, key) } else { best })
    });
    best.map(|(index, _)| index)
}

#[inline]
fn beats<const DESCENDING: bool>(key: &Value, best: &Value) -> Outcome<bool> {
    if let Some(order) = key.as_float().partial_cmp(&best.as_float()) {
        return Ok(directed::<DESCENDING>(order).is_lt());
    }
    let is_ahead = directed::<DESCENDING>(compare(key, best)?).is_lt();
    Ok(!is_nan(best) && (is_ahead || is_nan(key)))
}

/// The best key so far, and its item.
#[derive(Clone)]
struct Extreme<const DESCENDING: bool>(Option<(Value, Value)>);

impl<const DESCENDING: bool> Running for Extreme<DESCENDING> {
    fn add(&mut self, item: &Value, key: &[Value]) -> Outcome<()> {
        let key = whole_key(key);
        let best = self.0.get_or_insert_with(|| (key.clone(), item.clone()));
        if beats::<DESCENDING>(&key, &best.0)? {
            *best = (key, item.clone());
        }
        Ok(())
    }

    fn finish(self) -> Outcome {
        self.0.map(|(_, item)| item).ok_or_else(empty_list)
    }
}

fn extreme_item<const DESCENDING: bool>(list: &Value, keys: &Value) -> Outcome {
    let index = first_in_order::<DESCENDING>(keys.list()?)?;
    Ok(list.list()?.get(index).cloned().into())
}

fn extreme_number<const DESCENDING: bool>(_: &mut Context, args: &mut [Value]) -> Outcome {
    number_items(&args[0])?;
    extreme_item::<DESCENDING>(&args[0], &args[0])
}

fn extreme_index<const DESCENDING: bool>(_: &mut Context, args: &mut [Value]) -> Outcome {
    let numbers = number_items(&args[0])?;
    let index = first_in_order::<DESCENDING>(numbers)?;
    Ok(if is_nan(&numbers[index]) { f64::NAN.into() } else { index.into() })
}

/// Between two values a NaN loses.
fn extreme_of_two<const DESCENDING: bool>(_: &mut Context, args: &mut [Value]) -> Outcome {
    let is_behind = directed::<DESCENDING>(compare(&args[0], &args[1])?).is_gt();
    let second_wins = !is_nan(&args[1]) && (is_behind || is_nan(&args[0]));
    Ok(args[usize::from(second_wins)].take())
}

fn extreme_of_two_numbers<const DESCENDING: bool>(
    context: &mut Context,
    args: &mut [Value],
) -> Outcome {
    let (a, b) = (args[0].number()?, args[1].number()?);
    if args.iter().any(Value::is_heap) {
        return extreme_of_two::<DESCENDING>(context, args);
    }
    Ok(if DESCENDING { a.max(b) } else { a.min(b) }.into())
}

/// Only the items that the search meets are checked, which keeps it logarithmic.
fn rank(sorted: &[Value], value: &Value) -> Outcome {
    let (nearest, mut checked) = (value.number()?, Ok(()));
    let below = sorted.partition_point(|item| {
        item.number().map_err(|fault| checked = Err(fault)).is_ok()
            && item.number_order(value).is_some_and(Ordering::is_lt)
    });
    checked.map(|()| if nearest.is_nan() { nearest.into() } else { below.into() })
}

fn ranks(_: &mut Context, args: &mut [Value]) -> Outcome {
    let sorted = args[0].list()?;
    args[1].list()?.iter().map(|value| rank(sorted, value)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn codes_sort_as_their_values_do() {
        let numbers = [2.0, -0.0, f64::INFINITY, 0.0, -1e-300, -7.0, 2.0, f64::NEG_INFINITY];
        let texts = ["eight by", "", "eight bytes", "é", "a\0", "eight bye", "a", "", "z"];
        for keys in [numbers.map(Value::from).to_vec(), texts.map(Value::from).to_vec()] {
            let mut plain: Vec<usize> = (0..keys.len()).collect();
            plain.sort_by(|&a, &b| keys[a].key_order(&keys[b]));
            assert_eq!(sorted_order::<UP>(&keys).unwrap(), plain);
            plain.sort_by(|&a, &b| keys[b].key_order(&keys[a]));
            assert_eq!(sorted_order::<DOWN>(&keys).unwrap(), plain);
        }
    }

    #[test]
    fn lists_that_cannot_be_compared_are_refused_wherever_they_are() {
        let mut keys: Vec<Value> = (0..50_usize).map(|n| Value::from_iter([n % 7, n])).collect();
        keys[31] = vec![3_usize.into(), "x".into()].into();
        assert!(sorted_order::<UP>(&keys).is_err());
    }
}
