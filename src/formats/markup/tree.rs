//! Building elements from a parser's events.
//!
//! Every element holds all the text inside it. So that this costs no copy for each level, the text
//! of the document is gathered first, and a large element is given a window on it.

use std::mem;

use super::element::{Language, Origin};
use crate::formats::document::records::Records;
use crate::runtime::{check_size, checkpoint};
use crate::value::{Outcome, Value};

/// A shorter text is copied.
const WINDOW_BYTES: usize = 256;

#[derive(Clone, Copy, Default)]
struct Offset {
    bytes: usize,
    characters: usize,
}

struct Draft {
    tag: Value,
    attrs: Value,
    start: Offset,
    end: Offset,
    kids: usize,
    has_own_text: bool,
}

#[derive(Default)]
pub struct Tree {
    records: Records,
    text: String,
    characters: usize,
    /// The attributes of the next element.
    names: Vec<Value>,
    values: Vec<Value>,
    open: Vec<Draft>,
    /// Each after its kids.
    closed: Vec<Draft>,
}

impl Tree {
    pub fn depth(&self) -> usize {
        self.open.len()
    }

    pub fn innermost(&self) -> Option<&Value> {
        self.open.last().map(|draft| &draft.tag)
    }

    pub fn is_complete(&self) -> bool {
        self.open.is_empty() && !self.closed.is_empty()
    }

    pub fn attribute(&mut self, name: &str, value: &str) {
        self.names.push(self.records.text(name));
        self.values.push(self.records.text(value));
    }

    /// The error is the name of an attribute that it has twice.
    pub fn open(&mut self, tag: &str) -> Result<(), Value> {
        let attrs = self.records.mapping(&self.names, self.values.drain(..));
        let attrs = attrs.map_err(|again| self.names[again].clone())?;
        self.names.clear();
        let (tag, start) = (self.records.text(tag), self.offset());
        self.open.push(Draft { tag, attrs, start, end: start, kids: 0, has_own_text: false });
        Ok(())
    }

    pub fn text(&mut self, text: &str) -> Outcome<()> {
        if let Some(draft) = self.open.last_mut() {
            draft.has_own_text = draft.has_own_text || !text.trim_start().is_empty();
            self.characters += text.chars().count();
            self.text += text;
        }
        check_size(self.text.len(), 1)
    }

    pub fn close(&mut self) {
        let end = self.offset();
        self.closed.extend(self.open.pop().map(|draft| Draft { end, ..draft }));
        if let Some(parent) = self.open.last_mut() {
            parent.kids += 1;
        }
    }

    fn offset(&self) -> Offset {
        Offset { bytes: self.text.len(), characters: self.characters }
    }

    pub fn into_root(mut self, language: Language) -> Outcome {
        let whole = Value::from(mem::take(&mut self.text));
        let all_text = whole.as_text().unwrap_or_default();
        let (mut built, no_kids) = (Vec::new(), Value::from(Vec::new()));
        for Draft { tag, attrs, start, end, kids, has_own_text } in self.closed {
            checkpoint()?;
            let inside = &all_text[start.bytes..end.bytes];
            let text = match inside.trim() {
                text if text.len() < WINDOW_BYTES => self.records.text(text),
                text => {
                    let (before, rest) = inside.split_at(inside.len() - inside.trim_start().len());
                    let first = start.characters + before.chars().count();
                    whole.subtext(first..end.characters - rest[text.len()..].chars().count())
                }
            };
            let origin = Origin { language, has_derived_text: kids > 0 && !has_own_text };
            let kids = if kids == 0 {
                no_kids.clone()
            } else {
                built.split_off(built.len() - kids).into()
            };
            built.push(origin.element([tag, attrs, text, kids]));
        }
        Ok(built.pop().unwrap_or_default())
    }
}
