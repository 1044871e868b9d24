//! Plots as SVG, fit for a paper.

mod axis;
mod bands;
mod draw;
mod legend;
mod marks;

pub use axis::{Axis, Spacing};
pub use bands::Band;

/// The most series that colours and markers can tell apart.
pub const MOST_SERIES: usize = 8;

#[derive(Clone, Debug)]
pub struct Plot {
    /// Tells the plot from others on the same axes. A lone plot needs none: its caption says it all.
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub style: Style,
    pub series: Vec<Series>,
    /// Shades the plot up to this x, with a label.
    pub shade: Option<(f64, &'static str)>,
    /// In order of their starts.
    pub bands: Vec<Band>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// Separate measurements, joined to guide the eye where no formula does.
    Measurements,
    /// Measurements with nothing between them.
    Scatter,
    Curve,
}

#[derive(Clone, Debug, Default)]
pub struct Series {
    /// Empty for a lone series.
    pub name: String,
    /// In order of x.
    pub points: Vec<Point>,
}

/// What is known at one x.
#[derive(Clone, Copy, Debug, Default)]
pub struct Point {
    pub x: f64,
    pub y: Option<f64>,
    pub interval: Option<[f64; 2]>,
    pub theory: Option<f64>,
    pub approximation: Option<f64>,
}

impl Point {
    pub fn at(x: f64, y: f64) -> Self {
        Self { x, y: Some(y), ..Self::default() }
    }

    fn values(&self) -> impl Iterator<Item = f64> + use<> {
        [self.y, self.theory, self.approximation].into_iter().flatten()
    }
}

impl Plot {
    pub fn new(x: Axis, y: Axis, style: Style, series: Vec<Series>) -> Self {
        Self { title: String::new(), x, y, style, series, shade: None, bands: Vec::new() }
    }

    /// Whether there is no value to draw.
    pub fn is_empty(&self) -> bool {
        self.points().all(|point| point.values().next().is_none())
    }

    /// Whether every value is zero.
    pub fn is_flat(&self) -> bool {
        self.points().flat_map(Point::values).all(|value| value == 0.0)
    }

    fn points(&self) -> impl Iterator<Item = &Point> + Clone {
        self.series.iter().flat_map(|series| &series.points)
    }
}
