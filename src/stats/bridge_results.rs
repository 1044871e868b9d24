//! The figures of spanning trees, gateways and switches.

use serde::{Deserialize, Serialize};

use super::{Delay, Estimate};

/// One bridge's place in the spanning tree.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TreeResults {
    /// The name of the bridge that it takes for the root.
    pub root: String,
    /// The sum of the receiving ports' costs on the way from there.
    pub root_cost: u64,
    /// In the order of `between`.
    pub ports: Vec<TreePort>,
}

/// One port of such a bridge.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TreePort {
    /// The network that it is on.
    pub network: String,
    /// `root`, `designated`, `blocked` or `disabled`.
    pub role: String,
    /// `disabled`, `blocking`, `listening`, `learning` or `forwarding`.
    pub state: String,
}

/// A gateway's processor.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct GatewayResults {
    /// From a frame's reception until the processor takes it.
    pub wait_s: Delay,
    /// The same, until the processor is done with it.
    pub latency_s: Delay,
    /// The share of time that the processor works.
    pub utilization: Estimate,
    /// Frames that found its buffer full.
    pub dropped: u64,
    /// Those over the frames offered.
    pub loss: Estimate,
}

/// The output of a switch that leads to one station or port.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct OutputResults {
    /// That one's name, such as `lan.3`.
    pub to: String,
    /// Frames and copies that it has started.
    pub sent: u64,
    /// From joining one of its queues until then.
    pub wait_s: Estimate,
    /// The most frames waiting in all its queues.
    pub max_queue: u64,
    /// Frames and copies that found their queue full.
    pub dropped: u64,
}
