//! A paused run as bytes: [`MAGIC`], [`VERSION`], the JSON of a [`Saved`], and a CRC-32 of all that.

use serde::{Deserialize, Serialize};

use super::{Error, Job};
use crate::diagnostic::Code;
use crate::host::relay::{Bytes, Trail};
use crate::host::tools::Tool;

const MAGIC: &[u8] = b"iloP";
const VERSION: u8 = 1;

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
    let mut bytes = [MAGIC, &[VERSION]].concat();
    serde_json::to_writer(&mut bytes, &saved).expect("it has only text for keys");
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    bytes
}

/// `tools` must hold the functions that the run began with.
pub fn read(bytes: &[u8], tools: &[Tool]) -> Result<(Job, Trail), Error> {
    let refuse =
        |cause: &str| Error::refusal(Code::R028, format!("cannot restore the run: {cause}"));
    let damaged = || refuse("its bytes are damaged");
    if !bytes.starts_with(MAGIC) {
        return Err(refuse("these are not the bytes of a paused run"));
    }
    let (sealed, seal) = bytes.split_last_chunk().ok_or_else(damaged)?;
    let is_whole = crc32fast::hash(sealed).to_le_bytes() == *seal;
    let json = match sealed.get(MAGIC.len()..).filter(|_| is_whole) {
        Some([VERSION, json @ ..]) => json,
        Some([version, ..]) if *version > VERSION => {
            return Err(refuse(&format!("it has format {version}, which is a later ilo's")));
        }
        _ => return Err(damaged()),
    };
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
