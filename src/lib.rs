//! An exact, explainable and fast simulator of local networks.

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod error;
pub mod kernel;
pub mod model;
pub mod net;
mod output;
mod report;
pub mod run;
pub mod stats;
pub mod testkit;
pub mod theory;
pub mod trace;

pub use error::{Error, Result};
pub use kernel::{Duration, Time};
pub use model::Model;
pub use net::{Event, Record};
pub use run::Simulation;
pub use stats::Results;
