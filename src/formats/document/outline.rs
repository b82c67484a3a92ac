//! Where each part of a document's value lies in its text. `S` is what one format needs to
//! remember of how a part was written.

use std::{mem, slice};

use super::lines::Span;
use crate::runtime::stack::descend;
use crate::value::{Map, Value};

pub struct Node<S> {
    pub value: Value,
    pub span: Span,
    pub style: S,
    pub content: Content<S>,
    /// The number by which aliases refer to it.
    pub anchor: Option<usize>,
}

pub enum Content<S> {
    /// A scalar, or a collection that can only be replaced whole.
    Opaque,
    Entries(Vec<Entry<S>>),
    Alias(usize),
}

pub struct Entry<S> {
    pub key: Key,
    /// What introduces the value: its key, or its item's dash. It may be empty.
    pub head: Span,
    pub node: Node<S>,
}

pub enum Key {
    Position,
    /// If a name is repeated, the last entry counts.
    Name(Value),
    /// YAML's `<<`.
    Merge,
}

impl<S> Node<S> {
    pub fn opaque(value: Value, span: Span, style: S) -> Self {
        Node { value, span, style, content: Content::Opaque, anchor: None }
    }

    pub fn collection(value: Value, span: Span, style: S, entries: Vec<Entry<S>>) -> Self {
        Node { value, span, style, content: Content::Entries(entries), anchor: None }
    }

    pub fn entries(&self) -> &[Entry<S>] {
        match &self.content {
            Content::Entries(entries) => entries,
            _ => &[],
        }
    }

    /// The first answer of `ask` for this node or one within it, in written order.
    pub fn find<'a, T>(&'a self, ask: &impl Fn(&'a Self) -> Option<T>) -> Option<T> {
        ask(self).or_else(|| descend(|| self.entries().iter().find_map(|it| it.node.find(ask))))
    }
}

impl<S> Drop for Content<S> {
    fn drop(&mut self) {
        if let Content::Entries(entries) = self {
            descend(|| drop(mem::take(entries)));
        }
    }
}

impl<S> Entry<S> {
    pub fn span(&self) -> Span {
        self.head.start..self.node.span.end
    }

    pub fn name(&self) -> Option<&Value> {
        match &self.key {
            Key::Name(name) => Some(name),
            _ => None,
        }
    }
}

/// The entries that the value of a merge key brings: a mapping's, or those of a list of mappings,
/// where the first to have a key wins. Any other value is no use to it.
pub fn merged(source: &Value) -> Option<Map> {
    let mut entries = Map::default();
    for mapping in source.as_list().unwrap_or(slice::from_ref(source)) {
        for (key, value) in mapping.written_entries()? {
            if entries.get(key).is_none() {
                entries.insert(key.clone(), value.clone());
            }
        }
    }
    Some(entries)
}
