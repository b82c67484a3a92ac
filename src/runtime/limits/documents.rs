//! The limits of what is parsed.

/// How deep parsed JSON may nest.
pub const JSON_DEPTH: usize = 10_000;

/// How deep a YAML, TOML, XML or HTML document may nest.
pub const DOCUMENT_DEPTH: usize = 1000;

/// Bytes that the aliases of a YAML file may stand for.
pub const ALIAS_BYTES: usize = 256 << 20;

/// Bytes that the entities which an XML file declares may stand for.
pub const ENTITY_BYTES: usize = 32 << 20;

/// Bytes in a CSS selector.
pub const SELECTOR_BYTES: usize = 2 << 10;
