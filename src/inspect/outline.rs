//! A program's declarations as a flat list, and the names that each mentions.

use foldhash::HashMap;

use crate::check::Checked;
use crate::diagnostic::Span;
pub use crate::resolve::Space;
use crate::resolve::{Callee, Declarations, Place, Resolution};
use crate::syntax::ast::{
    Expr, ExprKind, Item, ItemKind, LambdaParams, Name, Pattern, Signature, Type,
};

pub struct Declaration<'a> {
    /// Its name in the main file. If that file cannot see it, its own, made unique.
    pub label: String,
    pub name: &'a Name,
    pub item: &'a Item,
    pub space: Space,
    /// The position of its file in [`Checked::modules`].
    pub module: usize,
}

pub struct Outline<'a> {
    pub declarations: Vec<Declaration<'a>>,
    resolved: &'a Declarations,
    positions: HashMap<Place, usize>,
}

impl<'a> Outline<'a> {
    pub fn of(checked: &'a Checked) -> Self {
        let (mut declarations, mut positions) = (Vec::new(), HashMap::default());
        for (module, tree) in checked.modules.iter().enumerate() {
            for (position, item) in tree.items.iter().enumerate() {
                let Some((space, name)) = declared_name(item) else { continue };
                positions.insert(Place { unit: module, item: position }, declarations.len());
                declarations.push(Declaration { label: String::new(), name, item, space, module });
            }
        }
        let mut outline = Outline { declarations, resolved: &checked.declarations, positions };
        outline.give_labels();
        outline
    }

    fn give_labels(&mut self) {
        let mut taken: HashMap<_, _> = self.main_names().collect();
        for (&(space, name), &at) in &taken {
            let Declaration { label, space: own, .. } = &mut self.declarations[at];
            if space == *own && (label.is_empty() || name < label.as_str()) {
                *label = name.to_owned();
            }
        }
        for (at, unseen) in
            self.declarations.iter_mut().enumerate().filter(|(_, it)| it.label.is_empty())
        {
            let name = unseen.name.text.as_str();
            unseen.label = match taken.insert((unseen.space, name), at) {
                None => name.to_owned(),
                Some(_) => format!("{name}#{}", unseen.module + 1),
            };
        }
    }

    /// The position of the declaration that a name in this file means. A variant means its union.
    pub fn resolve(&self, module: usize, space: Space, name: &str) -> Option<usize> {
        self.positions.get(&self.resolved.place_of(module, space, name)?).copied()
    }

    fn main_names(&self) -> impl Iterator<Item = ((Space, &'a str), usize)> {
        let namespaces = &self.resolved.namespaces;
        let names = namespaces.last().into_iter().flat_map(|main| {
            let types = main.types.keys().map(|name| (Space::Type, name.as_str()));
            main.values.keys().map(|name| (Space::Value, name.as_str())).chain(types)
        });
        names.filter_map(|key| Some((key, self.resolve(namespaces.len() - 1, key.0, key.1)?)))
    }

    /// The names that the main file can use, with what they mean.
    pub fn visible(&self) -> impl Iterator<Item = (&'a str, &Declaration<'a>)> {
        self.main_names().map(|((_, name), at)| (name, &self.declarations[at]))
    }
}

pub fn declared_name(item: &Item) -> Option<(Space, &Name)> {
    match &item.kind {
        ItemKind::Function { name, .. } | ItemKind::Tool { name, .. } => Some((Space::Value, name)),
        ItemKind::Record { name, .. }
        | ItemKind::Union { name, .. }
        | ItemKind::Alias { name, .. } => Some((Space::Type, name)),
        ItemKind::Pragma | ItemKind::Use { .. } | ItemKind::Statement(_) => None,
    }
}

pub fn signature_of(item: &Item) -> Option<&Signature> {
    match &item.kind {
        ItemKind::Function { signature, .. } | ItemKind::Tool { signature, .. } => Some(signature),
        _ => None,
    }
}

/// A function's statements, or a script's one.
pub fn statements_of(item: &Item) -> &[Expr] {
    match &item.kind {
        ItemKind::Function { body: Some(body), .. } => body,
        ItemKind::Statement(statement) => std::slice::from_ref(statement),
        _ => &[],
    }
}

/// `area w:n h:n>n`
pub fn header(name: &str, signature: &Signature) -> String {
    let params = signature
        .params
        .iter()
        .map(|param| format!(" {}:{}", param.name.text, spelled(&param.kind)));
    format!("{name}{}>{}", params.collect::<String>(), spelled(&signature.returns))
}

pub fn spelled(kind: &Type) -> String {
    let part = |kind: &Type| match kind {
        Type::Any | Type::Named(_) => format!(" {}", spelled(kind)),
        _ => format!(" ({})", spelled(kind)),
    };
    match kind {
        Type::Any => "_".to_owned(),
        Type::Named(name) => name.text.clone(),
        Type::List(item) => format!("L{}", part(item)),
        Type::Optional(inner) => format!("O{}", part(inner)),
        Type::Result(ok, err) => format!("R{}{}", part(ok), part(err)),
        Type::Map(key, value) => format!("M{}{}", part(key), part(value)),
        Type::Sum(words) => words.iter().fold("S".to_owned(), |text, word| text + " " + &word.text),
        Type::Function(params, returns) => {
            format!("F{}{}", params.iter().map(part).collect::<String>(), part(returns))
        }
    }
}

/// Every use in an item of a name that is not a variable's: functions, builtins, variants and types.
pub fn mentions<'a>(item: &'a Item, names: &Resolution) -> Vec<(Space, &'a Name)> {
    let mut types: Vec<&Type> = match &item.kind {
        ItemKind::Alias { target, .. } => vec![target],
        ItemKind::Record { fields, .. } => fields.iter().map(|field| &field.kind).collect(),
        ItemKind::Union { variants, .. } => {
            variants.iter().flat_map(|(_, payload)| payload).collect()
        }
        _ => signature_of(item).into_iter().flat_map(signature_types).collect(),
    };
    let mut found = Vec::new();
    walk(item, |expr| match &expr.kind {
        ExprKind::Call(call) | ExprKind::Pipe(_, call)
            if matches!(names.callee(call), Some(Callee::Named(_) | Callee::Either(_))) =>
        {
            found.push((Space::Value, &call.callee));
        }
        ExprKind::Reference(name) => found.push((Space::Value, name)),
        ExprKind::Record { name: Some(name), .. } => found.push((Space::Type, name)),
        ExprKind::Lambda(lambda) => {
            if let LambdaParams::Typed(signature) = &lambda.params {
                types.extend(signature_types(signature));
            }
        }
        ExprKind::Match { arms, .. } => {
            for pattern in arms.iter().flat_map(|arm| &arm.patterns) {
                if let Pattern::Variant(name, _) = pattern {
                    found.push((Space::Value, name));
                }
            }
        }
        _ => {}
    });
    while let Some(kind) = types.pop() {
        match kind {
            Type::Any | Type::Sum(_) => {}
            Type::Named(name) => found.push((Space::Type, name)),
            Type::List(inner) | Type::Optional(inner) => types.push(inner),
            Type::Result(a, b) | Type::Map(a, b) => types.extend([&**a, b]),
            Type::Function(params, returns) => types.extend(params.iter().chain([&**returns])),
        }
    }
    found
}

fn signature_types(signature: &Signature) -> impl Iterator<Item = &Type> {
    signature.params.iter().map(|param| &param.kind).chain([&signature.returns])
}

/// Visits every expression of an item, outermost first.
pub fn walk<'a>(item: &'a Item, mut visit: impl FnMut(&'a Expr)) {
    for statement in statements_of(item) {
        statement.walk(&mut |expr| {
            visit(expr);
            true
        });
    }
}

/// Whether a cursor at this offset is in a span or at either end of it.
pub fn touches(span: Span, offset: usize) -> bool {
    (span.start as usize..=span.end as usize).contains(&offset)
}
