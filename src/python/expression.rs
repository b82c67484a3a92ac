//! The operations that are expressions in Python. One may write lines that must run before it.

use super::body::Body;
use super::control::Sink;
use super::names::{literal, number, truth};
use super::{Emitted, refusal, runtime};
use crate::builtins::primitive::access::Missing;
use crate::builtins::primitive::control::Test;
use crate::builtins::primitive::update::Fields;
use crate::builtins::primitive::{Operation, Operator};
use crate::ir::{Arity, Const, FunctionId, Node, Op, Var};
use crate::runtime::stack::descend;
use crate::value::{Equality, ShapeKind};

/// Python's parser allows 200 brackets inside one another, and an operation takes up to three.
const DEEPEST_CALL: usize = 30;

impl Body<'_> {
    pub fn expression(&mut self, node: &Node) -> Emitted {
        if self.nesting == DEEPEST_CALL {
            return self.through_temporary(node);
        }
        self.nesting += 1;
        let code = descend(|| self.operation(node))?;
        self.nesting -= 1;
        Ok(code)
    }

    fn through_temporary(&mut self, node: &Node) -> Emitted {
        let name = self.temporary();
        self.put(node, &Sink::Assign(name.clone()))?;
        Ok(name)
    }

    fn operation(&mut self, node: &Node) -> Emitted {
        Ok(match &node.op {
            Op::Const(Const::Nil) => "None".to_owned(),
            Op::Const(Const::Unset) => "_UNSET".to_owned(),
            Op::Const(Const::Bool(value)) => truth(*value).to_owned(),
            Op::Const(Const::Number(value)) => number(*value),
            Op::Const(Const::Whole(_)) => {
                return Err(refusal("a whole number past 2^53", node.span));
            }
            Op::Const(Const::Text(text)) => literal(text),
            Op::Get(var) => self.place(*var),
            Op::GetChecked(var) => self.read(*var),
            Op::Block(nodes) if !nodes.is_empty() => {
                let last = nodes.len() - 1;
                nodes[..last].iter().try_for_each(|node| self.put(node, &Sink::Drop))?;
                self.expression(&nodes[last])?
            }
            Op::Unwrap { value, nil_fails, failure, on_failure } => {
                self.unwrap(value, *nil_fails, *failure, on_failure)?
            }
            Op::And(left, right) => self.lazy(left, right, Some("and"), "")?,
            Op::Or(left, right) => self.lazy(left, right, Some("or"), "not ")?,
            Op::Coalesce(left, right) => self.lazy(left, right, None, "None is ")?,
            Op::Not(value) => format!("(not {})", self.expression(value)?),
            Op::Negate(value) => self.call("_negate", [&**value])?,
            Op::Binary(
                op @ Operation { operator: Operator::Equal | Operator::NotEqual, .. },
                left,
                right,
            ) => {
                let operands = self.operands([&**left, right])?.join(", ");
                format!("{}({operands}, {})", operator(*op), truth(op.equality == Equality::Loose))
            }
            Op::Binary(op, left, right) => self.call(operator(*op), [&**left, right])?,
            Op::Test(test, value) => {
                format!("(type({}) is {})", self.expression(value)?, class(*test))
            }
            Op::Payload(value) => self.call("_payload", [&**value])?,
            Op::Ok(value) => self.call("_Ok", [&**value])?,
            Op::Err(value) => self.call("_Err", [&**value])?,
            Op::List(items) => format!("[{}]", self.operands(items)?.join(", ")),
            Op::Record(shape, fields) => self.record(*shape, fields)?,
            Op::Field(base, name, missing) => {
                let (base, name) = (self.expression(base)?, literal(name));
                match missing {
                    Missing::Fails => format!("_field({base}, {name})"),
                    Missing::IsNil | Missing::IsNilUnlessRecord => {
                        format!(
                            "_field_or_nil({base}, {name}, {})",
                            truth(*missing == Missing::IsNil)
                        )
                    }
                }
            }
            Op::With(base, fields, rule) => {
                let values =
                    self.operands([&**base].into_iter().chain(fields.iter().map(|it| &it.1)))?;
                let fields = pairs(fields.iter().map(|(name, _)| name), &values[1..]);
                format!("_with({}, {fields}, {})", values[0], truth(*rule == Fields::Open))
            }
            Op::Closure(id) => self.closure(*id),
            Op::Call(id, args) => self.call(self.module.function(*id), args)?,
            Op::CallValue(callee, args) => {
                self.call("_call", [&**callee].into_iter().chain(args))?
            }
            Op::Native(callable, args) => {
                match (runtime::function(*callable), callable.link().name) {
                    (Some(function), _) => self.call(function, args)?,
                    (None, "") => return Err(refusal("this form", node.span)),
                    (None, name) => {
                        return Err(refusal(&format!("the builtin `{name}`"), node.span));
                    }
                }
            }
            Op::Spawn(_) => return Err(refusal("the builtin `spawn`", node.span)),
            Op::Parallel(_) => return Err(refusal("the builtin `par-map`", node.span)),
            Op::Block(_)
            | Op::If(..)
            | Op::Labelled(..)
            | Op::Exit(..)
            | Op::Return(_)
            | Op::Catch(..)
            | Op::OnFault { .. }
            | Op::Declare(_)
            | Op::Set(..)
            | Op::Update { .. }
            | Op::While { .. }
            | Op::Range { .. }
            | Op::Each { .. } => self.through_temporary(node)?,
        })
    }

    /// The variable's value, which is an error if it has none yet.
    pub fn read(&mut self, var: Var) -> String {
        match self.module.program.variable(var) {
            it if it.is_checked => format!("_bound({}, {})", self.place(var), literal(&it.name)),
            _ => self.place(var),
        }
    }

    /// Keeps the order of evaluation: if an operand needs lines, those before it are evaluated first.
    pub fn operands<'n>(
        &mut self,
        nodes: impl IntoIterator<Item = &'n Node>,
    ) -> Emitted<Vec<String>> {
        let (mut codes, mut waiting) = (Vec::<String>::new(), Vec::<usize>::new());
        for node in nodes {
            let (lines, code) = self.aside(|this| this.expression(node))?;
            if !lines.is_empty() {
                for earlier in waiting.drain(..) {
                    codes[earlier] = self.keep(&codes[earlier]);
                }
                self.splice(lines);
            }
            waiting.extend((!matches!(node.op, Op::Const(_))).then_some(codes.len()));
            codes.push(code);
        }
        Ok(codes)
    }

    pub fn call<'n>(
        &mut self,
        function: &str,
        args: impl IntoIterator<Item = &'n Node>,
    ) -> Emitted {
        Ok(format!("{function}({})", self.operands(args)?.join(", ")))
    }

    /// An operator whose right side is evaluated only if `test` holds of its left.
    fn lazy(&mut self, left: &Node, right: &Node, keyword: Option<&str>, test: &str) -> Emitted {
        let left = self.expression(left)?;
        let (lines, right) = self.aside(|this| this.expression(right))?;
        if let Some(keyword) = keyword.filter(|_| lines.is_empty()) {
            return Ok(format!("({left} {keyword} {right})"));
        }
        let value = self.keep(&left);
        self.suite(&format!("if {test}{value}:"), |this| {
            this.splice(lines);
            this.line(format!("{value} = {right}"));
            Ok(())
        })?;
        Ok(value)
    }

    fn record(&mut self, shape: usize, fields: &[(usize, Node)]) -> Emitted {
        let shape = &self.module.program.shapes[shape];
        let values = self.operands(fields.iter().map(|(_, value)| value))?;
        let fields = pairs(fields.iter().map(|(slot, _)| &shape.names[*slot]), &values);
        let name = if let ShapeKind::Named(name) = &shape.kind { name } else { "" };
        Ok(format!("_Record({fields}, {})", literal(name)))
    }

    fn closure(&mut self, id: FunctionId) -> String {
        let function = self.module.program.function(id);
        let name = function.name.as_ref().map_or("None".to_owned(), |name| literal(name));
        let captures: Vec<_> = function.captures.iter().map(|&var| self.name(var)).collect();
        let misfit = match function.arity {
            Arity::Exact => "None".to_owned(),
            Arity::Unpacks => "\"unpacks\"".to_owned(),
            Arity::Optional => "\"optional\"".to_owned(),
            Arity::Or(next) => self.closure(next),
        };
        let (code, params) = (self.module.function(id), function.params.len());
        format!("_Closure({code}, {name}, {params}, [{}], {misfit})", captures.join(", "))
    }
}

fn pairs<'a>(names: impl Iterator<Item = &'a String>, values: &[String]) -> String {
    let pairs = names.zip(values).map(|(name, value)| format!("{}: {value}", literal(name)));
    format!("{{{}}}", pairs.collect::<Vec<_>>().join(", "))
}

pub fn operator(op: Operation) -> &'static str {
    match op.operator {
        Operator::Add => "_add",
        Operator::Subtract => "_subtract",
        Operator::Multiply => "_multiply",
        Operator::Divide => "_divide",
        Operator::Modulo => "_modulo",
        Operator::Append => "_append",
        Operator::Equal => "_equal",
        Operator::NotEqual => "_unequal",
        Operator::Less => "_less",
        Operator::LessEqual => "_at_most",
        Operator::Greater => "_greater",
        Operator::GreaterEqual => "_at_least",
    }
}

fn class(test: Test) -> &'static str {
    match test {
        Test::Number => "float",
        Test::Text => "str",
        Test::Bool => "bool",
        Test::List => "list",
        Test::Ok => "_Ok",
        Test::Err => "_Err",
    }
}
