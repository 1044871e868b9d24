//! Stretches and instants of the x axis, marked across a plot and named above it.

use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use unicode_width::UnicodeWidthStr;

use super::marks::{Canvas, Drawn, LETTER, Spot, UNIT, font};
use crate::report::html::page::label;

const COLOUR: RGBColor = RGBColor(0xD5, 0x5E, 0x00);
const AFTERMATH: RGBColor = RGBColor(0xE6, 0x9F, 0x00);
const ROW: i32 = 14 * UNIT;
/// A name that fits in none of so many rows is left out.
const MOST_ROWS: usize = 4;

#[derive(Clone, Debug)]
pub struct Band {
    pub name: String,
    /// The same for an instant.
    pub from: f64,
    pub until: f64,
    /// A stretch that follows from it, which is shaded in another colour.
    pub aftermath: Option<[f64; 2]>,
}

/// Where the names go, so that none covers another.
pub struct Names(Vec<Name>);

struct Name {
    text: String,
    /// Where its band starts, and the middle of the text.
    x: i32,
    middle: i32,
    /// Upwards from the chart.
    row: i32,
}

impl Names {
    /// `place` takes an x onto a canvas that is so wide.
    pub fn of(bands: &[Band], place: impl Fn(f64) -> i32, width: i32) -> Self {
        let mut row_ends = [0; MOST_ROWS];
        let names = bands.iter().filter_map(|band| {
            let text = label(&band.name, 24).into_owned();
            let (x, length) = (place(band.from), (text.width() as f64 * LETTER + 8.0) as i32 * UNIT);
            let left = (x - length / 2).min(width - length).max(0);
            let row = row_ends.iter().position(|end| *end <= left)?;
            row_ends[row] = left + length;
            Some(Name { text, x, middle: left + length / 2, row: row as i32 })
        });
        Self(names.collect())
    }

    pub fn height(&self) -> i32 {
        self.0.iter().map(|name| (name.row + 1) * ROW).max().unwrap_or(0)
    }

    /// Above a chart whose top is at this height.
    pub fn draw(&self, canvas: &Canvas, top: i32) -> Drawn {
        let style = font(11.0).color(&COLOUR).pos(Pos::new(HPos::Center, VPos::Bottom));
        for Name { text, x, middle, row } in &self.0 {
            let foot = top - 4 * UNIT - row * ROW;
            canvas.draw(&PathElement::new([(*x, top), (*x, foot)], COLOUR.mix(0.4).stroke_width(3)))?;
            canvas.draw_text(text, &style, (*middle, foot - UNIT))?;
        }
        Ok(())
    }
}

impl Band {
    /// `locate` takes values beyond an axis to its end.
    pub(super) fn draw(&self, canvas: &Canvas, locate: &dyn Fn(f64, f64) -> Spot) -> Drawn {
        let corners = |[from, until]: [f64; 2]| [locate(from, f64::MAX), locate(until, f64::MIN)];
        if let Some(aftermath) = self.aftermath {
            canvas.draw(&Rectangle::new(corners(aftermath), AFTERMATH.mix(0.25).filled()))?;
        }
        if self.until > self.from {
            canvas.draw(&Rectangle::new(corners([self.from, self.until]), COLOUR.mix(0.18).filled()))?;
        }
        canvas.draw(&PathElement::new(corners([self.from; 2]), COLOUR.stroke_width(4)))
    }
}
