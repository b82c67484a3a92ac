//! Values as a document sees them: scalars, lists, and mappings, which are records or maps.

use std::fmt::{self, Display};

use crate::formats::{Attempt, Failure};
use crate::runtime::stack::descend;
use crate::runtime::{check_size, checkpoint};
use crate::value::{Map, Value, View};

/// An entry of a mapping, or with no key an item of a list.
pub type Member<'a> = (Option<&'a Value>, &'a Value);

/// In written order. A scalar has none.
pub fn members(value: &Value) -> Vec<Member<'_>> {
    match value.view() {
        View::List(items) => items.iter().map(|item| (None, item)).collect(),
        View::Map(map) => map.iter().map(|(key, value)| (Some(key), value)).collect(),
        View::Record(record) => record.entries().map(|(key, value)| (Some(key), value)).collect(),
        _ => Vec::new(),
    }
}

pub fn member<'a>(mapping: &'a Value, key: &Value) -> Option<&'a Value> {
    mapping.as_record().map_or_else(|| mapping.as_map()?.get(key), |record| record.get(key))
}

/// How many members a list or a mapping has.
pub fn size(value: &Value) -> Option<usize> {
    match value.view() {
        View::List(items) => Some(items.len()),
        View::Map(map) => Some(map.len()),
        View::Record(record) => Some(record.values.len()),
        _ => None,
    }
}

pub fn has_members(value: &Value) -> bool {
    size(value).is_some_and(|size| size > 0)
}

pub fn is_mapping(value: &Value) -> bool {
    matches!(value.view(), View::Map(_) | View::Record(_))
}

/// Whether both are lists or both are mappings.
pub fn are_alike(a: &Value, b: &Value) -> bool {
    (is_mapping(a) && is_mapping(b)) || (a.as_list().is_some() && b.as_list().is_some())
}

/// Where a value lies within another, from the innermost step out.
#[derive(Default)]
pub struct Path(Vec<Value>);

impl Path {
    fn within(mut self, key: Option<&Value>, position: usize) -> Path {
        self.0.push(key.cloned().unwrap_or(position.into()));
        self
    }
}

impl Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        const SHOWN_STEPS: usize = 12;
        if self.0.is_empty() {
            return f.write_str("the top");
        }
        let is_name = |name: &&str| !name.is_empty() && name.chars().all(char::is_alphanumeric);
        for step in self.0.iter().rev().take(SHOWN_STEPS) {
            match step.as_text().filter(is_name) {
                Some(name) => write!(f, ".{name}")?,
                None => write!(f, "[{}]", step.quoted())?,
            }
        }
        f.write_str(if self.0.len() > SHOWN_STEPS { "…" } else { "" })
    }
}

/// The first place where two values differ. Order of keys does not count, and NaN is NaN.
pub fn difference(a: &Value, b: &Value) -> Option<Path> {
    if a.is(b) {
        return None;
    }
    if !are_alike(a, b) {
        return (a != b).then(Path::default);
    }
    let in_member = |(position, (key, value)): (usize, Member)| {
        let other = key.map_or_else(|| b.as_list()?.get(position), |key| member(b, key));
        let path = other.map_or(Some(Path::default()), |other| difference(value, other))?;
        Some(path.within(key, position))
    };
    descend(|| members(a).into_iter().enumerate().find_map(in_member))
        .or_else(|| (size(a) != size(b)).then(Path::default))
}

pub fn same(a: &Value, b: &Value) -> bool {
    difference(a, b).is_none()
}

/// What a format can hold.
pub struct Model {
    pub title: &'static str,
    pub depth: usize,
    pub has_only_text_keys: bool,
    /// What nil, a bool or a number becomes, if the format has anything for it.
    pub scalar: fn(&Value) -> Option<Value>,
}

enum Misfit {
    At(Path, String),
    Other(Failure),
}

impl Model {
    pub fn fit(&self, value: &Value) -> Attempt {
        self.fit_part(value, 0, &mut 0).map_err(|misfit| match misfit {
            Misfit::At(path, what) => self.refusal(&what, &path),
            Misfit::Other(error) => error,
        })
    }

    fn refusal(&self, what: &str, path: &Path) -> Failure {
        Failure::Err(format!("{} cannot hold {what}, at {path}", self.title))
    }

    fn fit_part(&self, value: &Value, depth: usize, count: &mut usize) -> Result<Value, Misfit> {
        let refuse = |what| Misfit::At(Path::default(), what);
        match value.view() {
            View::Text(_) => return Ok(value.clone()),
            View::Nil | View::Bool(_) | View::Number(_) => {
                return (self.scalar)(value).ok_or_else(|| refuse(value.describe()));
            }
            View::List(_) | View::Map(_) | View::Record(_) if depth < self.depth => {}
            View::List(_) | View::Map(_) | View::Record(_) => {
                return Err(refuse(format!("what is nested more than {} deep", self.depth)));
            }
            _ => return Err(refuse(value.describe())),
        }
        let members = members(value);
        // A small value may hold one part countless times over.
        *count += members.len();
        let room = checkpoint().and_then(|()| check_size(*count, size_of::<Value>()));
        room.map_err(|fault| Misfit::Other(fault.into()))?;

        let mut parts = Vec::with_capacity(members.len());
        for (position, &(key, part)) in members.iter().enumerate() {
            parts.push(descend(|| self.fit_part(part, depth + 1, count)).map_err(
                |it| match it {
                    Misfit::At(path, what) => Misfit::At(path.within(key, position), what),
                    other => other,
                },
            )?);
        }
        let key_fits = |key: &Value| key.is_text() || !self.has_only_text_keys;
        let fits = |((key, old), new): (&Member, &Value)| old.is(new) && key.is_none_or(key_fits);
        if members.iter().zip(&parts).all(fits) {
            return Ok(value.clone());
        }
        if !is_mapping(value) {
            return Ok(parts.into());
        }
        let keys = members.iter().filter_map(|(key, _)| *key);
        let keys = keys.map(|key| if key_fits(key) { key.clone() } else { key.to_string().into() });
        let map: Map = keys.zip(parts).collect();
        match map.len() == members.len() {
            true => Ok(map.into()),
            false => Err(refuse("two keys that are the same as text".to_owned())),
        }
    }
}

/// A finite number as YAML and TOML read it back. A float keeps out of the way of whole numbers,
/// which are exact, by its exponent.
#[cfg(any(feature = "toml", feature = "yaml"))]
pub fn number_text(value: &Value, number: f64) -> String {
    const POSITIONAL: std::ops::RangeInclusive<f64> = 1e-9..=(1_u64 << 53) as f64;
    if let Some(whole) = value.as_big() {
        return whole.to_string();
    }
    if number == 0.0 || POSITIONAL.contains(&number.abs()) {
        return number.to_string();
    }
    // YAML 1.1 needs both the point and the sign.
    let scientific = format!("{number:e}");
    let (digits, exponent) = scientific.split_once('e').unwrap_or_default();
    let point = if digits.contains('.') { "" } else { ".0" };
    let sign = if exponent.starts_with('-') { "" } else { "+" };
    format!("{digits}{point}e{sign}{exponent}")
}
