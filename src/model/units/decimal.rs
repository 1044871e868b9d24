//! Decimal numbers, held exactly.

use std::fmt;

use num_rational::Ratio;

pub type Exact = Ratio<u128>;

pub fn to_f64(exact: Exact) -> f64 {
    *exact.numer() as f64 / *exact.denom() as f64
}

/// `digits` × 10^`exponent`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Decimal {
    pub digits: i128,
    pub exponent: i32,
}

/// Digits past the 28th are dropped. That leaves room to multiply by any unit, and still tells
/// picoseconds apart over the whole clock.
const FULL: i128 = 10_i128.pow(27);

impl Decimal {
    pub const ONE: Self = Self::new(1, 0);

    pub const fn new(digits: i128, exponent: i32) -> Self {
        Self { digits, exponent }
    }

    /// The number that all of `text` spells.
    pub fn parse(text: &str) -> Option<Self> {
        Self::split(text.trim()).filter(|(_, rest)| rest.is_empty()).map(|(number, _)| number)
    }

    /// The number that `text` starts with, and what follows it.
    pub fn split(text: &str) -> Option<(Self, &str)> {
        Self::split_at_mark(text, b'.')
    }

    /// As [`Self::split`], with the given decimal mark.
    #[inline]
    pub fn split_at_mark(text: &str, mark: u8) -> Option<(Self, &str)> {
        let bytes = text.as_bytes();
        let mut at = usize::from(matches!(bytes.first(), Some(b'-' | b'+')));
        // Most numbers are short, and 64 bits are far quicker than 128.
        let (start, mut digits, mut mark_at) = (at, 0_u64, None);
        for &byte in &bytes[start..bytes.len().min(18)] {
            match byte {
                b'0'..=b'9' => digits = digits * 10 + u64::from(byte - b'0'),
                _ if byte == mark && mark_at.is_none() => mark_at = Some(at),
                _ => break,
            }
            at += 1;
        }
        let mut number = Self::new(digits.into(), mark_at.map_or(0, |mark_at| mark_at as i32 + 1 - at as i32));
        let mut in_fraction = mark_at.is_some();
        let mut any_digit = at - start > usize::from(in_fraction);
        while let Some(&byte) = bytes.get(at) {
            match byte {
                b'0'..=b'9' if number.digits < FULL => {
                    number.digits = number.digits * 10 + i128::from(byte - b'0');
                    number.exponent -= i32::from(in_fraction);
                    any_digit = true;
                }
                b'0'..=b'9' => number.exponent += i32::from(!in_fraction),
                b'_' if any_digit && bytes.get(at + 1).is_some_and(u8::is_ascii_digit) => {}
                _ if byte == mark && !in_fraction => in_fraction = true,
                _ => break,
            }
            at += 1;
        }
        if text.starts_with('-') {
            number.digits = -number.digits;
        }
        let (power, rest) = split_exponent(&text[at..]).unwrap_or((0, &text[at..]));
        any_digit.then_some((number.shifted(power.into()), rest))
    }

    /// Times 10^`power`.
    pub fn shifted(self, power: i32) -> Self {
        Self { exponent: self.exponent + power, ..self }
    }

    #[inline]
    pub fn times(self, other: Self) -> Option<Self> {
        Some(Self::new(self.digits.checked_mul(other.digits)?, self.exponent + other.exponent))
    }

    /// The nearest whole number, halves away from zero.
    #[inline]
    pub fn round(self) -> Option<i128> {
        match 10_i128.checked_pow(self.exponent.unsigned_abs()) {
            _ if self.digits == 0 => Some(0),
            scale if self.exponent >= 0 => self.digits.checked_mul(scale?),
            Some(scale) => Some(self.digits.checked_add(self.digits.signum() * (scale / 2))? / scale),
            None => Some(0),
        }
    }

    /// The number, if it is whole.
    #[inline]
    pub fn whole(self) -> Option<i128> {
        if self.exponent >= 0 || self.trimmed().exponent >= 0 { self.round() } else { None }
    }

    /// As a fraction, unless it is negative or does not fit.
    pub fn ratio(self) -> Option<Ratio<u128>> {
        let Self { digits, exponent } = self.trimmed();
        let (digits, scale) = (u128::try_from(digits).ok()?, 10_u128.checked_pow(exponent.unsigned_abs())?);
        Some(if exponent < 0 { Ratio::new(digits, scale) } else { digits.checked_mul(scale)?.into() })
    }

    /// The nearest float.
    pub fn to_f64(self) -> f64 {
        format!("{}e{}", self.digits, self.exponent).parse().unwrap_or(f64::NAN)
    }

    /// The same number with no zeros at the end of its digits.
    pub fn trimmed(mut self) -> Self {
        if self.digits == 0 {
            return Self::new(0, 0);
        }
        while self.digits % 10 == 0 {
            self = Self::new(self.digits / 10, self.exponent + 1);
        }
        self
    }
}

fn split_exponent(text: &str) -> Option<(i16, &str)> {
    let signed = text.strip_prefix(['e', 'E'])?;
    let rest = signed.strip_prefix(['-', '+']).unwrap_or(signed).trim_start_matches(|c: char| c.is_ascii_digit());
    Some((signed[..signed.len() - rest.len()].parse().ok()?, rest))
}

/// In full, with no exponent and no needless zero.
impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { digits, exponent } = self.trimmed();
        let (sign, digits) = (if digits < 0 { "-" } else { "" }, digits.unsigned_abs().to_string());
        let places = exponent.unsigned_abs() as usize;
        if exponent >= 0 {
            return write!(f, "{sign}{digits}{}", "0".repeat(places));
        }
        let padded = "0".repeat((places + 1).saturating_sub(digits.len())) + &digits;
        let (whole, fraction) = padded.split_at(padded.len() - places);
        write!(f, "{sign}{whole}.{fraction}")
    }
}
