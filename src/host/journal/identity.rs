//! What makes a run, or the content of an effect, the same as another.

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

#[derive(Clone, Serialize, Deserialize)]
pub struct Identity {
    /// What the program was called, which may change.
    pub name: String,
    pub(super) source: String,
    pub(super) arguments: String,
}

impl Identity {
    pub fn new(name: &str, texts: &[&str], arguments: &[String]) -> Identity {
        Identity { name: name.to_owned(), source: digest(texts), arguments: digest(arguments) }
    }
}

/// Of its JSON.
pub fn digest(data: impl Serialize) -> String {
    digest_of_bytes(&serde_json::to_vec(&data).unwrap_or_default())
}

pub fn digest_of_bytes(bytes: &[u8]) -> String {
    hex::encode(&Sha256::digest(bytes)[..16])
}
