//! Distributions of times in seconds, and the expectations that formulas take of them.

use std::sync::Arc;

use super::poisson;
use crate::model::Distribution;
use crate::model::continuous::{Continuous, Tails, normal};

/// A result, or the assumption that fails, as a clause.
pub type Holds<T> = Result<T, String>;

pub fn square(value: f64) -> f64 {
    value * value
}

/// Draws are rounded to whole bits or picoseconds. From this mean on, that moves no moment by
/// more than 1 part in 20,000; below it, the rounded distribution is used.
const SMOOTH_MEAN: f64 = 100.0;
/// Integrals stop where e^-REACH of the mass is left.
const REACH: f64 = 40.0;
/// The same as a normal score.
const SCORE_REACH: f64 = 9.0;
/// A chance that no run could notice.
const UNSEEN: f64 = 1e-12;
/// Of Simpson's rule.
const INTERVALS: u32 = 2048;

#[derive(Clone, Debug, PartialEq)]
pub enum Law {
    /// Values with their masses.
    Points(Vec<(f64, f64)>),
    Exponential {
        mean: f64,
        shift: f64,
    },
    Uniform {
        low: f64,
        high: f64,
    },
    Pareto {
        least: f64,
        shape: f64,
        shift: f64,
    },
    /// So many `unit`s, and the shift.
    Continuous {
        law: Arc<Continuous>,
        unit: f64,
        shift: f64,
    },
    /// A whole number of slots, each the last with this chance.
    Geometric {
        slot: f64,
        chance: f64,
    },
}

impl Law {
    pub fn constant(value: f64) -> Self {
        Self::Points(vec![(value, 1.0)])
    }

    pub fn pareto(mean: f64, shape: f64) -> Self {
        Self::Pareto { least: mean * (shape - 1.0) / shape, shape, shift: 0.0 }
    }

    /// The law of a model's distribution, whose draws are whole `unit`s, `least` of them or more.
    pub fn of(distribution: &Distribution, unit: f64, least: f64) -> Holds<Self> {
        let coarse = distribution.mean() < SMOOTH_MEAN;
        let value = |count: u128| (count as f64).max(least) * unit;
        let rounded = |first: f64, last: f64, below: &dyn Fn(f64) -> f64| {
            let mass = |count: f64| below(count + 0.5) - below((count - 0.5).max(0.0));
            Self::Points((first as u128..=last as u128).map(|count| (value(count), mass(count as f64))).collect())
        };
        Ok(match *distribution {
            Distribution::Constant(count) => Self::constant(value(count)),
            Distribution::Uniform { low, high } if low == high => Self::constant(value(low)),
            Distribution::Pmf(ref masses) => {
                let likely = masses.iter().filter(|(_, mass)| *mass > 0.0);
                Self::Points(likely.map(|(count, mass)| (value(*count), *mass)).collect())
            }
            Distribution::Exponential { mean } if coarse => {
                rounded(0.0, REACH * mean + 1.0, &|x| -libm::expm1(-x / mean))
            }
            Distribution::Exponential { mean } => Self::Exponential { mean: mean * unit, shift: 0.0 },
            Distribution::Uniform { low, high } if coarse => {
                let (low, high) = (low as f64, high as f64);
                rounded(0.0, high, &|x| ((x - low) / (high - low)).clamp(0.0, 1.0))
            }
            Distribution::Uniform { low, high } => Self::Uniform { low: low as f64 * unit, high: high as f64 * unit },
            Distribution::Pareto { .. } if coarse => {
                return Err("has Pareto draws so small that rounding distorts them".into());
            }
            Distribution::Pareto { mean, shape } => Self::pareto(mean * unit, shape),
            Distribution::Continuous(ref law) => {
                let [first, last] = [-SCORE_REACH, SCORE_REACH].map(|score| law.quantile(normal::tails(score)));
                // Beyond 2^52 a float cannot tell the halves of a unit apart.
                if last - first < REACH * SMOOTH_MEAN && last < 1e15 {
                    rounded(first, last + 1.0, &|x| law.tails(x).below)
                } else if coarse || law.tails(0.5).below * least > law.mean() / 20_000.0 {
                    return Err("has many draws so small that rounding distorts them".into());
                } else {
                    Self::Continuous { law: Arc::clone(law), unit, shift: 0.0 }
                }
            }
            Distribution::Sequence(_) => return Err("is a sequence, which ends and so has no steady state".into()),
        })
    }

    /// The law of this time plus a constant.
    pub fn plus(&self, extra: f64) -> Self {
        match *self {
            Self::Exponential { mean, shift } => Self::Exponential { mean, shift: shift + extra },
            Self::Uniform { low, high } => Self::Uniform { low: low + extra, high: high + extra },
            Self::Pareto { least, shape, shift } => Self::Pareto { least, shape, shift: shift + extra },
            Self::Continuous { ref law, unit, shift } => {
                Self::Continuous { law: Arc::clone(law), unit, shift: shift + extra }
            }
            _ => Self::Points(self.nodes().into_iter().map(|(value, mass)| (value + extra, mass)).collect()),
        }
    }

    /// The law of the greater of this time and `floor`, where it is one of ours.
    pub fn at_least(&self, floor: f64) -> Option<Self> {
        let lowest = match *self {
            Self::Points(ref points) => {
                return Some(Self::Points(points.iter().map(|(value, mass)| (value.max(floor), *mass)).collect()));
            }
            Self::Exponential { shift, .. } => shift,
            Self::Uniform { low, .. } => low,
            Self::Pareto { least, shift, .. } => least + shift,
            Self::Continuous { ref law, unit, shift } => law.quantile(Tails::below(UNSEEN)) * unit + shift,
            Self::Geometric { slot, .. } => slot,
        };
        (lowest >= floor).then(|| self.clone())
    }

    /// Whether a draw can pass `limit`, with a chance that any run could notice.
    pub fn may_exceed(&self, limit: f64) -> bool {
        match *self {
            Self::Points(ref points) => points.iter().any(|(value, mass)| *value > limit && *mass > UNSEEN),
            Self::Exponential { mean, shift } => shift + 28.0 * mean > limit,
            Self::Uniform { high, .. } => high > limit,
            Self::Continuous { ref law, unit, shift } => law.quantile(Tails::above(UNSEEN)) * unit + shift > limit,
            Self::Pareto { .. } | Self::Geometric { .. } => true,
        }
    }

    /// The mean, if the law is exponential.
    pub fn exponential_mean(&self) -> Option<f64> {
        match *self {
            Self::Exponential { mean, shift: 0.0 } => Some(mean),
            _ => None,
        }
    }

    /// The value, if there is only one.
    pub fn only_value(&self) -> Option<f64> {
        match self {
            Self::Points(points) if points.len() == 1 => Some(points[0].0),
            _ => None,
        }
    }

    /// As Kendall's notation has it.
    pub fn letter(&self) -> &'static str {
        match (self.exponential_mean(), self.only_value()) {
            (Some(_), _) => "M",
            (_, Some(_)) => "D",
            _ => "G",
        }
    }

    pub fn mean(&self) -> f64 {
        match *self {
            Self::Points(ref points) => points.iter().map(|(value, mass)| value * mass).sum(),
            Self::Exponential { mean, shift } => mean + shift,
            Self::Uniform { low, high } => (low + high) / 2.0,
            Self::Pareto { least, shape, shift } => least * shape / (shape - 1.0) + shift,
            Self::Continuous { ref law, unit, shift } => law.mean() * unit + shift,
            Self::Geometric { slot, chance } => slot / chance,
        }
    }

    /// Infinite for a Pareto shape of 2 or less.
    pub fn variance(&self) -> f64 {
        match *self {
            Self::Points(ref points) => {
                let mean = self.mean();
                points.iter().map(|(value, mass)| square(value - mean) * mass).sum()
            }
            Self::Exponential { mean, .. } => mean * mean,
            Self::Uniform { low, high } => square(high - low) / 12.0,
            Self::Pareto { shape, .. } if shape <= 2.0 => f64::INFINITY,
            Self::Pareto { least, shape, .. } => square(least / (shape - 1.0)) * shape / (shape - 2.0),
            Self::Continuous { ref law, unit, .. } => law.variance() * square(unit),
            Self::Geometric { slot, chance } => square(slot / chance) * (1.0 - chance),
        }
    }

    pub fn second_moment(&self) -> f64 {
        self.variance() + square(self.mean())
    }

    /// The function s ↦ 1 − E[e^(−sX)], in a form that keeps its digits for small s.
    pub fn transform_complement(&self) -> impl Fn(f64) -> f64 {
        let nodes = self.nodes();
        move |s| nodes.iter().map(|(value, mass)| -libm::expm1(-s * value) * mass).sum()
    }

    /// How many events of a Poisson process of this rate fall within one draw.
    pub fn poisson_counts(&self, rate: f64, most: usize) -> Counts {
        let mut counts = Counts { none: 0.0, at_least: vec![0.0; most + 1], beyond: 0.0 };
        for (value, mass) in self.nodes() {
            let mean = rate * value;
            counts.none += mass * libm::exp(-mean);
            if mean > 0.0 {
                let mut tail = poisson::above(most, mean);
                counts.beyond -= mass * most as f64 * tail;
                for count in (0..=most).rev() {
                    tail += poisson::mass(count, mean);
                    counts.at_least[count] += mass * tail;
                    if count == most {
                        counts.beyond += mass * mean * tail;
                    }
                }
            }
        }
        counts
    }

    /// Values and weights whose sum of f(value) × weight is E[f(X)], for a smooth and bounded f.
    pub fn nodes(&self) -> Vec<(f64, f64)> {
        match *self {
            Self::Points(ref points) => points.clone(),
            Self::Uniform { low, high } => simpson(|u| (low + u * (high - low), 1.0)),
            // Squaring crowds the nodes where the mass is.
            Self::Exponential { mean, shift } => {
                simpson(|u| (shift + mean * REACH * u * u, u * libm::exp(-REACH * u * u)))
            }
            Self::Pareto { least, shape, shift } => {
                simpson(|u| (shift + least * libm::exp(REACH * u * u / shape), u * libm::exp(-REACH * u * u)))
            }
            Self::Continuous { ref law, unit, shift } => match &**law {
                // Between phases far apart, the quantiles rise too steeply for Simpson's rule.
                Continuous::Hyperexponential(phases) => {
                    let phase = |&(mean, mass): &(f64, f64)| {
                        let nodes = Self::Exponential { mean: mean * unit, shift }.nodes();
                        nodes.into_iter().map(move |(value, weight)| (value, weight * mass))
                    };
                    phases.iter().flat_map(phase).collect()
                }
                _ => simpson(|u| {
                    let score = SCORE_REACH * (2.0 * u - 1.0);
                    (law.quantile(normal::tails(score)) * unit + shift, normal::density(score))
                }),
            },
            Self::Geometric { slot, chance } => {
                let slots = (1..=(REACH / chance).ceil() as u32).map(f64::from);
                slots.map(|count| (count * slot, chance * libm::pow(1.0 - chance, count - 1.0))).collect()
            }
        }
    }
}

/// The distribution of a count N, up to some greatest k.
pub struct Counts {
    /// P(N = 0).
    pub none: f64,
    /// P(N ≥ k), by k from 1; the place of 0 is not used.
    pub at_least: Vec<f64>,
    /// The mean of what N has over the greatest k.
    pub beyond: f64,
}

/// Simpson's rule on [0, 1], for a value and a density that need not be normalised.
fn simpson(at: impl Fn(f64) -> (f64, f64)) -> Vec<(f64, f64)> {
    let node = |step: u32| {
        let (value, density) = at(f64::from(step) / f64::from(INTERVALS));
        let weight = if step.is_multiple_of(INTERVALS) { 1 } else { 2 + 2 * (step % 2) };
        (value, density * f64::from(weight))
    };
    let nodes: Vec<_> = (0..=INTERVALS).map(node).collect();
    let total: f64 = nodes.iter().map(|(_, weight)| weight).sum();
    nodes.into_iter().map(|(value, weight)| (value, weight / total)).collect()
}
