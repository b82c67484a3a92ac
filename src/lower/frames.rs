//! Where variables live, and which of them each closure must carry.
//!
//! That is settled here and not by `resolve`, since a lambda that is lowered in place has no closure.

use super::Lowerer;
use super::block::Deferred;
use super::build::nil;
use super::loops::Loop;
use crate::diagnostic::Span;
use crate::ir::{Function, Label, Node, Op, Storage, Var, Variable};
use crate::resolve::{self, State, Use, VariableId};
use crate::syntax::ast::Name;

/// How a lambda sees the variables around it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sharing {
    /// It copies them when it is made.
    Snapshot,
    /// It sees and updates the variables themselves.
    Shared,
}

/// A function, a lambda, or the script's top level.
pub struct Frame {
    /// For a lambda that is lowered into the function around it: where `ret` goes.
    pub inlined: Option<Label>,
    pub sharing: Sharing,
    captures: Vec<VariableId>,
    may_hold_itself: bool,
    pub loops: Vec<Loop>,
    pub deferred: Vec<Deferred>,
    /// Holds an Err or nil between a failed unwrap and what deals with it.
    pub failure: Option<Var>,
}

#[derive(Clone, Copy)]
pub struct Slot {
    var: Var,
    frame: usize,
    /// The innermost frame that has captured it, so that none captures it twice.
    captured_to: usize,
}

impl Lowerer<'_, '_> {
    pub(super) fn frame(&mut self) -> &mut Frame {
        let last = self.frames.len() - 1;
        &mut self.frames[last]
    }

    pub(super) fn open_frame(&mut self, inlined: Option<Label>) {
        let (captures, loops, deferred) = Default::default();
        self.frames.push(Frame {
            inlined,
            sharing: self.sharing(),
            captures,
            may_hold_itself: false,
            loops,
            deferred,
            failure: None,
        });
    }

    /// Gives a function with the frame's captures, and nothing else yet.
    pub(super) fn close_frame(&mut self) -> Function {
        let Some(Frame { captures, may_hold_itself, .. }) = self.frames.pop() else {
            return Function::default();
        };
        let innermost = self.frames.len().saturating_sub(1);
        let release = |id: VariableId| {
            self.slot_mut(id).captured_to = innermost;
            self.var(id)
        };
        let captures = captures.into_iter().map(release).collect();
        Function { captures, may_hold_itself, ..Function::default() }
    }

    /// Gives the parameters, and the statements that start the lives of the other variables.
    pub(super) fn declare_frame(&mut self, frame: &resolve::Frame) -> (Vec<Var>, Vec<Node>) {
        let params = frame.params.iter().map(|&param| self.declare_optional(param)).collect();
        let declare = |&local: &VariableId| {
            let variable = self.source.names.variable(local);
            if variable.lambda_params.is_some() {
                let reserved = self.add_function(Function::default());
                self.named_lambdas.insert(local, reserved);
            }
            Node::new(Op::Declare(self.declare(local)), variable.span)
        };
        (params, frame.locals.iter().map(declare).collect())
    }

    fn new_variable(&mut self, name: &str) -> Var {
        let variable =
            Variable { name: name.to_owned(), storage: Storage::Local, is_checked: false };
        self.program.variables.push(variable);
        Var(self.program.variables.len() as u32 - 1)
    }

    pub(super) fn temporary(&mut self) -> Var {
        self.new_variable("")
    }

    pub(super) fn declare(&mut self, id: VariableId) -> Var {
        let (var, frame) =
            (self.new_variable(&self.source.names.variable(id).name), self.frames.len() - 1);
        self.slots[id.0] = Some(Slot { var, frame, captured_to: frame });
        self.tracer.iter_mut().for_each(|tracer| tracer.declared.push(id));
        var
    }

    /// A value that is given no name still needs a place.
    pub(super) fn declare_optional(&mut self, id: Option<VariableId>) -> Var {
        match id {
            Some(id) => self.declare(id),
            None => self.temporary(),
        }
    }

    pub(super) fn mention(&self, name: &Name) -> Option<Use> {
        self.source.names.uses.get(name).copied()
    }

    fn slot_mut(&mut self, id: VariableId) -> &mut Slot {
        self.slots[id.0].as_mut().expect("a variable is declared before it is used")
    }

    pub(super) fn var(&mut self, id: VariableId) -> Var {
        self.slot_mut(id).var
    }

    /// Makes a variable usable from the current function, capturing it if need be.
    pub(super) fn reach(&mut self, mention: Use) -> Var {
        let (id, source) = (mention.variable, self.source.names.variable(mention.variable));
        let mut slot = *self.slot_mut(id);
        let may_change =
            source.varies() || mention.state != State::Bound || mention.is_in_owners_loop;
        let is_shared = may_change && self.frames[slot.frame].sharing == Sharing::Shared;
        let variable = &mut self.program.variables[slot.var.0 as usize];
        let inner = self.frames.iter_mut().enumerate().skip(slot.frame + 1);
        for (index, frame) in inner.filter(|(_, frame)| frame.inlined.is_none()) {
            if source.is_top_level {
                variable.storage = Storage::Global;
                continue;
            }
            if index > slot.captured_to {
                slot.captured_to = index;
                frame.captures.push(id);
            }
            if is_shared {
                variable.storage = Storage::Shared;
                frame.may_hold_itself |= mention.state == State::Later;
            }
        }
        *self.slot_mut(id) = slot;
        slot.var
    }

    /// Only a function's `_` can have no variable, and then it is nil.
    pub(super) fn read(&mut self, name: &Name) -> Node {
        match self.mention(name) {
            Some(mention) => self.read_use(mention, name.span),
            None => nil(name.span),
        }
    }

    pub(super) fn read_use(&mut self, mention: Use, span: Span) -> Node {
        if let Some(&function) = self.named_lambdas.get(&mention.variable) {
            return Node::new(Op::Closure(function), span);
        }
        let var = self.reach(mention);
        if mention.state == State::Bound {
            return Node::new(Op::Get(var), span);
        }
        self.program.variables[var.0 as usize].is_checked = true;
        Node::new(Op::GetChecked(var), span)
    }
}
