//! `load` and `save`, in each format.

mod edit;
mod properties;
