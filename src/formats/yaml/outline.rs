//! Where the nodes of a YAML text lie.
//!
//! The parser says what comes next, but its spans take in comments and leave out indicators. So a
//! cursor follows it through the text, and asks it only where a scalar without quotes ends.

use std::vec;

use saphyr_parser::{Event, Marker, ScalarStyle};

use super::lenient::{Source, leniently};
use super::read::{Events, as_key, is_merge_key, is_nothing, node_values, stream_value};
use crate::formats::Attempt;
use crate::formats::document::error_at;
use crate::formats::document::lines::{Span, line_end, line_start, previous_line};
use crate::formats::document::outline::{self, Content, Key};
use crate::runtime::stack::descend;
use crate::value::Value;

pub type Node = outline::Node<Style>;
pub type Entry = outline::Entry<Style>;

pub struct Style {
    pub form: Form,
    /// The anchor and the tag. With neither, it is empty and lies after the `:` or `-`.
    pub properties: Span,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Scalar(ScalarStyle),
    Block,
    Flow,
    /// Several documents. An entry's head is its `---`.
    Stream,
}

pub fn outline(text: &str) -> Attempt<Node> {
    leniently(text, |source| outline_from(text, source))
}

fn outline_from(text: &str, source: &Source) -> Attempt<Node> {
    let (values, events) = (node_values(source.text)?.into_iter(), Events::new(source.text));
    let mut cursor = Cursor { text, source, events, values, at: 0, counted: (0, 0) };
    let (mut documents, mut head) = (Vec::new(), 0..0);
    loop {
        match cursor.events.next()? {
            (Event::StreamEnd, _) => break,
            (Event::StreamStart | Event::DocumentEnd, _) => {}
            (Event::DocumentStart(has_marker), span) => {
                let start = cursor.offset(span.start);
                head = start..start + if has_marker { "---".len() } else { 0 };
                cursor.at = head.end;
            }
            (event, _) if is_nothing(&event) => {}
            (event, span) => {
                let node = cursor.node(event, span.end, false)?;
                documents.push(Entry { key: Key::Position, head: head.clone(), node });
            }
        }
    }
    let value = stream_value(documents.iter().map(|it| it.node.value.clone()).collect());
    let style = |form| Style { form, properties: 0..0 };
    Ok(match documents.len() {
        0 => Node::opaque(value, text.len()..text.len(), style(Form::Scalar(ScalarStyle::Plain))),
        1 => documents.remove(0).node,
        count => {
            let span = documents[0].head.start..documents[count - 1].node.span.end;
            Node::collection(value, span, style(Form::Stream), documents)
        }
    })
}

struct Cursor<'t> {
    text: &'t str,
    source: &'t Source<'t>,
    events: Events<'t>,
    values: vec::IntoIter<Value>,
    /// The end of the last token.
    at: usize,
    /// A count of characters, and the bytes that they take.
    counted: (usize, usize),
}

impl Cursor<'_> {
    /// The parser counts characters. It is asked about places in order.
    fn offset(&mut self, marker: Marker) -> usize {
        let (characters, bytes) = self.counted;
        let more = self.source.in_file(marker.index()).saturating_sub(characters);
        let length: usize = self.text[bytes..].chars().take(more).map(char::len_utf8).sum();
        self.counted = (characters + more, bytes + length);
        self.counted.1
    }

    /// Where the next token starts.
    fn peek(&self) -> usize {
        let mut at = self.at;
        loop {
            at = self.text.len() - self.text[at..].trim_ascii_start().len();
            if !self.text[at..].starts_with('#') {
                return at;
            }
            at = line_end(self.text, at);
        }
    }

    fn take(&mut self, indicator: char) -> bool {
        let start = self.peek();
        let is_there = self.text[start..].starts_with(indicator);
        if is_there {
            self.at = start + 1;
        }
        is_there
    }

    fn expect(&mut self, indicator: char) -> Attempt<()> {
        let lost =
            |it: &Self| error_at(it.text, it.peek(), "this layout cannot be edited in place");
        if self.take(indicator) { Ok(()) } else { Err(lost(self)) }
    }

    /// Passes an anchor, a tag or an alias.
    fn take_word(&mut self) {
        let start = self.peek();
        let rest = &self.text[start..];
        let ends =
            |c: char| c.is_ascii_whitespace() || (",[]{}".contains(c) && !rest.starts_with("!<"));
        self.at = start + rest.find(ends).unwrap_or(rest.len());
    }

    fn node(&mut self, event: Event, end: Marker, in_flow: bool) -> Attempt<Node> {
        let (anchor, has_tag) = match &event {
            Event::Scalar(_, _, anchor, tag)
            | Event::SequenceStart(anchor, tag)
            | Event::MappingStart(anchor, tag) => {
                (Some(*anchor).filter(|&id| id > 0), tag.is_some())
            }
            _ => (None, false),
        };
        let words = usize::from(anchor.is_some()) + usize::from(has_tag);
        let first = if words > 0 { self.peek() } else { self.at };
        (0..words).for_each(|_| self.take_word());
        let properties = first..self.at;

        let mut start = self.peek();
        let (form, content) = match event {
            Event::Alias(anchor) => {
                self.take_word();
                (Form::Scalar(ScalarStyle::Plain), Content::Alias(anchor))
            }
            Event::Scalar(text, style, ..) => {
                if text.is_empty() && style == ScalarStyle::Plain {
                    start = self.at;
                } else {
                    self.at = self.scalar_end(start, end, &text, style);
                }
                (Form::Scalar(style), Content::Opaque)
            }
            Event::SequenceStart(..) => descend(|| self.sequence())?,
            _ => descend(|| self.mapping(in_flow))?,
        };
        let value = self.values.next().unwrap_or_default();
        let span = start.min(self.at)..self.at;
        Ok(Node { value, span, style: Style { form, properties }, content, anchor })
    }

    fn scalar_end(&mut self, start: usize, end: Marker, value: &str, style: ScalarStyle) -> usize {
        let (text, end) = (self.text, self.offset(end).max(start));
        match style {
            ScalarStyle::Plain => end,
            ScalarStyle::SingleQuoted | ScalarStyle::DoubleQuoted => {
                start + quoted_length(&text[start..end])
            }
            _ if value.is_empty() => start + header_length(&text[start..]),
            // Its last lines are blank, and yet part of it.
            _ if value
                .strip_suffix('\n')
                .unwrap_or(value)
                .rsplit('\n')
                .next()
                .is_some_and(|last| last.trim_ascii().is_empty()) =>
            {
                previous_line(text, line_start(text, end)).map_or(end, |line| line.end.max(start))
            }
            _ => line_end(text, text[..end].trim_ascii_end().len()),
        }
    }

    fn sequence(&mut self) -> Attempt<(Form, Content<Style>)> {
        let is_flow = self.take('[');
        let mut entries = Vec::new();
        loop {
            let (event, span) = self.events.next()?;
            if is_flow {
                self.take(',');
            }
            if event == Event::SequenceEnd {
                return self.close(is_flow.then_some(']'), Content::Entries(entries));
            }
            let start = self.peek();
            if !is_flow {
                self.expect('-')?;
            }
            let head = start..self.at.max(start);
            entries.push(Entry {
                key: Key::Position,
                head,
                node: self.node(event, span.end, is_flow)?,
            });
        }
    }

    fn mapping(&mut self, in_flow: bool) -> Attempt<(Form, Content<Style>)> {
        let is_flow = self.take('{');
        // Neither a pair in a flow list nor a key with no colon leaves room for an edit.
        let mut is_regular = is_flow || !in_flow;
        let mut entries = Vec::new();
        loop {
            let (event, span) = self.events.next()?;
            if is_flow {
                self.take(',');
            }
            if event == Event::MappingEnd {
                let content = if is_regular { Content::Entries(entries) } else { Content::Opaque };
                return self.close(is_flow.then_some('}'), content);
            }
            let (start, is_merge) = (self.peek(), is_merge_key(&event));
            if matches!(self.text.as_bytes()[start..], [b'?', next, ..] if next.is_ascii_whitespace())
            {
                self.take('?');
            }
            let name = self.node(event, span.end, in_flow || is_flow)?.value;
            let key =
                if is_merge { Key::Merge } else { Key::Name(as_key(name, span.start.line())?) };
            is_regular &= self.take(':');
            let (head, (event, span)) = (start..self.at, self.events.next()?);
            entries.push(Entry {
                key,
                head,
                node: self.node(event, span.end, in_flow || is_flow)?,
            });
        }
    }

    fn close(
        &mut self,
        bracket: Option<char>,
        content: Content<Style>,
    ) -> Attempt<(Form, Content<Style>)> {
        match bracket {
            Some(bracket) => self.expect(bracket).map(|()| (Form::Flow, content)),
            None => Ok((Form::Block, content)),
        }
    }
}

/// The length of a block scalar's `|` or `>`, with its indicators.
pub fn header_length(text: &str) -> usize {
    text.find(|c: char| c.is_ascii_whitespace()).unwrap_or(text.len())
}

fn quoted_length(text: &str) -> usize {
    let (bytes, mut at) = (text.as_bytes(), 1);
    while let Some(&byte) = bytes.get(at) {
        at += match (bytes[0], byte, bytes.get(at + 1)) {
            (b'"', b'\\', _) | (b'\'', b'\'', Some(b'\'')) => 2,
            (quote, ..) if byte == quote => return at + 1,
            _ => 1,
        };
    }
    text.len()
}
