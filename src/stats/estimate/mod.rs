//! Confidence intervals for a ratio of two sums, from its parts in successive slices.

mod batches;
mod control;
mod methods;
mod student;

use std::collections::BTreeMap;
use std::ops::AddAssign;

pub use control::Controlled;

use super::Estimate;
use crate::model::spec::Method;

/// The slices that an interval within one run needs: 100 arrivals.
pub const FEWEST_SLICES: usize = 20;
/// A sum that arose in fewer slices than this says little of its own spread.
const FEWEST_HITS: usize = 5;

/// A sum and what it is averaged over: frames, or time.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Ratio {
    pub sum: f64,
    pub weight: f64,
}

impl From<(f64, f64)> for Ratio {
    fn from((sum, weight): (f64, f64)) -> Self {
        Self { sum, weight }
    }
}

impl AddAssign for Ratio {
    fn add_assign(&mut self, other: Self) {
        self.sum += other.sum;
        self.weight += other.weight;
    }
}

impl Ratio {
    pub fn total(parts: &[Self]) -> Self {
        let mut total = Self::default();
        parts.iter().for_each(|part| total += *part);
        total
    }

    pub fn value(self) -> Option<f64> {
        (self.weight > 0.0).then(|| self.sum / self.weight)
    }
}

/// What each part adds to the error of the whole ratio, to first order. They add up to zero.
pub fn residuals(parts: &[Ratio]) -> Vec<f64> {
    let total = Ratio::total(parts);
    let mean = total.sum / total.weight;
    let residual = |part: &Ratio| {
        let excess = part.sum - mean * part.weight;
        // Rounding alone must not make a constant look correlated.
        if excess.abs() <= 1e-12 * part.sum.abs() { 0.0 } else { excess / total.weight }
    };
    parts.iter().map(residual).collect()
}

/// Why a figure gets no interval.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Doubt {
    TooFew,
    /// Even the longest batches follow one another.
    Correlated,
}

/// What a method makes of the parts.
#[derive(Clone, Copy, Debug)]
pub struct Spread {
    /// The middle of the interval, less the ratio of all the parts.
    pub offset: f64,
    pub variance: f64,
    pub degrees: f64,
    pub skew: f64,
}

impl Spread {
    pub fn new(variance: f64, degrees: f64) -> Self {
        Self { offset: 0.0, variance, degrees, skew: 0.0 }
    }
}

/// A method at a level of confidence.
pub struct Estimator {
    method: Method,
    /// Whether neighbouring replications are antithetic twins.
    paired: bool,
    confidence: f64,
    quantiles: BTreeMap<u32, f64>,
}

impl Estimator {
    pub fn new(method: Method, paired: bool, confidence: f64) -> Self {
        Self { method, paired, confidence, quantiles: BTreeMap::new() }
    }

    pub fn method(&self) -> Method {
        self.method
    }

    pub fn interval(&mut self, parts: &[Ratio]) -> Result<[f64; 2], Doubt> {
        let parts = self.units(parts);
        let spread = methods::spread(self.method, &self.usable(parts.iter().copied())?)?;
        Ok(self.around(Ratio::total(&parts).value().unwrap_or(0.0), spread))
    }

    /// An interval from parts that are known to be as good as independent, whatever the method.
    pub fn independent(&mut self, parts: &[Ratio]) -> Estimate {
        let parts: Vec<_> = parts.iter().copied().filter(|part| part.weight > 0.0).collect();
        let mean = Ratio::total(&parts).value();
        let spread = (parts.len() > 1).then(|| methods::independent(&residuals(&parts)));
        Estimate { mean, ci: mean.zip(spread).map(|(mean, spread)| self.around(mean, spread)) }
    }

    /// The variance that so many independent runs would have had, over that of the pairs.
    pub fn gain_of_pairing(&self, parts: &[Ratio]) -> Option<f64> {
        let [single, paired] =
            [parts, &self.units(parts)].map(|parts| methods::independent(&residuals(parts)).variance);
        Some(single / paired).filter(|gain| gain.is_finite())
    }

    /// Twins count as one.
    fn units(&self, parts: &[Ratio]) -> Vec<Ratio> {
        parts.chunks(1 + usize::from(self.paired)).map(Ratio::total).collect()
    }

    /// The parts that hold anything, if they are enough.
    fn usable(&self, parts: impl Iterator<Item = Ratio>) -> Result<Vec<Ratio>, Doubt> {
        let parts: Vec<_> = parts.filter(|part| *part != Ratio::default()).collect();
        let hits = parts.iter().filter(|part| part.sum != 0.0).count();
        let fewest = if self.method == Method::Replications { 2 } else { FEWEST_SLICES };
        let enough = parts.len() >= fewest && (hits == 0 || hits >= FEWEST_HITS.min(parts.len()));
        if enough && Ratio::total(&parts).weight > 0.0 { Ok(parts) } else { Err(Doubt::TooFew) }
    }

    /// No figure can be negative, and the interval holds the figure itself.
    ///
    /// Delays are skewed: a run that missed its share of long queues has both a low mean and a low
    /// variance. Johnson's (1978) correction to Student's t lengthens one side for that, and the
    /// other is made as long.
    pub fn around(&mut self, mean: f64, spread: Spread) -> [f64; 2] {
        let t = self.student(spread.degrees);
        let half = (t + spread.skew.abs() * (2.0 * t * t + 1.0) / 6.0) * spread.variance.sqrt();
        let middle = mean + spread.offset;
        [(middle - half).min(mean).max(0.0), (middle + half).max(mean)]
    }

    fn student(&mut self, degrees: f64) -> f64 {
        let degrees = (degrees as u32).clamp(1, 10_000);
        *self.quantiles.entry(degrees).or_insert_with(|| student::quantile(self.confidence, degrees))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantiles_are_those_of_the_tables() {
        let quantile = |confidence, degrees| Estimator::new(Method::BatchMeans, false, confidence).student(degrees);
        for (confidence, degrees, table) in
            [(0.95, 1.0, 12.706), (0.95, 9.0, 2.262), (0.99, 30.0, 2.750), (0.9, 1e6, 1.645)]
        {
            assert!((quantile(confidence, degrees) - table).abs() < 6e-4, "{confidence} at {degrees}");
        }
    }

    #[test]
    fn replications_give_the_textbook_interval() {
        // Mean 3, variance 2.5, t = 2.776 at four degrees of freedom.
        let parts = [1.0, 2.0, 3.0, 4.0, 5.0].map(|mean| Ratio { sum: 7.0 * mean, weight: 7.0 });
        let [low, high] = Estimator::new(Method::Replications, false, 0.95).interval(&parts).unwrap();
        assert!((low - 1.037).abs() < 1e-3 && (high - 4.963).abs() < 1e-3, "{low} to {high}");
    }

    #[test]
    fn no_method_puts_an_interval_on_a_trend() {
        let trend: Vec<_> = (0..600).map(|slice| Ratio { sum: f64::from(slice + slice % 7), weight: 1.0 }).collect();
        use Method::*;
        for method in [BatchMeans, OverlappingBatchMeans, SpacedSamples, Regenerative, Spectral] {
            assert_eq!(Estimator::new(method, false, 0.95).interval(&trend), Err(Doubt::Correlated));
        }
    }
}
