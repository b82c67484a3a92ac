//! Calls of tools, whether the program declares them or the host offers them.

use std::time::Duration;

use super::Lowerer;
use super::build::{primitive, text};
use crate::builtins::primitive::Primitive;
use crate::builtins::primitive::fit::Definitions;
use crate::builtins::primitive::tool::Contract;
use crate::builtins::primitive::wanted::Wanted;
use crate::diagnostic::Span;
use crate::host::tools::DataType;
use crate::ir::{Node, Op, Var};
use crate::resolve::{Function, Signature};
use crate::syntax::ast::{Expr, ItemKind};

impl Lowerer<'_, '_> {
    /// The body of a declared tool.
    pub(super) fn declared_tool(&self, tool: &Function, params: &[Var]) -> Node {
        let ItemKind::Tool { name, timeout, retry, .. } =
            &self.body.module.items[tool.place.item].kind
        else {
            return Node::default();
        };
        let contract = Contract {
            params: names(&tool.signature),
            returns: (&tool.signature.returns).into(),
            timeout: timeout
                .filter(|&seconds| seconds > 0.0)
                .map(|seconds| Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX)),
            retries: retry.map(|count| count as u32),
            definitions: self.source.declarations.definitions(),
        };
        let args = params.iter().map(|&param| Node::new(Op::Get(param), name.span));
        call(&name.text, &contract, args.collect(), name.span)
    }

    pub(super) fn offered_tool(&self, index: usize, args: Vec<Node>, span: Span) -> Node {
        let offered = &self.source.declarations.offered[index];
        let tool = &self.source.tools[offered.tool];
        let contract = Contract {
            params: names(&offered.signature),
            returns: tool.signature.as_ref().map_or(DataType::Any, |it| it.returns.clone()),
            timeout: None,
            retries: None,
            definitions: Definitions::default(),
        };
        call(&tool.name, &contract, args, span)
    }

    /// What a builtin is given in place of a literal that spells the type of its result.
    pub(super) fn spelled_type(&self, literal: &Expr) -> Node {
        let kind =
            self.source.names.spelled_types.get(literal).map_or(DataType::Any, DataType::from);
        let wanted = Wanted { kind, definitions: self.source.declarations.definitions() };
        text(&serde_json::json!(wanted).to_string(), literal.ungrouped().span)
    }
}

fn names(signature: &Signature) -> Vec<String> {
    signature.params.iter().map(|(name, _)| name.clone()).collect()
}

fn call(name: &str, contract: &Contract, args: Vec<Node>, span: Span) -> Node {
    let args = [text(name, span), text(&contract.to_text(), span)].into_iter().chain(args);
    primitive(Primitive::CallTool, args.collect(), span)
}
