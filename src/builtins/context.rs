//! What builtins keep from one call to the next.

use std::rc::Rc;
use std::sync::Arc;

use foldhash::HashMap;

use super::objects::Heap;
use super::regex::Regex;
use super::saving::Saving;
use super::tasks::Scheduler;
use crate::diagnostic::{Cause, Code};
use crate::formats::Failure;
use crate::host::Host;
use crate::runtime::Fault;
use crate::value::{Cycles, Outcome, Value};

/// Compiled patterns that are kept. A program that makes more starts again with none.
const CACHED_REGEXES: usize = 256;

/// Warnings about data that one run shows.
const MOST_WARNINGS: usize = 20;

pub struct Context {
    pub host: Arc<dyn Host>,
    regexes: Option<HashMap<Box<str>, Box<Regex>>>,
    /// The state of SplitMix64, once it has been seeded or used.
    random: Option<u64>,
    /// The last long text that was split into characters, and perhaps those characters.
    pub(super) last_characters: (Value, Value),
    pub(crate) remarks: Remarks,
    pub(crate) cycles: Cycles,
    /// It is there while the run can be saved.
    pub(crate) saving: Option<Rc<Saving>>,
    pub(crate) tasks: Scheduler,
    pub(crate) objects: Heap,
    pub(crate) request: Option<Request>,
    /// In a program with tasks, the message of the last fault that was caught.
    pub(crate) caught: Value,
}

/// What only the engine can do for a builtin.
pub enum Request {
    /// Adds a file to the program, and gives the function that links it.
    Load { path: String, text: String },
    /// Gives the first register of each of the task's frames, from the oldest.
    FirstRegisters,
}

impl Context {
    pub fn new(host: Arc<dyn Host>) -> Self {
        Context {
            host,
            regexes: None,
            random: None,
            last_characters: Default::default(),
            remarks: Remarks::default(),
            cycles: Cycles::default(),
            saving: None,
            tasks: Scheduler::default(),
            objects: Heap::default(),
            request: None,
            caught: Value::NIL,
        }
    }

    /// Ends a builtin, whose result is then the engine's answer.
    pub(super) fn ask_engine(&mut self, request: Request) -> Outcome {
        self.request = Some(request);
        Err(Fault::wait())
    }

    pub(super) fn regex(&mut self, pattern: &Value) -> Outcome<&Regex> {
        let source = pattern.text()?;
        let regexes = self.regexes.get_or_insert_default();
        if !regexes.contains_key(source) {
            let refusal = |it: Failure| it.about(format!("bad pattern {}", pattern.quoted()));
            let regex = Regex::new(source).map_err(|failure| refusal(failure).into_fault())?;
            if regexes.len() == CACHED_REGEXES {
                regexes.clear();
            }
            regexes.insert(source.into(), regex.into());
        }
        Ok(&regexes[source])
    }

    /// Warns about a file or a builtin, unless the run has said the same of it or of another.
    pub(crate) fn warn_once(&mut self, code: Code, path: &str, message: String) {
        let shown = &mut self.remarks.warnings;
        if shown.len() < MOST_WARNINGS && !shown.contains(&message) {
            warn(&*self.host, code, &format!("{path}: {message}"));
            shown.push(message);
        }
    }

    /// Forgets all that the next run could tell from a new context's.
    pub(crate) fn start_afresh(&mut self) {
        (self.random, self.last_characters) = Default::default();
    }

    /// A number to seed other threads from, if this one's generator has a state.
    pub(crate) fn seed_for_workers(&mut self) -> Outcome<Option<u64>> {
        self.random.map(|_| self.random_bits()).transpose()
    }

    /// What a checkpoint must hold of it, each part under a name.
    pub(crate) fn saved(&self) -> Vec<(&'static str, Value)> {
        let random = ("random", self.random.map(|state| state.to_string()).into());
        let caught = (!self.caught.is_nil()).then(|| ("caught", self.caught.clone()));
        let objects = self.objects.saved().map(|heap| ("objects", heap));
        [Some(random), caught, objects].into_iter().flatten().collect()
    }

    /// Takes a part of [`Context::saved`] back. It comes from a file, so it may be of any shape.
    pub(crate) fn restore(&mut self, name: &str, part: Value) -> Option<()> {
        match name {
            "caught" => self.caught = part,
            "random" => self.random = part.as_text().map(str::parse).transpose().ok()?,
            "objects" => self.objects = Heap::restored(&part)?,
            _ => return None,
        }
        Some(())
    }

    pub(crate) fn seed(&mut self, state: u64) {
        self.random = Some(state);
    }

    /// The next output of SplitMix64. The language fixes the generator, so that a seed always gives
    /// the same numbers.
    pub(super) fn random_bits(&mut self) -> Outcome<u64> {
        let state = self.random.map_or_else(|| self.fresh_seed(), Ok)?;
        let mut bits = state.wrapping_add(0x9E37_79B9_7F4A_7C15);
        self.seed(bits);
        bits = (bits ^ (bits >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        bits = (bits ^ (bits >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        Ok(bits ^ (bits >> 31))
    }

    fn fresh_seed(&self) -> Outcome<u64> {
        let mut bytes = [0; 8];
        self.host.entropy(&mut bytes)?;
        Ok(u64::from_le_bytes(bytes))
    }
}

/// Warns of something that only the data could show.
pub(super) fn warn(host: &dyn Host, code: Code, message: &str) {
    host.log(&format!("warning[{}]: {message}", code.name()));
}

/// What a run has noticed about its data.
#[derive(Default)]
pub(crate) struct Remarks {
    /// Why columns that began with numbers were read as text. The cell that fails in arithmetic is
    /// seldom the one to blame.
    notes: Vec<String>,
    /// The fields that the program uses as numbers.
    pub(super) numeric_fields: Vec<String>,
    /// All the fields that it reads.
    pub(super) read_fields: Vec<String>,
    /// The warnings that have been shown.
    warnings: Vec<String>,
    /// What the last Err about malformed data held.
    pub(super) malformed: Value,
    pub(super) has_met_short_year: bool,
}

impl Remarks {
    const MOST: usize = 4;

    /// Learns which columns of a table are worth a warning.
    pub(crate) fn watch(&mut self, numeric_fields: &[String], read_fields: &[String]) {
        (self.numeric_fields, self.read_fields) = (numeric_fields.to_vec(), read_fields.to_vec());
    }

    pub(super) fn add(&mut self, note: String) {
        if self.notes.len() < Self::MOST && !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    /// Ends a run. Its remarks become notes of its fault, if that is about a wrong text.
    pub(crate) fn explain(&mut self, outcome: Outcome) -> Outcome {
        let remarks = std::mem::take(&mut self.notes);
        outcome.map_err(|mut fault| {
            if fault.cause() == Cause::WrongText {
                fault.0.notes.extend(remarks);
            }
            fault
        })
    }
}
