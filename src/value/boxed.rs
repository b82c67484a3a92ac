//! The rarer heap values, which share one tag.

use std::any::Any;
use std::cell::{RefCell, RefMut};
use std::sync::Arc;

use super::lazy::Lazy;
use super::number::BoxedNumber;
use super::object::ObjectHandle;
use super::{Handle, Outcome, Value, View};

/// Its first byte says which it is, so that machine code can check.
#[repr(u8)]
pub enum Boxed {
    Ok(Value),
    Err(Value),
    Variant(Variant),
    Closure(Closure),
    Number(BoxedNumber),
    /// A variable that a script's lambda shares with the code around it.
    Shared(RefCell<Value>),
    /// Items that arrive one at a time. Only the head of a loop holds one.
    Stream(RefCell<Stream>),
    Lazy(Box<Lazy>),
    Handle(Handle),
    Object(ObjectHandle),
    /// State that optimised code keeps in a variable of its own, which is never copied or saved.
    Opaque(RefCell<Box<dyn Any>>),
}

/// A value of a tagged union.
pub struct Variant {
    pub tag: Value,
    pub payload: Option<Value>,
}

pub struct Closure {
    /// Which of the program's functions it runs.
    pub function: u32,
    /// What it prints as; lambdas have none.
    pub name: Option<Arc<String>>,
    pub captures: Box<[Value]>,
}

pub type Stream = Box<dyn Iterator<Item = Outcome>>;

impl Boxed {
    pub(super) fn view(&self) -> View<'_> {
        match self {
            Boxed::Ok(value) => View::Ok(value),
            Boxed::Err(value) => View::Err(value),
            Boxed::Variant(variant) => View::Variant(variant),
            Boxed::Closure(closure) => View::Function(closure),
            Boxed::Number(number) => View::Number(number.nearest()),
            Boxed::Handle(handle) => View::Handle(handle),
            Boxed::Lazy(lazy) => lazy.rest().view(),
            Boxed::Shared(_) | Boxed::Stream(_) | Boxed::Object(_) | Boxed::Opaque(_) => View::Nil,
        }
    }
}

impl Value {
    #[inline(always)]
    pub(super) fn as_boxed(&self) -> Option<&Boxed> {
        self.object()
    }

    #[inline]
    pub fn ok(value: impl Into<Value>) -> Value {
        Value::allocate(Boxed::Ok(value.into()))
    }

    #[inline]
    pub fn err(value: impl Into<Value>) -> Value {
        Value::allocate(Boxed::Err(value.into()))
    }

    pub fn shared(value: Value) -> Value {
        Value::allocate(Boxed::Shared(RefCell::new(value)))
    }

    pub fn stream(items: impl Iterator<Item = Outcome> + 'static) -> Value {
        Value::allocate(Boxed::Stream(RefCell::new(Box::new(items))))
    }

    pub fn opaque(state: impl Any) -> Value {
        Value::allocate(Boxed::Opaque(RefCell::new(Box::new(state))))
    }

    #[inline(always)]
    pub fn as_opaque<T: Any>(&self) -> Option<RefMut<'_, T>> {
        let Boxed::Opaque(state) = self.as_boxed()? else { return None };
        RefMut::filter_map(state.borrow_mut(), |state| state.downcast_mut()).ok()
    }

    #[inline(always)]
    pub fn as_result(&self) -> Option<Result<&Value, &Value>> {
        match self.as_boxed()? {
            Boxed::Ok(value) => Some(Ok(value)),
            Boxed::Err(value) => Some(Err(value)),
            _ => None,
        }
    }

    #[inline(always)]
    pub fn as_variant(&self) -> Option<&Variant> {
        match self.as_boxed()? {
            Boxed::Variant(variant) => Some(variant),
            _ => None,
        }
    }

    #[inline(always)]
    pub fn as_closure(&self) -> Option<&Closure> {
        match self.as_boxed()? {
            Boxed::Closure(closure) => Some(closure),
            _ => None,
        }
    }

    /// What a closure has captured. Anything else has nothing.
    #[inline(always)]
    pub fn captures(&self) -> &[Value] {
        self.as_closure().map_or(&[], |closure| &closure.captures)
    }

    #[inline(always)]
    pub fn as_shared(&self) -> Option<&RefCell<Value>> {
        match self.as_boxed()? {
            Boxed::Shared(variable) => Some(variable),
            _ => None,
        }
    }

    pub fn as_stream(&self) -> Option<&RefCell<Stream>> {
        match self.as_boxed()? {
            Boxed::Stream(stream) => Some(stream),
            _ => None,
        }
    }
}

impl From<Variant> for Value {
    fn from(variant: Variant) -> Self {
        Value::allocate(Boxed::Variant(variant))
    }
}

impl From<Closure> for Value {
    fn from(closure: Closure) -> Self {
        Value::allocate(Boxed::Closure(closure))
    }
}

/// A Rust result as an ilo Result, whose Err is the error's text.
impl<T: Into<Value>, E: std::fmt::Display> From<Result<T, E>> for Value {
    fn from(result: Result<T, E>) -> Self {
        result.map_or_else(|error| Value::err(error.to_string()), Value::ok)
    }
}
