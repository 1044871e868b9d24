//! Drawing whole bits and picoseconds from a distribution.

use std::sync::Arc;

use super::on_off::OnOff;
use crate::kernel::Stream;
use crate::model::Distribution;
use crate::model::continuous::Continuous;
use crate::model::spec::Spells;

/// Floats from here to twice as much are the whole numbers, so adding it rounds.
const WHOLE: f64 = (1_u64 << 52) as f64;

/// A distribution made ready for drawing. Its mathematics is `libm`'s, so that platforms agree.
#[derive(Clone)]
pub(crate) enum Sampler {
    Constant(u128),
    Exponential {
        mean: f64,
    },
    Uniform {
        low: u128,
        width: f64,
    },
    Pareto {
        least: f64,
        inverse_shape: f64,
    },
    Continuous(Arc<Continuous>),
    OnOff(Box<OnOff>),
    /// `step` times the number of tries up to the first success.
    Geometric {
        step: u128,
        scale: f64,
    },
    /// Whole numbers from `low`, `count` of them.
    Whole {
        low: u64,
        count: u64,
    },
    /// Values with their cumulative masses.
    Table(Arc<[(u128, f64)]>),
    Sequence {
        values: Arc<[u128]>,
        next: usize,
    },
}

impl Sampler {
    pub fn new(distribution: &Distribution) -> Self {
        match distribution {
            Distribution::Constant(value) => Self::Constant(*value),
            Distribution::Exponential { mean } => Self::Exponential { mean: *mean },
            Distribution::Uniform { low, high } => Self::Uniform { low: *low, width: (high - low) as f64 },
            Distribution::Pareto { mean, shape } => {
                Self::Pareto { least: mean * (shape - 1.0) / shape, inverse_shape: 1.0 / shape }
            }
            Distribution::Continuous(law) => Self::Continuous(Arc::clone(law)),
            Distribution::Pmf(masses) => {
                let cumulative = masses.iter().filter(|(_, mass)| *mass > 0.0).scan(0.0, |sum, (value, mass)| {
                    *sum += mass;
                    Some((*value, *sum))
                });
                Self::Table(cumulative.collect())
            }
            Distribution::Sequence(values) => Self::Sequence { values: values.as_slice().into(), next: 0 },
        }
    }

    /// `step` times a geometric number on 1, 2, 3… with this chance of success.
    pub fn geometric(step: u128, chance: f64) -> Self {
        if chance >= 1.0 { Self::Constant(step) } else { Self::Geometric { step, scale: -1.0 / libm::log1p(-chance) } }
    }

    pub fn on_off(spells: Spells, mean_gap: f64) -> Self {
        Self::OnOff(Box::new(OnOff::new(spells, mean_gap)))
    }

    /// About the mean of a few hundred draws, if they vary smoothly and by so much at least. That
    /// leaves out the rare huge ones, which make up most of a Pareto mean whose shape is near 1.
    pub fn usual_if_spread(&self, spread: f64) -> Option<f64> {
        match *self {
            Self::Exponential { mean } if mean >= spread => Some(mean),
            Self::Uniform { low, width } if width >= spread => Some(low as f64 + width / 2.0),
            Self::Pareto { least, inverse_shape } if least * inverse_shape >= spread => {
                Some(least / (1.0 - inverse_shape).max(0.125))
            }
            _ => None,
        }
    }

    /// A bound that no draw falls below.
    pub fn least(&self) -> u128 {
        match self {
            Self::Constant(least) | Self::Uniform { low: least, .. } | Self::Geometric { step: least, .. } => *least,
            Self::Exponential { .. } => 0,
            Self::Pareto { least, .. } => *least as u128,
            Self::Continuous(law) => law.bounds().map_or(0, |(low, _)| low as u128),
            Self::OnOff(source) => source.step,
            Self::Whole { low, .. } => (*low).into(),
            Self::Table(table) => table.iter().map(|(value, _)| *value).min().unwrap_or(0),
            Self::Sequence { values, .. } => values.iter().copied().min().unwrap_or(0),
        }
    }

    /// What `take` makes of the next value, or `None` when a sequence has ended. It is compiled into
    /// the usual case apart, where the value is known to be small.
    #[inline(always)]
    pub fn draw<T>(&mut self, random: &mut Stream, take: impl Fn(u128) -> T) -> Option<T> {
        match self {
            Self::Exponential { mean } => match random.exponential() * *mean {
                value if value < WHOLE => Some(take(nearest(value))),
                value => Some(take(wide(value))),
            },
            Self::Constant(value) => Some(take(*value)),
            _ => self.draw_rarer(random).map(take),
        }
    }

    #[cold]
    fn draw_rarer(&mut self, random: &mut Stream) -> Option<u128> {
        Some(match self {
            Self::Constant(_) | Self::Exponential { .. } => return self.draw(random, |value| value),
            Self::Uniform { low, width } => *low + nearest(*width * random.unit()),
            Self::Pareto { least, inverse_shape } => nearest(*least * libm::exp(random.exponential() * *inverse_shape)),
            Self::Continuous(law) => nearest(law.draw(random)),
            Self::OnOff(source) => source.next_gap(random),
            Self::Geometric { step, scale } => {
                step.saturating_mul(u128::from((random.exponential() * *scale) as u64) + 1)
            }
            Self::Whole { low, count } => (*low + random.below(*count)).into(),
            Self::Table(table) => {
                let share = random.unit();
                table.get(table.partition_point(|(_, below)| *below < share)).or(table.last())?.0
            }
            Self::Sequence { values, next } => {
                *next += 1;
                *values.get(*next - 1)?
            }
        })
    }
}

/// Rounds a draw to the nearest whole number.
fn nearest(value: f64) -> u128 {
    if value < WHOLE { ((value + WHOLE).to_bits() - WHOLE.to_bits()).into() } else { wide(value) }
}

#[cold]
#[inline(never)]
fn wide(value: f64) -> u128 {
    value as u128
}
