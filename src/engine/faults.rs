//! The faults that engines raise, and what they add to those of builtins.

use crate::diagnostic::{Code, Span};
use crate::ir::{Catches, FunctionId, Program, Var};
use crate::runtime::{Fault, limits};

/// Lines that a deep call stack keeps at each of its ends.
const STACK_ENDS: usize = 5;

/// A variable was read while it was [`crate::value::Value::UNSET`].
#[cold]
pub fn unset(program: &Program, var: Var) -> Fault {
    let name = &program.variable(var).name;
    Fault::new(Code::R001, format!("`{name}` has no value yet: nothing that binds it has run"))
        .suggest(format!("bind `{name}` before the branch or loop that may be skipped"))
}

#[cold]
pub fn too_deep() -> Fault {
    let message = format!("more than {} calls are waiting to return", limits::CALL_DEPTH);
    Fault::new(Code::R018, message)
        .suggest("check the case that ends the recursion; a call in tail position uses no stack")
}

#[cold]
pub fn lost_task() -> Fault {
    Fault::new(Code::R099, "a task that is to go on has no frames; this is a bug in ilo")
}

/// Whether an [`crate::ir::Op::Catch`] turns this fault into nil.
pub fn is_caught(fault: &Fault, catches: Catches) -> bool {
    match catches {
        Catches::Missing => fault.has_default(),
        Catches::All => fault.can_be_caught(),
    }
}

/// Says which builtin refused. A primitive has no name, and a limit is no builtin's doing.
#[cold]
pub fn named(mut fault: Fault, builtin: &str) -> Fault {
    if !builtin.is_empty() && fault.can_be_caught() {
        fault.0.message.insert_str(0, &format!("{builtin}: "));
    }
    fault
}

/// Gives the fault a position, unless it has one.
#[cold]
pub fn placed(mut fault: Fault, span: Span) -> Fault {
    fault.0.span = fault.0.span.or((span != Span::NOWHERE).then_some(span));
    fault
}

/// Notes the calls that were under way, from the innermost outwards.
#[cold]
pub fn with_stack(
    mut fault: Fault,
    program: &Program,
    calls: impl IntoIterator<Item = FunctionId>,
) -> Fault {
    let mut runs: Vec<(FunctionId, usize)> = Vec::new();
    let is_listed = |&call: &_| Some(call) != program.script && !program.function(call).is_hidden;
    for call in calls.into_iter().filter(is_listed) {
        match runs.last_mut() {
            Some((function, count)) if *function == call => *count += 1,
            _ => runs.push((call, 1)),
        }
    }
    let folded = match runs.len() > 2 * STACK_ENDS + 1 {
        true => STACK_ENDS..runs.len() - STACK_ENDS,
        false => 0..0,
    };
    for (index, &(function, count)) in runs.iter().enumerate() {
        if !folded.contains(&index) {
            fault.0.notes.push(stack_line(program, function, count, index == 0));
        } else if index == folded.start {
            let hidden: usize = runs[folded.clone()].iter().map(|(_, count)| count).sum();
            fault.0.notes.push(format!("… {hidden} more calls"));
        }
    }
    with_file(fault, program)
}

/// Gives a fault its file, where that may be one which only the run has loaded.
#[cold]
pub fn with_file(fault: Fault, program: &Program) -> Fault {
    match &program.sources {
        Some(sources) => fault.in_file(sources),
        None => fault,
    }
}

fn stack_line(program: &Program, function: FunctionId, count: usize, is_first: bool) -> String {
    let place = match (&program.function(function).name, is_first) {
        (Some(name), true) => format!("in function `{name}`"),
        (Some(name), false) => format!("called from `{name}`"),
        (None, true) => "in a lambda".to_owned(),
        (None, false) => "called from a lambda".to_owned(),
    };
    if count == 1 { place } else { format!("{place} ({count} calls deep)") }
}
