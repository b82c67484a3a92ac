//! The tool calls of a run, and of the runs that it resumes. Unlike a journal it is looked up by
//! call, not by position, since the program may have been repaired.

use std::collections::VecDeque;
use std::io;

use foldhash::HashMap;
use serde_json::Value as Json;
use sha2::{Digest, Sha256};

use crate::host::journal::Record;
use crate::host::tools::retry::UNKNOWN_OUTCOME;
use crate::host::tools::{Answer, Tool, ToolCall, exact};
use crate::runtime::limits;

/// The same for calls of one tool with the same arguments, in any order or spelling.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Key([u8; 32]);

impl Key {
    pub fn of(tool: &Tool, call: &ToolCall) -> Key {
        let canonical = |members| {
            let mut tree = Json::Object(members);
            tree.sort_all_objects();
            exact::to_string(&tree)
        };
        let arguments = match &tool.route {
            Some(_) => call.object(tool.params()).map_or_else(|_| call.values(","), canonical),
            None => call.values(","),
        };
        let name = tool.route.as_ref().map_or(("", &tool.name), |it| (&it.server, &it.key));
        Key(Sha256::digest(format!("{name:?}{arguments}")).into())
    }
}

pub(super) struct Entry {
    pub key: Key,
    pub tool: String,
    /// In short.
    pub arguments: String,
    pub acts: bool,
    /// A call that is done has no answer if there was no room for it.
    pub record: Record<Option<Answer>>,
}

#[derive(Default)]
pub struct Ledger {
    pub(super) entries: Vec<Entry>,
    /// Calls of earlier runs whose answers this run has not had yet.
    unserved: HashMap<Key, VecDeque<usize>>,
    /// Calls of earlier runs whose outcome is unknown.
    doubts: HashMap<Key, usize>,
    answer_bytes: usize,
    /// `par-map` has made a value of a failure.
    pub(super) has_set_aside: bool,
}

impl Ledger {
    /// What a run that resumes this one starts with.
    pub fn resumed(self) -> Ledger {
        let mut next = Ledger { answer_bytes: self.answer_bytes, ..Ledger::default() };
        for entry in self.entries {
            let position = next.entries.len();
            match entry.record {
                Record::Failed(_) => continue,
                // Reading again does no harm.
                Record::Done(None) | Record::Begun { .. } | Record::Unknown if !entry.acts => {
                    continue;
                }
                Record::Done(_) => next.unserved.entry(entry.key).or_default().push_back(position),
                Record::Begun { .. } | Record::Unknown => {
                    _ = next.doubts.insert(entry.key, position)
                }
            }
            next.entries.push(entry);
        }
        next
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// About how much memory it holds.
    pub fn bytes(&self) -> usize {
        self.answer_bytes
            + self.entries.iter().map(|it| size_of_val(it) + it.arguments.len()).sum::<usize>()
    }

    /// Whether a call failed, and `par-map` has kept a failure from stopping the program.
    pub fn has_quiet_failure(&self) -> bool {
        self.has_set_aside && self.entries.iter().any(|it| !matches!(it.record, Record::Done(_)))
    }

    /// What an earlier run got for this call, unless the call is to be sent. A doubt is never used
    /// up, or a second try would send the call after all.
    pub(super) fn recall(&mut self, key: Key, tool: &Tool) -> Option<io::Result<Answer>> {
        let served = self.unserved.get_mut(&key).and_then(VecDeque::pop_front);
        let doubt = || self.doubts.get(&key).copied().filter(|_| !tool.is_idempotent);
        Some(match &self.entries[served.or_else(doubt)?].record {
            Record::Done(Some(answer)) => Ok(answer.clone()),
            Record::Done(None) => Err(io::Error::other(
                "the call succeeded in the resumed run, but its reply was too large to keep",
            )),
            _ => Err(io::Error::new(
                UNKNOWN_OUTCOME,
                "outcome unknown: the resumed run sent this call and got no answer, so it is not \
                 sent again; find out whether it acted",
            )),
        })
    }

    /// Notes that a call is being sent, and gives its position.
    pub(super) fn begin(&mut self, key: Key, tool: &Tool, arguments: String) -> usize {
        let (record, acts) = (Record::Begun { until: None }, !tool.is_read_only);
        self.entries.push(Entry { key, tool: tool.name.clone(), arguments, acts, record });
        self.entries.len() - 1
    }

    pub(super) fn end(&mut self, position: usize, result: &io::Result<Answer>) {
        let record = match result {
            Ok(Answer::Whole(reply)) if reply.is_error => Record::Failed(reply.text.clone()),
            Ok(Answer::Body(body)) if let Some(cause) = refusal(body) => Record::Failed(cause),
            Ok(answer) => Record::Done(self.kept(answer, self.entries[position].acts)),
            Err(error) if error.kind() == UNKNOWN_OUTCOME => Record::Unknown,
            Err(error) => Record::Failed(error.to_string()),
        };
        // Only an idempotent call is sent again when in doubt, and its success settles the matter.
        if let Record::Done(_) = record
            && let Some(doubt) = self.doubts.remove(&self.entries[position].key)
        {
            self.entries[doubt].acts = false;
        }
        self.entries[position].record = record;
    }

    /// Half of the room is saved for the calls that cannot be sent again.
    fn kept(&mut self, answer: &Answer, acts: bool) -> Option<Answer> {
        let bytes = self.answer_bytes
            + match answer {
                Answer::Unprovided => 0,
                Answer::Packed(bytes) => bytes.len(),
                Answer::Body(text) | Answer::Json(text) | Answer::Text(text) => text.len(),
                Answer::Whole(it) => {
                    it.text.len() + it.parts.len() + it.data.as_ref().map_or(0, String::len)
                }
            };
        (bytes <= limits::RECORDED_BYTES / if acts { 1 } else { 2 }).then(|| {
            self.answer_bytes = bytes;
            answer.clone()
        })
    }
}

/// What an HTTP tool says in `{"err":…}`.
fn refusal(body: &str) -> Option<String> {
    #[derive(serde::Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Refusal {
        err: Json,
    }
    let Refusal { err } = serde_json::from_str(body).ok()?;
    body.trim_start().starts_with('{').then(|| err.to_string())
}
