//! Expressions: operators, calls, and the fields and indexes after a value.

use super::care::Care;
use super::grouping::Position;
use super::page::Gap;
use super::printer::Printer;
use crate::builtins;
use crate::diagnostic::Span;
use crate::runtime::stack::descend;
use crate::syntax::ast::{
    Argument, Binary, Call, Expr, ExprKind, Name, Operator, Step, Unary, Unwrap,
};

impl Printer<'_> {
    pub(super) fn expression(&mut self, expr: &Expr, position: Position) {
        let expr = self.unwrapped(expr, position);
        descend(|| match self.needs_parentheses(expr, position) {
            true => self.enclosed("(", expr, ")"),
            false => self.bare(expr, position),
        });
    }

    fn enclosed(&mut self, opener: &str, expr: &Expr, closer: &str) {
        self.put(opener);
        self.expression(expr, Position::Whole);
        self.put(closer);
    }

    /// An expression after a name or another operand.
    pub(super) fn operand(&mut self, expr: &Expr, position: Position) {
        if self.turns_prefix(self.unwrapped(expr, position)) {
            self.space();
        }
        self.before_operand(expr.span.start);
        self.expression(expr, position);
    }

    pub(super) fn before_operand(&mut self, at: u32) {
        let is_tight = self.is_dense && self.in_script && self.care == Care::Usual;
        self.gap_at(at, if is_tight { Gap::Operand } else { Gap::Space });
    }

    fn bare(&mut self, expr: &Expr, position: Position) {
        use Position::*;
        match &expr.kind {
            ExprKind::Nil => self.put("nil"),
            ExprKind::Bool(truth) => self.put(if *truth { "true" } else { "false" }),
            ExprKind::Number(_)
            | ExprKind::Whole(_)
            | ExprKind::Text(_)
            | ExprKind::Template(_) => self.literal(expr),
            ExprKind::Variable(name) | ExprKind::Reference(name) => self.name(name),
            ExprKind::Interval { start, end, is_inclusive } => {
                // In a source, its parentheses are a group's or a call's.
                let is_built = self.original.is_none();
                if is_built {
                    self.put("(");
                }
                self.expression(start, Whole);
                self.put(if *is_inclusive { "..=" } else { ".." });
                self.expression(end, Whole);
                if is_built {
                    self.put(")");
                }
            }
            ExprKind::Group(inner) => self.enclosed("(", inner, ")"),
            ExprKind::List(items) => self.list(items, expr.span),
            ExprKind::Map(entries) => self.map(entries),
            ExprKind::Record { name: None, fields } => self.record(fields),
            ExprKind::Record { name: Some(name), fields } => {
                self.name(name);
                self.fields(fields);
            }
            ExprKind::With(base, fields) => {
                self.expression(base, Infix(u8::MAX));
                self.space();
                self.put("with");
                self.fields(fields);
            }
            ExprKind::Lambda(lambda) => self.lambda(lambda),
            ExprKind::Call(call) => self.call(call, expr.span),
            ExprKind::Pipe(value, call) => self.pipe(value, call, expr.span),
            ExprKind::Unary(op, operand) => self.unary(*op, operand),
            ExprKind::Binary { op, at, left, right } => match self.is_prefix(expr, *op, position) {
                true => self.prefix(expr, self.symbol(*op, *at), [left, right], position),
                false => self.infix(*op, *at, left, right),
            },
            ExprKind::Access { base, step, tolerant } => {
                self.base(base, matches!(step, Step::Position(_)));
                self.step(step, *tolerant);
            }
            ExprKind::Slice { base, from, to, step } => {
                self.base(base, false);
                self.put("[");
                from.iter().for_each(|from| self.expression(from, Whole));
                self.put(":");
                to.iter().for_each(|to| self.expression(to, Whole));
                if let Some(step) = step {
                    self.put(":");
                    self.expression(step, Whole);
                }
                self.put("]");
            }
            ExprKind::Unwrap(value, mark) => {
                self.base(value, false);
                self.put(".");
                self.put(unwrap_mark(*mark));
            }
            ExprKind::If { .. } => self.conditional(expr, false),
            ExprKind::Match { subject, arms } => {
                self.matching(subject.as_deref(), arms, expr.span.end);
            }
            ExprKind::Bind { targets, values } => self.assignment(targets, "=", values),
            ExprKind::Update { target, op, value } => {
                use std::slice::from_ref;
                self.assignment(from_ref(target), &format!("{}=", op.symbol()), from_ref(value));
            }
            ExprKind::Destructure { fields, value } => self.destructuring(fields, value),
            ExprKind::Guard { condition, value } => {
                self.expression(condition, Test);
                if self.turns_prefix(self.unwrapped(condition, Test)) {
                    self.space();
                }
                self.operand(value, Operand);
            }
            ExprKind::Each { names, items, body } => {
                self.loop_head(names, items);
                self.loop_body(body);
            }
            ExprKind::Range { name, start, end, is_inclusive, step, body } => {
                self.loop_head(std::slice::from_ref(name), start);
                self.put(if *is_inclusive { "..=" } else { ".." });
                self.expression(end, Head);
                if step.is_some() {
                    self.space();
                    self.keyword("by", step.as_deref(), Head);
                }
                self.loop_body(body);
            }
            ExprKind::While { condition, body } => {
                self.keyword("wh", Some(condition), Head);
                self.loop_body(body);
            }
            ExprKind::Return(value) => self.keyword("ret", value.as_deref(), Whole),
            ExprKind::Break(value) => self.keyword("brk", value.as_deref(), Whole),
            ExprKind::Continue => self.put("cnt"),
            ExprKind::Defer { on_error, action } => {
                self.keyword(if *on_error { "errdefer" } else { "defer" }, Some(action), Whole);
            }
        }
    }

    fn unary(&mut self, op: Unary, operand: &Expr) {
        self.put(match op {
            Unary::Negate => "-",
            Unary::Not => "!",
            Unary::Ok => "~",
            Unary::Err => "^",
        });
        if self.care == Care::Utmost {
            self.gap_at(operand.span.start, Gap::Least);
        }
        self.expression(operand, Position::Operand);
    }

    fn symbol(&self, op: Binary, at: Span) -> &'static str {
        let is_double = op == Binary::Strict(Operator::Equal)
            && match self.original {
                Some(_) if self.is_dense && !self.in_script && self.care == Care::Usual => false,
                Some(original) => original.slice(at) == "==",
                None => self.in_script,
            };
        if is_double { "==" } else { op.symbol() }
    }

    fn prefix(&mut self, expr: &Expr, symbol: &str, [left, right]: [&Expr; 2], position: Position) {
        // In script code, and among arguments, a prefix operator is known by touching its operand.
        let is_spaced = !self.is_dense
            && !self.in_script
            && !matches!(position, Position::Operand | Position::Item);
        let inner = if is_spaced { Position::SpacedOperand } else { Position::Operand };
        self.put(symbol);
        if self.original.is_none() && self.care > Care::Usual && symbol == "-" {
            // In `[1,-9 4]` the minus is part of a number.
            self.space();
        } else if self.care == Care::Utmost {
            self.gap_at(left.span.start, Gap::Least);
        } else if is_spaced {
            self.space();
        }
        self.expression(left, inner);
        if self.turns_prefix(expr) || self.turns_prefix(self.unwrapped(left, inner)) {
            self.space();
        }
        self.operand(right, inner);
    }

    fn infix(&mut self, op: Binary, at: Span, left: &Expr, right: &Expr) {
        let usual = if self.is_dense { Gap::Least } else { Gap::Space };
        self.expression(left, Position::Infix(op.precedence()));
        // Without a source to go by, spaces are what keeps `a - b` from being one name.
        let usual = if self.care == Care::Utmost { Gap::Space } else { usual };
        self.gap_at(at.start, usual);
        self.put(self.symbol(op, at));
        if self.turns_prefix(self.unwrapped(right, Position::Whole)) {
            self.space();
        }
        self.gap_at(right.span.start, usual);
        self.expression(right, Position::Infix(op.precedence() + 1));
    }

    fn pipe(&mut self, value: &Expr, call: &Call, span: Span) {
        self.expression(value, Position::Infix(0));
        let mark = self.original.map(|it| it.token_end_before(call.callee.span.start));
        let mark = mark.unwrap_or_default().saturating_sub(">>".len() as u32);
        let is_broken = self.keeps_break(mark) || self.has_comment_before(mark);
        self.page.depth += usize::from(is_broken);
        if is_broken {
            self.line();
            self.comments_before(mark);
        }
        self.padded(">>");
        self.call(call, span);
        self.page.depth -= usize::from(is_broken);
    }

    fn call(&mut self, call: &Call, span: Span) {
        self.name(&call.callee);
        if let Some(mark) = call.unwrap {
            self.put(unwrap_mark(mark));
        }
        let start = |arg: &Argument| arg.label.as_ref().map_or(arg.value.span, |it| it.span).start;
        let print = |printer: &mut Self, arg: &Argument, position| {
            if let Some(label) = &arg.label {
                printer.name(label);
                printer.put(":");
            }
            printer.expression(&arg.value, position);
        };
        let is_parenthesised = match self.original {
            Some(_) => call.parenthesised,
            None if call.args.is_empty() => call.parenthesised || self.care == Care::Utmost,
            None => {
                self.care == Care::Utmost
                    || builtins::named(&call.callee.text).long_form(call.args.len()).is_some()
                        && call.parenthesised
            }
        };
        if is_parenthesised {
            self.put("(");
            let extent = |arg: &Argument| Span { start: start(arg), ..arg.value.span };
            self.elements(
                &call.args,
                extent,
                |_, _| true,
                |it, arg| print(it, arg, Position::Whole),
            );
            if matches!(&call.args[..], [only] if only.label.is_none()) {
                self.last_comma(span);
            }
            return self.put(")");
        }
        for arg in &call.args {
            if arg.label.is_some() {
                self.before_operand(start(arg));
                print(self, arg, Position::Operand);
            } else {
                self.operand(&arg.value, Position::Operand);
            }
        }
    }

    fn fields(&mut self, fields: &[(Name, Expr)]) {
        for (name, value) in fields {
            self.space();
            self.name(name);
            self.put(":");
            self.expression(value, Position::Operand);
        }
    }

    /// What `.` or `[` applies to. In `at xs 1 .0` a space keeps the digits apart.
    fn base(&mut self, base: &Expr, before_digits: bool) {
        self.expression(base, Position::Base);
        if before_digits && self.original.is_some() && self.page.ends_in_digit() {
            let is_call = matches!(&base.kind, ExprKind::Call(call) if !call.args.is_empty());
            self.page.gap(if is_call { Gap::Space } else { Gap::Least });
        }
    }

    pub(super) fn step(&mut self, step: &Step, tolerant: bool) {
        let dot = if tolerant { ".?" } else { "." };
        match step {
            Step::Field(name) => self.put(&format!("{dot}{}", name.text)),
            Step::Position(position) => self.put(&format!("{dot}{position}")),
            Step::Key(key) => self.enclosed("[", key, "]"),
        }
    }
}

fn unwrap_mark(mark: Unwrap) -> &'static str {
    match mark {
        Unwrap::Propagate => "!",
        Unwrap::Panic => "!!",
    }
}
