//! What common random numbers gain: how much less a difference between neighbouring points varies
//! than it would between independent runs.

use std::collections::BTreeMap;

use serde::Serialize;
use statrs::statistics::Statistics;

use super::Grid;
use crate::{Model, Results};

/// From so many on, whole replications are compared; below it, the parts of each.
const ENOUGH_REPLICATIONS: u64 = 10;

/// A point's mean waits, in parts that use the same random numbers at every point.
#[derive(Default)]
pub struct Samples {
    seed: u64,
    by_replication: bool,
    /// By network, in order of name.
    waits: BTreeMap<String, Vec<f64>>,
}

/// The gains along one swept key, over all pairs of neighbours and all networks.
#[derive(Serialize)]
pub struct Gain {
    pub key: String,
    pub metric: &'static str,
    pub comparisons: usize,
    pub median: f64,
    pub min: f64,
    pub max: f64,
}

impl Samples {
    pub fn new(model: &Model) -> Self {
        let waits = model.networks.iter().map(|network| (network.name.clone(), Vec::new())).collect();
        Self { seed: model.seed(), by_replication: model.run.replications >= ENOUGH_REPLICATIONS, waits }
    }

    /// Adds a replication's batch means, network by network.
    pub fn add(&mut self, batches: &[Vec<Option<f64>>]) {
        for (waits, batches) in self.waits.values_mut().zip(batches) {
            if self.by_replication {
                waits.push(batches.iter().flatten().mean());
            } else {
                waits.extend(batches.iter().map(|batch| batch.unwrap_or(f64::NAN)));
            }
        }
    }

    /// Forgets the networks with no steady state, whose shared drift would pass for a gain.
    pub fn keep_steady(&mut self, results: &Results) {
        self.waits.retain(|name, _| results.networks.get(name).is_some_and(|network| network.wait_s.ci.is_some()));
    }

    fn gains(&self, other: &Self) -> impl Iterator<Item = f64> {
        let is_common = self.seed == other.seed && self.by_replication == other.by_replication;
        self.waits.iter().filter(move |_| is_common).filter_map(|(name, ours)| {
            let pairs = ours.iter().zip(other.waits.get(name)?).filter(|(a, b)| a.is_finite() && b.is_finite());
            let variance = |of: fn((&f64, &f64)) -> f64| pairs.clone().map(of).variance();
            let gain = (variance(|(a, _)| *a) + variance(|(_, b)| *b)) / variance(|(a, b)| a - b);
            // It is infinite where the key does not touch this network.
            (gain.is_finite() && pairs.count() as u64 >= ENOUGH_REPLICATIONS).then_some(gain)
        })
    }
}

impl Gain {
    /// For each key along which anything could be compared.
    pub fn measure(grid: &Grid, samples: &[Samples]) -> Vec<Self> {
        let along = |(axis, key): (usize, &String)| {
            let later = (0..samples.len()).filter(|point| grid.choice(*point, axis) > 0);
            let mut gains: Vec<_> =
                later.flat_map(|point| samples[point].gains(&samples[point - grid.stride(axis)])).collect();
            gains.sort_by(f64::total_cmp);
            let (min, max, comparisons) = (*gains.first()?, *gains.last()?, gains.len());
            let median = gains[comparisons / 2].midpoint(gains[(comparisons - 1) / 2]);
            Some(Self { key: key.clone(), metric: "wait_s", comparisons, median, min, max })
        };
        grid.keys.iter().enumerate().filter_map(along).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn point(seed: u64, wait: impl Fn(u8) -> u8) -> Samples {
        Samples {
            seed,
            by_replication: false,
            waits: [("lan".into(), (0..20).map(wait).map(f64::from).collect())].into(),
        }
    }

    #[test]
    fn the_gain_is_the_variance_apart_over_the_variance_together() {
        let grid = Grid { keys: vec!["key".into()], shape: vec![2] };
        let gain = |other| Gain::measure(&grid, &[point(1, |part| part % 2), other]).first().map(|gain| gain.median);
        // X against 2X: (1 + 4) / 1. Uncorrelated parts: 1.
        assert!((gain(point(1, |part| part % 2 * 2)).unwrap() - 5.0).abs() < 1e-9);
        assert!((gain(point(1, |part| part / 2 % 2)).unwrap() - 1.0).abs() < 1e-9);
        assert_eq!(gain(point(2, |part| part % 2 * 2)), None);
    }
}
