//! What builtins know of the checkpoints of a run that has them.
//!
//! A checkpoint cannot hold a stream. For a loop over a large file it holds a bookmark: the call that
//! opened the stream, and how many items it has given. A resumed run makes the call again, and skips those.

use std::cell::{Cell, RefCell};
use std::path::Path;
use std::rc::{Rc, Weak};
use std::sync::Arc;

use foldhash::HashMap;

use super::{Context, Native, Trait, find};
use crate::formats::Attempt;
use crate::formats::text::Source;
use crate::host::journal::{Checksum, Journal};
use crate::value::{Outcome, Stream, Value};

#[derive(Default)]
pub struct Saving {
    pub request: Cell<Request>,
    journal: Option<Arc<Journal>>,
    /// That of the builtin which is running, if it has found its file to be large.
    opening: RefCell<Option<Rc<Bookmark>>>,
    /// By the identity of its stream.
    bookmarks: RefCell<HashMap<u64, Weak<Bookmark>>>,
}

/// When the VM is to stop for a checkpoint, whether or not one is due.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Request {
    #[default]
    None,
    /// Just before the next builtin.
    Next,
    /// Just before the one after that.
    AfterNext,
}

struct Bookmark {
    saving: Weak<Saving>,
    checksum: Checksum,
    /// The builtin's name, and its arguments.
    call: RefCell<Vec<Value>>,
    taken: Cell<u64>,
    /// One that has been restored has none until it is reopened.
    items: RefCell<Option<Stream>>,
}

impl Saving {
    pub fn on(journal: Arc<Journal>) -> Saving {
        Saving { journal: Some(journal), ..Saving::default() }
    }

    /// Whether to stop before the builtin that the VM has reached.
    #[inline]
    pub fn stops_here(&self) -> bool {
        let request = self.request.get();
        if request == Request::AfterNext {
            self.request.set(Request::Next);
        }
        request == Request::Next
    }

    /// The text of a file for the head of a loop, if the run has a journal.
    pub(super) fn source(self: &Rc<Self>, path: &Path) -> Attempt<Option<Box<dyn Source>>> {
        let Some(journal) = &self.journal else { return Ok(None) };
        if let Some(restored) = &*self.opening.borrow() {
            return Ok(Some(journal.reread(path, restored.checksum)?));
        }
        let (source, checksum) = journal.read_for_loop(path)??;
        self.opening.replace(checksum.map(|checksum| self.bookmark(checksum)));
        Ok(Some(source))
    }

    /// Whether the last [`Saving::source`] is one that is not recorded.
    pub(super) fn is_streaming(&self) -> bool {
        self.opening.borrow().is_some()
    }

    /// The items that are made of that source, as a stream which can be saved.
    pub(super) fn stream(&self, items: Stream) -> Value {
        let Some(bookmark) = self.opening.borrow().clone() else { return Value::stream(items) };
        bookmark.items.replace(Some(items));
        let has_its_stream = !bookmark.call.borrow().is_empty();
        if has_its_stream { Value::NIL } else { self.stream_of(bookmark) }
    }

    /// The VM tells of each builtin that has ended, in case it opened a stream.
    #[inline]
    pub fn note_call(&self, name: &str, arguments: &[Value]) {
        if let Some(bookmark) = self.opening.take() {
            bookmark.call.replace([&[name.into()], arguments].concat());
        }
    }

    /// What a checkpoint holds in place of the stream: an Err, which no loop has for its items.
    pub fn saved(&self, stream: &Value) -> Option<Value> {
        let bookmark = self.bookmarks.borrow().get(&stream.identity())?.upgrade()?;
        let place = serde_json::to_string(&(bookmark.checksum, bookmark.taken.get())).ok()?;
        Some(Value::err([&[place.into()], &bookmark.call.borrow()[..]].concat()))
    }

    /// A stream that is ready once [`reopen_streams`] has run.
    pub fn restore(self: &Rc<Self>, saved: &Value) -> Option<Value> {
        let (place, call) = saved.as_result()?.err()?.as_list()?.split_first()?;
        let (checksum, taken) = serde_json::from_str(place.as_text()?).ok()?;
        let bookmark = self.bookmark(checksum);
        bookmark.call.replace(call.to_vec());
        bookmark.taken.set(taken);
        (call.len() > 1).then(|| self.stream_of(bookmark))
    }

    fn bookmark(self: &Rc<Self>, checksum: Checksum) -> Rc<Bookmark> {
        let (call, taken, items) = Default::default();
        Rc::new(Bookmark { saving: Rc::downgrade(self), checksum, call, taken, items })
    }

    fn stream_of(&self, bookmark: Rc<Bookmark>) -> Value {
        let (mut bookmarks, weak) = (self.bookmarks.borrow_mut(), Rc::downgrade(&bookmark));
        let stream = Value::stream(std::iter::from_fn(move || {
            bookmark.taken.set(bookmark.taken.get() + 1);
            bookmark.items.borrow_mut().as_mut()?.next()
        }));
        bookmarks.retain(|_, it| it.strong_count() > 0);
        bookmarks.insert(stream.identity(), weak);
        stream
    }
}

/// Takes each restored stream back to its place. False if one cannot be what a checkpoint held.
pub fn reopen_streams(context: &mut Context) -> Outcome<bool> {
    let Some(saving) = context.saving.clone() else { return Ok(true) };
    let restored: Vec<_> = saving.bookmarks.borrow().values().filter_map(Weak::upgrade).collect();
    for bookmark in restored {
        let mut call = bookmark.call.borrow().clone();
        let Some(open) = call[0].as_text().and_then(opener) else { return Ok(false) };
        saving.opening.replace(Some(bookmark.clone()));
        let opened = open(context, &mut call[1..]);
        saving.opening.take();
        opened?;
        let Some(items) = &mut *bookmark.items.borrow_mut() else { return Ok(false) };
        items.take(bookmark.taken.get() as usize).try_for_each(|item| item.map(drop))?;
    }
    Ok(true)
}

fn opener(name: &str) -> Option<Native> {
    let mut traits = find(name, true).flat_map(|row| row.traits);
    traits.find_map(|it| if let Trait::Streams(open) = it { Some(*open) } else { None })
}

/// The program may now change the file or remove it, so no resumed run must need it.
impl Drop for Bookmark {
    fn drop(&mut self) {
        self.saving.upgrade().into_iter().for_each(|saving| saving.request.set(Request::Next));
    }
}
