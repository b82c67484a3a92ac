//! What the name under the cursor means, and which names could go there.

use std::collections::BTreeMap;

use serde_json::{Value as Json, json};

use super::document::{Document, Position};
use crate::builtins;
use crate::diagnostic::Span;
use crate::inspect::outline;
use crate::inspect::outline::{Declaration, Outline, Space, touches};
use crate::manual::builtin_page;
use crate::syntax::ast::{ExprKind, Item, ItemKind, LambdaParams, Name, Signature, Type};

/// A place that brings a variable into being.
pub struct Binder<'a> {
    pub name: &'a Name,
    kind: Option<&'a Type>,
    /// The lambda, loop or arm that it is confined to.
    scope: Option<Span>,
}

enum Meaning<'a> {
    Variable(Binder<'a>),
    Declared(&'a Declaration<'a>),
    /// A builtin, or nothing known.
    Other,
}

pub fn binders(item: &Item) -> Vec<Binder<'_>> {
    fn params(signature: &Signature, scope: Option<Span>) -> impl Iterator<Item = Binder<'_>> {
        signature.params.iter().map(move |param| Binder {
            name: &param.name,
            kind: Some(&param.kind),
            scope,
        })
    }
    let mut found: Vec<_> =
        outline::signature_of(item).into_iter().flat_map(|it| params(it, None)).collect();
    let mut lambdas: Vec<Span> = Vec::new();
    outline::walk(item, |expr| {
        lambdas.retain(|lambda| lambda.end > expr.span.start);
        let confined = |scope| move |name| Binder { name, kind: None, scope };
        let here = Some(expr.span);
        match &expr.kind {
            ExprKind::Lambda(lambda) => {
                lambdas.push(expr.span);
                match &lambda.params {
                    LambdaParams::Typed(signature) => found.extend(params(signature, here)),
                    LambdaParams::Named(names) => found.extend(names.iter().map(confined(here))),
                    LambdaParams::Implicit => {}
                }
            }
            ExprKind::Each { names, .. } => found.extend(names.iter().map(confined(here))),
            ExprKind::Range { name, .. } => found.push(confined(here)(name)),
            ExprKind::Match { arms, .. } => {
                for arm in arms {
                    let scope = arm.body.last().map(|last| arm.span.to(last.span));
                    found.extend(
                        arm.patterns.iter().filter_map(|it| it.binding()).map(confined(scope)),
                    );
                }
            }
            _ => found
                .extend(outline::assigned(expr).into_iter().map(confined(lambdas.last().copied()))),
        }
    });
    found
}

/// Every place where an item reads, calls or binds a variable.
fn variables(item: &Item) -> Vec<&Name> {
    let mut found: Vec<_> = binders(item).into_iter().map(|binder| binder.name).collect();
    outline::walk(item, |expr| match &expr.kind {
        ExprKind::Variable(name) => found.push(name),
        ExprKind::Call(call) | ExprKind::Pipe(_, call) if call.through_variable => {
            found.push(&call.callee)
        }
        ExprKind::Update { target, .. } => found.push(&target.root),
        ExprKind::Bind { targets, .. } => found.extend(targets.iter().map(|target| &target.root)),
        _ => {}
    });
    found
}

fn name_at<'a>(
    document: &'a Document,
    outline: &'a Outline,
    position: Position,
) -> Option<(&'a Name, Meaning<'a>)> {
    let offset = document.offset(position);
    let item = document.items().iter().rfind(|item| touches(item.span, offset))?;
    let mut mentions = outline::mentions(item).into_iter().chain(outline::declared_name(item));
    let variable = variables(item).into_iter().find(|name| touches(name.span, offset));
    if let Some(name) = variable {
        return Some((
            name,
            binder_of(name, item, document).map_or(Meaning::Other, Meaning::Variable),
        ));
    }
    let (space, name) = mentions.find(|(_, name)| touches(name.span, offset))?;
    let declared = outline.resolve(document.checked.modules.len() - 1, space, &name.text);
    Some((name, declared.map_or(Meaning::Other, |at| Meaning::Declared(&outline.declarations[at]))))
}

/// The first binder of a variable in the narrowest scope around it that has one.
fn binder_of<'a>(name: &Name, item: &'a Item, document: &'a Document) -> Option<Binder<'a>> {
    let is_statement = |item: &Item| matches!(item.kind, ItemKind::Statement(_));
    let candidates = match is_statement(item) {
        true => document.items().iter().filter(|it| is_statement(it)).flat_map(binders).collect(),
        false => binders(item),
    };
    let is_in_scope =
        |binder: &Binder| binder.scope.is_none_or(|scope| touches(scope, name.span.start as usize));
    let width = |binder: &Binder| binder.scope.map_or(u32::MAX, |scope| scope.end - scope.start);
    candidates
        .into_iter()
        .filter(|it| it.name.text == name.text && is_in_scope(it))
        .min_by_key(width)
}

pub fn definition(document: &Document, position: Position) -> Option<Json> {
    let outline = Outline::of(&document.checked);
    let name = match name_at(document, &outline, position)?.1 {
        Meaning::Variable(binder) => binder.name,
        Meaning::Declared(declaration) => declaration.name,
        Meaning::Other => return None,
    };
    Some(document.location(name.span))
}

pub fn hover(document: &Document, position: Position) -> Option<Json> {
    let outline = Outline::of(&document.checked);
    let (name, meaning) = name_at(document, &outline, position)?;
    let text = match meaning {
        Meaning::Variable(Binder { kind: Some(kind), .. }) => {
            format!("{}:{}", name.text, outline::spelled(kind))
        }
        Meaning::Variable(binder) => {
            let line = document.file.position(binder.name.span.start as usize).0;
            format!("{:.200}", document.file.text[document.file.line_range(line)].trim())
        }
        Meaning::Declared(declaration) => {
            comment_above(declaration.item, document) + &summary(declaration, document)
        }
        Meaning::Other => builtin_page(&name.text)?,
    };
    let contents = json!({"kind": "markdown", "value": format!("```ilo\n{text}\n```")});
    Some(json!({"contents": contents, "range": document.range(name.span)}))
}

/// A function's header, or a type whole.
fn summary(Declaration { label, item, .. }: &Declaration, document: &Document) -> String {
    match &item.kind {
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
