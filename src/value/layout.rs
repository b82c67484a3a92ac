//! The layout of values as numbers, for machine code that reads and updates them itself.

use std::mem::offset_of;

use super::list::List;
use super::record::Head;
use super::text::LongText;
use super::{Boxed, Counted, Shape, ShapeKind, Value};

/// Bits below this are a number.
pub const FIRST_NON_NUMBER: u64 = super::IMMEDIATE;
/// Bits from this on are a tag and a pointer to a count.
pub const FIRST_HEAP: u64 = super::LONG_TEXT;
pub const POINTER_MASK: u64 = super::PAYLOAD;

pub const SHORT_TEXT: u64 = super::SHORT_TEXT;
pub const LONG_TEXT: u64 = super::LONG_TEXT;
pub const LIST: u64 = super::LIST;
pub const RECORD: u64 = super::RECORD;
pub const BOXED: u64 = super::BOXED;

pub const BOXED_TAG: usize = offset_of!(Counted<Boxed>, object);
pub const SHARED: u8 = super::boxed::SHARED;
pub const LIST_START: usize = offset_of!(Counted<List>, object.start);
pub const LIST_LEN: usize = offset_of!(Counted<List>, object.len);
pub const LIST_ROOM: usize = offset_of!(Counted<List>, object.room);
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
    // SAFETY: an `Rc` of a sized type is one pointer.
    let held: usize = unsafe { std::mem::transmute_copy(&shape) };
    (&raw const shape.id).addr() - held
}

/// Where a shared variable's value is in its object.
pub fn shared_value() -> usize {
    let variable = Value::shared(Value::NIL);
    variable.as_shared().map_or(0, |cell| cell.as_ptr().addr() - variable.pointer::<u8>().addr())
}

/// Frees an object whose count is one.
///
/// # Safety
/// `bits` must be the last reference to a heap object.
pub unsafe extern "C" fn destroy(bits: u64) {
    // SAFETY: the caller's promise.
    unsafe { super::destroy(bits) }
}
