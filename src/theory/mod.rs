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

mod forwarded;
pub(crate) mod law;
pub(crate) mod offered;
mod poisson;
mod predictions;
mod series;
pub(crate) mod single_server;
pub(crate) mod solution;

use std::cell::LazyCell;
use std::collections::BTreeMap;

pub(crate) use offered::{FULL_LOAD, is_periodic};
pub use predictions::{Prediction, Scope, Theory, Unsolved};
pub(crate) use predictions::{direction_name, priority_name};
use series::Series;
use solution::{Publisher, Solution};

use crate::methods::method;
use crate::model::fault::Fault;
use crate::model::{Model, Topology};

/// Orders names with a final number by its value: `lan.2` before `lan.10`.
fn order(scope: Scope, name: &str) -> (Scope, &str, usize, &str) {
    (scope, name.trim_end_matches(|c: char| c.is_ascii_digit()), name.len(), name)
}

/// The place among the model's networks of each station that a fault strikes, with the fault's name.
fn networks_of<'a>(model: &'a Model, fault: &'a Fault) -> impl Iterator<Item = (usize, &'a str)> {
    let place = |station| model.networks.partition_point(|network| network.first_station <= station) - 1;
    fault.stations.iter().map(move |station| (place(*station), fault.name.as_str()))
}

impl Theory {
    /// Works out every formula that holds for the model.
    pub fn of(model: &Model) -> Self {
        let mut theory = Self::default();
        let topology = LazyCell::new(|| Topology::new(model));
        let struck: BTreeMap<_, _> = model.faults.iter().rev().flat_map(|fault| networks_of(model, fault)).collect();
        let mut offered = offered::by_network(model);
        let mut series = Series::of(model, &mut offered);
        for (index, (network, classes)) in model.networks.iter().zip(offered).enumerate() {
            let mut solution = match &classes {
                Err(reason) => Solution::none(reason.clone()),
                Ok(_) if struck.contains_key(&index) => {
                    Solution::none(format!("it has the fault `{}`", struck[&index]))
                }
                Ok(_) if network.bit_errors.is_some() => Solution::none("bit errors damage some of its frames".into()),
                // Its kind's formulas hold for that kind's own stations alone.
                Ok(_) if network.profile.own_stations && !network.profile.keeps_rules => {
                    Solution::none("lansim has no formula for when its stations send".into())
                }
                Ok(classes) => method::of(network)
                    .theory(&series.as_fed(index, network), classes, &|| topology.along_cable(network)),
            };
            if let Some(protocol) = method::protocol(network).filter(|_| !network.profile.fallible) {
                solution.extras.extend(protocol.figures(&topology, network));
            }
            let classes = &classes.unwrap_or_default();
            series.note(index, network, classes, &mut solution);
            Publisher { theory: &mut theory, network, classes }.publish(solution);
        }
        series.publish(model, &mut theory);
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
