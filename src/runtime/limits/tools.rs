//! The limits of tools, and of their servers.
#![cfg_attr(not(feature = "mcp"), allow(dead_code))]

/// Bytes in a `--tools` or `--mcp` file.
pub const CONFIG_BYTES: usize = 16 << 20;

/// Seconds that a tool call may take, unless its declaration or configuration says otherwise.
pub const TOOL_SECONDS: u64 = 60;

/// Times that one tool call is tried again.
pub const TOOL_RETRIES: u32 = 10;

/// Seconds that a tool call waits to be tried again. If its server asks for more, it fails at once.
pub const RETRY_WAIT_SECONDS: u64 = 60;

/// Times that a question to a model is sent again after a status of 429 or 5xx.
pub const PROMPT_RETRIES: u32 = 3;

/// Bytes of a tool's failure that its Err keeps.
pub const TOOL_ERROR_BYTES: usize = 2000;

/// Seconds that an MCP server has to start and list its tools.
pub const SERVER_START_SECONDS: u64 = 30;

/// Bytes in one MCP message.
pub const MESSAGE_BYTES: usize = 64 << 20;

/// Bytes of a program's output that `ilo mcp` sends, unless `--max-output-bytes` is given.
pub const SHOWN_BYTES: usize = 32 << 10;

/// Tools that one MCP server may list.
pub const SERVER_TOOLS: usize = 10_000;

/// Bytes in the name of such a tool.
pub const TOOL_NAME_BYTES: usize = 512;

/// Seconds that a run of `ilo mcp` may take with its waits for tools, unless `--max-runtime` is given.
pub const RUN_SECONDS: u64 = 600;

/// Tool calls in one run of `ilo mcp`, unless `--max-tool-calls` is given.
pub const TOOL_CALLS: usize = 10_000;

/// Sessions that `ilo mcp` keeps for one client, and failed runs that it can resume.
pub const KEPT_PER_CLIENT: usize = 16;

/// The same for all its clients together.
pub const KEPT_IN_ALL: usize = 1024;

/// Bytes of replies that are recorded for resuming one run.
pub const RECORDED_BYTES: usize = 64 << 20;

/// The same for all runs together.
pub const RECORDED_BYTES_IN_ALL: usize = 512 << 20;

/// Bytes of the images and sounds in one reply of `ilo mcp`.
pub const MEDIA_BYTES: usize = 32 << 20;

/// Requests that `ilo mcp --http` works on at once. Others wait.
pub const REQUESTS_AT_ONCE: usize = 16;

/// Seconds after which it forgets a client that has a session of the protocol and is silent.
pub const IDLE_CLIENT_SECONDS: u64 = 86_400;
