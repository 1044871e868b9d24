//! Working out a table's delimiter and columns from its first lines.

use super::lines::{self, SPACES};
use crate::model::suggest::{self, quote};
use crate::model::units::{Decimal, Dimension};
use crate::{Error, Result};

const DELIMITERS: [u8; 5] = [b'\t', b';', b'|', b',', SPACES];

// Headings without case or separators. Where a table has several, the earliest here is used.
const TIME: &[&str] = &[
    "time",
    "timestamp",
    "arrivaltime",
    "arrival",
    "frametimeepoch",
    "frametimerelative",
    "frametime",
    "datetime",
    "epochtime",
    "epoch",
    "stamp",
    "ts",
    "t",
    "seconds",
];
const SIZE: &[&str] = &[
    "size",
    "length",
    "framesize",
    "packetsize",
    "framelength",
    "packetlength",
    "pktsize",
    "pktlen",
    "framelen",
    "len",
    "bytes",
    "octets",
    "bits",
];
const FROM: &[&str] = &["from", "sender", "source", "src", "ethsrc", "ipsrc"];
const TO: &[&str] = &["to", "receiver", "destination", "dest", "dst", "ethdst", "ipdst"];
const PRIORITY: &[&str] = &["priority", "prio", "vlanpriority"];
const DATE: &[&str] = &["date"];

#[derive(Clone, Copy)]
pub struct Column {
    pub index: usize,
    /// What its unit is worth, in picoseconds or bits, if the heading gives one.
    pub worth: Option<Decimal>,
    /// Whether its heading is the usual one.
    pub is_standard: bool,
}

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
        let mut headings: Vec<_> = headings(&sample[index], delimiter).into_iter().map(str::to_owned).collect();
        let units = below.next_if(|below| is_units(&sample[*below], delimiter));
        for (heading, unit) in headings.iter_mut().zip(units.iter().flat_map(|units| cells(&sample[*units], delimiter)))
        {
            *heading += &format!(" ({unit})");
        }
        if below.next().is_some_and(|row| !could_head(headings.len(), &sample[row], delimiter)) {
            return Ok(None);
        }
        let headings: Vec<_> = headings.iter().map(String::as_str).collect();
        let layout = Self::with_headings(&headings, delimiter, units.unwrap_or(index) + 1)?;
        Ok(layout.map(|layout| Self { header: Some(sample[index].clone()), ..layout }))
    }

    /// The layout of rows of two numbers, given the lines above them.
    fn two_columns(above: &[String], delimiter: u8) -> Result<Self, Refusal> {
        for (index, line) in above.iter().enumerate().rev() {
            // A note may name the columns, with another delimiter than theirs.
            for headings in
                DELIMITERS.map(|its_own| headings(line, its_own)).iter().filter(|headings| headings.len() == 2)
            {
                if let Some(layout) =
                    Self::with_headings(headings, delimiter, above.len()).map_err(|error| (index, error))?
                {
                    return Ok(layout);
                }
            }
            // What has the rows' shape is a header or a row, not a title.
            if is_content(line) && (is_numeric(line.trim()) || filled(line, delimiter).len() == 2) {
                return Err((index, unknown_columns(line)));
            }
        }
        let layout = Self::with_headings(&["time", "size"], delimiter, above.len());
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
}

fn is_content(line: &str) -> bool {
    !lines::is_empty(line) && !lines::is_comment(line)
}

pub fn cells(line: &str, delimiter: u8) -> Vec<&str> {
    let mut cells = Vec::new();
    lines::split(line, delimiter, &mut cells);
    cells.into_iter().map(|cell| lines::unquoted(&line[cell])).collect()
}

/// The cells up to the last that holds anything.
fn filled(line: &str, delimiter: u8) -> Vec<&str> {
    let mut cells = cells(line, delimiter);
    while cells.pop_if(|last| last.is_empty()).is_some() {}
    cells
}

/// A header may be written as a comment.
fn headings(line: &str, delimiter: u8) -> Vec<&str> {
    let bare = line.trim_start().trim_start_matches(['#', '%', '/']);
    let is_numbering = delimiter != SPACES && bare.trim_start_matches(' ').as_bytes().first() == Some(&delimiter);
    cells(if lines::is_comment(line) && !is_numbering { bare } else { line }, delimiter)
}

fn is_numeric(cell: &str) -> bool {
    cell.trim_start_matches(['-', '+', '.', ',']).starts_with(|first: char| first.is_ascii_digit())
}

/// Whether so many headings could stand above a row. A title may speak of time and size too.
fn could_head(headings: usize, row: &str, delimiter: u8) -> bool {
    let mut cells = Vec::new();
    let goes_on = !lines::split(row, delimiter, &mut cells);
    let fewest = if delimiter == SPACES { headings.clamp(2, 3) } else { 2 };
    (goes_on && !cells.is_empty()) || (cells.len() >= fewest && row.contains(|letter: char| letter.is_ascii_digit()))
}

/// Whether a line holds the units of the headings above it.
fn is_units(line: &str, delimiter: u8) -> bool {
    let is_unit = |cell: &&str| super::numbers::is_unit(cell.trim_matches(['(', ')', '[', ']']));
    !line.contains(|letter: char| letter.is_ascii_digit()) && cells(line, delimiter).iter().any(is_unit)
}

/// Whether a line is a time and a size, and nothing else.
fn is_plain_row(line: &str, delimiter: u8) -> bool {
    let is_value = |cell: &str| is_numeric(cell) && (cell.contains(':') || super::numbers::is_number(cell));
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

/// The column that one of `names` heads. With a dimension, the heading may add a unit.
fn column(headings: &[&str], names: &[&str], dimension: Option<Dimension>) -> Result<Option<Column>> {
    let mut found: Vec<_> = headings
        .iter()
        .enumerate()
        .filter_map(|(index, heading)| Some((read_heading(heading, names, dimension)?, index)))
        .collect();
    found.sort_by_key(|((rank, _), _)| *rank);
    match &found[..] {
        [] => Ok(None),
        [((rank, _), one), ((same, _), other), ..] if rank == same => {
            let (one, other) = (quote(headings[*one]), quote(headings[*other]));
            Err(Error::new(format!("both {one} and {other} could be the `{}` column", names[0]))
                .with_help("rename or remove one"))
        }
        [((rank, unit), index), ..] => {
            let unit = if unit.is_empty() && names[*rank] == "bits" { "bits" } else { unit };
            let stated = dimension.filter(|_| !unit.is_empty());
            let worth =
                stated.map(|dimension| dimension.worth(unit)?.ok_or_else(|| dimension.unknown(unit))).transpose();
            let worth = worth.map_err(|error| error.about(format_args!("the column {}", quote(headings[*index]))))?;
            Ok(Some(Column { index: *index, worth, is_standard: *rank == 0 }))
        }
    }
}

/// Which of `names` a heading is, and its unit: `Time (ms)`, `time_ms`, `size in bytes`.
fn read_heading(heading: &str, names: &[&str], dimension: Option<Dimension>) -> Option<(usize, String)> {
    let letters = |text: &str| text.chars().filter(|letter| letter.is_alphanumeric()).collect::<String>();
    let (name, bracketed) = heading.split_once(['(', '[']).unwrap_or((heading, ""));
    let (name, mut bracketed) = (letters(name), letters(bracketed));
    if ["utc", "gmt", "local", "epoch", "unix"].contains(&bracketed.to_lowercase().as_str()) {
        bracketed.clear();
    }
    if let Some(rank) = names.iter().position(|known| known.eq_ignore_ascii_case(&name)) {
        return Some((rank, bracketed));
    }
    names.iter().enumerate().find_map(|(rank, known)| {
        let (_, rest) = name.split_at_checked(known.len()).filter(|(start, _)| start.eq_ignore_ascii_case(known))?;
        let unit = rest.strip_prefix("in").or(rest.strip_prefix("In")).unwrap_or(rest);
        (!matches!(dimension?.worth(unit), Ok(None))).then(|| (rank, unit.to_owned()))
    })
}
