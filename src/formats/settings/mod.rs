//! Files of `key = text` lines: INI, Java's properties and `.env`. They differ only in how a key and
//! a value are spelled, and in whether they have sections.

mod env;
mod ini;
mod patch;
mod properties;

use indexmap::IndexMap;

use super::Attempt;
use super::document::data::{Model, difference};
use super::document::lines::{Span, line_number};
use super::document::outline::{self, Key};
use super::document::records::record_of;
use super::document::{Codec, error_at};
use crate::runtime::checkpoint;
use crate::value::{Map, Value};

pub const INI: Codec = codec::<ini::Ini>();
pub const PROPERTIES: Codec = codec::<properties::Properties>();
pub const ENV: Codec = codec::<env::Env>();

trait Dialect {
    const TITLE: &str;
    /// What parts a key from its value in a new file.
    const SEPARATOR: &str;
    const HAS_SECTIONS: bool = false;

    fn scan(text: &str, sink: &mut Sink) -> Attempt<()>;

    fn key(name: &str) -> String {
        name.to_owned()
    }

    /// Spells a value in the manner of `model`, which was written on a line with this indent.
    fn value(text: &str, model: &str, indent: &str) -> String;
}

fn model<D: Dialect>() -> Model {
    Model {
        title: D::TITLE,
        depth: if D::HAS_SECTIONS { 2 } else { 1 },
        has_only_text_keys: true,
        scalar: |value| (!value.is_nil()).then(|| value.to_string().into()),
    }
}

const fn codec<D: Dialect>() -> Codec {
    Codec {
        title: D::TITLE,
        fit: |value| model::<D>().fit(value),
        read: |text, warnings| Ok(read::<D>(text, warnings)?.value),
        write: |value| patch::patch::<D>("", &mut value.clone()),
        patch: patch::patch::<D>,
        difference,
    }
}

/// A section's style is where each part of it lies, from its header to its last value.
type Node = outline::Node<Vec<Span>>;
type Entry = outline::Entry<Vec<Span>>;

fn read<D: Dialect>(text: &str, warnings: &mut Vec<String>) -> Attempt<Node> {
    let mut sink = Sink::default();
    D::scan(text, &mut sink)?;
    let mut entries = sink.top;
    for (name, section) in sink.sections {
        let (head, name) = (section.parts[0].clone(), Value::from(name));
        let value = record(&section.entries, |again| {
            // In other dialects it is the custom that the last value wins.
            if warnings.is_empty() {
                let (key, line) = (&text[again.head.clone()], line_number(text, again.head.start));
                warnings
                    .push(format!("line {line} repeats the key {key:?}; its last value is taken"));
            }
        });
        let node = Node::collection(value, head.clone(), section.parts, section.entries);
        entries.push(Entry { key: Key::Name(name), head, node });
    }
    let mut clash = None;
    let value =
        record(&entries, |again| clash = clash.or(again.node.style.first().map(|it| it.start)));
    match clash {
        Some(at) => Err(error_at(text, at, "a key above has the name of this section")),
        None => Ok(Node::collection(value, 0..0, Vec::new(), entries)),
    }
}

fn record(entries: &[Entry], mut on_repeat: impl FnMut(&Entry)) -> Value {
    let mut map = Map::default();
    for (entry, name) in entries.iter().filter_map(|entry| Some((entry, entry.name()?))) {
        if map.get(name).is_some() {
            on_repeat(entry);
        }
        map.insert(name.clone(), entry.node.value.clone());
    }
    record_of(map)
}

/// Takes what a dialect finds. A section that is opened again goes on.
#[derive(Default)]
struct Sink {
    top: Vec<Entry>,
    sections: IndexMap<String, Section>,
    current: Option<usize>,
}

#[derive(Default)]
struct Section {
    parts: Vec<Span>,
    entries: Vec<Entry>,
}

impl Sink {
    fn section(&mut self, name: &str, header: Span) {
        let section = self.sections.entry(name.to_owned());
        self.current = Some(section.index());
        section.or_default().parts.push(header);
    }

    fn setting(&mut self, name: &str, head: Span, value: &str, span: Span) -> Attempt<()> {
        let end = span.end;
        let node = Node::opaque(value.into(), span, Vec::new());
        let entry = Entry { key: Key::Name(name.into()), head, node };
        match self.current.map(|current| &mut self.sections[current]) {
            Some(Section { parts, entries }) => {
                parts.last_mut().into_iter().for_each(|part| part.end = end);
                entries.push(entry);
            }
            None => self.top.push(entry),
        }
        Ok(checkpoint()?)
    }
}
