//! Statements that bind or update: `x=e`, `a,b=e`, `x[i]+=e` and `{a;b}=e`.

use super::lookahead::Minus;
use super::scope::{Holds, lambda_at};
use super::{Parser, Place};
use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::Parsed;
use crate::syntax::ast::{ExprKind, LambdaParams, Operator, Step, Target};
use crate::syntax::token::Kind;

impl Parser<'_, '_> {
    /// The end of a variable's name and path at `at`, and whether the path has brackets and dots.
    pub(super) fn target_end(&self, at: usize) -> Option<(usize, bool, bool)> {
        let mut end = match self.tokens.kind(at) {
            Kind::Underscore => at + 1,
            _ => self.tokens.word(at)?.1,
        };
        let (mut has_brackets, mut has_dots) = (false, false);
        // `i-x[0]=1` has no variable called `i-x`.
        let is_variable = self
            .name_at(at)
            .is_none_or(|(name, name_end)| name_end == end && self.callee(name).is_variable());
        loop {
            if is_variable && self.tokens.is_glued(end, Kind::OpenBracket) {
                (end, has_brackets) = (self.tokens.after(end), true);
            } else if is_variable
                && self.tokens.is_glued(end, Kind::Dot)
                && self.tokens.kind(end + 1) == Kind::Field
            {
                (end, has_dots) = (end + 2, true);
            } else {
                return Some((end, has_brackets, has_dots));
            }
        }
    }

    pub(super) fn assignment(&mut self) -> Parsed<Option<ExprKind>> {
        if self.is_destructuring() {
            return self.destructuring().map(Some);
        }
        let Some((mut end, has_brackets, has_dots)) = self.target_end(self.at) else {
            return Ok(None);
        };
        if self.is_keyword_before_operator() {
            return Ok(None);
        }
        let mut targets = 1;
        while self.tokens.kind(end) == Kind::Comma
            && let Some((next, ..)) = self.target_end(end + 1)
        {
            (end, targets) = (next, targets + 1);
        }
        let op = match self.tokens.kind(end) {
            Kind::Equal => None,
            Kind::PlusEqual if targets == 1 => Some(Operator::Add),
            Kind::MinusEqual if targets == 1 => Some(Operator::Subtract),
            Kind::StarEqual if targets == 1 => Some(Operator::Multiply),
            Kind::PercentEqual if targets == 1 => Some(Operator::Modulo),
            Kind::SlashEqual if targets == 1 => Some(Operator::Divide),
            _ => return Ok(None),
        };
        if !self.in_script
            && targets == 1
            && self.keeps_its_older_reading(op, end, has_brackets, has_dots)
        {
            return Ok(None);
        }
        match op {
            Some(op) => {
                let target = self.target(true)?;
                self.advance();
                Ok(Some(ExprKind::Update { target, op, value: Box::new(self.value()?) }))
            }
            None => self.binding().map(Some),
        }
    }

    /// `wh =a b{..}` and `ret +=xs x` bind nothing.
    fn is_keyword_before_operator(&self) -> bool {
        ["wh", "ret", "brk"].iter().any(|keyword| self.tokens.is_word(self.at, keyword))
            && self.operand_end(self.at + 1, Minus::Either).is_some()
    }

    /// In a function `r.f=e` compares and `x+=e` appends, wherever that could be what is meant.
    fn keeps_its_older_reading(
        &self,
        op: Option<Operator>,
        at: usize,
        has_brackets: bool,
        has_dots: bool,
    ) -> bool {
        let has_block = || {
            let mut positions = std::iter::successors(Some(self.tokens.after(at + 1)), |&at| {
                Some(self.tokens.after(at))
            });
            let end = self.statement_end(at);
            positions
                .by_ref()
                .take_while(|&at| at < end)
                .any(|at| self.tokens.kind(at) == Kind::OpenBrace)
        };
        match op {
            None if has_brackets => {
                self.tokens.kind(self.tokens.after(at + 1)) == Kind::OpenBrace
                    && self.tokens.kind(at + 1) != Kind::Name
            }
            None => has_dots && (!self.place.is_unused || has_block()),
            Some(Operator::Add) => !(has_brackets || (has_dots && self.place.is_unused)),
            Some(_) => false,
        }
    }

    fn target(&mut self, is_updated: bool) -> Parsed<Target> {
        let root = self.variable_name("a variable")?;
        let mut path = Vec::new();
        loop {
            if self.is(Kind::OpenBracket) {
                path.push(Step::Key(Box::new(self.bracketed(Place::default(), Self::expression)?)));
            } else if self.eat(Kind::Dot) {
                path.push(self.field_step()?);
            } else {
                break;
            }
        }
        if root.text == "_" && (is_updated || !path.is_empty()) {
            let error = self.error(Code::P003, "`_` cannot be updated");
            return Err(match is_updated {
                true => error.suggest("name the parameter: `{x>x+=1;x}`").into(),
                false => {
                    error.suggest("to compare, write `==`").fix(self.token().span, "==").into()
                }
            });
        }
        if path.is_empty() && !is_updated {
            self.refuse_builtin(&root, "a variable")?;
        }
        Ok(Target { root, path })
    }

    fn binding(&mut self) -> Parsed<ExprKind> {
        let mut targets = vec![self.target(false)?];
        while self.eat(Kind::Comma) {
            targets.push(self.target(false)?);
        }
        let equals = self.advance();
        let lambda = lambda_at(self.tokens, self.at).filter(|_| targets.len() == 1);
        if let (Some(holds), true) = (lambda, self.in_script) {
            // The lambda may call itself.
            self.bind(&targets[0], holds);
        }
        let mut values = vec![self.value()?];
        while targets.len() > 1 && self.eat(Kind::Comma) {
            values.push(self.value()?);
        }
        if values.len() > 1 && values.len() != targets.len() {
            let message = format!("{} targets are given {} values", targets.len(), values.len());
            return Err(Diagnostic::error(Code::P003, equals, message).into());
        }
        self.refuse_binding_for_comparison(equals, &values[0])?;
        let holds = match &values[0].kind {
            ExprKind::Lambda(inner) if self.in_script => match &inner.params {
                LambdaParams::Typed(signature) => Holds::Lambda(signature.params.len()),
                _ => lambda.unwrap_or(Holds::Function),
            },
            ExprKind::Lambda(_) | ExprKind::Reference(_) => Holds::Function,
            ExprKind::Variable(name) => self.scopes.get(&name.text).unwrap_or(Holds::Unknown),
            _ => Holds::Unknown,
        };
        let holds = if targets.len() == 1 { holds } else { Holds::Unknown };
        targets.iter().for_each(|target| self.bind(target, holds));
        Ok(ExprKind::Bind { targets, values })
    }

    fn bind(&mut self, target: &Target, holds: Holds) {
        if target.path.is_empty() && target.root.text != "_" {
            self.scopes.bind(self.source_of(target.root.span), holds, self.in_script);
        }
    }

    pub(super) fn is_destructuring(&self) -> bool {
        self.is(Kind::OpenBrace)
            && self.tokens.kind(self.tokens.after(self.at)) == Kind::Equal
            && self
                .tokens
                .word(self.at + 1)
                .is_some_and(|(_, end)| self.tokens.kind(end).ends_expression())
    }

    fn destructuring(&mut self) -> Parsed<ExprKind> {
        let fields = self.bracketed(Place::default(), |parser| {
            let mut fields = Vec::new();
            while parser.is(Kind::Name) {
                fields.push(parser.declared_name("a variable")?);
                parser.eat(Kind::Comma);
                parser.skip_separators();
            }
            Ok(fields)
        })?;
        self.advance();
        let value = Box::new(self.value()?);
        for field in &fields {
            self.scopes.bind(self.source_of(field.span), Holds::Unknown, self.in_script);
        }
        Ok(ExprKind::Destructure { fields, value })
    }
}
