//! Handles into a run's object heap. They are counted like any value, which is how the heap knows
//! what is still in use.

use std::cell::Cell;

use super::{Boxed, Value};

pub struct ObjectHandle {
    slot: u32,
    /// What a message calls the object, where the heap is out of reach.
    noun: Cell<&'static str>,
}

impl Value {
    pub fn object_handle(slot: u32) -> Value {
        Value::allocate(Boxed::Object(ObjectHandle { slot, noun: Cell::new("") }))
    }

    #[inline(always)]
    fn as_object_handle(&self) -> Option<&ObjectHandle> {
        match self.as_boxed()? {
            Boxed::Object(handle) => Some(handle),
            _ => None,
        }
    }

    /// The number of the object's slot.
    #[inline(always)]
    pub fn as_object(&self) -> Option<u32> {
        self.as_object_handle().map(|handle| handle.slot)
    }

    pub fn object_noun(&self) -> Option<&'static str> {
        self.as_object_handle().map(|handle| handle.noun.get())
    }

    pub fn name_object(&self, noun: &'static str) {
        self.as_object_handle().into_iter().for_each(|handle| handle.noun.set(noun));
    }

    /// How many values hold what this one does, itself included.
    #[inline]
    pub fn holders(&self) -> usize {
        self.count().map_or(1, Cell::get)
    }
}
