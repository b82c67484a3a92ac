//! Values to and from the formats that data is kept in. Nothing here opens a file.

pub mod bytes;
mod failure;
pub mod json;
pub mod packed;
pub mod packing;
pub mod rows;
pub mod table;
pub mod text;

pub use failure::{Attempt, Failure};
