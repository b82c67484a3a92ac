//! The builtin table: the only list of builtins, one file for each family.

mod argument;
mod context;
mod effects;
mod law;
pub mod objects;
mod original;
pub mod primitive;
mod pure;
#[cfg(test)]
mod reference;
pub mod regex;
mod row;
pub mod running;
pub mod saving;
mod shortcut;
pub mod tasks;

use std::sync::LazyLock;

use foldhash::HashMap;

pub use context::{Context, Request};
pub use effects::WORLD_FIELDS;
pub use effects::planned::{Delivery, ReadPlan};
pub use law::{Container, Law};
pub use original::is_original;
pub use pure::fmt_placeholders;
pub use row::{
    Builtin, Effect, Form, Intrinsic, Iteration, Native, Reach, Repeat, Run, Step, Trait, Waits,
};
pub use shortcut::{BitOperator, Shortcut};

/// The builtin that a function's `xs.i` stands for.
pub const AT: &str = "at";

/// Rows that belong together, under the heading that they have in the reference.
pub struct Family {
    pub title: &'static str,
    pub rows: &'static [Builtin],
}

pub fn families() -> impl Iterator<Item = &'static Family> {
    pure::FAMILIES.iter().chain(effects::FAMILIES)
}

pub fn all() -> impl Iterator<Item = &'static Builtin> {
    families().flat_map(|family| family.rows)
}

/// Whether a call does nothing but give a value or a fault, and always the same for the same arguments.
pub fn is_pure(row: &'static Builtin) -> bool {
    let mut computing = pure::FAMILIES.iter().map(|family| family.rows).chain(effects::COMPUTING);
    computing.any(|rows| rows.as_ptr_range().contains(&std::ptr::from_ref(row)))
        && !row.has(|it| it.effect().is_some() || matches!(it, Trait::MayWarn))
}

/// The rows that a name or alias may mean: the one for script code alone, and the one for all code.
#[derive(Clone, Copy, Default)]
pub struct Named {
    pub script: Option<&'static Builtin>,
    pub general: Option<&'static Builtin>,
}

static BY_NAME: LazyLock<HashMap<&'static str, Named>> = LazyLock::new(|| {
    let mut index = HashMap::<_, Named>::with_capacity_and_hasher(400, Default::default());
    for builtin in all() {
        for name in builtin.aliases.iter().chain([&builtin.name]) {
            let named = index.entry(*name).or_default();
            match builtin.reach {
                Reach::Script => named.script = Some(builtin),
                Reach::Reserved | Reach::Open => named.general = Some(builtin),
            }
        }
    }
    index
});

pub fn named(name: &str) -> Named {
    BY_NAME.get(name).copied().unwrap_or_default()
}

impl Named {
    /// The rows that it means in script code or in a declared function, the preferred one first.
    pub fn rows(self, in_script: bool) -> impl Iterator<Item = &'static Builtin> + Clone {
        self.script.filter(|_| in_script).into_iter().chain(self.general)
    }

    /// The form that takes this many arguments, if only a long one does.
    pub fn long_form(self, count: usize) -> Option<&'static Form> {
        let is_usual = self.rows(true).flat_map(|row| row.forms).any(|form| form.accepts(count));
        self.rows(true).flat_map(|row| row.long_forms).find(|form| !is_usual && form.accepts(count))
    }
}

/// One form of one row, named so that plain data can hold it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FormId {
    pub name: &'static str,
    is_script: bool,
    position: u8,
}

impl FormId {
    pub fn all_of(row: &'static Builtin) -> impl Iterator<Item = FormId> + Clone {
        let is_script = row.reach == Reach::Script;
        (0..row.all_forms().count() as u8).map(move |position| FormId {
            name: row.name,
            is_script,
            position,
        })
    }

    pub fn row(self) -> &'static Builtin {
        let Named { script, general } = named(self.name);
        (if self.is_script { script } else { general }).expect("an id is made from a row")
    }

    pub fn is_long(self) -> bool {
        usize::from(self.position) >= self.row().forms.len()
    }

    pub fn form(self) -> &'static Form {
        self.row().all_forms().nth(self.position.into()).expect("an id is made from a form")
    }
}

pub fn find(name: &str, in_script: bool) -> impl Iterator<Item = &'static Builtin> + Clone + use<> {
    named(name).rows(in_script)
}

/// Whether a function may not bind or declare this name. Long aliases stay free.
pub fn is_reserved(name: &str) -> bool {
    let row = named(name).general.filter(|row| row.reach == Reach::Reserved);
    row.is_some_and(|row| row.name == name || name.len() <= 3)
}
