//! Sweeps: one model run at every combination of some keys' values.

pub(crate) mod summary;
