//! For `ilo trace`: code that reports each statement, and perhaps each expression, when it is done.

use indexmap::{IndexMap, IndexSet};

use super::build::{nil, number, primitive, sequence, text, wrap};
use super::{Lowerer, Want};
use crate::builtins::primitive::Primitive;
use crate::diagnostic::Span;
use crate::ir::{Catches, Node, Op};
use crate::resolve::{Resolution, Role, State, Use, VariableId};
use crate::syntax::ast::{Expr, ExprKind, Lambda, Name};
use crate::types::Hint;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Depth {
    Statements,
    /// Calls and operators too.
    Expressions,
}

pub struct Tracer<'a> {
    depth: Depth,
    /// New variables, which belong to the next block to open or the statement that is ending.
    pub declared: Vec<VariableId>,
    /// From the outermost, each with whether it is sure to have a value.
    in_scope: Vec<(VariableId, bool)>,
    /// The statements being lowered, each with whether it is reported.
    open: Vec<(&'a Expr, bool)>,
}

impl Tracer<'_> {
    pub fn new(depth: Depth) -> Self {
        Tracer { depth, declared: Vec::new(), in_scope: Vec::new(), open: Vec::new() }
    }
}

impl<'a> Lowerer<'a, '_> {
    pub(super) fn in_traced_scope(&mut self, lower: impl FnOnce(&mut Self) -> Node) -> Node {
        let Some(outer) = self.tracer.as_ref().map(|tracer| tracer.in_scope.len()) else {
            return lower(self);
        };
        self.bring_into_scope();
        let node = lower(self);
        self.tracer.iter_mut().for_each(|tracer| tracer.in_scope.truncate(outer));
        node
    }

    /// Where a closure may be copied to another thread, it is made to hold no more than it names:
    /// a channel or a stream could not go with it.
    pub(super) fn in_traced_closure<T>(
        &mut self,
        lambda: &Lambda,
        lower: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let names = self.source.names;
        let Some(tracer) = self.tracer.as_mut().filter(|_| names.has_threads) else {
            return lower(self);
        };
        let (outer, named) = (tracer.in_scope.clone(), variables_named(&lambda.body, names));
        tracer.in_scope.retain(|(id, _)| named.contains(id));
        let lowered = lower(self);
        self.tracer.iter_mut().for_each(|tracer| tracer.in_scope.clone_from(&outer));
        lowered
    }

    /// A script declares its variables before any has a value.
    fn bring_into_scope(&mut self) {
        let (names, in_script) = (self.source.names, self.in_script());
        let is_sure = |id| !in_script || names.variable(id).role != Role::Local;
        if let Some(Tracer { declared, in_scope, .. }) = &mut self.tracer {
            in_scope.extend(declared.drain(..).map(|id| (id, is_sure(id))));
        }
    }

    /// Lowers a statement of a block, which `next` follows.
    pub(super) fn statement(
        &mut self,
        statement: &'a Expr,
        next: Option<&Expr>,
        want: Want,
        lower: impl FnOnce(&mut Self, Want) -> Node,
    ) -> Node {
        let Some(outer) = self.tracer.as_ref().map(|it| it.open.last().map(|open| open.0)) else {
            return lower(self, want);
        };
        // Another language has a statement a line, which its tree may have as several.
        let line = self.line_of(statement.span);
        let is_part = |other: &Expr| self.line_of(other.span) == line;
        let is_reported =
            !self.is_translated() || !(outer.is_some_and(is_part) || next.is_some_and(is_part));
        self.tracer.iter_mut().for_each(|tracer| tracer.open.push((statement, is_reported)));
        let value = lower(self, if want == Want::Nothing { Want::Value } else { want });
        self.bring_into_scope();
        let outliving = self.source.names.outliving.get(statement).into_iter().flatten();
        if let Some(tracer) = &mut self.tracer {
            tracer.open.pop();
            tracer.in_scope.extend(outliving.map(|&id| (id, false)));
        }
        if is_reported { self.reported(statement, value) } else { value }
    }

    /// The value with which the current statement leaves its function or loop.
    pub(super) fn traced_exit(&mut self, value: Node) -> Node {
        match self.tracer.as_ref().and_then(|tracer| tracer.open.last()) {
            Some(&(statement, true)) => self.reported(statement, value),
            _ => value,
        }
    }

    fn reported(&mut self, statement: &Expr, value: Node) -> Node {
        let (span, mut nodes) = (statement.span, Vec::new());
        let value = self.keep(value, Hint::default(), &mut nodes);
        let mut bound: Vec<Node> = changed(statement).map(|name| self.read(name)).collect();
        let result = match bound.len() {
            0 => value.get(),
            1 => bound.remove(0),
            _ => Node::new(Op::List(bound), span),
        };
        let line = self.line_of(span);
        let source = match self.source.sources.file_of(span).filter(|_| self.is_translated()) {
            Some(file) => &file.text[file.line_range(line)],
            None => self.source.sources.slice(span).lines().next().unwrap_or_default(),
        };
        let mut args = vec![number(line, span), text(source.trim(), span), result];
        for (name, (id, is_sure)) in self.visible() {
            args.extend([text(name, span), self.binding(id, is_sure, span)]);
        }
        nodes.push(primitive(Primitive::TraceStatement, args, span));
        sequence(nodes, value.get())
    }

    /// The variables in scope that no other hides, by their names in the source.
    fn visible(&self) -> IndexMap<&'a str, (VariableId, bool)> {
        let in_scope = self.tracer.iter().flat_map(|tracer| &tracer.in_scope);
        in_scope.filter_map(|&(id, is_sure)| Some((self.written(id)?, (id, is_sure)))).collect()
    }

    /// A list of the variable's value, or nil if it has none.
    fn binding(&mut self, variable: VariableId, is_sure: bool, span: Span) -> Node {
        let source = self.source.names.variable(variable);
        // A named lambda is no variable at run time, so it counts as bound from where it is written.
        if source.lambda_params.is_some() && source.span.start > span.end {
            return nil(span);
        }
        let mention = Use {
            variable,
            state: if is_sure { State::Bound } else { State::Later },
            declares: false,
            is_own: false,
            is_carried: false,
            is_in_owners_loop: false,
        };
        let listed = Node::new(Op::List(vec![self.read_use(mention, span)]), span);
        if is_sure { listed } else { wrap(listed, |listed| Op::Catch(Catches::All, listed)) }
    }

    /// `value`, which is that of `expr`, reported if that is a call or an operator.
    pub(super) fn traced_expression(&mut self, expr: &Expr, value: Node) -> Node {
        use ExprKind::{Binary, Call, Pipe, Unary};
        if !self.tracer.as_ref().is_some_and(|tracer| tracer.depth == Depth::Expressions)
            || !matches!(expr.kind, Call(_) | Pipe(..) | Unary(..) | Binary { .. })
        {
            return value;
        }
        let (span, mut nodes) = (expr.span, Vec::new());
        let value = self.keep(value, Hint::default(), &mut nodes);
        let source = text(self.source.sources.slice(span), span);
        let mut args = vec![number(self.line_of(span), span), source, value.get()];
        let named = variables_named(std::slice::from_ref(expr), self.source.names).into_iter();
        let named: IndexSet<&str> = named.filter_map(|id| self.written(id)).collect();
        args.extend(named.into_iter().map(|name| text(name, span)));
        nodes.push(primitive(Primitive::TraceExpression, args, span));
        sequence(nodes, value.get())
    }

    /// A variable's name in the source. One that a translation made up has none.
    fn written(&self, id: VariableId) -> Option<&'a str> {
        let (variable, module) = (self.source.names.variable(id), self.body.module);
        let name = module.written(&variable.name);
        (!self.is_translated() || self.source.sources.slice(variable.span) == name).then_some(name)
    }

    fn is_translated(&self) -> bool {
        self.body.module.translation.is_some()
    }

    fn line_of(&self, span: Span) -> usize {
        self.source.sources.file_of(span).map_or(1, |file| file.position(file.range(span).start).0)
    }
}

/// The variables that a statement binds or updates.
fn changed(statement: &Expr) -> impl Iterator<Item = &Name> {
    let fields = match &statement.kind {
        ExprKind::Destructure { fields, .. } => &fields[..],
        _ => &[],
    };
    let roots = statement.targets().iter().map(|target| &target.root);
    roots.chain(fields).filter(|name| name.text != "_")
}

/// The variables that some code reads, calls or changes, in the order of their first mention.
fn variables_named(code: &[Expr], names: &Resolution) -> IndexSet<VariableId> {
    let mut found = IndexSet::new();
    let mut look = |expr: &Expr| {
        let name = match &expr.kind {
            ExprKind::Variable(name) => Some(name),
            _ => expr.as_call().map(|(call, _)| &call.callee),
        };
        let mentions = name.into_iter().chain(changed(expr)).filter_map(|it| names.uses.get(it));
        found.extend(mentions.map(|mention| mention.variable));
        true
    };
    code.iter().for_each(|expr| expr.walk(&mut look));
    found
}
