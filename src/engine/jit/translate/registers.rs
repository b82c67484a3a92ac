//! Reading registers, in whatever form they are kept.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{InstBuilder, InstructionData, MemFlagsData, Opcode, Value};
use foldhash::HashMap;

use super::known::{Place, Proof, Region};
use super::naturals::Natural;
use super::{Representation, Translator};
use crate::compile::Register;
use crate::engine::jit::MAX_SMALL;
use crate::value::{self, layout};

/// A register's [`Representation`], with the machine value if there is one. The frame then holds stale bits,
/// which are never those of a heap value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Slot {
    Natural(Natural),
    Number(Value),
    Plain(Value),
    /// The bits of what something else holds, not yet counted. Most are looked at and never need to be.
    Borrowed(Value),
    /// The bits of any value, counted.
    Owned(Value),
    /// An exact whole number in 128 bits, not yet boxed. Only arithmetic and moves see one.
    Wide(Value),
    Virtual(u32),
    Checked,
    Any,
    Dying,
    Dead,
}

impl From<Natural> for Slot {
    fn from(natural: Natural) -> Self {
        Slot::Natural(natural)
    }
}

impl Slot {
    pub fn representation(self) -> Representation {
        match self {
            Slot::Natural(Natural { most: ..=MAX_SMALL, .. }) => Representation::Small,
            Slot::Natural(_) => Representation::Natural,
            Slot::Number(_) => Representation::Number,
            Slot::Plain(_) => Representation::Plain,
            Slot::Borrowed(_) => Representation::Borrowed,
            Slot::Owned(_) | Slot::Wide(_) => Representation::Owned,
            Slot::Virtual(site) => Representation::Virtual(site),
            Slot::Checked => Representation::Checked,
            Slot::Any => Representation::Any,
            Slot::Dying => Representation::Dying,
            Slot::Dead => Representation::Dead,
        }
    }

    /// Whether it is an unboxed number.
    pub fn is_number(self) -> bool {
        matches!(self, Slot::Natural(_) | Slot::Number(_) | Slot::Checked)
    }

    /// Whether it is sure not to be on the heap.
    pub fn is_plain(self) -> bool {
        self.is_number() || matches!(self, Slot::Plain(_))
    }

    pub fn is_in_frame(self) -> bool {
        matches!(self, Slot::Checked | Slot::Any | Slot::Dying | Slot::Dead)
    }

    /// Whether it may hold one of an object's counts.
    pub fn may_own(self) -> bool {
        matches!(self, Slot::Owned(_) | Slot::Any | Slot::Dying)
    }
}

/// Other forms of machine values, which are at hand wherever those values are.
#[derive(Default)]
pub struct Conversions {
    /// By the float that was made of each.
    pub naturals: HashMap<Value, Natural>,
    /// By the natural that was made of each.
    pub floats: HashMap<Value, Value>,
    /// By the bool that was made of each.
    pub conditions: HashMap<Value, Value>,
    /// What was loaded both as bits and as a float, by either.
    twins: HashMap<Value, Value>,
}

pub fn offset(register: Register) -> usize {
    register as usize * size_of::<value::Value>()
}

impl Translator<'_> {
    pub(super) fn slot(&self, register: Register) -> Slot {
        self.slots[register as usize]
    }

    pub(super) fn set(&mut self, register: Register, slot: impl Into<Slot>) {
        self.slots[register as usize] = slot.into();
        self.known.proofs.set(register, Proof::default());
    }

    /// A register that is in no frame, for use within one instruction.
    pub(super) fn scratch(&self) -> Register {
        self.slots.len() as Register - 1
    }

    pub(super) fn home(&self, register: Register) -> Place {
        Region::Frame.at(self.frame, offset(register))
    }

    /// The register's value as the VM would hold it, borrowed.
    pub(super) fn bits(&mut self, register: Register) -> Value {
        match self.slot(register) {
            Slot::Natural(_) | Slot::Number(_) => {
                let float = self.float(register);
                self.float_to_bits(float)
            }
            Slot::Plain(bits) | Slot::Borrowed(bits) | Slot::Owned(bits) => bits,
            Slot::Wide(_) | Slot::Virtual(_) => {
                unreachable!("an operand is made before it is read")
            }
            _ => self.read(self.home(register)),
        }
    }

    /// The narrowest form that bits, which something else holds, are known to have.
    pub(super) fn borrowed(&mut self, bits: Value) -> Slot {
        if self.as_constant(bits).is_some_and(|bits| bits < layout::FIRST_HEAP) {
            return Slot::Plain(bits);
        }
        let is_number = self.is_below(bits, layout::FIRST_NON_NUMBER);
        if self.uncast(bits).is_none() && !self.holds(is_number) {
            return Slot::Borrowed(bits);
        }
        let float = self.bits_to_float(bits);
        self.conversions.naturals.get(&float).map_or(Slot::Number(float), |&natural| natural.into())
    }

    pub(super) fn constant_natural(&self, register: Register) -> Option<u64> {
        let Slot::Natural(natural) = self.slot(register) else { return None };
        self.as_constant(natural.value)
    }

    /// The bits of a constant that is no number.
    pub(super) fn constant_bits(&self, register: Register) -> Option<u64> {
        match self.slot(register) {
            Slot::Plain(bits) | Slot::Borrowed(bits) | Slot::Owned(bits) => self.as_constant(bits),
            Slot::Any => self.as_constant(self.known.get(self.home(register))?),
            _ => None,
        }
    }

    /// The register's value, which must be a number.
    pub(super) fn float(&mut self, register: Register) -> Value {
        match self.slot(register) {
            Slot::Natural(natural) => self.natural_to_float(natural),
            Slot::Number(float) => float,
            Slot::Plain(bits) | Slot::Borrowed(bits) | Slot::Owned(bits) => {
                let float = self.checked_float(bits);
                self.set(register, Slot::Number(float));
                float
            }
            slot => {
                let bits = self.bits(register);
                self.slots[register as usize] = Slot::Checked;
                if slot.is_number() { self.bits_to_float(bits) } else { self.checked_float(bits) }
            }
        }
    }

    /// Bits that must be a number.
    pub(super) fn checked_float(&mut self, bits: Value) -> Value {
        if self.uncast(bits).is_none() {
            let is_number = self.is_below(bits, layout::FIRST_NON_NUMBER);
            self.guard(is_number);
        }
        self.bits_to_float(bits)
    }

    /// The register's value, which must be a natural number.
    pub(super) fn natural(&mut self, register: Register) -> Natural {
        if let Slot::Natural(natural) = self.slot(register) {
            return natural;
        }
        let bits = self.bits(register);
        let float = self.bits_to_float(bits);
        let natural = self.checked_natural(float);
        match self.slot(register) {
            Slot::Plain(_) | Slot::Borrowed(_) | Slot::Owned(_) => self.set(register, natural),
            Slot::Any => self.slots[register as usize] = Slot::Checked,
            _ => {}
        }
        natural
    }

    /// Takes up a natural number that a helper left in the frame.
    pub(super) fn know_natural(&mut self, register: Register) {
        let bits = self.read(self.home(register));
        let float = self.bits_to_float(bits);
        let natural = self.builder.ins().fcvt_to_sint_sat(I64, float);
        self.set(register, Natural::any(natural));
    }

    pub(super) fn natural_to_float(&mut self, natural: Natural) -> Value {
        if let Some(&float) = self.conversions.floats.get(&natural.value) {
            return float;
        }
        let float = self.builder.ins().fcvt_from_sint(F64, natural.value);
        self.conversions.naturals.insert(float, natural);
        float
    }

    /// The float that the bits were made of, or the bits that the float was.
    pub(super) fn uncast(&self, value: Value) -> Option<Value> {
        match self.definition(value)? {
            InstructionData::LoadNoOffset { opcode: Opcode::Bitcast, arg, .. } => Some(arg),
            _ => None,
        }
    }

    /// Bits that were loaded are loaded again, which is quicker than moving them to a float register.
    pub(super) fn bits_to_float(&mut self, bits: Value) -> Value {
        if let Some(float) = self.uncast(bits).or(self.conversions.twins.get(&bits).copied()) {
            return float;
        }
        let Some(InstructionData::Load { opcode: Opcode::Load, arg, offset, .. }) =
            self.definition(bits)
        else {
            return self.builder.ins().bitcast(F64, MemFlagsData::new(), bits);
        };
        let load = self.builder.func.dfg.value_def(bits).unwrap_inst();
        let mut before_load = FuncCursor::new(self.builder.func).at_inst(load);
        let float = before_load.ins().load(F64, MemFlagsData::trusted(), arg, offset);
        self.conversions.twins.extend([(bits, float), (float, bits)]);
        float
    }

    pub(super) fn float_to_bits(&mut self, float: Value) -> Value {
        let bits = self.uncast(float).or(self.conversions.twins.get(&float).copied());
        bits.unwrap_or_else(|| self.builder.ins().bitcast(I64, MemFlagsData::new(), float))
    }
}
