//! JSON text to values and back.

use super::failure::{Attempt, attempt};
use crate::builtins::row::{native, open, reserved, script};
use crate::builtins::{Builtin, Context, Form, Trait};
use crate::formats::json;
use crate::formats::json::Style;
use crate::value::{Outcome, Value, View};

const INDENTED: &[Form] = &[native("value:_ indent:n>t", |_, arguments| {
    json::to_indented(&arguments[0], arguments[1].size()?).map(Value::from)
})];

pub static ROWS: &[Builtin] = &[
    reserved("jpar", &[native("text:t>R _ t", |_, arguments| attempt(|| parse(&arguments[0])))])
        .doc("Parses JSON. Objects become records that keep the order of their keys.")
        .example(r#"(jpar!! "{\"ids\":[4,5]}").ids"#, "[4, 5]")
        .traits(&[Trait::ParsesAnyJson]),
    open("jpar-list", &[native("text:t>R (L _) t", parse_list)])
        .doc("Parses JSON that must be an array.")
        .example(r#"jpar-list!! "[1,null]""#, "[1, nil]"),
    reserved("jdmp", &[native("value:_>t", |_, arguments| dump(&arguments[0], Style::Compact))])
        .long_forms(INDENTED)
        .doc("A value as compact JSON. Keys are sorted, except those of parsed objects. An `indent` spreads it over lines.")
        .example(r#"jdmp [1 "a" nil]"#, r#"[1,"a",null]"#),
    script("jdmp", &[native("value:_>t", |_, arguments| dump(&arguments[0], Style::Sorted))])
        .long_forms(INDENTED)
        .doc("A value as compact JSON, with all keys sorted.")
        .example("jdmp{b:1,a:[true]}", r#"{"a":[true],"b":1}"#),
    reserved("jpth", &[native("json:t path:t>R _ t", |_, arguments| attempt(|| find(arguments)))])
        .doc("The part of some JSON at a path of keys and indexes, such as \"a.0.b\".")
        .example(r#"jpth!! "{\"a\":[7,8]}" "a.1""#, "8"),
    reserved("jkeys", &[native("json:t path:t>R (L t) t", keys)])
        .doc("The sorted keys of the JSON object at a path; \"\" is the root.")
        .example(r#"jkeys!! "{\"b\":1,\"a\":2}" """#, "[a, b]"),
];

fn parse(text: &Value) -> Attempt {
    Ok(json::parse(text.text()?)?)
}

fn parse_list(_: &mut Context, arguments: &mut [Value]) -> Outcome {
    attempt(|| array(parse(&arguments[0])?))
}

pub fn array(parsed: Value) -> Attempt {
    match parsed.as_list() {
        Some(_) => Ok(parsed),
        None => Err(format!("expected a JSON array, got {}", parsed.describe()).into()),
    }
}

fn dump(value: &Value, style: Style) -> Outcome {
    json::to_string(value, style).map(Value::from)
}

/// The JSON may also be a value that has been parsed already.
fn find(arguments: &[Value]) -> Attempt {
    let path = arguments[1].text()?;
    if path.starts_with("$.") || path.contains(['*', '[']) {
        return Err(format!("jpth is dot-path only, as in \"items.0.name\"; got {path:?}").into());
    }
    let root = match arguments[0].view() {
        View::List(_) | View::Map(_) | View::Record(_) => arguments[0].clone(),
        _ => parse(&arguments[0])?,
    };
    if path.is_empty() {
        return Ok(root);
    }
    let descend = |value, step| child(value, step).ok_or_else(|| format!("key not found: {step}"));
    Ok(path.split('.').try_fold(&root, descend)?.clone())
}

fn child<'a>(parent: &'a Value, step: &str) -> Option<&'a Value> {
    match parent.view() {
        View::List(items) => items.get(step.parse::<usize>().ok()?),
        View::Record(record) => record.get(&step.into()),
        View::Map(map) => map.get(&step.into()),
        _ => None,
    }
}

fn keys(_: &mut Context, arguments: &mut [Value]) -> Outcome {
    attempt(|| {
        let object = find(arguments)?;
        let refusal = || "jkeys: value at path is not a JSON object".to_owned();
        let entries = object.entries().ok_or_else(refusal)?;
        Ok(entries.into_iter().map(|(key, _)| key.clone()).collect::<Value>())
    })
}
