//! Choosing how long a batch must be.

use super::Doubt;

/// The fewest batches whose correlation means anything.
const FEWEST_TESTED: usize = 16;
/// Above this, even so few batches are correlated beyond doubt; a steady trend gives 0.81.
const HOPELESS: f64 = 0.55;
/// The test is one-sided, at 10%.
const NORMAL_QUANTILE: f64 = 1.28;
/// Batches are made this much longer than the test demands, as it misses weak correlation.
const SAFETY: usize = 4;
/// More batches would hardly narrow an interval (Schmeiser, 1982).
const BATCHES: std::ops::RangeInclusive<usize> = 8..=30;

/// The sums of so many successive batches, as equal in length as can be.
pub fn sums(values: &[f64], batches: usize) -> Vec<f64> {
    let start = |batch| batch * values.len() / batches;
    (0..batches).map(|batch| values[start(batch)..start(batch + 1)].iter().sum()).collect()
}

/// How a run divides into batches.
pub struct Batching {
    /// The most batches that are uncorrelated.
    pub uncorrelated: usize,
    /// The batches to make an interval from.
    pub count: usize,
    /// The skewness of the mean of the whole run.
    pub skew: f64,
}

impl Batching {
    /// Doubles the batches' length, from one slice, until they are uncorrelated.
    pub fn choose(residuals: &[f64]) -> Result<Self, Doubt> {
        let correlation = |batches| lag_one(&sums(residuals, batches));
        let counts = std::iter::successors(Some(residuals.len()), |batches| Some(batches / 2));
        let passes = |batches: &usize| correlation(*batches) <= NORMAL_QUANTILE / (*batches as f64).sqrt();
        let passed = counts.take_while(|batches| *batches >= 2 * FEWEST_TESTED).find(passes);
        let tolerated = || (correlation(FEWEST_TESTED) <= HOPELESS).then_some(FEWEST_TESTED);
        let uncorrelated = passed.or_else(tolerated).ok_or(Doubt::Correlated)?;
        let count = (uncorrelated / SAFETY).clamp(*BATCHES.start(), *BATCHES.end());
        Ok(Self { uncorrelated, count, skew: skew_of_sum(&sums(residuals, uncorrelated)) })
    }
}

/// The skewness of the sum of independent values whose mean is zero.
fn skew_of_sum(values: &[f64]) -> f64 {
    let squares: f64 = values.iter().map(|value| value * value).sum();
    let cubes: f64 = values.iter().map(|value| value * value * value).sum();
    if squares > 0.0 { cubes / squares / squares.sqrt() } else { 0.0 }
}

/// The correlation of neighbours among values whose mean is zero.
fn lag_one(values: &[f64]) -> f64 {
    let squares: f64 = values.iter().map(|value| value * value).sum();
    if squares > 0.0 { values.windows(2).map(|pair| pair[0] * pair[1]).sum::<f64>() / squares } else { 0.0 }
}
