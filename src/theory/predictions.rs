//! What theory says of a model, as data.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// What theory says of a model's steady state, and where it says nothing.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Theory {
    /// The figures that have a formula, in order of scope and name.
    pub values: Vec<Prediction>,
    /// The networks that lack one, and why.
    pub unsolved: Vec<Unsolved>,
    /// By network: the exact share of time with 0, 1, 2… frames in the system. A long tail is left off.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub in_system_pmf: BTreeMap<String, Vec<f64>>,
}

/// One figure by formula, named as in a sweep's `results.csv`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Prediction {
    /// What kind of thing the figure describes.
    pub scope: Scope,
    /// Which one; [`Scope`] gives the forms.
    pub name: String,
    /// The field of the results, such as `wait_s`, or `wait_s_p99` for a percentile.
    pub metric: String,
    /// In the metric's unit: seconds, frames or a share.
    pub value: f64,
    /// False for an approximation.
    pub exact: bool,
    /// The formula's name, such as `M/G/1, Pollaczek-Khinchine`.
    pub formula: String,
}

/// A network whose mean wait has no exact formula.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Unsolved {
    /// The network's name.
    pub network: String,
    /// The assumption that fails.
    pub reason: String,
}

/// What a figure describes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Scope {
    /// The whole run, named as the model is.
    Run,
    /// A network: `lan`.
    Network,
    /// One priority on a network: `lan/7`.
    Priority,
    /// A station: `lan.3`.
    Station,
    /// A bridge's port, by the network that it sends onto: `east>backbone`.
    Bridge,
    /// The frames from one network to another: `office>lab`.
    Flow,
    /// A traffic: `data`.
    Traffic,
    /// A fault: `crash`.
    Fault,
}

impl Scope {
    /// As `results.csv` spells it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Run => "run",
            Self::Network => "network",
            Self::Priority => "priority",
            Self::Station => "station",
            Self::Bridge => "bridge",
            Self::Flow => "flow",
            Self::Traffic => "traffic",
            Self::Fault => "fault",
        }
    }
}

/// The name of a figure of [`Scope::Priority`].
pub(crate) fn priority_name(network: &str, priority: impl std::fmt::Display) -> String {
    format!("{network}/{priority}")
}

/// The name of a figure of [`Scope::Flow`] or [`Scope::Bridge`].
pub(crate) fn direction_name(from: &str, onto: &str) -> String {
    format!("{from}>{onto}")
}
