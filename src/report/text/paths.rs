//! The tables of bridges, flows and traffic.

use super::section::{Report, Row};
use crate::stats::{Delay, Estimate};
use crate::theory::{Scope, direction_name};

const END_TO_END: [&str; 6] = ["delivered", "loss", "mean wait", "mean latency", "p99", "max"];

fn end_to_end(row: Row, loss: Estimate, wait: &Delay, latency: &Delay) -> Row {
    row.count(latency.count)
        .figure("loss", loss)
        .figure("wait_s", wait.estimate())
        .figure("latency_s", latency.estimate())
        .value("latency_s_p99", latency.p99)
        .value("latency_s_max", latency.max)
}

pub fn bridges(report: &Report) -> String {
    let headings = ["bridge", "direction", "frames", "mean wait", "p99", "in system", "max queue", "dropped"];
    let ports = report.results.bridges.iter().flat_map(|(name, ports)| ports.iter().map(move |port| (name, port)));
    let table = report.table(&headings).left([0, 1]);
    report.section(table, ports, ("slowest", |(_, (_, port))| port.wait_s.mean), |(name, (onto, port))| {
        Row::new(Scope::Bridge, direction_name(name, onto), name)
            .text(format!("{} → {onto}", port.from).trim_start())
            .count(port.wait_s.count)
            .figure("wait_s", port.wait_s.estimate())
            .value("wait_s_p99", port.wait_s.p99)
            .figure("in_system", port.in_system)
            .count(port.max_queue)
            .count(port.dropped)
    })
}

/// Without bridges, a flow's figures are its network's.
pub fn flows(report: &Report) -> String {
    let flows = report.results.flows.iter().filter(|_| !report.results.bridges.is_empty());
    let table = report.table(&[&["flow"], &END_TO_END[..]].concat());
    report.section(table, flows, ("slowest", |flow| flow.latency_s.mean), |flow| {
        let row = Row::new(Scope::Flow, direction_name(&flow.from, &flow.to), format!("{} → {}", flow.from, flow.to));
        end_to_end(row, flow.loss, &flow.wait_s, &flow.latency_s)
    })
}

/// So are those of a lone traffic on a lone network.
pub fn traffic(report: &Report) -> String {
    let results = report.results;
    let traffic = results.traffic.iter().filter(|_| results.traffic.len() > 1 || results.networks.len() > 1);
    let table = report.table(&[&["traffic"], &END_TO_END[..]].concat());
    report.section(table, traffic, ("slowest", |(_, traffic)| traffic.latency_s.mean), |(name, traffic)| {
        end_to_end(Row::new(Scope::Traffic, name, name), traffic.loss, &traffic.wait_s, &traffic.latency_s)
    })
}

pub fn requests(report: &Report) -> String {
    let headings = ["traffic", "requests", "answered", "given up", "retransmissions", "mean round trip", "p99", "max"];
    let traffic = report.results.traffic.iter().filter(|(_, traffic)| traffic.has_replies);
    let table = report.table(&headings);
    report.section(table, traffic, ("slowest", |(_, traffic)| traffic.round_trip_s.mean), |(name, traffic)| {
        let counts = [traffic.requests, traffic.answered, traffic.given_up, traffic.retransmissions];
        let row = counts.into_iter().fold(Row::new(Scope::Traffic, name, name), Row::count);
        row.figure("round_trip_s", traffic.round_trip_s.estimate())
            .value("round_trip_s_p99", traffic.round_trip_s.p99)
            .value("round_trip_s_max", traffic.round_trip_s.max)
    })
}

pub fn addresses(report: &Report) -> String {
    let traffic = report.results.traffic.iter();
    let addresses = traffic.flat_map(|(name, traffic)| traffic.addresses.iter().map(move |address| (name, address)));
    let table = report.table(&["capture", "address", "station"]).left(0..3);
    report.section(table, addresses, ("first", |_| None), |(name, (address, station))| {
        Row::new(Scope::Traffic, name, name).text(address).text(station)
    })
}
