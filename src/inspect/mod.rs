//! What can be said of a program without running it.

pub mod annotate;
pub mod effect_sets;
pub mod effects;
pub mod graph;
pub mod hints;
pub mod outline;
