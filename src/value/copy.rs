//! Copies that share no memory with their originals, for another thread to own.

use std::rc::Rc;

use foldhash::HashMap;

use super::{Closure, Handle, Map, Repeats, Shape, Value, Variant, View, is_stopping};
use crate::runtime::stack::descend;

/// What the originals share, their copies share too. The originals must outlive it.
#[derive(Default)]
pub struct Copier {
    /// By the bits of the original.
    objects: HashMap<u64, Value>,
    shapes: HashMap<u64, Rc<Shape>>,
    repeats: Repeats,
}

impl Copier {
    pub fn copy(&mut self, value: &Value) -> Value {
        if !value.is_heap() {
            return value.clone();
        }
        if is_stopping() {
            return Value::NIL;
        }
        if let Some(copy) = self.objects.get(&value.0) {
            return copy.clone();
        }
        if let Some(variable) = value.as_shared() {
            // It may hold a closure that holds it, so it is known before it is filled.
            let copy = Value::shared(Value::NIL);
            self.objects.insert(value.0, copy.clone());
            let held = descend(|| self.copy(&variable.borrow()));
            copy.as_shared().map(|variable| variable.replace(held));
            return copy;
        }
        let may_recur = self.repeats.may_recur(value);
        let copy = descend(|| self.copy_parts(value));
        if may_recur {
            self.objects.insert(value.0, copy.clone());
        }
        copy
    }

    fn copy_parts(&mut self, value: &Value) -> Value {
        match value.view() {
            View::Nil | View::Bool(_) => Value::NIL,
            View::Number(_) => value.as_boxed_number().cloned().into(),
            View::Text(text) => text.into(),
            View::List(items) => items.iter().map(|item| self.copy(item)).collect(),
            View::Map(map) => {
                let entries = map.iter().map(|(key, value)| (self.copy(key), self.copy(value)));
                entries.collect::<Map>().into()
            }
            View::Record(record) => {
                let values: Vec<Value> =
                    record.values.iter().map(|value| self.copy(value)).collect();
                Value::record(self.shape(record.shape), values)
            }
            View::Ok(inner) => Value::ok(self.copy(inner)),
            View::Err(inner) => Value::err(self.copy(inner)),
            View::Variant(Variant { tag, payload }) => {
                let payload = payload.as_ref().map(|payload| self.copy(payload));
                Variant { tag: self.copy(tag), payload }.into()
            }
            View::Handle(handle) => Handle::stale(handle.kind, handle.number),
            View::Function(Closure { function, name, captures }) => {
                let captures = captures.iter().map(|capture| self.copy(capture)).collect();
                Closure { function: *function, name: name.clone(), captures }.into()
            }
        }
    }

    fn shape(&mut self, shape: &Shape) -> Rc<Shape> {
        if let Some(copy) = self.shapes.get(&shape.id()) {
            return copy.clone();
        }
        let copy = shape.with_names(shape.names().iter().map(|name| self.copy(name)));
        self.shapes.insert(shape.id(), copy.clone());
        copy
    }
}
