//! YAML 1.2 with the core schema, and merge keys.

mod lenient;
mod outline;
mod patch;
mod read;
mod scalar;
mod write;

use super::document::Codec;
use super::document::data::{Model, difference};
use crate::runtime::limits;

const MODEL: Model = Model {
    title: "YAML",
    depth: limits::DOCUMENT_DEPTH,
    has_only_text_keys: false,
    scalar: |value| Some(value.clone()),
};

pub const CODEC: Codec = Codec {
    title: MODEL.title,
    fit: |value| MODEL.fit(value),
    read: |text, _| read::read(text),
    write: |value| write::Writer::default().document(value),
    patch: patch::patch,
    difference,
};
