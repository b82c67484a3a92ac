//! Lines, blocks, and the statements that choose, repeat and wait.

use super::lookahead::Starts;
use super::{Kind, Parser};
use crate::diagnostic::{Code, Diagnostic};
use crate::frontends::largo::ast::{Doc, Expr, Form, Loop, Statement, Turns};
use crate::syntax::Parsed;

impl<'a> Parser<'a> {
    /// The lines that have this indentation, each of which `line` adds to what is found.
    pub(super) fn lines<T>(
        &mut self,
        indent: &'a str,
        mut line: impl FnMut(&mut Self, &mut Vec<T>) -> Parsed<()>,
    ) -> Parsed<Vec<T>> {
        let (outer, mut found) = (std::mem::replace(&mut self.indent, indent), Vec::new());
        while *self.peek() == Kind::Line(indent) {
            self.advance();
            line(self, &mut found)?;
            if !self.ends_line(self.at) {
                return Err(self.unexpected(Code::P003, "the end of the line"));
            }
        }
        self.indent = outer;
        match self.peek() {
            Kind::Line(next) if !indent.starts_with(next) => Err(self.misaligned()),
            _ => Ok(found),
        }
    }

    pub(super) fn misaligned(&self) -> Box<Diagnostic> {
        let error =
            self.error(self.tokens[self.at + 1].span, "this line's indentation matches no block");
        error
            .suggest("a block starts after a `:`, and its lines have the same spaces or tabs")
            .into()
    }

    /// A colon, and the deeper lines after it.
    pub(super) fn indented<T>(
        &mut self,
        line: impl FnMut(&mut Self, &mut Vec<T>) -> Parsed<()>,
    ) -> Parsed<Vec<T>> {
        self.expect(":")?;
        match self.peek() {
            Kind::Line(indent)
                if indent.len() > self.indent.len() && indent.starts_with(self.indent) =>
            {
                self.nested(|parser| parser.lines(indent, line))
            }
            _ => Err(self.unexpected(Code::P003, "an indented block on the next line")),
        }
    }

    pub(super) fn block(&mut self) -> Parsed<Vec<Statement>> {
        self.indented(Self::statement)
    }

    /// Takes the start of a line that goes on with the statement above it, as `else:` does.
    fn eat_clause(&mut self, word: &str, next: Kind) -> bool {
        let is_found = *self.peek() == Kind::Line(self.indent)
            && *self.second() == Kind::Name(word)
            && *self.kind_at(self.at + 2) == next;
        self.at += if is_found { 2 } else { 0 };
        is_found
    }

    pub(super) fn statement(&mut self, found: &mut Vec<Statement>) -> Parsed<()> {
        let (next, second) = (self.at + 1, self.second());
        let is_header = |parser: &Self| {
            parser.starts(next) == Starts::Operand
                || (parser.starts_plainly(next) && parser.has_block())
        };
        let statement = match (self.peek(), second) {
            (Kind::Doc(doc), _) => self.documented(doc.clone())?,
            (Kind::Name("def" | "type"), Kind::Name(_)) => self.declaration(Doc::default())?,
            (Kind::Name("import" | "from"), Kind::Name(_)) => return self.import(found),
            (Kind::Name("break" | "continue"), Kind::Name(_) | Kind::Line(_) | Kind::End) => {
                self.jump()?
            }
            (Kind::Name("wait"), Kind::Name("until" | "while")) => self.wait()?,
            (Kind::Name("spawn"), _) if self.is_spawn() => self.spawn()?,
            (Kind::Name("return"), _) if self.ends_line(next) => {
                Statement::Return(Expr::unknown(self.advance()))
            }
            (Kind::Name("return"), _) if self.may_be_operand(next) => {
                self.advance();
                Statement::Return(self.expression()?)
            }
            (Kind::Name("if"), _) if is_header(self) && (self.has_block() || !self.has_then()) => {
                self.branches()?
            }
            (Kind::Name("while" | "for"), _) if is_header(self) => self.repetition()?,
            _ => Statement::Expr(self.assignment()?),
        };
        found.push(statement);
        Ok(())
    }

    fn branches(&mut self) -> Parsed<Statement> {
        let mut arms = Vec::new();
        while arms.is_empty() || self.eat_clause("else", Kind::Name("if")) {
            self.advance();
            arms.push((self.expression()?, self.block()?));
        }
        let otherwise = self.eat_clause("else", Kind::Symbol(":")).then(|| self.block());
        Ok(Statement::If(arms, otherwise.transpose()?.unwrap_or_default()))
    }

    fn repetition(&mut self) -> Parsed<Statement> {
        let keyword = self.name()?;
        let turns = match keyword {
            "while" => Turns::While(self.expression()?),
            _ => {
                let heads = self.separated(Self::head)?;
                self.assigned
                    .extend(heads.iter().flat_map(|it| it.key.iter().chain([&it.name])).cloned());
                Turns::For(heads)
            }
        };
        let label = if self.eat("as") { self.name()? } else { keyword };
        self.loops.push(label);
        let body = self.block()?;
        self.loops.pop();
        let then = self.eat_clause("then", Kind::Symbol(":")).then(|| self.block());
        Ok(Statement::Loop(
            Loop { turns, body, then: then.transpose()?.unwrap_or_default() }.into(),
        ))
    }

    fn jump(&mut self) -> Parsed<Statement> {
        let (start, keyword) = (self.span(), self.name()?);
        let label = self.name().ok();
        let Some(target) = self.loops.iter().rposition(|it| Some(*it) == label) else {
            let message = match label {
                Some(label) => format!("no loop around this `{keyword}` has the label `{label}`"),
                None => format!("`{keyword}` needs the label of its loop"),
            };
            let advice = self.loops.last().map(|label| format!("write `{keyword} {label}`"));
            let error = Diagnostic::error(Code::T028, start.to(self.last_span()), message);
            return Err(error.maybe_suggest(advice).into());
        };
        Ok(if keyword == "break" { Statement::Break(target) } else { Statement::Continue(target) })
    }

    fn wait(&mut self) -> Parsed<Statement> {
        let (start, is_until) = (self.advance(), self.name()? == "until");
        let condition = self.thunk(|parser| {
            let (span, condition) = (parser.span(), parser.expression()?);
            Ok(if is_until { parser.ended(span, Form::Not(condition.into())) } else { condition })
        })?;
        let watched = self.ended(start, Form::Lambda(condition.into()));
        Ok(Statement::Expr(self.ended(start, Form::Prelude("_wait_while", vec![watched]))))
    }

    /// `spawn(f)` alone on its line is a call, as is a curry of it.
    fn is_spawn(&self) -> bool {
        match self.second() {
            Kind::Symbol(":") => true,
            Kind::Symbol("(") => !self.ends_line(self.tokens[self.at + 1].closer + 1),
            Kind::Symbol("{") => false,
            _ => self.may_be_operand(self.at + 1),
        }
    }

    fn spawn(&mut self) -> Parsed<Statement> {
        let start = self.advance();
        let task = if self.is(":") {
            self.function(start, Self::block)
        } else {
            self.thunk(Self::expression)
        };
        let task = Form::Lambda(task?.into()).at(start);
        Ok(Statement::Expr(Form::Prelude("spawn", vec![task]).at(start)))
    }
}
