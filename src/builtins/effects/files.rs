//! Reading and writing files.

use std::path::Path;

use super::documents::save_workbook;
use super::failure::{Attempt, attempt, attempt_on, attempt_reading};
use super::input::{self, STANDARD_STREAM, into_stream, read_all};
use super::planned::ReadPlan;
use super::tables;
use crate::builtins::row::{native, open, reserved, script};
use crate::builtins::{
    Builtin, Context, Effect, Form, Iteration, Law, Native, Run, Step, Trait, pure,
};
use crate::diagnostic::Code;
use crate::formats::packing::pack;
use crate::formats::rows::{self, Request, RowFormat, Trial, render_lines};
use crate::formats::table::Rules;
use crate::formats::text::{
    Items, Lines, Source, decode, describe_binary, encode_like, into_list, refuse_binary,
};
use crate::host::WriteMode;
use crate::runtime::Fault;
use crate::value::{Outcome, Value};

pub const READS: Trait = Trait::Effect(Effect::Read);
pub const READS_STDIN: Trait = Trait::Effect(Effect::Stdin);
pub const WRITES: Trait = Trait::Effect(Effect::Write);

const EDIT: Form = Form {
    signature: "path:t f:F t t>R b t",
    run: Run::Iterate(Iteration {
        step: Step::Collect,
        items: Some(text_to_edit),
        finish: Some(save_edit),
    }),
};

pub static ROWS: &[Builtin] = &[
    reserved("rd", &[native("path:t>R _ t", read), native("path:t format:t>R _ t", read)])
        .aliases(&["read"])
        .doc("Reads a file as \"csv\", \"tsv\", \"json\" or \"raw\" text; by default as its extension says.")
        .example(r#"rd!! (wr!! "t.csv" "a,b\n1,2\n")"#, "[[a, b], [1, 2]]")
        .traits(&[READS, Trait::Published(read_unparsed)]),
    script("read", &[native("path:t>R _ t", script_read)])
        .aliases(&["rd"])
        .doc("A file's text, or its value if it is `.json`. \"-\" is standard input.")
        .example(r#"write "a.json"{n:4};read "a.json".n"#, "4")
        .traits(&[READS, READS_STDIN]),
    open("rd-json", &[native("path:t>R _ t", read_json)])
        .doc("Reads a file as JSON, whatever its extension.")
        .example(r#"rd-json!! (wr!! "conf" "[1,2]")"#, "[1, 2]")
        .traits(&[READS]),
    reserved("rdb", &[native("text:t format:t>R _ t", read_buffer)])
        .aliases(&["readbuf"])
        .doc("Parses text as `rd` would parse a file of that format.")
        .example(r#"rdb!! "a;b\n1;2" "csv""#, "[[a, b], [1, 2]]"),
    reserved("rdl", &[native("path:t>R (L t) t", read_lines)])
        .aliases(&["readlines"])
        .doc("A file's lines, blank ones too, without their ends.")
        .example(r#"rdl!! (wr!! "a.txt" "x\r\ny\n")"#, "[x, y]")
        .traits(&[READS]),
    open("lines", &[native("path:t>R (L t) t", lines)])
        .laws(&[Law::Reads(planned_lines)])
        .doc("The lines of a file, or of standard input for \"-\". A loop over it holds one at a time.")
        .example(r#"lines!! (wrl!! "a.txt" ["x" "y"])"#, "[x, y]")
        .traits(&[READS, READS_STDIN, Trait::Streams(stream_lines)]),
    reserved("rdjl", &[native("path:t>L (R _ t)", read_json_lines)])
        .doc("Reads JSON Lines: one Result for each line that is not blank.")
        .example(r#"rdjl (wrl!! "a.jsonl" ["1" "" "[2]"])"#, "[~1, ~[2]]")
        .traits(&[READS]),
    open("rows", &[native("path:t>R (L _) t", rows)])
        .laws(&[Law::Reads(planned_rows)])
        .doc("The records of a CSV, TSV, JSONL, JSON or xlsx file, or of \"-\". Numeric columns become numbers.")
        .example(r#"rows!! (wr!! "t.csv" "id,n\n007,2.50\n")"#, "[{id: 007, n: 2.5}]")
        .traits(&[READS, READS_STDIN, Trait::Streams(stream_rows)]),
    reserved("wr", &[native("path:t content:t>R t t", write), native("path:t content:_ format:t>R t t", write_as)])
        .aliases(&["write"])
        .doc("Replaces a file with text, or with data as \"csv\", \"tsv\", \"json\", \"jsonl\" or \"bytes\". Gives the path, or nil for bytes.")
        .example(r#"rdl!! (wr!! "t.csv" [["a,b" 1]] "csv")"#, r#"["a,b",1]"#)
        .traits(&[WRITES]),
    script("write", &[native("path:t content:_>R _ t", script_write)])
        .aliases(&["wr"])
        .doc("Writes text as it is, data as the extension says, and any other list as lines.")
        .example(r#"write "t.csv"[{a:1,b:2}];join lines "t.csv" " ""#, "a,b 1,2")
        .traits(&[WRITES, Trait::Effect(Effect::Print)]),
    reserved("wrl", &[native("path:t lines:L t>R t t", write_lines)])
        .aliases(&["writelines"])
        .doc("Replaces a file with lines, each ended by a newline. Gives the path.")
        .example(r#"fsize!! (wrl!! "a.txt" ["x" "y"])"#, "4")
        .traits(&[WRITES]),
    open("wro", &[native("path:t content:t>R t t", write)])
        .doc("Replaces a file with text. Gives the path.")
        .example(r#"wro!! "a.txt" "new""#, "a.txt")
        .traits(&[WRITES]),
    script("edit", &[EDIT])
        .doc("Rewrites a file with what `f` makes of its text, keeping its encoding. Tells whether it changed.")
        .example(r#"write "a.txt" "cat";print edit "a.txt"{upper _};read "a.txt""#, "true\nCAT")
        .traits(&[READS, WRITES]),
    open("wra", &[native("path:t content:t>R t t", append)])
        .doc("Appends text to a file, which it makes if need be. Gives the path.")
        .example(r#"p=wra!! "log" "a";rd!! (wra!! p "b")"#, "ab")
        .traits(&[WRITES]),
];

/// Reads a file as `rd` does.
fn read_as(context: &mut Context, path: &Value, format: Option<RowFormat>) -> Outcome {
    attempt_reading(context, |context| {
        rows::parse_plainly(context.host.read_text(Path::new(path.text()?))??, format)
    })
}

fn read(context: &mut Context, arguments: &mut [Value]) -> Outcome {
    let format = match arguments.get(1) {
        Some(name) => RowFormat::named(name.text()?),
        None => RowFormat::of_path(arguments[0].text()?),
    };
    read_as(context, &arguments[0], format)
}

/// As `read`, but only a format that is named is parsed.
fn read_unparsed(context: &mut Context, arguments: &mut [Value]) -> Outcome {
    match arguments {
        [path] => read_as(context, path, None),
        _ => read(context, arguments),
    }
}

fn script_read(context: &mut Context, arguments: &mut [Value]) -> Outcome {
    attempt_on(context, &arguments[0], |context, path| {
        let format = RowFormat::of_path(path).filter(|&format| format == RowFormat::Json);
        let text = read_all(context, path)?;
        if format.is_none() {
            warn_if_binary(context, path, &text);
        }
        rows::parse_plainly(text, format)
    })
}

fn read_json(context: &mut Context, arguments: &mut [Value]) -> Outcome {
    read_as(context, &arguments[0], Some(RowFormat::Json))
}

fn read_buffer(_: &mut Context, arguments: &mut [Value]) -> Outcome {
    let text = arguments[0].text()?.trim_start_matches('\u{FEFF}');
    attempt(|| rows::parse_plainly(text.to_owned(), RowFormat::named(arguments[1].text()?)))
}

fn read_lines(context: &mut Context, arguments: &mut [Value]) -> Outcome {
    attempt(|| into_list(input::file(context, arguments[0].text()?).lines()?.texts()))
}

/// Text that was never text is given as it is asked for, but not in silence.
fn warn_if_binary(context: &mut Context, path: &str, text: &str) {
    if let Some(what) = describe_binary(text) {
        context.warn_once(Code::W111, path, format!("{what}; `readbytes` gives its bytes"));
    }
}

fn lines_of(context: &mut Context, source: &dyn Source, path: &str) -> Attempt<Items> {
    let mut blocks = source.blocks()?.peekable();
    if path != STANDARD_STREAM
        && let Some(Ok(Ok(start))) = blocks.peek()
    {
        warn_if_binary(context, path, start);
    }
    Ok(Lines::new(Box::new(blocks)).texts())
}

fn lines(context: &mut Context, arguments: &mut [Value]) -> Outcome {
    attempt_on(context, &arguments[0], |context, path| {
        into_list(lines_of(context, &*input::whole(context, path)?, path)?)
    })
}

fn stream_lines(context: &mut Context, arguments: &mut [Value]) -> Outcome {
    attempt_on(context, &arguments[0], |context, path| {
        let lines = lines_of(context, &*input::streamed(context, path)?, path)?;
        into_stream(context, lines, path)
    })
}

fn planned_lines(context: &mut Context, arguments: &mut [Value]) -> Outcome {
    let plan = ReadPlan::from_text(arguments[0].text()?)?;
    match plan.choose::<Native>(lines, stream_lines) {
        Ok(read) => read(context, &mut arguments[1..]),
        Err(_) => plan.open(context, arguments[1].text()?, |context, source, path| {
            lines_of(context, source, path).map(Trial::Sure)
        }),
    }
}

fn read_json_lines(context: &mut Context, arguments: &mut [Value]) -> Outcome {
    let results = input::file(context, arguments[0].text()?).lines().and_then(|lines| {
        let values = rows::line_by_line(lines);
        into_list(Box::new(values.map(|value| Ok(attempt(|| value)?))))
    });
    results.map_err(|failure| failure.about(&arguments[0]).into_fault())
}

fn whole_rows(path: &str) -> Request<'static> {
    Request::new(RowFormat::of_path(path), Rules::Rows)
}

fn rows(context: &mut Context, arguments: &mut [Value]) -> Outcome {
    attempt_on(context, &arguments[0], |context, path| {
        let sheet = tables::first_sheet(context, path)?;
        sheet.map_or_else(|| tables::list(context, path, whole_rows(path)), Ok)
    })
}

fn stream_rows(context: &mut Context, arguments: &mut [Value]) -> Outcome {
    attempt_on(context, &arguments[0], |context, path| {
        let sheet = tables::first_sheet(context, path)?;
        sheet.map_or_else(|| tables::stream(context, path, whole_rows(path)), Ok)
    })
}

fn planned_rows(context: &mut Context, arguments: &mut [Value]) -> Outcome {
    let (plan, path) = (ReadPlan::from_text(arguments[0].text()?)?, arguments[1].text()?);
    if tables::names_workbook(path) {
        return plan.choose::<Native>(rows, stream_rows)?(context, &mut arguments[1..]);
    }
    plan.read(context, &arguments[1], RowFormat::of_path(path), Rules::Rows)
}

/// Gives Ok of the path.
fn save(context: &Context, path: &Value, text: &str, mode: WriteMode) -> Outcome {
    let written = context.host.write(Path::new(path.text()?), text, mode)?;
    Ok(written.map(|()| path.clone()).into())
}

fn write(context: &mut Context, arguments: &mut [Value]) -> Outcome {
    save(context, &arguments[0], arguments[1].text()?, WriteMode::Replace)
}

fn append(context: &mut Context, arguments: &mut [Value]) -> Outcome {
    save(context, &arguments[0], arguments[1].text()?, WriteMode::Append)
}

fn write_as(context: &mut Context, arguments: &mut [Value]) -> Outcome {
    let (path, content, format) = (arguments[0].text()?, &arguments[1], arguments[2].text()?);
    if format == "bytes" {
        return attempt(|| {
            write_stored(context, path, &pure::bytes(content)?).map(|()| Value::NIL)
        });
    }
    let unknown = || Fault::expected(r#""csv", "tsv", "json", "jsonl" or "bytes""#, &arguments[2]);
    let text =
        tables::render(context, path, content, RowFormat::named(format).ok_or_else(unknown)?)?;
    match path {
        STANDARD_STREAM => context.host.print(&text).map(|()| Value::ok(Value::NIL)),
        _ => save(context, &arguments[0], &text, WriteMode::Replace),
    }
}

/// The list of one item that `edit` walks.
fn text_to_edit(context: &mut Context, arguments: &mut [Value]) -> Outcome {
    let path = arguments[0].text()?;
    match context.host.read_text(Path::new(path))? {
        Ok(text) => Ok(vec![Value::from(text)].into()),
        Err(error) => Err(Fault::new(Code::R014, format!("{path}: {error}"))),
    }
}

fn save_edit(context: &mut Context, arguments: &mut [Value]) -> Outcome {
    let edited = arguments[1].list()?.first().cloned().unwrap_or_default();
    let text =
        edited.as_text().ok_or_else(|| Fault::expected("its function to give text", &edited))?;
    attempt_on(context, &arguments[0], |context, path| {
        let original = input::read_replaced(context, path)?.unwrap_or_default();
        let old = decode(original.as_slice());
        if old != text {
            refuse_binary(&old)?;
            write_packed(context, path, &encode_like(&original, text)?)?;
        }
        Ok(old != text)
    })
}

fn write_lines(context: &mut Context, arguments: &mut [Value]) -> Outcome {
    arguments[1].texts()?;
    let text = render_lines(arguments[1].list()?, Value::print_to)?;
    save(context, &arguments[0], &text, WriteMode::Replace)
}

fn script_write(context: &mut Context, arguments: &mut [Value]) -> Outcome {
    let content = &arguments[1];
    attempt_on(context, &arguments[0], |context, path| {
        let mut text = String::new();
        match (RowFormat::of_path(path), content.as_list()) {
            _ if tables::names_workbook(path) && !content.is_text() => {
                return save_workbook(context, path, content).map(|()| Value::NIL);
            }
            (Some(format), _) if !content.is_text() => {
                text = tables::render(context, path, content, format)?
            }
            (_, Some(items)) => text = render_lines(items, Value::print_to)?,
            _ => content.print_to(&mut text)?,
        }
        write_all(context, path, &text).map(|()| Value::NIL)
    })
}

/// Replaces a file, or writes to standard output.
pub fn write_all(context: &Context, path: &str, text: &str) -> Attempt<()> {
    match path {
        STANDARD_STREAM => Ok(context.host.print(text)?),
        _ => Ok(context.host.write(Path::new(path), text, WriteMode::Replace)??),
    }
}

/// The same with bytes, which are compressed if the extension says so.
pub fn write_packed(context: &Context, path: &str, bytes: &[u8]) -> Attempt<()> {
    write_stored(context, path, &pack(Path::new(path), bytes)?)
}

fn write_stored(context: &Context, path: &str, bytes: &[u8]) -> Attempt<()> {
    let path = if path == STANDARD_STREAM { "/dev/stdout" } else { path };
    Ok(context.host.write_bytes(Path::new(path), bytes)??)
}
