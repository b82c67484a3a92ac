//! Watches: functions whose reads are noted, so that a write to one of those places makes them stale.
//!
//! Each object lists its own watchers, so a write to a place that nobody has read costs one test.

use std::collections::BTreeSet;

use foldhash::HashMap;
use indexmap::IndexMap;

use super::key::is_same;
use super::{Heap, Id, Object};
use crate::diagnostic::Code;
use crate::runtime::Fault;
use crate::value::{Outcome, Value};

pub struct Watch {
    pub function: Value,
    /// Its last result. It is unset before the first.
    pub last: Value,
    /// Older ones have lower numbers.
    pub age: u64,
    /// It is the cache of a `dyn` field, and so a place that others read.
    pub is_cache: bool,
    pub is_stale: bool,
    pub is_running: bool,
    /// What its last run read, until it is stale.
    pub places: Vec<(Value, Part)>,
    /// The tasks that wait for it to be stale.
    pub sleepers: Vec<u64>,
}

/// A part of an object, as a hash that is the same in every process. A clash would only run a watch
/// once more.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Part(pub u64);

impl Part {
    pub const WHOLE: Part = Part(u64::MAX);
    pub const LENGTH: Part = Part(u64::MAX - 1);

    pub fn position(position: usize) -> Part {
        Part(position as u64)
    }

    pub fn key(key: &Value) -> Part {
        let fnv = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01B3);
        Part(match (key.as_object(), key.as_text(), key.as_number()) {
            (Some(id), ..) => id.into(),
            (_, Some(text), _) => text.bytes().fold(0xCBF2_9CE4_8422_2325, fnv),
            (.., Some(number)) => (number + 0.0).to_bits(),
            _ => key.identity(),
        })
    }
}

/// The watches that have read each part of one object.
pub type Watchers = HashMap<Part, BTreeSet<Id>>;

/// Places, each with a handle that keeps its object alive.
pub type Reads = IndexMap<(Id, Part), Value, foldhash::fast::RandomState>;

impl Heap {
    pub(super) fn new_watch(&mut self, function: Value, is_cache: bool) -> Value {
        self.watches_made += 1;
        self.allocate(Object::Watch(Box::new(Watch {
            function,
            last: Value::UNSET,
            age: self.watches_made,
            is_cache,
            is_stale: true,
            is_running: false,
            places: Vec::new(),
            sleepers: Vec::new(),
        })))
    }

    pub(super) fn watch(&self, handle: &Value) -> &Watch {
        let Some((_, Object::Watch(watch))) = self.find(handle) else {
            unreachable!("only a watch is passed")
        };
        watch
    }

    pub(super) fn watch_mut(&mut self, handle: &Value) -> &mut Watch {
        let Some((_, Object::Watch(watch))) = self.find_mut(handle) else {
            unreachable!("only a watch is passed")
        };
        watch
    }

    #[inline(always)]
    pub(super) fn note_read(&mut self, id: Id, part: impl FnOnce() -> Part) {
        if !self.tracking.is_empty() {
            self.track(id, part());
        }
    }

    #[cold]
    fn track(&mut self, id: Id, part: Part) {
        if let Some(reads) = self.tracking.last_mut() {
            reads.entry((id, part)).or_insert_with(|| self.slots[id as usize].handle.clone());
        }
    }

    #[inline(always)]
    pub(super) fn note_write<P: IntoIterator<Item = Part>>(
        &mut self,
        id: Id,
        parts: impl FnOnce() -> P,
    ) {
        if let Some(watchers) = &self.slots[id as usize].watchers {
            let readers = parts().into_iter().filter_map(|part| watchers.get(&part));
            self.outdate(readers.flatten().copied().collect());
        }
    }

    /// Makes watches stale, with those that read them, and wakes their tasks from the oldest.
    #[cold]
    fn outdate(&mut self, mut pending: Vec<Id>) {
        let mut woken = Vec::new();
        while let Some(id) = pending.pop() {
            self.unsubscribe(id);
            let slot = &mut self.slots[id as usize];
            if let Object::Watch(watch) = &mut slot.object
                && !std::mem::replace(&mut watch.is_stale, true)
            {
                woken.extend(watch.sleepers.drain(..).map(|task| (watch.age, task)));
                pending.extend(slot.watchers.iter().flat_map(|it| it.values().flatten()));
            }
        }
        woken.sort_by_key(|&(age, _)| age);
        self.woken.extend(woken.into_iter().map(|(_, task)| task));
    }

    pub(super) fn subscribe(&mut self, id: Id, places: Vec<(Value, Part)>) {
        for (owner, part) in &places {
            let Some(owner) = owner.as_object() else { continue };
            let watchers = self.slots[owner as usize].watchers.get_or_insert_default();
            watchers.entry(*part).or_default().insert(id);
        }
        if let Object::Watch(watch) = self.at_mut(id) {
            watch.places = places;
        }
    }

    #[inline]
    pub(super) fn unsubscribe(&mut self, id: Id) {
        let Object::Watch(watch) = self.at_mut(id) else { return };
        for (owner, part) in std::mem::take(&mut watch.places) {
            let Some(owner) = owner.as_object() else { continue };
            self.slots[owner as usize].watchers.take_if(|watchers| {
                if watchers.get_mut(&part).is_some_and(|it| it.remove(&id) && it.is_empty()) {
                    watchers.remove(&part);
                }
                watchers.is_empty()
            });
        }
    }

    /// Starts noting reads, and gives the function to call.
    pub(super) fn begin_tracking(&mut self, handle: &Value) -> Value {
        self.tracking.push(Reads::default());
        let watch = self.watch_mut(handle);
        watch.is_running = true;
        watch.function.clone()
    }

    /// Stops noting reads, and gives them.
    pub(super) fn stop_tracking(&mut self, handle: &Value) -> Reads {
        self.watch_mut(handle).is_running = false;
        self.tracking.pop().unwrap_or_default()
    }

    /// Takes what the function gave, and tells whether that differs from the last time.
    pub(super) fn end_tracking(&mut self, handle: &Value, result: Value) -> bool {
        let reads = self.stop_tracking(handle);
        let watch = self.watch_mut(handle);
        let has_changed = !is_same(&watch.last, &result);
        (watch.last, watch.is_stale) = (result, false);
        if !watch.is_cache
            && let Some(outer) = self.tracking.last_mut()
        {
            outer.extend(reads.clone());
        }
        if let Some(id) = handle.as_object() {
            self.subscribe(id, reads.into_iter().map(|((_, part), owner)| (owner, part)).collect());
        }
        has_changed
    }

    pub(super) fn check_may_wait(&self) -> Outcome<()> {
        if self.tracking.is_empty() {
            return Ok(());
        }
        Err(Fault::new(Code::R004, "a function that is being watched cannot wait")
            .suggest("wait in the body of the loop, or in a task of its own"))
    }
}
