//! What a JSON Schema says of a tool's arguments and of its reply.

#[cfg(feature = "mcp")]
mod enforced;
#[cfg(feature = "mcp")]
mod read;

use std::fmt::{self, Display, Formatter};

#[cfg(feature = "mcp")]
pub use read::described;
use serde_json::Value as Json;

use super::DataType;

/// A schema with its references followed and its `allOf` merged. The default allows anything.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Schema {
    pub form: Form,
    pub is_nullable: bool,
    /// Those of `enum` or `const`. If there are none, any value of the form will do.
    pub values: Vec<Json>,
    pub bounds: Bounds,
    pub default: Option<Json>,
    pub description: Option<String>,
}

#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(not(feature = "mcp"), allow(dead_code))]
pub enum Form {
    #[default]
    Any,
    Null,
    Bool,
    Number,
    Integer,
    Text,
    List(Box<Schema>),
    /// A closed one has no other members.
    Object {
        members: Vec<Member>,
        is_closed: bool,
    },
    Either(Vec<Schema>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Member {
    pub key: String,
    pub schema: Schema,
    pub is_required: bool,
}

/// Of a number, or of the length of a text or a list.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Bounds {
    pub least: Option<Bound>,
    pub most: Option<Bound>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bound {
    pub value: f64,
    pub is_exclusive: bool,
}

impl Schema {
    pub fn members(&self) -> &[Member] {
        match &self.form {
            Form::Object { members, .. } => members,
            _ => &[],
        }
    }

    pub fn member(&self, key: &str) -> Option<&Member> {
        self.members().iter().find(|member| member.key == key)
    }

    /// The nearest type that a declaration can spell.
    pub fn declarable(&self) -> DataType {
        let kind = match &self.form {
            Form::Bool => DataType::Bool,
            Form::Number | Form::Integer => DataType::Number,
            Form::Text => DataType::Text,
            Form::List(item) => DataType::List(Box::new(item.declarable())),
            Form::Any | Form::Null | Form::Object { .. } | Form::Either(_) => return DataType::Any,
        };
        if self.is_nullable { kind.optional() } else { kind }
    }

    /// As it is displayed, but with no word of nil.
    pub fn when_present(&self) -> impl Display {
        fmt::from_fn(|f| match &self.form {
            _ if !self.values.is_empty() => joined(f, &self.values, "|"),
            Form::Null => f.write_str("nil"),
            Form::Bool => f.write_str("b"),
            Form::Number | Form::Integer => f.write_str("n"),
            Form::Text => f.write_str("t"),
            Form::List(item) => write!(f, "L {item}"),
            Form::Either(choices) => joined(f, choices, "|"),
            Form::Object { members, .. } if !members.is_empty() => {
                write!(f, "{{{}}}", fmt::from_fn(|f| joined(f, members, ",")))
            }
            Form::Any | Form::Object { .. } => f.write_str("_"),
        })
    }

    fn is_vague(&self) -> bool {
        matches!(self.form, Form::Any | Form::Object { .. })
            && self.members().is_empty()
            && self.values.is_empty()
    }
}

fn joined(f: &mut Formatter, items: &[impl Display], separator: &str) -> fmt::Result {
    let separators = std::iter::once("").chain(std::iter::repeat(separator));
    separators.zip(items).try_for_each(|(before, item)| write!(f, "{before}{item}"))
}

/// In the notation of ilo's types: `L {id:n,state:"open"|"shut",note:O t}`.
impl Display for Schema {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let mark = if self.is_nullable && !self.is_vague() { "O " } else { "" };
        write!(f, "{mark}{}", self.when_present())
    }
}

impl Display for Member {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self.is_required {
            true => write!(f, "{}:{}", self.key.escape_debug(), self.schema),
            false => write!(f, "{}:O {}", self.key.escape_debug(), self.schema.when_present()),
        }
    }
}

impl Bounds {
    pub fn admit(&self, amount: f64) -> bool {
        let holds = |low: f64, high: f64, bound: Bound| match bound.is_exclusive {
            true => low < high,
            false => low <= high,
        };
        self.least.is_none_or(|least| holds(least.value, amount, least))
            && self.most.is_none_or(|most| holds(amount, most.value, most))
    }
}

/// `1 to 50`, `above 0`, `at most 9`, or nothing.
impl Display for Bounds {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        if let (Some(least), Some(most)) = (self.least, self.most)
            && !least.is_exclusive
            && !most.is_exclusive
        {
            return write!(f, "{} to {}", least.value, most.value);
        }
        let sides = [(self.least, ["at least", "above"]), (self.most, ["at most", "below"])];
        let sides = sides.into_iter().filter_map(|(bound, words)| {
            bound.map(|it| format!("{} {}", words[usize::from(it.is_exclusive)], it.value))
        });
        joined(f, &sides.collect::<Vec<_>>(), " and ")
    }
}
