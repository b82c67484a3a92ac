//! What the parser must know of each declared name: how many operands it takes, and of what sort.

use foldhash::{HashMap, HashSet};

use super::ast::{Item, ItemKind, Type, tagged};
use crate::host::tools::Tool;

#[derive(Clone, Debug, Default)]
pub struct Vocabulary {
    pub functions: HashMap<String, Vec<KnownParam>>,
    /// Those of the functions that are tools of the host's.
    pub offered: HashSet<String>,
    pub records: HashSet<String>,
    /// Each variant of a union, and whether it has a payload.
    pub(super) variants: HashMap<String, bool>,
    /// Names that give way to a subtraction which is spelt the same, as a new builtin's does.
    pub yielding: HashSet<String>,
    /// Aliases that stand for function types.
    function_types: HashSet<String>,
}

#[derive(Clone, Debug)]
pub struct KnownParam {
    pub name: String,
    pub is_function: bool,
    /// It is given by its label or not at all.
    pub is_optional: bool,
}

impl Vocabulary {
    /// Adds a file's own declarations.
    pub fn declare(&mut self, items: &[Item]) {
        // Twice, so that an alias may name one declared after it.
        for item in items.iter().chain(items.iter().rev()) {
            if let ItemKind::Alias { name, target } = &item.kind
                && self.is_function_type(target)
            {
                self.function_types.insert(name.text.clone());
            }
        }
        for item in items {
            match &item.kind {
                ItemKind::Function { name, signature, .. }
                | ItemKind::Tool { name, signature, .. } => {
                    let params = signature.params.iter().map(|param| KnownParam {
                        name: param.name.text.clone(),
                        is_function: self.is_function_type(&param.kind),
                        is_optional: false,
                    });
                    self.functions.insert(name.text.clone(), params.collect());
                }
                ItemKind::Record { name, .. } => {
                    self.records.insert(name.text.clone());
                }
                ItemKind::Union { variants, .. } => {
                    self.variants.extend(
                        tagged(variants)
                            .map(|(name, payload)| (name.text.clone(), payload.is_some())),
                    );
                }
                _ => {}
            }
        }
    }

    /// Adds a tool that needs no declaration.
    pub fn offer(&mut self, tool: &Tool) {
        let Some(signature) = &tool.signature else { return };
        let params = signature.params.iter().map(|param| KnownParam {
            name: param.name.clone(),
            is_function: false,
            is_optional: !param.is_required,
        });
        self.functions.insert(tool.name.clone(), params.collect());
        self.offered.insert(tool.name.clone());
    }

    /// The tools whose calls may start with a label, as a header does.
    pub(super) fn with_optionals(&self) -> Vec<&str> {
        let found =
            self.functions.iter().filter(|(_, params)| params.iter().any(|it| it.is_optional));
        found.map(|(name, _)| name.as_str()).collect()
    }

    /// Adds whatever `name` means in an imported file, as `local_name`.
    pub fn import(&mut self, from: &Vocabulary, name: &str, local_name: &str) {
        let local = || local_name.to_owned();
        self.functions.extend(from.functions.get(name).map(|params| (local(), params.clone())));
        self.variants.extend(from.variants.get(name).map(|&has_payload| (local(), has_payload)));
        self.records.extend(from.records.contains(name).then(local));
        self.function_types.extend(from.function_types.contains(name).then(local));
    }

    pub(super) fn is_function_type(&self, kind: &Type) -> bool {
        match kind {
            Type::Function(..) => true,
            Type::Named(name) => self.function_types.contains(&name.text),
            _ => false,
        }
    }
}
