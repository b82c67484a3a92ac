//! Standard input as text.

use std::io::{self, Read};

use crate::formats::bytes::check_length;
use crate::formats::packing::Unpacker;
use crate::formats::text::{TextReader, first_line};

/// Standard input, which keeps the lines that one reader leaves for the next.
pub struct Stdin<R: Read> {
    reader: TextReader<Unpacker<R>>,
    block: String,
    used: usize,
}

impl<R: Read> Stdin<R> {
    pub fn new(source: R) -> io::Result<Self> {
        Ok(Stdin { reader: TextReader::new(Unpacker::new(source)?), block: String::new(), used: 0 })
    }

    pub fn line(&mut self) -> io::Result<String> {
        if self.used == self.block.len() {
            (self.block, self.used) = (self.reader.next_block()?, 0);
        }
        let start = self.used;
        self.used += first_line(&self.block[start..]).1;
        Ok(self.block[start..self.used].to_owned())
    }

    pub fn rest(&mut self) -> io::Result<String> {
        let mut text = self.block.split_off(self.used);
        loop {
            let block = self.reader.next_block()?;
            if block.is_empty() {
                return Ok(text);
            }
            check_length(text.len() + block.len())?;
            text += &block;
        }
    }
}
