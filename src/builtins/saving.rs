//! What builtins know of the checkpoints of a run that has them.

use std::cell::Cell;

#[derive(Default)]
pub struct Saving {
    pub request: Cell<Request>,
}

/// When the VM is to stop for a checkpoint, whether or not one is due.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Request {
    #[default]
    None,
    /// Just before the next builtin.
    Next,
    /// Just before the one after that.
    AfterNext,
}

impl Saving {
    /// Whether to stop before the builtin that the VM has reached.
    #[inline]
    pub fn stops_here(&self) -> bool {
        let request = self.request.get();
        if request == Request::AfterNext {
            self.request.set(Request::Next);
        }
        request == Request::Next
    }
}
