//! Text literals that are read in another way than they seem.

use super::{Lowerer, Typed};
use crate::builtins::primitive::Operator;
use crate::builtins::{Builtin, Trait};
use crate::diagnostic::{Code, Diagnostic, Severity, Span};
use crate::frontends::Language;
use crate::ir::{Const, Node, Op};
use crate::syntax::ast::{ExprKind, Piece};

impl Lowerer<'_> {
    pub(super) fn doubt_literals(&mut self, row: &Builtin, args: &[Typed]) {
        for it in row.traits {
            if let Trait::DoubtsLiteral(position, doubt) = it
                && let Some(Typed { node, .. }) = args.get(*position)
                && let Some((message, advice)) = doubt(&literal_parts(node))
            {
                self.report(Diagnostic::warning(Code::W105, node.span, message).suggest(advice));
            }
        }
    }

    pub(super) fn warn_of_piece(&mut self, piece: &Piece, whole: Span) {
        match piece {
            Piece::Text(text) => self.warn_of_idle_slot(text, whole),
            Piece::Slot { value, spec, .. }
                if matches!(value.kind, ExprKind::Text(_))
                    && !spec.text.is_empty()
                    && !spec.text.contains(['<', '>', '^']) =>
            {
                let message =
                    "in a script's text these braces are a slot that pads this text, not JSON";
                let advice = "write JSON as 'raw text' or with `jdmp`; to pad text, write `:<8`";
                self.report(Diagnostic::warning(Code::W105, value.span, message).suggest(advice));
            }
            Piece::Slot { .. } => {}
        }
    }

    /// In a function `{r.a}`, `{x:.2f}` and `{x+1}` are plain text.
    pub(super) fn warn_of_idle_slot(&mut self, text: &str, span: Span) {
        if self.in_script() || self.sources.slice(span).starts_with('\'') || text.contains("{{") {
            return;
        }
        let starts_with_variable = |inside: &&str| {
            let word = inside
                .split(|c: char| !c.is_ascii_alphanumeric() && c != '-')
                .next()
                .unwrap_or_default();
            [word, word.split('-').next().unwrap_or_default()].iter().any(|name| {
                inside[name.len()..]
                    .trim_start()
                    .starts_with(['.', ':', '[', '+', '-', '*', '/', '%'])
                    && self.binding(name).is_some()
                    && self.binding(inside).is_none()
            })
        };
        let mut braced = text.split('{').skip(1).filter_map(|rest| Some(rest.split_once('}')?.0));
        if let Some(inside) = braced.find(starts_with_variable)
            && self.sources.file_of(span).is_some_and(|file| Language::of(file) == Language::Ilo)
        {
            let message = format!(
                "`{{{inside:.40}}}` stays as it is written: in a function only `{{name}}` is a slot"
            );
            let lint = Diagnostic::warning(Code::W105, span, message).with_severity(Severity::Lint);
            self.report(lint.suggest("bind the value to a name, or write `fmt \"{} {:.2f}\" a b`"));
        }
    }
}

/// The literal text in an argument, through slots, `+` and lists.
fn literal_parts(argument: &Node) -> String {
    let (mut text, mut parts) = (String::new(), vec![argument]);
    while let Some(part) = parts.pop() {
        match &part.op {
            Op::Const(Const::Text(literal)) => text += literal,
            Op::Binary(it, left, right) if it.operator == Operator::Add => {
                parts.extend([&**right, &**left])
            }
            Op::Native(callable, items)
                if callable.link().name.is_empty() && callable.intrinsic().is_none() =>
            {
                parts.extend(items.iter().rev())
            }
            Op::List(items) => parts.extend(items),
            _ => {}
        }
    }
    text
}
