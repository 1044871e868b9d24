//! One run, and the studies that are made of many.

mod assembly;
mod builder;
mod cut_off;
#[cfg(feature = "cli")]
pub(crate) mod debugger;
pub(crate) mod injection;
mod inspect;
mod lookahead;
pub(crate) mod own_code;
mod recorder;
pub(crate) mod replay;
mod simulation;
pub mod study;
#[cfg(feature = "cli")]
pub(crate) mod sweep;
#[cfg(feature = "cli")]
pub(crate) mod validate;

pub use builder::SimulationBuilder;
pub(crate) use cut_off::CutOff;
pub use inspect::{PendingEvent, ProcessState};
pub use simulation::Simulation;
