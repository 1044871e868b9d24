//! Each method's estimate of the variance of a mean.

use std::f64::consts::PI;

use super::batches::{Batching, sums};
use super::{Doubt, Ratio, Spread, residuals};
use crate::model::spec::Method;

pub fn spread(method: Method, parts: &[Ratio]) -> Result<Spread, Doubt> {
    let residuals = residuals(parts);
    if method == Method::Replications {
        return Ok(independent(&residuals));
    }
    let batching = Batching::choose(&residuals)?;
    let spread = match method {
        Method::BatchMeans | Method::Replications => independent(&sums(&residuals, batching.count)),
        Method::OverlappingBatchMeans => overlapping(&residuals, batching.count),
        Method::SpacedSamples => spaced(parts, batching.count),
        Method::Spectral => spectral(&residuals, batching.count),
        // Cycles are independent where arrivals are Poisson; the test is for where they are not.
        Method::Regenerative => independent(&sums(&residuals, batching.uncorrelated)),
    };
    Ok(Spread { skew: batching.skew, ..spread })
}

fn squares(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().map(|value| value * value).sum()
}

pub fn independent(residuals: &[f64]) -> Spread {
    let count = residuals.len() as f64;
    Spread::new(squares(residuals.iter().copied()) * count / (count - 1.0), count - 1.0)
}

/// A batch starts at every slice (Meketon and Schmeiser, 1984).
fn overlapping(residuals: &[f64], batches: usize) -> Spread {
    let length = residuals.len() / batches;
    let sums = residuals.windows(length).map(|batch| batch.iter().sum());
    let (n, m) = (residuals.len() as f64, length as f64);
    Spread::new(squares(sums) * n * n / (m * (n - m + 1.0) * (n - m)), 1.5 * (n / m - 1.0))
}

/// Each sample is the last three quarters of a batch; the rest keeps it from the sample before.
/// The interval lies about the samples' own mean.
fn spaced(parts: &[Ratio], samples: usize) -> Spread {
    let (start, gap) = (|batch| batch * parts.len() / samples, (parts.len() / samples / 4).max(1));
    let taken: Vec<_> = (0..samples).map(|batch| Ratio::total(&parts[start(batch) + gap..start(batch + 1)])).collect();
    match (Ratio::total(&taken).value(), Ratio::total(parts).value()) {
        (Some(sampled), Some(whole)) => Spread { offset: sampled - whole, ..independent(&residuals(&taken)) },
        _ => independent(&sums(&residuals(parts), samples)),
    }
}

/// The spectrum at frequency zero, as the mean of the lowest terms of the cosine periodogram.
/// Each is worth one degree of freedom.
fn spectral(residuals: &[f64], terms: usize) -> Spread {
    let term = |frequency: usize| {
        let step = PI * frequency as f64 / residuals.len() as f64;
        // cos((i + ½) step) by its recurrence.
        let (twice, first) = (2.0 * libm::cos(step), libm::cos(step / 2.0));
        let cosines = std::iter::successors(Some((first, first)), |(before, now)| Some((*now, twice * now - before)));
        residuals.iter().zip(cosines).map(|(residual, (_, cosine))| residual * cosine).sum()
    };
    Spread::new(2.0 * squares((1..=terms).map(term)) / terms as f64, terms as f64)
}
