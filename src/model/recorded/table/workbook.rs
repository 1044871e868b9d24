//! Tables in .xlsx workbooks. A sheet is streamed as comma-separated text, and read as any other table.

use std::fmt::Display;
use std::io::{self, BufReader, Cursor, Read, Seek, Write};

use calamine::{Cell, DataRef, Reader, SheetType, SheetVisible, Xlsx, XlsxError};
use chrono::{Days, NaiveDate};

use super::reader::Table;
use crate::model::encoding::CodePage;
use crate::model::limits;
use crate::model::recorded::frame::{Reading, Sink};
use crate::model::recorded::table_keys::TableKeys;
use crate::model::suggest::quote;
use crate::{Error, Result};

/// The size of a sheet in Excel.
const ROWS: u32 = 1 << 20;
const COLUMNS: u32 = 1 << 14;

/// Plays the first visible sheet that holds a table.
pub fn read(input: impl Read, name: &str, keys: &TableKeys, sink: &mut Sink) -> Result<Reading> {
    let unreadable = |cause: &dyn Display| {
        Error::new(format!("cannot read {name} as an .xlsx workbook: {cause}"))
            .with_help("save the sheet as CSV; if this is a zip archive, unpack it")
    };
    let file = checked_copy(input).map_err(|cause| unreadable(&cause))?;
    let mut workbook = Xlsx::new(file).map_err(|cause| unreadable(&cause))?;
    let shown = workbook.sheets_metadata().iter();
    let shown = shown.filter(|sheet| sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible);
    let sheets: Vec<_> = shown.map(|sheet| sheet.name.clone()).collect();
    let mut first_error = None;
    for sheet in &sheets {
        let mut cells = workbook.worksheet_cells_reader(sheet).map_err(|cause| unreadable(&cause))?;
        let text = SheetText { next_cell: || cells.next_cell(), pending: Cursor::default(), at: (0, 0), ended: false };
        let place = format!("{name}, sheet {}", quote(sheet));
        match Table::open(text, &place, CodePage::spelling([].into_iter()), keys) {
            Ok(table) => {
                let reading = table.play(sink)?;
                let among = if sheets.len() > 1 { format!(" alone of {}", sheets.len()) } else { String::new() };
                return Ok(Reading { how: format!("sheet {}{among}, {}", quote(sheet), reading.how), ..reading });
            }
            Err(error) => _ = first_error.get_or_insert(error),
        }
    }
    Err(first_error.unwrap_or_else(|| unreadable(&"it has no sheet")))
}

/// The workbook in a file of its own, since an archive is read from its end. The library holds some
/// parts in memory, so each is first measured as it unpacks, whatever the archive claims.
fn checked_copy(input: impl Read) -> io::Result<impl Read + Seek> {
    let mut file = tempfile::SpooledTempFile::new(4 << 20);
    copy_at_most(input, &mut file, limits::WORKBOOK_BYTES, "it")?;
    let mut archive = zip::ZipArchive::new(BufReader::new(file))?;
    let mut unpacked = 0;
    for index in 0..archive.len() {
        let part = archive.by_index(index)?;
        let name = String::from_utf8_lossy(part.name_raw()).to_lowercase();
        let (limit, what) = match name {
            _ if name.ends_with("sharedstrings.xml") => (limits::WORKBOOK_BYTES / 5, "its text"),
            _ if ["styles.xml", "workbook.xml", ".rels"].iter().any(|end| name.ends_with(end)) => {
                (limits::WORKBOOK_BYTES / 50, "its list of styles or sheets")
            }
            _ => (limits::WORKBOOK_BYTES, "it"),
        };
        unpacked += copy_at_most(part, &mut io::sink(), limit, what)?;
        check_size(unpacked, limits::WORKBOOK_BYTES, "it")?;
    }
    let mut file = archive.into_inner();
    file.rewind().map(|()| file)
}

fn copy_at_most(from: impl Read, to: &mut impl Write, limit: u64, what: &str) -> io::Result<u64> {
    let bytes = io::copy(&mut from.take(limit + 1), to)?;
    check_size(bytes, limit, what).map(|()| bytes)
}

fn check_size(bytes: u64, limit: u64, what: &str) -> io::Result<()> {
    if bytes <= limit {
        return Ok(());
    }
    Err(io::Error::other(format!("{what} is over the limit of {} MB when unpacked", limit / 1_000_000)))
}

/// A sheet as text, in which each row and column keeps its number.
struct SheetText<F> {
    next_cell: F,
    pending: Cursor<Vec<u8>>,
    /// The row and column that the text has reached.
    at: (u32, u32),
    ended: bool,
}

impl<'a, F: FnMut() -> Result<Option<Cell<DataRef<'a>>>, XlsxError>> Read for SheetText<F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while !self.ended && self.pending.position() == self.pending.get_ref().len() as u64 {
            match (self.next_cell)().map_err(io::Error::other)? {
                Some(cell) => self.take(cell.get_position(), &cell_text(cell.get_value()))?,
                None => self.ended = true,
            }
        }
        self.pending.read(buffer)
    }
}

impl<F> SheetText<F> {
    fn take(&mut self, (row, column): (u32, u32), text: &str) -> io::Result<()> {
        if text.is_empty() {
            return Ok(());
        }
        let is_first = self.pending.get_ref().is_empty();
        if (!is_first && (row, column) <= self.at) || row >= ROWS || column >= COLUMNS {
            return Err(io::Error::other("a cell lies out of order, or outside the sheet"));
        }
        let commas = if row == self.at.0 { column - self.at.1 } else { column };
        let text = ["\n".repeat((row - self.at.0) as usize), ",".repeat(commas as usize)].concat() + text;
        (self.pending, self.at) = (Cursor::new(text.into_bytes()), (row, column));
        Ok(())
    }
}

fn cell_text(value: &DataRef) -> String {
    let quoted = |text: &str| match text.replace(['\r', '\n'], " ") {
        text if text.contains([',', '"']) => format!("\"{}\"", text.replace('"', "\"\"")),
        text => text,
    };
    match value {
        DataRef::Empty => String::new(),
        DataRef::Int(number) => number.to_string(),
        // The shortest digits that give this float are those that were typed.
        DataRef::Float(number) => number.to_string(),
        DataRef::Bool(truth) => truth.to_string(),
        DataRef::Error(error) => error.to_string(),
        DataRef::DateTime(time) => stamp(time.as_f64()).unwrap_or_else(|| "#NUM!".to_owned()),
        DataRef::SharedString(text) => quoted(text),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => quoted(text),
    }
}

/// A number of days as a date and time, or if they are few as a clock time, whose hours may pass 24.
fn stamp(days: f64) -> Option<String> {
    const MICROS_A_DAY: f64 = 86_400e6;
    const FIRST_DATE: f64 = 1000.0;
    let whole_days = if days < FIRST_DATE { 0.0 } else { days.floor() };
    let micros = (days - whole_days) * MICROS_A_DAY;
    // A float holds a date to about a microsecond, and a spreadsheet sets it to the millisecond.
    let on_millis = (micros / 1e3).round() * 1e3;
    let micros = if whole_days > 0.0 && (micros - on_millis).abs() < 1.5 { on_millis } else { micros.round() };
    let (whole_days, micros) =
        if whole_days > 0.0 && micros >= MICROS_A_DAY { (whole_days + 1.0, 0.0) } else { (whole_days, micros) };
    let micros = (micros >= 0.0).then_some(micros as u64)?;
    let seconds = micros / 1_000_000;
    let clock = format!("{}:{:02}:{:02}.{:06}", seconds / 3600, seconds / 60 % 60, seconds % 60, micros % 1_000_000);
    if whole_days == 0.0 {
        return Some(clock);
    }
    let date = NaiveDate::from_ymd_opt(1899, 12, 30)?.checked_add_days(Days::new(whole_days as u64))?;
    Some(format!("{date} {clock}"))
}
