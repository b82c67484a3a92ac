//! Statements as a value and its outline.

use std::borrow::Cow;
use std::slice::Iter;

use num_bigint::BigInt;
use toml_datetime::Datetime;
use toml_parser::Raw;
use toml_parser::decoder::{IntegerRadix, ScalarKind};
use toml_parser::parser::{Event, EventKind};

use super::events::{explain, for_each_batch};
use super::table::{Clash, Detail, Finisher, Node, Style, Table};
use crate::formats::document::lines::Span;
use crate::formats::document::records::Records;
use crate::formats::document::{error_at, too_deep};
use crate::formats::{Attempt, Failure};
use crate::runtime::limits;
use crate::runtime::stack::descend;
use crate::value::Value;

/// Converting more digits than this from another base takes too long.
const MOST_DIGITS: usize = 10_000;

type Path<'t> = Vec<Cow<'t, str>>;

pub fn read(text: &str, detail: Detail) -> Attempt<Node> {
    let mut reader = Reader { text, finisher: Finisher { records: Records::default(), detail } };
    let (mut root, mut section) = (Table::new(Style::Section, 0..0), Path::new());
    for_each_batch(text, |events| {
        let mut events = events.iter();
        while !events.as_slice().is_empty() {
            reader.section(&mut events, &mut root, &mut section)?;
        }
        Ok(())
    })?;
    Ok(reader.finisher.table(root))
}

fn span_of(event: &Event) -> Span {
    event.span().start()..event.span().end()
}

fn next_is(events: &Iter<Event>, kind: EventKind) -> bool {
    events.as_slice().first().is_some_and(|event| event.kind() == kind)
}

struct Reader<'t> {
    text: &'t str,
    finisher: Finisher,
}

impl<'t> Reader<'t> {
    fn next<'e>(&self, events: &mut Iter<'e, Event>) -> Attempt<&'e Event> {
        events.next().ok_or_else(|| error_at(self.text, self.text.len(), "the text ends early"))
    }

    fn clash(&self, key: &Span) -> Failure {
        let name = Value::from(&self.text[key.clone()]).quoted();
        error_at(self.text, key.start, format_args!("{name} is already defined"))
    }

    /// Reads a header, unless the batch goes on with the last `section`, and the keys below it.
    fn section(
        &mut self,
        events: &mut Iter<Event>,
        root: &mut Table<'t>,
        section: &mut Path<'t>,
    ) -> Attempt<()> {
        let mut header = 0..0;
        let mut opening = None;
        if !next_is(events, EventKind::SimpleKey) {
            let open = self.next(events)?;
            self.key(events, section, 0)?;
            (header, opening) =
                (open.span().start()..self.next(events)?.span().end(), Some(open.kind()));
        }
        let mut table = root;
        for (position, name) in section.iter().enumerate() {
            let opened = match opening.filter(|_| position + 1 == section.len()) {
                Some(EventKind::ArrayTableOpen) => {
                    table.append(name.clone(), &header, &mut self.finisher)
                }
                Some(_) => table.open(name.clone(), &header),
                None => Ok(()),
            };
            table = opened
                .and(table.step(name.clone(), &header))
                .map_err(|Clash| self.clash(&header))?;
        }
        self.assignments(events, table, section.len())
    }

    fn assignments(
        &mut self,
        events: &mut Iter<Event>,
        table: &mut Table<'t>,
        depth: usize,
    ) -> Attempt<()> {
        let mut path = Path::new();
        while next_is(events, EventKind::SimpleKey) {
            let head = self.key(events, &mut path, depth)?;
            let _equals = self.next(events)?;
            let node = self.value(events, depth + path.len())?;
            table.assign(&path, head.clone(), node).map_err(|Clash| self.clash(&head))?;
        }
        Ok(())
    }

    /// Reads the names of a dotted key into `path`.
    fn key(&self, events: &mut Iter<Event>, path: &mut Path<'t>, depth: usize) -> Attempt<Span> {
        path.clear();
        let mut span = events.as_slice().first().map_or(0..0, span_of);
        while next_is(events, EventKind::SimpleKey) {
            let (event, mut name, mut error) = (self.next(events)?, Cow::default(), None);
            Raw::new_unchecked(&self.text[span_of(event)], event.encoding(), event.span())
                .decode_key(&mut name, &mut error);
            if let Some(error) = error {
                return Err(explain(self.text, &error));
            }
            if depth + path.len() >= limits::DOCUMENT_DEPTH {
                return Err(error_at(self.text, span.start, too_deep()));
            }
            path.push(name);
            span.end = event.span().end();
        }
        Ok(span)
    }

    fn value(&mut self, events: &mut Iter<Event>, depth: usize) -> Attempt<Node> {
        let first = self.next(events)?;
        let start = first.span().start();
        match first.kind() {
            EventKind::Scalar => {
                Ok(Node::opaque(self.scalar(first)?, span_of(first), Style::Inline))
            }
            _ if depth >= limits::DOCUMENT_DEPTH => Err(error_at(self.text, start, too_deep())),
            EventKind::ArrayOpen => {
                let mut items = Vec::new();
                while !next_is(events, EventKind::ArrayClose) {
                    items.push(descend(|| self.value(events, depth + 1))?);
                }
                let span = start..self.next(events)?.span().end();
                Ok(self.finisher.array(items, span, Style::Inline))
            }
            EventKind::InlineTableOpen => {
                let mut table = Table::new(Style::Inline, start..start);
                descend(|| self.assignments(events, &mut table, depth))?;
                table.set_span(start..self.next(events)?.span().end());
                Ok(self.finisher.table(table))
            }
            _ => Err(error_at(self.text, start, "expected a value")),
        }
    }

    fn scalar(&mut self, event: &Event) -> Attempt {
        let mut source = Cow::from(&self.text[span_of(event)]);
        // A string of several lines is the same text whichever line ends its file has.
        if source.contains('\r') {
            source = source.replace("\r\n", "\n").into();
        }
        let (mut decoded, mut error) = (Cow::default(), None);
        let kind = Raw::new_unchecked(&source, event.encoding(), event.span())
            .decode_scalar(&mut decoded, &mut error);
        if let Some(error) = error {
            return Err(explain(self.text, &error));
        }
        let value = match kind {
            ScalarKind::String => Some(self.finisher.records.text(&decoded)),
            ScalarKind::Boolean(truth) => Some(truth.into()),
            ScalarKind::Float => decoded.parse::<f64>().ok().map(Value::from),
            ScalarKind::Integer(IntegerRadix::Dec) => {
                Value::from_digits(decoded.trim_start_matches('+'))
            }
            ScalarKind::Integer(_) if decoded.len() > MOST_DIGITS => None,
            ScalarKind::Integer(radix) => {
                BigInt::parse_bytes(decoded.as_bytes(), radix.value()).map(Value::from)
            }
            ScalarKind::DateTime => {
                let iso = || decoded.to_ascii_uppercase().replace(' ', "T").into();
                decoded.parse::<Datetime>().ok().map(|_| iso())
            }
        };
        let invalid =
            || format!("{}: {}", kind.invalid_description(), Value::from(&*source).quoted());
        value.ok_or_else(|| error_at(self.text, event.span().start(), invalid()))
    }
}
