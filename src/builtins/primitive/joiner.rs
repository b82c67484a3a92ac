//! Making one text of many pieces.

use std::cell::Cell;

use crate::value::{Outcome, Value};

/// A larger buffer is not kept for the next text.
const KEPT_BYTES: usize = 4096;

thread_local! {
    static SPARE: Cell<String> = const { Cell::new(String::new()) };
}

/// A text under way. Its first large piece is not copied, but has the others added around it.
pub struct Joiner {
    pub text: String,
    /// With the offset in `text` where it belongs.
    large: Option<(usize, Value)>,
}

impl Joiner {
    pub fn new() -> Joiner {
        Joiner { text: SPARE.take(), large: None }
    }

    /// Adds the value as it prints, and may take it.
    #[inline]
    pub fn add(&mut self, value: &mut Value) -> Outcome<()> {
        if self.large.is_none() && value.is_large_text() {
            self.large = Some((self.text.len(), value.take()));
            return Ok(());
        }
        value.print_to(&mut self.text)
    }

    pub fn finish(mut self) -> Outcome {
        let whole = match self.large {
            Some((offset, large)) => large.surrounded(&self.text[..offset], &self.text[offset..]),
            None => Ok(self.text.as_str().into()),
        };
        if self.text.capacity() <= KEPT_BYTES {
            self.text.clear();
            SPARE.set(self.text);
        }
        whole
    }
}
