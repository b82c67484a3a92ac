//! Every fixed limit, by name. `SPEC.md` lists them for users.

/// How deep source may nest, a chain of infix operators included (ILO-P103).
pub const NESTING: usize = 10_000;

/// Bytes of source in one program, imports included.
pub const SOURCE_BYTES: usize = 256 << 20;

/// Calls that may be waiting to return. Tail calls do not count.
pub const CALL_DEPTH: usize = 2_000_000;

/// Threads that one `par-map` uses.
pub const WORKERS: usize = 256;

/// Registers of all waiting calls together.
pub const STACK_VALUES: usize = 1 << 27;

/// Bytes in one text, list or map; a list item takes 8 (ILO-R009).
pub const VALUE_BYTES: usize = 1 << 31;

/// Bytes of a value that an error message quotes.
pub const QUOTED_BYTES: usize = 60;

/// Bytes that one call of `rand-bytes` gives (ILO-R009).
pub const RANDOM_BYTES: usize = 1 << 20;

/// How deep parsed JSON may nest.
pub const JSON_DEPTH: usize = 10_000;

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

/// Parts of one hyphenated name (ILO-P103).
pub const NAME_PARTS: usize = 32;

/// How deep a written type may nest (ILO-P103).
pub const TYPE_NESTING: usize = 100;

/// How deep the slots of a script's text may nest (ILO-P103).
pub const SLOT_NESTING: usize = 32;

/// Bytes in a path that a sandbox looks at, or in a pattern of `glob`.
pub const PATH_BYTES: usize = 4096;

/// Seconds that a sandboxed program may run, unless `--max-runtime` is given.
pub const SANDBOX_SECONDS: u64 = 30;

/// Bytes that it may hold, unless `--max-memory` is given.
pub const SANDBOX_MEMORY_BYTES: usize = 512 << 20;

/// Bytes that it may print, unless `--max-output-bytes` is given.
pub const SANDBOX_OUTPUT_BYTES: u64 = 10 << 20;

/// Times that `check --fix` repairs a file and checks it again.
pub const REPAIR_ROUNDS: usize = 200;

/// Bytes in a `--tools` or `--mcp` file.
pub const CONFIG_BYTES: usize = 16 << 20;

/// Seconds that a tool call may take, unless its declaration or configuration says otherwise.
pub const TOOL_SECONDS: u64 = 60;

/// Times that one tool call is tried again.
pub const TOOL_RETRIES: u32 = 10;

/// Seconds that a tool call waits to be tried again. If its server asks for more, it fails at once.
pub const RETRY_WAIT_SECONDS: u64 = 60;

/// Bytes of a tool's failure that its Err keeps.
pub const TOOL_ERROR_BYTES: usize = 2000;

/// Seconds that an MCP server has to start and list its tools.
pub const SERVER_START_SECONDS: u64 = 30;

/// Bytes in one MCP message.
pub const MESSAGE_BYTES: usize = 64 << 20;

/// Bytes of a program's output that `ilo mcp` sends, unless `--max-output-bytes` is given.
pub const SHOWN_BYTES: usize = 32 << 10;

/// Bytes in a key of the store (ILO-R009).
pub const STORE_KEY_BYTES: usize = 4096;

/// Bytes that one value takes in the store (ILO-R009), or one checkpoint in a journal.
pub const STORED_BYTES: usize = 512 << 20;

/// Bytes of a store up to which all of it is checked for damage when it is opened.
pub const CHECKED_STORE_BYTES: usize = 8 << 20;

/// Seconds that a program waits for another to let go of the store (ILO-R028).
pub const LOCK_SECONDS: u64 = 60;

/// Effects of a durable run up to which its whole history is kept.
pub const KEPT_STEPS: i64 = 1000;

/// Bytes of their results up to which it is kept.
pub const KEPT_BYTES: usize = 1 << 20;
