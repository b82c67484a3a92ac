//! What has been loaded and checked, and need not be again.

use cranelift_codegen::ir::Value;

use crate::compile::Register;

/// Loads that are kept. Each may hold on to a machine register.
const LOADS: usize = 8;

/// Registers that anything is proved of at once, which keeps translation linear.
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

    pub fn iter(&self) -> impl Iterator<Item = (Register, Proof)> {
        self.0.iter().copied()
    }

    /// What both say.
    pub fn meet(&self, other: &Proofs) -> Proofs {
        self.iter().map(|(register, proof)| (register, proof.meet(other.get(register)))).collect()
    }
}

impl FromIterator<(Register, Proof)> for Proofs {
    fn from_iter<I: IntoIterator<Item = (Register, Proof)>>(proofs: I) -> Self {
        Proofs(proofs.into_iter().filter(|(_, proof)| *proof != Proof::default()).collect())
    }
}

#[derive(Clone, Default)]
pub struct Known {
    /// The bits of registers that are in the frame.
    loads: Vec<(Register, Value)>,
    /// The items that were last loaded: the list's register, the index, and the item's bits.
    items: Vec<(Register, Value, Value)>,
    pub proofs: Proofs,
}

impl Known {
    pub fn proving(proofs: Proofs) -> Known {
        Known { proofs, ..Known::default() }
    }

    pub fn bits(&self, register: Register) -> Option<Value> {
        self.loads.iter().find(|load| load.0 == register).map(|load| load.1)
    }

    pub fn add_bits(&mut self, register: Register, bits: Value) {
        if self.loads.len() == LOADS {
            self.loads.remove(0);
        }
        self.loads.push((register, bits));
    }

    pub fn item(&self, list: Register, index: Value) -> Option<Value> {
        self.items.iter().rfind(|item| (item.0, item.1) == (list, index)).map(|item| item.2)
    }

    pub fn add_item(&mut self, list: Register, index: Value, bits: Value) {
        if self.items.len() == LOADS {
            self.items.remove(0);
        }
        self.items.push((list, index, bits));
    }

    /// Whatever may change a list must say so.
    pub fn forget_items(&mut self) {
        self.items.clear();
    }

    /// After a call, loading again costs less than keeping.
    pub fn forget_loads(&mut self) {
        self.loads.clear();
    }

    pub fn forget(&mut self, register: Register) {
        self.loads.retain(|load| load.0 != register);
        self.items.retain(|item| item.0 != register);
        self.proofs.set(register, Proof::default());
    }
}
