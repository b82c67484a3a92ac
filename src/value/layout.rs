//! The layout of values as numbers, for machine code that reads and updates them itself.

use std::mem::offset_of;
use std::rc::Rc;
use std::sync::LazyLock;

use super::list::List;
use super::record::Head;
use super::text::LongText;
use super::{Boxed, Closure, Counted, Map, Shape, ShapeKind, Value, Variant};

/// Bits below this are a number.
pub const FIRST_NON_NUMBER: u64 = super::IMMEDIATE;
/// Bits from this on are a tag and a pointer to a count.
pub const FIRST_HEAP: u64 = super::LONG_TEXT;
pub const POINTER_MASK: u64 = super::PAYLOAD;

pub const NIL: u64 = super::IMMEDIATE;
pub const SHORT_TEXT: u64 = super::SHORT_TEXT;
pub const LONG_TEXT: u64 = super::LONG_TEXT;
pub const LIST: u64 = super::LIST;
pub const RECORD: u64 = super::RECORD;
pub const MAP: u64 = super::MAP;
pub const BOXED: u64 = super::BOXED;

pub const BOXED_TAG: usize = offset_of!(Counted<Boxed>, object);
pub const LIST_START: usize = offset_of!(Counted<List>, object.start);
pub const LIST_LEN: usize = offset_of!(Counted<List>, object.len);
pub const LIST_ROOM: usize = offset_of!(Counted<List>, object.room);
pub const LIST_OWNER: usize = offset_of!(Counted<List>, object.owner);
pub const MAP_LEN: usize = offset_of!(Counted<Map>, object.len);
pub const MAP_STRIDE: usize = super::map::STRIDE;
pub const TEXT_BYTES: usize = offset_of!(LongText, bytes);
pub const TEXT_LEN: usize = offset_of!(LongText, len);
pub const TEXT_IS_ASCII: usize = offset_of!(LongText, ascii);
pub const RECORD_SHAPE: usize = offset_of!(Head, shape);
pub const RECORD_VALUES: usize = size_of::<Head>();

pub fn bits(value: &Value) -> u64 {
    value.0
}

/// Where a shape's id is, from the pointer that a record holds. `Rc` does not say, so this looks.
pub fn shape_id() -> usize {
    let shape = Shape::new(ShapeKind::Anonymous, []);
    (&raw const shape.id).addr() - shape_address(&shape)
}

/// The pointer that a record of the shape holds.
pub fn shape_address(shape: &Rc<Shape>) -> usize {
    // SAFETY: an `Rc` of a sized type is one pointer.
    unsafe { std::mem::transmute_copy(shape) }
}

/// What tells the kinds of boxed object apart, and where their parts are. Rust does not say, so this looks.
pub struct Boxes {
    pub ok: u8,
    pub err: u8,
    pub variant: u8,
    pub closure: u8,
    pub shared: u8,
    /// What an Ok or an Err holds.
    pub inner: usize,
    pub variant_tag: usize,
    pub payload: usize,
    /// The byte that says whether a variant has a payload, and what it is if so.
    pub payload_mark: (usize, u8),
    pub function: usize,
    pub captures: usize,
    pub capture_count: usize,
    pub shared_value: usize,
}

impl Boxes {
    pub fn get() -> &'static Boxes {
        static BOXES: LazyLock<Boxes> =
            LazyLock::new(|| Boxes::find().expect("each is of its kind"));
        &BOXES
    }

    fn find() -> Option<Boxes> {
        let variant = Value::from(Variant { tag: Value::NIL, payload: Some(Value::NIL) });
        let closure =
            Value::from(Closure { function: 0, name: None, captures: [Value::NIL].into() });
        let (ok, shared) = (Value::ok(Value::NIL), Value::shared(Value::NIL));
        // SAFETY: each is boxed. The first byte of a `Boxed` is its kind, and the word of an `Option`
        // that is not its value starts with its discriminant.
        let byte = |value: &Value, offset| unsafe { value.pointer::<u8>().add(offset).read() };
        let kind = |value: &Value| byte(value, BOXED_TAG);
        let captures = &closure.as_closure()?.captures;
        let option = &variant.as_variant()?.payload;
        let (first, payload) = (place(&variant, option), place(&variant, option.as_ref()?));
        let mark = if first == payload { first + size_of::<Value>() } else { first };
        Some(Boxes {
            ok: kind(&ok),
            err: kind(&Value::err(Value::NIL)),
            variant: kind(&variant),
            closure: kind(&closure),
            shared: kind(&shared),
            inner: place(&ok, ok.as_result()?.ok()?),
            variant_tag: place(&variant, &variant.as_variant()?.tag),
            payload,
            payload_mark: (mark, byte(&variant, mark)),
            function: place(&closure, &closure.as_closure()?.function),
            captures: word(&closure, captures, captures.as_ptr().addr())?,
            capture_count: word(&closure, captures, captures.len())?,
            shared_value: place(&shared, shared.as_shared()?.as_ptr()),
        })
    }
}

/// The same of a map's object. An entry is a key and then its value.
pub struct Maps {
    pub entries: usize,
    pub slots: usize,
    pub slot_count: usize,
}

impl Maps {
    pub fn get() -> &'static Maps {
        static MAPS: LazyLock<Maps> = LazyLock::new(|| Maps::find().expect("it is a map"));
        &MAPS
    }

    fn find() -> Option<Maps> {
        let map = Value::from(Map::from_iter([(Value::TRUE, Value::NIL)]));
        let Map { entries, slots, .. } = map.as_map()?;
        Some(Maps {
            entries: word(&map, entries, entries.as_ptr().addr())?,
            slots: word(&map, slots, slots.as_ptr().addr())?,
            slot_count: word(&map, slots, slots.len())?,
        })
    }
}

/// Where a part of a value's object is in it.
fn place<T>(value: &Value, part: *const T) -> usize {
    part.addr() - value.pointer::<u8>().addr()
}

/// The same for the word that is `wanted`, in a part that is a vector or a boxed slice.
fn word<T>(value: &Value, part: &T, wanted: usize) -> Option<usize> {
    let words = std::ptr::from_ref(part).cast::<usize>();
    // SAFETY: such a part is all words.
    let words = unsafe { std::slice::from_raw_parts(words, size_of::<T>() / size_of::<usize>()) };
    words.iter().find(|word| **word == wanted).map(|word| place(value, word))
}

/// Frees an object whose count is one.
///
/// # Safety
/// `bits` must be the last reference to a heap object.
pub unsafe extern "C" fn destroy(bits: u64) {
    // SAFETY: the caller's promise.
    unsafe { super::destroy(bits) }
}
