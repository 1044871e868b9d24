//! Exact results from a model, wherever it has them.
//!
//! ```
//! use lansim::Model;
//! use lansim::theory::{Scope, Theory};
//!
//! let model: Model = r#"
//!     network.link = { kind = "queue", rate = "1 Mb/s" }
//!     traffic.data = { load = 0.5, size = "exponential(1000 bit)" }
//! "#.parse()?;
//! let wait = Theory::of(&model).exact(Scope::Network, "link", "wait_s").unwrap();
//! assert!((wait - 0.001).abs() < 1e-12);
//! # Ok::<(), lansim::Error>(())
//! ```

mod bus;
mod forwarded;
mod law;
mod markov;
mod offered;
mod poisson;
mod polling;
mod queue;
mod renewal;
mod ring;
mod solution;

use std::cell::LazyCell;

use serde::{Deserialize, Serialize};

use crate::Model;
use crate::model::Distribution;
use crate::model::spec::{Arrivals, Batch, Kind, Timing, Traffic, Work};
use crate::net::Topology;
use solution::{Publisher, Solution};

/// A result, or the assumption that fails, as a clause.
type Holds<T> = Result<T, String>;

/// What theory says of a model's steady state, and where it says nothing.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Theory {
    /// The figures that have a formula, in order of scope and name.
    pub values: Vec<Prediction>,
    /// The networks that lack one, and why.
    pub unsolved: Vec<Unsolved>,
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

/// A load of 1, with room for rounding.
pub(crate) const FULL_LOAD: f64 = 1.0 + 1e-12;

/// Whether a traffic leaves nothing to chance in when its frames come and how long they take.
pub(crate) fn is_periodic(traffic: &Traffic) -> bool {
    let is_constant = |law: &Distribution| law.greatest().is_some_and(|greatest| greatest as f64 == law.mean());
    let has_even_gaps = match &traffic.timing {
        Timing::Rate { arrivals, .. } => *arrivals == Arrivals::Constant,
        Timing::Gap(gap) => is_constant(gap),
        Timing::Saturated | Timing::File(_) => false,
    };
    has_even_gaps
        && traffic.batch.is_none_or(|batch| matches!(batch, Batch::Uniform { low, high } if low == high))
        && matches!(&traffic.work, Some(Work::Size(law) | Work::ServiceTime(law)) if is_constant(law))
}

fn square(value: f64) -> f64 {
    value * value
}

/// Orders names with a final number by its value: `lan.2` before `lan.10`.
fn order(scope: Scope, name: &str) -> (Scope, &str, usize, &str) {
    (scope, name.trim_end_matches(|c: char| c.is_ascii_digit()), name.len(), name)
}

impl Theory {
    /// Works out every formula that holds for the model.
    pub fn of(model: &Model) -> Self {
        let mut theory = Self::default();
        let topology = LazyCell::new(|| Topology::new(model));
        for (network, classes) in model.networks.iter().zip(offered::by_network(model)) {
            let solution = match &classes {
                Err(reason) => Solution::none(reason.clone()),
                Ok(classes) => match &network.kind {
                    Kind::Queue(queue) => queue::solve(network, queue, classes),
                    Kind::Ring(ring) => ring::solve(network, ring, classes, || topology.along_cable(network)),
                    Kind::Bus(bus) => bus::solve(network, bus, classes),
                },
            };
            Publisher { theory: &mut theory, network, classes: &classes.unwrap_or_default() }.publish(solution);
        }
        theory.values.sort_by(|a, b| order(a.scope, &a.name).cmp(&order(b.scope, &b.name)));
        theory
    }

    /// The prediction for a figure, exact or not.
    pub fn get(&self, scope: Scope, name: &str, metric: &str) -> Option<&Prediction> {
        let first = self.values.partition_point(|value| order(value.scope, &value.name) < order(scope, name));
        let mut named = self.values[first..].iter().take_while(|value| value.scope == scope && value.name == name);
        named.find(|value| value.metric == metric)
    }

    /// A figure's exact value.
    pub fn exact(&self, scope: Scope, name: &str, metric: &str) -> Option<f64> {
        self.get(scope, name, metric).filter(|prediction| prediction.exact).map(|prediction| prediction.value)
    }
}
