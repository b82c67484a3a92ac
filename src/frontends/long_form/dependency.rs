//! `@` lines: each must name something that is where it says, and each call must have one.

use std::sync::Arc;

use foldhash::HashSet;

use super::expression::is_keyword;
use super::{Draft, Sort};
use crate::builtins;
use crate::diagnostic::{Code, Diagnostic, Severity, SourceFile};
use crate::frontends::{self, Load};
use crate::syntax::ast::{Item, ItemKind, Name};
use crate::syntax::{Parsed, Vocabulary};

const THIS_FILE: &str = "self";
const TOOLS: &str = "tools";

pub struct Dependency {
    pub name: Name,
    source: Name,
}

impl Dependency {
    fn is_import(&self) -> bool {
        ![THIS_FILE, TOOLS].contains(&self.source.text.as_str())
    }
}

impl Draft {
    /// Reads the `@` lines that come next.
    pub(super) fn dependencies(&mut self, found: &mut Vec<Dependency>) -> Parsed<()> {
        while self.reader.next_line_if(|indent, first| indent > 0 && first == "@")? {
            self.reader.advance();
            let name = self.reader.name("the name of a function or tool")?;
            self.reader.expect("from")?;
            let source = self.reader.name("`self`, `tools` or the name of a module")?;
            found.push(Dependency { name, source });
        }
        Ok(())
    }

    /// Adds a `use` for each name that comes from another module, which is a file beside this one.
    /// A module's first also brings those of its types that this file lacks.
    pub(super) fn add_imports(&mut self, max_depth: usize, load: &mut Load) {
        let lacking = self.lacking_types();
        let (mut seen, mut searched, mut imports) =
            (HashSet::default(), HashSet::default(), Vec::new());
        let all = self.functions.iter().flat_map(|function| &function.dependencies);
        for Dependency { name, source } in all.filter(|dependency| dependency.is_import()) {
            if self.declared.contains_key(&name.text) || !seen.insert((&name.text, &source.text)) {
                continue;
            }
            let (path, span) = (format!("{}.ilo", source.text), name.span.to(source.span));
            let mut names = vec![self.spelling.value(name)];
            // If the file cannot be read, its import says so.
            if !lacking.is_empty()
                && searched.insert(&source.text)
                && let Ok(Some(module)) = load(&self.reader.file, &path, span)
            {
                let types =
                    records_of(module, max_depth).into_iter().filter(|it| lacking.contains(it));
                names.extend(types.map(|text| Name { text, span }));
            }
            let kind = ItemKind::Use { prefix: None, path, names: Some(names), choice: None };
            imports.push(Item { kind, span });
        }
        self.functions.iter_mut().for_each(|function| function.item += imports.len());
        self.items.splice(..0, imports);
    }

    /// What the file may use as a type or a constructor, and neither declares nor has an `@` line for.
    fn lacking_types(&mut self) -> HashSet<String> {
        let all = self.functions.iter().flat_map(|function| &function.dependencies);
        let named: HashSet<&str> = all.map(|dependency| dependency.name.text.as_str()).collect();
        let built = self.reader.words_before_labels().filter(|name| {
            !is_keyword(&name.text) && builtins::named(&name.text).general.is_none()
        });
        let lacking = self.named_types.iter().cloned().chain(built).filter(|name| {
            !self.declared.contains_key(&name.text) && !named.contains(name.text.as_str())
        });
        lacking.map(|name| self.spelling.record(&name).text).collect()
    }

    /// Where an `@` line must say that a name of this file, or a tool of the host's, is from.
    pub(super) fn source_of(&self, name: &str, vocabulary: &Vocabulary) -> Option<&'static str> {
        match self.declared.get(name).map(|declared| declared.sort) {
            Some(Sort::Function(_) | Sort::Record) => Some(THIS_FILE),
            Some(Sort::Tool) => Some(TOOLS),
            None => vocabulary.offered.contains(name).then_some(TOOLS),
        }
    }

    pub(super) fn misplaced(
        &self,
        dependency: &Dependency,
        vocabulary: &Vocabulary,
    ) -> Option<Diagnostic> {
        let Dependency { name: Name { text: name, span }, source } = dependency;
        let error = |message| Diagnostic::error(Code::T050, span.to(source.span), message);
        match self.source_of(name, vocabulary) {
            Some(actual) if actual == source.text => None,
            Some(actual) => {
                let error =
                    error(format!("`{name}` is from `{actual}`, not from `{}`", source.text));
                Some(
                    error
                        .suggest(format!("write `@ {name} from {actual}`"))
                        .fix(source.span, actual),
                )
            }
            None if dependency.is_import() || self.is_incomplete => None,
            None if source.text == TOOLS => Some(error(format!("no tool `{name}` is declared"))),
            None => Some(error(format!("this file declares no function `{name}`"))),
        }
    }
}

/// The records that a module declares itself, in either form of ilo.
fn records_of(module: Arc<SourceFile>, max_depth: usize) -> Vec<String> {
    let draft = frontends::Draft::new(module, max_depth, &[], &mut |_, _, _| Ok(None));
    let records = draft.declarations().iter().filter_map(|item| match &item.kind {
        ItemKind::Record { name, .. } => Some(name.text.clone()),
        _ => None,
    });
    records.collect()
}

pub fn undeclared(caller: &str, callee: &Name, source: Option<&str>) -> Diagnostic {
    let message = format!("`{caller}` calls `{}`, but has no `@` line for it", callee.text);
    let advice = format!(
        "add `@ {} from {}` under `fn {caller}`",
        callee.text,
        source.unwrap_or("<module>")
    );
    Diagnostic::error(Code::T050, callee.span, message).suggest(advice)
}

pub fn unused(caller: &str, Dependency { name, source }: &Dependency) -> Diagnostic {
    let message = format!("`{caller}` never calls `{}`", name.text);
    let warning = Diagnostic::error(Code::T050, name.span.to(source.span), message);
    warning.suggest("remove this `@` line").with_severity(Severity::Lint)
}
