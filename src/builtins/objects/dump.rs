//! Values with all that they hold, as text: `pformat` and `json`.

use std::fmt::Write;

use foldhash::HashSet;

use super::display::{write_scalar, wrong_kind};
use super::watch::Part;
use super::{Heap, Id, Object};
use crate::runtime::stack::descend;
use crate::runtime::{Fault, check_size, checkpoint};
use crate::value::{Outcome, Value, View};

const INDENT: &str = "  ";

struct Dump<'a> {
    heap: &'a mut Heap,
    out: String,
    /// The objects that are being written, one inside another.
    open: HashSet<Id>,
}

impl Heap {
    pub(super) fn outline(&mut self, value: &Value) -> Outcome {
        let mut dump = Dump { heap: self, out: String::new(), open: HashSet::default() };
        dump.outline(value).map(|()| dump.out.into())
    }

    pub(super) fn json(&mut self, value: &Value) -> Outcome {
        let mut dump = Dump { heap: self, out: String::new(), open: HashSet::default() };
        dump.json(value).map(|()| dump.out.into())
    }

    /// The keys and values of a collection, or the fields of an instance.
    fn parts(&mut self, value: &Value) -> Vec<(Value, Value)> {
        match self.find(value) {
            Some((id, Object::List(items) | Object::Tuple(items))) => {
                let parts = (0_usize..).map(Value::from).zip(items.iter().cloned()).collect();
                self.note_read(id, || Part::WHOLE);
                parts
            }
            Some((id, Object::Map(_) | Object::Set(_) | Object::Module(_))) => {
                self.sorted_entries(id)
            }
            _ => {
                let Some((id, of)) = self.as_instance(value) else { return Vec::new() };
                let names = self.field_names(of);
                let field = |name: Value| {
                    let access = self.resolve(of, name.clone()).ok()??;
                    Some((name, self.value_or_default(id, access)))
                };
                names.into_iter().filter_map(field).collect()
            }
        }
    }
}

/// What stands before each part in an outline.
#[derive(Clone, Copy)]
enum Labels {
    Positions,
    Keys,
    /// The keys are the parts.
    None,
}

impl Dump<'_> {
    fn outline(&mut self, value: &Value) -> Outcome<()> {
        check_size(self.out.len(), 1).and_then(|()| checkpoint())?;
        let found = self.heap.find(value).filter(|(id, _)| !self.open.contains(id));
        let (id, [opener, closer, empty], labels) = match found {
            Some((id, Object::List(_))) => (id, ["[", "]", "[]"], Labels::Positions),
            Some((id, Object::Tuple(_))) => (id, ["#[", "]", "#[]"], Labels::Positions),
            Some((id, Object::Map(_) | Object::Module(_))) => (id, ["{", "}", "{}"], Labels::Keys),
            Some((id, Object::Set(_))) => (id, ["{", "}", "set()"], Labels::None),
            Some((id, Object::Instance(_))) => {
                self.heap.write_plain(&mut self.out, value);
                (id, [" {", "}", ""], Labels::Keys)
            }
            _ => {
                self.out += &self.heap.quoted(value);
                return Ok(());
            }
        };
        let parts = self.heap.parts(value);
        if parts.is_empty() {
            self.out.push_str(empty);
            return Ok(());
        }
        self.out.push_str(opener);
        self.open.insert(id);
        descend(|| self.outline_parts(&parts, labels))?;
        self.open.remove(&id);
        _ = write!(self.out, "\n{}{closer}", INDENT.repeat(self.open.len()));
        Ok(())
    }

    fn outline_parts(&mut self, parts: &[(Value, Value)], labels: Labels) -> Outcome<()> {
        let keys: Vec<String> = parts.iter().map(|(key, _)| self.heap.quoted(key)).collect();
        let widest = keys.iter().map(|key| key.chars().count()).max().unwrap_or(0);
        for ((key, value), label) in parts.iter().zip(keys) {
            _ = write!(self.out, "\n{}", INDENT.repeat(self.open.len()));
            _ = match labels {
                Labels::Positions => write!(self.out, "[{label:>2}] "),
                Labels::Keys => {
                    write!(self.out, "{label}{}: ", " ".repeat(widest - label.chars().count()))
                }
                Labels::None => Ok(()),
            };
            self.outline(if matches!(labels, Labels::None) { key } else { value })?;
            self.out.push(',');
        }
        Ok(())
    }

    /// As Python's `json.dumps` has it.
    fn json(&mut self, value: &Value) -> Outcome<()> {
        check_size(self.out.len(), 1).and_then(|()| checkpoint())?;
        let (id, has_keys) = match self.heap.find(value) {
            Some((id, Object::List(_) | Object::Tuple(_))) => (id, false),
            Some((id, Object::Map(_) | Object::Module(_))) => (id, true),
            _ => return write_json_scalar(&mut self.out, value),
        };
        if !self.open.insert(id) {
            return Err(Fault::argument("JSON cannot hold a collection that holds itself"));
        }
        self.out.push(if has_keys { '{' } else { '[' });
        for (position, (key, part)) in self.heap.parts(value).iter().enumerate() {
            self.out.push_str(if position > 0 { ", " } else { "" });
            if has_keys {
                let quote = if key.is_text() { "" } else { "\"" };
                self.out.push_str(quote);
                write_json_scalar(&mut self.out, key)?;
                _ = write!(self.out, "{quote}: ");
            }
            descend(|| self.json(part))?;
        }
        self.out.push(if has_keys { '}' } else { ']' });
        self.open.remove(&id);
        Ok(())
    }
}

fn write_json_scalar(out: &mut String, value: &Value) -> Outcome<()> {
    match value.view() {
        _ if value.as_object().is_some() => {
            return Err(wrong_kind("JSON holds Lists, Tuples, Maps and plain values", value));
        }
        View::Text(text) => {
            for character in serde_json::Value::from(text).to_string().chars() {
                match character {
                    ' '..='~' => out.push(character),
                    _ => (character.encode_utf16(&mut [0; 2]).iter())
                        .for_each(|unit| _ = write!(out, "\\u{unit:04x}")),
                }
            }
        }
        View::Bool(truth) => _ = write!(out, "{truth}"),
        View::Number(number) if number.is_nan() => out.push_str("NaN"),
        View::Number(number) if number.is_infinite() && !value.is_big() => {
            out.push_str(if number < 0.0 { "-Infinity" } else { "Infinity" })
        }
        View::Number(_) => write_scalar(out, value),
        _ => out.push_str("null"),
    }
    Ok(())
}
