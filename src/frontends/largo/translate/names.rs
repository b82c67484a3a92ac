//! What a name means: a variable of the call, a captured value, a module variable or a built-in.

use foldhash::{HashMap, HashSet};
use indexmap::{IndexMap, IndexSet};

use super::Translator;
use super::loops::Exits;
use crate::builtins::objects::Action;
use crate::ir::{Const, Label, Node, Op, Var};
use crate::runtime::stack::descend;

pub struct Scope {
    /// Its first parameter, which is the function itself.
    pub own: Var,
    /// The name by which a nested `def` calls itself.
    pub own_name: Option<String>,
    /// Holds a value from one test of it to the use that follows.
    pub scratch: Var,
    /// Its parameters and the names that it assigns. A file has none: its names are its module's.
    pub locals: HashMap<String, Var>,
    /// The locals that surely have a value here, in the order in which they got it.
    pub assigned: IndexSet<String>,
    /// The locals that are read where they may have none, and so must start unset.
    pub checked: IndexSet<Var>,
    /// The variables of the comprehensions under way.
    pub shadows: Vec<(String, Var)>,
    /// Each with the variable that it is copied to, and what it is copied from.
    pub captures: IndexMap<String, (Var, Binding)>,
    /// In the function of a `dyn` field, the object whose fields it sees.
    pub object: Option<Var>,
    pub default: Option<FieldDefault>,
    pub loops: Vec<Exits>,
}

/// A field's default that is under way, which sees the defaults of the earlier fields.
pub struct FieldDefault {
    pub of: Var,
    /// Leaves it unknown.
    pub label: Label,
    pub later_fields: HashSet<String>,
}

/// What the functions under way have for a name.
pub struct Binding {
    pub value: Node,
    /// Otherwise it may be unset.
    pub is_sure: bool,
}

impl Translator {
    pub(super) fn scope(&mut self) -> &mut Scope {
        self.scopes.last_mut().expect("a file is a function")
    }

    /// With `is_needed`, a field's default that reads an unknown one is unknown itself.
    pub(super) fn read(&mut self, name: &str, is_needed: bool) -> Node {
        let level = self.scopes.len() - 1;
        match self.binding(level, name, is_needed) {
            Some(Binding { value, is_sure: true }) => value,
            Some(Binding { value, .. }) => {
                let outer = self.module_variable(name);
                self.unless_unset(level, value, outer)
            }
            None => self.module_variable(name),
        }
    }

    pub(super) fn write(&mut self, name: &str, value: Node) -> Node {
        let scope = self.scope();
        match scope.shadow(name).or(scope.locals.get(name).copied()) {
            Some(var) => self.block([self.set(var, value), self.get(var)]),
            None => {
                let number = self.variable_number(name);
                self.act(Action::SetVariable, [value, number])
            }
        }
    }

    /// What the name holds in this call or module alone.
    pub(super) fn read_own(&mut self, name: &str) -> Node {
        match self.scope().local(name) {
            Some((var, _)) => self.get(var),
            None => {
                let number = self.variable_number(name);
                self.act(Action::OwnVariable, [number])
            }
        }
    }

    pub(super) fn binding(&mut self, level: usize, name: &str, is_needed: bool) -> Option<Binding> {
        if let Some(var) = self.scopes[level].shadow(name) {
            return Some(Binding { value: self.get(var), is_sure: true });
        }
        let local = self.scopes[level].local(name);
        let local = local.map(|(var, is_sure)| Binding { value: self.get(var), is_sure });
        let nearest = [
            self.default_of_field(level, name, is_needed),
            local,
            self.field_of_object(level, name),
        ];
        let mut bindings: Vec<_> = nearest.into_iter().flatten().collect();
        match bindings.iter().position(|it| it.is_sure) {
            Some(last) => bindings.truncate(last + 1),
            None => bindings.extend(self.captured(level, name)),
        }
        bindings.into_iter().rev().reduce(|outer, inner| Binding {
            value: self.unless_unset(level, inner.value, outer.value),
            is_sure: outer.is_sure,
        })
    }

    fn captured(&mut self, level: usize, name: &str) -> Option<Binding> {
        if self.scopes[level].own_name.as_deref() == Some(name) {
            return Some(Binding { value: self.get(self.scopes[level].own), is_sure: true });
        }
        if !self.scopes[level].captures.contains_key(name) {
            let outer = level.checked_sub(1)?;
            let source = descend(|| self.binding(outer, name, false))?;
            let var = self.variable(name);
            self.scopes[level].captures.insert(name.to_owned(), (var, source));
        }
        let (var, source) = &self.scopes[level].captures[name];
        Some(Binding { value: self.get(*var), is_sure: source.is_sure })
    }

    fn field_of_object(&mut self, level: usize, name: &str) -> Option<Binding> {
        let args = [self.get(self.scopes[level].object?), self.numbered_name(name)];
        let value = self.finished(level, self.act(Action::FieldIfAny, args), "_compute");
        Some(Binding { value, is_sure: false })
    }

    fn default_of_field(&mut self, level: usize, name: &str, is_needed: bool) -> Option<Binding> {
        let Scope { default, scratch, .. } = &self.scopes[level];
        let default = default.as_ref().filter(|it| !it.later_fields.contains(name))?;
        let (scratch, label, args) =
            (*scratch, default.label, [self.get(default.of), self.numbered_name(name)]);
        let mut value = self.act(Action::DefaultIfAny, args);
        if is_needed {
            let checked =
                self.choice(self.holds(scratch, Const::Nil), self.exit(label), self.get(scratch));
            value = self.block([self.set(scratch, value), checked]);
        }
        Some(Binding { value, is_sure: false })
    }

    fn unless_unset(&self, level: usize, value: Node, otherwise: Node) -> Node {
        let (var, first) = match value.op {
            Op::Get(var) => (var, self.nil()),
            _ => (self.scopes[level].scratch, self.set(self.scopes[level].scratch, value)),
        };
        self.block([first, self.choice(self.holds(var, Const::Unset), otherwise, self.get(var))])
    }

    fn module_variable(&mut self, name: &str) -> Node {
        match name {
            _ if self.file.assigned.contains(name) && !self.file.is_prelude => {}
            "true" | "false" => return self.constant(Const::Bool(name == "true")),
            "None" => return self.nil(),
            "__goal__" | "__caller__" => {
                let frame = self.act(Action::Frames, [self.act(Action::FirstRegisters, [])]);
                return self.act(Action::Index, [frame, self.text(name)]);
            }
            _ => {}
        }
        let number = self.variable_number(name);
        self.act(Action::Variable, [number])
    }

    fn variable_number(&mut self, name: &str) -> Node {
        let (position, _) = self.file.variables.insert_full(name.to_owned());
        self.number(self.earlier_variables + position)
    }
}

impl Scope {
    fn shadow(&self, name: &str) -> Option<Var> {
        self.shadows.iter().rev().find(|(known, _)| known == name).map(|&(_, var)| var)
    }

    /// The variable for a read, and whether it surely has a value.
    fn local(&mut self, name: &str) -> Option<(Var, bool)> {
        let (var, is_sure) = (*self.locals.get(name)?, self.assigned.contains(name));
        if !is_sure {
            self.checked.insert(var);
        }
        Some((var, is_sure))
    }
}
