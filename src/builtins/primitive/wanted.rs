//! A type that a program asks a model for.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value as Json, json};

use super::fit::{Definitions, Fitter};
use super::tool::from_constant;
use crate::host::tools::DataType;
use crate::runtime::stack::descend;
use crate::value::{Outcome, Value};

/// A program holds it as JSON, since its only constants are scalars.
#[derive(Serialize, Deserialize)]
pub struct Wanted {
    pub kind: DataType,
    pub definitions: Definitions,
}

impl Wanted {
    pub fn from_text(text: &str) -> Outcome<Wanted> {
        from_constant(text)
    }

    /// Parsed JSON as a value of the type. `whole` is what a misfit calls it.
    pub fn fit(&self, value: &Value, whole: &str) -> Result<Value, String> {
        Fitter::new(&self.definitions).fit(value, &self.kind).map_err(|it| it.describe(whole))
    }

    /// The type as a JSON Schema. A declared type is written out where it first appears.
    pub fn schema(&self) -> Json {
        Schema { definitions: &self.definitions, anchors: BTreeSet::new() }.of(&self.kind)
    }
}

struct Schema<'a> {
    definitions: &'a Definitions,
    anchors: BTreeSet<String>,
}

impl Schema<'_> {
    fn of(&mut self, kind: &DataType) -> Json {
        let Definitions { records, unions } = self.definitions;
        descend(|| match kind {
            DataType::Any => json!({}),
            DataType::Number => json!({"type": "number"}),
            DataType::Text => json!({"type": "string"}),
            DataType::Bool => json!({"type": "boolean"}),
            DataType::Words(words) => json!({"enum": words}),
            DataType::List(item) => json!({"type": "array", "items": self.of(item)}),
            DataType::Optional(inner) => json!({"anyOf": [self.of(inner), {"type": "null"}]}),
            DataType::Map(_, item) => {
                json!({"type": "object", "additionalProperties": self.of(item)})
            }
            DataType::Result(ok, err) => {
                json!({"anyOf": [self.object([("ok", &**ok)]), self.object([("err", &**err)])]})
            }
            DataType::Object(members) => self.members(members),
            DataType::Record(index) => {
                let (name, fields) = &records[*index];
                self.once(format!("{name}.{index}"), |schema| schema.members(fields))
            }
            DataType::Union(index) => self.once(format!("union{index}"), |schema| {
                let variant = |(tag, payload): &(String, Option<DataType>)| {
                    let (tag, payload) = (DataType::Words(vec![tag.clone()]), payload.iter());
                    schema.object(
                        [("tag", &tag)].into_iter().chain(payload.map(|it| ("payload", it))),
                    )
                };
                json!({"anyOf": unions[*index].iter().map(variant).collect::<Vec<_>>()})
            }),
        })
    }

    fn once(&mut self, anchor: String, write: impl FnOnce(&mut Self) -> Json) -> Json {
        if !self.anchors.insert(anchor.clone()) {
            return json!({"$ref": format!("#{anchor}")});
        }
        let mut schema = write(self);
        schema["$anchor"] = anchor.into();
        schema
    }

    fn members(&mut self, members: &[(String, DataType)]) -> Json {
        self.object(members.iter().map(|(name, kind)| (name.as_str(), kind)))
    }

    fn object<'k>(&mut self, members: impl IntoIterator<Item = (&'k str, &'k DataType)>) -> Json {
        let (mut properties, mut required) = (Map::new(), Vec::new());
        for (name, kind) in members {
            properties.insert(name.to_owned(), self.of(kind));
            required.extend((!matches!(kind, DataType::Optional(_))).then_some(name));
        }
        json!({"type": "object", "properties": properties, "required": required})
    }
}
