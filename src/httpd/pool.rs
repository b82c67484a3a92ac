//! Threads that take jobs from one queue. There are as many as it takes for no job to wait on another.
//!
//! One thread is woken at a time, and wakes the next if it leaves jobs in the queue. So a burst of
//! short jobs is done by a few threads, and does not cost a wake-up each.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, Thread};
use std::time::{Duration, Instant};

use crate::runtime::start_thread;

/// A thread that has had no job for this long ends.
const IDLE_TIME: Duration = Duration::from_secs(10);

type Work<J> = dyn Fn(Jobs<J>) + Send + Sync;

pub struct Pool<J> {
    state: Mutex<State<J>>,
    /// All that a thread does.
    work: Box<Work<J>>,
}

struct State<J> {
    queue: VecDeque<J>,
    /// The last to come is the first to be woken, so that spare ones end.
    idle: Vec<Thread>,
    /// A thread has been woken or started, and has yet to look at the queue.
    is_waking: bool,
}

/// The jobs of one thread.
pub struct Jobs<J> {
    pool: Arc<Pool<J>>,
    was_woken: bool,
}

impl<J: Send + 'static> Pool<J> {
    pub fn new(work: impl Fn(Jobs<J>) + Send + Sync + 'static) -> Arc<Self> {
        let state = State { queue: VecDeque::new(), idle: Vec::new(), is_waking: false };
        Arc::new(Pool { state: state.into(), work: Box::new(work) })
    }

    /// If no thread is free and the system will not start one, the waiting jobs are dropped.
    pub fn submit(self: &Arc<Self>, job: J) {
        let mut state = self.state();
        state.queue.push_back(job);
        self.wake_one(state);
    }

    fn wake_one(self: &Arc<Self>, mut state: MutexGuard<State<J>>) {
        if state.queue.is_empty() || state.is_waking {
            return;
        }
        state.is_waking = true;
        let idle = state.idle.pop();
        drop(state);
        if let Some(thread) = idle {
            return thread.unpark();
        }
        let pool = self.clone();
        if start_thread(move || (pool.work)(Jobs { pool: pool.clone(), was_woken: true })).is_err()
        {
            let mut state = self.state();
            state.is_waking = false;
            state.queue.clear();
        }
    }

    fn state(&self) -> MutexGuard<'_, State<J>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<J: Send + 'static> Iterator for Jobs<J> {
    type Item = J;

    fn next(&mut self) -> Option<J> {
        let (mut state, this) = (self.pool.state(), thread::current());
        loop {
            state.is_waking &= !std::mem::take(&mut self.was_woken);
            if let Some(job) = state.queue.pop_front() {
                self.pool.wake_one(state);
                return Some(job);
            }
            state.idle.push(this.clone());
            let since = Instant::now();
            while let Some(place) = state.idle.iter().rposition(|idle| idle.id() == this.id()) {
                let Some(left) = IDLE_TIME.checked_sub(since.elapsed()) else {
                    state.idle.remove(place);
                    return None;
                };
                drop(state);
                thread::park_timeout(left);
                state = self.pool.state();
            }
            self.was_woken = true;
        }
    }
}
