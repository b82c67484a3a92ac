//! The steps of a traced program. Each is given a line, its source and a result, and then its variables.

use crate::builtins::Context;
use crate::host::{Event, Traced};
use crate::value::{Outcome, Value};

const HEAD: usize = 3;

/// A variable is its name and then a list of its value, or nil if it has none yet.
pub fn statement(context: &mut Context, args: &mut [Value]) -> Outcome {
    let variables = args[HEAD..].chunks_exact(2);
    let bound = variables.filter_map(|it| Some((it[0].as_text()?, it[1].as_list()?.first()?)));
    report(context, args, Traced::Statement(bound.collect()))
}

/// A variable is its name.
pub fn expression(context: &mut Context, args: &mut [Value]) -> Outcome {
    let names = args[HEAD..].iter().filter_map(Value::as_text);
    report(context, args, Traced::Expression(names.collect()))
}

fn report(context: &Context, args: &[Value], traced: Traced) -> Outcome {
    let (line, source) = (args[0].number()? as usize, args[1].text()?);
    context.host.trace(&Event { line, source, result: &args[2], traced })?;
    Ok(Value::NIL)
}
