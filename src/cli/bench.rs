//! `--bench`: the time of one call on each engine.

use std::time::{Duration, Instant};

use serde_json::json;

use super::console::{Done, say, say_json};
use super::execute::Execution;
use crate::engine::Engine;
use crate::invoke::entry::Call;
use crate::value::{Outcome, Value};

const CALLS: u32 = 10_000;

/// A slow function gets fewer calls, so that the answer comes while someone still waits for it.
const TIME_PER_ENGINE: Duration = Duration::from_secs(5);

const ENGINES: [(&str, Engine); 3] =
    [("tree", Engine::Tree), ("vm", Engine::Vm), ("jit", Engine::Jit)];

pub fn run(mut execution: Execution, call: &Call) -> Done {
    for (name, engine) in ENGINES {
        execution.engine = engine;
        let (result, calls, time) = execution.within_limits(|| measure(&execution, call))?;
        let (total_ms, each_ns) = (time.as_secs_f64() * 1e3, (time / calls).as_nanos());
        match execution.common.json {
            true => say_json(json!({
                "engine": name, "result": result.to_string(), "iterations": calls,
                "totalMs": total_ms, "perCallNs": each_ns,
            }))?,
            false => say(format_args!(
                "{name:<4} {each_ns:>10} ns per call  ({calls} iterations in {total_ms:.2} ms)  result: {}",
                result.quoted()
            ))?,
        }
    }
    Ok(())
}

/// The result, and how many calls took how long. The first call compiles, so it is not counted.
fn measure(execution: &Execution, call: &Call) -> Outcome<(Value, u32, Duration)> {
    let mut machine = execution.machine();
    let result = machine.call(call.function, call.arguments.clone())?;
    let (started, mut calls) = (Instant::now(), 0);
    while calls < CALLS && started.elapsed() < TIME_PER_ENGINE {
        // Reading the clock costs as much as a short call, so it is read ever less often.
        let batch = (calls / 4).clamp(1, CALLS - calls);
        for _ in 0..batch {
            machine.call(call.function, call.arguments.clone())?;
        }
        calls += batch;
    }
    Ok((result, calls, started.elapsed()))
}
