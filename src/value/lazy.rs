//! A list whose items are still arriving. A loop takes them one at a time and keeps none; anything
//! else that looks at it waits for the rest, and from then on it is that list.

use std::cell::{OnceCell, RefCell};

use super::boxed::{Boxed, Stream};
use super::{Outcome, Value, check_size};
use crate::diagnostic::Cause;
use crate::runtime::Interrupt;

pub struct Lazy {
    unread: RefCell<Stream>,
    rest: OnceCell<Value>,
    /// Looking at a value cannot fail, so a failure to read the rest stops the run through this.
    interrupt: Interrupt,
}

impl Lazy {
    #[cold]
    pub(super) fn rest(&self) -> &Value {
        self.rest.get_or_init(|| {
            let mut items = Vec::new();
            let read = self.unread.borrow_mut().try_for_each(|item| {
                check_size(items.len() + 1, size_of::<Value>())?;
                item.map(|item| items.push(item))
            });
            if let Err(fault) = read {
                self.interrupt.raise(*fault.because(Cause::Spoiled).0);
            }
            items.into()
        })
    }
}

impl Value {
    pub fn lazy(items: impl Iterator<Item = Outcome> + 'static, interrupt: Interrupt) -> Value {
        let unread: Stream = Box::new(items.fuse());
        let lazy = Lazy { unread: unread.into(), rest: OnceCell::new(), interrupt };
        Value::allocate(Boxed::Lazy(Box::new(lazy)))
    }

    #[inline(always)]
    fn as_lazy(&self) -> Option<&Lazy> {
        match self.as_boxed()? {
            Boxed::Lazy(lazy) => Some(lazy),
            _ => None,
        }
    }

    /// The list that a lazy one becomes.
    #[inline(always)]
    pub(super) fn forced(&self) -> Option<&Value> {
        self.as_lazy().map(Lazy::rest)
    }

    /// Whether it is a lazy list that has not been read to its end.
    pub fn is_arriving(&self) -> bool {
        self.as_lazy().is_some_and(|lazy| lazy.rest.get().is_none())
    }

    /// What is left of such a list, an item at a time, even if something reads to its end meanwhile.
    pub fn arrivals(&self) -> Option<impl Iterator<Item = Outcome> + use<>> {
        let (list, mut positions) = (self.is_arriving().then(|| self.clone())?, 0_usize..);
        Some(std::iter::from_fn(move || {
            let lazy = list.as_lazy()?;
            match lazy.rest.get() {
                Some(rest) => rest.as_held_list()?.get(positions.next()?).cloned().map(Ok),
                None => lazy.unread.borrow_mut().next(),
            }
        }))
    }

    /// What a loop walks in place of a lazy list: a stream, or the list that it has become.
    pub fn for_loop(self) -> Value {
        self.arrivals().map(Value::stream).or_else(|| self.forced().cloned()).unwrap_or(self)
    }
}
