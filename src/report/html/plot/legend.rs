//! The key above a plot, where it can hide no data.

use plotters::style::text_anchor::{HPos, Pos, VPos};
use unicode_width::UnicodeWidthStr;

use super::marks::{Canvas, Drawn, LETTER, Line, Pen, UNIT, font};
use super::{Plot, Style};
use crate::report::html::page::label;

const ROW: i32 = 17 * UNIT;
const SAMPLE: i32 = 22 * UNIT;

struct Entry {
    text: String,
    pen: Pen,
    marker: bool,
    line: Option<Line>,
    left: i32,
    row: i32,
}

/// Entries flow from left to right, and wrap.
pub struct Legend {
    entries: Vec<Entry>,
    width: i32,
    next: (i32, i32),
}

impl Legend {
    pub fn of(plot: &Plot, width: i32) -> Self {
        let mut legend = Self { entries: Vec::new(), width, next: (0, 0) };
        let theory = plot.points().any(|point| point.theory.is_some());
        let approximation = plot.points().any(|point| point.approximation.is_some());
        for (index, series) in plot.series.iter().enumerate() {
            let unnamed = if theory || approximation { "simulated" } else { "" };
            let name = if series.name.is_empty() { unnamed } else { &series.name };
            let line = series.is_joined(plot.style).then_some(Line::Simulated);
            legend.add(name, Pen::of_series(index), plot.style != Style::Curve && !series.is_dense(), line);
        }
        let pen = if plot.series.len() == 1 { Pen::of_series(0) } else { Pen::NEUTRAL };
        legend.add(if theory { "theory" } else { "" }, pen, false, Some(Line::Theory));
        legend.add(if approximation { "approximation" } else { "" }, pen, false, Some(Line::Approximation));
        legend
    }

    pub fn height(&self) -> i32 {
        self.entries.last().map_or(0, |entry| (entry.row + 1) * ROW)
    }

    pub fn draw(&self, canvas: &Canvas, left: i32, top: i32) -> Drawn {
        let style = font(12.0).pos(Pos::new(HPos::Left, VPos::Center));
        for entry in &self.entries {
            let (x, y) = (left + entry.left, top + entry.row * ROW + ROW / 2);
            if let Some(line) = entry.line {
                entry.pen.line(canvas, line, vec![(x, y), (x + SAMPLE, y)])?;
            }
            if entry.marker || entry.line.is_none() {
                entry.pen.marker(canvas, (x + SAMPLE / 2, y))?;
            }
            canvas.draw_text(&entry.text, &style, (x + SAMPLE + 4 * UNIT, y))?;
        }
        Ok(())
    }

    /// An entry without text is left out.
    fn add(&mut self, text: &str, pen: Pen, marker: bool, line: Option<Line>) {
        if text.is_empty() {
            return;
        }
        let text = label(text, 52).into_owned();
        let width = SAMPLE + (text.width() as f64 * LETTER + 7.0) as i32 * UNIT;
        if self.next.0 > 0 && self.next.0 + width > self.width {
            self.next = (0, self.next.1 + 1);
        }
        let (left, row) = self.next;
        self.entries.push(Entry { text, pen, marker, line, left, row });
        self.next.0 += width;
    }
}
