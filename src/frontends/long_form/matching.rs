//! `match`. Under `match true` an arm may be any condition.

use super::body::Body;
use super::new_name;
use super::statement::Want;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::frontends::translation::build::At;
use crate::frontends::translation::reader::{Lexeme, Reads};
use crate::syntax::Parsed;
use crate::syntax::ast::{Binary, Block, Expr, ExprKind, Name, Operator, Pattern};

struct Arm {
    head: Head,
    body: Block,
    at: At,
}

enum Head {
    Pattern(Pattern),
    Condition(Expr),
}

impl Body<'_> {
    pub(super) fn match_(&mut self, want: Want) -> Parsed<Expr> {
        let (outer, start) = (self.reader().indent(), self.reader().advance());
        let subject = self.expression()?;
        let (at, is_complete) = (At(start.to(subject.span)), self.covers_every_case(outer));
        let of_arms = match want {
            Want::Nothing if is_complete => Want::ReturnUnlessCall,
            Want::Nothing => Want::Return,
            _ => want,
        };
        let depth = self.enter(outer)?;
        let takes_conditions = matches!(subject.kind, ExprKind::Bool(true));
        let mut arms = vec![self.arm(depth, takes_conditions, of_arms)?];
        while self.next_sibling(outer, depth)? {
            arms.push(self.arm(depth, takes_conditions, of_arms)?);
        }
        let returns =
            |arm: &Arm| matches!(arm.body[..], [.., Expr { kind: ExprKind::Return(_), .. }]);
        let goes_on =
            || self.draft.reader.later_lines().next().is_some_and(|(indent, _)| indent == outer);
        match (want, is_complete) {
            (Want::Value, false) => return Err(incomplete(at.0)),
            (_, false) => {
                arms.push(Arm { head: Head::Pattern(Pattern::Wildcard), body: vec![at.nil()], at })
            }
            (Want::Nothing, true) if arms.iter().all(returns) && goes_on() => {
                let message = "every arm of this `match` returns, so what follows it can never run";
                let error = Diagnostic::error(Code::T029, at.0, message);
                return Err(error.suggest("to keep its value, write `let name = match ..`").into());
            }
            _ => {}
        }
        Ok(choose(subject, arms, at))
    }

    /// Looks ahead at the arms of the `match` on this line.
    fn covers_every_case(&self, outer: u32) -> bool {
        let inner = || self.draft.reader.later_lines().take_while(|(indent, _)| *indent > outer);
        let depth = inner().next().map(|(indent, _)| indent);
        let has = |pattern: &str| {
            inner().any(|(indent, first)| Some(indent) == depth && first == pattern)
        };
        has("_") || (has("ok") && has("err")) || (has("true") && has("false"))
    }

    fn arm(&mut self, depth: u32, takes_conditions: bool, want: Want) -> Parsed<Arm> {
        let (start, opened) = (self.reader().span(), self.variables.open());
        let head = match self.pattern()? {
            Some(pattern) => Head::Pattern(pattern),
            None if takes_conditions => Head::Condition(self.expression()?),
            None => {
                let error =
                    self.reader().expected(Code::P011, "a literal, `ok name`, `err name` or `_`");
                return Err(error.suggest("for conditions, write `match true`").into());
            }
        };
        let at = At(self.reader().span_from(start));
        self.reader().expect(":")?;
        let has_block = self.draft.reader.later_lines().next().is_some_and(|it| it.0 > depth);
        let body = match self.reader().at_line_end() {
            // An arm whose value is not needed may hold nothing but a comment.
            true if !has_block && want != Want::Value => vec![at.nil()],
            true => self.block(depth, want)?,
            false => vec![self.nested(|body| body.statement(want))?],
        };
        self.variables.close(opened);
        Ok(Arm { head, body, at })
    }

    fn pattern(&mut self) -> Parsed<Option<Pattern>> {
        let reader = self.reader();
        Ok(if reader.eat("_") {
            Some(Pattern::Wildcard)
        } else if reader.eat("ok") {
            Some(Pattern::Ok(self.payload()?))
        } else if reader.eat("err") {
            Some(Pattern::Err(self.payload()?))
        } else {
            self.literal()?.map(Pattern::Literal)
        })
    }

    fn payload(&mut self) -> Parsed<Name> {
        let reader = self.reader();
        let unnamed = At(reader.span()).name("_");
        if reader.eat("_") || reader.kind() != Lexeme::Word {
            return Ok(unnamed);
        }
        new_name(reader, "a name").map(|name| self.declare(&name))
    }
}

fn incomplete(span: Span) -> Box<Diagnostic> {
    let error =
        Diagnostic::error(Code::T024, span, "this `match` must give a value, but leaves cases out");
    error
        .suggest("give it both `ok` and `err` arms, both `true` and `false`, or a last `_:`")
        .into()
}

fn choose(subject: Expr, arms: Vec<Arm>, at: At) -> Expr {
    if arms.iter().any(|arm| matches!(arm.head, Head::Condition(_))) {
        return first_that_holds(arms).pop().unwrap_or_else(|| at.nil());
    }
    let plain = |Arm { head, body, at }| match head {
        Head::Pattern(pattern) => Some(at.arm(pattern, body)),
        Head::Condition(_) => None,
    };
    at.choose(subject, arms.into_iter().filter_map(plain).collect())
}

/// The arms of a `match true` as a chain of conditionals.
fn first_that_holds(arms: Vec<Arm>) -> Block {
    let chained = |rest: Block, Arm { head, body, at }| {
        let truth = |it| at.expr(ExprKind::Bool(it));
        let condition = match head {
            Head::Pattern(Pattern::Wildcard) if rest.is_empty() => return body,
            Head::Pattern(Pattern::Wildcard) => truth(true),
            Head::Pattern(Pattern::Literal(value)) => {
                at.binary(Binary::Strict(Operator::Equal), truth(true), value)
            }
            Head::Pattern(_) => truth(false),
            Head::Condition(condition) => condition,
        };
        vec![at.branch(condition, body, Some(rest).filter(|rest| !rest.is_empty()))]
    };
    arms.into_iter().rev().fold(Vec::new(), chained)
}
