//! `async`, `await` and channels, which are ilo's own.

use super::types::{INT, Ty};
use super::{Parser, Typed, typed};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::frontends::translation::build::At;
use crate::syntax::Parsed;
use crate::syntax::ast::{Expr, ExprKind};

/// The builtins that these forms become.
const BUILTINS: [&str; 5] = ["async", "await", "chan", "send", "recv"];

/// Whether the word starts one of these forms, unless the program has its own use for it.
pub fn is_keyword(word: &str) -> bool {
    BUILTINS.contains(&word)
}

impl Ty {
    /// Whether it is a task or a channel, or a collection of them.
    fn has_handle(&self) -> bool {
        match self {
            Ty::Task(_) | Ty::Channel(_) => true,
            Ty::List(part) | Ty::Map(_, part) | Ty::Optional(part) | Ty::Result(part) => {
                part.has_handle()
            }
            Ty::Tuple(parts) => parts.iter().any(Ty::has_handle),
            _ => false,
        }
    }
}

impl Parser {
    /// In a program with tasks, nothing else may take the name of one of their builtins.
    pub(super) fn reserve_task_names(&mut self) {
        if ["async", "chan"].iter().any(|word| self.peek().has_word(word)) {
            BUILTINS.into_iter().for_each(|name| self.names.reserve(name.to_owned()));
        }
    }

    pub(super) fn task_form(&mut self, start: Span, want: &Ty) -> Parsed<Typed> {
        match self.peek().file.slice(start) {
            "async" => self.async_(start, want),
            "await" => self.await_(start, want),
            "chan" => self.chan(start, want),
            "send" => self.send(start),
            _ => self.recv(start),
        }
    }

    fn async_(&mut self, start: Span, want: &Ty) -> Parsed<Typed> {
        let wanted = if let Ty::Task(inner) = want.plain() { inner } else { &Ty::Any };
        let work = self.operand(wanted)?;
        let work = if matches!(wanted, Ty::Result(_)) { work.keeping_failure() } else { work };
        let (ty, at) = (Ty::Task(work.ty.clone().into()), self.since(start));
        Ok(typed(self.started(work.value(), at)?, ty))
    }

    fn started(&mut self, work: Expr, at: At) -> Parsed<Expr> {
        self.cook("async x", vec![at.thunk(vec![work])], at)
    }

    fn await_(&mut self, start: Span, want: &Ty) -> Parsed<Typed> {
        let task = self.operand(&Ty::Task(want.clone().into()))?;
        let ty = match task.ty.plain() {
            Ty::Task(inner) => (**inner).clone(),
            Ty::Any => Ty::Any,
            _ => return Err(misfit(&task, "await", "a task")),
        };
        Ok(typed(self.cook("await a", vec![task.value()], self.since(start))?, ty))
    }

    fn chan(&mut self, start: Span, want: &Ty) -> Parsed<Typed> {
        let room = self.operand(&INT)?.fitted(&INT, Code::T007, "the capacity of a channel is")?;
        let item = if let Ty::Channel(item) = want.plain() { item.clone() } else { Ty::Any.into() };
        Ok(typed(self.cook("chan a", vec![room], self.since(start))?, Ty::Channel(item)))
    }

    fn send(&mut self, start: Span) -> Parsed<Typed> {
        let (channel, item) = self.channel("send")?;
        let value = self.operand(&item)?.fitted(&item, Code::T007, "what the channel holds is")?;
        Ok(typed(self.cook("send a b", vec![channel, value], self.since(start))?, Ty::Void))
    }

    fn recv(&mut self, start: Span) -> Parsed<Typed> {
        let (channel, item) = self.channel("recv")?;
        Ok(typed(self.cook("recv a", vec![channel], self.since(start))?, item))
    }

    /// An operand that is a channel, and the type of its items.
    fn channel(&mut self, keyword: &str) -> Parsed<(Expr, Ty)> {
        let channel = self.operand(&Ty::Any)?;
        let item = match channel.ty.plain() {
            Ty::Channel(item) => (**item).clone(),
            Ty::Any => Ty::Any,
            _ => return Err(misfit(&channel, keyword, "a channel")),
        };
        Ok((channel.value(), item))
    }

    /// Whether the expression reads a variable that holds a task or a channel.
    pub(super) fn uses_handle(&self, expr: &Expr) -> bool {
        let mut uses = false;
        expr.walk(&mut |part| {
            if let ExprKind::Variable(name) = &part.kind {
                let variable = self.variables.get(self.peek().file.slice(name.span));
                uses |= variable.is_some_and(|it| it.ty.has_handle());
            }
            !uses
        });
        uses
    }

    /// The lines of a `par` as tasks, which unlike threads can share channels.
    pub(super) fn joined_tasks(&mut self, lines: Vec<Expr>, at: At) -> Parsed<Expr> {
        let tasks = lines.into_iter().map(|line| self.started(line, at)).collect::<Parsed<_>>()?;
        self.cook("await a", vec![at.list(tasks)], at)
    }
}

fn misfit(value: &Typed, keyword: &str, wanted: &str) -> Box<Diagnostic> {
    let message = format!("`{keyword}` takes {wanted}, but this is `{}`", value.ty);
    Diagnostic::error(Code::T007, value.expr.span, message).into()
}
