//! What an unattended program needs: checks, a log, second tries, and a model to ask.

use serde_json::Value as Json;

use super::clock::sleep;
use super::failure::{Attempt, Failure, attempt};
use crate::builtins::primitive::tool;
use crate::builtins::primitive::wanted::Wanted;
use crate::builtins::row::{native, open, script};
use crate::builtins::{Builtin, Context, Effect, Form, Repeat, Run, Trait};
use crate::diagnostic::Code;
use crate::formats::json;
use crate::host::{Chat, Level, Message};
use crate::runtime::Fault;
use crate::value::{Outcome, Value};

const ASKS: Trait = Trait::EffectOn(Effect::Net, None);
const RETRY: Run = Run::Repeat(Repeat::Retry { check: check_retry, pause: sleep });

pub static ROWS: &[Builtin] = &[
    open(
        "assert",
        &[
            native("condition:b>_", assert_strictly),
            native("condition:b why:_>_", assert_strictly),
            native("condition:R _ _>_", assert_strictly),
            native("condition:R _ _ why:_>_", assert_strictly),
        ],
    )
    .doc("Stops the program with ILO-R027 if the condition is false or an Err.")
    .example(r#"k=2;assert >k 0 "k is positive";k"#, "2"),
    script("assert", &[native("condition:_>_", assert), native("condition:_ why:_>_", assert)])
        .doc("Stops the script with ILO-R027 unless the whole expression after it is true.")
        .example(r#"k=2;assert k*k==4 "squares";k"#, "2")
        .traits(&[Trait::TakesExpression]),
    open("log-at", &[native("level:t message:_>_", log)])
        .doc("Writes `[level] message` to standard error; levels are debug, info, warn and error.")
        .example(r#"log-at "info" "starting";1"#, "1")
        .traits(&[Trait::EffectOn(Effect::Print, None)]),
    open(
        "retry",
        &[
            Form { signature: "times:n ms:n fn:F a>a", run: RETRY },
            Form { signature: "times:n ms:n fn:F a fallback:_>_", run: RETRY },
        ],
    )
    .doc(
        "Calls `fn`, and while it fails, up to `times` more, `ms` apart; at last gives `fallback`.",
    )
    .example(r#"retry 2 1 (>R n t;num "ten") 0"#, "0")
    .traits(&[Trait::Effect(Effect::Clock)]),
    open("tool-call", &[native("name:t args:_>R _ t", tool::call_whole)])
        .doc("Calls an MCP tool with a record of arguments, and gives all of its reply: `text`, `data`, `parts` and `error`.")
        .example(r#"(tool-call!! "get_stock" {sku:"nut"}).data.inStock"#, "7")
        .traits(&[Trait::EffectOn(Effect::Tools, None)]),
    open("prompt", &[native("question:t>R t t", prompt)])
        .doc("The reply of the model at the chat endpoint that `OPENAI_BASE_URL` names.")
        .example(r#"prompt!! "What is six times seven?""#, "42")
        .traits(&[ASKS]),
    open(
        "prompt-json",
        &[Form { signature: "question:t as:t>R a t", run: Run::Typed(prompt_json) }],
    )
    .doc("The model's reply as a value of a type, such as \"L n\". A misfit gets one more try.")
    .example(r#"+(prompt-json!! "What is six times seven?" "n") 1"#, "43")
    .traits(&[ASKS]),
];

fn assert_strictly(context: &mut Context, args: &mut [Value]) -> Outcome {
    if args[0].as_result().is_none() {
        args[0].truth()?;
    }
    assert(context, args)
}

fn assert(_: &mut Context, args: &mut [Value]) -> Outcome {
    let failure = match args[0].as_result() {
        Some(Err(cause)) => Some(cause),
        Some(Ok(inner)) if inner.as_bool() == Some(false) => None,
        _ if args[0].is_truthy() => return Ok(Value::NIL),
        _ => None,
    };
    let mut message = String::from("assertion failed");
    for part in args.get(1).into_iter().chain(failure) {
        message.push_str(": ");
        part.print_to(&mut message)?;
    }
    Err(Fault::new(Code::R027, message))
}

fn log(context: &mut Context, args: &mut [Value]) -> Outcome {
    let level = args[0].text()?;
    let mut line = format!("[{level}] ");
    args[1].print_to(&mut line)?;
    // A level of the program's own is never hidden.
    context.host.report(Level::named(level).unwrap_or(Level::Error), &line)?;
    Ok(Value::NIL)
}

fn check_retry(_: &mut Context, args: &mut [Value]) -> Outcome {
    args[0].size()?;
    args[1].number().map(|_| Value::NIL)
}

fn from_user(content: String) -> Message {
    Message { role: "user", content }
}

fn ask(context: &Context, messages: &[Message], schema: Option<&Json>) -> Attempt<String> {
    Ok(context.host.chat(&Chat { messages, schema, ticket: None })??)
}

fn prompt(context: &mut Context, args: &mut [Value]) -> Outcome {
    let question = from_user(args[0].text()?.to_owned());
    attempt(|| ask(context, &[question], None))
}

fn prompt_json(context: &mut Context, args: &mut [Value]) -> Outcome {
    const RULE: &str = "Reply with JSON alone, which fits this JSON Schema";
    let wanted = Wanted::from_text(args[1].text()?)?;
    let read = |reply: &str| {
        let value = json::parse(unfenced(reply));
        wanted.fit(&value.map_err(|error| format!("the reply is not JSON: {error}"))?, "the reply")
    };
    let schema = wanted.schema();
    let rule = Message { role: "system", content: format!("{RULE}: {schema}") };
    let mut messages = vec![rule, from_user(args[0].text()?.to_owned())];
    attempt(|| {
        let reply = ask(context, &messages, Some(&schema))?;
        read(&reply).or_else(|misfit| {
            messages.push(Message { role: "assistant", content: reply });
            messages.push(from_user(format!(
                "That does not fit: {misfit}. Send corrected JSON alone."
            )));
            read(&ask(context, &messages, Some(&schema))?).map_err(Failure::Err)
        })
    })
}

/// Models like to put JSON in a Markdown fence.
fn unfenced(reply: &str) -> &str {
    let inside = reply.trim().strip_prefix("```").and_then(|rest| rest.strip_suffix("```"));
    inside.map_or(reply, |inside| inside.strip_prefix("json").unwrap_or(inside))
}
