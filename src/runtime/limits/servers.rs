//! The limits of `ilo httpd` and `ilo mcp --http`.

/// Connections that an HTTP server has open, or half of the files that it may open if that is fewer.
pub const CONNECTIONS: usize = 1024;

/// Seconds that its client has to send a request's head, and then each 16 KiB of the body.
pub const SENDING_SECONDS: u64 = 10;

/// Seconds that its client may take none of a response.
pub const RECEIVING_SECONDS: u64 = 30;

/// Bytes in the head of a request to `ilo httpd`.
pub const REQUEST_HEAD_BYTES: usize = 64 << 10;

/// Bytes in its body.
pub const REQUEST_BODY_BYTES: usize = 16 << 20;

/// Headers in a response of `ilo httpd`.
pub const RESPONSE_HEADERS: usize = 1000;

/// Bytes in all the large bodies that a server holds at once. One more gets status 503.
pub const HELD_BODY_BYTES: usize = 256 << 20;

/// Seconds that the requests under way have to finish, once `ilo httpd` is told to stop.
pub const DRAINING_SECONDS: u64 = 30;
