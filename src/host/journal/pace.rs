//! When a checkpoint is worth its cost.

use std::time::{Duration, Instant};

/// What a step counts for besides its bytes, when history is weighed against a checkpoint.
const STEP_WEIGHT: usize = 1024;

/// The least history that is worth a checkpoint.
const LEAST_WEIGHT: usize = 32 * STEP_WEIGHT;

/// A run that computes or sleeps is saved this often, if that takes a small share of its time.
const SAVING_PERIOD: Duration = Duration::from_secs(1);
const SAVING_SHARE: u32 = 20;

pub struct Pace {
    /// Of the steps since the last checkpoint, and how much makes the next one due.
    weight: usize,
    due_weight: usize,
    due_time: Instant,
}

impl Default for Pace {
    fn default() -> Self {
        Pace { weight: 0, due_weight: LEAST_WEIGHT, due_time: Instant::now() + SAVING_PERIOD }
    }
}

impl Pace {
    pub fn weigh_step(&mut self, bytes: usize) {
        self.weight += STEP_WEIGHT + bytes;
    }

    pub fn weigh_checkpoint(&mut self, bytes: usize) {
        self.due_weight = LEAST_WEIGHT.max(bytes);
    }

    pub fn is_due(&self, now: Instant) -> bool {
        self.weight >= self.due_weight || now >= self.due_time
    }

    /// After a checkpoint that was begun at `start`.
    pub fn restart(&mut self, start: Instant) {
        self.weight = 0;
        self.due_time = start + SAVING_PERIOD.max(start.elapsed() * SAVING_SHARE);
    }
}
