//! Distributions of times that can be tilted exponentially.

use std::sync::Arc;

use crate::kernel::Stream;
use crate::model::Distribution;
use crate::model::continuous::{Continuous, normal};

/// A continuous law is cut into strata of this width in its normal score, so many each side of its
/// median. That reaches chances of 10^-299.
const STRATUM: f64 = 1.0 / 64.0;
const STRATA: i32 = 37 * 64;

/// A law of times, in any one unit.
#[derive(Clone, Debug)]
pub enum Law {
    Exponential {
        least: f64,
        mean: f64,
    },
    Uniform {
        least: f64,
        width: f64,
    },
    Pareto {
        least: f64,
        shape: f64,
    },
    /// `step` times the number of tries up to the first success.
    Geometric {
        step: f64,
        chance: f64,
    },
    /// Values with their masses.
    Table(Vec<(f64, f64)>),
    Stratified(Stratified),
}

/// The time `least + scale × X`. Its strata are tilted as a table's values are, and a draw's weight
/// makes up exactly for what that leaves out, so any family will do.
#[derive(Clone, Debug)]
pub struct Stratified {
    law: Arc<Continuous>,
    least: f64,
    scale: f64,
    /// The time at the middle of each stratum, and the logarithm of about its mass.
    strata: Vec<(f64, f64)>,
}

impl Stratified {
    fn new(law: &Arc<Continuous>, least: f64, scale: f64) -> Self {
        let mut new = Self { law: Arc::clone(law), least, scale, strata: Vec::new() };
        let middles = (-STRATA..=STRATA).map(|stratum| f64::from(stratum) * STRATUM);
        new.strata = middles.map(|score| (new.time_at(score), libm::log(normal::density(score) * STRATUM))).collect();
        new
    }

    fn time_at(&self, score: f64) -> f64 {
        self.least + self.scale * self.law.quantile(normal::tails(score))
    }

    fn tilted_masses(&self, tilt: f64, cumulant: f64) -> impl Iterator<Item = f64> {
        self.strata.iter().map(move |(time, log_mass)| libm::exp(log_mass + tilt * time - cumulant))
    }
}

impl Law {
    /// The law of `(value + added) × scale`. A sequence has none, nor has a shifted Pareto.
    pub fn of(distribution: &Distribution, added: f64, scale: f64) -> Option<Self> {
        let time = |value: u128| (value as f64 + added) * scale;
        Some(match *distribution {
            Distribution::Constant(value) => Self::Table(vec![(time(value), 1.0)]),
            Distribution::Exponential { mean } => Self::Exponential { least: time(0), mean: mean * scale },
            Distribution::Uniform { low, high } if low == high => Self::Table(vec![(time(low), 1.0)]),
            Distribution::Uniform { low, high } => Self::Uniform { least: time(low), width: time(high) - time(low) },
            Distribution::Pareto { mean, shape } if added == 0.0 => {
                Self::Pareto { least: mean * scale * (shape - 1.0) / shape, shape }
            }
            Distribution::Continuous(ref law) => Self::Stratified(Stratified::new(law, time(0), scale)),
            Distribution::Pmf(ref masses) => {
                Self::Table(masses.iter().map(|(value, mass)| (time(*value), *mass)).collect())
            }
            Distribution::Pareto { .. } | Distribution::Sequence(_) => return None,
        })
    }

    /// Whether no tilt towards long times leaves it a distribution.
    pub fn has_heavy_tail(&self) -> bool {
        matches!(self, Self::Pareto { .. }) || matches!(self, Self::Stratified(it) if it.law.has_heavy_tail())
    }

    /// ln E[exp(tilt × X)], which may be infinite. The tilt is not zero.
    pub fn cumulant(&self, tilt: f64) -> f64 {
        match *self {
            Self::Exponential { least, mean } => tilt * least - libm::log1p((-tilt * mean).max(-1.0)),
            Self::Uniform { least, width } => tilt * least + libm::log(libm::expm1(tilt * width) / (tilt * width)),
            Self::Pareto { .. } | Self::Geometric { .. } if tilt > 0.0 => f64::INFINITY,
            Self::Pareto { least, shape } => {
                // X is least × exp(E / shape) for an exponential E, over whose logarithm the
                // trapezoid rule converges exponentially.
                const STEP: f64 = 0.05;
                let height = |log: f64| {
                    let draw = libm::exp(log);
                    libm::exp(log - draw + tilt * least * libm::expm1(draw / shape))
                };
                tilt * least + libm::log((-800..80).map(|step| height(f64::from(step) * STEP) * STEP).sum())
            }
            Self::Geometric { step, chance } => {
                tilt * step + libm::log(chance) - libm::log1p((chance - 1.0) * libm::exp(tilt * step))
            }
            Self::Table(ref masses) => {
                libm::log(masses.iter().map(|(value, mass)| mass * libm::exp(tilt * value)).sum())
            }
            Self::Stratified(ref law) => libm::log(law.tilted_masses(tilt, 0.0).sum()),
        }
    }

    pub fn tilted(&self, tilt: f64) -> Tilted {
        let cumulant = if tilt == 0.0 { 0.0 } else { self.cumulant(tilt) };
        let law = match *self {
            Self::Exponential { least, mean } => Self::Exponential { least, mean: mean / (1.0 - tilt * mean) },
            Self::Geometric { step, chance } => {
                Self::Geometric { step, chance: 1.0 - (1.0 - chance) * libm::exp(tilt * step) }
            }
            Self::Table(ref masses) => Self::Table(
                masses.iter().map(|(value, mass)| (*value, mass * libm::exp(tilt * value - cumulant))).collect(),
            ),
            // These leave their families, and are tilted as they are drawn.
            Self::Uniform { .. } | Self::Pareto { .. } | Self::Stratified(_) => self.clone(),
        };
        let mut cumulative = Vec::new();
        if let Self::Stratified(law) = self {
            cumulative.extend(law.tilted_masses(tilt, cumulant).scan(0.0, |sum, mass| {
                *sum += mass;
                Some(*sum)
            }));
        }
        Tilted { law, tilt, cumulant, cumulative }
    }
}

/// A law whose density has been multiplied by exp(tilt × x − cumulant).
pub struct Tilted {
    law: Law,
    tilt: f64,
    pub cumulant: f64,
    /// The tilted masses of the strata, if it has any, added up.
    cumulative: Vec<f64>,
}

impl Tilted {
    /// Draws a time, and adds the logarithm of its likelihood ratio to `weight`.
    pub fn draw(&self, random: &mut Stream, weight: &mut f64) -> f64 {
        let tilt = self.tilt;
        let time = match self.law {
            Law::Exponential { least, mean } => least + mean * random.exponential(),
            Law::Uniform { least, width } if tilt == 0.0 => least + width * random.unit(),
            Law::Uniform { least, width } => least + libm::log1p(random.unit() * libm::expm1(tilt * width)) / tilt,
            Law::Pareto { least, shape } => loop {
                let time = least * libm::exp(random.exponential() / shape);
                if random.exponential() >= tilt * (least - time) {
                    break time;
                }
            },
            Law::Geometric { step, chance } => step * (1.0 + (random.exponential() / -libm::log1p(-chance)).floor()),
            Law::Table(ref masses) => {
                let mut share = random.unit();
                let reached = masses.iter().find(|(_, mass)| {
                    share -= mass;
                    share <= 0.0
                });
                reached.or(masses.last()).map_or(0.0, |(value, _)| *value)
            }
            Law::Stratified(ref it) if tilt == 0.0 => it.least + it.scale * it.law.draw(random),
            Law::Stratified(ref it) => {
                let share = random.unit();
                let stratum = self.cumulative.partition_point(|below| *below < share).min(it.strata.len() - 1);
                let middle = (stratum as f64 - f64::from(STRATA)) * STRATUM;
                let score = middle + (random.unit() - 0.5) * STRATUM;
                *weight += self.cumulant - tilt * it.strata[stratum].0 + (middle * middle - score * score) / 2.0;
                return it.time_at(score);
            }
        };
        *weight += self.cumulant - tilt * time;
        time
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::Seeds;

    #[test]
    fn weighted_draws_have_the_mean_of_the_true_law() {
        let laws = [
            (Law::Exponential { least: 0.5, mean: 1.0 }, 1.5, 0.3),
            (Law::Uniform { least: 1.0, width: 2.0 }, 2.0, 0.8),
            (Law::Uniform { least: 1.0, width: 2.0 }, 2.0, -0.8),
            (Law::Geometric { step: 1.0, chance: 0.5 }, 2.0, -0.15),
            (Law::Table(vec![(1.0, 0.75), (5.0, 0.25)]), 2.0, 0.4),
            (Law::Stratified(Stratified::new(&Continuous::gamma(1.0, 3.0).into(), 0.5, 2.0)), 2.5, 0.4),
            (Law::Stratified(Stratified::new(&Continuous::weibull(2.0, 2.0).into(), 0.0, 1.0)), 2.0, -0.5),
        ];
        for (law, mean, tilt) in laws {
            let found = weighted_mean(&law, tilt, |time| time);
            assert!((found / mean - 1.0).abs() < 0.02, "{law:?}: {found}");
        }
        // A Pareto's weights are unbounded, so this asks for P(X < 2) = 1 − 2^−1.5 instead.
        let found = weighted_mean(&Law::Pareto { least: 1.0, shape: 1.5 }, -0.7, |time| f64::from(time < 2.0));
        assert!((found - 0.6464).abs() < 0.005, "{found}");
    }

    fn weighted_mean(law: &Law, tilt: f64, of: fn(f64) -> f64) -> f64 {
        let (tilted, mut random) = (law.tilted(tilt), Seeds::new(1, 0).stream("test"));
        let draw = |_| {
            let mut weight = 0.0;
            of(tilted.draw(&mut random, &mut weight)) * libm::exp(weight)
        };
        (0..100_000).map(draw).sum::<f64>() / 1e5
    }
}
