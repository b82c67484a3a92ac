//! Text. Positions and widths count characters.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::ptr;

use super::bounded::{append, append_copies, list_of, text_of};
use super::reshaping::{items_or_self, pair};
use crate::builtins::row::{fast, native, open, reserved, script};
use crate::builtins::{Builtin, Context, Form, Intrinsic, Law, Trait};
use crate::runtime::{Fault, checkpoint};
use crate::value::{Outcome, Value};

const CHANGE: &str = "text:t>t";
const STRIP: &str = "text:t chars:t>t";
const SPLIT: &str = "text:t sep:t>L t";
const PAD: &str = "s:t width:n>t";
const PAD_WITH: &str = "s:t width:n fill:t>t";

const UPPER: &[Form] = &[native(CHANGE, |_, args| text_of(args[0].text()?.to_uppercase()))];
const LOWER: &[Form] = &[native(CHANGE, |_, args| text_of(args[0].text()?.to_lowercase()))];
const JOIN: &[Form] = &[native("a:L _ b:t>t", join)];

pub static ROWS: &[Builtin] = &[
    reserved("trm", &[native(CHANGE, trim)])
        .long_forms(&[native(STRIP, |_, args| strip(args, |text, it| text.trim_matches(it)))])
        .aliases(&["trim"])
        .doc("The text without white space, or any of `chars`, at either end.")
        .example(r#"trm "  a b \n""#, "a b"),
    open("ltrim", &[native(CHANGE, |_, args| Ok(args[0].text()?.trim_start().into()))])
        .long_forms(&[native(STRIP, |_, args| strip(args, |text, it| text.trim_start_matches(it)))])
        .doc("The text without white space, or any of `chars`, at its start.")
        .example(r#"ltrim("007","0")"#, "7"),
    open("rtrim", &[native(CHANGE, |_, args| Ok(args[0].text()?.trim_end().into()))])
        .long_forms(&[native(STRIP, |_, args| strip(args, |text, it| text.trim_end_matches(it)))])
        .doc("The text without white space, or any of `chars`, at its end.")
        .example(r#"rtrim("a/b//","/")"#, "a/b"),
    reserved("upr", UPPER).traits(&[Trait::FoldsCase]).doc("The text in upper case.").example(r#"upr "née""#, "NÉE"),
    open("upper", UPPER).traits(&[Trait::FoldsCase]).doc("The same as `upr`.").example(r#"upper "ok""#, "OK"),
    reserved("lwr", LOWER).traits(&[Trait::FoldsCase]).doc("The text in lower case.").example(r#"lwr "NÉE""#, "née"),
    open("lower", LOWER).traits(&[Trait::FoldsCase]).doc("The same as `lwr`.").example(r#"lower "OK""#, "ok"),
    reserved("cap", &[native(CHANGE, capitalise)])
        .doc("The text with its first character in upper case.")
        .example(r#"cap "old town""#, "Old town"),
    reserved("spl", &[native(SPLIT, split)])
        .aliases(&["split"])
        .laws(&[Law::Splits(piece)])
        .doc("The pieces between the separators, empty ones too.")
        .example(r#"spl "a-b-c" "-""#, "[a, b, c]"),
    script("split", &[native(SPLIT, split_or_characters)])
        .aliases(&["spl"])
        .laws(&[Law::Splits(piece)])
        .doc("The pieces between the separators; the characters if the separator is empty.")
        .example(r#"split "abc" """#, "[a, b, c]"),
    open("cut", &[native(SPLIT, cut)])
        .doc("What is before the first separator and what is after it, which is empty if there is none.")
        .example(r#"cut "k=a=b" "=""#, "[k, a=b]"),
    open("splitlines", &[native("text:t>L t", |_, args| list_of(args[0].text()?.lines()))])
        .doc("The lines of a text, without their ends.")
        .example(r#"splitlines "a\r\nb\n""#, "[a, b]"),
    open("words", &[native("text:t>L t", |_, args| list_of(args[0].text()?.split_whitespace()))])
        .laws(&[Law::Splits(word)])
        .doc("The pieces between runs of white space.")
        .example(r#"words " to  be\n""#, "[to, be]"),
    reserved("chars", &[native("text:t>L t", characters)])
        .doc("The characters, each as a text.")
        .example(r#"chars "añb""#, "[a, ñ, b]"),
    reserved("cat", &[native("a:L t b:t>t", join_texts)])
        .aliases(&["concat"])
        .doc("The texts of list `a` with `b` between them.")
        .example(r#"cat ["x" "y"] "+""#, "x+y"),
    open("join", JOIN)
        .doc("The items of list `a` as they print, with `b` between them.")
        .example(r#"join [1 "x" true] "/""#, "1/x/true"),
    script("cat", JOIN)
        .aliases(&["concat"])
        .doc("The same as `join`.")
        .example(r#"cat[1,2]"-""#, "1-2"),
    open("replace", &[native("text:t old:t new:t>t", |_, args| replace(args, usize::MAX))])
        .long_forms(&[native("text:t old:t new:t most:n>t", |_, args| replace(args, args[3].size()?))])
        .doc("The text with every `old`, or the first `most`, changed to `new`; neither is a pattern.")
        .example(r#"replace "1.2.3" "." "-""#, "1-2-3"),
    open("starts", &[native("text:t prefix:t>b", starts), native("text:t prefix:L t>b", starts)])
        .doc("Whether the text begins with `prefix`, or with one of a list.")
        .example(r#"starts "report.csv" "rep""#, "true"),
    open("ends", &[native("text:t suffix:t>b", ends), native("text:t suffix:L t>b", ends)])
        .doc("Whether the text ends with `suffix`, or with one of a list.")
        .example(r#"ends "report.csv" ".tsv""#, "false"),
    open("idxof", &[native("text:t sub:t>O n", find)])
        .traits(&[Trait::UnwrapsAnywhere])
        .doc("The position of the first `sub` in the text, or nil.")
        .example(r#"idxof "banana" "na""#, "2"),
    reserved("padl", &[native(PAD, pad_left), native(PAD_WITH, pad_left)])
        .doc("The text widened on the left, with spaces or one `fill` character.")
        .example(r#"padl "7" 3 "0""#, "007"),
    reserved("padr", &[native(PAD, pad_right), native(PAD_WITH, pad_right)])
        .doc("The text widened on the right, with spaces or one `fill` character.")
        .example(r#"padr "ab" 4 ".""#, "ab.."),
    reserved("ord", &[fast("text:t>n", Intrinsic::Ord, code_point)])
        .doc("The code point of the first character.")
        .example(r#"ord "a""#, "97"),
    reserved("chr", &[native("code:n>t", character)])
        .doc("The character with this code point.")
        .example("chr 8364", "€"),
];

fn trim(_: &mut Context, args: &mut [Value]) -> Outcome {
    let text = args[0].text()?;
    let trimmed = text.trim();
    Ok(if trimmed.len() == text.len() { args[0].take() } else { trimmed.into() })
}

fn strip(args: &[Value], trim: for<'a> fn(&'a str, &dyn Fn(char) -> bool) -> &'a str) -> Outcome {
    let mut characters = BTreeSet::new();
    characters.extend(args[1].text()?.chars());
    Ok(trim(args[0].text()?, &|it| characters.contains(&it)).into())
}

fn cut(_: &mut Context, args: &mut [Value]) -> Outcome {
    let text = args[0].text()?;
    let (before, after) = text.split_once(args[1].text()?).unwrap_or((text, ""));
    Ok(pair(before, after))
}

fn capitalise(_: &mut Context, args: &mut [Value]) -> Outcome {
    let text = args[0].text()?;
    let (first, rest) = text.split_at(text.ceil_char_boundary(1));
    text_of(first.to_uppercase() + rest)
}

fn split(_: &mut Context, args: &mut [Value]) -> Outcome {
    let (text, separator) = (args[0].text()?, args[1].text()?);
    let &[byte] = separator.as_bytes() else { return list_of(text.split(separator)) };
    let (mut ends, mut start) = (memchr::memchr_iter(byte, text.as_bytes()), 0);
    let pieces = (0..ends.clone().count() + 1).map(|_| {
        let end = ends.next().unwrap_or(text.len());
        &text[std::mem::replace(&mut start, end + 1)..end]
    });
    list_of(pieces)
}

/// The item at an index, which counts from the end if it is negative.
#[inline]
fn nth<T>(mut items: impl DoubleEndedIterator<Item = T>, index: &Value) -> Option<T> {
    match index.as_natural() {
        Some(index) => items.nth(index as usize),
        None => items.nth_back(usize::try_from(!index.whole().ok()?).ok()?),
    }
}

fn piece(_: &mut Context, args: &mut [Value]) -> Outcome {
    let [Some(text), Some(separator)] = [args[0].as_text(), args[1].as_text()] else {
        return Ok(Value::NIL);
    };
    Ok(match (separator.as_bytes(), args[2].as_natural()) {
        ([], _) => None,
        (&[byte], _) => {
            nth(text.as_bytes().split(|it| *it == byte), &args[2]).map(|it| within(text, it))
        }
        (_, index) => index.and_then(|index| text.split(separator).nth(index as usize)),
    }
    .into())
}

fn word(_: &mut Context, args: &mut [Value]) -> Outcome {
    let Some(text) = args[0].as_text() else { return Ok(Value::NIL) };
    if !text.is_ascii() {
        return Ok(nth(text.split_whitespace(), &args[1]).into());
    }
    let pieces = text.as_bytes().split(|byte| matches!(byte, b' ' | b'\t'..=b'\r'));
    Ok(nth(pieces.filter(|it| !it.is_empty()), &args[1]).map(|it| within(text, it)).into())
}

/// The part of a text that is these bytes of it.
#[inline]
fn within<'a>(text: &'a str, part: &[u8]) -> &'a str {
    &text[part.as_ptr().addr() - text.as_ptr().addr()..][..part.len()]
}

fn split_or_characters(context: &mut Context, args: &mut [Value]) -> Outcome {
    if args[1].text()?.is_empty() { characters(context, args) } else { split(context, args) }
}

/// A loop may well ask for the characters of one long text on each turn, so the second asking is kept.
fn characters(context: &mut Context, args: &mut [Value]) -> Outcome {
    const WORTH_KEEPING: usize = 256;
    let text = args[0].text()?;
    let list = || list_of(text.chars());
    match &mut context.last_characters {
        _ if text.len() < WORTH_KEEPING => list(),
        (known, kept) if known.as_text().is_some_and(|known| ptr::eq(known, text)) => {
            if kept.is_nil() {
                *kept = list()?;
            }
            Ok(kept.clone())
        }
        last => {
            *last = (args[0].clone(), Value::NIL);
            list()
        }
    }
}

fn join_texts(context: &mut Context, args: &mut [Value]) -> Outcome {
    match args[0].list()?.iter().find(|item| !item.is_text()) {
        Some(item) => Err(Fault::expected("text", item).suggest("`join` takes items of any kind")),
        None => join(context, args),
    }
}

fn join(_: &mut Context, args: &mut [Value]) -> Outcome {
    let separator = args[1].text()?;
    let mut out = String::new();
    for (index, item) in args[0].list()?.iter().enumerate() {
        append(&mut out, if index == 0 { "" } else { separator })?;
        item.print_to(&mut out)?;
    }
    Ok(out.into())
}

fn replace(args: &[Value], most: usize) -> Outcome {
    let (text, old, new) = (args[0].text()?, args[1].text()?, args[2].text()?);
    let mut out = String::with_capacity(text.len());
    for (index, piece) in text.splitn(most.saturating_add(1), old).enumerate() {
        append(&mut out, if index == 0 { "" } else { new })?;
        append(&mut out, piece)?;
    }
    Ok(out.into())
}

fn starts(_: &mut Context, args: &mut [Value]) -> Outcome {
    has_any(args, |text, part| text.starts_with(part))
}

fn ends(_: &mut Context, args: &mut [Value]) -> Outcome {
    has_any(args, |text, part| text.ends_with(part))
}

#[inline]
fn has_any(args: &[Value], has: impl Fn(&str, &str) -> bool) -> Outcome {
    let text = args[0].text()?;
    for part in items_or_self(&args[1]) {
        checkpoint()?;
        if has(text, part.text()?) {
            return Ok(Value::TRUE);
        }
    }
    Ok(Value::FALSE)
}

fn find(_: &mut Context, args: &mut [Value]) -> Outcome {
    Ok(position(args[0].text()?, args[1].text()?).into())
}

/// How many characters come before the first `part`.
pub fn position(text: &str, part: &str) -> Option<usize> {
    text.find(part).map(|offset| text[..offset].chars().count())
}

/// A text, or a number as it prints.
pub fn text_or_digits(value: &Value) -> Outcome<Cow<'_, str>> {
    match value.as_number() {
        Some(_) => Ok(value.to_string().into()),
        None => value.text().map(Cow::from),
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Left,
    Right,
}

/// Appends `text`, with `fill` on one side of it until it is `width` characters wide.
pub fn append_padded(
    out: &mut String,
    text: &str,
    width: usize,
    fill: &str,
    side: Side,
) -> Outcome<()> {
    let missing = width.saturating_sub(text.chars().count());
    append_copies(out, fill, if side == Side::Left { missing } else { 0 })?;
    append(out, text)?;
    append_copies(out, fill, if side == Side::Right { missing } else { 0 })
}

fn pad_left(_: &mut Context, args: &mut [Value]) -> Outcome {
    pad(args, Side::Left)
}

fn pad_right(_: &mut Context, args: &mut [Value]) -> Outcome {
    pad(args, Side::Right)
}

fn pad(args: &[Value], side: Side) -> Outcome {
    let (text, width) = (args[0].text()?, args[1].whole()?.max(0) as usize);
    let fill = match args.get(2) {
        None => " ",
        Some(fill) if fill.char_count() == 1 => fill.text()?,
        Some(fill) => return Err(Fault::expected("one character to pad with", fill)),
    };
    let mut out = String::new();
    append_padded(&mut out, text, width, fill, side)?;
    Ok(out.into())
}

fn code_point(_: &mut Context, args: &mut [Value]) -> Outcome {
    let first =
        args[0].text()?.chars().next().ok_or_else(|| Fault::argument("the text is empty"))?;
    Ok((first as usize).into())
}

fn character(_: &mut Context, args: &mut [Value]) -> Outcome {
    let character = u32::try_from(args[0].whole()?).ok().and_then(char::from_u32);
    character.map(Value::from).ok_or_else(|| Fault::expected("a Unicode code point", &args[0]))
}
