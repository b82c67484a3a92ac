//! The body of a response as it arrives. A thread reads it, so that a wait for it can be interrupted.

use std::io::{self, ErrorKind, Read};
use std::iter;
use std::sync::{Arc, Weak, mpsc};

use ureq::{Body, BodyReader};

use super::http::plainly;
use super::output::Printer;
use super::waiting::{in_background, receive};
use super::{Blocks, Interrupt};
use crate::formats::text::TextReader;

pub(super) fn blocks(
    body: Body,
    printer: Arc<Printer>,
    interrupt: Interrupt,
) -> io::Result<Blocks> {
    let (sender, blocks) = mpsc::sync_channel(1);
    let is_wanted = Arc::new(());
    let source = Unhurried { body: body.into_reader(), is_wanted: Arc::downgrade(&is_wanted) };
    in_background(move || {
        let mut reader = TextReader::new(source);
        // The last block is empty, or a failure.
        let mut goes_on = true;
        while goes_on {
            let block = reader.next_block();
            goes_on =
                block.as_ref().is_ok_and(|block| !block.is_empty()) & sender.send(block).is_ok();
        }
    })?;
    let next = move || {
        let _held_while_this_lives = &is_wanted;
        printer.flush()?;
        let block = receive(&blocks, &interrupt).flatten();
        interrupt.poll().map(|()| block)
    };
    Ok(Box::new(
        iter::repeat_with(next).take_while(|it| !matches!(it, Ok(Ok(block)) if block.is_empty())),
    ))
}

/// A body that may be silent for as long as anything waits for it.
struct Unhurried {
    body: BodyReader<'static>,
    is_wanted: Weak<()>,
}

impl Read for Unhurried {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.is_wanted.strong_count() > 0 {
            match self.body.read(buffer).map_err(|error| plainly(error.into())) {
                Err(error) if error.kind() == ErrorKind::TimedOut => {}
                read => return read,
            }
        }
        Ok(0)
    }
}
