//! Text literals: guards, slots, dedenting and escapes.

use std::ops::Range;

use super::lexer::{Kind, Lexer};
use crate::diagnostic::{Code, Diagnostic};
use crate::runtime::limits;
use crate::syntax::Parsed;

const BLANKS: [char; 2] = [' ', '\t'];

#[derive(Clone, Copy)]
struct Quoting {
    has_slots: bool,
    has_escapes: bool,
}

impl<'a> Lexer<'a> {
    pub fn text(&mut self) -> Parsed<()> {
        let (start, rest) = (self.at, self.rest());
        let opener = &rest[..=rest.find(['\'', '"']).unwrap_or(0)];
        let closer: String = opener.chars().rev().collect();
        let quoting = Quoting { has_slots: opener.ends_with('"'), has_escapes: opener.len() == 1 };
        self.push(Kind::OpeningQuote, opener.len());
        // A piece can be read only when all the lines have been seen.
        let mut pieces = Vec::new();
        loop {
            let len = self.piece_len(&closer, quoting)?;
            pieces.push((self.tokens.len(), self.at..self.at + len));
            self.push(Kind::End, len);
            if !self.rest().starts_with('{') || !self.slot()? {
                break;
            }
        }
        if !self.rest().starts_with(&closer) {
            return Err(self.error(start, opener.len(), "this text is never closed").into());
        }
        self.push(Kind::ClosingQuote, closer.len());
        let margin = margin(pieces.iter().map(|(_, range)| &self.text[range.clone()]));
        for (position, (token, range)) in pieces.into_iter().enumerate() {
            self.tokens[token].kind = self.piece(range, position == 0, margin, quoting)?;
        }
        Ok(())
    }

    /// How far it is to the next slot, or to the end of the text.
    fn piece_len(&self, closer: &str, quoting: Quoting) -> Parsed<usize> {
        let (bytes, mut len) = (self.rest().as_bytes(), 0);
        loop {
            len += match &bytes[len..] {
                rest if rest.is_empty() || rest.starts_with(closer.as_bytes()) => return Ok(len),
                [b'\\', _, ..] if quoting.has_escapes => 2,
                [b'{', b'{', ..] | [b'}', b'}', ..] if quoting.has_slots => 2,
                [b'{', ..] if quoting.has_slots => return Ok(len),
                [b'}', ..] if quoting.has_slots => {
                    let error = self.error(self.at + len, 1, "this `}` closes no slot");
                    return Err(error.suggest("for a brace, write `}}`").into());
                }
                _ => 1,
            };
        }
    }

    /// Reads a slot, and tells whether it is closed.
    fn slot(&mut self) -> Parsed<bool> {
        if self.slot_depth == limits::SLOT_NESTING {
            let message = format!("slots nest more than {} deep", limits::SLOT_NESTING);
            return Err(Diagnostic::error(Code::P103, self.span(self.at, 1), message).into());
        }
        let outside = self.depth();
        self.push(Kind::Symbol("{"), 1);
        self.slot_depth += 1;
        while self.depth() > outside && self.token()? {}
        self.slot_depth -= 1;
        Ok(self.depth() == outside)
    }

    fn piece(
        &self,
        range: Range<usize>,
        is_first: bool,
        margin: &str,
        quoting: Quoting,
    ) -> Parsed<Kind<'a>> {
        let (mut text, mut at) = (String::new(), range.start);
        let mut line_start = is_first.then_some(at);
        while let Some(character) = self.text[at..range.end].chars().next() {
            let (read, len) = match character {
                '\n' if is_first && at == range.start => (None, 1),
                '\\' if quoting.has_escapes => self.escape(at)?,
                '{' | '}' if quoting.has_slots => (Some(character), 2),
                _ => (Some(character), character.len_utf8()),
            };
            text.extend(read);
            at += len;
            if self.text[..at].ends_with('\n') {
                at += shared_start(&self.text[at..range.end], margin).len();
                line_start = Some(at);
            }
        }
        let last_line = line_start.map(|start| &self.text[start..range.end]);
        let indent = last_line.filter(|line| line.trim_matches(BLANKS).is_empty());
        Ok(Kind::Piece { text, indent: indent.unwrap_or_default().to_owned() })
    }

    /// What the escape at `at` stands for, and its length.
    fn escape(&self, at: usize) -> Parsed<(Option<char>, usize)> {
        let letter = self.text[at + 1..].chars().next().unwrap_or_default();
        let digits = match letter {
            '\n' => return Ok((None, 2)),
            '\\' | '\'' | '"' | ' ' => return Ok((Some(letter), 2)),
            _ if let Some(position) = "abfnrtv0".find(letter) => {
                return Ok(("\x07\x08\x0C\n\r\t\x0B\0".chars().nth(position), 2));
            }
            'x' => 2,
            'u' => 4,
            'U' => 8,
            _ => {
                let error =
                    self.error(at, 1 + letter.len_utf8(), format!("`\\{letter}` is no escape"));
                return Err(error
                    .suggest("for a backslash, write `\\\\`, or guard the text: `$'..'$`")
                    .into());
            }
        };
        let hex = self.text[at + 2..]
            .get(..digits)
            .filter(|hex| hex.bytes().all(|it| it.is_ascii_hexdigit()));
        match hex.and_then(|hex| char::from_u32(u32::from_str_radix(hex, 16).ok()?)) {
            Some(character) => Ok((Some(character), 2 + digits)),
            None => {
                let message =
                    format!("`\\{letter}` needs a character's code in {digits} hex digits");
                Err(self.error(at, 2, message).into())
            }
        }
    }
}

/// The blanks that all lines but the first start with. A piece's last line has a slot or the closing
/// quote after it, so it counts even if it is blank.
fn margin<'a>(pieces: impl Iterator<Item = &'a str>) -> &'a str {
    let lines = pieces.filter_map(|piece| piece.split_once('\n')).flat_map(|(_, later)| {
        let mut lines = later.split('\n');
        let last = lines.next_back();
        lines.filter(|line| !line.trim_matches(BLANKS).is_empty()).chain(last)
    });
    let indents = lines.map(|line| &line[..line.len() - line.trim_start_matches(BLANKS).len()]);
    indents.reduce(shared_start).unwrap_or_default()
}

fn shared_start<'a>(line: &'a str, blanks: &str) -> &'a str {
    &line[..line.bytes().zip(blanks.bytes()).take_while(|(a, b)| a == b).count()]
}
