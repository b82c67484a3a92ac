//! Text on its way in, a block or a line at a time.

mod ahead;
mod binary;
mod decode;
mod encode;

use std::rc::Rc;
use std::{io, iter};

pub use ahead::{Ahead, Scan};
pub use binary::{describe_binary, refuse_binary};
pub use decode::{TextReader, blocks, decode, decode_labelled, decode_lines, first_line};
pub use encode::encode_like;

use super::Attempt;
use crate::runtime::{check_size, checkpoint};
use crate::value::{Outcome, Value};

/// Large enough that the work done once for each block does not count.
pub const BLOCK_BYTES: usize = 256 << 10;

/// Ctrl-Z, with which old programs end a file.
pub const END_OF_FILE: char = '\x1A';

/// Decoded text that arrives in pieces, each a run of whole lines.
pub type Blocks = Box<dyn Iterator<Item = Outcome<io::Result<String>>>>;

/// Values that are made as they are asked for.
pub type Items = Box<dyn Iterator<Item = Attempt>>;

/// Where text comes from.
pub trait Source {
    fn blocks(&self) -> Attempt<Blocks>;

    /// Whether [`Source::blocks`] starts from the beginning each time.
    fn is_repeatable(&self) -> Attempt<bool>;

    fn lines(&self) -> Attempt<Lines> {
        self.blocks().map(Lines::new)
    }
}

/// Text that is all in memory.
pub struct Held(Rc<String>);

impl From<String> for Held {
    fn from(text: String) -> Self {
        Held(Rc::new(text))
    }
}

impl Source for Held {
    fn blocks(&self) -> Attempt<Blocks> {
        let (text, mut start) = (self.0.clone(), 0);
        Ok(Box::new(iter::from_fn(move || {
            let rest = &text[start..];
            let cut = rest.floor_char_boundary(BLOCK_BYTES);
            let block = &rest[..cut + first_line(&rest[cut..]).1];
            start += block.len();
            (!block.is_empty()).then(|| checkpoint().map(|()| Ok(block.to_owned())))
        })))
    }

    fn is_repeatable(&self) -> Attempt<bool> {
        Ok(true)
    }
}

pub fn join(blocks: Blocks) -> Attempt<String> {
    let mut text = String::new();
    for block in blocks {
        let block = block??;
        check_size(text.len() + block.len(), 1)?;
        text += &block;
    }
    Ok(text)
}

pub struct Lines {
    blocks: Blocks,
    block: String,
    used: usize,
    /// Bytes in the blocks before this one.
    before: usize,
    number: usize,
}

pub struct Line<'a> {
    /// Without its end.
    pub text: &'a str,
    /// From 1.
    pub number: usize,
    pub offset: usize,
}

impl Lines {
    pub fn new(blocks: Blocks) -> Self {
        Lines { blocks, block: String::new(), used: 0, before: 0, number: 0 }
    }

    /// For blocks that come after this many lines.
    pub fn after(lines: usize, blocks: Blocks) -> Self {
        Lines { number: lines, ..Lines::new(blocks) }
    }

    #[inline]
    pub(super) fn next(&mut self) -> Attempt<Option<Line<'_>>> {
        while self.used == self.block.len() {
            let Some(block) = self.blocks.next() else { return Ok(None) };
            self.before += self.used;
            (self.block, self.used) = (block??, 0);
        }
        let (text, length) = first_line(&self.block[self.used..]);
        let offset = self.before + self.used;
        self.used += length;
        self.number += 1;
        Ok(Some(Line { text, number: self.number, offset }))
    }

    pub fn texts(self) -> Items {
        self.filter_map(|_, line| Some(Ok(line.into())))
    }

    /// What `read` makes of each line and its number.
    pub fn filter_map(mut self, read: impl Fn(usize, &str) -> Option<Attempt> + 'static) -> Items {
        Box::new(iter::from_fn(move || {
            loop {
                let item = self.next().transpose()?.map(|line| read(line.number, line.text));
                if let Some(item) = item.unwrap_or_else(|failure| Some(Err(failure))) {
                    return Some(item);
                }
            }
        }))
    }
}

pub fn into_list(items: Items) -> Attempt {
    let mut list = Vec::new();
    for item in items {
        if list.len() == list.capacity() {
            check_size(list.len() + 1, size_of::<Value>())?;
        }
        checkpoint()?;
        list.push(item?);
    }
    Ok(list.into())
}

/// The values that `add` makes, some at a call, for as long as it says that it may have more.
pub fn in_batches(mut add: impl FnMut(&mut Vec<Value>) -> Attempt<bool> + 'static) -> Items {
    let (mut batch, mut given) = (Vec::<Value>::new(), 0);
    Box::new(iter::from_fn(move || {
        while given == batch.len() {
            batch.clear();
            given = 0;
            match add(&mut batch) {
                Ok(true) => {}
                Ok(false) => return None,
                Err(failure) => return Some(Err(failure)),
            }
        }
        given += 1;
        Some(Ok(batch[given - 1].take()))
    }))
}
