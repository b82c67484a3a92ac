//! The parser's events as values.

use foldhash::HashMap;
use saphyr_parser::{Event, Parser, ScalarStyle, ScanError, Span, Tag};

use super::lenient::leniently;
use super::scalar::resolve;
use crate::formats::document::data::is_mapping;
use crate::formats::document::outline::merged;
use crate::formats::document::records::{Records, record_of};
use crate::formats::document::{error_at, error_on_line, too_deep};
use crate::formats::{Attempt, Failure};
use crate::runtime::stack::descend;
use crate::runtime::{Budget, check_size, checkpoint, is_stopping, limits};
use crate::value::{Map, Value};

pub struct Events<'t> {
    text: &'t str,
    parser: Box<dyn Iterator<Item = Result<(Event<'t>, Span), ScanError>> + 't>,
}

impl<'t> Events<'t> {
    pub fn new(text: &'t str) -> Self {
        const SMALL_BYTES: usize = 256 << 10;
        // The parser may take in all of a `[..]` before its first event. A stopped run ends its input.
        if text.len() > SMALL_BYTES && Budget::is_in_force() {
            let characters = text.chars().take_while(|_| !is_stopping());
            return Events { text, parser: Box::new(Parser::new_from_iter(characters)) };
        }
        Events { text, parser: Box::new(Parser::new_from_str(text)) }
    }

    #[inline]
    pub fn next(&mut self) -> Attempt<(Event<'t>, Span)> {
        let event =
            self.parser.next().ok_or_else(|| Failure::Malformed("the text ends early".into()))?;
        checkpoint()?;
        event.map_err(|error| self.explain(&error))
    }

    fn explain(&self, error: &ScanError) -> Failure {
        let line = error.marker().line();
        let content = self.text.lines().nth(line.saturating_sub(1)).unwrap_or_default();
        let advice = match content.trim_start_matches(' ') {
            rest if rest.starts_with('\t') => "; YAML is indented with spaces, not tabs",
            _ => "",
        };
        error_on_line(self.text, line, format_args!("{}{advice}", error.info()))
    }
}

/// Whether a document that starts with this event has nothing in it, as after a last `---`.
pub fn is_nothing(event: &Event) -> bool {
    matches!(event, Event::Scalar(text, ScalarStyle::Plain, 0, None) if text.is_empty())
}

pub fn is_merge_key(event: &Event) -> bool {
    matches!(event, Event::Scalar(text, ScalarStyle::Plain, _, None) if text == "<<")
}

/// The one document of a text, or the list of them.
pub fn read(text: &str) -> Attempt {
    leniently(text, |source| Reader::new(source.text, None).documents()).map(stream_value)
}

pub fn stream_value(mut documents: Vec<Value>) -> Value {
    if documents.len() > 1 { documents.into() } else { documents.pop().unwrap_or_default() }
}

/// The value of every node, keys too, in the order in which the nodes end.
pub fn node_values(text: &str) -> Attempt<Vec<Value>> {
    let mut reader = Reader::new(text, Some(Vec::new()));
    reader.documents()?;
    Ok(reader.log.unwrap_or_default())
}

struct Reader<'t> {
    events: Events<'t>,
    records: Records,
    /// The keys, their lines and the values so far of every collection that is still open.
    keys: Vec<Value>,
    lines: Vec<usize>,
    values: Vec<Value>,
    /// Each anchor's value and its size.
    anchors: HashMap<usize, (Value, usize)>,
    /// About how many bytes the values so far would take if none were shared.
    bytes: usize,
    /// The part of those that aliases stand for.
    alias_bytes: usize,
    log: Option<Vec<Value>>,
}

impl<'t> Reader<'t> {
    fn new(text: &'t str, log: Option<Vec<Value>>) -> Self {
        Reader {
            events: Events::new(text),
            records: Records::default(),
            keys: Vec::new(),
            lines: Vec::new(),
            values: Vec::new(),
            anchors: HashMap::default(),
            bytes: 0,
            alias_bytes: 0,
            log,
        }
    }

    fn documents(&mut self) -> Attempt<Vec<Value>> {
        // The parser would take it for the end of the text.
        if let Some(at) = self.events.text.find('\0') {
            return Err(error_at(self.events.text, at, "a NUL character"));
        }
        let mut documents = Vec::new();
        loop {
            match self.events.next()? {
                (Event::StreamEnd, _) => return Ok(documents),
                (Event::StreamStart | Event::DocumentStart(_) | Event::DocumentEnd, _) => {}
                (event, _) if is_nothing(&event) => {}
                (event, span) => documents.push(self.node(event, span.start.line(), 0)?),
            }
        }
    }

    fn node(&mut self, event: Event, line: usize, depth: usize) -> Attempt {
        checkpoint()?;
        let bytes_before = self.bytes;
        self.bytes += size_of::<Value>();
        let (value, anchor) = match event {
            Event::Scalar(text, style, anchor, tag) => {
                self.bytes += text.len();
                (self.scalar(&text, style, tag.as_deref(), line)?, anchor)
            }
            Event::Alias(anchor) => (self.alias(anchor, line)?, 0),
            _ if depth == limits::DOCUMENT_DEPTH => return Err(Failure::at_line(line, too_deep())),
            Event::SequenceStart(anchor, _) => (descend(|| self.sequence(depth + 1))?, anchor),
            Event::MappingStart(anchor, _) => (descend(|| self.mapping(depth + 1))?, anchor),
            _ => return Err(Failure::at_line(line, "expected a value")),
        };
        if anchor > 0 {
            self.anchors.insert(anchor, (value.clone(), self.bytes - bytes_before));
        }
        if let Some(log) = &mut self.log {
            log.push(value.clone());
        }
        Ok(value)
    }

    fn scalar(
        &mut self,
        text: &str,
        style: ScalarStyle,
        tag: Option<&Tag>,
        line: usize,
    ) -> Attempt {
        let kind = match tag {
            Some(tag) if tag.is_yaml_core_schema() => tag.suffix.as_str(),
            Some(tag) if tag.handle.is_empty() && tag.suffix == "!" => "str",
            _ => "",
        };
        let fits: fn(&Value) -> bool = match kind {
            "int" | "float" => Value::is_number,
            "bool" => |value| value.as_bool().is_some(),
            "null" => Value::is_nil,
            "" if style == ScalarStyle::Plain => {
                return Ok(resolve(text).unwrap_or_else(|| self.records.text(text)));
            }
            _ => return Ok(self.records.text(text)),
        };
        let wrong = || format!("{} is no !!{kind}", Value::from(text).quoted());
        resolve(text).filter(fits).ok_or_else(|| Failure::at_line(line, wrong()))
    }

    fn alias(&mut self, anchor: usize, line: usize) -> Attempt {
        let Some((value, bytes)) = self.anchors.get(&anchor) else {
            return Err(Failure::at_line(
                line,
                "an alias lies inside the value that it stands for",
            ));
        };
        self.bytes += bytes;
        self.alias_bytes += bytes;
        if self.alias_bytes > limits::ALIAS_BYTES {
            let most = limits::ALIAS_BYTES >> 20;
            return Err(Failure::at_line(
                line,
                format_args!("aliases stand for more than {most} MiB"),
            ));
        }
        check_size(self.alias_bytes, 1)?;
        Ok(value.clone())
    }

    fn sequence(&mut self, depth: usize) -> Attempt {
        let first = self.values.len();
        loop {
            let item = match self.events.next()? {
                (Event::SequenceEnd, _) => return Ok(self.values.split_off(first).into()),
                (event, span) => self.node(event, span.start.line(), depth)?,
            };
            self.values.push(item);
        }
    }

    fn mapping(&mut self, depth: usize) -> Attempt {
        let (first_key, first_value) = (self.keys.len(), self.values.len());
        // What each merge key brings, and how many keys come before it.
        let mut merges = Vec::new();
        loop {
            let (event, span) = self.events.next()?;
            if event == Event::MappingEnd {
                break;
            }
            let (line, is_merge) = (span.start.line(), is_merge_key(&event));
            let key = as_key(self.node(event, line, depth)?, line)?;
            let (event, span) = self.events.next()?;
            let value = self.node(event, span.start.line(), depth)?;
            if !is_merge {
                self.keys.push(key);
                self.lines.push(line);
                self.values.push(value);
            } else if let Some(brought) = merged(&value) {
                merges.push((brought, self.keys.len() - first_key));
            } else {
                return Err(Failure::at_line(line, "`<<` needs a mapping or a list of mappings"));
            }
        }
        let (keys, lines) = (&self.keys[first_key..], &self.lines[first_key..]);
        let own =
            self.records.mapping(keys, self.values.drain(first_value..)).map_err(|again| {
                let first = keys.iter().position(|key| *key == keys[again]).unwrap_or(again);
                let cause =
                    format!("the key {} is already on line {}", keys[again].quoted(), lines[first]);
                Failure::at_line(lines[again], cause)
            })?;
        self.keys.truncate(first_key);
        self.lines.truncate(first_key);
        Ok(if merges.is_empty() { own } else { with_merges(&own, &merges) })
    }
}

pub fn as_key(key: Value, line: usize) -> Attempt {
    match key.check_key() {
        Ok(()) => Ok(key),
        Err(_) if key.is_nil() => Ok("null".into()),
        Err(_) if is_mapping(&key) => Err(Failure::at_line(
            line,
            "a mapping cannot be a key; a template like {{ x }} needs quotes",
        )),
        Err(_) => Err(Failure::at_line(line, format_args!("{} cannot be a key", key.describe()))),
    }
}

/// Merged keys take the place of their `<<`, but a mapping's own value wins wherever it is.
fn with_merges(own: &Value, merges: &[(Map, usize)]) -> Value {
    let own = own.written_entries().unwrap_or_default();
    let mut all = Map::default();
    let mut add = |(key, value): (&Value, &Value)| all.insert(key.clone(), value.clone());
    let mut placed = 0;
    for (brought, keys_before) in merges {
        own[placed..*keys_before].iter().copied().chain(brought.iter()).for_each(&mut add);
        placed = *keys_before;
    }
    own.into_iter().for_each(add);
    record_of(all)
}
