//! Records: a row of values, and a shared shape that names them.

use std::alloc::{self, Layout};
use std::cell::{Cell, OnceCell};
use std::rc::Rc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::{Map, RECORD, Value};

/// Shapes with more fields than this find a name by hashing.
const SEARCHED_FIELDS: usize = 12;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum ShapeKind {
    /// Of a declared type, by its name. Fields print in order of name.
    Named(String),
    /// Written as a literal or read as a row of a table. Fields print in order of name.
    Anonymous,
    /// A parsed JSON object. Fields keep their order.
    Json,
}

pub struct Shape {
    /// Never reused, so an engine may remember "in this shape, that field is in this slot".
    pub(super) id: u64,
    kind: ShapeKind,
    names: Vec<Value>,
    /// For a large shape: the slot that each name was given.
    slots: Option<Map>,
    /// Those of them whose fields have been removed since, in order. The later fields have moved down.
    gaps: Vec<u32>,
    /// For a loose shape: the slot of each [`loose_name`], or nil where several have it.
    loose_slots: Option<OnceCell<Map>>,
}

/// A name apart from its case, spaces, `_` and `-`.
pub fn loose_name(name: &str) -> String {
    let kept = name.chars().filter(|c| !c.is_whitespace() && !"_-".contains(*c));
    kept.flat_map(char::to_lowercase).collect()
}

fn new_id() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(1);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

impl Shape {
    /// `names` are texts, all different.
    pub fn new(kind: ShapeKind, names: impl IntoIterator<Item = Value>) -> Rc<Shape> {
        Rc::new(Shape::of(kind, false, names))
    }

    /// The shape of a table's rows, in which `.unit_price` finds `Unit Price`.
    pub fn loose(names: impl IntoIterator<Item = Value>) -> Rc<Shape> {
        Rc::new(Shape::of(ShapeKind::Anonymous, true, names))
    }

    /// A shape like this one, with other names.
    pub fn with_names(&self, names: impl IntoIterator<Item = Value>) -> Rc<Shape> {
        Rc::new(Shape::of(self.kind.clone(), self.is_loose(), names))
    }

    fn of(kind: ShapeKind, is_loose: bool, names: impl IntoIterator<Item = Value>) -> Shape {
        let loose_slots = is_loose.then(OnceCell::new);
        let (slots, gaps) = (None, Vec::new());
        let mut shape = Shape { id: new_id(), kind, names: Vec::new(), slots, gaps, loose_slots };
        names.into_iter().for_each(|name| shape.push(name));
        shape
    }

    pub fn is_loose(&self) -> bool {
        self.loose_slots.is_some()
    }

    #[inline(always)]
    pub fn id(&self) -> u64 {
        self.id
    }

    pub fn kind(&self) -> &ShapeKind {
        &self.kind
    }

    pub fn names(&self) -> &[Value] {
        &self.names
    }

    pub fn slot(&self, name: &Value) -> Option<usize> {
        match &self.slots {
            Some(slots) => {
                let given = slots.get(name)?.as_float() as u32;
                Some(given as usize - self.gaps.partition_point(|gap| *gap < given))
            }
            None => self.names.iter().position(|known| known == name),
        }
    }

    /// The slot that `.name` means: its own, or in a loose shape the only one whose name is like it.
    pub fn field_slot(&self, name: &Value) -> Option<usize> {
        self.slot(name).or_else(|| {
            let slots = self.loose_slots.as_ref()?.get_or_init(|| self.index_loosely());
            Some(slots.get(&loose_name(name.as_text()?).into())?.as_natural()? as usize)
        })
    }

    fn index_loosely(&self) -> Map {
        let mut slots = Map::default();
        for (slot, name) in self.names.iter().enumerate() {
            let name = loose_name(name.as_text().unwrap_or_default()).into();
            let only = slots.get(&name).is_none().then_some(slot);
            slots.insert(name, only.into());
        }
        slots
    }

    fn push(&mut self, name: Value) {
        // A new name may change what a loose one means, so what was remembered must not be found.
        if self.loose_slots.as_mut().and_then(OnceCell::take).is_some() {
            self.id = new_id();
        }
        self.names.push(name);
        if self.names.len() > SEARCHED_FIELDS || self.slots.is_some() {
            let slots = self.slots.get_or_insert_default();
            for (slot, name) in self.names.iter().enumerate().skip(slots.len()) {
                slots.insert(name.clone(), (slot + self.gaps.len()).into());
            }
        }
    }

    fn remove(&mut self, slot: usize) {
        let name = self.names.remove(slot);
        if self.gaps.len() > self.names.len() {
            let (kind, is_loose) = (self.kind.clone(), self.is_loose());
            *self = Shape::of(kind, is_loose, std::mem::take(&mut self.names));
        } else if let Some(slots) = &mut self.slots {
            let given = slots.get(&name).map_or(0, |given| given.as_float() as u32);
            slots.remove(&name);
            self.gaps.insert(self.gaps.partition_point(|gap| *gap < given), given);
        }
        self.loose_slots.as_mut().and_then(OnceCell::take);
        self.id = new_id();
    }
}

/// The head of a record. Its values follow it.
#[repr(C)]
pub struct Head {
    count: Cell<usize>,
    pub(super) shape: Rc<Shape>,
    len: u32,
    room: u32,
}

#[inline(always)]
fn layout(room: u32) -> Layout {
    let bytes = size_of::<Head>() + room as usize * size_of::<Value>();
    Layout::from_size_align(bytes, align_of::<Head>()).expect("a u32 of values fits in memory")
}

/// # Safety
/// `head` must be a live record.
#[inline(always)]
unsafe fn values(head: *mut Head) -> *mut [Value] {
    // SAFETY: the first `len` values after the head are initialised.
    unsafe { std::ptr::slice_from_raw_parts_mut(head.add(1).cast(), (*head).len as usize) }
}

/// # Safety
/// `head` must be the last reference to a record.
#[inline(always)]
pub(super) unsafe fn free(head: *mut Head) {
    // SAFETY: it was allocated with this layout.
    unsafe {
        values(head).drop_in_place();
        let room = head.read().room;
        alloc::dealloc(head.cast(), layout(room));
    }
}

#[inline(always)]
fn allocate(shape: Rc<Shape>, room: usize, values: impl IntoIterator<Item = Value>) -> Value {
    let (len, room) = (shape.names.len() as u32, room.max(shape.names.len()) as u32);
    let mut values = values.into_iter();
    super::census::count_parts(len as usize);
    // SAFETY: the allocation holds a head and at least `len` values, and all of those are written.
    unsafe {
        let head = alloc::alloc(layout(room)).cast::<Head>();
        if head.is_null() {
            alloc::handle_alloc_error(layout(room));
        }
        head.write(Head { count: Cell::new(1), shape, len, room });
        for slot in 0..len as usize {
            head.add(1).cast::<Value>().add(slot).write(values.next().unwrap_or_default());
        }
        Value::from_pointer(RECORD, head)
    }
}

/// A borrowed record.
#[derive(Clone, Copy)]
pub struct Record<'a> {
    pub shape: &'a Rc<Shape>,
    pub values: &'a [Value],
}

impl<'a> Record<'a> {
    pub fn get(self, name: &Value) -> Option<&'a Value> {
        self.values.get(self.shape.slot(name)?)
    }

    /// What `.name` reads: see [`Shape::field_slot`].
    pub fn field(self, name: &Value) -> Option<&'a Value> {
        self.values.get(self.shape.field_slot(name)?)
    }

    /// Names and values in written order.
    pub fn entries(self) -> impl ExactSizeIterator<Item = (&'a Value, &'a Value)> {
        self.shape.names.iter().zip(self.values)
    }

    pub fn sorted(self) -> Vec<(&'a Value, &'a Value)> {
        let mut entries: Vec<_> = self.entries().collect();
        entries.sort_unstable_by_key(|(name, _)| name.as_text());
        entries
    }

    /// Names and values in the order in which they are printed.
    pub fn shown(self) -> Vec<(&'a Value, &'a Value)> {
        match self.shape.kind {
            ShapeKind::Json => self.entries().collect(),
            _ => self.sorted(),
        }
    }
}

impl Value {
    /// A record with one value for each name of the shape; any that are missing are nil.
    #[inline(always)]
    pub fn record(shape: Rc<Shape>, values: impl IntoIterator<Item = Value>) -> Value {
        allocate(shape, 0, values)
    }

    #[inline(always)]
    pub fn as_record(&self) -> Option<Record<'_>> {
        let head = self.pointer::<Head>();
        // SAFETY: `RECORD` values point to a head, which `self` keeps alive.
        self.has_tag(RECORD)
            .then(|| unsafe { Record { shape: &(*head).shape, values: &*values(head) } })
    }

    /// A record's values, if they can be changed with nobody seeing.
    #[inline(always)]
    pub fn unique_fields(&mut self) -> Option<&mut [Value]> {
        // SAFETY: with a count of one, `&mut self` is the only way to the record.
        (self.has_tag(RECORD) && self.is_unique()).then(|| unsafe { &mut *values(self.pointer()) })
    }

    /// A record's values for changing, copied first if another value holds it.
    #[inline]
    pub fn fields_mut(&mut self) -> Option<&mut [Value]> {
        if self.unique_fields().is_none() {
            let record = self.as_record()?;
            *self = Value::record(record.shape.clone(), record.values.iter().cloned());
        }
        self.unique_fields()
    }

    /// A record's field for changing, added as nil if it is absent. `name` is a text.
    pub fn field_entry(&mut self, name: &Value) -> Option<&mut Value> {
        let record = self.as_record()?;
        let slot = record.shape.slot(name).unwrap_or(record.values.len());
        if slot == record.values.len() {
            self.add_field(name);
        }
        self.fields_mut()?.get_mut(slot)
    }

    /// Takes constant time on average once the record has a shape of its own.
    fn add_field(&mut self, name: &Value) {
        if self.fields_mut().is_none() {
            return;
        }
        let pointer = self.pointer::<Head>();
        // SAFETY: the record is unique now.
        let (head, fields) = unsafe {
            let fields = &mut *values(pointer);
            (&mut *pointer, fields)
        };
        match Rc::get_mut(&mut head.shape) {
            Some(shape) => shape.push(name.clone()),
            None => {
                let names = head.shape.names.iter().chain([name]).cloned();
                head.shape = head.shape.with_names(names);
            }
        }
        if head.len < head.room {
            // SAFETY: there is room for one more value.
            unsafe { pointer.add(1).cast::<Value>().add(fields.len()).write(Value::NIL) };
            head.len += 1;
        } else {
            *self =
                allocate(head.shape.clone(), fields.len() * 2, fields.iter_mut().map(Value::take));
        }
    }

    /// Removes a record's field, if it has one of that name. Once the record has a shape of its own,
    /// that only moves the later fields down.
    pub fn remove_field(&mut self, name: &Value) {
        let Some(slot) = self.as_record().and_then(|record| record.shape.slot(name)) else {
            return;
        };
        let Some(fields) = self.fields_mut() else { return };
        fields[slot] = Value::NIL;
        fields[slot..].rotate_left(1);
        // SAFETY: the record is unique now. The value that it loses is nil.
        let head = unsafe { &mut *self.pointer::<Head>() };
        head.len -= 1;
        if Rc::get_mut(&mut head.shape).is_none() {
            head.shape = head.shape.with_names(head.shape.names.iter().cloned());
        }
        Rc::get_mut(&mut head.shape).into_iter().for_each(|shape| shape.remove(slot));
    }
}
