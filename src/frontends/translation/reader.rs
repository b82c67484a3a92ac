//! A cursor over lines of tokens. It leaves a line only when told to, so nothing runs on by accident.

use std::sync::Arc;

pub use super::lexer::{Lexeme, Rules};
use super::lexer::{Line, Token, lex};
use crate::diagnostic::{Code, Diagnostic, SourceFile, Span};
use crate::runtime::limits;
use crate::runtime::stack::descend;
use crate::syntax::Parsed;
use crate::syntax::ast::{Block, Name};
use crate::syntax::text::Literal;

pub struct Reader {
    pub file: Arc<SourceFile>,
    tokens: Vec<Token>,
    lines: Vec<Line>,
    pub at: usize,
    pub depth: usize,
    max_depth: usize,
}

/// A parser that recurses within the nesting limit.
pub trait Reads: Sized {
    fn reader(&mut self) -> &mut Reader;

    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let reader = self.reader();
        if reader.depth >= reader.max_depth {
            return Err(reader.too_deep(reader.span()));
        }
        reader.depth += 1;
        let value = descend(|| read(self));
        self.reader().depth -= 1;
        value
    }
}

impl Reader {
    pub fn new(file: Arc<SourceFile>, max_depth: usize, rules: Rules) -> Reader {
        let (tokens, lines) = lex(&file, rules);
        Reader { file, tokens, lines, at: 0, depth: 0, max_depth }
    }

    pub fn words(&self) -> impl Iterator<Item = &str> {
        let words = self.tokens.iter().filter(|token| token.kind == Lexeme::Word);
        words.map(|token| self.file.slice(token.span))
    }

    /// Each word that a `label:` follows, on its line or the next.
    pub fn words_before_labels(&self) -> impl Iterator<Item = Name> {
        let text = |token: &Token| self.file.slice(token.span);
        (0..self.tokens.len()).filter_map(move |at| match &self.tokens[at..] {
            [word, label, colon, ..]
            | [word, Token { kind: Lexeme::LineEnd, .. }, label, colon, ..]
                if [word.kind, label.kind] == [Lexeme::Word; 2] && text(colon) == ":" =>
            {
                Some(Name { text: text(word).to_owned(), span: word.span })
            }
            _ => None,
        })
    }

    /// Each text literal that follows this word, with its quotes.
    pub fn texts_after(&self, word: &str) -> impl Iterator<Item = &str> {
        let pairs = self.tokens.windows(2).filter(|pair| pair[1].kind == Lexeme::Text);
        let found = pairs.filter(move |pair| self.file.slice(pair[0].span) == word);
        found.map(|pair| self.file.slice(pair[1].span))
    }

    pub fn has_word(&self, word: &str) -> bool {
        self.tokens.iter().any(|it| it.kind == Lexeme::Word && self.file.slice(it.span) == word)
    }

    /// The token so many ahead, or the line's end if that comes first.
    fn ahead(&self, count: usize) -> Token {
        let end = (self.at..self.at + count).find(|&at| self.tokens[at].kind == Lexeme::LineEnd);
        self.tokens[end.unwrap_or(self.at + count)]
    }

    pub fn kind_ahead(&self, count: usize) -> Lexeme {
        self.ahead(count).kind
    }

    pub fn text_ahead(&self, count: usize) -> &str {
        self.file.slice(self.ahead(count).span)
    }

    pub fn kind(&self) -> Lexeme {
        self.kind_ahead(0)
    }

    pub fn text(&self) -> &str {
        self.text_ahead(0)
    }

    pub fn span(&self) -> Span {
        self.ahead(0).span
    }

    /// From `start` to the end of the last token that was taken.
    pub fn span_from(&self, start: Span) -> Span {
        start.to(self.tokens[self.at.saturating_sub(1)].span)
    }

    pub fn is(&self, text: &str) -> bool {
        self.text() == text
    }

    pub fn at_line_end(&self) -> bool {
        self.kind() == Lexeme::LineEnd
    }

    pub fn advance(&mut self) -> Span {
        let span = self.span();
        self.at += usize::from(!self.at_line_end());
        span
    }

    pub fn skip_to_line_end(&mut self) {
        self.at = self.line_end();
    }

    fn line_end(&self) -> usize {
        self.lines.get(self.line() + 1).map_or(self.tokens.len(), |next| next.first_token) - 1
    }

    pub fn line_ends_with(&self, text: &str) -> bool {
        !self.at_line_end() && self.file.slice(self.tokens[self.line_end() - 1].span) == text
    }

    /// Whether one of this line's tokens that have been taken is `text`.
    pub fn line_has_before(&self, text: &str) -> bool {
        let taken = &self.tokens[self.lines[self.line()].first_token..self.at];
        taken.iter().any(|token| self.file.slice(token.span) == text)
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.is(text);
        self.at += usize::from(found);
        found
    }

    pub fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(Code::P003, &format!("`{text}`"))) }
    }

    pub fn expect_line_end(&self) -> Parsed<()> {
        match self.at_line_end() {
            true => Ok(()),
            false => Err(self.expected(Code::P016, "the end of the line")),
        }
    }

    pub fn name(&mut self, what: &str) -> Parsed<Name> {
        if self.kind() != Lexeme::Word {
            return Err(self.expected(Code::P005, what));
        }
        Ok(Name { text: self.text().to_owned(), span: self.advance() })
    }

    /// Takes a text literal, if one is next.
    pub fn quoted(&mut self) -> Option<String> {
        let spelling = Some(self.text()).filter(|_| self.kind() == Lexeme::Text)?;
        let literal = Literal::scan(spelling, 0, 0, false).ok()?;
        let text = literal.cook(literal.content.clone(), false);
        self.advance();
        Some(text)
    }

    /// Takes a decimal number.
    pub fn number(&mut self, code: Code) -> Parsed<f64> {
        let number = self.text().parse().ok().filter(|_| self.kind() == Lexeme::Number);
        let number = number.ok_or_else(|| self.expected(code, "a number"))?;
        self.advance();
        Ok(number)
    }

    fn line(&self) -> usize {
        self.ahead(0).line as usize
    }

    /// The indent of the current line.
    pub fn indent(&self) -> u32 {
        self.lines[self.line()].depth()
    }

    /// The blanks before each line.
    pub fn indents(&self) -> impl Iterator<Item = Span> {
        self.lines.iter().map(|line| line.indent)
    }

    /// The indent and the first token of each line to come.
    pub fn later_lines(&self) -> impl Iterator<Item = (u32, &str)> {
        let lines = self.lines[self.line() + 1..].iter();
        lines.map(|line| (line.depth(), self.file.slice(self.tokens[line.first_token].span)))
    }

    /// Goes to the next line, whatever is left of this one. False if there is none.
    pub fn skip_line(&mut self) -> bool {
        let next = self.lines.get(self.line() + 1);
        self.at = next.map_or(self.tokens.len() - 1, |line| line.first_token);
        next.is_some()
    }

    /// Ends this line, and goes to the next if its indent and first token are wanted.
    pub fn next_line_if(&mut self, is_wanted: impl FnOnce(u32, &str) -> bool) -> Parsed<bool> {
        self.expect_line_end()?;
        let next = self.later_lines().next();
        Ok(next.is_some_and(|(indent, first)| is_wanted(indent, first)) && self.skip_line())
    }

    /// Skips the lines that are part of what is being read.
    pub fn skip_lines(&mut self, is_part: impl Fn(u32, &str) -> bool) {
        let count =
            self.later_lines().take_while(|(indent, first)| is_part(*indent, first)).count();
        (0..count).for_each(|_| _ = self.skip_line());
    }

    pub fn error(&self, code: Code, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(code, self.span(), message)
    }

    pub fn expected(&self, code: Code, what: &str) -> Box<Diagnostic> {
        Box::new(match self.kind() {
            Lexeme::UnclosedText => {
                self.error(Code::L001, "this text is never closed").suggest("end it with `\"`")
            }
            Lexeme::LineEnd => {
                self.error(code, format!("expected {what}, found the end of the line"))
            }
            _ => {
                self.error(code, format!("expected {what}, found `{}`", self.excerpt(self.span())))
            }
        })
    }

    /// The start of some source, for a message.
    pub fn excerpt(&self, span: Span) -> String {
        let text = self.file.slice(span);
        match text.floor_char_boundary(limits::QUOTED_BYTES) {
            end if end < text.len() => format!("{}…", &text[..end]),
            _ => text.to_owned(),
        }
    }

    /// Refuses a type that is inside `depth` others, if that is too many.
    pub fn check_type_depth(&self, depth: usize) -> Parsed<()> {
        let message = || format!("this type nests more than {} deep", limits::TYPE_NESTING);
        if depth > limits::TYPE_NESTING {
            Err(self.error(Code::P103, message()).into())
        } else {
            Ok(())
        }
    }

    /// Refuses a body that is too deep, as a chain can be without any recursion in its parser.
    pub fn within_limit(&self, body: Block) -> Parsed<Block> {
        match body.iter().find(|statement| statement.height as usize > self.max_depth) {
            Some(statement) => Err(self.too_deep(statement.span)),
            None => Ok(body),
        }
    }

    fn too_deep(&self, span: Span) -> Box<Diagnostic> {
        crate::syntax::too_deep(span, self.max_depth)
    }
}
