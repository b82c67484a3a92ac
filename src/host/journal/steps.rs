//! The table of steps: a row for each effect, numbered in the order in which they were first written.

use std::collections::BTreeSet;

use rusqlite::Connection;
use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};

use super::{Record, Strand};
use crate::host::database::{Database, sealed};
use crate::value::Outcome;

/// What format 2 adds to the table of format 1.
pub const UPGRADE: &str = "ALTER TABLE steps ADD strand INTEGER NOT NULL DEFAULT 0;
    ALTER TABLE steps ADD details TEXT NOT NULL DEFAULT ''";

pub struct Step {
    pub number: i64,
    pub strand: Strand,
    pub what: String,
    /// Format 1 has none.
    pub details: Option<Details>,
    /// The JSON of a [`Record`]. It is empty if the effect was not made after all.
    pub record: Vec<u8>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Details {
    /// A digest of what the effect was given, where its name does not say all.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub content: Option<String>,
    /// Once it is begun, no edit of the program may leave it out.
    #[serde(skip_serializing_if = "is_false")]
    pub commits: bool,
    /// The Idempotency-Key that it carried, if that is an earlier step's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub key: Option<i64>,
    /// It is a request whose reply does not tell whether it acted.
    #[serde(skip_serializing_if = "is_false")]
    pub leaves_doubt: bool,
}

fn is_false(truth: &bool) -> bool {
    !truth
}

impl Step {
    /// Its record, but for what the effect gave.
    pub fn outline(&self) -> Option<Record<IgnoredAny>> {
        serde_json::from_slice(&self.record).ok()
    }

    pub fn write(&self, sql: &Connection) -> rusqlite::Result<()> {
        let details = self.details.as_ref().and_then(|it| serde_json::to_string(it).ok());
        let details = details.unwrap_or_default();
        let record = sealed(&label(self.number, self.strand, &self.what, &details), &self.record);
        let row = (self.number, &self.what, record, self.strand as i64, details);
        sql.execute("REPLACE INTO steps VALUES(?,?,?,?,?)", row).map(drop)
    }
}

fn label(number: i64, strand: Strand, what: &str, details: &str) -> String {
    match details {
        "" if strand == 0 => format!("{number} {what}"),
        _ => format!("{number} {what} {strand} {details}"),
    }
}

/// A condition that holds for the steps of these strands.
pub fn in_strands(strands: &BTreeSet<Strand>) -> String {
    let listed: Vec<_> = strands.iter().map(|&it| (it as i64).to_string()).collect();
    format!("strand IN ({})", listed.join(","))
}

/// The steps from `first` on, which must follow each other, after the earlier ones of these strands.
pub fn read(from: &Database, first: i64, strands: &BTreeSet<Strand>) -> Outcome<Vec<Step>> {
    let added = if from.version()? == 1 { "0, ''" } else { "strand, details" };
    let query = format!("SELECT step, what, record, {added} FROM steps");
    let or_earlier =
        if strands.is_empty() { String::new() } else { format!("OR {}", in_strands(strands)) };
    let query = format!("{query} WHERE step>=? {or_earlier} ORDER BY step");
    let rows: Vec<(i64, String, Vec<u8>, i64, String)> =
        from.read(|sql| sql.prepare(&query)?.query_map([first], |row| row.try_into())?.collect())?;
    let later = rows.iter().map(|row| row.0).filter(|&number| number >= first);
    if later.zip(first..).any(|(number, due)| number != due) {
        return Err(from.damaged());
    }
    let checked = rows.into_iter().map(|(number, what, record, strand, details)| {
        let strand = strand as Strand;
        let record = from.unsealed(&label(number, strand, &what, &details), record)?;
        let details = (!details.is_empty()).then(|| serde_json::from_str(&details)).transpose();
        Ok(Step { number, strand, what, details: details.map_err(|_| from.damaged())?, record })
    });
    checked.collect()
}

/// The number that follows those of `read` from `first`.
pub fn next_number(steps: &[Step], first: i64) -> i64 {
    steps.last().map_or(first, |last| first.max(last.number + 1))
}
