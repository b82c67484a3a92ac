//! The rules of calling a value, which every engine shares.

use crate::builtins::Context;
use crate::builtins::primitive::access::check_unpacks;
use crate::diagnostic::{Code, closest, counted};
use crate::ir::{Arity, FunctionId, Program};
use crate::runtime::Fault;
use crate::value::{Closure, Outcome, Value};

/// A function as a value. `captures` are in the order of the function's own list.
pub fn closure(program: &Program, function: FunctionId, captures: Box<[Value]>) -> Value {
    Closure { function: function.0, name: program.function(function).name.clone(), captures }.into()
}

/// A lambda as a value, when the program reaches it.
pub fn lambda(
    program: &Program,
    context: &mut Context,
    function: FunctionId,
    captures: Box<[Value]>,
) -> Value {
    let lambda = closure(program, function, captures);
    if program.function(function).may_hold_itself {
        context.cycles.watch(&lambda);
    }
    lambda
}

/// The function that a call of `callee` runs, with `args` made to fit its parameters.
pub fn resolve(program: &Program, callee: &Value, args: &mut Vec<Value>) -> Outcome<FunctionId> {
    let first = function_of(program, callee)?;
    let mut id = first;
    loop {
        let function = program.function(id);
        match (function.arity, &args[..]) {
            _ if args.len() == function.params.len() => {}
            (Arity::Optional, []) => args.push(Value::NIL),
            (Arity::Unpacks, [list]) if function.params.len() > 1 => {
                *args = check_unpacks(list, function.params.len())?.to_vec();
            }
            (Arity::Or(next), _) => {
                id = next;
                continue;
            }
            _ => return Err(wrong_count(program, first, args.len())),
        }
        return Ok(id);
    }
}

fn function_of(program: &Program, callee: &Value) -> Outcome<FunctionId> {
    if let Some(closure) = callee.as_closure() {
        let function = program.functions.get(closure.function as usize);
        return match function.filter(|function| function.captures.len() == closure.captures.len()) {
            Some(_) => Ok(FunctionId(closure.function)),
            None => Err(Fault::new(Code::R004, "cannot call a function of another program")),
        };
    }
    let Some(name) = callee.as_text() else {
        let message = format!("cannot call {}: it is not a function", callee.describe());
        let advice = "a name with operands after it is a call; an operator or `;` may be missing";
        return Err(Fault::new(Code::R004, message).suggest(advice));
    };
    program.entry(name).map(|entry| entry.function).ok_or_else(|| {
        let fault = Fault::new(Code::R002, format!("no function is named {}", callee.quoted()));
        match closest(name, program.entries.iter().map(|entry| entry.name.as_str())) {
            Some(near) => fault.suggest(format!("did you mean `{near}`?")),
            None => fault,
        }
    })
}

#[cold]
fn wrong_count(program: &Program, first: FunctionId, given: usize) -> Fault {
    let function = program.function(first);
    let forms = std::iter::successors(Some(function), |form| match form.arity {
        Arity::Or(next) => Some(program.function(next)),
        _ => None,
    });
    let counts: Vec<String> = forms.map(|form| counted(form.params.len(), "argument")).collect();
    let name = function.name.as_ref().map_or("this lambda".to_owned(), |name| format!("`{name}`"));
    Fault::new(Code::R004, format!("{name} takes {}, but is given {given}", counts.join(" or ")))
}
