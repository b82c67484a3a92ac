//! Statements: bindings, updates, guards, loops and jumps.

use super::lookahead::Minus;
use super::scope::{Holds, lambda_at};
use super::{Follows, Parser, Place};
use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::Parsed;
use crate::syntax::ast::{
    Binary, Block, Expr, ExprKind, LambdaParams, Name, Operator, Step, Target, Unary,
};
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
                let condition = self.head(Place::default())?;
                ExprKind::While { condition, body: self.open_block(true)? }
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
    fn value(&mut self) -> Parsed<Expr> {
        self.placed(Place::default(), Self::expression)
    }

    fn value_after_keyword(&mut self) -> Parsed<Option<Box<Expr>>> {
        self.advance();
        Ok((!self.kind().ends_expression()).then(|| self.value()).transpose()?.map(Box::new))
    }

    fn head(&mut self, place: Place) -> Parsed<Box<Expr>> {
        self.placed(Place { is_head: true, ..place }, Self::expression).map(Box::new)
    }

    fn for_loop(&mut self) -> Parsed<ExprKind> {
        self.advance();
        let mut names = vec![self.variable_name("a loop's variable")?];
        while self.eat(Kind::Comma) {
            names.push(self.variable_name("a loop's variable")?);
        }
        self.refuse_loop_habit()?;
        let items = self.head(Place::default())?;
        let (mut end, mut step) = (None, None);
        if names.len() == 1 && self.eat(Kind::DotDot) {
            if self.is_glued(Kind::Equal) {
                let error = self.error(Code::P003, "a range always leaves its end out");
                return Err(error.suggest("to include it, add one: `@i 1..k+1{..}`").into());
            }
            end = Some(self.head(Place { is_range_end: true, ..Place::default() })?);
            step = self.eat_word("by").then(|| self.head(Place::default())).transpose()?;
        }
        self.scopes.open_block();
        names
            .iter()
            .for_each(|name| self.scopes.declare(self.source_of(name.span), Holds::Unknown));
        let body = self.open_block(true)?;
        self.scopes.close();
        Ok(match end {
            Some(end) => {
                ExprKind::Range { name: names.swap_remove(0), start: items, end, step, body }
            }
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
        let mut condition =
            self.pipeline(if is_prefix_test { Follows::Maybe } else { Follows::Nothing })?;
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

    fn assignment(&mut self) -> Parsed<Option<ExprKind>> {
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
