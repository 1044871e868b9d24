//! A run's plots: percentiles, fairness, and queues over time.

use maud::{Markup, PreEscaped, html};

use super::tables::Formulas;
use crate::report::html::plot::{Axis, MOST_SERIES, Plot, Point, Series, Spacing, Style};
use crate::report::text::format::{number, time};
use crate::stats::{NetworkResults, Percentiles, StationResults};
use crate::theory::Scope;
use crate::{Result, Results};

/// More stations than this are averaged in groups.
const MOST_STATIONS: usize = 500;

type Named<'a> = (&'a String, &'a NetworkResults);

pub fn sections(results: &Results) -> Result<Markup> {
    let networks = fullest(results);
    let formulas = Formulas::of(results);
    let percentiles = vec![
        (percentiles(&networks, "Wait", |curves| &curves.wait_s), String::new()),
        (percentiles(&networks, "Latency", |curves| &curves.latency_s), String::new()),
    ];
    let shared = networks.iter().filter(|(_, network)| network.stations.len() > 1);
    let fairness = shared.flat_map(|network| [station_waits(*network, &formulas), station_shares(*network)]);
    let queues = networks.iter().map(|network| (over_time(*network, results), String::new()));
    Ok(html! {
        @if networks.len() < results.networks.len() {
            p.muted { "The plots show the " (networks.len()) " networks that hold the most frames." }
        }
        (section("percentiles", "Delay percentiles", "The delay that a given share of the frames stay within.", percentiles)?)
        (section("fairness", "Fairness", "Each station's mean wait, and the frames that it sent.", fairness)?)
        (section("queues", "Queue length over time", &queue_note(results), queues)?)
    })
}

pub(super) fn fullest(results: &Results) -> Vec<Named<'_>> {
    let mut networks: Vec<_> = results.networks.iter().collect();
    let held = |(_, network): &Named| network.in_system.mean.unwrap_or(0.0);
    networks.sort_by(|one, other| held(other).total_cmp(&held(one)));
    networks.truncate(MOST_SERIES);
    networks.sort_by_key(|(name, _)| *name);
    networks
}

pub(super) fn section(
    id: &str,
    title: &str,
    note: &str,
    plots: impl IntoIterator<Item = (Plot, String)>,
) -> Result<Markup> {
    let plots: Vec<_> = plots.into_iter().filter(|(plot, _)| !plot.is_empty()).collect();
    Ok(html! {
        @if !plots.is_empty() {
            section id=(id) {
                h2 { (title) }
                p.muted { (note) }
                div.plots { @for (plot, caption) in plots { figure { (PreEscaped(plot.svg()?)) figcaption { (caption) } } } }
            }
        }
    })
}

fn percentiles(networks: &[Named], delay: &str, values: fn(&Percentiles) -> &Vec<f64>) -> Plot {
    let tops = networks.iter().filter_map(|(_, network)| values(&network.percentiles).last().copied());
    let (least, most) = tops.filter(|top| *top > 0.0).fold((f64::MAX, 0.0), |(a, b), top| (top.min(a), top.max(b)));
    // Every curve starts near zero, so only curves of very different heights call for a log scale.
    let (spacing, floor) =
        if most > 20.0 * least { (Spacing::Magnitude, least / 100.0) } else { (Spacing::Linear, 0.0) };
    let curve = |(name, network): &Named| {
        let pairs = network.percentiles.percent.iter().zip(values(&network.percentiles));
        let points = pairs.filter(|(_, y)| **y >= floor).map(|(x, y)| Point::at(*x, *y)).collect();
        Series { name: (*name).clone(), points }
    };
    let (x, y) = (Axis::new("Percentile", "", Spacing::Tail), Axis::new(delay, "s", spacing));
    Plot::new(x, y, Style::Curve, networks.iter().map(curve).collect())
}

fn station_waits((name, network): Named, formulas: &Formulas) -> (Plot, String) {
    let plot = by_station((name, network), Axis::new("Mean wait", "s", Spacing::Linear), |station| Point {
        y: station.wait_s.mean,
        interval: station.wait_s.ci,
        theory: formulas.exact(Scope::Station, &station.name, "wait_s"),
        ..Point::default()
    });
    let mut waits: Vec<_> = network.stations.iter().filter_map(|at| Some((at.wait_s.mean?, &at.name))).collect();
    waits.sort_by(|one, other| one.0.total_cmp(&other.0));
    let caption = match waits[..] {
        [(least, first), .., (most, last)] => format!("From {} at {first} to {} at {last}.", time(least), time(most)),
        _ => String::new(),
    };
    (plot, caption)
}

fn station_shares((name, network): Named) -> (Plot, String) {
    let y = Axis::new("Sent", "frames", Spacing::Linear);
    let plot = by_station((name, network), y, |station| Point::at(0.0, station.sent as f64));
    let senders = network.stations.iter().filter(|station| station.bridge.is_none() && station.sent > 0);
    let caption = jain_index(&senders.map(|station| station.sent as f64).collect::<Vec<_>>())
        .map(|index| format!("Jain's fairness index of the senders, ports apart: {}.", number(index)));
    (plot, caption.unwrap_or_default())
}

/// 1 when all are equal, and 1/n when one of n has everything.
fn jain_index(shares: &[f64]) -> Option<f64> {
    let (sum, squares): (f64, f64) = (shares.iter().sum(), shares.iter().map(|share| share * share).sum());
    (shares.len() > 1).then(|| sum * sum / (shares.len() as f64 * squares))
}

fn by_station((name, network): Named, y: Axis, point: impl Fn(&StationResults) -> Point) -> Plot {
    let numbered = network.stations.iter().enumerate().map(|(index, at)| Point { x: index as f64, ..point(at) });
    let mut stations: Vec<_> = numbered.collect();
    let ports = stations.split_off(network.stations.partition_point(|station| station.bridge.is_none()));
    let group = stations.len().div_ceil(MOST_STATIONS);
    let label = match group {
        0 | 1 if ports.is_empty() => String::new(),
        0 | 1 => "stations".to_owned(),
        _ => format!("means of {group} stations"),
    };
    let points = if group > 1 { stations.chunks(group).map(mean_point).collect() } else { stations };
    let mut series = vec![Series { name: label, points }, Series { name: "bridge ports".to_owned(), points: ports }];
    series.retain(|series| !series.points.is_empty());
    Plot { title: name.clone(), ..Plot::new(Axis::new("Station", "", Spacing::Index), y, Style::Scatter, series) }
}

fn mean_point(points: &[Point]) -> Point {
    let mean = |value: fn(&Point) -> Option<f64>| {
        let values: Vec<_> = points.iter().filter_map(value).collect();
        (!values.is_empty()).then(|| values.iter().sum::<f64>() / values.len() as f64)
    };
    Point { x: points[points.len() / 2].x, y: mean(|at| at.y), theory: mean(|at| at.theory), ..Point::default() }
}

fn over_time((name, network): Named, results: &Results) -> Plot {
    let series = &network.in_system_series;
    let level =
        |(step, mean): (usize, &f64)| [step, step + 1].map(|edge| Point::at(edge as f64 * series.step_s, *mean));
    let points = series.mean.iter().enumerate().flat_map(level).collect();
    let (x, y) = (Axis::new("Time", "s", Spacing::Linear), Axis::new("In system", "frames", Spacing::Linear));
    let warmup = results.warmup_s / results.replications.max(1) as f64;
    let shade = (warmup > 0.0).then_some((warmup, "warm-up"));
    Plot { title: name.clone(), shade, ..Plot::new(x, y, Style::Curve, vec![Series { name: String::new(), points }]) }
}

fn queue_note(results: &Results) -> String {
    let warmup = match (results.warmup_s > 0.0, results.replications > 1) {
        (false, _) => "No warm-up was cut.",
        (true, false) => "The shaded warm-up is left out of the figures.",
        (true, true) => "The shading is the replications' mean warm-up, which is left out of the figures.",
    };
    let which = if results.replications > 1 { ", in the first replication" } else { "" };
    format!("Frames waiting or being sent, averaged over equal steps{which}. {warmup}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn jains_index_runs_from_one_over_n_to_one() {
        assert_eq!(jain_index(&[5.0, 5.0, 5.0]), Some(1.0));
        assert_eq!(jain_index(&[8.0, 0.0, 0.0, 0.0]), Some(0.25));
        assert_eq!(jain_index(&[8.0]), None);
    }
}
