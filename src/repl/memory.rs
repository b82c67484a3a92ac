//! What is remembered from one program to the next.
//!
//! Each entry is checked and run as a whole program: the declarations so far, a line that unpacks
//! the variables from `args`, the statements that bound lambdas, and then the entry. Lambdas are
//! kept as source because a function value means something only in the program that made it.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use super::variables::expose;
use crate::check::{Checked, Options, check_after, unpacking};
use crate::diagnostic::{Code, Diagnostic, Sources};
use crate::host::tools;
use crate::inspect::outline::{Space, declared_name};
use crate::invoke::runner::Runner;
use crate::runtime::Fault;
use crate::syntax::Draft;
use crate::syntax::ast::{Expr, ExprKind, ItemKind};
use crate::value::{Outcome, Value};

#[derive(Clone, Default)]
pub struct Memory {
    code: Remembered,
    variables: BTreeMap<String, Value>,
}

#[derive(Clone, Default)]
struct Remembered {
    definitions: Vec<Definition>,
    /// Each variable that holds a lambda, and the statement that bound it.
    lambdas: Vec<(String, String)>,
}

#[derive(Clone)]
struct Definition {
    /// An import has none.
    name: Option<(Space, String)>,
    source: String,
}

/// A memory that can pass between threads.
#[cfg(feature = "mcp")]
pub struct Packed {
    code: Remembered,
    names: Vec<String>,
    values: Vec<u8>,
}

#[cfg(feature = "mcp")]
impl Packed {
    pub fn of(Memory { code, variables }: Memory) -> Outcome<Packed> {
        let (names, values): (_, Vec<_>) = variables.into_iter().unzip();
        Ok(Packed { code, names, values: crate::formats::packed::pack(&values.into())? })
    }

    pub fn memory(&self) -> Option<Memory> {
        let values = crate::formats::packed::unpack(&self.values)?;
        let variables = self.names.iter().cloned().zip(values.as_list()?.iter().cloned());
        Some(Memory { code: self.code.clone(), variables: variables.collect() })
    }

    pub fn bytes(&self) -> usize {
        let texts = self.code.sources().chain(self.names.iter().map(String::as_str));
        self.values.len() + texts.map(str::len).sum::<usize>()
    }
}

impl Remembered {
    fn sources(&self) -> impl Iterator<Item = &str> {
        let declared = self.definitions.iter().map(|it| it.source.as_str());
        declared.chain(self.lambdas.iter().map(|it| it.1.as_str()))
    }
}

impl Memory {
    pub(super) fn definitions(&self) -> impl Iterator<Item = &str> {
        self.code.sources()
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &String> {
        let Remembered { definitions, lambdas } = &self.code;
        let declared = definitions.iter().filter_map(|it| Some(&it.name.as_ref()?.1));
        declared.chain(self.variables.keys()).chain(lambdas.iter().map(|(name, _)| name))
    }

    pub fn bind(&mut self, name: &str, value: Value) {
        self.code.lambdas.retain(|(lambda, _)| lambda != name);
        self.variables.insert(name.to_owned(), value);
    }

    /// The variables whose names occur in the entry or in remembered code. It can use no others.
    fn mentioned(&self, entry: &str) -> Vec<String> {
        let is_in_code = |name: &str| self.code.sources().any(|source| source.contains(name));
        let names = self.variables.keys().filter(|name| entry.contains(*name) || is_in_code(name));
        names.cloned().collect()
    }

    /// The statements that give these variables, and the lambdas, their values again.
    fn bindings(&self, variables: &[String]) -> Vec<String> {
        let unpacking = unpacking(variables.iter().map(String::as_str));
        [unpacking].into_iter().chain(self.code.lambdas.iter().map(|it| it.1.clone())).collect()
    }

    /// The declarations in an entry. They are read after the variables, since `x>y` compares if `x` is one.
    fn declarations(&self, entry: &str, variables: &[String], runner: &Runner) -> Vec<Definition> {
        let bindings = self.bindings(variables).join("\n");
        let file = Sources::default().add(None, format!("{bindings}\n{entry}"));
        let tools = tools::names(runner.host.tools());
        let draft = Draft::new(file.clone(), runner.options.max_depth, &tools);
        let definitions = draft.declarations().iter().map(|item| Definition {
            name: declared_name(item).map(|(space, name)| (space, name.text.clone())),
            source: file.slice(item.span).trim_end().to_owned(),
        });
        definitions.collect()
    }

    /// Checks an entry after what is remembered, and gives the offset at which it starts.
    fn check(
        &self,
        entry: &str,
        variables: &[String],
        path: Option<&Path>,
        runner: &Runner,
    ) -> (Checked, u32) {
        let mut pieces: Vec<_> = self.code.definitions.iter().map(|it| it.source.clone()).collect();
        pieces.extend(self.bindings(variables));
        let options = Options { allows_idle_main: true, ..runner.options };
        check_after(pieces, entry, path, &*runner.host, options)
    }

    fn note_lambdas(&mut self, statement: &Expr, sources: &Sources) {
        let lambdas = &mut self.code.lambdas;
        statement.walk(&mut |expr| {
            lambdas.retain(|(name, _)| expr.assigned().iter().all(|bound| bound.text != *name));
            !matches!(expr.kind, ExprKind::Lambda(_))
        });
        if let (ExprKind::Bind { values, .. }, [name]) =
            (&statement.kind, &statement.assigned()[..])
            && matches!(&values[..], [value] if matches!(value.ungrouped().kind, ExprKind::Lambda(_)))
        {
            lambdas.push((name.text.clone(), sources.slice(statement.span).to_owned()));
        }
    }

    /// Takes in the variables that a run left, and tells of those that cannot be kept.
    fn absorb(&mut self, variables: Vec<(String, Value)>) -> Vec<Fault> {
        let mut losses = Vec::new();
        for (name, value) in variables {
            self.variables.remove(&name);
            let is_function = |it: &Value| it.as_closure().is_some();
            // A lambda that is bound only once needs no variable.
            if value.is_unset() {
                continue;
            }
            if let Some(handle) = value.parts().find_map(Value::as_handle) {
                let message = format!(
                    "`{name}` holds {}, which ends with its entry, so it is not kept",
                    handle.kind.name()
                );
                losses.push(
                    Fault::new(Code::R099, message).suggest("start and await tasks in one entry"),
                );
            } else if value.parts().any(Value::is_arriving) {
                let message = format!("`{name}` holds a stream, so it is not kept");
                let advice = format!("keep its lines instead: `{name}={name}[:]`");
                losses.push(Fault::new(Code::R099, message).suggest(advice));
            } else if !value.parts().any(is_function) {
                self.bind(&name, value);
            } else if self.code.lambdas.iter().all(|(lambda, _)| *lambda != name) {
                let message =
                    format!("`{name}` holds a function made while running, so it is not kept");
                let advice = format!("bind a lambda directly, as in `{name}={{..}}`");
                losses.push(Fault::new(Code::R099, message).suggest(advice));
            }
        }
        losses
    }

    /// Forgets a lambda that no longer verifies, which would fail every later entry. A new variable
    /// can change how it reads, and one that it uses may never have got a value.
    fn forget_broken(&mut self, path: Option<&Path>, runner: &Runner) -> Option<Fault> {
        self.code.sources().next()?;
        let (checked, mut start) = self.check("", &self.mentioned(""), path, runner);
        let error = checked.diagnostics.into_iter().find(Diagnostic::is_error)?;
        let position = self.code.lambdas.iter().rposition(|(_, source)| {
            start -= source.len() as u32 + 1;
            error.span.is_some_and(|span| span.start >= start)
        });
        let what = match position {
            Some(position) => format!("the lambda `{}`", self.code.lambdas.remove(position).0),
            None if self.code.definitions.is_empty() => return None,
            None => {
                self.code.definitions.clear();
                "what was declared".to_owned()
            }
        };
        Some(Fault::new(error.code, format!("{what} cannot be kept: {}", error.message)))
    }
}

/// A program that goes on from a memory.
pub struct Entry<'a> {
    pub checked: Checked,
    /// With the entry's declarations, and with its bindings once it has run.
    pub memory: Memory,
    path: Option<&'a Path>,
    start: u32,
    /// The remembered variables that it is given.
    variables: Vec<String>,
}

impl<'a> Entry<'a> {
    pub fn new(mut memory: Memory, text: &str, path: Option<&'a Path>, runner: &Runner) -> Self {
        let mut variables = memory.mentioned(text);
        let declared = memory.declarations(text, &variables, runner);
        let is_replaced = |old: &Definition, new: &Definition| {
            old.source == new.source || (old.name.is_some() && old.name == new.name)
        };
        memory.code.definitions.retain(|old| !declared.iter().any(|new| is_replaced(old, new)));
        let (mut checked, mut start) = memory.check(text, &variables, path, runner);
        if checked.program.is_none() {
            // A misspelt name may be near any of them.
            variables = memory.variables.keys().cloned().collect();
            (checked, start) = memory.check(text, &variables, path, runner);
        }
        memory.code.definitions.extend(declared);
        Entry { checked, memory, path, start, variables }
    }

    pub fn statements(&self) -> impl Iterator<Item = &Expr> {
        statements(&self.checked, self.start)
    }

    /// Whether it declares a function of this name.
    #[cfg(feature = "mcp")]
    pub fn declares(&self, function: &str) -> bool {
        let mut items = self.checked.modules.last().into_iter().flat_map(|module| &module.items);
        items.any(|item| {
            item.span.start >= self.start
                && matches!(&item.kind, ItemKind::Function { name, .. } if name.text == function)
        })
    }

    /// Runs the statements and hands their value to `finish`. What they bound is remembered even if
    /// they fail, and each loss is something that could not be.
    pub fn run<T>(
        &mut self,
        runner: &Runner,
        finish: impl FnOnce(Value) -> Outcome<T>,
    ) -> (Outcome<T>, Vec<Fault>) {
        let mut program = self.checked.program.take().unwrap_or_default();
        let Some((progress, script)) = expose(&mut program).zip(program.script) else {
            return (finish(Value::NIL), Vec::new());
        };
        let (program, mut globals) = (Arc::new(program), Vec::new());
        let saved = self.variables.iter().map(|name| self.memory.variables[name].clone());
        let saved = [Value::NIL].into_iter().chain(saved);
        let args = vec![saved.collect::<Vec<_>>().into()];
        let outcome = runner.with_machine(program.clone(), |machine| {
            let outcome = machine.call(script, args);
            globals = machine.globals();
            finish(outcome.or_else(Fault::unless_success)?)
        });
        let reached = globals.extract_if(.., |(var, _)| *var == progress).next();
        let reached = reached.and_then(|(_, offset)| offset.as_number()).unwrap_or(0.0) as u32;
        if outcome.is_err() && reached < self.start {
            return (outcome, Vec::new());
        }
        let has_run = |statement: &&Expr| outcome.is_ok() || statement.span.start <= reached;
        for statement in statements(&self.checked, self.start).filter(has_run) {
            self.memory.note_lambdas(statement, &self.checked.sources);
        }
        let named =
            globals.into_iter().map(|(var, value)| (program.variable(var).name.clone(), value));
        let mut losses = self.memory.absorb(named.collect());
        losses.extend(std::iter::from_fn(|| self.memory.forget_broken(self.path, runner)));
        (outcome, losses)
    }
}

fn statements(checked: &Checked, start: u32) -> impl Iterator<Item = &Expr> {
    let items = checked.modules.last().into_iter().flat_map(|module| &module.items);
    items.filter_map(move |item| match &item.kind {
        ItemKind::Statement(statement) if item.span.start >= start => Some(statement),
        _ => None,
    })
}
