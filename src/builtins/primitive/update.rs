//! Changing part of a value: `with`, and `x[i]=e` and its kin.

use super::access::{Keys, key, no_field, not_indexable, slot};
use super::{Operation, Operator};
use crate::diagnostic::Code;
use crate::runtime::Fault;
use crate::value::{Map, Outcome, ShapeKind, Value};

/// What `with` may do besides replacing a field of a record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fields {
    /// Add one to a parsed JSON object.
    Closed,
    /// Add one to any record or map.
    Open,
}

/// `record with name:value`
pub fn with(base: &mut Value, name: &Value, value: Value, fields: Fields) -> Outcome<()> {
    let may_set = match base.as_record() {
        Some(record) => {
            fields == Fields::Open
                || *record.shape.kind() == ShapeKind::Json
                || record.field(name).is_some()
        }
        None if fields == Fields::Open && base.as_map().is_some() => true,
        None => {
            return Err(Fault::new(
                Code::R008,
                format!("`with` needs a record, got {}", base.describe()),
            ));
        }
    };
    if !may_set {
        return Err(no_field(base, name));
    }
    *place(base, name, Keys::Exact)? = value;
    Ok(())
}

/// `root[path..]=value`, or with an operator, `root[path..]+=value`.
pub fn update(
    root: &mut Value,
    path: &[Value],
    op: Option<Operation>,
    value: Value,
    keys: Keys,
) -> Outcome<()> {
    let mut target = root;
    for (depth, step) in path.iter().enumerate() {
        if depth > 0 && target.is_nil() {
            *target = Map::default().into();
        }
        target = place(target, step, keys)?;
    }
    match op {
        Some(op) => combine(target, op, value),
        None => {
            *target = value;
            Ok(())
        }
    }
}

/// `target+=value`: a list gains one item, and nil counts as 0, or as "" when text is added.
pub fn combine(target: &mut Value, op: Operation, value: Value) -> Outcome<()> {
    if op.operator == Operator::Add && target.as_list().is_some() {
        return target.extend_list(&[value]);
    }
    if !target.is_nil() {
        return op.apply(target, &value);
    }
    if !value.is_number() && !value.is_text() {
        let fault = Fault::new(
            Code::R004,
            format!(
                "`{}=` cannot combine an absent value with {}",
                op.operator.symbol(),
                value.describe()
            ),
        );
        return Err(fault.suggest("to collect items, start the list first: `m[k]=(m[k]??[])+[x]`"));
    }
    let mut start = if value.is_text() { "".into() } else { Value::from(0.0) };
    op.apply(&mut start, &value)?;
    *target = start;
    Ok(())
}

/// The place within `base` that `at` names. An absent key is added, as nil.
#[inline]
fn place<'v>(base: &'v mut Value, at: &Value, keys: Keys) -> Outcome<&'v mut Value> {
    if let Some(items) = base.as_list() {
        let slot = slot(at, items.len())?;
        return base
            .list_mut()
            .map(|list| &mut list.items_mut()[slot])
            .ok_or_else(|| not_indexable(at));
    }
    if base.as_map().is_none() && base.as_record().is_none() {
        let fault = Fault::new(Code::R006, format!("cannot update part of {}", base.describe()));
        return Err(if base.is_text() {
            fault.suggest("build new text: `s=s[:i]+c+s[i+1:]`")
        } else {
            fault
        });
    }
    let key = key(at, keys)?;
    if let Some(record) = base.as_record() {
        if key.is_text() {
            let known =
                record.shape.field_slot(&key).map(|slot| record.shape.names()[slot].clone());
            return base.field_entry(&known.unwrap_or(key)).ok_or_else(|| not_indexable(at));
        }
        // Only a map can hold a key that is not text.
        *base = record
            .entries()
            .map(|(name, value)| (name.clone(), value.clone()))
            .collect::<Map>()
            .into();
    }
    base.map_mut().map(|map| map.entry(&key)).ok_or_else(|| not_indexable(at))
}
