//! AILang: blocks that start with a sigil, and one typed, prefix statement on each line.
//!
//! ilo has one kind of number, so this parser follows the types itself, to know which `/` divides
//! integers. A program and the modules that it uses become one tree.

mod agent;
mod arithmetic;
mod atom;
mod call;
mod declaration;
mod expression;
mod failure;
mod library;
mod literal;
mod matching;
mod modules;
mod recipe;
mod reflection;
mod statement;
mod tasks;
mod text;
mod types;

use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::Load;
use super::translation::build::At;
use super::translation::names::{Names, is_special, own};
use super::translation::reader::{Reader, Reads, Rules};
use super::translation::scope::Scope;
use crate::builtins;
use crate::diagnostic::{Code, Diagnostic, SourceFile, Span};
use crate::host::tools::spelled;
use crate::syntax::ast::{Expr, Item, Module, Name, Unwrap};
use crate::syntax::{Parsed, Test, Translation};
use types::Ty;

pub const EXTENSION: &str = "ai";

const RULES: Rules = Rules { names_have_hyphens: false, runs_on: |line| !starts_afresh(line) };

/// Whether a line is a sigil, a result or a binding, and so shows that a bracket was left open.
fn starts_afresh(line: &str) -> bool {
    let after_name = line.trim_start_matches(|it: char| it.is_alphanumeric() || it == '_');
    line.starts_with('#') || line.starts_with("= ") || after_name.starts_with(" :")
}

/// Whether a file is AILang by its name or by its first line, which no ilo can have.
pub fn is_ailang(file: &SourceFile) -> bool {
    let starts_with_sigil = || {
        let mut words = file.text.lines().filter_map(|line| line.split_whitespace().next());
        let first = words.find(|word| !word.starts_with("--"));
        first.and_then(|word| declaration::Sigil::named(word.strip_prefix('#')?)).is_some()
    };
    let extension = file.path.as_ref().and_then(|path| Some(path.rsplit_once('.')?.1));
    extension == Some(EXTENSION) || starts_with_sigil()
}

pub fn translate(
    file: Arc<SourceFile>,
    max_depth: usize,
    load: &mut Load,
) -> (Module, Vec<Diagnostic>) {
    let mut parser = Parser {
        files: vec![File::new(file, max_depth)],
        current: 0,
        globals: Vec::new(),
        names: Names::default(),
        spellings: HashMap::default(),
        variables: Scope::new(),
        returns: Ty::Any,
        piped: None,
        recipes: HashMap::default(),
        tools: Vec::new(),
        shows: HashMap::default(),
        type_tests: Vec::new(),
        items: Vec::new(),
        tests: Vec::new(),
        errors: Vec::new(),
    };
    parser.gather(max_depth, load);
    parser.in_each_file(Parser::reserve_task_names);
    // Bodies are read only when all that they may refer to is known.
    for step in [Parser::name_blocks, Parser::import, Parser::read_headers, Parser::read_bodies] {
        if parser.errors.is_empty() {
            parser.in_each_file(step);
        }
    }
    parser.declare_tools();
    let Parser { names, mut items, tests, errors, .. } = parser;
    if !errors.is_empty() {
        items.clear();
    }
    let translation = Some(Translation { written: names.written, tests });
    (Module { items, comments: Vec::new(), incomplete: !errors.is_empty(), translation }, errors)
}

struct Parser {
    /// The first is the one that was asked for.
    files: Vec<File>,
    current: usize,
    globals: Vec<Global>,
    names: Names,
    /// The tree's name for each variable's name.
    spellings: HashMap<String, String>,
    variables: Scope<Variable>,
    /// The type of the function being read.
    returns: Ty,
    /// What a pipeline gives to the step being read, as its first operand.
    piped: Option<Typed>,
    recipes: HashMap<&'static str, recipe::Recipe>,
    tools: Vec<agent::Tool>,
    /// For an enum, the function that gives its values as text.
    shows: HashMap<usize, String>,
    /// For a type, the function that tells whether a value is of it.
    type_tests: Vec<(Ty, String)>,
    items: Vec<Item>,
    tests: Vec<Test>,
    errors: Vec<Diagnostic>,
}

struct File {
    reader: Reader,
    blocks: Vec<declaration::Block>,
    uses: Vec<modules::Use>,
    /// Functions, constants and variants, as positions in `globals`.
    values: HashMap<String, usize>,
    types: HashMap<String, usize>,
    /// Variants of more than one enum.
    ambiguous: HashSet<String>,
    /// Where the `#err` block of each function starts.
    handlers: HashMap<String, usize>,
}

/// Something that a block declares.
struct Global {
    /// As the source spells it.
    written: Name,
    name: String,
    file: usize,
    sort: Sort,
    /// Parameters, fields or payloads.
    params: Vec<(Name, Ty)>,
    gives: Ty,
    /// A record's fields as positions in `params`, or an enum's variants as positions in `globals`.
    members: HashMap<String, usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Sort {
    Function,
    Constant,
    Record,
    Enum,
    Variant,
}

struct Variable {
    name: String,
    ty: Ty,
    /// The keys of the map literal that it was bound to, which a tool call needs to know.
    keys: Option<Vec<String>>,
}

struct Typed {
    expr: Expr,
    ty: Ty,
    /// `expr` gives a Result of `ty`, whose Err stops the program unless something asks for it.
    can_fail: bool,
}

fn typed(expr: Expr, ty: Ty) -> Typed {
    Typed { expr, ty, can_fail: false }
}

impl Typed {
    fn value(self) -> Expr {
        if self.can_fail { At(self.expr.span).unwrap(self.expr, Unwrap::Panic) } else { self.expr }
    }

    /// The same, with any failure as a value.
    fn keeping_failure(self) -> Typed {
        if self.can_fail { typed(self.expr, Ty::result(self.ty)) } else { self }
    }
}

impl File {
    fn new(file: Arc<SourceFile>, max_depth: usize) -> File {
        let (blocks, uses, values, types, ambiguous, handlers) = Default::default();
        File {
            reader: Reader::new(file, max_depth, RULES),
            blocks,
            uses,
            values,
            types,
            ambiguous,
            handlers,
        }
    }
}

impl Reads for Parser {
    fn reader(&mut self) -> &mut Reader {
        &mut self.files[self.current].reader
    }
}

impl Parser {
    fn file(&self) -> &File {
        &self.files[self.current]
    }

    fn peek(&self) -> &Reader {
        &self.file().reader
    }

    /// The source from `start` up to here.
    fn since(&self, start: Span) -> At {
        At(self.peek().span_from(start))
    }

    fn in_each_file(&mut self, step: fn(&mut Self)) {
        for file in 0..self.files.len() {
            self.current = file;
            step(self);
        }
    }

    fn report(&mut self, outcome: Parsed<()>) {
        self.errors.extend(outcome.err().map(|error| *error));
    }

    /// A new name in the tree for one in the source. To ilo, a type of one letter is a type variable.
    fn spell(&mut self, written: &str, is_type: bool) -> String {
        let stem = spelled(written);
        let is_unfit = is_special(&stem)
            || (builtins::is_original(&stem)
                && builtins::named(&stem).general.is_some()
                && stem != "e")
            || (is_type && stem.len() == 1);
        self.names.instead_of(written, &if is_unfit { own(&stem) } else { stem })
    }

    /// The tree's name for a variable, which is the same in every function.
    fn spell_variable(&mut self, written: &str) -> String {
        if let Some(name) = self.spellings.get(written) {
            return name.clone();
        }
        let name = self.spell(written, false);
        self.spellings.insert(written.to_owned(), name.clone());
        name
    }

    /// Adds a variable. One that hides another gets a name of its own, since ilo would rebind it.
    fn declare(&mut self, written: &Name, ty: Ty, keys: Option<Vec<String>>) -> Name {
        let name = match self.variables.get(&written.text) {
            _ if written.text == "_" => return written.clone(),
            Some(_) => self.spell(&written.text, false),
            None => self.spell_variable(&written.text),
        };
        self.variables.declare(&written.text, Variable { name: name.clone(), ty, keys });
        Name { text: name, span: written.span }
    }
}

/// The refusal of a part of AILang that ilo does not run.
fn left_out(span: Span, what: &str, instead: &str) -> Box<Diagnostic> {
    let message = format!("ilo does not support AILang's {what}");
    Diagnostic::error(Code::P030, span, message).suggest(instead).into()
}
