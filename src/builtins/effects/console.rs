//! Printing, and reading standard input.

use super::failure::{Attempt, Failure, attempt};
use super::files::READS_STDIN;
use super::input::{self, STANDARD_STREAM, into_stream, read_all};
use crate::builtins::row::{native, open, reserved, script};
use crate::builtins::{Builtin, Context, Effect, Trait};
use crate::formats::text::into_list;
use crate::runtime::Fault;
use crate::value::{Outcome, Value};

const PRINTS: Trait = Trait::Effect(Effect::Print);

pub static ROWS: &[Builtin] = &[
    reserved("prnt", &[native("value:a>a", print_and_keep)])
        .aliases(&["print"])
        .doc("Prints a value as a line, and gives it back.")
        .example("+(prnt 2) 1", "2\n3")
        .traits(&[PRINTS]),
    script("print", &[native("value:_>_", print), native(">_", print)])
        .aliases(&["prnt"])
        .doc("Prints the whole expression after it as a line, or an empty line; gives nil.")
        .example("print 1+2;\"done\"", "3\ndone")
        .traits(&[PRINTS, Trait::TakesExpression]),
    open("rdin", &[native(">R t t", |context, _| attempt(|| read_all(context, STANDARD_STREAM)))])
        .doc("The rest of standard input.")
        .example("len (rdin!!)", "0")
        .traits(&[READS_STDIN, Trait::Blocks, Trait::UnwrapsAnywhere]),
    open("rdinl", &[native(">R (L t) t", |context, _| attempt(|| remaining_lines(context)))])
        .doc("The rest of standard input, as lines.")
        .example("rdinl!!", "[]")
        .traits(&[READS_STDIN, Trait::Blocks, Trait::UnwrapsAnywhere]),
    open("for-line", &[native("source:t>L t", for_line)])
        .doc("The lines of \"stdin\"; a loop over it gets each one as it arrives.")
        .example("n=0;@l (for-line \"stdin\"){n=+n 1};n", "0")
        .traits(&[READS_STDIN, Trait::Streams(stream_lines)]),
];

fn print(context: &mut Context, arguments: &mut [Value]) -> Outcome {
    const USUAL_LINE_BYTES: usize = 120;
    let mut line = String::with_capacity(USUAL_LINE_BYTES);
    if let Some(value) = arguments.first() {
        value.print_to(&mut line)?;
    }
    line.push('\n');
    context.host.print(&line)?;
    Ok(Value::NIL)
}

fn print_and_keep(context: &mut Context, arguments: &mut [Value]) -> Outcome {
    print(context, arguments)?;
    Ok(arguments[0].take())
}

fn remaining_lines(context: &Context) -> Attempt {
    into_list(input::whole(context, STANDARD_STREAM)?.lines()?.texts())
}

fn for_line(context: &mut Context, arguments: &mut [Value]) -> Outcome {
    check_source(&arguments[0])?;
    remaining_lines(context).map_err(Failure::into_fault)
}

fn stream_lines(context: &mut Context, arguments: &mut [Value]) -> Outcome {
    check_source(&arguments[0])?;
    let lines = input::streamed(context, STANDARD_STREAM)
        .and_then(|it| it.lines())
        .map_err(Failure::into_fault)?;
    into_stream(context, lines.texts(), "stdin").map_err(Failure::into_fault)
}

fn check_source(source: &Value) -> Outcome<()> {
    match source.text()? {
        "stdin" => Ok(()),
        _ => Err(Fault::expected("\"stdin\"", source).suggest("for a file, use `lines`")),
    }
}
