//! Source files and positions in them.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

/// A range of bytes. All files of a program share one range of offsets, so a span names its file too.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize,
)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// Of code that no file holds. A fault there is placed at the nearest call that one does.
    pub const NOWHERE: Span = Span { start: u32::MAX, end: u32::MAX };

    pub fn new(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32 }
    }

    /// The smallest span that covers both.
    pub fn to(self, other: Span) -> Self {
        Self { start: self.start.min(other.start), end: self.end.max(other.end) }
    }
}

#[derive(Debug, PartialEq)]
pub struct SourceFile {
    /// `None` for code given on the command line.
    pub path: Option<String>,
    pub text: String,
    /// The offset of the first byte.
    pub base: usize,
    line_starts: OnceLock<Vec<usize>>,
    /// How many characters come before each `STRIDE`th byte, so that long lines stay cheap.
    char_counts: OnceLock<Vec<usize>>,
}

const STRIDE: usize = 256;

fn count_chars(bytes: &[u8]) -> usize {
    bytes.iter().filter(|&&byte| byte & 0xC0 != 0x80).count()
}

impl SourceFile {
    /// The bytes of `text` that a span in this file covers.
    pub fn range(&self, span: Span) -> Range<usize> {
        let local = |offset: u32| {
            self.text.floor_char_boundary((offset as usize).saturating_sub(self.base))
        };
        local(span.start)..local(span.end.max(span.start))
    }

    pub fn slice(&self, span: Span) -> &str {
        &self.text[self.range(span)]
    }

    /// The line and column of a byte of `text`, both from 1. Columns count characters.
    pub fn position(&self, offset: usize) -> (usize, usize) {
        let line = self.line_starts().partition_point(|&start| start <= offset);
        let start = self.line_starts()[line - 1];
        (line, self.chars_before(offset) - self.chars_before(start) + 1)
    }

    /// The bytes of a line, counted from 1, without its newline.
    pub fn line_range(&self, line: usize) -> Range<usize> {
        let starts = self.line_starts();
        starts[line - 1]..starts.get(line).map_or(self.text.len(), |next| next - 1)
    }

    fn line_starts(&self) -> &[usize] {
        self.line_starts.get_or_init(|| {
            let after_newlines = memchr::memchr_iter(b'\n', self.text.as_bytes()).map(|at| at + 1);
            std::iter::once(0).chain(after_newlines).collect()
        })
    }

    fn chars_before(&self, offset: usize) -> usize {
        let bytes = self.text.as_bytes();
        let counts = self.char_counts.get_or_init(|| {
            let totals = bytes.chunks(STRIDE).scan(0, |total, chunk| {
                *total += count_chars(chunk);
                Some(*total)
            });
            std::iter::once(0).chain(totals).collect()
        });
        counts[offset / STRIDE] + count_chars(&bytes[offset / STRIDE * STRIDE..offset])
    }
}

/// The files of one program. The first is the one that was asked for.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: Vec<Arc<SourceFile>>,
}

impl Sources {
    /// Adds a file, with CR LF and lone CR read as newlines.
    pub fn add(&mut self, path: Option<String>, mut text: String) -> Arc<SourceFile> {
        if text.contains('\r') {
            text = text.replace("\r\n", "\n").replace('\r', "\n");
        }
        let file = Arc::new(SourceFile {
            path,
            text,
            base: self.bytes(),
            line_starts: OnceLock::new(),
            char_counts: OnceLock::new(),
        });
        self.files.push(file.clone());
        file
    }

    /// The offsets in use. Each file owns one past its end, where "the input ends here" points.
    pub fn bytes(&self) -> usize {
        self.files.last().map_or(0, |file| file.base + file.text.len() + 1)
    }

    pub fn texts(&self) -> Vec<&str> {
        self.files.iter().map(|file| file.text.as_str()).collect()
    }

    pub fn files(&self) -> &[Arc<SourceFile>] {
        &self.files
    }

    pub fn file_of(&self, span: Span) -> Option<&SourceFile> {
        self.shared_file_of(span).map(|file| &**file)
    }

    pub fn shared_file_of(&self, span: Span) -> Option<&Arc<SourceFile>> {
        let after = self.files.partition_point(|file| file.base <= span.start as usize);
        Some(&self.files[after.checked_sub(1)?])
    }

    pub fn slice(&self, span: Span) -> &str {
        self.file_of(span).map_or("", |file| file.slice(span))
    }
}
