//! Trying again when a failure may pass.

use std::io;
use std::time::{Duration, SystemTime};

use jiff::fmt::rfc2822::DateTimeParser;

use super::ToolCall;
use super::config::{Secrets, duration};
use crate::host::{Host, Reply};
use crate::runtime::limits;
use crate::value::Outcome;

/// The wait before the first retry. Each later one is twice the last.
const FIRST_WAIT: Duration = Duration::from_millis(200);

/// Why one attempt failed.
#[derive(Clone, Debug)]
pub struct Failure {
    pub message: String,
    may_pass: bool,
    /// The `Retry-After` header.
    retry_after: Option<String>,
}

impl Failure {
    pub fn lasting(message: impl Into<String>) -> Failure {
        Failure { message: message.into(), may_pass: false, retry_after: None }
    }

    /// It is not tried again, since the tool may still be doing the work.
    pub fn timeout(time: Duration) -> Failure {
        Failure::lasting(format!("timed out after {} s", time.as_secs_f64()))
    }

    pub fn of_status(status: u16, body: &str, retry_after: Option<&str>) -> Failure {
        Failure {
            message: format!("HTTP {status}: {}", body.trim()),
            may_pass: status == 429 || status >= 500,
            retry_after: retry_after.map(|value| value.trim().to_owned()),
        }
    }

    pub fn of_connection(error: &io::Error) -> Failure {
        use io::ErrorKind::*;
        let may_pass =
            !matches!(error.kind(), TimedOut | InvalidData | InvalidInput | FileTooLarge);
        Failure { message: format!("connection failed: {error}"), may_pass, retry_after: None }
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

/// What a configuration says about waiting for a tool.
#[derive(Clone, Copy)]
pub struct Patience {
    timeout: Option<Duration>,
    retries: Option<u32>,
}

impl Patience {
    pub fn new(timeout_secs: Option<f64>, retries: Option<u32>) -> Result<Patience, String> {
        Ok(Patience { timeout: duration(timeout_secs, "timeout_secs")?, retries })
    }

    /// Makes a call, giving each attempt its timeout.
    pub fn persist<T>(
        self,
        call: &ToolCall,
        host: &dyn Host,
        secrets: &Secrets,
        attempt: impl Fn(Duration) -> Outcome<Result<T, Failure>>,
    ) -> Reply<T> {
        let timeout =
            self.timeout.or(call.timeout).unwrap_or(Duration::from_secs(limits::TOOL_SECONDS));
        let timeout = timeout.min(Duration::from_secs(u32::MAX.into()));
        let longest_wait = Duration::from_secs(limits::RETRY_WAIT_SECONDS);
        let mut left = self.retries.or(call.retries).unwrap_or(0).min(limits::TOOL_RETRIES);
        let mut backoff = FIRST_WAIT;
        loop {
            let failure = match attempt(timeout)? {
                Ok(answer) => return Ok(Ok(answer)),
                Err(failure) => failure,
            };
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
            return Ok(Err(io::Error::other(secrets.hide(&failure.message) + &note)));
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
