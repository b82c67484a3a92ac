//! A search that takes a few steps a byte, or else can be stopped at any byte.

use regex_automata::hybrid::dfa::DFA;
use regex_automata::hybrid::regex::{Builder, Cache, Regex};
use regex_automata::nfa::thompson::{self, NFA, WhichCaptures};
use regex_automata::util::captures::Captures;
use regex_automata::util::prefilter::Prefilter;
use regex_automata::{Input, Match, MatchKind, PatternID};
use regex_syntax::hir::Hir;

use super::{CACHE_BYTES, pike};

pub struct Stoppable {
    automaton: NFA,
    /// Finds where a match may start.
    prefilter: Option<Prefilter>,
    /// It gives up where it would be slow. A large pattern has none.
    lazy_dfa: Option<(Regex, Cache)>,
}

impl Stoppable {
    pub fn new(tree: &Hir, steps_per_byte: usize) -> Option<Stoppable> {
        let automaton = thompson::Compiler::new().build_from_hir(tree).ok()?;
        let prefilter =
            Prefilter::from_hir_prefix(MatchKind::LeftmostFirst, tree).filter(Prefilter::is_fast);
        let mut stoppable = Stoppable { automaton, prefilter, lazy_dfa: None };
        stoppable.lazy_dfa = stoppable.build_lazy_dfa(tree, steps_per_byte);
        Some(stoppable)
    }

    /// A new state costs as much as a byte does in the slow search, so it must serve for that many.
    fn build_lazy_dfa(&self, tree: &Hir, steps_per_byte: usize) -> Option<(Regex, Cache)> {
        let config = DFA::config()
            .cache_capacity(CACHE_BYTES)
            .unicode_word_boundary(true)
            .minimum_cache_clear_count(Some(1))
            .minimum_bytes_per_state(Some(steps_per_byte));
        let build =
            |config, automaton| DFA::builder().configure(config).build_from_nfa(automaton).ok();
        let backwards = NFA::config().reverse(true).which_captures(WhichCaptures::None);
        let backwards = thompson::Compiler::new().configure(backwards).build_from_hir(tree).ok()?;
        let finds_end =
            build(config.clone().prefilter(self.prefilter.clone()), self.automaton.clone())?;
        let finds_start = build(config.match_kind(MatchKind::All), backwards)?;
        let dfa = Builder::new().build_from_dfas(finds_end, finds_start);
        let cache = dfa.create_cache();
        Some((dfa, cache))
    }

    pub fn find(&mut self, input: &Input) -> Option<Match> {
        if let Some((dfa, cache)) = &mut self.lazy_dfa
            && let Ok(found) = dfa.try_search(cache, input)
        {
            return found;
        }
        let slots = pike::search(&self.automaton, self.prefilter.as_ref(), input, 2)?;
        Some(Match::new(PatternID::ZERO, slots[0]?.get()..slots[1]?.get()))
    }

    pub fn capture(&self, input: &Input, captures: &mut Captures) {
        let found = pike::search(&self.automaton, None, input, captures.slots().len());
        captures.set_pattern(found.is_some().then_some(PatternID::ZERO));
        if let Some(slots) = found {
            captures.slots_mut().copy_from_slice(&slots);
        }
    }
}
