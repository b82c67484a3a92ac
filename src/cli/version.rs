//! `ilo version`

use serde_json::json;

use super::console::{Common, Done, say, say_json};

pub const NUMBER: &str = env!("CARGO_PKG_VERSION");

/// The optional parts that this build has.
const FEATURES: &[&str] = &["cranelift", "tools"];

pub fn run(common: &Common) -> Done {
    match common.json {
        true => say_json(json!({"name": "ilo", "version": NUMBER, "features": FEATURES})),
        false => say(format_args!("ilo {NUMBER}")),
    }
}
