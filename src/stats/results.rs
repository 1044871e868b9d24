//! The figures of a run, as `--json` prints them.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{
    Deliveries, Dispersion, Drops, FaultResults, GatewayResults, OutputResults, StationResults, TokenBusResults,
    TreeResults,
};
use crate::theory::Theory;

/// The figures of a run, or of all its replications.
///
/// Times are seconds. All but `frames`, `events`, `ticks`, `faults` and the series cover the time
/// after the warm-up. Counts and times add up over replications.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Results {
    /// The version of this layout: 1.
    pub format: u32,
    /// The model's name.
    pub model: String,
    /// The run's seed.
    pub seed: u64,
    /// A hash of every record, in hexadecimal.
    pub fingerprint: String,
    /// Virtual time, warm-up included.
    pub simulated_s: f64,
    /// The virtual time that was cut.
    pub warmup_s: f64,
    /// The number of records.
    pub events: u64,
    /// What to know before trusting the figures.
    pub warnings: Vec<String>,
    /// By the name of each traffic that has a file: how it was read, and what in it was passed over.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub files: BTreeMap<String, String>,
    /// False if the run was paused or interrupted.
    pub complete: bool,
    /// How the intervals were made, as a model file spells it.
    pub method: String,
    /// The intervals' level, such as 0.95.
    pub confidence: f64,
    /// The number of runs behind the figures.
    pub replications: u64,
    /// How the warm-up was chosen.
    pub warmup: WarmupRule,
    /// The frames generated during the warm-up.
    pub warmup_frames: u64,
    /// What became of the frames of the whole run.
    pub frames: FrameCounts,
    /// By name.
    pub networks: BTreeMap<String, NetworkResults>,
    /// By the bridge's name, and then by the network that the port sends onto. One that comes again is `NETWORK#PORT`.
    pub bridges: BTreeMap<String, BTreeMap<String, PortResults>>,
    /// By the name of each bridge with `processing`.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub gateways: BTreeMap<String, GatewayResults>,
    /// By the name of each bridge that has one and is on, as things stand at the end of the first replication.
    #[serde(default)]
    pub spanning_tree: BTreeMap<String, TreeResults>,
    /// One for each pair of networks that had a frame.
    pub flows: Vec<FlowResults>,
    /// By name.
    pub traffic: BTreeMap<String, TrafficResults>,
    /// By name.
    #[serde(default)]
    pub faults: BTreeMap<String, FaultResults>,
    /// With faults: the frames delivered over the whole run; of the first replication.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub deliveries: Option<Deliveries>,
    /// With `tick`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub ticks: Option<Ticks>,
    /// With `precision`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub precision: Option<Precision>,
    /// What each variance reduction gained.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub variance_reduction: Vec<Gain>,
    /// With `--stability`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub stability: Option<Stability>,
    /// What formulas say of the same model.
    #[serde(default)]
    pub theory: Theory,
}

/// A mean with its confidence interval.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Estimate {
    /// `None` for a mean of nothing.
    pub mean: Option<f64>,
    /// Low and high. `None` where there is no steady state, or too little data.
    pub ci: Option<[f64; 2]>,
}

/// The distribution of a wait or a latency, in seconds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Delay {
    /// `None` for a mean of nothing.
    pub mean: Option<f64>,
    /// The mean's interval, as in [`Estimate`].
    pub ci: Option<[f64; 2]>,
    /// The frames measured.
    pub count: u64,
    /// The sample standard deviation; `None` below two frames.
    pub stddev: Option<f64>,
    /// The least.
    pub min: Option<f64>,
    /// The median.
    pub p50: Option<f64>,
    /// The 90th percentile.
    pub p90: Option<f64>,
    /// The 99th percentile.
    pub p99: Option<f64>,
    /// The 99.9th percentile.
    pub p999: Option<f64>,
    /// The greatest.
    pub max: Option<f64>,
}

/// How the warm-up was chosen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum WarmupRule {
    /// Nothing is cut.
    #[default]
    None,
    /// By MSER-5.
    Auto,
    /// By the model: a time, or a share of the run.
    Fixed,
}

/// What became of the frames. Those delivered, dropped and in flight add up to those generated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FrameCounts {
    /// Offered by the sources.
    pub generated: u64,
    /// Reached their destination.
    pub delivered: u64,
    /// Lost on the way.
    pub dropped: u64,
    /// Still on the way at the end.
    pub in_flight: u64,
    /// With learning bridges or switches: the further copies that those have made of them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub copies: Option<u64>,
    /// Likewise, the copies that reached stations which another copy had reached before.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub duplicates: Option<u64>,
}

impl FrameCounts {
    pub(super) fn none_yet(model: &crate::Model) -> Self {
        let none = model.networks.iter().any(|network| network.floods()).then_some(0);
        Self { copies: none, duplicates: none, ..Self::default() }
    }
}

/// One network. Waits and latencies cover its ordinary stations; the rest covers its ports too.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct NetworkResults {
    /// As a model file spells it.
    pub kind: String,
    /// `servers`, `bus`, `ring`, `link` or `switch`. It is empty in results of the first release.
    #[serde(default)]
    pub medium: String,
    /// Whether any of its stations are on the [public interface](crate::station).
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub own_stations: bool,
    /// Whether it has a fault, bit errors or maintenance.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub fallible: bool,
    /// Whether a learning bridge has a port on it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub learning_bridges: bool,
    /// Bits a second. A queue may have none.
    pub rate_bps: Option<f64>,
    /// The measured bits offered, over rate × time; in a queue, per server.
    pub offered_load: Option<f64>,
    /// The bits sent successfully, over rate × time.
    pub throughput: Estimate,
    /// The share of time that anyone transmits, control frames included; in a queue, per server.
    pub utilization: Estimate,
    /// Frames waiting or being sent, averaged over time.
    pub in_system: Estimate,
    /// The share of time with no frame waiting or being sent.
    pub idle: Estimate,
    /// The share of time with 0, 1, 2… frames in the system, up to the most that there were. It ends at 4,096 or more.
    #[serde(default)]
    pub in_system_pmf: Vec<f64>,
    /// The share of the frames received, its ports' too, whose wait was above zero.
    #[serde(default)]
    pub waited: Estimate,
    /// Frames dropped over frames offered.
    pub loss: Estimate,
    /// From joining a queue to the start of the transmission that succeeds.
    pub wait_s: Delay,
    /// From joining a queue until the last bit reaches the next receiver.
    pub latency_s: Delay,
    /// Completed transmissions, of frames or fragments.
    pub sent: u64,
    /// Transmissions begun.
    pub attempts: u64,
    /// Attempts that ended in a collision.
    pub collisions: u64,
    /// Those detected over a slot after the start.
    pub late_collisions: u64,
    /// Frames lost, by reason.
    pub dropped: Drops,
    /// By priority.
    pub priorities: BTreeMap<u8, PriorityResults>,
    /// Ordinary stations, then ports.
    pub stations: Vec<StationResults>,
    /// In a switch: its output to each of those.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub outputs: Vec<OutputResults>,
    /// With `observer_rate`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub observer: Option<Observer>,
    /// On a ring.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub ring: Option<RingResults>,
    /// On a bus that passes a token.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub token_bus: Option<TokenBusResults>,
    /// Waits and latencies by percentile, as far into the tail as the frames reach.
    pub percentiles: Percentiles,
    /// Frames in the system over the whole run, warm-up included; of the first replication.
    pub in_system_series: Series,
}

/// The frames of one priority at a network's ordinary stations.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PriorityResults {
    /// As for the network.
    pub wait_s: Delay,
    /// As for the network.
    pub latency_s: Delay,
}

/// A ring and its token.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RingResults {
    /// A bit's time once round, with every station in the ring.
    pub latency_s: f64,
    /// The same in bit times: the bits that the ring holds.
    pub latency_bits: f64,
    /// The measured time over the token's laps, idle ones included. It is `None` before the first has ended.
    pub rotation_s: Estimate,
    /// The longest lap, from station 0 round to it again.
    pub max_rotation_s: Option<f64>,
}

/// What a queue's Poisson observer saw.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Observer {
    /// How often it looked.
    pub observations: u64,
    /// The mean number of frames that it found.
    pub in_system: Estimate,
    /// The share of looks that found none.
    pub idle: Estimate,
}

/// Percentile curves: three lists of one length.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Percentiles {
    /// Ascending, from 0 to below 100.
    pub percent: Vec<f64>,
    /// The wait at each.
    pub wait_s: Vec<f64>,
    /// The latency at each.
    pub latency_s: Vec<f64>,
}

/// A time average over equal steps from time 0. The run's end may cut the last step short.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Series {
    /// The length of a step.
    pub step_s: f64,
    /// The mean within each step.
    pub mean: Vec<f64>,
}

/// One direction of a bridge.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PortResults {
    /// From joining the port's queue to the start of the transmission that succeeds.
    pub wait_s: Delay,
    /// Frames waiting or being sent, averaged over time.
    pub in_system: Estimate,
    /// The most frames waiting, those in service apart.
    pub max_queue: u64,
    /// Frames lost, for any reason.
    pub dropped: u64,
    /// Frames dropped over frames offered.
    pub loss: Estimate,
    /// The network that its frames come from. It is empty beyond two ports.
    pub from: String,
}

/// The frames from one network to another, or to itself.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FlowResults {
    /// The senders' network.
    pub from: String,
    /// The destinations' network.
    pub to: String,
    /// Frames that reached their destination.
    pub delivered: u64,
    /// Frames dropped anywhere over frames offered.
    pub loss: Estimate,
    /// From generation to the start of the successful transmission on the destination's network.
    pub wait_s: Delay,
    /// From generation until the last bit reaches the destination.
    pub latency_s: Delay,
}

/// The frames of one traffic.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TrafficResults {
    /// Frames that reached their destination.
    pub delivered: u64,
    /// As for a flow.
    pub loss: Estimate,
    /// As for a flow.
    pub wait_s: Delay,
    /// As for a flow.
    pub latency_s: Delay,
    /// An estimate of the Hurst parameter of its arrivals, warm-up included. It needs some thousands of them.
    #[serde(default)]
    pub hurst: Option<f64>,
    /// What that estimate rests on; of the first replication.
    #[serde(default)]
    pub dispersion: Dispersion,
    /// Whether its frames are answered. If not, the next five figures are empty.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub has_replies: bool,
    /// The requests that its senders made.
    #[serde(default)]
    pub requests: u64,
    /// Those whose reply came in time to count.
    #[serde(default)]
    pub answered: u64,
    /// Those that ran out of `retries`.
    #[serde(default)]
    pub given_up: u64,
    /// The copies of requests that timeouts added.
    #[serde(default)]
    pub retransmissions: u64,
    /// From the arrival of a request's first copy at its station to the delivery of its reply.
    #[serde(default)]
    pub round_trip_s: Delay,
    /// For a capture: the station that each address became.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub addresses: BTreeMap<String, String>,
}

/// The work of a time-driven run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Ticks {
    /// The length of a tick.
    pub tick_s: f64,
    /// The ticks in the whole run.
    pub total: u64,
    /// Those in which nothing happened.
    pub wasted: u64,
}

/// How near the run came to its `precision`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Precision {
    /// The relative half-width asked for.
    pub target: f64,
    /// The widest among the networks' mean waits; `None` if one has no interval.
    pub achieved: Option<f64>,
    /// Whether that is within the target.
    pub reached: bool,
}

/// What one variance reduction did for one figure of a network.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Gain {
    /// The key of `[run]`: `antithetic`, `control_variates` or `importance_sampling`.
    pub technique: String,
    /// The network's name.
    pub network: String,
    /// `wait_s` or `loss`.
    pub metric: String,
    /// The variance without it over the variance with it, for the same number of frames.
    pub gain: Option<f64>,
    /// The figure without it, from the same run.
    pub plain: Estimate,
    /// The figure with it.
    pub reduced: Estimate,
}

/// Runs of doubling length. The results are those of the last.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Stability {
    /// The relative change within which two runs agree: 0.05.
    pub tolerance: f64,
    /// Whether the last two runs agree in every figure.
    pub stable: bool,
    /// One for each run.
    pub steps: Vec<StabilityStep>,
}

/// One run of a stability check.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StabilityStep {
    /// Its virtual time.
    pub simulated_s: f64,
    /// The frames that it generated.
    pub frames: u64,
    /// The means compared, by network and then by metric.
    pub figures: BTreeMap<String, BTreeMap<String, f64>>,
    /// The largest relative change from the run before.
    pub change: Option<f64>,
    /// The network and metric that changed so much.
    pub changed_most: Option<(String, String)>,
}

impl Results {
    /// The text that `--json` prints, with its final newline.
    pub fn to_json(&self) -> String {
        let mut text = serde_json::to_string_pretty(self).expect("results hold nothing that JSON cannot") + "\n";
        // A million flows make nearly a gigabyte, and may have reserved twice that.
        text.shrink_to_fit();
        text
    }

    /// The flow from one network to another.
    pub fn flow(&self, from: &str, to: &str) -> Option<&FlowResults> {
        self.flows.iter().find(|flow| flow.from == from && flow.to == to)
    }
}

impl Estimate {
    pub(crate) fn point(mean: impl Into<Option<f64>>) -> Self {
        Self { mean: mean.into(), ci: None }
    }

    /// The distance from the mean to the farther end of its interval.
    pub fn half_width(&self) -> Option<f64> {
        let (mean, [low, high]) = (self.mean?, self.ci?);
        Some((mean - low).max(high - mean))
    }

    /// Whether there is an interval, and it holds this value.
    pub fn covers(&self, value: f64) -> bool {
        self.ci.is_some_and(|[low, high]| (low..=high).contains(&value))
    }
}

impl Delay {
    /// The mean and its interval.
    pub fn estimate(&self) -> Estimate {
        Estimate { mean: self.mean, ci: self.ci }
    }
}
