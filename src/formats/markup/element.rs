//! Elements as values.

use std::rc::Rc;

use crate::formats::document::data::{self, Path, member, members};
use crate::formats::document::too_deep;
use crate::formats::{Attempt, Failure};
use crate::runtime::stack::descend;
use crate::runtime::{check_size, checkpoint, limits};
use crate::value::{Map, Shape, ShapeKind, Value};

pub const FIELDS: [&str; 4] = ["tag", "attrs", "text", "kids"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Language {
    Xml,
    Html,
}

/// What the reader knew of an element, and its fields cannot say. Each has a shape of its own, which
/// a record keeps when a field is assigned to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Origin {
    pub language: Language,
    /// Its text was only that of its kids, so a change to those leaves it stale, not wrong.
    pub has_derived_text: bool,
}

const ORIGINS: [Origin; 4] = [
    Origin { language: Language::Xml, has_derived_text: false },
    Origin { language: Language::Xml, has_derived_text: true },
    Origin { language: Language::Html, has_derived_text: false },
    Origin { language: Language::Html, has_derived_text: true },
];

thread_local! {
    static SHAPES: [Rc<Shape>; 4] =
        ORIGINS.map(|_| Shape::new(ShapeKind::Anonymous, FIELDS.map(Value::from)));
}

impl Origin {
    /// An element of these [`FIELDS`].
    pub fn element(self, fields: [Value; 4]) -> Value {
        let position = ORIGINS.iter().position(|&origin| origin == self).unwrap_or(0);
        Value::record(SHAPES.with(|shapes| shapes[position].clone()), fields)
    }

    pub fn of(element: &Value) -> Origin {
        let is_its =
            |shape: &Rc<Shape>| element.as_record().is_some_and(|it| Rc::ptr_eq(it.shape, shape));
        ORIGINS[SHAPES.with(|shapes| shapes.iter().position(is_its)).unwrap_or(0)]
    }
}

/// A record or a map with a `tag`, which may lack the other fields.
#[derive(Clone, Copy)]
pub struct Element<'a> {
    pub value: &'a Value,
    pub tag: &'a str,
}

impl<'a> Element<'a> {
    pub fn of(value: &'a Value) -> Option<Self> {
        Some(Element { value, tag: member(value, &"tag".into())?.as_text()? })
    }

    pub fn field(self, name: &str) -> Option<&'a Value> {
        member(self.value, &name.into()).filter(|field| !field.is_nil())
    }

    pub fn attributes(self) -> impl Iterator<Item = (&'a str, &'a Value)> {
        let entries = self.field("attrs").map(members).unwrap_or_default();
        entries.into_iter().filter_map(|(name, value)| Some((name?.as_text()?, value)))
    }

    pub fn text(self) -> &'a str {
        self.field("text").and_then(Value::as_text).unwrap_or_default()
    }

    /// The text, unless it is only that of the kids that the element was read with.
    pub fn own_text(self) -> &'a str {
        if Origin::of(self.value).has_derived_text { "" } else { self.text() }
    }

    pub fn kids(self) -> impl Iterator<Item = Element<'a>> + Clone {
        self.field("kids")
            .and_then(Value::as_list)
            .unwrap_or_default()
            .iter()
            .filter_map(Element::of)
    }

    pub fn has_kids(self) -> bool {
        self.kids().next().is_some()
    }
}

/// The element with all four fields, and text for each number and bool.
pub fn fit(value: &Value) -> Attempt {
    fit_within(value, 0, &mut 0)
}

fn fit_within(value: &Value, depth: usize, count: &mut usize) -> Attempt {
    let expected =
        |what: &str, got: &Value| Failure::Err(format!("expected {what}, got {}", got.describe()));
    let is_field =
        |name: Option<&Value>| name.and_then(Value::as_text).is_some_and(|it| FIELDS.contains(&it));
    let element =
        Element::of(value).filter(|_| members(value).iter().all(|&(name, _)| is_field(name)));
    let element = element.ok_or_else(|| expected("an element, {tag, attrs, text, kids}", value))?;
    if depth == limits::DOCUMENT_DEPTH {
        return Err(Failure::Err(too_deep()));
    }
    // A small value may hold one element countless times over.
    *count += 1;
    checkpoint().and_then(|()| check_size(*count, size_of::<[Value; 8]>()))?;

    let as_text =
        |value: &Value| match value.is_text() || value.is_number() || value.as_bool().is_some() {
            true => Ok(value.printed()?),
            false => Err(expected(&format!("text in <{}>", element.tag), value)),
        };
    let attrs = match element.field("attrs") {
        Some(attrs) => {
            attrs.written_entries().ok_or_else(|| expected("a record for `attrs`", attrs))?
        }
        None => Vec::new(),
    };
    let attrs =
        attrs.into_iter().map(|(key, value)| Ok((name(&key.to_string())?, as_text(value)?)));
    let attrs = attrs.collect::<Attempt<Map>>()?.into();
    let kids = match element.field("kids") {
        Some(kids) => kids.as_list().ok_or_else(|| expected("a list for `kids`", kids))?,
        None => &[],
    };
    let kids =
        descend(|| kids.iter().map(|kid| fit_within(kid, depth + 1, count)).collect::<Attempt>())?;
    let text = element.field("text").map_or(Ok("".into()), as_text)?;
    Ok(Origin::of(value).element([name(element.tag)?, attrs, text, kids]))
}

/// A name that cannot be taken for any other markup.
fn name(name: &str) -> Attempt {
    let is_markup = |c: char| c.is_whitespace() || c.is_control() || "<>/=\"'&!?".contains(c);
    match name.is_empty() || name.contains(is_markup) {
        true => Err(Failure::Err(format!("{name:?} cannot be the name of a tag or an attribute"))),
        false => Ok(name.into()),
    }
}

/// Where two elements differ, apart from text that kids account for.
pub fn difference(a: &Value, b: &Value) -> Option<Path> {
    fn essence(element: Element) -> Value {
        let text = if element.has_kids() { "" } else { element.own_text().trim() };
        let (attrs, kids) =
            (element.field("attrs").cloned(), descend(|| element.kids().map(essence).collect()));
        ORIGINS[0].element([element.tag.into(), attrs.into(), text.into(), kids])
    }
    let [a, b] = [a, b].map(|value| Value::from(Element::of(value).map(essence)));
    data::difference(&a, &b)
}
