//! What resolving finds, as tables beside the tree.

use foldhash::HashMap;

use super::{Signature, Type, ValueName};
use crate::builtins;
use crate::diagnostic::Span;
use crate::syntax::ast::{Arm, Call, Expr, ExprKind, Lambda, Name};
use crate::syntax::table::Table;

#[derive(Default)]
pub struct Resolution {
    pub variables: Vec<Variable>,
    /// One for each declared function.
    pub functions: Vec<Frame>,
    pub script: Option<Script>,
    /// It names a builtin that starts tasks or passes between them.
    pub has_tasks: bool,
    /// It names a builtin that calls a function on another thread.
    pub has_threads: bool,
    /// The `main` that a script never calls, which may then have lost its last lines to the script.
    pub idle_main: Option<usize>,
    /// Each name that binds, reads or calls a variable. In a function, `.i` is one if `i` is in scope.
    pub uses: Table<Name, Use>,
    /// A call whose labels or arguments made no sense is not here.
    pub(super) calls: Table<Call, CallFacts>,
    pub lambdas: Table<Lambda, Frame>,
    /// The `_` that a wildcard arm binds in a function.
    pub wildcards: Table<Arm, VariableId>,
    /// For a function's `wh` loop, the variables that its body makes, which outlive it.
    pub outliving: Table<Expr, Vec<VariableId>>,
    /// For the action of a `defer`, the variables that it must copy.
    pub snapshots: Table<Expr, Vec<Snapshot>>,
    /// For a text that a builtin reads as a type, that type.
    pub spelled_types: Table<Expr, Type>,
    /// The targets of updates whose right sides may change their variables.
    pub contested: Table<Name, ()>,
    /// Where each variable is named, for editors.
    pub(super) occurrences: Vec<(Span, VariableId)>,
    /// The variables of each name, in the order in which they come into scope.
    pub(super) by_name: HashMap<String, Vec<VariableId>>,
    /// Where each error starts, in order.
    pub(super) errors: Vec<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct VariableId(pub usize);

pub struct Variable {
    pub name: String,
    /// Its first binding.
    pub span: Span,
    pub role: Role,
    /// Where it is in scope.
    pub scope: Span,
    /// The variable of the same name that was in scope around it.
    pub hides: Option<VariableId>,
    /// It lasts for the whole of the script.
    pub is_top_level: bool,
    /// It is bound more than once.
    pub is_rebound: bool,
    /// A statement such as `x+=1` or `x[i]=v` changes it.
    pub is_updated: bool,
    /// A lambda other than its own does that.
    pub is_updated_by_lambda: bool,
    /// A script does that to some variable of this name.
    pub may_be_updated: bool,
    /// If its only value is a lambda at a script's top level, how many parameters that has.
    pub lambda_params: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Parameter,
    Loop,
    Pattern,
    Local,
}

/// One mention of a variable.
#[derive(Clone, Copy, Debug)]
pub struct Use {
    pub variable: VariableId,
    /// What it is just before.
    pub state: State,
    /// This mention makes it.
    pub declares: bool,
    /// It belongs to the innermost block.
    pub is_own: bool,
    /// It was made outside the innermost loop.
    pub is_carried: bool,
    /// It belongs to the whole of a script or lambda that is now in a loop, which may bind it again.
    pub is_in_owners_loop: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    /// A script binds it further on.
    Later,
    /// A statement that binds it has been seen, but may not have run.
    Maybe,
    Bound,
}

/// The variables that a function, lambda or script starts with.
#[derive(Default)]
pub struct Frame {
    /// `None` is a parameter that is not named.
    pub params: Vec<Option<VariableId>>,
    /// All that script code binds, since each lasts for the whole of it.
    pub locals: Vec<VariableId>,
    /// The written types of a lambda.
    pub signature: Option<Signature>,
    /// A function's lambda binds a name from around it, which changes only its own copy.
    pub changes_copy: bool,
}

pub struct Script {
    pub frame: Frame,
    /// It writes `~` or `^`, or passes a declared function as a value.
    pub makes_results: bool,
}

/// A variable's value when a `defer` is passed, under a new variable of the same name.
pub struct Snapshot {
    pub of: Use,
    pub copy: VariableId,
    pub span: Span,
}

/// What can be called by a name that is no variable's.
#[derive(Clone, Copy)]
pub enum Named {
    Declared(ValueName),
    /// Only the rows that the code can see.
    Builtin(builtins::Named),
}

#[derive(Clone, Copy)]
pub enum Callee {
    Variable,
    Named(Named),
    /// In a function, a variable hides a function of its name only while it holds one.
    Either(Named),
    Unknown,
}

pub(super) struct CallFacts {
    pub callee: Callee,
    /// For each parameter, the position of its argument, with a piped one last. `None` is an optional
    /// that is left out. It is empty if the arguments are in order as they are.
    pub order: Vec<Option<usize>>,
}

impl Variable {
    /// Whether a script's lambda must see its current value, and not a copy.
    pub fn varies(&self) -> bool {
        self.is_rebound || self.may_be_updated
    }
}

/// A function argument that can be called without making a value of it.
#[derive(Clone, Copy)]
pub enum DirectCallback<'a> {
    Lambda(&'a Lambda, Span),
    Function(&'a Name),
    NamedLambda(&'a Name),
}

impl Resolution {
    pub fn variable(&self, id: VariableId) -> &Variable {
        &self.variables[id.0]
    }

    pub fn variable_of(&self, name: &Name) -> Option<&Variable> {
        Some(self.variable(self.uses.get(name)?.variable))
    }

    /// How many parameters it has, if the name is that of a script's named lambda.
    pub fn lambda_params(&self, name: &Name) -> Option<usize> {
        self.variable_of(name)?.lambda_params
    }

    pub fn direct_callback<'a>(&self, expr: &'a Expr) -> Option<DirectCallback<'a>> {
        match &expr.ungrouped().kind {
            ExprKind::Lambda(lambda) if !self.lambdas.get(lambda)?.changes_copy => {
                Some(DirectCallback::Lambda(lambda, expr.span))
            }
            ExprKind::Reference(name) => Some(DirectCallback::Function(name)),
            ExprKind::Variable(name) => {
                self.lambda_params(name).map(|_| DirectCallback::NamedLambda(name))
            }
            _ => None,
        }
    }

    pub fn callee(&self, call: &Call) -> Option<Callee> {
        Some(self.calls.get(call)?.callee)
    }

    /// A call's arguments in the order of the parameters. `None` is an optional that is left out.
    pub fn arguments<'a>(&self, call: &'a Call, piped: Option<&'a Expr>) -> Vec<Option<&'a Expr>> {
        let written: Vec<&Expr> = call.args.iter().map(|arg| &arg.value).chain(piped).collect();
        match self.calls.get(call).map(|facts| &facts.order[..]) {
            None | Some([]) => written.into_iter().map(Some).collect(),
            Some(order) => order.iter().map(|&position| Some(written[position?])).collect(),
        }
    }

    /// The variable that is named at this offset, and where its name is.
    pub fn variable_at(&self, offset: u32) -> Option<(Span, VariableId)> {
        self.occurrences.iter().copied().find(|(span, _)| (span.start..=span.end).contains(&offset))
    }

    /// Whether a variable of this name is in scope at this offset of a function.
    pub fn is_in_scope(&self, name: &str, offset: u32) -> bool {
        let ids = self.by_name.get(name).map_or(&[][..], Vec::as_slice);
        let started = ids.partition_point(|&id| self.variable(id).scope.start <= offset);
        let latest = ids[..started].last().map(|&id| self.variable(id));
        std::iter::successors(latest, |it| Some(self.variable(it.hides?)))
            .any(|variable| offset < variable.scope.end)
    }

    pub fn has_error_within(&self, span: Span) -> bool {
        let first = self.errors.partition_point(|&start| start < span.start);
        self.errors.get(first).is_some_and(|&start| start < span.end)
    }
}
