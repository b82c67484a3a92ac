//! Recovering from an Err, and stopping on purpose.

use crate::builtins::row::{native, open};
use crate::builtins::{Builtin, Context, Trait};
use crate::diagnostic::Code;
use crate::runtime::Fault;
use crate::value::{Outcome, Value};

pub static ROWS: &[Builtin] = &[
    open("default-on-err", &[native("result:R a _ default:a>a", ok_or_default)])
        .traits(&[
            Trait::OneTypePerLetter,
            Trait::MismatchCode(0, Code::T040),
            Trait::MismatchCode(1, Code::T042),
        ])
        .doc("The Ok value of a Result, or `default` for an Err.")
        .example(r#"default-on-err (num "many") 0"#, "0"),
    open("todo", &[native("message:_>_", |_, args| stop(Code::R020, &args[0]))])
        .doc("Stands for code not yet written; stops the program with ILO-R020 if it is reached.")
        .example(r#"?2{2:"pair";_:todo "other sizes"}"#, "pair"),
    open("panic", &[native("message:_>_", |_, args| stop(Code::R021, &args[0]))])
        .doc("Stops the program with ILO-R021 and the message.")
        .example(r#"?0{0:"empty";_:panic "items were left"}"#, "empty"),
];

fn ok_or_default(_: &mut Context, args: &mut [Value]) -> Outcome {
    let result = args[0].as_result().ok_or_else(|| Fault::expected("a Result", &args[0]))?;
    Ok(result.unwrap_or(&args[1]).clone())
}

fn stop(code: Code, reason: &Value) -> Outcome {
    let mut message = String::new();
    reason.print_to(&mut message)?;
    Err(Fault::new(code, message))
}
