//! Tasks that sleep, in the order in which they will wake.
//!
//! That order goes by a clock of its own, which stands still while tasks compute. So it does not depend
//! on how fast the machine is, unless they compute for longer than [`SLACK`].

use std::collections::BTreeMap;
use std::time::{Duration, SystemTime};

use serde::{Deserialize, Serialize};

use super::TaskId;

/// How far the order's clock may fall behind the real one.
pub(super) const SLACK: Duration = Duration::from_millis(250);

pub(super) fn since_1970(time: SystemTime) -> Duration {
    time.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default()
}

/// Every time here is counted from 1970.
#[derive(Default)]
pub(super) struct Timers {
    /// When the last sleeper to wake was due. `None` says to take the real time.
    pub clock: Option<Duration>,
    /// By when they are due, and then by when they fell asleep.
    pub sleepers: BTreeMap<(Duration, u64), Sleeper>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Sleeper {
    pub task: TaskId,
    /// The real time before which it does not wake.
    pub deadline: Duration,
}

impl Timers {
    /// `turn` is the number of the turn that the sleep ends.
    pub fn add(&mut self, task: TaskId, turn: u64, now: Duration, time: Duration) {
        let is_close = |clock: &Duration| now.abs_diff(*clock) <= SLACK;
        let clock = *self.clock.insert(self.clock.filter(is_close).unwrap_or(now));
        let deadline = now.saturating_add(time);
        self.sleepers.insert((clock.saturating_add(time), turn), Sleeper { task, deadline });
    }

    pub fn first_deadline(&self) -> Option<Duration> {
        self.sleepers.first_key_value().map(|(_, sleeper)| sleeper.deadline)
    }

    pub fn wake_first(&mut self) -> Option<TaskId> {
        let ((due, _), sleeper) = self.sleepers.pop_first()?;
        self.clock = self.clock.max(Some(due));
        Some(sleeper.task)
    }
}
