//! A program with each of its statements labelled by the part that it plays.

use crate::diagnostic::{Sources, Span};
use crate::inspect::outline::spelled;
use crate::syntax::ast::{Expr, ExprKind, Item, ItemKind, Module, Signature};

/// Comments start in one column, unless a line of code is wider than this.
const WIDEST_ALIGNED: usize = 48;

/// Code, and what to say of it.
type Line = (String, String);

pub fn annotate(module: &Module, sources: &Sources) -> String {
    let mut lines = Vec::new();
    let last = module.items.iter().rposition(|item| matches!(item.kind, ItemKind::Statement(_)));
    for (at, item) in module.items.iter().enumerate() {
        lines.extend(item_lines(item, last == Some(at), sources));
    }
    let widths = lines.iter().flat_map(|(code, _)| code.lines()).map(|line| line.chars().count());
    let width = widths.filter(|&width| width <= WIDEST_ALIGNED).max().unwrap_or(0);
    let lines = lines.iter().map(|(code, role)| {
        let (first, rest) = code.split_at(code.find('\n').unwrap_or(code.len()));
        format!("{first:width$}  -- {role}{rest}")
    });
    lines.collect::<Vec<_>>().join("\n")
}

fn item_lines(item: &Item, is_last: bool, sources: &Sources) -> Vec<Line> {
    let code = |span: Span| sources.slice(span).trim_end().to_owned();
    let role = match &item.kind {
        ItemKind::Function { name, signature, effects, body, .. } => {
            let mut lines = header_lines(&name.text, signature);
            lines.extend(effects.iter().map(|set| (format!("  {set}"), "effect set".to_owned())));
            let body = body.as_deref().unwrap_or_default();
            lines.extend(body.iter().enumerate().map(|(at, statement)| {
                (format!("  {}", code(statement.span)), role(statement, at + 1 == body.len()))
            }));
            return lines;
        }
        ItemKind::Statement(statement) => return vec![(code(item.span), role(statement, is_last))],
        ItemKind::Pragma => "version",
        ItemKind::Use { .. } => "import",
        ItemKind::Alias { .. } => "type alias",
        ItemKind::Record { .. } => "record type",
        ItemKind::Union { .. } => "union type",
        ItemKind::Tool { .. } => "tool",
    };
    vec![(code(item.span), role.to_owned())]
}

fn header_lines(name: &str, signature: &Signature) -> Vec<Line> {
    let params = signature.params.iter().map(|param| {
        (format!("  {}:{}", param.name.text, spelled(&param.kind)), "param".to_owned())
    });
    let returns = (format!("  >{}", spelled(&signature.returns)), "returns".to_owned());
    [(name.to_owned(), "function".to_owned())].into_iter().chain(params).chain([returns]).collect()
}

fn role(statement: &Expr, is_last: bool) -> String {
    let names: Vec<_> = statement.assigned().iter().map(|name| name.text.as_str()).collect();
    let role = match &statement.kind {
        _ if !names.is_empty() => return format!("bind {}", names.join(", ")),
        _ if statement.is_loop() => "loop",
        ExprKind::Bind { .. } | ExprKind::Update { .. } => "update",
        ExprKind::Guard { .. } => "guard",
        ExprKind::Return(_) => return "early return".to_owned(),
        ExprKind::Defer { .. } => "defer",
        ExprKind::If { .. } => "conditional",
        ExprKind::Match { .. } => "match",
        _ if is_last => return "return".to_owned(),
        ExprKind::Call(_) | ExprKind::Pipe(..) => "call",
        _ => "value",
    };
    let gives_result =
        is_last && matches!(statement.kind, ExprKind::If { .. } | ExprKind::Match { .. });
    if gives_result { format!("{role}, return") } else { role.to_owned() }
}
