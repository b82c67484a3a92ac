//! Tiering: when bytecode becomes machine code, and when that is deoptimised.

mod native;

use std::cell::UnsafeCell;
use std::ops::Range;

use foldhash::HashMap;

use native::Link;

use super::run::Pause;
use super::{Engine, Position, Vm};
use crate::compile::{Code, Routine, feedback};
use crate::engine::jit::{Jit, Representation, Speculation, Stop, Unit};
use crate::ir::FunctionId;

/// Periods that must end in a function before any of it is compiled, and one more for every few of
/// its instructions: about as much time as compiling it takes.
const WARM_UP: usize = 40;
const INSTRUCTIONS_A_PERIOD: usize = 2;

/// A period that ends in a loop counts once more for each so many instructions in that, up to a limit.
const INSTRUCTIONS_A_TURN: usize = 10;
const MOST_HEAT: usize = 8;

/// How many warm-ups a loop waits for its function to be called again.
const PATIENCE: usize = 2;

/// The most instructions times registers in a unit, since its translation takes that much time.
const UNIT_SIZE: usize = 2_000_000;

/// Deoptimisations after which a function is compiled with less speculation.
const TRIES_WITH_INTEGERS: usize = 4;
const TRIES_WITH_TYPES: usize = 8;

#[derive(Default)]
pub struct Tiers {
    /// Made when something is first compiled.
    jit: Option<Jit>,
    link: Box<UnsafeCell<Link>>,
    profiles: HashMap<FunctionId, Profile>,
    /// The most registers that any machine code uses.
    widest: usize,
}

#[derive(Default)]
struct Profile {
    /// Periods that have ended in the function since it was last deoptimised.
    heat: usize,
    deoptimisations: usize,
    /// By pc.
    entries: HashMap<usize, Entry>,
    /// The machine code of its loops, by pc. That of the whole function is in its `Callee`.
    loops: HashMap<usize, *const u8>,
    /// The functions whose machine code has some of this one's instructions.
    hosts: Vec<FunctionId>,
}

/// A place where machine code may start.
struct Entry {
    region: Range<usize>,
    /// What a period that ends here adds to the heat.
    heat: usize,
    /// Wide enough for every frame that has been here.
    representations: Vec<Representation>,
    is_refused: bool,
}

/// What to do about a top that has no machine code.
enum Verdict {
    Wait,
    /// Its function may soon be called again, and compiling all of that will serve this loop too.
    WaitForCall,
    Compile(Range<usize>),
}

impl Vm {
    /// At the top of a function or loop, runs its machine code, if it has or now deserves any.
    ///
    /// # Safety
    /// As for [`Vm::interpret`].
    pub(super) unsafe fn run_native(
        &mut self,
        position: &mut Position,
        ends_period: bool,
    ) -> Option<Pause> {
        let mut tiers = self.tiers.take()?;
        let pause = self.machine_code(&mut tiers, *position).and_then(|code| {
            if ends_period {
                // The heat is for code that has none yet, or else a caller could stay cold for ever.
                self.fuel = 1;
            }
            // SAFETY: the code was made for this position, by these tiers.
            let (pause, stop) = unsafe { self.enter(&tiers, code, position) }?;
            if let Some((reason, owner)) = stop.filter(|(reason, _)| reason.is_failure()) {
                self.deoptimise(&mut tiers, reason, owner, *position);
            }
            Some(pause)
        });
        self.tiers = Some(tiers);
        pause
    }

    fn machine_code(&mut self, tiers: &mut Tiers, position: Position) -> Option<*const u8> {
        let function = self.code.function_at(position.pc);
        let is_function = position.pc == self.code.routine(function).start as usize;
        let native = self.callees[function.0 as usize].native.get();
        if is_function && !native.is_null() {
            return Some(native);
        }
        let profile = tiers.profiles.entry(function).or_default();
        if let Some(&native) = profile.loops.get(&position.pc) {
            return Some(native);
        }
        let (native, is_hot) = match self.judge(profile, position.pc, is_function) {
            Verdict::Wait => return None,
            Verdict::WaitForCall => (None, true),
            Verdict::Compile(region) if is_function => {
                let native = self.compile(tiers, position, region);
                self.callees[function.0 as usize].native.set(native.unwrap_or(std::ptr::null()));
                (native, native.is_some())
            }
            Verdict::Compile(region) => {
                let native = self.compile(tiers, position, region)?;
                let profile = tiers.profiles.entry(function).or_default();
                profile.loops.insert(position.pc, native);
                // The function's other loops may be brief.
                profile.heat = 0;
                return Some(native);
            }
        };
        self.callees[function.0 as usize].is_hot.set(is_hot);
        native
    }

    /// Heats the function, and says whether it is now hot enough.
    fn judge(&self, profile: &mut Profile, pc: usize, is_function: bool) -> Verdict {
        let is_eager = self.engine == Engine::Jit;
        let warm_up = |instructions: usize| match is_eager {
            true => profile.deoptimisations.pow(2),
            false => WARM_UP + instructions / INSTRUCTIONS_A_PERIOD,
        };
        let entry = profile.entries.entry(pc).or_insert_with(|| Entry::at(&self.code, pc));
        if entry.is_refused {
            return Verdict::Wait;
        }
        profile.heat += if is_eager { 1 } else { entry.heat };
        let region = entry.region.clone();
        let may_be_called = !is_function && !is_eager && !self.stack.waiting.is_empty();
        match profile.heat {
            heat if heat < warm_up(region.len()) => Verdict::Wait,
            heat if may_be_called && heat < PATIENCE * warm_up(region.len()) => {
                Verdict::WaitForCall
            }
            _ => Verdict::Compile(region),
        }
    }

    fn compile(
        &mut self,
        tiers: &mut Tiers,
        position: Position,
        region: Range<usize>,
    ) -> Option<*const u8> {
        let (code, start) = (self.code.clone(), position.pc);
        let profile = tiers.profiles.entry(code.function_at(start)).or_default();
        let speculation = match profile.deoptimisations {
            ..TRIES_WITH_INTEGERS => Speculation::Integers,
            TRIES_WITH_INTEGERS..TRIES_WITH_TYPES => Speculation::Types,
            _ => Speculation::None,
        };
        let entry = profile.entries.get_mut(&start)?;
        entry.widen(self.representations_at(position, speculation));
        entry.is_refused = true;
        if region.len() * code.routine_at(start).registers as usize > UNIT_SIZE {
            return None;
        }
        tiers.jit = tiers.jit.take().or_else(Jit::new);
        let jit = tiers.jit.as_mut()?;
        let (representations, is_eager) = (&entry.representations, self.engine == Engine::Jit);
        let unit = Unit { start, region, representations, speculation, is_eager };
        let compiled =
            self.with_runtime(tiers.link.get(), |runtime| jit.compile(&code, &unit, runtime))?;
        entry.is_refused = false;
        tiers.widest = tiers.widest.max(compiled.registers as usize);
        for function in compiled.functions {
            tiers.profiles.entry(function).or_default().hosts.push(code.function_at(start));
        }
        Some(compiled.code)
    }

    /// What code may expect at a position, from what the frame holds there now.
    fn representations_at(
        &self,
        position: Position,
        speculation: Speculation,
    ) -> Vec<Representation> {
        use Representation::*;
        let Routine { start, params, captures, registers, .. } = self.code.routine_at(position.pc);
        let is_function = position.pc == start as usize;
        let expected = |(register, value)| match Representation::of(value) {
            _ if is_function && register >= params + captures => Dead,
            _ if speculation == Speculation::None => Any,
            // Converting an argument on every call costs more than it saves.
            Small | Natural | Number if is_function => Checked,
            representation => representation,
        };
        (0..registers).zip(&self.stack.values()[position.base..]).map(expected).collect()
    }

    /// Notes what the owner's code met, and throws away all code that speculated otherwise.
    fn deoptimise(
        &mut self,
        tiers: &mut Tiers,
        reason: Stop,
        owner: FunctionId,
        position: Position,
    ) {
        let profile = tiers.profiles.entry(owner).or_default();
        profile.deoptimisations += 1;
        let instruction = &self.code.instructions[position.pc];
        match reason {
            Stop::FailedEntry => {
                let met = self.representations_at(position, Speculation::Types);
                profile
                    .entries
                    .entry(position.pc)
                    .or_insert_with(|| Entry::at(&self.code, position.pc))
                    .widen(met);
                return self.discard(tiers, owner);
            }
            _ if instruction.has_feedback(feedback::FRACTION) => instruction.note(feedback::OTHER),
            _ => instruction.note(feedback::FRACTION | feedback::DEOPTIMISED),
        }
        let failed = tiers.profiles.entry(self.code.function_at(position.pc)).or_default();
        std::mem::take(&mut failed.hosts).into_iter().for_each(|host| self.discard(tiers, host));
    }

    fn discard(&self, tiers: &mut Tiers, function: FunctionId) {
        let profile = tiers.profiles.entry(function).or_default();
        profile.heat = 0;
        profile.loops.clear();
        self.callees[function.0 as usize].native.set(std::ptr::null());
        self.callees[function.0 as usize].is_hot.set(false);
    }
}

impl Entry {
    /// Its region is the function that starts at `pc`, or else the outermost loop around it.
    fn at(code: &Code, pc: usize) -> Entry {
        let routine = code.routine_at(pc);
        let rest = pc..routine.end as usize;
        let jumps = rest.clone().filter_map(|at| Some(code.instructions[at].target()?..at + 1));
        let mut loops = jumps.filter(|jump| jump.start <= pc && pc != routine.start as usize);
        let turn = loops.clone().next().map_or(0, |innermost| innermost.len());
        Entry {
            region: loops.next_back().unwrap_or(rest),
            heat: (1 + turn / INSTRUCTIONS_A_TURN).min(MOST_HEAT),
            representations: Vec::new(),
            is_refused: false,
        }
    }

    fn widen(&mut self, met: Vec<Representation>) {
        let known = self.representations.iter_mut();
        known.zip(&met).for_each(|(known, met)| *known = known.join(*met));
        if self.representations.is_empty() {
            self.representations = met;
        }
    }
}
