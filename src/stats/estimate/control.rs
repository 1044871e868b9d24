//! Control variates: correcting a mean by how far a known quantity strayed in the same run.

use super::batches::{self, Batching};
use super::{Doubt, Estimator, Ratio, Spread, methods, residuals};
use crate::model::spec::Method;
use crate::stats::Estimate;

/// A regression needs a degree of freedom more than a mean does, and some to spare.
const FEWEST_BATCHES: usize = 5;
/// In standard errors. A control that strays further does not have the mean that it should.
const FURTHEST: f64 = 6.0;

pub struct Controlled {
    pub estimate: Estimate,
    /// The variance without the control over that with it.
    pub gain: Option<f64>,
}

impl Estimator {
    /// Regresses the batches of a ratio on those of a control, whose true mean is zero (Lavenberg
    /// and Welch, 1981). `None` if the control is constant, or plainly has another mean.
    pub fn controlled(&mut self, parts: &[Ratio], control: &[Ratio]) -> Result<Option<Controlled>, Doubt> {
        let (parts, control) = (self.units(parts), self.units(control));
        self.usable(parts.iter().copied())?;
        let errors = residuals(&parts);
        let Batching { count, skew, .. } = match self.method {
            Method::Replications => Batching { uncorrelated: errors.len(), count: errors.len(), skew: 0.0 },
            _ => Batching::choose(&errors)?,
        };
        if count < FEWEST_BATCHES {
            return Err(Doubt::TooFew);
        }
        let (errors, strays) = (batches::sums(&errors, count), batches::sums(&residuals(&control), count));
        let product = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let (stray, stray_squares) = (Ratio::total(&control).value().unwrap_or(0.0), product(&strays, &strays));
        let mean = Ratio::total(&parts).value().unwrap_or(0.0);
        if !(stray_squares > 0.0 && stray * stray <= FURTHEST * FURTHEST * stray_squares) {
            return Ok(None);
        }
        let slope = product(&errors, &strays) / stray_squares;
        let unexplained = (product(&errors, &errors) - slope * slope * stray_squares).max(0.0);
        let degrees = count as f64 - 2.0;
        let variance = unexplained / degrees * (count as f64 + stray * stray / stray_squares);
        let mean = (mean - slope * stray).max(0.0);
        let ci = self.around(mean, Spread { skew, ..Spread::new(variance, degrees) });
        let gain = Some(methods::independent(&errors).variance / variance).filter(|gain| gain.is_finite());
        Ok(Some(Controlled { estimate: Estimate { mean: Some(mean), ci: Some(ci) }, gain }))
    }
}
