//! One request of `ilo serv`: a program and its arguments in, a line of JSON out.

use std::time::Instant;

use serde::Deserialize;
use serde_json::{Value as Json, json};

use crate::check::Checked;
use crate::diagnostic::render::to_json;
use crate::diagnostic::{Diagnostic, Sources};
use crate::invoke::entry::{Call, Origin};
use crate::invoke::envelope;
use crate::invoke::envelope::Phase;
use crate::invoke::runner::Runner;

#[derive(Deserialize)]
struct Request {
    program: String,
    func: Option<String>,
    args: Option<Vec<Json>>,
}

pub fn respond(line: &[u8], runner: &Runner) -> String {
    let started = Instant::now();
    let Request { program, func, args } = match serde_json::from_slice(line) {
        Ok(request) => request,
        Err(error) => {
            return refusal(&format!(r#"expected {{"program","func"?,"args"?}}: {error}"#));
        }
    };
    let Checked { sources, diagnostics, program, .. } = runner.check(program, None);
    let Some(program) = program else {
        let errors: Vec<_> = diagnostics.iter().filter(|found| found.is_error()).collect();
        let earliest = errors.iter().map(|error| Phase::of(error)).min();
        return failure(earliest.unwrap_or(Phase::Verify), &errors, &sources);
    };
    let words: Vec<String> = args.iter().flatten().map(word).collect();
    let answer =
        Call::with_data(&program, func.as_deref(), &words, Origin::Inline).and_then(|call| {
            runner.call(program, call.function, call.arguments, |value| {
                let given = envelope::Given::of(&value)?;
                runner.sandbox.count_output(given.bytes())?;
                Ok(given.enveloped(Some(started.elapsed().as_millis())))
            })
        });
    answer.unwrap_or_else(|fault| failure(Phase::Runtime, &[&fault.0], &sources))
}

/// The answer to what is not a request.
pub fn refusal(message: &str) -> String {
    envelope::versioned(json!({"error": {"phase": "request", "message": message}})).to_string()
}

/// An argument as it would be written on the command line.
pub fn word(argument: &Json) -> String {
    match argument {
        Json::String(text) => text.clone(),
        Json::Null => "nil".to_owned(),
        Json::Array(items) => {
            let item = |item: &Json| if item.is_string() { item.to_string() } else { word(item) };
            format!("[{}]", items.iter().map(item).collect::<Vec<_>>().join(","))
        }
        other => other.to_string(),
    }
}

fn failure(phase: Phase, errors: &[&Diagnostic], sources: &Sources) -> String {
    let diagnostics: Vec<_> = errors.iter().map(|error| to_json(error, sources)).collect();
    envelope::versioned(json!({"error": {"phase": phase, "diagnostics": diagnostics}})).to_string()
}
