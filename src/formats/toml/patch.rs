//! Editing TOML in the style that it has.

use super::read::read;
use super::table::{Detail, Entry, Node, Style};
use super::write::{INLINE, assigned, check_root, is_section, joined, like, sections};
use crate::formats::Attempt;
use crate::formats::document::data::{has_members, is_mapping, members};
use crate::formats::document::lines::*;
use crate::formats::document::patch::brackets::{self, is_bare, neighbour};
use crate::formats::document::patch::{self, Addition, Change, Edits, Layout, Place};
use crate::runtime::stack::descend;
use crate::value::Value;

pub fn patch(text: &str, new: &mut Value) -> Attempt<String> {
    check_root(new)?;
    patch::apply(&Toml { text }, text, &read(text, Detail::Outline)?, new)
}

struct Toml<'t> {
    text: &'t str,
}

impl Layout for Toml<'_> {
    type Style = Style;

    fn can_edit(&self, node: &Node, new: &Value) -> bool {
        match node.style {
            Style::Inline => !is_bare(self.text, node),
            Style::Section => true,
            Style::Sections => is_section(new),
            Style::Implied | Style::Dotted => has_members(new),
        }
    }

    fn can_replace(&self, node: &Node, _: &Value) -> bool {
        node.style == Style::Inline
    }

    fn extent(&self, entry: &Entry) -> Span {
        entry.head.start..end_of(&entry.node)
    }

    fn is_section(&self, node: &Node) -> bool {
        !matches!(node.style, Style::Inline | Style::Dotted)
    }

    fn replace(&self, place: &Place<Style>, new: &Value, edits: &mut Edits) -> Attempt<()> {
        let span = place.node.span.clone();
        edits.replace(span.clone(), like(&self.text[span], new)?);
        Ok(())
    }

    fn splice(
        &self,
        place: &Place<Style>,
        change: &Change<Style>,
        edits: &mut Edits,
    ) -> Attempt<()> {
        let node = place.node;
        if node.style == Style::Inline {
            let render = |it: &Addition<Style>| {
                Ok(self.head(it.key, "", neighbour(node, it))
                    + &self.beside(neighbour(node, it), it.value)?)
            };
            return brackets::splice(self.text, node, change, &INLINE, render, edits);
        }
        change.removals(node).for_each(|entry| self.remove(entry, edits));
        match node.style {
            Style::Sections => self.add_tables(place, &change.added, edits),
            _ => self.add_keys(place, &change.added, edits),
        }
    }
}

/// The keys on the way to a place, from the nearest table that `is_start`.
fn path(place: &Place<Style>, is_start: fn(Style) -> bool) -> String {
    let (mut names, mut place) = (Vec::new(), place);
    while let Some((entry, parent)) = place.within.filter(|_| !is_start(place.node.style)) {
        names.extend(entry.name());
        place = parent;
    }
    names.into_iter().rfold(String::new(), |path, name| joined(&path, name))
}

/// The last `key = value` of an entry that lies under the header of the entry's table.
fn last_statement(entry: &Entry) -> Option<&Entry> {
    match entry.node.style {
        Style::Inline => Some(entry),
        Style::Dotted => descend(|| last_statement_in(&entry.node)),
        _ => None,
    }
}

fn last_statement_in(table: &Node) -> Option<&Entry> {
    table.entries().iter().filter_map(last_statement).max_by_key(|entry| entry.head.start)
}

/// Where the last statement of a table, or of any within it, ends.
fn end_of(node: &Node) -> usize {
    let within = node.entries().iter().filter(|_| node.style != Style::Inline);
    descend(|| within.map(|entry| end_of(&entry.node)).fold(node.span.end, usize::max))
}

/// The test of whether a new table, or an array of them, should follow an `=` as its neighbours do.
fn inline_test(table: &Place<Style>) -> fn(&Value) -> bool {
    let neighbours = || table.node.entries().iter().map(|entry| &entry.node);
    let has_inline = neighbours().any(|it| it.style == Style::Inline && is_section(&it.value));
    let has_sections = neighbours().any(|it| !matches!(it.style, Style::Inline | Style::Dotted));
    let is_nested = table.within.is_some();
    match table.node.style {
        Style::Dotted => |_| true,
        Style::Section if has_inline && is_nested => |_| true,
        Style::Section if has_inline || (is_nested && !has_sections) => {
            |value| is_mapping(value) && !members(value).iter().any(|(_, part)| is_section(part))
        }
        _ => |_| false,
    }
}

impl Toml<'_> {
    /// A key and its `=`, spaced as a neighbour's is.
    fn head(&self, key: Option<&Value>, prefix: &str, neighbour: Option<&Entry>) -> String {
        let is_tight = neighbour.is_some_and(|it| it.head.end + 1 == it.node.span.start);
        key.map_or(String::new(), |key| {
            joined(prefix, key) + if is_tight { "=" } else { INLINE.colon }
        })
    }

    /// A value for an array or an inline table. An item is written as its neighbour is.
    fn beside(&self, neighbour: Option<&Entry>, value: &Value) -> Attempt<String> {
        let model =
            neighbour.filter(|it| it.name().is_none()).map(|it| &self.text[it.node.span.clone()]);
        let has_lines = |model: &&str| model.starts_with("'''") || model.starts_with("\"\"\"");
        like(model.filter(|model| !has_lines(model)).unwrap_or_default(), value)
    }

    fn remove(&self, entry: &Entry, edits: &mut Edits) {
        let node = &entry.node;
        match node.style {
            Style::Inline => return edits.delete(whole_lines(self.text, entry.span())),
            Style::Section => {
                let end = last_statement_in(node).map_or(node.span.end, |last| last.node.span.end);
                edits.delete(section_lines(self.text, node.span.start..end));
            }
            _ => {}
        }
        descend(|| node.entries().iter().for_each(|entry| self.remove(entry, edits)));
    }

    /// Inserts sections, which start with a blank line, after the line of `end`.
    fn insert_sections(&self, end: usize, sections: String, edits: &mut Edits) {
        edits.insert_last(next_line(self.text, end), sections);
    }

    fn add_tables(
        &self,
        place: &Place<Style>,
        added: &[Addition<Style>],
        edits: &mut Edits,
    ) -> Attempt<()> {
        let (text, tables, path) = (self.text, place.node.entries(), path(place, |_| false));
        for addition in added {
            let mut out = String::new();
            match addition.moved.map(|entry| &entry.node) {
                Some(old) => {
                    out.extend(["\n", &text[whole_lines(text, old.span.start..end_of(old))]])
                }
                None => sections(&path, &vec![addition.value.clone()].into(), &mut out)?,
            }
            match addition.after {
                Some(after) => self.insert_sections(end_of(&tables[after].node), out, edits),
                None => edits.insert_last(
                    above_comments(text, place.node.span.start),
                    out.split_off(1) + "\n",
                ),
            }
        }
        Ok(())
    }

    fn add_keys(
        &self,
        place: &Place<Style>,
        added: &[Addition<Style>],
        edits: &mut Edits,
    ) -> Attempt<()> {
        let (text, table) = (self.text, place.node);
        let (full_path, prefix) =
            (path(place, |_| false), path(place, |style| style != Style::Dotted));
        let (last, suits_inline) = (last_statement_in(table), inline_test(place));
        // Statements that have no other to follow, and sections.
        let (mut first_lines, mut below) = (String::new(), String::new());
        for Addition { after, key, value, .. } in added {
            if let Some(key) = key.filter(|_| is_section(value) && !suits_inline(value)) {
                sections(&joined(&full_path, key), value, &mut below)?;
                continue;
            }
            let previous = after.and_then(|after| last_statement(&table.entries()[after])).or(last);
            let line = self.head(*key, &prefix, previous) + &assigned(value)? + "\n";
            match previous.map(Entry::span) {
                Some(span) => edits
                    .insert(next_line(text, span.end), indent(text, span.start).to_owned() + &line),
                None => first_lines += &line,
            }
        }
        match (table.style, place.within, table.entries().first()) {
            _ if first_lines.is_empty() => {}
            (Style::Implied, ..) => below = format!("\n[{full_path}]\n{first_lines}{below}"),
            (_, Some(_), _) => edits.insert(next_line(text, table.span.end), first_lines),
            (_, None, Some(_)) => {
                let is_header = |line: &Span| text[line.clone()].trim_start().starts_with('[');
                let header = lines_from(text, 0).find(is_header).map_or(0, |line| line.start);
                edits.insert(above_comments(text, header), first_lines + "\n");
            }
            (_, None, None) => edits.insert(text.len(), first_lines),
        }
        self.insert_sections(
            if place.within.is_some() { end_of(table) } else { text.len() },
            below,
            edits,
        );
        Ok(())
    }
}
