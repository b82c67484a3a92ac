//! Scanning a text's next blocks on other cores, while this one makes values of the last.

use std::collections::VecDeque;
use std::iter::Fuse;
use std::sync::mpsc::{self, Receiver, Sender, SyncSender};
use std::sync::{Arc, Mutex};
use std::{io, thread};

use super::Blocks;
use crate::runtime::Budget;
use crate::value::Outcome;

/// A text that is no longer than this starts no thread.
const SOLO_BYTES: usize = 512 << 10;
/// How far it reads ahead. It waits until half is used, so that a helper is seldom woken.
const AHEAD_BYTES: usize = 2 << 20;
/// A run that may hold less than this cannot spare the blocks ahead.
const LEAST_MEMORY_BYTES: usize = 32 * AHEAD_BYTES;
/// More would only wait for the thread that reads.
const MOST_HELPERS: usize = 3;

/// Work on a block that makes no value, and so may be done on any thread.
pub trait Scan: Send + Sync + 'static {
    type Found: Send;

    fn scan(&self, block: &str) -> Self::Found;
}

/// Gives the blocks in order, and what a scan found in each if that was done ahead.
pub struct Ahead<S: Scan> {
    blocks: Fuse<Blocks>,
    scanner: Arc<S>,
    /// Bytes that have been read, and those of them that are in `pending`.
    read: usize,
    held: usize,
    helpers: Option<Helpers<S>>,
    pending: VecDeque<Outcome<io::Result<Receiver<Done<S>>>>>,
    /// The length of the last block that was given, and what was found in it.
    found: Option<(usize, S::Found)>,
}

struct Job<S: Scan> {
    block: String,
    scanner: Arc<S>,
    reply: SyncSender<Done<S>>,
}

struct Done<S: Scan> {
    block: String,
    scanner: Arc<S>,
    found: S::Found,
}

/// Threads that take jobs until this is dropped.
struct Helpers<S: Scan> {
    jobs: Sender<Job<S>>,
    queue: Arc<Mutex<Receiver<Job<S>>>>,
}

impl<S: Scan> Job<S> {
    fn run(self) {
        let Job { block, scanner, reply } = self;
        let found = scanner.scan(&block);
        // The reader may have stopped early.
        let _ = reply.send(Done { block, scanner, found });
    }
}

impl<S: Scan> Helpers<S> {
    fn start() -> Option<Self> {
        let cores = thread::available_parallelism().map_or(1, usize::from);
        if cores == 1 || Budget::memory_limit().is_some_and(|limit| limit < LEAST_MEMORY_BYTES) {
            return None;
        }
        let (jobs, queue) = mpsc::channel::<Job<S>>();
        let queue = Arc::new(Mutex::new(queue));
        for _ in 0..MOST_HELPERS.min(cores - 1) {
            let (queue, budget) = (queue.clone(), Budget::current());
            let next = move || queue.lock().ok()?.recv().ok();
            let work = move || budget.enter(|| std::iter::from_fn(next).for_each(Job::run));
            thread::Builder::new().spawn(work).ok()?;
        }
        Some(Helpers { jobs, queue })
    }

    /// Does other jobs for as long as this one is not done.
    fn wait_for(&self, reply: &Receiver<Done<S>>) -> Done<S> {
        loop {
            if let Ok(done) = reply.try_recv() {
                return done;
            }
            let job = self.queue.try_lock().ok().and_then(|queue| queue.try_recv().ok());
            match job {
                Some(job) => job.run(),
                None => return reply.recv().expect("a scan does not panic"),
            }
        }
    }
}

impl<S: Scan> Ahead<S> {
    /// The blocks must not be ones that may keep it waiting, as those of a pipe do.
    pub fn new(blocks: Blocks, scanner: S) -> Self {
        Ahead {
            blocks: blocks.fuse(),
            scanner: Arc::new(scanner),
            read: 0,
            held: 0,
            helpers: None,
            pending: VecDeque::new(),
            found: None,
        }
    }

    pub fn scanner(&self) -> &S {
        &self.scanner
    }

    /// What the old one found ahead no longer counts.
    pub fn replace_scanner(&mut self, scanner: S) {
        (self.scanner, self.found) = (Arc::new(scanner), None);
    }

    /// Scans a text that ends where the last block did, unless it is that block and that is done.
    pub fn scan(&mut self, text: &str) -> S::Found {
        match self.found.take() {
            Some((length, found)) if length == text.len() => found,
            _ => self.scanner.scan(text),
        }
    }

    fn read_ahead(&mut self) {
        let Some(helpers) = self.helpers.as_ref().filter(|_| self.held <= AHEAD_BYTES / 2) else {
            return;
        };
        while self.held < AHEAD_BYTES
            && self.pending.back().is_none_or(|last| matches!(last, Ok(Ok(_))))
            && let Some(block) = self.blocks.next()
        {
            let send = |block: String| {
                let (reply, done) = mpsc::sync_channel(1);
                self.held += block.len();
                let job = Job { block, scanner: self.scanner.clone(), reply };
                helpers.jobs.send(job).expect("the queue is held here too");
                done
            };
            self.pending.push_back(block.map(|block| block.map(send)));
        }
    }

    fn receive(&mut self, Done { block, scanner, found }: Done<S>) -> String {
        self.held -= block.len();
        // A reader may cut short a last block that has no line end.
        if Arc::ptr_eq(&scanner, &self.scanner) && block.ends_with(['\n', '\r']) {
            self.found = Some((block.len(), found));
        }
        block
    }
}

impl<S: Scan> Iterator for Ahead<S> {
    type Item = Outcome<io::Result<String>>;

    fn next(&mut self) -> Option<Self::Item> {
        self.found = None;
        self.read_ahead();
        if let Some(helpers) = &self.helpers {
            let done = self.pending.pop_front()?.map(|it| it.map(|it| helpers.wait_for(&it)));
            return Some(done.map(|done| done.map(|done| self.receive(done))));
        }
        let block = self.blocks.next()?;
        if let Ok(Ok(block)) = &block
            && self.read <= SOLO_BYTES
        {
            self.read += block.len();
            self.helpers = (self.read > SOLO_BYTES).then(Helpers::start).flatten();
        }
        Some(block)
    }
}
