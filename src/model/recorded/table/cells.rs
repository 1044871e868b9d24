//! A table's rows, one at a time.

use std::io::BufRead;
use std::ops::Range;

use super::layout::{Column, Layout};
use super::lines::{self, Lines};
use crate::model::limits;
use crate::model::suggest::quote;
use crate::{Error, Result};

/// One row, cut into cells.
#[derive(Default)]
pub struct Cells {
    text: String,
    cells: Vec<Range<usize>>,
    /// Of its first line.
    pub number: u64,
}

impl Cells {
    /// Moves to the next row of values, or returns false at the end.
    pub fn read(&mut self, lines: &mut Lines<impl BufRead>, layout: &Layout) -> Result<bool> {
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
        layout.rejoin(&self.text, &mut self.cells);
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

    /// Refuses a row whose cells may have slipped out of their columns.
    #[inline]
    pub fn check_width(&self, layout: &Layout) -> Result<()> {
        let width = layout.width();
        if (width..self.cells.len()).any(|index| !self.get(index).is_empty()) {
            return Err(Error::new(format!("{} has more than the table's {width} columns", quote(self.text.trim())))
                .with_help("name every column in a header; with decimal commas, put semicolons between them"));
        }
        // Spaces leave no sign of an empty cell, so those after it would shift. Two cells are the time and size.
        if layout.delimiter == lines::SPACES && (3..width).contains(&self.cells.len()) {
            return Err(Error::new(format!("{} has fewer than the table's {width} columns", quote(self.text.trim())))
                .with_help("write \"\" for an empty cell, or put commas between the cells"));
        }
        Ok(())
    }

    /// Empty if the row ends before it.
    #[inline(always)]
    pub fn get(&self, index: usize) -> &str {
        let Some(cell) = self.cells.get(index) else { return "" };
        lines::unquoted(&self.text[cell.clone()])
    }

    pub fn all(&self) -> impl Iterator<Item = &str> {
        (0..self.cells.len()).map(|index| self.get(index))
    }

    #[inline]
    pub fn optional(&self, column: Option<&Column>) -> Option<&str> {
        Some(self.get(column?.index)).filter(|text| !text.is_empty())
    }

    #[inline]
    pub fn need(&self, column: &Column) -> Result<&str> {
        let missing = || Error::new(format!("{} has no {}", quote(self.text.trim()), column.role.name()));
        self.optional(Some(column)).ok_or_else(missing)
    }
}
