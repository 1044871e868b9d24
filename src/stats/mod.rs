//! Estimates from records.
//!
//! A collector sums a run's records by slices of the run. At the end it cuts the warm-up, which
//! leaves *measurements*. Those of several replications can be joined. [`Results`] are assembled
//! from measurements, each mean being a ratio of two sums with an interval from their slices.

mod assemble;
mod bridge_results;
mod collector;
mod demand;
mod drops;
mod estimate;
mod fault_results;
mod figures;
mod hurst;
mod importance;
mod measured;
mod results;
mod sample;
mod station_results;
mod steadiness;
pub(crate) mod token_bus;
mod track;
mod warmup;

pub use bridge_results::{GatewayResults, OutputResults, TreePort, TreeResults};
pub(crate) use collector::Collector;
pub(crate) use demand::frames_per_second;
pub use drops::Drops;
pub use fault_results::{Deliveries, FaultResults};
pub use figures::Figure;
pub use hurst::Dispersion;
pub(crate) use measured::Measurements;
pub use results::*;
pub use station_results::{StationPriority, StationResults};
pub use token_bus::{Mistake, TokenBusResults, TokenBusStation, WireShares};

use crate::kernel::Time;
use crate::model::StationId;
use crate::records::Fingerprint;

const PS_PER_SECOND: f64 = 1e12;
/// A distribution of the number in system ends with the share of so many frames or more.
pub(crate) const MOST_IN_SYSTEM: usize = 4096;

/// What the run itself knows, beside its records.
#[derive(Clone, Debug)]
pub(crate) struct RunFacts {
    /// The clock, which may be past the last record.
    pub now: Time,
    pub records: u64,
    pub fingerprint: Fingerprint,
    /// Whether the run has reached its stop rule or drained, rather than been paused.
    pub finished: bool,
    /// From the model and its traffic files.
    pub warnings: Vec<String>,
    /// For each traffic, by index, that comes from a capture: which address became which station.
    pub addresses: Vec<(usize, Vec<(String, StationId)>)>,
}
