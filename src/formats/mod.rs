//! Values to and from the formats that data is kept in. Nothing here opens a file.

pub mod json;
pub mod packed;
