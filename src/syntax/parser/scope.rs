//! The variables in scope, as far as parsing depends on them: whether a name is one, and whether it
//! holds a function.

use foldhash::HashMap;

use super::brace::{Brace, classify_brace};
use crate::syntax::bindings::bound_names;
use crate::syntax::token::{Kind, Tokens};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Holds {
    Unknown,
    /// A function that is passed by name, but called only at the head of an expression.
    Function,
    /// A lambda in braces with this many parameters, which is called like a declared function.
    Lambda(usize),
}

struct Variable {
    holds: Holds,
    /// The position in `Scopes::open` of the scope that it belongs to.
    scope: usize,
}

pub struct Scopes<'s> {
    variables: HashMap<&'s str, Vec<Variable>>,
    /// The names that each open scope has added.
    open: Vec<Vec<&'s str>>,
    /// The positions in `open` of the scopes that are lambdas.
    lambdas: Vec<usize>,
    /// Every name that the script binds anywhere, for use before that binding.
    later: HashMap<&'s str, Holds>,
}

impl Default for Scopes<'_> {
    fn default() -> Self {
        Scopes {
            variables: HashMap::default(),
            open: vec![Vec::new()],
            lambdas: Vec::new(),
            later: HashMap::default(),
        }
    }
}

impl<'s> Scopes<'s> {
    pub fn for_script<'t>(lines: impl Iterator<Item = Tokens<'s, 't>>) -> Self {
        let mut scopes = Scopes::default();
        scopes.declare("args", Holds::Unknown);
        for tokens in lines {
            for (name, at) in bound_names(tokens) {
                let Some((_, end)) =
                    tokens.word(at).filter(|&(_, end)| tokens.kind(end) != Kind::Colon)
                else {
                    continue;
                };
                let known = scopes.later.entry(name).or_insert(Holds::Unknown);
                if *known == Holds::Unknown && tokens.kind(end) == Kind::Equal {
                    *known = lambda_at(tokens, end + 1).unwrap_or(Holds::Unknown);
                }
            }
        }
        scopes
    }

    pub fn get(&self, name: &str) -> Option<Holds> {
        Some(self.variables.get(name)?.last()?.holds)
    }

    /// What a name that is not in scope yet will hold.
    pub fn later(&self, name: &str) -> Option<Holds> {
        self.later.get(name).copied()
    }

    pub fn in_lambda(&self) -> bool {
        !self.lambdas.is_empty()
    }

    pub fn open_block(&mut self) {
        self.open.push(Vec::new());
    }

    pub fn open_lambda(&mut self) {
        self.lambdas.push(self.open.len());
        self.open_block();
    }

    pub fn close(&mut self) {
        for name in self.open.pop().into_iter().flatten() {
            self.variables.get_mut(name).and_then(Vec::pop);
        }
        self.lambdas.pop_if(|&mut scope| scope == self.open.len());
    }

    /// Closes what a failed parse left open.
    pub fn recover(&mut self) {
        while self.open.len() > 1 {
            self.close();
        }
    }

    /// A parameter, or a variable of a loop or pattern: it hides any other of its name.
    pub fn declare(&mut self, name: &'s str, holds: Holds) {
        self.add(name, holds, self.open.len() - 1);
    }

    /// `name=..`: in a script the variable lasts to the end of its lambda, elsewhere of its block.
    pub fn bind(&mut self, name: &'s str, holds: Holds, in_script: bool) {
        let lambda = self.lambdas.last().copied().unwrap_or(0);
        match self.variables.get_mut(name).and_then(|stack| stack.last_mut()) {
            Some(variable) if variable.scope >= lambda => variable.holds = holds,
            _ if in_script => self.add(name, holds, lambda),
            _ => self.declare(name, holds),
        }
    }

    fn add(&mut self, name: &'s str, holds: Holds, scope: usize) {
        self.variables.entry(name).or_default().push(Variable { holds, scope });
        self.open[scope].push(name);
    }
}

/// What a variable holds if the value bound to it, at `at`, is a lambda in braces.
pub fn lambda_at(tokens: Tokens, at: usize) -> Option<Holds> {
    if tokens.kind(at) != Kind::OpenBrace {
        return None;
    }
    match classify_brace(tokens, at) {
        Brace::Literal => None,
        Brace::Named { params } => Some(Holds::Lambda(params)),
        Brace::Implicit => Some(Holds::Lambda(usize::from(tokens.list[at].has_underscore))),
    }
}
