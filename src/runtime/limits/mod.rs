//! Every fixed limit, by name. `SPEC.md` lists them for users, from their comments.

mod documents;
mod language;
mod library;
#[cfg(test)]
mod reference;
mod servers;
mod system;
mod tools;
mod values;

pub use documents::*;
pub use language::*;
pub use library::*;
pub use servers::*;
pub use system::*;
pub use tools::*;
pub use values::*;
