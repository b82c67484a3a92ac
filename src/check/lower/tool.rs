//! Calls of tools, whether the program declares them or the host offers them.

use std::time::Duration;

use super::call::Argument;
use super::{Lowerer, nil, text, with_type};
use crate::builtins::primitive::fit::Definitions;
use crate::builtins::primitive::tool::{self, Contract};
use crate::check::core::{Callable, Node, Op};
use crate::check::declarations::{Function, Signature, ValueName};
use crate::check::types::Type;
use crate::diagnostic::Span;
use crate::syntax::ast::ItemKind;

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
    let callable = Callable { name: tool::NAME, run: tool::call, intrinsic: None };
    Node::new(Op::Native(callable, args.collect()), span)
}
