//! What only a script has: `args`, named lambdas, and rules about where it may stand.

use super::body::Resolver;
use super::{Frame, Named, Reporter, Role, Script, ValueName};
use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::ast::{Expr, ExprKind, ItemKind, LambdaParams, Module, Unary};

impl<'a> Resolver<'a, '_> {
    pub fn script(&mut self, allows_idle_main: bool) {
        let statements = &self.body.statements;
        let (mut makes_results, mut uses_main) = (false, allows_idle_main);
        let mut survey = |expr: &'a Expr| {
            let is_update = matches!(expr.kind, ExprKind::Update { .. });
            let updated = expr.targets().iter().filter(|it| is_update || !it.path.is_empty());
            self.updated.extend(updated.map(|target| target.root.text.as_str()));
            uses_main |= expr.as_call().is_some_and(|(call, _)| call.callee.text == "main");
            match &expr.kind {
                ExprKind::Unary(Unary::Ok | Unary::Err, _) => makes_results = true,
                ExprKind::Reference(name) => {
                    let named = self.body.lookup(self.declarations, &name.text);
                    makes_results |= matches!(named, Some(Named::Declared(_)));
                    uses_main |= name.text == "main";
                }
                _ => {}
            }
            true
        };
        statements.iter().for_each(|statement| statement.walk(&mut survey));
        if !uses_main && self.refuse_idle_main() {
            return;
        }
        let args = self.add("args", self.body.span, Role::Parameter);
        let locals = self.declare_locals(statements.iter().copied());
        statements.iter().for_each(|statement| self.name_lambda(statement));
        self.block(statements.iter().copied());
        for local in &locals {
            let variable = &mut self.names.variables[local.0];
            variable.lambda_params.take_if(|_| variable.is_updated);
        }
        self.find_contested_updates();
        let frame = Frame { params: vec![Some(args)], locals, ..Frame::default() };
        self.names.script = Some(Script { frame, makes_results });
    }

    /// These lines were probably meant as part of a function, so their own errors would mislead.
    fn refuse_idle_main(&mut self) -> bool {
        let Some(Named::Declared(ValueName::Function(index))) =
            self.body.lookup(self.declarations, "main")
        else {
            return false;
        };
        let place = self.declarations.functions[index].place;
        let ItemKind::Function { body, .. } =
            &self.loaded.modules[place.unit].items[place.item].kind
        else {
            return false;
        };
        if place.unit != self.body.unit {
            return false;
        }
        if body.is_some() {
            let message =
                "this top-level statement makes the program a script, so `main` would never run";
            let advice = "indent it to make it part of a function, or end the script with `main()`";
            self.reporter
                .report(Diagnostic::error(Code::P102, self.body.span, message).suggest(advice));
        }
        self.names.idle_main = Some(index);
        true
    }

    /// A lambda that is a top-level variable's only value is called like a declared function.
    fn name_lambda(&mut self, statement: &'a Expr) {
        let ExprKind::Bind { targets, values } = &statement.kind else { return };
        let ([target], [value @ Expr { kind: ExprKind::Lambda(lambda), .. }]) =
            (&targets[..], &values[..])
        else {
            return;
        };
        let params = match &lambda.params {
            LambdaParams::Typed(_) => return,
            LambdaParams::Named(names) => names.len(),
            LambdaParams::Implicit => 1,
        };
        let Some(id) = self.scopes.get(&target.root.text).map(|it| it.variable) else { return };
        let variable = &mut self.names.variables[id.0];
        if target.path.is_empty() && !variable.is_rebound {
            variable.lambda_params = Some(params);
            self.interference.named.insert(id, value);
        }
    }
}

pub(super) fn refuse_in_imports<'a>(modules: &'a [Module], reporter: &mut Reporter<'a>) {
    for module in modules.iter().rev().skip(1) {
        let Some(statement) = module.statements().next() else { continue };
        let error = Diagnostic::error(
            Code::P001,
            statement.span,
            "an imported file may hold only declarations",
        );
        reporter.enter(module, None);
        reporter
            .report(error.suggest("move this statement into a function, or into the main file"));
    }
}
