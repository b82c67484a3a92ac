//! Going from one block to another. Where paths meet, a register that is the same on all of them stays
//! as it is, any other takes a form that suits them all, and only what all of them know still holds.
//!
//! The top of a loop is translated before its back edges, so it hopes that they change nothing. What
//! they do change is noted for the next translation.

use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{Block, BlockArg, InstBuilder, TrapCode};
use foldhash::{HashMap, HashSet};

use super::known::{Known, Origin, Proofs};
use super::naturals::Natural;
use super::registers::Slot;
use super::{Representation, Stop, Translator};
use crate::compile::Register;
use crate::engine::jit::MAX_SMALL;
use crate::engine::jit::inline::Flattened;

/// What one translation of a unit learns for the next.
#[derive(Default)]
pub struct Joins {
    /// The steps that several paths lead to.
    places: HashSet<usize>,
    /// By the step that they lead to.
    back_edges: HashMap<usize, BackEdges>,
    /// Whether all that the tops of loops hoped for has been so.
    pub are_settled: bool,
}

/// How the paths that reach a step after its translation differ from those that reach it before.
struct BackEdges {
    /// A form for each register that they change.
    changed: Vec<Option<Representation>>,
    proofs: Proofs,
    lost: HashSet<Origin>,
}

/// All that is known at one place in the code.
#[derive(Clone, Default)]
pub struct State {
    pub slots: Vec<Slot>,
    pub known: Known,
}

/// A path to a step that is yet to be translated. It ends in an empty block.
pub struct Edge {
    block: Block,
    state: State,
}

/// Where a step's translation starts, and what it assumes.
pub struct Opening {
    block: Block,
    forms: Vec<Form>,
    known: Known,
}

/// How a register crosses a join.
#[derive(Clone, Copy, PartialEq)]
enum Form {
    Same(Slot),
    As(Representation),
}

impl Form {
    fn representation(self) -> Representation {
        match self {
            Form::Same(slot) => slot.representation(),
            Form::As(representation) => representation,
        }
    }

    fn join(self, slot: Slot) -> Form {
        match self {
            Form::Same(same) if same == slot => self,
            _ => Form::As(self.representation().join(slot.representation())),
        }
    }

    fn admits(self, slot: Slot) -> bool {
        match self {
            Form::Same(same) if !same.is_in_frame() => same == slot,
            _ => self.join(slot).representation() == self.representation(),
        }
    }
}

impl Joins {
    pub fn of(unit: &Flattened) -> Joins {
        let inside = (0..unit.steps.len()).filter(|&step| !unit.steps[step].is_outside);
        let mut reached = HashSet::from_iter([unit.start]);
        let places =
            inside.flat_map(|step| unit.successors(step)).filter(|&to| !reached.insert(to));
        Joins { places: places.collect(), ..Joins::default() }
    }

    pub fn is_at(&self, step: usize) -> bool {
        self.places.contains(&step)
    }

    /// Notes what a back edge changes and forgets, and tells whether the opening allowed for all of it.
    fn note_back_edge(
        &mut self,
        step: usize,
        opening: &Opening,
        forms: &[Form],
        known: &Known,
    ) -> bool {
        self.places.insert(step);
        let edges = self.back_edges.entry(step).or_insert_with(|| BackEdges {
            changed: vec![None; forms.len()],
            proofs: known.proofs.clone(),
            lost: HashSet::default(),
        });
        for ((form, hoped), changed) in forms.iter().zip(&opening.forms).zip(&mut edges.changed) {
            if form != hoped {
                *changed = Some(form.representation());
            }
        }
        edges.lost.extend(opening.known.beyond(known).map(|fact| fact.origin));
        edges.proofs = edges.proofs.meet(&known.proofs);
        forms == opening.forms
            && opening.known.beyond(known).next().is_none()
            && opening.known.proofs.meet(&known.proofs) == opening.known.proofs
    }

    /// The forms of the registers that the loop with this top is known to change.
    pub fn changed_by_loop(&self, top: usize) -> &[Option<Representation>] {
        self.back_edges.get(&top).map_or(&[], |edges| &edges.changed)
    }
}

impl Translator<'_> {
    pub(super) fn state(&self) -> State {
        State { slots: self.slots.clone(), known: self.known.clone() }
    }

    pub(super) fn resume(&mut self, state: State) {
        (self.slots, self.known, self.is_open) = (state.slots, state.known, true);
    }

    /// Ends the block with a jump back to the top of a loop.
    pub(super) fn repeat(&mut self, top: usize) {
        if top <= self.at {
            let is_clear = self.is_uninterrupted();
            self.unless(is_clear, |translator| translator.stop_at(top, Stop::Handover));
        }
        self.go_to(top);
    }

    /// Ends the block with a jump to a step.
    pub(super) fn go_to(&mut self, step: usize) {
        if !self.is_open {
            return;
        }
        if self.flattened.steps[step].is_outside {
            return self.stop_at(step, Stop::Handover);
        }
        if let Some(opening) = self.openings.remove(&step) {
            self.go_back(step, &opening);
            self.openings.insert(step, opening);
        } else {
            let edge = self.suspend();
            self.pending.entry(step).or_default().push(edge);
        }
        self.is_open = false;
    }

    fn suspend(&mut self) -> Edge {
        let mut block = self.builder.current_block().expect("a block is open");
        if self.builder.func.layout.first_inst(block).is_some() {
            block = self.next_block();
            self.builder.ins().jump(block, &[]);
        }
        Edge { block, state: self.state() }
    }

    fn take_up(&mut self, edge: Edge) {
        self.builder.switch_to_block(edge.block);
        self.resume(edge.state);
    }

    /// Starts on a step, which these paths lead to.
    pub(super) fn open(&mut self, step: usize, mut edges: Vec<Edge>) {
        (self.at, self.learned) = (step, 0);
        if edges.len() == 1 && !self.joins.back_edges.contains_key(&step) {
            self.take_up(edges.remove(0));
            let forms = self.slots.iter().copied().map(Form::Same).collect();
            let block = self.builder.current_block().expect("a block is open");
            self.openings.insert(step, Opening { block, forms, known: self.known.clone() });
            return;
        }
        let (forms, block) = (self.agree(step, &mut edges), self.builder.create_block());
        let mut common: Option<Known> = None;
        for edge in edges {
            self.take_up(edge);
            let args = self.conform(&forms);
            self.builder.ins().jump(block, &args);
            common.get_or_insert_with(|| self.known.clone()).meet(&self.known);
        }
        let mut known = common.unwrap_or_default();
        if let Some(back_edges) = self.joins.back_edges.get(&step) {
            known.forget(|fact| back_edges.lost.contains(&fact.origin));
            known.proofs = known.proofs.meet(&back_edges.proofs);
        }
        let slots = forms.iter().map(|form| self.parameter(block, *form)).collect();
        self.take_up(Edge { block, state: State { slots, known: known.clone() } });
        self.openings.insert(step, Opening { block, forms, known });
    }

    /// The forms that suit all paths, once each has made the objects that are not virtual on all.
    fn agree(&mut self, step: usize, edges: &mut Vec<Edge>) -> Vec<Form> {
        loop {
            let mut forms: Vec<_> = edges[0].state.slots.iter().copied().map(Form::Same).collect();
            for (form, changed) in forms.iter_mut().zip(self.joins.changed_by_loop(step)) {
                *form = changed.map_or(*form, |it| Form::As(it.join(form.representation())));
            }
            for slots in edges.iter().map(|edge| &edge.state.slots) {
                forms.iter_mut().zip(slots).for_each(|(form, slot)| *form = form.join(*slot));
            }
            let differs = |edge: &Edge| object_to_give_up(&edge.state.slots, &forms).is_some();
            let Some(position) = edges.iter().position(differs) else { return forms };
            self.take_up(edges.remove(position));
            self.give_up_objects(&forms);
            edges.insert(position, self.suspend());
        }
    }

    fn give_up_objects(&mut self, forms: &[Form]) {
        while let Some(register) = object_to_give_up(&self.slots, forms) {
            self.own_borrowed();
            match forms[register as usize].representation() {
                Representation::Dead | Representation::Dying => self.release(register),
                _ => self.make(register),
            }
        }
    }

    /// Jumps to a step that has been translated, unless this path shows that the unit must be translated again.
    fn go_back(&mut self, step: usize, opening: &Opening) {
        self.give_up_objects(&opening.forms);
        // Until a step is known to have back edges, it may be opened in a block with no parameters.
        let was_expected = self.joins.back_edges.contains_key(&step);
        let widen = |(form, slot): (&Form, &Slot)| {
            if form.admits(*slot) { *form } else { form.join(*slot) }
        };
        let forms: Vec<_> = opening.forms.iter().zip(&self.slots).map(widen).collect();
        let args = self.conform(&forms);
        if self.joins.note_back_edge(step, opening, &forms, &self.known) && was_expected {
            self.builder.ins().jump(opening.block, &args);
        } else {
            self.joins.are_settled = false;
            self.builder.ins().trap(TrapCode::unwrap_user(1));
        }
    }

    /// Puts the registers in their forms, and gives the arguments of the join's block.
    fn conform(&mut self, forms: &[Form]) -> Vec<BlockArg> {
        use Representation::*;
        let mut args = Vec::new();
        for (register, form) in (0..).zip(forms) {
            if matches!(form, Form::Same(slot) if *slot == self.slot(register)) {
                continue;
            }
            match form.representation() {
                Small | Natural => args.push(self.natural(register).value.into()),
                Number => args.push(self.float(register).into()),
                Plain | Borrowed => args.push(self.bits(register).into()),
                Owned => {
                    self.box_if_wide(register);
                    self.own(register);
                    args.push(self.bits(register).into());
                }
                Checked | Any => self.spill(register),
                Dying if self.slot(register).may_own() => self.spill(register),
                Virtual(_) | Dying | Dead => {}
            }
        }
        args
    }

    fn parameter(&mut self, block: Block, form: Form) -> Slot {
        let mut param = |width| self.builder.append_block_param(block, width);
        match form {
            Form::Same(slot) => slot,
            Form::As(Representation::Small) => Natural::up_to(MAX_SMALL, param(I64)).into(),
            Form::As(Representation::Natural) => Natural::any(param(I64)).into(),
            Form::As(Representation::Number) => Slot::Number(param(F64)),
            Form::As(Representation::Plain) => Slot::Plain(param(I64)),
            Form::As(Representation::Borrowed) => Slot::Borrowed(param(I64)),
            Form::As(Representation::Owned) => Slot::Owned(param(I64)),
            Form::As(Representation::Virtual(site)) => Slot::Virtual(site),
            Form::As(Representation::Checked) => Slot::Checked,
            Form::As(Representation::Any) => Slot::Any,
            Form::As(Representation::Dying) => Slot::Dying,
            Form::As(Representation::Dead) => Slot::Dead,
        }
    }
}

/// A register whose object is virtual on one path, but not on every path to the join.
fn object_to_give_up(slots: &[Slot], forms: &[Form]) -> Option<Register> {
    let differs = |(slot, form): (&Slot, &Form)| {
        matches!(slot, Slot::Virtual(_)) && slot.representation() != form.representation()
    };
    slots.iter().zip(forms).position(differs).map(|it| it as Register)
}
