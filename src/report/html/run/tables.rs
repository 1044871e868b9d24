//! A run's figures as tables, with theory below each figure that has one.

use std::collections::{BTreeMap, BTreeSet};

use maud::{Markup, html};

use crate::Results;
use crate::report::html::page::{cell, cell_with_theory, table};
use crate::report::text::format::{count, estimate, number, optional, time, time_estimate};
use crate::report::text::forwarded;
use crate::report::text::occupancy::{RING_HEADINGS, rings_of};
use crate::stats::{Delay, Estimate, NetworkResults};
use crate::theory::{Prediction, Scope, direction_name, priority_name};

/// Theory by scope, name and metric.
pub struct Formulas<'a>(BTreeMap<(Scope, &'a str, &'a str), &'a Prediction>);

impl<'a> Formulas<'a> {
    pub fn of(results: &'a Results) -> Self {
        let keyed = |value: &'a Prediction| ((value.scope, value.name.as_str(), value.metric.as_str()), value);
        Self(results.theory.values.iter().map(keyed).collect())
    }

    pub fn exact(&self, scope: Scope, name: &str, metric: &str) -> Option<f64> {
        self.0.get(&(scope, name, metric)).filter(|value| value.exact).map(|value| value.value)
    }

    /// Begins the row of one network, flow or the like.
    fn row(&'a self, scope: Scope, name: String, labels: &[&str]) -> Row<'a> {
        Row { formulas: self, scope, name, cells: labels.iter().map(cell).collect() }
    }
}

struct Row<'a> {
    formulas: &'a Formulas<'a>,
    scope: Scope,
    name: String,
    cells: Vec<Markup>,
}

impl Row<'_> {
    fn figure(mut self, metric: &str, figure: &str, form: fn(f64) -> String) -> Self {
        let theory = self.formulas.0.get(&(self.scope, self.name.as_str(), metric));
        let cell = cell_with_theory(figure, theory.map(|theory| (form(theory.value), theory.exact)));
        self.cells.push(cell);
        self
    }

    fn number(self, metric: &str, figure: Estimate) -> Self {
        self.figure(metric, &estimate(figure), number)
    }

    fn mean(self, metric: &str, delay: &Delay) -> Self {
        self.figure(metric, &time_estimate(delay.estimate()), time)
    }

    fn delays(self, wait: &Delay, latency: &Delay) -> Self {
        self.mean("wait_s", wait).mean("latency_s", latency).figure("latency_s_p99", &optional(latency.p99, time), time)
    }

    fn count(mut self, total: u64) -> Self {
        self.cells.push(cell(count(total)));
        self
    }
}

pub fn sections(results: &Results) -> Markup {
    let formulas = &Formulas::of(results);
    html! {
        section #figures {
            h2 { "Figures" }
            p.muted { "Means after the warm-up, ± half their interval. A mean with no ± has no trustworthy interval." }
            (networks(results, formulas))
            @if let Some(note) = forwarded::note(results) { p.muted { small { "Note: " (note) "." } } }
            (theory_notes(results))
            (waiting(results, formulas))
            (rings(results, formulas))
            (collisions(results, formulas))
            (priorities(results, formulas))
            (bridges(results, formulas))
            @if results.networks.len() > 1 { (flows(results, formulas)) }
            @if results.traffic.len() > 1 { (traffic(results, formulas)) }
            (requests(results, formulas))
            (stations(results, formulas))
        }
    }
}

fn titled<'a>(title: &str, headings: &[&str], names: usize, rows: impl Iterator<Item = Row<'a>>) -> Markup {
    let rows: Vec<_> = rows.map(|row| row.cells).collect();
    html! { @if !rows.is_empty() { h3 { (title) } (table(headings, names, rows.into_iter(), "lansim run --json")) } }
}

fn networks(results: &Results, formulas: &Formulas) -> Markup {
    let rows = results.networks.iter().map(|(name, network)| {
        formulas
            .row(Scope::Network, name.clone(), &[name])
            .delays(&forwarded::waits(results, name, network).unwrap_or(network.wait_s), &network.latency_s)
            .figure("offered_load", &optional(network.offered_load, number), number)
            .number("throughput", network.throughput)
            .number("utilization", network.utilization)
            .number("in_system", network.in_system)
            .number("loss", network.loss)
    });
    let headings =
        ["network", "wait", "latency", "p99 latency", "offered", "throughput", "utilization", "in system", "loss"];
    titled("Networks", &headings, 1, rows)
}

fn waiting(results: &Results, formulas: &Formulas) -> Markup {
    let rows = results.networks.iter().filter(|(_, network)| network.waited.mean.is_some()).map(|(name, network)| {
        formulas
            .row(Scope::Network, name.clone(), &[name])
            .number("waited", network.waited)
            .number("idle", network.idle)
    });
    titled("Waiting", &["network", "frames that waited", "time with no frame"], 1, rows)
}

fn rings(results: &Results, formulas: &Formulas) -> Markup {
    let rows = rings_of(results).map(|(name, ring)| {
        formulas
            .row(Scope::Network, name.clone(), &[name, &time(ring.latency_s), &number(ring.latency_bits)])
            .figure("rotation_s", &time_estimate(ring.rotation_s), time)
            .figure("rotation_s_max", &optional(ring.max_rotation_s, time), time)
    });
    titled("Rings", &RING_HEADINGS, 1, rows)
}

/// They are many, so they start folded. A lone station's figures are its network's.
fn stations(results: &Results, formulas: &Formulas) -> Markup {
    let networks = || results.networks.values().filter(|network| network.stations.len() > 1);
    let stations: Vec<_> = networks().flat_map(|network| &network.stations).collect();
    let rows = stations.iter().map(|station| {
        let counts = [station.collisions, station.dropped].map(|it| it.map(count).unwrap_or_default());
        let row = formulas.row(Scope::Station, station.name.clone(), &[&station.name, &count(station.sent)]);
        let row = row.figure("wait_s", &time_estimate(station.wait_s), time);
        let row = row.figure("wait_s_stddev", &optional(station.wait_stddev_s, time), time).count(station.max_queue);
        row.cells.into_iter().chain(counts.map(cell)).collect()
    });
    let levels: Vec<_> = networks().flat_map(NetworkResults::station_levels).collect();
    let level_rows = levels
        .iter()
        .map(|(name, level)| vec![cell(name), cell(level.priority.to_string()), cell(time_estimate(level.wait_s))]);
    let headings = ["station", "sent", "wait", "its stddev", "longest queue", "collisions", "dropped"];
    html! {
        @if !stations.is_empty() {
            details {
                summary { "Stations" }
                (table(&headings, 1, rows, "lansim run --json"))
                @if !levels.is_empty() { (table(&["station", "priority", "wait"], 2, level_rows, "lansim run --json")) }
            }
        }
    }
}

fn theory_notes(results: &Results) -> Markup {
    const MOST: usize = 6;
    // No table has a column for a capacity.
    let is_shown = |value: &&Prediction| value.scope == Scope::Network && value.metric != "max_throughput";
    let headline = results.theory.values.iter().filter(is_shown);
    let formulas: BTreeSet<_> = headline.map(|value| value.formula.as_str()).collect();
    let unsolved = &results.theory.unsolved;
    html! {
        @if !formulas.is_empty() { p.muted { small { "Theory: " (Vec::from_iter(formulas).join("; ")) "." } } }
        @if !unsolved.is_empty() {
            p.muted { small {
                @for gap in unsolved.iter().take(MOST) {
                    "No exact wait for " (gap.network) ": " (gap.reason.trim_end_matches('.')) "." br;
                }
                @if unsolved.len() > MOST { "lansim theory explains " (unsolved.len() - MOST) " more." }
            } }
        }
    }
}

fn collisions(results: &Results, formulas: &Formulas) -> Markup {
    let troubled = results.networks.iter().filter(|(_, network)| network.collisions + network.dropped.total() > 0);
    let rows = troubled.map(|(name, network)| {
        let counts = [network.sent, network.attempts, network.collisions, network.late_collisions];
        let drops = network.dropped.by_reason(results.drop_reasons()).map(|drops| drops.frames);
        counts.into_iter().chain(drops).fold(formulas.row(Scope::Network, name.clone(), &[name]), Row::count)
    });
    let counts = vec!["network", "sent", "attempts", "collisions", "late"];
    titled("Collisions and drops", &[counts, results.drop_headings()].concat(), 1, rows)
}

fn priorities(results: &Results, formulas: &Formulas) -> Markup {
    let ranked = results.networks.iter().filter(|(_, network)| network.priorities.len() > 1);
    let rows = ranked.flat_map(|(name, network)| {
        network.priorities.iter().rev().map(|(level, figures)| {
            let row = formulas.row(Scope::Priority, priority_name(name, level), &[name, &level.to_string()]);
            row.count(figures.wait_s.count).delays(&figures.wait_s, &figures.latency_s)
        })
    });
    titled("Priorities", &["network", "priority", "frames", "wait", "latency", "p99 latency"], 2, rows)
}

fn bridges(results: &Results, formulas: &Formulas) -> Markup {
    let rows = results.bridges.iter().flat_map(|(name, ports)| {
        ports.iter().map(|(onto, port)| {
            formulas
                .row(Scope::Bridge, direction_name(name, onto), &[name, &format!("{} → {onto}", port.from)])
                .mean("wait_s", &port.wait_s)
                .number("in_system", port.in_system)
                .count(port.max_queue)
                .count(port.dropped)
        })
    });
    titled("Bridges", &["bridge", "direction", "wait", "in system", "longest queue", "dropped"], 2, rows)
}

fn flows(results: &Results, formulas: &Formulas) -> Markup {
    let rows = results.flows.iter().map(|flow| {
        let row = formulas.row(Scope::Flow, direction_name(&flow.from, &flow.to), &[&flow.from, &flow.to]);
        row.count(flow.delivered).number("loss", flow.loss).delays(&flow.wait_s, &flow.latency_s)
    });
    titled("Flows", &["from", "to", "delivered", "loss", "wait", "latency", "p99 latency"], 2, rows)
}

fn traffic(results: &Results, formulas: &Formulas) -> Markup {
    let rows = results.traffic.iter().map(|(name, traffic)| {
        let row = formulas.row(Scope::Traffic, name.clone(), &[name]);
        row.count(traffic.delivered).number("loss", traffic.loss).delays(&traffic.wait_s, &traffic.latency_s)
    });
    titled("Traffic", &["traffic", "delivered", "loss", "wait", "latency", "p99 latency"], 1, rows)
}

fn requests(results: &Results, formulas: &Formulas) -> Markup {
    let rows = results.traffic.iter().filter(|(_, traffic)| traffic.has_replies).map(|(name, traffic)| {
        let counts = [traffic.requests, traffic.answered, traffic.given_up, traffic.retransmissions];
        let row = counts.into_iter().fold(formulas.row(Scope::Traffic, name.clone(), &[name]), Row::count);
        let p99 = optional(traffic.round_trip_s.p99, time);
        row.mean("round_trip_s", &traffic.round_trip_s).figure("round_trip_s_p99", &p99, time)
    });
    let headings = ["traffic", "requests", "answered", "given up", "retransmissions", "round trip", "p99 round trip"];
    titled("Requests", &headings, 1, rows)
}
