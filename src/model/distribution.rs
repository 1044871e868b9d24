//! Distributions of sizes and times.

use std::sync::Arc;

use super::continuous::Continuous;

/// A distribution of whole bits or of whole picoseconds.
#[derive(Clone, Debug, PartialEq)]
pub enum Distribution {
    Constant(u128),
    Exponential {
        mean: f64,
    },
    /// Continuous between its ends, then rounded.
    Uniform {
        low: u128,
        high: u128,
    },
    /// `shape` is over 1.
    Pareto {
        mean: f64,
        shape: f64,
    },
    /// Rounded.
    Continuous(Arc<Continuous>),
    /// Values with their masses, which add up to 1.
    Pmf(Vec<(u128, f64)>),
    /// Not empty. Its source ends with it.
    Sequence(Vec<u128>),
}

impl Distribution {
    /// The mean before rounding, in bits or picoseconds.
    pub fn mean(&self) -> f64 {
        match self {
            Self::Constant(value) => *value as f64,
            Self::Exponential { mean } | Self::Pareto { mean, .. } => *mean,
            Self::Uniform { low, high } => (low + high) as f64 / 2.0,
            Self::Continuous(law) => law.mean(),
            Self::Pmf(masses) => masses.iter().map(|(value, mass)| *value as f64 * mass).sum(),
            Self::Sequence(values) => values.iter().map(|value| *value as f64).sum::<f64>() / values.len() as f64,
        }
    }

    /// `None` if a draw has no bound.
    pub(crate) fn greatest(&self) -> Option<u128> {
        match self {
            Self::Constant(value) | Self::Uniform { high: value, .. } => Some(*value),
            Self::Pmf(masses) => masses.iter().map(|(value, _)| *value).max(),
            Self::Sequence(values) => values.iter().copied().max(),
            Self::Continuous(law) => law.bounds().map(|(_, high)| high as u128),
            Self::Exponential { .. } | Self::Pareto { .. } => None,
        }
    }

    /// Whether a draw can give this value.
    pub(crate) fn allows(&self, value: u128) -> bool {
        match self {
            Self::Pmf(masses) => masses.iter().any(|(own, mass)| *own == value && *mass > 0.0),
            Self::Sequence(values) => values.contains(&value),
            _ => value >= self.least() && self.greatest().is_none_or(|greatest| value <= greatest),
        }
    }

    /// A bound that no draw falls below.
    pub(crate) fn least(&self) -> u128 {
        match self {
            Self::Constant(least) | Self::Uniform { low: least, .. } => *least,
            Self::Exponential { .. } => 0,
            Self::Continuous(law) => law.bounds().map_or(0, |(low, _)| low as u128),
            Self::Pareto { mean, shape } => (mean * (shape - 1.0) / shape) as u128,
            Self::Pmf(masses) => masses.iter().map(|(value, _)| *value).min().unwrap_or(0),
            Self::Sequence(values) => values.iter().copied().min().unwrap_or(0),
        }
    }
}
