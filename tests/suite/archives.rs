//! Compressed files and archives.
