//! Sweeps: one model run at every combination of some keys' values.
//!
//! A [`Plan`] numbers the runs. [`execute`] appends a shard's runs to its file as they finish, and
//! [`Runs`] reads any such files back point by point. A whole sweep is the one shard `0/1`, so
//! resuming, merging and running straight through all make their results in the same way.

mod execute;
pub(crate) mod folder;
mod gain;
mod grid;
mod identity;
pub(crate) mod leftovers;
mod plan;
mod runs;
mod shard;
pub(crate) mod summary;

pub use execute::{Execution, Progress};
pub use gain::{Gain, Samples};
pub use grid::{Grid, takes_names};
pub use identity::{FORMAT, Identity, VERSION};
pub use plan::Plan;
pub use runs::{Outcome, Runs};
pub use shard::Shard;
