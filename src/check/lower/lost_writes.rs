//! A script's writes that nothing can read.

use foldhash::HashMap;

use super::Lowerer;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::runtime::stack::descend;
use crate::syntax::ast::{Block, Expr, ExprKind, Name, Target};

/// What the body of a loop or lambda does with each name.
#[derive(Default)]
struct Uses<'a> {
    /// Where the last read starts. One in a lambda may happen at any time.
    reads: HashMap<&'a str, u32>,
    /// Each write, and the position from which a read may see it.
    writes: Vec<(&'a Target, &'a Expr, u32)>,
    /// `?{..}` reads the statement before it, and names nothing.
    has_unnamed_read: bool,
}

impl<'a> Uses<'a> {
    /// The last write to each name, where no read can follow, and whether the name is read at all.
    fn lost(body: &'a Block) -> Vec<(&'a Target, &'a Expr, bool)> {
        let mut uses = Uses::default();
        body.iter().for_each(|statement| uses.gather(statement, None, false));
        let last: HashMap<_, _> =
            uses.writes.iter().map(|it| (it.0.root.text.as_str(), it)).collect();
        let lost = last.into_iter().filter_map(|(name, &(target, write, seen_from))| {
            let read = uses.reads.get(name);
            let is_seen = uses.has_unnamed_read || read.is_some_and(|&read| read >= seen_from);
            (!is_seen && name != "_").then_some((target, write, read.is_some()))
        });
        lost.collect()
    }

    fn gather(&mut self, expr: &'a Expr, outer_loop: Option<u32>, in_lambda: bool) {
        let mut read = |name: &'a Name| {
            let last = self.reads.entry(&name.text).or_default();
            *last = if in_lambda { u32::MAX } else { name.span.start.max(*last) };
        };
        let written = match &expr.kind {
            ExprKind::Bind { targets, .. } if targets.len() == 1 => targets.first(),
            ExprKind::Update { target, .. } => Some(target),
            _ => None,
        };
        match (&expr.kind, written) {
            (ExprKind::Variable(name) | ExprKind::Reference(name), _) => read(name),
            (ExprKind::Call(call) | ExprKind::Pipe(_, call), _) => read(&call.callee),
            (ExprKind::Match { subject: None, .. }, _) => self.has_unnamed_read = true,
            (_, Some(target)) if !in_lambda => {
                self.writes.push((target, expr, outer_loop.unwrap_or(expr.span.end)))
            }
            _ => {}
        }
        let outer_loop = outer_loop.or(expr.is_loop().then_some(expr.span.start));
        let in_lambda = in_lambda || matches!(expr.kind, ExprKind::Lambda(_));
        descend(|| {
            expr.kind.for_each_child(&mut |child| self.gather(child, outer_loop, in_lambda))
        });
    }
}

impl Lowerer<'_> {
    /// `filter{r>r.city="York"}xs`
    pub(super) fn warn_of_binding_as_test(&mut self, test: &Expr) {
        let ExprKind::Bind { targets, values } = &test.kind else { return };
        let ([_], [value], true) = (&targets[..], &values[..], self.in_script()) else { return };
        let head = self.sources.slice(Span { end: value.span.start, ..test.span });
        let Some(equals) = head.rfind('=').map(|at| test.span.start + at as u32) else { return };
        let message = "this `=` binds and gives nil, so the test never holds";
        let warning = Diagnostic::warning(Code::W102, test.span, message);
        self.report_lost(
            warning
                .suggest("to compare, write `==`")
                .fix(Span { start: equals, end: equals + 1 }, "=="),
        );
    }

    /// `@r rs{r.a=5}`
    pub(super) fn warn_of_writes_to_items(&mut self, names: &[Name], body: &Block) {
        if !self.in_script() {
            return;
        }
        for (Target { root: Name { text: name, .. }, .. }, write, _) in Uses::lost(body) {
            if names.iter().any(|known| known.text == *name) {
                let message = format!(
                    "`{name}` is a copy of the item, and nothing reads it after this write"
                );
                let advice = format!(
                    "build a new list, `xs=map{{{name}>..;{name}}}xs`, or write to `xs[i]` or `m[k]`"
                );
                self.report_lost(
                    Diagnostic::warning(Code::W102, write.span, message).suggest(advice),
                );
            }
        }
    }

    /// Comes before the lambda's own names are declared.
    pub(super) fn warn_of_writes_in_lambda(&mut self, params: &[&str], body: &Block) {
        if !self.in_script() {
            return;
        }
        // `p={_=1}` can only be meant as a test.
        if let [only @ Expr { kind: ExprKind::Bind { targets, values }, .. }] = &body[..]
            && targets.iter().all(|target| target.root.text == "_")
            && values.iter().all(|value| {
                matches!(
                    value.kind,
                    ExprKind::Number(_) | ExprKind::Text(_) | ExprKind::Variable(_)
                )
            })
        {
            self.warn_of_binding_as_test(only);
        }
        for (Target { root: Name { text: name, .. }, path }, write, is_read) in Uses::lost(body) {
            let is_binding = matches!(write.kind, ExprKind::Bind { .. });
            let (message, advice) = if params.contains(&name.as_str()) {
                let compare = if is_binding { "; to compare, write `==`" } else { "" };
                (
                    format!(
                        "`{name}` is a copy of the argument, and nothing reads it after this write"
                    ),
                    format!("end the lambda with `;{name}` and use its result{compare}"),
                )
            } else if is_binding && path.is_empty() && !is_read && self.binding(name).is_some() {
                (
                    format!(
                        "this makes a new `{name}` that nothing reads, and leaves the outer one as it is"
                    ),
                    format!(
                        "give the value as the lambda's result, or update the outer one: `{name}+=..` or `state.{name}=..`"
                    ),
                )
            } else {
                continue;
            };
            self.report_lost(Diagnostic::warning(Code::W102, write.span, message).suggest(advice));
        }
    }

    fn report_lost(&mut self, warning: Diagnostic) {
        if warning.span.is_some_and(|span| self.script.lost_writes.insert(span.start)) {
            self.report(warning);
        }
    }
}
