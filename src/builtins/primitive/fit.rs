//! Holding parsed JSON against a type, and making it a value of that type.

use std::rc::Rc;

use foldhash::HashMap;
use serde::{Deserialize, Serialize};

use crate::host::tools::{DataType, spelled};
use crate::runtime::stack::descend;
use crate::value::{Map, Record, Shape, ShapeKind, Value, Variant};

/// A program's declared types, which [`DataType::Record`] and [`DataType::Union`] point into.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Definitions {
    /// Each with its name and its fields.
    pub records: Vec<(String, Vec<(String, DataType)>)>,
    /// The variants of each, with their payloads.
    pub unions: Vec<Vec<(String, Option<DataType>)>>,
}

/// Where a value departs from its type, and how.
pub struct Misfit {
    /// From the inside out.
    steps: Vec<String>,
    cause: String,
}

type Fitted = Result<Value, Misfit>;

impl Misfit {
    fn new(cause: String) -> Misfit {
        Misfit { steps: Vec::new(), cause }
    }

    fn expected(wanted: &str, got: &Value) -> Misfit {
        Misfit::new(format!("should be {wanted}, but is {}", got.describe()))
    }

    fn under(mut self, step: String) -> Misfit {
        self.steps.push(step);
        self
    }

    /// "`items[2].price` in the reply is missing", where `whole` is "the reply".
    pub fn describe(&self, whole: &str) -> String {
        let path: String = self.steps.iter().rev().map(String::as_str).collect();
        match path.trim_start_matches('.') {
            "" => format!("{whole} {}", self.cause),
            path => format!("`{path}` in {whole} {}", self.cause),
        }
    }
}

pub struct Fitter<'a> {
    definitions: &'a Definitions,
    shapes: HashMap<usize, Rc<Shape>>,
}

/// The side and the payload of `{"ok":…}` or `{"err":…}`.
pub fn envelope(value: &Value) -> Option<Result<&Value, &Value>> {
    let record = value.as_record().filter(|record| record.values.len() == 1)?;
    record.get(&"ok".into()).map(Ok).or_else(|| record.get(&"err".into()).map(Err))
}

impl<'a> Fitter<'a> {
    pub fn new(definitions: &'a Definitions) -> Self {
        Fitter { definitions, shapes: HashMap::default() }
    }

    pub fn fit(&mut self, value: &Value, kind: &DataType) -> Fitted {
        let same = |fits: bool, wanted: &str| match fits {
            true => Ok(value.clone()),
            false => Err(Misfit::expected(wanted, value)),
        };
        let object = || value.as_record().ok_or_else(|| Misfit::expected("an object", value));
        descend(|| match kind {
            DataType::Any => Ok(value.clone()),
            DataType::Number => same(value.is_number(), "a number"),
            DataType::Text => same(value.is_text(), "text"),
            DataType::Bool => same(value.as_bool().is_some(), "a bool"),
            DataType::Words(words) if words.iter().any(|word| value.as_text() == Some(word)) => {
                Ok(value.clone())
            }
            DataType::Words(_) => Err(Misfit::expected(&kind.to_string(), value)),
            DataType::Optional(_) if value.is_nil() => Ok(Value::NIL),
            DataType::Optional(inner) => self.fit(value, inner),
            DataType::List(item) => self.list(value, item),
            DataType::Map(key, item) => self.map(object()?, key, item),
            DataType::Result(ok, err) => match envelope(value) {
                Some(Ok(_)) => self.member(object()?, "ok", ok).map(Value::ok),
                Some(Err(_)) => self.member(object()?, "err", err).map(Value::err),
                None => Err(Misfit::expected(r#"{"ok":…} or {"err":…}"#, value)),
            },
            DataType::Object(members) => {
                let object = object()?;
                members
                    .iter()
                    .try_for_each(|(name, kind)| self.member(object, name, kind).map(drop))?;
                Ok(value.clone())
            }
            DataType::Record(index) => self.record(object()?, *index),
            DataType::Union(index) => self.variant(object()?, *index),
        })
    }

    fn list(&mut self, value: &Value, kind: &DataType) -> Fitted {
        let items = value.as_list().ok_or_else(|| Misfit::expected("a list", value))?;
        let item =
            |(at, item)| self.fit(item, kind).map_err(|misfit| misfit.under(format!("[{at}]")));
        items.iter().enumerate().map(item).collect()
    }

    fn map(&mut self, object: Record, key_kind: &DataType, kind: &DataType) -> Fitted {
        let entry = |(name, item): (&Value, &Value)| {
            let number = name.as_text().filter(|_| *key_kind == DataType::Number);
            let key = match number.and_then(Value::parse_number) {
                Some(number) if number.is_big() => number,
                Some(number) if number.as_float().is_finite() => (number.as_float() + 0.0).into(),
                _ => name.clone(),
            };
            let key =
                self.fit(&key, key_kind).map_err(|misfit| misfit.under("(a key)".to_owned()))?;
            Ok((key, self.fit(item, kind).map_err(|misfit| misfit.under(format!(".{name}")))?))
        };
        Ok(object.entries().map(entry).collect::<Result<Map, _>>()?.into())
    }

    /// A field `user-id` is also found as `user_id` or `userId`, which no declaration can spell.
    fn member(&mut self, object: Record, name: &str, kind: &DataType) -> Fitted {
        let respelled =
            |(key, _): &(&Value, &Value)| key.as_text().is_some_and(|key| spelled(key) == name);
        let found = object.get(&name.into()).or_else(|| Some(object.entries().find(respelled)?.1));
        let fitted = match (found, kind) {
            (Some(value), _) => self.fit(value, kind),
            (None, DataType::Optional(_)) => Ok(Value::NIL),
            (None, _) => Err(Misfit::new("is missing".to_owned())),
        };
        fitted.map_err(|misfit| misfit.under(format!(".{name}")))
    }

    /// Members that the type does not name are left behind.
    fn record(&mut self, object: Record, index: usize) -> Fitted {
        let (name, fields) = &self.definitions.records[index];
        let values = fields.iter().map(|(field, kind)| self.member(object, field, kind));
        let values = values.collect::<Result<Vec<_>, _>>()?;
        let shape = self.shapes.entry(index).or_insert_with(|| {
            let names = fields.iter().map(|(field, _)| field.as_str().into());
            Shape::new(ShapeKind::Named(name.clone()), names)
        });
        Ok(Value::record(shape.clone(), values))
    }

    fn variant(&mut self, object: Record, index: usize) -> Fitted {
        let variants = &self.definitions.unions[index];
        let tags = DataType::Words(variants.iter().map(|(tag, _)| tag.clone()).collect());
        let tag = self.member(object, "tag", &tags)?;
        let variant = variants.iter().find(|(name, _)| tag.as_text() == Some(name));
        let payload = variant.and_then(|(_, payload)| payload.as_ref());
        let payload = payload.map(|kind| self.member(object, "payload", kind)).transpose()?;
        Ok(Variant { tag, payload }.into())
    }
}
