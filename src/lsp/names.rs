//! What the name under the cursor means, and which names could go there.

use std::collections::BTreeMap;

use serde_json::{Value as Json, json};

use super::document::{Document, Position};
use crate::builtins;
use crate::diagnostic::Span;
use crate::inspect::outline;
use crate::inspect::outline::{Declaration, Outline, Space, touches};
use crate::manual::builtin_page;
use crate::resolve::{Type, Variable};
use crate::syntax::ast::{ExprKind, Item, ItemKind, LambdaParams};

enum Meaning<'a> {
    Variable(&'a Variable),
    Declared(&'a Declaration<'a>),
    /// A builtin, or nothing known.
    Other(&'a str),
}

/// Where the name under the cursor is, and what it means.
fn name_at<'a>(
    document: &'a Document,
    outline: &'a Outline,
    position: Position,
) -> Option<(Span, Meaning<'a>)> {
    let (offset, names) = (document.offset(position), &document.checked.names);
    if let Some((span, variable)) = names.variable_at(offset as u32) {
        return Some((span, Meaning::Variable(names.variable(variable))));
    }
    let item = document.items().iter().rfind(|item| touches(item.span, offset))?;
    let mut mentions =
        outline::mentions(item, names).into_iter().chain(outline::declared_name(item));
    let (space, name) = mentions.find(|(_, name)| touches(name.span, offset))?;
    let declared = outline.resolve(document.checked.modules.len() - 1, space, &name.text);
    Some((
        name.span,
        declared
            .map_or(Meaning::Other(&name.text), |at| Meaning::Declared(&outline.declarations[at])),
    ))
}

pub fn definition(document: &Document, position: Position) -> Option<Json> {
    let outline = Outline::of(&document.checked);
    Some(document.location(match name_at(document, &outline, position)?.1 {
        Meaning::Variable(variable) => variable.span,
        Meaning::Declared(declaration) => declaration.name.span,
        Meaning::Other(_) => return None,
    }))
}

pub fn hover(document: &Document, position: Position) -> Option<Json> {
    let outline = Outline::of(&document.checked);
    let (span, meaning) = name_at(document, &outline, position)?;
    let text = match meaning {
        Meaning::Variable(variable) => describe(variable, document),
        Meaning::Declared(declaration) => {
            comment_above(declaration.item, document) + &summary(declaration, document)
        }
        Meaning::Other(name) => builtin_page(name)?,
    };
    let contents = json!({"kind": "markdown", "value": format!("```ilo\n{text}\n```")});
    Some(json!({"contents": contents, "range": document.range(span)}))
}

/// A parameter with its written type. Any other is its first binding's line, and the type found there.
fn describe(variable: &Variable, document: &Document) -> String {
    let (mut signatures, mut inferred) = (Vec::new(), &Type::Any);
    for item in document.items().iter().filter(|item| item.span.to(variable.span) == item.span) {
        signatures.extend(outline::signature_of(item));
        outline::walk(item, |expr| match &expr.kind {
            ExprKind::Lambda(lambda) if let LambdaParams::Typed(signature) = &lambda.params => {
                signatures.push(signature)
            }
            _ if let Some(name) =
                expr.assigned().into_iter().find(|it| it.span == variable.span) =>
            {
                inferred = document.checked.types.given_to(name);
            }
            _ => {}
        });
    }
    if let Some(param) =
        signatures.iter().flat_map(|it| &it.params).find(|it| it.name.span == variable.span)
    {
        return format!("{}:{}", variable.name, outline::spelled(&param.kind));
    }
    let line = document.file.position(variable.span.start as usize).0;
    let line = document.file.text[document.file.line_range(line)].trim();
    if inferred.is_open() {
        format!("{line:.200}")
    } else {
        format!("{line:.200}\n-- {}:{inferred}", variable.name)
    }
}

/// A function's header, or a type whole.
fn summary(Declaration { label, item, .. }: &Declaration, document: &Document) -> String {
    match &item.kind {
        ItemKind::Function { signature, effects: Some(set), .. } => {
            format!("{} {set}", outline::header(label, signature))
        }
        ItemKind::Function { signature, .. } => outline::header(label, signature),
        _ => document.checked.sources.slice(item.span).trim_end().to_owned(),
    }
}

fn comment_above(item: &Item, document: &Document) -> String {
    let Some(file) = document.checked.sources.file_of(item.span) else { return String::new() };
    let before = &file.text[..file.range(item.span).start];
    let comments = before.split_inclusive('\n').rev().take_while(|line| line.starts_with("--"));
    before[before.len() - comments.map(str::len).sum::<usize>()..].to_owned()
}

pub fn completions(document: &Document) -> Vec<Json> {
    const FUNCTION: u8 = 3;
    const VARIABLE: u8 = 6;
    const STRUCT: u8 = 22;
    let outline = Outline::of(&document.checked);
    // A later entry hides an earlier one, as a program's names hide builtins.
    let mut items = BTreeMap::new();
    for builtin in builtins::all() {
        let facts = json!({"kind": FUNCTION, "detail": builtin.headers().next(), "documentation": builtin.doc});
        items.extend(
            builtin.aliases.iter().chain([&builtin.name]).map(|&name| (name, facts.clone())),
        );
    }
    for (name, declaration) in outline.visible() {
        let kind = if declaration.space == Space::Type { STRUCT } else { FUNCTION };
        items.insert(name, json!({"kind": kind, "detail": summary(declaration, document)}));
    }
    items.extend(document.variables.iter().map(|name| (name.as_str(), json!({"kind": VARIABLE}))));
    let labelled = items.into_iter().map(|(name, mut item)| {
        item["label"] = json!(name);
        item
    });
    labelled.collect()
}

pub fn symbols(document: &Document) -> Vec<Json> {
    const FUNCTION: u8 = 12;
    const STRUCT: u8 = 23;
    let symbols = document.items().iter().filter_map(|item| {
        let (space, name) = outline::declared_name(item)?;
        let kind = if space == Space::Type { STRUCT } else { FUNCTION };
        Some(json!({"name": name.text, "kind": kind, "location": document.location(item.span)}))
    });
    symbols.collect()
}
