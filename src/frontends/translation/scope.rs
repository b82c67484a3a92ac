//! The variables in view. Both languages bind a name once.

use foldhash::HashMap;

use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::Parsed;
use crate::syntax::ast::Name;

pub struct Scope<T> {
    meanings: HashMap<String, Vec<T>>,
    order: Vec<String>,
}

impl<T> Scope<T> {
    pub fn new() -> Self {
        Scope { meanings: HashMap::default(), order: Vec::new() }
    }

    pub fn get(&self, name: &str) -> Option<&T> {
        self.meanings.get(name)?.last()
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.order.iter().map(String::as_str)
    }

    /// Adds a variable, which hides any other of its name.
    pub fn declare(&mut self, name: &str, meaning: T) {
        self.meanings.entry(name.to_owned()).or_default().push(meaning);
        self.order.push(name.to_owned());
    }

    pub fn refuse_rebinding(&self, name: &Name) -> Parsed<()> {
        if self.get(&name.text).is_none() {
            return Ok(());
        }
        let message = format!("`{}` is bound already, and a name is bound only once", name.text);
        Err(Diagnostic::error(Code::T002, name.span, message).suggest("choose a new name").into())
    }

    /// What [`Scope::close`] goes back to.
    pub fn open(&self) -> usize {
        self.order.len()
    }

    pub fn close(&mut self, opened: usize) {
        for name in self.order.drain(opened..) {
            self.meanings.get_mut(&name).and_then(Vec::pop);
        }
    }
}
