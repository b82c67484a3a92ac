//! The calls that read a file as a list.

use super::iteration::{later_items, unconverted};
use crate::builtins::{Delivery, FormId, Law, ReadPlan};
use crate::formats::Projection;
use crate::ir::{Callable, Const, Node, Op, Program, Stage};
use crate::lower::build::{native, text};

/// A program's reads after so many are left as they are, since each costs a few walks of all of it.
pub const MOST_SOURCES: usize = 64;

/// Such a call, whose Err never gets past it.
pub struct Source<'a> {
    pub call: &'a Node,
    form: FormId,
    pub args: &'a [Node],
    pub plan: ReadPlan,
}

impl<'a> Source<'a> {
    pub fn of(node: &'a Node) -> Option<Source<'a>> {
        let Op::Unwrap { value: call, .. } = &node.op else { return None };
        let &Op::Native(Callable::Builtin(form, stage), ref args) = &call.op else { return None };
        form.row().obeys(|law| matches!(law, Law::Reads(_))).then_some(())?;
        let whole = |delivery| ReadPlan { delivery, projection: None, skipped: 0 };
        let (plan, args) = match (stage, args.as_slice()) {
            (Stage::Whole, args) => (whole(Delivery::List), args),
            (Stage::Streamed, args) => (whole(Delivery::Stream), args),
            (Stage::Planned, [Node { op: Op::Const(Const::Text(plan)), .. }, args @ ..]) => {
                (ReadPlan::from_text(plan).ok()?, args)
            }
            _ => return None,
        };
        Some(Source { call, form, args, plan })
    }

    /// The same, perhaps less its first few items, which only a cursor can leave out.
    pub fn of_rest(node: &'a Node) -> Option<Source<'a>> {
        let (skipped, list) = later_items(node).unwrap_or((0, node));
        let source = Source::of(unconverted(list))?;
        Some(Source { plan: ReadPlan { skipped, ..source.plan }, ..source })
    }

    /// The call, with another plan.
    pub fn planned(&self, delivery: Delivery, projection: Option<Projection>) -> Node {
        let plan = ReadPlan { delivery, projection, ..self.plan };
        let plan = text(&plan.to_text(), self.call.span);
        let args = [plan].into_iter().chain(self.args.iter().cloned()).collect();
        native(Callable::Builtin(self.form, Stage::Planned), args, self.call.span)
    }
}

pub fn sources(program: &Program) -> Vec<&Node> {
    let mut sources = Vec::new();
    for function in &program.functions {
        function.body.walk(&mut |node| sources.extend(Source::of(node).map(|_| node)));
    }
    sources.truncate(MOST_SOURCES);
    sources
}
