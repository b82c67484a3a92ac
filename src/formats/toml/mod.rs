//! TOML. A date or a time is ISO text.

mod events;
mod patch;
mod read;
mod table;
mod write;

use super::document::Codec;
use super::document::data::{Model, difference};
use crate::runtime::limits;

const MODEL: Model = Model {
    title: "TOML",
    depth: limits::DOCUMENT_DEPTH,
    has_only_text_keys: true,
    scalar: |value| (!value.is_nil()).then(|| value.clone()),
};

pub const CODEC: Codec = Codec {
    title: MODEL.title,
    fit: |value| MODEL.fit(value),
    read: |text, _| Ok(read::read(text, table::Detail::Values)?.value),
    write: write::document,
    patch: patch::patch,
    difference,
};
