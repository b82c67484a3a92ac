//! Long-form ilo: a word for every construct, named arguments, and blocks by indentation.
//!
//! Like ilo itself it is read in two steps, since a body may call what an `@` line imports.

mod body;
mod declaration;
mod dependency;
mod expression;
mod labels;
mod matching;
mod statement;

use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::Load;
use super::translation::names::{Names, is_special, own};
use super::translation::reader::{Reader, Rules};
use crate::builtins;
use crate::diagnostic::{Code, Diagnostic, SourceFile};
use crate::syntax::ast::{Item, Module, Name};
use crate::syntax::{Parsed, Translation, Vocabulary};
use dependency::Dependency;

const RULES: Rules = Rules { names_have_hyphens: true, runs_on: |_| false };

/// Builtins that the translation calls, though a program may use their names.
const NEEDED: [&str; 4] = ["map", "join", "assert", "log-at"];

/// Whether the first function in `text` starts with `fn`, as no ilo function can.
pub fn is_long_form(text: &str) -> bool {
    let is_preamble = |line: &&str| {
        line.is_empty()
            || line.starts_with(char::is_whitespace)
            || ["--", "type ", "tool "].iter().any(|start| line.starts_with(start))
    };
    let Some(first) = text.lines().find(|line| !is_preamble(line)) else {
        return has_only_long_declarations(text);
    };
    let header = first.strip_prefix("fn").and_then(|rest| rest.strip_prefix([' ', '\t']));
    // `fn f(x) {..}` is syntax from another language, which ilo's own parser answers.
    header.and_then(|header| header.split("--").next()).is_some_and(|header| {
        !header.contains(['(', '{', ';', '='])
            && (header.contains("->") || header.split_whitespace().count() == 1)
    })
}

/// For a module of types and tools: whether the first has `name: type` under it, as ilo's cannot.
fn has_only_long_declarations(text: &str) -> bool {
    let code = text.lines().filter_map(|line| line.split("--").next());
    let mut lines = code.filter(|line| !line.trim().is_empty());
    let (first, second) = (lines.next().unwrap_or_default(), lines.next().unwrap_or_default());
    match first.strip_prefix("type ") {
        Some(name) => !name.contains(['{', '=']) && !second.contains('{') && second.contains(": "),
        None => first.starts_with("tool ") && second.contains("-> result"),
    }
}

pub struct Draft {
    reader: Reader,
    spelling: Spelling,
    items: Vec<Item>,
    functions: Vec<Function>,
    /// By their names in the source.
    declared: HashMap<String, Declared>,
    /// The names of records in its signatures and fields.
    named_types: Vec<Name>,
    /// A declaration could not be read, so no name can be called unknown.
    is_incomplete: bool,
    errors: Vec<Diagnostic>,
}

/// A function whose body is still to be read.
struct Function {
    name: Name,
    /// Its position among the items.
    item: usize,
    params: Vec<Name>,
    returns: Returns,
    dependencies: Vec<Dependency>,
    /// The end of its header.
    header_end: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Returns {
    Nil,
    Option,
    List,
    Other,
}

struct Declared {
    sort: Sort,
    /// Its parameters or fields.
    labels: HashSet<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Sort {
    Function(Returns),
    Tool,
    Record,
}

/// The tree's names. Most are the source's own.
struct Spelling {
    names: Names,
    changed: HashMap<String, String>,
}

impl Spelling {
    /// The same in every file, so that an importer spells a name as its module does.
    fn changed_if(&mut self, is_unfit: bool, name: &Name) -> Name {
        let Name { text, span } = name;
        if !(is_unfit || is_special(text) || NEEDED.contains(&text.as_str())) {
            return name.clone();
        }
        let changed = self.changed.entry(text.clone());
        let text = changed.or_insert_with(|| self.names.instead_of(text, &own(text))).clone();
        Name { text, span: *span }
    }

    fn param(&mut self, name: &Name) -> Name {
        self.changed_if(false, name)
    }

    fn value(&mut self, name: &Name) -> Name {
        self.changed_if(builtins::is_reserved(&name.text), name)
    }

    /// To ilo, a type of one letter is a type variable.
    fn record(&mut self, name: &Name) -> Name {
        self.changed_if(builtins::is_reserved(&name.text) || name.text.len() == 1, name)
    }
}

impl Draft {
    pub fn new(file: Arc<SourceFile>, max_depth: usize, load: &mut Load) -> Draft {
        let reader = Reader::new(file, max_depth, RULES);
        let mut draft = Draft {
            spelling: Spelling {
                names: Names::avoiding(reader.words()),
                changed: HashMap::default(),
            },
            reader,
            items: Vec::new(),
            functions: Vec::new(),
            declared: HashMap::default(),
            named_types: Vec::new(),
            is_incomplete: false,
            errors: Vec::new(),
        };
        if let Err(error) = refuse_mixed_indents(&draft.reader) {
            draft.errors.push(*error);
            return draft;
        }
        while draft.reader.skip_line() {
            if let Err(error) = draft.declaration() {
                draft.errors.push(*error);
                draft.is_incomplete = true;
            }
            draft.reader.skip_lines(|indent, _| indent > 0);
        }
        draft.add_imports(max_depth, load);
        draft
    }

    pub fn declarations(&self) -> &[Item] {
        &self.items
    }

    /// Reads the bodies. `vocabulary` holds this file's declarations and its imports.
    pub fn finish(mut self, vocabulary: &Vocabulary, errors: &mut Vec<Diagnostic>) -> Module {
        let tests = self.read_bodies(vocabulary);
        errors.append(&mut self.errors);
        let written = self.spelling.names.written;
        Module {
            items: self.items,
            comments: Vec::new(),
            incomplete: self.is_incomplete,
            translation: Some(Translation { written, tests }),
        }
    }
}

/// Nobody can tell how deep a tab is among spaces.
fn refuse_mixed_indents(reader: &Reader) -> Parsed<()> {
    let blanks = |indent| reader.file.slice(indent).chars();
    let first = reader.indents().flat_map(blanks).next();
    match reader.indents().find(|&indent| blanks(indent).any(|blank| Some(blank) != first)) {
        None => Ok(()),
        Some(indent) => {
            let error = Diagnostic::error(
                Code::P003,
                indent,
                "this file indents with both tabs and spaces",
            );
            Err(error.suggest("indent with one tab for each level").into())
        }
    }
}

/// A name that is being declared.
fn new_name(reader: &mut Reader, what: &str) -> Parsed<Name> {
    let name = reader.name(what)?;
    let code = match &name.text {
        text if text.contains('_') => Code::L002,
        text if text.contains(char::is_uppercase) => Code::L003,
        _ => return Ok(name),
    };
    let message =
        format!("`{}` is not a name: names are lower-case words joined by hyphens", name.text);
    let spelled = crate::host::tools::spelled(&name.text);
    Err(Diagnostic::error(code, name.span, message).suggest(format!("write `{spelled}`")).into())
}
