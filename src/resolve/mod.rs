//! Gives every name its meaning: loads imports, gathers declarations and their written types, and
//! ties each use of a variable to its binding. It infers nothing.

mod body;
mod calls;
mod declarations;
mod facts;
mod imports;
mod interference;
mod lazy;
mod overloads;
mod report;
mod script;
mod signature;
mod tool_types;
mod type_names;
mod unknown;
mod variables;

pub use declarations::{Declarations, Function, Place, Space, TypeName, ValueName};
pub use facts::{
    Callee, DirectCallback, Frame, Named, Resolution, Role, Script, Snapshot, State, Use, Variable,
    VariableId,
};
pub use imports::{Files, Loaded, Loading, load};
pub use overloads::{Conversion, Overloads};
pub use report::Reporter;
pub use signature::Signature;
pub use tool_types::host_signature;

pub use crate::ir::ty::{Declared, INFERRED_PARTS, Shape, Type};

use crate::builtins;
use crate::diagnostic::{Diagnostic, Sources, Span};
use crate::host::tools::Tool;
use crate::syntax::ast::{Expr, ItemKind, Module, Name};

/// A program's trees and what their names mean, which is all that the later passes read.
#[derive(Clone, Copy)]
pub struct Resolved<'a> {
    pub sources: &'a Sources,
    /// The tree of each file, with the one that was asked for last.
    pub modules: &'a [Module],
    /// What the host offers.
    pub tools: &'a [Tool],
    pub declarations: &'a Declarations,
    pub names: &'a Resolution,
}

/// The statements of one declared function, or of the script. A tool has none.
pub struct Body<'a> {
    pub unit: usize,
    pub module: &'a Module,
    /// Its position among the declared functions, or `None` for the script.
    pub function: Option<usize>,
    pub name: Option<&'a Name>,
    pub statements: Vec<&'a Expr>,
    pub span: Span,
}

/// With `allows_idle_main`, a script may declare a `main` that it never calls.
pub fn resolve(
    loaded: &Loaded,
    tools: &[Tool],
    allows_idle_main: bool,
) -> (Declarations, Resolution, Vec<Diagnostic>) {
    let mut reporter = Reporter::default();
    let mut declarations = Declarations::collect(loaded, tools, &mut reporter);
    let bodies = bodies(&loaded.modules, &declarations);
    let mut names = Resolution::default();
    for body in &bodies {
        body::Resolver::new(loaded, body, &mut declarations, &mut names, &mut reporter)
            .resolve(allows_idle_main);
    }
    script::refuse_in_imports(&loaded.modules, &mut reporter);
    let found = reporter.into_diagnostics();
    names.errors = found.iter().filter_map(|error| Some(error.span?.start)).collect();
    names.errors.sort_unstable();
    (declarations, names, found)
}

/// Each declared function in order, and then any script.
fn bodies<'a>(modules: &'a [Module], declarations: &Declarations) -> Vec<Body<'a>> {
    let of_function = |(index, function): (usize, &Function)| {
        let Place { unit, item } = function.place;
        let (name, statements) = match &modules[unit].items[item].kind {
            ItemKind::Function { name, body, .. } => (name, body.iter().flatten().collect()),
            ItemKind::Tool { name, .. } => (name, Vec::new()),
            _ => return None,
        };
        let (module, function, span) = (&modules[unit], Some(index), name.span);
        Some(Body { unit, module, function, name: Some(name), statements, span })
    };
    let script = modules.last().and_then(|module| {
        let statements: Vec<&Expr> = module.statements().collect();
        let (unit, span) = (modules.len() - 1, statements.first()?.span);
        Some(Body { unit, module, function: None, name: None, statements, span })
    });
    declarations.functions.iter().enumerate().filter_map(of_function).chain(script).collect()
}

impl<'a> Resolved<'a> {
    /// Each declared function in order, and then any script whose names were resolved.
    pub fn bodies(&self) -> Vec<Body<'a>> {
        let mut bodies = bodies(self.modules, self.declarations);
        bodies.retain(|body| !body.is_script() || self.names.script.is_some());
        bodies
    }

    /// The parameters and other variables of a function or the script.
    pub fn frame_of(&self, body: &Body) -> &'a Frame {
        match (body.function, &self.names.script) {
            (None, Some(script)) => &script.frame,
            (function, _) => &self.names.functions[function.unwrap_or_default()],
        }
    }
}

impl Body<'_> {
    pub fn is_script(&self) -> bool {
        self.function.is_none()
    }

    /// What a name that is no variable's means here.
    pub fn lookup(&self, declarations: &Declarations, name: &str) -> Option<Named> {
        if let Some(&value) = declarations.namespaces[self.unit].values.get(name) {
            return Some(Named::Declared(value));
        }
        let rows = builtins::named(name);
        let rows = builtins::Named { script: rows.script.filter(|_| self.is_script()), ..rows };
        rows.script.or(rows.general).map(|_| Named::Builtin(rows))
    }
}
