//! Editing JSON in the style that it has.

use super::outline::outline;
use super::{WRITER, made_strict, read_strict};
use crate::formats::Attempt;
use crate::formats::document::data::{are_alike, has_members, is_mapping};
use crate::formats::document::lines::indent;
use crate::formats::document::outline::Node;
use crate::formats::document::patch::brackets::{self, Writer, is_bare, is_spread, neighbour};
use crate::formats::document::patch::{self, Addition, Change, Edits, Layout, Place};
use crate::value::Value;

pub fn patch(text: &str, new: &mut Value) -> Attempt<String> {
    let strict = made_strict(text);
    let root = outline(&strict, &read_strict(&strict)?);
    patch::apply(&Json { text, writer: writer_like(text, &root) }, text, &root, new)
}

struct Json<'t> {
    text: &'t str,
    writer: Writer<'t>,
}

fn writer_like<'t>(text: &'t str, root: &Node<()>) -> Writer<'t> {
    let first_key = |node: &Node<()>| {
        let first = node.entries().first().filter(|_| is_mapping(&node.value))?;
        Some((first.head.clone(), first.node.span.start))
    };
    let colon = root.find(&|node| {
        let (key, value) = first_key(node)?;
        [":", ": ", " : "].into_iter().find(|colon| *colon == &text[key.end..value])
    });
    let padding = root.find(&|node| {
        Some(&text[node.span.start + 1..first_key(node)?.0.start])
            .filter(|gap| matches!(*gap, "" | " "))
    });
    let unit = root.find(&|node| {
        let first = node.entries().first().filter(|_| is_spread(text, node))?;
        indent(text, first.head.start).strip_prefix(indent(text, node.span.start))
    });
    Writer {
        colon: colon.unwrap_or(WRITER.colon),
        comma: if colon == Some(":") { "," } else { WRITER.comma },
        padding: padding.unwrap_or(WRITER.padding),
        indent: unit.or(WRITER.indent),
        ..WRITER
    }
}

impl Json<'_> {
    /// A value is spread over lines as a model of its kind is, or else as its parent is.
    fn writer_for(
        &self,
        value: &Value,
        model: Option<&Node<()>>,
        parent: Option<&Node<()>>,
    ) -> Writer<'_> {
        let model = model.filter(|it| are_alike(&it.value, value) && has_members(&it.value));
        let spreads = model.or(parent).is_none_or(|node| is_spread(self.text, node));
        Writer { indent: self.writer.indent.filter(|_| spreads), ..self.writer }
    }
}

impl Layout for Json<'_> {
    type Style = ();

    fn can_edit(&self, node: &Node<()>, _: &Value) -> bool {
        !is_bare(self.text, node)
    }

    fn replace(&self, place: &Place<()>, new: &Value, edits: &mut Edits) -> Attempt<()> {
        let (span, parent) = (place.node.span.clone(), place.within.map(|(_, parent)| parent.node));
        let mut written = self.writer_for(new, None, parent).render((None, new))?;
        if written.contains('\n') {
            written = written.replace('\n', &format!("\n{}", indent(self.text, span.start)));
        }
        edits.replace(span, written);
        Ok(())
    }

    fn splice(&self, place: &Place<()>, change: &Change<()>, edits: &mut Edits) -> Attempt<()> {
        let render = |addition: &Addition<()>| {
            let model = neighbour(place.node, addition).map(|entry| &entry.node);
            let writer = self.writer_for(addition.value, model, Some(place.node));
            writer.render((addition.key, addition.value))
        };
        brackets::splice(self.text, place.node, change, &self.writer, render, edits)
    }
}
