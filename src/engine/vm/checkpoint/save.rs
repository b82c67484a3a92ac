//! Writing a checkpoint.

use std::borrow::Cow;
use std::collections::hash_map::Entry;

use foldhash::HashMap;

use super::files::SavedFiles;
use super::{Head, SavedFault, SavedPlace, SavedStack, sealed};
use crate::builtins::tasks::TaskId;
use crate::compile::{Location, Places, Standing};
use crate::diagnostic::Code;
use crate::engine::vm::rescue::Unwinding;
use crate::engine::vm::tasks::Stopped;
use crate::engine::vm::{Position, Stack, Vm};
use crate::formats::packed::pack_state;
use crate::runtime::Fault;
use crate::value::{Outcome, Value};

pub struct Saver<'a> {
    vm: &'a Vm,
    places: &'a Places,
    head: Head,
    /// The places that are in the head, each with its number and where its slots are.
    listed: HashMap<(usize, Standing), (usize, Vec<Location>)>,
    /// Borrowed, since the packer takes longer over a value that is held twice.
    slots: Vec<Cow<'a, Value>>,
    parts: Vec<Value>,
}

impl<'a> Saver<'a> {
    pub fn new(vm: &'a Vm, places: &'a Places) -> Self {
        let head = Head {
            functions: places.functions.clone(),
            globals: places.globals.iter().map(|(name, _)| name.clone()).collect(),
            files: vm.program.sources.as_ref().map(SavedFiles::of),
            ..Head::default()
        };
        Saver { vm, places, head, listed: HashMap::default(), slots: Vec::new(), parts: Vec::new() }
    }

    /// Stacks are restored in the order in which they are saved.
    pub fn stack(
        &mut self,
        stack: &'a Stack,
        position: Position,
        cleanups: &[Unwinding],
    ) -> Outcome<()> {
        let (mut frames, mut base) = (Vec::new(), 0);
        for &call in &stack.waiting {
            let pc = self.vm.pc(call);
            frames.push(self.frame(&stack.values()[base..], pc, Standing::Waiting)?);
            base += self.vm.code.instructions[pc].b as usize;
        }
        frames.push(self.frame(&stack.values()[base..], position.pc, Standing::Before)?);
        let cleanups = cleanups.iter().map(saved_fault).collect::<Option<_>>();
        self.head.stacks.push(SavedStack { frames, cleanups: cleanups.ok_or_else(no_place)? });
        Ok(())
    }

    pub fn task(&mut self, task: TaskId, stopped: &'a Stopped) -> Outcome<()> {
        self.head.tasks.push(task);
        self.stack(&stopped.stack, stopped.position, &stopped.cleanups)
    }

    /// State that is in no frame.
    pub fn part(&mut self, name: &str, value: Value) {
        self.head.parts.push(name.to_owned());
        self.parts.push(value);
    }

    pub fn finish(self) -> Outcome<Vec<u8>> {
        let globals = self.places.globals.iter().map(|(_, var)| &self.vm.globals[var.0 as usize]);
        let values = self.slots.iter().map(Cow::as_ref).chain(globals).chain(&self.parts);
        Ok(sealed(&self.head, &pack_state(values)?))
    }

    /// Gives the number of its place.
    fn frame(&mut self, registers: &'a [Value], pc: usize, standing: Standing) -> Outcome<usize> {
        let (number, locations) = match self.listed.entry((pc, standing)) {
            Entry::Occupied(listed) => listed.into_mut(),
            Entry::Vacant(unlisted) => {
                let place = self.places.at(pc, standing).ok_or_else(no_place)?;
                let (slots, locations) =
                    place.slots.into_iter().map(|slot| (slot.name, slot.location)).unzip();
                let (function, name) = (place.function.0, place.name.to_owned());
                self.head.places.push(SavedPlace { function, name, slots });
                unlisted.insert((self.head.places.len() - 1, locations))
            }
        };
        let saving = self.vm.context.saving.as_ref();
        self.slots.extend(locations.iter().map(|location| match *location {
            Location::Register(register) => {
                let value = &registers[register as usize];
                let bookmark = value.as_stream().and_then(|_| saving?.saved(value));
                bookmark.map_or(Cow::Borrowed(value), Cow::Owned)
            }
            Location::Constant(number) => Cow::Owned(number.into()),
        }));
        Ok(*number)
    }
}

fn saved_fault(unwinding: &Unwinding) -> Option<SavedFault> {
    let ended = unwinding.ended.iter().map(|it| it.0).collect();
    Some(SavedFault { fault: unwinding.fault.clone()?, ended })
}

fn no_place() -> Fault {
    Fault::new(Code::R099, "ilo stopped where a run cannot be saved; this is a bug in ilo")
}
