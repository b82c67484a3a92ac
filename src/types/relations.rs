//! How types relate: what fits where, what two have in common, and what one holds.

use crate::resolve::Type::{self, *};
use crate::syntax::ast::Bound;

impl Type {
    /// The type of what `@` or an iteration takes from it.
    pub fn item(&self) -> Type {
        match self.plain() {
            List(item) => match &**item {
                Positions(items) => items.iter().fold(Never, |all, item| all.join(item)),
                item => item.clone(),
            },
            Text => Text,
            _ => Any,
        }
    }

    pub fn item_at(&self, position: usize) -> Type {
        match self.plain() {
            List(item) if let Positions(items) = &**item => {
                items.get(position).cloned().unwrap_or_default()
            }
            _ => self.item(),
        }
    }

    /// The likely type of a map or record as a list of its pairs. Anything else stays as it is.
    pub fn as_list(&self) -> Type {
        let pair = match self.plain() {
            Map(entries) => [entries.0.clone(), entries.1.clone()],
            Shaped(_) => [Text, self.any_field()],
            Record(_) | Anonymous(_) => [Text, Any],
            _ => return self.clone(),
        };
        Type::list(Type::list(Positions(pair.into())))
    }

    /// What any field of a shape may hold.
    fn any_field(&self) -> Type {
        match self.plain() {
            Shaped(shape) if shape.is_closed => {
                shape.fields.iter().fold(Never, |all, it| all.join(&it.1))
            }
            _ => Any,
        }
    }

    pub fn shape_field(&self, name: &str) -> Option<Type> {
        let Shaped(shape) = self.plain() else { return None };
        shape.fields.iter().find(|(field, _)| field == name).map(|(_, kind)| kind.clone())
    }

    /// The shape, with this field added or replaced.
    pub fn with_field(&self, name: &str, kind: Type) -> Type {
        let Shaped(shape) = self.plain() else { return Any };
        let mut fields = shape.fields.clone();
        match fields.iter_mut().find(|(field, _)| field == name) {
            Some((_, known)) => *known = kind,
            None => fields.push((name.to_owned(), kind)),
        }
        Type::shaped(fields, shape.is_closed)
    }

    /// What an Ok holds, if this is a Result.
    pub fn ok_side(&self) -> Option<&Type> {
        if let Result(sides) = self.plain() { Some(&sides.0) } else { None }
    }

    /// Whether it is a Result, or one can be got from it.
    pub fn holds_result(&self) -> bool {
        match self {
            Result(_) => true,
            List(inner) | Optional(inner) => inner.holds_result(),
            Map(entries) => entries.1.holds_result(),
            Function(Some(function)) => function.returns.holds_result(),
            _ => false,
        }
    }

    /// A written type, or a likely one where it says nothing.
    pub fn refined_by(&self, likely: Option<Type>) -> Type {
        likely.filter(|_| self.is_open()).unwrap_or_else(|| self.clone())
    }

    /// Whether a value of this type may be given where `wanted` is. An optional passes for what it
    /// holds, and fails only if it is nil when the program runs.
    pub fn fits(&self, wanted: &Type) -> bool {
        match (self, wanted) {
            (Any | Never | Positions(_) | Letter(..), _)
            | (_, Any | Never | Positions(_) | Letter(..)) => true,
            (Nil, Optional(_)) | (Shaped(_), Shaped(_) | Map(_) | Record(_)) => true,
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
            (Task(_), Task(_))
            | (Function(_), Function(_))
            | (Anonymous(_), Anonymous(_) | Record(_)) => true,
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
            (Never, other) | (other, Never) => other.clone(),
            (Nil, other) | (other, Nil) => Type::optional(other.clone()),
            (Optional(a), b) | (b, Optional(a)) => match a.join(b.plain()) {
                Any => Any,
                inner => Type::optional(inner),
            },
            (Sum(_) | Text, Sum(_) | Text) => Text,
            (List(a), List(b)) => Type::list(match (&**a, &**b) {
                (Positions(a), Positions(b)) if a.len() == b.len() => {
                    Positions(a.iter().zip(&**b).map(|(a, b)| a.join(b)).collect())
                }
                _ => self.item().join(&other.item()),
            }),
            // A field of either may be there.
            (Shaped(a), Shaped(b)) => {
                let joined = |(name, kind): &(String, Type)| {
                    (name.clone(), other.shape_field(name).map_or(kind.clone(), |it| it.join(kind)))
                };
                let others = b.fields.iter().filter(|(name, _)| self.shape_field(name).is_none());
                Type::shaped(
                    a.fields.iter().map(joined).chain(others.cloned()).collect(),
                    a.is_closed && b.is_closed,
                )
            }
            (Map(a), Map(b)) => Type::map(a.0.join(&b.0), a.1.join(&b.1)),
            (Result(a), Result(b)) => Type::result(a.0.join(&b.0), a.1.join(&b.1)),
            (Function(_), Function(_)) => Function(None),
            (Task(a), Task(b)) => Task(a.join(b).into()),
            _ => Any,
        }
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
            (Task(wanted), Task(actual)) => wanted.match_letters(actual, found),
            (List(wanted), List(_)) => wanted.match_letters(&actual.item(), found),
            (Map(wanted), Shaped(_)) => {
                wanted.0.match_letters(&Text, found);
                wanted.1.match_letters(&actual.any_field(), found);
            }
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
            (Task(_), _) => "get what the task gives with `await`",
            (Channel, _) => "take a value from the channel with `recv`",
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
