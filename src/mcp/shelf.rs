//! What the server keeps for its clients between requests, of which the least recently used goes first.

use std::collections::VecDeque;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::Client;
use crate::runtime::limits;

/// A client's id, and its name for the thing.
type Key = (String, String);

pub struct Shelf<T> {
    most_bytes: usize,
    contents: Mutex<Contents<T>>,
}

struct Contents<T> {
    /// With their sizes, and the oldest first.
    items: Vec<(Key, T, usize)>,
    dropped: VecDeque<Key>,
}

pub enum Absence {
    Unknown,
    /// It was there, and had to make room. This is said once.
    Dropped,
}

fn key(client: &Client, name: &str) -> Key {
    (client.id.clone(), name.to_owned())
}

impl<T> Shelf<T> {
    pub fn new(most_bytes: usize) -> Self {
        Shelf {
            most_bytes,
            contents: Mutex::new(Contents { items: Vec::new(), dropped: VecDeque::new() }),
        }
    }

    fn contents(&self) -> MutexGuard<'_, Contents<T>> {
        self.contents.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Tells whether there is room for it at all.
    pub fn put(&self, client: &Client, name: &str, bytes: usize, item: T) -> bool {
        let (Contents { items, dropped }, key) = (&mut *self.contents(), key(client, name));
        items.retain(|known| known.0 != key);
        dropped.retain(|known| *known != key);
        let fits = bytes <= self.most_bytes;
        if fits {
            items.push((key, item, bytes))
        } else {
            dropped.push_back(key)
        }
        let is_own = |item: &(Key, T, usize)| item.0.0 == client.id;
        if items.iter().filter(|item| is_own(item)).count() > limits::KEPT_PER_CLIENT {
            dropped.extend(items.iter().position(is_own).map(|oldest| items.remove(oldest).0));
        }
        while items.len() > limits::KEPT_IN_ALL
            || items.iter().map(|item| item.2).sum::<usize>() > self.most_bytes
        {
            dropped.push_back(items.remove(0).0);
        }
        dropped.drain(..dropped.len().saturating_sub(limits::KEPT_IN_ALL));
        fits
    }

    pub fn has(&self, client: &Client, name: &str) -> bool {
        let key = key(client, name);
        self.contents().items.iter().any(|item| item.0 == key)
    }

    pub fn take(&self, client: &Client, name: &str) -> Option<T> {
        let (items, key) = (&mut self.contents().items, key(client, name));
        items.iter().position(|item| item.0 == key).map(|position| items.remove(position).1)
    }

    /// A copy, which counts as a use.
    pub fn get(&self, client: &Client, name: &str) -> Result<T, Absence>
    where
        T: Clone,
    {
        let (Contents { items, dropped }, key) = (&mut *self.contents(), key(client, name));
        let Some(position) = items.iter().position(|item| item.0 == key) else {
            let notice = dropped.iter().position(|it| *it == key).and_then(|at| dropped.remove(at));
            return Err(notice.map_or(Absence::Unknown, |_| Absence::Dropped));
        };
        let found = items[position].1.clone();
        items[position..].rotate_left(1);
        Ok(found)
    }

    pub fn clear(&self, client: &Client) {
        self.contents().items.retain(|item| item.0.0 != client.id);
    }
}
