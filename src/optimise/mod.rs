//! The IR to IR that does the same in less time or memory, with a file for each pass.
//!
//! No pass is needed for a right answer. None changes what a program prints, its effects and their
//! order, or a fault, its position and its call stack. Functions and globals keep their numbers.

mod chain;
mod counting;
mod edit;
mod entries;
mod flow;
mod footprint;
mod forward;
mod fuse;
mod handlers;
mod iteration;
mod pieces;
mod project;
mod sort_keys;
mod source;
mod speculate;
mod totalled;
mod tree;
mod vacate;

use crate::ir::Program;

/// In the order in which they run. Each looks first for what it could improve, and builds nothing
/// for a program that has none of it.
const PASSES: [fn(&mut Program); 8] = [
    forward::run,
    project::run,
    fuse::run,
    sort_keys::run,
    pieces::run,
    entries::run,
    counting::run,
    vacate::run,
];

pub fn optimise(mut program: Program) -> Program {
    if program.sources.is_some() {
        return program;
    }
    PASSES.iter().for_each(|pass| pass(&mut program));
    Program { is_optimised: true, ..program }
}
