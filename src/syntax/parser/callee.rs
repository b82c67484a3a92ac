//! What a name means to the parser, and so how many operands it takes.

use super::Parser;
use super::scope::Holds;
use crate::builtins::{self, Builtin, Form, Reach, Trait};
use crate::syntax::token::{Kind, is_reserved_word};
use crate::syntax::vocabulary::KnownParam;

#[derive(Clone, Copy)]
pub enum Callee<'p> {
    Variable(Holds),
    /// A script's variable that holds a lambda with this many parameters.
    Lambda(usize),
    Declared(&'p [KnownParam]),
    Variant {
        has_payload: bool,
    },
    /// The row that the name means here, and one to fall back on for other numbers of arguments.
    Builtin(&'static Builtin, Option<&'static Builtin>),
    Unknown,
}

impl<'p, 's> Parser<'p, 's> {
    pub(super) fn callee(&self, name: &str) -> Callee<'p> {
        let variable = |holds| match holds {
            Holds::Lambda(params) if self.in_script => Callee::Lambda(params),
            holds => Callee::Variable(holds),
        };
        if let Some(holds) = self.scopes.get(name) {
            return variable(holds);
        }
        match (self.function(name), self.scopes.later(name)) {
            (Callee::Unknown, Some(holds)) => variable(holds),
            (Callee::Builtin(..), Some(holds @ Holds::Lambda(_))) if self.scopes.in_lambda() => {
                variable(holds)
            }
            // A lambda's `e` or `date` is the variable that the script binds later.
            (function @ Callee::Builtin(..), Some(holds))
                if self.scopes.in_lambda() && function.accepts(0) =>
            {
                variable(holds)
            }
            (function, _) => function,
        }
    }

    /// What the name would mean if no variable hid it. Only an original builtin shows through one.
    pub(super) fn function(&self, name: &str) -> Callee<'p> {
        if let Some(params) = self.vocabulary.functions.get(name) {
            return Callee::Declared(params);
        }
        if let Some(&has_payload) = self.vocabulary.variants.get(name) {
            return Callee::Variant { has_payload };
        }
        if self.scopes.may_have_value(name) && !builtins::is_original(name) {
            return Callee::Unknown;
        }
        let mut rows = builtins::find(name, self.in_script);
        rows.next().map_or(Callee::Unknown, |row| Callee::Builtin(row, rows.next()))
    }

    pub(super) fn is_known(&self, name: &str) -> bool {
        !matches!(self.callee(name), Callee::Unknown) || self.vocabulary.records.contains(name)
    }

    /// The name in use at `at` and its end: the longest start of a hyphenated word that is known. If
    /// none is, it is the whole word, so that the error names all of it.
    pub(super) fn name_at(&self, at: usize) -> Option<(&'s str, usize)> {
        if self.tokens.kind(at) != Kind::Name {
            return None;
        }
        let mut starts = self.tokens.word_starts(at);
        if self.tokens.next_part(at + 1).is_none() {
            return starts.next();
        }
        let known = starts
            .clone()
            .filter(|(name, _)| self.is_known(name) || (self.in_script && is_reserved_word(name)))
            .filter(|&(name, end)| !self.subtracts_variables(name, end))
            .last();
        // `max-val` is a misspelt name, where `len-xs` would be a call on a negation.
        let is_plausible = |&(name, end): &(&str, usize)| {
            let callee = self.callee(name);
            self.tokens.next_part(end).is_none()
                || callee.is_variable()
                || callee.accepts(0)
                || self.tokens.kind(end + 1) == Kind::Number
                || self.is_known(self.tokens.text(end + 1, end + 2))
        };
        known.filter(is_plausible).or_else(|| starts.last())
    }

    /// With variables `prompt` and `json`, and no argument after it, `prompt-json` is their difference.
    /// A name that the first release lacked is one whatever follows it.
    fn subtracts_variables(&self, name: &str, end: usize) -> bool {
        match self.callee(name) {
            _ if !name.contains('-') => false,
            Callee::Builtin(..) if !builtins::is_original(name) => self.is_difference(name),
            Callee::Builtin(row, _) => {
                row.reach == Reach::Open
                    && name.split('-').all(|part| self.scopes.get(part).is_some())
                    && !self.starts_plain_operand(end)
                    && !matches!(self.tokens.kind(end), Kind::OpenBrace | Kind::Bang)
            }
            Callee::Variable(_) | Callee::Lambda(_) => false,
            _ => self.vocabulary.yielding.contains(name) && self.is_difference(name),
        }
    }

    /// Whether a word is a value of the program's own, less another of its names or such differences.
    fn is_difference(&self, word: &str) -> bool {
        let own = |name| {
            let is_declared = self.vocabulary.functions.contains_key(name);
            (is_declared || self.scopes.may_have_value(name)).then(|| self.callee(name))
        };
        let is_value = |it: Callee| !matches!(it, Callee::Declared(_)) || it.accepts(0);
        let mut splits = word.match_indices('-').map(|(at, _)| (&word[..at], &word[at + 1..]));
        let Some((_, rest)) = splits.rfind(|(first, _)| own(*first).is_some_and(is_value)) else {
            return false;
        };
        own(rest).is_some() || self.is_difference(rest)
    }
}

impl Callee<'_> {
    pub fn is_variable(self) -> bool {
        matches!(self, Callee::Variable(_) | Callee::Unknown)
    }

    fn forms(self) -> impl Iterator<Item = &'static Form> + Clone {
        let rows = match self {
            Callee::Builtin(row, fallback) => [Some(row), fallback],
            _ => [None, None],
        };
        rows.into_iter().flatten().flat_map(|row| row.forms)
    }

    /// The one number of arguments that anything but a builtin takes, if it is known.
    fn arity(self) -> Option<usize> {
        match self {
            Callee::Lambda(params) => Some(params),
            Callee::Declared(params) => Some(params.iter().filter(|it| !it.is_optional).count()),
            Callee::Variant { has_payload } => Some(usize::from(has_payload)),
            _ => None,
        }
    }

    pub fn accepts(self, arguments: usize) -> bool {
        self.arity() == Some(arguments) || self.forms().any(|form| form.accepts(arguments))
    }

    pub fn may_take_more(self, taken: usize) -> bool {
        self.is_variable()
            || self.arity().is_some_and(|arity| taken < arity)
            || self.forms().any(|form| form.is_variadic() || taken < form.params().count())
    }

    /// Whether the call cannot end with this many arguments, and could with more.
    pub fn is_short(self, taken: usize) -> bool {
        !self.is_variable() && !self.accepts(taken) && self.may_take_more(taken)
    }

    /// Inside another call, only a builtin's usual forms count: none with a context, and no fallback.
    pub fn nested_may_take_more(self, taken: usize) -> bool {
        let Callee::Builtin(row, _) = self else { return self.may_take_more(taken) };
        let mut usual =
            row.forms.iter().filter(|form| form.params().all(|(name, _)| name != "ctx"));
        usual.any(|form| form.is_variadic() || taken < form.params().count())
    }

    pub fn is_variadic(self) -> bool {
        self.forms().any(Form::is_variadic)
    }

    pub fn may_take_function(self, position: usize) -> bool {
        match self {
            Callee::Declared(params) => params.get(position).is_some_and(|param| param.is_function),
            _ => self.forms().any(|form| form.function_param() == Some(position)),
        }
    }

    pub fn needs_function(self, position: usize) -> bool {
        self.may_take_function(position)
            && self.forms().all(|form| form.function_param() == Some(position))
    }

    /// Whether a form without a function takes this many arguments, as `max a b` does.
    pub fn accepts_plain(self, arguments: usize) -> bool {
        self.forms().any(|form| form.accepts(arguments) && form.function_param().is_none())
    }

    pub fn has_label(self, label: &str) -> bool {
        match self {
            Callee::Declared(params) => params.iter().any(|param| param.name == label),
            _ => self.forms().any(|form| form.params().any(|(name, _)| name == label)),
        }
    }

    pub fn has_optionals(self) -> bool {
        matches!(self, Callee::Declared([.., last]) if last.is_optional)
    }

    pub fn has_optional(self, label: &str) -> bool {
        matches!(self, Callee::Declared(params) if params.iter().any(|it| it.is_optional && it.name == label))
    }

    pub fn has_trait(self, is_wanted: impl Fn(&Trait) -> bool) -> bool {
        matches!(self, Callee::Builtin(row, _) if row.has(is_wanted))
    }

    /// Whether it could be meant as a sort key: a function of the user's, or a builtin that gives a number.
    pub fn may_be_key(self) -> bool {
        match self {
            _ if self.has_trait(|it| matches!(it, Trait::MakesKey)) => true,
            Callee::Builtin(row, _) => {
                let gives_number =
                    |form: &Form| [">n", ">R n t"].iter().any(|end| form.signature.ends_with(end));
                row.forms.iter().any(|form| form.accepts(1)) && row.forms.iter().all(gives_number)
            }
            Callee::Variable(holds) => holds != Holds::Unknown,
            Callee::Lambda(_) | Callee::Declared(_) => !self.accepts(0),
            Callee::Variant { .. } | Callee::Unknown => false,
        }
    }
}
