//! The tables of networks, and of their priorities and stations.

use super::section::{Report, Row};
use super::table::printable;
use super::{format, forwarded};
use crate::stats::{Delay, NetworkResults, StationResults};
use crate::theory::{Scope, priority_name};

type Named<'a> = (&'a String, &'a NetworkResults);

const DELAYS: [&str; 7] = ["frames", "mean wait", "median", "p99", "max", "mean latency", "p99"];

fn row_of(name: &str) -> Row {
    Row::new(Scope::Network, name, name)
}

fn ordinary(network: &NetworkResults) -> impl Iterator<Item = &StationResults> {
    network.stations.iter().filter(|station| station.bridge.is_none())
}

fn with_delays(row: Row, wait: &Delay, latency: &Delay) -> Row {
    row.count(wait.count)
        .figure("wait_s", wait.estimate())
        .value("wait_s_p50", wait.p50)
        .value("wait_s_p99", wait.p99)
        .value("wait_s_max", wait.max)
        .figure("latency_s", latency.estimate())
        .value("latency_s_p99", latency.p99)
}

/// Every table of networks shortens to the same ones.
fn by_network(
    report: &Report,
    headings: &[&str],
    has: fn(&NetworkResults) -> bool,
    row: impl Fn(Named) -> Row,
) -> String {
    let table = report.table(headings).left(0..=usize::from(headings[1] == "kind"));
    let networks = report.results.networks.iter().filter(|(_, network)| has(network));
    report.section(table, networks, ("busiest", |(_, network)| network.utilization.mean), row)
}

pub fn loads(report: &Report) -> String {
    let headings = ["network", "kind", "offered", "throughput", "utilization", "in system", "loss"];
    let row = |(name, network): Named| {
        let rate = network.rate_bps.map(|rate| format!(", {}", format::rate(rate)));
        row_of(name)
            .text(network.kind.clone() + &rate.unwrap_or_default())
            .value("offered_load", network.offered_load)
            .figure("throughput", network.throughput)
            .figure("utilization", network.utilization)
            .figure("in_system", network.in_system)
            .figure("loss", network.loss)
    };
    by_network(report, &headings, |_| true, row)
}

pub fn delays(report: &Report) -> String {
    let row = |(name, network): Named| {
        let wait = forwarded::waits(report.results, name, network).unwrap_or(network.wait_s);
        with_delays(row_of(name), &wait, &network.latency_s)
    };
    let note = forwarded::note(report.results).map(|note| printable(note) + "\n");
    by_network(report, &[&["network"], &DELAYS[..]].concat(), |_| true, row) + &note.unwrap_or_default()
}

pub fn collisions(report: &Report) -> String {
    let row = |(name, network): Named| {
        row_of(name)
            .count(network.sent)
            .count(network.attempts)
            .count(network.collisions)
            .count(network.late_collisions)
            .value("collisions_per_frame", network.collisions_per_frame())
            .value("efficiency", network.efficiency())
    };
    let headings = ["network", "sent", "attempts", "collisions", "late", "per frame", "sent/attempts"];
    by_network(report, &headings, NetworkResults::is_on_bus, row)
}

pub fn drops(report: &Report) -> String {
    let row = |(name, network): Named| {
        let reasons = network.dropped.by_reason(report.results.drop_reasons());
        let cells = reasons.map(|drops| if drops.frames > 0 { format::count(drops.frames) } else { String::new() });
        cells.fold(row_of(name).count(network.dropped.total()), Row::text)
    };
    let headings = [vec!["network", "dropped"], report.results.drop_headings()].concat();
    by_network(report, &headings, |network| network.dropped.total() > 0, row)
}

pub fn observers(report: &Report) -> String {
    let row = |(name, network): Named| {
        let observer = network.observer.clone().unwrap_or_default();
        row_of(name)
            .count(observer.observations)
            .figure("observer_in_system", observer.in_system)
            .figure("in_system", network.in_system)
            .figure("observer_idle", observer.idle)
            .figure("idle", network.idle)
    };
    let headings = ["observer", "looks", "in system, seen", "time average", "idle, seen", "time average"];
    by_network(report, &headings, |network| network.observer.is_some(), row)
}

pub fn priorities(report: &Report) -> String {
    let networks = report.results.networks.iter().filter(|(_, network)| network.priorities.len() > 1);
    let levels = networks.flat_map(|(name, network)| network.priorities.iter().rev().map(move |level| (name, level)));
    let table = report.table(&[&["network", "priority"], &DELAYS[..]].concat());
    report.section(table, levels, ("slowest", |(_, (_, level))| level.wait_s.mean), |(name, (priority, level))| {
        let row = Row::new(Scope::Priority, priority_name(name, priority), name).text(priority.to_string());
        with_delays(row, &level.wait_s, &level.latency_s)
    })
}

pub fn stations(report: &Report) -> String {
    if report.options.stations { every_station(report) + &station_priorities(report) } else { station_summary(report) }
}

fn every_station(report: &Report) -> String {
    let headings = ["station", "port of", "sent", "mean wait", "max queue", "wait's stddev", "collisions", "dropped"];
    let stations =
        report.results.networks.values().flat_map(|network| network.stations.iter().map(move |it| (network, it)));
    let table = report.table(&headings).left([0, 1]);
    report.section(table, stations, ("slowest", |(_, station)| station.wait_s.mean), |(network, station)| {
        let of_any = |count: Option<u64>, all: u64| count.filter(|_| all > 0).map(format::count).unwrap_or_default();
        Row::new(Scope::Station, &station.name, &station.name)
            .text(station.bridge.clone().unwrap_or_default())
            .count(station.sent)
            .figure("wait_s", station.wait_s)
            .count(station.max_queue)
            .value("wait_s_stddev", station.wait_stddev_s)
            .text(of_any(station.collisions, network.collisions))
            .text(of_any(station.dropped, network.dropped.total()))
    })
}

fn station_priorities(report: &Report) -> String {
    let levels = report.results.networks.values().flat_map(NetworkResults::station_levels);
    let table = report.table(&["station", "priority", "mean wait"]);
    let text = report.section(table, levels, ("slowest", |(_, level)| level.wait_s.mean), |(name, level)| {
        let row = Row::new(Scope::Station, priority_name(name, level.priority), name);
        row.text(level.priority.to_string()).figure("wait_s", level.wait_s)
    });
    if text.is_empty() { text } else { format!("\n{text}") }
}

fn station_summary(report: &Report) -> String {
    let headings = ["network", "stations", "sent each", "least mean wait", "greatest mean wait", "max queue"];
    // Where only ports have sent, the table of bridges says it all.
    let has_own_frames = |network: &NetworkResults| {
        ordinary(network).any(|station| network.sent == 0 || station.sent > 0 || station.max_queue > 0)
    };
    by_network(report, &headings, has_own_frames, summarise)
}

/// A lone station's figures are its network's, but for the queue.
fn summarise((name, network): Named) -> Row {
    let stations = ordinary(network).count();
    let at = |text: String, station: &StationResults| {
        if stations > 1 { format!("{text} at {}", station.name) } else { text }
    };
    let waits =
        || ordinary(network).filter_map(|station| Some((station.wait_s.mean?, station))).filter(|_| stations > 1);
    let extremes = [waits().min_by(|a, b| a.0.total_cmp(&b.0)), waits().max_by(|a, b| a.0.total_cmp(&b.0))];
    let [least, most] = extremes.map(|extreme| extreme.map(|(wait, station)| at(format::time(wait), station)));
    let sent = || ordinary(network).map(|station| station.sent);
    let mut range = vec![sent().min().unwrap_or(0), sent().max().unwrap_or(0)];
    range.dedup();
    let longest = ordinary(network).min_by_key(|station| std::cmp::Reverse(station.max_queue));
    row_of(name)
        .count(stations as u64)
        .text(range.into_iter().map(format::count).collect::<Vec<_>>().join(" to "))
        .text(least.unwrap_or_default())
        .text(most.unwrap_or_default())
        .text(longest.map(|station| at(format::count(station.max_queue), station)).unwrap_or_default())
}
