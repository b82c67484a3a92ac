//! Lists: a growable array whose front can be dropped, or a window on another list.

mod widen;

use std::mem::ManuallyDrop;
use std::ops::Range;

use super::{Outcome, Value, census, check_size, worth_sharing};

pub struct List {
    pub(super) start: *mut Value,
    pub(super) len: usize,
    /// How many items fit from `start` on. A window has no room, not even for the items that it shows.
    pub(super) room: usize,
    /// Places before `start` in the list's allocation, whose items have been dropped.
    skipped: usize,
    /// For a window, the list that owns its items, or a window on that. Those items cannot change while
    /// it is held here. For a list that owns its items this is not on the heap, and nil unless it is a store.
    pub(super) owner: Value,
}

impl List {
    #[inline]
    fn new(items: Vec<Value>) -> Self {
        let (start, len, room) = items.into_raw_parts();
        census::count_parts(len);
        List { start, len, room, skipped: 0, owner: Value::NIL }
    }

    /// Takes the items of a list that owns them, and leaves it empty.
    #[inline]
    fn take_items(&mut self) -> Vec<Value> {
        assert!(!self.owner.is_heap(), "a window owns no items");
        let list = ManuallyDrop::new(std::mem::replace(self, List::new(Vec::new())));
        // SAFETY: these are the parts of the vector that the list was made from, with its items moved
        // back to the front.
        unsafe {
            let front = list.start.sub(list.skipped);
            if list.skipped > 0 {
                front.copy_from(list.start, list.len);
            }
            Vec::from_raw_parts(front, list.len, list.skipped + list.room)
        }
    }

    #[inline(always)]
    fn items(&self) -> &[Value] {
        // SAFETY: `start` and `len` describe values that the list or its owner keeps alive.
        unsafe { std::slice::from_raw_parts(self.start, self.len) }
    }

    #[inline(always)]
    pub fn items_mut(&mut self) -> &mut [Value] {
        // SAFETY: as in `items`; only a list that owns its items is lent mutably.
        unsafe { std::slice::from_raw_parts_mut(self.start, self.len) }
    }

    /// Makes sure that one more item fits.
    #[inline(always)]
    pub fn make_room(&mut self) -> Outcome<()> {
        if self.len < self.room { Ok(()) } else { self.grow(1) }
    }

    #[inline(always)]
    pub fn push(&mut self, item: Value) -> Outcome<()> {
        self.make_room()?;
        // SAFETY: there is room for it.
        unsafe { self.start.add(self.len).write(item) };
        self.len += 1;
        Ok(())
    }

    fn extend(&mut self, more: &[Value]) -> Outcome<()> {
        if self.len + more.len() > self.room {
            self.grow(more.len())?;
        }
        more.iter().try_for_each(|item| self.push(item.clone()))
    }

    #[inline(never)]
    fn grow(&mut self, more: usize) -> Outcome<()> {
        check_size(self.len + more, size_of::<Value>())?;
        // A queue moves to the front of its allocation, so it must gain enough room to pay for that.
        let more = if self.skipped > 0 { more.max(self.len) } else { more };
        let mut items = self.take_items();
        items.reserve(more);
        *self = List::new(items);
        Ok(())
    }

    fn keep(&mut self, range: Range<usize>) {
        self.items_mut()[..range.start].fill(Value::NIL);
        self.items_mut()[range.end..].fill(Value::NIL);
        self.start = self.start.wrapping_add(range.start);
        (self.len, self.room, self.skipped) =
            (range.len(), self.room - range.start, self.skipped + range.start);
    }
}

impl Drop for List {
    #[inline]
    fn drop(&mut self) {
        if !self.owner.is_heap() {
            let mut items = self.take_items();
            // Looking at all at once is far quicker than releasing one by one.
            if items.first().is_some_and(|first| !first.is_heap())
                && !items.iter().fold(false, |any, item| any | item.is_heap())
            {
                // SAFETY: none of them holds anything.
                unsafe { items.set_len(0) };
            }
        }
    }
}

impl Value {
    #[inline(always)]
    fn list_object(&self) -> Option<&List> {
        self.object()
    }

    /// A lazy list is read to its end for this.
    #[inline(always)]
    pub fn as_list(&self) -> Option<&[Value]> {
        self.as_held_list().or_else(|| self.forced()?.as_held_list())
    }

    /// The items of a list that is not lazy.
    #[inline(always)]
    pub fn as_held_list(&self) -> Option<&[Value]> {
        self.list_object().map(List::items)
    }

    /// Whether it is a list that shows the items of another.
    pub(super) fn is_window(&self) -> bool {
        self.list_object().is_some_and(|list| list.owner.is_heap())
    }

    /// The list, if it can be changed with nobody seeing.
    #[inline(always)]
    pub fn unique_list(&mut self) -> Option<&mut List> {
        self.unique_object::<List>().filter(|list| list.owner.is_nil())
    }

    /// The list for changing, copied first if another value holds it.
    #[inline]
    pub fn list_mut(&mut self) -> Option<&mut List> {
        if self.unique_list().is_none() && self.reclaimed_list().is_none() {
            *self = self.as_list()?.to_vec().into();
        }
        self.unique_list()
    }

    /// A list's items, moved if nothing else holds them. Anything else gives no items.
    pub fn into_items(mut self) -> Vec<Value> {
        match self.reclaimed_list() {
            Some(list) => list.take_items(),
            None => self.as_list().unwrap_or_default().to_vec(),
        }
    }

    /// Part of a list, in time independent of the part's length when that is large.
    /// `range` must lie within the list.
    pub fn sublist(mut self, range: Range<usize>) -> Value {
        if let Some(list) = self.forced() {
            return list.clone().sublist(range);
        }
        let Some(list) = self.list_object() else { return self };
        let part = &list.items()[range.clone()];
        let (start, len) = (list.start.wrapping_add(range.start), part.len());
        if !worth_sharing(len, list.len) {
            return part.to_vec().into();
        }
        let owner = list.owner.clone();
        if let Some(list) = self.unique_list() {
            list.keep(range);
            return self;
        }
        let owner = if owner.is_nil() { self } else { owner };
        Value::allocate(List { start, len, room: 0, skipped: 0, owner })
    }
}

impl From<Vec<Value>> for Value {
    #[inline]
    fn from(items: Vec<Value>) -> Self {
        Value::allocate(List::new(items))
    }
}

impl<T: Into<Value>> FromIterator<T> for Value {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        items.into_iter().map(Into::into).collect::<Vec<Value>>().into()
    }
}
