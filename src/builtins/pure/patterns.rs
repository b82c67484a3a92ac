//! Regular expressions, in the dialect of the `regex` crate.

use std::ops::Range;

use super::bounded::{append, concatenated, list_of, text_of};
use crate::builtins::regex::{Groups, Regex};
use crate::builtins::row::{native, open, reserved, script};
use crate::builtins::{Builtin, Context, Form, Iteration, Run, Step, Trait};
use crate::runtime::{Fault, checkpoint};
use crate::value::{Outcome, Shape, ShapeKind, Value};

const FLAT: &str = "pat:t text:t>L t";
const WITH_TEMPLATE: &str = "pat:t to:t text:t>t";
const NESTED: &str = "pat:t text:t>L (L t)";

const WITH_FUNCTION: Form = Form {
    signature: "pat:t f:F _ _ text:t>t",
    run: Run::Iterate(Iteration {
        step: Step::Collect,
        items: Some(subjects),
        finish: Some(splice),
    }),
};

const PATTERN: Trait = Trait::DoubtsLiteral(0, |pattern| {
    pattern.contains('\u{8}').then_some((
        r"in double quotes `\b` is a backspace, not the edge of a word",
        r"put the pattern in single quotes, or write `\\b`",
    ))
});

pub static ROWS: &[Builtin] = &[
    reserved("rgx", &[native(FLAT, |context, args| search(context, args, present_groups))])
        .aliases(&["regex"])
        .traits(&[PATTERN])
        .doc("Every match; or, if the pattern has groups, those that took part in the first match.")
        .example(r#"rgx "\d+" "3 of 12""#, "[3, 12]"),
    script("rgx", &[native(FLAT, |context, args| search(context, args, all_groups))])
        .aliases(&["regex"])
        .traits(&[PATTERN])
        .doc("Every match; or the first match's groups, with nil for one that took no part.")
        .example(r#"rgx '(-)?(\d+)' "42""#, "[nil, 42]"),
    reserved("rgxall", &[native(NESTED, |context, args| every(context, args, present_groups))])
        .aliases(&["regex_all"])
        .traits(&[PATTERN])
        .doc("A list for each match: the groups that took part, or the match if there are none.")
        .example(r#"rgxall "(\w)=(\d)" "x=1 y=2""#, "[[x, 1], [y, 2]]"),
    script("rgxall", &[native(NESTED, |context, args| every(context, args, all_groups))])
        .aliases(&["regex_all"])
        .traits(&[PATTERN])
        .doc("The groups of each match, with nil for one that took no part.")
        .example(r#"rgxall '(a)|(b)' "ab""#, "[[a, nil], [nil, b]]"),
    reserved("rgxall1", &[native(FLAT, |context, args| singles(context, &args[0], &args[1]))])
        .traits(&[PATTERN])
        .doc("The one group of each match, or each match if the pattern has no group.")
        .example(r#"rgxall1 "<(\w+)>" "<b> and <em>""#, "[b, em]"),
    open("rgxall-multi", &[native("pat:L t text:t>L t", singles_of_each)])
        .traits(&[PATTERN])
        .doc("What `rgxall1` gives for each pattern in turn, as one list.")
        .example(r#"rgxall-multi ["\d" "[a-z]"] "a1b2""#, "[1, 2, a, b]"),
    open("rgxtest", &[native("pat:t text:t>b", test)])
        .traits(&[PATTERN])
        .doc("Whether the pattern matches anywhere in the text.")
        .example(r#"rgxtest "^v\d" "v12""#, "true"),
    open("rgxnamed", &[native("pat:t text:t>L _", named)])
        .traits(&[PATTERN])
        .doc("A record of the named groups for each match.")
        .example(r#"rgxnamed "(?<k>\w)=(?<v>\d)" "x=1""#, "[{k: x, v: 1}]"),
    open("rgxquote", &[native("text:t>t", |_, args| text_of(regex_syntax::escape(args[0].text()?)))])
        .doc("A pattern that matches just this text, with special characters escaped.")
        .example(r#"rgxquote "a.b""#, r"a\.b"),
    open("rgxsplit", &[native(FLAT, split)])
        .traits(&[PATTERN])
        .doc("The pieces between the matches, empty ones too. Groups are not kept.")
        .example(r#"rgxsplit "[,;] *" "a, b;c""#, "[a, b, c]"),
    reserved("rgxsub", &[native(WITH_TEMPLATE, substitute)])
        .aliases(&["regex_sub"])
        .traits(&[PATTERN])
        .doc("Replaces every match with `to`, in which `$1`, `${1}` and `$name` are groups and `$$` is `$`.")
        .example(r#"rgxsub "(\w+)@(\w+)" "$2:$1" "ann@home""#, "home:ann"),
    script("rgxsub", &[WITH_FUNCTION, native(WITH_TEMPLATE, substitute_strictly)])
        .aliases(&["regex_sub"])
        .traits(&[PATTERN])
        .doc("Replaces every match with `to`, or with what `f` gives for its groups (the match, if none).")
        .example(r#"rgxsub '\d+'{num _+1}"v9""#, "v10"),
];

fn all_groups(found: &Groups) -> Value {
    found.iter().collect()
}

fn present_groups(found: &Groups) -> Value {
    found.iter().flatten().collect()
}

fn matches<'a>(regex: &Regex, text: &'a str) -> impl Iterator<Item = &'a str> {
    regex.places(text).map(|place| &text[place])
}

fn search(context: &mut Context, args: &[Value], listed: fn(&Groups) -> Value) -> Outcome {
    let (regex, text) = (context.regex(&args[0])?, args[1].text()?);
    match regex.group_count() {
        0 => list_of(matches(regex, text)),
        _ => {
            Ok(regex.groups(text).next().map_or_else(|| Vec::new().into(), |found| listed(&found)))
        }
    }
}

fn every(context: &mut Context, args: &[Value], listed: fn(&Groups) -> Value) -> Outcome {
    let (regex, text) = (context.regex(&args[0])?, args[1].text()?);
    match regex.group_count() {
        0 => list_of(matches(regex, text).map(|found| Value::from_iter([found]))),
        _ => list_of(regex.groups(text).map(|found| listed(&found))),
    }
}

fn singles(context: &mut Context, pattern: &Value, text: &Value) -> Outcome {
    let (regex, text) = (context.regex(pattern)?, text.text()?);
    match regex.group_count() {
        0 => list_of(matches(regex, text)),
        1 => list_of(regex.groups(text).filter_map(|found| found.get(1))),
        _ => Err(Fault::expected("a pattern with at most one group", pattern)
            .suggest("use `rgxall`, or write the other groups as `(?:...)`")),
    }
}

fn singles_of_each(context: &mut Context, args: &mut [Value]) -> Outcome {
    args[1].text()?;
    let found = args[0].list()?.iter().map(|pattern| singles(context, pattern, &args[1]));
    let found = found.collect::<Outcome<Vec<_>>>()?;
    concatenated(&found.iter().filter_map(Value::as_list).collect::<Vec<_>>())
}

fn test(context: &mut Context, args: &mut [Value]) -> Outcome {
    Ok(context.regex(&args[0])?.is_match(args[1].text()?).into())
}

fn named(context: &mut Context, args: &mut [Value]) -> Outcome {
    let (regex, text) = (context.regex(&args[0])?, args[1].text()?);
    let names: Vec<_> = regex.names().collect();
    if names.is_empty() {
        return Err(Fault::expected("a pattern with a group such as `(?<name>..)`", &args[0]));
    }
    let shape = Shape::new(ShapeKind::Anonymous, names.iter().map(|&(_, name)| name.into()));
    list_of(regex.groups(text).map(|found| {
        let groups = names.iter().map(|&(index, _)| found.get(index).into());
        Value::record(shape.clone(), groups)
    }))
}

fn split(context: &mut Context, args: &mut [Value]) -> Outcome {
    let (regex, text, mut start) = (context.regex(&args[0])?, args[1].text()?, 0);
    let gaps = regex.places(text).chain(std::iter::once(text.len()..text.len()));
    list_of(gaps.map(|gap| &text[std::mem::replace(&mut start, gap.end)..gap.start]))
}

/// A part of a replacement.
enum Piece<'a> {
    Text(&'a str),
    Group(usize),
    /// The name or number of a group that the pattern lacks.
    Unknown(&'a str),
}

/// Reads a replacement. Unlike in the `regex` crate, a group's number ends at its last digit.
fn pieces<'a>(template: &'a str, regex: &Regex) -> Vec<Piece<'a>> {
    let mut pieces = Vec::new();
    let mut rest = template;
    while let Some((text, after)) = rest.split_once('$') {
        pieces.push(Piece::Text(text));
        if let Some((name, later)) = group_reference(after) {
            let by_name =
                || regex.names().find_map(|(index, known)| (known == name).then_some(index));
            let index = name.parse().ok().or_else(by_name).filter(|&at| at <= regex.group_count());
            pieces.push(index.map_or(Piece::Unknown(name), Piece::Group));
            rest = later;
        } else {
            pieces.push(Piece::Text("$"));
            rest = after.strip_prefix('$').unwrap_or(after);
        }
    }
    pieces.push(Piece::Text(rest));
    pieces
}

/// The group's name or number at the start of what follows a `$`, and the text after it.
fn group_reference(text: &str) -> Option<(&str, &str)> {
    if let Some(braced) = text.strip_prefix('{') {
        let (name, rest) = braced.split_at(braced.find(['}', '$'])?);
        return Some((name, rest.strip_prefix('}')?));
    }
    let digits = text.bytes().take_while(u8::is_ascii_digit).count();
    let word = text.bytes().take_while(|&byte| byte.is_ascii_alphanumeric() || byte == b'_');
    let len = if digits > 0 { digits } else { word.count() };
    (len > 0).then(|| text.split_at(len))
}

/// The text with what `insert` appends in place of each of the matches.
fn replaced<T>(
    text: &str,
    matches: impl Iterator<Item = (Range<usize>, T)>,
    insert: impl Fn(&mut String, T) -> Outcome<()>,
) -> Outcome {
    let (mut out, mut copied) = (String::with_capacity(text.len()), 0);
    for (found, detail) in matches {
        append(&mut out, &text[copied..found.start])?;
        checkpoint()?;
        insert(&mut out, detail)?;
        copied = found.end;
    }
    append(&mut out, &text[copied..])?;
    Ok(out.into())
}

fn substitute(context: &mut Context, args: &mut [Value]) -> Outcome {
    let (regex, template, text) = (context.regex(&args[0])?, args[1].text()?, args[2].text()?);
    if !template.contains('$') {
        return replaced(text, regex.places(text).map(|found| (found, template)), append);
    }
    let pieces = pieces(template, regex);
    let matches = regex.groups(text).map(|found| (found.place(), found));
    replaced(text, matches, |out, found| {
        pieces.iter().try_for_each(|piece| match *piece {
            Piece::Text(text) => append(out, text),
            Piece::Unknown(_) => Ok(()),
            Piece::Group(index) => append(out, found.get(index).unwrap_or_default()),
        })
    })
}

/// A script's replacement may not hold what would silently give the wrong text.
fn substitute_strictly(context: &mut Context, args: &mut [Value]) -> Outcome {
    let (regex, template) = (context.regex(&args[0])?, args[1].text()?);
    let is_group = |after: &str| matches!(after.bytes().next(), Some(digit @ b'1'..=b'9') if usize::from(digit - b'0') <= regex.group_count());
    for piece in pieces(template, regex) {
        match piece {
            Piece::Unknown(name) => {
                let fault = Fault::argument(format!("the pattern has no group `{name}`"));
                return Err(fault.suggest("write `$$` for a dollar sign"));
            }
            Piece::Text(text) if text.split('\\').skip(1).any(is_group) => {
                let fault = Fault::argument("a backslash and a digit do not name a group");
                return Err(
                    fault.suggest("write `$1`; for a plain backslash there, pass a function")
                );
            }
            _ => {}
        }
    }
    substitute(context, args)
}

/// What the function of `rgxsub` is given, match by match.
fn subjects(context: &mut Context, args: &mut [Value]) -> Outcome {
    match context.regex(&args[0])?.group_count() {
        0 => search(context, args, all_groups),
        _ => every(context, args, all_groups),
    }
}

fn splice(context: &mut Context, args: &mut [Value]) -> Outcome {
    let (regex, text, results) = (context.regex(&args[0])?, args[1].text()?, args[2].list()?);
    replaced(text, regex.places(text).zip(results), |out, result| result.print_to(out))
}
