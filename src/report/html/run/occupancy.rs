//! The plots of the number in system, and of how bursty each traffic is.

use maud::{Markup, html};

use super::plots::{fullest, section};
use crate::report::html::plot::{Axis, MOST_SERIES, Plot, Point, Series, Spacing, Style};
use crate::report::text::format::{optional, percent};
use crate::report::text::occupancy::hurst;
use crate::stats::{MOST_IN_SYSTEM, NetworkResults, TrafficResults};
use crate::{Result, Results};

/// A plot of the number in system ends where so little of the time is left.
const UNPLOTTED: f64 = 1e-3;

pub fn sections(results: &Results) -> Result<Markup> {
    let theory = |name| results.theory.in_system_pmf.get(name).map_or(&[][..], Vec::as_slice);
    let networks = fullest(results).into_iter().filter(|(_, network)| network.in_system_pmf.len() > 1);
    let in_system = networks.map(|(name, network)| in_system(name, network, theory(name)));
    let mut traffic: Vec<_> = results.traffic.iter().filter_map(|named| Some((named.1.hurst?, named))).collect();
    traffic.sort_by(|one, other| other.0.total_cmp(&one.0));
    let dispersions = traffic.into_iter().take(MOST_SERIES).map(|(_, (name, traffic))| dispersion(name, traffic));
    let burstiness = "The variance of the arrivals in an interval, over their mean. It is 1 for Poisson arrivals, and \
        grows as the interval to the power 2H − 1.";
    Ok(html! {
        (section("in-system", "Number in system", "The share of time with so many frames waiting or being sent.", in_system)?)
        (section("burstiness", "Burstiness", burstiness, dispersions)?)
    })
}

fn in_system(name: &str, network: &NetworkResults, theory: &[f64]) -> (Plot, String) {
    let shares = &network.in_system_pmf;
    let mut left = 1.0;
    let ends = |share: &f64| {
        left -= share;
        left < UNPLOTTED
    };
    let plotted = shares.iter().position(ends).map_or(shares.len(), |last| last + 1).clamp(2, MOST_IN_SYSTEM);
    let point = |(frames, share): (usize, &f64)| Point {
        theory: theory.get(frames).copied(),
        ..Point::at(frames as f64, *share)
    };
    let series = Series { name: String::new(), points: shares[..plotted].iter().enumerate().map(point).collect() };
    let (x, y) = (Axis::new("In system", "frames", Spacing::Index), Axis::new("Share of time", "", Spacing::Linear));
    let waited = network.waited.mean.map(|share| format!("{} of the frames had to wait.", percent(share)));
    let rest: f64 = shares[plotted..].iter().sum();
    let beyond = (rest > 0.0).then(|| format!("Over {} were there for {} of the time.", plotted - 1, percent(rest)));
    let caption = waited.into_iter().chain(beyond).collect::<Vec<_>>().join(" ");
    (Plot { title: name.to_owned(), ..Plot::new(x, y, Style::Measurements, vec![series]) }, caption)
}

fn dispersion(name: &str, traffic: &TrafficResults) -> (Plot, String) {
    let pairs = traffic.dispersion.interval_s.iter().zip(&traffic.dispersion.index);
    let series = Series { name: String::new(), points: pairs.map(|(x, y)| Point::at(*x, *y)).collect() };
    let (x, y) = (Axis::new("Interval", "s", Spacing::Setting), Axis::new("Index of dispersion", "", Spacing::Ratio));
    let caption = format!("The Hurst parameter H is about {}.", optional(traffic.hurst, hurst));
    (Plot { title: name.to_owned(), ..Plot::new(x, y, Style::Measurements, vec![series]) }, caption)
}
