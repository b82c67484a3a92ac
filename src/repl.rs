//! What the REPL remembers from one entry to the next.
//!
//! Each entry is checked and run as a whole program: the declarations so far, a line that unpacks
//! the variables from `args`, the statements that bound lambdas, and then the entry. Lambdas are
//! kept as source because a function value means something only in the program that made it.

use std::collections::BTreeMap;
use std::path::Path;

use foldhash::HashSet;

use crate::builtins::{self, Trait};
use crate::check::Checked;
use crate::diagnostic::{Code, Diagnostic, Severity, Sources, Span};
use crate::host::tools;
use crate::inspect::outline::{Space, assigned, declared_name};
use crate::invoke::runner::Runner;
use crate::ir::{Catches, Const, Node, Op, Program, Var};
use crate::runtime::Fault;
use crate::syntax::Draft;
use crate::syntax::ast::{Expr, ExprKind, ItemKind};
use crate::value::{Outcome, Value, View};

/// The name of the file that entries seem to be in, so that `use` looks in the working folder.
const FILE: &str = "repl";

pub struct Session {
    runner: Runner,
    memory: Memory,
}

#[derive(Clone, Default)]
struct Memory {
    definitions: Vec<Definition>,
    variables: BTreeMap<String, Value>,
    /// Each variable that holds a lambda, and the statement that bound it.
    lambdas: Vec<(String, String)>,
}

#[derive(Clone)]
struct Definition {
    /// An import has none.
    name: Option<(Space, String)>,
    source: String,
}

/// What came of an entry. One with an error leaves the session as it was.
#[derive(Default)]
pub struct Reply {
    pub value: Option<Value>,
    pub diagnostics: Vec<Diagnostic>,
    pub sources: Sources,
}

impl Session {
    pub fn new(mut runner: Runner) -> Self {
        runner.options.allows_idle_main = true;
        Session { runner, memory: Memory::default() }
    }

    pub fn clear(&mut self) {
        self.memory = Memory::default();
    }

    /// The source of the declarations and named lambdas, which is a program.
    pub fn definitions(&self) -> impl Iterator<Item = &str> {
        let Memory { definitions, lambdas, .. } = &self.memory;
        definitions
            .iter()
            .map(|it| it.source.as_str())
            .chain(lambdas.iter().map(|it| it.1.as_str()))
    }

    pub fn names(&self) -> impl Iterator<Item = &String> {
        let Memory { definitions, variables, lambdas } = &self.memory;
        let declared = definitions.iter().filter_map(|it| Some(&it.name.as_ref()?.1));
        declared.chain(variables.keys()).chain(lambdas.iter().map(|(name, _)| name))
    }

    pub fn enter(&mut self, entry: &str) -> Reply {
        let mut next = self.memory.clone();
        let declared = self.declarations(entry);
        let is_replaced = |old: &Definition, new: &Definition| {
            old.source == new.source || (old.name.is_some() && old.name == new.name)
        };
        next.definitions.retain(|old| !declared.iter().any(|new| is_replaced(old, new)));
        let (mut checked, entry_start) = self.check(&next, entry);
        next.definitions.extend(declared);

        let is_news = |found: &Diagnostic| {
            let is_in_entry = found.span.is_some_and(|span| span.start as usize >= entry_start);
            found.is_error() || (found.severity == Severity::Warning && is_in_entry)
        };
        let mut reply = Reply::default();
        reply.diagnostics.extend(checked.diagnostics.drain(..).filter(is_news));
        if let Some(program) = checked.program.take() {
            match self.run(program, &checked, entry_start, &mut next) {
                Ok(value) => (reply.value, self.memory) = (value, next),
                Err(fault) => reply.diagnostics.push(*fault.0),
            }
        }
        Reply { sources: checked.sources, ..reply }
    }

    /// The declarations in an entry. They are read after the variables, since `x>y` compares if `x` is one.
    fn declarations(&self, entry: &str) -> Vec<Definition> {
        let file =
            Sources::default().add(None, format!("{}\n{entry}", self.memory.bindings().join("\n")));
        let draft = Draft::new(
            file.clone(),
            self.runner.options.max_depth,
            &tools::names(self.runner.host.tools()),
        );
        let definitions = draft.declarations().iter().map(|item| Definition {
            name: declared_name(item).map(|(space, name)| (space, name.text.clone())),
            source: file.slice(item.span).trim_end().to_owned(),
        });
        definitions.collect()
    }

    /// Checks an entry after what is remembered, and gives the offset at which it starts.
    fn check(&self, memory: &Memory, entry: &str) -> (Checked, usize) {
        let mut pieces: Vec<_> = memory.definitions.iter().map(|it| it.source.clone()).collect();
        pieces.extend(memory.bindings());
        let entry_start = pieces.iter().map(|piece| piece.len() + 1).sum();
        pieces.push(entry.to_owned());
        let mut checked = self.runner.check(pieces.join("\n"), Some(Path::new(FILE)));

        // As files of their own the pieces have the same offsets, and each counts its lines from 1.
        let mut sources = Sources::default();
        pieces.into_iter().for_each(|piece| drop(sources.add(None, piece)));
        while sources.bytes() < checked.sources.bytes()
            && let Some(file) = checked.sources.file_of(Span::new(sources.bytes(), sources.bytes()))
        {
            sources.add(file.path.clone(), file.text.clone());
        }
        checked.sources = sources;
        (checked, entry_start)
    }

    /// Runs an entry's statements, notes their bindings in `memory`, and gives the value to show.
    fn run(
        &self,
        mut program: Program,
        checked: &Checked,
        entry_start: usize,
        memory: &mut Memory,
    ) -> Outcome<Option<Value>> {
        let items = checked.modules.last().into_iter().flat_map(|module| &module.items);
        let statements = items.filter_map(|item| match &item.kind {
            ItemKind::Statement(statement) if item.span.start as usize >= entry_start => {
                Some(statement)
            }
            _ => None,
        });
        let statements: Vec<_> = statements.collect();
        let (Some(script), Some(last)) = (program.script, statements.last()) else {
            return Ok(None);
        };
        let saved: Vec<_> =
            [Value::NIL].into_iter().chain(memory.variables.values().cloned()).collect();
        statements.iter().for_each(|statement| memory.note_lambdas(statement, &checked.sources));

        let names =
            report_variables(&mut program, |name| memory.lambdas.iter().all(|it| it.0 != name));
        let given = self.runner.call(program, script, vec![saved.into()], Ok)?;
        let (value, variables) = match given.as_list() {
            Some([mark, value, variables @ ..]) if mark.is_unset() => (value, variables),
            _ if statements.iter().any(|statement| assigns(statement)) => {
                let message = format!(
                    "the entry returned {} early, so its bindings are not kept",
                    given.quoted()
                );
                return Err(Fault::new(Code::R099, message));
            }
            _ => return Ok(Some(given)),
        };
        for (name, variable) in names.into_iter().zip(variables) {
            match variable.as_result() {
                Some(Ok(value)) if holds_function(value) => return Err(cannot_keep(&name)),
                Some(Ok(value)) => drop(memory.variables.insert(name, value.clone())),
                _ => {}
            }
        }
        // A new variable can change how an old lambda reads, which would fail every later entry.
        if let Some(error) =
            self.check(memory, "").0.diagnostics.into_iter().find(Diagnostic::is_error)
        {
            let message = format!(
                "these bindings are not kept, since they break a lambda: {}",
                error.message
            );
            return Err(Fault::new(error.code, message));
        }
        Ok((!value.is_nil() || shows_nil(last)).then(|| value.clone()))
    }
}

impl Memory {
    /// The statements that give the variables their values again.
    fn bindings(&self) -> Vec<String> {
        let names: String = self.variables.keys().map(|name| format!(",{name}")).collect();
        let unpacking =
            if names.is_empty() { "args=[]".to_owned() } else { format!("_{names}=args") };
        [unpacking].into_iter().chain(self.lambdas.iter().map(|it| it.1.clone())).collect()
    }

    fn note_lambdas(&mut self, statement: &Expr, sources: &Sources) {
        statement.walk(&mut |expr| {
            self.lambdas.retain(|(name, _)| assigned(expr).iter().all(|bound| bound.text != *name));
            !matches!(expr.kind, ExprKind::Lambda(_))
        });
        if let (ExprKind::Bind { values, .. }, [name]) = (&statement.kind, &assigned(statement)[..])
            && matches!(&values[..], [value] if matches!(value.ungrouped().kind, ExprKind::Lambda(_)))
        {
            self.variables.remove(&name.text);
            self.lambdas.push((name.text.clone(), sources.slice(statement.span).to_owned()));
        }
    }
}

/// Makes the script give a list: a mark that no program can make, its own value, and for each
/// wanted variable Ok of its value or nil. Gives the names of those variables.
fn report_variables(program: &mut Program, is_wanted: impl Fn(&str) -> bool) -> Vec<String> {
    let Some(script) = program.script else { return Vec::new() };
    let script = &mut program.functions[script.0 as usize];
    let body = std::mem::take(&mut script.body);
    let span = body.span;
    let node = |op| Node::new(op, span);
    let mut steps = match &body.op {
        Op::Block(_) => body,
        _ => node(Op::Block(vec![body])),
    };
    let Op::Block(steps) = &mut steps.op else { return Vec::new() };
    let declared = steps
        .iter()
        .map_while(|step| if let Op::Declare(var) = step.op { Some(var) } else { None });
    let mut vars: Vec<Var> = declared.collect();
    let statements = steps.split_off(vars.len());
    vars.extend(&script.params);
    vars.retain(|var| is_wanted(&program.variables[var.0 as usize].name));

    let mut report = vec![node(Op::Const(Const::Unset)), node(Op::Block(statements))];
    for &var in &vars {
        program.variables[var.0 as usize].is_checked = true;
        let value = node(Op::Ok(Box::new(node(Op::GetChecked(var)))));
        report.push(node(Op::Catch(Catches::All, Box::new(value))));
    }
    steps.push(node(Op::List(report)));
    script.body = node(Op::Block(std::mem::take(steps)));
    vars.iter().map(|var| program.variables[var.0 as usize].name.clone()).collect()
}

fn assigns(statement: &Expr) -> bool {
    let mut found = false;
    statement.walk(&mut |expr| {
        found |= matches!(
            expr.kind,
            ExprKind::Bind { .. } | ExprKind::Update { .. } | ExprKind::Destructure { .. }
        );
        !found
    });
    found
}

fn holds_function(value: &Value) -> bool {
    let (mut waiting, mut seen) = (vec![value], HashSet::default());
    while let Some(value) = waiting.pop() {
        // A value that is held twice has the same parts, at the same addresses, both times.
        if !value.is_heap() || value.is_text() || !seen.insert(std::ptr::from_ref(value)) {
            continue;
        }
        match value.view() {
            View::Function(_) => return true,
            View::List(items) => waiting.extend(items),
            View::Map(map) => waiting.extend(map.unordered().map(|(_, value)| value)),
            View::Record(record) => waiting.extend(record.values),
            View::Ok(inner) | View::Err(inner) => waiting.push(inner),
            View::Variant(variant) => waiting.extend(&variant.payload),
            View::Nil | View::Bool(_) | View::Number(_) | View::Text(_) => {}
        }
    }
    false
}

fn cannot_keep(name: &str) -> Fault {
    let message =
        format!("`{name}` holds a function made while running, so these bindings are not kept");
    Fault::new(Code::R099, message)
        .suggest(format!("bind a lambda directly, as in `{name}={{..}}`"))
}

/// Whether nil is an answer, rather than what a statement gives for having none.
fn shows_nil(statement: &Expr) -> bool {
    match &statement.ungrouped().kind {
        ExprKind::Call(call) | ExprKind::Pipe(_, call) => {
            let mut rows = builtins::find(&call.callee.text, true);
            !rows.any(|row| row.has(|it| matches!(it, Trait::Effect(_))))
        }
        ExprKind::Nil
        | ExprKind::Variable(_)
        | ExprKind::Access { .. }
        | ExprKind::Binary { .. } => true,
        _ => false,
    }
}
