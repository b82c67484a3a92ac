//! The dispatch over every kind of expression, with the literals and conditionals.

use foldhash::{HashMap, HashSet};

use super::call::Results;
use super::{Lowerer, Typed, Want, branch, constant, nil, primitive, text, typed, with_type};
use crate::builtins::primitive::Primitive;
use crate::check::declarations::TypeName;
use crate::check::types::Type;
use crate::diagnostic::{Code, Diagnostic, Severity, Span, listed};
use crate::ir::{Const, Node, Op, ShapeSpec};
use crate::runtime::stack::descend;
use crate::syntax::ast::{Block, Expr, ExprKind, IfStyle, Name, Piece};
use crate::value::ShapeKind;

impl<'a> Lowerer<'a> {
    pub(super) fn value(&mut self, expr: &'a Expr) -> Typed {
        self.lower(expr, Want::Value)
    }

    pub(super) fn lower(&mut self, expr: &'a Expr, want: Want) -> Typed {
        descend(|| {
            let span = expr.span;
            // These forms pass `want` on to their parts, or have no value of their own to check.
            match &expr.kind {
                ExprKind::Group(inner) => self.lower(inner, want),
                ExprKind::If { condition, then, otherwise, style } => {
                    self.conditional(condition, then, otherwise.as_ref(), *style, span, want)
                }
                ExprKind::Match { subject, arms } => {
                    self.match_(subject.as_deref(), arms, span, want)
                }
                ExprKind::Each { .. } | ExprKind::Range { .. } | ExprKind::While { .. } => {
                    self.loop_(expr, want)
                }
                ExprKind::Guard { condition, value } => self.guard(condition, value, span),
                ExprKind::Return(value) => {
                    with_type(self.return_value(value.as_deref(), span), Type::Any)
                }
                ExprKind::Break(_) | ExprKind::Continue => self.jump(expr),
                _ => {
                    let earlier = self.diagnostics.len();
                    let value = self.simple(expr);
                    let has_failed =
                        self.diagnostics[earlier..].last().is_some_and(Diagnostic::is_error);
                    match want {
                        Want::Result(_) if has_failed && value.kind == Type::Nil => {}
                        Want::Result(severity) => self.check_result(&value, expr, severity),
                        Want::Nothing if !has_failed => self.warn_of_unused(expr),
                        Want::Nothing | Want::Value => {}
                    }
                    value
                }
            }
        })
    }

    fn simple(&mut self, expr: &'a Expr) -> Typed {
        let span = expr.span;
        let literal = |value, kind| typed(Op::Const(value), span, kind);
        match &expr.kind {
            ExprKind::Bool(truth) => literal(Const::Bool(*truth), Type::Bool),
            ExprKind::Number(number) => literal(Const::Number(*number), Type::Number),
            ExprKind::Text(text) => {
                self.warn_of_idle_slot(text, span);
                literal(Const::Text(text.clone()), Type::Text)
            }
            ExprKind::Template(pieces) => self.template(pieces, span),
            ExprKind::Variable(name) => self.read(name),
            ExprKind::Reference(name) => self.reference(name),
            ExprKind::List(items) => self.list(items, span),
            ExprKind::Map(entries) => self.map(entries, span),
            ExprKind::Record { name: Some(name), fields } => self.record(name, fields, span),
            ExprKind::Record { name: None, fields } => self.anonymous_record(fields, span),
            ExprKind::Lambda(lambda) => self.closure(lambda, span, None),
            ExprKind::Call(call) => self.call(call, None, span, Results::Usual),
            ExprKind::Pipe(value, call) => self.call(call, Some(value), span, Results::Usual),
            ExprKind::Unary(op, operand) => self.unary(*op, operand, span),
            ExprKind::Binary { op, left, right, .. } => self.binary(*op, left, right, span),
            ExprKind::Access { base, step, tolerant } => self.access(base, step, *tolerant, span),
            ExprKind::Slice { base, from, to } => {
                self.slice(base, from.as_deref(), to.as_deref(), span)
            }
            ExprKind::Unwrap(value, mark) => {
                let value = self.value(value);
                self.unwrap(value, *mark, None, span)
            }
            ExprKind::With(base, fields) => self.with(base, fields, span),
            ExprKind::Bind { targets, values } => {
                with_type(self.bind(targets, values, span), Type::Nil)
            }
            ExprKind::Update { target, op, value } => {
                with_type(self.update(target, *op, value, span), Type::Nil)
            }
            ExprKind::Destructure { fields, value } => {
                with_type(self.destructure(fields, value, span), Type::Nil)
            }
            _ => literal(Const::Nil, Type::Nil),
        }
    }

    fn template(&mut self, pieces: &'a [Piece], span: Span) -> Typed {
        let mut parts = Vec::new();
        for piece in pieces {
            self.warn_of_piece(piece, span);
            parts.push(match piece {
                Piece::Text(plain) => text(plain, span),
                Piece::Slot { value, spec, .. } if spec.text.is_empty() => self.value(value).node,
                Piece::Slot { value, spec, width, precision } => {
                    let args = vec![
                        self.value(value).node,
                        text(&spec.text, span),
                        self.or_unset(width.as_deref(), span),
                        self.or_unset(precision.as_deref(), span),
                    ];
                    primitive(Primitive::Formatted, args, value.span)
                }
            });
        }
        with_type(primitive(Primitive::Joined, parts, span), Type::Text)
    }

    /// An argument of a primitive that may be left out.
    pub(super) fn or_unset(&mut self, expr: Option<&'a Expr>, span: Span) -> Node {
        expr.map_or(constant(Const::Unset, span), |expr| self.value(expr).node)
    }

    fn list(&mut self, items: &'a [Expr], span: Span) -> Typed {
        let (mut nodes, mut item_type) = (Vec::with_capacity(items.len()), None::<Type>);
        for item in items {
            self.refuse_bare_variant(item, items.len(), span);
            let Typed { node, kind } = self.value(item);
            item_type = Some(match item_type {
                Some(so_far) if so_far == kind => so_far,
                Some(so_far) if so_far != Type::Nil && kind != Type::Nil => so_far.join(&kind),
                Some(_) => Type::Any,
                None => kind.bounded(),
            });
            nodes.push(node);
        }
        typed(
            Op::List(nodes),
            span,
            Type::list(item_type.filter(|kind| *kind != Type::Nil).unwrap_or_default()),
        )
    }

    fn map(&mut self, entries: &'a [(Expr, Expr)], span: Span) -> Typed {
        let mut args = vec![constant(Const::Bool(self.in_script()), span)];
        for (key, value) in entries {
            args.extend([self.value(key).node, self.value(value).node]);
        }
        with_type(primitive(Primitive::MapLiteral, args, span), Type::map(Type::Any, Type::Any))
    }

    fn record(&mut self, name: &Name, fields: &'a [(Name, Expr)], span: Span) -> Typed {
        let Some(TypeName::Record(declared)) = self.namespace().types.get(name.text.as_str())
        else {
            return self.failed(Diagnostic::error(
                Code::T003,
                name.span,
                format!("`{}` is not a record type", name.text),
            ));
        };
        let record = &self.declarations.records[declared.index];
        let (mut given, mut values, mut has_unknown) = (HashSet::default(), Vec::new(), false);
        for (field, value) in fields {
            let value = self.value(value);
            let Some(&slot) = record.slots.get(&field.text) else {
                has_unknown = true;
                let error = self.no_such_field(Code::T016, &Type::Record(declared.clone()), field);
                self.report(error);
                continue;
            };
            self.expect_type(&value, &record.fields[slot].1, Code::T017, || {
                format!("the field `{}` is", field.text)
            });
            given.insert(slot);
            values.push((slot, value.node));
        }
        let missing = record.fields.iter().enumerate().filter(|(slot, _)| !given.contains(slot));
        // A misspelt field is one mistake, not also a missing one.
        if given.len() < record.fields.len() && !has_unknown {
            let missing = listed(missing.map(|(_, (name, kind))| format!("`{name}:{kind}`")), ", ");
            let message = format!("this `{}` lacks {missing}", name.text);
            self.report(
                Diagnostic::error(Code::T015, span, message).suggest("give every field a value"),
            );
        }
        typed(Op::Record(declared.index, values), span, Type::Record(declared.clone()))
    }

    fn anonymous_record(&mut self, fields: &'a [(Name, Expr)], span: Span) -> Typed {
        let (mut slots, mut types, mut values) = (HashMap::default(), Vec::new(), Vec::new());
        for (name, value) in fields {
            let Typed { node, kind } = self.value(value);
            let slot = *slots.entry(&name.text).or_insert(types.len());
            if slot < types.len() {
                self.report(Diagnostic::error(
                    Code::T016,
                    name.span,
                    format!("the field `{}` is given twice", name.text),
                ));
                continue;
            }
            types.push((name.text.clone(), self.remembered(&kind, false)));
            values.push((slot, node));
        }
        self.program.shapes.push(ShapeSpec {
            kind: ShapeKind::Anonymous,
            names: types.iter().map(|(name, _)| name.clone()).collect(),
        });
        let kind = if self.in_script() {
            Type::map(Type::Any, Type::Any)
        } else {
            Type::Anonymous(types.into())
        };
        typed(Op::Record(self.program.shapes.len() - 1, values), span, kind)
    }

    fn conditional(
        &mut self,
        condition: &'a Expr,
        then: &'a Block,
        otherwise: Option<&'a Block>,
        style: IfStyle,
        span: Span,
        want: Want,
    ) -> Typed {
        let test = self.value(condition);
        self.warn_of_fixed_condition(condition);
        if style == IfStyle::Keyword && matches!(condition.kind, ExprKind::Variable(_)) {
            let warning =
                Diagnostic::error(Code::W003, span, "`?h` is not needed before a variable")
                    .suggest("write `?c a b`");
            self.report(warning.with_severity(Severity::Lint));
        }
        let compares_branches =
            matches!(style, IfStyle::Operands | IfStyle::Keyword) && !self.in_script();
        let first = self.inner_block(then, span, want);
        let second = match otherwise {
            Some(block) => self.inner_block(
                block,
                span,
                if compares_branches && want != Want::Nothing {
                    Want::Value
                } else {
                    want.lenient()
                },
            ),
            None => typed(Op::default(), span, Type::Any),
        };
        let (a, b) = (&first.kind, &second.kind);
        if compares_branches && !(a.fits(b) || b.fits(a) || *a == Type::Nil || *b == Type::Nil) {
            let error = Diagnostic::error(
                Code::T003,
                second.node.span,
                format!("this is `{b}`, but the other value of the ternary is `{a}`"),
            );
            self.report(error.maybe_suggest(b.conversion_to(a)));
        }
        let kind = a.join(b);
        with_type(branch(test.node, first.node, second.node), kind)
    }

    fn guard(&mut self, condition: &'a Expr, value: &'a Expr, span: Span) -> Typed {
        let test = self.value(condition).node;
        if let ExprKind::Reference(name) = &value.kind
            && !Type::Function(None).fits(&self.frame().returns)
        {
            let error = Diagnostic::error(
                Code::T027,
                name.span,
                format!("this guard returns the function `{}` without calling it", name.text),
            );
            return self.failed(error.suggest(format!("give `{}` its arguments", name.text)));
        }
        let exit = self.scoped(|lowerer| lowerer.return_value(Some(value), span));
        with_type(branch(test, exit, nil(span)), Type::Any)
    }
}

impl Want {
    /// The same, for a branch after the first.
    pub(super) fn lenient(self) -> Want {
        match self {
            Want::Result(_) => Want::Result(Severity::Lint),
            other => other,
        }
    }
}
