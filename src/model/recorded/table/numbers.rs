//! Numbers with a decimal point or comma, and perhaps with their thousands set apart.

use crate::model::suggest::quote;
use crate::model::units::{Decimal, Dimension};
use crate::{Error, Result};

const SEPARATORS: [char; 8] = ['.', ',', ' ', '\'', '’', '\u{a0}', '\u{2009}', '\u{202f}'];

pub fn is_number(text: &str) -> bool {
    [b'.', b','].into_iter().any(|mark| read(text, mark).is_some_and(|(_, unit)| unit.is_empty() || is_unit(unit)))
}

pub fn is_unit(text: &str) -> bool {
    Dimension::ALL.into_iter().any(|dimension| !matches!(dimension.worth(text), Ok(None)))
}

/// The number that `text` is if `mark` starts its decimals, and the unit after it.
#[inline]
fn read(text: &str, mark: u8) -> Option<(Decimal, &str)> {
    match Decimal::split_at_mark(text, mark)? {
        (number, "") => Some((number, "")),
        _ => read_grouped(text, mark),
    }
}

fn read_grouped(text: &str, mark: u8) -> Option<(Decimal, &str)> {
    let digits = text.trim_end_matches(char::is_alphabetic);
    let (digits, unit) = (digits.trim_end(), &text[digits.len()..]);
    let (whole, fraction) = digits.split_at(digits.find(char::from(mark)).unwrap_or(digits.len()));
    let groups: Vec<_> = whole.split(SEPARATORS).collect();
    if let [first, rest @ ..] = &groups[..]
        && !rest.is_empty()
    {
        let first = first.trim_start_matches('-');
        if !(1..=3).contains(&first.len()) || first.starts_with('0') || rest.iter().any(|group| group.len() != 3) {
            return None;
        }
    }
    let plain = groups.concat() + fraction;
    Decimal::split_at_mark(&plain, mark).filter(|(_, rest)| rest.is_empty()).map(|(number, _)| (number, unit))
}

/// Reads a table's numbers, which must all use one decimal mark.
pub struct Numbers {
    mark: Option<u8>,
    delimiter: u8,
    /// Whether a point was taken for decimals with no proof. That settles nothing for other numbers.
    has_assumed_point: bool,
}

impl Numbers {
    /// Takes the decimal mark from the first cell that shows it.
    pub fn new<'a>(cells: impl Iterator<Item = &'a str>, delimiter: u8) -> Self {
        let mut numbers = Self { mark: None, delimiter, has_assumed_point: false };
        for cell in cells {
            if let (None, [Some(_), None] | [None, Some(_)]) = (numbers.mark, [b'.', b','].map(|mark| read(cell, mark)))
            {
                numbers.mark = Some(if read(cell, b'.').is_some() { b'.' } else { b',' });
            }
        }
        numbers
    }

    /// A quantity in its dimension's base unit. `worth` is that of the column's unit.
    #[inline]
    pub fn quantity(&mut self, text: &str, dimension: Dimension, worth: Decimal) -> Result<Decimal> {
        let known = self.mark.and_then(|mark| read(text, mark));
        let (number, unit) = known.map_or_else(|| self.settle(text, dimension, worth), Ok)?;
        let worth =
            if unit.is_empty() { worth } else { dimension.worth(unit)?.ok_or_else(|| dimension.unknown(unit))? };
        number.times(worth).ok_or_else(|| Error::new(format!("{} is too large", quote(text))))
    }

    /// Reads a number that the decimal mark so far, if there is one, does not explain.
    fn settle<'a>(&mut self, text: &'a str, dimension: Dimension, worth: Decimal) -> Result<(Decimal, &'a str)> {
        if !text.contains(['.', ','])
            && let Some(number) = read(text, b'.')
        {
            return Ok(number);
        }
        let other_mark = || {
            Error::new(format!("{} has another decimal mark than the rows before it", quote(text)))
                .with_help("use either points or commas throughout")
        };
        // Seconds such as 1.250 have decimals far more often than thousands. Not so smaller units, or
        // where semicolons suggest a country of decimal commas.
        let is_seconds = dimension == Dimension::Time && !is_below_a_second(worth) && self.delimiter != b';';
        let (mark, number) = match (read(text, b'.'), read(text, b','), self.mark) {
            (None, None, _) => return Err(Error::new(format!("{} is not a {}", quote(text), dimension.noun()))),
            (.., Some(_)) => return Err(other_mark()),
            (None, Some(_), _) if self.has_assumed_point => return Err(other_mark()),
            (Some(number), None, _) => (b'.', number),
            (None, Some(number), _) => (b',', number),
            (Some(number), ..) if self.delimiter == b',' && (text.contains('.') || dimension == Dimension::Size) => {
                (b'.', number)
            }
            (Some(number), ..) if is_seconds && text.contains('.') => {
                self.has_assumed_point = true;
                return Ok(number);
            }
            _ => {
                return Err(Error::new(format!("{} could have decimals or thousands", quote(text)))
                    .with_help("leave out thousands separators; if these are decimals, add a zero to one number"));
            }
        };
        self.mark = Some(mark);
        Ok(number)
    }
}

pub fn is_below_a_second(worth: Decimal) -> bool {
    worth.round().is_some_and(|ps| ps < 10_i128.pow(12))
}
