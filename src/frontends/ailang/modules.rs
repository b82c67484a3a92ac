//! `#use`: finding the files of a program, and the names that each takes from the others.

use foldhash::HashMap;

use super::declaration::{Block, Sigil};
use super::{EXTENSION, File, Load, Parser, Sort, library};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::frontends::translation::reader::Reads;
use crate::syntax::Parsed;
use crate::syntax::ast::Name;

/// Their functions are all in view without a `#use`. A file of the same name comes first.
const STANDARD_MODULES: [&str; 8] = ["io", "fs", "json", "list", "map", "math", "net/http", "text"];

pub struct Use {
    path: Name,
    /// `None` for a standard module.
    file: Option<usize>,
    names: Option<Vec<Name>>,
}

impl Parser {
    /// Finds the blocks of the first file, and of each that it leads to.
    pub(super) fn gather(&mut self, max_depth: usize, load: &mut Load) {
        let mut positions = HashMap::from_iter([(self.peek().file.base, 0)]);
        while self.current < self.files.len() {
            self.find_blocks();
            for Block { start, .. } in self.blocks(|sigil| sigil == Sigil::Use) {
                self.reader().at = start;
                let used = self.use_line().and_then(|(path, names)| {
                    let found =
                        load(&self.peek().file, &format!("{}.{EXTENSION}", path.text), path.span)?;
                    if found.is_none() && !STANDARD_MODULES.contains(&path.text.as_str()) {
                        return Err(no_module(&path));
                    }
                    let file = found.map(|found| {
                        *positions.entry(found.base).or_insert_with(|| {
                            self.files.push(File::new(found, max_depth));
                            self.files.len() - 1
                        })
                    });
                    self.files[self.current].uses.push(Use { path, file, names });
                    Ok(())
                });
                self.report(used);
            }
            self.reserve_tool_names();
            self.current += 1;
        }
    }

    fn use_line(&mut self) -> Parsed<(Name, Option<Vec<Name>>)> {
        let mut path = self.reader().name("the name of a module")?;
        while self.reader().eat("/") {
            let part = self.reader().name("the name of a module")?;
            path.text.extend(["/", &part.text]);
            path.span = path.span.to(part.span);
        }
        let mut names = self.reader().eat("{").then(Vec::new);
        while let Some(names) = names.as_mut().filter(|_| !self.reader().eat("}")) {
            names.push(self.reader().name("a name or `}`")?);
        }
        self.end_block().map(|()| (path, names))
    }

    pub(super) fn import(&mut self) {
        for Use { path, file, names } in std::mem::take(&mut self.files[self.current].uses) {
            let imported = match (file, names) {
                (None, names) => {
                    names.iter().flatten().try_for_each(|name| match library::has(&name.text) {
                        true => Ok(()),
                        false => Err(not_offered(name, &path)),
                    })
                }
                (Some(file), None) => {
                    let mut offered = self.offered_by(file, None);
                    offered.sort_unstable();
                    offered.into_iter().try_for_each(|global| self.bring(global, path.span))
                }
                (Some(file), Some(names)) => names.iter().try_for_each(|name| {
                    let offered = self.offered_by(file, Some(&name.text));
                    if offered.is_empty() {
                        return Err(not_offered(name, &path));
                    }
                    offered.into_iter().try_for_each(|global| self.bring(global, name.span))
                }),
            };
            self.report(imported);
        }
    }

    /// The public names that a file declares, or those of them that are spelt so.
    fn offered_by(&self, file: usize, name: Option<&str>) -> Vec<usize> {
        let File { values, types, .. } = &self.files[file];
        let mut found: Vec<usize> = match name {
            Some(name) => values.get(name).into_iter().chain(types.get(name)).copied().collect(),
            None => values.values().chain(types.values()).copied().collect(),
        };
        found.retain(|&it| {
            self.globals[it].file == file && !self.globals[it].written.text.starts_with('_')
        });
        found
    }

    /// Puts a global in view in the current file. An enum brings its variants.
    pub(super) fn bring(&mut self, index: usize, span: Span) -> Parsed<()> {
        let (global, file) = (&self.globals[index], &mut self.files[self.current]);
        let is_type = matches!(global.sort, Sort::Record | Sort::Enum);
        let names = if is_type { &mut file.types } else { &mut file.values };
        let name = &global.written.text;
        let holder = *names.entry(name.clone()).or_insert(index);
        if holder != index
            && [holder, index].iter().all(|&it| self.globals[it].sort == Sort::Variant)
        {
            file.ambiguous.insert(name.clone());
        } else if holder != index {
            return Err(declared_twice(name, span));
        }
        let variants = self.variants_of(index);
        variants.into_iter().try_for_each(|variant| self.bring(variant, span))
    }
}

pub fn declared_twice(name: &str, span: Span) -> Box<Diagnostic> {
    let error = Diagnostic::error(Code::T002, span, format!("`{name}` is declared twice"));
    error.suggest("rename one of them").into()
}

fn no_module(path: &Name) -> Box<Diagnostic> {
    let message = format!("there is no `{}.{EXTENSION}` beside this file", path.text);
    let advice = format!("the modules that need no file are {}", STANDARD_MODULES.join(", "));
    Diagnostic::error(Code::P017, path.span, message).suggest(advice).into()
}

fn not_offered(name: &Name, path: &Name) -> Box<Diagnostic> {
    let message = match name.text.starts_with('_') {
        true => format!("`{}` is private to `{}`", name.text, path.text),
        false => format!("`{}` has no `{}`", path.text, name.text),
    };
    Diagnostic::error(Code::P019, name.span, message).into()
}
