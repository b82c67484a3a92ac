//! What a traced program says of each step.

use crate::value::Value;

/// A statement or an expression has finished.
pub struct Event<'a> {
    pub line: usize,
    pub source: &'a str,
    pub result: &'a Value,
    pub traced: Traced<'a>,
}

pub enum Traced<'a> {
    /// With the variables in scope.
    Statement(Vec<(&'a str, &'a Value)>),
    /// With the variables that it names.
    Expression(Vec<&'a str>),
}

impl Event<'_> {
    pub fn has_variable(&self, wanted: &str) -> bool {
        match &self.traced {
            Traced::Statement(bindings) => bindings.iter().any(|(name, _)| *name == wanted),
            Traced::Expression(names) => names.contains(&wanted),
        }
    }
}
