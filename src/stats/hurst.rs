//! The Hurst parameter, from the variance-time plot.
//!
//! The arrivals in an interval of length T have a variance that grows as T^2H.

use serde::{Deserialize, Serialize};

use super::track::Merge;
use crate::kernel::Duration;

/// The lengths of interval that count: those of which a run has from 32 to below 4,096. Shorter ones show how a
/// source sends within a burst, and longer ones are too few for a variance.
pub const MOST_INTERVALS: u128 = 4096;
const FEWEST_INTERVALS: f64 = 32.0;
/// Where intervals hold fewer, any traffic looks like Poisson's.
const FEWEST_ARRIVALS: f64 = 4.0;
const FEWEST_LENGTHS: usize = 5;

/// The arrivals in successive intervals of one length.
pub struct Counts {
    pub length: Duration,
    pub intervals: f64,
    pub sum: f64,
    pub squares: f64,
}

/// How a traffic's arrivals vary from one interval to the next: two lists of one length.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Dispersion {
    /// Lengths of interval, each twice the one before.
    pub interval_s: Vec<f64>,
    /// The variance of the arrivals in one, over their mean. It is 1 for Poisson arrivals.
    pub index: Vec<f64>,
}

/// Of one traffic.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Burstiness {
    /// The replications that had an estimate, and the sum of those.
    estimates: f64,
    sum: f64,
    /// Of the first replication that had one.
    pub dispersion: Dispersion,
}

impl Burstiness {
    pub fn of(counts: impl Iterator<Item = Counts>) -> Self {
        let (mut dispersion, mut log_variances) = (Dispersion::default(), Vec::new());
        let is_telling = |it: &Counts| it.intervals >= FEWEST_INTERVALS && it.sum >= FEWEST_ARRIVALS * it.intervals;
        for Counts { length, intervals, sum, squares } in counts.filter(is_telling) {
            let variance = (squares - sum * sum / intervals) / (intervals - 1.0);
            dispersion.interval_s.push(length.as_secs_f64());
            dispersion.index.push(variance * intervals / sum);
            // The logarithm of a sample's variance falls short by about so much.
            log_variances.push(libm::log(variance) + 1.0 / (intervals - 1.0));
        }
        if log_variances.len() < FEWEST_LENGTHS || !log_variances.iter().all(|log| log.is_finite()) {
            return Self::default();
        }
        let hurst = slope(&log_variances) / libm::log(4.0);
        Self { estimates: 1.0, sum: hurst.clamp(0.0, 1.0), dispersion }
    }

    pub fn hurst(&self) -> Option<f64> {
        (self.estimates > 0.0).then(|| self.sum / self.estimates)
    }
}

impl Merge for Burstiness {
    fn merge(&mut self, later: &Self) {
        if self.estimates == 0.0 {
            self.dispersion.clone_from(&later.dispersion);
        }
        (self.estimates, self.sum) = (self.estimates + later.estimates, self.sum + later.sum);
    }
}

/// From one value to the next, by least squares.
fn slope(values: &[f64]) -> f64 {
    let places = || (0..values.len()).map(|place| place as f64 - (values.len() - 1) as f64 / 2.0);
    places().zip(values).map(|(place, value)| place * value).sum::<f64>() / places().map(|it| it * it).sum::<f64>()
}
