//! Putting the keys of mappings in the order that a new value has them, by swapping their text.

use std::iter;

use foldhash::HashMap;

use super::brackets::bare_line_end;
use super::{Edits, Layout};
use crate::formats::document::data::{member, members};
use crate::formats::document::lines::*;
use crate::formats::document::outline::{Entry, Node};
use crate::runtime::stack::descend;
use crate::value::{Equality, Hashed, Value};

/// Whether two equal values differ in the order of any keys.
pub fn is_reordered(a: &Value, b: &Value) -> bool {
    let differs = |((key, a), (other, b))| key != other || is_reordered(a, b);
    !a.is(b) && descend(|| iter::zip(members(a), members(b)).any(differs))
}

/// Orders the outermost mappings that need it. The node holds `new` already, but for that.
pub fn reorder<L: Layout>(
    layout: &L,
    text: &str,
    node: &Node<L::Style>,
    new: &Value,
    edits: &mut Edits,
) {
    let keys = |value| members(value).into_iter().filter_map(|(key, _)| key);
    if !keys(&node.value).eq(keys(new)) {
        let ranks = keys(new).zip(0..).map(|(key, rank)| (Hashed(key, Equality::Strict), rank));
        let ranks: HashMap<_, usize> = ranks.collect();
        let rank =
            |entry: &Entry<L::Style>| ranks.get(&Hashed(entry.name()?, Equality::Strict)).copied();
        let swap = |is_section: bool| {
            let group =
                node.entries().iter().filter(|it| layout.is_section(&it.node) == is_section);
            let group = group.filter_map(|entry| Some((layout.extent(entry), rank(entry)?)));
            sort(text, group.collect(), edits)
        };
        if [false, true].map(swap).contains(&true) {
            return;
        }
    }
    for (position, entry) in node.entries().iter().enumerate() {
        let part =
            entry.name().map_or_else(|| new.as_list()?.get(position), |name| member(new, name));
        part.inspect(|part| descend(|| reorder(layout, text, &entry.node, part, edits)));
    }
}

/// Sorts pieces of text by rank, each with the comments above it and at the end of its line. Commas
/// and blank lines stay where they are. It tells whether anything moved.
fn sort(text: &str, mut pieces: Vec<(Span, usize)>, edits: &mut Edits) -> bool {
    pieces.sort_by_key(|(span, _)| span.start);
    let mut order: Vec<_> = (0..pieces.len()).collect();
    order.sort_by_key(|&position| pieces[position].1);
    if order.is_sorted() || pieces.windows(2).any(|pair| pair[0].0.end > pair[1].0.start) {
        return false;
    }
    let spans: Vec<_> = pieces.into_iter().map(|(span, _)| span).collect();
    let floors = iter::once(0).chain(spans.iter().map(|span| next_line(text, span.end)));
    let above = iter::zip(&spans, floors).map(|(span, floor)| {
        let end = starts_line(text, span.start).then(|| line_start(text, span.start))?;
        // The comments that open a file are about all of it.
        let start = Some(above_comments(text, end)).filter(|&start| start > 0);
        Some(start.unwrap_or(end).max(floor).min(end)..end)
    });
    let beside = spans.iter().map(|span| {
        let next = skip_blanks(text, span.end);
        let start = if text[next..].starts_with(',') { next + 1 } else { span.end };
        Some(start..bare_line_end(text, start)?)
    });
    for slots in [above.collect(), Some(spans.clone()), beside.collect()].into_iter().flatten() {
        for (slot, &source) in iter::zip(&slots, &order) {
            edits.replace(slot.clone(), &text[slots[source].clone()]);
        }
    }
    true
}
