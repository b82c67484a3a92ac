//! Tasks and channels as values. A handle only names one, and its run's scheduler has the rest, so a
//! channel that holds itself is no cycle of values.

use std::cell::RefCell;
use std::fmt::{self, Display, Formatter};
use std::rc::{Rc, Weak};

use serde::{Deserialize, Serialize};

use super::{Boxed, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum HandleKind {
    Task,
    Channel,
}

impl HandleKind {
    /// As a message names it.
    pub fn name(self) -> &'static str {
        match self {
            HandleKind::Task => "a task",
            HandleKind::Channel => "a channel",
        }
    }

    /// As `kind` gives it.
    pub fn word(self) -> &'static str {
        match self {
            HandleKind::Task => "task",
            HandleKind::Channel => "chan",
        }
    }
}

/// There is one for each task or channel, and it tells its issuer when the program lets go of it.
pub struct Handle {
    pub kind: HandleKind,
    pub number: u64,
    issuer: Weak<Released>,
}

type Released = RefCell<Vec<(HandleKind, u64)>>;

/// The maker of one run's handles.
#[derive(Clone, Default)]
pub struct Issuer(Rc<Released>);

impl Issuer {
    pub fn issue(&self, kind: HandleKind, number: u64) -> Value {
        Value::allocate(Boxed::Handle(Handle { kind, number, issuer: Rc::downgrade(&self.0) }))
    }

    pub fn has_issued(&self, handle: &Handle) -> bool {
        std::ptr::eq(&*self.0, handle.issuer.as_ptr())
    }

    pub fn released(&self) -> Vec<(HandleKind, u64)> {
        self.0.borrow().clone()
    }

    /// One of the handles that no value holds any more.
    pub fn take_released(&self) -> Option<(HandleKind, u64)> {
        self.0.borrow_mut().pop()
    }
}

impl Handle {
    /// One that names nothing, as any does once its run has ended.
    pub fn stale(kind: HandleKind, number: u64) -> Value {
        Value::allocate(Boxed::Handle(Handle { kind, number, issuer: Weak::new() }))
    }

    pub fn is_stale(&self) -> bool {
        self.issuer.strong_count() == 0
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        if let Some(released) = self.issuer.upgrade() {
            released.borrow_mut().push((self.kind, self.number));
        }
    }
}

impl Display for Handle {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        write!(f, "<{}:{}>", self.kind.word(), self.number)
    }
}

impl Value {
    #[inline]
    pub fn as_handle(&self) -> Option<&Handle> {
        match self.as_boxed()? {
            Boxed::Handle(handle) => Some(handle),
            _ => None,
        }
    }
}
