//! Regular expressions that a run's limits hold for.
//!
//! The `regex` crate's engine cannot be stopped, and at worst takes the pattern's size times the
//! text's. It gets the searches that must end soon, and all those of a run with no limits. The rest
//! go to [`Stoppable`], which finds the same.

mod cost;
mod pike;
mod stoppable;

use std::cell::{OnceCell, RefCell, RefMut};
use std::ops::Range;

use regex_automata::util::captures::Captures;
use regex_automata::util::iter::Searcher;
use regex_automata::{Anchored, Input, Match, PatternID, meta};
use regex_syntax::ast::parse::Parser;
use regex_syntax::hir::Hir;
use regex_syntax::hir::translate::Translator;

use crate::formats::{Attempt, Failure};
use crate::runtime::{Budget, check_size};
use stoppable::Stoppable;

/// The `regex` crate's own bounds, on the automaton and on the states that a search remembers.
const AUTOMATON_BYTES: usize = 10 << 20;
const CACHE_BYTES: usize = 2 << 20;

/// Steps that a search which cannot be stopped may take: a fraction of a second.
const UNWATCHED_STEPS: usize = 1 << 24;

/// About how many bytes each byte of a pattern takes while it is compiled.
const PATTERN_GROWTH: usize = 200;

pub struct Regex {
    engine: meta::Regex,
    cache: RefCell<meta::Cache>,
    tree: Hir,
    /// The most that one byte of text can cost.
    steps_per_byte: usize,
    stoppable: OnceCell<Option<Box<RefCell<Stoppable>>>>,
}

/// A match, and its groups.
pub struct Groups<'t> {
    text: &'t str,
    captures: Captures,
}

impl Regex {
    /// The Err says what is wrong with the pattern.
    pub fn new(pattern: &str) -> Attempt<Regex> {
        check_size(pattern.len(), PATTERN_GROWTH)?;
        cost::check_length(pattern)?;
        let syntax = Parser::new().parse(pattern).map_err(|error| error.kind().to_string())?;
        cost::check_classes(&syntax)?;
        let tree = Translator::new()
            .translate(pattern, &syntax)
            .map_err(|error| error.kind().to_string())?;
        let config = meta::Config::new()
            .nfa_size_limit(Some(AUTOMATON_BYTES))
            .hybrid_cache_capacity(CACHE_BYTES);
        let engine =
            meta::Builder::new().configure(config).build_from_hir(&tree).map_err(unbuilt)?;
        Ok(Regex {
            steps_per_byte: cost::steps_per_byte(&tree, engine.memory_usage()),
            cache: engine.create_cache().into(),
            stoppable: OnceCell::new(),
            engine,
            tree,
        })
    }

    pub fn group_count(&self) -> usize {
        self.engine.captures_len() - 1
    }

    /// The number and name of each group that has one.
    pub fn names(&self) -> impl Iterator<Item = (usize, &str)> {
        let names = self.engine.group_info().pattern_names(PatternID::ZERO);
        names.enumerate().filter_map(|(index, name)| Some((index, name?)))
    }

    pub fn is_match(&self, text: &str) -> bool {
        let input = Input::new(text).earliest(true);
        match self.stoppable_for(&input) {
            None => self.engine.search_half_with(&mut self.cache.borrow_mut(), &input).is_some(),
            Some(mut stoppable) => stoppable.find(&input).is_some(),
        }
    }

    /// Where each match is.
    pub fn places(&self, text: &str) -> impl Iterator<Item = Range<usize>> {
        let mut searcher = Searcher::new(Input::new(text));
        std::iter::from_fn(move || Some(searcher.advance(|input| Ok(self.find(input)))?.range()))
    }

    pub fn groups<'t>(&self, text: &'t str) -> impl Iterator<Item = Groups<'t>> {
        let mut searcher = Searcher::new(Input::new(text));
        std::iter::from_fn(move || {
            let mut captures = self.engine.create_captures();
            searcher.advance(|input| Ok(self.capture(input, &mut captures)))?;
            Some(Groups { text, captures })
        })
    }

    #[inline]
    fn find(&self, input: &Input) -> Option<Match> {
        match self.stoppable_for(input) {
            None => self.engine.search_with(&mut self.cache.borrow_mut(), input),
            Some(mut stoppable) => stoppable.find(input),
        }
    }

    fn capture(&self, input: &Input, captures: &mut Captures) -> Option<Match> {
        // A match is usually short, however long the search for it is.
        let input = match self.stoppable_for(input) {
            None => input.clone(),
            Some(mut stoppable) => {
                input.clone().span(stoppable.find(input)?.span()).anchored(Anchored::Yes)
            }
        };
        match self.stoppable_for(&input) {
            None => {
                self.engine.search_captures_with(&mut self.cache.borrow_mut(), &input, captures)
            }
            Some(stoppable) => stoppable.capture(&input, captures),
        }
        captures.get_match()
    }

    #[inline]
    fn stoppable_for(&self, input: &Input) -> Option<RefMut<'_, Stoppable>> {
        let steps = self.steps_per_byte.saturating_mul(input.get_span().len() + 1);
        if steps <= UNWATCHED_STEPS || !Budget::is_in_force() {
            return None;
        }
        let make = || Some(Box::new(Stoppable::new(&self.tree, self.steps_per_byte)?.into()));
        Some(self.stoppable.get_or_init(make).as_ref()?.borrow_mut())
    }
}

fn unbuilt(error: meta::BuildError) -> Failure {
    Failure::Err(match error.size_limit() {
        Some(limit) => format!("Compiled regex exceeds size limit of {limit} bytes."),
        None => error.to_string(),
    })
}

impl<'t> Groups<'t> {
    pub fn place(&self) -> Range<usize> {
        self.captures.get_match().map_or(0..0, |found| found.range())
    }

    /// Group 0 is the whole match.
    pub fn get(&self, index: usize) -> Option<&'t str> {
        self.captures.get_group(index).map(|span| &self.text[span.range()])
    }

    /// Each group but the whole match.
    pub fn iter(&self) -> impl Iterator<Item = Option<&'t str>> {
        (1..self.captures.group_len()).map(|index| self.get(index))
    }
}

#[cfg(feature = "internals")]
impl Regex {
    /// Makes a run with limits take every search for a long one.
    pub fn always_stoppable(self) -> Regex {
        Regex { steps_per_byte: usize::MAX, ..self }
    }
}
