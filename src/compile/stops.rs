//! The points of a function at which a run can be saved, and what its temporaries hold there.

use super::Register;
use super::registers::Registers;
use crate::diagnostic::Span;

/// What the emitter notes of one function.
#[derive(Default)]
pub struct Stops {
    pub all: Vec<Stop>,
    /// Chains that share their tails, so that a long list of calls takes linear room.
    temporaries: Vec<Temporary>,
    /// The chain of those that wait to be used at the point being emitted.
    pub pending: Chain,
}

pub struct Stop {
    pub kind: StopKind,
    pub span: Span,
    pending: Chain,
    /// The followed variables that are live. Liveness fills it in, and assembly the pc.
    pub live: Registers,
    pub pc: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum StopKind {
    /// The top of a function, which has only its arguments and captures.
    Entry,
    /// The top of a loop.
    Turn,
    /// In a call of a function.
    Call,
    /// At a call of this builtin, whose arguments have been evaluated.
    Builtin(&'static str),
}

#[derive(Clone, Copy, Default)]
pub struct Chain(Option<usize>);

/// A value that the source implies and does not name.
#[derive(Clone, Copy)]
pub struct Temporary {
    pub meaning: Meaning,
    /// Of the operand or the loop.
    pub span: Span,
    pub location: Location,
    earlier: Chain,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Meaning {
    /// It has been evaluated, and waits for the others of its operation.
    Operand,
    /// Of a loop over a range.
    Count,
    End,
    Step,
    /// Of a loop over items.
    Items,
    Position,
    /// What a loop's variable is about to be given.
    Item,
}

#[derive(Clone, Copy)]
pub enum Location {
    Register(Register),
    /// It is part of an instruction.
    Constant(f64),
}

impl Stops {
    pub fn note(&mut self, meaning: Meaning, span: Span, location: Location) {
        self.temporaries.push(Temporary { meaning, span, location, earlier: self.pending });
        self.pending = Chain(Some(self.temporaries.len() - 1));
    }

    /// Gives its number.
    pub fn add(&mut self, kind: StopKind, span: Span) -> usize {
        let (pending, live) = (self.pending, Registers::default());
        self.all.push(Stop { kind, span, pending, live, pc: 0 });
        self.all.len() - 1
    }

    /// From the newest.
    pub fn temporaries_at(&self, stop: &Stop) -> impl Iterator<Item = &Temporary> {
        let first = |chain: Chain| chain.0.map(|at| &self.temporaries[at]);
        std::iter::successors(first(stop.pending), move |it| first(it.earlier))
    }
}
