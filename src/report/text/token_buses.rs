//! The tables of buses that pass a token.

use super::format;
use super::section::{Report, Row};
use super::table::printable;
use crate::Results;
use crate::stats::{TokenBusResults, TokenBusStation};
use crate::theory::Scope;

pub const ROTATION_HEADINGS: [&str; 7] =
    ["token bus", "mean rotation", "least", "p99", "greatest", "lost tokens", "repeated"];
pub const SHARE_HEADINGS: [&str; 7] =
    ["wire time", "tokens", "polls", "data", "no token", "postponed replies", "overlaps"];
/// The first three are text.
pub const STATION_HEADINGS: [&str; 6] = ["station", "address", "role", "time to join", "visits", "repeated tokens"];

pub fn all(results: &Results) -> impl Iterator<Item = (&String, &TokenBusResults)> {
    results.networks.iter().filter_map(|(name, network)| Some((name, network.token_bus.as_ref()?)))
}

/// What follows the mean in a network's row.
pub fn rotation_cells(bus: &TokenBusResults) -> [String; 5] {
    let [min, p99, max] =
        [bus.rotation_s.min, bus.rotation_s.p99, bus.rotation_s.max].map(|it| format::optional(it, format::time));
    [min, p99, max, format::count(bus.lost_tokens), format::count(bus.repeated_tokens)]
}

pub fn share_cells(bus: &TokenBusResults) -> [String; 6] {
    let shares = [bus.shares.tokens, bus.shares.polls, bus.shares.data, bus.shares.lost];
    let [tokens, polls, data, lost] = shares.map(|share| format!("{:.1}%", 100.0 * share));
    [tokens, polls, data, lost, format::count(bus.postponed_replies), format::count(bus.overlaps)]
}

pub fn station_cells(station: &TokenBusStation) -> [String; 5] {
    let join = match station.join_s {
        None if station.master => "never".to_owned(),
        time => format::optional(time, format::time),
    };
    let role = if station.master { "master" } else { "slave" };
    [
        station.address.to_string(),
        role.to_owned(),
        join,
        format::count(station.visits),
        format::count(station.repeated_tokens),
    ]
}

pub(super) fn tables(report: &Report) -> String {
    let (buses, row) = (|| all(report.results), |name: &String| Row::new(Scope::Network, name, name));
    let rotations = report.section(
        report.table(&ROTATION_HEADINGS),
        buses(),
        ("slowest", |(_, bus)| bus.rotation_s.mean),
        |(name, bus)| {
            rotation_cells(bus).into_iter().fold(row(name).value("rotation_s", bus.rotation_s.mean), Row::text)
        },
    );
    let shares = report.section(
        report.table(&SHARE_HEADINGS),
        buses(),
        ("busiest", |(_, bus)| Some(bus.shares.data)),
        |(name, bus)| share_cells(bus).into_iter().fold(row(name), Row::text),
    );
    // A master that never joins is the slowest of all.
    let stations = report.section(
        report.table(&STATION_HEADINGS).left(0..3),
        buses().flat_map(|(_, bus)| &bus.stations),
        ("slowest to join", |station| station.join_s.or(station.master.then_some(f64::MAX))),
        |station| {
            station_cells(station).into_iter().fold(Row::new(Scope::Station, &station.name, &station.name), Row::text)
        },
    );
    let mistakes = buses()
        .flat_map(|(name, bus)| bus.mistakes.iter().map(move |it| printable(format!("{name}: {}", it.text)) + "\n"));
    let parts = [rotations, shares, stations, mistakes.collect()];
    parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("\n")
}
