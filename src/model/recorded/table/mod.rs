//! Tables of frames, as people and their spreadsheets save them.

mod headings;
mod layout;
mod lines;
mod numbers;
mod stamps;

use std::io::{BufRead, BufReader, Read};
use std::ops::Range;

use encoding_rs_io::DecodeReaderBytesBuilder;

use self::headings::Column;
use self::layout::Layout;
use self::lines::Lines;
use self::numbers::Numbers;
use self::stamps::Stamps;
use super::{Frame, Party, Sink};
use crate::model::encoding::{self, CodePage};
use crate::model::limits;
use crate::model::suggest::quote;
use crate::model::units::{self, Decimal, Dimension};
use crate::{Error, Result};

/// The lines that may show the header and the decimal mark.
const SAMPLE_LINES: usize = 2000;
const SECONDS: Decimal = Decimal::new(1, 12);
/// The day numbers that spreadsheets give the years 1990 to 2050, read as seconds, in picoseconds.
const SPREADSHEET_DAYS: Range<i128> = 32_874 * 10_i128.pow(12)..55_154 * 10_i128.pow(12);
const BYTES: Decimal = Decimal::new(8, 0);

/// Passes each row on as a frame, and returns the warnings. `head` is the start of `input`.
pub fn read(head: &[u8], input: impl Read, name: &str, code_page: CodePage, sink: &mut Sink) -> Result<Vec<String>> {
    let marked =
        encoding::detect(head, name, "a traffic file is a table of times and sizes, or a pcap or pcapng capture")?;
    let wide = marked.filter(|encoding| *encoding != encoding_rs::UTF_8);
    let decoded = DecodeReaderBytesBuilder::new().encoding(wide).utf8_passthru(true).build(input);
    let mut lines = Lines::new(BufReader::with_capacity(1 << 16, decoded), code_page);
    let place = |number: u64| format!("{name}:{number}");

    let sample = lines.sample(SAMPLE_LINES).map_err(|error| error.at(place(lines.number)))?;
    let layout = Layout::find(&sample).map_err(|(index, error)| error.at(place(index as u64 + 1)))?;
    let mut reader = RowReader::new(&layout, &sample[layout.first_row..]);
    lines.resume(sample, layout.first_row);

    let mut row = Cells::default();
    loop {
        let outcome =
            row.read(&mut lines, &layout).and_then(|found| found.then(|| sink(reader.frame(&row)?)).transpose());
        match outcome {
            Ok(Some(())) => {}
            Ok(None) => return Ok(layout.warnings.iter().cloned().chain(reader.warning()).collect()),
            Err(error) => return Err(error.about(format_args!("row {}", row.number)).at(place(row.number))),
        }
    }
}

/// One row, cut into cells.
#[derive(Default)]
struct Cells {
    text: String,
    cells: Vec<Range<usize>>,
    /// Of its first line.
    number: u64,
}

impl Cells {
    /// Moves to the next row of values, or returns false at the end.
    fn read(&mut self, lines: &mut Lines<impl BufRead>, layout: &Layout) -> Result<bool> {
        loop {
            self.text.clear();
            self.number = lines.number + 1;
            if !lines.append_to(&mut self.text)? {
                return Ok(false);
            }
            if lines::is_empty(&self.text) || layout.header.as_ref() == Some(&self.text) {
                continue;
            }
            if !lines::is_comment(&self.text) {
                break;
            }
            if layout.could_be_a_row(&self.text) {
                return Err(Error::new(format!("{} could be a comment or a row", quote(self.text.trim()))).with_help(
                    "begin a comment with `# `; in a row, mend a lost value, or put a label's cell in quotes",
                ));
            }
        }
        if !lines::split(&self.text, layout.delimiter, &mut self.cells) {
            self.read_to_closing_quote(lines, layout)?;
        }
        Ok(true)
    }

    /// A cell in quotes may hold line ends, but not other rows.
    fn read_to_closing_quote(&mut self, lines: &mut Lines<impl BufRead>, layout: &Layout) -> Result<()> {
        let mut has_frame = layout.holds_a_frame(&self.text);
        loop {
            self.text.push(' ');
            let start = self.text.len();
            if start > limits::ROW_BYTES || lines.number > self.number + 1000 || !lines.append_to(&mut self.text)? {
                return Err(Error::new("a quote opens here and does not close"));
            }
            let line = &self.text[start..];
            if layout.holds_a_frame(line) && std::mem::replace(&mut has_frame, true) {
                return Err(Error::new(format!("a quote opens here and does not close before row {}", lines.number))
                    .with_help("close it or remove it"));
            }
            if line.contains('"') && lines::split(&self.text, layout.delimiter, &mut self.cells) {
                return Ok(());
            }
        }
    }

    /// Empty if the row ends before it.
    #[inline]
    fn get(&self, index: usize) -> &str {
        self.cells.get(index).map_or("", |cell| lines::unquoted(&self.text[cell.clone()]))
    }

    fn optional(&self, column: Option<Column>) -> Option<&str> {
        Some(self.get(column?.index)).filter(|text| !text.is_empty())
    }

    #[inline]
    fn need(&self, column: Column, what: &str) -> Result<&str> {
        self.optional(Some(column)).ok_or_else(|| Error::new(format!("{} has no {what}", quote(self.text.trim()))))
    }

    fn party(&self, column: Option<Column>) -> Party<'_> {
        match self.optional(column) {
            Some(text) if column.is_some_and(|column| column.is_standard) => Party::Name(text),
            Some(text) => Party::Label(text),
            None => Party::Unknown,
        }
    }
}

struct RowReader<'a> {
    layout: &'a Layout,
    numbers: Numbers,
    stamps: Stamps,
    /// Whether times are stamps rather than numbers, as the first row decides.
    stamped: Option<bool>,
    /// Whether every time so far lies among [`SPREADSHEET_DAYS`], with no unit given.
    could_be_days: bool,
    /// The first entry of the date column, where times are numbers.
    first_date: Option<String>,
}

impl<'a> RowReader<'a> {
    fn new(layout: &'a Layout, sample: &[String]) -> Self {
        let rows =
            || sample.iter().filter(|line| !lines::is_comment(line)).map(|line| lines::cells(line, layout.delimiter));
        let column = |column: Column| rows().filter_map(move |cells| cells.get(column.index).copied());
        let numbers = Numbers::new(column(layout.time).chain(column(layout.size)), layout.delimiter);
        let stamps = Stamps::new(column(layout.time).chain(layout.date.into_iter().flat_map(column)));
        let could_be_days = layout.time.worth.is_none();
        Self { layout, numbers, stamps, stamped: None, could_be_days, first_date: None }
    }

    fn warning(&self) -> Option<String> {
        let text = "its times were read as seconds, but look like a spreadsheet's dates; \
                    head them `time (days)` if they are, or else `time (s)`";
        (self.could_be_days && self.stamped == Some(false)).then(|| text.to_owned())
    }

    fn frame<'r>(&mut self, row: &'r Cells) -> Result<Frame<'r>> {
        let width = self.layout.width;
        if (width..row.cells.len()).any(|index| !row.get(index).is_empty()) {
            let error = Error::new(format!("{} has more than the table's {width} columns", quote(row.text.trim())));
            return Err(
                error.with_help("name every column in a header; with decimal commas, put semicolons between them")
            );
        }
        // Spaces leave no sign of an empty cell, so those after it would shift. Two cells are the time and size.
        if self.layout.delimiter == lines::SPACES && (3..width).contains(&row.cells.len()) {
            return Err(Error::new(format!("{} has fewer than the table's {width} columns", quote(row.text.trim())))
                .with_help("write \"\" for an empty cell, or put commas between the cells"));
        }
        let priority = |text| units::whole(text, 0..=255).map_err(|error| error.about("the priority"));
        Ok(Frame {
            stamp: self.stamp(row)?,
            bits: self.bits(row.need(self.layout.size, "size")?)?,
            from: row.party(self.layout.from),
            to: row.party(self.layout.to),
            priority: row.optional(self.layout.priority).map(priority).transpose()?.map(|priority| priority as u8),
        })
    }

    fn stamp(&mut self, row: &Cells) -> Result<i128> {
        // As seconds since 1970 this is past the year 5000; as milliseconds it is 1973.
        const NO_EPOCH_IN_SECONDS: u128 = 10_u128.pow(11 + 12);
        let (text, worth) = (row.need(self.layout.time, "time")?, self.layout.time.worth);
        if *self.stamped.get_or_insert_with(|| text.contains(':')) {
            return match row.optional(self.layout.date).filter(|_| !stamps::has_date(text)) {
                Some(date) => self.stamps.read(&format!("{date} {text}")),
                None => self.stamps.read(text),
            };
        }
        match self.numbers.quantity(text, Dimension::Time, worth.unwrap_or(SECONDS))?.round() {
            Some(ps) if ps.unsigned_abs() < NO_EPOCH_IN_SECONDS => {
                self.could_be_days &= SPREADSHEET_DAYS.contains(&ps) && !text.ends_with(char::is_alphabetic);
                self.check_date(row, ps).map(|()| ps)
            }
            _ => Err(Error::new(format!(
                "the time {} is thousands of years or more, which would overflow the clock",
                quote(text)
            ))
            .with_help("if it counts smaller units, say so in the header: `time (ms)`, `time (us)` or `time (ns)`")),
        }
    }

    /// Beside a date that changes, a number may count from each midnight or from the first row.
    fn check_date(&mut self, row: &Cells, ps: i128) -> Result<()> {
        // 1973: what is later is an epoch stamp, which holds its own date.
        const EARLIEST_EPOCH: i128 = 10_i128.pow(8 + 12);
        let Some(date) = row.optional(self.layout.date).filter(|_| ps < EARLIEST_EPOCH) else { return Ok(()) };
        if self.first_date.get_or_insert_with(|| date.to_owned()) == date {
            return Ok(());
        }
        Err(Error::new(format!("the date changes to {}, but the time is a number, not a time of day", quote(date)))
            .with_help("write times as 14:30:00.25; if they run on across the dates, rename the date column"))
    }

    fn bits(&mut self, text: &str) -> Result<u64> {
        let worth = self.layout.size.worth.unwrap_or(BYTES);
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
