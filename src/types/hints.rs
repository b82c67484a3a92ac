//! All that lowering may know of types: which of its run-time checks could not matter.
//!
//! Every answer is true of a program whose values fit their written types. With no inference, each
//! is "it may be", and the program does the same, more slowly.

use super::Types;
use crate::resolve::{Resolution, Type};
use crate::syntax::ast::{Expr, Name};
use crate::syntax::table::NodeId;

#[derive(Clone, Copy)]
pub struct Hints<'a> {
    types: Option<&'a Types>,
    makes_results: bool,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Hint {
    pub class: Class,
    /// It is a number or a bool, and not nil.
    pub is_scalar: bool,
}

/// The kind that a value has, unless it is nil.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Class {
    #[default]
    Unknown,
    Number,
    Text,
    List,
    /// A map or a record.
    Map,
    Result,
    Function,
    Other,
}

/// A value within a call or a statement, which no expression stands for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Site(NodeId, Stage);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Stage {
    /// What the name gives for this many arguments, before that is unwrapped.
    Call(usize),
    /// What a builtin gives its function, or a variable held before it is updated or copied.
    Item,
    /// What that function gives back.
    Callback,
}

impl Site {
    pub fn new<N>(node: &N, stage: Stage) -> Site {
        Site(NodeId::of(node), stage)
    }
}

impl From<&Type> for Hint {
    fn from(kind: &Type) -> Hint {
        let class = match kind.plain() {
            open if open.is_open() => Class::Unknown,
            Type::Number => Class::Number,
            Type::Text => Class::Text,
            Type::List(_) => Class::List,
            Type::Map(_) | Type::Record(_) | Type::Anonymous(_) => Class::Map,
            Type::Result(_) => Class::Result,
            Type::Function(_) => Class::Function,
            _ => Class::Other,
        };
        Hint { class, is_scalar: kind.is_scalar() }
    }
}

impl<'a> Hints<'a> {
    pub const NONE: Hints<'static> = Hints { types: None, makes_results: true };

    pub fn new(types: &'a Types, names: &Resolution) -> Self {
        Hints {
            types: Some(types),
            makes_results: names.script.as_ref().is_some_and(|it| it.makes_results),
        }
    }

    pub fn of(self, expr: &Expr) -> Hint {
        self.types.map_or_else(Hint::default, |types| types.of(expr).into())
    }

    pub fn given_to(self, name: &Name) -> Hint {
        self.types.map_or_else(Hint::default, |types| types.given_to(name).into())
    }

    pub fn at(self, site: Site) -> Hint {
        self.type_at(site).into()
    }

    /// What is left of the value at a site once a script has unwrapped it.
    pub fn unwrapped_at(self, site: Site) -> Hint {
        self.type_at(site).ok_side().map_or_else(Hint::default, Hint::from)
    }

    pub fn may_be_function(self, hint: Hint) -> bool {
        hint.class == Class::Function
            || (hint.class == Class::Unknown && self.types.is_none_or(|it| it.functions_escape))
    }

    /// Whether a builtin that hands on a value from its arguments may give a Result here.
    pub fn may_be_result(self, site: Site) -> bool {
        let kind = self.type_at(site);
        matches!(kind, Type::Result(_))
            || (kind.is_open() && self.types.is_none_or(|it| it.results_escape))
    }

    /// The same for a call of a lambda, or of any other value.
    pub fn lambda_may_give_result(self, site: Site) -> bool {
        self.makes_results || self.may_be_result(site)
    }

    fn type_at(self, site: Site) -> &'a Type {
        self.types.and_then(|types| types.at_sites.get(&site)).unwrap_or(&Type::Any)
    }
}
