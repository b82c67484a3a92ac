//! Bytes to text: the one place that knows about encodings and line ends.
//!
//! A byte-order mark is obeyed and dropped. Apart from UTF-16, a line is UTF-8 if it mostly is, and
//! the rest is Windows-1252. Judging each line alone means that a stream reads as the whole file would.

use std::borrow::Cow;
use std::io::{self, Read};

use encoding_rs::{Decoder, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use memchr::{memchr2, memrchr2};

use super::Blocks;
use crate::formats::bytes::{CHUNK_BYTES, check_length};
use crate::formats::packing::Unpacker;
use crate::runtime::checkpoint;

const MARKS: [&[u8]; 3] = [b"\xEF\xBB\xBF", b"\xFF\xFE", b"\xFE\xFF"];

/// Bytes that it takes to know UTF-16 without a mark.
const UNMARKED_BYTES: usize = 8;

/// The text of a data or source file.
pub fn decode(bytes: impl Into<Vec<u8>>) -> String {
    decode_labelled(bytes.into(), None)
}

/// As [`decode`], for bytes that may come with the name of their encoding.
pub fn decode_labelled(mut bytes: Vec<u8>, label: Option<&str>) -> String {
    let labelled = || Some((Encoding::for_label_no_replacement(label?.as_bytes())?, 0));
    let (encoding, mark) =
        Encoding::for_bom(&bytes).or_else(labelled).unwrap_or_else(|| encoding_of(&bytes));
    if encoding != UTF_8 {
        return encoding.decode_without_bom_handling(&bytes[mark..]).0.into_owned();
    }
    bytes.drain(..mark);
    decode_lines(bytes)
}

/// The encoding that a file's start shows, and the length of its mark.
pub(super) fn encoding_of(start: &[u8]) -> (&'static Encoding, usize) {
    let unmarked = || start.get(..UNMARKED_BYTES).and_then(unmarked_utf16).unwrap_or(UTF_8);
    Encoding::for_bom(start).unwrap_or_else(|| (unmarked(), 0))
}

/// The UTF-16 of which these bytes could be Latin letters, every other one being zero.
fn unmarked_utf16(start: &[u8]) -> Option<&'static Encoding> {
    let fits = |zeros| {
        start.iter().enumerate().all(|(at, &byte)| match at % 2 == zeros {
            true => byte == 0,
            false => byte >= b' ' || byte.is_ascii_whitespace(),
        })
    };
    [(UTF_16LE, 1), (UTF_16BE, 0)].into_iter().find(|it| fits(it.1)).map(|it| it.0)
}

pub(super) fn split_lines(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    bytes.split_inclusive(|byte| matches!(byte, b'\n' | b'\r'))
}

/// As [`decode`], for bytes that have no mark and are not UTF-16.
pub fn decode_lines(bytes: Vec<u8>) -> String {
    String::from_utf8(bytes)
        .unwrap_or_else(|error| split_lines(error.as_bytes()).map(decode_line).collect())
}

/// Windows-1252 text may hold valid UTF-8 by chance, so that must be the greater part of the line to
/// count. An accented letter is the least likely to be chance.
pub(super) fn decode_line(line: &[u8]) -> Cow<'_, str> {
    let legacy = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
    let weight = |character: char| match character {
        '\0'..='\x7F' => 0,
        'À'..='ÿ' => 2,
        _ => 1,
    };
    let valid: usize = line.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).map(weight).sum();
    match line.utf8_chunks().map(|chunk| chunk.invalid().len()).sum::<usize>() {
        stray if stray >= valid => legacy(line),
        _ => line
            .utf8_chunks()
            .flat_map(|it| [it.valid().into(), legacy(it.invalid())])
            .collect::<String>()
            .into(),
    }
}

/// The first line of a text, and how many bytes it takes with its LF, CRLF or CR.
#[inline]
pub fn first_line(text: &str) -> (&str, usize) {
    match memchr2(b'\n', b'\r', text.as_bytes()) {
        Some(end) => (&text[..end], end + 1 + usize::from(text[end..].starts_with("\r\n"))),
        None => (text, text.len()),
    }
}

/// The text of a source, which may be compressed.
pub fn blocks(source: impl Read + 'static) -> io::Result<Blocks> {
    let mut reader = TextReader::new(Unpacker::new(source)?);
    Ok(Box::new(std::iter::from_fn(move || match reader.next_block() {
        Ok(block) if block.is_empty() => None,
        block => Some(checkpoint().map(|()| block)),
    })))
}

enum Mode {
    /// Too few bytes have come to tell whether they start with a mark.
    Undecided,
    Bytes,
    Utf16(Box<Decoder>),
}

/// Decodes a source as it arrives.
pub struct TextReader<R> {
    source: R,
    mode: Mode,
    chunk: Vec<u8>,
    /// What has been read, UTF-16 having become UTF-8, but is not yet a whole line.
    pending: Vec<u8>,
    ended: bool,
}

impl<R: Read> TextReader<R> {
    pub fn new(source: R) -> Self {
        let chunk = vec![0; CHUNK_BYTES];
        TextReader { source, mode: Mode::Undecided, chunk, pending: Vec::new(), ended: false }
    }

    /// One or more whole lines, without waiting for any more. It is empty at the end.
    pub fn next_block(&mut self) -> io::Result<String> {
        while !self.ended {
            let searched = self.pending.len().saturating_sub(2 * UNMARKED_BYTES);
            if let Err(error) = self.read_chunk() {
                (self.ended, self.pending) = (true, Vec::new());
                return Err(error);
            }
            if matches!(self.mode, Mode::Undecided) {
                continue;
            }
            // A last CR may be half of a CRLF.
            let fresh = self.pending.get(searched..).unwrap_or_default();
            if let Some(end) = memrchr2(b'\n', b'\r', fresh.strip_suffix(b"\r").unwrap_or(fresh)) {
                let rest = self.pending.split_off(searched + end + 1);
                return Ok(decode_lines(std::mem::replace(&mut self.pending, rest)));
            }
        }
        Ok(decode_lines(std::mem::take(&mut self.pending)))
    }

    fn read_chunk(&mut self) -> io::Result<()> {
        let count = match self.source.read(&mut self.chunk) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => return Ok(()),
            other => other?,
        };
        self.ended = count == 0;
        check_length(self.pending.len() + count)?;
        let chunk = &self.chunk[..count];
        match &mut self.mode {
            Mode::Utf16(decoder) => self.pending.extend(transcode(decoder, chunk, self.ended)),
            Mode::Bytes => self.pending.extend_from_slice(chunk),
            Mode::Undecided => {
                self.pending.extend_from_slice(chunk);
                self.read_mark();
            }
        }
        Ok(())
    }

    fn read_mark(&mut self) {
        let start = self.pending.as_slice();
        // An empty line that someone has typed must not wait for more.
        let may_be_utf16 = start.len() < UNMARKED_BYTES
            && !matches!(start, b"\n" | b"\r")
            && unmarked_utf16(start).is_some();
        let may_be_mark =
            MARKS.iter().any(|mark| mark.len() > start.len() && mark.starts_with(start));
        if (may_be_utf16 || may_be_mark) && !self.ended {
            return;
        }
        let (encoding, mark) = encoding_of(start);
        self.pending.drain(..mark);
        self.mode = Mode::Bytes;
        if encoding != UTF_8 {
            let mut decoder = encoding.new_decoder_without_bom_handling();
            self.pending = transcode(&mut decoder, &self.pending, self.ended);
            self.mode = Mode::Utf16(Box::new(decoder));
        }
    }
}

fn transcode(decoder: &mut Decoder, bytes: &[u8], is_last: bool) -> Vec<u8> {
    let mut text = String::with_capacity(decoder.max_utf8_buffer_length(bytes.len()).unwrap_or(0));
    // With that much room it takes every byte.
    let _ = decoder.decode_to_string(bytes, &mut text, is_last);
    text.into_bytes()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Gives its bytes a few at a time, as a pipe may.
    struct Trickle<'a>(&'a [u8], usize);

    impl Read for Trickle<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            self.0.read(&mut buffer[..self.1])
        }
    }

    #[test]
    fn a_stream_reads_as_the_whole_does_wherever_it_is_cut() {
        let text = "año €\r\n\r\nb\rc\nfin";
        let utf16 = |order: fn(u16) -> [u8; 2]| -> Vec<u8> {
            format!("\u{FEFF}{text}").encode_utf16().flat_map(order).collect()
        };
        let files = [
            text.as_bytes().to_vec(),
            format!("\u{FEFF}{text}").into_bytes(),
            utf16(u16::to_le_bytes),
            utf16(u16::to_be_bytes),
            utf16(u16::to_le_bytes)[2..].to_vec(),
            utf16(u16::to_be_bytes)[2..].to_vec(),
            WINDOWS_1252.encode(text).0.into_owned(),
        ];
        for bytes in files {
            assert_eq!(decode(bytes.as_slice()), text);
            for step in 1..=bytes.len() {
                let mut reader = TextReader::new(Trickle(&bytes, step));
                let next = || Some(reader.next_block().unwrap()).filter(|block| !block.is_empty());
                let blocks: Vec<String> = std::iter::from_fn(next).collect();
                assert_eq!(blocks.concat(), text);
                for pair in blocks.windows(2) {
                    assert!(pair[0].ends_with(['\n', '\r']) && !pair[1].starts_with('\n'));
                }
            }
        }
    }

    #[test]
    fn a_legacy_line_does_not_spoil_the_others() {
        assert_eq!(decode(*b"caf\xC3\xA9\ncaf\xE9\n"), "café\ncafé\n");
    }

    #[test]
    fn a_stray_byte_does_not_spoil_its_line() {
        assert_eq!(decode(*b"Z\xC3\xBCrich\xA0x"), "Zürich\u{A0}x");
        assert_eq!(decode(*b"\x84gro\xDF\x93"), "„groß“");
    }
}
