//! Lambdas, as closures or lowered in place, and functions passed by name.

use std::sync::Arc;

use super::build::{nil, sequence, start};
use super::call::{Argument, Results};
use super::{Lowerer, Want};
use crate::diagnostic::Span;
use crate::ir::{Arity, Function, FunctionId, Node, Op, Var};
use crate::resolve::{Named, Overloads, ValueName};
use crate::syntax::ast::{Lambda, LambdaParams, Name};

impl<'a> Lowerer<'a, '_> {
    /// Declares the parameters and lowers the body, in a frame that the caller has opened.
    fn lambda_body(&mut self, lambda: &'a Lambda, span: Span) -> (Vec<Var>, Node) {
        let frame = self.source.names.lambdas.get(lambda).expect("every lambda is resolved");
        let (params, declarations) = self.declare_frame(frame);
        (params, sequence(declarations, self.inner_block(&lambda.body, span, Want::Result)))
    }

    /// A lambda as a value. `reserved` is the place of a named one, which is known before it is lowered.
    pub(super) fn closure(
        &mut self,
        lambda: &'a Lambda,
        span: Span,
        reserved: Option<FunctionId>,
    ) -> Node {
        self.open_frame(None);
        let (params, body) = self.in_traced_closure(lambda, |it| it.lambda_body(lambda, span));
        let arity = match lambda.params {
            LambdaParams::Named(_) => Arity::Unpacks,
            LambdaParams::Implicit if !params.is_empty() => Arity::Optional,
            LambdaParams::Implicit | LambdaParams::Typed(_) => Arity::Exact,
        };
        let function = Function { params, arity, body, ..self.close_frame() };
        let id = reserved.unwrap_or_else(|| self.add_function(Function::default()));
        self.program.functions[id.0 as usize] = function;
        Node::new(Op::Closure(id), span)
    }

    /// A call of the lambda, lowered in place.
    pub(super) fn inline(&mut self, lambda: &'a Lambda, mut args: Vec<Node>, span: Span) -> Node {
        let mut statements = Vec::new();
        if let LambdaParams::Named(names) = &lambda.params
            && args.len() == 1
            && names.len() > 1
        {
            args = self.unpack(args.remove(0), names.iter(), &mut statements);
        }
        let done = self.new_label();
        self.open_frame(Some(done));
        let (params, body) = self.lambda_body(lambda, span);
        self.close_frame();
        statements
            .extend(params.into_iter().zip(args).flat_map(|(param, arg)| start(param, arg, span)));
        let mut result = sequence(statements, self.labelled(done, body));
        result.span = span;
        result
    }

    pub(super) fn named(&self, name: &Name) -> Named {
        self.body
            .lookup(self.source.declarations, &name.text)
            .expect("a reference is to a known name")
    }

    /// A function, variant or builtin as a value. As one, a tool takes only what it requires.
    pub(super) fn reference(&mut self, name: &Name) -> Node {
        let (declarations, named, span) = (self.source.declarations, self.named(name), name.span);
        let (counts, params, shown): (Vec<usize>, _, _) = match named {
            Named::Declared(ValueName::Function(index))
                if !declarations.functions[index].is_tool =>
            {
                return Node::new(Op::Closure(FunctionId(index as u32)), span);
            }
            Named::Declared(value) => {
                let params = declarations.signature_of(value).params.len();
                (vec![declarations.required_by_tool(value).unwrap_or(params)], params, &*name.text)
            }
            Named::Builtin(rows) => (
                Overloads::counts(rows).collect(),
                0,
                rows.rows(true).next().map_or("", |row| row.name),
            ),
        };
        // One function for each number of arguments, each leading to the next.
        let (shown, mut next) = (Arc::new(shown.to_owned()), None);
        for count in counts.into_iter().rev() {
            self.open_frame(None);
            let given: Vec<Var> = (0..count).map(|_| self.temporary()).collect();
            let args = given.iter().map(|&param| Node::new(Op::Get(param), span));
            let args = args.chain((count..params).map(|_| nil(span))).map(Argument::from);
            let body = self.call_named(named, name, args.collect(), span, Results::Usual);
            let (name, arity) = (Some(shown.clone()), next.map_or(Arity::Exact, Arity::Or));
            let function = Function { name, params: given, arity, body, ..self.close_frame() };
            next = Some(self.add_function(function));
        }
        next.map_or(nil(span), |first| Node::new(Op::Closure(first), span))
    }
}
