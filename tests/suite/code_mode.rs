//! `ilo mcp` as a way to chain tools.
