//! Values: eight bytes each, with reference counts and no collector.
//!
//! A value is the bits of an `f64`. Floats are themselves. Everything else hides in the NaNs that
//! arithmetic never produces: the top sixteen bits are a tag, and the low forty-eight a payload.
//!
//! | tag    | payload                                                                  |
//! |--------|--------------------------------------------------------------------------|
//! | `FFF9` | nil, false, true, or the mark of a variable that has no value yet        |
//! | `FFFA` | text of up to six bytes, padded with `FF`, which UTF-8 never uses        |
//! | `FFFB` | pointer to longer text                                                   |
//! | `FFFC` | pointer to a list                                                        |
//! | `FFFD` | pointer to a record                                                      |
//! | `FFFE` | pointer to a map                                                         |
//! | `FFFF` | pointer to anything else: see `boxed.rs`                                 |
//!
//! So an engine may add two values without looking at them, and look only if the sum is NaN.
//!
//! Each heap object starts with its count. An object with a count of one is updated in place and any
//! other is copied first, so no name ever sees a value change, and no value can come to hold itself.
//! The exception is the shared variable of a script's lambda, which programs never hold as a value.

mod boxed;
pub mod census;
mod compare;
mod copy;
mod cycles;
mod display;
mod handle;
pub mod hash;
#[cfg(feature = "jit")]
pub mod layout;
mod lazy;
mod list;
mod map;
mod number;
mod object;
mod parts;
mod recent;
mod record;
mod text;

use std::cell::{Cell, RefCell};

pub use boxed::{Closure, Stream, Variant};
pub use compare::{Equality, Hashed};
pub use copy::Copier;
pub use cycles::Cycles;
pub use handle::{Handle, HandleKind, Issuer};
pub use map::Map;
pub use parts::Repeats;
pub use recent::RecentTexts;
pub use record::{Record, Shape, ShapeKind, loose_name};
pub use text::{EACH_BYTE, same_bytes};

use boxed::Boxed;
use list::List;

use crate::runtime::{Fault, check_size, checkpoint, is_stopping};

/// What evaluating something gives, unless it stops the program.
pub type Outcome<T = Value> = Result<T, Fault>;

#[cfg(not(all(target_endian = "little", target_pointer_width = "64")))]
compile_error!("ilo's value layout needs a little-endian 64-bit target");

const IMMEDIATE: u64 = 0xFFF9 << 48;
const SHORT_TEXT: u64 = 0xFFFA << 48;
const LONG_TEXT: u64 = 0xFFFB << 48;
const LIST: u64 = 0xFFFC << 48;
const RECORD: u64 = 0xFFFD << 48;
const MAP: u64 = 0xFFFE << 48;
const BOXED: u64 = 0xFFFF << 48;
const PAYLOAD: u64 = (1 << 48) - 1;

/// The largest number that [`Value::as_natural`] gives.
pub const MAX_NATURAL: u64 = 1 << 53;

/// Rounds towards zero. What it gives for NaN or a number out of range is unspecified, which saves the
/// tests that `as` makes.
#[inline(always)]
pub fn truncate(number: f64) -> i64 {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has SSE2.
    return unsafe { std::arch::x86_64::_mm_cvttsd_si64(std::arch::x86_64::_mm_set_sd(number)) };
    #[cfg(not(target_arch = "x86_64"))]
    return number as i64;
}

/// Any ilo value. The marker keeps it on one thread, since its count is not atomic.
#[repr(transparent)]
pub struct Value(u64, std::marker::PhantomData<*const ()>);

/// A value taken apart, for matching.
#[derive(Clone, Copy)]
pub enum View<'a> {
    Nil,
    Bool(bool),
    /// The nearest float. Only [`Value::as_big`] and printing have every digit of a large number.
    Number(f64),
    Text(&'a str),
    List(&'a [Value]),
    Map(&'a Map),
    Record(Record<'a>),
    Ok(&'a Value),
    Err(&'a Value),
    Variant(&'a Variant),
    Function(&'a Closure),
    Handle(&'a Handle),
}

#[repr(C)]
struct Counted<T> {
    count: Cell<usize>,
    object: T,
}

/// A type that values hold as a [`Counted`].
///
/// # Safety
/// No other type may have its tag, and [`free`] must free that tag as this type.
unsafe trait Object {
    const TAG: u64;
}

macro_rules! objects {
    ($($object:ty => $tag:ident),*) => {$(
        // SAFETY: the tags differ, and `free` lists the same pairs.
        unsafe impl Object for $object {
            const TAG: u64 = $tag;
        }
    )*};
}

objects!(List => LIST, Map => MAP, Boxed => BOXED);

impl Value {
    pub const NIL: Value = Value::immediate(0);
    pub const FALSE: Value = Value::immediate(2);
    pub const TRUE: Value = Value::immediate(3);
    /// What a script's variable holds before it is bound. Programs never see it.
    pub const UNSET: Value = Value::immediate(4);

    /// # Safety
    /// The bits must be those of a value, and if it is on the heap, one of its counts must be given up.
    #[inline(always)]
    const unsafe fn from_bits(bits: u64) -> Value {
        Value(bits, std::marker::PhantomData)
    }

    #[inline(always)]
    const fn immediate(payload: u8) -> Value {
        // SAFETY: nothing trusts the payload of this tag.
        unsafe { Value::from_bits(IMMEDIATE | payload as u64) }
    }

    /// The value read as a float: NaN for anything but an unboxed number.
    #[inline(always)]
    pub fn as_float(&self) -> f64 {
        f64::from_bits(self.0)
    }

    /// The number, unless it is NaN.
    #[inline(always)]
    pub fn unless_nan(number: f64) -> Option<Value> {
        // SAFETY: only NaNs have tags.
        (!number.is_nan()).then(|| unsafe { Value::from_bits(number.to_bits()) })
    }

    /// The number, if it is below 2^53 in size, where no whole number is rounded.
    #[inline(always)]
    pub fn if_small(number: f64) -> Option<Value> {
        // SAFETY: it is then no NaN.
        (number.abs() < MAX_NATURAL as f64).then(|| unsafe { Value::from_bits(number.to_bits()) })
    }

    /// The number, unless it is on the heap.
    #[inline(always)]
    pub fn as_unboxed_number(&self) -> Option<f64> {
        (self.0 < IMMEDIATE).then(|| self.as_float())
    }

    /// The number, if it is unboxed, whole, not negative, and small enough for every such number to be exact.
    #[inline(always)]
    pub fn as_natural(&self) -> Option<u64> {
        let whole = truncate(self.as_float());
        ((whole as f64).to_bits() == self.0 && whole as u64 <= MAX_NATURAL).then_some(whole as u64)
    }

    /// Whether the two are the same bits: equality, if either is nil, a bool or short text.
    #[inline(always)]
    pub fn is(&self, other: &Value) -> bool {
        self.0 == other.0
    }

    #[inline(always)]
    pub fn as_bool(&self) -> Option<bool> {
        (self.0 | 1 == IMMEDIATE | 3).then_some(self.0 & 1 == 1)
    }

    #[inline(always)]
    pub fn is_nil(&self) -> bool {
        self.0 == IMMEDIATE
    }

    #[inline(always)]
    pub fn is_unset(&self) -> bool {
        self.0 == IMMEDIATE | 4
    }

    #[inline(always)]
    pub fn is_heap(&self) -> bool {
        self.0 >= LONG_TEXT
    }

    /// False for `false`, nil, `0`, `""` and `[]`.
    #[inline(always)]
    pub fn is_truthy(&self) -> bool {
        match self.as_bool() {
            Some(truth) => truth,
            None => self.has_content(),
        }
    }

    fn has_content(&self) -> bool {
        match self.view() {
            View::Nil => false,
            View::Number(number) => number != 0.0,
            View::Text(text) => !text.is_empty(),
            View::List(items) => !items.is_empty(),
            _ => true,
        }
    }

    /// Moves the value out, leaving nil.
    #[inline(always)]
    pub fn take(&mut self) -> Value {
        std::mem::replace(self, Value::NIL)
    }

    #[inline]
    pub fn view(&self) -> View<'_> {
        if let Some(number) = self.as_unboxed_number() {
            return View::Number(number);
        }
        let view = match self.tag() {
            SHORT_TEXT | LONG_TEXT => self.as_text().map(View::Text),
            LIST => self.as_held_list().map(View::List),
            RECORD => self.as_record().map(View::Record),
            MAP => self.as_map().map(View::Map),
            BOXED => self.as_boxed().map(Boxed::view),
            _ => self.as_bool().map(View::Bool),
        };
        view.unwrap_or(View::Nil)
    }

    /// The value's kind as a message names it: "a number".
    pub fn kind_name(&self) -> &'static str {
        match self.view() {
            View::Nil => "nil",
            View::Bool(_) => "a bool",
            View::Number(_) => "a number",
            View::Text(_) => "text",
            View::List(_) => "a list",
            View::Map(_) => "a map",
            View::Record(_) => "a record",
            View::Ok(_) | View::Err(_) => "a Result",
            View::Variant(_) => "a variant",
            View::Function(_) => "a function",
            View::Handle(handle) => handle.kind.name(),
        }
    }

    #[inline(always)]
    fn tag(&self) -> u64 {
        self.0 & !PAYLOAD
    }

    #[inline(always)]
    fn has_tag(&self, tag: u64) -> bool {
        self.0 >> 48 == tag >> 48
    }

    #[inline(always)]
    fn pointer<T>(&self) -> *mut T {
        std::ptr::with_exposed_provenance_mut((self.0 & PAYLOAD) as usize)
    }

    /// # Safety
    /// The pointer must be to a new object of the kind that the tag says, with a count of one.
    #[inline(always)]
    unsafe fn from_pointer<T>(tag: u64, pointer: *mut T) -> Value {
        census::count(1);
        // SAFETY: the caller's promise.
        unsafe { Value::from_bits(tag | pointer.expose_provenance() as u64) }
    }

    #[inline(always)]
    fn allocate<T: Object>(object: T) -> Value {
        let counted = Box::into_raw(Box::new(Counted { count: Cell::new(1), object }));
        // SAFETY: it is new, and has its type's tag.
        unsafe { Value::from_pointer(T::TAG, counted) }
    }

    #[inline(always)]
    fn object<T: Object>(&self) -> Option<&T> {
        // SAFETY: the tag says what the pointer is to, and `self` keeps it alive.
        self.has_tag(T::TAG).then(|| unsafe { &(*self.pointer::<Counted<T>>()).object })
    }

    /// The object, if no other value holds it.
    #[inline(always)]
    fn unique_object<T: Object>(&mut self) -> Option<&mut T> {
        // SAFETY: as in `object`; with a count of one, `&mut self` is the only way to it.
        (self.has_tag(T::TAG) && self.is_unique())
            .then(|| unsafe { &mut (*self.pointer::<Counted<T>>()).object })
    }

    #[inline(always)]
    fn count(&self) -> Option<&Cell<usize>> {
        // SAFETY: every heap object starts with its count.
        self.is_heap().then(|| unsafe { &*self.pointer::<Cell<usize>>() })
    }

    /// The same for two values only if they are one heap object, or equal and not on the heap.
    pub fn identity(&self) -> u64 {
        self.0
    }

    #[inline(always)]
    pub fn is_unique(&self) -> bool {
        self.count().is_some_and(|count| count.get() == 1)
    }
}

impl Default for Value {
    fn default() -> Self {
        Value::NIL
    }
}

impl From<f64> for Value {
    #[inline(always)]
    fn from(number: f64) -> Self {
        // A NaN with a payload could pass for a pointer.
        // SAFETY: this one has none.
        Value::unless_nan(number).unwrap_or(unsafe { Value::from_bits(f64::NAN.to_bits()) })
    }
}

impl From<usize> for Value {
    #[inline(always)]
    fn from(count: usize) -> Self {
        // SAFETY: no integer is a NaN.
        unsafe { Value::from_bits((count as i64 as f64).to_bits()) }
    }
}

impl From<bool> for Value {
    #[inline(always)]
    fn from(truth: bool) -> Self {
        Value::immediate(2 | u8::from(truth))
    }
}

impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(option: Option<T>) -> Self {
        option.map_or(Value::NIL, Into::into)
    }
}

impl Clone for Value {
    #[inline(always)]
    fn clone(&self) -> Self {
        if let Some(count) = self.count() {
            count.set(count.get() + 1);
        }
        // SAFETY: it has just been counted.
        unsafe { Value::from_bits(self.0) }
    }
}

impl Drop for Value {
    #[inline(always)]
    fn drop(&mut self) {
        if let Some(count) = self.count() {
            match count.get() {
                // SAFETY: this was the last reference.
                1 => unsafe { destroy(self.0) },
                more => count.set(more - 1),
            }
        }
    }
}

/// Objects nested deeper than this wait their turn, so that freeing cannot overflow the stack.
const FREE_DEPTH: usize = 100;

thread_local! {
    static FREEING_DEPTH: Cell<usize> = const { Cell::new(0) };
    static ANY_WAITING: Cell<bool> = const { Cell::new(false) };
    static WAITING: RefCell<Vec<u64>> = const { RefCell::new(Vec::new()) };
}

/// # Safety
/// `bits` must be the last reference to a heap object.
#[inline(never)]
unsafe fn destroy(bits: u64) {
    let depth = FREEING_DEPTH.get();
    if depth == FREE_DEPTH {
        ANY_WAITING.set(true);
        return WAITING.with_borrow_mut(|waiting| waiting.push(bits));
    }
    FREEING_DEPTH.set(depth + 1);
    // SAFETY: the caller's promise.
    unsafe { free(bits) };
    if depth == 0 && ANY_WAITING.get() {
        free_waiting();
    }
    FREEING_DEPTH.set(depth);
}

#[cold]
fn free_waiting() {
    while let Some(bits) = WAITING.with_borrow_mut(Vec::pop) {
        // SAFETY: only last references are put there, each once.
        unsafe { free(bits) };
    }
    ANY_WAITING.set(false);
}

/// # Safety
/// As for [`destroy`].
#[inline(always)]
unsafe fn free(bits: u64) {
    census::count(-1);
    // SAFETY: each tag is freed as it was allocated.
    unsafe {
        let value = std::mem::ManuallyDrop::new(Value::from_bits(bits));
        match value.tag() {
            LONG_TEXT => text::free(value.pointer()),
            RECORD => record::free(value.pointer()),
            LIST => drop(Box::from_raw(value.pointer::<Counted<List>>())),
            MAP => drop(Box::from_raw(value.pointer::<Counted<Map>>())),
            _ => drop(Box::from_raw(value.pointer::<Counted<Boxed>>())),
        }
    }
}

/// Where a list or text is added to.
#[derive(Clone, Copy)]
enum End {
    Front,
    Back,
}

/// Whether a part should share the memory of its whole. Sharing makes `tl` in a recursion cheap, but
/// keeps the whole alive and makes its next update a copy, so small parts are copied.
fn worth_sharing(part: usize, whole: usize) -> bool {
    part >= 64 && (part >= whole / 16 || part >= 4096)
}
