//! Code that is valid, or nearly, but would not do what it seems to.

use super::Lowerer;
use crate::builtins::primitive::Operator;
use crate::builtins::{self, Builtin, Run, Trait, Walk};
use crate::check::declarations::ValueName;
use crate::diagnostic::{Code, Diagnostic, Severity, Span};
use crate::syntax::ast::{Binary, Call, Expr, ExprKind};

impl Lowerer<'_> {
    pub(super) fn builtin_of(&self, call: &Call) -> Option<&'static Builtin> {
        let name = call.callee.text.as_str();
        let is_builtin = !call.through_variable && !self.namespace().values.contains_key(name);
        builtins::find(name, self.in_script()).next().filter(|_| is_builtin)
    }

    fn has_trait(&self, call: &Call, is_wanted: fn(&Trait) -> bool) -> bool {
        self.builtin_of(call).is_some_and(|row| row.has(is_wanted))
    }

    /// Warns of a statement whose whole point is a value that nothing uses.
    pub(super) fn warn_of_unused(&mut self, statement: &Expr) {
        self.warn_of_unused_copy(statement);
        let ExprKind::Call(call) = &statement.kind else { return };
        let (name, span) = (&call.callee.text, statement.span);
        if self.has_trait(call, |it| matches!(it, Trait::Formats)) {
            let warning = Diagnostic::error(
                Code::T032,
                span,
                format!("`{name}` prints nothing, and its text is thrown away"),
            );
            self.report(
                warning
                    .suggest(format!("write `prnt {name} ...`, or bind it"))
                    .with_severity(Severity::Warning),
            );
        } else if self.in_script() && self.builtin_of(call).is_some_and(only_builds) {
            let message =
                format!("`{name}` gives a new value and changes nothing, so this has no effect");
            let warning =
                Diagnostic::error(Code::T033, span, message).with_severity(Severity::Warning);
            self.report(warning.suggest(format!("bind the result: `xs={name} xs`")));
        } else if self.function_name == Some(name)
            && !call.through_variable
            && call.unwrap.is_none()
            && !self.frames[0].returns.is_open()
        {
            let lint = Diagnostic::error(
                Code::T043,
                span,
                format!("the result of this call of `{name}` to itself is thrown away"),
            );
            self.report(
                lint.suggest("return it with `ret`, bind it, or discard it with `_=`")
                    .with_severity(Severity::Lint),
            );
        }
    }

    pub(super) fn warn_of_unused_copy(&mut self, statement: &Expr) {
        let (what, original) = match &statement.kind {
            ExprKind::Binary { op: Binary::Strict(Operator::Append), left, .. } => ("+=", &**left),
            ExprKind::Call(call)
                if self.has_trait(call, |it| matches!(it, Trait::Copies))
                    && !call.args.is_empty() =>
            {
                (call.callee.text.as_str(), &call.args[0].value)
            }
            _ => return,
        };
        let warning = Diagnostic::error(
            Code::T033,
            statement.span,
            format!("`{what}` gives a new value and changes nothing, so this has no effect"),
        );
        // A script has no older programs to keep running, so there the slip is refused.
        let warning = warning.with_severity(if self.in_script() {
            Severity::Error
        } else {
            Severity::Warning
        });
        self.report(match &original.kind {
            ExprKind::Variable(name) => {
                let start = Span { end: statement.span.start, ..statement.span };
                warning
                    .suggest(format!(
                        "bind the result: `{}={}`",
                        name.text,
                        self.sources.slice(statement.span)
                    ))
                    .fix(start, format!("{}=", name.text))
            }
            _ => warning.suggest("bind the result"),
        });
    }

    /// `[cash 1 cash 2]` reads as four items to some and as two to others.
    pub(super) fn refuse_bare_variant(&mut self, item: &Expr, items: usize, list: Span) {
        let ExprKind::Call(call) = &item.kind else { return };
        let is_variant = matches!(
            self.namespace().values.get(call.callee.text.as_str()),
            Some(ValueName::Variant(_))
        );
        if !is_variant
            || call.args.is_empty()
            || call.parenthesised
            || items == 1
            || self.in_script()
        {
            return;
        }
        let before = self.sources.slice(Span { end: item.span.start, ..list }).trim_end();
        let after = self.sources.slice(Span { start: item.span.end, ..list }).trim_start();
        if !before.ends_with(',')
            && !after.starts_with(',')
            && !self.sources.slice(item.span).ends_with(')')
        {
            let error = Diagnostic::error(
                Code::T047,
                item.span,
                format!("`{}` needs parentheses in a list without commas", call.callee.text),
            );
            let grouped = format!("({})", self.sources.slice(item.span));
            self.report(error.suggest(format!("write `{grouped}`")).fix(item.span, grouped));
        }
    }
}

/// Whether the builtin does nothing but give a list or text, as `sort` and `upper` do.
fn only_builds(row: &Builtin) -> bool {
    let builds = |form: &builtins::Form| {
        let calls_for_effect =
            matches!(form.run, Run::Parallel | Run::Walk(Walk { finish: None, .. }));
        !calls_for_effect && [">L a", ">t"].iter().any(|end| form.signature.ends_with(end))
    };
    row.forms.iter().all(builds) && !row.has(|it| matches!(it, Trait::Effect(_)))
}
