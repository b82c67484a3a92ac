//! Source to tokens. A line break inside brackets makes none, but a lambda's `<` is no bracket here.

use super::ast::Doc;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::syntax::Parsed;

/// The longer come first.
const SYMBOLS: [&str; 32] = [
    "===", "...", "==", "!=", "<=", ">=", "..", "//", ":=", "->", "(", ")", "[", "]", "{", "}",
    "<", ">", "=", "+", "-", "*", "/", "%", "^", "\\", "?", "!", ".", ",", ":", "#",
];

#[derive(Clone, PartialEq)]
pub enum Kind<'a> {
    Name(&'a str),
    Number(&'a str),
    Symbol(&'static str),
    /// A text is pieces, and slots in braces, between an opening and a closing quote.
    OpeningQuote,
    /// With the blanks that it ends in, if nothing else is before them on their line.
    Piece {
        text: String,
        indent: String,
    },
    ClosingQuote,
    Doc(Doc),
    /// The start of a line that has code, with its indentation.
    Line(&'a str),
    End,
}

pub struct Token<'a> {
    pub kind: Kind<'a>,
    pub span: Span,
    /// The position of the token that closes it, or else its own.
    pub closer: usize,
}

pub struct Lexer<'a> {
    pub text: &'a str,
    pub at: usize,
    /// The offset of the text among the program's files.
    base: usize,
    pub tokens: Vec<Token<'a>>,
    /// The positions of the brackets and quotes that are open.
    open: Vec<usize>,
    pub slot_depth: usize,
}

/// The tokens from byte `start` on, the last of which is the end.
pub fn lex(text: &str, start: usize, base: usize) -> Parsed<Vec<Token<'_>>> {
    let mut lexer =
        Lexer { text, at: start, base, tokens: Vec::new(), open: Vec::new(), slot_depth: 0 };
    lexer.start_line();
    while lexer.token()? {}
    if let Some(opener) = lexer.open.last().map(|at| &lexer.tokens[*at]) {
        return Err(
            Diagnostic::error(Code::P004, opener.span, "this bracket is never closed").into()
        );
    }
    lexer.drop_empty_line();
    lexer.at = text.trim_end().len();
    lexer.push(Kind::End, 0);
    Ok(lexer.tokens)
}

impl<'a> Lexer<'a> {
    pub fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    pub fn span(&self, start: usize, len: usize) -> Span {
        Span::new(self.base + start, self.base + start + len)
    }

    pub fn error(&self, start: usize, len: usize, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(Code::L001, self.span(start, len), message)
    }

    /// Takes `len` bytes as a token.
    pub fn push(&mut self, kind: Kind<'a>, len: usize) {
        let (span, position) = (self.span(self.at, len), self.tokens.len());
        match kind {
            Kind::Symbol("(" | "[" | "{") | Kind::OpeningQuote => self.open.push(position),
            Kind::Symbol(")" | "]" | "}") | Kind::ClosingQuote => {
                self.open.pop().into_iter().for_each(|opener| self.tokens[opener].closer = position)
            }
            _ => {}
        }
        self.tokens.push(Token { kind, span, closer: position });
        self.at += len;
    }

    pub fn depth(&self) -> usize {
        self.open.len()
    }

    fn start_line(&mut self) {
        self.drop_empty_line();
        let indent = &self.rest()[..self.run(0, |byte| matches!(byte, b' ' | b'\t'))];
        self.push(Kind::Line(indent), indent.len());
    }

    fn drop_empty_line(&mut self) {
        self.tokens.pop_if(|last| matches!(last.kind, Kind::Line(_)));
    }

    /// Where in the rest the bytes that pass, from `start` on, end.
    fn run(&self, start: usize, passes: impl Fn(u8) -> bool) -> usize {
        start + self.rest().bytes().skip(start).take_while(|byte| passes(*byte)).count()
    }

    /// Reads a token, a blank or a comment, and tells whether there was one.
    pub fn token(&mut self) -> Parsed<bool> {
        let rest = self.rest();
        match rest.as_bytes() {
            [] => return Ok(false),
            [b'\n', ..] if self.open.is_empty() => {
                self.at += 1;
                self.start_line();
            }
            [b' ' | b'\t' | b'\n', ..] => self.at += 1,
            [b'-', b'-', ..] => self.at += rest.find('\n').unwrap_or(rest.len()),
            [b'(', b'|', ..] => self.comment()?,
            [b'{', b'|', ..] => self.doc()?,
            _ if rest.trim_start_matches('$').starts_with(['\'', '"']) => self.text()?,
            [b'0'..=b'9', ..] => self.number()?,
            [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => {
                let len = self.run(0, is_in_name);
                self.push(Kind::Name(&rest[..len]), len);
            }
            // As in `<x>==f` and `x!==1`.
            [b'>', b'=', b'=', ..] => self.push(Kind::Symbol(">"), 1),
            [b'!', b'=', b'=', ..] => self.push(Kind::Symbol("!"), 1),
            _ => match SYMBOLS.iter().find(|symbol| rest.starts_with(**symbol)) {
                Some(symbol) => self.symbol(symbol)?,
                None => return Err(self.stray().into()),
            },
        }
        Ok(true)
    }

    fn symbol(&mut self, symbol: &'static str) -> Parsed<()> {
        let opener = match symbol {
            ")" => "(",
            "]" => "[",
            "}" => "{",
            _ => "",
        };
        let innermost = self.open.last().map(|at| &self.tokens[*at].kind);
        if !opener.is_empty() && innermost != Some(&Kind::Symbol(opener)) {
            let message = match innermost {
                Some(Kind::Symbol(other)) => format!("`{symbol}` cannot close `{other}`"),
                _ => format!("this `{symbol}` closes nothing"),
            };
            return Err(Diagnostic::error(Code::P003, self.span(self.at, 1), message).into());
        }
        self.push(Kind::Symbol(symbol), symbol.len());
        Ok(())
    }

    fn stray(&self) -> Diagnostic {
        let found = self.rest().chars().next().unwrap_or_default();
        let advice = match found {
            '$' => Some("Largo has no shell commands"),
            ';' => Some("put each statement on a line of its own"),
            '&' | '|' => Some("write `and` or `or`"),
            _ => None,
        };
        let error =
            self.error(self.at, found.len_utf8(), format!("unexpected character {found:?}"));
        error.maybe_suggest(advice.map(str::to_owned))
    }

    fn number(&mut self) -> Parsed<()> {
        let digits = |from| self.run(from, |byte| byte.is_ascii_digit());
        let mut len = digits(0);
        if let [b'.', b'0'..=b'9', ..] = self.rest().as_bytes()[len..] {
            len = digits(len + 1);
        }
        if let [b'e', b'0'..=b'9', ..] | [b'e', b'+' | b'-', b'0'..=b'9', ..] =
            self.rest().as_bytes()[len..]
        {
            len = digits(len + 2);
        }
        match self.run(len, is_in_name) {
            end if end > len => return Err(self.error(self.at, end, "this is no number").into()),
            _ => self.push(Kind::Number(&self.rest()[..len]), len),
        }
        Ok(())
    }

    fn comment(&mut self) -> Parsed<()> {
        let (start, mut depth) = (self.at, 0);
        loop {
            let (change, len) = match self.text.as_bytes()[self.at..] {
                [b'(', b'|', ..] => (1, 2),
                [b'|', b')', ..] => (-1, 2),
                [] => return Err(self.error(start, 2, "this comment is never closed").into()),
                _ => (0, 1),
            };
            (depth, self.at) = (depth + change, self.at + len);
            if depth == 0 {
                return Ok(());
            }
        }
    }

    fn doc(&mut self) -> Parsed<()> {
        let Some((inside, _)) = self.rest()[2..].split_once("|}") else {
            return Err(self.error(self.at, 2, "this doc string is never closed").into());
        };
        let lines = inside.lines().map(|line| {
            let line = line.trim_start().strip_prefix('|').unwrap_or(line);
            line.strip_prefix(' ').unwrap_or(line).trim_end()
        });
        let mut lines = lines.skip_while(|line| line.is_empty());
        let summary = lines.next().map(|line| line.trim_start().to_owned());
        let details = lines.collect::<Vec<_>>().join("\n").trim_matches('\n').to_owned();
        let details = Some(details).filter(|details| !details.is_empty());
        self.push(Kind::Doc(Doc { summary, details }), inside.len() + 4);
        Ok(())
    }
}

fn is_in_name(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}
