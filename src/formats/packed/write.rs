//! Values to bytes.

use foldhash::HashMap;
use num_bigint::BigInt;

use super::tag;
use crate::runtime::{Fault, check_size, checkpoint};
use crate::value::{HandleKind, Outcome, Repeats, Shape, ShapeKind, Value, Variant, View};

/// A data value: one with no function in it.
pub fn pack(value: &Value) -> Outcome<Vec<u8>> {
    let mut writer = Writer { is_data: true, ..Writer::default() };
    writer.value(value)?;
    Ok(writer.bytes)
}

/// Anything that a running program holds, but a stream.
pub fn pack_state<'a>(values: impl IntoIterator<Item = &'a Value>) -> Outcome<Vec<u8>> {
    let mut writer = Writer::default();
    values.into_iter().try_for_each(|value| writer.value(value))?;
    while let Some(cell) = writer.unfilled.pop() {
        writer.value(&cell)?;
        cell.as_shared().map_or(Ok(()), |held| writer.value(&held.borrow()))?;
        writer.bytes.push(tag::FILL);
    }
    Ok(writer.bytes)
}

#[derive(Default)]
struct Writer {
    bytes: Vec<u8>,
    is_data: bool,
    /// The number of each shared value, by its bits.
    kept: HashMap<u64, usize>,
    /// The number of each shape, by its id.
    shapes: HashMap<u64, usize>,
    unfilled: Vec<Value>,
    repeats: Repeats,
}

enum Task<'a> {
    Start(&'a Value),
    /// What is left of a list's items, a record's fields or a closure's captures.
    Rest(&'a [Value]),
    /// Its parts have been written. It may be met again, or not.
    Join(&'a Value, bool),
}

impl Writer {
    fn value(&mut self, value: &Value) -> Outcome<()> {
        let mut tasks = Vec::new();
        self.start(value, &mut tasks)?;
        while let Some(task) = tasks.pop() {
            match task {
                Task::Start(value) => self.start(value, &mut tasks)?,
                Task::Rest([]) => {}
                Task::Rest([first, rest @ ..]) => {
                    tasks.push(Task::Rest(rest));
                    self.start(first, &mut tasks)?;
                }
                Task::Join(value, may_recur) => self.join(value, may_recur),
            }
        }
        Ok(())
    }

    fn start<'a>(&mut self, value: &'a Value, tasks: &mut Vec<Task<'a>>) -> Outcome<()> {
        if !value.is_heap() {
            self.join(value, false);
            return Ok(());
        }
        if let Some(&number) = self.kept.get(&value.identity()) {
            self.counted(tag::AGAIN, number);
            return Ok(());
        }
        checkpoint()?;
        check_size(self.bytes.len(), 1)?;
        tasks.push(Task::Join(value, self.repeats.may_recur(value)));
        match value.view() {
            View::List(items) => tasks.push(Task::Rest(items)),
            View::Record(record) => tasks.push(Task::Rest(record.values)),
            View::Map(map) => {
                tasks.extend(map.iter().rev().flat_map(|(key, item)| [item, key].map(Task::Start)));
            }
            View::Ok(inner) | View::Err(inner) => tasks.push(Task::Start(inner)),
            View::Variant(Variant { tag, payload }) => {
                tasks.extend(payload.iter().chain([tag]).map(Task::Start));
            }
            View::Function(_) | View::Handle(_) if self.is_data => {
                let kind = value.kind_name();
                return Err(Fault::argument(format!(
                    "only data can be stored, but this holds {kind}"
                )));
            }
            View::Function(closure) => {
                self.counted(tag::NATURAL, closure.function as usize);
                self.optional_text(closure.name.as_deref().map(String::as_str));
                tasks.push(Task::Rest(&closure.captures));
            }
            _ if value.as_stream().is_some() => {
                return Err(Fault::argument("a stream cannot be saved"));
            }
            _ => {}
        }
        Ok(())
    }

    fn join(&mut self, value: &Value, may_recur: bool) {
        let is_cell = value.as_shared().is_some();
        match value.view() {
            View::Nil if let Some(slot) = value.as_object() => {
                self.counted(tag::OBJECT, slot as usize)
            }
            View::Nil if is_cell => {
                self.bytes.push(tag::CELL);
                self.unfilled.push(value.clone());
            }
            View::Nil => self.bytes.push(if value.is_unset() { tag::UNSET } else { tag::NIL }),
            View::Bool(truth) => self.bytes.push(if truth { tag::TRUE } else { tag::FALSE }),
            View::Number(number) => self.number(value, number),
            View::Text(text) => self.optional_text(Some(text)),
            View::List(items) => self.counted(tag::LIST, items.len()),
            View::Map(map) => self.counted(tag::MAP, map.len()),
            View::Record(record) => {
                let shape = self.shape(record.shape);
                self.counted(tag::RECORD, shape);
            }
            View::Ok(_) => self.bytes.push(tag::OK),
            View::Err(_) => self.bytes.push(tag::ERR),
            View::Variant(Variant { payload: None, .. }) => self.bytes.push(tag::BARE_VARIANT),
            View::Variant(_) => self.bytes.push(tag::VARIANT),
            View::Function(closure) => self.counted(tag::CLOSURE, closure.captures.len()),
            View::Handle(handle) => {
                let tag = if handle.kind == HandleKind::Task { tag::TASK } else { tag::CHANNEL };
                self.counted(tag, 2 * handle.number as usize + usize::from(handle.is_stale()));
            }
        }
        if is_cell || may_recur {
            self.kept.insert(value.identity(), self.kept.len());
            self.bytes.push(tag::KEEP);
        }
    }

    fn number(&mut self, value: &Value, nearest: f64) {
        if let Some(natural) = value.as_natural() {
            return self.counted(tag::NATURAL, natural as usize);
        }
        if let Some(bytes) = value.as_big().map(BigInt::to_signed_bytes_le) {
            self.counted(tag::BIG, bytes.len());
            return self.bytes.extend(bytes);
        }
        self.bytes.extend([tag::FLOAT].into_iter().chain(nearest.to_le_bytes()));
        if let spelling @ Some(_) = value.spelling() {
            self.optional_text(spelling);
            self.bytes.push(tag::SPELLED);
        }
    }

    /// Its number. It is written out the first time.
    fn shape(&mut self, shape: &Shape) -> usize {
        let next = self.shapes.len();
        let number = *self.shapes.entry(shape.id()).or_insert(next);
        if number == next {
            match shape.kind() {
                ShapeKind::Named(name) => self.optional_text(Some(name)),
                ShapeKind::Anonymous if shape.is_loose() => self.bytes.push(tag::FALSE),
                ShapeKind::Anonymous => self.bytes.push(tag::NIL),
                ShapeKind::Json => self.bytes.push(tag::TRUE),
            }
            shape.names().iter().for_each(|name| self.optional_text(name.as_text()));
            self.counted(tag::SHAPE, shape.names().len());
        }
        number
    }

    fn optional_text(&mut self, text: Option<&str>) {
        let Some(text) = text else { return self.bytes.push(tag::NIL) };
        self.counted(tag::TEXT, text.len());
        self.bytes.extend_from_slice(text.as_bytes());
    }

    /// The count takes seven bits of each byte, the low ones first.
    fn counted(&mut self, tag: u8, mut count: usize) {
        self.bytes.push(tag);
        while count >= 0x80 {
            self.bytes.push(count as u8 | 0x80);
            count >>= 7;
        }
        self.bytes.push(count as u8);
    }
}
