//! Values of the form `name(arguments)`, and the distributions among them.

use super::names::Dimension;
use super::quantities::{bits, duration, fraction, number, quantity, size};
use crate::model::distribution::Distribution;
use crate::model::keys::{choose, stem};
use crate::model::suggest::quote;
use crate::model::tree::split_commas;
use crate::{Error, Result};

/// One of several forms, such as `gated` or `limited(K)`, with its arguments.
pub struct Call<'a> {
    /// The form as it is listed.
    pub form: &'static str,
    pub arguments: Vec<&'a str>,
}

impl<'a> Call<'a> {
    /// Reads one of `forms`. A form that ends in `…)` takes one argument or more.
    pub fn parse(text: &'a str, forms: &[&'static str]) -> Result<Self> {
        let (name, arguments) = match text.trim().split_once('(') {
            Some((name, rest)) => {
                let unclosed = || Error::new(format!("{} does not end with `)`", quote(text)));
                (name, split_commas(rest.strip_suffix(')').ok_or_else(unclosed)?))
            }
            None => (text, Vec::new()),
        };
        let form = choose(name, forms)?;
        let wanted = form.matches(['(', ',']).count();
        if if form.ends_with("…)") { arguments.is_empty() } else { arguments.len() != wanted } {
            return Err(Error::new(format!("{} has the wrong number of arguments", quote(text)))
                .with_help(format!("the form is `{form}`")));
        }
        Ok(Self { form, arguments })
    }

    pub fn name(&self) -> &'static str {
        stem(self.form)
    }
}

const FORMS: &[&str] = &[
    "constant(VALUE)",
    "exponential(MEAN)",
    "uniform(LOW, HIGH)",
    "pareto(MEAN, SHAPE)",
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
        "pmf" => pmf(arguments, value)?,
        _ => Distribution::Sequence(arguments.iter().map(|text| value(text)).collect::<Result<_>>()?),
    })
}

fn mean(text: &str, dimension: Dimension) -> Result<f64> {
    let (mean, least) = match dimension {
        Dimension::Size => (size(text)?, "1 bit"),
        _ => (duration(text).and_then(|_| quantity(text, dimension))?, "1 ps"),
    };
    Some(mean.to_f64())
        .filter(|mean| *mean >= 1.0)
        .ok_or_else(|| Error::new(format!("the mean must be at least {least}")))
}

pub fn pareto_shape(text: &str) -> Result<f64> {
    match number(text)? {
        shape if shape > 1.0 => Ok(shape),
        shape => Err(Error::new(format!("a Pareto distribution of shape {shape} has no mean"))
            .with_help("give a shape above 1, such as 1.5")),
    }
}

fn pmf(arguments: &[&str], value: impl Fn(&str) -> Result<u128>) -> Result<Distribution> {
    let mut masses = Vec::new();
    for argument in arguments {
        let (given, mass) = argument.split_once(':').ok_or_else(|| {
            Error::new(format!("{} has no mass", quote(argument))).with_help("write `pmf(VALUE: 0.2, VALUE: 0.8)`")
        })?;
        masses.push((value(given)?, fraction(mass)?));
    }
    let total: f64 = masses.iter().map(|(_, mass)| mass).sum();
    // Thirds written to three places pass; a forgotten or mistyped mass does not.
    if (total - 1.0).abs() > 0.0015 {
        return Err(Error::new(format!("the masses add up to {}, not 1", total as f32)));
    }
    let scale = if (total - 1.0).abs() < 1e-12 { 1.0 } else { total };
    masses.retain(|(_, mass)| *mass > 0.0);
    Ok(Distribution::Pmf(masses.into_iter().map(|(value, mass)| (value, mass / scale)).collect()))
}
