//! Editing YAML in the style that it has.

use saphyr_parser::ScalarStyle;

use super::outline::{Entry, Form, Node, Style, header_length, outline};
use super::read::stream_value;
use super::scalar::{Spelling, misleads_old_readers};
use super::write::{After, FLOW, Writer, block_scalar, fits_block, pad};
use crate::formats::Attempt;
use crate::formats::document::data::{has_members, is_mapping, members, size};
use crate::formats::document::lines::*;
use crate::formats::document::patch::brackets::{self, is_bare};
use crate::formats::document::patch::{self, Addition, Change, Edits, Layout, Place};
use crate::value::Value;

pub fn patch(text: &str, new: &mut Value) -> Attempt<String> {
    let root = outline(text)?;
    let layout = Yaml { text, writer: writer_like(text, &root) };
    if root.style.form != Form::Stream || size(new) == Some(0) {
        return patch::apply(&layout, text, &root, new);
    }
    // A file of documents stays one, even if just one is left, which then loads as itself.
    let documents = new.as_list().map_or_else(|| vec![new.clone()], <[Value]>::to_vec);
    *new = stream_value(documents.clone());
    patch::apply(&layout, text, &root, &documents.into())
}

struct Yaml<'t> {
    text: &'t str,
    writer: Writer,
}

fn column(text: &str, at: usize) -> usize {
    at - line_start(text, at)
}

fn writer_like(text: &str, root: &Node) -> Writer {
    let step_to = |is_wanted: fn(&Value) -> bool| {
        root.find(&|node| {
            let is_nested =
                |it: &&Entry| it.node.style.form == Form::Block && is_wanted(&it.node.value);
            let is_block_mapping = node.style.form == Form::Block && is_mapping(&node.value);
            let entry = node.entries().iter().filter(|_| is_block_mapping).find(is_nested)?;
            column(text, entry.node.span.start).checked_sub(column(text, entry.head.start))
        })
    };
    let indent = step_to(is_mapping).filter(|&step| step > 0).unwrap_or(Writer::default().indent);
    let list_indent = step_to(|value| value.as_list().is_some()).unwrap_or(indent);
    Writer { indent, list_indent, ..Writer::default() }
}

/// The quotes of a text, if it is one.
fn quotes(node: &Node) -> Option<ScalarStyle> {
    match node.style.form {
        Form::Scalar(style) if node.value.is_text() => Some(style),
        _ => None,
    }
}

/// The quotes that the texts of a collection share, judged by its first few.
fn usual_quotes(node: &Node) -> ScalarStyle {
    let mut styles = node.entries().iter().take(16).filter_map(|entry| quotes(&entry.node));
    styles.next().filter(|&first| styles.all(|style| style == first)).unwrap_or(ScalarStyle::Plain)
}

fn in_flow(spelling: Spelling, key: Option<&Value>, value: &Value) -> Attempt<String> {
    if size(value).is_some() {
        return FLOW.render((key, value));
    }
    let mut out = String::new();
    if let Some(key) = key {
        (FLOW.key)(key, &mut out);
        out += FLOW.colon;
    }
    Spelling { in_flow: true, ..spelling }.write(value, &mut out);
    Ok(out)
}

impl Layout for Yaml<'_> {
    type Style = Style;

    fn can_edit(&self, node: &Node, new: &Value) -> bool {
        match node.style.form {
            Form::Flow => !is_bare(self.text, node),
            _ => has_members(new),
        }
    }

    fn extent(&self, entry: &Entry) -> Span {
        let Span { start, end } = entry.span();
        // A comment on the last line of a block belongs to the entry of that line.
        start..if entry.node.style.form == Form::Block { line_end(self.text, end) } else { end }
    }

    fn replace(&self, place: &Place<Style>, new: &Value, edits: &mut Edits) -> Attempt<()> {
        let (text, old) = (self.text, place.node);
        self.drop_wrong_tag(old, new, edits);
        let style = quotes(old).unwrap_or(ScalarStyle::Plain);
        let is_for_old_readers =
            style == ScalarStyle::Plain && old.value.as_text().is_some_and(misleads_old_readers);
        let spelling = Spelling { style, is_for_old_readers, in_flow: false };
        match place.within.map(|(entry, parent)| (entry, parent.node.style.form)) {
            Some((entry, Form::Block)) => {
                return self.replace_in_block(entry, new, spelling, edits);
            }
            Some((_, Form::Flow)) => {
                let is_tight = old.span.is_empty() || text[..old.span.start].ends_with(':');
                let gap = if is_tight { " " } else { "" };
                edits.replace(old.span.clone(), [gap, &in_flow(spelling, None, new)?].concat());
            }
            _ => {
                let document = Writer { spelling, ..self.writer }.document(new)?;
                let ends_text = old.span.end == text.len();
                let document = if ends_text { &document } else { &document[..document.len() - 1] };
                let gap = if column(text, old.span.start) > 0 { "\n" } else { "" };
                let start = skip_blanks_back(text, old.span.start);
                edits.replace(start..old.span.end, [gap, document].concat());
            }
        }
        Ok(())
    }

    fn splice(
        &self,
        place: &Place<Style>,
        change: &Change<Style>,
        edits: &mut Edits,
    ) -> Attempt<()> {
        let node = place.node;
        let spelling = Spelling { style: usual_quotes(node), ..Spelling::BLOCK };
        match node.style.form {
            Form::Flow => {
                let render = |it: &Addition<Style>| in_flow(spelling, it.key, it.value);
                brackets::splice(self.text, node, change, &FLOW, render, edits)
            }
            Form::Stream => self.splice_documents(node, change, edits),
            _ => self.splice_block(place, change, Writer { spelling, ..self.writer }, edits),
        }
    }
}

impl Yaml<'_> {
    /// A tag such as `!!str` would turn a value of another kind into its own.
    fn drop_wrong_tag(&self, old: &Node, new: &Value, edits: &mut Edits) {
        let properties = old.style.properties.clone();
        if let Some(at) = self.text[properties.clone()].find("!!")
            && old.value.kind_name() != new.kind_name()
        {
            let start = properties.start + at;
            let end = properties.end.min(start + header_length(&self.text[start..]));
            edits.delete(skip_blanks_back(self.text, start)..end);
        }
    }

    /// What follows the entry's `:` or `-` with `new` for its value, to the end of the last line.
    fn render(&self, entry: &Entry, new: &Value, spelling: Spelling) -> Attempt<String> {
        let (text, old, mut out) = (self.text, &entry.node, String::from(" "));
        let at = column(text, entry.head.start);
        let is_flat_list =
            new.as_list().is_some() && members(new).iter().all(|it| size(it.1).is_none());
        match (old.style.form, new.as_text()) {
            (Form::Flow, _) if is_flat_list => out.extend([&FLOW.render((None, new))?, "\n"]),
            (Form::Scalar(style @ (ScalarStyle::Literal | ScalarStyle::Folded)), Some(new))
                if fits_block(new) =>
            {
                let lines = lines_from(
                    &text[..old.span.end],
                    next_line(text, old.span.start).min(old.span.end),
                );
                let indents = lines.filter(|it| !text[it.clone()].trim_ascii().is_empty());
                let inner = indents
                    .map(|it| indent(text, it.start).split('\t').next().map_or(0, str::len))
                    .min();
                let folds = style == ScalarStyle::Folded && new.lines().count() == 1;
                let inner = inner.unwrap_or(at + self.writer.indent);
                block_scalar(if folds { '>' } else { '|' }, new, inner, &mut out);
            }
            _ => {
                let after = match text[entry.head.clone()].ends_with(':') {
                    true => After::Colon,
                    false if old.style.properties.is_empty() => After::Dash,
                    false => After::AnchoredDash,
                };
                out.clear();
                Writer { spelling, ..self.writer }.value(new, after, at, &mut out)?;
            }
        }
        Ok(out)
    }

    /// A value has a part on its key's line and perhaps lines of its own. Each is replaced apart, so
    /// that a comment on the key's line stays there.
    fn replace_in_block(
        &self,
        entry: &Entry,
        new: &Value,
        spelling: Spelling,
        edits: &mut Edits,
    ) -> Attempt<()> {
        let (text, Node { span, style, .. }) = (self.text, &entry.node);
        let rendered = self.render(entry, new, spelling)?;
        let (head, body) = rendered.split_once('\n').unwrap_or_default();
        let is_block_scalar =
            matches!(style.form, Form::Scalar(ScalarStyle::Literal | ScalarStyle::Folded));
        let is_in_place = body.is_empty() && style.form != Form::Block && !is_block_scalar;
        let old_head = if starts_line(text, span.start) && !span.is_empty() && !is_in_place {
            edits.delete(whole_lines(text, span.clone()));
            style.properties.end..style.properties.end
        } else if is_block_scalar {
            edits.delete(next_line(text, span.start)..next_line(text, span.end));
            span.start..span.start + header_length(&text[span.start..])
        } else {
            span.clone()
        };
        let body_start = match old_head.is_empty() && !span.is_empty() {
            true => line_start(text, span.start),
            false => next_line(text, old_head.end),
        };
        match head.strip_prefix(' ') {
            Some(head) if !old_head.is_empty() => edits.replace(old_head, head),
            _ => edits.replace(style.properties.end..old_head.end, head),
        }
        // A comment between a block scalar's header and its lines would be part of it.
        let is_header = head.starts_with(" |") || head.starts_with(" >");
        let header_end = next_line(text, style.properties.end);
        edits.insert(
            if is_header && starts_line(text, span.start) { header_end } else { body_start },
            body,
        );
        Ok(())
    }

    /// The line after an entry, and after the comments that are indented as if they were part of it.
    fn below(&self, entry: &Entry, at: usize) -> usize {
        let (text, mut below) = (self.text, next_line(self.text, entry.node.span.end));
        for line in lines_from(text, below).filter(|it| !text[it.clone()].trim_ascii().is_empty()) {
            let content = skip_blanks(text, line.start);
            if !text[content..].starts_with('#') || content - line.start <= at {
                break;
            }
            below = next_line(text, line.end);
        }
        below
    }

    fn splice_block(
        &self,
        place: &Place<Style>,
        change: &Change<Style>,
        writer: Writer,
        edits: &mut Edits,
    ) -> Attempt<()> {
        let (text, entries) = (self.text, place.node.entries());
        let first = entries[0].span();
        let at = column(text, first.start);
        let lines = |after| -> Attempt<String> {
            let mut out = String::new();
            for addition in change.added_after(after) {
                pad(at, &mut out);
                match addition.moved.map(Entry::span) {
                    Some(old) => out.extend([&text[old.start..line_end(text, old.end)], "\n"]),
                    None => writer.entry((addition.key, addition.value), at, &mut out)?,
                }
            }
            Ok(out)
        };
        let leading = lines(None)?;
        if starts_line(text, first.start) {
            // The comments that open a document are about all of it.
            let is_nested =
                place.within.is_some_and(|(_, parent)| parent.node.style.form == Form::Block);
            let above = if is_nested { above_comments } else { line_start };
            edits.insert(above(text, first.start), leading);
        } else {
            self.splice_after_dash(
                entries,
                &change.removed,
                leading.trim_start_matches(' '),
                edits,
            );
        }
        for (position, entry) in entries.iter().enumerate() {
            if change.removed[position] {
                if starts_line(text, entry.head.start) {
                    edits.delete(whole_lines(text, entry.span()));
                }
            } else if !change.added_after(Some(position)).is_empty() {
                edits.insert(self.below(entry, at), lines(Some(position))?);
            }
        }
        Ok(())
    }

    /// The first entry shares its line with a dash, which whatever comes first now must take over.
    fn splice_after_dash(
        &self,
        entries: &[Entry],
        removed: &[bool],
        leading: &str,
        edits: &mut Edits,
    ) {
        let (text, first) = (self.text, entries[0].span());
        let gone = removed.iter().take_while(|&&removed| removed).count();
        if gone == 0 {
            let indent = if leading.is_empty() { 0 } else { column(text, first.start) };
            return edits.insert(first.start, leading.to_owned() + &" ".repeat(indent));
        }
        if !leading.is_empty() {
            return edits.replace(first.start..next_line(text, first.end), leading);
        }
        let touch = |pair: &[Entry]| {
            next_line(text, pair[0].node.span.end) == line_start(text, pair[1].head.start)
        };
        edits.delete(match entries.get(..=gone).filter(|run| run.windows(2).all(touch)) {
            Some(run) => first.start..run[gone].head.start,
            None => skip_blanks_back(text, first.start)..line_end(text, first.end),
        });
    }

    fn splice_documents(
        &self,
        node: &Node,
        change: &Change<Style>,
        edits: &mut Edits,
    ) -> Attempt<()> {
        let (text, entries) = (self.text, node.entries());
        let mut leading = String::new();
        for addition in &change.added {
            let document = match addition.moved.map(|entry| &entry.node) {
                Some(old)
                    if starts_line(text, old.span.start) && old.style.properties.is_empty() =>
                {
                    text[whole_lines(text, old.span.clone())].to_owned()
                }
                _ => self.writer.document(addition.value)?,
            };
            match addition.after {
                Some(after) => {
                    edits.insert(self.below(&entries[after], 0), format!("---\n{document}"))
                }
                None if entries[0].head.is_empty() && !change.removed[0] => {
                    leading.extend([&document, "---\n"]);
                }
                None => leading.extend(["---\n", &document]),
            }
        }
        edits.insert_first(line_start(text, entries[0].head.start), leading);
        change.removals(node).for_each(|entry| edits.delete(whole_lines(text, entry.span())));
        Ok(())
    }
}
