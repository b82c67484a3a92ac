//! Channels: queues of values, with the tasks that wait at each end.

use std::collections::VecDeque;

use super::{Scheduler, TaskId, Turn};
use crate::runtime::Fault;
use crate::value::{HandleKind, Outcome, Value};

#[derive(Default)]
pub(super) struct Channel {
    pub room: usize,
    /// The oldest first. Those past its room belong to the senders that wait.
    pub items: VecDeque<Value>,
    /// Senders if it is over full, and otherwise receivers. Each keeps the channel's handle alive.
    pub waiters: VecDeque<(TaskId, Value)>,
}

impl Channel {
    pub fn is_over_full(&self) -> bool {
        self.items.len() > self.room
    }
}

impl Scheduler {
    pub(super) fn open(&mut self, room: usize) -> Value {
        self.sweep();
        self.channels_opened += 1;
        self.channels.insert(self.channels_opened, Channel { room, ..Channel::default() });
        self.issue(HandleKind::Channel, self.channels_opened)
    }

    pub(super) fn send(&mut self, handle: Value, value: Value) -> Outcome {
        let number = self.number_of(&handle, HandleKind::Channel)?;
        let channel = self.channels.entry(number).or_default();
        if channel.items.is_empty()
            && let Some((receiver, _)) = channel.waiters.pop_front()
        {
            self.ready.push_back(Turn::resuming(receiver, Ok(value)));
            return Ok(Value::NIL);
        }
        channel.items.push_back(value);
        if channel.is_over_full() {
            channel.waiters.push_back((self.current, handle));
            return Err(Fault::wait());
        }
        Ok(Value::NIL)
    }

    pub(super) fn receive(&mut self, handle: Value) -> Outcome {
        let number = self.number_of(&handle, HandleKind::Channel)?;
        let channel = self.channels.entry(number).or_default();
        let Some(value) = channel.items.pop_front() else {
            channel.waiters.push_back((self.current, handle));
            return Err(Fault::wait());
        };
        if let Some((sender, _)) = channel.waiters.pop_front() {
            self.ready.push_back(Turn::resuming(sender, Ok(Value::NIL)));
        }
        Ok(value)
    }
}
