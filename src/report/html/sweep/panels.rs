//! Dividing a sweep's curves among plots that stay legible.

use std::collections::BTreeMap;

use super::Measure;
use crate::report::html::plot::{Axis, MOST_SERIES, Plot, Point, Series, Spacing, Style};
use crate::run::sweep::summary::{self, Column, Summary};
use crate::theory::Scope;

/// For each measure.
const MOST_PLOTS: usize = 8;

#[derive(Default)]
pub struct Panels {
    pub plots: Vec<Plot>,
    /// Whether some curves are left out.
    pub partial: bool,
}

/// Something that tells curves apart: a swept key, or the network or the like that is measured.
#[derive(Clone, Copy, PartialEq)]
enum Dimension {
    Key(usize),
    Subject,
}

struct Layout<'a> {
    summary: &'a Summary,
    measure: &'a Measure,
    columns: Vec<&'a Column>,
    /// The key along the x axis.
    across: Option<usize>,
    /// The first of these tell plots apart, and the rest the series within a plot.
    dimensions: Vec<Dimension>,
    outer: usize,
}

/// A value for each dimension, and the sweep's points that have them.
type Curve = (Vec<usize>, Vec<usize>);

pub fn of(summary: &Summary, measure: &Measure) -> Panels {
    let columns = columns(summary, measure);
    if columns.is_empty() {
        return Panels::default();
    }
    let layout = Layout::new(summary, measure, columns);
    let curves = layout.curves();
    let mut panels: Vec<Vec<&Curve>> = Vec::new();
    for group in curves.chunk_by(|one, next| one.0[..layout.outer] == next.0[..layout.outer]) {
        if group.len() > 3 * MOST_SERIES {
            panels.push(evenly(group, MOST_SERIES).collect());
        } else {
            let size = group.len().div_ceil(group.len().div_ceil(MOST_SERIES));
            panels.extend(group.chunks(size).map(|chunk| chunk.iter().collect()));
        }
    }
    let shown: Vec<_> = evenly(&panels, MOST_PLOTS).collect();
    let partial = shown.iter().map(|panel| panel.len()).sum::<usize>() < curves.len();
    let plots = shown.into_iter().map(|panel| layout.plot(panel)).filter(|plot| !plot.is_empty()).collect();
    Panels { plots, partial }
}

/// The columns worth a curve.
fn columns<'a>(summary: &'a Summary, measure: &Measure) -> Vec<&'a Column> {
    let all = summary.columns.iter().filter(|column| (column.scope, column.metric) == (measure.scope, measure.metric));
    let mut columns: Vec<_> = all.collect();
    if measure.scope == Scope::Priority {
        let network = |column: &'a Column| column.name.rsplit_once('/').map(|(network, _)| network);
        let mut levels = BTreeMap::new();
        columns.iter().for_each(|column| *levels.entry(network(column)).or_insert(0) += 1);
        columns.retain(|column| levels[&network(column)] > 1);
    }
    // With no traffic only control frames are on the wire, and their utilization is all that there is to draw.
    if (measure.metric == "utilization") == summary.columns.iter().any(|column| column.scope == Scope::Traffic) {
        columns.clear();
    }
    if matches!(measure.metric, "collisions_per_frame" | "retransmissions") {
        columns.retain(|column| column.cells.iter().any(|cell| cell.mean.is_some_and(|mean| mean > 0.0)));
    }
    // A lone flow or traffic would repeat its network's plot.
    if measure.scope != Scope::Network && matches!(measure.metric, "wait_s" | "latency_s") && columns.len() == 1 {
        columns.clear();
    }
    columns
}

/// At most so many of the items, the first and the last among them.
fn evenly<T>(items: &[T], most: usize) -> impl Iterator<Item = &T> {
    let taken = items.len().min(most);
    (0..taken).map(move |index| &items[index * (items.len() - 1) / (taken - 1).max(1)])
}

impl<'a> Layout<'a> {
    fn new(summary: &'a Summary, measure: &'a Measure, columns: Vec<&'a Column>) -> Self {
        let axes = &summary.axes;
        let varies = |key: &usize| axes[*key].values.len() > 1;
        let merit = |key: &usize| {
            let axis = &axes[*key];
            (varies(key), axis.key != "run.seed", axis.scale.is_some(), axis.values.len())
        };
        let across = (0..axes.len()).rev().max_by_key(merit);
        let others = (0..axes.len()).filter(|key| Some(*key) != across).filter(varies);
        let mut dimensions: Vec<_> = others.map(Dimension::Key).collect();
        let outer = if measure.scope == Scope::Network && !dimensions.is_empty() {
            // Each network has its own plots, which compare as many of the last keys as fit.
            dimensions.insert(0, Dimension::Subject);
            let values = |key: &Dimension| if let Dimension::Key(key) = key { axes[*key].values.len() } else { 1 };
            let fits = |from: &usize| dimensions[*from..].iter().map(values).product::<usize>() <= MOST_SERIES;
            (1..dimensions.len()).find(fits).unwrap_or(dimensions.len() - 1)
        } else {
            dimensions.push(Dimension::Subject);
            dimensions.len() - 1
        };
        Self { summary, measure, columns, across, dimensions, outer }
    }

    fn curves(&self) -> Vec<Curve> {
        let mut curves = BTreeMap::<_, Vec<_>>::new();
        for subject in 0..self.columns.len() {
            for (index, point) in self.summary.points.iter().enumerate() {
                let choice = |dimension: &Dimension| match dimension {
                    Dimension::Key(key) => point.choices[*key],
                    Dimension::Subject => subject,
                };
                curves.entry(self.dimensions.iter().map(choice).collect()).or_default().push(index);
            }
        }
        curves.into_iter().collect()
    }

    fn plot(&self, curves: &[&Curve]) -> Plot {
        let key = self.across.map(|key| &self.summary.axes[key]);
        let (x, style) = match key {
            Some(summary::Axis { key, scale: Some(scale), .. }) => {
                (Axis::new(key, &scale.unit, Spacing::Setting), Style::Measurements)
            }
            Some(axis) => (Axis::new(&axis.key, "", Spacing::Categories(axis.values.clone())), Style::Scatter),
            None => (Axis::new("model", "", Spacing::Categories(vec![self.summary.model.clone()])), Style::Scatter),
        };
        let spacing = if matches!(self.measure.metric, "throughput" | "utilization" | "answered") {
            Spacing::Linear
        } else {
            Spacing::Magnitude
        };
        let y = Axis::new(self.measure.axis, self.measure.unit, spacing);
        // Series stand side by side within a category, so that none hides another.
        let step = if style == Style::Scatter { 0.5 / curves.len() as f64 } else { 0.0 };
        let shift = |index: usize| step * (index as f64 - (curves.len() - 1) as f64 / 2.0);
        let series = curves.iter().enumerate().map(|(index, curve)| self.series(curve, shift(index))).collect();
        Plot { title: self.name(&curves[0].0, 0..self.outer), ..Plot::new(x, y, style, series) }
    }

    fn series(&self, (choices, points): &Curve, shift: f64) -> Series {
        let subject = self.dimensions.iter().position(|dimension| *dimension == Dimension::Subject);
        let column = self.columns[subject.map_or(0, |place| choices[place])];
        let point = |index: &usize| {
            let summary::Cell { mean: y, ci: interval, theory, approximation } = column.cells[*index];
            Point { x: self.x(&self.summary.points[*index]) + shift, y, interval, theory, approximation }
        };
        let mut points: Vec<_> = points.iter().map(point).collect();
        points.sort_by(|one, other| one.x.total_cmp(&other.x));
        Series { name: self.name(choices, self.outer..choices.len()), points }
    }

    fn x(&self, point: &summary::Point) -> f64 {
        let Some(key) = self.across else { return 0.0 };
        let choice = point.choices[key];
        self.summary.axes[key].scale.as_ref().map_or(choice as f64, |scale| scale.numbers[choice])
    }

    fn name(&self, choices: &[usize], places: std::ops::Range<usize>) -> String {
        let part = |place: usize| match self.dimensions[place] {
            Dimension::Key(key) => Some(self.setting(key, choices[place])),
            Dimension::Subject => (self.columns.len() > 1).then(|| self.subject(choices[place])),
        };
        places.filter_map(part).collect::<Vec<_>>().join(", ")
    }

    /// A word such as `gated` speaks for itself; a number needs the end of its key.
    fn setting(&self, key: usize, choice: usize) -> String {
        let axis = &self.summary.axes[key];
        let value = &axis.values[choice];
        let end = |axis: &'a summary::Axis| axis.key.rsplit('.').next().unwrap_or(&axis.key);
        let is_word = |value: &String| value.starts_with(char::is_alphabetic) && value != "true" && value != "false";
        if self.summary.axes.iter().filter(|other| end(other) == end(axis)).count() > 1 {
            format!("{} = {value}", axis.key)
        } else if axis.values.iter().all(is_word) {
            value.clone()
        } else {
            format!("{} = {value}", end(axis))
        }
    }

    fn subject(&self, index: usize) -> String {
        let name = &self.columns[index].name;
        match self.measure.scope {
            Scope::Priority => {
                let (network, level) = name.rsplit_once('/').unwrap_or(("", name));
                let alone =
                    self.columns.iter().all(|other| other.name.rsplit_once('/').is_some_and(|at| at.0 == network));
                if alone { format!("priority {level}") } else { format!("{network}, priority {level}") }
            }
            Scope::Flow | Scope::Bridge if name.matches('>').count() == 1 => name.replace('>', " → "),
            _ => name.clone(),
        }
    }
}
