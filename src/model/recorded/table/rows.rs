//! From a row's cells to its frame.

use std::ops::Range;

use super::cells::Cells;
use super::layout::{Column, Layout};
use super::lines;
use super::numbers::Numbers;
use super::stamps::{self, Stamps};
use super::steps::Steps;
use crate::kernel::{Duration, Time};
use crate::model::limits;
use crate::model::recorded::frame::{Frame, Party, Work};
use crate::model::recorded::table_keys::Role;
use crate::model::suggest::quote;
use crate::model::units::{self, Decimal, Dimension};
use crate::{Error, Result};

const SECONDS: Decimal = Decimal::new(1, 12);
/// The day numbers that spreadsheets give the years 1990 to 2050, read as seconds, in picoseconds.
const SPREADSHEET_DAYS: Range<i128> = 32_874 * 10_i128.pow(12)..55_154 * 10_i128.pow(12);
const BYTES: Decimal = Decimal::new(8, 0);

pub struct RowReader<'a> {
    layout: &'a Layout,
    numbers: Numbers,
    stamps: Stamps,
    /// Whether times are stamps rather than numbers, as the first row decides.
    stamped: Option<bool>,
    /// Whether every time so far lies among [`SPREADSHEET_DAYS`], with no unit given.
    could_be_days: bool,
    /// The first entry of the date column, where times are numbers.
    first_date: Option<String>,
    /// Of times that are numbers.
    steps: Steps,
    /// The gaps so far, added up.
    elapsed: Option<i128>,
    /// Whether the senders' and the receivers' columns hold stations alone, and no hosts' names.
    holds_stations: [bool; 2],
}

impl<'a> RowReader<'a> {
    pub fn new(layout: &'a Layout, sample: &[String]) -> Self {
        let rows = || sample.iter().filter(|line| !lines::is_comment(line)).map(|line| layout.cells(line));
        let column = |&Column { index, .. }: &Column| rows().filter_map(move |cells| cells.get(index).copied());
        let is_usual = |column: &Column| super::headings::is_usual(&layout.headings[column.index], column.role);
        Self {
            layout,
            numbers: Numbers::new(column(&layout.timing).chain(column(&layout.work)), layout.delimiter),
            stamps: Stamps::new(column(&layout.timing).chain(layout.date.iter().flat_map(column))),
            stamped: None,
            could_be_days: layout.timing.unit.is_none(),
            first_date: None,
            steps: Steps::default(),
            elapsed: None,
            holds_stations: [&layout.from, &layout.to].map(|column| column.as_ref().is_some_and(is_usual)),
        }
    }

    pub fn is_stamped(&self) -> bool {
        self.stamped == Some(true)
    }

    /// What the times as a whole put in doubt. With no heading to go by, a strong doubt is an error.
    pub fn doubt(&self) -> Result<Option<String>> {
        let Layout { timing, work, assumes_times, .. } = self.layout;
        let columns = |role| {
            format!("`columns = {{ {role} = {}, {} = {} }}`", timing.index + 1, work.role.name(), work.index + 1)
        };
        let (as_gaps, as_times) = (columns("gap"), columns("time"));
        Ok(match (self.steps.goes_up_and_down(), assumes_times) {
            (true, true) => {
                let error =
                    Error::new(format!("column {} goes up and down as gaps do, not as times", timing.index + 1));
                let help =
                    format!("under the traffic, {as_gaps} reads it as gaps, and {as_times} as times to be sorted");
                return Err(error.with_help(help));
            }
            (true, false) => Some(format!("its times go up and down as gaps do; if they are gaps, give {as_gaps}")),
            (false, true) if self.steps.stands_still() => {
                Some(format!("all its frames arrive at once; if the times are gaps, give {as_gaps}"))
            }
            _ => (self.could_be_days && self.stamped == Some(false)).then(|| {
                let text = "its times were read as seconds, but look like a spreadsheet's dates; \
                            head them `time (days)` if they are, or else `time (s)`";
                text.to_owned()
            }),
        })
    }

    #[inline]
    pub fn work(&mut self, row: &Cells) -> Result<Work> {
        row.check_width(self.layout)?;
        let column = &self.layout.work;
        match column.role {
            Role::Size => self.bits(row.need(column)?).map(Work::Bits),
            _ => self.duration(row.need(column)?, column).map(Work::Service),
        }
    }

    #[inline(always)]
    pub fn frame<'r>(&mut self, row: &'r Cells, work: Work) -> Result<Frame<'r>> {
        let layout = self.layout;
        let stamp = if layout.timing.role == Role::Gap { self.after_gap(row)? } else { self.stamp(row)? };
        let party = |column: &Option<Column>, holds_stations| match row.optional(column.as_ref()) {
            Some(text) if lines::is_missing(text) => Party::Unknown,
            Some(text) if holds_stations => Party::Name(text),
            Some(text) => Party::Label(text),
            None => Party::Unknown,
        };
        let priority = |text| units::whole(text, 0..=255).map_err(|error| error.about("the priority"));
        Ok(Frame {
            stamp,
            work,
            checksum_bits: 0,
            from: party(&layout.from, self.holds_stations[0]),
            to: party(&layout.to, self.holds_stations[1]),
            priority: row.optional(layout.priority.as_ref()).map(priority).transpose()?.map(|priority| priority as u8),
        })
    }

    /// A gap comes before its frame, so the first row may have none.
    fn after_gap(&mut self, row: &Cells) -> Result<i128> {
        let column = &self.layout.timing;
        let gap = match self.elapsed {
            None if lines::is_missing(row.get(column.index)) => Duration::ZERO,
            _ => self.duration(row.need(column)?, column)?,
        };
        Ok(*self.elapsed.insert(self.elapsed.unwrap_or(0).saturating_add(gap.as_ps() as i128)))
    }

    fn duration(&mut self, text: &str, column: &Column) -> Result<Duration> {
        let ps = match text.contains(':') {
            true => Some(stamps::duration(text)?),
            false => self.numbers.quantity(text, Dimension::Time, worth(column, SECONDS))?.round(),
        };
        let fault = match ps.map(u128::try_from) {
            Some(Ok(ps)) if ps <= Time::MAX.as_ps() => return Ok(Duration::from_ps(ps)),
            Some(Err(_)) => "is negative",
            _ => "would overflow the clock, which holds about 2,394 years",
        };
        Err(Error::new(format!("the {} {} {fault}", column.role.name(), quote(text))))
    }

    fn stamp(&mut self, row: &Cells) -> Result<i128> {
        // As seconds since 1970 this is past the year 5000; as milliseconds it is 1973.
        const NO_EPOCH_IN_SECONDS: u128 = 10_u128.pow(11 + 12);
        let text = row.need(&self.layout.timing)?;
        if text == "*REF*" {
            return Err(Error::new("`*REF*` is Wireshark's time reference, which restarts the clock").with_help(
                "choose Edit > Unset All Time References and export again, export `frame.time_epoch`, \
                 or play the capture itself",
            ));
        }
        if *self.stamped.get_or_insert_with(|| text.contains(':')) {
            return match row.optional(self.layout.date.as_ref()).filter(|_| !stamps::has_date(text)) {
                Some(date) => self.stamps.read(&format!("{} {text}", stamps::date_of(date))),
                None => self.stamps.read(text),
            };
        }
        match self.numbers.quantity(text, Dimension::Time, worth(&self.layout.timing, SECONDS))?.round() {
            Some(ps) if ps.unsigned_abs() < NO_EPOCH_IN_SECONDS => {
                self.could_be_days &= SPREADSHEET_DAYS.contains(&ps) && !text.ends_with(char::is_alphabetic);
                self.steps.push(ps);
                self.check_date(row, ps).map(|()| ps)
            }
            _ => Err(Error::new(format!(
                "the time {} is thousands of years or more, which would overflow the clock",
                quote(text)
            ))
            .with_help("if it counts smaller units, head it `time (ms)`, or give `units = { time = \"ms\" }`")),
        }
    }

    /// Beside a date that changes, a number may count from each midnight or from the first row.
    fn check_date(&mut self, row: &Cells, ps: i128) -> Result<()> {
        // 1973: what is later is an epoch stamp, which holds its own date.
        const EARLIEST_EPOCH: i128 = 10_i128.pow(8 + 12);
        let Some(date) = row.optional(self.layout.date.as_ref()).filter(|_| ps < EARLIEST_EPOCH) else { return Ok(()) };
        if self.first_date.get_or_insert_with(|| date.to_owned()) == date {
            return Ok(());
        }
        Err(Error::new(format!("the date changes to {}, but the time is a number, not a time of day", quote(date)))
            .with_help("write times as 14:30:00.25; if they run on across the dates, rename the date column"))
    }

    fn bits(&mut self, text: &str) -> Result<u64> {
        let worth = worth(&self.layout.work, BYTES);
        let bits = self.numbers.quantity(text, Dimension::Size, worth)?;
        let fault = match bits.whole() {
            _ if bits.digits <= 0 => "is not above zero".to_owned(),
            None if bits.exponent < 0 => "is not whole".to_owned(),
            Some(bits) if bits % 8 != 0 && worth == BYTES && !text.ends_with(char::is_alphabetic) => {
                "is not whole".to_owned()
            }
            Some(bits) if bits <= limits::FRAME_BITS.into() => return Ok(bits as u64),
            _ => format!("is over the limit of {} bits", limits::FRAME_BITS),
        };
        Err(Error::new(format!("the size {} {fault}", quote(text))))
    }
}

#[inline]
fn worth(column: &Column, usual: Decimal) -> Decimal {
    column.unit.as_ref().map_or(usual, |unit| unit.worth)
}
