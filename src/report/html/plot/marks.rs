//! The colours, markers, lines and lettering of plots.

use plotters::coord::Shift;
use plotters::element::DashedPathElement;
use plotters::prelude::*;

/// plotters draws in whole units, so a plot is drawn this many times too large and shown smaller.
pub const UNIT: i32 = 4;
pub const INK: RGBColor = RGBColor(0x1C, 0x24, 0x30);
pub const MUTED: RGBColor = RGBColor(0x5B, 0x66, 0x75);
/// The mean width of a letter, in pixels.
pub const LETTER: f64 = 6.6;

pub type Canvas<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub type Drawn<T = ()> = Result<T, DrawingAreaErrorKind<std::io::Error>>;
pub type Spot = (i32, i32);

/// Okabe and Ito's colours, which people with any common colour-blindness tell apart, with grey
/// for their yellow, which fades on white.
const COLOURS: [RGBColor; super::MOST_SERIES] = [
    RGBColor(0x00, 0x72, 0xB2),
    RGBColor(0xD5, 0x5E, 0x00),
    RGBColor(0x00, 0x9E, 0x73),
    RGBColor(0xCC, 0x79, 0xA7),
    RGBColor(0xE6, 0x9F, 0x00),
    RGBColor(0x56, 0xB4, 0xE9),
    RGBColor(0x00, 0x00, 0x00),
    RGBColor(0x88, 0x88, 0x88),
];

/// Outlines about the origin. Each series has its own, so that a plot survives printing in grey.
const MARKERS: [&[Spot]; super::MOST_SERIES] = [
    &[],
    &[(-12, -12), (12, -12), (12, 12), (-12, 12)],
    &[(0, -18), (16, 11), (-16, 11)],
    &[(0, -17), (17, 0), (0, 17), (-17, 0)],
    &[(0, 18), (16, -11), (-16, -11)],
    &[(-18, 0), (11, -16), (11, 16)],
    &[(0, -19), (6, -6), (19, 0), (6, 6), (0, 19), (-6, 6), (-19, 0), (-6, -6)],
    &[(18, 0), (-11, -16), (-11, 16)],
];

/// What a line stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Line {
    /// Joins measurements.
    Simulated,
    Theory,
    Approximation,
}

/// How one series is drawn.
#[derive(Clone, Copy)]
pub struct Pen {
    pub colour: RGBColor,
    outline: &'static [Spot],
}

impl Pen {
    /// For the legend's entries that hold for all series.
    pub const NEUTRAL: Self = Self { colour: MUTED, outline: &[] };

    pub fn of_series(index: usize) -> Self {
        Self { colour: COLOURS[index % COLOURS.len()], outline: MARKERS[index % MARKERS.len()] }
    }

    pub fn marker(self, canvas: &Canvas, (x, y): Spot) -> Drawn {
        if self.outline.is_empty() {
            return canvas.draw(&Circle::new((x, y), 13, self.colour.filled()));
        }
        let corners: Vec<_> = self.outline.iter().map(|(dx, dy)| (x + dx, y + dy)).collect();
        canvas.draw(&Polygon::new(corners, self.colour))
    }

    pub fn line(self, canvas: &Canvas, line: Line, spots: Vec<Spot>) -> Drawn {
        let stroke = self.colour.stroke_width(5);
        match line {
            Line::Simulated => canvas.draw(&PathElement::new(spots, stroke)),
            Line::Theory => canvas.draw(&DashedPathElement::new(spots, 6 * UNIT, 3 * UNIT, stroke)),
            Line::Approximation => canvas.draw(&DashedPathElement::new(spots, 6, 3 * UNIT, stroke)),
        }
    }

    pub fn interval_bar(self, canvas: &Canvas, x: i32, [low, high]: [i32; 2]) -> Drawn {
        let (left, right) = (x - 4 * UNIT, x + 4 * UNIT);
        let bar = [(left, low), (right, low), (x, low), (x, high), (left, high), (right, high)];
        canvas.draw(&PathElement::new(bar, self.colour.stroke_width(4)))
    }
}

pub fn font(pixels: f64) -> TextStyle<'static> {
    // The SVG backend divides sizes by 1.24.
    ("Helvetica, Arial, sans-serif", pixels * 1.24 * f64::from(UNIT)).into_font().color(&INK)
}
