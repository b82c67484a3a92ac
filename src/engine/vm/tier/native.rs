//! Running machine code: the way in, the helpers that it calls, and the way back to the VM.
#![allow(unsafe_op_in_unsafe_fn, reason = "all here has the contract in `frame`")]

use super::Tiers;
use crate::compile::{Instruction, Opcode};
use crate::engine::jit::{Exit, Runtime, Stop, status, stepped};
use crate::engine::vm::fast::Next;
use crate::engine::vm::run::Pause;
use crate::engine::vm::{Frame, Position, Vm};
use crate::ir::FunctionId;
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
    stops: Vec<*const Exit>,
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
            globals: self.globals.as_mut_ptr(),
            entry: &|function| self.callees[function as usize].native.as_ptr().addr(),
            interrupt: self.interrupt.flag(),
        })
    }

    /// Runs machine code. Gives how the VM goes on, and if the code stopped, why, and whose it was.
    ///
    /// # Safety
    /// As for [`Vm::interpret`], and these tiers must have made the code for this VM and position.
    pub(super) unsafe fn enter(
        &mut self,
        tiers: &Tiers,
        code: *const u8,
        position: &mut Position,
    ) -> Option<(Pause, Option<(Stop, FunctionId)>)> {
        let own = self.code.routine_at(position.pc).registers as usize;
        let depth = self.depth_left().min(NATIVE_DEPTH);
        // There is then room for every frame that the code can make.
        self.make_room(position.base + own + (depth + 1) * tiers.widest).ok()?;
        let (jit, link, frame) =
            (tiers.jit.as_ref()?, tiers.link.get(), self.stack.frame(position.base));
        // Only the code's helpers use the VM and the link until it returns.
        (*link).vm = self;
        let (ending, value) = jit.run(code, frame.as_ptr(), depth);
        let link = &mut *link;
        if ending != status::STOPPED {
            return Some((
                self.return_to_vm(
                    if ending == status::RETURNED_OK { Value::ok(value) } else { value },
                    position,
                ),
                None,
            ));
        }
        let innermost = link.stops.first().map(|&exit| ((*exit).reason, (*exit).owner));
        let mut pcs = link.stops.drain(..).rev().flat_map(|exit| (*exit).pcs.iter().rev());
        position.pc = *pcs.next()?;
        for &pc in pcs {
            let call = &self.code.instructions[position.pc];
            self.stack.waiting.push(call);
            *position = Position { pc, base: position.base + call.b as usize };
        }
        // The next top may well have machine code to go on with.
        self.fuel = 1;
        Some((link.fault.take().map_or(Pause::Resume, Pause::Fault), innermost))
    }

    fn return_to_vm(&mut self, value: Value, position: &mut Position) -> Pause {
        let Some(call) = self.stack.waiting.pop() else { return Pause::Returned(value) };
        let pc = self.pc(call);
        let call = &self.code.instructions[pc];
        *position = Position { pc: pc + 1, base: position.base - call.b as usize };
        self.stack.values_mut()[position.base + call.a as usize] = value;
        self.fuel = self.fuel.saturating_sub(ENTRY_COST).max(1);
        Pause::Resume
    }
}

impl Link {
    /// # Safety
    /// Only for the helpers of machine code, to which [`Vm::enter`] lends the VM.
    #[inline(always)]
    unsafe fn vm(&mut self) -> &mut Vm {
        &mut *self.vm
    }

    #[inline(always)]
    unsafe fn finish(&mut self, next: Next, it: &Instruction, frame: Frame) -> u64 {
        match next {
            Next::Step => stepped::ON,
            Next::Jump | Next::Repeat => stepped::JUMP,
            _ => match self.vm().general(it, frame) {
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
    unsafe extern "C" fn any(link: &mut Link, it: &Instruction, frame: Frame) -> u64 {
        let next = link.vm().any_fast(it, frame);
        link.finish(next, it, frame)
    }
    macro_rules! own_helpers {
        ($($name:ident)+) => {
            match opcode {
                $(Opcode::$name => {
                    unsafe extern "C" fn own(link: &mut Link, it: &Instruction, frame: Frame) -> u64 {
                        let next = link.vm().fast(Opcode::$name, it, frame);
                        link.finish(next, it, frame)
                    }
                    own as *const () as usize
                })+
                _ => any as *const () as usize,
            }
        };
    }
    own_helpers!(Add Gain Index MapSet SetIndex Update Native IfTrue IfEqual At Len CharLen IfVariant IfKind Unwrap
        GetVariable SetVariable GetCode GetMember SetMember GetEntry SetEntry NextEntry)
}

unsafe extern "C" fn prepare_call(link: &mut Link, call: &Instruction, frame: Frame) -> *const u8 {
    let vm = link.vm();
    let callee =
        frame.get(call.b - 1).as_closure().and_then(|closure| vm.callee_of(closure, call.c));
    let code = callee.map_or(std::ptr::null(), |callee| callee.native.get());
    if !code.is_null()
        && let Ok(function) = vm.prepare_call(call, frame)
        && call.opcode == Opcode::TailCallValue
    {
        frame.shift_down(call.b, call.c + vm.code.routine(function).captures);
    }
    code
}

unsafe extern "C" fn stop(link: &mut Link, exit: &Exit, frame: Frame) {
    exit.restore(frame.as_ptr());
    link.stops.push(exit);
}
