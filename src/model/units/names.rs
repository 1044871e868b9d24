//! The names of units, and what each is worth.

use super::decimal::Decimal;
use crate::model::suggest::{self, quote};
use crate::{Error, Result};

/// What a unit measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dimension {
    /// In picoseconds.
    Time,
    /// In bits.
    Size,
    /// In bits a second.
    Rate,
    /// In metres.
    Length,
}

const TIMES: &[(&[&str], Decimal)] = &[
    (&["s", "sec", "secs", "second", "seconds"], Decimal::new(1, 12)),
    (&["ms", "msec", "msecs", "millis", "millisecond", "milliseconds"], Decimal::new(1, 9)),
    (&["us", "µs", "μs", "usec", "usecs", "µsec", "μsec", "micros", "microsecond", "microseconds"], Decimal::new(1, 6)),
    (&["ns", "nsec", "nsecs", "nanos", "nanosecond", "nanoseconds"], Decimal::new(1, 3)),
    (&["ps", "psec", "picosecond", "picoseconds"], Decimal::ONE),
    (&["min", "mins", "minute", "minutes"], Decimal::new(60, 12)),
    (&["h", "hr", "hrs", "hour", "hours"], Decimal::new(3600, 12)),
    (&["d", "day", "days"], Decimal::new(86_400, 12)),
    (&["week", "weeks"], Decimal::new(604_800, 12)),
    (&["y", "yr", "year", "years"], Decimal::new(31_557_600, 12)),
];

const LENGTHS: &[(&[&str], Decimal)] = &[
    (&["m", "metre", "metres", "meter", "meters"], Decimal::ONE),
    (&["km", "kilometre", "kilometres", "kilometer", "kilometers"], Decimal::new(1, 3)),
    (&["cm"], Decimal::new(1, -2)),
    (&["mm"], Decimal::new(1, -3)),
    (&["ft", "foot", "feet"], Decimal::new(3048, -4)),
    (&["mi", "mile", "miles"], Decimal::new(1_609_344, -3)),
];

const PREFIXES: &[(&[&str], Decimal)] = &[
    (&[""], Decimal::ONE),
    (&["k", "kilo"], Decimal::new(1, 3)),
    (&["m", "mega"], Decimal::new(1, 6)),
    (&["g", "giga"], Decimal::new(1, 9)),
    (&["t", "tera"], Decimal::new(1, 12)),
    (&["ki", "kibi"], Decimal::new(1 << 10, 0)),
    (&["mi", "mebi"], Decimal::new(1 << 20, 0)),
    (&["gi", "gibi"], Decimal::new(1 << 30, 0)),
];

impl Dimension {
    pub const ALL: [Self; 4] = [Self::Time, Self::Size, Self::Rate, Self::Length];

    pub fn noun(self) -> &'static str {
        match self {
            Self::Time => "time",
            Self::Size => "size",
            Self::Rate => "rate",
            Self::Length => "length",
        }
    }

    /// The units to offer, the two likeliest first.
    pub fn usual_units(self) -> &'static [&'static str] {
        match self {
            Self::Time => &["s", "ms", "us", "ns", "ps", "min", "h", "days", "years"],
            Self::Size => &["B", "bit", "bytes", "kB", "kbit", "MB", "Mbit", "KiB"],
            Self::Rate => &["Mb/s", "b/s", "kb/s", "Gb/s", "Mbps", "Mbit/s", "MB/s"],
            Self::Length => &["m", "km", "cm", "ft", "miles"],
        }
    }

    /// What one of `unit` is worth, or `None` if it is no unit of this dimension.
    /// A unit that could mean either bits or bytes is an error.
    pub fn worth(self, unit: &str) -> Result<Option<Decimal>> {
        match self {
            Self::Time => Ok(look_up(TIMES, unit)),
            Self::Length => Ok(look_up(LENGTHS, unit)),
            Self::Size => size_worth(unit, ""),
            Self::Rate => per_second(unit).map_or(Ok(None), |size| size_worth(size, &unit[size.len()..])),
        }
    }

    /// The error for a unit that [`Self::worth`] does not know.
    pub fn unknown(self, unit: &str) -> Error {
        let actual = Self::ALL.into_iter().find(|other| !matches!(other.worth(unit), Ok(None)));
        let message = match actual {
            Some(actual) => format!("{} measures a {}, but a {} is needed", quote(unit), actual.noun(), self.noun()),
            None => format!("{} is not a unit of {}", quote(unit), self.noun()),
        };
        Error::new(message).with_help(suggest::hint(unit, self.usual_units().iter().copied()))
    }
}

fn look_up(table: &[(&[&str], Decimal)], name: &str) -> Option<Decimal> {
    let row = table.iter().find(|(names, _)| names.iter().any(|known| known.eq_ignore_ascii_case(name)));
    row.map(|(_, worth)| *worth)
}

fn strip_ending<'a>(text: &'a str, ending: &str) -> Option<&'a str> {
    let (rest, end) = text.split_at_checked(text.len().checked_sub(ending.len())?)?;
    end.eq_ignore_ascii_case(ending).then_some(rest)
}

/// The size in a unit such as `Mb/s` or `Mbps`.
fn per_second(unit: &str) -> Option<&str> {
    ["/s", "/sec", "/second", "persecond", "ps"].into_iter().find_map(|ending| strip_ending(unit, ending))
}

fn size_worth(unit: &str, per: &str) -> Result<Option<Decimal>> {
    let words = [("bits", 1), ("bit", 1), ("bytes", 8), ("byte", 8), ("octets", 8), ("octet", 8)];
    let spelled_out = words.into_iter().find_map(|(word, bits)| Some((strip_ending(unit, word)?, bits)));
    let letter =
        || unit.strip_suffix('b').map(|prefix| (prefix, 1)).or(unit.strip_suffix('B').map(|prefix| (prefix, 8)));
    let Some((prefix, bits)) = spelled_out.or_else(letter) else { return Ok(None) };
    let Some(scale) = look_up(PREFIXES, prefix) else { return Ok(None) };
    if spelled_out.is_none() && case_is_careless(prefix, bits == 8, per) {
        let prefix =
            if prefix.eq_ignore_ascii_case("k") { "k".to_owned() } else { prefix.to_uppercase().replace('I', "i") };
        let slash = if per.is_empty() { "" } else { "/s" };
        return Err(Error::new(format!("`{unit}{per}` could mean bits or bytes"))
            .with_help(format!("write `{prefix}bit{slash}` for bits, or `{prefix}B{slash}` for bytes")));
    }
    Ok(scale.times(Decimal::new(bits, 0)))
}

/// Whether the rest of a unit shows that its writer paid no heed to case, so that `b` against `B`
/// says nothing: `mb/s`, `MBPS`. A size in `b` or `kb` is as often meant in bytes as in bits.
fn case_is_careless(prefix: &str, capital_b: bool, per: &str) -> bool {
    let small_prefix = prefix.starts_with(['m', 'g', 't']);
    if capital_b {
        per.contains(|letter: char| letter.is_ascii_uppercase())
    } else if per.is_empty() {
        small_prefix || matches!(prefix, "" | "k")
    } else {
        small_prefix
    }
}
