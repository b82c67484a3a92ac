//! Tables while they can still gain keys, and the rules for which statement may add to which.

use std::borrow::Cow;
use std::mem;

use indexmap::IndexMap;
use indexmap::map::Entry::{Occupied, Vacant};

use crate::formats::document::lines::Span;
use crate::formats::document::outline::{self, Key};
use crate::formats::document::records::Records;
use crate::runtime::stack::descend;
use crate::value::Value;

pub type Node = outline::Node<Style>;
pub type Entry = outline::Entry<Style>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    /// What follows an `=`.
    Inline,
    /// A table with a header, which is its span. That of the root is empty.
    Section,
    /// An array of tables.
    Sections,
    /// A table that only the headers of others name.
    Implied,
    /// A table that dotted keys make.
    Dotted,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Detail {
    Values,
    Outline,
}

pub struct Table<'t> {
    style: Style,
    span: Span,
    slots: IndexMap<Cow<'t, str>, Slot<'t>, foldhash::fast::RandomState>,
}

enum Slot<'t> {
    /// With the span of its whole key.
    Value(Span, Node),
    Table(Table<'t>),
    /// Only the last table of an array can still change.
    Tables(Vec<Node>, Table<'t>),
}

/// The error of a statement that defines again what is defined.
pub struct Clash;

impl<'t> Table<'t> {
    pub fn new(style: Style, span: Span) -> Self {
        Table { style, span, slots: IndexMap::default() }
    }

    /// The table that `name` means in a header, made if there is none.
    pub fn step(&mut self, name: Cow<'t, str>, header: &Span) -> Result<&mut Self, Clash> {
        let implied = || Slot::Table(Table::new(Style::Implied, header.clone()));
        match self.slots.entry(name).or_insert_with(implied) {
            Slot::Table(table) | Slot::Tables(_, table) => Ok(table),
            Slot::Value(..) => Err(Clash),
        }
    }

    /// `[name]`
    pub fn open(&mut self, name: Cow<'t, str>, header: &Span) -> Result<(), Clash> {
        let table = self.step(name, header)?;
        if table.style != Style::Implied {
            return Err(Clash);
        }
        (table.style, table.span) = (Style::Section, header.clone());
        Ok(())
    }

    /// `[[name]]`
    pub fn append(
        &mut self,
        name: Cow<'t, str>,
        header: &Span,
        finisher: &mut Finisher,
    ) -> Result<(), Clash> {
        let table = Table::new(Style::Section, header.clone());
        match self.slots.entry(name) {
            Vacant(slot) => drop(slot.insert(Slot::Tables(Vec::new(), table))),
            Occupied(slot) => {
                let Slot::Tables(earlier, last) = slot.into_mut() else { return Err(Clash) };
                earlier.push(finisher.table(mem::replace(last, table)));
            }
        }
        Ok(())
    }

    /// `path.name = value`
    pub fn assign(&mut self, path: &[Cow<'t, str>], head: Span, node: Node) -> Result<(), Clash> {
        let (name, path) = path.split_last().ok_or(Clash)?;
        let mut table = self;
        for name in path {
            table = table.step(name.clone(), &head)?;
            if table.style == Style::Section {
                return Err(Clash);
            }
            table.style = Style::Dotted;
        }
        let earlier = table.slots.insert(name.clone(), Slot::Value(head, node));
        earlier.map_or(Ok(()), |_| Err(Clash))
    }

    pub fn set_span(&mut self, span: Span) {
        self.span = span;
    }
}

/// Makes nodes of what can no longer change.
pub struct Finisher {
    pub records: Records,
    pub detail: Detail,
}

impl Finisher {
    pub fn table(&mut self, table: Table) -> Node {
        let mut entries = Vec::with_capacity(table.slots.len());
        for (name, slot) in table.slots {
            let (head, node) = match slot {
                Slot::Value(head, node) => (head, node),
                Slot::Table(table) => (table.span.clone(), descend(|| self.table(table))),
                Slot::Tables(mut tables, last) => {
                    tables.push(descend(|| self.table(last)));
                    let first = tables[0].span.clone();
                    (first.clone(), self.array(tables, first, Style::Sections))
                }
            };
            entries.push(Entry { key: Key::Name(self.records.text(&name)), head, node });
        }
        let names: Vec<_> = entries.iter().filter_map(Entry::name).cloned().collect();
        let values = entries.iter().map(|entry| entry.node.value.clone());
        let value = self.records.mapping(&names, values).unwrap_or_default();
        // The commas of an inline table with dotted keys do not part its entries.
        let is_tangled =
            table.style == Style::Inline && entries.iter().any(|it| it.node.style == Style::Dotted);
        match self.detail == Detail::Outline && !is_tangled {
            true => Node::collection(value, table.span, table.style, entries),
            false => Node::opaque(value, table.span, table.style),
        }
    }

    pub fn array(&self, items: Vec<Node>, span: Span, style: Style) -> Node {
        let value: Value = items.iter().map(|item| item.value.clone()).collect();
        let entry =
            |node: Node| Entry { key: Key::Position, head: node.span.start..node.span.start, node };
        match self.detail {
            Detail::Outline => {
                Node::collection(value, span, style, items.into_iter().map(entry).collect())
            }
            Detail::Values => Node::opaque(value, span, style),
        }
    }
}
