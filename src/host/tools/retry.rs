//! Trying again when a failure may pass.

use std::io;
use std::time::{Duration, SystemTime};

use jiff::fmt::rfc2822::DateTimeParser;

use super::ToolCall;
use super::config::{Secrets, duration};
use crate::host::{Host, Reply, Response};
use crate::runtime::limits;
use crate::value::Outcome;

/// The wait before the first retry. Each later one is twice the last.
const FIRST_WAIT: Duration = Duration::from_millis(200);

/// The kind of error that a journal, too, gives for an effect that may or may not have happened.
pub const UNKNOWN_OUTCOME: io::ErrorKind = io::ErrorKind::Interrupted;

/// Why one attempt failed.
#[derive(Clone, Debug)]
pub struct Failure {
    pub message: String,
    may_pass: bool,
    /// The request may have had its effect all the same.
    is_in_doubt: bool,
    /// The `Retry-After` header.
    retry_after: Option<String>,
}

impl Failure {
    pub fn lasting(message: impl Into<String>) -> Failure {
        Failure { message: message.into(), may_pass: false, is_in_doubt: false, retry_after: None }
    }

    /// The request went out, and no answer that can be read came back. It is not tried again, since
    /// the tool may have done the work or may still be doing it.
    pub fn unanswered(message: impl Into<String>) -> Failure {
        Failure { is_in_doubt: true, ..Failure::lasting(message) }
    }

    pub fn timeout(time: Duration) -> Failure {
        Failure::unanswered(format!("timed out after {} s", time.as_secs_f64()))
    }

    pub fn of_status(status: u16, body: &str, retry_after: Option<&str>) -> Failure {
        Failure {
            message: format!("HTTP {status}: {}", body.trim()),
            may_pass: status == 429 || status >= 500,
            // A gateway says so when it has lost the server behind it.
            is_in_doubt: matches!(status, 502 | 504),
            retry_after: retry_after.map(|value| value.trim().to_owned()),
        }
    }

    /// `cause` is what the response's body says.
    pub fn of_response(response: &Response, cause: &str) -> Failure {
        let wait = response.headers.iter().find(|(name, _)| name == "retry-after");
        Failure::of_status(response.status, cause, wait.map(|(_, value)| value.as_str()))
    }

    pub fn of_connection(error: &io::Error) -> Failure {
        use io::ErrorKind::*;
        let kind = error.kind();
        Failure {
            message: format!("connection failed: {error}"),
            may_pass: !matches!(kind, TimedOut | InvalidData | InvalidInput | FileTooLarge),
            is_in_doubt: !matches!(
                kind,
                ConnectionRefused | HostUnreachable | NetworkUnreachable | InvalidInput
            ),
            retry_after: None,
        }
    }

    fn asked_wait(&self, now: SystemTime) -> Option<Duration> {
        let value = self.retry_after.as_ref()?;
        if let Ok(seconds) = value.parse() {
            return Duration::try_from_secs_f64(seconds).ok();
        }
        let date = DateTimeParser::new().parse_timestamp(value).ok()?;
        SystemTime::try_from(date).ok()?.duration_since(now).ok()
    }
}

impl std::fmt::Display for Failure {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Failure {}

/// How long to wait for an answer, and how often to ask again.
#[derive(Clone, Copy)]
pub struct Patience {
    pub timeout: Option<Duration>,
    pub retries: Option<u32>,
}

impl Patience {
    pub fn new(timeout_secs: Option<f64>, retries: Option<u32>) -> Result<Patience, String> {
        Ok(Patience { timeout: duration(timeout_secs, "timeout_secs")?, retries })
    }

    /// What a configuration leaves open, the program's declaration decides.
    pub fn for_call(self, call: &ToolCall) -> Patience {
        Patience { timeout: self.timeout.or(call.timeout), retries: self.retries.or(call.retries) }
    }

    /// Makes a request, giving each attempt its timeout. If any attempt may have had its effect, a
    /// failure is of the kind [`UNKNOWN_OUTCOME`].
    pub fn persist<T>(
        self,
        host: &dyn Host,
        secrets: &Secrets,
        attempt: impl Fn(Duration) -> Outcome<Result<T, Failure>>,
    ) -> Reply<T> {
        let timeout = self.timeout.unwrap_or(Duration::from_secs(limits::TOOL_SECONDS));
        let timeout = timeout.min(Duration::from_secs(u32::MAX.into()));
        let longest_wait = Duration::from_secs(limits::RETRY_WAIT_SECONDS);
        let mut left = self.retries.unwrap_or(0).min(limits::TOOL_RETRIES);
        let (mut backoff, mut kind) = (FIRST_WAIT, io::ErrorKind::Other);
        loop {
            let failure = match attempt(timeout)? {
                Ok(answer) => return Ok(Ok(answer)),
                Err(failure) => failure,
            };
            if failure.is_in_doubt {
                kind = UNKNOWN_OUTCOME;
            }
            let wait = failure.asked_wait(host.now()?).map_or(backoff, |asked| asked.max(backoff));
            let note = match failure.may_pass && left > 0 {
                true if wait <= longest_wait => {
                    host.sleep(wait)?;
                    (left, backoff) = (left - 1, longest_wait.min(2 * backoff));
                    continue;
                }
                true => format!(" (the server asks for a wait of {} s)", wait.as_secs()),
                false => String::new(),
            };
            return Ok(Err(io::Error::new(kind, secrets.hide(&failure.message) + &note)));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn retry_after_is_seconds_or_a_date() {
        let now = SystemTime::UNIX_EPOCH + Duration::from_secs(1_445_412_470);
        let wait = |value| Failure::of_status(429, "", Some(value)).asked_wait(now);
        assert_eq!(wait(" 3"), Some(Duration::from_secs(3)));
        assert_eq!(wait("Wed, 21 Oct 2015 07:28:00 GMT"), Some(Duration::from_secs(10)));
        for unusable in ["Wed, 21 Oct 2015 07:00:00 GMT", "-1", "soon"] {
            assert_eq!(wait(unusable), None);
        }
    }
}
