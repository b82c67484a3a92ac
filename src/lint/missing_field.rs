//! `r={a:1};r.b`: a field that a record, or the reply of a tool, does not have.

use foldhash::HashSet;

use super::Context;
use crate::diagnostic::{Code, Diagnostic, listed};
use crate::resolve::{Shape, Type};
use crate::syntax::ast::{Binary, Expr, ExprKind, Name, Step};
use crate::syntax::table::Table;

pub(super) fn check(cx: &mut Context) {
    let (mut reads, mut expected, mut defaulted) =
        (Vec::new(), HashSet::default(), Table::default());
    cx.each(|cx, expr| {
        expected.extend(fields_in_mind(cx, expr));
        if defaulted.contains(expr) {
            return expr.kind.for_each_child(&mut |part| defaulted.insert(part, ()));
        }
        match &expr.kind {
            ExprKind::Binary { op: Binary::Coalesce, left, .. } => defaulted.insert(&**left, ()),
            ExprKind::Access { base, step: Step::Field(name), tolerant: false } => {
                reads.push((&**base, name, true))
            }
            ExprKind::Destructure { fields, value } => {
                reads.extend(fields.iter().map(|it| (&**value, it, false)))
            }
            _ => {}
        }
    });
    for (base, name, is_dotted) in
        reads.into_iter().filter(|it| !expected.contains(it.1.text.as_str()))
    {
        // A field of a record whose type is certain has had its error.
        if let (Type::Shaped(shape), false) =
            (cx.likely(base).plain(), matches!(cx.types.of(base), Type::Anonymous(_)))
            && !shape.fields.iter().any(|(field, _)| *field == name.text)
            // A field of what a reply wraps has a warning of its own.
            && !(is_dotted && cx.wrapped(base).is_some_and(|it| it.shape_field(&name.text).is_some()))
            && cx.reporter.may_search()
        {
            warning(shape, name, is_dotted).into_iter().for_each(|it| cx.report(it));
        }
    }
}

/// The fields that an expression adds to a value, or asks a builtin about, as `has r "b"` does.
fn fields_in_mind<'a>(cx: &Context<'a, '_>, expr: &'a Expr) -> Vec<&'a str> {
    let key = |step: &'a Step| match step {
        Step::Field(name) => Some(name.text.as_str()),
        Step::Key(key) => key.as_text(),
        Step::Position(_) => None,
    };
    match (&expr.kind, expr.as_call()) {
        (ExprKind::With(_, fields), _) => {
            fields.iter().map(|(name, _)| name.text.as_str()).collect()
        }
        (ExprKind::Access { step, tolerant, .. }, _)
            if *tolerant || matches!(step, Step::Key(_)) =>
        {
            key(step).into_iter().collect()
        }
        (_, Some((call, _))) if cx.builtin_of(call).is_some() => {
            call.args.iter().skip(1).filter_map(|arg| arg.value.as_text()).collect()
        }
        _ => expr.targets().iter().filter_map(|target| key(target.path.last()?)).collect(),
    }
}

/// A shape that may have other fields gets one only for a near miss.
fn warning(shape: &Shape, name: &Name, is_dotted: bool) -> Option<Diagnostic> {
    let fields = || shape.fields.iter().map(|(field, _)| field.as_str());
    let wanted = &name.text;
    let near = fields().filter_map(|field| Some((slip_between(wanted, field)?, field))).min();
    let known = if shape.fields.is_empty() { "none".to_owned() } else { listed(fields(), ", ") };
    let message = format!("this record has no field `{wanted}`; it has {known}");
    let warning = Diagnostic::warning(Code::W107, name.span, message);
    let is_plain = |field: &str| field.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    Some(match near {
        Some((_, field)) if !is_dotted => warning.suggest(format!("did you mean `{field}`?")),
        Some((_, field)) if is_plain(field) => {
            warning.suggest(format!("did you mean `{field}`?")).fix(name.span, field)
        }
        Some((_, field)) => warning.suggest(format!("write `[{field:?}]`")),
        None if shape.is_closed => {
            warning.suggest(format!("if it may be absent, write `.?{wanted}`"))
        }
        None => return None,
    })
}

/// The edits from one name to the other, apart from case, `_` and `-`, if they are few enough for a slip.
fn slip_between(written: &str, field: &str) -> Option<usize> {
    let [a, b] = [written, field].map(|name| name.replace(['_', '-'], "").to_lowercase());
    let allowed = (a.len().max(b.len()) / 4).min(2);
    let is_comparable = a.len().abs_diff(b.len()) <= allowed && a.len() <= LONGEST_NAME;
    is_comparable.then(|| strsim::osa_distance(&a, &b)).filter(|edits| *edits <= allowed)
}

const LONGEST_NAME: usize = 64;
