//! `match`, with one arm on each of the lines that follow it.

use foldhash::HashSet;

use super::call::check_count;
use super::expression::alternatives;
use super::types::Ty;
use super::{Parser, Sort, Typed, typed};
use crate::diagnostic::{Code, Diagnostic, Span, listed};
use crate::frontends::translation::build::At;
use crate::frontends::translation::reader::{Lexeme, Reads};
use crate::syntax::Parsed;
use crate::syntax::ast::{Block, ExprKind, Name, Pattern, Step};

impl Parser {
    pub(super) fn match_(&mut self, start: Span, want: &Ty) -> Parsed<Typed> {
        let subject = self.operand(&Ty::Any)?;
        let (at, outer) = (self.since(start), self.peek().indent());
        let (mut arms, mut values) = (Vec::new(), Vec::new());
        while self.next_arm(outer)? {
            let (start, opened, mut bindings) =
                (self.peek().span(), self.variables.open(), Vec::new());
            let pattern = self.pattern(&subject, &mut bindings)?;
            arms.push(self.since(start).arm(pattern, bindings));
            self.reader().expect("=>")?;
            values.push(self.line_expression(want)?);
            self.variables.close(opened);
        }
        if arms.is_empty() {
            return Err(Diagnostic::error(
                Code::P011,
                at.0,
                "this `match` has no `pattern => value` lines",
            )
            .into());
        }
        let (values, ty) = alternatives(values, want)?;
        arms.iter_mut().zip(values).for_each(|(arm, value)| arm.body.push(value));
        let patterns = || arms.iter().flat_map(|arm| &arm.patterns);
        let takes_result =
            patterns().any(|pattern| matches!(pattern, Pattern::Ok(_) | Pattern::Err(_)));
        let subject = if takes_result { subject.keeping_failure() } else { subject };
        if !patterns().any(|pattern| matches!(pattern, Pattern::Wildcard)) {
            self.check_coverage(&subject.ty, patterns(), at)?;
            let refusal = self.cook(r#"panic (join ["no arm matches ",_] "")"#, Vec::new(), at)?;
            arms.push(at.arm(Pattern::Wildcard, vec![refusal]));
        }
        Ok(typed(at.choose(subject.value(), arms), ty))
    }

    /// Goes to the next line if it is an arm. Indents count only to end a match that is in an arm.
    fn next_arm(&mut self, outer: u32) -> Parsed<bool> {
        let (before, is_inner) = (self.peek().at, self.peek().line_has_before("=>"));
        let reader = self.reader();
        let has_line =
            reader.next_line_if(|indent, _| indent > outer || (indent == outer && !is_inner))?;
        let start = reader.at;
        while matches!(reader.kind(), Lexeme::Word | Lexeme::Number | Lexeme::Text)
            || reader.is(".")
        {
            reader.advance();
        }
        let is_arm = has_line && reader.is("=>");
        reader.at = if is_arm { start } else { before };
        Ok(is_arm)
    }

    /// `bindings` gets what the arm must do first, to name the parts of the value.
    fn pattern(&mut self, subject: &Typed, bindings: &mut Block) -> Parsed<Pattern> {
        let ty = &subject.ty;
        if let Some(literal) = self.literal()? {
            let wanted = if literal.ty == Ty::Null || *ty == Ty::Digits { &Ty::Any } else { ty };
            return Ok(Pattern::Literal(literal.fitted(
                wanted,
                Code::P011,
                "what is matched is",
            )?));
        }
        let name = self.callee()?;
        let mut parts = Vec::new();
        while !self.peek().is("=>") {
            parts.push(self.reader().name("a name for a part of the value")?);
        }
        let at = self.since(name.span);
        if let Some(index) =
            self.global(&name.text, ty).filter(|&it| self.globals[it].sort == Sort::Variant)
        {
            return self.variant_pattern(index, ty, &parts, bindings, at);
        }
        let may_be_result = subject.can_fail || matches!(ty, Ty::Result(_) | Ty::Any);
        match (name.text.as_str(), &parts[..]) {
            ("_", []) => Ok(Pattern::Wildcard),
            ("ok", [part]) if may_be_result => {
                Ok(Pattern::Ok(self.declare(part, ty.success().clone(), None)))
            }
            ("err" | "error", [part]) if may_be_result => {
                Ok(Pattern::Err(self.declare(part, Ty::Any, None)))
            }
            (text, [])
                if !text.starts_with(char::is_uppercase)
                    && self.variables.get(text).is_none()
                    && self.global(text, ty).is_none() =>
            {
                bindings.push(at.bind(self.declare(&name, ty.clone(), None), at.variable("_")));
                Ok(Pattern::Wildcard)
            }
            _ => Err(no_variant(&name.text, ty, at)),
        }
    }

    fn variant_pattern(
        &mut self,
        index: usize,
        ty: &Ty,
        parts: &[Name],
        bindings: &mut Block,
        at: At,
    ) -> Parsed<Pattern> {
        let variant = &self.globals[index];
        if !variant.gives.fits(ty) {
            return Err(no_variant(&variant.written.text, ty, at));
        }
        let (tag, params) = (at.name(&variant.name), variant.params.clone());
        if !parts.is_empty() {
            check_count(&variant.written.text, params.len(), parts.len(), at)?;
        }
        let mut names: Vec<Name> =
            parts.iter().zip(params).map(|(part, (_, ty))| self.declare(part, ty, None)).collect();
        if names.len() < 2 {
            return Ok(Pattern::Variant(tag, names.pop()));
        }
        let payload = self.names.fresh("parts");
        let part = |(name, position)| {
            at.bind(name, at.access(at.variable(&payload), Step::Position(position)))
        };
        bindings.extend(names.into_iter().zip(0..).map(part));
        Ok(Pattern::Variant(tag, Some(at.name(&payload))))
    }

    /// Where the cases are few, all must have an arm. Anything else that has none fails when it is run.
    fn check_coverage<'a>(
        &self,
        ty: &Ty,
        patterns: impl Iterator<Item = &'a Pattern>,
        at: At,
    ) -> Parsed<()> {
        let case = |pattern: &'a Pattern| match pattern {
            Pattern::Variant(tag, _) => tag.text.as_str(),
            Pattern::Ok(_) => "ok",
            Pattern::Err(_) => "err",
            Pattern::Literal(value) if let ExprKind::Bool(truth) = value.kind => {
                if truth {
                    "true"
                } else {
                    "false"
                }
            }
            _ => "",
        };
        let covered: HashSet<&str> = patterns.map(case).collect();
        let cases: Vec<(&str, &str)> = match ty {
            Ty::Bool => vec![("true", "true"), ("false", "false")],
            Ty::Result(_) => vec![("ok", "ok"), ("err", "err")],
            Ty::Named(index, _) => {
                let variants = self.variants_of(*index).into_iter().map(|it| &self.globals[it]);
                variants
                    .map(|variant| (variant.name.as_str(), variant.written.text.as_str()))
                    .collect()
            }
            _ => Vec::new(),
        };
        let missing = cases.iter().filter(|(case, _)| !covered.contains(case));
        match listed(missing.map(|(_, written)| format!("`{written}`")), ", ") {
            missing if missing.is_empty() => Ok(()),
            missing => {
                let error = Diagnostic::error(
                    Code::T024,
                    at.0,
                    format!("this match on `{ty}` has no arm for {missing}"),
                );
                Err(error.suggest("add what is missing, or end with `_ => ..`").into())
            }
        }
    }
}

fn no_variant(name: &str, ty: &Ty, at: At) -> Box<Diagnostic> {
    let error = Diagnostic::error(Code::P011, at.0, format!("`{name}` is not a variant of `{ty}`"));
    error.suggest("a pattern is a literal, a variant, `ok v`, `err e`, a new name or `_`").into()
}
