//! The IR as text: one operation a line, with its operands indented under it.

use std::fmt::{self, Display, Formatter};

use super::{Callable, Const, FunctionId, Node, Op, Program, Stage, Storage, Var};
use crate::runtime::stack::descend;

/// Deeper operations are indented no further, which keeps the text's size linear.
const DEEPEST_INDENT: usize = 40;

impl Display for Program {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        for (id, function) in (0..).map(FunctionId).zip(&self.functions) {
            write!(f, "{}({})", self.function_name(id), self.variable_names(&function.params))?;
            if !function.captures.is_empty() {
                write!(f, " captures {}", self.variable_names(&function.captures))?;
            }
            writeln!(f)?;
            self.print(&function.body, 1, f)?;
        }
        Ok(())
    }
}

impl Program {
    fn print(&self, node: &Node, depth: usize, f: &mut Formatter) -> fmt::Result {
        let mut printed =
            writeln!(f, "{}{}", "  ".repeat(depth.min(DEEPEST_INDENT)), self.head(&node.op));
        descend(|| {
            node.op.for_each_child(&mut |child| {
                printed = printed.and_then(|()| self.print(child, depth + 1, f))
            })
        });
        printed
    }

    fn head(&self, op: &Op) -> String {
        let named = |verb: &str, var: &Var| format!("{verb} {}", self.variable_names(&[*var]));
        match op {
            Op::Const(Const::Text(text)) => format!("{text:?}"),
            Op::Const(Const::Unset) => "unset".to_owned(),
            Op::Const(constant) => constant.to_value().to_string(),
            Op::Get(var) => named("get", var),
            Op::GetChecked(var) => named("get-checked", var),
            Op::Declare(var) => named("declare", var),
            Op::Set(var, _) => named("set", var),
            Op::Update { var, op, keys, .. } => {
                format!(
                    "{} {}= {keys:?}",
                    named("update", var),
                    op.map_or("", |it| it.operator.symbol())
                )
            }
            Op::Range { var, .. } => named("range", var),
            Op::Each { var, .. } => named("each", var),
            Op::Unwrap { failure, nil_fails: true, .. } => named("unwrap-or-nil", failure),
            Op::Unwrap { failure, .. } => named("unwrap", failure),
            Op::Labelled(label, _) => format!("label {}", label.0),
            Op::Exit(label, _) => format!("exit {}", label.0),
            Op::Catch(catches, _) => format!("catch {catches:?}"),
            Op::Binary(it, ..) if it.operator.is_comparison() => {
                format!("{} {:?}", it.operator.symbol(), it.equality)
            }
            Op::Binary(it, ..) => format!("{} {:?}", it.operator.symbol(), it.precision),
            Op::Test(test, _) => format!("is {test:?}"),
            Op::Record(shape, fields) => {
                let names =
                    fields.iter().map(|(slot, _)| self.shapes[*shape].names[*slot].as_str());
                format!("record {}", names.collect::<Vec<_>>().join(" "))
            }
            Op::Field(_, name, missing) => format!("field {name} {missing:?}"),
            Op::With(_, fields, rule) => {
                format!(
                    "with {} {rule:?}",
                    fields.iter().map(|it| it.0.as_str()).collect::<Vec<_>>().join(" ")
                )
            }
            Op::Closure(id) => format!("closure {}", self.function_name(*id)),
            Op::Call(id, _) => format!("call {}", self.function_name(*id)),
            Op::Native(Callable::Primitive(primitive), _) => format!("primitive {primitive:?}"),
            Op::Native(Callable::Object(action), _) => format!("object {action:?}"),
            Op::Native(Callable::Builtin(id, Stage::Whole), _) => format!("builtin {}", id.name),
            Op::Native(Callable::Builtin(id, stage), _) => format!("builtin {} {stage:?}", id.name),
            Op::Block(_) => "block".to_owned(),
            Op::If(..) => "if".to_owned(),
            Op::Return(_) => "return".to_owned(),
            Op::While { .. } => "while".to_owned(),
            Op::OnFault { .. } => "on-fault".to_owned(),
            Op::And(..) => "and".to_owned(),
            Op::Or(..) => "or".to_owned(),
            Op::Coalesce(..) => "coalesce".to_owned(),
            Op::Not(_) => "not".to_owned(),
            Op::Negate(_) => "negate".to_owned(),
            Op::Payload(_) => "payload".to_owned(),
            Op::Ok(_) => "ok".to_owned(),
            Op::Err(_) => "err".to_owned(),
            Op::List(_) => "list".to_owned(),
            Op::CallValue(..) => "call-value".to_owned(),
            Op::Spawn(_) => "spawn".to_owned(),
            Op::Parallel(_) => "parallel".to_owned(),
        }
    }

    fn function_name(&self, id: FunctionId) -> String {
        let unnamed = if self.script == Some(id) { "script" } else { "lambda" };
        format!("{}#{}", self.function(id).name.as_deref().map_or(unnamed, String::as_str), id.0)
    }

    fn variable_names(&self, vars: &[Var]) -> String {
        let name = |var: &Var| {
            let variable = self.variable(*var);
            let storage = match variable.storage {
                Storage::Local => "",
                Storage::Shared => ":shared",
                Storage::Global => ":global",
            };
            format!("{}%{}{storage}", variable.name, var.0)
        };
        vars.iter().map(name).collect::<Vec<_>>().join(" ")
    }
}
