//! Reading a checkpoint. The interpreter trusts its frames and closures, so they are built here from
//! the program's own tables, and the bytes only choose among those.

use std::vec;

use foldhash::{HashMap, HashSet};

use super::{SavedFault, SavedPlace, SavedStack, Unfit, unsealed};
use crate::builtins::tasks::TaskId;
use crate::compile::{Location, Need, Places, Register, Standing};
use crate::engine::calls;
use crate::engine::vm::rescue::Unwinding;
use crate::engine::vm::{Position, Stack, Vm};
use crate::formats::packed::unpack_state;
use crate::ir::{FunctionId, Var};
use crate::value::{Closure, Issuer, Value};

pub struct Restorer<'a> {
    vm: &'a mut Vm,
    functions: Functions,
    plans: Vec<Plan>,
    stacks: vec::IntoIter<SavedStack>,
    globals: Vec<Option<Var>>,
    parts: Vec<String>,
    pub(super) tasks: Vec<TaskId>,
    values: vec::IntoIter<Value>,
}

/// The name of each saved function, and which function of this program it is.
struct Functions(Vec<(String, Option<FunctionId>)>);

/// How to make a frame at a saved place.
struct Plan {
    pc: usize,
    standing: Standing,
    /// Where each saved slot goes, if it is wanted.
    targets: Vec<Option<(Register, Need)>>,
}

impl<'a> Restorer<'a> {
    pub fn new(
        vm: &'a mut Vm,
        places: &Places,
        bytes: &[u8],
        issuer: &Issuer,
    ) -> Result<Self, Unfit> {
        let (head, packed) = unsealed(bytes)?;
        let functions = Functions::matching(head.functions, places);
        let plans = head.places.iter().map(|saved| Plan::of(saved, &functions, places));
        let plans = plans.collect::<Result<_, _>>()?;
        let mut wanted: HashMap<_, _> = places.globals.iter().cloned().collect();
        let globals = head.globals.iter().map(|name| wanted.remove(name)).collect();
        if let Some(lacking) = wanted.keys().min() {
            return Err(Unfit::Foreign(format!("the variable `{lacking}`")));
        }
        let mut refusal = Unfit::Damaged;
        let values = unpack_state(
            packed,
            &mut |Closure { function, captures, .. }| {
                let id = functions.get(function).map_err(|unfit| refusal = unfit).ok()?;
                let fits = vm.program.function(id).captures.len() == captures.len();
                fits.then(|| calls::lambda(&vm.program, &mut vm.context, id, captures))
            },
            Some(issuer),
        );
        let (stacks, values) = (head.stacks.into_iter(), values.ok_or(refusal)?.into_iter());
        Ok(Restorer {
            vm,
            functions,
            plans,
            stacks,
            globals,
            parts: head.parts,
            tasks: head.tasks,
            values,
        })
    }

    /// The next stack, which has room for its frames and the VM's spare registers.
    pub fn stack(&mut self) -> Result<(Stack, Position, Vec<Unwinding>), Unfit> {
        let SavedStack { frames, cleanups } = self.stacks.next().ok_or(Unfit::Damaged)?;
        let (last, callers) = frames.split_last().ok_or(Unfit::Damaged)?;
        let (code, mut stack, mut base) = (self.vm.code.clone(), Stack::default(), 0);
        for &caller in callers {
            let pc = self.frame(caller, Standing::Waiting, &mut stack, base)?;
            let call = &code.instructions[pc];
            if call.opcode.waits() {
                stack.waiting.push(code.instructions.as_ptr().wrapping_add(pc));
                base += call.b as usize;
            } else {
                // For this compiler it is a tail call, which leaves no frame.
                stack.values_mut()[base..][..code.routine_at(pc).registers as usize]
                    .fill(Value::NIL);
            }
        }
        let pc = self.frame(*last, Standing::Before, &mut stack, base)?;
        let cleanups = cleanups.into_iter().map(|saved| self.unwinding(saved));
        Ok((stack, Position { pc, base }, cleanups.collect::<Result<_, _>>()?))
    }

    /// Gives the VM its globals, and the caller the parts.
    pub fn finish(mut self) -> Result<Vec<(String, Value)>, Unfit> {
        if self.stacks.len() > 0 || self.values.len() != self.globals.len() + self.parts.len() {
            return Err(Unfit::Damaged);
        }
        for (var, value) in self.globals.into_iter().zip(&mut self.values) {
            if let Some(var) = var {
                self.vm.globals[var.0 as usize] = value;
            }
        }
        Ok(self.parts.into_iter().zip(self.values).collect())
    }

    /// Gives its pc.
    fn frame(
        &mut self,
        place: usize,
        standing: Standing,
        stack: &mut Stack,
        base: usize,
    ) -> Result<usize, Unfit> {
        let plan = self.plans.get(place).filter(|it| it.standing == standing);
        let plan = plan.ok_or(Unfit::Damaged)?;
        let registers = self.vm.code.routine_at(plan.pc).registers as usize;
        if !stack.grow(base + registers + self.vm.spare_registers) {
            return Err(Unfit::Damaged);
        }
        for target in &plan.targets {
            let value = self.values.next().ok_or(Unfit::Damaged)?;
            let Some((register, need)) = *target else { continue };
            let value = match need {
                Need::Number if value.as_unboxed_number().is_none() => None,
                Need::Items if value.as_list().is_none() => {
                    self.vm.context.saving.as_ref().and_then(|saving| saving.restore(&value))
                }
                _ => Some(value),
            };
            stack.values_mut()[base + register as usize] = value.ok_or(Unfit::Damaged)?;
        }
        Ok(plan.pc)
    }

    fn unwinding(&self, saved: SavedFault) -> Result<Unwinding, Unfit> {
        let SavedFault { fault, ended } = saved;
        let ended = ended.into_iter().map(|function| self.functions.get(function));
        Ok(Unwinding { fault: Some(fault), ended: ended.collect::<Result<_, _>>()? })
    }
}

impl Functions {
    fn matching(saved: Vec<String>, places: &Places) -> Functions {
        let ids: HashMap<_, _> = places.functions.iter().zip((0..).map(FunctionId)).collect();
        Functions(saved.into_iter().map(|name| (name.clone(), ids.get(&name).copied())).collect())
    }

    fn get(&self, number: u32) -> Result<FunctionId, Unfit> {
        let (name, id) = self.0.get(number as usize).ok_or(Unfit::Damaged)?;
        id.ok_or_else(|| Unfit::Foreign(format!("the function `{name}`")))
    }
}

impl Plan {
    fn of(saved: &SavedPlace, functions: &Functions, places: &Places) -> Result<Plan, Unfit> {
        let place = places.named(functions.get(saved.function)?, &saved.name);
        let place = place.ok_or_else(|| Unfit::Foreign(format!("the {}", saved.name)))?;
        let wanted = place.slots.iter().filter_map(|slot| match slot.location {
            Location::Register(register) if slot.need != Need::Nothing => {
                Some((slot.name.as_str(), (register, slot.need)))
            }
            _ => None,
        });
        let by_name: HashMap<_, _> = wanted.clone().collect();
        let targets: Vec<_> = saved.slots.iter().map(|it| by_name.get(&**it).copied()).collect();
        // An operand that is read from its variable's register has two names, and either will do.
        let filled: HashSet<_> = targets.iter().flatten().map(|(register, _)| *register).collect();
        let mut needed = wanted.filter(|(_, (_, need))| *need != Need::Unknown);
        match needed.find(|(_, (register, _))| !filled.contains(register)) {
            Some((name, _)) => Err(Unfit::Foreign(format!("`{name}`, at the {}", saved.name))),
            None => Ok(Plan { pc: place.pc, standing: place.standing, targets }),
        }
    }
}
