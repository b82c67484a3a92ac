//! Parsing. Objects with the same keys share one shape, so an object costs only its values.

use std::cell::RefCell;
use std::fmt;
use std::rc::Rc;

use foldhash::{HashMap, HashSet};
use serde::de::{DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

use super::{Error, surrogates, vast};
use crate::runtime::stack::descend;
use crate::runtime::{is_stopping, limits};
use crate::value::{RecentTexts, Shape, ShapeKind, Value};

/// Ends each key in a run of keys. UTF-8 never uses it.
const KEY_END: u8 = 0xFF;
/// Shapes are forgotten once their keys take this much, so that endless input needs bounded memory.
const REMEMBERED_KEY_BYTES: usize = 256 << 10;
/// Or once there are this many: a shape takes far more than a short key does.
const REMEMBERED_SHAPES: usize = 2048;
/// Items that the parser keeps room for between texts.
const KEPT_ROOM: usize = 4096;

#[derive(Clone, Copy, PartialEq)]
enum Reading {
    Strict,
    File,
    KeepingIds,
}

type Parsed = Result<Value, Error>;

thread_local! {
    /// Outlives a call, so that the lines of a log share shapes however they are parsed.
    static PARSER: RefCell<Parser> = RefCell::default();
}

/// A JSON text as a value. A byte-order mark before it is dropped.
pub fn parse(text: &str) -> Parsed {
    read(text, Reading::Strict)
}

/// The same for a file, which half of a surrogate pair does not spoil: that reads as U+FFFD.
pub fn parse_file(text: &str) -> Parsed {
    read(text, Reading::File)
}

/// The same, but an integer past 2^53 is text.
pub fn parse_keeping_ids(text: &str) -> Parsed {
    read(text, Reading::KeepingIds)
}

/// The value of a tree. It fails only past the limit of depth.
pub fn from_tree(tree: &serde_json::Value) -> Parsed {
    with_parser(false, Vec::new(), |parser| parser.deserialize(tree))
        .0
        .map_err(|error| Error::new(&error, ""))
}

#[inline]
fn read(text: &str, reading: Reading) -> Parsed {
    let text = text.trim_start_matches('\u{FEFF}');
    match attempt(text, reading, Vec::new()) {
        (Ok(value), false) => Ok(value),
        (first, _) => {
            read_again(text, reading).unwrap_or(first).map_err(|error| Error::new(&error, text))
        }
    }
}

/// Reads past what serde_json rounds or refuses, if the text has any. Every byte keeps its place.
#[cold]
fn read_again(text: &str, reading: Reading) -> Option<serde_json::Result<Value>> {
    let integer: fn(&str) -> Value = match reading {
        Reading::KeepingIds => |digits| digits.into(),
        _ => |digits| Value::from_digits(digits).into(),
    };
    let mended = (reading != Reading::Strict).then(|| surrogates::replaced(text)).flatten();
    let (text, set_aside) = vast::set_aside(mended.as_deref().unwrap_or(text), integer)
        .or_else(|| Some((mended?, Vec::new())))?;
    Some(attempt(&text, reading, set_aside).0)
}

#[inline]
fn attempt(
    text: &str,
    reading: Reading,
    set_aside: Vec<Value>,
) -> (serde_json::Result<Value>, bool) {
    let mut source = serde_json::Deserializer::from_str(text);
    source.disable_recursion_limit();
    with_parser(reading == Reading::KeepingIds, set_aside, |parser| {
        parser.deserialize(&mut source).and_then(|value| source.end().map(|()| value))
    })
}

/// What `read` gives, and whether it met a number past 64 bits.
#[inline]
fn with_parser<T>(
    keeps_ids: bool,
    set_aside: Vec<Value>,
    read: impl FnOnce(&mut Parser) -> T,
) -> (T, bool) {
    PARSER.with_borrow_mut(|parser| {
        (parser.keeps_ids, parser.has_vast_number) = (keeps_ids, false);
        parser.set_aside = set_aside;
        let outcome = read(parser);
        parser.reset();
        (outcome, parser.has_vast_number)
    })
}

#[derive(Default)]
struct Parser {
    /// The items and keys so far of every array and object that is still open.
    values: Vec<Value>,
    keys: Vec<u8>,
    depth: usize,
    keeps_ids: bool,
    has_vast_number: bool,
    /// From [`vast::set_aside`].
    set_aside: Vec<Value>,
    shapes: Shapes,
    texts: RecentTexts,
}

/// Shapes by their run of keys.
#[derive(Default)]
struct Shapes {
    known: HashMap<Box<[u8]>, Rc<Shape>>,
    key_bytes: usize,
}

fn names(keys: &[u8]) -> impl Iterator<Item = &[u8]> {
    keys.split_inclusive(|&byte| byte == KEY_END).map(|key| &key[..key.len() - 1])
}

fn name_value(name: &[u8]) -> Value {
    String::from_utf8_lossy(name).as_ref().into()
}

impl Shapes {
    #[inline]
    fn find(&mut self, keys: &[u8]) -> Rc<Shape> {
        self.known.get(keys).cloned().unwrap_or_else(|| self.add(keys))
    }

    #[cold]
    fn add(&mut self, keys: &[u8]) -> Rc<Shape> {
        let mut seen = HashSet::default();
        let distinct = names(keys).filter(|name| seen.insert(*name));
        let shape = Shape::new(ShapeKind::Json, distinct.map(name_value));
        if keys.len() <= REMEMBERED_KEY_BYTES && !is_stopping() {
            if self.key_bytes + keys.len() > REMEMBERED_KEY_BYTES
                || self.known.len() == REMEMBERED_SHAPES
            {
                *self = Shapes::default();
            }
            self.key_bytes += keys.len();
            self.known.insert(keys.into(), shape.clone());
        }
        shape
    }
}

impl Parser {
    fn reset(&mut self) {
        self.set_aside.clear();
        self.values.clear();
        self.values.shrink_to(KEPT_ROOM);
        self.keys.clear();
        self.keys.shrink_to(KEPT_ROOM);
    }

    #[inline]
    fn integer(&self, number: Value) -> Value {
        if self.keeps_ids && number.is_heap() { number.to_string().into() } else { number }
    }

    #[inline]
    fn push<E: serde::de::Error>(&mut self, value: Value) -> Result<(), E> {
        self.values.push(value);
        if is_stopping() { Err(E::custom("the run was stopped")) } else { Ok(()) }
    }

    #[inline]
    fn nested<E: serde::de::Error>(
        &mut self,
        read: impl FnOnce(&mut Self) -> Result<(), E>,
    ) -> Result<(), E> {
        if self.depth == limits::JSON_DEPTH {
            return Err(E::custom(format_args!("nested more than {} deep", limits::JSON_DEPTH)));
        }
        self.depth += 1;
        let result = descend(|| read(self));
        self.depth -= 1;
        result
    }

    /// Makes a record of the keys and values from these positions on.
    fn close_object(&mut self, first_key: usize, first_value: usize) -> Value {
        let keys = &self.keys[first_key..];
        let shape = self.shapes.find(keys);
        let values = self.values.drain(first_value..);
        let record = if values.len() == shape.names().len() {
            Value::record(shape, values)
        } else {
            with_repeated_keys(shape, keys, values)
        };
        self.keys.truncate(first_key);
        record
    }
}

#[cold]
fn with_repeated_keys(shape: Rc<Shape>, keys: &[u8], values: impl Iterator<Item = Value>) -> Value {
    let mut record = Value::record(shape, []);
    for (name, value) in names(keys).zip(values) {
        if let Some(field) = record.field_entry(&name_value(name)) {
            *field = value;
        }
    }
    record
}

impl<'de> DeserializeSeed<'de> for &mut Parser {
    type Value = Value;

    #[inline]
    fn deserialize<D: Deserializer<'de>>(self, source: D) -> Result<Value, D::Error> {
        source.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for &mut Parser {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a JSON value")
    }

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::NIL)
    }

    fn visit_bool<E>(self, truth: bool) -> Result<Value, E> {
        Ok(truth.into())
    }

    fn visit_i64<E>(self, number: i64) -> Result<Value, E> {
        Ok(self.integer(number.into()))
    }

    fn visit_u64<E>(self, number: u64) -> Result<Value, E> {
        Ok(self.integer(number.into()))
    }

    fn visit_f64<E>(self, number: f64) -> Result<Value, E> {
        if number.abs() < vast::LEAST {
            return Ok(number.into());
        }
        self.has_vast_number = true;
        Ok(self.set_aside.pop().unwrap_or(number.into()))
    }

    fn visit_str<E>(self, text: &str) -> Result<Value, E> {
        Ok(self.texts.get(text))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Value, A::Error> {
        let first = self.values.len();
        self.nested(|parser| {
            while let Some(item) = items.next_element_seed(&mut *parser)? {
                parser.push(item)?;
            }
            Ok(())
        })?;
        Ok(self.values.drain(first..).collect::<Vec<_>>().into())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Result<Value, A::Error> {
        let (first_key, first_value) = (self.keys.len(), self.values.len());
        self.nested(|parser| {
            while members.next_key_seed(Key(&mut parser.keys))?.is_some() {
                let value = members.next_value_seed(&mut *parser)?;
                parser.push(value)?;
            }
            Ok(())
        })?;
        Ok(self.close_object(first_key, first_value))
    }
}

/// Reads a key onto the end of a run of keys.
struct Key<'a>(&'a mut Vec<u8>);

impl<'de> DeserializeSeed<'de> for Key<'_> {
    type Value = ();

    #[inline]
    fn deserialize<D: Deserializer<'de>>(self, source: D) -> Result<(), D::Error> {
        source.deserialize_str(self)
    }
}

impl Visitor<'_> for Key<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a key")
    }

    #[inline]
    fn visit_str<E>(self, key: &str) -> Result<(), E> {
        self.0.extend_from_slice(key.as_bytes());
        self.0.push(KEY_END);
        Ok(())
    }
}

/// Forgets the shapes and texts that parsing on this thread has kept.
pub fn forget_shapes() {
    PARSER.take();
}
