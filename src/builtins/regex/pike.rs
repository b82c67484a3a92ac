//! Pike's algorithm, which follows every way through an automaton at once, a byte at a time.

use std::rc::Rc;

use regex_automata::Input;
use regex_automata::nfa::thompson::{NFA, State};
use regex_automata::util::prefilter::Prefilter;
use regex_automata::util::primitives::{NonMaxUsize, StateID};

use crate::runtime::is_stopping;

/// Where each group starts and ends. Ways share them until they differ.
pub type Slots = Rc<[Option<NonMaxUsize>]>;

/// The first `wanted` slots of the leftmost match. A stopped run finds none.
pub fn search(
    automaton: &NFA,
    prefilter: Option<&Prefilter>,
    input: &Input,
    wanted: usize,
) -> Option<Slots> {
    let (text, is_anchored) = (input.haystack(), input.get_anchored().is_anchored());
    let reached_at = vec![usize::MAX; automaton.states().len()];
    let mut ways = Ways { automaton, text, reached_at, live: Vec::new(), branches: Vec::new() };
    let (blank, mut stepping): (Slots, _) = (vec![None; wanted].into(), Vec::new());
    let (mut at, mut found) = (input.start(), None);
    while at <= input.end() {
        let may_start = found.is_none() && (!is_anchored || at == input.start());
        match prefilter {
            _ if !ways.live.is_empty() => {}
            _ if !may_start => break,
            Some(prefilter) => at = prefilter.find(text, (at..input.end()).into())?.start,
            None => {}
        }
        if may_start && input.is_char_boundary(at) {
            ways.follow(automaton.start_anchored(), blank.clone(), at);
        }
        std::mem::swap(&mut ways.live, &mut stepping);
        for (state, slots) in stepping.drain(..) {
            let next = match automaton.state(state) {
                State::Match { .. } => {
                    // The ways after this one are less preferred.
                    found = Some(slots);
                    break;
                }
                _ if at == input.end() => None,
                State::ByteRange { trans } => trans.matches(text, at).then_some(trans.next),
                State::Sparse(transitions) => transitions.matches(text, at),
                State::Dense(transitions) => transitions.matches(text, at),
                _ => None,
            };
            if let Some(next) = next {
                ways.follow(next, slots, at + 1);
            }
        }
        if is_stopping() {
            return None;
        }
        at += 1;
    }
    found
}

struct Ways<'a> {
    automaton: &'a NFA,
    text: &'a [u8],
    /// The last position at which each state was reached. Only the first way to get there counts.
    reached_at: Vec<usize>,
    /// The ways that wait for a byte or have matched, the most preferred first.
    live: Vec<(StateID, Slots)>,
    branches: Vec<(StateID, Slots)>,
}

impl Ways<'_> {
    /// Adds the ways that lead from a state without taking a byte.
    fn follow(&mut self, from: StateID, slots: Slots, at: usize) {
        self.branches.push((from, slots));
        while let Some((state, mut slots)) = self.branches.pop() {
            if std::mem::replace(&mut self.reached_at[state], at) == at || is_stopping() {
                continue;
            }
            match self.automaton.state(state) {
                State::Union { alternates } => {
                    self.branches
                        .extend(alternates.iter().rev().map(|&next| (next, slots.clone())));
                }
                State::BinaryUnion { alt1, alt2 } => {
                    self.branches.extend([(*alt2, slots.clone()), (*alt1, slots)]);
                }
                State::Look { look, next } => {
                    let holds = self.automaton.look_matcher().matches(*look, self.text, at);
                    self.branches.extend(holds.then_some((*next, slots)));
                }
                State::Capture { next, slot, .. } => {
                    if slot.as_usize() < slots.len() {
                        Rc::make_mut(&mut slots)[slot.as_usize()] = NonMaxUsize::new(at);
                    }
                    self.branches.push((*next, slots));
                }
                _ => self.live.push((state, slots)),
            }
        }
    }
}
