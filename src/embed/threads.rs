//! Threads that wait a moment for another run, since a new one costs more than a small program does.

use std::sync::Mutex;
use std::sync::mpsc::{self, SendError, Sender};
use std::thread::{self, ThreadId};
use std::time::Duration;
use std::{io, process};

use crate::host::locked;
use crate::runtime::start_thread;

const PATIENCE: Duration = Duration::from_secs(1);

type Work = Box<dyn FnOnce() + Send>;

struct Idle {
    thread: ThreadId,
    /// The child of a `fork` has this list, but not the threads.
    process: u32,
    inbox: Sender<Work>,
}

static IDLE: Mutex<Vec<Idle>> = Mutex::new(Vec::new());

pub fn on_spare_thread(work: impl FnOnce() + Send + 'static) -> io::Result<()> {
    let idle = locked(&IDLE).pop_if(|idle| idle.process == process::id());
    let work = match idle {
        Some(idle) => match idle.inbox.send(Box::new(work)) {
            Ok(()) => return Ok(()),
            Err(SendError(work)) => work,
        },
        None => Box::new(work),
    };
    start_thread(|| serve(work))
}

fn serve(first: Work) {
    let (inbox, works) = mpsc::channel();
    let (thread, mut next) = (thread::current().id(), Some(first));
    while let Some(work) = next {
        work();
        locked(&IDLE).push(Idle { thread, process: process::id(), inbox: inbox.clone() });
        next = works.recv_timeout(PATIENCE).ok().or_else(|| {
            // If it is no longer on the list, work is on its way.
            let was_taken = locked(&IDLE).extract_if(.., |idle| idle.thread == thread).count() == 0;
            was_taken.then(|| works.recv().ok()).flatten()
        });
    }
}
