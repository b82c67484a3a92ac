//! Moving, copying and removing files, and SQLite.
