//! Blocks and statements. There is no `return`: a block in the middle of a function that ends in a
//! value returns it.

use super::body::Body;
use super::{Returns, Sort, new_name};
use crate::diagnostic::{Code, Diagnostic};
use crate::frontends::translation::build::At;
use crate::frontends::translation::reader::Reads;
use crate::syntax::Parsed;
use crate::syntax::ast::{Block, Expr, ExprKind, LambdaParams};

const LEVELS: [&str; 4] = ["debug", "info", "warn", "error"];

/// What becomes of the value of a statement.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Want {
    Value,
    Nothing,
    /// The function returns it.
    Return,
    /// The same, but a call is made only for what it does, and `nil` does nothing.
    ReturnUnlessCall,
}

impl Body<'_> {
    /// The lines under one whose indent is `outer`. The last statement's value is wanted so.
    pub(super) fn block(&mut self, outer: u32, want: Want) -> Parsed<Block> {
        let (depth, opened) = (self.enter(outer)?, self.variables.open());
        let mut block = Vec::new();
        loop {
            let next = self.draft.reader.later_lines().find(|(indent, _)| *indent <= depth);
            let is_last = next.is_none_or(|(indent, _)| indent < depth);
            block.push(
                self.nested(|body| body.statement(if is_last { want } else { Want::Nothing }))?,
            );
            if !self.next_sibling(outer, depth)? {
                self.variables.close(opened);
                return Ok(block);
            }
        }
    }

    /// Goes to the first line under this one, and gives its indent.
    pub(super) fn enter(&mut self, outer: u32) -> Parsed<u32> {
        match self.reader().next_line_if(|indent, _| indent > outer)? {
            true => Ok(self.reader().indent()),
            false => {
                Err(self.reader().error(Code::P009, "indented lines must follow this one").into())
            }
        }
    }

    pub(super) fn next_sibling(&mut self, outer: u32, depth: u32) -> Parsed<bool> {
        let has_more = self.reader().next_line_if(|indent, _| indent > outer)?;
        if has_more && self.reader().indent() != depth {
            let error =
                self.reader().error(Code::P003, "this line is not indented like the one before it");
            return Err(error.suggest("only `if`, `for`, `match` and an arm open a block").into());
        }
        Ok(has_more)
    }

    pub(super) fn statement(&mut self, want: Want) -> Parsed<Expr> {
        let returns_list = self.function.returns == Returns::List;
        match self.draft.reader.text() {
            "let" => self.binding(),
            "if" => self.guard(want),
            "match" => self.match_(want),
            "for" if want == Want::Nothing || (want != Want::Value && !returns_list) => {
                self.for_(Want::Nothing)
            }
            "log" if self.is_log() => self.log(),
            "else" => {
                let error = self.reader().error(Code::P001, "there is no `else`");
                Err(error.suggest("an `if` returns its value, so put this after it, unindented; or use `match`").into())
            }
            _ => self.value(want),
        }
    }

    fn value(&mut self, want: Want) -> Parsed<Expr> {
        let first = self.reader().text().to_owned();
        let value = self.expression()?;
        self.reader().expect_line_end()?;
        let is_call = matches!(value.kind, ExprKind::Call(_)) && first != "for";
        let sort = self.draft.declared.get(&first).map(|declared| declared.sort);
        let is_idle = is_call || matches!(value.kind, ExprKind::Nil);
        match want {
            Want::Value => Ok(value),
            _ if is_call && sort == Some(Sort::Function(Returns::Nil)) => Ok(value),
            Want::Nothing | Want::ReturnUnlessCall if is_idle => Ok(value),
            Want::Nothing if first == "unwrap" => Ok(value),
            Want::Nothing => {
                let error = Diagnostic::error(Code::T033, value.span, "nothing uses this value");
                Err(error
                    .suggest("bind it with `let`, or put it last in a function that returns it")
                    .into())
            }
            Want::Return | Want::ReturnUnlessCall => Ok(At(value.span).leave(value)),
        }
    }

    fn binding(&mut self) -> Parsed<Expr> {
        let start = self.reader().advance();
        let name = new_name(self.reader(), "a name")?;
        self.variables.refuse_rebinding(&name)?;
        self.reader().expect("=")?;
        let value = self.expression()?;
        Ok(At(start.to(value.span)).bind(self.declare(&name), value))
    }

    /// `log` is also the logarithm, and may be the program's own name.
    fn is_log(&self) -> bool {
        let reader = &self.draft.reader;
        let is_taken =
            self.variables.get("log").is_some() || self.draft.declared.contains_key("log");
        !is_taken || (LEVELS.contains(&reader.text_ahead(1)) && reader.text_ahead(2) != ":")
    }

    fn log(&mut self) -> Parsed<Expr> {
        let reader = self.reader();
        let start = reader.advance();
        if !LEVELS.contains(&reader.text()) {
            return Err(reader.expected(Code::P003, "`debug`, `info`, `warn` or `error`"));
        }
        let level = reader.name("a level")?;
        let message = self.expression()?;
        Ok(At(start.to(message.span)).log(At(level.span).text(level.text), message))
    }

    fn guard(&mut self, want: Want) -> Parsed<Expr> {
        let (outer, start) = (self.reader().indent(), self.reader().advance());
        let condition = self.expression()?;
        let at = At(start.to(condition.span));
        if want == Want::Value && self.function.returns != Returns::Option {
            let error = Diagnostic::error(
                Code::T024,
                at.0,
                "this `if` gives no value when its condition is false",
            );
            return Err(error
                .suggest("put that value on the line after its block, or use `match`")
                .into());
        }
        let then = self.block(outer, if want == Want::Value { want } else { Want::Return })?;
        Ok(at.branch(condition, then, None))
    }

    pub(super) fn for_(&mut self, want: Want) -> Parsed<Expr> {
        let (outer, start) = (self.reader().indent(), self.reader().advance());
        let name = new_name(self.reader(), "a name")?;
        self.reader().expect("in")?;
        let items = self.expression()?;
        let (at, opened) = (At(start.to(items.span)), self.variables.open());
        let names = vec![self.declare(&name)];
        let body = self.block(outer, want)?;
        self.variables.close(opened);
        Ok(match want {
            Want::Value => at.call("map", vec![at.lambda(LambdaParams::Named(names), body), items]),
            _ => at.expr(ExprKind::Each { names, items: Box::new(items), body }),
        })
    }
}
