//! Changing a document's text as little as it takes to hold a new value.
//!
//! The difference between the two values is found here, for every format alike. A format's
//! [`Layout`] only says how to replace one value, and how to add and remove entries.

mod align;
pub mod brackets;
mod edits;
mod order;

use foldhash::{HashMap, HashSet};

pub use edits::Edits;
pub use order::is_reordered;

use super::data::{are_alike, member, members, same};
use super::lines::Span;
use super::outline::{Content, Entry, Key, Node, merged};
use crate::formats::Attempt;
use crate::runtime::checkpoint;
use crate::runtime::stack::descend;
use crate::value::{Equality, Hashed, Map, Value};
use align::{Origin, align};

pub trait Layout {
    type Style;

    /// Whether a list or mapping can become `new`, which is one too, entry by entry.
    fn can_edit(&self, node: &Node<Self::Style>, new: &Value) -> bool;

    /// Whether `new` can stand where the node does. If not, its entry is removed and added again.
    fn can_replace(&self, _node: &Node<Self::Style>, _new: &Value) -> bool {
        true
    }

    /// The text that moves when an entry changes places with another.
    fn extent(&self, entry: &Entry<Self::Style>) -> Span {
        entry.span()
    }

    /// Whether the node has a header, so that it can change places only with others that do.
    fn is_section(&self, _node: &Node<Self::Style>) -> bool {
        false
    }

    fn replace(&self, place: &Place<Self::Style>, new: &Value, edits: &mut Edits) -> Attempt<()>;

    fn splice(
        &self,
        place: &Place<Self::Style>,
        change: &Change<Self::Style>,
        edits: &mut Edits,
    ) -> Attempt<()>;
}

/// A node, and the way to it.
pub struct Place<'a, S> {
    pub node: &'a Node<S>,
    /// The entry that holds the node, and the place of that entry's collection.
    pub within: Option<(&'a Entry<S>, &'a Place<'a, S>)>,
}

/// The entries that a collection loses and gains.
pub struct Change<'a, S> {
    /// One flag for each entry.
    pub removed: Vec<bool>,
    /// In order of position.
    pub added: Vec<Addition<'a, S>>,
}

pub struct Addition<'a, S> {
    /// The entry that it follows, which stays. With none it comes first.
    pub after: Option<usize>,
    pub key: Option<&'a Value>,
    pub value: &'a Value,
    /// The removed item that it is, whose text may be used again.
    pub moved: Option<&'a Entry<S>>,
}

impl<'a, S> Change<'a, S> {
    pub fn removals<'n>(&self, node: &'n Node<S>) -> impl Iterator<Item = &'n Entry<S>> {
        node.entries().iter().zip(&self.removed).filter(|it| *it.1).map(|it| it.0)
    }

    pub fn added_after(&self, after: Option<usize>) -> &[Addition<'a, S>] {
        let rest = &self.added[self.added.partition_point(|it| it.after < after)..];
        &rest[..rest.partition_point(|it| it.after == after)]
    }
}

/// `text`, which `root` outlines, changed to hold `new`. If it does already, its keys are brought a
/// step nearer to the order of those of `new`.
pub fn apply<L: Layout>(
    layout: &L,
    text: &str,
    root: &Node<L::Style>,
    new: &Value,
) -> Attempt<String> {
    let mut patcher = Patcher { layout, edits: Edits::default(), anchors: HashMap::default() };
    patcher.node(&Place { node: root, within: None }, new)?;
    if patcher.edits.is_empty() {
        order::reorder(layout, text, root, new, &mut patcher.edits);
    }
    patcher.edits.apply(text)
}

struct Patcher<'l, L> {
    layout: &'l L,
    edits: Edits,
    /// What each anchor so far will stand for, if it stays.
    anchors: HashMap<usize, Value>,
}

impl<L: Layout> Patcher<'_, L> {
    fn node(&mut self, place: &Place<L::Style>, new: &Value) -> Attempt<()> {
        checkpoint()?;
        if self.is_editable(place.node, new) {
            let change = descend(|| match new.as_list() {
                Some(items) => self.list(place, items),
                None => self.mapping(place, new),
            })?;
            if change.removed.contains(&true) || !change.added.is_empty() {
                self.layout.splice(place, &change, &mut self.edits)?;
            }
        } else if !self.untouched(place.node).is_some_and(|value| same(&value, new)) {
            self.layout.replace(place, new, &mut self.edits)?;
        }
        self.anchors.extend(place.node.anchor.map(|anchor| (anchor, new.clone())));
        Ok(())
    }

    fn is_editable(&self, node: &Node<L::Style>, new: &Value) -> bool {
        matches!(node.content, Content::Entries(_))
            && are_alike(&node.value, new)
            && self.layout.can_edit(node, new)
    }

    /// What a node will hold if it is left alone. An alias follows its anchor.
    fn untouched(&self, node: &Node<L::Style>) -> Option<Value> {
        match &node.content {
            Content::Alias(anchor) => self.anchors.get(anchor).cloned(),
            _ => Some(node.value.clone()),
        }
    }

    fn entry(
        &mut self,
        parent: &Place<L::Style>,
        entry: &Entry<L::Style>,
        new: &Value,
    ) -> Attempt<()> {
        self.node(&Place { node: &entry.node, within: Some((entry, parent)) }, new)
    }

    fn list<'a>(
        &mut self,
        place: &Place<'a, L::Style>,
        items: &'a [Value],
    ) -> Attempt<Change<'a, L::Style>> {
        let entries = place.node.entries();
        let old: Vec<_> = entries.iter().map(|entry| &entry.node.value).collect();
        let mut change = Change { removed: vec![true; entries.len()], added: Vec::new() };
        let mut after = None;
        for (value, origin) in items.iter().zip(align(&old, items)) {
            let moved = match origin {
                Origin::Kept(position) => {
                    self.entry(place, &entries[position], value)?;
                    (change.removed[position], after) = (false, Some(position));
                    continue;
                }
                Origin::Moved(position) => Some(&entries[position]),
                Origin::New => None,
            };
            let moved = moved.filter(|it| same(&it.node.value, value) && stands_alone(&it.node));
            change.added.push(Addition { after, key: None, value, moved });
        }
        Ok(change)
    }

    fn mapping<'a>(
        &mut self,
        place: &Place<'a, L::Style>,
        new: &'a Value,
    ) -> Attempt<Change<'a, L::Style>> {
        let entries = place.node.entries();
        let hashed = |name| Hashed(name, Equality::Strict);
        let names =
            entries.iter().enumerate().filter_map(|(at, it)| Some((hashed(it.name()?), at)));
        let mut positions: HashMap<_, _> = names.collect();
        let mut change = Change { removed: vec![false; entries.len()], added: Vec::new() };
        let (mut inherited, mut leaving) = (Map::default(), HashSet::default());
        for (position, entry) in entries.iter().enumerate() {
            if let Key::Merge = entry.key {
                change.removed[position] = !self.merge(place, entry, new, &mut inherited)?;
            }
            let Some(name) =
                entry.name().filter(|name| positions.get(&hashed(name)) == Some(&position))
            else {
                continue;
            };
            match member(new, name).filter(|value| self.can_stay(&entry.node, value)) {
                Some(value) => self.entry(place, entry, value)?,
                None => drop(leaving.insert(hashed(name))),
            }
        }
        for (entry, removed) in entries.iter().zip(&mut change.removed) {
            *removed |= entry.name().is_some_and(|name| leaving.contains(&hashed(name)));
        }
        positions.retain(|name, _| !leaving.contains(name));

        // What is inherited has no place of its own, so among such keys a new one goes last.
        let last = change.removed.iter().rposition(|removed| !removed);
        let mut after = last.filter(|_| inherited.len() > 0);
        for (key, value) in members(new).into_iter().filter_map(|(key, it)| Some((key?, it))) {
            if let Some(&position) = positions.get(&hashed(key)) {
                after = after.max(Some(position));
            } else if !inherited.get(key).is_some_and(|known| same(known, value)) {
                change.added.push(Addition { after, key: Some(key), value, moved: None });
            }
        }
        Ok(change)
    }

    fn can_stay(&self, node: &Node<L::Style>, new: &Value) -> bool {
        self.layout.can_replace(node, new) || self.is_editable(node, new) || same(&node.value, new)
    }

    /// Keeps a merge key and notes what it brings, unless that has a key which `new` has not.
    fn merge(
        &mut self,
        place: &Place<L::Style>,
        entry: &Entry<L::Style>,
        new: &Value,
        inherited: &mut Map,
    ) -> Attempt<bool> {
        let source = match entry.node.entries() {
            items if entry.node.value.as_list().is_some() && !items.is_empty() => {
                items.iter().map(|item| self.untouched(&item.node)).collect()
            }
            _ => self.untouched(&entry.node),
        };
        let fits = |brought: &Map| brought.iter().all(|(key, _)| member(new, key).is_some());
        let Some(source) = source else { return Ok(false) };
        let Some(brought) = merged(&source).filter(fits) else { return Ok(false) };
        brought.iter().for_each(|(key, value)| inherited.insert(key.clone(), value.clone()));
        self.entry(place, entry, &source).map(|()| true)
    }
}

/// Whether the node's text means the same wherever it is put.
fn stands_alone<S>(node: &Node<S>) -> bool {
    let is_linked = |it: &Node<S>| it.anchor.is_some() || matches!(it.content, Content::Alias(_));
    node.find(&|it| is_linked(it).then_some(())).is_none()
}
