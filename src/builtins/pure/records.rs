//! Maps and records made from others. Keys keep their written order.

use super::bounded::{append, list_of};
use crate::builtins::row::{native, open};
use crate::builtins::{Builtin, Context, Form, Iteration, Law, Run, Step, Trait};
use crate::runtime::stack::descend;
use crate::runtime::{Fault, checkpoint};
use crate::value::{Map, Outcome, Shape, ShapeKind, Value};

const MAP_VALUES: Form = Form {
    signature: "f:F _ c map:M k _>M k c",
    run: Run::Iterate(Iteration {
        step: Step::Collect,
        items: Some(values),
        finish: Some(with_values),
    }),
};

pub static ROWS: &[Builtin] = &[
    open("merge", &[native("a:M _ _ b:M _ _>_", |_, args| merge(args[0].take(), &args[1]))])
        .traits(&[Trait::Copies])
        .doc("`a` updated with the entries of `b`. Maps that both have at a key are merged too.")
        .example("merge {a:1,c:{x:1}} {a:2,c:{y:2}}", "{a: 2, c: {x: 1, y: 2}}"),
    open("pick", &[native("map:M _ _ keys:L _>_", pick)])
        .doc("Just these fields or columns of a record, in this order.")
        .example(r#"pick {a:1,b:2} ["b"]"#, "{b: 2}"),
    open("mapvals", &[MAP_VALUES])
        .laws(&[Law::MapsValues])
        .doc("The map with what `f` gives for each value.")
        .example("mapvals len {a:[7,8]}", "{a: 2}"),
    open("leaves", &[native("map:M _ _>M t _", leaves)])
        .doc("Nested maps flattened: each value that is not a map, by its dotted path.")
        .example("leaves {a:{b:1,c:[2]}}", "{a.b: 1; a.c: [2]}"),
];

pub fn entries(map: &Value) -> Outcome<Vec<(&Value, &Value)>> {
    checkpoint()?;
    map.written_entries().ok_or_else(|| Fault::expected("a map", map))
}

pub fn is_map(value: &Value) -> bool {
    value.as_map().is_some() || value.as_record().is_some()
}

pub fn entry<'a>(map: &'a Value, key: &Value) -> Option<&'a Value> {
    map.as_map().and_then(|map| map.get(key)).or_else(|| map.as_record()?.get(key))
}

pub fn record<const N: usize>(fields: [(&str, Value); N]) -> Value {
    let shape = Shape::new(ShapeKind::Anonymous, fields.iter().map(|(name, _)| (*name).into()));
    Value::record(shape, fields.map(|(_, value)| value))
}

/// The entries as a record if `model` is one and they can be, or else as a map.
fn like(model: &Value, entries: Map) -> Value {
    if model.as_record().is_none() || !entries.iter().all(|(key, _)| key.is_text()) {
        return entries.into();
    }
    let shape = Shape::new(ShapeKind::Anonymous, entries.iter().map(|(key, _)| key.clone()));
    Value::record(shape, entries.iter().map(|(_, value)| value.clone()))
}

fn merge(mut base: Value, changes: &Value) -> Outcome {
    if let Some(map) = base.map_mut() {
        return merge_into(map, changes).map(|()| base);
    }
    let owned = |(key, value): (&Value, &Value)| (key.clone(), value.clone());
    let mut merged: Map = entries(&base)?.into_iter().map(owned).collect();
    merge_into(&mut merged, changes)?;
    Ok(like(&base, merged))
}

fn merge_into(map: &mut Map, changes: &Value) -> Outcome<()> {
    for (key, new) in entries(changes)? {
        let old = map.entry(key);
        *old = if is_map(old) && is_map(new) {
            descend(|| merge(old.take(), new))?
        } else {
            new.clone()
        };
    }
    Ok(())
}

fn pick(_: &mut Context, args: &mut [Value]) -> Outcome {
    let map = Some(&args[0]).filter(|map| is_map(map));
    let map = map.ok_or_else(|| Fault::expected("a map", &args[0]))?;
    let picked = args[1].list()?.iter().map(|key| match entry(map, key) {
        Some(value) => Ok((key.clone(), value.clone())),
        None => Err(Fault::argument(format!("{} has no key {}", map.quoted(), key.quoted()))),
    });
    Ok(like(map, picked.collect::<Outcome<Map>>()?))
}

pub fn values(_: &mut Context, args: &mut [Value]) -> Outcome {
    list_of(entries(&args[0])?.into_iter().map(|(_, value)| value.clone()))
}

fn with_values(_: &mut Context, args: &mut [Value]) -> Outcome {
    let keys = entries(&args[0])?.into_iter().map(|(key, _)| key.clone());
    Ok(keys.zip(args[1].list()?.iter().cloned()).collect::<Map>().into())
}

fn leaves(_: &mut Context, args: &mut [Value]) -> Outcome {
    let mut found = Map::default();
    add_leaves(&args[0], &mut String::new(), &mut found)?;
    Ok(found.into())
}

fn add_leaves(map: &Value, path: &mut String, found: &mut Map) -> Outcome<()> {
    let start = path.len();
    for (key, value) in entries(map)? {
        path.truncate(start);
        key.print_to(path)?;
        if is_map(value) {
            append(path, ".")?;
            descend(|| add_leaves(value, path, found))?;
            continue;
        }
        let path = Value::from(path.as_str());
        if found.get(&path).is_some() {
            return Err(Fault::argument(format!("two values have the path {}", path.quoted())));
        }
        found.insert(path, value.clone());
    }
    Ok(())
}
