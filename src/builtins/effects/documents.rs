//! Whole documents, in any format.

use std::path::Path;

use super::failure::{attempt, attempt_on, attempt_reading};
use super::files::{READS, write_all, write_packed};
use super::input::{STANDARD_STREAM, read_replaced, read_unpacked};
use super::planned::ReadPlan;
use super::tables;
use crate::builtins::row::{native, open};
use crate::builtins::{Builtin, Context, Effect, Law, Native, Trait};
use crate::diagnostic::Code;
use crate::formats::document::data::same;
use crate::formats::document::{Format, TextFormat};
use crate::formats::rows::Request;
use crate::formats::table::{Findings, Rules};
use crate::formats::xlsx::{self, Workbook};
use crate::formats::{Attempt, Failure};
use crate::runtime::Fault;
use crate::value::{Outcome, Value};

pub static ROWS: &[Builtin] = &[
    open("load", &[native("path:t>R _ t", load), native("path:t format:t>R _ t", load)])
        .laws(&[Law::Reads(planned)])
        .doc("A file's value: JSON, JSONL, CSV, TSV, YAML, TOML, INI, env, XML, HTML or xlsx, as its name says.")
        .example(r#"c=load!! (wr!! "a.yml" "port: 80");c.port"#, "80")
        .traits(&[READS, Trait::Effect(Effect::Stdin), Trait::Streams(stream)]),
    open("save", &[native("path:t value:_>R _ t", save), native("path:t value:_ format:t>R _ t", save)])
        .doc("Writes a value as the file's name says. In an existing file only what differs changes.")
        .example(r#"p=wr!! "a.toml" "n = 1 # kept";save!! p {n:2};rd!! p"#, "n = 2 # kept")
        .traits(&[Trait::Effect(Effect::Write), READS, Trait::Effect(Effect::Print)]),
    open("parse", &[native("text:t format:t>R _ t", parse)])
        .doc("The value of a text, as `load` would give it for a file of that format.")
        .example(r#"parse!! "on: [no, 3.10]" "yaml""#, "{on: [no, 3.10]}"),
    open("dump", &[native("value:_ format:t>R t t", dump)])
        .doc("A value as the text that `save` would write to a new file of that format.")
        .example(r#"trm (dump!! {port:80} "toml")"#, "port = 80"),
    open("fields", &[native("record:_>L (L _)", fields)])
        .doc("The [key, value] pairs of a record or a map, in the order in which they were written.")
        .example("fields {z:1 a:2}", "[[z, 1], [a, 2]]"),
    open("select", &[native("css:t within:_>L _", select)])
        .doc("The elements that match a CSS selector: under an element or a list of them, or in HTML or XML text.")
        .example(r#"e=hd (select "p.x" "<p>a<p class=x>b");e.text"#, "b"),
];

fn format_of(context: &Context, path: &str, named: Option<&Value>) -> Attempt<Format> {
    let format = named.map_or_else(|| Format::of_path(path), |name| Format::named(name.text()?));
    if format.is_err() && path != STANDARD_STREAM {
        // A sandbox's denial comes first, since no format would get past it.
        context.host.metadata(Path::new(path))?.ok();
    }
    format
}

fn load(context: &mut Context, arguments: &mut [Value]) -> Outcome {
    attempt_on(context, &arguments[0], |context, path| {
        match format_of(context, path, arguments.get(1))? {
            Format::Rows(format) => {
                tables::list(context, path, Request::new(Some(format), Rules::Load))
            }
            Format::Text(format) => {
                let text = format.decode(read_unpacked(context, path)?)?;
                read(context, path, &text, format)
            }
            Format::Xlsx => {
                let bytes = read_unpacked(context, path)?;
                Ok(read_workbook(context, path, &bytes, usize::MAX)?.into_record())
            }
        }
    })
}

/// Reads at most this many sheets.
pub fn read_workbook(
    context: &mut Context,
    path: &str,
    bytes: &[u8],
    sheets: usize,
) -> Attempt<Workbook> {
    tables::reporting(context, path, |findings| Workbook::read(bytes, sheets, findings))
}

/// As the head of a loop, rows are read one at a time.
fn stream(context: &mut Context, arguments: &mut [Value]) -> Outcome {
    let Ok(Format::Rows(format)) = format_of(context, arguments[0].text()?, arguments.get(1))
    else {
        return load(context, arguments);
    };
    attempt_on(context, &arguments[0], |context, path| {
        tables::stream(context, path, Request::new(Some(format), Rules::Load))
    })
}

fn planned(context: &mut Context, arguments: &mut [Value]) -> Outcome {
    let (plan, arguments) = (ReadPlan::from_text(arguments[0].text()?)?, &mut arguments[1..]);
    match format_of(context, arguments[0].text()?, arguments.get(1)) {
        Ok(Format::Rows(format)) => plan.read(context, &arguments[0], Some(format), Rules::Load),
        _ => plan.choose::<Native>(load, stream)?(context, arguments),
    }
}

fn read(context: &mut Context, name: &str, text: &str, format: TextFormat) -> Attempt {
    let mut warnings = Vec::new();
    let value = format.read(text, &mut warnings);
    warnings.into_iter().for_each(|warning| context.warn_once(Code::W111, name, warning));
    value
}

fn save(context: &mut Context, arguments: &mut [Value]) -> Outcome {
    let value = &arguments[1];
    attempt_on(context, &arguments[0], |context, path| {
        match format_of(context, path, arguments.get(2))? {
            Format::Rows(format) => tables::save(context, path, value, format)?,
            Format::Text(format) => save_text(context, path, value, format)?,
            Format::Xlsx => save_workbook(context, path, value)?,
        }
        Ok(Value::NIL)
    })
}

fn save_text(context: &Context, path: &str, value: &Value, format: TextFormat) -> Attempt<()> {
    let Some(bytes) = read_replaced(context, path)? else {
        return write_all(context, path, &format.write(value)?);
    };
    let old = format.decode(bytes.clone())?;
    let new = format.patch(&old, value)?;
    if new != old {
        write_packed(context, path, &format.encode(&bytes, &new)?)?;
    }
    Ok(())
}

pub fn save_workbook(context: &mut Context, path: &str, value: &Value) -> Attempt<()> {
    let old = read_replaced(context, path)?
        .and_then(|bytes| Workbook::read(&bytes, usize::MAX, &mut Findings::default()).ok());
    let loses_more = old.as_ref().is_some_and(|old| old.has_more_than_values);
    if old.is_some_and(|old| same(&old.into_record(), value)) {
        return Ok(());
    }
    write_packed(context, path, &xlsx::write(value)?)?;
    if loses_more {
        let warning =
            "the workbook is written anew, so its formulas are now values and its dates text";
        context.warn_once(Code::W111, path, warning.to_owned());
    }
    Ok(())
}

fn parse(context: &mut Context, arguments: &mut [Value]) -> Outcome {
    let (text, format) = (arguments[0].text()?, arguments[1].text()?);
    attempt_reading(context, |context| match Format::named(format)? {
        Format::Rows(format) => tables::parse(context, text, format),
        Format::Text(format) => read(context, "the text", text, format),
        Format::Xlsx => Err(is_no_text()),
    })
}

fn dump(_: &mut Context, arguments: &mut [Value]) -> Outcome {
    attempt(|| match Format::named(arguments[1].text()?)? {
        Format::Rows(format) => tables::dump(&arguments[0], format),
        Format::Text(format) => format.write(&arguments[0]),
        Format::Xlsx => Err(is_no_text()),
    })
}

fn is_no_text() -> Failure {
    Failure::Err("xlsx is not text; use `load` and `save`".to_owned())
}

fn fields(_: &mut Context, arguments: &mut [Value]) -> Outcome {
    let not_one = || Fault::expected("a record or a map", &arguments[0]);
    let entries = arguments[0].written_entries().ok_or_else(not_one)?;
    Ok(entries.into_iter().map(|(key, value)| vec![key.clone(), value.clone()]).collect())
}

#[cfg(feature = "markup")]
fn select(_: &mut Context, arguments: &mut [Value]) -> Outcome {
    use crate::formats::markup;
    let (css, within) = (arguments[0].text()?, &arguments[1]);
    let found = match within.as_text() {
        Some(text) if text.contains('<') || text.trim().is_empty() => {
            markup::select(css, &[markup::read_either(text).map_err(Failure::into_fault)?], true)
        }
        Some(_) => Err(Fault::expected("HTML or XML", within)
            .suggest("the selector comes first, and a file is loaded: `select \"a\" load path`")),
        None => {
            let roots = within.as_list().unwrap_or(std::slice::from_ref(within));
            match roots.iter().find(|root| !markup::is_element(root)) {
                Some(other) => Err(Fault::expected("an element, or HTML or XML text", other)),
                None => markup::select(css, roots, false),
            }
        }
    };
    found.map(Value::from)
}

#[cfg(not(feature = "markup"))]
fn select(_: &mut Context, _: &mut [Value]) -> Outcome {
    Err(crate::formats::document::lacking("markup").into_fault())
}
