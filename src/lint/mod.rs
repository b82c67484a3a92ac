//! Code that is valid, or nearly, but would not do what it seems to. Each lint is a function in a
//! small file, with its repair. None changes what runs.

mod bare_variant;
mod columns;
mod effect_set;
mod fixed_result;
mod idle_function;
mod literals;
mod loop_heads;
mod lost_write;
mod missing_field;
mod needless_keyword;
mod no_net;
mod shared_with_task;
mod tool_argument;
mod tool_calls;
mod tool_grant;
mod touching_comment;
mod unreachable;
mod unused_value;
mod wrapped_result;

use std::cell::OnceCell;

pub use columns::Columns;
pub use effect_set::literal_errors;

use crate::builtins::{self, Builtin, Run, Step, Trait};
use crate::diagnostic::{Diagnostic, Span};
use crate::host::Host;
use crate::resolve::{Body, Callee, Named, Overloads, Reporter, Resolved, Type};
use crate::syntax::ast::{Call, Expr, ExprKind};
use crate::types::{self, Types};

const LINTS: &[fn(&mut Context)] = &[
    unreachable::check,
    unused_value::check,
    idle_function::check,
    bare_variant::check,
    needless_keyword::check,
    loop_heads::check,
    lost_write::check,
    shared_with_task::check,
    fixed_result::check,
    literals::check,
    missing_field::check,
    tool_argument::check,
    wrapped_result::check,
    tool_grant::check,
    effect_set::check,
    no_net::check,
];

pub fn lint(program: Resolved, types: &Types, host: &dyn Host) -> (Columns, Vec<Diagnostic>) {
    let likely = OnceCell::new();
    let (mut reporter, mut columns) = (Reporter::default(), Columns::default());
    for body in &program.bodies() {
        reporter.enter(body.module, body.name);
        let mut cx =
            Context { program, body, types, likely: &likely, host, reporter: &mut reporter };
        LINTS.iter().for_each(|lint| lint(&mut cx));
        columns.gather(&mut cx);
    }
    let mut found = reporter.into_diagnostics();
    found.extend(touching_comment::check(program));
    (columns, found)
}

/// What a lint may ask about the function or script that it looks at.
struct Context<'a, 'b> {
    program: Resolved<'a>,
    body: &'b Body<'a>,
    types: &'b Types,
    /// They are inferred only if a lint asks.
    likely: &'b OnceCell<Types>,
    host: &'b dyn Host,
    reporter: &'b mut Reporter<'a>,
}

impl<'a, 'b> Context<'a, 'b> {
    fn in_script(&self) -> bool {
        self.body.is_script()
    }

    fn report(&mut self, found: Diagnostic) {
        self.reporter.report(found);
    }

    fn source(&self, span: Span) -> &'a str {
        self.program.sources.slice(span)
    }

    /// Its type with the shapes of records and replies, which is fit only for warnings.
    fn likely(&self, expr: &Expr) -> &'b Type {
        self.likely.get_or_init(|| types::infer_likely(self.program)).of(expr)
    }

    /// Visits every expression, outermost first.
    fn each(&mut self, mut visit: impl FnMut(&mut Self, &'a Expr)) {
        for statement in &self.body.statements {
            statement.walk(&mut |expr| {
                visit(self, expr);
                true
            });
        }
    }

    /// Visits the statements of the body, and those of every block in it.
    fn each_block(&mut self, mut visit: impl FnMut(&mut Self, &[&'a Expr])) {
        visit(self, &self.body.statements);
        self.each(|cx, expr| {
            let blocks = match &expr.kind {
                ExprKind::Lambda(lambda) => vec![&lambda.body],
                ExprKind::If { then, otherwise, .. } => otherwise.iter().chain([then]).collect(),
                ExprKind::Match { arms, .. } => arms.iter().map(|arm| &arm.body).collect(),
                ExprKind::Each { body, .. }
                | ExprKind::Range { body, .. }
                | ExprKind::While { body, .. } => vec![body],
                _ => return,
            };
            blocks.into_iter().for_each(|block| visit(cx, &block.iter().collect::<Vec<_>>()));
        });
    }

    fn rows_of(&self, call: &Call) -> Option<builtins::Named> {
        match self.program.names.callee(call)? {
            Callee::Named(Named::Builtin(rows)) => Some(rows),
            _ => None,
        }
    }

    fn builtin_of(&self, call: &Call) -> Option<&'static Builtin> {
        self.rows_of(call)?.rows(true).next()
    }

    fn has_trait(&self, call: &Call, is_wanted: fn(&Trait) -> bool) -> bool {
        self.builtin_of(call).is_some_and(|row| row.has(is_wanted))
    }

    /// The forms that a call of a builtin may mean, and its arguments in their order.
    fn builtin_call(&self, expr: &'a Expr) -> Option<(Overloads, Vec<&'a Expr>)> {
        let (call, piped) = expr.as_call()?;
        let rows = self.rows_of(call)?;
        let args: Vec<_> =
            self.program.names.arguments(call, piped).into_iter().flatten().collect();
        Some((Overloads::of(rows, args.len())?, args))
    }

    /// The last statement of a lambda that a builtin, such as `filter`, calls as a test.
    fn predicate(&self, expr: &'a Expr) -> Option<&'a Expr> {
        use Step::{All, Any, Count, Find, Keep};
        let (overloads, args) = self.builtin_call(expr)?;
        let ExprKind::Lambda(lambda) = &args[overloads.callback()?].ungrouped().kind else {
            return None;
        };
        let run = overloads.first().0.form().run;
        lambda.body.last().filter(
            |_| matches!(run, Run::Iterate(it) if matches!(it.step, Keep | Count | Find | Any | All)),
        )
    }
}
