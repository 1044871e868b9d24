//! Logging a run, running it again from the log alone, and comparing runs.

#[cfg(feature = "cli")]
pub mod comparison;
#[cfg(feature = "cli")]
pub mod diff;
#[cfg(feature = "cli")]
mod difference;
mod logging;
#[cfg(feature = "cli")]
pub mod rerun;
