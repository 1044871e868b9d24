//! Drawing a plot with plotters.

use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::axis::Scale;
use super::bands::Names;
use super::legend::Legend;
use super::marks::{Canvas, Drawn, INK, LETTER, Line, MUTED, Pen, Spot, UNIT, font};
use super::{Plot, Point, Series, Style};
use crate::report::html::page::label;
use crate::{Error, Result};

/// At 96 pixels an inch, shrunk to a paper's column, the lettering is about 7 points.
const WIDTH: i32 = 440 * UNIT;
const CHART_HEIGHT: i32 = 280 * UNIT;
const TITLE_HEIGHT: i32 = 20 * UNIT;
const TOP_MARGIN: i32 = 10 * UNIT;
const RIGHT_MARGIN: i32 = 22 * UNIT;

impl Plot {
    /// A whole SVG file, which a page may also hold as it is.
    pub fn svg(&self) -> Result<String> {
        let x = self.x.fit(self.points().map(|point| point.x).collect(), [].into_iter());
        let intervals = self.points().filter_map(|point| point.interval).flatten();
        let y = self.y.fit(self.points().flat_map(Point::values).collect(), intervals);
        let longest_tick = y.ticks.iter().map(|(_, text)| text.chars().count()).max().unwrap_or(0);
        let left = (longest_tick as f64 * LETTER + 34.0) as i32 * UNIT;
        let legend = Legend::of(self, WIDTH - left);
        let title_height = if self.title.is_empty() { 0 } else { TITLE_HEIGHT };
        let names = Names::of(&self.bands, |at| x.map(&at, (left, WIDTH - RIGHT_MARGIN)), WIDTH);
        let height = title_height + legend.height() + names.height() + CHART_HEIGHT;

        let mut svg = String::new();
        let draw = |canvas: Canvas| {
            canvas.fill(&WHITE)?;
            if !self.title.is_empty() {
                canvas.draw_text(&label(&self.title, 54), &font(13.0), (left, 4 * UNIT))?;
            }
            legend.draw(&canvas, left, title_height)?;
            self.draw_chart(&canvas, height - CHART_HEIGHT, left, &x, &y)?;
            names.draw(&canvas, height - CHART_HEIGHT + TOP_MARGIN)?;
            canvas.present()
        };
        draw(SVGBackend::with_string(&mut svg, (WIDTH as u32, height as u32)).into_drawing_area())
            .map_err(|cause| Error::new(format!("cannot draw a plot: {cause}")))?;
        let size = |unit: i32| format!(r#"<svg width="{}" height="{}""#, WIDTH / unit, height / unit);
        Ok(svg.replacen(&size(1), &format!(r#"{} role="img" stroke-linejoin="round""#, size(UNIT)), 1))
    }

    fn draw_chart(&self, canvas: &Canvas, top: i32, left: i32, x: &Scale, y: &Scale) -> Drawn {
        let mut chart = ChartBuilder::on(canvas)
            .margin_top(top + TOP_MARGIN)
            .margin_right(RIGHT_MARGIN)
            .margin_left(3 * UNIT)
            .margin_bottom(3 * UNIT)
            .x_label_area_size(40 * UNIT)
            .y_label_area_size(left - 3 * UNIT)
            .build_cartesian_2d(x.clone(), y.clone())?;
        chart
            .configure_mesh()
            .axis_style(INK.stroke_width(3))
            .bold_line_style(RGBColor(0xDD, 0xE2, 0xE8).stroke_width(3))
            .light_line_style(RGBColor(0xF0, 0xF2, 0xF5).stroke_width(2))
            .set_all_tick_mark_size(4 * UNIT)
            .label_style(font(12.0))
            .axis_desc_style(font(13.0))
            .x_desc(&x.title)
            .y_desc(&y.title)
            .draw()?;
        let locate = |x: f64, y: f64| chart.backend_coord(&(x, y));
        let painter = Painter { canvas, locate: &locate, y, style: self.style };
        if let Some((until, text)) = self.shade {
            painter.shade(until, text)?;
        }
        self.bands.iter().try_for_each(|band| band.draw(canvas, &locate))?;
        for (index, series) in self.series.iter().enumerate() {
            painter.series(series, Pen::of_series(index))?;
        }
        if self.points().filter_map(|point| point.y).any(|value| value == 0.0 && !y.shows(value)) {
            painter.footnote("zeros are not drawn")?;
        }
        Ok(())
    }
}

impl Series {
    /// Markers and bars would run together.
    pub(super) fn is_dense(&self) -> bool {
        self.points.len() > 60
    }

    /// Whether a line joins the simulated values.
    pub(super) fn is_joined(&self, style: Style) -> bool {
        match style {
            Style::Curve => true,
            Style::Scatter => false,
            Style::Measurements => self.is_dense() || self.points.iter().all(|point| point.theory.is_none()),
        }
    }
}

struct Painter<'a, 'b> {
    canvas: &'a Canvas<'b>,
    /// Takes values beyond an axis to its end.
    locate: &'a dyn Fn(f64, f64) -> Spot,
    y: &'a Scale,
    style: Style,
}

impl Painter<'_, '_> {
    fn series(&self, series: &Series, pen: Pen) -> Drawn {
        let points = &series.points;
        if series.is_dense() {
            self.interval_band(points, pen)?;
        }
        self.lines(points, pen, Line::Approximation, |point| point.approximation)?;
        self.lines(points, pen, Line::Theory, |point| point.theory)?;
        if series.is_joined(self.style) {
            self.lines(points, pen, Line::Simulated, |point| point.y)?;
        }
        for point in points {
            let Some(spot) = self.spot(point.x, point.y) else { continue };
            match (self.style, series.is_dense()) {
                (Style::Curve, _) | (Style::Measurements, true) => {}
                (Style::Scatter, true) => self.canvas.draw(&Circle::new(spot, 6, pen.colour.filled()))?,
                (_, false) => {
                    if let Some(interval) = point.interval {
                        pen.interval_bar(self.canvas, spot.0, interval.map(|end| (self.locate)(point.x, end).1))?;
                    }
                    pen.marker(self.canvas, spot)?;
                }
            }
        }
        Ok(())
    }

    fn spot(&self, x: f64, y: Option<f64>) -> Option<Spot> {
        y.filter(|y| self.y.shows(*y)).map(|y| (self.locate)(x, y))
    }

    /// A line breaks where a value is missing. A lone value of a formula becomes a short level line.
    fn lines(&self, points: &[Point], pen: Pen, line: Line, value: fn(&Point) -> Option<f64>) -> Drawn {
        let spots: Vec<_> = points.iter().map(|point| self.spot(point.x, value(point))).collect();
        let apart = self.style == Style::Scatter && points.len() <= 12;
        for run in spots.chunk_by(|one, next| one.is_some() && next.is_some() && !apart) {
            match *run {
                [Some((x, y))] if line != Line::Simulated => {
                    pen.line(self.canvas, line, vec![(x - 12 * UNIT, y), (x + 12 * UNIT, y)])?;
                }
                [_] => {}
                _ => pen.line(self.canvas, line, run.iter().flatten().copied().collect())?,
            }
        }
        Ok(())
    }

    fn interval_band(&self, points: &[Point], pen: Pen) -> Drawn {
        for run in points.split(|point| point.interval.is_none()).filter(|run| !run.is_empty()) {
            let edge = |end: usize| run.iter().filter_map(move |at| Some((self.locate)(at.x, at.interval?[end])));
            let outline: Vec<_> = edge(0).chain(edge(1).rev()).collect();
            self.canvas.draw(&Polygon::new(outline, pen.colour.mix(0.2)))?;
        }
        Ok(())
    }

    fn shade(&self, until: f64, text: &str) -> Drawn {
        let (corner, (right, bottom)) = ((self.locate)(f64::MIN, f64::MAX), (self.locate)(until, f64::MIN));
        self.canvas.draw(&Rectangle::new([corner, (right, bottom)], MUTED.mix(0.15).filled()))?;
        self.canvas.draw(&PathElement::new([(right, corner.1), (right, bottom)], MUTED.stroke_width(4)))?;
        let inside = right - corner.0 > 90 * UNIT;
        let (side, x) = if inside { (HPos::Right, right - 4 * UNIT) } else { (HPos::Left, right + 4 * UNIT) };
        let style = font(11.0).color(&MUTED).pos(Pos::new(side, VPos::Top));
        self.canvas.draw_text(text, &style, (x, corner.1 + 4 * UNIT))
    }

    fn footnote(&self, text: &str) -> Drawn {
        let (x, y) = (self.locate)(f64::MAX, f64::MIN);
        let style = font(10.0).color(&MUTED).pos(Pos::new(HPos::Right, VPos::Bottom));
        self.canvas.draw_text(text, &style, (x - 3 * UNIT, y - 2 * UNIT))
    }
}
