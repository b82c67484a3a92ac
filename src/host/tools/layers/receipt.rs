//! What a run did, for whoever must decide what to do next.

use indexmap::IndexMap;

use super::ledger::{Entry, Ledger};
use crate::host::journal::Record;
use crate::host::tools::text::{one_line, shortened};

const ACTED: &str = "acted";
const UNKNOWN: &str = "outcome unknown";
const FAILED: &str = "failed";
const RESUME: &str = "resume";

/// Each line of a receipt starts with one of these and a colon.
pub const LABELS: [&str; 4] = [ACTED, UNKNOWN, FAILED, RESUME];

/// More calls of one tool than this are counted.
const LISTED_CALLS: usize = 5;

/// Bytes of a failure's message that are shown.
const CAUSE_BYTES: usize = 120;

impl Ledger {
    /// `id` is what resumes the run. Failed calls are named only if nothing else tells of them.
    pub fn receipt(&self, id: &str, names_failures: bool) -> String {
        let mut groups: IndexMap<(&str, &str), Vec<&Entry>> = IndexMap::new();
        for entry in &self.entries {
            let label = match entry.record {
                Record::Done(_) if entry.acts => ACTED,
                Record::Done(_) => continue,
                Record::Begun { .. } | Record::Unknown if entry.acts => UNKNOWN,
                _ if names_failures => FAILED,
                _ => continue,
            };
            groups.entry((label, &entry.tool)).or_default().push(entry);
        }
        let lines = groups.iter().flat_map(|((label, tool), calls)| {
            let texts = match calls[..] {
                [first, .., last] if calls.len() > LISTED_CALLS => {
                    vec![format!(
                        "{} times, first {}, last {}",
                        calls.len(),
                        shown(first),
                        shown(last)
                    )]
                }
                _ => calls.iter().map(|call| shown(call)).collect(),
            };
            texts.into_iter().map(move |text| format!("{label}: {tool} {text}\n"))
        });
        lines.chain([format!("{RESUME}: {id}")]).collect()
    }
}

fn shown(Entry { arguments, record, .. }: &Entry) -> String {
    match record {
        Record::Failed(cause) => {
            format!("{arguments} ({})", shortened(&one_line(cause), CAUSE_BYTES))
        }
        _ => arguments.clone(),
    }
}
