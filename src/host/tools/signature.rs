//! What a provider says of its tools.

use std::fmt::{self, Display, Formatter};

use serde::{Deserialize, Serialize};

use super::text::shortened;
use super::{Form, Schema, spelled};

/// Bytes of a tool's signature that an error shows.
const NOTE_BYTES: usize = 1000;

#[derive(Clone, Debug, Default)]
#[cfg_attr(not(feature = "mcp"), allow(dead_code))]
pub struct Tool {
    /// As a program spells it.
    pub name: String,
    pub description: Option<String>,
    /// A tool without one must be declared by the program that calls it.
    pub signature: Option<Signature>,
    /// Only a tool of an MCP server has one.
    pub route: Option<Route>,
    /// What its arguments should be, as an object, and what its Ok should hold. They may say more
    /// than the signature, but only that is enforced.
    pub input: Schema,
    pub reply: Schema,
    pub is_read_only: bool,
    /// A second call with the same arguments has no further effect.
    pub is_idempotent: bool,
}

/// A server, and its own name for a tool.
#[derive(Clone, Debug)]
#[cfg_attr(not(feature = "mcp"), allow(dead_code))]
pub struct Route {
    pub server: String,
    pub key: String,
}

impl Tool {
    pub fn params(&self) -> &[Param] {
        self.signature.as_ref().map_or(&[], |signature| &signature.params)
    }

    /// What the tool's server says of a parameter.
    pub fn schema_of(&self, param: &Param) -> Option<&Schema> {
        self.input.member(&param.key).map(|member| &member.schema)
    }

    /// `search query:t [limit:n]`, where brackets hold what is given by label or left out.
    pub fn usage(&self) -> String {
        let param = |param: &Param| match (self.schema_of(param), param.is_required) {
            (Some(schema), true) => format!(" {}:{schema}", param.name),
            (Some(schema), false) => format!(" [{}:{}]", param.name, schema.when_present()),
            (None, _) => format!(" {}:{}", param.name, param.kind),
        };
        format!("{}{}", self.name, self.params().iter().map(param).collect::<String>())
    }

    /// The same with the reply as a script sees it: unwrapped, and left out if it has no type.
    pub fn script_header(&self) -> String {
        match self.reply.form {
            Form::Any => self.usage(),
            _ => format!("{}>{}", self.usage(), self.reply),
        }
    }

    /// What an error about a call of it adds.
    pub fn note(&self) -> String {
        format!("the tool is `{}`", shortened(&self.script_header(), NOTE_BYTES))
    }

    /// Whether this is its name in any spelling, with or without what a clash has put in front.
    #[cfg(feature = "mcp")]
    pub fn is_covered_by(&self, name: &str) -> bool {
        self.name == spelled(name) || self.is_also_named(name)
    }

    /// Whether this is what its server calls it, in any spelling.
    pub fn is_also_named(&self, name: &str) -> bool {
        self.route.as_ref().is_some_and(|route| spelled(&route.key) == spelled(name))
    }
}

#[derive(Clone, Debug)]
pub struct Signature {
    /// The required ones come first.
    pub params: Vec<Param>,
    pub returns: DataType,
}

#[derive(Clone, Debug)]
pub struct Param {
    /// As a program spells it.
    pub name: String,
    /// As the provider spells it.
    pub key: String,
    pub kind: DataType,
    pub is_required: bool,
}

/// The type of data that crosses between a program and the outside.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum DataType {
    Any,
    Number,
    Text,
    Bool,
    /// Text that is one of these.
    Words(Vec<String>),
    List(Box<DataType>),
    Optional(Box<DataType>),
    Map(Box<DataType>, Box<DataType>),
    Result(Box<DataType>, Box<DataType>),
    /// An object with these members, and perhaps others.
    Object(Vec<(String, DataType)>),
    /// The program's record type at this position.
    Record(usize),
    /// The program's union at this position.
    Union(usize),
}

impl DataType {
    pub fn optional(self) -> DataType {
        match self {
            DataType::Optional(_) => self,
            _ => DataType::Optional(Box::new(self)),
        }
    }

    /// What is left of it that a declaration can spell.
    pub fn declarable(&self) -> DataType {
        let part = |part: &DataType| Box::new(part.declarable());
        match self {
            DataType::Words(_) => DataType::Text,
            DataType::Object(_) | DataType::Record(_) | DataType::Union(_) => DataType::Any,
            DataType::List(item) => DataType::List(part(item)),
            DataType::Optional(inner) => DataType::Optional(part(inner)),
            DataType::Map(key, value) => DataType::Map(part(key), part(value)),
            DataType::Result(ok, err) => DataType::Result(part(ok), part(err)),
            DataType::Any | DataType::Number | DataType::Text | DataType::Bool => self.clone(),
        }
    }
}

impl Param {
    /// Its type in a declaration, where being left out is being nil.
    pub fn declared_kind(&self) -> DataType {
        let kind = self.kind.declarable();
        if self.is_required { kind } else { kind.optional() }
    }
}

impl Display for DataType {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            DataType::Any | DataType::Record(_) | DataType::Union(_) => f.write_str("_"),
            DataType::Number => f.write_str("n"),
            DataType::Text => f.write_str("t"),
            DataType::Bool => f.write_str("b"),
            DataType::Words(words) => {
                let quoted: Vec<String> = words.iter().map(|word| format!("{word:?}")).collect();
                f.write_str(&quoted.join("|"))
            }
            DataType::List(item) => write!(f, "L {item}"),
            DataType::Optional(inner) => write!(f, "O {inner}"),
            DataType::Map(key, value) => write!(f, "M {key} {value}"),
            DataType::Result(ok, err) => write!(f, "R {ok} {err}"),
            DataType::Object(members) => {
                let shown =
                    |(name, kind): &(String, DataType)| format!("{}:{kind}", name.escape_debug());
                write!(f, "{{{}}}", members.iter().map(shown).collect::<Vec<_>>().join(","))
            }
        }
    }
}
