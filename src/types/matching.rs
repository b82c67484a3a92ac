//! Matches: what their patterns bind, and whether they leave a case out.

use foldhash::HashSet;

use super::flow::Runs;
use super::{Inference, Want};
use crate::diagnostic::{Code, Diagnostic, Span, listed};
use crate::resolve::{Signature, Type};
use crate::syntax::ast::{Arm, Expr, ExprKind, KindPattern, Name, Pattern};

/// One of the things that a subject may be.
#[derive(PartialEq, Eq, Hash)]
enum Case<'a> {
    Nil,
    Ok,
    Err,
    Bool(bool),
    AnyNumber,
    AnyText,
    /// A text, or the name of a variant.
    Word(&'a str),
}

impl<'a> Inference<'a, '_> {
    /// A script leaves a call's Result wrapped for a match that takes it apart.
    pub(super) fn subject(&mut self, subject: &'a Expr, arms: &[Arm]) -> Type {
        match subject.ungrouped().as_call().filter(|_| arms.iter().any(Arm::takes_result)) {
            Some((call, piped)) => {
                let kind = self.call(call, piped, subject.span, true);
                self.types.results_escape |= kind.ok_side().is_some_and(Type::holds_result);
                self.record(subject, kind)
            }
            None => self.infer(subject, Want::Inspected),
        }
    }

    pub(super) fn arms(&mut self, subject: &Type, arms: &'a [Arm], span: Span, want: Want) -> Type {
        self.check_coverage(subject, arms, span);
        let want = if want == Want::Inspected { Want::Value } else { want };
        let kinds = arms.iter().enumerate().map(|(index, arm)| {
            arm.patterns.iter().for_each(|pattern| self.check_pattern(pattern, subject));
            self.region(Runs::AtMostOnce, |inference| {
                inference.bind_pattern(arm, subject);
                inference.block(&arm.body, if index == 0 { want } else { want.lenient() })
            })
        });
        kinds.reduce(|all, kind| all.join(&kind)).unwrap_or_default()
    }

    fn variant(&self, name: &Name) -> Option<(&'a str, &'a Signature)> {
        let variant = self.program.declarations.variant(self.body.unit, &name.text)?;
        Some((&variant.name, &variant.signature))
    }

    fn check_pattern(&mut self, pattern: &'a Pattern, subject: &Type) {
        match pattern {
            Pattern::Literal(value) => drop(self.value(value)),
            Pattern::Variant(name, _)
                if self.variant(name).is_some() && *subject.plain() != Type::Text => {}
            Pattern::Variant(name, None) if self.may_be_word(name, subject) => {}
            Pattern::Variant(name, _) => {
                let message = format!(
                    "`{}` is not a variant of what is matched",
                    self.reporter.name(&name.text)
                );
                let advice = "a pattern is a literal, not a variable; put text in quotes, and use `_` for anything else";
                self.refuse(Diagnostic::error(Code::P011, name.span, message).suggest(advice));
            }
            _ => {}
        }
    }

    /// Whether a bare name in a pattern is the text that it spells, and not a variable or a slip.
    fn may_be_word(&self, name: &Name, subject: &Type) -> bool {
        match subject {
            Type::Sum(_) => true,
            Type::Optional(inner) => self.may_be_word(name, inner),
            _ => {
                Type::Text.fits(subject)
                    && (self.variable_of(name).is_none() || self.variant(name).is_some())
            }
        }
    }

    fn bind_pattern(&mut self, arm: &Arm, subject: &Type) {
        let (ok, err) = match subject.plain() {
            Type::Result(sides) => (**sides).clone(),
            _ => Default::default(),
        };
        match &arm.patterns[0] {
            Pattern::Ok(name) => self.bind_name(name, &ok),
            Pattern::Err(name) => self.bind_name(name, &err),
            Pattern::Kind(KindPattern::Number, name) => self.bind_name(name, &Type::Number),
            Pattern::Kind(KindPattern::Text, name) => self.bind_name(name, &Type::Text),
            Pattern::Kind(KindPattern::Bool, name) => self.bind_name(name, &Type::Bool),
            Pattern::Kind(KindPattern::List, name) => self.bind_name(name, &Type::list(Type::Any)),
            Pattern::Variant(variant, Some(name)) => {
                let payload =
                    self.variant(variant).and_then(|(_, signature)| signature.params.first());
                self.bind_name(name, payload.map_or(&Type::Any, |(_, kind)| kind));
            }
            Pattern::Wildcard | Pattern::Literal(_) | Pattern::Variant(_, None) => {}
        }
        if let Some(&wildcard) = self.program.names.wildcards.get(arm) {
            self.declare(wildcard, subject);
        }
    }

    fn check_coverage(&mut self, subject: &Type, arms: &'a [Arm], span: Span) {
        if let (Type::Optional(inner), Some(arm)) =
            (subject, arms.iter().find(|arm| arm.takes_result()))
            && !matches!(**inner, Type::Result(_))
        {
            let message = format!("`{}` is an optional, not a Result", self.reporter.kind(subject));
            let error = Diagnostic::error(Code::T035, arm.span, message);
            self.refuse(error.suggest("give it a default with `??`, or match `nil:` and `_:`"));
            return;
        }
        let patterns = || arms.iter().flat_map(|arm| &arm.patterns);
        if self.in_script() || patterns().any(|pattern| matches!(pattern, Pattern::Wildcard)) {
            return;
        }
        let covered: HashSet<Case> = patterns().flat_map(|it| self.cases_covered(it)).collect();
        let cases: Vec<(Case, String)> = match subject {
            Type::Result(_) => vec![(Case::Ok, "~v".into()), (Case::Err, "^e".into())],
            Type::Bool => [true, false].map(|it| (Case::Bool(it), it.to_string())).into(),
            Type::Number => vec![(Case::AnyNumber, "_".into())],
            Type::Text | Type::Sum(_) if covered.contains(&Case::AnyText) => Vec::new(),
            Type::Text => vec![(Case::AnyText, "_".into())],
            Type::Sum(words) => {
                words.iter().map(|it| (Case::Word(it), format!("\"{it}\""))).collect()
            }
            _ => self.variants_of(subject),
        };
        let missing = cases.iter().filter(|(case, _)| !covered.contains(case));
        let missing = listed(missing.map(|(_, pattern)| format!("`{pattern}:`")), ", ");
        if !missing.is_empty() {
            let message =
                format!("this match on `{}` has no arm for {missing}", self.reporter.kind(subject));
            let error = Diagnostic::error(Code::T024, span, message);
            self.refuse(error.suggest("add what is missing, or end with a `_:` arm"));
        }
    }

    /// The cases of a union, each with its pattern. An `O` of one that has no `nil` is not checked.
    fn variants_of(&self, subject: &Type) -> Vec<(Case<'a>, String)> {
        let declarations = self.program.declarations;
        let union = match subject.plain() {
            Type::Union(union) if declarations.unions[union.index].kind == *subject => {
                &declarations.unions[union.index]
            }
            _ => return Vec::new(),
        };
        let nil = matches!(subject, Type::Optional(_)).then(|| (Case::Nil, "nil".to_owned()));
        let tagged = declarations.variants[union.variants.clone()].iter();
        let tagged = tagged.map(|it| (Case::Word(&it.name), self.reporter.name(&it.name).into()));
        nil.into_iter().chain(tagged).collect()
    }

    fn cases_covered(&self, pattern: &'a Pattern) -> Vec<Case<'a>> {
        match pattern {
            Pattern::Ok(_) => vec![Case::Ok],
            Pattern::Err(_) => vec![Case::Err],
            Pattern::Kind(KindPattern::Bool, _) => vec![Case::Bool(true), Case::Bool(false)],
            Pattern::Kind(KindPattern::Number, _) => vec![Case::AnyNumber],
            Pattern::Kind(KindPattern::Text, _) => vec![Case::AnyText],
            // An import may have given a variant another name.
            Pattern::Variant(name, _) => {
                let own = self.variant(name).map(|(own, _)| own);
                own.into_iter().chain([name.text.as_str()]).map(Case::Word).collect()
            }
            Pattern::Literal(Expr { kind: ExprKind::Nil, .. }) => vec![Case::Nil],
            Pattern::Literal(Expr { kind: ExprKind::Text(text), .. }) => vec![Case::Word(text)],
            Pattern::Literal(Expr { kind: ExprKind::Bool(truth), .. }) => vec![Case::Bool(*truth)],
            _ => Vec::new(),
        }
    }
}
