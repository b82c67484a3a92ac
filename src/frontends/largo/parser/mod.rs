//! Tokens to the tree. No word is reserved, so a keyword counts only where what follows fits it.

mod atom;
mod declaration;
mod expression;
mod lookahead;
mod statement;

use super::ast::{Expr, Form, Function, Statement};
use super::lexer::{Kind, Token, lex};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::runtime::stack::descend;
use crate::syntax::{Parsed, too_deep};

/// The code of a file from byte `start` on, as a function.
pub fn parse(text: &str, start: usize, base: usize, max_depth: usize) -> Parsed<Function> {
    let tokens = lex(text, start, base)?;
    let mut parser = Parser {
        tokens: &tokens,
        at: 0,
        depth: 0,
        max_depth,
        indent: "",
        lambdas: 0,
        assigned: Vec::new(),
        loops: Vec::new(),
    };
    parser.function(Span::new(base, base), |parser| {
        let body = parser.lines("", Parser::statement)?;
        if *parser.peek() == Kind::End { Ok(body) } else { Err(parser.misaligned()) }
    })
}

struct Parser<'a> {
    tokens: &'a [Token<'a>],
    at: usize,
    depth: usize,
    max_depth: usize,
    /// That of the statement under way.
    indent: &'a str,
    /// How many are open within the innermost brackets.
    lambdas: usize,
    /// Of the function under way: the names that it assigns, and the labels of its open loops.
    assigned: Vec<String>,
    loops: Vec<&'a str>,
}

impl<'a> Parser<'a> {
    fn kind_at(&self, position: usize) -> &'a Kind<'a> {
        self.tokens.get(position).map_or(&Kind::End, |token| &token.kind)
    }

    /// The first token from `position` on, where lines may break inside a lambda.
    fn unbroken(&self, position: usize) -> usize {
        position + usize::from(self.lambdas > 0 && self.continues_line(position))
    }

    fn here(&self) -> usize {
        self.unbroken(self.at)
    }

    fn peek(&self) -> &'a Kind<'a> {
        self.kind_at(self.here())
    }

    fn second(&self) -> &'a Kind<'a> {
        self.kind_at(self.unbroken(self.here() + 1))
    }

    fn span(&self) -> Span {
        self.tokens[self.here()].span
    }

    fn last_span(&self) -> Span {
        self.tokens[self.at.saturating_sub(1)].span
    }

    fn advance(&mut self) -> Span {
        let span = self.span();
        self.at = (self.here() + 1).min(self.tokens.len() - 1);
        span
    }

    /// Whether the next token is this symbol or word.
    fn is(&self, text: &str) -> bool {
        matches!(self.peek(), Kind::Symbol(it) | Kind::Name(it) if *it == text)
    }

    fn eat(&mut self, text: &str) -> bool {
        let is_found = self.is(text);
        if is_found {
            self.advance();
        }
        is_found
    }

    fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { Err(self.unexpected(Code::P003, &format!("`{text}`"))) }
    }

    fn name(&mut self) -> Parsed<&'a str> {
        let Kind::Name(name) = self.peek() else {
            return Err(self.unexpected(Code::P005, "a name"));
        };
        self.advance();
        Ok(name)
    }

    /// One or more, with commas between.
    fn separated<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// What is between the next token, which is a bracket, and its closer.
    fn bracketed<T>(
        &mut self,
        closer: &str,
        inside: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<T> {
        self.advance();
        let outer = std::mem::take(&mut self.lambdas);
        let found = inside(self)?;
        self.expect(closer)?;
        self.lambdas = outer;
        Ok(found)
    }

    /// The expression that began at `start` and ends here.
    fn ended(&self, start: Span, form: Form) -> Expr {
        form.at(start.to(self.last_span()))
    }

    /// Counts one more level, until the [`Parser::nested`] around it ends.
    fn deepen(&mut self) -> Parsed<()> {
        self.depth += 1;
        if self.depth > self.max_depth {
            Err(too_deep(self.span(), self.max_depth))
        } else {
            Ok(())
        }
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let outer = self.depth;
        self.deepen()?;
        let found = descend(|| parse(self));
        self.depth = outer;
        found
    }

    fn function(
        &mut self,
        start: Span,
        body: impl FnOnce(&mut Self) -> Parsed<Vec<Statement>>,
    ) -> Parsed<Function> {
        let outer = (std::mem::take(&mut self.assigned), std::mem::take(&mut self.loops));
        let body = body(self)?;
        let assigned = std::mem::take(&mut self.assigned);
        (self.assigned, self.loops) = outer;
        Ok(Function { assigned, body, span: start, ..Function::default() })
    }

    /// A function of no parameters that gives the expression.
    fn thunk(&mut self, value: impl FnOnce(&mut Self) -> Parsed<Expr>) -> Parsed<Function> {
        self.function(self.span(), |parser| Ok(vec![Statement::Return(value(parser)?)]))
    }

    fn error(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(Code::P003, span, message)
    }

    fn unexpected(&self, code: Code, wanted: &str) -> Box<Diagnostic> {
        let (found, span) = match self.peek() {
            Kind::Name(it) | Kind::Number(it) | Kind::Symbol(it) => {
                (format!("`{it}`"), self.span())
            }
            Kind::Line(_) | Kind::End => {
                let end = self.last_span().end;
                ("the end of the line".to_owned(), Span { start: end, end })
            }
            Kind::Doc(_) => ("a doc string".to_owned(), self.span()),
            _ => ("text".to_owned(), self.span()),
        };
        let error = Diagnostic::error(code, span, format!("expected {wanted}, but found {found}"));
        error.maybe_suggest(self.advice().map(str::to_owned)).into()
    }

    /// What to write in place of a form that Largo lacks.
    fn advice(&self) -> Option<&'static str> {
        let previous = self.kind_at(self.at.saturating_sub(1));
        Some(match (previous, self.peek()) {
            (Kind::Name("try" | "catch" | "except"), _) => {
                "nothing catches an error: it ends its task"
            }
            (Kind::Name("if" | "not"), _) => "after an operator, put it in parentheses",
            (Kind::Name("elif"), _) => "write `else if`",
            (Kind::Name("else"), Kind::Symbol(":")) => {
                "`else` needs an `if` at the same indentation"
            }
            (Kind::Name("then"), Kind::Symbol(":")) => {
                "`then` needs a loop at the same indentation"
            }
            (Kind::Symbol("#"), _) => {
                "a comment starts with `--`; `#` lines go at the top of the file"
            }
            (Kind::Symbol(","), Kind::Symbol(")" | "]" | "}")) => "drop the last comma",
            (Kind::Symbol("+" | "-" | "*" | "/"), Kind::Symbol("=")) => "write it out: `x = x + 1`",
            (Kind::Symbol("*"), Kind::Symbol("*")) => "a power is `x ^ y`",
            (_, Kind::Symbol("*")) => "Largo has no splats",
            (_, Kind::Symbol(":=")) => "Largo has no `:=`; assign with `=`",
            (_, Kind::Symbol("->")) => "Largo has no `->`",
            (_, Kind::Symbol("=")) => "compare with `==`, or put an assignment in parentheses",
            (_, Kind::Name("not")) => "write `not x in xs`",
            (_, Kind::Name("for")) => {
                "a comprehension has one `for`; nest two, or zip with a comma"
            }
            (_, Kind::Name("as")) => "only a loop takes `as`; tasks have no handles",
            _ => return None,
        })
    }
}
