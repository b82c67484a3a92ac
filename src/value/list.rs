//! Lists: a growable array whose front can be dropped, or a window on another list.

use std::ops::Range;

use super::{LIST, Outcome, Value, check_size, worth_sharing};

pub struct List {
    /// The items, wherever `store` keeps them, so that reading needs no test.
    start: *mut Value,
    len: usize,
    store: Store,
}

enum Store {
    /// The items are the last `len` of the vector; any before them are nil.
    Own(Vec<Value>),
    /// The items belong to this list, which cannot change while it is held here.
    Window(Value),
}

impl List {
    #[inline]
    fn new(mut items: Vec<Value>) -> Self {
        List { start: items.as_mut_ptr(), len: items.len(), store: Store::Own(items) }
    }

    #[inline(always)]
    fn items(&self) -> &[Value] {
        // SAFETY: `start` and `len` describe values that `store` keeps alive.
        unsafe { std::slice::from_raw_parts(self.start, self.len) }
    }

    #[inline(always)]
    pub fn items_mut(&mut self) -> &mut [Value] {
        // SAFETY: as in `items`; only a list that owns its items is lent mutably.
        unsafe { std::slice::from_raw_parts_mut(self.start, self.len) }
    }

    /// Whether one more item fits with no allocation.
    #[inline(always)]
    pub fn has_room(&self) -> bool {
        matches!(&self.store, Store::Own(items) if items.len() < items.capacity())
    }

    #[inline(always)]
    pub fn push(&mut self, item: Value) -> Outcome<()> {
        match &mut self.store {
            Store::Own(items) if items.len() < items.capacity() => {
                items.push(item);
                self.len += 1;
                Ok(())
            }
            _ => self.extend(std::slice::from_ref(&item)),
        }
    }

    #[inline(never)]
    pub fn extend(&mut self, more: &[Value]) -> Outcome<()> {
        check_size(self.len + more.len(), size_of::<Value>())?;
        if let Store::Own(items) = &mut self.store {
            // A queue reuses the room at its front once that is worth the move.
            let unused = items.len() - self.len;
            if unused > self.len {
                items.drain(..unused);
            }
            items.extend_from_slice(more);
            self.len += more.len();
            self.start = items.as_mut_ptr().wrapping_add(items.len() - self.len);
        }
        Ok(())
    }

    fn keep(&mut self, range: Range<usize>) {
        self.items_mut()[..range.start].fill(Value::NIL);
        if let Store::Own(items) = &mut self.store {
            items.truncate(items.len() - (self.len - range.end));
        }
        self.start = self.start.wrapping_add(range.start);
        self.len = range.len();
    }
}

impl Value {
    #[inline(always)]
    fn list_object(&self) -> Option<&List> {
        // SAFETY: `LIST` values hold a `List`.
        unsafe { self.object(LIST) }
    }

    #[inline(always)]
    pub fn as_list(&self) -> Option<&[Value]> {
        self.list_object().map(List::items)
    }

    /// The list, if it can be changed with nobody seeing.
    #[inline(always)]
    pub fn unique_list(&mut self) -> Option<&mut List> {
        // SAFETY: `LIST` values hold a `List`.
        unsafe { self.unique_object::<List>(LIST) }
            .filter(|list| matches!(list.store, Store::Own(_)))
    }

    /// The list for changing, copied first if another value holds it.
    #[inline]
    pub fn list_mut(&mut self) -> Option<&mut List> {
        if self.unique_list().is_none() {
            *self = self.as_list()?.to_vec().into();
        }
        self.unique_list()
    }

    /// A list's items, moved if nothing else holds them. Anything else gives no items.
    pub fn into_items(mut self) -> Vec<Value> {
        let Some(list) = self.unique_list() else {
            return self.as_list().unwrap_or_default().to_vec();
        };
        let List { len, store, .. } = std::mem::replace(list, List::new(Vec::new()));
        let Store::Own(mut items) = store else { return Vec::new() };
        items.drain(..items.len() - len);
        items
    }

    /// Part of a list, in time independent of the part's length when that is large.
    /// `range` must lie within the list.
    pub fn sublist(mut self, range: Range<usize>) -> Value {
        let Some(list) = self.list_object() else { return self };
        let part = &list.items()[range.clone()];
        let (start, len) = (list.start.wrapping_add(range.start), part.len());
        if !worth_sharing(len, list.len) {
            return part.to_vec().into();
        }
        let owner = match &list.store {
            Store::Window(owner) => owner.clone(),
            Store::Own(_) => match self.unique_list() {
                Some(list) => {
                    list.keep(range);
                    return self;
                }
                None => self,
            },
        };
        Value::allocate(LIST, List { start, len, store: Store::Window(owner) })
    }
}

impl From<Vec<Value>> for Value {
    #[inline]
    fn from(items: Vec<Value>) -> Self {
        Value::allocate(LIST, List::new(items))
    }
}

impl<T: Into<Value>> FromIterator<T> for Value {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        items.into_iter().map(Into::into).collect::<Vec<Value>>().into()
    }
}
