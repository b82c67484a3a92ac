//! One unit of bytecode to Cranelift's IR. This file has the blocks, and the ways out of them.
//!
//! The representations at the start of a block depend on every path to it, so the unit is translated again until
//! they have stopped widening.

mod calls;
mod control;
mod ir;
mod known;
mod numbers;
mod parts;
mod registers;
mod wide;

use std::collections::{BTreeMap, BTreeSet};

use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{Block, BlockArg, Function, InstBuilder, SigRef, Value};
use cranelift_codegen::isa::TargetFrontendConfig;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use foldhash::{HashMap, HashSet};

use known::Known;
use registers::Slot;

use super::{Representation, Runtime, Speculation, Stop, Unit, native_signature, status, stepped};
use crate::compile::{Code, Instruction, Opcode, Role, feedback, masked};

pub fn translate(
    code: &Code,
    unit: &Unit,
    runtime: &Runtime,
    target: TargetFrontendConfig,
) -> Function {
    let mut joins = Joins { representations: BTreeMap::new(), are_settled: false };
    let targets: HashSet<usize> =
        code.instructions[unit.region.clone()].iter().filter_map(Instruction::target).collect();
    loop {
        let (mut function, mut scratch) = (Function::new(), FunctionBuilderContext::new());
        function.signature = native_signature();
        let mut builder = FunctionBuilder::new(&mut function, &mut scratch);
        let entry = builder.create_block();
        builder.append_block_params_for_function_params(entry);
        builder.switch_to_block(entry);
        joins.are_settled = true;
        let mut translator = Translator {
            frame: builder.block_params(entry)[0],
            depth: builder.block_params(entry)[1],
            stopped: builder.create_block(),
            builder,
            code,
            unit,
            runtime,
            target,
            targets: &targets,
            joins: &mut joins,
            blocks: HashMap::default(),
            pending: BTreeSet::new(),
            signatures: HashMap::default(),
            pc: unit.start,
            slots: Vec::new(),
            known: Known::default(),
            miss: None,
            is_open: true,
        };
        translator.unit();
        if translator.joins.are_settled {
            translator.builder.seal_all_blocks();
            translator.builder.finalize(target);
            return function;
        }
    }
}

/// The representations of the registers at each place where paths meet.
struct Joins {
    representations: BTreeMap<usize, Vec<Representation>>,
    are_settled: bool,
}

struct Translator<'a> {
    builder: FunctionBuilder<'a>,
    code: &'a Code,
    unit: &'a Unit<'a>,
    runtime: &'a Runtime<'a>,
    target: TargetFrontendConfig,
    targets: &'a HashSet<usize>,
    joins: &'a mut Joins,
    blocks: HashMap<usize, Block>,
    /// Blocks that have been jumped to and not yet translated.
    pending: BTreeSet<usize>,
    signatures: HashMap<(usize, usize), SigRef>,
    frame: Value,
    /// How many more calls may nest.
    depth: Value,
    /// Takes a pc and a `Stop`, reports them and returns.
    stopped: Block,

    pc: usize,
    slots: Vec<Slot>,
    known: Known,
    /// Where the current instruction's guards go when they fail.
    miss: Option<Block>,
    /// Whether the current block still lacks its end.
    is_open: bool,
}

impl<'a> Translator<'a> {
    fn unit(&mut self) {
        self.start();
        while let Some(pc) = self.pending.pop_first() {
            self.open(pc);
            while self.is_open {
                self.instruction();
            }
        }
        let [pc, reason] =
            [I64; 2].map(|width| self.builder.append_block_param(self.stopped, width));
        self.switch_to_cold(self.stopped);
        let link = self.int(self.runtime.link as u64);
        self.call_helper(self.runtime.stop, &[link, pc, reason], 0);
        let (status, nothing) = (self.int(status::STOPPED), self.int(0));
        self.builder.ins().return_(&[status, nothing]);
    }

    /// The unit's representations, but no narrower than its code has use for.
    fn starting_representations(&self) -> Vec<Representation> {
        let mut representations: Vec<Representation> = self
            .unit
            .representations
            .iter()
            .map(|representation| representation.join(Representation::Any))
            .collect();
        for it in &self.code.instructions[self.unit.region.clone()] {
            it.reads().chain(self.code.window(it)).for_each(|used| {
                representations[used as usize] = self.unit.representations[used as usize]
            });
        }
        let joined = self.joins.representations.get(&self.unit.start).into_iter().flatten();
        representations
            .iter_mut()
            .zip(joined)
            .for_each(|(representation, other)| *representation = representation.join(*other));
        representations
    }

    /// Checks that the registers fit the representations that the code starts with.
    fn start(&mut self) {
        let representations = self.starting_representations();
        self.slots = representations
            .iter()
            .map(
                |representation| {
                    if *representation == Representation::Dead { Slot::Dead } else { Slot::Any }
                },
            )
            .collect();
        let before = self.slots.clone();
        for (register, representation) in (0..).zip(representations) {
            self.slots[register as usize] = match representation {
                Representation::Natural => Slot::Natural(self.natural(register)),
                Representation::Number => Slot::Number(self.float(register)),
                Representation::Checked => {
                    self.float(register);
                    Slot::Checked
                }
                Representation::Any | Representation::Dead => continue,
            };
        }
        self.go_to(self.unit.start);
        if let Some(miss) = self.miss.take() {
            self.resume_in(miss, before);
            self.stop(Stop::FailedEntry);
        }
    }

    fn open(&mut self, pc: usize) {
        let block = self.blocks[&pc];
        let slots =
            self.joins.representations[&pc].iter().map(|representation| match representation {
                Representation::Natural => {
                    Slot::Natural(self.builder.append_block_param(block, I64))
                }
                Representation::Number => Slot::Number(self.builder.append_block_param(block, F64)),
                Representation::Checked => Slot::Checked,
                Representation::Any => Slot::Any,
                Representation::Dead => Slot::Dead,
            });
        (self.slots, self.pc, self.is_open) = (slots.collect(), pc, true);
        self.known = Known::default();
        self.builder.switch_to_block(block);
    }

    fn it(&self) -> &'a Instruction {
        &self.code.instructions[self.pc]
    }

    fn instruction(&mut self) {
        let (it, pc) = (self.it(), self.pc);
        if !self.only_looks(it) {
            self.own_borrowed();
        }
        let wide = self.wide_operator(it);
        if wide.is_none() && it.opcode != Opcode::Move {
            it.reads().chain(self.code.window(it)).for_each(|register| self.box_if_wide(register));
        }
        let before = self.slots.clone();
        match wide {
            Some(operator) => self.wide_arithmetic(it, operator),
            None => self.select(it),
        }
        let helps = self.miss.is_some() && self.expects_misses();
        if self.is_open
            && (helps || self.targets.contains(&(pc + 1)) || pc + 1 == self.unit.region.end)
        {
            self.go_to(pc + 1);
        }
        if let Some(miss) = self.miss.take() {
            // The fast path is left at the end of a block, to be taken up again after the slow one.
            let rest = self
                .is_open
                .then(|| (self.builder.create_block(), std::mem::take(&mut self.known)));
            if let Some((block, _)) = rest {
                self.builder.ins().jump(block, &[]);
            }
            let after = self.resume_in(miss, before);
            if helps {
                self.helper_step(it);
                self.go_to(if it.opcode.falls_through() { pc + 1 } else { it.c as usize });
            } else {
                self.stop(Stop::FailedGuard);
            }
            if let Some((block, known)) = rest {
                self.builder.switch_to_block(block);
                (self.slots, self.known, self.is_open) = (after, known, true);
            }
        }
        self.pc = pc + 1;
    }

    /// Whether a failed guard calls the VM's helper and goes on, which costs the code around it what is
    /// known of the result, and what is in machine registers.
    fn expects_misses(&self) -> bool {
        self.unit.speculation == Speculation::None
            || self.it().has_feedback(feedback::OTHER | feedback::TEXT | feedback::MAP)
    }

    fn select(&mut self, it: &Instruction) {
        use Opcode::*;
        match it.opcode {
            Move => self.move_(it),
            Const => self.constant(it.a, &it.constant),
            Drop => masked(it.a, it.b).for_each(|register| self.release(register)),
            Clear => (it.a..it.b).for_each(|register| self.clear(register)),
            Check => self.check(it),
            GetGlobal | GetCell => self.get_variable(it),
            SetGlobal | SetCell => self.set_variable(it),

            Add | Multiply if it.has_feedback(feedback::OTHER) => self.helper_step(it),
            Gain if it.has_feedback(feedback::OTHER) => self.push(it),
            Add | Subtract | Multiply | Divide | Modulo | Gain => self.arithmetic(it),
            AddK | SubtractK | MultiplyK | DivideK | ModuloK => self.arithmetic(it),
            Update if it.c == 1 => self.arithmetic(it),
            Remainder | RemainderK => self.remainder(it),
            Negate | Floor | Sqrt | Abs => self.unary(it),
            Min | Max => self.extreme(it),

            Len | CharLen | Index | SetIndex | Update | UpdateGlobal | UpdateCell | Vacate
                if it.has_feedback(feedback::MAP) =>
            {
                self.helper_step(it)
            }
            Len | CharLen => self.len(it),
            Ord => self.ord(it),
            At | Index if it.has_feedback(feedback::TEXT) => self.character(it),
            At | Index | Position => self.item(it),
            Field => self.field(it),
            SetItem | SetIndex => self.set_item(it),
            SetField => self.set_field(it),
            Push => self.push(it),
            Update | UpdateGlobal | UpdateCell => self.update(it),
            Vacate => self.vacate(it),

            Jump => self.go_to(it.c as usize),
            Loop => self.repeat(it.c as usize),
            IfTrue => self.if_true(it),
            IfEqual if it.has_feedback(feedback::OTHER) => self.if_same(it),
            IfLess | IfLessEqual | IfGreater | IfGreaterEqual | IfEqual => self.compare(it),
            IfLessK | IfLessEqualK | IfGreaterK | IfGreaterEqualK | IfEqualK => self.compare(it),
            IfSameK => self.if_same(it),
            Unwrap => self.unwrap(it),
            RangeStart => self.range_start(it),
            RangeLoop => self.range_loop(it),
            EachStart => self.each_start(it),
            EachLoop => self.each_loop(it),

            Call | CallValue => self.call(it),
            TailCall | TailCallValue => self.tail_call(it),
            Return | ReturnOk => self.return_(it),
            NewCell | MapGet | MapHas | MapSet | Payload | VacateK | IfKind | IfVariant => {
                self.helper_step(it)
            }
            Ok | Err | List | Record | Closure | Native => self.helper_step(it),
            Parallel | Rescue | Reraise | Label => self.stop(Stop::Handover),
        }
    }

    /// Has the VM run the instruction. The block stays open for where it does not jump.
    fn helper_step(&mut self, it: &Instruction) {
        self.own_borrowed();
        let window = self.code.window(it);
        it.reads().chain(window.clone()).for_each(|register| self.spill(register));
        let args = [
            self.int(self.runtime.link as u64),
            self.int(std::ptr::from_ref(it).addr() as u64),
            self.frame,
        ];
        let outcome = self.call_helper((self.runtime.step)(it.opcode), &args, 1)[0];
        self.known = Known::default();
        let is_fine = self.is_below(outcome, stepped::FAULT);
        self.unless(is_fine, |translator| translator.stop(Stop::Handover));
        for (register, role, last_use) in it.operands() {
            if role == Role::In && it.has(last_use) {
                self.slots[register as usize] = Slot::Dead;
            }
        }
        let is_loop = matches!(
            it.opcode,
            Opcode::RangeStart | Opcode::RangeLoop | Opcode::EachStart | Opcode::EachLoop
        );
        window.for_each(|register| {
            self.slots[register as usize] = if is_loop { Slot::Any } else { Slot::Dead }
        });
        self.after_helper(it);
        if let Some(target) = it.target() {
            self.when(outcome, |translator| {
                if target <= translator.pc {
                    translator.repeat(target)
                } else {
                    translator.go_to(target)
                }
            });
        }
    }

    /// Notes what a helper's result is sure to be.
    fn after_helper(&mut self, it: &Instruction) {
        use Opcode::*;
        if let Some(result) = it.writes() {
            self.slots[result as usize] = Slot::Any;
        }
        match it.opcode {
            Len | CharLen | Ord => self.know_natural(it.a),
            EachStart | EachLoop => self.know_natural(it.b + 1),
            RangeStart => [it.a, it.b, it.b + 1, it.b + 2]
                .into_iter()
                .for_each(|register| self.slots[register as usize] = Slot::Checked),
            AddK | Subtract | SubtractK | Divide | DivideK | Modulo if !self.is_exact() => {
                self.slots[it.a as usize] = Slot::Checked
            }
            Sqrt | ModuloK | RemainderK => self.slots[it.a as usize] = Slot::Checked,
            _ => {}
        }
    }

    /// Ends the block with a jump to the code at `pc`.
    fn go_to(&mut self, pc: usize) {
        if !self.is_open {
            return;
        }
        if !self.unit.region.contains(&pc) {
            return self.stop_at(pc, Stop::Handover);
        }
        let representations = self.join(pc);
        let mut args = Vec::new();
        for (register, representation) in (0..).zip(representations) {
            match representation {
                Representation::Natural => args.push(BlockArg::from(self.natural(register))),
                Representation::Number => args.push(self.float(register).into()),
                Representation::Checked | Representation::Any => self.spill(register),
                Representation::Dead => {}
            }
        }
        let block = *self.blocks.entry(pc).or_insert_with(|| {
            self.pending.insert(pc);
            self.builder.create_block()
        });
        self.builder.ins().jump(block, &args);
        self.is_open = false;
    }

    /// Widens the representations at `pc` to take those here.
    fn join(&mut self, pc: usize) -> Vec<Representation> {
        let here = self.slots.iter().map(|slot| slot.representation());
        let representations =
            self.joins.representations.entry(pc).or_insert_with(|| here.clone().collect());
        for (representation, other) in representations.iter_mut().zip(here) {
            self.joins.are_settled &=
                representation.join(other) == *representation || !self.blocks.contains_key(&pc);
            *representation = representation.join(other);
        }
        representations.clone()
    }

    /// Ends the block with a jump back to the top of a loop.
    fn repeat(&mut self, top: usize) {
        let is_clear = self.is_uninterrupted();
        self.unless(is_clear, |translator| translator.stop_at(top, Stop::Handover));
        self.go_to(top);
    }

    fn stop(&mut self, reason: Stop) {
        self.stop_at(self.pc, reason);
    }

    /// Ends the block by leaving the frame as the VM would have it at `pc`.
    fn stop_at(&mut self, pc: usize, reason: Stop) {
        (0..self.slots.len() as u32).for_each(|register| self.spill(register));
        let args = [self.int(pc as u64).into(), self.int(reason as u64).into()];
        self.builder.ins().jump(self.stopped, &args);
        self.is_open = false;
    }

    /// Goes on only if the condition holds. It must come before all that the instruction changes.
    fn guard(&mut self, condition: Value) {
        let miss = *self.miss.get_or_insert_with(|| self.builder.create_block());
        let passed = self.builder.create_block();
        self.builder.ins().brif(condition, passed, &[], miss, &[]);
        self.builder.switch_to_block(passed);
    }

    /// Takes up a cold block with these slots, and gives those that were current.
    fn resume_in(&mut self, block: Block, slots: Vec<Slot>) -> Vec<Slot> {
        self.switch_to_cold(block);
        self.known = Known::default();
        self.is_open = true;
        std::mem::replace(&mut self.slots, slots)
    }

    fn switch_to_cold(&mut self, block: Block) {
        self.builder.set_cold_block(block);
        self.builder.switch_to_block(block);
    }

    /// Takes the way out that `leave` emits if the condition holds.
    fn when(&mut self, condition: Value, leave: impl FnOnce(&mut Self)) {
        let (aside, on) = (self.builder.create_block(), self.builder.create_block());
        self.builder.ins().brif(condition, aside, &[], on, &[]);
        self.aside(aside, on, leave);
    }

    /// The same if it does not hold, which is rare.
    fn unless(&mut self, condition: Value, leave: impl FnOnce(&mut Self)) {
        let (aside, on) = (self.builder.create_block(), self.builder.create_block());
        self.builder.ins().brif(condition, on, &[], aside, &[]);
        self.builder.set_cold_block(aside);
        self.aside(aside, on, leave);
    }

    fn aside(&mut self, aside: Block, on: Block, leave: impl FnOnce(&mut Self)) {
        let (slots, known) = (self.slots.clone(), self.known.clone());
        self.builder.switch_to_block(aside);
        leave(self);
        self.builder.switch_to_block(on);
        (self.slots, self.known, self.is_open) = (slots, known, true);
    }
}
