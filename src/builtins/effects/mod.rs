//! Builtins that reach the outside world through the host.

mod agents;
mod bytes;
mod clock;
mod console;
mod dates;
mod documents;
mod durations;
mod failure;
mod files;
mod folders;
mod http;
mod input;
mod json;
pub mod planned;
mod processes;
mod rearrange;
mod sql;
mod store;
mod tables;
mod world;

pub use world::WORLD_FIELDS;

use super::{Builtin, Family};

/// The families here that ask nothing of the host.
pub static COMPUTING: [&[Builtin]; 3] = [json::ROWS, dates::ROWS, durations::ROWS];

pub static FAMILIES: &[Family] = &[
    Family { title: "Printing and standard input", rows: console::ROWS },
    Family { title: "JSON", rows: json::ROWS },
    Family { title: "Files and tables", rows: files::ROWS },
    Family { title: "Documents", rows: documents::ROWS },
    Family { title: "Folders", rows: folders::ROWS },
    Family { title: "Moving and removing files", rows: rearrange::ROWS },
    Family { title: "Bytes", rows: bytes::ROWS },
    Family { title: "SQLite", rows: sql::ROWS },
    Family { title: "Processes and the environment", rows: processes::ROWS },
    Family { title: "HTTP", rows: http::ROWS },
    Family { title: "HTTP streams", rows: http::stream::ROWS },
    Family { title: "The sandbox", rows: world::ROWS },
    Family { title: "The store", rows: store::ROWS },
    Family { title: "Checks, logs, retries and models", rows: agents::ROWS },
    Family { title: "Tasks and channels", rows: super::tasks::ROWS },
    Family { title: "The clock", rows: clock::ROWS },
    Family { title: "Dates", rows: dates::ROWS },
    Family { title: "Durations", rows: durations::ROWS },
];
