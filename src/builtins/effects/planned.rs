//! Reading a file as the optimiser has planned: only some fields, or a batch of items at a time.

use std::mem::take;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::failure::attempt_on;
use super::input::{self, STANDARD_STREAM};
use super::tables::{self, reporting};
use crate::builtins::Context;
use crate::builtins::running::unsuited;
use crate::formats::rows::{Request, RowFormat, Trial};
use crate::formats::table::Rules;
use crate::formats::text::Source;
use crate::formats::{Attempt, Failure, Projection};
use crate::host::FileKind;
use crate::value::{Outcome, Value};

/// Items in a batch that does not come as one. So few stay in the processor's nearest cache.
const BATCH_ITEMS: usize = 256;

/// It reaches the running program as a text.
#[derive(Serialize, Deserialize)]
pub struct ReadPlan {
    pub delivery: Delivery,
    pub projection: Option<Projection>,
    /// How many items a cursor leaves out at the start.
    pub skipped: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Delivery {
    List,
    Stream,
    /// A cursor, which only a regular file can have, since it may have to be read again.
    Batches,
}

impl ReadPlan {
    pub fn to_text(&self) -> String {
        serde_json::to_string(self).expect("it has only text keys")
    }

    pub fn from_text(text: &str) -> Outcome<ReadPlan> {
        serde_json::from_str(text).map_err(|_| unsuited())
    }

    pub(super) fn read(
        &self,
        context: &mut Context,
        path: &Value,
        format: Option<RowFormat>,
        rules: Rules,
    ) -> Outcome {
        let request = Request { format, rules, projection: self.projection.as_ref() };
        match self.delivery {
            Delivery::List => {
                attempt_on(context, path, |context, path| tables::list(context, path, request))
            }
            Delivery::Stream => {
                attempt_on(context, path, |context, path| tables::stream(context, path, request))
            }
            Delivery::Batches => self.open(context, path.text()?, |context, source, path| {
                reporting(context, path, |findings| request.trial(source, findings))
            }),
        }
    }

    pub(super) fn open(
        &self,
        context: &mut Context,
        path: &str,
        start: impl FnOnce(&mut Context, &dyn Source, &str) -> Attempt<Trial>,
    ) -> Outcome {
        let metadata = || context.host.metadata(Path::new(path));
        if path == STANDARD_STREAM || !metadata()?.is_ok_and(|it| it.kind == FileKind::Regular) {
            return Err(unsuited());
        }
        let source = input::file(context, path);
        let items = Some(start(context, &*source, path).map_err(Failure::into_fault)?);
        Ok(Value::opaque(Cursor {
            path: path.to_owned(),
            source,
            items,
            is_fresh: true,
            skipped: self.skipped,
            to_skip: 0,
        }))
    }

    /// For a file that it has no plan for: what the builtin gives, as a list or as a stream.
    pub(super) fn choose<T>(&self, list: T, stream: T) -> Outcome<T> {
        match self.delivery {
            Delivery::List => Ok(list),
            Delivery::Stream => Ok(stream),
            Delivery::Batches => Err(unsuited()),
        }
    }
}

/// A file that a fused pipeline is reading. As for running totals, no fault of it is ever seen.
struct Cursor {
    path: String,
    source: Box<dyn Source>,
    /// `None` once they have failed or been checked.
    items: Option<Trial>,
    /// No pipeline has started on the items.
    is_fresh: bool,
    skipped: usize,
    /// How many of those this pass has yet to leave out.
    to_skip: usize,
}

impl Cursor {
    fn batch(&mut self) -> Attempt<Vec<Value>> {
        loop {
            let mut batch = self.next_items()?;
            let (found, skipped) = (batch.len(), self.to_skip.min(batch.len()));
            batch.drain(..skipped);
            self.to_skip -= skipped;
            if found == 0 || !batch.is_empty() {
                return Ok(batch);
            }
        }
    }

    fn next_items(&mut self) -> Attempt<Vec<Value>> {
        let mut batch = Vec::new();
        match self.items.as_mut().ok_or_else(unsuited)? {
            Trial::Sure(items) => {
                batch.reserve(BATCH_ITEMS);
                items.take(BATCH_ITEMS).try_for_each(|item| item.map(|item| batch.push(item)))?;
            }
            Trial::Guessed(guess) => {
                while batch.len() < BATCH_ITEMS && guess.add_records(&mut batch)? {}
            }
        }
        Ok(batch)
    }

    /// Ends a guess, and shows the table's warnings. If it was wrong, the true items are ready.
    fn settle(&mut self, context: &mut Context) -> Outcome<()> {
        let Some(Trial::Guessed(guess)) = self.items.take() else { return Ok(()) };
        let correction = reporting(context, &self.path, |it| guess.correct(&*self.source, it));
        self.items = correction.map_err(Failure::into_fault)?.map(Trial::Sure);
        self.is_fresh = self.items.is_some();
        Ok(())
    }
}

fn with_cursor(cursor: &Value, act: impl FnOnce(&mut Cursor) -> Outcome) -> Outcome {
    act(&mut *cursor.as_opaque().ok_or_else(unsuited)?)
}

/// Whether a pipeline is to start on the cursor: at first, and once more if its guess was wrong.
pub fn begin_pass(context: &mut Context, args: &mut [Value]) -> Outcome {
    with_cursor(&args[0], |cursor| {
        if !cursor.is_fresh {
            cursor.settle(context)?;
        }
        cursor.to_skip = cursor.skipped;
        Ok(take(&mut cursor.is_fresh).into())
    })
}

/// A list of the next items, which is empty at the end.
pub fn next_batch(_: &mut Context, args: &mut [Value]) -> Outcome {
    with_cursor(&args[0], |cursor| {
        let batch = cursor.batch().inspect_err(|_| cursor.items = None);
        batch.map(Value::from).map_err(Failure::into_fault)
    })
}

/// Fails unless the items that were given are the file's true ones.
pub fn end_pass(context: &mut Context, args: &mut [Value]) -> Outcome {
    with_cursor(&args[0], |cursor| {
        cursor.settle(context)?;
        if cursor.is_fresh { Err(unsuited()) } else { Ok(Value::NIL) }
    })
}
