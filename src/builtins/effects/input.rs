//! Text on its way in, from a file, standard input or memory, a block or a line at a time.

use std::iter;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use super::failure::{Attempt, Failure};
use crate::builtins::Context;
use crate::diagnostic::Code;
use crate::host::{Amount, Blocks, FileKind, Host, first_line};
use crate::runtime::{Fault, check_size, checkpoint};
use crate::value::{Outcome, Value};

/// The path that means standard input or output to the script library.
pub const STANDARD_STREAM: &str = "-";

/// Large enough that the work done once for each block does not count.
pub const BLOCK_BYTES: usize = 256 << 10;

/// Values that are made as they are asked for.
pub type Items = Box<dyn Iterator<Item = Attempt>>;

pub enum Input {
    File(Arc<dyn Host>, PathBuf),
    Stdin(Arc<dyn Host>),
    Text(Rc<String>),
}

/// All of a file, or of standard input.
pub fn read_all(context: &Context, path: &str) -> Attempt<String> {
    Ok(match path {
        STANDARD_STREAM => context.host.read_stdin(Amount::Rest)??,
        _ => context.host.read_text(Path::new(path))??,
    })
}

impl From<String> for Input {
    fn from(text: String) -> Self {
        Input::Text(Rc::new(text))
    }
}

impl Input {
    /// A file or standard input, of which nothing is read until it is needed.
    pub fn streamed(context: &Context, path: &str) -> Self {
        match path {
            STANDARD_STREAM => Input::Stdin(context.host.clone()),
            _ => Input::file(context, path),
        }
    }

    /// The same, for a reader that will take all of it.
    pub fn whole(context: &Context, path: &str) -> Attempt<Self> {
        match path {
            STANDARD_STREAM => read_all(context, path).map(Input::from),
            _ => Ok(Input::file(context, path)),
        }
    }

    pub fn file(context: &Context, path: &str) -> Self {
        Input::File(context.host.clone(), path.into())
    }

    pub fn blocks(&self) -> Attempt<Blocks> {
        Ok(match self {
            Input::File(host, path) => host.read_blocks(path)??,
            Input::Stdin(host) => stdin_blocks(host.clone()),
            Input::Text(text) => text_blocks(text.clone()),
        })
    }

    pub fn lines(&self) -> Attempt<Lines> {
        self.blocks().map(Lines::new)
    }

    /// Whether [`Input::blocks`] starts from the beginning each time.
    pub fn is_repeatable(&self) -> Attempt<bool> {
        Ok(match self {
            Input::File(host, path) => host.metadata(path)??.kind == FileKind::Regular,
            Input::Stdin(_) => false,
            Input::Text(_) => true,
        })
    }
}

/// One line to a block, so that a loop which stops early leaves the rest unread.
fn stdin_blocks(host: Arc<dyn Host>) -> Blocks {
    let lines = iter::repeat_with(move || host.read_stdin(Amount::Line));
    Box::new(lines.take_while(|line| !matches!(line, Ok(Ok(line)) if line.is_empty())))
}

fn text_blocks(text: Rc<String>) -> Blocks {
    let mut start = 0;
    Box::new(iter::from_fn(move || {
        let rest = &text[start..];
        let cut = rest.floor_char_boundary(BLOCK_BYTES);
        let block = &rest[..cut + first_line(&rest[cut..]).1];
        start += block.len();
        (!block.is_empty()).then(|| checkpoint().map(|()| Ok(block.to_owned())))
    }))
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
    number: usize,
}

impl Lines {
    pub fn new(blocks: Blocks) -> Self {
        Lines { blocks, block: String::new(), used: 0, number: 0 }
    }

    /// The next line, without its end, and its number from 1.
    fn next(&mut self) -> Attempt<Option<(usize, &str)>> {
        while self.used == self.block.len() {
            let Some(block) = self.blocks.next() else { return Ok(None) };
            (self.block, self.used) = (block??, 0);
        }
        let (line, length) = first_line(&self.block[self.used..]);
        self.used += length;
        self.number += 1;
        Ok(Some((self.number, line)))
    }

    pub fn texts(self) -> Items {
        self.filter_map(|_, line| Some(Ok(line.into())))
    }

    /// What `read` makes of each line and its number.
    pub fn filter_map(mut self, read: impl Fn(usize, &str) -> Option<Attempt> + 'static) -> Items {
        Box::new(iter::from_fn(move || {
            loop {
                let item = self.next().transpose()?.map(|(number, line)| read(number, line));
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

/// For the head of a loop. By the time an item fails it is too late for an Err, so that is a fault.
pub fn into_stream(context: &Context, items: Items, path: &str) -> Attempt {
    // A checkpoint can hold a list, but not a stream.
    if context.host.is_recorded() {
        return into_list(items);
    }
    let path = path.to_owned();
    Ok(Value::stream(items.map(move |item| -> Outcome {
        item.map_err(|failure| match failure.about(&path) {
            Failure::Fault(fault) => fault,
            Failure::Err(cause) => Fault::new(Code::R014, cause),
        })
    })))
}
