//! Bytecode to machine code, with Cranelift.
//!
//! Machine code works on the VM's own frames. Between joins it keeps values in machine registers.
//! It speculates on the VM's type feedback, and when it meets anything else, a fault included, it
//! writes those back and *stops*, as do the machine frames of its callers. The VM then goes on
//! from that very instruction, so faults, limits and deep recursion have no second implementation.

mod exit;
mod inline;
mod representation;
mod translate;

use std::ops::Range;
use std::rc::Rc;
use std::sync::atomic::AtomicBool;

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{AbiParam, InstBuilder, MemFlagsData, Signature};
use cranelift_codegen::isa::CallConv;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::Module;

pub use exit::Exit;
pub use representation::{MAX_SMALL, Representation};

use crate::compile::{Opcode, Register, Verified};
use crate::ir::FunctionId;
use crate::value::Value;

/// How machine code ended. It comes with a value.
pub mod status {
    pub const RETURNED: u64 = 0;
    /// The function's result is Ok of the value.
    pub const RETURNED_OK: u64 = 1;
    pub const STOPPED: u64 = 2;
}

/// What the helper that runs one instruction gives.
pub mod stepped {
    pub const ON: u64 = 0;
    pub const JUMP: u64 = 1;
    pub const FAULT: u64 = 2;
}

/// Why one machine frame stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The instruction is one for the VM, or has faulted.
    Handover,
    /// The instruction met values that it was not made for, so the code is to be deoptimised.
    FailedGuard,
    /// The same, of the registers that the code starts with.
    FailedEntry,

    /// The instruction is a call, and its callee stopped.
    Waiting,
}

impl Stop {
    pub fn is_failure(self) -> bool {
        !matches!(self, Stop::Handover | Stop::Waiting)
    }
}

/// The most words that a helper takes.
const HELPER_PARAMS: usize = 3;

/// The addresses that machine code uses. Helpers take `link` as their first argument.
pub struct Runtime<'a> {
    pub link: usize,
    /// `(link, instruction, frame) -> stepped`, for each opcode.
    pub step: fn(Opcode) -> usize,
    /// `(link, call, frame) -> machine code`. It prepares a call through a value, or gives null.
    pub prepare_call: usize,
    /// `(link, Exit, frame)`
    pub stop: usize,

    /// Where each function's machine code, or null, is kept.
    pub entry: &'a dyn Fn(u32) -> usize,
    pub globals: *mut Value,
    pub interrupt: &'a AtomicBool,
}

/// How much machine code assumes. Code that has often been deoptimised assumes less.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Speculation {
    /// It calls a helper for anything unusual.
    None,
    /// It assumes that what has been a number, a list or a shape will stay so.
    Types,
    /// It also assumes that arithmetic on whole numbers stays whole and not negative.
    Integers,
}

/// A function from its start, or a loop from one of its tops.
pub struct Unit<'a> {
    pub start: usize,
    /// Going outside this hands over to the VM.
    pub region: Range<usize>,
    /// What each register holds at the start.
    pub representations: &'a [Representation],
    pub speculation: Speculation,
    /// It has hardly run, so no call is left out of line for being rare.
    pub is_eager: bool,
}

pub struct Compiled {
    pub code: *const u8,
    /// How many it may use, from the first of its frame.
    pub registers: Register,
    /// Its own, and those that are inlined in it.
    pub functions: Vec<FunctionId>,
}

/// `(frame, calls that may nest, machine code, where the value goes) -> status`
type Enter = unsafe extern "C" fn(*mut Value, usize, *const u8, *mut Value) -> u64;

pub struct Jit {
    /// `None` only while it is being dropped.
    module: Option<JITModule>,
    context: cranelift_codegen::Context,
    enter: Option<Enter>,
    trampoline: usize,
    /// Machine code holds their addresses.
    exits: Vec<Rc<Exit>>,
}

impl Jit {
    /// `None` on a machine that Cranelift cannot compile for.
    pub fn new() -> Option<Jit> {
        let mut flags = settings::builder();
        let verify = if cfg!(debug_assertions) { "true" } else { "false" };
        // Tail calls need frame pointers.
        for (name, value) in [
            ("opt_level", "speed"),
            ("preserve_frame_pointers", "true"),
            ("unwind_info", "false"),
            ("enable_verifier", verify),
        ] {
            flags.set(name, value).ok()?;
        }
        let isa = cranelift_native::builder().ok()?.finish(settings::Flags::new(flags)).ok()?;
        let module =
            JITModule::new(JITBuilder::with_isa(isa, cranelift_module::default_libcall_names()));
        let mut jit = Jit {
            context: module.make_context(),
            module: Some(module),
            enter: None,
            trampoline: 0,
            exits: Vec::new(),
        };
        jit.enter = Some(jit.make_enter()?);
        jit.trampoline = jit.make_trampoline()?.expose_provenance();
        Some(jit)
    }

    /// Gives a [`status`] and its value.
    ///
    /// # Safety
    /// This must have compiled the code, whose [`Runtime`] must still be valid. The frame must be at the
    /// code's start, with room after it for `depth` calls of compiled functions.
    pub unsafe fn run(&self, code: *const u8, frame: *mut Value, depth: usize) -> (u64, Value) {
        let (enter, mut value) = (self.enter.expect("`new` makes it"), Value::NIL);
        // SAFETY: the caller's promise.
        (unsafe { enter(frame, depth, code, &mut value) }, value)
    }

    pub fn compile(&mut self, code: &Verified, unit: &Unit, runtime: &Runtime) -> Option<Compiled> {
        let (target, flattened) =
            (self.module.as_ref()?.target_config(), inline::flatten(code, unit));
        let translated =
            translate::translate(code, unit, &flattened, runtime, target, self.trampoline);
        self.context.func = translated.function;
        self.exits.extend(translated.exits);
        let functions = flattened.bodies.iter().map(|body| body.function).collect();
        Some(Compiled { code: self.finish()?, registers: translated.registers, functions })
    }

    /// Rust cannot call a function that may make tail calls, so it calls this.
    fn make_enter(&mut self) -> Option<Enter> {
        let own = signature(self.module.as_ref()?.target_config().default_call_conv, 4, 1);
        let code = self.make_adapter(own, native_signature())?;
        // SAFETY: it has just been given that signature.
        Some(unsafe { std::mem::transmute::<*const u8, Enter>(code) })
    }

    /// What calls a helper, and keeps every machine register as it was.
    fn make_trampoline(&mut self) -> Option<*const u8> {
        let helper = self.module.as_ref()?.target_config().default_call_conv;
        let own = signature(CallConv::PreserveAll, HELPER_PARAMS + 2, 0);
        self.make_adapter(own, signature(helper, HELPER_PARAMS, 1))
    }

    /// `(arguments.., callee, place)` stores the callee's last result at the place, and gives any others.
    fn make_adapter(&mut self, own: Signature, callee: Signature) -> Option<*const u8> {
        let target = self.module.as_ref()?.target_config();
        self.context.func.signature = own;
        let mut scratch = FunctionBuilderContext::new();
        let mut builder = FunctionBuilder::new(&mut self.context.func, &mut scratch);
        let block = builder.create_block();
        builder.append_block_params_for_function_params(block);
        builder.switch_to_block(block);
        let [args @ .., code, place] = &builder.block_params(block).to_vec()[..] else {
            return None;
        };
        let callee = builder.import_signature(callee);
        let call = builder.ins().call_indirect(callee, *code, args);
        let [others @ .., last] = &builder.inst_results(call).to_vec()[..] else { return None };
        builder.ins().store(MemFlagsData::trusted(), *last, *place, 0);
        builder.ins().return_(others);
        builder.seal_all_blocks();
        builder.finalize(target);
        self.finish()
    }

    fn finish(&mut self) -> Option<*const u8> {
        let module = self.module.as_mut()?;
        let id = module.declare_anonymous_function(&self.context.func.signature).ok()?;
        let defined = module.define_function(id, &mut self.context);
        debug_assert!(defined.is_ok(), "{defined:?}\n{}", self.context.func);
        module.clear_context(&mut self.context);
        defined.ok()?;
        module.finalize_definitions().ok()?;
        Some(module.get_finalized_function(id))
    }
}

impl Drop for Jit {
    fn drop(&mut self) {
        if let Some(module) = self.module.take() {
            // SAFETY: only the VM that owns this runs its code, and that is being dropped too.
            unsafe { module.free_memory() };
        }
    }
}

/// `(frame, calls that may nest) -> (status, value)`
fn native_signature() -> Signature {
    signature(CallConv::Tail, 2, 2)
}

fn signature(call_conv: CallConv, params: usize, returns: usize) -> Signature {
    Signature {
        params: vec![AbiParam::new(I64); params],
        returns: vec![AbiParam::new(I64); returns],
        call_conv,
    }
}
