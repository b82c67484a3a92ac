//! Freeing the objects that nothing reaches, cycles too.
//!
//! Handles are counted, so the roots need no finding: an object whose count is more than other
//! objects account for is held by a register, a queue or the action under way. When a collection
//! happens depends only on what the program has done, so a resumed run numbers its objects alike.

use super::{Heap, Id, Object};

/// Words that may always be added between collections.
const LEAST_ALLOWANCE: usize = 1 << 15;

impl Heap {
    #[cold]
    pub(super) fn collect(&mut self) {
        let (is_reached, weight) = self.reached();
        self.frozen.retain(|id| is_reached[*id as usize]);
        self.free.clear();
        for id in (0..self.slots.len() as Id).rev().filter(|id| !is_reached[*id as usize]) {
            self.unsubscribe(id);
            *self.at_mut(id) = Object::Free;
            self.free.push(id);
        }
        self.growth = 0;
        self.allowance = LEAST_ALLOWANCE.max(weight).max(self.slots.len());
    }

    /// Whether each slot is reached, and the weight of all that are.
    fn reached(&self) -> (Vec<bool>, usize) {
        let mut outside: Vec<_> = self.slots.iter().map(|slot| slot.handle.holders() - 1).collect();
        for slot in &self.slots {
            slot.object.for_each_value(|value| {
                value.as_object().into_iter().for_each(|id| outside[id as usize] -= 1)
            });
        }
        let mut is_reached: Vec<_> = outside.iter().map(|holders| *holders > 0).collect();
        let mut pending: Vec<_> = (0..self.slots.len()).filter(|id| is_reached[*id]).collect();
        let mut weight = 0;
        while let Some(id) = pending.pop() {
            let object = &self.slots[id].object;
            weight += object.weight();
            object.for_each_value(|value| {
                if let Some(id) = value.as_object()
                    && !std::mem::replace(&mut is_reached[id as usize], true)
                {
                    pending.push(id as usize);
                }
            });
        }
        (is_reached, weight)
    }
}
