//! Distributions of times and sizes, from their text.

use std::ops::RangeInclusive;

use super::call::Call;
use super::names::Dimension;
use super::quantities::{bits, duration, fraction, number, quantity, size, whole};
use crate::model::continuous::Continuous;
use crate::model::distribution::Distribution;
use crate::model::suggest::quote;
use crate::{Error, Result};

/// Past these limits a distribution is as good as constant, or owes its moments to draws too rare for any run.
const MOST_SHAPE: f64 = 10_000.0;
const GAMMA_SHAPES: RangeInclusive<f64> = 0.01..=MOST_SHAPE;
const WEIBULL_SHAPES: RangeInclusive<f64> = 0.1..=MOST_SHAPE;
const MOST_STDDEV_OVER_MEAN: f64 = 100.0;

const FORMS: &[&str] = &[
    "constant(VALUE)",
    "exponential(MEAN)",
    "uniform(LOW, HIGH)",
    "pareto(MEAN, SHAPE)",
    "erlang(MEAN, K)",
    "gamma(MEAN, SHAPE)",
    "weibull(MEAN, SHAPE)",
    "lognormal(MEAN, STDDEV)",
    "normal(MEAN, STDDEV)",
    "triangular(LOW, MODE, HIGH)",
    "hyperexponential(MEAN: MASS, …)",
    "pmf(VALUE: MASS, …)",
    "sequence(VALUE, …)",
];

/// A distribution of times or of sizes.
pub fn distribution(text: &str, dimension: Dimension) -> Result<Distribution> {
    let bound = |text: &str| match dimension {
        Dimension::Size => bits(text).map(u128::from),
        _ => duration(text).map(|time| time.as_ps()),
    };
    let value = |text: &str| match bound(text)? {
        0 if dimension == Dimension::Size => {
            Err(Error::new("a size of zero is no frame").with_help("give 1 bit or more"))
        }
        value => Ok(value),
    };
    if !text.trim_start().starts_with(char::is_alphabetic) {
        return value(text).map(Distribution::Constant);
    }
    let call = Call::parse(text, FORMS)?;
    let arguments = &call.arguments;
    Ok(match call.name() {
        "constant" => Distribution::Constant(value(arguments[0])?),
        "exponential" => Distribution::Exponential { mean: mean(arguments[0], dimension)? },
        "pareto" => Distribution::Pareto { mean: mean(arguments[0], dimension)?, shape: pareto_shape(arguments[1])? },
        "uniform" => match (bound(arguments[0])?, value(arguments[1])?) {
            (low, high) if low <= high => Distribution::Uniform { low, high },
            _ => return Err(Error::new("the low end is above the high end").with_help("write `uniform(LOW, HIGH)`")),
        },
        "erlang" => with_shape(Continuous::gamma, mean(arguments[0], dimension)?, phases(arguments[1])?),
        "gamma" => with_shape(Continuous::gamma, mean(arguments[0], dimension)?, shape(arguments[1], GAMMA_SHAPES)?),
        "weibull" => {
            with_shape(Continuous::weibull, mean(arguments[0], dimension)?, shape(arguments[1], WEIBULL_SHAPES)?)
        }
        "lognormal" => with_stddev(Continuous::lognormal, arguments, dimension)?,
        "normal" => with_stddev(|mu, sigma| Continuous::Normal { mu, sigma }, arguments, dimension)?,
        "triangular" => triangular(bound(arguments[0])?, bound(arguments[1])?, value(arguments[2])?)?,
        "hyperexponential" => hyperexponential(masses(&call, |text| mean(text, dimension))?),
        "pmf" => Distribution::Pmf(masses(&call, value)?),
        _ => Distribution::Sequence(arguments.iter().map(|text| value(text)).collect::<Result<_>>()?),
    })
}

/// Bits or picoseconds, which need not be whole.
fn amount(text: &str, dimension: Dimension) -> Result<f64> {
    let amount = match dimension {
        Dimension::Size => size(text)?,
        _ => duration(text).and_then(|_| quantity(text, dimension))?,
    };
    Ok(amount.to_f64())
}

/// Bits or picoseconds, one at least.
pub fn mean(text: &str, dimension: Dimension) -> Result<f64> {
    let least = if dimension == Dimension::Size { "1 bit" } else { "1 ps" };
    Some(amount(text, dimension)?)
        .filter(|mean| *mean >= 1.0)
        .ok_or_else(|| Error::new(format!("the mean must be at least {least}")))
}

fn phases(text: &str) -> Result<f64> {
    let help = format!("give a whole number of phases from 1 to {MOST_SHAPE}; `gamma(MEAN, SHAPE)` takes fractions");
    whole(text, 1..=MOST_SHAPE as u64).map(|phases| phases as f64).map_err(|error| error.with_help(help))
}

fn shape(text: &str, range: RangeInclusive<f64>) -> Result<f64> {
    let help = format!("give a plain number from {} to {}; 1 is exponential", range.start(), range.end());
    match number(text) {
        Ok(shape) if range.contains(&shape) => Ok(shape),
        Ok(shape) => Err(Error::new(format!("the shape {shape} is out of range")).with_help(help)),
        Err(error) => Err(error.with_help(help)),
    }
}

/// A family's exponential member is given as such, for the formulas that need one.
fn with_shape(family: fn(f64, f64) -> Continuous, mean: f64, shape: f64) -> Distribution {
    if shape == 1.0 { Distribution::Exponential { mean } } else { Distribution::Continuous(family(mean, shape).into()) }
}

fn with_stddev(family: fn(f64, f64) -> Continuous, arguments: &[&str], dimension: Dimension) -> Result<Distribution> {
    let (mean, stddev) = (mean(arguments[0], dimension)?, amount(arguments[1], dimension)?);
    if stddev > MOST_STDDEV_OVER_MEAN * mean {
        let error = Error::new(format!("the standard deviation is over {MOST_STDDEV_OVER_MEAN} times the mean"));
        return Err(error.with_help("give the mean first, and then the standard deviation of the values themselves"));
    }
    Ok(match stddev < mean * f64::EPSILON {
        true => Distribution::Constant(libm::round(mean) as u128),
        false => Distribution::Continuous(family(mean, stddev).into()),
    })
}

fn triangular(low: u128, mode: u128, high: u128) -> Result<Distribution> {
    if !(low..=high).contains(&mode) {
        return Err(Error::new("the mode is not between the low end and the high end")
            .with_help("write `triangular(LOW, MODE, HIGH)`"));
    }
    Ok(match [low, mode, high].map(|value| value as f64) {
        [low, mode, high] if low < high => Distribution::Continuous(Continuous::Triangular { low, mode, high }.into()),
        _ => Distribution::Constant(mode),
    })
}

fn hyperexponential(mut phases: Vec<(f64, f64)>) -> Distribution {
    phases.sort_by(|a, b| a.0.total_cmp(&b.0));
    match phases[0] {
        (mean, _) if phases.iter().all(|phase| phase.0 == mean) => Distribution::Exponential { mean },
        _ => Distribution::Continuous(Continuous::Hyperexponential(phases).into()),
    }
}

pub fn pareto_shape(text: &str) -> Result<f64> {
    match number(text)? {
        shape if shape > 1.0 => Ok(shape),
        shape => Err(Error::new(format!("a Pareto distribution of shape {shape} has no mean"))
            .with_help("give a shape above 1, such as 1.5")),
    }
}

/// The values that have a mass above zero, with those masses.
fn masses<T>(call: &Call, value: impl Fn(&str) -> Result<T>) -> Result<Vec<(T, f64)>> {
    let mut masses = Vec::new();
    for argument in &call.arguments {
        let (given, mass) = argument.split_once(':').ok_or_else(|| {
            let entry = call.form.trim_end_matches(": MASS, …)");
            let help = format!("write `{entry}: 0.2, {}: 0.8)`", &entry[call.name().len() + 1..]);
            Error::new(format!("{} has no mass", quote(argument))).with_help(help)
        })?;
        masses.push((value(given)?, fraction(mass)?));
    }
    let total: f64 = masses.iter().map(|(_, mass)| mass).sum();
    // Thirds written to three places pass; a forgotten or mistyped mass does not.
    if (total - 1.0).abs() > 0.0015 {
        return Err(Error::new(format!("the masses add up to {}, not 1", total as f32))
            .with_help("give each its share of the draws, as 0.25 or 25%"));
    }
    let scale = if (total - 1.0).abs() < 1e-12 { 1.0 } else { total };
    masses.retain(|(_, mass)| *mass > 0.0);
    Ok(masses.into_iter().map(|(value, mass)| (value, mass / scale)).collect())
}
