//! Everything that starts with `?`: ternaries, and matches with their patterns.

use super::lookahead::Minus;
use super::scope::Holds;
use super::{Follows, Parser, Place};
use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::Parsed;
use crate::syntax::ast::{self, Arm, Block, Expr, ExprKind, IfStyle, Pattern};
use crate::syntax::token::Kind;

impl Parser<'_, '_> {
    pub(super) fn question(&mut self) -> Parsed<Expr> {
        let start = self.at;
        self.advance();
        let kind = self.nested(|parser| {
            if parser.is(Kind::OpenBrace) {
                return Ok(ExprKind::Match { subject: None, arms: parser.arms()? });
            }
            if parser.is_ternary_keyword() {
                parser.advance();
                let condition = parser.operand(Follows::Needed)?;
                return parser.operand_ternary(condition, IfStyle::Keyword);
            }
            let subject = parser.subject()?;
            if !parser.is(Kind::OpenBrace) {
                parser.operand_ternary(subject, IfStyle::Operands)
            } else if parser.opens_arms() {
                Ok(ExprKind::Match { subject: Some(Box::new(subject)), arms: parser.arms()? })
            } else {
                let then = parser.block()?;
                let otherwise = (parser.is(Kind::OpenBrace) || !parser.in_script)
                    .then(|| parser.block())
                    .transpose()?;
                Ok(ExprKind::If {
                    condition: Box::new(subject),
                    then,
                    otherwise,
                    style: IfStyle::QuestionBlocks,
                })
            }
        })?;
        self.node(start, kind)
    }

    /// `?h c a b`, as opposed to `?h a b` with a variable called `h`.
    fn is_ternary_keyword(&self) -> bool {
        let needed = if self.is_known("h") { 3 } else { 1 };
        self.tokens.is_word(self.at, "h") && self.count_operands(self.at + 1, needed) == needed
    }

    fn subject(&mut self) -> Parsed<Expr> {
        self.placed(Place { is_head: true, ..Place::default() }, |parser| {
            let start = parser.at;
            let subject =
                parser.operand(if parser.in_script { Follows::Nothing } else { Follows::Maybe })?;
            let starts_branch = parser.operand_end(parser.at, Minus::Either).is_some()
                && (!parser.in_script || parser.is_prefix_style(parser.at));
            if starts_branch { Ok(subject) } else { parser.continued(start, subject) }
        })
    }

    fn operand_ternary(&mut self, condition: Expr, style: IfStyle) -> Parsed<ExprKind> {
        if self.kind().ends_expression() {
            return Err(self
                .expected(Code::P003, "`{` and arms, or two values to choose from")
                .into());
        }
        let then = vec![self.operand(Follows::Needed)?];
        let otherwise = Some(vec![self.operand(Follows::Nothing)?]);
        Ok(ExprKind::If { condition: Box::new(condition), then, otherwise, style })
    }

    fn opens_arms(&self) -> bool {
        let first = self.at + 1;
        self.starts_arm(first)
            || self.tokens.kind(first + 1) == Kind::Colon && !self.tokens.kind(first).opens()
            || self.tokens.kind(first) == Kind::End
    }

    /// Whether patterns and a `:` are at `at`.
    pub(super) fn starts_arm(&self, mut at: usize) -> bool {
        while let Some(end) = self.pattern_end(at) {
            if self.tokens.kind(end) != Kind::Bar {
                return self.tokens.kind(end) == Kind::Colon;
            }
            at = end + 1;
        }
        false
    }

    fn pattern_end(&self, at: usize) -> Option<usize> {
        let name_end = |at| match self.tokens.kind(at) {
            Kind::Underscore => Some(at + 1),
            _ => self.tokens.word(at).map(|(_, end)| end),
        };
        match self.tokens.kind(at) {
            Kind::Text | Kind::Underscore => Some(at + 1),
            Kind::Number => Some(self.number_at(at).1),
            Kind::Minus if self.tokens.kind(at + 1) == Kind::Number => {
                Some(self.number_at(at + 1).1)
            }
            Kind::Tilde | Kind::Caret => name_end(at + 1),
            _ => match self.tokens.word(at)? {
                (_, end) if self.tokens.kind(end) == Kind::OpenParen => {
                    Some(self.tokens.after(end))
                }
                (word, end) => kind_pattern(word).and_then(|_| name_end(end)).or(Some(end)),
            },
        }
    }

    fn arms(&mut self) -> Parsed<Vec<Arm>> {
        let place = Place { is_unused: self.place.is_unused, ..Place::default() };
        self.bracketed(place, |parser| {
            let mut arms = Vec::new();
            while arms.is_empty() || !(parser.kind().closes() || parser.is(Kind::End)) {
                arms.push(parser.arm()?);
            }
            Ok(arms)
        })
    }

    fn arm(&mut self) -> Parsed<Arm> {
        let start = self.at;
        let mut patterns = vec![self.pattern()?];
        while self.eat(Kind::Bar) {
            patterns.push(self.pattern()?);
        }
        let span = self.span_from(start);
        let bound = patterns.iter().filter_map(Pattern::binding).find(|name| name.text != "_");
        if let Some(name) = bound.filter(|_| patterns.len() > 1) {
            let error = Diagnostic::error(
                Code::P011,
                name.span,
                "patterns joined by `|` cannot bind a name",
            );
            return Err(error.suggest("give each its own arm").into());
        }
        self.expect(Kind::Colon, "`:` after the pattern")?;
        self.scopes.open_block();
        if let Some(name) = bound {
            self.scopes.declare(self.source_of(name.span), Holds::Unknown);
        }
        let body = self.arm_body()?;
        self.scopes.close();
        Ok(Arm { patterns, body, span })
    }

    fn arm_body(&mut self) -> Parsed<Block> {
        self.skip_separators();
        let is_empty_block = !self.in_script && self.tokens.kind(self.at + 1) == Kind::CloseBrace;
        if self.is(Kind::OpenBrace)
            && !self.is_destructuring()
            && (is_empty_block || !self.is_brace_literal())
        {
            let block = self.block()?;
            self.skip_separators();
            return Ok(block);
        }
        let body = self.statements_until(Self::starts_arm)?;
        if body.is_empty() {
            return Err(self.expected(Code::P009, "the arm's value").into());
        }
        Ok(body)
    }

    fn pattern(&mut self) -> Parsed<Pattern> {
        let start = self.at;
        let binding = |parser: &mut Self| {
            parser.advance();
            parser.variable_name("a variable")
        };
        let Some(end) = self.pattern_end(start) else {
            let error = self.expected(Code::P011, "a pattern");
            return Err(error.suggest("a pattern is a literal, `~v`, `^e`, `n v`, `t v`, `b v`, `l v`, a variant or `_`").into());
        };
        Ok(match (self.kind(), self.tokens.word(start)) {
            (Kind::Tilde, _) => Pattern::Ok(binding(self)?),
            (Kind::Caret, _) => Pattern::Err(binding(self)?),
            (Kind::Underscore, _) => {
                self.advance();
                Pattern::Wildcard
            }
            (Kind::Text, _) => {
                let text = self.plain_text()?;
                Pattern::Literal(self.node(start, ExprKind::Text(text))?)
            }
            (_, None) => Pattern::Literal(self.number_literal()?),
            (_, Some(("true" | "false" | "nil", _))) => {
                Pattern::Literal(self.operand(Follows::Nothing)?)
            }
            (_, Some((word, word_end))) => match kind_pattern(word) {
                Some(kind) if end > word_end && self.tokens.kind(word_end) != Kind::OpenParen => {
                    Pattern::Kind(kind, binding(self)?)
                }
                _ => {
                    let name = self.name_until(word_end);
                    let payload = |parser: &mut Self| parser.variable_name("a variable");
                    Pattern::Variant(
                        name,
                        self.is(Kind::OpenParen)
                            .then(|| self.bracketed(Place::default(), payload))
                            .transpose()?,
                    )
                }
            },
        })
    }
}

fn kind_pattern(word: &str) -> Option<ast::KindPattern> {
    match word {
        "n" => Some(ast::KindPattern::Number),
        "t" => Some(ast::KindPattern::Text),
        "b" => Some(ast::KindPattern::Bool),
        "l" => Some(ast::KindPattern::List),
        _ => None,
    }
}
