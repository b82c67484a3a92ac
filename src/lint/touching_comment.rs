//! `n--` and `x--1`, which start comments.

use crate::diagnostic::{Code, Diagnostic, Span};
use crate::resolve::Resolved;
use crate::syntax::ast::ItemKind;

pub(super) fn check(program: Resolved) -> Vec<Diagnostic> {
    let Some(module) = program.modules.last() else { return Vec::new() };
    let in_script_code = |&comment: &Span| {
        let earlier = module.items.partition_point(|item| item.span.start < comment.start);
        let is_in_declaration = module.items[..earlier].last().is_some_and(|item| {
            !matches!(item.kind, ItemKind::Statement(_)) && comment.start <= item.span.end
        });
        let file = program.sources.file_of(comment).filter(|_| !is_in_declaration)?;
        let range = file.range(comment);
        touching(&file.text[..range.start], &file.text[range], comment)
    };
    module.comments.iter().filter_map(in_script_code).collect()
}

fn touching(before: &str, comment: &str, span: Span) -> Option<Diagnostic> {
    let rest = comment.strip_prefix("--")?;
    let outside = before.trim_end_matches(|c: char| c.is_ascii_alphanumeric() || "_.".contains(c));
    let operand = &before[outside.len()..];
    let is_name = operand.starts_with(|c: char| c.is_ascii_lowercase());
    let touches = !operand.is_empty() || before.ends_with([')', ']']);
    let is_remark_on_number = operand.parse::<f64>().is_ok() && rest.starts_with(' ');
    if !touches || is_remark_on_number {
        return None;
    }
    let dashes = Span { end: span.start + 2, ..span };
    let warning =
        Diagnostic::warning(Code::W104, dashes, "`--` starts a comment, and subtracts nothing");
    let starts =
        outside.trim_end_matches([' ', '\t']).chars().last().is_none_or(|c| ";{\n".contains(c));
    let ends = rest.trim_start().chars().next().is_none_or(|c| ";}".contains(c));
    Some(match is_name && starts && ends {
        true => warning.suggest(format!("write `{operand}-=1`")).fix(dashes, "-=1"),
        false => warning.suggest("write `x-=1` or `x-(-1)`, or put a space before a comment"),
    })
}
