//! Items and parts of a list, or of a text as a list of characters.

use std::ops::Range;

use super::maps::{exact_key, lookup};
use super::text::{position, text_or_digits};
use crate::builtins::argument::empty_list;
use crate::builtins::row::{fast, native, open, reserved, script};
use crate::builtins::running::{start_count, start_list};
use crate::builtins::{Builtin, Context, Form, Intrinsic, Law, Native, Shortcut, Trait};
use crate::runtime::Fault;
use crate::value::{Equality, Outcome, Value, View};

pub static ROWS: &[Builtin] = &[
    reserved("len", &length_forms(Intrinsic::Len, length_in_bytes))
        .aliases(&["length"])
        .laws(&[Law::IGNORES_ITEMS, Law::IGNORES_VALUES, Law::Accumulates(start_count)])
        .doc("The number of items of a list, entries of a map, or UTF-8 bytes of a text.")
        .example(r#"[(len [7 8 9]) (len "né")]"#, "[3, 3]"),
    script("len", &length_forms(Intrinsic::CharLen, length_in_characters))
        .aliases(&["length"])
        .laws(&[Law::IGNORES_ITEMS, Law::IGNORES_VALUES, Law::Accumulates(start_count)])
        .doc("The number of items, entries or characters.")
        .example(r#"len "né""#, "2"),
    reserved("hd", &[native("coll:L a>a", head), native("coll:t>t", head)])
        .aliases(&["head"])
        .laws(&[Law::PICKS_ITEM])
        .doc("The first item or character; an error if there is none.")
        .example("hd [7 8 9]", "7"),
    reserved("tl", &[native("coll:L a>L a", tail), native("coll:t>t", tail)])
        .aliases(&["tail"])
        .laws(&[Law::KEEPS_ITEMS])
        .doc("All but the first item or character; an error if there is none.")
        .example("tl [7 8 9]", "[8, 9]"),
    reserved(
        "at",
        &[fast("coll:L a idx:n>a", Intrinsic::At, at), fast("coll:t idx:n>t", Intrinsic::At, at)],
    )
    .laws(&[Law::PICKS_ITEM])
    .doc("The item or character at an index from 0, which is floored; -1 is the last.")
    .example("at [7 8 9] -1", "9"),
    open("lget-or", &[native("list:L a idx:n default:a>a", item_or_default)])
        .traits(&[Trait::OneTypePerLetter])
        .doc("The item that `at` gives, or `default` if the index is out of range.")
        .example("lget-or [7 8 9] 5 0", "0"),
    reserved("lst", &[fast("list:L a idx:n val:a>L a", Intrinsic::SetItem, set_item)])
        .aliases(&["lset"])
        .doc("The list with the item at an index from 0 replaced.")
        .example("lst [7 8 9] 1 0", "[7, 0, 9]"),
    reserved(
        "slc",
        &[native("coll:L a start:n end:n>L a", slice), native("coll:t start:n end:n>t", slice)],
    )
    .aliases(&["slice"])
    .traits(&[Trait::Published(slice_through_last)])
    .laws(&[Law::KEEPS_ITEMS])
    .doc("The part from `start` up to `end`. Bounds are clamped; negative ones count from the end.")
    .example(r#"slc "planet" 1 -1"#, "lane"),
    reserved("take", &[native("n:n coll:L a>L a", take), native("n:n coll:t>t", take)])
        .laws(&[Law::KEEPS_ITEMS, Law::TakesFirst, Law::Accumulates(start_list)])
        .doc("The first `n` items or characters; if `n` is negative, all but the last `-n`.")
        .example("take 2 [7 8 9]", "[7, 8]"),
    reserved("drop", &[native("n:n coll:L a>L a", skip), native("n:n coll:t>t", skip)])
        .laws(&[Law::KEEPS_ITEMS, Law::SkipsFirst])
        .doc("All but the first `n` items or characters; if `n` is negative, the last `-n`.")
        .example("drop 2 [7 8 9]", "[9]"),
    reserved("rev", &[native("coll:L a>L a", reverse), native("coll:t>t", reverse)])
        .aliases(&["reverse"])
        .laws(&[Law::KEEPS_ITEMS, Law::Reverses])
        .doc("The items or characters from last to first.")
        .example("rev [7 8 9]", "[9, 8, 7]"),
    reserved("has", &[native("coll:L _ item:_>b", contains), native("coll:t item:t>b", contains)])
        .aliases(&["contains"])
        .traits(&[Trait::FindsItem])
        .doc("Whether a list has an equal item, or a text has this part.")
        .example(r#"has "planet" "lane""#, "true"),
    script(
        "has",
        &[
            native("coll:L _ item:_>b", holds),
            native("coll:t item:_>b", holds),
            native("coll:M _ _ item:_>b", holds),
        ],
    )
    .aliases(&["contains"])
    .laws(&[Law::IGNORES_VALUES])
    .traits(&[Trait::FindsItem])
    .shortcut(Shortcut::HasKey)
    .doc("Whether a list has the item, a text the part, or a map or record the key.")
    .example(r#"has{a:1}"a""#, "true"),
    open("index", &[native("coll:L _ item:_>O n", index), native("coll:t item:_>O n", index)])
        .doc("The position of the first equal item of a list, or of a part of a text; or nil.")
        .example("index [7 8 9] 9", "2"),
];

const fn length_forms(intrinsic: Intrinsic, run: Native) -> [Form; 3] {
    [
        fast("coll:L _>n", intrinsic, run),
        fast("coll:t>n", intrinsic, run),
        fast("coll:M _ _>n", intrinsic, run),
    ]
}

fn length_in_bytes(context: &mut Context, args: &mut [Value]) -> Outcome {
    match args[0].as_text() {
        Some(text) => Ok(text.len().into()),
        None => length_in_characters(context, args),
    }
}

fn length_in_characters(_: &mut Context, args: &mut [Value]) -> Outcome {
    match args[0].view() {
        View::List(items) => Ok(items.len().into()),
        View::Text(_) => Ok(args[0].char_count().into()),
        View::Map(map) => Ok(map.len().into()),
        View::Record(record) => Ok(record.values.len().into()),
        _ => Err(Fault::expected("a list, a map or text", &args[0])),
    }
}

pub fn not_a_sequence(value: &Value) -> Fault {
    Fault::expected("a list or text", value)
}

/// How many items or characters there are.
fn length(sequence: &Value) -> Outcome<usize> {
    match sequence.as_list() {
        Some(items) => Ok(items.len()),
        None if sequence.is_text() => Ok(sequence.char_count()),
        None => Err(not_a_sequence(sequence)),
    }
}

fn filled_length(sequence: &Value) -> Outcome<usize> {
    match length(sequence)? {
        0 if sequence.is_text() => Err(Fault::argument("the text is empty")),
        0 => Err(empty_list()),
        len => Ok(len),
    }
}

/// `index` is below the length.
fn item(sequence: &Value, index: usize) -> Value {
    match sequence.as_list() {
        Some(items) => items[index].clone(),
        None => sequence.subtext(index..index + 1),
    }
}

/// `range` is within the length.
fn part(sequence: &mut Value, range: Range<usize>) -> Value {
    if sequence.is_text() { sequence.subtext(range) } else { sequence.take().sublist(range) }
}

fn head(_: &mut Context, args: &mut [Value]) -> Outcome {
    filled_length(&args[0]).map(|_| item(&args[0], 0))
}

fn tail(_: &mut Context, args: &mut [Value]) -> Outcome {
    filled_length(&args[0]).map(|len| part(&mut args[0], 1..len))
}

/// Where an index points among `len` items: it is floored, and counts from the end if negative.
fn place(index: &Value, len: usize) -> Outcome<Option<usize>> {
    let floored = index.number()?.floor();
    if floored.is_nan() {
        return Err(Fault::expected("an index", index));
    }
    let place = if floored < 0.0 { floored + len as f64 } else { floored };
    Ok((0.0..len as f64).contains(&place).then_some(place as usize))
}

fn out_of_range(index: &Value, len: usize) -> Fault {
    Fault::argument(format!("index {} is out of range for length {len}", index.quoted()))
}

fn at(_: &mut Context, args: &mut [Value]) -> Outcome {
    let len = length(&args[0])?;
    let place = place(&args[1], len)?.ok_or_else(|| out_of_range(&args[1], len))?;
    Ok(item(&args[0], place))
}

fn item_or_default(_: &mut Context, args: &mut [Value]) -> Outcome {
    let items = args[0].list()?;
    Ok(place(&args[1], items.len())?.map_or(&args[2], |place| &items[place]).clone())
}

fn set_item(_: &mut Context, args: &mut [Value]) -> Outcome {
    let (len, index) = (args[0].list()?.len(), args[1].size()?);
    let mut list = args[0].take();
    let slot = list.list_mut().and_then(|list| list.items_mut().get_mut(index));
    *slot.ok_or_else(|| out_of_range(&args[1], len))? = args[2].take();
    Ok(list)
}

/// A bound of a part, which counts from the end if it is negative and is cut to fit.
fn bound(bound: &Value, len: usize) -> Outcome<usize> {
    let whole = bound.whole()?;
    let distance = len.min(whole.unsigned_abs() as usize);
    Ok(if whole < 0 { len - distance } else { distance })
}

fn slice(_: &mut Context, args: &mut [Value]) -> Outcome {
    let len = length(&args[0])?;
    let (start, end) = (bound(&args[1], len)?, bound(&args[2], len)?);
    Ok(part(&mut args[0], start..end.max(start)))
}

/// As `slice`, but from a start that is not negative, an end of -1 is the end itself.
fn slice_through_last(context: &mut Context, args: &mut [Value]) -> Outcome {
    if args[2].as_number() == Some(-1.0) && args[1].as_number().is_some_and(|start| start >= 0.0) {
        args[2] = length(&args[0])?.into();
    }
    slice(context, args)
}

fn take(_: &mut Context, args: &mut [Value]) -> Outcome {
    let end = bound(&args[0], length(&args[1])?)?;
    Ok(part(&mut args[1], 0..end))
}

fn skip(_: &mut Context, args: &mut [Value]) -> Outcome {
    let len = length(&args[1])?;
    let start = bound(&args[0], len)?;
    Ok(part(&mut args[1], start..len))
}

fn reverse(_: &mut Context, args: &mut [Value]) -> Outcome {
    if let Some(list) = args[0].list_mut() {
        list.items_mut().reverse();
        return Ok(args[0].take());
    }
    let text = args[0].as_text().ok_or_else(|| not_a_sequence(&args[0]))?;
    Ok(text.chars().rev().collect::<String>().into())
}

fn contains(_: &mut Context, args: &mut [Value]) -> Outcome {
    match args[0].view() {
        View::List(items) => Ok(items.contains(&args[1]).into()),
        View::Text(text) => Ok(text.contains(args[1].text()?).into()),
        View::Map(_) => Err(not_a_sequence(&args[0]).suggest("`mhas` looks for a map's key")),
        _ => Err(not_a_sequence(&args[0])),
    }
}

fn holds(context: &mut Context, args: &mut [Value]) -> Outcome {
    let found = match args[0].view() {
        View::Map(_) | View::Record(_) => lookup(args, exact_key)?.is_some(),
        View::Text(text) => text.contains(&*text_or_digits(&args[1])?),
        _ => !index(context, args)?.is_nil(),
    };
    Ok(found.into())
}

fn index(_: &mut Context, args: &mut [Value]) -> Outcome {
    let found = match args[0].view() {
        View::List(items) => items.iter().position(|item| item.equals(&args[1], Equality::Loose)),
        View::Text(text) => position(text, &text_or_digits(&args[1])?),
        _ => return Err(not_a_sequence(&args[0])),
    };
    Ok(found.into())
}
