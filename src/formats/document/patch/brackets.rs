//! Collections between brackets, with commas: JSON's, YAML's flow style and TOML's inline values.

use super::{Addition, Change, Edits};
use crate::formats::Attempt;
use crate::formats::document::data::{Member, is_mapping, members, size};
use crate::formats::document::lines::*;
use crate::formats::document::outline::{Entry, Node};
use crate::runtime::check_size;
use crate::runtime::stack::descend;
use crate::value::Value;

/// How to write such collections.
#[derive(Clone, Copy)]
pub struct Writer<'a> {
    pub key: fn(&Value, &mut String),
    pub scalar: fn(&Value, &mut String),
    pub colon: &'a str,
    pub comma: &'a str,
    /// What lies inside the braces of a mapping on one line.
    pub padding: &'a str,
    /// One level of indent, to give each entry a line of its own.
    pub indent: Option<&'a str>,
}

impl Writer<'_> {
    pub fn render(&self, member: Member) -> Attempt<String> {
        let mut out = String::new();
        self.member(member, 0, &mut out).map(|()| out)
    }

    fn member(&self, (key, value): Member, depth: usize, out: &mut String) -> Attempt<()> {
        check_size(out.len(), 1)?;
        if let Some(key) = key {
            (self.key)(key, out);
            *out += self.colon;
        }
        let (open, close, padding) = match size(value) {
            None => {
                (self.scalar)(value, out);
                return Ok(());
            }
            Some(_) if is_mapping(value) => ('{', '}', self.padding),
            Some(_) => ('[', ']', ""),
        };
        let gap = |depth, on_one_line, out: &mut String| match self.indent {
            Some(indent) => {
                out.extend(["\n"].into_iter().chain(std::iter::repeat_n(indent, depth)))
            }
            None => out.push_str(on_one_line),
        };
        out.push(open);
        let members = members(value);
        for (position, &member) in members.iter().enumerate() {
            if position > 0 {
                out.push(',');
            }
            gap(depth + 1, if position > 0 { &self.comma[1..] } else { padding }, out);
            descend(|| self.member(member, depth + 1, out))?;
        }
        if !members.is_empty() {
            gap(depth, padding, out);
        }
        out.push(close);
        Ok(())
    }
}

/// Whether the collection's entries start on a line of their own.
pub fn is_spread<S>(text: &str, node: &Node<S>) -> bool {
    node.entries().first().is_some_and(|first| starts_line(text, first.head.start))
}

/// Whether only blanks lie between the brackets.
pub fn is_bare<S>(text: &str, node: &Node<S>) -> bool {
    text[node.span.start + 1..node.span.end - 1].trim_start_matches(BLANKS).is_empty()
}

/// The entry that an addition takes its style from.
pub fn neighbour<'n, S>(node: &'n Node<S>, addition: &Addition<S>) -> Option<&'n Entry<S>> {
    node.entries().get(addition.after.unwrap_or(0))
}

/// Where the next token starts, past white space and the comments of any of these formats.
pub fn skip_trivia(text: &str, mut at: usize) -> usize {
    loop {
        at = text.len() - text[at..].trim_ascii_start().len();
        match comment_end(text, at) {
            Some(end) => at = end,
            None => return at,
        }
    }
}

/// Where the comment that starts at `at` ends, if one does.
pub fn comment_end(text: &str, at: usize) -> Option<usize> {
    match &text.as_bytes()[at..] {
        [b'#', ..] | [b'/', b'/', ..] => Some(line_end(text, at)),
        [b'/', b'*', ..] => text[at + 2..].find("*/").map(|length| at + length + 4),
        _ => None,
    }
}

/// Where the line ends, if only blanks and comments follow `at` on it.
pub(super) fn bare_line_end(text: &str, mut at: usize) -> Option<usize> {
    while let Some(end) = comment_end(text, skip_blanks(text, at)) {
        at = end;
    }
    Some(skip_blanks(text, at)).filter(|&end| text[end..].starts_with(['\n', '\r']))
}

/// Adds and removes entries. `render` writes a new one as if it had no indent.
pub fn splice<S>(
    text: &str,
    node: &Node<S>,
    change: &Change<S>,
    writer: &Writer,
    render: impl Fn(&Addition<S>) -> Attempt<String>,
    edits: &mut Edits,
) -> Attempt<()> {
    let splicer = Splicer { text, node, writer, render };
    let last_kept = change.removed.iter().rposition(|removed| !removed);
    if last_kept.is_none() && change.added.is_empty() && !splicer.has_comments() {
        edits.delete(node.span.start + 1..node.span.end - 1);
        return Ok(());
    }
    let has_last_comma = node.entries().last().is_some_and(|last| comma_of(text, last).is_some());
    splicer.lead(change.added_after(None), last_kept.is_some() || has_last_comma, edits)?;
    for position in (0..node.entries().len()).filter(|&position| !change.removed[position]) {
        let ends_with_comma = Some(position) != last_kept || has_last_comma;
        splicer.follow(position, change.added_after(Some(position)), ends_with_comma, edits)?;
    }
    splicer.remove(&change.removed, edits);
    Ok(())
}

fn comma_of<S>(text: &str, entry: &Entry<S>) -> Option<usize> {
    Some(skip_trivia(text, entry.node.span.end)).filter(|&at| text[at..].starts_with(','))
}

/// Where the entry ends, with its comma.
fn end_of<S>(text: &str, entry: &Entry<S>) -> usize {
    comma_of(text, entry).map_or(entry.node.span.end, |comma| comma + 1)
}

struct Splicer<'a, S, R> {
    text: &'a str,
    node: &'a Node<S>,
    writer: &'a Writer<'a>,
    render: R,
}

impl<S, R: Fn(&Addition<S>) -> Attempt<String>> Splicer<'_, S, R> {
    fn has_comments(&self) -> bool {
        let (entries, span) = (self.node.entries(), &self.node.span);
        let starts = [span.start + 1].into_iter().chain(entries.iter().map(|it| it.node.span.end));
        let ends = entries.iter().map(|it| it.head.start).chain([span.end - 1]);
        starts.zip(ends).any(|(start, end)| self.text[start..end].contains(['#', '/']))
    }

    /// An addition's text. Finding the indent is slow in a file of one line, which has no use for it.
    fn written<'i>(&self, addition: &Addition<S>, indent: impl Fn() -> &'i str) -> Attempt<String> {
        if let Some(entry) = addition.moved {
            return Ok(self.text[entry.span()].to_owned());
        }
        let text = (self.render)(addition)?;
        Ok(match text.contains('\n') {
            true => text.replace('\n', &format!("\n{}", indent())),
            false => text,
        })
    }

    /// The additions on lines of their own.
    fn lines(
        &self,
        additions: &[Addition<S>],
        indent: &str,
        ends_with_comma: bool,
    ) -> Attempt<String> {
        let (text, mut lines) = (self.text, String::new());
        for (position, addition) in additions.iter().enumerate() {
            let comma = if position + 1 < additions.len() || ends_with_comma { "," } else { "" };
            let old_end = addition.moved.map(|entry| end_of(text, entry));
            let comment = old_end.and_then(|end| Some(&text[end..bare_line_end(text, end)?]));
            let entry = self.written(addition, || indent)?;
            lines.extend([indent, &entry, comma, comment.unwrap_or_default(), "\n"]);
        }
        Ok(lines)
    }

    /// What parts two entries on one line.
    fn separator(&self) -> &str {
        let [first, second, ..] = self.node.entries() else { return self.writer.comma };
        let gap = &self.text[first.node.span.end..second.head.start];
        if gap.trim_matches(' ') == "," { gap } else { self.writer.comma }
    }

    /// Puts additions before every entry.
    fn lead(
        &self,
        additions: &[Addition<S>],
        ends_with_comma: bool,
        edits: &mut Edits,
    ) -> Attempt<()> {
        let (text, first) = (self.text, self.node.entries().first());
        let at = first.map_or(self.node.span.end - 1, |first| first.head.start);
        if additions.is_empty() {
            return Ok(());
        }
        if starts_line(text, at) {
            let deeper = [indent(text, at), self.writer.indent.unwrap_or("  ")].concat();
            let (line, indent) = match first {
                Some(_) => (above_comments(text, at), indent(text, at)),
                None => (line_start(text, at), deeper.as_str()),
            };
            edits.insert(line, self.lines(additions, indent, ends_with_comma)?);
            return Ok(());
        }
        let written = additions.iter().map(|addition| self.written(addition, || indent(text, at)));
        edits.insert(at, written.collect::<Attempt<Vec<_>>>()?.join(self.separator()));
        edits.insert(at, if ends_with_comma { self.separator() } else { "" });
        Ok(())
    }

    /// Puts additions after an entry that stays, and gives that a comma or takes it away.
    fn follow(
        &self,
        position: usize,
        additions: &[Addition<S>],
        ends_with_comma: bool,
        edits: &mut Edits,
    ) -> Attempt<()> {
        let (text, entry) = (self.text, &self.node.entries()[position]);
        let Span { start, end } = entry.span();
        let own_line = bare_line_end(text, end_of(text, entry))
            .filter(|_| !additions.is_empty() && starts_line(text, start));
        if own_line.is_none() {
            for addition in additions {
                edits.insert(
                    end,
                    [self.separator(), &self.written(addition, || indent(text, start))?].concat(),
                );
            }
        }
        match (comma_of(text, entry), ends_with_comma || own_line.is_some()) {
            (None, true) => edits.insert(end, ","),
            (Some(comma), false) => edits.delete(comma..comma + 1),
            _ => {}
        }
        if let Some(line) = own_line {
            edits.insert(
                next_line(text, line),
                self.lines(additions, indent(text, start), ends_with_comma)?,
            );
        }
        Ok(())
    }

    /// Removes each run of entries that share a line: with the line, if it has nothing else.
    fn remove(&self, removed: &[bool], edits: &mut Edits) {
        let (text, entries) = (self.text, self.node.entries());
        let is_next_beside = |position: usize| {
            let after = skip_blanks(text, end_of(text, &entries[position]));
            entries.get(position + 1).is_some_and(|next| next.head.start == after)
        };
        let positions: Vec<_> = (0..entries.len()).filter(|&position| removed[position]).collect();
        for run in positions.chunk_by(|&a, &b| a + 1 == b && is_next_beside(a)) {
            let (first, last) = (run[0], run[run.len() - 1]);
            let (start, end) = (entries[first].head.start, end_of(text, &entries[last]));
            edits.delete(match bare_line_end(text, end) {
                Some(line) if starts_line(text, start) => whole_lines(text, start..line),
                _ if is_next_beside(last) => start..skip_blanks(text, end),
                _ if first == 0 || starts_line(text, start) => start..end,
                _ => skip_blanks_back(text, start)..end,
            });
        }
    }
}
