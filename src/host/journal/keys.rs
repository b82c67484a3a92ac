//! Idempotency keys that are kept for another try. A key is the number of the step that first had it.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};

use crate::runtime::limits;

/// The requests that may or may not have acted, from the oldest: each one's digest and key.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(from = "Stored")]
pub struct Doubts(VecDeque<(String, i64)>);

#[derive(Deserialize)]
#[serde(untagged)]
enum Stored {
    Many(VecDeque<(String, i64)>),
    /// Format 1 has at most one.
    One(Option<(String, i64)>),
}

impl From<Stored> for Doubts {
    fn from(stored: Stored) -> Self {
        match stored {
            Stored::Many(doubts) => Doubts(doubts),
            Stored::One(doubt) => Doubts(doubt.into_iter().collect()),
        }
    }
}

impl Doubts {
    pub fn key_of(&self, request: &str) -> Option<i64> {
        self.0.iter().find(|(doubted, _)| doubted == request).map(|&(_, key)| key)
    }

    /// While a try is under way, no other request may have its key.
    pub fn remove(&mut self, key: i64) {
        self.0.retain(|&(_, doubted)| doubted != key);
    }

    pub fn add(&mut self, request: String, key: i64) {
        if self.0.len() >= limits::DOUBTFUL_REQUESTS {
            self.0.pop_front();
        }
        self.0.push_back((request, key));
    }

    /// About what they add to a checkpoint.
    pub fn bytes(&self) -> usize {
        self.0.len() * 48
    }
}

/// Whether a request may yet act, or have acted, for all that this status says. Once a try has been
/// lost only a success settles it: a 409, a 429 or a 401 is about the new try, and not the lost one.
pub fn leaves_doubt(status: u16, was_in_doubt: bool) -> bool {
    status >= 500 || status == 408 || (was_in_doubt && status >= 400)
}
