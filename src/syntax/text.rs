//! Text literals: where one ends, where its slots are, and what its escapes mean.

use std::ops::Range;

use super::Parsed;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::runtime::limits;

/// A literal, as positions in its source.
pub struct Literal<'s> {
    source: &'s str,
    /// What lies between the quotes, less the first line break and last indent of a `"""` text.
    pub content: Range<usize>,
    pub end: usize,
    /// Written in single quotes: no escapes and no slots.
    pub raw: bool,
    /// Blanks that each line of a `"""` text loses.
    indent: usize,
    /// Those of script code. A declared function's depend on its variables, so the parser finds them.
    pub slots: Vec<Slot>,
}

pub struct Slot {
    /// Braces included.
    pub whole: Range<usize>,
    /// Where the spec's `:` is, if there is one.
    pub colon: Option<usize>,
}

impl<'s> Literal<'s> {
    /// Reads the literal whose opening quote is at `start`.
    pub fn scan(source: &'s str, base: usize, start: usize, has_slots: bool) -> Parsed<Self> {
        Scanner { source, base, has_slots }.literal(start, 0)
    }

    pub fn slots_mention_underscore(&self) -> bool {
        let is_alone =
            |at: usize| !self.source[at + 1..].starts_with(|c: char| c.is_ascii_alphanumeric());
        let mut positions = self.slots.iter().flat_map(|slot| slot.whole.clone());
        positions.any(|at| self.source.as_bytes()[at] == b'_' && is_alone(at))
    }

    /// The text that a part of the content stands for. With `pairs`, `{{` and `}}` are single braces.
    pub fn cook(&self, part: Range<usize>, pairs: bool) -> String {
        let mut rest = &self.source[part.clone()];
        if self.raw {
            return rest.to_owned();
        }
        if part.start == self.content.start {
            rest = self.unindented(rest);
        }
        let mut text = String::with_capacity(rest.len());
        // From a lone `{` through the next `}`, braces are plain text.
        let mut is_plain = false;
        while let Some(first) = rest.chars().next() {
            let (meant, len) = match first {
                '\\' => escape(rest).unwrap_or(('\\', 1)),
                '{' | '}' if pairs && !is_plain && rest[1..].starts_with(first) => (first, 2),
                '{' | '}' => {
                    is_plain = first == '{';
                    (first, 1)
                }
                _ => (first, first.len_utf8()),
            };
            text.push(meant);
            rest = if first == '\n' { self.unindented(&rest[len..]) } else { &rest[len..] };
        }
        text
    }

    fn unindented<'t>(&self, line: &'t str) -> &'t str {
        &line[indent_of(line).min(self.indent)..]
    }
}

fn indent_of(line: &str) -> usize {
    line.len() - line.trim_start_matches([' ', '\t']).len()
}

/// The character that the escape at the start of `text` means, and its length.
fn escape(text: &str) -> Option<(char, usize)> {
    let meant = match text.as_bytes().get(1)? {
        b'n' => '\n',
        b't' => '\t',
        b'r' => '\r',
        b'f' => '\x0C',
        b'b' => '\x08',
        b'v' => '\x0B',
        b'a' => '\x07',
        b'0' => '\0',
        &same @ (b'"' | b'\\' | b'/') => char::from(same),
        b'x' => {
            let digits =
                text.get(2..4).filter(|digits| digits.bytes().all(|b| b.is_ascii_hexdigit()))?;
            return Some((char::from(u8::from_str_radix(digits, 16).ok()?), 4));
        }
        _ => return None,
    };
    Some((meant, 2))
}

/// The length of braces that are plain text in a script: `{}` and `{:..}` for `fmt`, `{2,5}` for a regex.
fn plain_braces(text: &str) -> Option<usize> {
    let len = text[1..].find(['{', '}', '"'])? + 2;
    let inside = text.get(..len)?.strip_suffix('}')?.strip_prefix('{')?;
    let is_digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    let (least, most) = inside.split_once(',').unwrap_or((inside, ""));
    (inside.starts_with([':', '.']) || (is_digits(least) && is_digits(most))).then_some(len)
}

#[derive(Clone, Copy)]
struct Scanner<'s> {
    source: &'s str,
    base: usize,
    has_slots: bool,
}

impl<'s> Scanner<'s> {
    fn error(self, code: Code, at: usize, message: &str) -> Diagnostic {
        Diagnostic::error(code, Span::new(self.base + at, self.base + at + 1), message)
    }

    fn literal(self, start: usize, depth: usize) -> Parsed<Literal<'s>> {
        let opening = &self.source[start..];
        let is_triple = opening.starts_with("\"\"\"") && opening[3..].contains("\"\"\"");
        let quote = ["'", "\\\""].into_iter().find(|quote| opening.starts_with(quote));
        let quote = quote.unwrap_or(if is_triple { "\"\"\"" } else { "\"" });
        let raw = quote == "'";
        let (mut at, mut slots) = (start + quote.len(), Vec::new());
        let bytes = self.source.as_bytes();
        while !bytes[at..].starts_with(quote.as_bytes()) {
            at += match &bytes[at..] {
                [] => {
                    return Err(self
                        .error(Code::L001, start, "this text is never closed")
                        .suggest(format!("end it with `{quote}`"))
                        .into());
                }
                _ if raw => 1,
                [b'\\', b'"' | b'\\', ..] | [b'{', b'{', ..] => 2,
                [b'{', ..] if self.has_slots => match plain_braces(&self.source[at..]) {
                    Some(len) => len,
                    None => {
                        let slot = self.slot(at, depth + 1)?;
                        let len = slot.whole.len();
                        slots.push(slot);
                        len
                    }
                },
                _ => 1,
            };
        }
        let content = start + quote.len()..at;
        let literal =
            Literal { source: self.source, content, end: at + quote.len(), raw, indent: 0, slots };
        Ok(if is_triple { dedented(literal) } else { literal })
    }

    fn slot(self, start: usize, depth: usize) -> Parsed<Slot> {
        if depth > limits::SLOT_NESTING {
            let message = format!("slots nest more than {} deep", limits::SLOT_NESTING);
            return Err(self.error(Code::P103, start, &message).into());
        }
        let unclosed = || {
            let error = self.error(Code::L001, start, "this `{` opens a slot that is never closed");
            Box::new(error.suggest("close it with `}`; for a brace write `{{`, or use 'raw text'"))
        };
        let bytes = self.source.as_bytes();
        let (mut at, mut open, mut colon) = (start + 1, 0_usize, None);
        loop {
            match &bytes[at..] {
                [] => return Err(unclosed()),
                [b'}', ..] if open == 0 => return Ok(Slot { whole: start..at + 1, colon }),
                [b':', ..] if open == 0 => colon = colon.or(Some(at)),
                [b'{', ..] => open += 1,
                [b'}', ..] => open -= 1,
                // In a spec, any other character may be the fill.
                _ if colon.is_some() && open == 0 => {}
                [b'(' | b'[', ..] => open += 1,
                [b')' | b']', ..] => open = open.saturating_sub(1),
                [b'"' | b'\'', ..] | [b'\\', b'"', ..] => {
                    let inner = self.literal(at, depth);
                    at = inner
                        .map_err(|error| if error.code == Code::P103 { error } else { unclosed() })?
                        .end
                        - 1;
                }
                _ => {}
            }
            at += 1;
        }
    }
}

fn dedented(mut literal: Literal) -> Literal {
    let mut content = &literal.source[literal.content.clone()];
    let closer_line =
        content.rsplit_once('\n').map(|(_, last)| last).filter(|last| last.trim().is_empty());
    if let Some(rest) = content.strip_prefix('\n') {
        content = rest;
        literal.content.start += 1;
    }
    if let Some(closer_line) = closer_line {
        let indents = content.lines().filter(|line| !line.trim().is_empty()).map(indent_of);
        literal.indent = indents.fold(closer_line.len(), usize::min);
        literal.content.end -= closer_line.len();
    }
    literal
}
