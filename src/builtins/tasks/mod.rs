//! Tasks and channels: their builtins, and the scheduler that says whose turn it is.
//!
//! The scheduler knows what each task waits for, and the VM keeps its frames. A builtin ends its task's
//! turn by giving `Fault::wait`, and what ends the wait gives the result of that call.

mod channels;
mod ending;
mod outside;
mod promises;
mod saved;
mod scheduler;
mod threads;
mod timers;

pub use scheduler::{Next, Queue, Scheduler, Step, TaskId, Turn};

use super::primitive::control::require_function;
use super::row::{native, open};
use super::{Builtin, Context, Trait};
use crate::value::{Outcome, Value};

const IN_BRACES: &str = "put the work in braces: `t=async{f x}`";
const NEW_CHANNEL: &str = "a channel is used like this: `c=chan 10;send c x;recv c`";

pub static ROWS: &[Builtin] = &[
    open("async", &[native("fn:F a>task", start)])
        .doc("Starts a task that calls `fn`, and gives the task. It first runs when this one waits.")
        .example("t=async (>n;*6 7);await t", "42")
        .traits(&[Trait::Tasks, Trait::Usage(IN_BRACES)]),
    open("await", &[native("task:task>a", wait), native("tasks:L task>L a", wait)])
        .doc("Waits for a task to end, and gives its value or its failure. Of a list of tasks, a list.")
        .example("a=async (>n;1);b=async (>n;2);await [a b]", "[1, 2]")
        .traits(&[Trait::Tasks, Trait::Usage("await what `async` gave, `await t` or `await [a,b]`; no other call needs it")]),
    open("chan", &[native("room:n>chan", |context, args| Ok(context.tasks.open(args[0].size()?)))])
        .doc("A channel between tasks, with room for this many values. With 0, `send` waits for `recv`.")
        .example("c=chan 2;send c 1;send c 2;recv c", "1")
        .traits(&[Trait::Tasks, Trait::Usage(NEW_CHANNEL)]),
    open("send", &[native("channel:chan value:_>_", send)])
        .doc("Puts a value in a channel, waiting while that is full, and gives nil.")
        .example("c=chan 0;async (>_;send c 5);recv c", "5")
        .traits(&[Trait::Tasks, Trait::EndsWithExpression, Trait::Usage(NEW_CHANNEL)]),
    open("recv", &[native("channel:chan>_", |context, args| context.tasks.receive(args[0].take()))])
        .doc("Takes the oldest value from a channel, waiting while that is empty.")
        .example(r#"c=chan 1;send c "hi";recv c"#, "hi")
        .traits(&[Trait::Tasks, Trait::Usage(NEW_CHANNEL)]),
];

fn start(context: &mut Context, args: &mut [Value]) -> Outcome {
    let function = require_function(context, args).map_err(|fault| fault.suggest(IN_BRACES))?;
    context.tasks.promise(function)
}

fn wait(context: &mut Context, args: &mut [Value]) -> Outcome {
    context.tasks.result_of(args[0].take())
}

fn send(context: &mut Context, args: &mut [Value]) -> Outcome {
    context.tasks.send(args[0].take(), args[1].take())
}
