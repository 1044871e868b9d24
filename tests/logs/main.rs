//! Logs, `tracing` events, and the commands that list, replay and debug a run.

#[cfg(feature = "cli")]
mod changes;
mod damage;
#[cfg(feature = "cli")]
mod debugger;
#[cfg(all(feature = "cli", unix))]
mod endings;
#[cfg(feature = "cli")]
mod faults;
#[cfg(feature = "cli")]
mod foreign;
mod format;
#[cfg(feature = "cli")]
mod listing;
#[cfg(feature = "cli")]
mod messages;
#[cfg(all(feature = "cli", unix))]
mod outputs;
#[cfg(feature = "cli")]
mod own_records;
#[cfg(feature = "cli")]
#[path = "../common/own_stations.rs"]
mod own_stations;
#[cfg(feature = "cli")]
mod replay;
#[cfg(all(feature = "cli", unix))]
#[path = "../common/signals.rs"]
mod signals;
#[cfg(feature = "cli")]
mod slices;
mod subscribers;
mod support;
#[cfg(feature = "cli")]
mod wire;
