//! What the lints about tools share: which tool a name means, and what a call gives it.

use super::Context;
use crate::builtins::Effect;
use crate::builtins::primitive::tool;
use crate::host::tools::{Param, Tool};
use crate::resolve::{Callee, Named, ValueName};
use crate::syntax::ast::{Call, Expr, ExprKind};

impl<'a> Context<'a, '_> {
    /// What a call calls, or a reference passes, if the program or the host declares it.
    pub(super) fn declared(&self, expr: &Expr) -> Option<ValueName> {
        let named = match (&expr.kind, expr.as_call()) {
            (ExprKind::Reference(name), _) => {
                self.body.lookup(self.program.declarations, &name.text)
            }
            (_, Some((call, _)))
                if let Callee::Named(named) = self.program.names.callee(call)? =>
            {
                Some(named)
            }
            _ => None,
        };
        if let Named::Declared(value) = named? { Some(value) } else { None }
    }

    pub(super) fn offered(&self, expr: &Expr) -> Option<&'a Tool> {
        let ValueName::Offered(index) = self.declared(expr)? else { return None };
        Some(&self.program.tools[self.program.declarations.offered[index].tool])
    }

    /// Each argument of a call of a tool, with its parameter.
    pub(super) fn tool_arguments(
        &self,
        expr: &'a Expr,
    ) -> Option<(&'a Tool, Vec<(&'a Param, &'a Expr)>)> {
        let (tool, (call, piped)) = (self.offered(expr)?, expr.as_call()?);
        let given = self.program.names.arguments(call, piped);
        let pairs =
            tool.params().iter().zip(&given).filter_map(|(param, arg)| Some((param, (*arg)?)));
        (given.len() == tool.params().len()).then(|| (tool, pairs.collect()))
    }

    /// The tool that a `tool-call` names in a literal, and its record of arguments.
    pub(super) fn whole_call(&self, expr: &'a Expr) -> Option<(&'a Tool, &'a Expr)> {
        let is_whole = |call: &Call| self.has_trait(call, |it| it.effect() == Some(Effect::Tools));
        expr.as_call().filter(|(call, _)| is_whole(call))?;
        let [name, arguments] = self.builtin_call(expr)?.1[..] else { return None };
        Some((tool::find(self.program.tools, name.as_text()?).ok()?, arguments))
    }
}
