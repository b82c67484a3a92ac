//! `@` lines: each must name something that is where it says, and each call must have one.

use foldhash::HashSet;

use super::{Draft, Sort};
use crate::diagnostic::{Code, Diagnostic, Severity};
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
    pub(super) fn add_imports(&mut self) {
        let (mut seen, mut imports) = (HashSet::default(), Vec::new());
        let all = self.functions.iter().flat_map(|function| &function.dependencies);
        for Dependency { name, source } in all.filter(|dependency| dependency.is_import()) {
            if !self.declared.contains_key(&name.text) && seen.insert((&name.text, &source.text)) {
                let (path, names) =
                    (format!("{}.ilo", source.text), vec![self.spelling.value(name)]);
                let kind = ItemKind::Use { prefix: None, path, names: Some(names), choice: None };
                imports.push(Item { kind, span: name.span.to(source.span) });
            }
        }
        self.functions.iter_mut().for_each(|function| function.item += imports.len());
        self.items.splice(..0, imports);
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
