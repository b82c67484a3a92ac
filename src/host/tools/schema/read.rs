//! Reading JSON Schema. Only references within the same document are followed.

use foldhash::{HashMap, HashSet};
use serde_json::{Map, Value as Json};

use super::{Bound, Bounds, Form, Member, Schema, enforced};
use crate::host::tools::names::{Taken, spelled};
use crate::host::tools::{DataType, Param, Signature, Tool};

pub type Object = Map<String, Json>;

/// How deep a schema is read, and how many of its parts. What lies past them may be anything.
const DEPTH: usize = 24;
const PARTS: usize = 4000;

/// A tool that has these schemas, and no name yet.
pub fn described(input: &Object, output: Option<&Object>) -> Tool {
    let (arguments, mut taken) = (as_object(Reader::read(input)), Taken::default());
    let mut at_root: HashMap<_, _> = (enforced::params(input).into_iter())
        .map(|(key, kind, is_required)| (key, (kind, is_required)))
        .collect();
    let param = |Member { key, schema, is_required }: &Member| {
        let (kind, comes_first) =
            at_root.remove(key.as_str()).unwrap_or_else(|| (schema.declarable(), false));
        let name = taken.claim(spelled(key));
        (comes_first, Param { name, key: key.clone(), kind, is_required: *is_required })
    };
    let mut params: Vec<_> = arguments.members().iter().map(param).collect();
    params.sort_by_key(|(comes_first, param)| (!comes_first, !param.is_required));
    let ok = output.map_or(DataType::Any, enforced::reply);
    let signature = Signature {
        params: params.into_iter().map(|(_, param)| param).collect(),
        returns: DataType::Result(Box::new(ok), Box::new(DataType::Text)),
    };
    let reply = output.map(Reader::read).unwrap_or_default();
    Tool { signature: Some(signature), input: arguments, reply, ..Tool::default() }
}

/// Arguments are one object, whatever choices their schema offers.
fn as_object(schema: Schema) -> Schema {
    merged(of_form(Form::Object { members: Vec::new(), is_closed: false }), schema)
}

/// A name, its schema, and whether it is required.
pub type Property<'a> = (&'a str, &'a Json, bool);

pub fn properties(schema: &Object) -> Vec<Property<'_>> {
    let listed = || array(schema, "required").iter().filter_map(Json::as_str);
    let mut required: HashSet<&str> = listed().collect();
    let described = schema.get("properties").and_then(Json::as_object).into_iter().flatten();
    let mut found: Vec<Property> =
        described.map(|(key, schema)| (&**key, schema, required.remove(&**key))).collect();
    found.extend(listed().filter(|key| required.remove(key)).map(|key| (key, &Json::Null, true)));
    found
}

pub fn array<'a>(schema: &'a Object, keyword: &str) -> &'a [Json] {
    match schema.get(keyword) {
        Some(Json::Array(items)) => items,
        one => one.map(std::slice::from_ref).unwrap_or_default(),
    }
}

fn of_form(form: Form) -> Schema {
    Schema { form, ..Schema::default() }
}

struct Reader<'a> {
    root: &'a Object,
    /// The schemas that are being read. One that holds itself is not read again inside.
    open: Vec<&'a Object>,
    parts_left: usize,
}

impl<'a> Reader<'a> {
    fn read(root: &'a Object) -> Schema {
        Reader { root, open: Vec::new(), parts_left: PARTS }.schema(Some(root))
    }

    fn schema(&mut self, node: Option<&'a Object>) -> Schema {
        let has_room = self.open.len() < DEPTH && self.parts_left > 0;
        let is_new = |node: &&Object| !self.open.iter().any(|open| std::ptr::eq(*open, *node));
        let Some(node) = node.filter(is_new).filter(|_| has_room) else { return Schema::default() };
        self.parts_left -= 1;
        self.open.push(node);
        let mut schema = self.own(node);
        let target = node.get("$ref").map(|reference| self.target(reference));
        for part in target.into_iter().chain(array(node, "allOf").iter().map(Json::as_object)) {
            schema = merged(schema, self.schema(part));
        }
        for choices in [array(node, "anyOf"), array(node, "oneOf")] {
            let choices = choices.iter().map(|choice| self.schema(choice.as_object())).collect();
            schema = merged(schema, either(choices));
        }
        self.open.pop();
        schema.is_nullable |= node.get("nullable") == Some(&Json::Bool(true));
        schema
    }

    /// What a schema says by itself, apart from those that it is combined with.
    fn own(&mut self, node: &'a Object) -> Schema {
        let mut names: Vec<&str> = array(node, "type").iter().filter_map(Json::as_str).collect();
        if names.is_empty() && ["properties", "required"].iter().any(|it| node.contains_key(*it)) {
            names.push("object");
        }
        let mut schema = match names[..] {
            [] => Schema { bounds: bounds(node, "number"), ..Schema::default() },
            _ => either(names.iter().map(|name| self.typed(node, name)).collect()),
        };
        let mut values = match node.get("const") {
            Some(only) => vec![only.clone()],
            None => array(node, "enum").to_vec(),
        };
        schema.is_nullable |= values.iter().any(Json::is_null);
        values.retain(|value| !value.is_null());
        if schema.form == Form::Any && !values.is_empty() && values.iter().all(Json::is_string) {
            schema.form = Form::Text;
        }
        let description = node.get("description").and_then(Json::as_str).map(str::to_owned);
        let default = node.get("default").filter(|value| !value.is_null()).cloned();
        Schema { values, default, description, ..schema }
    }

    fn typed(&mut self, node: &'a Object, name: &str) -> Schema {
        let form = match name {
            "null" => Form::Null,
            "boolean" => Form::Bool,
            "number" => Form::Number,
            "integer" => Form::Integer,
            "string" => Form::Text,
            "array" => {
                let items = node.get("items").filter(|_| !node.contains_key("prefixItems"));
                Form::List(Box::new(self.schema(items.and_then(Json::as_object))))
            }
            "object" => {
                let member = |(key, schema, is_required): Property<'a>| Member {
                    key: key.to_owned(),
                    schema: self.schema(schema.as_object()),
                    is_required,
                };
                let is_closed = node.get("additionalProperties") == Some(&Json::Bool(false))
                    && !node.contains_key("patternProperties");
                Form::Object {
                    members: properties(node).into_iter().map(member).collect(),
                    is_closed,
                }
            }
            _ => Form::Any,
        };
        Schema { bounds: bounds(node, name), ..of_form(form) }
    }

    fn target(&self, reference: &Json) -> Option<&'a Object> {
        let fragment = reference.as_str()?.strip_prefix('#')?;
        let fragment = percent_encoding::percent_decode_str(fragment).decode_utf8().ok()?;
        let Some(path) = fragment.strip_prefix('/') else {
            let defined = ["$defs", "definitions"].into_iter().filter_map(|it| self.root.get(it));
            let mut defined = defined.filter_map(Json::as_object).flat_map(Map::values);
            return defined.find(|schema| schema["$anchor"] == *fragment)?.as_object();
        };
        let (first, rest) = path.split_at(path.find('/').unwrap_or(path.len()));
        self.root.get(first)?.pointer(rest)?.as_object()
    }
}

fn bounds(node: &Object, type_name: &str) -> Bounds {
    let bound = |inclusive: &str, exclusive: &str| {
        let number = |keyword| node.get(keyword).and_then(Json::as_f64);
        let is_exclusive = number(exclusive).is_some() || node.get(exclusive) == Some(&true.into());
        Some(Bound { value: number(exclusive).or(number(inclusive))?, is_exclusive })
    };
    let (least, most) = match type_name {
        "number" | "integer" => {
            (bound("minimum", "exclusiveMinimum"), bound("maximum", "exclusiveMaximum"))
        }
        "string" => (bound("minLength", ""), bound("maxLength", "")),
        "array" => (bound("minItems", ""), bound("maxItems", "")),
        _ => (None, None),
    };
    Bounds { least, most }
}

/// What fits any of the choices.
fn either(mut choices: Vec<Schema>) -> Schema {
    let is_nullable = choices.iter().any(|it| it.form == Form::Null || it.is_nullable);
    choices.retain(|choice| choice.form != Form::Null);
    choices.dedup();
    let is_like_first = |it: &Schema| !it.values.is_empty() && it.form == choices[0].form;
    let schema = match &choices[..] {
        [] if is_nullable => of_form(Form::Null),
        [_] => choices.remove(0),
        [first, ..] if choices.iter().all(is_like_first) => {
            let values = choices.iter().flat_map(|choice| choice.values.clone()).collect();
            Schema { values, ..of_form(first.form.clone()) }
        }
        [] => Schema::default(),
        _ if choices.iter().any(|it| it.form == Form::Any && it.values.is_empty()) => {
            Schema::default()
        }
        _ => of_form(Form::Either(choices)),
    };
    Schema { is_nullable, ..schema }
}

/// What fits both. Where that cannot be put exactly, it allows more, and the first one decides.
fn merged(first: Schema, second: Schema) -> Schema {
    let is_nullable = match (&first.form, &second.form) {
        (Form::Any, _) | (_, Form::Any) => first.is_nullable || second.is_nullable,
        _ => first.is_nullable && second.is_nullable,
    };
    let (a, b) = (first.bounds, second.bounds);
    // With no type, bounds are those of a number.
    let counts = |form: &Form| matches!(form, Form::Text | Form::List(_));
    let bounds = match (&first.form, &second.form) {
        (Form::Any, form) if counts(form) => b,
        (form, Form::Any) if counts(form) => a,
        _ => Bounds { least: a.least.or(b.least), most: a.most.or(b.most) },
    };
    let form = match (first.form, second.form) {
        (Form::Any, form) | (Form::Number, form @ Form::Integer) => form,
        (Form::List(first), Form::List(second)) => Form::List(Box::new(merged(*first, *second))),
        (Form::Object { members, is_closed }, Form::Object { members: more, is_closed: also }) => {
            Form::Object { members: united(members, more, merged), is_closed: is_closed || also }
        }
        (Form::Object { members, is_closed }, Form::Either(choices))
        | (Form::Either(choices), Form::Object { members, is_closed }) => {
            let offered = united(Vec::new(), offered(choices), |a, b| either(vec![a, b]));
            let keep = |own: Schema, other| if own == Schema::default() { other } else { own };
            Form::Object { members: united(members, offered, keep), is_closed }
        }
        (form, _) => form,
    };
    Schema {
        form,
        is_nullable,
        bounds,
        values: if first.values.is_empty() { second.values } else { first.values },
        default: first.default.or(second.default),
        description: first.description.or(second.description),
    }
}

/// The members that any of the choices has, all optional.
fn offered(choices: Vec<Schema>) -> Vec<Member> {
    let members = choices.into_iter().flat_map(|choice| match choice.form {
        Form::Object { members, .. } => members,
        Form::Either(choices) => offered(choices),
        _ => Vec::new(),
    });
    members.map(|member| Member { is_required: false, ..member }).collect()
}

fn united(
    mut members: Vec<Member>,
    more: Vec<Member>,
    join: fn(Schema, Schema) -> Schema,
) -> Vec<Member> {
    let mut positions: HashMap<String, usize> =
        members.iter().map(|member| member.key.clone()).zip(0..).collect();
    for member in more {
        let position = *positions.entry(member.key.clone()).or_insert(members.len());
        match members.get_mut(position) {
            Some(known) => {
                known.schema = join(std::mem::take(&mut known.schema), member.schema);
                known.is_required |= member.is_required;
            }
            None => members.push(member),
        }
    }
    members
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn tool(input: &Json) -> Tool {
        described(input.as_object().unwrap(), None)
    }

    /// Each parameter's name, in brackets if it is optional.
    fn order(input: Json) -> String {
        let shown =
            |it: &Param| if it.is_required { it.name.clone() } else { format!("[{}]", it.name) };
        tool(&input).params().iter().map(shown).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn what_the_root_requires_comes_first_and_choices_go_by_label() {
        let root = json!({
            "properties": {"maxRows": {}, "late": {}, "b": {}, "a": {}},
            "required": ["a", "b", "undescribed"],
            "allOf": [{"$ref": "#/$defs/more"}, {"required": ["late"]}],
            "oneOf": [{"required": ["email"]}, {"required": ["phone"]}],
            "$defs": {"more": {"properties": {"c": {}, "d": {}}, "required": ["c"]}},
        });
        assert_eq!(order(root), "b a undescribed late c [max-rows] [d] [email] [phone]");
        assert_eq!(order(json!({"anyOf": [{"required": ["a"]}, {"required": ["b"]}]})), "[a] [b]");
    }

    #[test]
    fn the_usual_ways_to_write_a_type() {
        let (number, point) = (json!({"type": "number"}), json!({"$ref": "#/$defs/point"}));
        for (schema, enforced, whole) in [
            (json!({"type": ["string", "null"]}), "O t", "O t"),
            (json!({"anyOf": [number, {"type": "null"}]}), "O n", "O n"),
            (json!({"anyOf": [number, {"type": "string"}]}), "_", "n|t"),
            (json!({"enum": ["a", "b"]}), r#""a"|"b""#, r#""a"|"b""#),
            (json!({"oneOf": [{"const": "a"}, {"const": "b"}]}), "_", r#""a"|"b""#),
            (json!({"type": "integer", "enum": [1, 2]}), "n", "1|2"),
            (json!({"type": "array"}), "L _", "L _"),
            (json!({"type": "array", "items": point}), "L {x:n,y:O n}", "L {x:n,y:O n}"),
            (json!({"allOf": [point, {"required": ["y"]}]}), "_", "{x:n,y:n}"),
            (json!({"$ref": "#spot"}), "_", "{x:n,y:O n}"),
            (json!({"$ref": "#/$defs/endless"}), "_", "_"),
            (json!({"$ref": "#/$defs/tree"}), "_", "{left:O _}"),
            (json!({"$ref": "other.json"}), "_", "_"),
            (json!(true), "_", "_"),
        ] {
            let definitions = json!({
                "point": {
                    "$anchor": "spot", "type": "object",
                    "properties": {"x": number, "y": number}, "required": ["x"],
                },
                "endless": {"$ref": "#/$defs/endless"},
                "tree": {"properties": {"left": {"$ref": "#/$defs/tree"}}},
            });
            let tool = tool(&json!({"properties": {"p": schema}, "$defs": definitions}));
            assert_eq!(tool.params()[0].kind.to_string(), enforced, "{schema}");
            assert_eq!(tool.input.members()[0].schema.to_string(), whole, "{schema}");
        }
    }

    #[test]
    fn bounds_are_read_in_both_spellings() {
        for (schema, shown, inside, outside) in [
            (json!({"type": "integer", "minimum": 1, "maximum": 5}), "1 to 5", 5.0, 6.0),
            (json!({"type": "number", "exclusiveMinimum": 0}), "above 0", 0.1, 0.0),
            (json!({"maximum": 2, "exclusiveMaximum": true}), "below 2", 1.0, 2.0),
            (json!({"type": ["string", "null"], "maxLength": 3}), "at most 3", 3.0, 4.0),
        ] {
            let bounds = Reader::read(schema.as_object().unwrap()).bounds;
            assert_eq!(bounds.to_string(), shown);
            assert!(bounds.admit(inside) && !bounds.admit(outside), "{schema}");
        }
    }
}
