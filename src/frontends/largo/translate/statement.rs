//! Statements, and declarations of types.

use super::Translator;
use super::names::FieldDefault;
use crate::builtins::objects::{Action, Mode};
use crate::frontends::largo::ast::{Expr, Field, Form, Statement, TypeDeclaration};
use crate::ir::Node;
use crate::runtime::stack::descend;

impl Translator {
    /// A block. It may not run, so what it assigns is not sure to have a value after it.
    pub(super) fn statements(&mut self, statements: &[Statement]) -> Node {
        let assigned = self.scope().assigned.len();
        let nodes: Vec<_> = descend(|| statements.iter().map(|it| self.statement(it)).collect());
        self.scope().assigned.truncate(assigned);
        self.block(nodes)
    }

    fn statement(&mut self, statement: &Statement) -> Node {
        match statement {
            Statement::Expr(expr) => {
                let node = self.expression(expr);
                self.note_assigned(expr);
                node
            }
            Statement::Return(value) => {
                let value = self.expression(value);
                self.returning(value)
            }
            Statement::If(arms, otherwise) => {
                let arms: Vec<_> = arms
                    .iter()
                    .map(|(test, body)| (self.condition(test), self.statements(body)))
                    .collect();
                let otherwise =
                    if otherwise.is_empty() { self.nil() } else { self.statements(otherwise) };
                arms.into_iter()
                    .rfold(otherwise, |rest, (test, body)| self.choice(test, body, rest))
            }
            Statement::Loop(it) => self.repetition(it),
            Statement::Break(target) | Statement::Continue(target) => {
                let exits = self.scope().loops[*target];
                self.exit(if matches!(statement, Statement::Break(_)) {
                    exits.past
                } else {
                    exits.turn
                })
            }
            Statement::Type(declaration) => {
                self.at(declaration.span, |it| it.type_declaration(declaration))
            }
        }
    }

    fn note_assigned(&mut self, mut expr: &Expr) {
        while let Form::Assign(target, value) = &expr.form {
            if let Form::Name(name) = &target.form {
                self.scope().assigned.insert(name.clone());
            }
            expr = value;
        }
    }

    fn type_declaration(&mut self, declaration: &TypeDeclaration) -> Node {
        let TypeDeclaration { name, doc, supertypes, fields, .. } = declaration;
        let mut args = vec![self.read_own(name), self.text(name)];
        args.extend([&doc.summary, &doc.details].map(|text| self.optional_text(text.as_deref())));
        args.extend(self.expressions(supertypes));
        let (of, declared) =
            (self.variable(name), self.write(name, self.act(Action::DeclareType, args)));
        self.scope().assigned.insert(name.clone());
        let mut steps = vec![self.set(of, declared)];
        let mut later_fields = fields.iter().map(|field| field.name.clone()).collect();
        for Field { mode, name, default } in fields {
            let value = match &default.form {
                Form::Lambda(code) if *mode == Mode::Dyn && code.params.is_empty() => {
                    self.function(code, true).1
                }
                _ => {
                    let label = self.label();
                    self.scope().default = Some(FieldDefault { of, label, later_fields });
                    let value = self.expression(default);
                    later_fields =
                        self.scope().default.take().map(|it| it.later_fields).unwrap_or_default();
                    self.labelled(label, value)
                }
            };
            later_fields.remove(name);
            steps.push(self.act(
                Action::DeclareField,
                [self.get(of), self.text(mode.name()), self.text(name), value],
            ));
        }
        self.block(steps)
    }
}
