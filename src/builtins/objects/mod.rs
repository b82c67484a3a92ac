//! The object heap: the mutable things of a Largo program, which the run owns.
//!
//! A program holds an object by a *handle*, a counted value with the number of a slot here. Numbers,
//! text, Booleans and unknown (nil) are ilo's own values. A Result or a list is never a Largo value,
//! so translated code uses those to talk to the heap.

mod action;
mod calls;
mod collect;
mod collections;
mod display;
mod dump;
mod fields;
mod frozen;
pub mod hot;
mod iterate;
mod key;
mod modules;
mod object;
mod operators;
mod outside;
mod saved;
mod types;
mod watch;

use hashbrown::HashTable;

pub use action::Action;
pub use modules::Header;
pub use operators::{compare, operate};
pub use types::Mode;

use crate::value::Value;
use modules::Variable;
use object::Object;
use watch::{Reads, Watchers};

/// The number of a slot.
type Id = u32;

#[derive(Default)]
pub struct Heap {
    slots: Vec<Slot>,
    free: Vec<Id>,
    /// Words that have been added since the last collection, and how many make the next one due.
    growth: usize,
    allowance: usize,
    /// The frozen collections, by content. It keeps none alive.
    frozen: HashTable<Id>,

    /// The names and signatures that the code refers to by number.
    constants: Vec<Value>,
    /// The module variables that the code refers to by number.
    variables: Vec<Variable>,
    /// The first is that of the built-ins.
    modules: Vec<Value>,
    /// Counts the edits of types, each of which outdates what any type has cached.
    edition: u64,

    /// What each watched function that is running has read so far, with the innermost last.
    tracking: Vec<Reads>,
    watches_made: u64,
    /// The tasks that the action under way has woken, in order.
    woken: Vec<u64>,
}

struct Slot {
    /// It outlives its object, to serve the next.
    handle: Value,
    object: Object,
    watchers: Option<Box<Watchers>>,
}

impl Heap {
    fn allocate(&mut self, object: Object) -> Value {
        self.growth += object.weight();
        if self.growth > self.allowance {
            self.collect();
        }
        let id = self.free.pop().unwrap_or_else(|| {
            let id = self.slots.len() as Id;
            let handle = Value::object_handle(id);
            self.slots.push(Slot { handle, object: Object::Free, watchers: None });
            id
        });
        let slot = &mut self.slots[id as usize];
        slot.handle.name_object(object.noun());
        slot.object = object;
        slot.handle.clone()
    }

    #[inline(always)]
    fn at(&self, id: Id) -> &Object {
        &self.slots[id as usize].object
    }

    #[inline(always)]
    fn at_mut(&mut self, id: Id) -> &mut Object {
        &mut self.slots[id as usize].object
    }

    /// What a value is a handle of, if anything.
    #[inline(always)]
    fn find(&self, value: &Value) -> Option<(Id, &Object)> {
        value.as_object().map(|id| (id, self.at(id)))
    }

    #[inline(always)]
    fn find_mut(&mut self, value: &Value) -> Option<(Id, &mut Object)> {
        value.as_object().map(|id| (id, self.at_mut(id)))
    }

    fn handle(&self, id: Id) -> Value {
        self.slots[id as usize].handle.clone()
    }
}

/// A position or count that the translator wrote.
#[inline(always)]
fn number(value: &Value) -> usize {
    crate::value::truncate(value.as_float()) as usize
}

fn taken(values: &mut [Value]) -> Vec<Value> {
    values.iter_mut().map(Value::take).collect()
}

/// Asks the translated code to finish an action with a call, since no Rust frame may wait on one.
fn unfinished(state: Value) -> Value {
    Value::ok(state)
}
