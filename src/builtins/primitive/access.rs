//! Reading part of a value: `.name`, `.0`, `[key]` and `[from:to]`.

use crate::builtins::Context;
use crate::diagnostic::{Code, closest, listed};
use crate::runtime::Fault;
use crate::value::{Map, Outcome, Value, View};

/// Fields that a missing one is compared with.
const COMPARED_FIELDS: usize = 200;

/// What `.name` does when there is no such field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Missing {
    Fails,
    IsNil,
    /// The same, and a map's entries are not taken for fields.
    IsNilUnlessRecord,
}

/// What a number means as the key of a map.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keys {
    Floored,
    Exact,
}

pub fn field(base: &Value, name: &Value, missing: Missing) -> Outcome {
    let found = match base.view() {
        View::Record(record) => record.field(name),
        View::Map(map) if missing != Missing::IsNilUnlessRecord => map.get(name),
        _ => None,
    };
    match found {
        None if missing == Missing::Fails => Err(no_field(base, name)),
        found => Ok(found.cloned().into()),
    }
}

#[cold]
pub fn no_field(base: &Value, name: &Value) -> Fault {
    let Some(entries) = base.entries() else {
        let fault = Fault::new(
            Code::R005,
            format!("cannot read the field `{name}` of {}", base.describe()),
        );
        return match base.view() {
            View::List(_) | View::Text(_)
                if matches!(name.as_text(), Some("length" | "len" | "size" | "count")) =>
            {
                fault.suggest("call the function instead: `len xs`")
            }
            View::List(_) => fault.suggest("a list is indexed by position: `xs[i]`"),
            View::Ok(_) | View::Err(_) => {
                fault.suggest("unwrap the Result first, with `!` after the function's name")
            }
            _ => fault,
        };
    };
    let known = match entries.is_empty() {
        true => "there are none".to_owned(),
        false => format!("the fields are {}", listed(entries.iter().map(|(key, _)| key), ", ")),
    };
    let fault = Fault::new(Code::R005, format!("no field `{name}`: {known}"));
    let wanted = name.as_text().unwrap_or_default();
    let names = entries.iter().filter_map(|(key, _)| key.as_text()).take(COMPARED_FIELDS);
    if let Some((field, rest)) =
        wanted.split_once('-').filter(|(field, _)| names.clone().any(|known| known == *field))
    {
        let advice =
            format!("here a hyphen joins a field's name; to subtract, write `.{field} - {rest}`");
        return fault.suggest(advice);
    }
    let is_cut_short =
        |known: &&str| known.strip_prefix(wanted).is_some_and(|rest| rest.starts_with('-'));
    if let Some(whole) = names.clone().find(is_cut_short) {
        return fault
            .suggest(format!("in a script a hyphen ends a field's name; write `[{whole:?}]`"));
    }
    let other_case = names.clone().find(|known| known.eq_ignore_ascii_case(wanted));
    fault.suggest(match other_case.or_else(|| closest(wanted, names)) {
        Some(near) => format!("did you mean `{near}`?"),
        None => format!("if it may be absent, write `.?{name}` or give a default with `??`"),
    })
}

/// `list.0`
pub fn position(_: &mut Context, args: &mut [Value]) -> Outcome {
    let Some(items) = args[0].as_list() else {
        return Err(Fault::new(
            Code::R006,
            format!("`.{}` needs a list, got {}", args[1], args[0].describe()),
        ));
    };
    Ok(items[slot(&args[1], items.len())?].clone())
}

/// `list.?0`
pub fn position_or_nil(_: &mut Context, args: &mut [Value]) -> Outcome {
    Ok(args[0].as_list().and_then(|items| items.get(args[1].as_float() as usize)).cloned().into())
}

fn whole_index(index: &Value) -> Outcome<f64> {
    let whole =
        index.as_number().filter(|number| number.fract() == 0.0 || index.as_big().is_some());
    whole.ok_or_else(|| {
        let fault =
            Fault::new(Code::R004, format!("an index is a whole number, not {}", index.describe()))
                .blaming([index]);
        if index.as_number().is_some() {
            fault.suggest("round it down: `floor(a/b)`")
        } else {
            fault
        }
    })
}

/// The place of an index among `len` items. A negative one counts from the end.
pub fn slot(index: &Value, len: usize) -> Outcome<usize> {
    let (given, index) = (index, whole_index(index)?);
    let from_start = if index < 0.0 { index + len as f64 } else { index };
    if (0.0..len as f64).contains(&from_start) {
        return Ok(from_start as usize);
    }
    Err(Fault::new(
        Code::R006,
        format!("index {} is out of range: the length is {len}", given.quoted()),
    ))
}

/// The key that `m[key]` means.
pub fn key(key: &Value, keys: Keys) -> Outcome {
    match keys {
        Keys::Floored => key.clone().into_key(),
        Keys::Exact => key.check_key().map(|()| key.clone()),
    }
}

pub fn index_floored(_: &mut Context, args: &mut [Value]) -> Outcome {
    index(&args[0], &args[1], Keys::Floored)
}

pub fn index_exact(_: &mut Context, args: &mut [Value]) -> Outcome {
    index(&args[0], &args[1], Keys::Exact)
}

fn index(base: &Value, at: &Value, keys: Keys) -> Outcome {
    Ok(match base.view() {
        View::List(items) => items[slot(at, items.len())?].clone(),
        View::Text(_) => {
            let slot = slot(at, base.char_count())?;
            base.subtext(slot..slot + 1)
        }
        View::Map(map) => map.get(&key(at, keys)?).cloned().into(),
        View::Record(record) => record.field(&key(at, keys)?).cloned().into(),
        _ => return Err(not_indexable(base)),
    })
}

pub fn not_indexable(base: &Value) -> Fault {
    Fault::new(Code::R006, format!("cannot index {}", base.describe()))
}

/// `base[from:to]`, where a bound that is left out is [`Value::UNSET`].
pub fn slice(_: &mut Context, args: &mut [Value]) -> Outcome {
    let base = args[0].take();
    let len = match base.view() {
        View::List(items) => items.len(),
        View::Text(_) => base.char_count(),
        _ => return Err(Fault::new(Code::R006, format!("cannot slice {}", base.describe()))),
    };
    let bound = |bound: &Value, absent: usize| -> Outcome<usize> {
        if bound.is_unset() {
            return Ok(absent);
        }
        let index = whole_index(bound)?;
        Ok(((if index < 0.0 { index + len as f64 } else { index }) as usize).min(len))
    };
    let from = bound(&args[1], 0)?;
    let range = from..bound(&args[2], len)?.max(from);
    Ok(if base.is_text() { base.subtext(range) } else { base.sublist(range) })
}

/// The list, if it has as many items as there are names to unpack it into.
pub fn unpacked(_: &mut Context, args: &mut [Value]) -> Outcome {
    check_unpacks(&args[0], args[1].as_float() as usize)?;
    Ok(args[0].take())
}

pub fn check_unpacks(list: &Value, names: usize) -> Outcome<&[Value]> {
    list.as_list().filter(|items| items.len() == names).ok_or_else(|| {
        let fault = Fault::new(
            Code::R006,
            format!("{names} names need a list of {names} items, not {}", list.describe()),
        );
        if list.as_list().is_some() {
            fault
        } else {
            fault.suggest("for an item and its position, use `enumerate xs`; `sort` takes the key of one item, and `rsort` reverses it")
        }
    })
}

/// A map from alternate keys and values, after a bool that is true for exact keys.
pub fn map_literal(_: &mut Context, args: &mut [Value]) -> Outcome {
    let keys = if args[0].is_truthy() { Keys::Exact } else { Keys::Floored };
    let entries =
        args[1..].chunks_exact_mut(2).map(|pair| Ok((key(&pair[0], keys)?, pair[1].take())));
    Ok(entries.collect::<Outcome<Map>>()?.into())
}
