//! Where the elements of a well-formed XML text lie. Each has an entry for each of its fields.

use quick_xml::Reader;
use quick_xml::events::Event;

use super::element::{Element, FIELDS};
use crate::formats::document::data::members;
use crate::formats::document::lines::{Span, trimmed};
use crate::formats::document::outline::{self, Key};
use crate::formats::{Attempt, Failure};
use crate::runtime::stack::descend;
use crate::value::Value;

pub type Node = outline::Node<Part>;
pub type Entry = outline::Entry<Part>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Part {
    Element,
    Tag,
    /// From the end of the tag's name to that of the last attribute.
    Attributes,
    /// A value, with its quotes.
    Attribute,
    /// What is between the tags, trimmed.
    Text,
    /// The same, not trimmed. With one tag for both ends, it is empty and lies after that.
    Kids,
}

/// `root` is what `text` reads as.
pub fn outline(text: &str, root: &Value) -> Attempt<Node> {
    Scanner { text, reader: Reader::from_str(text), start: 0 }.element(root)
}

struct Scanner<'t> {
    text: &'t str,
    reader: Reader<&'t [u8]>,
    /// Where the next event starts.
    start: usize,
}

impl Scanner<'_> {
    fn next_tag(&mut self) -> Attempt<Span> {
        loop {
            match self.reader.read_event() {
                Ok(Event::Start(_) | Event::Empty(_) | Event::End(_)) => break,
                Ok(Event::Eof) | Err(_) => {
                    return Err(Failure::Malformed("a tag is missing".into()));
                }
                Ok(_) => self.start = self.reader.buffer_position() as usize,
            }
        }
        let end = self.reader.buffer_position() as usize;
        Ok(std::mem::replace(&mut self.start, end)..end)
    }

    fn element(&mut self, value: &Value) -> Attempt<Node> {
        let (text, opening) = (self.text, self.next_tag()?);
        let element =
            Element::of(value).ok_or_else(|| Failure::Malformed("an element is missing".into()))?;
        let mut kids = Vec::new();
        for kid in element.kids() {
            let node = descend(|| self.element(kid.value))?;
            kids.push(Entry { key: Key::Position, head: node.span.start..node.span.start, node });
        }
        let closing = match text[opening.clone()].ends_with("/>") {
            true => opening.end..opening.end,
            false => self.next_tag()?,
        };
        let inside = opening.end..closing.start;
        let name = opening.start + 1..opening.start + 1 + element.tag.len();
        let field = |name| element.field(name).cloned().unwrap_or_default();
        let nodes = [
            Node::opaque(field("tag"), name.clone(), Part::Tag),
            attributes(text, name.end, field("attrs")),
            Node::opaque(field("text"), trimmed(text, inside.clone()), Part::Text),
            Node::collection(field("kids"), inside, Part::Kids, kids),
        ];
        let entry = |(name, node): (&str, Node)| Entry {
            key: Key::Name(name.into()),
            head: node.span.clone(),
            node,
        };
        let entries = FIELDS.into_iter().zip(nodes).map(entry).collect();
        Ok(Node::collection(value.clone(), opening.start..closing.end, Part::Element, entries))
    }
}

fn attributes(text: &str, start: usize, attrs: Value) -> Node {
    let mut at = start;
    let entry = |(name, value): (Option<&Value>, &Value)| {
        let first = text.len() - text[at..].trim_start().len();
        let equals = first + text[first..].find('=')?;
        let open = equals + text[equals..].find(['"', '\''])?;
        at = open + text[open + 1..].find(&text[open..=open])? + 2;
        let node = Node::opaque(value.clone(), open..at, Part::Attribute);
        Some(Entry { key: Key::Name(name?.clone()), head: first..equals, node })
    };
    let entries = members(&attrs).into_iter().map_while(entry).collect();
    Node::collection(attrs, start..at, Part::Attributes, entries)
}
