//! `ilo mcp`. Requests are answered one at a time, while another thread listens for cancellations.

use std::collections::VecDeque;
use std::sync::mpsc::{self, SyncSender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;

use clap::Args;
use serde_json::Value as Json;

use super::console::{Common, Done, Stop, say};
use super::execute::EngineFlags;
use super::requests::next_request;
use super::world::WorldFlags;
use crate::diagnostic::{Code, Diagnostic};
use crate::host::{Interrupt, Output};
use crate::mcp::{Server, cancelled, unreadable};
use crate::runtime::limits;

/// Requests that are read ahead of the one being answered.
const BACKLOG: usize = 64;

#[derive(Args)]
pub struct Mcp {
    #[command(flatten)]
    engine: EngineFlags,
    #[command(flatten)]
    world: WorldFlags,
}

#[derive(Default)]
struct Queue {
    waiting: VecDeque<Json>,
    /// The id of the request being answered, unless it has been cancelled.
    current: Option<Json>,
}

struct Inbox {
    queue: Mutex<Queue>,
    interrupt: Interrupt,
}

impl Mcp {
    pub fn run(mut self, common: &Common) -> Done {
        self.world.sandbox.sandbox = true;
        if self.world.tools.is_given() {
            self.world.sandbox.allow_tools_unless_listed();
        }
        let shown_bytes =
            if self.world.sandbox.limits_output() { usize::MAX } else { limits::SHOWN_BYTES };
        let world = self.world.open(Output::Kept)?;
        let runner = world.runner(self.engine.engine()?, common);
        let server = Server { runner, system: world.system.clone(), shown_bytes };
        let inbox =
            Arc::new(Inbox { queue: Mutex::default(), interrupt: world.host.interrupt().clone() });
        let ((arrived, arrivals), listener) = (mpsc::sync_channel(BACKLOG), inbox.clone());
        let listening = thread::Builder::new().spawn(move || listener.listen(&arrived));
        let listening = listening.map_err(|error| Stop::cannot("start", "a thread", error))?;
        for () in arrivals {
            inbox.answer_next(&server).map_or(Ok(()), say)?;
        }
        listening.join().unwrap_or(Err(Stop::Failed))
    }
}

impl Inbox {
    fn queue(&self) -> MutexGuard<'_, Queue> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn listen(&self, arrived: &SyncSender<()>) -> Done {
        while let Some(line) = next_request(limits::MESSAGE_BYTES)? {
            match line
                .and_then(|line| serde_json::from_slice(&line).map_err(|error| error.to_string()))
            {
                Ok(ref message) if let Some(id) = cancelled(message) => self.cancel(id),
                Ok(message) => {
                    self.queue().waiting.push_back(message);
                    arrived.send(()).map_err(|_| Stop::Early)?;
                }
                Err(cause) => say(unreadable(cause))?,
            }
        }
        Ok(())
    }

    fn cancel(&self, id: &Json) {
        let mut queue = self.queue();
        queue.waiting.retain(|message| message.get("id") != Some(id));
        if queue.current.take_if(|current| current == id).is_some() {
            self.interrupt.raise(Diagnostic::unplaced(Code::R099, "the request was cancelled"));
        }
    }

    /// A cancelled request gets no response.
    fn answer_next(&self, server: &Server) -> Option<Json> {
        let mut queue = self.queue();
        let message = queue.waiting.pop_front()?;
        queue.current = Some(message["id"].clone());
        drop(queue);
        let response = server.respond(&message);
        let is_wanted = self.queue().current.take().is_some();
        self.interrupt.clear();
        response.filter(|_| is_wanted)
    }
}
