//! A paused run as bytes: the JSON of a [`Saved`], within its [`SEAL`].

use serde::{Deserialize, Serialize};

use super::{Error, Job};
use crate::diagnostic::Code;
use crate::formats::seal::{Broken, Seal};
use crate::host::relay::{Bytes, Trail};
use crate::host::tools::Tool;

const SEAL: Seal = Seal { mark: b"iloP", version: 1 };

/// Grants and limits are left out: they are for whoever goes on with the run to give.
#[derive(Serialize, Deserialize)]
struct Saved<T> {
    source: String,
    function: Option<String>,
    inputs: Vec<(String, Bytes)>,
    /// The name of each of the caller's functions, and of its parameters.
    functions: Vec<(String, Vec<String>)>,
    trail: T,
}

fn params(tool: &Tool) -> Vec<String> {
    tool.params().iter().map(|param| param.name.clone()).collect()
}

pub fn write(job: &Job, trail: &Trail) -> Vec<u8> {
    let Job { source, function, inputs, .. } = job.clone();
    let functions = job.tools.iter().map(|tool| (tool.name.clone(), params(tool))).collect();
    let saved = Saved { source, function, inputs, functions, trail };
    SEAL.around(&[&serde_json::to_vec(&saved).expect("it has only text for keys")])
}

/// `tools` must hold the functions that the run began with.
pub fn read(bytes: &[u8], tools: &[Tool]) -> Result<(Job, Trail), Error> {
    let refuse =
        |cause: &str| Error::refusal(Code::R028, format!("cannot restore the run: {cause}"));
    let damaged = || refuse("its bytes are damaged, or are not those of a paused run");
    let json = SEAL.open(bytes).map_err(|broken| match broken {
        Broken::Damaged => damaged(),
        Broken::Later => refuse("it has the format of a later ilo"),
    })?;
    let Saved { source, function, inputs, functions, trail } =
        serde_json::from_slice(json).map_err(|_| damaged())?;
    let tools = functions.iter().map(|(name, wanted)| {
        let found = tools.iter().find(|tool| tool.name == *name && params(tool) == *wanted);
        let missing = || refuse(&format!("it needs the function `{name}({})`", wanted.join(",")));
        found.cloned().ok_or_else(missing)
    });
    let tools = tools.collect::<Result<_, _>>()?;
    // What the first verifier let through, a later one may not hold up.
    Ok((Job { source, function, inputs, tools, is_strict: false }, trail))
}
