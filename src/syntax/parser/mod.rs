//! A recursive-descent parser with one grammar for declared functions and script code.

mod assignment;
mod brace;
mod call;
mod callee;
mod declaration;
mod draft;
mod effect_set;
mod expression;
mod foreign;
mod import;
mod lookahead;
mod matching;
mod misreadings;
mod operand;
mod scope;
mod script_call;
mod statement;
mod template;
mod types;

use std::cell::RefCell;

use foldhash::HashMap;

use super::Parsed;
use super::ast::{Expr, ExprKind, Name};
use super::token::{Kind, Token, Tokens};
use super::vocabulary::Vocabulary;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::runtime::stack::descend;
use scope::Variables;

pub use draft::{Draft, parse_signature};

/// What the enclosing calls and operators could do with an operand after the one being read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Follows {
    Nothing,
    Maybe,
    Needed,
}

/// What encloses the expression being read. Brackets start afresh.
#[derive(Clone, Copy, Default)]
struct Place {
    /// The head of `@`, `wh` or `?`, which a `{` ends.
    is_head: bool,
    /// The end of a range, which `by` ends.
    is_range_end: bool,
    /// A list or record without commas, where a variable is never called.
    is_spaced: bool,
    /// Between the brackets of an index, where a colon makes a slice and not a label.
    is_index: bool,
    /// A statement whose value nothing uses.
    is_unused: bool,
}

struct Parser<'p, 's> {
    tokens: Tokens<'s, 'p>,
    at: usize,
    vocabulary: &'p Vocabulary,
    scopes: &'p mut Variables<'s>,
    in_script: bool,
    /// No text follows these tokens.
    ends_input: bool,
    place: Place,
    depth: usize,
    max_depth: usize,
    /// Answers of [`Parser::operand_end`], which keep looking ahead linear.
    operand_ends: RefCell<HashMap<(usize, lookahead::Minus), Option<usize>>>,
}

impl<'p, 's> Parser<'p, 's> {
    fn new(
        tokens: Tokens<'s, 'p>,
        vocabulary: &'p Vocabulary,
        scopes: &'p mut Variables<'s>,
        max_depth: usize,
    ) -> Self {
        Parser {
            tokens,
            at: 0,
            vocabulary,
            scopes,
            in_script: false,
            ends_input: false,
            place: Place::default(),
            depth: 0,
            max_depth,
            operand_ends: RefCell::default(),
        }
    }

    fn token_at(&self, at: usize) -> Token {
        self.tokens.list[at.min(self.tokens.list.len() - 1)]
    }

    fn token(&self) -> Token {
        self.token_at(self.at)
    }

    fn kind(&self) -> Kind {
        self.tokens.kind(self.at)
    }

    fn text(&self) -> &'s str {
        self.tokens.text(self.at, self.at + 1)
    }

    fn is(&self, kind: Kind) -> bool {
        self.kind() == kind
    }

    fn is_glued(&self, kind: Kind) -> bool {
        self.tokens.is_glued(self.at, kind)
    }

    fn advance(&mut self) -> Span {
        let span = self.token().span;
        self.at += usize::from(!self.is(Kind::End));
        span
    }

    fn eat(&mut self, kind: Kind) -> bool {
        let found = self.is(kind);
        self.at += usize::from(found);
        found
    }

    fn eat_word(&mut self, word: &str) -> bool {
        let found = self.tokens.is_word(self.at, word);
        self.at += usize::from(found);
        found
    }

    fn skip_separators(&mut self) {
        while self.eat(Kind::Separator) {}
    }

    /// The span of the tokens from `start` up to the current one.
    fn span_from(&self, start: usize) -> Span {
        self.token_at(start).span.to(self.token_at(self.at.saturating_sub(1).max(start)).span)
    }

    /// Takes the tokens up to `end` as one name.
    fn name_until(&mut self, end: usize) -> Name {
        let start = std::mem::replace(&mut self.at, end);
        Name { text: self.tokens.text(start, end).to_owned(), span: self.span_from(start) }
    }

    /// A name that is being declared or bound, so its hyphens are all its own.
    fn whole_name(&mut self, what: &str) -> Parsed<Name> {
        match self.tokens.word(self.at) {
            Some((_, end)) if self.tokens.next_part(end).is_some() => {
                let message =
                    format!("this name has more than {} parts", crate::runtime::limits::NAME_PARTS);
                Err(self.error(Code::P103, message).into())
            }
            Some((_, end)) => Ok(self.name_until(end)),
            None => Err(self.expected(Code::P005, what).into()),
        }
    }

    /// The source of a name, which outlives the parser.
    fn source_of(&self, span: Span) -> &'s str {
        &self.tokens.source
            [span.start as usize - self.tokens.base..span.end as usize - self.tokens.base]
    }

    fn error(&self, code: Code, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(code, self.token().span, message)
    }

    /// "expected `what`, found ...", under the code's twin if the input has ended.
    fn expected(&self, code: Code, what: &str) -> Diagnostic {
        if let Some(refusal) = self.foreign_syntax() {
            return refusal;
        }
        let code = match code {
            _ if !(self.is(Kind::End) && self.ends_input) => code,
            Code::P001 => Code::P002,
            Code::P003 => Code::P004,
            Code::P005 => Code::P006,
            Code::P007 => Code::P008,
            Code::P009 => Code::P010,
            Code::P011 => Code::P012,
            Code::P013 => Code::P014,
            other => other,
        };
        self.error(code, format!("expected {what}, found {}", self.found()))
    }

    /// The current token, in the program's own terms.
    fn found(&self) -> String {
        let text = self.name_at(self.at).map_or(self.text(), |(name, _)| name);
        match text {
            "" if self.is(Kind::End) && self.ends_input => "the end of the program".to_owned(),
            "" => "the end of the line".to_owned(),
            _ => format!(
                "`{}`",
                &text[..text.floor_char_boundary(crate::runtime::limits::QUOTED_BYTES)]
            ),
        }
    }

    fn expect(&mut self, kind: Kind, what: &str) -> Parsed<()> {
        if self.eat(kind) { Ok(()) } else { Err(self.expected(Code::P003, what).into()) }
    }

    /// Reads what lies between the current opening bracket and its partner, in a place of its own.
    fn bracketed<T>(
        &mut self,
        place: Place,
        inside: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<T> {
        let opener = self.at;
        let (closer, closing) = closer_of(self.kind());
        self.advance();
        let value = self.placed(place, inside);
        // Within `(` and `[`, a line that was meant as a new statement shows that they were left open.
        let is_open = self.tokens.kind(self.token_at(opener).partner as usize) == Kind::End;
        let ran_on = is_open && closer != Kind::CloseBrace && self.token().starts_line;
        if ran_on || (value.is_ok() && self.is(Kind::End)) {
            return Err(self.never_closed(opener).into());
        }
        let value = value?;
        if self.is(Kind::Comma) && closer == Kind::CloseParen {
            let error = self.expected(Code::P003, closing);
            return Err(error
                .suggest("a pair is a list, `[a,b]`; in a call, `(` touches the name")
                .into());
        }
        self.expect(closer, closing)?;
        Ok(value)
    }

    fn never_closed(&self, opener: usize) -> Diagnostic {
        // A closer that is indented less than its opener's line was meant for an earlier bracket.
        let lost_its_closer = |at: &usize| {
            let (token, closer) =
                (self.token_at(*at), self.token_at(self.token_at(*at).partner as usize));
            token.kind.opens() && closer.starts_line && closer.indent < token.indent
        };
        let inner = (opener..self.at).filter(|_| self.is(Kind::End)).filter(lost_its_closer);
        let at = inner.min_by_key(|&at| self.token_at(at).partner).unwrap_or(opener);
        let code = if self.ends_input && self.is(Kind::End) { Code::P004 } else { Code::P003 };
        let message = format!("this `{}` is never closed", self.tokens.text(at, at + 1));
        let error = Diagnostic::error(code, self.token_at(at).span, message);
        error.suggest(format!("add {}", closer_of(self.tokens.kind(at)).1))
    }

    fn placed<T>(&mut self, place: Place, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let outer = std::mem::replace(&mut self.place, place);
        let value = read(self);
        self.place = outer;
        value
    }

    /// One more level of recursion, within the nesting limit.
    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        // A level of the tree takes up to three of these: a statement, its expression, an operand.
        if self.depth / 3 > self.max_depth {
            return Err(self.too_deep(self.token().span));
        }
        self.depth += 1;
        let value = descend(|| read(self));
        self.depth -= 1;
        value
    }

    fn too_deep(&self, span: Span) -> Box<Diagnostic> {
        super::too_deep(span, self.max_depth)
    }

    /// The expression that began at `start` and ends here.
    fn node(&self, start: usize, kind: ExprKind) -> Parsed<Expr> {
        let expr = Expr::new(kind, self.span_from(start));
        if expr.height as usize > self.max_depth {
            return Err(self.too_deep(self.token_at(start).span));
        }
        Ok(expr)
    }
}

fn closer_of(opener: Kind) -> (Kind, &'static str) {
    match opener {
        Kind::OpenParen => (Kind::CloseParen, "`)`"),
        Kind::OpenBracket => (Kind::CloseBracket, "`]`"),
        _ => (Kind::CloseBrace, "`}`"),
    }
}
