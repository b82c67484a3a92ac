//! The limits of source text and of a run.

/// How deep source may nest, a chain of infix operators included (ILO-P103).
pub const NESTING: usize = 10_000;

/// Bytes of source in one program, imports included.
pub const SOURCE_BYTES: usize = 256 << 20;

/// Parts of one hyphenated name (ILO-P103).
pub const NAME_PARTS: usize = 32;

/// How deep a written type may nest (ILO-P103).
pub const TYPE_NESTING: usize = 100;

/// How deep the slots of a script's text may nest (ILO-P103).
pub const SLOT_NESTING: usize = 32;

/// Times that `check --fix` repairs a file and checks it again.
pub const REPAIR_ROUNDS: usize = 200;

/// Calls that may be waiting to return, in all tasks together. Tail calls do not count.
pub const CALL_DEPTH: usize = 2_000_000;

/// Tasks that have started and not yet ended (ILO-R009).
pub const TASKS: usize = 1_000_000;

/// Requests, processes and tool calls that tasks have under way at once. The rest wait their turn.
pub const OVERLAPPING_CALLS: usize = 128;

/// Threads that one `par-map` uses.
pub const WORKERS: usize = 256;

/// Threads of `spawn` that run at once in one process (ILO-R009).
pub const SPAWNED_THREADS: usize = 4096;

/// Registers of all waiting calls together.
pub const STACK_VALUES: usize = 1 << 27;
