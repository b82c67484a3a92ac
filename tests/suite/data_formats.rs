//! `load` and `save`, in each format.
