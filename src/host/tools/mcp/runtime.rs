//! The one asynchronous runtime, on a thread of its own.

use std::sync::mpsc;
use std::{io, thread};

use futures::channel::oneshot;
use tokio::runtime::{Builder, Handle};

use crate::host::Interrupt;
use crate::host::waiting::receive;

/// Dropping it ends the thread, and drops whatever was still under way there.
pub struct Runtime {
    handle: Handle,
    running: Option<(oneshot::Sender<()>, thread::JoinHandle<()>)>,
}

impl Runtime {
    pub fn start() -> io::Result<Runtime> {
        let runtime = Builder::new_current_thread().enable_time().build()?;
        let (handle, (keep, dropped)) = (runtime.handle().clone(), oneshot::channel());
        let thread = thread::Builder::new().spawn(move || _ = runtime.block_on(dropped))?;
        Ok(Runtime { handle, running: Some((keep, thread)) })
    }

    /// Starts some work, and does not wait for it.
    pub fn spawn(&self, work: impl Future<Output = ()> + Send + 'static) {
        self.handle.spawn(work);
    }

    /// Waits for some work, which is dropped if the interrupt is raised first.
    pub fn wait<T: Send + 'static>(
        &self,
        work: impl Future<Output = T> + Send + 'static,
        interrupt: &Interrupt,
    ) -> io::Result<T> {
        let (sender, results) = mpsc::channel();
        let task = self.handle.spawn(async move { drop(sender.send(work.await)) });
        receive(&results, interrupt).inspect_err(|_| task.abort())
    }
}

impl Drop for Runtime {
    fn drop(&mut self) {
        if let Some((keep, thread)) = self.running.take() {
            drop(keep);
            drop(thread.join());
        }
    }
}
