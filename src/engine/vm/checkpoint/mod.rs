//! A stopped VM as bytes, and back. They name places and variables of the source, so they mean the
//! same to any compiler of the same text. That the text is the same is for the caller to know.
//!
//! Within their [`SEAL`] they are a line with the [`Head`], and a row of packed values.
//! The values are those of each frame's slots, then the globals, then the named parts.

mod files;
mod first_format;
#[cfg(feature = "internals")]
mod mover;
mod restore;
mod save;
mod tasks;

use std::fmt;
use std::mem::take;
use std::rc::Rc;

#[cfg(feature = "internals")]
pub use mover::Mover;
use restore::Restorer;
use save::Saver;
use serde::{Deserialize, Serialize};

use super::{Position, Vm};
use crate::builtins::tasks::TaskId;
use crate::compile::Places;
use crate::formats::seal::{Broken, Seal};
use crate::runtime::Fault;
use crate::value::{Issuer, Outcome};

/// Raise its version if a name comes to mean another value, as when a builtin's loop keeps something else.
const SEAL: Seal = Seal { mark: b"iloC", version: 2 };

/// What the values are, as JSON. The names of the fields are part of the format.
#[derive(Default, Serialize, Deserialize)]
struct Head {
    /// A function's number, here and in closures, is its position in this list.
    functions: Vec<String>,
    places: Vec<SavedPlace>,
    stacks: Vec<SavedStack>,
    /// Whose stacks follow the first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    tasks: Vec<TaskId>,
    globals: Vec<String>,
    parts: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    files: Option<files::SavedFiles>,
}

#[derive(Serialize, Deserialize)]
struct SavedPlace {
    function: u32,
    name: String,
    slots: Vec<String>,
}

#[derive(Serialize, Deserialize)]
struct SavedStack {
    /// The number of each frame's place, from the outermost.
    frames: Vec<usize>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    cleanups: Vec<SavedFault>,
}

/// A fault that waits for what was deferred.
#[derive(Serialize, Deserialize)]
struct SavedFault {
    #[serde(flatten)]
    fault: Fault,
    ended: Vec<u32>,
}

/// Why bytes cannot be restored.
#[derive(Debug, PartialEq, Eq)]
pub enum Unfit {
    Damaged,
    Later,
    /// They are sound, but this program has no such place, or has a value there that they lack.
    Foreign(String),
}

impl fmt::Display for Unfit {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Unfit::Damaged => write!(f, "it is damaged"),
            Unfit::Later => write!(f, "it has the format of a later ilo"),
            Unfit::Foreign(what) => write!(f, "it and the program differ in {what}"),
        }
    }
}

impl Vm {
    /// The position may be the top of a function or of a loop, or a `Native` that is no intrinsic.
    pub(super) fn save(&self, position: Position) -> Outcome<Vec<u8>> {
        let places = self.places();
        let mut saver = Saver::new(self, &places);
        saver.stack(&self.stack, position, &self.cleanups)?;
        self.save_tasks(&mut saver)?;
        self.context.saved().into_iter().for_each(|(name, value)| saver.part(name, value));
        saver.finish()
    }

    /// The bytes are not trusted. Unless they are damaged, a refusal leaves the VM fit to start.
    pub(super) fn restore(&mut self, bytes: &[u8]) -> Result<Position, Unfit> {
        self.adopt_files(bytes)?;
        let places = self.places();
        let issuer = Issuer::default();
        let mut restorer = Restorer::new(self, &places, bytes, &issuer)?;
        let (stack, position, cleanups) = restorer.stack()?;
        let mut stopped = restorer.stopped_tasks()?;
        for (name, value) in restorer.finish()? {
            let restored = match name.as_str() {
                tasks::PART => self.restore_tasks(&value, take(&mut stopped), issuer.clone()),
                _ => self.context.restore(&name, value),
            };
            restored.ok_or(Unfit::Damaged)?;
        }
        (self.stack, self.cleanups, self.waiting_room) = (stack, cleanups, 0);
        self.make_room(0).map_err(|_| Unfit::Damaged)?;
        Ok(position)
    }

    fn places(&self) -> Rc<Places> {
        self.places.get_or_init(|| Rc::new(Places::of(&self.program, self.code.style))).clone()
    }
}

fn sealed(head: &Head, packed: &[u8]) -> Vec<u8> {
    let head = serde_json::to_vec(head).unwrap_or_default();
    SEAL.around(&[&head, b"\n", packed])
}

fn unsealed(bytes: &[u8]) -> Result<(Head, &[u8]), Unfit> {
    let content = SEAL.open(bytes).map_err(|broken| match broken {
        Broken::Damaged => Unfit::Damaged,
        Broken::Later => Unfit::Later,
    })?;
    let end = memchr::memchr(b'\n', content).ok_or(Unfit::Damaged)?;
    let head = serde_json::from_slice(&content[..end]).map_err(|_| Unfit::Damaged)?;
    Ok((head, &content[end + 1..]))
}
