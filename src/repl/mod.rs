//! A prompt at which each entry knows what the ones before it bound and declared.

mod memory;
mod variables;

use std::path::Path;

#[cfg(feature = "mcp")]
pub use memory::Packed;
pub use memory::{Entry, Memory};

use crate::builtins::{self, Trait};
use crate::diagnostic::{Diagnostic, Severity, Sources};
use crate::invoke::runner::Runner;
use crate::syntax::ast::{Expr, ExprKind};
use crate::value::{Outcome, Value};

/// The name of the file that entries seem to be in, so that `use` looks in the working folder.
const FILE: &str = "repl";

pub struct Session {
    runner: Runner,
    memory: Memory,
}

/// What came of an entry. One with an error leaves the session as it was.
#[derive(Default)]
pub struct Reply {
    pub value: Option<Value>,
    pub diagnostics: Vec<Diagnostic>,
    pub sources: Sources,
}

impl Session {
    pub fn new(runner: Runner) -> Self {
        Session { runner, memory: Memory::default() }
    }

    pub fn clear(&mut self) {
        self.memory = Memory::default();
    }

    /// The source of the declarations and named lambdas, which is a program.
    pub fn definitions(&self) -> impl Iterator<Item = &str> {
        self.memory.definitions()
    }

    pub fn names(&self) -> impl Iterator<Item = &String> {
        self.memory.names()
    }

    pub fn enter(&mut self, text: &str) -> Reply {
        let mut entry = Entry::new(self.memory.clone(), text, Some(Path::new(FILE)), &self.runner);
        let mut reply = Reply::default();
        reply.diagnostics.append(&mut entry.checked.diagnostics);
        reply.diagnostics.retain(|found| found.severity != Severity::Lint);
        if entry.checked.program.is_some() {
            match self.run(&mut entry) {
                Ok(value) => (reply.value, self.memory) = (value, entry.memory),
                Err(fault) => reply.diagnostics.push(*fault.0),
            }
        }
        Reply { sources: entry.checked.sources, ..reply }
    }

    /// Gives the value to show.
    fn run(&self, entry: &mut Entry) -> Outcome<Option<Value>> {
        let Some(shows_nil) = entry.statements().last().map(shows_nil) else { return Ok(None) };
        let (value, losses) = entry.run(&self.runner, Ok);
        let value = value?;
        if let Some(mut loss) = losses.into_iter().next() {
            loss.0.notes.push("no binding of this entry is kept".to_owned());
            return Err(loss);
        }
        Ok((shows_nil || !value.is_nil()).then_some(value))
    }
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
