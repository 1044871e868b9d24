//! Working out a table's delimiter and columns from its first lines.

use super::headings::{self, Column, DATE, FROM, PRIORITY, SIZE, TIME, TO, column};
use super::lines::{self, SPACES, cells, filled};
use crate::model::suggest::{self, quote};
use crate::model::units::Dimension;
use crate::{Error, Result};

const DELIMITERS: [u8; 5] = [b'\t', b';', b'|', b',', SPACES];

pub struct Layout {
    pub delimiter: u8,
    /// The line, from 0, at which the rows begin.
    pub first_row: usize,
    /// As written, so that it is known when it comes again.
    pub header: Option<String>,
    pub width: usize,
    pub time: Column,
    pub size: Column,
    pub date: Option<Column>,
    pub from: Option<Column>,
    pub to: Option<Column>,
    pub priority: Option<Column>,
    pub warnings: Vec<String>,
}

/// An error, and the line that it is about, from 0.
pub type Refusal = (usize, Error);

impl Layout {
    pub fn find(sample: &[String]) -> Result<Self, Refusal> {
        for (index, line) in sample.iter().enumerate().filter(|(_, line)| !lines::is_empty(line)) {
            for delimiter in DELIMITERS {
                if let Some(layout) = Self::headed(sample, index, delimiter).map_err(|error| (index, error))? {
                    return Ok(layout);
                }
            }
            if let Some(delimiter) = DELIMITERS.into_iter().find(|delimiter| is_plain_row(line, *delimiter)) {
                return Self::two_columns(&sample[..index], delimiter);
            }
        }
        let first_row = sample.iter().position(|line| is_numeric(line.trim().trim_start_matches('"')));
        let likeliest = sample[..first_row.unwrap_or(0)].iter().rposition(|line| is_content(line));
        Err(match likeliest.or_else(|| sample.iter().position(|line| is_content(line))) {
            Some(index) => (index, unknown_columns(&sample[index])),
            None => (0, Error::new("the traffic file holds no frames")),
        })
    }

    /// The layout, if the line at `index` is a header with this delimiter.
    fn headed(sample: &[String], index: usize, delimiter: u8) -> Result<Option<Self>> {
        let mut below = (index + 1..sample.len()).filter(|below| is_content(&sample[*below])).peekable();
        let units = below.next_if(|below| is_units(&sample[*below], delimiter));
        let row = below.next().map(|row| sample[row].as_str());
        if row.is_some_and(|row| !is_like_a_row(row, delimiter)) {
            return Ok(None);
        }
        let width = row.map_or(2, |row| cells(row, delimiter).len());
        let mut headings: Vec<_> =
            headings::split(&sample[index], delimiter, width).into_iter().map(str::to_owned).collect();
        let unit_cells = units.map_or(Vec::new(), |units| cells(&sample[units], delimiter));
        if delimiter == SPACES && units.is_some() && unit_cells.len() != headings.len() {
            return Ok(None);
        }
        for (heading, unit) in headings.iter_mut().zip(unit_cells) {
            *heading += &format!(" ({unit})");
        }
        let headings: Vec<_> = headings.iter().map(String::as_str).collect();
        let layout = Self::with_headings(&headings, delimiter, units.unwrap_or(index) + 1)?;
        Ok(layout.map(|layout| Self { header: Some(sample[index].clone()), ..layout }))
    }

    /// The layout of rows of two numbers, given the lines above them.
    fn two_columns(above: &[String], delimiter: u8) -> Result<Self, Refusal> {
        // What looks like a comment just above the rows may be one of them.
        let first_row = above.iter().rposition(|line| is_content(line)).map_or(0, |last| last + 1);
        for (index, line) in above.iter().enumerate().rev() {
            // A note may name the columns, with another delimiter than theirs.
            let readings = DELIMITERS.map(|its_own| headings::split(line, its_own, 2));
            for headings in readings.iter().filter(|headings| headings.len() == 2) {
                if let Some(layout) =
                    Self::with_headings(headings, delimiter, first_row).map_err(|error| (index, error))?
                {
                    return Ok(layout);
                }
            }
            // What has the rows' shape is a header or a row, not a title.
            let has_shape = is_numeric(line.trim())
                || headings::split(line, delimiter, 2).iter().filter(|heading| !heading.is_empty()).count() == 2;
            if (is_content(line) && has_shape) || headings::speaks_of_columns(line) {
                return Err((index, unknown_columns(line)));
            }
        }
        let layout = Self::with_headings(&["time", "size"], delimiter, first_row);
        Ok(layout.ok().flatten().expect("these are the usual headings"))
    }

    /// `None` unless the headings name a time and a size.
    fn with_headings(headings: &[&str], delimiter: u8, first_row: usize) -> Result<Option<Self>> {
        let [date, time, size] = [(DATE, None), (TIME, Some(Dimension::Time)), (SIZE, Some(Dimension::Size))]
            .map(|(names, dimension)| column(headings, names, dimension).transpose());
        let (time, date, size) = match (time, date, size) {
            (Some(time), date, Some(size)) => (time?, date.transpose()?, size?),
            (None, Some(date), Some(size)) => (date?, None, size?),
            _ => return Ok(None),
        };
        let [from, to, priority] = [FROM, TO, PRIORITY].map(|names| column(headings, names, None));
        let (from, to, priority) = (from?, to?, priority?);
        let missing = [(from, "from"), (priority, "priority")].into_iter().filter(|(column, _)| column.is_none());
        let misspelt = |(_, name): (_, &str)| {
            let heading = headings.iter().find(|heading| suggest::closest(name, [**heading]).is_some())?;
            Some(format!("the column {} is not used; did you mean `{name}`?", quote(heading)))
        };
        let warnings = missing.filter_map(misspelt).collect();
        let width = headings.len();
        Ok(Some(Self { delimiter, first_row, header: None, width, time, size, date, from, to, priority, warnings }))
    }

    /// Whether a line, taken alone and whatever its stray quotes, has a time and a size in their places.
    pub fn holds_a_frame(&self, line: &str) -> bool {
        [line, &line.replace('"', "")].into_iter().any(|line| {
            let cells = cells(line, self.delimiter);
            [self.time, self.size].iter().all(|column| cells.get(column.index).is_some_and(|cell| is_value(cell)))
        })
    }

    /// Whether a line that begins as a comment does may be a row: one with a label such as `#2`, or
    /// with what a spreadsheet puts for a lost value, such as `#N/A` in any language.
    pub fn could_be_a_row(&self, comment: &str) -> bool {
        let comment = comment.trim_start();
        let after_mark = comment.strip_prefix("//").unwrap_or(&comment[1..]);
        let cells = filled(comment, self.delimiter);
        let (Some(time), Some(size)) = (cells.get(self.time.index), cells.get(self.size.index)) else { return false };
        let is_struck_out =
            self.time.index.min(self.size.index) == 0 && is_value(cells[0].trim_start_matches(['#', '%', '/']));
        let has_values = is_value(time) || is_value(size) || (time.starts_with('#') && size.starts_with('#'));
        has_values && cells.len() <= self.width && !after_mark.starts_with(' ') && !is_struck_out
    }
}

fn is_content(line: &str) -> bool {
    !lines::is_empty(line) && !lines::is_comment(line)
}

fn is_numeric(cell: &str) -> bool {
    cell.trim_start_matches(['-', '+', '.', ',']).starts_with(|first: char| first.is_ascii_digit())
}

fn is_value(cell: &str) -> bool {
    is_numeric(cell) && (cell.contains(':') || super::numbers::is_number(cell))
}

/// Whether a line could stand below a header. A title may speak of time and size too.
fn is_like_a_row(line: &str, delimiter: u8) -> bool {
    let mut cells = Vec::new();
    let goes_on = !lines::split(line, delimiter, &mut cells);
    (goes_on && !cells.is_empty()) || (cells.len() >= 2 && line.contains(|letter: char| letter.is_ascii_digit()))
}

/// Whether a line holds the units of the headings above it.
fn is_units(line: &str, delimiter: u8) -> bool {
    let is_unit = |cell: &&str| super::numbers::is_unit(cell.trim_matches(['(', ')', '[', ']']));
    !line.contains(|letter: char| letter.is_ascii_digit()) && cells(line, delimiter).iter().any(is_unit)
}

/// Whether a line is a time and a size, and nothing else.
fn is_plain_row(line: &str, delimiter: u8) -> bool {
    // Split at its comma, `0,5 64` would seem to be two numbers as well.
    let splits_a_number =
        |size: &str| delimiter == b',' && size.contains(' ') && !line.contains(", ") && !line.contains('"');
    matches!(filled(line, delimiter)[..], [time, size] if is_value(time) && is_value(size) && !splits_a_number(size))
}

fn unknown_columns(line: &str) -> Error {
    Error::new(format!("cannot tell from {} which columns hold the time and the size", quote(line.trim()))).with_help(
        "head the table with `time` and `size`, and `from`, `to` or `priority` if it has them; \
         with no header it must have just those two columns, in seconds and bytes",
    )
}
