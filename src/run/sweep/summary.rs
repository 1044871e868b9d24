//! A finished sweep's headline figures, small enough to hold for any number of points.

use crate::theory::Scope;

/// What the tables and plots of a sweep are drawn from.
#[derive(Clone, Debug, Default)]
pub struct Summary {
    /// The model's name.
    pub model: String,
    /// The model as TOML, with `--set` and `--seed` applied and its `[sweep]` as it was run.
    pub source: String,
    pub seed: u64,
    /// Whether it was run with `--stability`.
    pub stability: bool,
    /// Of the intervals, such as 0.95.
    pub confidence: f64,
    /// As the user listed them. The last varies fastest. There may be none, and then one point.
    pub axes: Vec<Axis>,
    pub points: Vec<Point>,
    /// The main figures of each network, priority, bridge, flow and traffic.
    pub columns: Vec<Column>,
    /// Sentences on the whole study, such as the gain from common random numbers.
    pub notes: Vec<String>,
}

/// A swept key.
#[derive(Clone, Debug, Default)]
pub struct Axis {
    /// Such as `traffic.data.load`.
    pub key: String,
    /// As the user would write them, without quotes: `0.5`, `4 Mb/s`, `gated`.
    pub values: Vec<String>,
    /// Where every value is a number or a quantity of one kind.
    pub scale: Option<Scale>,
}

/// An axis's values as numbers in one unit.
#[derive(Clone, Debug, PartialEq)]
pub struct Scale {
    pub numbers: Vec<f64>,
    /// Such as `Mb/s`; empty for plain numbers.
    pub unit: String,
}

#[derive(Clone, Debug, Default)]
pub struct Point {
    /// For each axis, the index of this point's value.
    pub choices: Vec<usize>,
    pub warnings: Vec<String>,
}

/// One figure across the sweep.
#[derive(Clone, Debug)]
pub struct Column {
    pub scope: Scope,
    pub name: String,
    pub metric: &'static str,
    /// One for each point.
    pub cells: Vec<Cell>,
}

/// One figure at one point. Times are seconds.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Cell {
    pub mean: Option<f64>,
    pub ci: Option<[f64; 2]>,
    /// The exact value.
    pub theory: Option<f64>,
    /// Only where there is no exact value. It must be labelled as approximate.
    pub approximation: Option<f64>,
}

impl Summary {
    pub fn column(&self, scope: Scope, name: &str, metric: &str) -> Option<&Column> {
        self.columns.iter().find(|column| column.scope == scope && column.name == name && column.metric == metric)
    }

    /// A point's values, one for each axis.
    pub fn settings<'a>(&'a self, point: &'a Point) -> impl Iterator<Item = &'a str> {
        self.axes.iter().zip(&point.choices).map(|(axis, choice)| axis.values[*choice].as_str())
    }
}
