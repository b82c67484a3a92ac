//! Searching and rewriting the IR's trees.

use std::mem::take;

use crate::ir::{Node, Op, Program, Storage, Var, Variable};
use crate::runtime::stack::descend;

impl Node {
    /// Visits the node and all under it, parents first and in the order of evaluation.
    pub(super) fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Node)) {
        visit(self);
        descend(|| self.op.for_each_child(&mut |child| child.walk(visit)));
    }

    /// Whether the node, or any under it, passes the test.
    pub(super) fn contains(&self, test: &mut dyn FnMut(&Node) -> bool) -> bool {
        let mut is_found = test(self);
        descend(|| {
            self.op.for_each_child(&mut |child| is_found = is_found || child.contains(test));
        });
        is_found
    }

    /// Lets `change` alter the node and all under it, children first, and keeps their summaries true.
    pub(super) fn rewrite(&mut self, change: &mut dyn FnMut(&mut Node)) {
        descend(|| self.op.for_each_child_mut(&mut |child| child.rewrite(change)));
        self.summarise();
        change(self);
        self.summarise();
    }

    /// Whether the other is this very node, or one under it.
    pub(super) fn holds(&self, other: &Node) -> bool {
        self.contains(&mut |node| std::ptr::eq(node, other))
    }

    /// Whether it holds the other, and in no part that a loop repeats.
    pub(super) fn runs_once(&self, other: &Node) -> bool {
        let mut repeats = |node: &Node| match &node.op {
            Op::Range { body, .. } | Op::Each { body, .. } => body.holds(other),
            _ => node.is_loop() && node.holds(other),
        };
        self.holds(other) && !self.contains(&mut repeats)
    }

    /// The variable that the node itself gives a value, or takes one from.
    pub(super) fn written(&self) -> Option<Var> {
        match self.op {
            Op::Declare(var) | Op::Set(var, _) | Op::Update { var, .. } => Some(var),
            Op::Range { var, .. } | Op::Each { var, .. } | Op::Unwrap { failure: var, .. } => {
                Some(var)
            }
            _ => None,
        }
    }

    pub(super) fn is_loop(&self) -> bool {
        matches!(self.op, Op::While { .. } | Op::Range { .. } | Op::Each { .. })
    }
}

impl Program {
    /// A new local variable, which the source cannot name.
    pub(super) fn temporary(&mut self) -> Var {
        let variable = Variable { name: String::new(), storage: Storage::Local, is_checked: false };
        self.variables.push(variable);
        Var(self.variables.len() as u32 - 1)
    }

    pub(super) fn is_temporary(&self, var: Var) -> bool {
        self.variable(var).name.is_empty()
    }

    /// Hands `change` each function's body, which is out of the program meanwhile.
    pub(super) fn change_bodies(&mut self, mut change: impl FnMut(&mut Program, &mut Node)) {
        for index in 0..self.functions.len() {
            let mut body = take(&mut self.functions[index].body);
            change(self, &mut body);
            self.functions[index].body = body;
        }
    }
}
