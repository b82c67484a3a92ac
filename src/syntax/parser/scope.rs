//! The variables in scope, as far as parsing depends on them: whether a name is one, and whether it
//! holds a function.

use std::cell::Cell;

use foldhash::{HashMap, HashSet};

use super::brace::{Brace, classify_brace};
use crate::diagnostic::Span;
use crate::syntax::bindings::bound_names;
use crate::syntax::scopes::Scopes;
use crate::syntax::token::{Kind, Tokens};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Holds {
    Unknown,
    /// A function that is passed by name, but called only at the head of an expression.
    Function,
    /// A lambda in braces with this many parameters, which is called like a declared function.
    Lambda(usize),
}

#[derive(Default)]
pub struct Variables<'s> {
    bound: Scopes<'s, Holds>,
    /// What the script and each open lambda bind anywhere, for use before that binding.
    later: Scopes<'s, Holds>,
    /// The names that each lambda binds, by its start.
    of_lambdas: HashMap<u32, Vec<(&'s str, Holds)>>,
    /// Where each binding in the script is, in order.
    bindings: Vec<u32>,
    /// The starts of lambdas that bind names, and were taken for blocks when those were gathered.
    unforeseen: Vec<u32>,
    has_looked_ahead: Cell<bool>,
    pub in_loop: bool,
}

impl<'s> Variables<'s> {
    /// Only a parse can tell a lambda from a block, so `lambdas` has the starts of those found so far.
    pub fn for_script<'t>(
        lines: impl Iterator<Item = Tokens<'s, 't>>,
        lambdas: &HashSet<u32>,
    ) -> Self {
        let mut variables = Variables::default();
        variables.declare("args", Holds::Unknown);
        for tokens in lines {
            variables.gather(tokens, lambdas);
        }
        variables
    }

    fn gather(&mut self, tokens: Tokens<'s, '_>, lambdas: &HashSet<u32>) {
        let (mut names, mut open) = (bound_names(tokens).peekable(), Vec::<usize>::new());
        for (at, token) in tokens.list.iter().enumerate() {
            open.pop_if(|opener| tokens.after(*opener) <= at);
            let is_bound_lambda =
                at > 0 && tokens.kind(at - 1) == Kind::Equal && lambda_at(tokens, at).is_some();
            if is_bound_lambda || (token.kind.opens() && lambdas.contains(&token.span.start)) {
                open.push(at);
                self.of_lambdas.insert(token.span.start, Vec::new());
            }
            let Some((name, end)) = names.next_if(|&(_, start)| start == at).and(tokens.word(at))
            else {
                continue;
            };
            let holds = match tokens.kind(end) {
                Kind::Colon => continue,
                Kind::Equal => lambda_at(tokens, end + 1).unwrap_or(Holds::Unknown),
                _ => Holds::Unknown,
            };
            self.bindings.push(token.span.start);
            match open.last().and_then(|&it| self.of_lambdas.get_mut(&tokens.list[it].span.start)) {
                Some(of_lambda) => of_lambda.push((name, holds)),
                None => self.foresee(name, holds),
            }
        }
    }

    /// Of several bindings of one name, the first of a lambda says how it is called.
    fn foresee(&mut self, name: &'s str, holds: Holds) {
        if !self.later.is_local(name) {
            self.later.declare(name, holds);
        } else if let Some(known @ Holds::Unknown) = self.later.get_mut(name) {
            *known = holds;
        }
    }

    /// The lambdas to add and parse again with, if a name of theirs may have been seen from outside.
    pub fn misjudged(&self) -> &[u32] {
        if self.has_looked_ahead.get() { &self.unforeseen } else { &[] }
    }

    pub fn get(&self, name: &str) -> Option<Holds> {
        self.bound.get(name).copied()
    }

    /// What a name that is not in scope yet will hold.
    pub fn later(&self, name: &str) -> Option<Holds> {
        self.later.get(name).copied().inspect(|_| self.has_looked_ahead.set(true))
    }

    /// Whether a variable of this name may have a value when the code here runs.
    pub fn may_have_value(&self, name: &str) -> bool {
        self.get(name).is_some()
            || (self.later(name).is_some() && (self.in_loop || !self.later.is_local(name)))
    }

    pub fn in_lambda(&self) -> bool {
        self.bound.in_lambda()
    }

    pub fn open_block(&mut self) {
        self.bound.open_block();
    }

    pub fn close(&mut self) {
        self.bound.close();
    }

    pub fn open_lambda(&mut self, span: Span) {
        self.bound.open_lambda();
        self.later.open_lambda();
        let first_binding = self.bindings.get(self.bindings.partition_point(|&at| at < span.start));
        match self.of_lambdas.remove(&span.start) {
            Some(names) => names.into_iter().for_each(|(name, holds)| self.foresee(name, holds)),
            None if first_binding.is_some_and(|&at| at < span.end) => {
                self.unforeseen.push(span.start)
            }
            None => {}
        }
    }

    pub fn close_lambda(&mut self) {
        self.bound.close();
        self.later.close();
    }

    /// Closes what a failed parse left open.
    pub fn recover(&mut self) {
        for scopes in [&mut self.bound, &mut self.later] {
            while scopes.depth() > 0 {
                scopes.close();
            }
        }
    }

    /// A parameter, or a variable of a loop or pattern.
    pub fn declare(&mut self, name: &'s str, holds: Holds) {
        self.bound.declare(name, holds);
    }

    /// `name=..`
    pub fn bind(&mut self, name: &'s str, holds: Holds, in_script: bool) {
        if !self.bound.is_local(name) {
            self.bound.bind(name, holds, in_script);
        } else if let Some(known) = self.bound.get_mut(name) {
            *known = holds;
        }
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
