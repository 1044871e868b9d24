//! The figures of one station, and their form in JSON.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::Estimate;

/// One station. The figures that are optional are `None` in results that an earlier version stored.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "Json", into = "Json")]
#[non_exhaustive]
pub struct StationResults {
    /// Such as `lan.3`.
    pub name: String,
    /// Completed transmissions, of frames or fragments.
    pub sent: u64,
    /// As for the network.
    pub wait_s: Estimate,
    /// The waits' sample standard deviation; `None` below two frames. JSON has it as `wait_s.stddev`.
    pub wait_stddev_s: Option<f64>,
    /// The most frames waiting, those in service apart.
    pub max_queue: u64,
    /// Its attempts that ended in a collision.
    pub collisions: Option<u64>,
    /// Its frames that were lost, in its queue or on the way to their next receiver.
    pub dropped: Option<u64>,
    /// Each priority of which a frame was received, in ascending order. JSON has them by number.
    pub priorities: Vec<StationPriority>,
    /// The bridge whose port this is.
    pub bridge: Option<String>,
}

/// The frames of one priority at one station.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct StationPriority {
    /// Higher goes first.
    pub priority: u8,
    /// As for the station.
    pub wait_s: Estimate,
}

/// In Rust, `wait_s` was released as an [`Estimate`], and a map would take a station half a kilobyte.
#[derive(Serialize, Deserialize)]
struct Json {
    name: String,
    sent: u64,
    wait_s: Wait,
    max_queue: u64,
    collisions: Option<u64>,
    dropped: Option<u64>,
    #[serde(default)]
    priorities: BTreeMap<u8, Level>,
    #[serde(skip_serializing_if = "Option::is_none")]
    bridge: Option<String>,
}

#[derive(Serialize, Deserialize)]
struct Wait {
    mean: Option<f64>,
    ci: Option<[f64; 2]>,
    stddev: Option<f64>,
}

#[derive(Serialize, Deserialize)]
struct Level {
    wait_s: Estimate,
}

impl From<StationResults> for Json {
    fn from(station: StationResults) -> Self {
        let StationResults { name, sent, wait_s, wait_stddev_s, max_queue, collisions, dropped, priorities, bridge } =
            station;
        let wait_s = Wait { mean: wait_s.mean, ci: wait_s.ci, stddev: wait_stddev_s };
        let priorities = priorities.iter().map(|level| (level.priority, Level { wait_s: level.wait_s })).collect();
        Self { name, sent, wait_s, max_queue, collisions, dropped, priorities, bridge }
    }
}

impl From<Json> for StationResults {
    fn from(json: Json) -> Self {
        let Json { name, sent, wait_s: Wait { mean, ci, stddev }, max_queue, collisions, dropped, bridge, .. } = json;
        let level = |(priority, Level { wait_s })| StationPriority { priority, wait_s };
        let (wait_s, priorities) = (Estimate { mean, ci }, json.priorities.into_iter().map(level).collect());
        Self { name, sent, wait_s, wait_stddev_s: stddev, max_queue, collisions, dropped, priorities, bridge }
    }
}
