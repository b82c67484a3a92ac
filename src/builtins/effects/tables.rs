//! Files of rows, for `rows`, `load` and `save`.

use super::files::write_all;
use super::input::{self, into_stream};
use crate::builtins::Context;
use crate::formats::Attempt;
use crate::formats::rows::{self, RowFormat};
use crate::formats::table::{Findings, Rules};
use crate::formats::text::{Held, Items, Source, into_list};
use crate::value::Value;

/// All the rows of a file or of standard input.
pub fn list(context: &mut Context, path: &str, format: Option<RowFormat>, rules: Rules) -> Attempt {
    let source = input::whole(context, path)?;
    into_list(read(context, &*source, path, format, rules)?)
}

/// The same, for the head of a loop.
pub fn stream(
    context: &mut Context,
    path: &str,
    format: Option<RowFormat>,
    rules: Rules,
) -> Attempt {
    let source = input::streamed(context, path)?;
    let rows = read(context, &*source, path, format, rules)?;
    into_stream(context, rows, path)
}

pub fn parse(context: &mut Context, text: &str, format: RowFormat) -> Attempt {
    let source = Held::from(text.trim_start_matches('\u{FEFF}').to_owned());
    into_list(read(context, &source, "the text", Some(format), Rules::Load)?)
}

pub fn dump(rows: &Value, format: RowFormat) -> Attempt<String> {
    Ok(rows::render(rows, format)?)
}

pub fn save(context: &Context, path: &str, rows: &Value, format: RowFormat) -> Attempt<()> {
    write_all(context, path, &dump(rows, format)?)
}

fn read(
    context: &mut Context,
    source: &dyn Source,
    name: &str,
    format: Option<RowFormat>,
    rules: Rules,
) -> Attempt<Items> {
    let mut findings = Findings::new(&context.remarks.numeric_fields);
    let rows = rows::read(source, format, rules, &mut findings);
    let Findings { notes, warnings, .. } = findings;
    notes.into_iter().for_each(|note| context.remarks.add(note));
    for (code, message) in warnings {
        context.warn_once(code, name, message);
    }
    rows
}
