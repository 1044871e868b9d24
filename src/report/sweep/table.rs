//! A sweep's main figures, for the terminal.

use std::collections::BTreeSet;

use super::Written;
use crate::report::text::{Table, format};
use crate::run::sweep::summary::{Cell, Column, Summary};
use crate::stats::Estimate;
use crate::theory::Scope;

/// Of each table; the files hold the rest.
const MOST_ROWS: usize = 100;

pub fn render(written: &Written, colour: bool) -> String {
    let summary = &written.summary;
    let (points, level) = (counted(summary.points.len() as u64, "point"), format::percent(summary.confidence));
    let mut parts = vec![format!("{}: {points}, seed {}, {level} intervals\n", summary.model, summary.seed)];
    let names = |scope| -> BTreeSet<_> {
        summary.columns.iter().filter(|column| column.scope == scope).map(|column| column.name.as_str()).collect()
    };
    let networks = names(Scope::Network);
    // With no traffic, only control frames are on the wire.
    let metrics: &[_] = if names(Scope::Traffic).is_empty() {
        &["utilization"]
    } else {
        &["throughput", "in_system", "loss", "collisions_per_frame", "efficiency", "wait_s"]
    };
    parts.push(table(summary, Scope::Network, &networks, metrics, colour));
    if summary.columns.iter().any(|column| column.metric == "observer_idle") {
        parts.push(table(summary, Scope::Network, &networks, &["observer_in_system", "observer_idle"], colour));
    }
    // With one priority or one flow, these would repeat the networks' figures.
    let (priorities, flows) = (names(Scope::Priority), names(Scope::Flow));
    parts.extend(
        (priorities.len() > networks.len()).then(|| table(summary, Scope::Priority, &priorities, &["wait_s"], colour)),
    );
    parts.extend((networks.len() > 1).then(|| table(summary, Scope::Flow, &flows, &["loss", "latency_s"], colour)));
    let requests = ["answered", "given_up", "retransmissions", "round_trip_s"];
    for (scope, metrics) in [(Scope::Traffic, &requests[..]), (Scope::Fault, &["recovery_s"])] {
        let columns = summary.columns.iter().filter(|column| column.metric == metrics[0]);
        let names: BTreeSet<_> = columns.map(|column| column.name.as_str()).collect();
        parts.extend((!names.is_empty()).then(|| table(summary, scope, &names, metrics, colour)));
    }
    for lines in [&written.stability, &summary.notes].into_iter().filter(|lines| !lines.is_empty()) {
        parts.push(lines.iter().take(MOST_ROWS).map(|line| format!("{line}\n")).collect());
    }
    parts.join("\n")
}

/// `1 point`, `2,000 points`.
pub fn counted(number: u64, noun: &str) -> String {
    format!("{} {noun}{}", format::count(number), if number == 1 { "" } else { "s" })
}

/// A row for each name and point, with theory beside the figures that have it.
fn table(summary: &Summary, scope: Scope, names: &BTreeSet<&str>, metrics: &[&str], colour: bool) -> String {
    let mut headings = vec![scope.name().to_owned()];
    headings.extend(summary.axes.iter().map(|axis| short_key(summary, &axis.key).to_owned()));
    let text_columns = headings.len();
    for metric in metrics {
        let heading = metric.trim_end_matches("_s").replace("_per_", "/").replace('_', " ");
        headings.extend([heading, "theory".into()]);
    }
    let mut table = Table::new(headings).left(0..text_columns).bold(colour);
    let rows = names.iter().flat_map(|name| summary.points.iter().enumerate().map(move |point| (*name, point)));
    for (name, (index, point)) in rows.take(MOST_ROWS) {
        let mut row = vec![if names.len() > 1 { name.to_owned() } else { String::new() }];
        row.extend(summary.settings(point).map(String::from));
        for metric in metrics {
            row.extend(summary.column(scope, name, metric).map(|column| cells(column, index)).unwrap_or_default());
        }
        table.row(row);
    }
    match (names.len() * summary.points.len()).saturating_sub(MOST_ROWS) {
        0 => table.to_string(),
        more => format!("{table}… and {} more rows\n", format::count(more as u64)),
    }
}

/// A key's last part, unless another key ends the same.
fn short_key<'a>(summary: &Summary, key: &'a str) -> &'a str {
    let last = |key| str::rsplit(key, '.').next();
    let is_unique = summary.axes.iter().filter(|axis| axis.key.rsplit('.').next() == last(key)).count() == 1;
    last(key).filter(|_| is_unique).unwrap_or(key)
}

/// The measured figure, and its theory.
fn cells(column: &Column, point: usize) -> [String; 2] {
    let Cell { mean, ci, theory, approximation } = column.cells[point];
    let is_nil = |cell: &Cell| cell.mean.unwrap_or(0.0) == 0.0 && cell.theory.unwrap_or(0.0) == 0.0;
    let (measured, show): (_, fn(f64) -> String) = match column.metric {
        "loss" | "given_up" if column.cells.iter().all(is_nil) => return Default::default(),
        "answered" | "given_up" | "retransmissions" => (format::optional(mean, format::total), format::total),
        time if time.ends_with("_s") => (format::time_estimate(Estimate { mean, ci }), format::time),
        _ => (format::estimate(Estimate { mean, ci }), format::number),
    };
    let approximation = approximation.map(|value| format!("≈ {}", show(value)));
    // An exact throughput is mostly the offered load again.
    let theory = theory.filter(|_| column.metric != "throughput").map(show);
    [measured, theory.or(approximation).unwrap_or_default()]
}
