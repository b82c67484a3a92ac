//! Changes that are worked out while a whole program is borrowed, and made afterwards.

use foldhash::HashMap;

use crate::ir::{Label, Node, Op, Program, Var};

/// A node that takes the place of another. No two that are applied together may be nested.
pub struct Edit(*const Node, Node);

impl Edit {
    pub fn new(old: &Node, new: Node) -> Edit {
        Edit(old, new)
    }
}

impl Program {
    /// Nothing may have moved since the edits were made.
    pub(super) fn apply(&mut self, edits: Vec<Edit>) {
        let mut edits: HashMap<_, _> = edits.into_iter().map(|Edit(old, new)| (old, new)).collect();
        for function in &mut self.functions {
            if edits.is_empty() {
                break;
            }
            function.body.rewrite(&mut |node| {
                if let Some(new) = edits.remove(&std::ptr::from_ref(node)) {
                    *node = new;
                }
            });
        }
    }
}

/// Gives out variables and labels that a program does not have yet.
pub struct Fresh {
    variables: u32,
    labels: u32,
}

impl Fresh {
    pub fn new(program: &Program) -> Fresh {
        let mut labels = 0;
        for function in &program.functions {
            function.body.walk(&mut |node| {
                if let Op::Labelled(label, _) = node.op {
                    labels = labels.max(label.0);
                }
            });
        }
        Fresh { variables: program.variables.len() as u32, labels }
    }

    pub fn temporary(&mut self) -> Var {
        self.variables += 1;
        Var(self.variables - 1)
    }

    pub fn temporaries<const N: usize>(&mut self) -> [Var; N] {
        std::array::from_fn(|_| self.temporary())
    }

    pub fn label(&mut self) -> Label {
        self.labels += 1;
        Label(self.labels)
    }

    pub fn add_to(&self, program: &mut Program) {
        (program.variables.len() as u32..self.variables).for_each(|_| _ = program.temporary());
    }
}
