//! Signatures from JSON Schema. What ilo has no type for is `_`, and the server checks it.

use serde_json::{Map, Value as Json};

use super::names::{Taken, spelled};
use super::{Kind, Param, Signature};

type Object = Map<String, Json>;

/// How deep a schema is read, and how many of its parts: references can make it endless.
const DEPTH: usize = 6;
const PARTS: usize = 2000;

pub fn signature(input: &Object, output: Option<&Object>) -> Signature {
    let (mut reader, mut taken) = (Reader::of(input), Taken::default());
    let param = |(key, schema, is_required): Member| Param {
        name: taken.claim(spelled(key)),
        key: key.to_owned(),
        kind: reader.kind_of(schema, DEPTH),
        is_required,
        description: schema["description"].as_str().map(str::to_owned),
    };
    let mut params: Vec<Param> = members(input).into_iter().map(param).collect();
    params.sort_by_key(|param| !param.is_required);
    let ok = output.map_or(Kind::Any, |output| Reader::of(output).kind(output, DEPTH));
    Signature { params, returns: Kind::Result(Box::new(ok), Box::new(Kind::Text)) }
}

/// A name, its schema, and whether it is required.
type Member<'a> = (&'a str, &'a Json, bool);

fn members(schema: &Object) -> Vec<Member<'_>> {
    let required: Vec<&str> = array(schema, "required").iter().filter_map(Json::as_str).collect();
    let described = schema.get("properties").and_then(Json::as_object).into_iter().flatten();
    let mut members: Vec<Member> =
        described.map(|(key, schema)| (&**key, schema, required.contains(&&**key))).collect();
    for key in required {
        if members.iter().all(|member| member.0 != key) {
            members.push((key, &Json::Null, true));
        }
    }
    members
}

fn array<'a>(schema: &'a Object, keyword: &str) -> &'a [Json] {
    match schema.get(keyword) {
        Some(Json::Array(items)) => items,
        one => one.map(std::slice::from_ref).unwrap_or_default(),
    }
}

struct Reader<'a> {
    root: &'a Object,
    parts_left: usize,
}

impl<'a> Reader<'a> {
    fn of(root: &'a Object) -> Self {
        Reader { root, parts_left: PARTS }
    }

    fn kind_of(&mut self, schema: &Json, depth: usize) -> Kind {
        match schema.as_object() {
            Some(schema) if depth > 0 && self.parts_left > 0 => {
                self.parts_left -= 1;
                self.kind(schema, depth - 1)
            }
            _ => Kind::Any,
        }
    }

    fn kind(&mut self, schema: &Object, depth: usize) -> Kind {
        if let Some(reference) = schema.get("$ref") {
            return self.target(reference).map_or(Kind::Any, |target| self.kind_of(target, depth));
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
                Kind::Words(words)
            }
            ([Some("string")], _) => Kind::Text,
            ([Some("number" | "integer")], _) => Kind::Number,
            ([Some("boolean")], _) => Kind::Bool,
            ([Some("array")], _) => {
                let items = schema.get("items").filter(|_| !schema.contains_key("prefixItems"));
                Kind::List(Box::new(self.kind_of(items.unwrap_or(&Json::Null), depth)))
            }
            ([Some("object")], _) => self.object(schema, depth),
            ([], [only]) => self.kind_of(only, depth),
            _ => Kind::Any,
        };
        if is_nullable && kind != Kind::Any { kind.optional() } else { kind }
    }

    fn object(&mut self, schema: &Object, depth: usize) -> Kind {
        let member = |(key, schema, is_required): Member| {
            let kind = self.kind_of(schema, depth);
            (key.to_owned(), if is_required { kind } else { kind.optional() })
        };
        let members: Vec<_> = members(schema).into_iter().map(member).collect();
        if members.is_empty() { Kind::Any } else { Kind::Object(members) }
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

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn params(schema: Json) -> Vec<String> {
        let params = signature(schema.as_object().unwrap(), None).params;
        params.iter().map(|param| format!("{}:{}", param.name, param.kind)).collect()
    }

    #[test]
    fn required_parameters_come_first_in_the_order_of_the_properties() {
        let schema = json!({
            "properties": {"maxRows": {"type": "integer"}, "b": {"type": "boolean"}, "a": {"type": "string"}},
            "required": ["a", "b", "undescribed"],
        });
        assert_eq!(params(schema), ["b:b", "a:t", "undescribed:_", "max-rows:n"]);
    }

    #[test]
    fn the_usual_ways_to_write_a_type() {
        for (schema, expected) in [
            (json!({"type": ["string", "null"]}), "O t"),
            (json!({"anyOf": [{"type": "number"}, {"type": "null"}]}), "O n"),
            (json!({"anyOf": [{"type": "number"}, {"type": "string"}]}), "_"),
            (json!({"enum": ["a", "b"]}), r#""a"|"b""#),
            (json!({"type": "integer", "enum": [1, 2]}), "n"),
            (json!({"type": "array"}), "L _"),
            (json!({"type": "array", "items": {"$ref": "#/$defs/point"}}), "L {x:n,y:O n}"),
            (json!({"$ref": "#/$defs/endless"}), "_"),
            (json!({"$ref": "other.json"}), "_"),
            (json!(true), "_"),
        ] {
            let number = json!({"type": "number"});
            let point = json!({"type": "object", "properties": {"x": number, "y": number}, "required": ["x"]});
            let definitions = json!({"point": point, "endless": {"$ref": "#/$defs/endless"}});
            let whole = json!({"properties": {"p": schema}, "$defs": definitions});
            assert_eq!(params(whole), [format!("p:{expected}")]);
        }
    }
}
