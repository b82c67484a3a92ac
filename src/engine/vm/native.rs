//! Running machine code: the way in, the helpers that it calls, and the way back to the VM.

use super::fast::Next;
use super::run::Pause;
use super::{Frame, Position, Vm};
use crate::compile::{Instruction, Opcode};
use crate::engine::jit::{Enter, Runtime, Stop, status, stepped};
use crate::runtime::Fault;
use crate::value::Value;

/// Calls that may nest on the machine's stack. Past that, they stop and become frames of the VM.
const NATIVE_DEPTH: usize = 250;

/// What going into machine code and back takes, in turns of a loop. Charging it heats the caller.
const ENTRY_COST: u32 = 10;

/// What machine code and its helpers share. Machine code holds its address, so it never moves.
pub struct Link {
    /// Set for as long as machine code runs.
    vm: *mut Vm,
    /// The frames that have stopped, from the innermost.
    stops: Vec<(usize, Stop)>,
    fault: Option<Fault>,
}

impl Default for Link {
    fn default() -> Self {
        Link { vm: std::ptr::null_mut(), stops: Vec::new(), fault: None }
    }
}

impl Vm {
    /// Gives `compile` the addresses that machine code for this VM needs.
    pub(super) fn with_runtime<T>(
        &mut self,
        link: *mut Link,
        compile: impl FnOnce(&Runtime) -> T,
    ) -> T {
        compile(&Runtime {
            link: link.expose_provenance(),
            step: step_helper,
            prepare_call: prepare_call as *const () as usize,
            stop: stop as *const () as usize,
            wrap_ok: wrap_ok as *const () as usize,
            globals: self.globals.as_mut_ptr(),
            entry: &|function| self.callees[function as usize].native.as_ptr().addr(),
            interrupt: self.interrupt.flag(),
        })
    }

    /// Runs machine code made for this position. `widest` is the largest frame that it can call.
    /// Gives how the VM goes on, and why the code stopped, if it did.
    pub(super) fn enter(
        &mut self,
        enter: Enter,
        link: *mut Link,
        code: *const u8,
        widest: usize,
        position: &mut Position,
    ) -> Option<(Pause, Option<Stop>)> {
        let own = self.code.routine(self.code.function_at(self.pc(position.instruction))).registers
            as usize;
        let depth = self.depth_left().min(NATIVE_DEPTH);
        position.frame = self.make_room(position.frame, own + (depth + 1) * widest).ok()?;
        let mut value = Value::NIL;
        // SAFETY: the code was made for this VM and position, and there is room for every frame that it
        // can make. Only its helpers use the VM and the link until it returns.
        let (ending, link) = unsafe {
            (*link).vm = self;
            (enter(code, position.frame.as_ptr(), depth, &mut value), &mut *link)
        };
        if ending != status::STOPPED {
            return Some((
                self.return_to_vm(
                    if ending == status::RETURNED_OK { Value::ok(value) } else { value },
                    position,
                ),
                None,
            ));
        }
        let mut innermost = None;
        for (pc, reason) in link.stops.drain(..).rev() {
            position.instruction = self.code.instructions.as_ptr().wrapping_add(pc);
            innermost = Some(reason);
            if reason == Stop::Waiting {
                self.stack.waiting.push(position.instruction);
                position.frame = position.frame.callee(self.code.instructions[pc].b);
            }
        }
        // The next top may well have machine code to go on with.
        self.fuel = 1;
        Some((link.fault.take().map_or(Pause::Resume, Pause::Fault), innermost))
    }

    fn return_to_vm(&mut self, value: Value, position: &mut Position) -> Pause {
        let Some(call) = self.pop_call() else { return Pause::Returned(value) };
        position.frame = position.frame.caller(call.b);
        position.frame.put(call.a, value);
        position.instruction = self.code.instructions.as_ptr().wrapping_add(self.pc(call) + 1);
        self.fuel = self.fuel.saturating_sub(ENTRY_COST).max(1);
        Pause::Resume
    }
}

impl Link {
    #[inline(always)]
    fn vm(&mut self) -> &mut Vm {
        // SAFETY: helpers run only within `Vm::enter`, which lends the VM to them.
        unsafe { &mut *self.vm }
    }

    #[inline(always)]
    fn step(&mut self, opcode: Opcode, it: &Instruction, frame: Frame) -> u64 {
        match self.vm().fast(opcode, it, frame) {
            Next::Step => stepped::ON,
            Next::Jump | Next::Repeat => stepped::JUMP,
            Next::General => match self.vm().general(it, frame) {
                Ok(jumps) => jumps.into(),
                Err(fault) => self.fail(fault),
            },
        }
    }

    #[cold]
    fn fail(&mut self, fault: Fault) -> u64 {
        self.fault = Some(fault);
        stepped::FAULT
    }
}

/// The helper that runs an instruction. Those that machine code leans on have one each.
fn step_helper(opcode: Opcode) -> usize {
    extern "C" fn any(link: &mut Link, it: &Instruction, frame: Frame) -> u64 {
        link.step(it.opcode, it, frame)
    }
    macro_rules! own_helpers {
        ($($name:ident)+) => {
            match opcode {
                $(Opcode::$name => {
                    extern "C" fn own(link: &mut Link, it: &Instruction, frame: Frame) -> u64 {
                        link.step(Opcode::$name, it, frame)
                    }
                    own as *const () as usize
                })+
                _ => any as *const () as usize,
            }
        };
    }
    own_helpers!(Add Index MapGet MapHas MapSet SetIndex Update SetField List Record Native Payload IfVariant IfKind Unwrap)
}

extern "C" fn prepare_call(link: &mut Link, call: &Instruction, frame: Frame) -> *const u8 {
    let vm = link.vm();
    let callee = frame.get(call.b - 1).as_closure().map(|closure| vm.callee(closure.function));
    let code = callee
        .filter(|callee| callee.params == call.c)
        .map_or(std::ptr::null(), |callee| callee.native.get());
    if !code.is_null()
        && let Ok(function) = vm.prepare_call(call, frame)
        && call.opcode == Opcode::TailCallValue
    {
        frame.shift_down(call.b, call.c + vm.code.routine(function).captures);
    }
    code
}

extern "C" fn stop(link: &mut Link, pc: usize, reason: Stop) {
    link.stops.push((pc, reason));
}

extern "C" fn wrap_ok(value: Value) -> Value {
    Value::ok(value)
}
