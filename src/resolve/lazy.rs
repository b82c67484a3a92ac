//! `use lazy:"geo.ilo"` gives its names as `lazy-sq`, like any prefix, and also as `geo-sq`.

use std::cell::OnceCell;
use std::path::Path;

use foldhash::HashSet;

use super::imports::Import;
use crate::builtins;
use crate::frontends::Draft;
use crate::host::tools::Tool;
use crate::syntax::ast::{Item, ItemKind};

const PREFIX: &str = "lazy";

/// The lazy imports of one file.
pub(super) struct Lazy<'a> {
    draft: &'a Draft,
    uses_prefix: OnceCell<bool>,
    /// The names that have been given after the prefix.
    given: HashSet<String>,
    /// The names after their files' stems.
    aliases: Vec<Import>,
}

/// What the names of a lazy import's file start with, as `geo-`.
fn stem(item: &Item) -> Option<String> {
    match &item.kind {
        ItemKind::Use { prefix: Some(prefix), path, .. } if prefix.text == PREFIX => {
            Some(format!("{}-", Path::new(path).file_stem().unwrap_or_default().display()))
        }
        _ => None,
    }
}

impl<'a> Lazy<'a> {
    pub fn new(draft: &'a Draft) -> Self {
        Lazy { draft, uses_prefix: OnceCell::new(), given: HashSet::default(), aliases: Vec::new() }
    }

    fn uses_prefix(&self) -> bool {
        *self.uses_prefix.get_or_init(|| self.draft.mentions(&format!("{PREFIX}-")))
    }

    pub fn is_unused(&self, item: &Item) -> bool {
        stem(item).is_some_and(|stem| !self.uses_prefix() && !self.draft.mentions(&stem))
    }

    /// What an import brings in. Two lazy files may share a name, unless `lazy-` has to tell them apart.
    pub fn admit(&mut self, item: &Item, mut imports: Vec<Import>) -> Vec<Import> {
        let Some(stem) = stem(item) else { return imports };
        if self.draft.mentions(&stem) {
            self.aliases.extend(imports.iter().map(|import| Import {
                name: import.name.clone(),
                local_name: format!("{stem}{}", import.name),
                ..*import
            }));
        }
        if !self.uses_prefix() {
            imports.retain(|import| self.given.insert(import.local_name.clone()));
        }
        imports
    }

    /// The names after a stem, but for any that means something else. `taken` is in order.
    pub fn aliases(mut self, taken: &[String], tools: &[Tool]) -> Vec<Import> {
        self.aliases.retain(|Import { local_name: name, .. }| {
            taken.binary_search(name).is_err()
                && !builtins::is_original(name)
                && tools.iter().all(|tool| tool.name != *name)
        });
        self.aliases
    }
}
