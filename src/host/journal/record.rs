//! What a journal says of one effect. Files hold it as JSON, with the host's replies inside, so the
//! names of their fields are part of the format.

use std::io::{self, ErrorKind};
use std::time::SystemTime;

use serde::{Deserialize, Serialize};

use crate::host::Ticket;

#[derive(Clone, Serialize, Deserialize)]
pub enum Record<T> {
    Begun {
        until: Option<SystemTime>,
    },
    Done(T),
    /// Only the message is kept. The kind of a failure decides no more than the advice that goes with it.
    Failed(String),
    /// It was begun by a process that died.
    Unknown,
}

impl<T> From<io::Result<T>> for Record<T> {
    fn from(result: io::Result<T>) -> Self {
        result.map_or_else(|error| Record::Failed(error.to_string()), Record::Done)
    }
}

impl<T> Record<T> {
    /// `key` is what a request carried.
    pub fn into_result(self, key: Option<Ticket>) -> io::Result<T> {
        match self {
            Record::Done(reply) => Ok(reply),
            Record::Failed(message) => Err(io::Error::other(message)),
            Record::Begun { .. } | Record::Unknown => {
                let key = key.map(|key| format!(" (Idempotency-Key {key})")).unwrap_or_default();
                let message = format!("outcome unknown: the run was stopped in the middle{key}");
                Err(io::Error::new(ErrorKind::Interrupted, message))
            }
        }
    }
}
