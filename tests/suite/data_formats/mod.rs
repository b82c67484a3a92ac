//! `load` and `save`, in each format.

mod edit;
mod elements;
mod properties;
mod refusals;
mod workbooks;
