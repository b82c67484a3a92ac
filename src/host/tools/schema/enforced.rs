//! The part of a schema that is enforced: by the verifier for an argument, and at run time for a
//! reply. A program's bytecode holds it, so it reads no more than it did in 0.12. What ilo has no
//! type for is `_`.

use serde_json::Value as Json;

use super::read::{Object, Property, array, properties};
use crate::host::tools::DataType;

/// How deep a schema is read, and how many of its parts: references can make it endless.
const DEPTH: usize = 6;
const PARTS: usize = 2000;

/// Each parameter that the root itself names, with whether the root requires it.
pub fn params(input: &Object) -> Vec<(&str, DataType, bool)> {
    let mut reader = Reader::of(input);
    let param = |(key, schema, is_required)| (key, reader.kind_of(schema, DEPTH), is_required);
    properties(input).into_iter().map(param).collect()
}

pub fn reply(output: &Object) -> DataType {
    Reader::of(output).kind(output, DEPTH)
}

struct Reader<'a> {
    root: &'a Object,
    parts_left: usize,
}

impl<'a> Reader<'a> {
    fn of(root: &'a Object) -> Self {
        Reader { root, parts_left: PARTS }
    }

    fn kind_of(&mut self, schema: &Json, depth: usize) -> DataType {
        match schema.as_object() {
            Some(schema) if depth > 0 && self.parts_left > 0 => {
                self.parts_left -= 1;
                self.kind(schema, depth - 1)
            }
            _ => DataType::Any,
        }
    }

    fn kind(&mut self, schema: &Object, depth: usize) -> DataType {
        if let Some(reference) = schema.get("$ref") {
            return self
                .target(reference)
                .map_or(DataType::Any, |target| self.kind_of(target, depth));
        }
        let (types, choices) =
            (array(schema, "type"), [array(schema, "anyOf"), array(schema, "oneOf")]);
        let choices = || choices.into_iter().flatten();
        let is_nullable =
            types.iter().chain(choices().map(|choice| &choice["type"])).any(|name| name == "null")
                || schema.get("nullable") == Some(&Json::Bool(true));
        let types: Vec<_> = types.iter().filter(|name| *name != "null").map(Json::as_str).collect();
        let choices: Vec<_> = choices().filter(|choice| choice["type"] != "null").collect();
        let kind = match (&types[..], &choices[..]) {
            ([Some("string")], _) | ([], []) if let Some(words) = words(schema) => {
                DataType::Words(words)
            }
            ([Some("string")], _) => DataType::Text,
            ([Some("number" | "integer")], _) => DataType::Number,
            ([Some("boolean")], _) => DataType::Bool,
            ([Some("array")], _) => {
                let items = schema.get("items").filter(|_| !schema.contains_key("prefixItems"));
                DataType::List(Box::new(self.kind_of(items.unwrap_or(&Json::Null), depth)))
            }
            ([Some("object")], _) => self.object(schema, depth),
            ([], [only]) => self.kind_of(only, depth),
            _ => DataType::Any,
        };
        if is_nullable && kind != DataType::Any { kind.optional() } else { kind }
    }

    fn object(&mut self, schema: &Object, depth: usize) -> DataType {
        let member = |(key, schema, is_required): Property| {
            let kind = self.kind_of(schema, depth);
            (key.to_owned(), if is_required { kind } else { kind.optional() })
        };
        let members: Vec<_> = properties(schema).into_iter().map(member).collect();
        if members.is_empty() { DataType::Any } else { DataType::Object(members) }
    }

    /// What a reference within the same document names.
    fn target(&self, reference: &Json) -> Option<&'a Json> {
        let path = reference.as_str()?.strip_prefix("#/")?;
        let (first, rest) = path.split_at(path.find('/').unwrap_or(path.len()));
        self.root.get(first)?.pointer(rest)
    }
}

fn words(schema: &Object) -> Option<Vec<String>> {
    let words = schema.get("enum")?.as_array().filter(|words| !words.is_empty())?;
    words.iter().map(|word| word.as_str().map(str::to_owned)).collect()
}
