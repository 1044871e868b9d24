//! What formulas found for one network, and the figures that follow from it.

use std::collections::BTreeSet;

use super::law::Holds;
use super::offered::{Class, per_frame, total_rate};
use super::predictions::{Prediction, Scope, Theory, Unsolved, direction_name, priority_name};
use crate::model::StationId;
use crate::model::spec::Network;

pub struct Solution {
    pub waits: Holds<Waits>,
    /// Whether every frame is known to be sent, once, even if the waits are unknown.
    pub carries_all: bool,
    /// Further figures of the network.
    pub extras: Vec<Extra>,
}

/// Exact mean waits, of the frames that are not lost.
#[derive(Default)]
pub struct Waits {
    pub formula: String,
    pub mean: f64,
    /// The same for every class.
    pub loss: f64,
    /// In the order of the classes; empty if unknown.
    pub classes: Vec<f64>,
    pub stations: Vec<(StationId, f64)>,
    /// The mean time from a frame's end to its last bit's arrival, the same for every class.
    pub transit: Option<f64>,
    /// A frame's mean time on the wire, where that is more than its service time.
    pub sending: Option<f64>,
    /// The share of time with no frame in the system.
    pub idle: Option<f64>,
    /// The same with 0, 1, 2… frames; empty if unknown.
    pub in_system_pmf: Vec<f64>,
    /// Further figures by the same formula.
    pub figures: Vec<(String, f64)>,
}

pub struct Extra {
    pub metric: &'static str,
    pub value: f64,
    pub exact: bool,
    pub formula: &'static str,
}

impl Solution {
    pub fn none(reason: String) -> Self {
        Self { waits: Err(reason), carries_all: false, extras: Vec::new() }
    }
}

/// Names one network's figures as its results do.
pub struct Publisher<'a> {
    pub theory: &'a mut Theory,
    pub network: &'a Network,
    pub classes: &'a [Class<'a>],
}

impl Publisher<'_> {
    pub fn publish(mut self, solution: Solution) {
        let (name, classes) = (&self.network.name, self.classes);
        let service = || per_frame(classes, |class| class.service.mean());
        match solution.waits {
            Ok(waits) => {
                if self.is_maintained() {
                    let reason = "the frames of its maintenance take some of its time".into();
                    self.theory.unsolved.push(Unsolved { network: name.clone(), reason });
                }
                let sending = waits.sending.unwrap_or_else(service);
                self.network_figures(&waits, sending);
                self.class_figures(&waits);
                self.carried(1.0 - waits.loss, sending, &waits.formula);
            }
            Err(reason) => {
                self.theory.unsolved.push(Unsolved { network: name.clone(), reason });
                if solution.carries_all {
                    self.carried(1.0, service(), "all that is offered is carried");
                }
            }
        }
        for Extra { metric, value, exact, formula } in solution.extras {
            self.push(Scope::Network, name, metric, value, formula, exact);
        }
    }

    /// Formulas leave out the MAC frames of such a ring, so they are only near.
    fn is_maintained(&self) -> bool {
        self.network.profile.maintenance().is_some()
    }

    fn carried(&mut self, share: f64, sending: f64, formula: &str) {
        let (name, classes) = (&self.network.name, self.classes);
        let profile = &self.network.profile;
        let servers =
            f64::from(if profile.is_full_duplex() { self.network.station_count() } else { profile.servers() });
        let payload: f64 = classes.iter().map(|class| class.rate() * class.payload).sum();
        self.push(Scope::Network, name, "throughput", share * payload, formula, true);
        self.push(Scope::Network, name, "utilization", share * total_rate(classes) * sending / servers, formula, true);
    }

    fn network_figures(&mut self, waits: &Waits, service: f64) {
        let (network, classes) = (self.network, self.classes);
        let name = &network.name;
        self.delays(Scope::Network, name, waits.mean, service, waits);
        if classes.iter().all(|class| class.is_local) {
            self.delays(Scope::Flow, &direction_name(name, name), waits.mean, service, waits);
        }
        // Little's law.
        let in_system = total_rate(classes) * (1.0 - waits.loss) * (waits.mean + service);
        self.push(Scope::Network, name, "in_system", in_system, &waits.formula, true);
        if !waits.in_system_pmf.is_empty() {
            self.theory.in_system_pmf.insert(name.clone(), waits.in_system_pmf.clone());
        }
        let mut figures = waits.figures.clone();
        if let Some(idle) = waits.idle {
            figures.push(("idle".into(), idle));
            if network.profile.is_observed() {
                // Poisson arrivals see time averages.
                figures.extend([("observer_in_system".into(), in_system), ("observer_idle".into(), idle)]);
            }
        }
        for (metric, value) in &figures {
            self.push(Scope::Network, name, metric, *value, &waits.formula, true);
        }
        for (station, wait) in &waits.stations {
            let station = format!("{name}.{}", station.0 - network.first_station.0);
            self.push(Scope::Station, &station, "wait_s", *wait, &waits.formula, true);
        }
    }

    fn class_figures(&mut self, waits: &Waits) {
        let solved = || self.classes.iter().zip(&waits.classes);
        let levels: BTreeSet<_> = solved().map(|(class, _)| class.traffic.priority).collect();
        let level_wait = |level: u8| {
            let members = || solved().filter(move |(class, _)| class.traffic.priority == level);
            let rate: f64 = members().map(|(class, _)| class.rate()).sum();
            (level, members().map(|(class, wait)| class.rate() * wait).sum::<f64>() / rate)
        };
        let level_waits: Vec<_> = levels.into_iter().map(level_wait).collect();
        for (level, wait) in level_waits {
            let name = priority_name(&self.network.name, level);
            self.push(Scope::Priority, &name, "wait_s", wait, &waits.formula, true);
        }
        for (class, wait) in self.classes.iter().zip(&waits.classes).filter(|(class, _)| class.is_whole) {
            self.delays(Scope::Traffic, &class.traffic.name, *wait, class.service.mean(), waits);
        }
    }

    fn delays(&mut self, scope: Scope, name: &str, wait: f64, service: f64, waits: &Waits) {
        self.push(scope, name, "wait_s", wait, &waits.formula, true);
        if let Some(transit) = waits.transit {
            self.push(scope, name, "latency_s", wait + service + transit, &waits.formula, true);
        }
        self.push(scope, name, "loss", waits.loss, &waits.formula, true);
    }

    fn push(&mut self, scope: Scope, name: &str, metric: &str, value: f64, formula: &str, exact: bool) {
        if value.is_finite() {
            let (name, metric, formula) = (name.into(), metric.into(), formula.into());
            let exact = exact && !self.is_maintained();
            self.theory.values.push(Prediction { scope, name, metric, value, exact, formula });
        }
    }
}
