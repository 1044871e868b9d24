//! Each kind of quantity, from its text.

use std::ops::RangeInclusive;
use std::str::FromStr;

use num_rational::Ratio;
use num_traits::{CheckedDiv, CheckedMul, Zero};

use super::decimal::{Decimal, Exact};
use super::names::Dimension;
use super::number::{Fault, Number, TIMES_SIGNS};
use crate::kernel::{Duration, Time};
use crate::model::limits;
use crate::model::rate::Rate;
use crate::model::suggest::quote;
use crate::{Error, Result};

/// A number that is not negative, and its unit without spaces.
pub fn split(text: &str) -> Result<(Number, String)> {
    let text = text.trim();
    let (number, unit) = Number::split(text).map_err(|fault| {
        let why = match fault {
            Fault::NoNumber => "is not a number",
            Fault::DividedByZero => "divides by zero",
            Fault::TooManyDigits => "has too many digits",
        };
        Error::new(format!("{} {why}", quote(text)))
    })?;
    if number.decimal.digits < 0 {
        return Err(Error::new(format!("{} is negative", quote(text))).with_help("give a value of zero or more"));
    }
    let unit: String = unit.split_whitespace().collect();
    if unit.starts_with(|next: char| next.is_ascii_digit() || matches!(next, ',' | '.' | '\'')) {
        return Err(Error::new(format!("the number in {} is unclear", quote(text)))
            .with_help("write decimals with a point, and thousands with no separator or with `_`"));
    }
    if unit.starts_with('^') {
        return Err(Error::new(format!("the power in {} is unclear", quote(text)))
            .with_help("raise a whole number to a whole power, as in 2.5*10^8"));
    }
    Ok((number, unit))
}

fn out_of_range(text: &str) -> Error {
    let is_small = split(text).is_ok_and(|(number, _)| number.to_f64() < 1.0);
    let extreme = if is_small { "small" } else { "large" };
    Error::new(format!("{} is too {extreme}, or has too many digits", quote(text.trim())))
}

/// A quantity in its dimension's base unit.
pub fn quantity(text: &str, dimension: Dimension) -> Result<Number> {
    let (number, unit) = split(text)?;
    if unit.is_empty() {
        let (number, units) = (text.trim(), dimension.usual_units());
        return Err(Error::new(format!("the {} {} needs a unit", dimension.noun(), quote(number)))
            .with_help(format!("write, for example, \"{number} {}\" or \"{number} {}\"", units[0], units[1])));
    }
    let worth = dimension.worth(&unit)?.ok_or_else(|| dimension.unknown(&unit))?;
    number.times(worth).ok_or_else(|| out_of_range(text))
}

fn exact(text: &str, dimension: Dimension) -> Result<Exact> {
    quantity(text, dimension)?.ratio().ok_or_else(|| out_of_range(text))
}

fn has_unit_of(text: &str, dimension: Dimension) -> bool {
    split(text).is_ok_and(|(_, unit)| !matches!(dimension.worth(&unit), Ok(None)))
}

/// Picoseconds rounded half up, if the clock can hold them.
pub fn round_ps(ps: Exact) -> Result<Duration> {
    on_the_clock(Some(ps.round().to_integer()))
}

fn on_the_clock(ps: Option<u128>) -> Result<Duration> {
    ps.filter(|ps| *ps <= Time::MAX.as_ps())
        .map(Duration::from_ps)
        .ok_or_else(|| Error::new("this time would overflow the clock").with_help("the clock holds about 2,394 years"))
}

pub fn duration(text: &str) -> Result<Duration> {
    on_the_clock(quantity(text, Dimension::Time)?.round().map(i128::unsigned_abs))
}

/// A time, which may be given in bit times at `rate`.
pub fn delay(text: &str, rate: Rate) -> Result<Duration> {
    let bit_times = text.trim().trim_end_matches("times").trim_end_matches("time").trim_end_matches('-');
    if !has_unit_of(bit_times, Dimension::Size) {
        return duration(text);
    }
    round_ps(exact(bit_times, Dimension::Size)?.checked_mul(&rate.bit_time()).ok_or_else(|| out_of_range(text))?)
}

/// A size that may be a fraction of a bit, as a mean may.
pub(super) fn size(text: &str) -> Result<Number> {
    let bits = quantity(text, Dimension::Size)?;
    if bits.to_f64() > limits::FRAME_BITS as f64 {
        return Err(Error::new(format!("{} is over the limit of {} bits", quote(text), limits::FRAME_BITS)));
    }
    Ok(bits)
}

pub fn bits(text: &str) -> Result<u64> {
    let whole = size(text)?.whole().map(|bits| bits as u64);
    whole.ok_or_else(|| Error::new(format!("{} is not a whole number of bits", quote(text))))
}

/// A size, which may be given as the time that it takes at `rate`.
pub fn bits_at(text: &str, rate: Rate) -> Result<u64> {
    if !has_unit_of(text, Dimension::Time) {
        return bits(text);
    }
    let count = exact(text, Dimension::Time)?.checked_div(&rate.bit_time()).filter(Ratio::is_integer);
    bits(&format!(
        "{} bit",
        count.ok_or_else(|| Error::new(format!("{} is not a whole number of bit times", quote(text))))?
    ))
}

pub fn rate(text: &str) -> Result<Rate> {
    // As adapters of two speeds are sold.
    const TWO_SPEEDS: [&str; 4] = ["10/100", "100/1000", "4/16", "16/4"];
    let figures = text.split(char::is_alphabetic).next().unwrap_or_default().replace(' ', "");
    if TWO_SPEEDS.contains(&figures.as_str()) {
        return Err(Error::new(format!("{} could be a fraction or two speeds", quote(text))).with_help("give one rate"));
    }
    let per_second = exact(text, Dimension::Rate)?;
    if per_second.is_zero() {
        return Err(Error::new("the rate is zero, so nothing could ever be sent").with_help("give a rate above zero"));
    }
    let bit_time = Exact::from(10_u128.pow(12)).checked_div(&per_second).ok_or_else(|| out_of_range(text))?;
    if bit_time < Exact::from(1) {
        return Err(Error::new("the rate is over the limit of 1 Tb/s, at which a bit takes one picosecond"));
    }
    match (u64::try_from(*bit_time.numer()), u64::try_from(*bit_time.denom())) {
        (Ok(ps), Ok(bits)) => Ok(Rate::new(ps, bits)),
        _ => Err(Error::new(format!("the rate {} is too small, or has too many digits", quote(text)))
            .with_help("round it to a millionth of a bit a second")),
    }
}

pub fn metres(text: &str) -> Result<Exact> {
    exact(text, Dimension::Length)
}

/// Picoseconds a metre, from a delay such as `5 us/km` or a speed such as `2e8 m/s` or `0.77 c`.
pub fn propagation(text: &str) -> Result<Exact> {
    let (number, unit) = split(text)?;
    let (number, unit) = match unit.trim_start_matches(TIMES_SIGNS) {
        "c" => (number.times(Decimal::new(299_792_458, 0)).ok_or_else(|| out_of_range(text))?, "m/s"),
        unit => (number, unit),
    };
    let Some((above, below)) = unit.split_once('/') else {
        return Err(Error::new(format!("{} needs a unit of time per length, or of speed", quote(text)))
            .with_help("write, for example, \"5 us/km\", \"2e8 m/s\" or \"0.77 c\""));
    };
    let (above, below) = (format!("{number} {above}"), format!("1 {below}"));
    let (time, length) = if has_unit_of(&above, Dimension::Length) { (below, above) } else { (above, below) };
    let (time, length) = (exact(&time, Dimension::Time)?, metres(&length)?);
    if length.is_zero() {
        return Err(Error::new("a signal of no speed would never arrive"));
    }
    time.checked_div(&length).ok_or_else(|| out_of_range(text))
}

/// A plain number that is not negative.
pub fn number(text: &str) -> Result<f64> {
    let (number, unit) = split(text)?;
    if !unit.is_empty() {
        return Err(Error::new(format!("{} is not a plain number", quote(text))).with_help("leave the unit out"));
    }
    Some(number.to_f64()).filter(|number| number.is_finite()).ok_or_else(|| out_of_range(text))
}

/// A time above zero.
pub fn some_time(text: &str) -> Result<Duration> {
    Some(duration(text)?).filter(|time| !time.is_zero()).ok_or_else(|| Error::new("this time must be above zero"))
}

/// A plain number or a percentage.
pub fn fraction(text: &str) -> Result<f64> {
    match split(text)? {
        (percent, unit) if unit == "%" => number(&percent.shifted(-2).to_string()),
        _ => number(text),
    }
}

/// The percentage that [`fraction`] reads back as this very share.
pub fn percentage(share: f64) -> String {
    Decimal::parse(&share.to_string()).map_or_else(|| share.to_string(), |share| format!("{}%", share.shifted(2)))
}

pub fn whole(text: &str, range: RangeInclusive<u64>) -> Result<u64> {
    let (low, high) = (range.start(), range.end());
    let wanted = || match *high {
        u64::MAX => format!("give a whole number, {low} or more"),
        _ => format!("give a whole number from {low} to {high}"),
    };
    let refusal = |why: &str| Error::new(format!("{} is {why}", quote(text))).with_help(wanted());
    let number = Number::parse(text).ok_or_else(|| refusal("not a whole number"))?;
    match number.whole() {
        None if number.decimal.exponent < 0 || number.divisor > 1 => Err(refusal("not a whole number")),
        Some(number) if number < i128::from(*low) => Err(refusal("too small")),
        Some(number) if number <= i128::from(*high) => Ok(number as u64),
        _ => Err(refusal(&format!("over the limit of {high}"))),
    }
}

/// Reads a time such as `12us`, `1.5 ms` or `2 years`, exactly, to the nearest picosecond.
impl FromStr for Duration {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if text.trim() == "0" { Ok(Self::ZERO) } else { duration(text) }
    }
}

/// Reads the time since the start, as [`Duration`] does.
impl FromStr for Time {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        text.parse().map(|since_start: Duration| Self::ZERO + since_start)
    }
}
