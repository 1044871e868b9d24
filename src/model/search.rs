//! What a model lets `explore` do to it.

use std::sync::Arc;

use super::axis::Axis;
use super::fault::FaultKind;
use super::ids::StationId;
use crate::kernel::Duration;

/// The section `[explore]`. It plays no part in a run.
#[derive(Debug)]
pub struct Search {
    /// Each kind that may be drawn, with all that it may strike. No list is empty.
    pub faults: Vec<(FaultKind, Vec<Target>)>,
    /// At least 1.
    pub most_faults: u64,
    pub longest: Option<Duration>,
    pub then: Option<Duration>,
    pub frames: Option<u64>,
    pub vary: Vec<Axis>,
    pub states: Vec<String>,
    pub most_steps: u64,
    /// Of a saved case: what it was saved for, and the settings that gave it its networks.
    pub found: Option<String>,
    pub changed: Vec<String>,
}

/// One station, port, network or bridge.
#[derive(Clone, Debug)]
pub struct Target {
    pub name: Arc<str>,
    /// Ascending, and not empty.
    pub stations: Arc<[StationId]>,
}
