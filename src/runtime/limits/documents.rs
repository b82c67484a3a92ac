//! The limits of what is parsed.

/// How deep parsed JSON may nest.
pub const JSON_DEPTH: usize = 10_000;

/// How deep a YAML, TOML, XML or HTML document may nest.
pub const DOCUMENT_DEPTH: usize = 1000;

/// Bytes that the aliases of a YAML file, or the entities of an XML file, may stand for.
pub const EXPANSION_BYTES: usize = 256 << 20;
