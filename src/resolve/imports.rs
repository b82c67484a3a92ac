//! Loading a program's files: each once, and each after the files that it uses.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::lazy::Lazy;
use crate::diagnostic::{Code, Diagnostic, SourceFile, Sources, Span, did_you_mean};
use crate::frontends::Draft;
use crate::host::{Host, Reply, spare_memory, tools};
use crate::runtime::stack::descend;
use crate::runtime::{Fault, limits};
use crate::syntax::Vocabulary;
use crate::syntax::ast::{Choice, Item, ItemKind, Module, Name, Predicate, tagged};

/// A name that a `use` brings in.
pub struct Import {
    /// The position of the file that it comes from, which is always an earlier one.
    pub unit: usize,
    pub name: String,
    pub local_name: String,
    pub span: Span,
}

#[derive(Default)]
pub struct Loaded {
    pub sources: Sources,
    /// The tree of each file, with the one that was asked for last.
    pub modules: Vec<Module>,
    /// For each file, the declared names that it was parsed with.
    pub vocabularies: Vec<Vocabulary>,
    pub(super) imports: Vec<Vec<Import>>,
    /// For each file, every name that it declares or imports, in order.
    names: Vec<Vec<String>>,
    pub diagnostics: Vec<Diagnostic>,
    /// Some file has a `use lazy:` whose names it never uses.
    pub has_unused_lazy: bool,
}

#[derive(Clone, Copy)]
pub struct Loading {
    pub max_depth: usize,
    /// `use ?test` takes its first file.
    pub is_under_test: bool,
    pub skips_unused_lazy: bool,
}

impl Loading {
    fn holds(self, predicate: Predicate) -> bool {
        match predicate {
            Predicate::Native => true,
            Predicate::Wasm => false,
            Predicate::Test => self.is_under_test,
        }
    }
}

/// Where imported files come from.
pub trait Files {
    /// The one name of a file that has several.
    fn identity(&self, path: &Path) -> Reply<PathBuf>;

    fn text(&self, path: &Path) -> Reply<String>;
}

impl Files for &dyn Host {
    fn identity(&self, path: &Path) -> Reply<PathBuf> {
        self.canonical_path(path)
    }

    fn text(&self, path: &Path) -> Reply<String> {
        self.read_text(path)
    }
}

pub fn load(
    text: String,
    path: Option<&Path>,
    source: &dyn Files,
    host: &dyn Host,
    loading: Loading,
) -> Loaded {
    let mut loader = Loader {
        source,
        host,
        loading,
        loaded: Loaded::default(),
        files: HashMap::default(),
        main: path,
    };
    loader.parse(text, path);
    loader.loaded
}

struct Loader<'a> {
    source: &'a dyn Files,
    host: &'a dyn Host,
    loading: Loading,
    loaded: Loaded,
    /// Each imported file by its canonical path: its position, or `None` while it is being loaded.
    files: HashMap<PathBuf, Option<usize>>,
    /// The first file's path, until an import makes its canonical one worth finding.
    main: Option<&'a Path>,
}

/// Verifying cannot be stopped, and takes a few hundred bytes for each byte that is not in quotes.
fn would_exhaust_memory(text: &str) -> bool {
    const GROWTH: usize = 200;
    const SMALL_BYTES: usize = 64 << 10;
    let code_bytes = || text.split('"').step_by(2).map(str::len).sum::<usize>();
    text.len() > SMALL_BYTES && spare_memory().is_some_and(|spare| code_bytes() * GROWTH > spare)
}

impl Loader<'_> {
    fn add_source(&mut self, mut text: String, path: Option<&Path>) -> Arc<SourceFile> {
        let refusal = match self.loaded.sources.bytes() + text.len() > limits::SOURCE_BYTES {
            true => Some(format!("the program is larger than {} MiB", limits::SOURCE_BYTES >> 20)),
            false => would_exhaust_memory(&text).then(|| {
                "the program is too large to verify in the memory of this process".to_owned()
            }),
        };
        if let Some(message) = refusal {
            self.loaded.diagnostics.push(Diagnostic::unplaced(Code::P103, message));
            text.clear();
        }
        self.loaded.sources.add(path.map(|path| path.display().to_string()), text)
    }

    /// A front end that reads its own modules gets each of their files once.
    fn draft(&mut self, first: Arc<SourceFile>) -> Draft {
        let tools = tools::names(self.host.tools());
        let (source, max_depth, mut files) =
            (self.source, self.loading.max_depth, HashMap::default());
        let mut load = |importer: &SourceFile, name: &str, span: Span| {
            let Some(importer) = importer.path.as_deref().map(Path::new) else { return Ok(None) };
            let path = importer.with_file_name(name);
            let identity = match source.identity(&path) {
                Ok(Err(error)) if error.kind() == ErrorKind::NotFound => return Ok(None),
                reply => imported(reply, &path, span)?,
            };
            if files.is_empty() {
                files.insert(imported(source.identity(importer), importer, span)?, first.clone());
            }
            if !files.contains_key(&identity) {
                let text = imported(source.text(&path), &path, span)?;
                files.insert(identity.clone(), self.add_source(text, Some(&path)));
            }
            Ok(files.get(&identity).cloned())
        };
        Draft::new(first.clone(), max_depth, &tools, &mut load)
    }

    fn parse(&mut self, text: String, path: Option<&Path>) -> usize {
        let file = self.add_source(text, path);
        let draft = self.draft(file);
        let (mut imports, mut whole, mut lacks_imports) = (Vec::new(), HashSet::default(), false);
        let mut lazy = Lazy::new(&draft);
        for item in draft.declarations() {
            let is_unused = lazy.is_unused(item);
            self.loaded.has_unused_lazy |= is_unused;
            if is_unused && self.loading.skips_unused_lazy {
                continue;
            }
            match self.import(item, path, &mut whole) {
                Ok(found) => imports.extend(lazy.admit(item, found)),
                Err(error) => {
                    self.loaded.diagnostics.push(*error);
                    lacks_imports = true;
                }
            }
        }
        let own =
            draft.declarations().iter().flat_map(declared_names).map(|name| name.text.clone());
        let mut names: Vec<String> =
            own.chain(imports.iter().map(|import| import.local_name.clone())).collect();
        names.sort_unstable();
        names.dedup();
        let mut vocabulary = Vocabulary::default();
        for alias in lazy.aliases(&names, self.host.tools()) {
            vocabulary.yielding.insert(alias.local_name.clone());
            imports.push(alias);
        }
        for import in &imports {
            let from = &self.loaded.vocabularies[import.unit];
            vocabulary.import(from, &import.name, &import.local_name);
            lacks_imports |= self.loaded.modules[import.unit].incomplete;
        }
        vocabulary.declare(draft.declarations());
        for tool in self.host.tools().iter().filter(|tool| names.binary_search(&tool.name).is_err())
        {
            vocabulary.offer(tool);
        }
        let mut module = draft.finish(&vocabulary, &mut self.loaded.diagnostics);
        module.incomplete |= lacks_imports;
        self.loaded.modules.push(module);
        self.loaded.vocabularies.push(vocabulary);
        self.loaded.imports.push(imports);
        self.loaded.names.push(names);
        self.loaded.modules.len() - 1
    }

    fn import(
        &mut self,
        item: &Item,
        importer: Option<&Path>,
        whole_files: &mut HashSet<usize>,
    ) -> Result<Vec<Import>, Box<Diagnostic>> {
        let ItemKind::Use { prefix, path, names, choice } = &item.kind else {
            return Ok(Vec::new());
        };
        let path = match choice {
            Some(Choice { predicate, otherwise }) if !self.loading.holds(*predicate) => otherwise,
            _ => path,
        };
        let Some(importer) = importer else {
            let error = Diagnostic::error(
                Code::P017,
                item.span,
                "inline code cannot import: it has no folder to look in",
            );
            return Err(error.suggest("save the program to a file").into());
        };
        let unit = self.unit_at(&importer.with_file_name("").join(path), item.span)?;
        let offered = &self.loaded.names[unit];
        let import = |name: &String, local_name| Import {
            unit,
            name: name.clone(),
            local_name,
            span: item.span,
        };
        Ok(match (names, prefix) {
            (Some(names), _) => {
                names.iter().try_for_each(|name| check_offered(name, offered, path))?;
                names.iter().map(|name| import(&name.text, name.text.clone())).collect()
            }
            (None, Some(prefix)) => {
                let public = offered.iter().filter(|name| !name.starts_with('_'));
                public.map(|name| import(name, format!("{}-{name}", prefix.text))).collect()
            }
            (None, None) if !whole_files.insert(unit) => Vec::new(),
            (None, None) => offered.iter().map(|name| import(name, name.clone())).collect(),
        })
    }

    fn unit_at(&mut self, path: &Path, span: Span) -> Result<usize, Box<Diagnostic>> {
        let source = self.source;
        let canonical = |path| imported(source.identity(path), path, span);
        if let Some(Ok(main)) = self.main.take().map(canonical) {
            self.files.insert(main, None);
        }
        let identity = canonical(path)?;
        match self.files.get(&identity) {
            Some(Some(unit)) => return Ok(*unit),
            Some(None) => {
                let error = Diagnostic::error(
                    Code::P018,
                    span,
                    format!("importing {} goes round in a circle", path.display()),
                );
                return Err(error.suggest("move what both files need into a third").into());
            }
            None => {}
        }
        let text = imported(source.text(path), path, span)?;
        self.files.insert(identity.clone(), None);
        let unit = descend(|| self.parse(text, Some(path)));
        self.files.insert(identity, Some(unit));
        Ok(unit)
    }
}

/// What the host says of a file that is being imported at `span`.
fn imported<T>(reply: Reply<T>, path: &Path, span: Span) -> Result<T, Box<Diagnostic>> {
    let refused = |fault: Fault| Box::new(Diagnostic { span: Some(span), ..*fault.0 });
    reply.map_err(refused)?.map_err(|cause| {
        let message = format!("cannot import {}: {cause}", path.display());
        Diagnostic::error(Code::P017, span, message).into()
    })
}

fn check_offered(name: &Name, offered: &[String], path: &str) -> Result<(), Box<Diagnostic>> {
    let Name { text, span } = name;
    if text.starts_with('_') {
        return Err(
            Diagnostic::error(Code::P019, *span, format!("`{text}` is private to {path}")).into()
        );
    }
    if offered.binary_search(text).is_ok() {
        return Ok(());
    }
    let near = did_you_mean(text, offered.iter().map(String::as_str));
    Err(Diagnostic::error(Code::P019, *span, format!("{path} declares no `{text}`"))
        .maybe_suggest(near)
        .into())
}

fn declared_names(item: &Item) -> Vec<&Name> {
    match &item.kind {
        ItemKind::Alias { name, .. }
        | ItemKind::Record { name, .. }
        | ItemKind::Tool { name, .. }
        | ItemKind::Function { name, .. } => vec![name],
        ItemKind::Union { name, variants, .. } => {
            tagged(variants).map(|(variant, _)| variant).chain([name]).collect()
        }
        ItemKind::Pragma | ItemKind::Use { .. } | ItemKind::Statement(_) => Vec::new(),
    }
}
