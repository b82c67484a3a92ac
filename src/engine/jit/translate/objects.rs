//! Small records and lists, which are made only when something needs them whole.
//!
//! Until then their parts are in registers of their own, past those of the frames. Most that are
//! passed to an inlined function or returned from one are taken apart first, and so never allocated.

use cranelift_codegen::ir::Value;

use super::Translator;
use super::known::Proof;
use super::registers::{Slot, offset};
use crate::builtins::primitive::Primitive;
use crate::compile::{Instruction, Opcode, Register, flag};
use crate::engine::jit::exit::{VirtualObject, make};
use crate::engine::jit::inline::Flattened;
use crate::value::layout;

/// The most parts in one object, and in all of a unit's.
const PARTS: Register = 8;
const ALL_PARTS: Register = 96;

/// The registers for the parts of what some steps make.
pub struct Site {
    /// They are alike, and one seldom runs while what another made is live.
    makers: Vec<usize>,
    pub parts: std::ops::Range<Register>,
}

/// The sites of a unit. What a body returns shares one, so that it is still virtual where its returns
/// meet. So do the two copies of a step in a loop, so that it stays virtual from turn to turn.
pub fn sites(unit: &Flattened) -> Vec<Site> {
    let (mut sites, steps): (Vec<Site>, _) = (Vec::new(), &unit.steps);
    let shape = |step: usize| steps[step].instruction.constant.as_record().map(|it| it.shape.id());
    let result = |step: usize| {
        let is_returned = steps[steps[step].next].instruction.opcode == Opcode::Return;
        is_returned.then(|| (unit.body_of(step).call, steps[step].instruction.c, shape(step)))
    };
    for (at, step) in steps.iter().enumerate().filter(|(_, step)| !step.is_outside) {
        let it = &step.instruction;
        if !matches!(it.opcode, Opcode::Record | Opcode::List) || it.c > PARTS {
            continue;
        }
        let first = sites.last().map_or(unit.registers, |site| site.parts.end);
        let is_alike = |&other: &usize| {
            result(at).is_some() && result(at) == result(other) || unit.are_copies(at, other)
        };
        match sites.iter_mut().find(|site| site.makers.iter().any(is_alike)) {
            Some(site) => site.makers.push(at),
            None if first + it.c <= unit.registers + ALL_PARTS && it.c > 0 => {
                sites.push(Site { makers: vec![at], parts: first..first + it.c })
            }
            None => {}
        }
    }
    sites
}

impl<'a> Translator<'a> {
    fn maker(&self, site: u32) -> &'a Instruction {
        &self.code.instructions[self.flattened.steps[self.sites[site as usize].makers[0]].pc]
    }

    fn holders(&self, site: u32) -> Vec<Register> {
        let holds = |register: &Register| self.site_in(*register) == Some(site);
        (0..self.flattened.registers).filter(holds).collect()
    }

    fn site_in(&self, register: Register) -> Option<u32> {
        if let Slot::Virtual(site) = self.slot(register) { Some(site) } else { None }
    }

    pub(super) fn virtual_objects(&self) -> Vec<VirtualObject> {
        let objects = (0..).zip(self.sites).map(|(site, Site { parts, .. })| VirtualObject {
            maker: self.maker(site),
            parts: parts.start,
            holders: self.holders(site),
        });
        objects.filter(|object| !object.holders.is_empty()).collect()
    }

    /// Allocates the register's object, if it has not been.
    pub(super) fn make(&mut self, register: Register) {
        if let Some(site) = self.site_in(register) {
            self.make_at(site);
        }
    }

    /// A call's frame may lie over the parts.
    pub(super) fn make_all(&mut self) {
        (0..self.sites.len() as u32).for_each(|site| self.make_at(site));
    }

    fn make_at(&mut self, site: u32) {
        let (holders, parts) = (self.holders(site), self.sites[site as usize].parts.clone());
        if holders.is_empty() {
            return;
        }
        parts.clone().for_each(|part| self.spill(part));
        let maker = self.maker(site);
        let args = [self.address_of(maker), self.plus(self.frame, offset(parts.start) as i64)];
        let bits = self.call_helper(make as *const () as usize, &args);
        for part in parts {
            self.forget_place(self.home(part));
            self.set(part, Slot::Dead);
        }
        let shape = maker.constant.as_record().map(|model| model.shape.id());
        let tag = Some(if shape.is_some() { layout::RECORD } else { layout::LIST });
        let proof = Proof { tag, shape, is_unique: holders.len() == 1, is_err: false };
        for (others, holder) in holders.into_iter().enumerate() {
            self.set(holder, if others == 0 { Slot::Owned(bits) } else { Slot::Borrowed(bits) });
            self.known.proofs.set(holder, proof);
        }
    }

    /// Ends one register's hold on a virtual object, and the object's life if that was the last.
    pub(super) fn release_virtual(&mut self, register: Register, site: u32) {
        self.set(register, Slot::Dead);
        if self.holders(site).is_empty() {
            let parts = self.sites[site as usize].parts.clone();
            if parts.clone().any(|part| self.slot(part).may_own()) {
                self.own_borrowed();
            }
            parts.for_each(|part| self.release(part));
        }
    }

    /// Does an instruction that makes an object or needs only parts of a virtual one, if it is such.
    pub(super) fn in_parts(&mut self, it: &Instruction) -> Option<()> {
        use Opcode::*;
        match it.opcode {
            Record | List => self.start_object(it),
            Field => self.read_part(it, self.field_of(it.b, it)?),
            Position => self.read_part(it, self.item_of(it.b, it.c.into())?),
            At | Index => self.read_part(it, self.item_of(it.b, self.constant_natural(it.c)?)?),
            SetField => self.write_part(it, self.field_of(it.a, it)?),
            Native if self.primitive() == Some(Primitive::Unpacked) => {
                let count = self.constant_natural(it.b + 1)?;
                self.item_of(it.b, count.checked_sub(1)?)?;
                self.item_of(it.b, count).is_none().then(|| {
                    self.set(it.b + 1, Slot::Dead);
                    self.copy(it.a, it.b, true);
                })
            }
            _ => None,
        }
    }

    fn start_object(&mut self, it: &Instruction) -> Option<()> {
        let site = self.sites.iter().position(|site| site.makers.contains(&self.at))?;
        self.make_at(site as u32);
        for (from, part) in (it.b..).zip(self.sites[site].parts.clone()) {
            self.make(from);
            self.box_if_wide(from);
            self.copy(part, from, true);
        }
        self.set(it.a, Slot::Virtual(site as u32));
        Some(())
    }

    /// The register of the field that the instruction names.
    fn field_of(&self, record: Register, it: &Instruction) -> Option<Register> {
        let site = self.site_in(record)?;
        let slot = self.maker(site).constant.as_record()?.shape.slot(&it.constant)?;
        self.sites[site as usize].parts.clone().nth(slot)
    }

    fn item_of(&self, list: Register, index: u64) -> Option<Register> {
        let site = self.site_in(list).filter(|&site| self.maker(site).opcode == Opcode::List)?;
        self.sites[site as usize].parts.clone().nth(index as usize)
    }

    fn read_part(&mut self, it: &Instruction, part: Register) -> Option<()> {
        let (site, is_last_use) = (self.site_in(it.b)?, it.has(flag::LAST_B));
        let is_stolen = it.opcode == Opcode::Field && it.steals();
        let is_taken = (is_last_use || is_stolen) && self.holders(site).len() == 1;
        self.copy(self.scratch(), part, is_taken);
        if is_taken {
            self.constant(part, &crate::value::Value::NIL);
        }
        if is_last_use {
            self.release(it.b);
        }
        self.finish_plain(it);
        self.copy(it.a, self.scratch(), true);
        Some(())
    }

    fn write_part(&mut self, it: &Instruction, part: Register) -> Option<()> {
        (self.holders(self.site_in(it.a)?).len() == 1).then(|| {
            self.make(it.b);
            self.box_if_wide(it.b);
            if self.slot(part).may_own() {
                self.own_borrowed();
            }
            self.release(part);
            self.copy(part, it.b, it.has(flag::LAST_B));
        })
    }

    pub(super) fn address_of(&mut self, it: &Instruction) -> Value {
        self.int(std::ptr::from_ref(it).expose_provenance() as u64)
    }
}
