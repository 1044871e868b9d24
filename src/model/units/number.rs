//! Numbers as textbooks write them: `2*10^8`, `10⁻³`, `2/3`.

use std::fmt;

use num_traits::CheckedDiv;

use super::decimal::{Decimal, Exact, to_f64};

/// `decimal` / `divisor`, exactly.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Number {
    pub decimal: Decimal,
    /// Above zero.
    pub divisor: i128,
}

/// Why a text does not start with a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    NoNumber,
    DividedByZero,
    TooManyDigits,
}

pub const TIMES_SIGNS: [char; 4] = ['*', '×', '·', '⋅'];
const SUPERSCRIPTS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
const MOST_FACTORS: usize = 8;

impl From<Decimal> for Number {
    fn from(decimal: Decimal) -> Self {
        Self { decimal, divisor: 1 }
    }
}

impl Number {
    /// The number that `text` starts with, and what follows it. Factors are taken from left to
    /// right, and one of them may divide.
    pub fn split(text: &str) -> Result<(Self, &str), Fault> {
        let (mut number, mut rest) = factor(text)?;
        let mut has_divided = false;
        for _ in 1..MOST_FACTORS {
            let mut after = rest.trim_start().chars();
            let (sign, operand) = (after.next().unwrap_or(' '), after.as_str().trim_start());
            let divides = sign == '/' && !has_divided;
            // A letter multiplies only a power of ten, so that `0x10` is not taken for zero.
            let by_letter = matches!(sign, 'x' | 'X') && operand.strip_prefix("10").and_then(power).is_some();
            if !(divides || by_letter || TIMES_SIGNS.contains(&sign))
                || !operand.starts_with(|first: char| first.is_ascii_digit() || first == '.')
            {
                break;
            }
            let (next, beyond) = factor(operand)?;
            number = number.product(if divides { next.inverse()? } else { next }).ok_or(Fault::TooManyDigits)?;
            (rest, has_divided) = (beyond, has_divided || divides);
        }
        Ok((number, rest))
    }

    /// The number that all of `text` spells.
    pub fn parse(text: &str) -> Option<Self> {
        Self::split(text.trim()).ok().filter(|(_, rest)| rest.is_empty()).map(|(number, _)| number)
    }

    fn product(self, other: Self) -> Option<Self> {
        Some(Self { decimal: self.decimal.times(other.decimal)?, divisor: self.divisor.checked_mul(other.divisor)? })
    }

    fn inverse(self) -> Result<Self, Fault> {
        match self.decimal.trimmed() {
            Decimal { digits: 0, .. } => Err(Fault::DividedByZero),
            Decimal { digits, exponent } => {
                Ok(Self { decimal: Decimal::new(self.divisor, -exponent), divisor: digits })
            }
        }
    }

    pub fn times(self, other: Decimal) -> Option<Self> {
        self.product(other.into())
    }

    /// Times 10^`power`.
    pub fn shifted(self, power: i32) -> Self {
        Self { decimal: self.decimal.shifted(power), ..self }
    }

    /// As a fraction, unless it is negative or does not fit.
    pub fn ratio(self) -> Option<Exact> {
        self.decimal.ratio()?.checked_div(&self.divisor.unsigned_abs().into())
    }

    /// The nearest whole number, halves away from zero.
    pub fn round(self) -> Option<i128> {
        match self.divisor {
            1 => self.decimal.round(),
            _ if self.to_f64().abs() < 0.25 => Some(0),
            _ => self.ratio()?.round().to_integer().try_into().ok(),
        }
    }

    /// The number, if it is whole.
    pub fn whole(self) -> Option<i128> {
        self.decimal.whole().filter(|whole| whole % self.divisor == 0).map(|whole| whole / self.divisor)
    }

    pub fn to_f64(self) -> f64 {
        // One division of whole numbers rounds once.
        let fraction = if self.divisor == 1 { None } else { self.ratio() };
        fraction.map_or_else(|| self.decimal.to_f64() / self.divisor as f64, to_f64)
    }
}

/// A decimal, or a whole number raised to a power.
fn factor(text: &str) -> Result<(Number, &str), Fault> {
    let (base, rest) = Decimal::split(text).ok_or(Fault::NoNumber)?;
    // `2.10^8` is French for 2 × 10^8, so a base has no point.
    let is_plain = text[..text.len() - rest.len()].bytes().all(|byte| byte.is_ascii_digit());
    let Some((power, rest)) = power(rest).filter(|_| is_plain) else { return Ok((base.into(), rest)) };
    let base = base.trimmed();
    let digits = base.digits.checked_pow(power.unsigned_abs().into());
    let exponent = i16::try_from(base.exponent).ok().and_then(|exponent| exponent.checked_mul(power.checked_abs()?));
    let (digits, exponent) = digits.zip(exponent).ok_or(Fault::TooManyDigits)?;
    let raised = Number::from(Decimal::new(digits, exponent.into()));
    Ok((if power < 0 { raised.inverse()? } else { raised }, rest))
}

/// The exponent in `^8`, `**8`, `^-3`, `^(-3)`, `^{-3}` or `⁻³`, and what follows it.
fn power(text: &str) -> Option<(i16, &str)> {
    let plain = |sign: char| match sign {
        '⁻' | '−' => '-',
        _ => SUPERSCRIPTS.iter().position(|digit| *digit == sign).map_or(sign, |digit| char::from(b'0' + digit as u8)),
    };
    let marked = ["^", "**"].into_iter().find_map(|mark| text.trim_start().strip_prefix(mark)).map(str::trim_start);
    let bracketed = marked.and_then(|marked| marked.strip_prefix(['(', '{']));
    let start = bracketed.or(marked).unwrap_or(text);
    let rest = match marked {
        Some(_) => start.trim_start_matches(['-', '−', '+']).trim_start_matches(|digit: char| digit.is_ascii_digit()),
        None => start.trim_start_matches('⁻').trim_start_matches(SUPERSCRIPTS),
    };
    let power = start[..start.len() - rest.len()].chars().map(plain).collect::<String>().parse().ok()?;
    Some((power, if bracketed.is_some() { rest.strip_prefix([')', '}'])? } else { rest }))
}

/// In a form that [`Number::parse`] reads back.
impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.divisor {
            1 => self.decimal.fmt(f),
            divisor => write!(f, "{}/{divisor}", self.decimal),
        }
    }
}
