//! Inlining: a unit's instructions as one list of steps, with those of small callees after their calls.
//!
//! An inlined call keeps the frame that the VM would give it. So when machine code stops inside one,
//! the VM finds every call there as ever, and call stacks and limits need to know nothing of inlining.
//!
//! An innermost loop is peeled: its steps come twice, and the first copy takes only the first turn. So
//! the second starts out knowing all that a turn loads and checks, and repeats only what a turn changes.

use std::ops::Range;

use super::{Speculation, Unit};
use crate::compile::{Code, Instruction, Opcode, Register, feedback};
use crate::ir::FunctionId;

/// The most instructions in a callee. A loop gains little, since it spreads the cost of its call.
const CALLEE_SIZE: usize = 120;
const LOOPING_CALLEE_SIZE: usize = 32;

/// Nothing more is inlined once a unit has this many steps.
const UNIT_STEPS: usize = 500;

/// The most steps in a loop that is peeled.
const PEELED_STEPS: usize = 120;

/// How many calls may be inlined within one another.
const NESTING: usize = 6;

/// A direct call that the VM has made less often is not worth the time that compiling it takes.
const HOT_CALLS: u64 = 32;

/// The instructions of a unit, with their registers counted from its frame, and steps as their targets.
#[derive(Default)]
pub struct Flattened {
    pub steps: Vec<Step>,
    /// The unit's own comes first.
    pub bodies: Vec<Body>,
    pub start: usize,
    pub registers: Register,
    pub peeled: Vec<PeeledLoop>,
}

pub struct PeeledLoop {
    pub first_step: usize,
    /// The steps of all turns but the first.
    pub second_copy: Range<usize>,
}

pub struct Step {
    pub instruction: Instruction,
    pub pc: usize,
    /// The position of the [`Body`] that it is in.
    pub body: usize,
    /// The step of the next instruction in that body.
    pub next: usize,
    /// For a call, the positions of the bodies that are inlined for it.
    pub callees: Vec<usize>,
    /// It is a call that is expected to have no other callee.
    pub is_closed: bool,
    /// It is not in the unit, so going to it hands over to the VM.
    pub is_outside: bool,
}

/// One function's steps, for one call of it.
#[derive(Clone, Copy)]
pub struct Body {
    pub function: FunctionId,
    /// The step of the function's first instruction, if the unit has that.
    pub top: Option<usize>,
    /// Its first register.
    pub base: Register,
    /// The step that waits for its result, unless that is the unit's result.
    pub call: Option<usize>,
    /// How many of the unit's calls are waiting.
    pub depth: usize,
}

pub fn flatten(code: &Code, unit: &Unit) -> Flattened {
    let function = code.function_at(unit.start);
    let top = (unit.region == code.routine(function).pcs()).then_some(0);
    let mut inliner = Inliner { code, unit, flattened: Flattened::default(), open: Vec::new() };
    inliner.add_body(Body { function, top, base: 0, call: None, depth: 0 }, unit.region.clone());
    let mut flattened = inliner.flattened;
    let is_start = |step: &Step| step.body == 0 && step.pc == unit.start;
    flattened.start = flattened.steps.iter().position(is_start).unwrap_or_default();
    flattened
}

/// The steps of one instruction of a body.
struct Copies {
    first: usize,
    peeled: Option<Peeled>,
}

#[derive(Clone, Copy)]
struct Peeled {
    second: usize,
    /// The pc of the top of its loop.
    top: usize,
}

struct Inliner<'a> {
    code: &'a Code,
    unit: &'a Unit<'a>,
    flattened: Flattened,
    /// The bodies that are being added, from the outermost.
    open: Vec<usize>,
}

impl Inliner<'_> {
    fn add_body(&mut self, body: Body, pcs: Range<usize>) -> usize {
        let (position, routine) = (self.flattened.bodies.len(), self.code.routine(body.function));
        self.flattened.bodies.push(body);
        self.flattened.registers = self.flattened.registers.max(body.base + routine.registers);
        self.open.push(position);
        let mut copies: Vec<Copies> = Vec::with_capacity(pcs.len());
        for pc in pcs.clone() {
            copies.push(Copies { first: self.add_instruction(pc, position), peeled: None });
            if let Some(top) = self.code.instructions[pc].target()
                && let Some(turn) = copies.get_mut(top.wrapping_sub(pcs.start)..)
                && turn.first().is_some_and(|first| self.is_worth_peeling(top..pc + 1, first.first))
            {
                let (first_step, second_step) = (turn[0].first, self.flattened.steps.len());
                for (pc, copies) in (top..).zip(turn) {
                    copies.peeled =
                        Some(Peeled { second: self.add_instruction(pc, position), top });
                }
                let second_copy = second_step..self.flattened.steps.len();
                self.flattened.peeled.push(PeeledLoop { first_step, second_copy });
            }
        }
        self.open.pop();
        self.link(position, pcs, &copies);
        position
    }

    /// Of a loop whose first copy has just been added.
    fn is_worth_peeling(&self, turn: Range<usize>, first_step: usize) -> bool {
        let (steps, code) = (&self.flattened.steps[first_step..], &self.code.instructions);
        let is_other_loop = |step: &Step| {
            code[step.pc].target().is_some_and(|top| top <= step.pc && top != turn.start)
        };
        // A `cnt` jumps back too, from before the end of its loop.
        let later = || &code[turn.end..self.code.routine_at(turn.start).end as usize];
        steps.len() <= PEELED_STEPS
            && self.flattened.steps.len().max(self.unit.region.len()) + steps.len() <= UNIT_STEPS
            && !steps.iter().any(is_other_loop)
            && !later().iter().take(PEELED_STEPS).any(|it| it.target() == Some(turn.start))
    }

    /// Gives the steps of a body their next steps and their targets.
    fn link(&mut self, body: usize, pcs: Range<usize>, copies: &[Copies]) {
        for (pc, from) in pcs.clone().zip(copies) {
            let it = &self.code.instructions[pc];
            let seconds = from.peeled.map(|peeled| (peeled.second, true));
            for (step, is_second) in [(from.first, false)].into_iter().chain(seconds) {
                let mut step_of = |pc: usize| match copies.get(pc.wrapping_sub(pcs.start)) {
                    None => self.add_step(pc, body, true),
                    Some(Copies { peeled: Some(to), .. })
                        if from.peeled.is_some_and(|from| from.top == to.top)
                            && (is_second || pc == to.top) =>
                    {
                        to.second
                    }
                    Some(to) => to.first,
                };
                let next = it.opcode.falls_through().then(|| step_of(pc + 1));
                let target = it.target().map(step_of);
                let step = &mut self.flattened.steps[step];
                step.next = next.unwrap_or_default();
                step.instruction.c = target.map_or(step.instruction.c, |target| target as u32);
            }
        }
    }

    fn add_step(&mut self, pc: usize, body: usize, is_outside: bool) -> usize {
        let instruction = self.code.instructions[pc].moved_up(self.flattened.bodies[body].base);
        let (next, callees, is_closed) = (0, Vec::new(), false);
        let step = Step { instruction, pc, body, next, callees, is_closed, is_outside };
        self.flattened.steps.push(step);
        self.flattened.steps.len() - 1
    }

    fn add_instruction(&mut self, pc: usize, body: usize) -> usize {
        let (step, it) = (self.add_step(pc, body, false), &self.code.instructions[pc]);
        let (expected, is_complete): (Vec<FunctionId>, bool) = match it.opcode {
            Opcode::Call | Opcode::TailCall => (vec![FunctionId(it.c)], true),
            Opcode::CallValue | Opcode::TailCallValue => {
                let may_speculate = self.unit.speculation != Speculation::None;
                (it.callees().collect(), may_speculate && !it.has_feedback(feedback::OTHER))
            }
            _ => return step,
        };
        let callees: Vec<_> = expected.iter().filter_map(|&id| self.inline(step, id)).collect();
        let call = &mut self.flattened.steps[step];
        call.is_closed = is_complete && !callees.is_empty() && callees.len() == expected.len();
        call.callees = callees;
        step
    }

    /// Gives the body that the call goes to when this is its callee.
    fn inline(&mut self, step: usize, function: FunctionId) -> Option<usize> {
        let Step { instruction: call, body, .. } = &self.flattened.steps[step];
        let (caller, top) = (self.flattened.bodies[*body], Some(self.flattened.steps.len()));
        let callee = if call.opcode.waits() {
            Body { function, top, base: call.b, call: Some(step), depth: caller.depth + 1 }
        } else {
            // A tail call of a function that has already had this frame is a loop.
            let is_same = |open: &&usize| {
                let open = self.flattened.bodies[**open];
                (open.function, open.call) == (function, caller.call) && open.top.is_some()
            };
            if let Some(&open) = self.open.iter().find(is_same) {
                return Some(open);
            }
            Body { function, top, ..caller }
        };
        let pcs = self.code.routine(function).pcs();
        self.is_worth_inlining(call, function).then(|| self.add_body(callee, pcs))
    }

    fn is_worth_inlining(&self, call: &Instruction, function: FunctionId) -> bool {
        let pcs = self.code.routine(function).pcs();
        let is_direct = matches!(call.opcode, Opcode::Call | Opcode::TailCall);
        let has_loop = |pc: usize| self.code.instructions[pc].target().is_some_and(|top| top <= pc);
        let is_callee = |open: &&usize| self.flattened.bodies[**open].function == function;
        let is_own = self.flattened.bodies[0].function == function;
        let recurses = |it: &Instruction| it.opcode == Opcode::Call && it.c == function.0;
        (!is_direct || self.unit.is_eager || call.cache.get() >= HOT_CALLS)
            && self.open.len() <= NESTING
            && self.open.iter().filter(is_callee).count() <= 1
            && self.flattened.steps.len().max(self.unit.region.len()) + pcs.len() <= UNIT_STEPS
            && pcs.len() <= CALLEE_SIZE
// Nearly all calls of a recursive function are its own.
&& (is_own || !self.code.instructions[pcs.clone()].iter().any(recurses))
            && (pcs.len() <= LOOPING_CALLEE_SIZE || !pcs.clone().any(has_loop))
    }
}

impl Flattened {
    pub fn body_of(&self, step: usize) -> Body {
        self.bodies[self.steps[step].body]
    }

    /// The pc of the step, and then those of the calls that are waiting for it.
    pub fn pcs(&self, step: usize) -> Vec<usize> {
        let steps = std::iter::successors(Some(step), |&step| self.body_of(step).call);
        steps.map(|step| self.steps[step].pc).collect()
    }

    /// Whether two steps are one instruction of one call, in the copies of a peeled loop.
    pub fn are_copies(&self, step: usize, other: usize) -> bool {
        self.steps[step].pc == self.steps[other].pc && self.pcs(step) == self.pcs(other)
    }

    pub fn last_copy_of(&self, step: usize) -> usize {
        let is_copy =
            |&other: &usize| !self.steps[other].is_outside && self.are_copies(step, other);
        (step..self.steps.len()).rfind(is_copy).unwrap_or(step)
    }

    /// The steps that control may go to from this one, but for those of unusual cases.
    pub fn successors(&self, at: usize) -> impl Iterator<Item = usize> {
        let Step { instruction: it, next, callees, is_closed, .. } = &self.steps[at];
        let call = self.body_of(at).call.filter(|_| it.opcode == Opcode::Return);
        let end = it.target().filter(|_| it.opcode == Opcode::EachStart);
        let first_turn = end.into_iter().flat_map(move |end| [at + 1, self.steps[end].next]);
        (it.target().filter(|_| end.is_none()).into_iter().chain(first_turn))
            .chain((it.opcode.falls_through() && !is_closed).then_some(*next))
            .chain(callees.iter().filter_map(|&callee| self.bodies[callee].top))
            .chain(call.map(|call| self.steps[call].next))
    }
}
