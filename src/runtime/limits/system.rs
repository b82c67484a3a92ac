//! The limits of files, processes, the network, the sandbox and what is stored.

/// Bytes that a child process may write to each of its two streams.
pub const CHILD_OUTPUT_BYTES: usize = 10 << 20;

/// Bytes in the body of an HTTP response, once it is decompressed.
pub const HTTP_BODY_BYTES: usize = 256 << 20;

/// Redirects that one HTTP call follows.
pub const HTTP_REDIRECTS: usize = 10;

/// Requests that `get-many` has under way at once.
pub const HTTP_PARALLEL: usize = 10;

/// Seconds that an HTTP request with no timeout of its own may take to connect.
pub const HTTP_CONNECT_SECONDS: u64 = 15;

/// Seconds that such a request waits on a silent server.
pub const HTTP_SILENCE_SECONDS: u64 = 60;

/// Seconds that such a request may take in all.
pub const HTTP_TOTAL_SECONDS: u64 = 600;

/// Bytes that any compressed file or member of an archive may unpack to.
pub const UNPACKED_BYTES: u64 = 1 << 30;

/// Times its own size that a larger one may unpack to.
pub const UNPACKED_RATIO: u64 = 200;

/// Seconds that `sql` waits for another program to let go of a database.
pub const SQL_LOCK_SECONDS: u64 = 10;

/// Bytes in a path that a sandbox looks at, or in a pattern of `glob`.
pub const PATH_BYTES: usize = 4096;

/// Seconds that a sandboxed program may run, unless `--max-runtime` is given.
pub const SANDBOX_SECONDS: u64 = 30;

/// Bytes that it may hold, unless `--max-memory` is given.
pub const SANDBOX_MEMORY_BYTES: usize = 512 << 20;

/// Bytes that it may print, unless `--max-output-bytes` is given.
pub const SANDBOX_OUTPUT_BYTES: u64 = 10 << 20;

/// Bytes of an error's message that are shown even past the output limit.
pub const ERROR_BYTES: usize = 500;

/// Bytes in a key of the store (ILO-R009).
pub const STORE_KEY_BYTES: usize = 4096;

/// Bytes that one value takes in the store (ILO-R009), or one checkpoint in a journal.
pub const STORED_BYTES: usize = 512 << 20;

/// Bytes of a store up to which all of it is checked for damage when it is opened.
pub const CHECKED_STORE_BYTES: usize = 8 << 20;

/// Seconds that a program waits for another to let go of the store (ILO-R028).
pub const LOCK_SECONDS: u64 = 60;

/// Effects of a durable run up to which its whole history is kept, which `--allow-edit` needs.
pub const KEPT_STEPS: i64 = 100_000;

/// Bytes of their results up to which it is kept.
pub const KEPT_BYTES: usize = 64 << 20;

/// Bytes of text in a file that a loop reads, up to which a journal holds the text and not a checksum.
pub const RECORDED_FILE_BYTES: u64 = 1 << 20;

/// Requests of a durable run whose outcome is unknown, and whose keys are kept for another try.
pub const DOUBTFUL_REQUESTS: usize = 10_000;
