//! Modules: their headers, their variables, and which version of each has run.

use super::key::{Entries, Key};
use super::object::weight_of;
use super::watch::Part;
use super::{Heap, Id, Object, number};
use crate::runtime::Fault;
use crate::value::{Outcome, Value};

/// What the `#` lines at the top of a file say.
#[derive(Default)]
pub struct Header<'a> {
    pub uuid: Option<&'a str>,
    /// As it is written.
    pub version: Option<&'a str>,
    /// Where the code starts.
    pub end: usize,
}

impl<'a> Header<'a> {
    pub fn of(text: &'a str) -> Header<'a> {
        let (mut header, mut end) = (Header::default(), 0);
        for line in text.split_inclusive('\n') {
            end += line.len();
            match line.strip_prefix('#').filter(|rest| !rest.starts_with(['[', '{'])) {
                Some(blobs) => {
                    let blobs = || blobs.split_whitespace().rev();
                    header.uuid = blobs().find_map(|it| it.strip_prefix("uuid=")).or(header.uuid);
                    header.version =
                        blobs().find_map(|it| it.strip_prefix("version=")).or(header.version);
                    header.end = end;
                }
                None if line.trim().is_empty() || line.trim().starts_with("--") => {}
                None => break,
            }
        }
        header
    }

    pub fn number(&self) -> Option<f64> {
        self.version?.parse().ok().filter(|version: &f64| version.is_finite())
    }

    /// Its uuid and version, if it has both.
    pub fn identity(&self) -> Option<(&'a str, f64)> {
        self.uuid.filter(|uuid| !uuid.is_empty()).zip(self.number())
    }
}

pub struct Module {
    /// Nil for the built-ins, and for an entry file with no header.
    pub uuid: Value,
    pub version: Value,
    /// A handle of each. They are never removed, so code may keep their numbers.
    pub variables: Entries,
}

/// What a name means to the code of one module.
#[derive(Clone, Default)]
pub struct Variable {
    pub id: Id,
    /// What it gives until it is assigned.
    pub built_in: Value,
}

impl Heap {
    /// Makes ready for the code of a file, whose module it reopens or makes. `constants` and
    /// `variables` are what that code refers to, each list after the number of its first.
    pub(super) fn link(&mut self, [uuid, version, constants, variables]: [Value; 4]) -> Outcome {
        let module = self.module_known_as(&uuid).unwrap_or_else(|| {
            let made = Module { uuid, version: Value::NIL, variables: Entries::default() };
            let handle = self.allocate(Object::Module(Box::new(made)));
            self.modules.push(handle);
            self.modules[self.modules.len() - 1].as_object().unwrap_or_default()
        });
        self.module_mut(module).version = version;
        if let [first, constants @ ..] = constants.list()? {
            self.constants.resize(number(first), Value::NIL);
            self.constants.extend_from_slice(constants);
        }
        if let [first, names @ ..] = variables.list()? {
            self.variables.resize(number(first), Variable::default());
            for name in names {
                let id = self.variable_named(module, Key(name.clone()));
                let public = name.as_text().filter(|name| !name.starts_with('_'));
                self.variables
                    .push(Variable { id, built_in: public.map(|it| self.built_in(it)).into() });
            }
        }
        Ok(Value::NIL)
    }

    fn module(&self, id: Id) -> &Module {
        let Object::Module(module) = self.at(id) else {
            unreachable!("{id} was checked to be a module")
        };
        module
    }

    fn module_mut(&mut self, id: Id) -> &mut Module {
        let Object::Module(module) = self.at_mut(id) else {
            unreachable!("it was checked to be a module")
        };
        module
    }

    fn module_known_as(&self, uuid: &Value) -> Option<Id> {
        let mut modules = self.modules.iter().filter_map(Value::as_object);
        modules.find(|id| !uuid.is_nil() && self.module(*id).uuid == *uuid)
    }

    /// The module of this source, or nil if it has yet to run at that version.
    pub(super) fn loaded(&self, path: &Value, text: &Value) -> Outcome {
        let Some((uuid, version)) = Header::of(text.text()?).identity() else {
            let fault =
                Fault::argument(format!("cannot import {path}: it has no uuid and version"));
            return Err(fault.suggest("start it with a line such as `# uuid=shop version=1`"));
        };
        let Some(id) = self.module_known_as(&uuid.into()) else { return Ok(Value::NIL) };
        let known = self.module(id).version.as_float();
        if version < known {
            let message =
                format!("cannot import {path}: it is version {version}, and {known} has run");
            return Err(Fault::argument(message));
        }
        Ok((version == known).then(|| self.handle(id)).into())
    }

    pub(super) fn built_in(&self, name: &str) -> Value {
        let module = self.modules.first().and_then(Value::as_object);
        let id =
            module.and_then(|id| self.module(id).variables.get(&Key(name.into()))?.as_object());
        id.and_then(|id| self.assigned(id)).cloned().into()
    }

    fn variable_named(&mut self, module: Id, name: Key) -> Id {
        let known = self.module(module).variables.get(&name).cloned();
        let handle = known.unwrap_or_else(|| {
            let handle = self.allocate(Object::Variable(Value::UNSET));
            self.module_mut(module).variables.insert(name, handle.clone());
            handle
        });
        handle.as_object().unwrap_or_default()
    }

    #[inline(always)]
    fn assigned(&self, id: Id) -> Option<&Value> {
        let Object::Variable(value) = self.at(id) else { return None };
        (!value.is_unset()).then_some(value)
    }

    #[inline(always)]
    fn read(&mut self, id: Id) -> Option<Value> {
        self.note_read(id, || Part::WHOLE);
        self.assigned(id).cloned()
    }

    #[inline(always)]
    fn write(&mut self, id: Id, value: Value) {
        self.growth += weight_of(&value) - 1;
        if let Object::Variable(held) = self.at_mut(id) {
            *held = value;
        }
        self.note_write(id, || [Part::WHOLE]);
    }

    #[inline]
    pub(super) fn variable(&mut self, number: usize) -> Value {
        self.own_variable(number).unwrap_or_else(|| self.variables[number].built_in.clone())
    }

    #[inline]
    pub(super) fn own_variable(&mut self, number: usize) -> Option<Value> {
        self.read(self.variables[number].id)
    }

    #[inline]
    pub(super) fn set_variable(&mut self, number: usize, value: Value) -> Value {
        self.write(self.variables[number].id, value.clone());
        value
    }

    pub(super) fn module_item(&mut self, module: Id, name: &Value) -> Value {
        let name = Key(name.clone());
        if self.tracking.is_empty() && !self.module(module).variables.contains_key(&name) {
            return Value::NIL;
        }
        let id = self.variable_named(module, name);
        self.read(id).into()
    }

    pub(super) fn set_module_item(
        &mut self,
        module: Id,
        name: &Value,
        value: Value,
    ) -> Outcome<()> {
        let id = self.variable_named(module, Key::known(name.clone())?);
        self.note_write(module, || [Part::WHOLE]);
        self.write(id, value);
        Ok(())
    }

    pub(super) fn module_entries(&mut self, module: Id) -> Vec<(Value, Value)> {
        let variables = self.module(module).variables.clone().into_iter();
        let entries =
            variables.filter_map(|(name, it)| Some((name.0, self.read(it.as_object()?)?)));
        entries.filter(|(_, value)| !value.is_nil()).collect()
    }
}
