//! Adding to either end of a long list that something else holds too, without copying it.
//!
//! The items move to a store that no name can see, and the list becomes a window on that. What is added
//! goes in the store's spare room, where older windows do not look. So a list can be widened once at each
//! end, and a chain of them, each made from the last, takes linear time whoever keeps the others.

use super::List;
use crate::value::{End, Outcome, Value, View, check_size};

/// A shorter list is copied.
const SHORTEST: usize = 64;

/// What a store has for its owner.
const STORE: Value = Value::TRUE;

fn is_worth_widening(len: usize, more: usize) -> bool {
    len >= SHORTEST && more <= len / 4
}

impl Value {
    /// `self + other`, of two lists.
    pub fn join_list(&mut self, other: &Value) -> Outcome<()> {
        let [front, back] = [&*self, other].map(|list| list.as_list().unwrap_or_default());
        if front.is_empty() {
            *self = other.clone();
        } else if is_worth_widening(back.len(), front.len()) {
            let widened = other.widened_list(End::Front, front);
            *self = widened.map_or_else(|| with_room(front, back, back.len() / 4), Ok)?;
        } else {
            return self.extend_list(other.as_list().unwrap_or_default());
        }
        Ok(())
    }

    /// Adds items to the end of a list.
    pub fn extend_list(&mut self, more: &[Value]) -> Outcome<()> {
        if let Some(list) = self.reclaimed_list() {
            return list.extend(more);
        }
        let items = self.as_list().unwrap_or_default();
        let widened =
            is_worth_widening(items.len(), more.len()).then(|| self.widened_list(End::Back, more));
        *self = widened.flatten().map_or_else(|| with_room(items, more, 0), Ok)?;
        Ok(())
    }

    /// The list, if it can be changed with nobody seeing. A window takes over what only it holds.
    pub(super) fn reclaimed_list(&mut self) -> Option<&mut List> {
        let window = self.unique_object::<List>()?;
        if window.owner.is_heap() {
            let owner = window.owner.reclaimed_list()?;
            let first = (window.start.addr() - owner.start.addr()) / size_of::<Value>();
            owner.keep(first..first + window.len);
            *self = window.owner.clone();
        }
        let list = self.unique_object::<List>()?;
        list.owner = Value::NIL;
        Some(list)
    }

    /// The list that owns this one's items, which may be itself.
    fn owning_list(&self) -> &Value {
        let owner = self.list_object().map(|list| &list.owner).filter(|owner| owner.is_heap());
        owner.map_or(self, Value::owning_list)
    }

    /// A window on this list and `more`, if there is spare room right at that end.
    fn widened_list(&self, end: End, more: &[Value]) -> Option<Value> {
        let (&List { start, len, .. }, owner) = (self.list_object()?, self.owning_list());
        let (whole, added) = (owner.list_object()?, more.len());
        let has_room = match end {
            End::Front => start == whole.start && added <= whole.skipped,
            End::Back => {
                start.wrapping_add(len) == whole.start.wrapping_add(whole.len)
                    && added <= whole.room - whole.len
            }
        };
        if !has_room || may_hold(more, owner, len) {
            return None;
        }
        let owner = owner.store();
        // SAFETY: only windows hold a store, and they borrow nothing of it but its items. The places
        // that are written are in its allocation, and hold nothing.
        let start = unsafe {
            let store = &mut *owner.list_pointer();
            let place = match end {
                End::Front => {
                    (store.skipped, store.room) = (store.skipped - added, store.room + added);
                    store.start = store.start.sub(added);
                    store.start
                }
                End::Back => store.start.add(store.len),
            };
            more.iter().enumerate().for_each(|(at, item)| place.add(at).write(item.clone()));
            store.len += added;
            place.min(start)
        };
        Some(Value::allocate(List { start, len: len + added, room: 0, skipped: 0, owner }))
    }

    /// The store of a list that owns its items: itself, or a new one on which it becomes a window.
    fn store(&self) -> Value {
        let list = self.list_pointer();
        // SAFETY: it is a list, and its items stay where they are, so all that is borrowed of it holds.
        unsafe {
            if (*list).owner.is(&STORE) {
                return self.clone();
            }
            let List { start, len, room, skipped, .. } = *list;
            let store = Value::allocate(List { start, len, room, skipped, owner: STORE });
            list.write(List { start, len, room: 0, skipped: 0, owner: store.clone() });
            store
        }
    }

    fn list_pointer(&self) -> *mut List {
        self.pointer::<u8>()
            .wrapping_add(std::mem::offset_of!(crate::value::Counted<List>, object))
            .cast()
    }
}

/// A new list of both, with room for `before` items in front of it and, if it is long, more behind.
fn with_room(front: &[Value], back: &[Value], before: usize) -> Outcome {
    let len = front.len() + back.len();
    check_size(len, size_of::<Value>())?;
    let after = if len >= SHORTEST { len / 4 } else { 0 };
    let mut items = Vec::with_capacity(before + len + after);
    items.resize(before, Value::NIL);
    items.extend(front.iter().chain(back).cloned());
    let mut list = List::new(items);
    list.keep(before..before + len);
    Ok(Value::allocate(list))
}

/// Whether the items may keep the list alive, so that adding them would make a cycle. It gives up
/// after looking at `patience` values.
fn may_hold(items: &[Value], list: &Value, mut patience: usize) -> bool {
    let (mut waiting, mut items) = (Vec::new(), items.iter());
    while let Some(value) = waiting.pop().or_else(|| items.next()) {
        let (holder, known) = (value.owning_list(), waiting.len());
        // To look into a stream would be to read it to its end.
        if holder.is_arriving() {
            return true;
        }
        match holder.view() {
            View::List(parts) if !holder.is(list) && parts.len() <= patience => {
                waiting.extend(parts)
            }
            View::Record(record) if record.values.len() <= patience => {
                waiting.extend(record.values)
            }
            View::Map(map) if map.len() <= patience => {
                waiting.extend(map.iter().flat_map(|(key, value)| [key, value]))
            }
            View::Ok(inner) | View::Err(inner) => waiting.push(inner),
            View::Variant(variant) => waiting.extend(&variant.payload),
            View::Function(closure) if closure.captures.is_empty() => {}
            View::Number(_) | View::Text(_) => {}
            _ if !value.is_heap() => {}
            _ => return true,
        }
        let Some(left) = patience.checked_sub(waiting.len() - known) else { return true };
        patience = left;
    }
    false
}
