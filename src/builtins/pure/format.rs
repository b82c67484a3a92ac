//! Turning values into text, and text into numbers.

use super::bounded::append;
use super::numbers::rounded;
use super::text::{Side, append_padded};
use crate::builtins::primitive::Joiner;
use crate::builtins::row::{native, open, reserved, script};
use crate::builtins::{Builtin, Context, Trait};
use crate::runtime::Fault;
use crate::value::{Outcome, Value, View};

const FMT2_DECIMALS: usize = 20;

const SPEC_ADVICE: &str = "the placeholders are {}, {:.2f}, {:5}, {:<5} and {:5d}; for anything \
                           else, put the result of `fmt2` or `padl` in a {}";

pub static ROWS: &[Builtin] = &[
    reserved("str", &[native("value:n>t", number_as_text), native("value:t>t", number_as_text)])
        .aliases(&["string"])
        .doc("A number as text, in the fewest digits that read back; text stays as it is.")
        .example("str 2.50", "2.5"),
    script("str", &[native("value:_>t", printed)])
        .aliases(&["string"])
        .doc("Any value as it prints.")
        .example("len str[1,2]", "6"),
    reserved("num", &[native("value:t>R n t", parse), native("value:n>R n t", parse)])
        .aliases(&["number"])
        .doc("The number that a text spells, white space aside; otherwise an Err of the text.")
        .example(r#"map num [" 2e3" "12kg"]"#, "[~2000, ^12kg]"),
    open("kind", &[native("value:_>t", kind)])
        .doc("`num`, `text`, `bool`, `nil`, `list`, `map` (records too), `fn`, `result` or `variant`.")
        .example("kind [1 2]", "list"),
    reserved("fmt", &[native("template:t values:_...>t", fill_template)])
        .aliases(&["format"])
        .traits(&[Trait::Formats, Trait::FillsPlaceholders, Trait::ChecksLiteral(check_template), Trait::Published(fill_between_pairs)])
        .doc("The template with a value for each `{}`, `{:.2f}`, `{:5}`, `{:<5}` or `{:5d}` in turn.")
        .example(r#"fmt "{} costs {:.2f}" "tea" 3"#, "tea costs 3.00"),
    reserved("fmt2", &[native("value:n decimals:n>t", with_decimals)])
        .traits(&[Trait::Formats])
        .doc("A number with 0 to 20 decimals; an exact tie goes to the even digit.")
        .example("fmt2 3.14159 2", "3.14"),
];

fn number_as_text(context: &mut Context, args: &mut [Value]) -> Outcome {
    match args[0].view() {
        View::Number(_) | View::Text(_) => printed(context, args),
        _ => Err(Fault::expected("a number or text", &args[0])
            .suggest(r#"`fmt "{}" value` shows any value"#)),
    }
}

fn printed(_: &mut Context, args: &mut [Value]) -> Outcome {
    if args[0].is_text() { Ok(args[0].take()) } else { args[0].printed() }
}

fn parse(_: &mut Context, args: &mut [Value]) -> Outcome {
    if args[0].is_number() {
        return Ok(Value::ok(args[0].take()));
    }
    let number = Value::parse_number(args[0].text()?.trim_ascii());
    Ok(number.map_or_else(|| Value::err(args[0].take()), Value::ok))
}

fn kind(_: &mut Context, args: &mut [Value]) -> Outcome {
    Ok(Value::from(match args[0].view() {
        View::Nil => "nil",
        View::Bool(_) => "bool",
        View::Number(_) => "num",
        View::Text(_) => "text",
        View::List(_) => "list",
        View::Map(_) | View::Record(_) => "map",
        View::Ok(_) | View::Err(_) => "result",
        View::Variant(_) => "variant",
        View::Function(_) => "fn",
        View::Handle(handle) => handle.kind.word(),
    }))
}

fn with_decimals(_: &mut Context, args: &mut [Value]) -> Outcome {
    args[0].number()?;
    args[0].with_decimals((args[1].number()? as usize).min(FMT2_DECIMALS)).map(Value::from)
}

/// How a placeholder shows its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Spec {
    Plain,
    Decimals(usize),
    Padded(usize, Side),
    Whole(usize),
}

impl Spec {
    /// Reads what follows the colon.
    fn parse(spec: &str) -> Option<Spec> {
        // A leading zero would ask for zero padding.
        let width = |digits: &str| count(digits).filter(|_| !digits.starts_with('0'));
        if let Some(decimals) = spec.strip_prefix('.') {
            count(decimals.strip_suffix('f')?).map(Spec::Decimals)
        } else if let Some(digits) = spec.strip_prefix('<') {
            Some(Spec::Padded(width(digits)?, Side::Right))
        } else if let Some(digits) = spec.strip_suffix('d') {
            width(digits).map(Spec::Whole)
        } else {
            Some(Spec::Padded(width(spec)?, Side::Left))
        }
    }

    fn append(self, out: &mut String, value: &Value) -> Outcome<()> {
        match self {
            Spec::Plain => value.print_to(out),
            Spec::Decimals(decimals) => append(out, &value.with_decimals(decimals)?),
            Spec::Padded(width, side) => {
                let mut text = String::new();
                value.print_to(&mut text)?;
                append_padded(out, &text, width, " ", side)
            }
            Spec::Whole(width) => {
                Spec::Padded(width, Side::Left).append(out, &rounded(value, f64::trunc)?)
            }
        }
    }
}

fn count(digits: &str) -> Option<usize> {
    digits.parse().ok().filter(|_| !digits.starts_with('+'))
}

struct Placeholder<'a> {
    start: usize,
    /// As it is written, with its braces.
    source: &'a str,
    /// `None` if it is not one that ilo has.
    spec: Option<Spec>,
}

impl Placeholder<'_> {
    fn lacks_colon(&self) -> bool {
        self.source.starts_with("{.")
    }

    fn known_spec(&self) -> Outcome<Spec> {
        self.spec.ok_or_else(|| Fault::argument(self.refusal()).suggest(SPEC_ADVICE))
    }

    fn refusal(&self) -> String {
        format!("{} is not a placeholder that ilo has", Value::from(self.source).quoted())
    }
}

fn placeholders(template: &str) -> impl Iterator<Item = Placeholder<'_>> {
    // Past the last closing brace, every search for one would read to the end in vain.
    let end = template.bytes().rposition(|byte| byte == b'}').map_or(0, |brace| brace + 1);
    let mut from = 0;
    std::iter::from_fn(move || {
        loop {
            let start =
                from + template.as_bytes()[from..end].iter().position(|byte| *byte == b'{')?;
            from = start + 1;
            if let Some((len, spec)) = read_placeholder(&template[from..]) {
                from += len + 1;
                return Some(Placeholder { start, source: &template[start..from], spec });
            }
        }
    })
}

/// The length and meaning of what is between a placeholder's braces, given all that follows a `{`.
fn read_placeholder(rest: &str) -> Option<(usize, Option<Spec>)> {
    match rest.as_bytes().first()? {
        b'}' => Some((0, Some(Spec::Plain))),
        b':' => rest.find('}').map(|len| (len, Spec::parse(&rest[1..len]))),
        b'.' => {
            let len = rest.find(['{', '}']).filter(|&len| rest[len..].starts_with('}'))?;
            Some((len, Some(Spec::parse(&rest[..len])?)))
        }
        _ => None,
    }
}

/// How many of `{}`, `{:...}` and `{.Nf}` a text holds.
pub fn fmt_placeholders(template: &str) -> usize {
    placeholders(template).count()
}

fn check_template(template: &str) -> Option<(String, String)> {
    let unknown = placeholders(template).find(|placeholder| placeholder.spec.is_none())?;
    Some((unknown.refusal(), SPEC_ADVICE.to_owned()))
}

fn fill_template(_: &mut Context, args: &mut [Value]) -> Outcome {
    let (template, values) = args.split_at_mut(1);
    let (template, count) = (template[0].text()?, values.len());
    // `{.2f}` was once plain text, and stays so unless every placeholder has a value.
    let all_filled = std::cell::LazyCell::new(|| placeholders(template).count() <= count);
    let (mut out, mut values, mut copied) = (Joiner::new(), values.iter_mut(), 0);
    for placeholder in placeholders(template).filter(|found| !found.lacks_colon() || *all_filled) {
        let spec = placeholder.known_spec()?;
        if let Some(value) = values.next() {
            append(&mut out.text, &template[copied..placeholder.start])?;
            match spec {
                Spec::Plain => out.add(value)?,
                _ => spec.append(&mut out.text, value)?,
            }
            copied = placeholder.start + placeholder.source.len();
        }
    }
    append(&mut out.text, &template[copied..])?;
    out.finish()
}

/// As `fill_template`, where `{{` and `}}` are single braces.
fn fill_between_pairs(_: &mut Context, args: &mut [Value]) -> Outcome {
    let (template, mut values) = (args[0].text()?, args[1..].iter());
    let end = template.rfind('}').map_or(0, |brace| brace + 1);
    let (mut out, mut copied) = (String::new(), 0);
    for (start, brace) in template.match_indices(['{', '}']) {
        let placeholder =
            || read_placeholder(template.get(start + 1..end)?).filter(|_| brace == "{");
        if start < copied {
            continue;
        } else if template[start + 1..].starts_with(brace) {
            append(&mut out, &template[copied..=start])?;
            copied = start + 2;
        } else if let Some((len, spec)) = placeholder() {
            let source = &template[start..start + len + 2];
            let spec = Placeholder { start, source, spec }.known_spec()?;
            append(&mut out, &template[copied..start])?;
            match values.next() {
                Some(value) => spec.append(&mut out, value)?,
                None => append(&mut out, source)?,
            }
            copied = start + source.len();
        }
    }
    append(&mut out, &template[copied..])?;
    Ok(out.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_three_kinds_of_brace_are_placeholders() {
        for template in ["{}", "a{{}}", "{:x}", "{.2f}", "{.{}"] {
            assert_eq!(fmt_placeholders(template), 1, "{template}");
        }
        for template in ["", "{a}", "{ }", "}{", "{:", "{.f}", "{.2}", "{.+2f}", "{\"a\":1}"] {
            assert_eq!(fmt_placeholders(template), 0, "{template}");
        }
    }

    #[test]
    fn decimals_may_outnumber_what_the_formatter_takes() {
        let fixed = |number: f64| Value::from(number).with_decimals(70_000).unwrap();
        assert_eq!(fixed(0.5), format!("0.5{}", "0".repeat(69_999)));
        assert_eq!(fixed(f64::NAN), "NaN");
    }
}
