//! What makes a run, or the content of an effect, the same as another.

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

#[derive(Clone, Serialize, Deserialize)]
pub struct Identity {
    /// What the program was called, which may change.
    pub name: String,
    pub(super) source: String,
    pub(super) arguments: String,
    /// Its checkpoints hold its source, and an upgrade may carry it on even after its end.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(super) is_open_ended: bool,
}

impl Identity {
    pub fn new(name: &str, texts: &[&str], arguments: &[String]) -> Identity {
        let (source, arguments) = (digest(texts), digest(arguments));
        Identity { name: name.to_owned(), source, arguments, is_open_ended: false }
    }

    /// For a program that compares its own source with a checkpoint's.
    pub fn open_ended(&self) -> Identity {
        Identity { source: String::new(), is_open_ended: true, ..self.clone() }
    }
}

/// Of its JSON.
pub fn digest(data: impl Serialize) -> String {
    digest_of_bytes(&serde_json::to_vec(&data).unwrap_or_default())
}

pub fn digest_of_bytes(bytes: &[u8]) -> String {
    hex::encode(&Sha256::digest(bytes)[..16])
}
