//! Aligned columns.
//!
//! `--stations` may list hundreds of thousands of rows. On 300,000, `comfy-table` takes twice the time
//! and four times the memory.

use std::fmt;

use unicode_width::UnicodeWidthStr;

/// A table whose leading columns are text, set left, and whose others are numbers, set right.
/// A column with nothing under its heading is left out.
#[derive(Clone, Debug)]
pub struct Table {
    /// The headings come first.
    rows: Vec<Vec<String>>,
    left: Vec<usize>,
    bold: bool,
}

impl Table {
    /// A table with one column of text.
    pub fn new(headings: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { rows: vec![headings.into_iter().map(Into::into).collect()], left: vec![0], bold: false }
    }

    /// Sets these columns left, and no others.
    pub fn left(self, columns: impl IntoIterator<Item = usize>) -> Self {
        Self { left: columns.into_iter().collect(), ..self }
    }

    /// Whether the headings are bold, for a terminal.
    pub fn bold(self, bold: bool) -> Self {
        Self { bold, ..self }
    }

    /// Adds a row. It may be shorter than the headings.
    pub fn row(&mut self, cells: impl IntoIterator<Item = impl Into<String>>) {
        self.rows.push(cells.into_iter().map(|cell| printable(cell.into())).collect());
    }

    pub fn is_empty(&self) -> bool {
        self.rows.len() == 1
    }

    /// The column's width, unless it is empty.
    fn width(&self, column: usize) -> Option<usize> {
        let widest = self.rows[1..].iter().filter_map(|row| row.get(column)).map(|cell| cell.width()).max()?;
        (widest > 0).then(|| widest.max(self.rows[0][column].width()))
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let columns: Vec<_> =
            (0..self.rows[0].len()).filter_map(|column| Some((column, self.width(column)?))).collect();
        for (number, row) in self.rows.iter().enumerate() {
            let padded = columns.iter().map(|&(column, width)| {
                let cell = row.get(column).map_or("", String::as_str);
                let space = " ".repeat(width - cell.width());
                if self.left.contains(&column) { format!("{cell}{space}") } else { format!("{space}{cell}") }
            });
            let line = padded.collect::<Vec<_>>().join("  ");
            let (on, off) = if self.bold && number == 0 { ("\x1b[1m", "\x1b[0m") } else { ("", "") };
            writeln!(f, "{on}{}{off}", line.trim_end())?;
        }
        Ok(())
    }
}

/// Keeps a user's name from breaking the line or steering the terminal.
pub fn printable(text: String) -> String {
    if text.contains(char::is_control) { text.replace(char::is_control, "\u{fffd}") } else { text }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_line_up_by_width_and_empty_ones_go() {
        let mut table = Table::new(["name", "unused", "wait"]);
        table.row(["事務所", "", "1 µs"]);
        table.row(["lab", "", "250 ms"]);
        assert_eq!(table.to_string(), "name      wait\n事務所    1 µs\nlab     250 ms\n");
    }
}
