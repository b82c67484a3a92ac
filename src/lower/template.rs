//! Text with slots, and the builtins that keep a slot's value apart from the text around it.

use super::Lowerer;
use super::build::{Kept, native, primitive, sequence, text};
use super::call::Argument;
use crate::builtins::fmt_placeholders;
use crate::builtins::primitive::Primitive;
use crate::diagnostic::Span;
use crate::ir::{Callable, Node, Op};
use crate::syntax::ast::Piece;
use crate::types::Hint;

/// A run of a template that `fmt` fills, or else one slot, which it must not.
#[derive(Default)]
struct Segment {
    parts: Vec<Node>,
    /// Its text, with a digit for each slot that is within a placeholder.
    template: String,
}

impl<'a> Lowerer<'a, '_> {
    pub(super) fn template(&mut self, pieces: &'a [Piece], span: Span) -> Node {
        let parts = pieces.iter().map(|piece| self.piece(piece, span)).collect();
        primitive(Primitive::Joined, parts, span)
    }

    fn piece(&mut self, piece: &'a Piece, span: Span) -> Node {
        match piece {
            Piece::Text(plain) => text(plain, span),
            Piece::Slot { value, spec, .. } if spec.text.is_empty() => self.value(value),
            Piece::Slot { value, spec, width, precision } => {
                let args = vec![
                    self.value(value),
                    text(&spec.text, span),
                    self.or_unset(width.as_deref(), span),
                    self.or_unset(precision.as_deref(), span),
                ];
                primitive(Primitive::Formatted, args, value.span)
            }
        }
    }

    /// A list that starts and ends with plain text, and has a slot's value between each two.
    pub(super) fn bound_slots(&mut self, pieces: &'a [Piece], span: Span) -> Node {
        let mut parts = Vec::new();
        for piece in pieces {
            if matches!(piece, Piece::Slot { .. }) && parts.len().is_multiple_of(2) {
                parts.push(text("", span));
            }
            parts.push(self.piece(piece, span));
        }
        parts.extend(parts.len().is_multiple_of(2).then(|| text("", span)));
        Node::new(Op::List(parts), span)
    }

    pub(super) fn may_hold_braces(&self, pieces: &[Piece]) -> bool {
        pieces
            .iter()
            .any(|it| matches!(it, Piece::Slot { value, .. } if !self.hints.of(value).is_scalar))
    }

    /// `fmt "{s} {}" 1`, where the value of `s` is no placeholder. In `{{:.{d}f}}`, that of `d` is part of one.
    pub(super) fn fill_around_slots(
        &mut self,
        fill: Callable,
        pieces: &'a [Piece],
        values: Vec<Argument<'a>>,
        span: Span,
    ) -> Node {
        let (mut statements, mut segments, mut current) =
            (Vec::new(), Vec::new(), Segment::default());
        let mut is_open = false;
        for piece in pieces {
            let part = self.piece(piece, span);
            let part = self.keep(part, Hint::default(), &mut statements).get();
            match piece {
                Piece::Text(plain) => {
                    current.template += plain;
                    let last = plain.rfind(['{', '}']).map(|at| &plain[at..]);
                    is_open =
                        last.map_or(is_open, |it| it.starts_with("{:") || it.starts_with("{."));
                }
                Piece::Slot { .. } if is_open => current.template.push('1'),
                Piece::Slot { .. } => {
                    let slot = Segment { parts: vec![part], template: String::new() };
                    segments.extend([std::mem::take(&mut current), slot]);
                    continue;
                }
            }
            current.parts.push(part);
        }
        let mut values = self.keep_arguments(values, &mut statements).into_iter().map(Kept::get);
        let filled = segments.into_iter().chain([current]).map(|Segment { parts, template }| {
            let mut args = vec![primitive(Primitive::Joined, parts, span)];
            args.extend(values.by_ref().take(fmt_placeholders(&template)));
            if args.len() == 1 { args.remove(0) } else { native(fill, args, span) }
        });
        let filled = filled.collect();
        sequence(statements, primitive(Primitive::Joined, filled, span))
    }
}
