//! Calls of tools, whether the program declares them or the host offers them.

use std::time::Duration;

use super::builtin::Candidate;
use super::call::{Argument, nodes};
use super::{Lowerer, Typed, nil, text, typed, with_type};
use crate::builtins::primitive::Primitive;
use crate::builtins::primitive::fit::Definitions;
use crate::builtins::primitive::tool::Contract;
use crate::builtins::primitive::wanted::Wanted;
use crate::check::declarations::{Function, Signature, TypeScope, ValueName};
use crate::check::types::Type;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::ir::{Callable, Const, Node, Op};
use crate::syntax::ast::ItemKind;
use crate::syntax::parse_signature;

impl<'a> Lowerer<'a> {
    /// The body of a declared tool.
    pub(super) fn declared_tool(&self, function: &Function, args: Vec<Node>) -> Node {
        let (timeout, retry) = match function.item.kind {
            ItemKind::Tool { timeout, retry, .. } => (timeout, retry),
            _ => (None, None),
        };
        let contract = Contract {
            params: names(&function.signature),
            returns: (&function.signature.returns).into(),
            timeout: timeout
                .filter(|&seconds| seconds > 0.0)
                .map(|seconds| Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX)),
            retries: retry.map(|count| count as u32),
            definitions: self.declarations.definitions(),
        };
        call(&function.name.text, &contract, args, function.name.span)
    }

    pub(super) fn offered_tool(&self, index: usize, args: Vec<Node>, span: Span) -> Node {
        let tool = &self.declarations.offered[index];
        let contract = Contract {
            params: names(&tool.signature),
            returns: tool.source.returns.clone(),
            timeout: None,
            retries: None,
            definitions: Definitions::default(),
        };
        call(tool.name, &contract, args, span)
    }

    /// A call of a builtin whose last argument spells the type of its result.
    pub(super) fn typed_call(
        &mut self,
        form: &Candidate,
        callable: Callable,
        args: Vec<Typed>,
        span: Span,
    ) -> Typed {
        let mut args = nodes(args);
        let written = args.pop().unwrap_or_default();
        let signature = match &written.op {
            Op::Const(Const::Text(kind)) if !kind.contains(['\n', ';']) => {
                parse_signature(&format!(">{kind}"))
            }
            _ => None,
        };
        let Some(signature) = signature else {
            let message = format!("`{}` needs a type, written as a text literal", form.row.name);
            let error = Diagnostic::error(Code::T013, written.span, message);
            return self.failed(error.suggest(r#"write it like "n", "L t" or "person""#));
        };
        let (unit, is_incomplete, mut errors) = (self.unit, self.is_incomplete, Vec::new());
        let scope = TypeScope { unit, generics: &[], in_union: false, is_incomplete };
        let kind = self.declarations.signature(&signature, scope, &mut errors).returns;
        // Their places are in the text, not in the file.
        for error in errors {
            let placed = Diagnostic::error(error.code, written.span, error.message);
            self.report(placed.maybe_suggest(error.suggestion));
        }
        let wanted = Wanted { kind: (&kind).into(), definitions: self.declarations.definitions() };
        args.push(text(&serde_json::json!(wanted).to_string(), written.span));
        typed(
            Op::Native(callable, args),
            span,
            form.signature.returns.substitute(&|_| kind.clone()),
        )
    }

    /// How many arguments a call must have, if the name is a tool's. A declared one can do without
    /// the optionals at its end.
    pub(super) fn required_by_tool(&self, name: &str) -> Option<usize> {
        match *self.namespace().values.get(name)? {
            ValueName::Offered(index) => {
                let params = &self.declarations.offered[index].source.params;
                Some(params.iter().filter(|param| param.is_required).count())
            }
            ValueName::Function(id) => {
                let Function { item, signature, .. } = &self.declarations.functions[id.0 as usize];
                let last = signature
                    .params
                    .iter()
                    .rposition(|(_, kind)| !matches!(kind, Type::Optional(_)));
                matches!(item.kind, ItemKind::Tool { .. }).then(|| last.map_or(0, |last| last + 1))
            }
            ValueName::Variant(_) => None,
        }
    }
}

/// What stands for an optional argument that is not given.
pub(super) fn left_out<'a>(span: Span) -> Argument<'a> {
    Argument::Lowered(with_type(nil(span), Type::Nil))
}

fn names(signature: &Signature) -> Vec<String> {
    signature.params.iter().map(|(name, _)| name.clone()).collect()
}

fn call(name: &str, contract: &Contract, args: Vec<Node>, span: Span) -> Node {
    let args = [text(name, span), text(&contract.to_text(), span)].into_iter().chain(args);
    let callable = Callable::Primitive(Primitive::CallTool);
    Node::new(Op::Native(callable, args.collect()), span)
}
