//! A program's declarations, and what each name in each file refers to.

use foldhash::HashMap;

use crate::check::Checked;
use crate::diagnostic::Span;
use crate::syntax::ast::{
    Expr, ExprKind, Item, ItemKind, LambdaParams, Name, Pattern, Signature, Type,
};

/// Functions and types may share a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Space {
    Value,
    Type,
}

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
    /// For each file, the position of the declaration that each name means. A variant means its union.
    scopes: Vec<HashMap<(Space, &'a str), usize>>,
}

impl<'a> Outline<'a> {
    pub fn of(checked: &'a Checked) -> Self {
        let mut outline = Outline { declarations: Vec::new(), scopes: Vec::new() };
        for (module, (tree, imports)) in checked.modules.iter().zip(&checked.imports).enumerate() {
            let mut scope = HashMap::default();
            for (import, space) in
                imports.iter().flat_map(|it| [(it, Space::Value), (it, Space::Type)])
            {
                let found = outline.resolve(import.unit, space, &import.name);
                scope.extend(found.map(|at| ((space, import.local_name.as_str()), at)));
            }
            for item in &tree.items {
                let Some((space, name)) = declared_name(item) else { continue };
                let at = outline.declarations.len();
                scope.insert((space, name.text.as_str()), at);
                if let ItemKind::Union { variants, .. } = &item.kind {
                    scope.extend(
                        variants.iter().map(|(name, _)| ((Space::Value, name.text.as_str()), at)),
                    );
                }
                outline.declarations.push(Declaration {
                    label: String::new(),
                    name,
                    item,
                    space,
                    module,
                });
            }
            outline.scopes.push(scope);
        }
        outline.give_labels();
        outline
    }

    fn give_labels(&mut self) {
        let mut taken = self.scopes.last().cloned().unwrap_or_default();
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

    pub fn resolve(&self, module: usize, space: Space, name: &str) -> Option<usize> {
        self.scopes.get(module)?.get(&(space, name)).copied()
    }

    /// The names that the main file can use, with what they mean.
    pub fn visible(&self) -> impl Iterator<Item = (&'a str, &Declaration<'a>)> {
        self.scopes
            .last()
            .into_iter()
            .flatten()
            .map(|(&(_, name), &at)| (name, &self.declarations[at]))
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
pub fn mentions(item: &Item) -> Vec<(Space, &Name)> {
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
        ExprKind::Call(call) | ExprKind::Pipe(_, call) if !call.through_variable => {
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

/// The variables that an expression itself gives a value, as `x=1` and `{a;b}=r` do.
pub fn assigned(expr: &Expr) -> Vec<&Name> {
    match &expr.kind {
        ExprKind::Bind { targets, .. } => {
            let whole = targets.iter().filter(|target| target.path.is_empty());
            whole.map(|target| &target.root).filter(|name| name.text != "_").collect()
        }
        ExprKind::Destructure { fields, .. } => fields.iter().collect(),
        _ => Vec::new(),
    }
}

/// Whether a cursor at this offset is in a span or at either end of it.
pub fn touches(span: Span, offset: usize) -> bool {
    (span.start as usize..=span.end as usize).contains(&offset)
}
