//! One unit of bytecode to Cranelift's IR. This file has the order of the work, and each opcode's case.
//!
//! What is known at the top of a loop depends on its whole body, so the unit is translated again until
//! that has stopped changing.

mod builtins;
mod calls;
mod control;
mod exits;
mod guards;
mod helpers;
mod ir;
mod joins;
mod known;
mod maps;
mod memory;
mod naturals;
mod numbers;
mod objects;
mod ownership;
mod parts;
mod registers;
mod texts;
mod updates;
mod uses;
mod variables;
mod wide;

use std::collections::BTreeMap;
use std::rc::Rc;

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, Function, SigRef, StackSlot, Value};
use cranelift_codegen::isa::{CallConv, TargetFrontendConfig};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use foldhash::HashMap;

use exits::Exits;
use joins::{Edge, Joins, Opening};
use known::Known;
use memory::ValueNumbers;
use registers::{Conversions, Slot};

use super::exit::Exit;
use super::inline::{Body, Flattened};
use super::{MAX_SMALL, Representation, Runtime, Speculation, Stop, Unit, native_signature};
use crate::builtins::primitive::Primitive;
use crate::compile::{Code, Detail, Instruction, Opcode, Register, Site, feedback, flag, masked};
use crate::value::layout;

pub struct Translated {
    pub function: Function,
    /// The code holds their addresses.
    pub exits: Vec<Rc<Exit>>,
    /// How many it may use, from the first of its frame.
    pub registers: Register,
}

pub fn translate(
    code: &Code,
    unit: &Unit,
    flattened: &Flattened,
    runtime: &Runtime,
    target: TargetFrontendConfig,
    trampoline: usize,
) -> Translated {
    let mut joins = Joins::of(flattened);
    let sites = objects::sites(flattened);
    // The last is the scratch register.
    let registers = sites.last().map_or(flattened.registers, |site| site.parts.end) + 1;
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
            pointer_mask: ir::load_static(&mut builder, I64, &layout::POINTER_MASK),
            exits: Exits::ending_in(builder.create_block()),
            builder,
            code,
            unit,
            flattened,
            sites: &sites,
            runtime,
            target,
            joins: &mut joins,
            trampoline,
            openings: HashMap::default(),
            numbers: ValueNumbers::default(),
            conversions: Conversions::default(),
            result: None,
            last_call: None,
            learned: 0,
            pending: BTreeMap::new(),
            signatures: HashMap::default(),
            at: flattened.start,
            slots: vec![Slot::Dead; registers as usize],
            known: Known::default(),
            miss: None,
            is_open: true,
        };
        translator.unit();
        let Translator { mut builder, exits, joins, .. } = translator;
        if joins.are_settled {
            builder.seal_all_blocks();
            builder.finalize(target);
            return Translated { function, exits: exits.all, registers };
        }
    }
}

struct Translator<'a> {
    builder: FunctionBuilder<'a>,
    code: &'a Code,
    unit: &'a Unit<'a>,
    flattened: &'a Flattened,
    sites: &'a [objects::Site],
    runtime: &'a Runtime<'a>,
    target: TargetFrontendConfig,
    joins: &'a mut Joins,
    /// The address of what calls a helper and keeps every machine register.
    trampoline: usize,
    /// Where that leaves the helper's result.
    result: Option<StackSlot>,
    /// The step of the latest call that is not on a cold path.
    last_call: Option<usize>,
    /// The steps that have been jumped to and translated.
    openings: HashMap<usize, Opening>,
    /// Those that have only been jumped to.
    pending: BTreeMap<usize, Vec<Edge>>,
    signatures: HashMap<(CallConv, usize), SigRef>,
    numbers: ValueNumbers,
    conversions: Conversions,
    exits: Exits,
    frame: Value,
    /// How many more calls may nest.
    depth: Value,
    pointer_mask: Value,

    /// The current step.
    at: usize,
    slots: Vec<Slot>,
    known: Known,
    /// How many facts the current step has added.
    learned: u32,
    /// Where the current instruction's guards go when they fail.
    miss: Option<Block>,
    /// Whether the current block still lacks its end.
    is_open: bool,
}

impl<'a> Translator<'a> {
    fn unit(&mut self) {
        self.start();
        while let Some((step, edges)) = self.pending.pop_first() {
            self.open(step, edges);
            while self.is_open {
                self.instruction();
            }
        }
        self.finish_exits();
    }

    /// What the code expects of a register at its start, which is no more than it has use for.
    fn starting_representations(&self) -> Vec<Representation> {
        let mut representations = vec![Representation::Any; self.unit.representations.len()];
        for it in &self.code.instructions[self.unit.region.clone()] {
            it.reads().chain(self.code.window(it)).for_each(|used| {
                representations[used as usize] = self.unit.representations[used as usize]
            });
        }
        for it in &self.code.instructions[self.unit.start..self.unit.region.end] {
            if it.literal_step().is_some() && it.c as usize <= self.unit.start {
                representations[it.b as usize + 2] = Representation::Checked;
            }
        }
        let changed = self.joins.changed_by_loop(self.flattened.last_copy_of(self.at));
        for (representation, other) in representations.iter_mut().zip(changed) {
            *representation = representation.join(other.unwrap_or(*representation));
        }
        representations
    }

    /// Checks that the registers fit the representations that the code starts with.
    fn start(&mut self) {
        for (slot, representation) in self.slots.iter_mut().zip(self.unit.representations) {
            *slot = if *representation == Representation::Dead { Slot::Dead } else { Slot::Any };
        }
        if let Some(deepest @ 1..) = self.flattened.bodies.iter().map(|body| body.depth).max() {
            self.require_depth(deepest);
        }
        let before = self.state();
        for (register, representation) in (0..).zip(self.starting_representations()) {
            self.slots[register as usize] = match representation {
                Representation::Small => {
                    let natural = self.natural(register);
                    self.narrowed(natural, MAX_SMALL).into()
                }
                Representation::Natural => self.natural(register).into(),
                Representation::Number => Slot::Number(self.float(register)),
                Representation::Checked => {
                    self.float(register);
                    Slot::Checked
                }
                _ => continue,
            };
        }
        self.go_to(self.at);
        self.on_miss(before, |translator| translator.stop(Stop::FailedEntry));
    }

    fn it(&self) -> &'a Instruction {
        &self.flattened.steps[self.at].instruction
    }

    /// The VM's own copy of the current instruction.
    fn original(&self) -> &'a Instruction {
        &self.code.instructions[self.pc()]
    }

    fn pc(&self) -> usize {
        self.flattened.steps[self.at].pc
    }

    fn next(&self) -> usize {
        self.flattened.steps[self.at].next
    }

    fn body(&self) -> Body {
        self.flattened.body_of(self.at)
    }

    fn site(&self) -> &'a Site {
        &self.code.sites[self.pc()]
    }

    fn primitive(&self) -> Option<Primitive> {
        if let Detail::Native(callable) = &self.site().detail { callable.primitive } else { None }
    }

    fn instruction(&mut self) {
        let (it, next) = (self.it(), self.next());
        if self.in_parts(it).is_none() {
            self.guarded(it);
        }
        if self.joins.is_at(next)
            || self.pending.contains_key(&next)
            || self.flattened.steps[next].is_outside
        {
            self.go_to(next);
        }
        (self.at, self.learned) = (next, 0);
    }

    /// The instruction's fast path, and what follows if one of its guards fails.
    fn guarded(&mut self, it: &Instruction) {
        let wide = self.wide_operator(it);
        self.prepare_operands(it, wide.is_some());
        let before = self.state();
        match wide {
            Some(operator) => self.wide_arithmetic(it, operator),
            None => self.select(it),
        }
        if self.miss.is_none() || !self.expects_misses(it) {
            return self.on_miss(before, |translator| translator.stop(Stop::FailedGuard));
        }
        let next = if it.opcode.falls_through() { self.next() } else { it.c as usize };
        self.go_to(next);
        self.on_miss(before, |translator| {
            translator.helper_step(it);
            translator.go_to(next);
        });
    }

    /// Gives the operands the forms that the instruction needs. Unlike the rest, it is not undone by a miss.
    fn prepare_operands(&mut self, it: &Instruction, is_wide: bool) {
        use Opcode::*;
        for register in it.reads().chain(self.code.window(it)) {
            let is_passed_on = match it.opcode {
                Move | Return | ReturnOk | Call | TailCall => true,
                CallValue | TailCallValue => register >= it.b,
                Unwrap | Check => true,
                _ => false,
            };
            if !is_passed_on {
                self.make(register);
            }
            if !is_wide && it.opcode != Move {
                self.box_if_wide(register);
            }
        }
        match self.heir(it) {
            Some(heir) => self.own_borrowed_but(|register| register == heir),
            None if self.only_looks(it) => {}
            None => self.own_borrowed(),
        }
        if it.has_feedback(feedback::SHARED) {
            self.unshare(it.a);
        }
    }

    /// Whether a failed guard calls the VM's helper and goes on, which costs the code around it what is
    /// known of the result, and what is in machine registers.
    fn expects_misses(&self, it: &Instruction) -> bool {
        use Opcode::*;
        let is_foreign = || self.code.shapes.iter().all(|shape| shape.id() != it.cached_field().0);
        match it.opcode {
            CallValue | TailCallValue => false,
            _ if self.unit.speculation == Speculation::None => true,
            _ if it.has_feedback(feedback::OTHER) => true,
            SetIndex if !it.has_feedback(feedback::RECORD) => false,
            MapGet | MapHas | MapSet | Index | Len | CharLen => false,
            _ => {
                it.has_feedback(feedback::MAP) || it.has_feedback(feedback::RECORD) && is_foreign()
            }
        }
    }

    fn select(&mut self, it: &Instruction) {
        use Opcode::*;
        match it.opcode {
            Move => self.copy(it.a, it.b, it.has(flag::LAST_B)),
            Const => self.constant(it.a, &it.constant),
            Drop => masked(it.a, it.b).for_each(|register| self.release(register)),
            Clear => (it.a..it.b).for_each(|register| self.clear(register)),
            Check => self.check(it),
            GetGlobal | GetCell => self.get_variable(it),
            SetGlobal | SetCell => self.set_variable(it),

            Add | Gain
                if it.has_feedback(feedback::TEXT) && it.has_feedback(feedback::DEOPTIMISED) =>
            {
                self.helper_step(it)
            }
            Add | Gain if it.has_feedback(feedback::TEXT) => self.join_texts(it),
            Add | Multiply if it.has_feedback(feedback::OTHER) => self.helper_step(it),
            Gain if it.has_feedback(feedback::LIST) => self.push(it),
            Gain if it.has_feedback(feedback::OTHER) => self.helper_step(it),
            Add | Subtract | Multiply | Divide | Modulo | Gain => self.arithmetic(it),
            AddK | SubtractK | MultiplyK | DivideK | ModuloK => self.arithmetic(it),
            Update if it.c == 1 => self.arithmetic(it),
            Remainder | RemainderK => self.arithmetic(it),
            Negate | Floor | Sqrt | Abs => self.unary(it),
            Min | Max => self.extreme(it),

            Len | CharLen => self.len(it),
            Ord => self.ord(it),
            At | Index if it.has_feedback(feedback::TEXT) => self.character(it),
            Index if it.has_feedback(feedback::MAP) => self.look_up(it),
            MapGet | MapHas => self.look_up(it),
            At | Index | Position => self.item(it),
            Field => self.field(it),
            Payload => self.payload(it),
            SetItem | SetIndex | MapSet => self.set_part(it),
            SetField => self.set_field(it),
            Push => self.push(it),
            Update | UpdateGlobal | UpdateCell => self.update(it),
            Vacate => self.vacate(it),

            Jump => self.go_to(it.c as usize),
            Loop => self.repeat(it.c as usize),
            IfTrue => self.if_true(it),
            IfEqual if it.has_feedback(feedback::TEXT) => self.if_same(it),
            IfLess | IfLessEqual | IfGreater | IfGreaterEqual | IfEqual => self.compare(it),
            IfLessK | IfLessEqualK | IfGreaterK | IfGreaterEqualK | IfEqualK => self.compare(it),
            IfSameK => self.if_same(it),
            IfVariant => self.if_variant(it),
            IfKind => self.if_kind(it),
            Unwrap => self.unwrap(it),
            RangeStart => self.range_start(it),
            RangeLoop => self.range_loop(it),
            EachStart => self.each_start(it),
            EachLoop => self.each_loop(it),

            Call | CallValue | TailCall | TailCallValue => self.call(it),
            Return | ReturnOk => self.return_(it),
            Native => self.native(it),
            Ok | Err => self.wrap(it),
            NewCell | VacateK | List | Record | Closure => self.helper_step(it),
            GetVariable | SetVariable | GetCode | GetMember | SetMember => self.helper_step(it),
            GetEntry | SetEntry | NextEntry => self.helper_step(it),
            Parallel | Spawn | Rescue | Reraise | Label => self.stop(Stop::Handover),
        }
    }
}
