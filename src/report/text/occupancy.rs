//! The tables of how full each network was, of rings, and of how bursty each traffic is.

use super::format;
use super::section::{Report, Row};
use crate::Results;
use crate::stats::RingResults;
use crate::theory::Scope;

/// The numbers in system that have a column each.
const LISTED: usize = 8;

pub const RING_HEADINGS: [&str; 5] = ["ring", "latency", "in bits", "mean rotation", "longest"];

pub fn rings_of(results: &Results) -> impl Iterator<Item = (&String, RingResults)> {
    results.networks.iter().filter_map(|(name, network)| Some((name, network.ring?)))
}

pub(super) fn in_system(report: &Report) -> String {
    let mut headings = vec!["network".to_owned(), "frames that waited".to_owned(), "time with 0".to_owned()];
    headings.extend((1..LISTED).map(|frames| frames.to_string()).chain(["more".to_owned()]));
    let table = report.table(&headings.iter().map(String::as_str).collect::<Vec<_>>());
    let networks = report.results.networks.iter().filter(|(_, network)| network.waited.mean.is_some());
    report.section(table, networks, ("busiest", |(_, network)| network.utilization.mean), |(name, network)| {
        let row = Row::new(Scope::Network, name, name).figure("waited", network.waited);
        let theory = report.results.theory.in_system_pmf.get(name).map(|shares| cells(shares));
        let pairs = cells(&network.in_system_pmf).into_iter().zip(theory.unwrap_or_default());
        pairs.fold(row, |row, (share, theory)| row.beside(share, theory))
    })
}

fn cells(shares: &[f64]) -> [String; LISTED + 1] {
    let more = (shares.len() > LISTED).then(|| (1.0 - shares[..LISTED].iter().sum::<f64>()).max(0.0));
    let share = |column: usize| if column < LISTED { shares.get(column).copied() } else { more };
    std::array::from_fn(|column| share(column).map(|share| format!("{share:.3}")).unwrap_or_default())
}

pub(super) fn rings(report: &Report) -> String {
    let (table, rings) = (report.table(&RING_HEADINGS), rings_of(report.results));
    report.section(table, rings, ("slowest", |(_, ring)| ring.rotation_s.mean), |(name, ring)| {
        Row::new(Scope::Network, name, name)
            .text(format::time(ring.latency_s))
            .text(format::number(ring.latency_bits))
            .figure("rotation_s", ring.rotation_s)
            .value("rotation_s_max", ring.max_rotation_s)
    })
}

pub(super) fn burstiness(report: &Report) -> String {
    let traffic = report.results.traffic.iter().filter(|(_, traffic)| traffic.hurst.is_some());
    let table = report.table(&["arrivals", "Hurst estimate", "over intervals of"]);
    report.section(table, traffic, ("burstiest", |(_, traffic)| traffic.hurst), |(name, traffic)| {
        let lengths = &traffic.dispersion.interval_s;
        let [from, to] = [lengths.first(), lengths.last()].map(|end| format::optional(end.copied(), format::time));
        Row::new(Scope::Traffic, name, name)
            .text(format::optional(traffic.hurst, hurst))
            .text(format!("{from} to {to}"))
    })
}

/// It is good to a few hundredths.
pub fn hurst(estimate: f64) -> String {
    format!("{estimate:.2}")
}
