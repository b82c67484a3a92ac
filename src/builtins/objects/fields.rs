//! Making instances of types, and reading and writing `x.name`.

use super::calls::Curried;
use super::display::{described, wrong_kind};
use super::object::weight_of;
use super::types::{Access, Mode};
use super::watch::Part;
use super::{Heap, Id, Object, number, unfinished};
use crate::diagnostic::{Code, did_you_mean};
use crate::runtime::Fault;
use crate::value::{Outcome, Value};

/// What a function or type tells of itself.
pub const ABOUT: [&str; 3] = ["__name__", "summary", "details"];

pub struct Instance {
    pub of: Value,
    /// By its type's layout. Those that are unknown, or past the end, have their defaults.
    pub fields: Vec<Value>,
}

impl Instance {
    #[inline(always)]
    fn set(&mut self, slot: u32, value: Value) {
        match self.fields.get_mut(slot as usize) {
            Some(field) => *field = value,
            None => {
                self.fields.resize(slot as usize, Value::NIL);
                self.fields.push(value);
            }
        }
    }
}

impl Heap {
    /// `keywords` are numbered names and values in turn.
    pub(super) fn construct(&mut self, of: Id, keywords: &mut [Value]) -> Outcome {
        let fields = Vec::with_capacity(self.type_at(of).layout.len());
        let mut instance = Instance { of: self.handle(of), fields };
        for [name, value] in keywords.as_chunks_mut().0 {
            match self.declared(of, number(name))? {
                Access { mode: Mode::Dyn, .. } => return Err(self.fixed(number(name), Mode::Dyn)),
                access => instance.set(access.slot, value.take()),
            }
        }
        Ok(self.allocate(Object::Instance(instance)))
    }

    /// The numbers of an instance and of its type.
    #[inline(always)]
    pub(super) fn as_instance(&self, value: &Value) -> Option<(Id, Id)> {
        match self.find(value)? {
            (id, Object::Instance(instance)) => Some((id, instance.of.as_object()?)),
            _ => None,
        }
    }

    /// What a field holds, with nothing computed.
    pub(super) fn value_or_default(&mut self, id: Id, access: Access) -> Value {
        self.note_read(id, || Part::position(access.slot as usize));
        let stored = self.stored(id, access).filter(|_| access.mode != Mode::Dyn);
        stored.cloned().unwrap_or_else(|| self.default_of(access))
    }

    #[inline(always)]
    fn stored(&self, id: Id, access: Access) -> Option<&Value> {
        let Object::Instance(instance) = self.at(id) else { return None };
        instance.fields.get(access.slot as usize).filter(|value| !value.is_nil())
    }

    #[inline(always)]
    fn store(&mut self, id: Id, access: Access, value: Value) {
        if let Object::Instance(instance) = self.at_mut(id) {
            instance.set(access.slot, value);
        }
    }

    #[inline(always)]
    fn declared(&mut self, of: Id, name: usize) -> Outcome<Access> {
        self.access(of, name)?.ok_or_else(|| self.undeclared(of, name))
    }

    /// The common case of [`Heap::field`]: a field that has been met before, and holds a value.
    #[inline(always)]
    pub(super) fn plain_field(&self, base: &Value, name: usize) -> Option<&Value> {
        let (id, of) = self.as_instance(base).filter(|_| self.tracking.is_empty())?;
        self.stored(id, *self.cached_access(of, name).filter(|it| it.mode != Mode::Dyn)?)
    }

    /// The common case of [`Heap::set_field`]: a `var` that has been met before, and has its slot.
    #[inline(always)]
    pub(super) fn set_plain_field(
        &mut self,
        base: &Value,
        name: usize,
        value: &Value,
    ) -> Option<()> {
        let (id, of) = self.as_instance(base)?;
        let slot = self.cached_access(of, name).filter(|it| it.mode == Mode::Var)?.slot as usize;
        let Object::Instance(instance) = self.at_mut(id) else { return None };
        *instance.fields.get_mut(slot)? = value.clone();
        self.growth += weight_of(value) - 1;
        self.note_write(id, || [Part::position(slot)]);
        Some(())
    }

    /// It is unfinished if a `dyn` field must be computed.
    pub(super) fn field(&mut self, base: &Value, name: usize) -> Outcome {
        if let Some((id, of)) = self.as_instance(base)
            && let Some(access) = self.access(of, name)?
        {
            return self.read_field(id, access, name);
        }
        self.other_field(base, name)
    }

    /// The same for a name in a `dyn` field's function, which is unset if it is no field.
    pub(super) fn field_if_any(&mut self, base: &Value, name: usize) -> Outcome {
        let Some((id, of)) = self.as_instance(base) else { return Ok(Value::UNSET) };
        self.access(of, name)?.map_or(Ok(Value::UNSET), |access| self.read_field(id, access, name))
    }

    /// The same for a name in a field's default, which means another field's.
    pub(super) fn default_if_any(&mut self, of: &Value, name: usize) -> Outcome {
        let Some(of) = of.as_object() else { return Ok(Value::UNSET) };
        Ok(self.access(of, name)?.map_or(Value::UNSET, |access| match access.mode {
            Mode::Dyn => Value::NIL,
            _ => self.default_of(access),
        }))
    }

    #[inline(always)]
    fn read_field(&mut self, id: Id, access: Access, name: usize) -> Outcome {
        self.note_read(id, || Part::position(access.slot as usize));
        match self.stored(id, access) {
            Some(value) if access.mode != Mode::Dyn => Ok(value.clone()),
            _ => self.unstored_field(id, access, name),
        }
    }

    #[inline(never)]
    fn unstored_field(&mut self, id: Id, access: Access, name: usize) -> Outcome {
        self.note_read_of_types(Some(name));
        let default = self.default_of(access);
        let takes_object = match self.find(&default) {
            Some((_, Object::Function(it))) if access.mode == Mode::Dyn => it.arity == 1,
            Some((_, Object::Curried(_))) if access.mode == Mode::Dyn => false,
            _ => return Ok(default),
        };
        let cache = match self.stored(id, access).filter(|cache| self.computes(cache, &default)) {
            Some(cache) => cache.clone(),
            None => {
                let positional = Vec::from_iter(takes_object.then(|| self.handle(id)));
                let call = Curried { callee: default, positional, keywords: Vec::new() };
                let function = self.allocate(Object::Curried(Box::new(call)));
                let cache = self.new_watch(function, true);
                self.store(id, access, cache.clone());
                cache
            }
        };
        cache.as_object().into_iter().for_each(|id| self.note_read(id, || Part::WHOLE));
        let watch = self.watch(&cache);
        if watch.is_running {
            let message = format!("the field `{}` depends on itself", self.constants[name]);
            return Err(Fault::new(Code::R005, message));
        }
        Ok(if watch.is_stale { unfinished(cache) } else { watch.last.clone() })
    }

    /// Whether a cache is of this function, and not of one that a field had before it was redeclared.
    fn computes(&self, cache: &Value, function: &Value) -> bool {
        let call = self.find(&self.watch(cache).function);
        matches!(call, Some((_, Object::Curried(call))) if call.callee.is(function))
    }

    /// A Map's key, or what every object has.
    #[inline(never)]
    fn other_field(&mut self, base: &Value, name: usize) -> Outcome {
        let text = self.constants[name].clone();
        let about = || ABOUT.iter().position(|it| text.as_text() == Some(it));
        match (self.find(base).map(|(_, object)| object), text.as_text()) {
            (None, _) if base.is_nil() => Ok(Value::NIL),
            (Some(_), Some("__type__")) => Ok(self.type_of(base)),
            (Some(Object::Map(_) | Object::Module(_)), _) => {
                self.item(base, &text).unwrap_or(Ok(Value::NIL))
            }
            (Some(Object::List(_) | Object::Tuple(_) | Object::Set(_)), Some("__length__")) => {
                self.length(base)
            }
            (Some(Object::Type(_) | Object::Function(_) | Object::Curried(_)), _)
                if let Some(position) = about() =>
            {
                Ok(self.about(base, position))
            }
            (Some(_), Some("__name__")) => Ok(Value::NIL),
            _ => Err(match self.as_instance(base) {
                Some((_, of)) => self.undeclared(of, name),
                None => {
                    Fault::new(Code::R005, format!("{} has no field `{text}`", described(base)))
                }
            }),
        }
    }

    /// The name, summary or details of a function or type.
    pub(super) fn about(&self, value: &Value, position: usize) -> Value {
        match self.find(value) {
            Some((_, Object::Type(it))) => it.about[position].clone(),
            Some((_, Object::Function(it))) => self.signature(it)[position].clone(),
            Some((_, Object::Curried(it))) => self.about(&it.callee, position),
            _ => Value::NIL,
        }
    }

    pub(super) fn set_field(&mut self, base: &Value, name: usize, value: Value) -> Outcome<()> {
        let Some((id, of)) = self.as_instance(base) else {
            return self.set_other_field(base, name, value);
        };
        let access = self.declared(of, name)?;
        let is_writable = match access.mode {
            Mode::Var => true,
            Mode::One => self.value_or_default(id, access).is_nil(),
            Mode::Val | Mode::Dyn => false,
        };
        if !is_writable {
            return Err(self.fixed(name, access.mode));
        }
        self.growth += weight_of(&value) - 1;
        self.store(id, access, value);
        self.note_write(id, || [Part::position(access.slot as usize)]);
        Ok(())
    }

    #[inline(never)]
    fn set_other_field(&mut self, base: &Value, name: usize, value: Value) -> Outcome<()> {
        let name = self.constants[name].clone();
        match self.find(base) {
            Some((_, Object::Map(_) | Object::Module(_))) => self.set_item(base, &name, value),
            _ => Err(wrong_kind(&format!("setting `.{name}` needs an object or a Map"), base)),
        }
    }

    #[cold]
    fn undeclared(&self, of: Id, name: usize) -> Fault {
        let (name, fields) = (self.constants[name].to_string(), self.field_names(of));
        let message = format!("`{}` has no field `{name}`", self.type_at(of).about[0]);
        let near = did_you_mean(&name, fields.iter().filter_map(Value::as_text));
        let advice = near.unwrap_or_else(|| format!("declare it in the type: `var {name}`"));
        Fault::new(Code::R005, message).suggest(advice)
    }

    #[cold]
    fn fixed(&self, name: usize, mode: Mode) -> Fault {
        let reason = match mode {
            Mode::One => "is already known",
            Mode::Dyn => "is computed",
            _ => "is set only when its object is made",
        };
        let message = format!("the `{}` field `{}` {reason}", mode.name(), self.constants[name]);
        Fault::new(Code::R005, message).suggest("declare a field with `var` to assign it freely")
    }
}
