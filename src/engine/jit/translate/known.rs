//! What has been loaded and checked on the way to a place in the code, and need not be again.

use cranelift_codegen::ir::Value;

use crate::compile::Register;

/// Facts that are kept, and registers that anything is proved of. These keep translation linear.
const FACTS: usize = 384;
const PROOFS: usize = 32;

/// What guards have shown of a value. It holds until its register is written.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Proof {
    pub tag: Option<u64>,
    /// The id of a record's shape.
    pub shape: Option<u64>,
    /// It may be changed in place. This holds only until it is shared.
    pub is_unique: bool,
    pub is_err: bool,
}

impl Proof {
    /// What both say.
    fn meet(self, other: Proof) -> Proof {
        Proof {
            tag: self.tag.filter(|_| self.tag == other.tag),
            shape: self.shape.filter(|_| self.shape == other.shape),
            is_unique: self.is_unique && other.is_unique && self.tag == other.tag,
            is_err: self.is_err && other.is_err,
        }
    }
}

#[derive(Clone, Default, PartialEq, Eq)]
pub struct Proofs(Vec<(Register, Proof)>);

impl Proofs {
    pub fn get(&self, register: Register) -> Proof {
        self.0.iter().find(|it| it.0 == register).map_or_else(Proof::default, |it| it.1)
    }

    pub fn set(&mut self, register: Register, proof: Proof) {
        self.0.retain(|it| it.0 != register);
        if proof != Proof::default() {
            self.0.drain(..(self.0.len() + 1).saturating_sub(PROOFS));
            self.0.push((register, proof));
        }
    }

    pub fn change(&mut self, register: Register, change: impl FnOnce(&mut Proof)) {
        let mut proof = self.get(register);
        change(&mut proof);
        self.set(register, proof);
    }

    /// What both say.
    pub fn meet(&self, other: &Proofs) -> Proofs {
        let common = self.0.iter().map(|&(register, it)| (register, it.meet(other.get(register))));
        Proofs(common.filter(|(_, proof)| *proof != Proof::default()).collect())
    }
}

/// A kind of memory. Places of two kinds, or of one kind at two offsets, never overlap.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Region {
    Frame,
    /// A global, or what a shared variable holds.
    Variable,
    /// The length, storage or shape of an object.
    Header,
    Field,
    /// A field whose slot is known only when the code runs. It may overlap any other field.
    AnyField,
    Item,
    /// The value of a map's entry.
    Entry,
    /// What stays the same for as long as its object lives.
    Constant,
    /// No memory, but where a search of a map ended.
    Search,
    /// No memory, but a condition that holds.
    Condition,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    pub region: Region,
    pub base: Value,
    pub offset: usize,
}

impl Region {
    pub fn at(self, base: Value, offset: usize) -> Place {
        Place { region: self, base, offset }
    }
}

impl Place {
    pub fn may_overlap(self, other: Place) -> bool {
        use Region::{AnyField, Field};
        matches!((self.region, other.region), (AnyField, Field) | (Field, AnyField))
            || (self.region, self.offset) == (other.region, other.offset)
    }
}

/// The step that learned a fact, and how many it had learned before. Unlike a machine value, this
/// names the fact in the next translation too.
pub type Origin = (u32, u32);

#[derive(Clone, Copy)]
pub struct Fact {
    pub place: Place,
    pub value: Value,
    pub origin: Origin,
}

#[derive(Clone, Default)]
pub struct Known {
    /// In order of place.
    facts: Vec<Fact>,
    pub proofs: Proofs,
}

impl Known {
    fn position(&self, place: Place) -> Result<usize, usize> {
        self.facts.binary_search_by_key(&place, |fact| fact.place)
    }

    pub fn get(&self, place: Place) -> Option<Value> {
        self.position(place).ok().map(|at| self.facts[at].value)
    }

    pub fn add(&mut self, fact: Fact) {
        match self.position(fact.place) {
            Ok(at) => self.facts[at] = fact,
            Err(_) if self.facts.len() == FACTS => self.facts = vec![fact],
            Err(at) => self.facts.insert(at, fact),
        }
    }

    pub fn forget(&mut self, is_stale: impl Fn(&Fact) -> bool) {
        self.facts.retain(|fact| !is_stale(fact));
    }

    fn has(&self, fact: &Fact) -> bool {
        self.get(fact.place) == Some(fact.value)
    }

    /// The facts that the other lacks.
    pub fn beyond(&self, other: &Known) -> impl Iterator<Item = &Fact> {
        self.facts.iter().filter(|fact| !other.has(fact))
    }

    /// Keeps what both say.
    pub fn meet(&mut self, other: &Known) {
        self.forget(|fact| !other.has(fact));
        self.proofs = self.proofs.meet(&other.proofs);
    }
}
