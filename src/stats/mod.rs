//! Estimates from records.

mod figures;
mod results;

use std::sync::Arc;

use crate::kernel::Time;
use crate::model::StationId;
use crate::net::{Fingerprint, Record, Topology};

pub use figures::Figure;
pub use results::*;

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

/// Turns one run's records into figures.
#[derive(Clone)]
pub(crate) struct Collector {}

impl Collector {
    pub fn new(_topology: &Arc<Topology>) -> Self {
        Self {}
    }

    #[inline]
    pub fn observe(&mut self, _record: &Record) {}

    /// Whether `precision` is reached. Asked after every 4,096th frame if the model sets it.
    pub fn is_precise(&mut self) -> bool {
        false
    }

    pub fn results(&self, _facts: &RunFacts) -> Results {
        Results::default()
    }
}
