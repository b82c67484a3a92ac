//! Values as text: `to_text`, `fmt`, `print`, `log` and `observe`.

use super::call::check_count;
use super::recipe::{duplicate, folded};
use super::types::Ty;
use super::{Parser, Sort, Typed, typed};
use crate::diagnostic::{Code, Diagnostic, counted};
use crate::frontends::translation::build::At;
use crate::syntax::Parsed;
use crate::syntax::ast::{Expr, ExprKind, Param, Pattern, Signature, Type};

/// The pieces of a template that is known only when the program runs. `b` is the list of values.
const FILL_LATER: &str = r#"join (flat (zip (rgxsplit "\\x7b[0-9]+\\x7d" a) (+(map {digits>at b (num digits).!!} (rgxall1 "\\x7b([0-9]+)\\x7d" a)) [""]))) """#;

/// The text before each `{N}` with that number, and the text after the last.
pub fn placeholders(template: &str) -> (Vec<(&str, usize)>, &str) {
    let (mut found, mut start) = (Vec::new(), 0);
    for (open, _) in template.match_indices('{') {
        let inside = &template[open + 1..];
        let digits = inside.bytes().take_while(u8::is_ascii_digit).count();
        if digits > 0 && inside[digits..].starts_with('}') {
            found.push((&template[start..open], inside[..digits].parse().unwrap_or(usize::MAX)));
            start = open + digits + 2;
        }
    }
    (found, &template[start..])
}

impl Parser {
    /// A value that ilo prints as AILang spells this one.
    fn shown(&mut self, value: Typed) -> Parsed<Expr> {
        let at = At(value.expr.span);
        match value.ty {
            Ty::Null | Ty::Optional(_) | Ty::Any => {
                self.cook("a??\"null\"", vec![value.value()], at)
            }
            Ty::Named(index, _) if self.globals[index].sort == Sort::Enum => {
                Ok(at.call(&self.show_function(index), vec![value.value()]))
            }
            _ => Ok(value.value()),
        }
    }

    /// The tree's variants are in lower case, so this gives each its own name back.
    fn show_function(&mut self, index: usize) -> String {
        if let Some(name) = self.shows.get(&index) {
            return name.clone();
        }
        let at = At(self.globals[index].written.span);
        let (name, value) = (
            self.names.fresh(&format!("_show-{}", self.globals[index].name)),
            self.names.fresh("it"),
        );
        let arm = |index: usize| {
            let variant = &self.globals[index];
            let (tag, written) = (at.name(&variant.name), at.text(&variant.written.text));
            let payload = match variant.params.len() {
                0 => return at.arm(Pattern::Variant(tag, None), vec![written]),
                1 => at.variable(&value),
                _ => at.call("join", vec![at.variable(&value), at.text(", ")]),
            };
            let text = at.joined(vec![written, at.text("("), payload, at.text(")")]);
            at.arm(Pattern::Variant(tag, Some(at.name(&value))), vec![text])
        };
        let other = at.arm(Pattern::Wildcard, vec![at.variable(&value)]);
        let body = at.choose(
            at.variable(&value),
            self.variants_of(index).into_iter().map(arm).chain([other]).collect(),
        );
        let signature = Signature {
            params: vec![Param { name: at.name(&value), kind: Type::Any }],
            returns: Type::Any,
        };
        self.items.push(at.function(at.name(&name), signature, Some(vec![body])));
        self.shows.insert(index, name.clone());
        name
    }

    fn all_shown(&mut self, values: impl IntoIterator<Item = Typed>) -> Parsed<Vec<Expr>> {
        values.into_iter().map(|value| self.shown(value)).collect()
    }

    pub(super) fn text_of(&mut self, args: Vec<Typed>, at: At) -> Parsed<Typed> {
        check_count("to_text", 1, args.len(), at)?;
        Ok(typed(at.joined(self.all_shown(args)?), Ty::Text))
    }

    pub(super) fn print(&mut self, args: Vec<Typed>, at: At) -> Parsed<Typed> {
        let mut values = self.all_shown(args)?;
        let line = match values.len() {
            1 => values.remove(0),
            _ => at.call("join", vec![at.list(values), at.text(" ")]),
        };
        Ok(typed(self.cook("prnt a;nil", vec![line], at)?, Ty::Void))
    }

    pub(super) fn log(&mut self, mut args: Vec<Typed>, at: At) -> Parsed<Typed> {
        check_count("log", args.len().max(2), args.len(), at)?;
        let level = args.remove(0).fitted(&Ty::Text, Code::T013, "the level is")?;
        let message =
            if args.len() == 1 { self.shown(args.remove(0))? } else { self.filled(args, at)? };
        Ok(typed(at.log(level, message), Ty::Void))
    }

    /// Logs `[kind] name=value`.
    pub(super) fn observe(&mut self, mut args: Vec<Typed>, at: At) -> Parsed<Typed> {
        check_count("observe", 3, args.len(), at)?;
        let kind = args.remove(0).fitted(&Ty::Text, Code::T013, "the kind is")?;
        let name = args.remove(0).fitted(&Ty::Text, Code::T013, "the name is")?;
        let line = at.joined(vec![name, at.text("="), self.shown(args.remove(0))?]);
        Ok(typed(at.log(kind, line), Ty::Void))
    }

    /// The first value, which is a template, with the others in its `{0}`, `{1}` and so on.
    pub(super) fn filled(&mut self, mut args: Vec<Typed>, at: At) -> Parsed<Expr> {
        check_count("fmt", args.len().max(1), args.len(), at)?;
        let template = args.remove(0).fitted(&Ty::Text, Code::T013, "a template is")?;
        let values = self.all_shown(args)?;
        let ExprKind::Text(text) = &template.kind else {
            // Text from outside, with nothing to put in it, is no template.
            return if values.is_empty() {
                Ok(template)
            } else {
                self.cook(FILL_LATER, vec![template, at.list(values)], at)
            };
        };
        let (slots, rest) = placeholders(text);
        let is_used = |position| slots.iter().any(|(_, slot)| *slot == position);
        if let Some((_, slot)) = slots.iter().find(|(_, slot)| *slot >= values.len()) {
            let message = format!(
                "this template has a `{{{slot}}}`, but is given {}",
                counted(values.len(), "value")
            );
            return Err(Diagnostic::error(Code::T006, template.span, message).into());
        } else if slots.len() < values.len()
            && let Some(spare) = (0..values.len()).find(|&it| !is_used(it))
        {
            let message = format!("the template has no `{{{spare}}}` for this value");
            return Err(Diagnostic::error(Code::T006, values[spare].span, message).into());
        }
        let is_in_order = slots.iter().map(|(_, slot)| *slot).eq(0..values.len());
        let mut before = Vec::new();
        let values = match is_in_order {
            true => values,
            false => {
                let kept: Vec<Expr> =
                    values.into_iter().map(|value| self.kept(value, &mut before)).collect();
                slots.iter().filter_map(|(_, slot)| duplicate(&kept[*slot])).collect()
            }
        };
        let piece = |text: &str| (!text.is_empty()).then(|| at.text(text));
        let pieces = slots
            .iter()
            .zip(values)
            .flat_map(|((text, _), value)| piece(text).into_iter().chain([value]));
        before.push(at.joined(pieces.chain(piece(rest)).collect()));
        Ok(folded(before, at))
    }
}
