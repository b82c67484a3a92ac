//! One function's code while it still has labels, so that passes can add to it.

use super::registers::Registers;
use super::stops::Stops;
use super::{Code, Detail, Instruction, Opcode, Site, flag};

#[derive(Default)]
pub struct Draft {
    pub steps: Vec<Step>,
    pub labels: u32,
    pub stops: Stops,
}

/// An instruction whose target and handler are labels.
pub struct Step {
    pub instruction: Instruction,
    pub site: Site,
    /// To be dropped before it. They become instructions last of all, so that no other pass, and so
    /// no fingerprint, depends on them.
    pub dead_numbers: Registers,
    /// The number of the stop that it is, if a run can be saved here.
    pub stop: Option<usize>,
}

impl Step {
    pub fn new(instruction: Instruction, site: Site) -> Step {
        Step { instruction, site, dead_numbers: Registers::default(), stop: None }
    }

    /// A step that cannot fault, to go beside this one.
    pub fn beside(&self, instruction: Instruction) -> Step {
        Step::new(instruction, Site { detail: Detail::None, ..self.site })
    }
}

/// Where control can go from each step.
pub struct Flow {
    /// The step that marks each label.
    marks: Vec<usize>,
}

impl Flow {
    pub fn of(draft: &Draft) -> Flow {
        let mut marks = vec![0; draft.labels as usize];
        for (at, Step { instruction, .. }) in draft.steps.iter().enumerate() {
            if instruction.opcode == Opcode::Label {
                marks[instruction.c as usize] = at;
            }
        }
        Flow { marks }
    }

    pub fn jump(&self, step: &Step) -> Option<usize> {
        step.instruction.target().map(|label| self.marks[label])
    }

    pub fn handler(&self, step: &Step) -> Option<usize> {
        step.site
            .handler
            .filter(|_| step.instruction.opcode.can_fault())
            .map(|label| self.marks[label as usize])
    }

    /// The steps that can follow the one at `at` if it does not fault.
    pub fn successors(&self, steps: &[Step], at: usize) -> impl Iterator<Item = usize> + use<> {
        let next = (steps[at].instruction.opcode.falls_through() && at + 1 < steps.len())
            .then_some(at + 1);
        next.into_iter().chain(self.jump(&steps[at]))
    }
}

impl Draft {
    /// Puts each new step before the step at its position. Those with one position keep their order.
    pub fn insert(&mut self, mut additions: Vec<(usize, Step)>) {
        if additions.is_empty() {
            return;
        }
        additions.sort_by_key(|(at, _)| *at);
        let mut steps = Vec::with_capacity(self.steps.len() + additions.len());
        let mut additions = additions.into_iter().peekable();
        for (at, step) in self.steps.drain(..).enumerate() {
            steps.extend(
                std::iter::from_fn(|| additions.next_if(|(place, _)| *place == at))
                    .map(|(_, added)| added),
            );
            steps.push(step);
        }
        self.steps = steps;
    }

    /// Adds it to the code, and gives its stops with their pcs.
    pub fn assemble(mut self, code: &mut Code) -> Stops {
        let start = code.instructions.len();
        self.stops.all.iter_mut().for_each(|stop| stop.pc = start);
        let mut places = vec![0; self.labels as usize];
        for Step { instruction, site, dead_numbers, stop } in self.steps {
            for drop in dead_numbers.drops() {
                code.instructions.push(drop);
                code.sites.push(Site { detail: Detail::DeadNumbers, ..site });
            }
            if let Some(stop) = stop {
                self.stops.all[stop].pc = code.instructions.len();
            }
            if instruction.opcode == Opcode::Label {
                places[instruction.c as usize] = code.instructions.len() as u32;
            } else {
                code.instructions.push(instruction);
                code.sites.push(site);
            }
        }
        for pc in start..code.instructions.len() {
            let is_unwrapped = is_unwrapped(&code.instructions[pc..]);
            let (instruction, site) = (&mut code.instructions[pc], &mut code.sites[pc]);
            if let Some(label) = instruction.target() {
                instruction.c = places[label];
            }
            if is_unwrapped {
                instruction.flags |= flag::UNWRAPPED;
            }
            site.handler = site.handler.map(|label| places[label as usize]);
        }
        self.stops
    }
}

/// Whether the code starts with a call whose result only the next instruction sees, to unwrap it.
fn is_unwrapped(code: &[Instruction]) -> bool {
    let [call, next, ..] = code else { return false };
    call.opcode.waits() && next.unwraps(call)
}
