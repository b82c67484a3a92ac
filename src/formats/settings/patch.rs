//! Editing lines of settings. A new file is an edit of an empty one.

use std::marker::PhantomData;

use super::{Dialect, Entry, Node, read};
use crate::formats::document::data::{is_mapping, members};
use crate::formats::document::lines::*;
use crate::formats::document::patch::{self, Change, Edits, Layout, Place};
use crate::formats::{Attempt, Failure};
use crate::value::Value;

pub fn patch<D: Dialect>(text: &str, new: &mut Value) -> Attempt<String> {
    if !is_mapping(new) {
        return Err(Failure::Err(format!("{} holds a record, not {}", D::TITLE, new.describe())));
    }
    let root = read::<D>(text, &mut Vec::new())?;
    let first = root.find(&|node| node.entries().iter().find(|entry| is_setting(&entry.node)));
    patch::apply(&Settings::<D> { text, first, dialect: PhantomData }, text, &root, new)
}

struct Settings<'t, D> {
    text: &'t str,
    /// The model for a setting that has no neighbour.
    first: Option<&'t Entry>,
    dialect: PhantomData<D>,
}

fn is_setting(node: &Node) -> bool {
    node.value.is_text()
}

impl<D: Dialect> Settings<'_, D> {
    /// What lies between a key and its value, or would if the value were not empty.
    fn separator(&self, entry: &Entry) -> String {
        match &self.text[entry.head.end..entry.node.span.start] {
            "" => D::SEPARATOR.to_owned(),
            gap if gap.starts_with(' ') && gap.ends_with(['=', ':']) => format!("{gap} "),
            gap => gap.to_owned(),
        }
    }

    fn line(&self, key: &Value, value: &Value, neighbour: Option<&Entry>) -> Attempt<String> {
        let Some(value) = value.as_text() else {
            let (title, key) = (D::TITLE, key.quoted());
            return Err(Failure::Err(format!(
                "{title} cannot hold {}, at {key}",
                value.describe()
            )));
        };
        let (text, model) = (self.text, neighbour.or(self.first));
        // This is the indent, or `export`.
        let before = model.map_or("", |it| &text[line_start(text, it.head.start)..it.head.start]);
        let separator = model.map_or(D::SEPARATOR.to_owned(), |model| self.separator(model));
        let separator = separator.trim_start_matches(' ');
        let gap = model.map_or(D::SEPARATOR, |it| &text[it.head.end..it.node.span.start]);
        let gap = if gap.starts_with(' ') || separator.is_empty() { " " } else { "" };
        let (key, value) = (D::key(key.as_text().unwrap_or_default()), D::value(value, "", before));
        let is_bare = value.is_empty() || value.starts_with('\n');
        Ok([
            before,
            &key,
            gap,
            if is_bare { separator.trim_end() } else { separator },
            &value,
            "\n",
        ]
        .concat())
    }

    fn section(&self, name: &Value, settings: &Value) -> Attempt<String> {
        let lines =
            members(settings).into_iter().filter_map(|(key, it)| Some(self.line(key?, it, None)));
        Ok(format!("[{name}]\n{}", lines.collect::<Attempt<String>>()?))
    }
}

impl<D: Dialect> Layout for Settings<'_, D> {
    type Style = Vec<Span>;

    fn can_edit(&self, _: &Node, _: &Value) -> bool {
        true
    }

    fn can_replace(&self, node: &Node, new: &Value) -> bool {
        is_setting(node) && new.is_text()
    }

    fn extent(&self, entry: &Entry) -> Span {
        let end = entry.node.style.last().unwrap_or(&entry.node.span).end;
        line_start(self.text, entry.head.start)..line_end(self.text, end)
    }

    fn is_section(&self, node: &Node) -> bool {
        !is_setting(node)
    }

    fn replace(&self, place: &Place<Vec<Span>>, new: &Value, edits: &mut Edits) -> Attempt<()> {
        let (Some((entry, _)), Some(new)) = (place.within, new.as_text()) else { return Ok(()) };
        let (text, span) = (self.text, place.node.span.clone());
        let value = D::value(new, &text[span.clone()], indent(text, entry.head.start));
        let separator = self.separator(entry);
        let is_bare = value.is_empty() || value.starts_with('\n');
        let separator = if is_bare { separator.trim_end() } else { &separator };
        edits.replace(entry.head.end..span.end, [separator, &value].concat());
        Ok(())
    }

    fn splice(
        &self,
        place: &Place<Vec<Span>>,
        change: &Change<Vec<Span>>,
        edits: &mut Edits,
    ) -> Attempt<()> {
        let (text, node) = (self.text, place.node);
        for entry in change.removals(node) {
            if is_setting(&entry.node) {
                edits.delete(whole_lines(text, entry.span()));
            }
            entry
                .node
                .style
                .iter()
                .for_each(|part| edits.delete(section_lines(text, part.clone())));
        }
        let last = node.entries().iter().rfind(|entry| is_setting(&entry.node));
        let (mut first_lines, mut sections) = (String::new(), Vec::new());
        for (key, addition) in change.added.iter().filter_map(|it| Some((it.key?, it))) {
            if D::HAS_SECTIONS && is_mapping(addition.value) {
                sections.push(self.section(key, addition.value)?);
                continue;
            }
            let after = addition.after.map(|after| &node.entries()[after]);
            let previous = after.filter(|entry| is_setting(&entry.node)).or(last);
            let line = self.line(key, addition.value, previous)?;
            match previous {
                Some(previous) => edits.insert(next_line(text, previous.node.span.end), line),
                None => first_lines += &line,
            }
        }
        let is_blank = text.trim().is_empty() && first_lines.is_empty();
        match (place.within, node.entries().first()) {
            _ if first_lines.is_empty() => {}
            (Some(_), _) => edits.insert(next_line(text, node.span.start), first_lines),
            (None, Some(section)) => {
                edits.insert(above_comments(text, section.head.start), first_lines + "\n")
            }
            (None, None) => edits.insert(text.len(), first_lines),
        }
        if !sections.is_empty() {
            let gap = if is_blank || text.ends_with("\n\n") { "" } else { "\n" };
            edits.insert_last(text.len(), gap.to_owned() + &sections.join("\n"));
        }
        Ok(())
    }
}
