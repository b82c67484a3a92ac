//! Inference and type errors, as a table beside the tree. Types refuse programs, warn, and give
//! [`Hints`] that make code faster. They never decide what it does.
//!
//! One walk finds two things. A *certain* type is what the verifier refuses by, so it is cautious
//! about whatever a script changes. A *likely* type also follows the shapes of records through
//! variables and lambdas, and is only ever warned by.

mod access;
mod assign;
mod builtin;
mod call;
mod control;
mod expression;
mod flow;
mod higher_order;
mod hints;
mod lambda;
mod matching;
mod operator;
mod relations;
mod replies;

use foldhash::HashMap;

pub use hints::{Class, Hint, Hints, Site, Stage};

use crate::diagnostic::{Code, Diagnostic, Severity, Span};
use crate::resolve::{Body, Reporter, Resolved, Type, VariableId};
use crate::syntax::ast::{Expr, Name};
use crate::syntax::table::Table;
use flow::Flow;

#[derive(Default)]
pub struct Types {
    of_expressions: Table<Expr, Type>,
    /// What each name that is bound is given.
    of_bindings: Table<Name, Type>,
    at_sites: HashMap<Site, Type>,
    /// Statements that are sound, and whose values nothing uses.
    discarded: Table<Expr, ()>,
    /// Some function is used as a value, so one may be where no type says so.
    functions_escape: bool,
    /// The same for some Result.
    results_escape: bool,
}

impl Types {
    pub fn of(&self, expr: &Expr) -> &Type {
        self.of_expressions.get(expr).unwrap_or(&Type::Any)
    }

    pub fn given_to(&self, name: &Name) -> &Type {
        self.of_bindings.get(name).unwrap_or(&Type::Any)
    }

    pub fn is_discarded(&self, statement: &Expr) -> bool {
        self.discarded.contains(statement)
    }
}

/// The certain types, and what they refuse.
pub fn infer(program: Resolved) -> (Types, Vec<Diagnostic>) {
    walk(program, None)
}

pub fn infer_likely(program: Resolved) -> Types {
    walk(program, Some(Flow::new(program.names.variables.len()))).0
}

fn walk<'a>(program: Resolved<'a>, flow: Option<Flow<'a>>) -> (Types, Vec<Diagnostic>) {
    let bodies = program.bodies();
    let Some(body) = bodies.first() else { return Default::default() };
    let mut inference = Inference {
        program,
        body,
        reporter: Reporter::default(),
        // What a task gives is not followed as closely as what a call does.
        types: Types { results_escape: program.names.has_tasks, ..Types::default() },
        variables: vec![Type::Any; program.names.variables.len()],
        flow,
        results: Vec::new(),
        is_defaulted: false,
    };
    bodies.iter().for_each(|body| inference.body(body));
    (inference.types, inference.reporter.into_diagnostics())
}

struct Inference<'a, 'b> {
    program: Resolved<'a>,
    body: &'b Body<'a>,
    reporter: Reporter<'a>,
    types: Types,
    /// The certain type that each variable has now.
    variables: Vec<Type>,
    /// What likely types are kept in, if those are what is wanted.
    flow: Option<Flow<'a>>,
    /// For the function and each open lambda.
    results: Vec<Returns>,
    /// This is the left side of a script's `??`, which has a value even if a part is missing.
    is_defaulted: bool,
}

struct Returns {
    written: Type,
    /// What its `ret`s and guards give.
    early: Type,
}

/// A value's type and place.
#[derive(Clone)]
struct Typed<'a> {
    kind: Type,
    span: Span,
    /// `None` if a builtin supplies it.
    expr: Option<&'a Expr>,
}

impl Typed<'_> {
    fn supplied(kind: Type, span: Span) -> Self {
        Typed { kind, span, expr: None }
    }
}

/// What becomes of an expression's value.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Want {
    Nothing,
    Value,
    /// It is taken apart, or bound to a variable that keeps its type.
    Inspected,
    /// It is the function's result. A wrong type here has this severity: 0.12 programs run with a
    /// wrong one anywhere but in the last statement's first branch.
    Result(Severity),
}

impl Want {
    /// The same, for a branch after the first.
    fn lenient(self) -> Want {
        if let Want::Result(_) = self { Want::Result(Severity::Lint) } else { self }
    }
}

impl<'a, 'b> Inference<'a, 'b> {
    fn body(&mut self, body: &'b Body<'a>) {
        self.body = body;
        self.reporter.enter(body.module, body.name);
        let frame = self.program.frame_of(body);
        let signature = body.function.map(|it| &self.program.declarations.functions[it].signature);
        let params = signature.into_iter().flat_map(|it| &it.params).map(|(_, kind)| kind.erased());
        let returns = signature.map_or(Type::Any, |it| it.returns.erased());
        self.frame(frame, params.collect(), returns, |inference| {
            let kind =
                inference.block(body.statements.iter().copied(), Want::Result(Severity::Error));
            inference.finish_named_lambdas();
            kind
        });
    }

    fn in_script(&self) -> bool {
        self.body.is_script()
    }

    fn is_likely(&self) -> bool {
        self.flow.is_some()
    }

    fn variable_of(&self, name: &Name) -> Option<VariableId> {
        Some(self.program.names.uses.get(name)?.variable)
    }

    fn returns(&self) -> &Type {
        self.results.last().map_or(&Type::Any, |returns| &returns.written)
    }

    /// Reports an error, and gives a type that causes no others.
    fn refuse(&mut self, error: Diagnostic) -> Type {
        self.reporter.report(error);
        Type::Any
    }

    /// The same, for what stops a run only for want of something, and so may have a default.
    fn refuse_unless_defaulted(&mut self, error: Diagnostic) -> Type {
        if !self.is_defaulted {
            return self.refuse(error);
        }
        self.refuse(error.with_severity(Severity::Warning).note("so `??` always gives its default"))
    }

    /// Reports a value that does not fit where it is put. `place` is like "the field `x` is".
    fn expect(
        &mut self,
        value: &Typed,
        wanted: &Type,
        code: Code,
        place: impl FnOnce(&Reporter) -> String,
    ) {
        if !value.kind.fits(wanted) {
            self.refuse(self.mismatch(code, value, wanted, &place(&self.reporter)));
        }
    }

    fn mismatch(&self, code: Code, value: &Typed, wanted: &Type, place: &str) -> Diagnostic {
        let [due, found] = [wanted, &value.kind].map(|kind| self.reporter.kind(kind));
        Diagnostic::error(code, value.span, format!("{place} `{due}`, but this is `{found}`"))
            .maybe_suggest(value.kind.conversion_to(wanted))
    }

    fn note_site(&mut self, site: Site, kind: &Type) {
        if !self.is_likely() && *kind != Type::Any {
            self.types.at_sites.insert(site, kind.clone());
        }
    }
}
