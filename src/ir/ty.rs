//! Static types. They catch mistakes; they prove nothing, since `_` fits everything.

use std::fmt::{self, Display, Formatter};
use std::sync::Arc;

use crate::builtins::WORLD_FIELDS;
use crate::diagnostic::listed;
use crate::syntax::Translation;
use crate::syntax::ast::{self, Bound, Name};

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
    /// With what it gives.
    Task(Arc<Type>),
    Channel,
    /// A type parameter of a signature.
    Letter(char, Bound),

    // These three are only ever likely types, which warn and refuse nothing.
    /// What there is no value of yet, such as the items of `[]`.
    Never,
    /// The items of a short list, each with a type of its own.
    Positions(Arc<[Type]>),
    /// A script's record, or an object in a tool's reply.
    Shaped(Arc<Shape>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Shape {
    /// Every field that it may be known to have.
    pub fields: Vec<(String, Type)>,
    /// It has no others.
    pub is_closed: bool,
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
    /// `named` says what each name in it means.
    pub fn new(written: &ast::Type, named: &mut dyn FnMut(&Name) -> Type) -> Type {
        let mut part = |part: &ast::Type| Type::new(part, named);
        match written {
            ast::Type::Any => Any,
            ast::Type::List(item) => Type::list(part(item)),
            ast::Type::Optional(inner) => Type::optional(part(inner)),
            ast::Type::Result(ok, err) => Type::result(part(ok), part(err)),
            ast::Type::Map(key, value) => Type::map(part(key), part(value)),
            ast::Type::Sum(words) => Sum(words.iter().map(|word| word.text.clone()).collect()),
            ast::Type::Function(params, returns) => {
                Type::function(params.iter().map(&mut part).collect(), part(returns))
            }
            ast::Type::Named(name) => named(name),
        }
    }

    pub fn builtin(name: &str) -> Option<Type> {
        match name {
            "n" | "U32" | "U64" | "I64" => Some(Number),
            "W" => Some(Anonymous(WORLD_FIELDS.map(|(name, _)| (name.to_owned(), Bool)).into())),
            "t" => Some(Text),
            "b" => Some(Bool),
            _ => None,
        }
    }

    /// `task` or `chan`, which a declared type of that name hides.
    pub fn handle(name: &str, gives: Type) -> Option<Type> {
        match name {
            "task" => Some(Task(Arc::new(gives))),
            "chan" => Some(Channel),
            _ => None,
        }
    }

    pub fn letter(name: &Name, bound: Bound) -> Type {
        Letter(name.text.chars().next().unwrap_or('a'), bound)
    }

    pub fn shaped(fields: Vec<(String, Type)>, is_closed: bool) -> Type {
        Shaped(Arc::new(Shape { fields, is_closed }))
    }

    pub fn spelled<'a>(&'a self, translation: Option<&'a Translation>) -> Spelled<'a> {
        Spelled(self, translation)
    }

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
            _ => matches!(self, Any | Never | Letter(..)),
        }
    }

    /// What it is when it is not nil, with a sum as the text that it is.
    pub fn plain(&self) -> &Type {
        match self {
            Optional(inner) => inner.plain(),
            Sum(_) => &Text,
            Never => &Any,
            _ => self,
        }
    }

    /// The same type with `change` applied to each type directly inside it.
    pub fn map_parts(&self, change: &mut dyn FnMut(&Type) -> Type) -> Type {
        let of_fields =
            |fields: &[(String, Type)], change: &mut dyn FnMut(&Type) -> Type| -> Vec<_> {
                fields.iter().map(|(name, kind)| (name.clone(), change(kind))).collect()
            };
        match self {
            List(item) => Type::list(change(item)),
            Task(gives) => Task(Arc::new(change(gives))),
            Optional(inner) => Type::optional(change(inner)),
            Map(entries) => Type::map(change(&entries.0), change(&entries.1)),
            Result(sides) => Type::result(change(&sides.0), change(&sides.1)),
            Function(Some(function)) => Type::function(
                function.params.iter().map(&mut *change).collect(),
                change(&function.returns),
            ),
            Anonymous(fields) => Anonymous(of_fields(fields, change).into()),
            Shaped(shape) => Type::shaped(of_fields(&shape.fields, change), shape.is_closed),
            Positions(items) => Positions(items.iter().map(change).collect()),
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
        let fields = match self {
            Anonymous(fields) => fields.len(),
            Shaped(shape) => shape.fields.len(),
            _ => 0,
        };
        if *parts == 0 || depth == 0 || fields > *parts {
            return Any;
        }
        *parts -= 1;
        self.map_parts(&mut |part| part.within(parts, depth - 1))
    }
}

/// A type in ilo's letters, or for a source in another language, in words.
pub struct Spelled<'a>(&'a Type, Option<&'a Translation>);

impl Spelled<'_> {
    /// A type inside this one, in parentheses if it has parts.
    fn part(&self, part: &Type) -> String {
        match part {
            List(_) | Optional(_) | Map(_) | Result(_) | Sum(_) | Function(Some(_)) => {
                format!("({})", part.spelled(self.1))
            }
            _ => part.spelled(self.1).to_string(),
        }
    }
}

impl Display for Spelled<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let Spelled(kind, translation) = *self;
        let word = |letter, word| if translation.is_some() { word } else { letter };
        let both =
            |parts: &(Type, Type)| format!("{} {}", self.part(&parts.0), self.part(&parts.1));
        let braced = |fields: &[(String, Type)]| {
            let fields =
                fields.iter().map(|(name, it)| format!("{name}:{}", it.spelled(translation)));
            format!("{{{}}}", listed(fields, ";"))
        };
        match kind {
            Any | Never | Positions(_) => f.write_str(word("_", "any")),
            Nil => f.write_str("nil"),
            Number => f.write_str(word("n", "number")),
            Text => f.write_str(word("t", "text")),
            Bool => f.write_str(word("b", "bool")),
            List(item) => write!(f, "{} {}", word("L", "list"), self.part(item)),
            Optional(inner) => write!(f, "{} {}", word("O", "option"), self.part(inner)),
            Map(entries) => write!(f, "{} {}", word("M", "map"), both(entries)),
            Result(sides) => write!(f, "{} {}", word("R", "result"), both(sides)),
            Sum(words) => write!(f, "S {}", listed(words.iter(), " ")),
            Function(None) => f.write_str("function"),
            Function(Some(function)) => {
                let parts = function.params.iter().chain([&function.returns]);
                write!(
                    f,
                    "{} {}",
                    word("F", "function"),
                    listed(parts.map(|it| self.part(it)), " ")
                )
            }
            Record(Declared { name, .. }) | Union(Declared { name, .. }) => {
                f.write_str(translation.map_or(name, |it| it.written(name)))
            }
            Anonymous(fields) => f.write_str(&braced(fields)),
            Shaped(shape) => f.write_str(&braced(&shape.fields)),
            Task(_) => f.write_str("task"),
            Channel => f.write_str("chan"),
            Letter(letter, _) => write!(f, "{letter}"),
        }
    }
}

impl Display for Type {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        self.spelled(None).fmt(f)
    }
}
