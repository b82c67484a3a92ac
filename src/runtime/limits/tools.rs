//! The limits of tools, and of their servers.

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
