//! Child processes, which no shell stands between, and the environment.

use super::failure::{Attempt, Failure, attempt};
use super::http;
use crate::builtins::row::{native, open, reserved, script};
use crate::builtins::{Builtin, Context, Effect, Form, Trait};
use crate::host::{Command, Ending, Finished};
use crate::runtime::{Fault, check_size};
use crate::value::{Map, Outcome, Shape, ShapeKind, Value};

const RUNS: Trait = Trait::Effect(Effect::Run);
const READS_ENVIRONMENT: Trait = Trait::Effect(Effect::Env);

const RUN: Form = native("cmd:t args:L t>R (M t t) t", run);
const RUN_TO_RECORD: Form = native("cmd:t args:L t>R _ t", run_to_record);
/// Declared as a list, text would be split into one argument for each character.
const SCRIPT_RUN: Form = native("cmd:t args:_>R _ t", script_run);

pub static ROWS: &[Builtin] = &[
    reserved("run", &[RUN, native("cmd:t args:L t input:t>R (M t t) t", run)])
        .doc("Runs a program, with any text as its input. Gives `stdout`, `stderr` and `code` as text.")
        .example(r#"mget (run!! "printf" ["%s!" "a b"]) "stdout""#, "a b!")
        .traits(&[RUNS]),
    script("run", &[SCRIPT_RUN, native("cmd:t args:_ input:t>R _ t", script_run)])
        .doc("Runs a program. Gives a record of `stdout`, `stderr` and a numeric `code`.")
        .example(r#"r=run "sh"["-c","exit 3"];r.code+1"#, "4")
        .traits(&[RUNS]),
    reserved("$", &[RUN, native("url:t>R t t", http::get)])
        .doc("`run` with two operands, and `get` with one.")
        .example(r#"mget ($!!"true" []) "code""#, "0")
        .traits(&[RUNS, http::CONNECTS]),
    script("$", &[SCRIPT_RUN])
        .doc("`run`, with a record for a result.")
        .example(r#"r=$"true"[];r.code"#, "0")
        .traits(&[RUNS]),
    open("run2", &[RUN_TO_RECORD, native("cmd:t args:L t input:t>R _ t", run_to_record)])
        .doc("As `run`, but gives a record of `stdout`, `stderr` and a numeric `exit` (-1 after a signal).")
        .example(r#"(run2!! "cat" [] "in").stdout"#, "in")
        .traits(&[RUNS]),
    open("run-full-env", &[RUN])
        .doc("The same as `run`: every child gets the whole environment.")
        .example(r#"mget (run-full-env!! "true" []) "code""#, "0")
        .traits(&[RUNS]),
    open("run2-full-env", &[RUN_TO_RECORD])
        .doc("The same as `run2`.")
        .example(r#"(run2-full-env!! "false" []).exit"#, "1")
        .traits(&[RUNS]),
    open("run-bg", &[native("cmd:t args:L t>R n t", run_in_background)])
        .doc("Starts a program that shares ilo's output, and gives its process id without waiting.")
        .example(r#"id=run-bg!! "true" [];>id 0"#, "true")
        .traits(&[RUNS]),
    open("exit", &[native("status:n>_", exit)])
        .doc("Ends the run with a status from 0 to 255, after what is deferred. Nothing catches it.")
        .example("ok=true;?ok{true:\"fine\";false:exit 1}", "fine"),
    reserved("env", &[native("name:t>R t t", variable)])
        .doc("An environment variable.")
        .example(r#"?(env "NO_SUCH_NAME"){~v:v;^e:e}"#, "env var 'NO_SUCH_NAME' not set")
        .traits(&[READS_ENVIRONMENT]),
    reserved("env-all", &[native(">R (M t t) t", variables)])
        .doc("Every environment variable that is valid UTF-8.")
        .example(r#"mhas (env-all!!) "NO_SUCH_NAME""#, "false")
        .traits(&[READS_ENVIRONMENT]),
];

fn exit(_: &mut Context, arguments: &mut [Value]) -> Outcome {
    let status = arguments[0].as_i64().and_then(|status| u8::try_from(status).ok());
    Err(status
        .map_or_else(|| Fault::expected("a status from 0 to 255", &arguments[0]), Fault::exit))
}

fn command(arguments: &[Value]) -> Outcome<Command<'_>> {
    let words = arguments[1].texts()?;
    check_size(words.iter().map(|word| word.len()).sum(), 1)?;
    Ok(Command { program: arguments[0].text()?, arguments: words })
}

fn blame(command: &Command, error: std::io::Error) -> Failure {
    Failure::from(error).about(format_args!("cannot run {:?}", command.program))
}

fn finish(context: &Context, arguments: &[Value]) -> Attempt<Finished> {
    let command = command(arguments)?;
    let input = arguments.get(2).map_or(Ok(""), Value::text)?;
    context.host.run(&command, input)?.map_err(|error| blame(&command, error))
}

fn run(context: &mut Context, arguments: &mut [Value]) -> Outcome {
    attempt(|| {
        let Finished { stdout, stderr, ending } = finish(context, arguments)?;
        let code = match ending {
            Ending::Exit(code) => code.to_string(),
            Ending::Signal(signal) => format!("signal:{signal}"),
        };
        let entries = [("stdout", stdout), ("stderr", stderr), ("code", code)];
        Ok(entries.into_iter().map(|(key, text)| (key.into(), text.into())).collect::<Map>())
    })
}

fn record(finished: Finished, kind: ShapeKind, code_name: &str) -> Value {
    let code = match finished.ending {
        Ending::Exit(code) => f64::from(code),
        Ending::Signal(_) => -1.0,
    };
    let shape = Shape::new(kind, ["stdout", "stderr", code_name].map(Value::from));
    Value::record(shape, [finished.stdout.into(), finished.stderr.into(), code.into()])
}

fn run_to_record(context: &mut Context, arguments: &mut [Value]) -> Outcome {
    let kind = ShapeKind::Named("RunResult".to_owned());
    attempt(|| Ok(record(finish(context, arguments)?, kind, "exit")))
}

fn script_run(context: &mut Context, arguments: &mut [Value]) -> Outcome {
    let as_word = |word: &Value| word.as_number().map_or(word.clone(), |_| word.to_string().into());
    arguments[1] = arguments[1].list()?.iter().map(as_word).collect();
    attempt(|| Ok(record(finish(context, arguments)?, ShapeKind::Anonymous, "code")))
}

fn run_in_background(context: &mut Context, arguments: &mut [Value]) -> Outcome {
    let command = command(arguments)?;
    attempt(|| context.host.spawn(&command)?.map(f64::from).map_err(|error| blame(&command, error)))
}

fn variable(context: &mut Context, arguments: &mut [Value]) -> Outcome {
    let name = arguments[0].text()?;
    let value = context.host.variable(name)?.ok_or_else(|| format!("env var '{name}' not set"));
    let not_text = |_| format!("env var '{name}' is not valid UTF-8");
    Ok(value.and_then(|value| value.into_string().map_err(not_text)).into())
}

fn variables(context: &mut Context, _: &mut [Value]) -> Outcome {
    let all = context.host.variables()?;
    let texts = all
        .iter()
        .filter_map(|(name, value)| Some((name.to_str()?.into(), value.to_str()?.into())));
    Ok(Value::ok(texts.collect::<Map>()))
}
