//! A table's lines, and the cells of a line.

use std::collections::VecDeque;
use std::io::BufRead;
use std::ops::Range;

use crate::model::encoding::CodePage;
use crate::model::limits;
use crate::{Error, Result};

/// Reads lines that end in any of the three usual ways.
pub struct Lines<R> {
    input: R,
    code_page: CodePage,
    bytes: Vec<u8>,
    after_return: bool,
    /// Lines that were looked at, and are to be read again.
    ahead: VecDeque<String>,
    /// Of the line last read, from 1.
    pub number: u64,
}

impl<R: BufRead> Lines<R> {
    pub fn new(input: R, code_page: CodePage) -> Self {
        Self { input, code_page, bytes: Vec::new(), after_return: false, ahead: VecDeque::new(), number: 0 }
    }

    /// Adds the next line to `text`, or returns false at the end.
    pub fn append_to(&mut self, text: &mut String) -> Result<bool> {
        self.number += 1;
        if let Some(line) = self.ahead.pop_front() {
            text.push_str(&line);
            return Ok(true);
        }
        self.bytes.clear();
        let ended = self.read_bytes()?;
        text.push_str(self.code_page.decode(&self.bytes).trim_start_matches('\u{feff}').trim_end_matches('\u{1a}'));
        Ok(ended || !self.bytes.is_empty())
    }

    /// Whether the line had an end of its own.
    fn read_bytes(&mut self) -> Result<bool> {
        loop {
            let buffer =
                self.input.fill_buf().map_err(|cause| Error::new(format!("cannot read the table: {cause}")))?;
            if buffer.is_empty() {
                return Ok(false);
            }
            let start = usize::from(std::mem::take(&mut self.after_return) && buffer[0] == b'\n');
            let end = memchr::memchr2(b'\n', b'\r', &buffer[start..]).map(|length| start + length);
            self.bytes.extend_from_slice(&buffer[start..end.unwrap_or(buffer.len())]);
            self.after_return = end.is_some_and(|end| buffer[end] == b'\r');
            let used = end.map_or(buffer.len(), |end| end + 1);
            self.input.consume(used);
            if self.bytes.len() > limits::ROW_BYTES {
                return Err(Error::new(format!("this line is over the limit of {} bytes", limits::ROW_BYTES)));
            }
            if end.is_some() {
                return Ok(true);
            }
        }
    }

    /// The first lines of the table, up to so many that are not empty.
    pub fn sample(&mut self, most: usize) -> Result<Vec<String>> {
        let (mut sample, mut filled, mut bytes) = (Vec::new(), 0, 0);
        let mut line = String::new();
        while filled < most && bytes < 2 * limits::ROW_BYTES && self.append_to(&mut line)? {
            filled += usize::from(!line.is_empty());
            bytes += line.len() + size_of::<String>();
            sample.push(std::mem::take(&mut line));
        }
        Ok(sample)
    }

    /// Goes back to a line of the sample, counted from 0.
    pub fn resume(&mut self, sample: Vec<String>, first: usize) {
        self.ahead = sample.into_iter().skip(first).collect();
        self.number = first as u64;
    }
}

/// Any run of spaces and tabs.
pub const SPACES: u8 = b' ';

/// Finds the cells of a row. Returns false if the row ends inside quotes.
pub fn split(row: &str, delimiter: u8, cells: &mut Vec<Range<usize>>) -> bool {
    let bytes = row.as_bytes();
    let is_blank = |byte: u8| byte == b' ' || (byte == b'\t' && delimiter != b'\t');
    let is_delimiter = |byte: u8| if delimiter == SPACES { is_blank(byte) } else { byte == delimiter };
    let find = |from: usize, wanted: &dyn Fn(u8) -> bool| {
        bytes[from..].iter().position(|byte| wanted(*byte)).map_or(bytes.len(), |length| from + length)
    };
    cells.clear();
    let mut at = 0;
    while at <= bytes.len() {
        let start = find(at, &|byte| !is_blank(byte));
        let mut closed = start;
        // A doubled quote reads as one quoted part after another.
        while bytes.get(closed) == Some(&b'"') {
            let Some(length) = memchr::memchr(b'"', &bytes[closed + 1..]) else { return false };
            closed += length + 2;
        }
        let end = find(closed, &is_delimiter);
        match cells.last_mut() {
            _ if delimiter == SPACES && start == end => {}
            Some(last) if delimiter == SPACES && continues(&row[last.clone()], &row[start..end]) => last.end = end,
            _ => cells.push(start..end),
        }
        at = end + 1;
    }
    true
}

/// Whether a space between two words lies within one cell: before a unit, or after a date.
fn continues(before: &str, after: &str) -> bool {
    let is_date = || {
        before.starts_with(|first: char| first.is_ascii_digit())
            && !before.contains(':')
            && before.matches(['-', '/', '.']).count() == 2
    };
    after.starts_with(['(', '[']) || (after.contains(':') && is_date())
}

/// A cell's text, without its quotes and the space around it.
#[inline]
pub fn unquoted(cell: &str) -> &str {
    let is_bare = |end: Option<&u8>| end.is_some_and(u8::is_ascii_alphanumeric);
    if is_bare(cell.as_bytes().first()) && is_bare(cell.as_bytes().last()) { cell } else { stripped(cell) }
}

fn stripped(cell: &str) -> &str {
    let cell = cell.trim();
    let within = |quote: char| cell.strip_prefix(quote)?.strip_suffix(quote);
    within('"').or_else(|| within('\'')).map_or(cell, str::trim)
}

pub fn is_comment(line: &str) -> bool {
    let line = line.trim_start();
    line.starts_with(['#', '%']) || line.starts_with("//")
}

/// Whether a line is empty, or holds only the delimiters of an empty row or the dashes of a rule.
pub fn is_empty(line: &str) -> bool {
    line.chars().all(|letter| letter.is_whitespace() || matches!(letter, ',' | ';' | '|' | '"' | '-' | '='))
}

pub fn is_content(line: &str) -> bool {
    !is_empty(line) && !is_comment(line)
}

/// Whether a cell is empty, or holds the dash that stands for nothing.
#[inline]
pub fn is_missing(cell: &str) -> bool {
    matches!(cell, "" | "-" | "–" | "—")
}

#[inline]
pub fn is_numeric(cell: &str) -> bool {
    cell.bytes().find(|byte| !matches!(byte, b'-' | b'+' | b'.' | b',')).is_some_and(|first| first.is_ascii_digit())
}

pub fn is_value(cell: &str) -> bool {
    is_numeric(cell) && (cell.contains(':') || super::numbers::is_number(cell))
}

pub fn cells(line: &str, delimiter: u8) -> Vec<&str> {
    let mut cells = Vec::new();
    split(line, delimiter, &mut cells);
    cells.into_iter().map(|cell| unquoted(&line[cell])).collect()
}

/// The cells up to the last that holds anything.
pub fn filled(line: &str, delimiter: u8) -> Vec<&str> {
    let mut cells = cells(line, delimiter);
    while cells.pop_if(|last| last.is_empty()).is_some() {}
    cells
}
