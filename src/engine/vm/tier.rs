//! When bytecode becomes machine code, and when that is thrown away.

use std::cell::UnsafeCell;
use std::ops::Range;

use foldhash::HashMap;

use super::native::Link;
use super::run::Pause;
use super::{Position, Vm};
use crate::compile::{Code, Routine, seen};
use crate::engine::jit::{Daring, Enter, Jit, Kind, Stop, Unit};
use crate::ir::FunctionId;

/// Periods that must end in a function before any of it is compiled, and one more for every few of
/// its instructions: about as much time as compiling it takes.
const WARM_UP: usize = 40;
const INSTRUCTIONS_A_PERIOD: usize = 2;

/// How many warm-ups a loop waits for its function to be called again.
const PATIENCE: usize = 2;

/// The most instructions times registers in a unit, since its translation takes that much time.
const UNIT_SIZE: usize = 2_000_000;

/// Surprises after which a function is compiled with less daring.
const BOLD_TRIES: usize = 4;
const CAREFUL_TRIES: usize = 8;

pub struct Tiers {
    /// Whether code is compiled on first sight.
    is_eager: bool,
    /// Made when something is first compiled.
    jit: Option<(Jit, Enter)>,
    link: Box<UnsafeCell<Link>>,
    functions: HashMap<FunctionId, History>,
    /// The largest frame of a compiled function.
    widest: usize,
}

#[derive(Default)]
struct History {
    /// Periods that have ended in it since it was last surprised.
    heat: usize,
    surprises: usize,
    /// By the pc that each starts at.
    units: HashMap<usize, Compiled>,
}

#[derive(Default)]
struct Compiled {
    region: Option<Range<usize>>,
    /// Wide enough for every frame that has been at its start.
    kinds: Vec<Kind>,
    code: Option<*const u8>,
    is_refused: bool,
}

impl Tiers {
    pub fn new(is_eager: bool) -> Self {
        Tiers {
            is_eager,
            jit: None,
            link: Box::default(),
            functions: HashMap::default(),
            widest: 0,
        }
    }
}

impl Vm {
    /// At the top of a function or loop, runs its machine code, if it has or now deserves any.
    pub(super) fn run_native(&mut self, position: &mut Position) -> Option<Pause> {
        let mut tiers = self.tiers.take()?;
        let pause = self.machine_code(&mut tiers, *position).and_then(|code| {
            let (_, enter) = tiers.jit.as_ref()?;
            let (pause, stop) =
                self.enter(*enter, tiers.link.get(), code, tiers.widest, position)?;
            if let Some(reason @ (Stop::Surprise | Stop::WrongStart)) = stop {
                self.learn(&mut tiers, reason, *position);
            }
            Some(pause)
        });
        self.tiers = Some(tiers);
        pause
    }

    fn machine_code(&mut self, tiers: &mut Tiers, position: Position) -> Option<*const u8> {
        let (code, start) = (self.code.clone(), self.pc(position.instruction));
        let function = code.function_at(start);
        let routine = code.routine(function);
        let is_function = start == routine.start as usize;
        if let Some(native) = Some(self.callee(function.0).native.get())
            .filter(|native| is_function && !native.is_null())
        {
            return Some(native);
        }
        let history = tiers.functions.entry(function).or_default();
        if let Some(compiled) = history
            .units
            .get(&start)
            .filter(|compiled| compiled.code.is_some() || compiled.is_refused)
        {
            return compiled.code;
        }
        history.heat += 1;
        if history.heat < warm_up(tiers.is_eager, history.surprises, 0) {
            return None;
        }
        let compiled = history.units.entry(start).or_default();
        let region =
            compiled.region.get_or_insert_with(|| region_from(&code, routine, start)).clone();
        if history.heat < warm_up(tiers.is_eager, history.surprises, region.len()) {
            return None;
        }
        if !is_function
            && !tiers.is_eager
            && !self.stack.waiting.is_empty()
            && history.heat < PATIENCE * warm_up(false, 0, region.len())
        {
            // If the function is called again soon, compiling all of it will serve this loop too.
            self.callee(function.0).is_hot.set(true);
            return None;
        }
        let daring = match history.surprises {
            ..BOLD_TRIES => Daring::Wholeness,
            BOLD_TRIES..CAREFUL_TRIES => Daring::Kinds,
            _ => Daring::None,
        };
        compiled.widen(self.kinds_at(position, daring));
        compiled.is_refused = true;
        if is_function {
            self.callee(function.0).is_hot.set(false);
        }
        if region.len() * routine.registers as usize > UNIT_SIZE {
            return None;
        }
        tiers.jit = tiers.jit.take().or_else(Jit::new);
        let (jit, _) = tiers.jit.as_mut()?;
        let unit = Unit { start, region, kinds: &compiled.kinds, daring };
        let native =
            self.with_runtime(tiers.link.get(), |runtime| jit.compile(&code, &unit, runtime))?;
        (compiled.code, compiled.is_refused) = (Some(native), false);
        if is_function {
            self.callee(function.0).native.set(native);
            self.callee(function.0).is_hot.set(true);
            tiers.widest = tiers.widest.max(routine.registers as usize);
        }
        Some(native)
    }

    /// The kinds that code may expect at a position, from what the frame holds there now.
    fn kinds_at(&self, position: Position, daring: Daring) -> Vec<Kind> {
        let pc = self.pc(position.instruction);
        let routine = self.code.routine(self.code.function_at(pc));
        let kind = |register: u32| match Kind::of(position.frame.get(register)) {
            _ if pc == routine.start as usize && register >= routine.params + routine.captures => {
                Kind::Dead
            }
            _ if daring == Daring::None => Kind::Any,
            // Converting an argument on every call costs more than it saves.
            Kind::Natural | Kind::Number if pc == routine.start as usize => Kind::Checked,
            kind => kind,
        };
        (0..routine.registers).map(kind).collect()
    }

    /// Throws away the code of a function that guessed wrong, and notes what it should have known.
    fn learn(&mut self, tiers: &mut Tiers, reason: Stop, position: Position) {
        let pc = self.pc(position.instruction);
        let function = self.code.function_at(pc);
        let history = tiers.functions.entry(function).or_default();
        let instruction = &self.code.instructions[pc];
        match reason {
            Stop::WrongStart => {
                history.units.entry(pc).or_default().widen(self.kinds_at(position, Daring::Kinds))
            }
            _ if instruction.has_seen(seen::FRACTION) => instruction.note(seen::OTHER),
            _ => instruction.note(seen::FRACTION),
        }
        (history.heat, history.surprises) = (0, history.surprises + 1);
        history.units.values_mut().for_each(|compiled| compiled.code = None);
        self.callee(function.0).native.set(std::ptr::null());
        self.callee(function.0).is_hot.set(false);
    }
}

impl Compiled {
    fn widen(&mut self, kinds: Vec<Kind>) {
        self.kinds.iter_mut().zip(&kinds).for_each(|(kind, other)| *kind = kind.join(*other));
        if self.kinds.is_empty() {
            self.kinds = kinds;
        }
    }
}

fn warm_up(is_eager: bool, surprises: usize, instructions: usize) -> usize {
    if is_eager { surprises * surprises } else { WARM_UP + instructions / INSTRUCTIONS_A_PERIOD }
}

/// The function that starts at `pc`, or else the outermost loop around it.
fn region_from(code: &Code, routine: Routine, pc: usize) -> Range<usize> {
    let rest = pc..routine.end as usize;
    let jumps = rest.clone().filter_map(|at| Some(code.instructions[at].target()?..at + 1));
    jumps.rev().find(|jump| jump.start <= pc && pc != routine.start as usize).unwrap_or(rest)
}
