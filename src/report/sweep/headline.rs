//! Keeping each point's main figures, for the plots and the terminal.

use std::collections::HashMap;

use super::Written;
use crate::model;
use crate::report::text::format;
use crate::run::sweep::summary::{Axis, Cell, Column, Point, Scale, Summary};
use crate::run::sweep::{Gain, Identity, Outcome, Samples, takes_names};
use crate::stats::{Figure, Stability};
use crate::theory::Scope;

const METRICS: [&str; 18] = [
    "offered_load",
    "throughput",
    "utilization",
    "in_system",
    "loss",
    "wait_s",
    "latency_s",
    "collisions_per_frame",
    "efficiency",
    "observer_in_system",
    "observer_idle",
    "answered",
    "given_up",
    "retransmissions",
    "round_trip_s",
    "recovery_s",
    "waited",
    "rotation_s",
];

type Key = (Scope, String, &'static str);

/// What is kept of one point.
pub struct Headline {
    values: Vec<String>,
    cells: Vec<(Key, Cell)>,
    warnings: Vec<String>,
    confidence: Option<f64>,
    stability: Option<String>,
    failure: Option<String>,
    samples: Samples,
}

impl Headline {
    pub fn new(outcome: Outcome, figures: Vec<Figure>) -> Self {
        let Outcome { values, results, samples } = outcome;
        let (results, failure) = (results.as_ref().ok(), results.as_ref().err().cloned());
        let cell = |Figure { scope, name, metric, estimate }| {
            let prediction = results.and_then(|results| results.theory.get(scope, &name, metric));
            let [theory, approximation] =
                [true, false].map(|exact| prediction.filter(|found| found.exact == exact).map(|found| found.value));
            ((scope, name, metric), Cell { mean: estimate.mean, ci: estimate.ci, theory, approximation })
        };
        let is_main = |figure: &Figure| figure.scope != Scope::Station && METRICS.contains(&figure.metric);
        Self {
            values,
            cells: figures.into_iter().filter(is_main).map(cell).collect(),
            warnings: results.map(|results| results.warnings.clone()).unwrap_or_default(),
            confidence: results.map(|results| results.confidence),
            stability: results.and_then(|results| results.stability.as_ref()).map(steps),
            failure,
            samples,
        }
    }
}

/// `1000 s → 2000 s (7%) → 4000 s (2%): agree`.
fn steps(stability: &Stability) -> String {
    let change = |change: f64| format!(" ({:.1}%)", change * 100.0);
    let steps = stability
        .steps
        .iter()
        .map(|step| format::time(step.simulated_s) + &step.change.map(change).unwrap_or_default());
    let verdict = if stability.stable { "agree" } else { "never agree" };
    format!("{}: {verdict}", steps.collect::<Vec<_>>().join(" → "))
}

/// Gathers the points' headlines, in order.
pub struct Headlines<'a> {
    study: &'a Identity,
    written: Written,
    columns: HashMap<Key, usize>,
    samples: Vec<Samples>,
    gains: Vec<Gain>,
}

impl<'a> Headlines<'a> {
    pub fn new(study: &'a Identity) -> Self {
        let axes = study.grid.keys.iter().map(|key| Axis { key: key.clone(), ..Axis::default() }).collect();
        let summary = Summary {
            model: study.model.clone(),
            seed: study.seed,
            stability: study.stability,
            axes,
            ..Summary::default()
        };
        let written = Written { summary, stability: Vec::new(), failures: Vec::new() };
        Self { study, written, columns: HashMap::new(), samples: Vec::new(), gains: Vec::new() }
    }

    pub fn add(&mut self, headline: Headline) {
        let Headline { values, cells, mut warnings, confidence, stability, failure, samples } = headline;
        let (grid, summary) = (&self.study.grid, &mut self.written.summary);
        let point = summary.points.len();
        if let Some(failure) = failure {
            self.written.failures.push(format!("{}: {failure}", grid.describe(&values)));
            warnings.push(format!("the run failed: {failure}"));
        }
        if let Some(steps) = stability {
            self.written.stability.push(format!("{}: {steps}", grid.describe(&values)));
        }
        let choices: Vec<_> = grid.choices(point).collect();
        for ((axis, choice), value) in summary.axes.iter_mut().zip(&choices).zip(values) {
            if *choice == axis.values.len() {
                axis.values.push(value);
            }
        }
        for (key, cell) in cells {
            let column = *self.columns.entry(key).or_insert_with_key(|(scope, name, metric)| {
                let cells = vec![Cell::default(); grid.points()];
                summary.columns.push(Column { scope: *scope, name: name.clone(), metric, cells });
                summary.columns.len() - 1
            });
            summary.columns[column].cells[point] = cell;
        }
        summary.confidence = confidence.unwrap_or(summary.confidence);
        summary.points.push(Point { choices, warnings });
        self.samples.push(samples);
    }

    pub fn measure_gains(&mut self) -> &[Gain] {
        self.gains = Gain::measure(&self.study.grid, &std::mem::take(&mut self.samples));
        &self.gains
    }

    pub fn finish(mut self) -> Written {
        let summary = &mut self.written.summary;
        summary
            .axes
            .iter_mut()
            .filter(|axis| !takes_names(&axis.key))
            .for_each(|axis| axis.scale = scale(&axis.values));
        summary.notes = self.gains.iter().map(gain_note).collect();
        summary.source = format!("{}\n[sweep]\n", self.study.source);
        for Axis { key, values, .. } in &summary.axes {
            let values: serde_json::Value = values.iter().map(|value| super::typed(value)).collect();
            summary.source += &format!("{} = {values}\n", toml_edit::Key::new(key));
        }
        self.written
    }
}

fn gain_note(Gain { key, comparisons, median, min, max, .. }: &Gain) -> String {
    let spread =
        if *comparisons > 1 { format!(" (median of {comparisons}, from {min:.1} to {max:.1})") } else { String::new() };
    format!("Common random numbers divide the variance of a step in mean wait along {key} by {median:.1}{spread}.")
}

/// The values as numbers, in the unit that the last is written in.
fn scale(values: &[String]) -> Option<Scale> {
    let unit = values.last()?.rsplit(|c: char| c.is_ascii_digit()).next()?.trim();
    let (worth, base) = model::Axis::magnitude(&format!("1 {unit}"))?;
    let number =
        |value: &String| model::Axis::magnitude(value).filter(|(_, of)| *of == base).map(|(size, _)| size / worth);
    Some(Scale { numbers: values.iter().map(number).collect::<Option<_>>()?, unit: unit.into() })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantities_of_one_kind_share_a_scale() {
        let scale = |values: [&str; 2]| scale(&values.map(String::from)).map(|scale| (scale.numbers, scale.unit));
        assert_eq!(scale(["500 kb/s", "2Mb/s"]), Some((vec![0.5, 2.0], "Mb/s".into())));
        assert_eq!(scale(["0%", "50%"]), Some((vec![0.0, 50.0], "%".into())));
        assert_eq!(scale(["0.5", "1e3"]), Some((vec![0.5, 1000.0], String::new())));
        assert_eq!(
            [scale(["1", "non"]), scale(["1 s", "1 m"]), scale(["limited(1)", "limited(2)"])],
            [None, None, None]
        );
    }
}
