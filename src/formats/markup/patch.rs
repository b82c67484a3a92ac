//! Editing XML in the style that it has.

use super::element::{Element, Language, Origin};
use super::outline::{Entry, Node, Part, outline};
use super::write::{Writer, escape, is_mixed};
use super::xml;
use crate::formats::document::data::same;
use crate::formats::document::lines::*;
use crate::formats::document::patch::{self, Change, Edits, Layout, Place};
use crate::formats::{Attempt, Failure};
use crate::value::Value;

pub fn patch(text: &str, new: &mut Value) -> Attempt<String> {
    let root = outline(text, &xml::read(text)?)?;
    let first_kid = kids(&root).entries().first().map(|kid| kid.head.start);
    let step = first_kid.map_or(Some("  "), |at| starts_line(text, at).then(|| indent(text, at)));
    patch::apply(&Xml { text, writer: Writer { language: Language::Xml, step } }, text, &root, new)
}

struct Xml<'t> {
    text: &'t str,
    writer: Writer<'t>,
}

fn kids(element: &Node) -> &Node {
    element.entries().last().map_or(element, |entry| &entry.node)
}

fn has_same(field: &str, a: Element, b: Element) -> bool {
    a.field(field).zip(b.field(field)).is_some_and(|(a, b)| same(a, b))
}

impl Layout for Xml<'_> {
    type Style = Part;

    fn can_edit(&self, node: &Node, new: &Value) -> bool {
        let (Part::Element, Some(old), Some(new)) =
            (node.style, Element::of(&node.value), Element::of(new))
        else {
            return true;
        };
        let has_room = kids(node).span.end < node.span.end;
        let is_text_settled = match (old.has_kids(), new.has_kids()) {
            (false, false) => new.own_text() == new.text() && (has_room || new.text().is_empty()),
            (false, true) => false,
            (true, false) => new.own_text().is_empty() && !is_mixed(old),
            (true, true) if old.text() == new.text() => true,
            // Only a change to the kids can account for another text.
            (true, true) => {
                let is_explained = new.text().is_empty() || !has_same("kids", old, new);
                is_explained && !is_mixed(old) && !is_mixed(new)
            }
        };
        old.tag == new.tag && is_text_settled
    }

    fn replace(&self, place: &Place<Part>, new: &Value, edits: &mut Edits) -> Attempt<()> {
        let (node, text) = (place.node, new.as_text().unwrap_or_default());
        let old = &self.text[node.span.clone()];
        let has_kids =
            place.within.is_some_and(|(_, element)| !kids(element.node).entries().is_empty());
        let written = match node.style {
            Part::Attribute => [&old[..1], &escape(text, old.chars().next()), &old[..1]].concat(),
            // The text of an element with kids follows from theirs.
            Part::Text if has_kids => return Ok(()),
            Part::Text
                if old.starts_with("<![CDATA[")
                    && !text.contains("]]>")
                    && !text.contains('\r') =>
            {
                format!("<![CDATA[{text}]]>")
            }
            Part::Text => escape(text, None),
            _ => self.rewritten(node, new)?,
        };
        edits.replace(node.span.clone(), written);
        Ok(())
    }

    fn splice(&self, place: &Place<Part>, change: &Change<Part>, edits: &mut Edits) -> Attempt<()> {
        let (text, node) = (self.text, place.node);
        let space_before =
            |entry: &Entry| text[..entry.head.start].trim_ascii_end().len()..entry.head.start;
        for entry in change.removals(node) {
            let Span { start, end } = entry.span();
            edits.delete(match node.style {
                Part::Attributes => space_before(entry).start..end,
                _ if starts_line(text, start) && ends_line(text, end) => {
                    whole_lines(text, start..end)
                }
                _ => start..end,
            });
        }
        for addition in &change.added {
            let model = node.entries().get(addition.after.unwrap_or(0));
            let end = model.filter(|_| addition.after.is_some()).map(|entry| entry.node.span.end);
            if let Some(name) = addition.key {
                let space = model.map_or(" ", |entry| &text[space_before(entry)]);
                let quote = model
                    .and_then(|entry| text[entry.node.span.clone()].chars().next())
                    .unwrap_or('"');
                let value = escape(addition.value.as_text().unwrap_or_default(), Some(quote));
                edits.insert(
                    end.unwrap_or(node.span.start),
                    format!("{space}{name}={quote}{value}{quote}"),
                );
                continue;
            }
            let start = model.map_or(node.span.start, |entry| entry.head.start);
            let indent = starts_line(text, start).then(|| indent(text, start));
            let writer = Writer { step: indent.and(self.writer.step), ..self.writer };
            let written = match addition.moved {
                Some(old) => text[old.span()].to_owned(),
                None => writer.render(addition.value, indent.unwrap_or_default())?,
            };
            match (indent, end) {
                (None, _) => edits.insert(end.unwrap_or(start), written),
                (Some(indent), None) => {
                    edits.insert(line_start(text, start), format!("{indent}{written}\n"))
                }
                (Some(indent), Some(end)) if ends_line(text, end) => {
                    edits.insert(next_line(text, end), format!("{indent}{written}\n"));
                }
                (Some(indent), Some(end)) => edits.insert(end, format!("\n{indent}{written}")),
            }
        }
        Ok(())
    }
}

/// Whether nothing but a comment follows `at` on its line.
fn ends_line(text: &str, at: usize) -> bool {
    let rest = text[at..line_end(text, at)].trim();
    rest.is_empty() || (rest.starts_with("<!--") && rest.find("-->") == Some(rest.len() - 3))
}

impl Xml<'_> {
    /// A whole element, with its opening tag as it was if that still fits.
    fn rewritten(&self, node: &Node, new: &Value) -> Attempt<String> {
        let (text, start) = (self.text, node.span.start);
        let indent = if self.writer.step.is_some() { indent(text, start) } else { "" };
        let Some((old, new)) =
            Element::of(&node.value).zip(Element::of(new)).filter(|(a, b)| a.tag == b.tag)
        else {
            return self.writer.render(new, indent);
        };
        if Origin::of(new.value).has_derived_text && has_same("kids", old, new) {
            let cause = format!("the text of <{}> is that of its kids; change theirs", new.tag);
            return Err(Failure::Err(cause));
        }
        if !has_same("attrs", old, new) {
            return self.writer.render(new.value, indent);
        }
        let opening = text[start..kids(node).span.start].trim_end_matches(['/', '>']).trim_end();
        Ok(format!("{opening}>{}</{}>", self.writer.content(new, indent)?, new.tag))
    }
}
