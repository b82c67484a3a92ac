//! AILang's types, which tell integers from floats as ilo's do not.

use std::fmt::{self, Display, Formatter};
use std::rc::Rc;

use super::{Parser, Typed};
use crate::diagnostic::{Code, Diagnostic, did_you_mean, listed};
use crate::frontends::translation::build::At;
use crate::frontends::translation::reader::Reads;
use crate::syntax::Parsed;
use crate::syntax::ast::{Expr, LambdaParams, Name, Type};

#[derive(Clone, PartialEq)]
pub enum Ty {
    Any,
    Void,
    Null,
    Bool,
    Text,
    /// A whole number as it is written, which passes for a float too.
    Digits,
    Int(&'static str),
    Float(Spelling),
    List(Rc<Ty>),
    Map(Rc<Ty>, Rc<Ty>),
    Tuple(Rc<[Ty]>),
    Optional(Rc<Ty>),
    Result(Rc<Ty>),
    Task(Rc<Ty>),
    Channel(Rc<Ty>),
    Function(Rc<[Ty]>, Rc<Ty>),
    /// A record or an enum: its position among the globals, and its name.
    Named(usize, Rc<str>),
}

/// `f32` and `f64` are one type, and only `typeof` and `is` tell them apart.
#[derive(Clone, Copy)]
pub struct Spelling(&'static str);

impl PartialEq for Spelling {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

use Ty::*;

pub const INT: Ty = Int("i32");
pub const FLOAT: Ty = Float(Spelling("f64"));

impl Ty {
    pub fn list(item: Ty) -> Ty {
        List(Rc::new(item))
    }

    pub fn optional(inner: Ty) -> Ty {
        if matches!(inner, Optional(_) | Null) { inner } else { Optional(Rc::new(inner)) }
    }

    pub fn result(inner: Ty) -> Ty {
        Result(Rc::new(inner))
    }

    /// What it is when it is not null.
    pub fn plain(&self) -> &Ty {
        if let Optional(inner) = self { inner } else { self }
    }

    /// What it is when it is not an error.
    pub fn success(&self) -> &Ty {
        if let Result(inner) = self { inner } else { self }
    }

    /// The type of a list's items or a map's values.
    pub fn item(&self) -> Ty {
        match self.plain() {
            List(item) | Map(_, item) => (**item).clone(),
            _ => Any,
        }
    }

    pub fn is_whole(&self) -> bool {
        matches!(self.plain(), Int(_) | Digits)
    }

    /// An optional passes for what it holds, since `get` and its kin are bound so.
    pub fn fits(&self, wanted: &Ty) -> bool {
        let all = |these: &[Ty], those: &[Ty]| {
            these.len() == those.len()
                && these.iter().zip(those).all(|(this, that)| this.fits(that))
        };
        match (self, wanted) {
            (Any, _) | (_, Any) | (Null | Void, Optional(_) | Void) => true,
            (Int(_) | Digits, Int(_) | Digits) | (Digits, Float(_)) => true,
            (Optional(inner), _) => inner.fits(wanted),
            (_, Optional(inner)) => self.fits(inner),
            (List(a), List(b)) | (Result(a), Result(b)) | (Task(a), Task(b)) => a.fits(b),
            (Channel(a), Channel(b)) => a.fits(b) && b.fits(a),
            (Map(key, value), Map(keys, values)) => key.fits(keys) && value.fits(values),
            (Tuple(a), Tuple(b)) => all(a, b),
            (Function(takes, gives), Function(given, taken)) => {
                all(given, takes) && gives.fits(taken)
            }
            _ => self == wanted,
        }
    }

    /// The type of a value that may be of either.
    pub fn join(&self, other: &Ty) -> Ty {
        match (self, other) {
            _ if self == other => self.clone(),
            (Any, _) | (_, Any) => Any,
            (Null, other) | (other, Null) => Ty::optional(other.clone()),
            (Optional(inner), other) | (other, Optional(inner)) => {
                Ty::optional(inner.join(other.plain()))
            }
            (Digits, other @ (Int(_) | Float(_))) | (other @ (Int(_) | Float(_)), Digits) => {
                other.clone()
            }
            (Int(_), Int(_)) => Int("i64"),
            (List(a), List(b)) => Ty::list(a.join(b)),
            (Result(a), Result(b)) => Ty::result(a.join(b)),
            _ => Any,
        }
    }
}

impl Display for Ty {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Any => f.write_str("any"),
            Void => f.write_str("void"),
            Null => f.write_str("null"),
            Bool => f.write_str("bool"),
            Text => f.write_str("text"),
            Digits => INT.fmt(f),
            Int(name) | Float(Spelling(name)) => f.write_str(name),
            List(item) => write!(f, "[{item}]"),
            Map(key, value) => write!(f, "{{{key}:{value}}}"),
            Tuple(parts) => write!(f, "({})", listed(parts.iter(), " ")),
            Optional(inner) => write!(f, "?{inner}"),
            Result(inner) => write!(f, "!{inner}"),
            Task(inner) => write!(f, "async!{inner}"),
            Channel(inner) => write!(f, "chan!{inner}"),
            Function(takes, gives) => write!(f, "({} -> {gives})", listed(takes.iter(), " ")),
            Named(_, name) => f.write_str(name),
        }
    }
}

impl Typed {
    /// The value, if it is of the type that `place` is: "the parameter `x` is".
    pub(super) fn fitted(self, wanted: &Ty, code: Code, place: &str) -> Parsed<Expr> {
        let this = if matches!(wanted, Result(_)) { self.keeping_failure() } else { self };
        if this.ty.fits(wanted) {
            return Ok(this.value());
        } else if let (List(item), Result(list)) = (&this.ty, wanted)
            && let Result(inner) = &**item
            && Ty::List(inner.clone()).fits(list)
        {
            return Ok(first_error_or_values(this.value()));
        }
        let advice = match (this.ty.plain(), wanted.plain()) {
            (Result(inner), _) if inner.fits(wanted) => {
                Some("take it out with `unwrap`, or end the line with `?`".to_owned())
            }
            (_, Result(inner)) if this.ty.fits(inner) => Some("wrap it with `ok`".to_owned()),
            (Int(_) | Digits | Float(_) | Text | Bool, to @ (Int(_) | Float(_) | Text)) => {
                Some(format!("nothing is converted by itself: write `cast {to} ..`"))
            }
            _ => None,
        };
        let message = format!("{place} `{wanted}`, but this is `{}`", this.ty);
        Err(Diagnostic::error(code, this.expr.span, message).maybe_suggest(advice).into())
    }
}

/// A `[!T]` as a `![T]`.
fn first_error_or_values(results: Expr) -> Expr {
    let at = At(results.span);
    let same = at.lambda(LambdaParams::Named(vec![at.name("result")]), vec![at.variable("result")]);
    at.call("mapr", vec![same, results])
}

impl Parser {
    /// `:` and a type.
    pub(super) fn annotation(&mut self) -> Parsed<Ty> {
        self.reader().expect(":")?;
        self.type_(0)
    }

    pub(super) fn type_(&mut self, depth: usize) -> Parsed<Ty> {
        self.peek().check_type_depth(depth)?;
        let inner = |parser: &mut Self| parser.type_(depth + 1);
        if self.reader().eat("?") {
            inner(self).map(Ty::optional)
        } else if self.reader().eat("!") {
            inner(self).map(Ty::result)
        } else if self.reader().eat("[") {
            let item = inner(self)?;
            self.reader().expect("]").map(|()| Ty::list(item))
        } else if self.reader().eat("{") {
            let key = inner(self)?;
            self.reader().expect(":")?;
            let value = inner(self)?;
            self.reader().expect("}").map(|()| Map(key.into(), value.into()))
        } else if self.reader().eat("(") {
            let mut parts = Vec::new();
            while !self.peek().is(")") && !self.peek().is("->") {
                parts.push(inner(self)?);
            }
            let ty = match self.reader().eat("->") {
                true => Function(parts.into(), inner(self)?.into()),
                false => Tuple(parts.into()),
            };
            self.reader().expect(")").map(|()| ty)
        } else {
            let name = self.reader().name("a type")?;
            match name.text.as_str() {
                "async" if self.reader().eat("!") => Ok(Task(inner(self)?.into())),
                "chan" if self.reader().eat("!") => Ok(Channel(inner(self)?.into())),
                _ => self.named_type(&name),
            }
        }
    }

    fn named_type(&self, name: &Name) -> Parsed<Ty> {
        let (spelling, types) = (name.text.as_str(), &self.file().types);
        if let Some(&index) = types.get(spelling) {
            return Ok(Named(index, spelling.into()));
        }
        let numbers = [INT, Int("i64"), Int("byte"), Float(Spelling("f32")), FLOAT];
        let mut simple = numbers.into_iter().chain([Bool, Text, Void, Any]);
        simple.find(|ty| ty.to_string() == spelling).ok_or_else(|| {
            Diagnostic::error(Code::T003, name.span, format!("unknown type `{spelling}`"))
                .suggest("the simple types are i32, i64, f32, f64, byte, bool, text, void and any")
                .maybe_suggest(did_you_mean(spelling, types.keys().map(String::as_str)))
                .into()
        })
    }

    /// The nearest type of ilo's. An optional is `_`, since ilo's operators refuse an `O`.
    pub(super) fn ilo_type(&self, ty: &Ty, at: At) -> Type {
        let named = |name: &str| Type::Named(at.name(name));
        let part = |ty: &Ty| Box::new(self.ilo_type(ty, at));
        match ty {
            Any | Void | Null | Optional(_) | Task(_) | Channel(_) => Type::Any,
            Bool => named("b"),
            Text => named("t"),
            Digits | Int(_) | Float(_) => named("n"),
            List(item) => Type::List(part(item)),
            Map(key, value) => Type::Map(part(key), part(value)),
            Tuple(_) => Type::List(part(&Any)),
            Result(inner) => Type::Result(part(inner), part(&Any)),
            Function(takes, gives) => {
                Type::Function(takes.iter().map(|ty| *part(ty)).collect(), part(gives))
            }
            Named(index, _) if self.globals[*index].is_kept_as_map() => Type::Any,
            Named(index, _) => named(&self.globals[*index].name),
        }
    }
}
