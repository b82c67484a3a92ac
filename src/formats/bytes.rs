//! Reading bytes within the limits on a value's size and a run's memory.

use std::io::{self, Read};

use crate::runtime::{check_size, checkpoint};

pub const CHUNK_BYTES: usize = 64 << 10;

/// Refuses text of more bytes than a value may have, or than the run has room for.
pub fn check_length(bytes: usize) -> io::Result<()> {
    check_size(bytes, 1).map_err(|fault| io::Error::other(fault.0.message))
}

/// Fails once the run has been stopped.
pub fn check_running() -> io::Result<()> {
    checkpoint().map_err(|fault| io::Error::other(fault.0.message))
}

/// All that a source has, which may be more or less than is `expected`, or endless.
pub fn read_to_end(mut source: impl Read, expected: usize) -> io::Result<Vec<u8>> {
    check_length(expected)?;
    let mut bytes = Vec::with_capacity(expected);
    let mut step = expected + CHUNK_BYTES;
    while source.by_ref().take(step as u64).read_to_end(&mut bytes)? == step {
        check_length(bytes.len())?;
        step = CHUNK_BYTES;
    }
    Ok(bytes)
}
