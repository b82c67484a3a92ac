//! A script's writes that nothing can read.

use foldhash::{HashMap, HashSet};

use super::Context;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::runtime::stack::descend;
use crate::syntax::ast::{Block, Expr, ExprKind, Lambda, Name, Target};

pub(super) fn check(cx: &mut Context) {
    if !cx.in_script() {
        return;
    }
    let mut found = Vec::new();
    cx.each(|cx, expr| match &expr.kind {
        ExprKind::Each { names, body, .. } => writes_to_items(&mut found, names, body),
        ExprKind::Lambda(lambda) => writes_in_lambda(cx, &mut found, lambda),
        _ => cx.predicate(expr).into_iter().for_each(|test| binding_as_test(cx, &mut found, test)),
    });
    // One write gets one warning.
    let mut starts = HashSet::default();
    found.retain(|warning| starts.insert(warning.span.map(|span| span.start)));
    found.into_iter().for_each(|warning| cx.report(warning));
}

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

/// `filter{r>r.city="York"}xs`
fn binding_as_test(cx: &Context, found: &mut Vec<Diagnostic>, test: &Expr) {
    let ExprKind::Bind { targets, values } = &test.kind else { return };
    let ([_], [value]) = (&targets[..], &values[..]) else { return };
    let head = cx.source(Span { end: value.span.start, ..test.span });
    let Some(equals) = head.rfind('=').map(|at| test.span.start + at as u32) else { return };
    let message = "this `=` binds and gives nil, so the test never holds";
    let warning = Diagnostic::warning(Code::W102, test.span, message);
    found.push(
        warning
            .suggest("to compare, write `==`")
            .fix(Span { start: equals, end: equals + 1 }, "=="),
    );
}

/// `@r rs{r.a=5}`
fn writes_to_items(found: &mut Vec<Diagnostic>, names: &[Name], body: &Block) {
    for (Target { root: Name { text: name, .. }, .. }, write, _) in Uses::lost(body) {
        if names.iter().any(|known| known.text == *name) {
            let message =
                format!("`{name}` is a copy of the item, and nothing reads it after this write");
            let advice = format!(
                "build a new list, `xs=map{{{name}>..;{name}}}xs`, or write to `xs[i]` or `m[k]`"
            );
            found.push(Diagnostic::warning(Code::W102, write.span, message).suggest(advice));
        }
    }
}

fn writes_in_lambda(cx: &Context, found: &mut Vec<Diagnostic>, lambda: &Lambda) {
    let (names, body) = (cx.program.names, &lambda.body);
    // `p={_=1}` can only be meant as a test.
    if let [only @ Expr { kind: ExprKind::Bind { targets, values }, .. }] = &body[..]
        && targets.iter().all(|target| target.root.text == "_")
        && values.iter().all(|value| {
            matches!(value.kind, ExprKind::Number(_) | ExprKind::Text(_) | ExprKind::Variable(_))
        })
    {
        binding_as_test(cx, found, only);
    }
    for (Target { root, path }, write, is_read) in Uses::lost(body) {
        let (Some(mention), Some(frame)) = (names.uses.get(root), names.lambdas.get(lambda)) else {
            continue;
        };
        let (name, hides) = (&root.text, names.variable(mention.variable).hides.is_some());
        let is_binding = matches!(write.kind, ExprKind::Bind { .. });
        let (message, advice) = if frame.params.contains(&Some(mention.variable)) {
            let compare = if is_binding { "; to compare, write `==`" } else { "" };
            (
                format!(
                    "`{name}` is a copy of the argument, and nothing reads it after this write"
                ),
                format!("end the lambda with `;{name}` and use its result{compare}"),
            )
        } else if is_binding && path.is_empty() && !is_read && hides {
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
        found.push(Diagnostic::warning(Code::W102, write.span, message).suggest(advice));
    }
}
