//! Values to and from the formats that data is kept in. Nothing here opens a file.

pub mod bytes;
pub mod document;
mod failure;
pub mod json;
mod jsonc;
#[cfg(feature = "markup")]
pub mod markup;
pub mod packed;
pub mod packing;
mod projection;
pub mod rows;
pub mod seal;
mod settings;
pub mod table;
pub mod text;
#[cfg(feature = "toml")]
mod toml;
pub mod xlsx;
#[cfg(feature = "yaml")]
mod yaml;

pub use failure::{Attempt, Failure};
pub use projection::{Projection, Wanted};
