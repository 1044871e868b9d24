//! Tables of figures, with theory under each row that has any.

use std::cell::RefCell;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Options, Table, format};
use crate::Results;
use crate::stats::Estimate;
use crate::theory::{Prediction, Scope};

/// A longer table shows only its most telling rows.
pub const MOST_ROWS: usize = 20;

pub struct Report<'a> {
    pub results: &'a Results,
    pub options: Options,
    theory: FxHashMap<(Scope, &'a str, &'a str), &'a Prediction>,
    /// The formulas of the predictions that tables have shown so far, and whether they were exact.
    shown: RefCell<FxHashSet<(bool, String)>>,
}

/// The cells of one network, priority, station, port, flow, traffic or fault.
pub struct Row {
    scope: Scope,
    name: String,
    /// Each cell's text, and what stands under it.
    cells: Vec<(String, Under)>,
}

enum Under {
    /// Theory's value of this metric, if it has one.
    Metric(&'static str),
    Text(String),
}

impl Row {
    /// `name` is theory's, and `label` the reader's.
    pub fn new(scope: Scope, name: impl Into<String>, label: impl Into<String>) -> Self {
        Self { scope, name: name.into(), cells: vec![(label.into(), Under::Text(String::new()))] }
    }

    pub fn text(self, text: impl Into<String>) -> Self {
        self.beside(text.into(), String::new())
    }

    /// For a figure whose theory is no single prediction.
    pub fn beside(mut self, text: String, theory: String) -> Self {
        self.cells.push((text, Under::Text(theory)));
        self
    }

    pub fn count(self, count: u64) -> Self {
        self.text(format::count(count))
    }

    pub fn figure(mut self, metric: &'static str, estimate: Estimate) -> Self {
        self.cells.push((show(metric, estimate), Under::Metric(metric)));
        self
    }

    pub fn value(self, metric: &'static str, value: Option<f64>) -> Self {
        self.figure(metric, Estimate::point(value))
    }
}

/// A figure in the form that its metric calls for.
pub fn show(metric: &str, estimate: Estimate) -> String {
    let is_time = ["wait_s", "output_wait_s", "latency_s", "round_trip_s", "rotation_s"]
        .iter()
        .any(|time| metric.starts_with(time));
    if is_time { format::time_estimate(estimate) } else { format::estimate(estimate) }
}

impl<'a> Report<'a> {
    pub fn new(results: &'a Results, options: Options) -> Self {
        let keyed = |value: &'a Prediction| ((value.scope, value.name.as_str(), value.metric.as_str()), value);
        Self { results, options, theory: results.theory.values.iter().map(keyed).collect(), shown: RefCell::default() }
    }

    pub fn table(&self, headings: &[&str]) -> Table {
        Table::new(headings.iter().copied()).bold(self.options.colour)
    }

    /// A row for each item. Of too many, those of highest `rank` are shown, which `ranked` names.
    pub fn section<T>(
        &self,
        mut table: Table,
        items: impl IntoIterator<Item = T>,
        (ranked, rank): (&str, fn(&T) -> Option<f64>),
        row: impl Fn(T) -> Row,
    ) -> String {
        let mut items: Vec<_> = items.into_iter().collect();
        let mut note = String::new();
        if items.len() > MOST_ROWS && !self.options.stations {
            items.sort_by(|a, b| rank(b).unwrap_or(0.0).total_cmp(&rank(a).unwrap_or(0.0)));
            let all = format::count(items.len() as u64);
            note = format!("… the {MOST_ROWS} {ranked} of {all}; --stations lists all\n");
            items.truncate(MOST_ROWS);
        }
        for Row { scope, name, cells } in items.into_iter().map(row) {
            let under = |(_, under): &(String, Under)| match under {
                Under::Metric(metric) => self.predicted(scope, &name, metric),
                Under::Text(text) => text.clone(),
            };
            let mut theory: Vec<_> = cells.iter().map(under).collect();
            table.row(cells.into_iter().map(|(text, _)| text));
            if theory.iter().any(|cell| !cell.is_empty()) {
                theory[0] = "  theory".to_owned();
                table.row(theory);
            }
        }
        if table.is_empty() { String::new() } else { table.to_string() + &note }
    }

    /// Whether a table so far has a value by this prediction's formula.
    pub fn has_shown(&self, prediction: &Prediction) -> bool {
        self.shown.borrow().contains(&(prediction.exact, prediction.formula.clone()))
    }

    fn predicted(&self, scope: Scope, name: &str, metric: &str) -> String {
        self.theory.get(&(scope, name, metric)).map_or_else(String::new, |prediction| {
            self.shown.borrow_mut().insert((prediction.exact, prediction.formula.clone()));
            let mark = if prediction.exact { "" } else { "≈ " };
            format!("{mark}{}", show(metric, Estimate::point(prediction.value)))
        })
    }
}
