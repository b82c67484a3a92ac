//! Lines of words, numbers, text and symbols.

use crate::diagnostic::{SourceFile, Span};
use crate::syntax::text::Literal;

const PAIRS: [&str; 7] = ["->", "=>", "==", "!=", "<=", ">=", "|>"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lexeme {
    Word,
    /// Starts as a number does. It may still be none.
    Number,
    Text,
    UnclosedText,
    Symbol,
    LineEnd,
}

#[derive(Clone, Copy)]
pub struct Token {
    pub kind: Lexeme,
    pub span: Span,
    /// Its position among the lines.
    pub line: u32,
}

#[derive(Clone, Copy)]
pub struct Line {
    pub first_token: usize,
    /// The blanks before it.
    pub indent: Span,
}

impl Line {
    pub fn depth(self) -> u32 {
        self.indent.end - self.indent.start
    }
}

/// Where the languages differ.
#[derive(Clone, Copy)]
pub struct Rules {
    pub names_have_hyphens: bool,
    /// Whether a line that is indented no further still goes on inside an open bracket.
    pub runs_on: fn(&str) -> bool,
}

/// The lines that hold code, after an empty one for a reader to start on.
pub fn lex(file: &SourceFile, rules: Rules) -> (Vec<Token>, Vec<Line>) {
    let start = Span::new(file.base, file.base);
    let mut tokens = vec![Token { kind: Lexeme::LineEnd, span: start, line: 0 }];
    let mut lines = vec![Line { first_token: 0, indent: start }];
    let (mut base, mut open) = (file.base, 0_usize);
    for text in file.text.split_inclusive('\n') {
        let span = |from: usize, to: usize| Span::new(base + from, base + to);
        let mut at = text.len() - text.trim_start().len();
        let line = Line { first_token: tokens.len(), indent: span(0, at) };
        let has_code = |at: usize| at < text.len() && !text[at..].starts_with("--");
        if has_code(at) {
            // An open bracket runs on over deeper lines, and over its closer.
            let is_inside = lines.last().is_some_and(|last| line.depth() > last.depth())
                || text[at..].starts_with([')', ']', '}']);
            if open > 0 && (is_inside || (rules.runs_on)(&text[at..])) {
                tokens.pop();
            } else {
                lines.push(line);
                open = 0;
            }
            let (line, mut end) = (lines.len() as u32 - 1, at);
            while has_code(at) {
                let (kind, len) = token(text, at, rules.names_have_hyphens);
                end = at + len;
                match &text[at..end] {
                    "(" | "[" | "{" => open += 1,
                    ")" | "]" | "}" => open = open.saturating_sub(1),
                    _ => {}
                }
                tokens.push(Token { kind, span: span(at, end), line });
                at = text.len() - text[end..].trim_start().len();
            }
            tokens.push(Token { kind: Lexeme::LineEnd, span: span(end, end), line });
        }
        base += text.len();
    }
    (tokens, lines)
}

/// The kind and length of the token at `at`.
fn token(line: &str, at: usize, names_have_hyphens: bool) -> (Lexeme, usize) {
    let (rest, is_field) = (&line[at..], line[..at].ends_with('.'));
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_';
    let bytes = rest.as_bytes();
    // Up to the first byte that is neither plain nor a joint before a plain one.
    let run = |is_joint: &dyn Fn(usize) -> bool| {
        let joins = |at: usize| is_joint(at) && bytes.get(at + 1).copied().is_some_and(is_plain);
        (1..bytes.len()).find(|&at| !is_plain(bytes[at]) && !joins(at)).unwrap_or(bytes.len())
    };
    match bytes {
        [b'"', ..] => match Literal::scan(rest, 0, 0, false) {
            Ok(literal) => (Lexeme::Text, literal.end),
            Err(_) => (Lexeme::UnclosedText, rest.trim_end().len()),
        },
        [b'0'..=b'9', ..] | [b'-', b'0'..=b'9', ..] => {
            let is_exponent = |at: usize| matches!(bytes[at - 1..=at], [b'e' | b'E', b'-' | b'+']);
            (Lexeme::Number, run(&|at| !is_field && (bytes[at] == b'.' || is_exponent(at))))
        }
        [first, ..] if is_plain(*first) => {
            (Lexeme::Word, run(&|at| names_have_hyphens && bytes[at] == b'-'))
        }
        _ if PAIRS.iter().any(|pair| rest.starts_with(pair)) => (Lexeme::Symbol, 2),
        _ => (Lexeme::Symbol, rest.chars().next().map_or(1, char::len_utf8)),
    }
}
