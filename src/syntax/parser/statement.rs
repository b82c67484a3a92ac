//! Statements: bindings, updates, guards, loops and jumps.

use super::scope::Holds;
use super::{Follows, Parser, Place};
use crate::diagnostic::Code;
use crate::syntax::Parsed;
use crate::syntax::ast::{Binary, Block, Expr, ExprKind, Name, Unary};
use crate::syntax::token::Kind;

impl Parser<'_, '_> {
    /// All the statements that are left in the declaration or line.
    pub(super) fn statements_to_end(&mut self) -> Parsed<Block> {
        let block = self.statements()?;
        match self.kind() {
            Kind::End => Ok(block),
            _ => Err(self
                .error(Code::P001, format!("this {} closes nothing", self.found()))
                .suggest("remove it")
                .into()),
        }
    }

    /// Statements up to a closing bracket.
    pub(super) fn statements(&mut self) -> Parsed<Block> {
        self.statements_until(|_, _| false)
    }

    /// Statements up to a closing bracket, or a position after a `;` where `stops` holds.
    pub(super) fn statements_until(
        &mut self,
        stops: impl Fn(&Self, usize) -> bool,
    ) -> Parsed<Block> {
        let ends = |parser: &Self, at| {
            parser.tokens.kind(at).closes()
                || parser.tokens.kind(at) == Kind::End
                || stops(parser, at)
        };
        let mut block = Vec::new();
        self.skip_separators();
        while !ends(self, self.at) {
            let next =
                (self.statement_end(self.at)..).find(|&at| self.tokens.kind(at) != Kind::Separator);
            let is_unused = self.place.is_unused || next.is_some_and(|next| !ends(self, next));
            let statement = self.placed(Place { is_unused, ..Place::default() }, |parser| {
                parser.nested(Self::statement)
            })?;
            if !self.kind().ends_expression() || self.is(Kind::Comma) {
                return Err(self.left_over(&statement).into());
            }
            block.push(statement);
            self.skip_separators();
        }
        Ok(block)
    }

    pub(super) fn statement_end(&self, mut at: usize) -> usize {
        while !self.tokens.kind(at).ends_expression() || self.tokens.kind(at) == Kind::Comma {
            at = self.tokens.after(at);
        }
        at
    }

    /// `{statements}`, as a scope.
    pub(super) fn block(&mut self) -> Parsed<Block> {
        self.scopes.open_block();
        let block = self.open_block(self.place.is_unused)?;
        self.scopes.close();
        Ok(block)
    }

    /// `{statements}`, whose variables stay in the current scope.
    fn open_block(&mut self, is_unused: bool) -> Parsed<Block> {
        if !self.is(Kind::OpenBrace) {
            let error = self.expected(Code::P003, "`{`");
            let suggestion = error
                .suggestion
                .is_none()
                .then(|| "put the body in braces, with the `{` on this line".to_owned());
            return Err(error.maybe_suggest(suggestion).into());
        }
        self.bracketed(Place { is_unused, ..Place::default() }, Self::statements)
    }

    fn statement(&mut self) -> Parsed<Expr> {
        let start = self.at;
        if let Some(kind) = self.assignment()? {
            return self.node(start, kind);
        }
        self.refuse_nested_function()?;
        let keyword = self.name_at(self.at).map_or("", |(name, _)| name);
        let kind = match keyword {
            _ if self.is(Kind::At) => self.for_loop()?,
            "wh" => {
                self.advance();
                self.repeated(|parser| {
                    let condition = parser.head(Place::default())?;
                    Ok(ExprKind::While { condition, body: parser.open_block(true)? })
                })?
            }
            "ret" => ExprKind::Return(self.value_after_keyword()?),
            "brk" => ExprKind::Break(self.value_after_keyword()?),
            "cnt" => {
                self.advance();
                ExprKind::Continue
            }
            "defer" | "errdefer"
                if !self.is_known(keyword) && !self.tokens.kind(self.at + 1).ends_expression() =>
            {
                self.advance();
                ExprKind::Defer { on_error: keyword == "errdefer", action: Box::new(self.value()?) }
            }
            _ => return self.expression_or_guard(),
        };
        self.node(start, kind)
    }

    /// An expression whose value is used.
    pub(super) fn value(&mut self) -> Parsed<Expr> {
        self.placed(Place::default(), Self::expression)
    }

    fn value_after_keyword(&mut self) -> Parsed<Option<Box<Expr>>> {
        self.advance();
        Ok((!self.kind().ends_expression()).then(|| self.value()).transpose()?.map(Box::new))
    }

    fn head(&mut self, place: Place) -> Parsed<Box<Expr>> {
        self.placed(Place { is_head: true, ..place }, Self::expression).map(Box::new)
    }

    /// Reads what a loop may run more than once.
    fn repeated<T>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let outer = std::mem::replace(&mut self.scopes.in_loop, true);
        let value = read(self);
        self.scopes.in_loop = outer;
        value
    }

    fn for_loop(&mut self) -> Parsed<ExprKind> {
        self.advance();
        let mut names = vec![self.variable_name("a loop's variable")?];
        while self.eat(Kind::Comma) {
            names.push(self.variable_name("a loop's variable")?);
        }
        self.refuse_foreign_loop()?;
        let items = self.head(Place::default())?;
        let (mut end, mut step, mut is_inclusive) = (None, None, false);
        if names.len() == 1 && self.eat(Kind::DotDot) {
            is_inclusive = self.is_glued(Kind::Equal) && self.eat(Kind::Equal);
            end = Some(self.head(Place { is_range_end: true, ..Place::default() })?);
            step = self.eat_word("by").then(|| self.head(Place::default())).transpose()?;
        }
        self.scopes.open_block();
        names
            .iter()
            .for_each(|name| self.scopes.declare(self.source_of(name.span), Holds::Unknown));
        let body = self.repeated(|parser| parser.open_block(true))?;
        self.scopes.close();
        Ok(match end {
            Some(end) => ExprKind::Range {
                name: names.swap_remove(0),
                start: items,
                end,
                is_inclusive,
                step,
                body,
            },
            None => ExprKind::Each { names, items, body },
        })
    }

    /// A name being bound, or `_`.
    pub(super) fn variable_name(&mut self, what: &str) -> Parsed<Name> {
        match self.kind() {
            Kind::Underscore => Ok(self.name_until(self.at + 1)),
            Kind::Name if self.text().starts_with('_') => {
                Err(self.error(Code::L002, "only a function's name may start with `_`").into())
            }
            _ => self.declared_name(what),
        }
    }

    fn expression_or_guard(&mut self) -> Parsed<Expr> {
        let start = self.at;
        // In a function, `!` at the start of a statement negates the whole condition.
        let negates_all = !self.in_script && self.eat(Kind::Bang);
        let is_prefix_test =
            self.binary_at(self.at + usize::from(self.is(Kind::Bang))).is_some_and(Binary::is_test);
        let parsed = self.pipeline(if is_prefix_test { Follows::Maybe } else { Follows::Nothing });
        let mut condition =
            if negates_all { self.under_leading_not(start, parsed)? } else { parsed? };
        if negates_all {
            condition = self.node(start, ExprKind::Unary(Unary::Not, Box::new(condition)))?;
        }
        if !is_test(&condition) || (self.in_script && !is_prefix_test) {
            return self.conditionals(start, condition);
        }
        if !self.starts_operand(self.at) && !self.is(Kind::Question) {
            self.refuse_indented_body(start)?;
            return self.conditionals(start, condition);
        }
        let value = self.placed(Place::default(), |parser| parser.operand(Follows::Nothing))?;
        if !self.kind().ends_expression() {
            let error = self.error(
                Code::P016,
                format!("a braceless guard returns one value, but {} follows it", self.found()),
            );
            let error =
                error.suggest("put the value in parentheses, or write `condition{ret ...}`");
            return Err(error.maybe_suggest(self.index_read_as_list(&condition)).into());
        }
        self.node(start, ExprKind::Guard { condition: Box::new(condition), value: Box::new(value) })
    }
}

/// A comparison, `&` or `|`, perhaps negated: what a braceless guard may test.
fn is_test(mut condition: &Expr) -> bool {
    loop {
        match &condition.kind {
            ExprKind::Group(inner) | ExprKind::Unary(Unary::Not, inner) => condition = inner,
            ExprKind::Binary { op, .. } => return op.is_test(),
            _ => return false,
        }
    }
}
