//! Picoseconds as exact decimal seconds, which is how files hold them: JSON readers round long numbers.

use serde::{Deserialize, Deserializer, Serializer, de};

use super::time::{Duration, Time};

const PS_PER_SECOND: u64 = 1_000_000_000_000;

#[inline]
pub fn push_seconds(line: &mut Vec<u8>, ps: u128) {
    // Dividing 128 bits is slow, and few runs pass the 213 days that 64 bits hold.
    let (whole, part) = match u64::try_from(ps) {
        Ok(ps) => (ps / PS_PER_SECOND, ps % PS_PER_SECOND),
        Err(_) => ((ps / u128::from(PS_PER_SECOND)) as u64, (ps % u128::from(PS_PER_SECOND)) as u64),
    };
    let mut digits = itoa::Buffer::new();
    line.extend_from_slice(digits.format(whole).as_bytes());
    line.push(b'.');
    // The added leading 1 keeps the zeros that follow it.
    line.extend_from_slice(&digits.format(PS_PER_SECOND + part).as_bytes()[1..]);
}

/// Picoseconds as exact seconds, such as `0.000012000000`.
pub fn seconds(ps: u128) -> String {
    let mut text = Vec::new();
    push_seconds(&mut text, ps);
    text.into_iter().map(char::from).collect()
}

/// The picoseconds of exact seconds that the clock can hold.
#[inline]
pub fn parse_seconds(text: &str) -> Option<u128> {
    let number = |digits: &[u8]| {
        let push = |sum: u64, digit: &u8| digit.is_ascii_digit().then(|| sum * 10 + u64::from(digit - b'0'));
        (1..=12).contains(&digits.len()).then(|| digits.iter().try_fold(0, push))?
    };
    let text = text.as_bytes();
    let (whole, part) = match text.iter().position(|byte| *byte == b'.') {
        Some(point) => (&text[..point], &text[point + 1..]),
        None => (text, &b"0"[..]),
    };
    let part = number(part)? * 10_u64.pow(12 - part.len() as u32);
    Some(u128::from(number(whole)?) * u128::from(PS_PER_SECOND) + u128::from(part))
        .filter(|ps| *ps <= Time::MAX.as_ps())
}

/// For `#[serde(with = "seconds")]`.
pub fn serialize<S: Serializer>(duration: &Duration, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(&seconds(duration.as_ps()))
}

pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Duration, D::Error> {
    let ps = parse_seconds(&String::deserialize(deserializer)?);
    ps.map(Duration::from_ps).ok_or_else(|| de::Error::custom("a time must be seconds, such as \"0.000012000000\""))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn seconds_are_exact_to_the_end_of_the_clock() {
        assert_eq!(seconds(12_000_000), "0.000012000000");
        assert_eq!(seconds(Time::MAX.as_ps()), "75557863725.914323419135");
        for ps in [0, 1, u128::from(u64::MAX), u128::from(u64::MAX) + 1, Time::MAX.as_ps()] {
            assert_eq!(parse_seconds(&seconds(ps)), Some(ps));
        }
    }

    #[test]
    fn only_plain_decimals_within_the_clock_are_seconds() {
        assert_eq!(parse_seconds("1.5"), Some(1_500_000_000_000));
        for text in ["", ".", "1.", "-1.0", "1e3", "0.0000000000001", "75557863725.914323419136", "1.2.3"] {
            assert_eq!(parse_seconds(text), None, "{text}");
        }
    }
}
