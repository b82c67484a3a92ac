//! Numbers, text, lists, maps and records.

use std::fmt::Write;

use super::Style;
use super::care::{Care, Cares};
use super::grouping::Position;
use super::page::Gap;
use super::printer::Printer;
use crate::diagnostic::Span;
use crate::syntax::ast::{Expr, ExprKind, Name, Piece};

impl Printer<'_> {
    /// A number or text, spelt as the source spells it.
    pub(super) fn literal(&mut self, expr: &Expr) {
        let spelling = match (self.original, &expr.kind) {
            (Some(original), _) => return self.put(original.slice(expr.span)),
            (None, ExprKind::Number(value)) => number(*value),
            (None, ExprKind::Whole(digits)) => digits.clone(),
            (None, ExprKind::Text(text)) => self.text(text),
            (None, ExprKind::Template(pieces)) => self.template(pieces),
            (None, _) => return,
        };
        self.put(&spelling);
    }

    pub(super) fn pattern_literal(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::Text(text) if self.original.is_none() => self.put(&quoted(text, true)),
            _ => self.expression(expr, Position::Whole),
        }
    }

    /// In a function, braces need escaping only if they turn out to hold a variable's name.
    fn text(&self, text: &str) -> String {
        let is_raw =
            text.contains(['{', '}']) && !text.contains(|c: char| c == '\'' || c.is_control());
        match is_raw && self.in_script {
            true => format!("'{text}'"),
            false => quoted(text, self.in_script || self.care > Care::Usual),
        }
    }

    fn template(&self, pieces: &[Piece]) -> String {
        let mut spelling = String::from('"');
        for piece in pieces {
            match piece {
                Piece::Text(text) => {
                    escape(&text.replace('{', "{{").replace('}', "}}"), false, &mut spelling);
                }
                Piece::Slot { value, spec, width, precision } => {
                    let slot = |number: &Expr| format!("{{{}}}", self.slot(number));
                    let mut spec = spec.text.clone();
                    // The spec has a `1` in the place of each number that is a slot.
                    if let (Some(precision), Some(at)) = (precision, spec.rfind(".1")) {
                        spec.replace_range(at + 1..at + 2, &slot(precision));
                    }
                    let before_precision = spec.rfind('.').filter(|&at| at > 0);
                    let at = spec[..before_precision.unwrap_or(spec.len())].rfind('1');
                    if let (Some(width), Some(at)) = (width, at) {
                        spec.replace_range(at..=at, &slot(width));
                    }
                    let colon = if spec.is_empty() { "" } else { ":" };
                    spelling += &format!("{{{}{colon}{spec}}}", self.slot(value));
                }
            }
        }
        spelling + "\""
    }

    fn slot(&self, value: &Expr) -> String {
        let cares = Cares::default();
        let mut inner = Printer::new(None, Style::Dense, &cares);
        (inner.in_script, inner.care) = (self.in_script, self.care);
        inner.expression(value, Position::Whole);
        let code = inner.page.finish();
        // `{3}` and `{{` are plain text.
        match code.starts_with(|first: char| first == '{' || first.is_ascii_digit()) {
            true => format!("({})", code.trim_end()),
            false => code.trim_end().to_owned(),
        }
    }

    /// What lies between brackets, parted by commas where `has_comma` says so and else by spaces. If
    /// the source starts it on a new line, the expanded style gives each element a line.
    pub(super) fn elements<T>(
        &mut self,
        elements: &[T],
        extent: impl Fn(&T) -> Span,
        has_comma: impl Fn(&Self, u32) -> bool,
        print: impl Fn(&mut Self, &T),
    ) {
        let (Some(first), Some(last)) = (elements.first(), elements.last()) else { return };
        let (start, end) = (extent(first).start, extent(last).end);
        let is_tall = self.keeps_break(start) || (!self.is_dense && self.has_comment_before(end));
        self.page.depth += usize::from(is_tall || self.is_dense);
        for (index, element) in elements.iter().enumerate() {
            let start = extent(element).start;
            if index > 0 && has_comma(self, start) {
                self.comma();
            } else if index > 0 {
                self.before_operand(start);
            }
            if is_tall && (index == 0 || self.keeps_break(start)) {
                self.page.gap(Gap::Line);
            }
            self.comments_before(start);
            print(self, element);
        }
        self.page.depth -= usize::from(is_tall || self.is_dense);
        if is_tall {
            self.close_after(end, true);
        }
    }

    /// The comma that makes `x[1,]` a list and `f(x,)` a whole call, if the source has one.
    pub(super) fn last_comma(&mut self, brackets: Span) {
        if self.written_after(",", brackets.end.saturating_sub(1)) == Some(true) {
            self.put(",");
        }
    }

    pub(super) fn list(&mut self, items: &[Expr], span: Span) {
        let has_comma = |printer: &Self, at| printer.written_after(",", at).unwrap_or(true);
        let is_spaced = !items.iter().skip(1).any(|item| has_comma(self, item.span.start));
        let position = if is_spaced { Position::Item } else { Position::Whole };
        self.put("[");
        self.elements(
            items,
            |item| item.span,
            has_comma,
            |printer, item| {
                // A prefix operator after an item would be infix.
                let care = printer.care;
                if is_spaced && printer.turns_prefix(item) {
                    printer.care = Care::Plain;
                }
                printer.expression(item, position);
                printer.care = care;
            },
        );
        if is_spaced {
            self.last_comma(span);
        }
        self.put("]");
    }

    pub(super) fn map(&mut self, entries: &[(Expr, Expr)]) {
        self.entries(
            entries,
            |key| key.span,
            |printer, key| match key.kind {
                ExprKind::Variable(_) => {
                    printer.put("(");
                    printer.expression(key, Position::Whole);
                    printer.put(")");
                }
                _ => printer.expression(key, Position::Operand),
            },
        );
    }

    pub(super) fn record(&mut self, fields: &[(Name, Expr)]) {
        self.entries(fields, |name| name.span, Self::name);
    }

    fn entries<K>(&mut self, entries: &[(K, Expr)], span: fn(&K) -> Span, key: fn(&mut Self, &K)) {
        let has_comma = |printer: &Self, at| {
            printer.written_gap(at) >= Some(Gap::Line)
                || [",", ";"].iter().any(|mark| printer.written_after(mark, at) != Some(false))
        };
        self.put("{");
        self.elements(
            entries,
            |(key, value)| span(key).to(value.span),
            has_comma,
            |printer, entry| {
                key(printer, &entry.0);
                printer.put(":");
                printer.pad();
                printer.expression(&entry.1, Position::Whole);
            },
        );
        self.put("}");
    }
}

/// The shorter of a number's two spellings. Infinity is a literal too large to hold.
pub fn number(value: f64) -> String {
    if value.is_infinite() {
        return format!("{}e999", value.signum());
    }
    let (plain, scientific) = (value.to_string(), format!("{value:e}"));
    if plain.len() > scientific.len() + 8 { scientific } else { plain }
}

/// Text in double quotes. With `hides_braces`, none of them can open a slot or make a pair.
pub fn quoted(text: &str, hides_braces: bool) -> String {
    let mut spelling = String::from('"');
    escape(text, hides_braces, &mut spelling);
    spelling + "\""
}

fn escape(text: &str, hides_braces: bool, spelling: &mut String) {
    for c in text.chars() {
        match c {
            '"' | '\\' => spelling.extend(['\\', c]),
            '\n' => spelling.push_str("\\n"),
            '\t' => spelling.push_str("\\t"),
            '\r' => spelling.push_str("\\r"),
            _ if c.is_control() || (hides_braces && matches!(c, '{' | '}')) => {
                // Writing to a string cannot fail.
                let _ = write!(spelling, "\\x{:02x}", u32::from(c));
            }
            _ => spelling.push(c),
        }
    }
}
