//! Static types. They catch mistakes; they prove nothing, since `_` fits everything.

use std::fmt::{self, Display, Formatter};
use std::sync::Arc;

use crate::diagnostic::listed;
use crate::syntax::ast::Bound;

/// An inferred type with more parts than this is simplified, so that checking stays linear.
pub const INFERRED_PARTS: usize = 256;

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Type {
    #[default]
    Any,
    Nil,
    Number,
    Text,
    Bool,
    List(Arc<Type>),
    Optional(Arc<Type>),
    Map(Arc<(Type, Type)>),
    Result(Arc<(Type, Type)>),
    /// Text that is one of these words.
    Sum(Arc<[String]>),
    /// `None` if nothing is known of its parameters.
    Function(Option<Arc<FunctionType>>),
    Record(Declared),
    Anonymous(Arc<[(String, Type)]>),
    Union(Declared),
    /// A type parameter of a signature.
    Letter(char, Bound),
}

/// A declared type: its position among those of its kind, and its name.
#[derive(Clone, Debug, PartialEq)]
pub struct Declared {
    pub index: usize,
    pub name: Arc<str>,
}

#[derive(Debug, PartialEq)]
pub struct FunctionType {
    pub params: Vec<Type>,
    pub returns: Type,
}

use Type::*;

impl Type {
    pub fn list(item: Type) -> Type {
        List(Arc::new(item))
    }

    pub fn optional(inner: Type) -> Type {
        match inner {
            Optional(_) | Nil => inner,
            _ => Optional(Arc::new(inner)),
        }
    }

    pub fn map(key: Type, value: Type) -> Type {
        Map(Arc::new((key, value)))
    }

    pub fn result(ok: Type, err: Type) -> Type {
        Result(Arc::new((ok, err)))
    }

    pub fn function(params: Vec<Type>, returns: Type) -> Type {
        Function(Some(Arc::new(FunctionType { params, returns })))
    }

    pub fn is_scalar(&self) -> bool {
        matches!(self, Number | Bool)
    }

    /// Whether nothing is known of it.
    pub fn is_open(&self) -> bool {
        match self {
            Optional(inner) => inner.is_open(),
            _ => matches!(self, Any | Letter(..)),
        }
    }

    /// What it is when it is not nil, with a sum as the text that it is.
    pub fn plain(&self) -> &Type {
        match self {
            Optional(inner) => inner.plain(),
            Sum(_) => &Text,
            _ => self,
        }
    }

    /// The type of what `@` or a walk takes from it.
    pub fn item(&self) -> Type {
        match self.plain() {
            List(item) => (**item).clone(),
            Text => Text,
            _ => Any,
        }
    }

    /// Whether a value of this type may be given where `wanted` is. An optional passes for what it
    /// holds, and fails only if it is nil when the program runs.
    pub fn fits(&self, wanted: &Type) -> bool {
        match (self, wanted) {
            (Any | Letter(..), _) | (_, Any | Letter(..)) | (Nil, Optional(_)) => true,
            (Optional(inner), _) => inner.fits(wanted),
            (_, Optional(inner)) => self.fits(inner),
            (Sum(_) | Text, Sum(_) | Text) => true,
            (List(a), List(b)) => a.fits(b),
            (Map(a), Map(b)) | (Result(a), Result(b)) => a.0.fits(&b.0) && a.1.fits(&b.1),
            (Function(Some(a)), Function(Some(b))) => {
                a.params.len() == b.params.len()
                    && a.params.iter().zip(&b.params).all(|(taken, given)| given.fits(taken))
                    && a.returns.fits(&b.returns)
            }
            (Function(_), Function(_)) | (Anonymous(_), Anonymous(_) | Record(_)) => true,
            // To a script, and to the builtins for maps, records and maps are one kind.
            (Map(entries), Record(_)) | (Record(_) | Anonymous(_), Map(entries)) => {
                entries.0.is_open() && entries.1.is_open()
            }
            _ => self == wanted,
        }
    }

    /// The type of a value that may be of either.
    pub fn join(&self, other: &Type) -> Type {
        match (self, other) {
            _ if self == other => self.clone(),
            (Any, _) | (_, Any) => Any,
            (Nil, other) | (other, Nil) => Type::optional(other.clone()),
            (Optional(a), b) | (b, Optional(a)) => match a.join(b.plain()) {
                Any => Any,
                inner => Type::optional(inner),
            },
            (Sum(_) | Text, Sum(_) | Text) => Text,
            (List(a), List(b)) => Type::list(a.join(b)),
            (Map(a), Map(b)) => Type::map(a.0.join(&b.0), a.1.join(&b.1)),
            (Result(a), Result(b)) => Type::result(a.0.join(&b.0), a.1.join(&b.1)),
            (Function(_), Function(_)) => Function(None),
            _ => Any,
        }
    }

    /// The same type with `change` applied to each type directly inside it.
    fn map_parts(&self, change: &mut dyn FnMut(&Type) -> Type) -> Type {
        match self {
            List(item) => Type::list(change(item)),
            Optional(inner) => Type::optional(change(inner)),
            Map(entries) => Type::map(change(&entries.0), change(&entries.1)),
            Result(sides) => Type::result(change(&sides.0), change(&sides.1)),
            Function(Some(function)) => Type::function(
                function.params.iter().map(&mut *change).collect(),
                change(&function.returns),
            ),
            Anonymous(fields) => {
                Anonymous(fields.iter().map(|(name, kind)| (name.clone(), change(kind))).collect())
            }
            _ => self.clone(),
        }
    }

    /// The type with each letter replaced by what `meaning` gives for it.
    pub fn substitute(&self, meaning: &dyn Fn(char) -> Type) -> Type {
        match self {
            Letter(letter, _) => meaning(*letter),
            _ => self.map_parts(&mut |part| part.substitute(meaning)),
        }
    }

    /// The type as the body of its function sees it, where a letter may be anything.
    pub fn erased(&self) -> Type {
        self.substitute(&|_| Any)
    }

    /// The type, less any parts that make it too large to keep.
    pub fn bounded(&self) -> Type {
        self.within(&mut { INFERRED_PARTS }, 12)
    }

    fn within(&self, parts: &mut usize, depth: usize) -> Type {
        if *parts == 0 || depth == 0 || matches!(self, Anonymous(fields) if fields.len() > *parts) {
            return Any;
        }
        *parts -= 1;
        self.map_parts(&mut |part| part.within(parts, depth - 1))
    }

    /// Calls `found` with each letter in this type and the part of `actual` that stands in its place.
    pub fn match_letters(&self, actual: &Type, found: &mut dyn FnMut(char, Bound, &Type)) {
        let mut both = |wanted: &(Type, Type), actual: &(Type, Type)| {
            wanted.0.match_letters(&actual.0, found);
            wanted.1.match_letters(&actual.1, found);
        };
        match (self, actual) {
            (Map(wanted), Map(actual)) | (Result(wanted), Result(actual)) => both(wanted, actual),
            (Letter(letter, bound), _) => found(*letter, *bound, actual),
            (Optional(inner), _) => inner.match_letters(actual.plain(), found),
            (_, Optional(inner)) => self.match_letters(inner, found),
            (List(wanted), List(actual)) => wanted.match_letters(actual, found),
            (Function(Some(wanted)), Function(Some(actual))) => {
                wanted.returns.match_letters(&actual.returns, found)
            }
            (Function(Some(wanted)), _) => wanted.returns.match_letters(&Any, found),
            _ => drop(self.map_parts(&mut |part| {
                part.match_letters(&Any, found);
                Any
            })),
        }
    }

    pub fn is_within(&self, bound: Bound) -> bool {
        self.is_open()
            || match bound {
                Bound::Any => true,
                Bound::Comparable => matches!(self.plain(), Number | Text | Bool),
                Bound::Numeric => *self.plain() == Number,
                Bound::Text => *self.plain() == Text,
            }
    }

    /// How to turn a value of this type into a `wanted` one, where there is a usual way.
    pub fn conversion_to(&self, wanted: &Type) -> Option<String> {
        let advice = match (self, wanted.plain()) {
            (Number, Text) => "turn the number into text with `str`",
            (Text, Number) => "turn the text into a number with `num!` (or `num!!`)",
            (Result(sides), _) if sides.0.fits(wanted) => {
                "unwrap the Result: put `!` or `!!` after the function's name, or match on `~v` and `^e`"
            }
            (_, Result(sides)) if self.fits(&sides.0) => "wrap it as Ok with `~`",
            (Optional(_), _) => "give the optional a default with `??`",
            (_, List(item)) if self.fits(item) => "wrap it in a list: `[x]`",
            _ => return None,
        };
        Some(advice.to_owned())
    }
}

/// A type inside another, in parentheses if it has parts.
struct Part<'a>(&'a Type);

impl Display for Part<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self.0 {
            List(_) | Optional(_) | Map(_) | Result(_) | Sum(_) | Function(Some(_)) => {
                write!(f, "({})", self.0)
            }
            simple => simple.fmt(f),
        }
    }
}

impl Display for Type {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Any => f.write_str("_"),
            Nil => f.write_str("nil"),
            Number => f.write_str("n"),
            Text => f.write_str("t"),
            Bool => f.write_str("b"),
            List(item) => write!(f, "L {}", Part(item)),
            Optional(inner) => write!(f, "O {}", Part(inner)),
            Map(entries) => write!(f, "M {} {}", Part(&entries.0), Part(&entries.1)),
            Result(sides) => write!(f, "R {} {}", Part(&sides.0), Part(&sides.1)),
            Sum(words) => write!(f, "S {}", listed(words.iter(), " ")),
            Function(None) => f.write_str("function"),
            Function(Some(function)) => {
                let parts = function.params.iter().chain([&function.returns]);
                write!(f, "F {}", listed(parts.map(Part), " "))
            }
            Record(declared) | Union(declared) => f.write_str(&declared.name),
            Anonymous(fields) => {
                let fields = fields.iter().map(|(name, kind)| format!("{name}:{kind}"));
                write!(f, "{{{}}}", listed(fields, ";"))
            }
            Letter(letter, _) => write!(f, "{letter}"),
        }
    }
}
