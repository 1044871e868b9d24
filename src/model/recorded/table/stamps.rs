//! Dates and clock times, read to the picosecond.

use chrono::{Datelike, NaiveDate};

use crate::model::suggest::quote;
use crate::model::units::Decimal;
use crate::{Error, Result};

const SECOND: i128 = 1_000_000_000_000;
const DAY: i128 = 86_400 * SECOND;

/// The forms of a date, read with the day first and with the month first.
const PLAIN_DATES: [&str; 9] =
    ["%Y-%m-%d", "%Y/%m/%d", "%d.%m.%Y", "%d.%m.%y", "%Y.%m.%d", "%b %d, %Y", "%b %d %Y", "%d %b %Y", "%d-%b-%Y"];
const ORDERED_DATES: [[&str; 3]; 2] = [["%d/%m/%Y", "%d-%m-%Y", "%d/%m/%y"], ["%m/%d/%Y", "%m-%d-%Y", "%m/%d/%y"]];

/// Reads a column of stamps, as picoseconds from the midnight of its first date.
#[derive(Default)]
pub struct Stamps {
    /// An order of day and month that the table's first dates rule out.
    ruled_out: [bool; 2],
    /// The first date's day number under each order of day and month that is still possible.
    first_day: Option<[Option<i32>; 2]>,
    /// The last date, and its days from the first.
    date: Option<(String, i32)>,
    /// Whether stamps have a date, and their zone's name unless it gives the offset.
    style: Option<(bool, Option<String>)>,
    previous: i128,
}

impl Stamps {
    /// Learns what it can of the order of day and month from some stamps or dates.
    pub fn new<'a>(sample: impl Iterator<Item = &'a str>) -> Self {
        let dates = sample.map(|text| split(text).map_or(text, |(date, ..)| date));
        let mut ordered = dates.filter(|date| date.get(..3).is_some_and(|start| start.contains(['/', '-'])));
        let ruled_out =
            ordered.find_map(|date| Some(readings(date).map(|day| day.is_none())).filter(|[one, other]| one != other));
        Self { ruled_out: ruled_out.unwrap_or_default(), ..Self::default() }
    }

    pub fn read(&mut self, text: &str) -> Result<i128> {
        let unreadable = || {
            Error::new(format!("{} is not a time", quote(text)))
                .with_help("write seconds, 14:30:00.25 or 2024-01-31 14:30:00.25")
        };
        let (date, clock, zone) = split(text).ok_or_else(unreadable)?;
        let (half, zone) = split_half_day(zone);
        let offset = zone_offset(zone);
        // Windows spells a zone out, in any language: `W. Europe Standard Time`.
        let is_name = zone.is_empty() || (zone.starts_with(char::is_alphabetic) && !zone.contains(':'));
        if offset.is_none() && !is_name {
            return Err(unreadable());
        }
        self.check_style(text, !date.is_empty(), offset.is_none().then_some(zone))?;
        let time = time_of_day(clock, half, !date.is_empty()).ok_or_else(unreadable)? - offset.unwrap_or(0);
        if !date.is_empty() {
            return Ok(i128::from(self.days(date)?) * DAY + time);
        }
        if time < std::mem::replace(&mut self.previous, time) - DAY / 2 {
            return Err(Error::new(format!("{} may be past midnight, or out of order", quote(text)))
                .with_help("give the times with their dates"));
        }
        Ok(time)
    }

    fn check_style(&mut self, text: &str, dated: bool, zone: Option<&str>) -> Result<()> {
        let (first_dated, first_zone) = self.style.get_or_insert_with(|| (dated, zone.map(str::to_owned)));
        if *first_dated != dated || first_zone.as_deref() != zone {
            return Err(Error::new(format!("{} differs in form or time zone from the rows before it", quote(text)))
                .with_help("write all stamps alike, in UTC or with an offset such as +01:00"));
        }
        Ok(())
    }

    /// Days since the first date. Whether 01/02 is in January matters only once the date changes.
    fn days(&mut self, date: &str) -> Result<i32> {
        if let Some((_, days)) = self.date.as_ref().filter(|(last, _)| last == date) {
            return Ok(*days);
        }
        let readings = readings(date);
        let first = self.first_day.get_or_insert(readings);
        *first = [0, 1].map(|order| readings[order].and(first[order]).filter(|_| !self.ruled_out[order]));
        let days = match [0, 1].map(|order| Some(readings[order]? - first[order]?)) {
            [Some(one), Some(other)] if one != other => Err("could have the day or the month first"),
            [one, other] => one.or(other).ok_or("is not a date, or not in the form of those before it"),
        };
        let days =
            days.map_err(|why| Error::new(format!("{} {why}", quote(date))).with_help("write dates as 2024-01-31"))?;
        self.date = Some((date.to_owned(), days));
        Ok(days)
    }
}

/// A date's day number with the day first, and with the month first.
fn readings(date: &str) -> [Option<i32>; 2] {
    ORDERED_DATES.map(|ordered| day_number(date, PLAIN_DATES.iter().chain(&ordered)))
}

fn day_number<'a>(date: &str, forms: impl Iterator<Item = &'a &'a str>) -> Option<i32> {
    let dates = forms.filter_map(|form| NaiveDate::parse_from_str(date, form).ok());
    // `%Y` would take the 01 of 01/02/24 for a year.
    dates.filter(|date| (1000..=9999).contains(&date.year())).map(|date| date.num_days_from_ce()).next()
}

pub fn has_date(stamp: &str) -> bool {
    split(stamp).is_some_and(|(date, ..)| !date.is_empty())
}

/// A date without the midnight that a spreadsheet may add to it.
pub fn date_of(cell: &str) -> &str {
    split(cell).map_or(cell, |(date, ..)| date)
}

/// Whether two cells are the halves of `Mar 3, 2025 09:15:00`.
pub fn is_cut_at_its_comma(before: &str, after: &str) -> bool {
    before.starts_with(char::is_alphabetic)
        && day_number(&format!("{before}, {}", date_of(after)), PLAIN_DATES.iter()).is_some()
}

/// A length of time such as `0:01:30.5`, in picoseconds.
pub fn duration(text: &str) -> Result<i128> {
    time_of_day(text, None, false).ok_or_else(|| {
        Error::new(format!("{} is not a length of time", quote(text))).with_help("write seconds, or 0:01:30.5")
    })
}

/// The date, the clock time and what follows it.
fn split(text: &str) -> Option<(&str, &str, &str)> {
    let date = text[..text.find(':')?].trim_end_matches(|letter: char| letter.is_ascii_digit());
    let rest = &text[date.len()..];
    let zone = rest.trim_start_matches(|letter: char| letter.is_ascii_digit() || matches!(letter, ':' | '.' | ','));
    Some((date.trim_end_matches(['T', 't', ' ', ',']), &rest[..rest.len() - zone.len()], zone.trim()))
}

/// The hour at which an `AM` or a `PM` begins, and what follows it.
fn split_half_day(text: &str) -> (Option<u32>, &str) {
    match text.split_once(' ').unwrap_or((text, "")) {
        ("AM" | "am" | "A.M." | "a.m.", rest) => (Some(0), rest),
        ("PM" | "pm" | "P.M." | "p.m.", rest) => (Some(12), rest),
        _ => (None, text),
    }
}

/// With no date, the hours may run past 24, and `12:30` is refused as hours or minutes unknown.
fn time_of_day(clock: &str, half_day: Option<u32>, dated: bool) -> Option<i128> {
    let mut parts = clock.splitn(3, ':');
    let (hours, minutes): (u32, u8) = (parts.next()?.parse().ok()?, parts.next()?.parse().ok()?);
    let seconds = parts.next().or(dated.then_some("0"))?;
    let (seconds, rest) = Decimal::split_at_mark(seconds, if seconds.contains(',') { b',' } else { b'.' })?;
    let seconds = seconds.shifted(12).round()?;
    let hours = match half_day {
        Some(start) => (1..=12).contains(&hours).then_some(hours % 12 + start)?,
        None => hours,
    };
    let is_valid = rest.is_empty() && minutes < 60 && seconds < 61 * SECOND && (hours < 24 || !dated);
    is_valid.then(|| (i128::from(hours) * 60 + i128::from(minutes)) * 60 * SECOND + seconds)
}

fn zone_offset(zone: &str) -> Option<i128> {
    let signed = ["UTC", "GMT", "Z", "z"].into_iter().find_map(|name| zone.strip_prefix(name));
    if signed == Some("") {
        return Some(0);
    }
    let signed = signed.unwrap_or(zone);
    let digits = signed.strip_prefix(['+', '-'])?.replace(':', "");
    let number = i128::from(digits.parse::<u16>().ok()?);
    let minutes = if digits.len() <= 2 { number * 60 } else { number / 100 * 60 + number % 100 };
    Some(minutes * 60 * if signed.starts_with('-') { -SECOND } else { SECOND })
}
