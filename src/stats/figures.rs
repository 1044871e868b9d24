//! The results as one flat list, for tables and for theory to key on.

use super::{Delay, Estimate, NetworkResults, Results, StationPriority, StationResults, TrafficResults, WireShares};
use crate::methods::kinds;
use crate::model::profile::Shape;
use crate::theory::{Scope, direction_name, priority_name};

/// One number of the results, named as in a sweep's `results.csv`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Figure {
    /// What kind of thing it describes.
    pub scope: Scope,
    /// Which one; [`Scope`] gives the forms.
    pub name: String,
    /// The field of the results, such as `wait_s`, or `wait_s_p99` for a part of one.
    pub metric: &'static str,
    /// Counts, extremes and percentiles have no interval.
    pub estimate: Estimate,
}

type Metrics = Vec<(&'static str, Estimate)>;

const WAIT: [&str; 8] =
    ["wait_s", "wait_s_stddev", "wait_s_min", "wait_s_p50", "wait_s_p90", "wait_s_p99", "wait_s_p999", "wait_s_max"];
const LATENCY: [&str; 8] = [
    "latency_s",
    "latency_s_stddev",
    "latency_s_min",
    "latency_s_p50",
    "latency_s_p90",
    "latency_s_p99",
    "latency_s_p999",
    "latency_s_max",
];
const ROUND_TRIP: [&str; 8] = [
    "round_trip_s",
    "round_trip_s_stddev",
    "round_trip_s_min",
    "round_trip_s_p50",
    "round_trip_s_p90",
    "round_trip_s_p99",
    "round_trip_s_p999",
    "round_trip_s_max",
];
const ROTATION: [&str; 8] = [
    "rotation_s",
    "rotation_s_stddev",
    "rotation_s_min",
    "rotation_s_p50",
    "rotation_s_p90",
    "rotation_s_p99",
    "rotation_s_p999",
    "rotation_s_max",
];

impl Results {
    /// Every figure: of the run, then each network with its priorities and stations, then bridges,
    /// flows, traffic and faults.
    pub fn figures(&self) -> Vec<Figure> {
        let mut figures = Vec::new();
        let mut add = |scope, name: &str, metrics: Metrics| {
            let figure = |(metric, estimate)| Figure { scope, name: name.to_owned(), metric, estimate };
            figures.extend(metrics.into_iter().map(figure));
        };
        add(Scope::Run, &self.model, self.run_metrics());
        for (name, network) in &self.networks {
            add(Scope::Network, name, network.metrics());
            for (priority, level) in &network.priorities {
                let metrics = [delay(WAIT, &level.wait_s), delay(LATENCY, &level.latency_s)].concat();
                add(Scope::Priority, &priority_name(name, priority), metrics);
            }
            for (index, station) in network.stations.iter().enumerate() {
                let mut metrics = vec![
                    ("sent", count(station.sent)),
                    ("wait_s", station.wait_s),
                    ("max_queue", count(station.max_queue)),
                    ("wait_s_stddev", Estimate::point(station.wait_stddev_s)),
                    ("collisions", Estimate::point(station.collisions.map(|count| count as f64))),
                    ("dropped", Estimate::point(station.dropped.map(|count| count as f64))),
                ];
                let on_token_bus = network.token_bus.as_ref().and_then(|bus| bus.stations.get(index));
                metrics.extend(on_token_bus.map(|station| ("join_s", Estimate::point(station.join_s))));
                if let Some(output) = network.outputs.get(index) {
                    metrics.extend([("output_sent", count(output.sent)), ("output_wait_s", output.wait_s)]);
                    metrics.extend([
                        ("output_max_queue", count(output.max_queue)),
                        ("output_dropped", count(output.dropped)),
                    ]);
                }
                add(Scope::Station, &station.name, metrics);
                for level in network.levels_at(station) {
                    add(Scope::Station, &priority_name(&station.name, level.priority), vec![("wait_s", level.wait_s)]);
                }
            }
        }
        for (bridge, ports) in &self.bridges {
            for (onto, port) in ports {
                let mut metrics = delay(WAIT, &port.wait_s);
                metrics.extend([("in_system", port.in_system), ("loss", port.loss)]);
                metrics.extend([("max_queue", count(port.max_queue)), ("dropped", count(port.dropped))]);
                add(Scope::Bridge, &direction_name(bridge, onto), metrics);
            }
        }
        for (name, gateway) in &self.gateways {
            let mut metrics = [delay(WAIT, &gateway.wait_s), delay(LATENCY, &gateway.latency_s)].concat();
            metrics.extend([
                ("utilization", gateway.utilization),
                ("loss", gateway.loss),
                ("dropped", count(gateway.dropped)),
            ]);
            add(Scope::Bridge, name, metrics);
        }
        for flow in &self.flows {
            let metrics = end_to_end(flow.delivered, flow.loss, &flow.wait_s, &flow.latency_s);
            add(Scope::Flow, &direction_name(&flow.from, &flow.to), metrics);
        }
        for (name, traffic) in &self.traffic {
            add(Scope::Traffic, name, traffic.metrics());
        }
        for (name, fault) in &self.faults {
            add(Scope::Fault, name, vec![("recovery_s", fault.recovery()), ("recovered", count(fault.recovered))]);
        }
        figures
    }

    fn run_metrics(&self) -> Metrics {
        let mut metrics = vec![
            ("simulated_s", Estimate::point(self.simulated_s)),
            ("warmup_s", Estimate::point(self.warmup_s)),
            ("events", count(self.events)),
            ("generated", count(self.frames.generated)),
            ("delivered", count(self.frames.delivered)),
            ("dropped", count(self.frames.dropped)),
            ("in_flight", count(self.frames.in_flight)),
        ];
        let copies = [("copies", self.frames.copies), ("duplicates", self.frames.duplicates)];
        metrics.extend(copies.into_iter().filter_map(|(metric, frames)| Some((metric, count(frames?)))));
        if let Some(ticks) = self.ticks {
            metrics.extend([("ticks", count(ticks.total)), ("wasted_ticks", count(ticks.wasted))]);
        }
        metrics
    }
}

impl NetworkResults {
    /// Whether collisions are among its figures.
    pub(crate) fn is_on_bus(&self) -> bool {
        // The first release stored no medium, but had only kinds that we know.
        let kind_is_bus = || kinds::named(&self.kind).is_ok_and(|listed| listed.kind.shape == Shape::Bus);
        self.medium == Shape::Bus.name() || self.medium.is_empty() && kind_is_bus()
    }

    /// A station's priorities, unless there is but one at the station and on the network.
    pub(crate) fn levels_at<'a>(&self, station: &'a StationResults) -> &'a [StationPriority] {
        if self.priorities.len() > 1 || station.priorities.len() > 1 { &station.priorities } else { &[] }
    }

    /// Those of all its stations, each with its station's name, the highest first.
    pub(crate) fn station_levels(&self) -> impl Iterator<Item = (&String, &StationPriority)> {
        self.stations.iter().flat_map(|it| self.levels_at(it).iter().rev().map(move |level| (&it.name, level)))
    }

    /// Collisions over completed transmissions.
    pub fn collisions_per_frame(&self) -> Option<f64> {
        (self.sent > 0).then(|| self.collisions as f64 / self.sent as f64)
    }

    /// Completed transmissions over attempts.
    pub fn efficiency(&self) -> Option<f64> {
        (self.attempts > 0).then(|| self.sent as f64 / self.attempts as f64)
    }

    fn metrics(&self) -> Metrics {
        let mut metrics = vec![
            ("offered_load", Estimate::point(self.offered_load)),
            ("throughput", self.throughput),
            ("utilization", self.utilization),
            ("in_system", self.in_system),
            ("idle", self.idle),
            ("loss", self.loss),
            ("waited", self.waited),
        ];
        metrics.extend([delay(WAIT, &self.wait_s), delay(LATENCY, &self.latency_s)].concat());
        metrics.extend([
            ("sent", count(self.sent)),
            ("attempts", count(self.attempts)),
            ("collisions", count(self.collisions)),
            ("late_collisions", count(self.late_collisions)),
            ("dropped", count(self.dropped.total())),
        ]);
        metrics.extend(self.dropped.by_reason(self.drop_reasons()).map(|drops| (drops.metric, count(drops.frames))));
        if self.is_on_bus() {
            metrics.push(("collisions_per_frame", Estimate::point(self.collisions_per_frame())));
            metrics.push(("efficiency", Estimate::point(self.efficiency())));
        }
        if let Some(ring) = &self.ring {
            metrics.extend([("ring_latency_s", Estimate::point(ring.latency_s)), ("rotation_s", ring.rotation_s)]);
            metrics.push(("rotation_s_max", Estimate::point(ring.max_rotation_s)));
        }
        if let Some(bus) = &self.token_bus {
            let WireShares { tokens, polls, data, lost } = bus.shares;
            let shares = [("share_tokens", tokens), ("share_polls", polls), ("share_data", data), ("share_lost", lost)];
            metrics.extend(delay(ROTATION, &bus.rotation_s));
            metrics.extend(shares.map(|(metric, share)| (metric, Estimate::point(share))));
            metrics.extend([("lost_tokens", count(bus.lost_tokens)), ("repeated_tokens", count(bus.repeated_tokens))]);
        }
        if let Some(observer) = &self.observer {
            metrics.extend([("observer_in_system", observer.in_system), ("observer_idle", observer.idle)]);
        }
        metrics
    }
}

impl TrafficResults {
    fn metrics(&self) -> Metrics {
        let mut metrics = end_to_end(self.delivered, self.loss, &self.wait_s, &self.latency_s);
        metrics.push(("hurst", Estimate::point(self.hurst)));
        if self.has_replies {
            metrics.extend([
                ("requests", count(self.requests)),
                ("answered", count(self.answered)),
                ("given_up", count(self.given_up)),
                ("retransmissions", count(self.retransmissions)),
            ]);
            metrics.extend(delay(ROUND_TRIP, &self.round_trip_s));
        }
        metrics
    }
}

fn count(count: u64) -> Estimate {
    Estimate::point(count as f64)
}

fn delay(names: [&'static str; 8], delay: &Delay) -> Metrics {
    let parts = [delay.stddev, delay.min, delay.p50, delay.p90, delay.p99, delay.p999, delay.max];
    names.into_iter().zip([delay.estimate()].into_iter().chain(parts.map(Estimate::point))).collect()
}

fn end_to_end(delivered: u64, loss: Estimate, wait: &Delay, latency: &Delay) -> Metrics {
    [vec![("delivered", count(delivered)), ("loss", loss)], delay(WAIT, wait), delay(LATENCY, latency)].concat()
}
