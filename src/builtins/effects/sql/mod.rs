//! Queries of SQLite files.

mod slots;

use std::path::Path;

use super::bytes::byte_list;
use super::failure::{Attempt, attempt_on};
use super::files::{READS, WRITES};
use crate::builtins::row::{native, open};
use crate::builtins::{Builtin, Context, Trait, pure};
use crate::formats::table::column_names;
use crate::formats::text::into_list;
use crate::host::{Bindings, Datum, Query, Selection};
use crate::runtime::Fault;
use crate::value::{Outcome, Shape, ShapeKind, Value, View};

pub static ROWS: &[Builtin] = &[open(
    "sql",
    &[native("path:t query:t>R (L _) t", sql), native("path:t query:t params:_>R (L _) t", sql)],
)
.doc("The rows of an SQLite query, as records. A slot in a literal query is a bound parameter.")
.example(r#"sql!! "a.db" "create table t(n);insert into t values(?) returning n" [7]"#, "[{n: 7}]")
.traits(&[READS, WRITES, Trait::BindsSlots(1)])];

fn sql(context: &mut Context, arguments: &mut [Value]) -> Outcome {
    let (text, slots) = match arguments[1].as_list() {
        Some(pieces) => slots::parameterise(pieces)?,
        None => (arguments[1].text()?.to_owned(), Vec::new()),
    };
    let bindings = match arguments.get(2) {
        None => vec![Bindings::InOrder(slots)],
        Some(_) if !slots.is_empty() => {
            return Err(Fault::argument("a query takes slots or `params`, not both"));
        }
        Some(params) => match params.as_list() {
            Some(rows) if !rows.is_empty() && rows.iter().all(is_row) => {
                rows.iter().map(bindings).collect::<Outcome<_>>()?
            }
            // No rows to insert.
            Some([]) if slots::has_parameters(&text) => Vec::new(),
            _ => vec![bindings(params)?],
        },
    };
    attempt_on(context, &arguments[0], |context, path| {
        let path = Path::new(path);
        let mut query =
            Query { path, text: &text, bindings: &bindings, may_write: false, is_confined: false };
        // Only SQLite can tell whether a query writes, and one that does not needs no such right.
        let mut answer = context.host.query(&query)??;
        if answer.is_none() {
            query.may_write = true;
            answer = context.host.query(&query)??;
        }
        records(answer.unwrap_or_default())
    })
}

fn is_row(value: &Value) -> bool {
    matches!(value.view(), View::List(_) | View::Record(_) | View::Map(_))
}

fn bindings(row: &Value) -> Outcome<Bindings> {
    let named = |(name, value): (&Value, &Value)| Ok((name.to_string(), datum(value)?));
    Ok(match (row.written_entries(), row.as_list()) {
        (Some(fields), _) => {
            Bindings::ByName(fields.into_iter().map(named).collect::<Outcome<_>>()?)
        }
        (_, Some(items)) => Bindings::InOrder(items.iter().map(datum).collect::<Outcome<_>>()?),
        _ => Bindings::InOrder(vec![datum(row)?]),
    })
}

fn datum(value: &Value) -> Outcome<Datum> {
    let unfit = || Fault::expected("nil, a bool, a number, text or bytes for a parameter", value);
    Ok(match value.view() {
        View::Nil => Datum::Null,
        View::Bool(truth) => Datum::Integer(truth.into()),
        View::Number(number) => match (value.as_i64(), value.as_big()) {
            (Some(whole), _) => Datum::Integer(whole),
            (None, Some(_)) => return Err(Fault::expected("a whole number within 64 bits", value)),
            (None, None) => Datum::Real(number.to_bits()),
        },
        View::Text(text) => Datum::Text(text.to_owned()),
        View::List(_) => Datum::Blob(pure::bytes(value).map_err(|_| unfit())?.into_owned()),
        _ => return Err(unfit()),
    })
}

fn records(Selection { columns, cells }: Selection) -> Attempt {
    let names = column_names(&columns.iter().map(String::as_str).collect::<Vec<_>>());
    let shape = Shape::new(ShapeKind::Anonymous, names.into_iter().map(Value::from));
    let count = cells.len().checked_div(columns.len()).unwrap_or(0);
    let mut values = cells.into_iter().map(|cell| match cell {
        Datum::Null => Ok(Value::NIL),
        Datum::Integer(number) => Ok(number.into()),
        Datum::Real(bits) => Ok(f64::from_bits(bits).into()),
        Datum::Text(text) => Ok(text.into()),
        Datum::Blob(bytes) => byte_list(&bytes),
    });
    into_list(Box::new((0..count).map(move |_| {
        let row: Vec<_> = values.by_ref().take(columns.len()).collect::<Outcome<_>>()?;
        Ok(Value::record(shape.clone(), row))
    })))
}
