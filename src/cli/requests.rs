//! Requests that come one a line on standard input.

use std::io::{self, BufRead, Read};

use super::console::{Done, Stop};

/// The next line that is not blank, or why it is refused. `None` at the end of the input.
pub fn next_request(limit: usize) -> Done<Option<Result<Vec<u8>, String>>> {
    const MARK: &[u8] = "\u{feff}".as_bytes();
    let (mut input, unreadable) =
        (io::stdin().lock(), |error| Stop::cannot("read", "stdin", error));
    loop {
        let mut line = Vec::new();
        let mut within_limit = (&mut input).take(limit as u64);
        if within_limit.read_until(b'\n', &mut line).map_err(unreadable)? == 0 {
            return Ok(None);
        }
        if within_limit.limit() == 0 && !line.ends_with(b"\n") {
            input.skip_until(b'\n').map_err(unreadable)?;
            return Ok(Some(Err(format!("a request may take at most {} MiB", limit >> 20))));
        }
        if line.starts_with(MARK) {
            line.drain(..MARK.len());
        }
        if !line.trim_ascii().is_empty() {
            return Ok(Some(Ok(line)));
        }
    }
}
