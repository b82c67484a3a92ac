//! Statements, and the forms that hold blocks of them.

use super::care::Care;
use super::grouping::Position;
use super::page::Gap;
use super::printer::Printer;
use crate::runtime::stack::descend;
use crate::syntax::ast::{
    Arm, Expr, ExprKind, IfStyle, KindPattern, Lambda, LambdaParams, Name, Pattern, Target,
};

/// In the expanded style, a block with more nodes than this gets lines of its own.
const NODES_ON_A_LINE: usize = 16;

impl Printer<'_> {
    /// Directly inside parentheses a new line parts nothing, so statements there need their `;`.
    pub(super) fn statements(&mut self, block: &[Expr], is_tall: bool, in_parentheses: bool) {
        for (index, statement) in block.iter().enumerate() {
            if index > 0 && (!is_tall || in_parentheses) {
                self.put(";");
                self.pad();
            }
            if is_tall {
                self.line();
            }
            self.line_start(statement.span.start, index > 0);
            self.part(statement, statement.span, |printer| match is_tall {
                true => printer.statement(statement),
                false => printer.expression(statement, Position::Whole),
            });
        }
    }

    /// A statement that starts a line.
    pub(super) fn statement(&mut self, statement: &Expr) {
        match statement.kind {
            ExprKind::If { .. } => self.conditional(statement, true),
            _ => self.expression(statement, Position::Whole),
        }
    }

    /// Whether the expanded style gives these statements lines of their own.
    fn is_tall(&self, block: &[Expr]) -> bool {
        let ends_in_comment =
            block.last().is_some_and(|last| self.has_comment_after(last.span.end));
        self.is_large(block) || (ends_in_comment && !self.is_dense)
    }

    /// The same, where no bracket has to follow them.
    fn is_large(&self, block: &[Expr]) -> bool {
        let [only] = block else { return !self.is_dense && !block.is_empty() };
        let mut nodes = 0;
        only.walk(&mut |expr| {
            let is_tall = expr.is_loop() || matches!(expr.kind, ExprKind::Match { .. });
            nodes += if is_tall { NODES_ON_A_LINE + 1 } else { 1 };
            nodes <= NODES_ON_A_LINE
        });
        let has_comment = self.has_comment_before(only.span.end);
        !self.is_dense
            && (nodes > NODES_ON_A_LINE || has_comment || self.keeps_break(only.span.start))
    }

    pub(super) fn block(&mut self, block: &[Expr], is_tall: bool) {
        self.put("{");
        self.rest_of_block(block, is_tall, "}");
    }

    fn rest_of_block(&mut self, block: &[Expr], is_tall: bool, closer: &str) {
        let is_tall = is_tall && !self.is_dense;
        self.indented(|printer| printer.statements(block, is_tall, closer == ")"));
        match block.last() {
            Some(last) => self.close_after(last.span.end, is_tall),
            None => {
                if let Some(opener_end) = self.comment_after_opener() {
                    self.close_after(opener_end, true);
                }
            }
        }
        self.put(closer);
    }

    /// What comes between a bracket's last part, which ends at `end`, and its closer.
    pub(super) fn close_after(&mut self, end: u32, is_tall: bool) {
        self.indented(|printer| printer.comments_after(end, |_, _| true));
        if is_tall {
            self.page.tight_line();
        }
    }

    pub(super) fn assignment(&mut self, targets: &[Target], sign: &str, values: &[Expr]) {
        self.each(targets, Self::comma, |printer, Target { root, path }| {
            printer.name(root);
            path.iter().for_each(|step| printer.step(step, false));
        });
        self.padded(sign);
        self.each(values, Self::comma, |printer, it| printer.expression(it, Position::Whole));
    }

    pub(super) fn destructuring(&mut self, fields: &[Name], value: &Expr) {
        self.put("{");
        let between = |printer: &mut Self| {
            printer.put(";");
            printer.pad();
        };
        self.each(fields, between, Self::name);
        self.put("}");
        self.padded("=");
        self.expression(value, Position::Whole);
    }

    pub(super) fn keyword(&mut self, word: &str, value: Option<&Expr>, position: Position) {
        self.put(word);
        if let Some(value) = value {
            self.operand(value, position);
        }
    }

    /// `@names items`, without the body.
    pub(super) fn loop_head(&mut self, names: &[Name], items: &Expr) {
        self.put("@");
        self.pad();
        self.each(names, Self::comma, Self::name);
        self.operand(items, Position::Head);
    }

    pub(super) fn loop_body(&mut self, body: &[Expr]) {
        self.pad();
        self.block(body, true);
    }

    pub(super) fn conditional(&mut self, expr: &Expr, is_statement: bool) {
        let ExprKind::If { condition, then, otherwise, style } = &expr.kind else { return };
        let otherwise = otherwise.as_deref();
        match (style, &then[..], otherwise) {
            (IfStyle::Operands | IfStyle::Keyword, [then], Some([otherwise])) => {
                self.put("?");
                if *style == IfStyle::Keyword {
                    self.keyword("h", Some(condition), Position::Operand);
                } else {
                    self.expression(condition, Position::Operand);
                }
                self.operand(then, Position::Operand);
                return self.operand(otherwise, Position::Operand);
            }
            (IfStyle::QuestionBlocks, ..) => self.subject(condition),
            _ => self.expression(condition, Position::Condition),
        }
        let is_tall =
            is_statement || self.is_tall(then) || otherwise.is_some_and(|it| self.is_tall(it));
        self.before_block(then);
        self.block(then, is_tall);
        match otherwise {
            Some([next]) if self.is_else_if(next) => {
                // After a space, a last condition with no else could be taken for a new statement.
                if self.ends_in_else(next) {
                    self.pad();
                }
                let rest = |printer: &mut Self| printer.conditional(next, is_tall);
                descend(|| self.part(next, next.span, rest));
            }
            Some(otherwise) => {
                self.before_block(otherwise);
                self.block(otherwise, is_tall);
            }
            None => {}
        }
    }

    /// In a list without commas, a block must touch what comes before it.
    fn before_block(&mut self, block: &[Expr]) {
        let usual = if self.is_dense { Gap::Least } else { Gap::Space };
        match (self.original, block.first()) {
            (Some(original), Some(first)) => {
                self.gap_at(original.token_end_before(first.span.start).saturating_sub(1), usual);
            }
            _ if self.care == Care::Utmost => {}
            _ => self.page.gap(usual),
        }
    }

    fn ends_in_else(&self, mut chain: &Expr) -> bool {
        while let ExprKind::If { otherwise: Some(otherwise), .. } = &chain.kind {
            match &otherwise[..] {
                [next] if self.is_else_if(next) => chain = next,
                _ => return true,
            }
        }
        false
    }

    /// In `a{x}b{y}` the second conditional has no braces round it.
    fn is_else_if(&self, next: &Expr) -> bool {
        matches!(next.kind, ExprKind::If { style: IfStyle::Blocks, .. })
            && self.written_after("}", next.span.start) == Some(true)
    }

    fn subject(&mut self, subject: &Expr) {
        self.put("?");
        self.pad();
        self.expression(subject, Position::Operand);
    }

    pub(super) fn matching(&mut self, subject: Option<&Expr>, arms: &[Arm], end: u32) {
        match subject {
            Some(subject) => self.subject(subject),
            None => self.put("?"),
        }
        self.pad();
        self.put("{");
        self.indented(|printer| {
            let mut was_braced = false;
            for (index, arm) in arms.iter().enumerate() {
                let start = arm.span.start;
                let is_parted = was_braced && printer.written_after("}", start) == Some(true);
                if index > 0 && printer.is_dense && !is_parted {
                    printer.put(";");
                }
                printer.line();
                printer.line_start(start, index > 0);
                was_braced = printer.arm(arm);
            }
            printer.comments_before(end);
        });
        self.line();
        self.put("}");
    }

    /// Says whether the arm's body is in braces.
    fn arm(&mut self, Arm { patterns, body, .. }: &Arm) -> bool {
        self.each(patterns, |printer| printer.padded("|"), Self::pattern);
        self.put(":");
        self.pad();
        let is_braced = body.first().is_none_or(|first| {
            let is_lambda = matches!(first.kind, ExprKind::Lambda(_));
            self.written_after("{", first.span.start).unwrap_or(is_lambda)
        });
        let is_tall = if is_braced { self.is_tall(body) } else { self.is_large(body) };
        match is_braced {
            true => self.block(body, is_tall),
            false if is_tall => self.indented(|printer| printer.statements(body, true, false)),
            false => self.statements(body, false, false),
        }
        is_braced
    }

    fn pattern(&mut self, pattern: &Pattern) {
        match pattern {
            Pattern::Wildcard => self.put("_"),
            Pattern::Literal(literal) => self.pattern_literal(literal),
            Pattern::Ok(name) => self.put(&format!("~{}", name.text)),
            Pattern::Err(name) => self.put(&format!("^{}", name.text)),
            Pattern::Kind(kind, name) => {
                self.put(match kind {
                    KindPattern::Number => "n",
                    KindPattern::Text => "t",
                    KindPattern::Bool => "b",
                    KindPattern::List => "l",
                });
                self.name(name);
            }
            Pattern::Variant(tag, None) => self.name(tag),
            Pattern::Variant(tag, Some(name)) => self.put(&format!("{}({})", tag.text, name.text)),
        }
    }

    pub(super) fn lambda(&mut self, Lambda { params, body }: &Lambda) {
        let is_tall = self.is_tall(body);
        match params {
            // `{}` is a map.
            LambdaParams::Implicit if body.is_empty() => self.put("{;}"),
            LambdaParams::Implicit => self.block(body, is_tall),
            LambdaParams::Named(names) => {
                self.put("{");
                self.each(names, Self::space, Self::name);
                self.put(">");
                self.pad();
                self.rest_of_block(body, is_tall, "}");
            }
            LambdaParams::Typed(signature) => {
                self.put("(");
                self.signature(signature);
                self.put(";");
                self.pad();
                self.rest_of_block(body, is_tall, ")");
            }
        }
    }
}
