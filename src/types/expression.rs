//! The dispatch over every kind of expression, with the literals.

use foldhash::HashSet;

use super::flow::Runs;
use super::{Inference, Typed, Want};
use crate::diagnostic::{Code, Diagnostic, Severity, Span, listed};
use crate::resolve::{Named, Type};
use crate::runtime::stack::descend;
use crate::syntax::ast::{Expr, ExprKind, Name};

/// The most items that a list may have for each to keep a likely type of its own.
const POSITIONS: usize = 8;

impl<'a> Inference<'a, '_> {
    pub(super) fn value(&mut self, expr: &'a Expr) -> Typed<'a> {
        self.typed(expr, Want::Value)
    }

    pub(super) fn typed(&mut self, expr: &'a Expr, want: Want) -> Typed<'a> {
        Typed { kind: self.infer(expr, want), span: expr.ungrouped().span, expr: Some(expr) }
    }

    pub(super) fn infer(&mut self, expr: &'a Expr, want: Want) -> Type {
        // These forms pass `want` on to their parts, or have no value of their own to check.
        let kind = descend(|| match &expr.kind {
            ExprKind::Group(inner) => self.infer(inner, want),
            ExprKind::If { .. } => self.conditional(expr, want),
            ExprKind::Match { subject: Some(subject), arms } => {
                let subject = self.subject(subject, arms);
                self.arms(&subject, arms, expr.span, want)
            }
            ExprKind::Match { subject: None, .. } => Type::Any,
            ExprKind::Each { .. } | ExprKind::Range { .. } | ExprKind::While { .. } => {
                self.loop_(expr, want)
            }
            ExprKind::Guard { condition, value } => self.guard(condition, value),
            ExprKind::Return(value) => self.leave(value.as_deref()),
            ExprKind::Break(_) | ExprKind::Continue => {
                expr.kind.for_each_child(&mut |value| drop(self.value(value)));
                self.jumped()
            }
            _ => self.checked(expr, want),
        });
        self.record(expr, kind)
    }

    /// A named lambda's body may be walked several times, and then its types hold for all of them.
    pub(super) fn record(&mut self, expr: &Expr, kind: Type) -> Type {
        let table = &mut self.types.of_expressions;
        if let Some(flow) = &mut self.flow {
            flow.fuel = flow.fuel.saturating_sub(usize::from(!flow.active.is_empty()));
            table.insert(expr, table.get(expr).map_or(kind.clone(), |it| it.join(&kind).bounded()));
        } else if kind != Type::Any {
            table.insert(expr, kind.clone());
        }
        kind
    }

    fn checked(&mut self, expr: &'a Expr, want: Want) -> Type {
        let earlier = self.reporter.count();
        let kind = self.simple(expr);
        let has_failed = || {
            self.reporter.has_failed_since(earlier)
                || self.program.names.has_error_within(expr.span)
        };
        match want {
            Want::Result(_) if kind == Type::Nil && has_failed() => {}
            Want::Result(severity) => self.check_result(&kind, expr, severity),
            Want::Nothing if !has_failed() => self.types.discarded.insert(expr, ()),
            Want::Nothing | Want::Value | Want::Inspected => {}
        }
        self.note_escape(&kind, want);
        kind
    }

    fn note_escape(&mut self, kind: &Type, want: Want) {
        let is_in_sight = match want {
            Want::Nothing | Want::Inspected => true,
            // A script unwraps what its lambdas give.
            Want::Result(_) => self.in_script() || matches!(self.returns(), Type::Result(_)),
            Want::Value => false,
        };
        self.types.results_escape |= match kind {
            Type::Result(sides) if is_in_sight => sides.0.holds_result() || sides.1.holds_result(),
            _ => kind.holds_result(),
        };
    }

    /// Checks a value that is, or may become, the function's result.
    fn check_result(&mut self, kind: &Type, expr: &Expr, severity: Severity) {
        let may_be_cut_short =
            self.body.function.is_some() && self.body.function == self.program.names.idle_main;
        if kind.fits(self.returns()) || may_be_cut_short {
            return;
        }
        let value = Typed::supplied(kind.clone(), expr.span);
        let error = self.mismatch(Code::T008, &value, self.returns(), "the return type is");
        let advice = match &expr.kind {
            ExprKind::Bind { targets, .. } => {
                Some(format!("a binding gives nil; end with its name: `;{}`", targets[0].root.text))
            }
            _ => None,
        };
        self.refuse(error.with_severity(severity).maybe_suggest(advice));
    }

    fn simple(&mut self, expr: &'a Expr) -> Type {
        let span = expr.span;
        match &expr.kind {
            ExprKind::Bool(_) => Type::Bool,
            ExprKind::Number(_) | ExprKind::Whole(_) => Type::Number,
            ExprKind::Text(text) => self.text(text),
            ExprKind::Template(_) => {
                expr.kind.for_each_child(&mut |slot| drop(self.value(slot)));
                Type::Text
            }
            ExprKind::Variable(name) => self.variable(name),
            ExprKind::Reference(name) => self.reference(name),
            ExprKind::List(items) => self.list(items),
            ExprKind::Interval { start, end, .. } => {
                self.bounds([start, end]);
                Type::list(Type::Number)
            }
            ExprKind::Map(entries) => self.map(entries),
            ExprKind::Record { name: Some(name), fields } => {
                self.declared_record(name, fields, span)
            }
            ExprKind::Record { name: None, fields } => self.anonymous_record(fields),
            ExprKind::Lambda(lambda) => {
                self.types.functions_escape = true;
                self.closure(lambda)
            }
            ExprKind::Call(call) => self.call(call, None, span, false),
            ExprKind::Pipe(value, call) => self.call(call, Some(value), span, false),
            ExprKind::Unary(op, operand) => self.unary(*op, operand, span),
            ExprKind::Binary { op, left, right, .. } => self.binary(*op, left, right, span),
            ExprKind::Access { base, step, tolerant } => self.access(base, step, *tolerant, span),
            ExprKind::Slice { base, from, to, step } => self.slice(base, [from, to, step], span),
            ExprKind::Unwrap(value, mark) => {
                let kind = self.infer(value, Want::Inspected);
                self.unwrap(kind, *mark, None, span)
            }
            ExprKind::With(base, fields) => self.with(base, fields),
            ExprKind::Bind { targets, values } => self.bind(targets, values, span),
            ExprKind::Update { target, op, value } => {
                self.update(target, Some(*op), |inference| inference.value(value).kind, span)
            }
            ExprKind::Destructure { fields, value } => self.destructure(fields, value),
            ExprKind::Defer { action, .. } => self.deferred(action),
            _ => Type::Nil,
        }
    }

    /// Text that names a declared function can be called.
    fn text(&mut self, text: &str) -> Type {
        if let Some(Named::Declared(value)) = self.body.lookup(self.program.declarations, text) {
            self.types.results_escape |=
                self.program.declarations.signature_of(value).returns.holds_result();
        }
        Type::Text
    }

    fn list(&mut self, items: &'a [Expr]) -> Type {
        let kinds: Vec<Type> = items.iter().map(|item| self.value(item).kind.bounded()).collect();
        if self.is_likely() {
            let all = kinds.iter().fold(Type::Never, |all, kind| all.join(kind).bounded());
            let keeps_places = kinds.len() <= POSITIONS && kinds.iter().any(|kind| *kind != all);
            return Type::list(if keeps_places { Type::Positions(kinds.into()) } else { all });
        }
        let item = kinds.into_iter().reduce(|all, kind| match () {
            _ if all == kind => all,
            _ if all == Type::Nil || kind == Type::Nil => Type::Any,
            _ => all.join(&kind),
        });
        Type::list(item.filter(|kind| *kind != Type::Nil).unwrap_or_default())
    }

    fn map(&mut self, entries: &'a [(Expr, Expr)]) -> Type {
        let mut values = Type::Never;
        for (key, value) in entries {
            self.value(key);
            values = values.join(&self.value(value).kind).bounded();
        }
        Type::map(Type::Any, if self.is_likely() { values } else { Type::Any })
    }

    fn declared_record(&mut self, name: &Name, fields: &'a [(Name, Expr)], span: Span) -> Type {
        let declarations = self.program.declarations;
        let Some(declared) = declarations.record(self.body.unit, &name.text) else {
            return Type::Any;
        };
        let (record, kind) =
            (&declarations.records[declared.index], Type::Record(declared.clone()));
        let (mut given, mut has_unknown) = (HashSet::default(), false);
        for (field, value) in fields {
            let value = self.value(value);
            let Some(&slot) = record.slots.get(&field.text) else {
                has_unknown = true;
                self.no_such_field(Code::T016, &kind, field);
                continue;
            };
            self.expect(&value, &record.fields[slot].1, Code::T017, |it| {
                format!("the field `{}` is", it.name(&field.text))
            });
            given.insert(slot);
        }
        // A misspelt field is one mistake, not also a missing one.
        if given.len() < record.fields.len() && !has_unknown {
            let missing =
                record.fields.iter().enumerate().filter(|(slot, _)| !given.contains(slot));
            let reporter = &mut self.reporter;
            let missing = missing.map(|(_, (name, kind))| {
                format!("`{}:{}`", reporter.name(name), reporter.kind(kind))
            });
            let message =
                format!("this `{}` lacks {}", reporter.name(&name.text), listed(missing, ", "));
            let advice = "give every field a value".to_owned();
            reporter.advise(Diagnostic::error(Code::T015, span, message), Some(advice));
        }
        kind
    }

    fn anonymous_record(&mut self, fields: &'a [(Name, Expr)]) -> Type {
        let (mut names, mut kinds) = (HashSet::default(), Vec::new());
        for (name, value) in fields {
            let kind = self.value(value).kind;
            if names.insert(&name.text) {
                kinds.push((name.text.clone(), self.remembered(&kind, false)));
            } else {
                let message =
                    format!("the field `{}` is given twice", self.reporter.name(&name.text));
                self.refuse(Diagnostic::error(Code::T016, name.span, message));
            }
        }
        match () {
            _ if self.is_likely() => Type::shaped(kinds, true).bounded(),
            _ if self.in_script() => Type::map(Type::Any, Type::Any),
            _ => Type::Anonymous(kinds.into()),
        }
    }

    /// Walks a part that may not run, or may run again.
    pub(super) fn region<T>(&mut self, runs: Runs, infer: impl FnOnce(&mut Self) -> T) -> T {
        self.flow.iter_mut().for_each(|flow| flow.open(runs));
        let inferred = infer(self);
        self.flow.iter_mut().for_each(|flow| flow.close());
        inferred
    }
}
