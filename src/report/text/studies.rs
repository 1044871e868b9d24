//! Variance reduction, the stability check and the formulas behind the theory.

use indexmap::{IndexMap, IndexSet};

use super::format::{self, count, number, percent, time};
use super::section::{MOST_ROWS, Report, Row, show};
use super::table::printable;
use crate::stats::{Estimate, StabilityStep};
use crate::theory::Scope;

/// The columns of a lone network's stability check.
const STEADIED: [(&str, &str); 4] =
    [("utilization", "utilization"), ("in system", "in_system"), ("loss", "loss"), ("mean wait", "wait_s")];

pub fn gains(report: &Report) -> String {
    let table = report.table(&["variance reduction", "network", "figure", "without", "with", "gain"]).left(0..3);
    report.section(table, &report.results.variance_reduction, ("greatest", |gain| gain.gain), |gain| {
        Row::new(Scope::Network, &gain.network, gain.technique.replace('_', " "))
            .text(&gain.network)
            .text(in_words(&gain.metric))
            .text(show(&gain.metric, gain.plain))
            .text(show(&gain.metric, gain.reduced))
            .text(format::optional(gain.gain, times))
    })
}

fn times(gain: f64) -> String {
    (if (1e3..1e9).contains(&gain) { count(gain as u64) } else { number(gain) }) + " ×"
}

fn in_words(metric: &str) -> String {
    metric.trim_end_matches("_s").replace('_', " ")
}

pub fn stability(report: &Report) -> String {
    let Some(stability) = &report.results.stability else { return String::new() };
    let headings =
        [&["stability", "simulated", "frames"], &STEADIED.map(|(heading, _)| heading)[..], &["largest change"]];
    let mut table = report.table(&headings.concat()).left([0, 7]);
    for (doublings, step) in stability.steps.iter().enumerate() {
        let length = if doublings == 0 { "T".to_owned() } else { format!("{}T", 1_u64 << doublings) };
        let lone = step.figures.values().next().filter(|_| step.figures.len() == 1);
        let mean = |metric| Some(show(metric, Estimate::point(*lone?.get(metric)?)));
        let means = STEADIED.map(|(_, metric)| mean(metric).unwrap_or_default());
        table
            .row([&[length, time(step.simulated_s), count(step.frames)][..], &means, &[largest_change(step)]].concat());
    }
    let verdict = if stability.stable { "stable: the last two runs agree" } else { "NOT stable: no two runs agree" };
    format!("{table}{verdict} within {}; the report is of the last\n", percent(stability.tolerance))
}

fn largest_change(step: &StabilityStep) -> String {
    let Some((change, (network, metric))) = step.change.zip(step.changed_most.as_ref()) else { return String::new() };
    format!("{:.1}% in {} of {network}", change * 100.0, in_words(metric))
}

/// Names each formula that the tables have used, and each assumption that fails.
pub fn formulas(report: &Report) -> String {
    let theory = &report.results.theory;
    let shown = theory.values.iter().filter(|value| report.has_shown(value));
    let formulas: IndexSet<_> = shown.map(|value| (value.exact, &value.formula)).collect();
    let formulas = formulas.into_iter().map(|(exact, formula)| {
        if exact { format!("theory: {formula}") } else { format!("theory marked ≈ is approximate: {formula}") }
    });
    let mut reasons = IndexMap::<_, Vec<_>>::new();
    for unsolved in &theory.unsolved {
        reasons.entry(&unsolved.reason).or_default().push(unsolved.network.as_str());
    }
    let unsolved = reasons.into_iter().map(|(reason, networks)| match networks.as_slice() {
        [first, others @ ..] if others.len() > 3 => {
            format!("no exact theory for {first} and {} more: {reason}", others.len())
        }
        _ => format!("no exact theory for {}: {reason}", networks.join(", ")),
    });
    let most = if report.options.stations { usize::MAX } else { MOST_ROWS / 2 };
    formulas.take(most).chain(unsolved.take(most)).map(|line| printable(line) + "\n").collect()
}
