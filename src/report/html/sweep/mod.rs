//! The page of a sweep, and its plots as files.

mod panels;

use std::collections::BTreeMap;

use maud::{Markup, PreEscaped, html};

use super::page::{self, cell, cell_with_theory, counted};
use crate::Result;
use crate::report::text::format::{estimate, number, optional, percent, time, time_estimate, total};
use crate::run::sweep::summary::{Cell, Summary};
use crate::stats::Estimate;
use crate::theory::Scope;

/// A figure that a sweep plots.
struct Measure {
    scope: Scope,
    metric: &'static str,
    title: &'static str,
    /// Names its files. Users' names never do, since they may be anything.
    file: &'static str,
    axis: &'static str,
    unit: &'static str,
}

const fn measure(scope: Scope, metric: &'static str, [title, file, axis, unit]: [&'static str; 4]) -> Measure {
    Measure { scope, metric, title, file, axis, unit }
}

const MEASURES: [Measure; 17] = [
    measure(Scope::Fault, "recovery_s", ["Recovery time", "recovery", "Recovery time", "s"]),
    measure(Scope::Network, "wait_s", ["Wait", "wait", "Mean wait", "s"]),
    measure(Scope::Network, "latency_s", ["Latency", "latency", "Mean latency", "s"]),
    measure(Scope::Network, "throughput", ["Throughput", "throughput", "Throughput", "share of the rate"]),
    measure(Scope::Network, "utilization", ["Utilization", "utilization", "Utilization", "share of time"]),
    measure(Scope::Network, "in_system", ["Number in system", "in_system", "Mean number in system", "frames"]),
    measure(Scope::Network, "loss", ["Loss", "loss", "Loss", "share of frames"]),
    measure(Scope::Network, "collisions_per_frame", ["Collisions", "collisions", "Collisions", "per frame"]),
    measure(Scope::Network, "waited", ["Frames that wait", "share_waiting", "Waited", "share of frames"]),
    measure(Scope::Network, "rotation_s", ["Token rotation", "rotation", "Mean rotation time", "s"]),
    measure(Scope::Priority, "wait_s", ["Wait by priority", "priority_wait", "Mean wait", "s"]),
    measure(Scope::Traffic, "latency_s", ["Latency by traffic", "traffic_latency", "Mean latency", "s"]),
    measure(Scope::Traffic, "round_trip_s", ["Round trip", "round_trip", "Mean round trip", "s"]),
    measure(Scope::Traffic, "answered", ["Requests answered", "answered", "Answered", "requests"]),
    measure(Scope::Traffic, "retransmissions", ["Retransmissions", "retransmissions", "Retransmissions", "frames"]),
    measure(Scope::Flow, "latency_s", ["Latency by flow", "flow_latency", "Mean latency", "s"]),
    measure(Scope::Bridge, "wait_s", ["Wait at bridges", "bridge_wait", "Mean wait", "s"]),
];

/// Each has its metrics and their headings, and a row for all that has the first.
const TABLES: [(Scope, &[(&str, &str)]); 3] = [
    (
        Scope::Network,
        &[
            ("wait_s", "wait"),
            ("latency_s", "latency"),
            ("throughput", "throughput"),
            ("in_system", "in system"),
            ("loss", "loss"),
        ],
    ),
    (
        Scope::Traffic,
        &[
            ("answered", "answered"),
            ("given_up", "given up"),
            ("retransmissions", "retransmissions"),
            ("round_trip_s", "round trip"),
        ],
    ),
    (Scope::Fault, &[("recovery_s", "recovery time")]),
];

/// `report.html` and each plot, with their paths within the sweep's folder.
pub(crate) fn sweep_files(summary: &Summary) -> Result<Vec<(String, String)>> {
    let mut files = Vec::new();
    let (mut figures, mut partial) = (Vec::new(), Vec::new());
    for measure in &MEASURES {
        let panels = panels::of(summary, measure);
        partial.extend(panels.partial.then(|| measure.title.to_lowercase()));
        for (plot, number) in panels.plots.iter().zip(1..) {
            let suffix = if panels.plots.len() > 1 { format!("-{number}") } else { String::new() };
            let (path, svg) = (format!("plots/{}{suffix}.svg", measure.file), plot.svg()?);
            figures.push(figure(measure, plot, &path, &svg));
            files.push((path, svg));
        }
    }
    let sections = html! {
        (page::warnings(&warnings(summary)))
        section #plots {
            h2 { "Plots" }
            p.muted { "Bars and bands are " (percent(summary.confidence)) " intervals. A point without one has no trustworthy interval." }
            @if !partial.is_empty() {
                p.muted { "There are too many curves to draw, so an even choice is shown for " (partial.join(", ")) ". results.csv has them all." }
            }
            div.plots { @for figure in figures { (figure) } }
            @for note in &summary.notes { p.muted { (note) } }
        }
        section #figures { h2 { "Figures" } @for (scope, figures) in TABLES { (table(summary, scope, figures)) } }
        (page::reproduce(&format!("lansim sweep model.toml --out DIR{}", if summary.stability { " --stability" } else { "" }), &summary.source))
    };
    files.insert(0, ("report.html".to_owned(), page::report(&summary.model, "sweep", &facts(summary), sections)));
    Ok(files)
}

fn facts(summary: &Summary) -> String {
    let axes = summary.axes.iter().map(|axis| format!("{} ({})", axis.key, counted(axis.values.len() as u64, "value")));
    let over = if summary.axes.is_empty() { "" } else { " over " };
    let points = counted(summary.points.len() as u64, "point");
    format!("{points}{over}{} · seed {}", axes.collect::<Vec<_>>().join(" × "), summary.seed)
}

fn figure(measure: &Measure, plot: &super::plot::Plot, path: &str, svg: &str) -> Markup {
    html! {
        figure {
            (PreEscaped(svg))
            figcaption {
                b { (measure.title) } " against " (plot.x.name())
                @if plot.is_flat() { ": zero throughout" }
                " · " a href=(path) { (path) }
            }
        }
    }
}

/// Each warning once, with the first point that drew it.
fn warnings(summary: &Summary) -> Vec<String> {
    let mut seen = BTreeMap::new();
    for (index, point) in summary.points.iter().enumerate() {
        for warning in &point.warnings {
            seen.entry(warning).or_insert((index, 0)).1 += 1;
        }
    }
    let mut seen = Vec::from_iter(seen);
    seen.sort_by_key(|(_, (first, _))| *first);
    let worded = |(warning, (first, times)): (&String, (usize, u64))| {
        let settings = summary.axes.iter().zip(summary.settings(&summary.points[first]));
        let point = settings.map(|(axis, value)| format!("{} = {value}", axis.key)).collect::<Vec<_>>().join(", ");
        match times {
            _ if times == summary.points.len() as u64 => warning.clone(),
            1 => format!("At {point}: {warning}"),
            _ => format!("At {point} and {}: {warning}", counted(times - 1, "other point")),
        }
    };
    seen.into_iter().map(worded).collect()
}

fn table(summary: &Summary, scope: Scope, figures: &[(&str, &str)]) -> Markup {
    let firsts = summary.columns.iter().filter(|column| (column.scope, column.metric) == (scope, figures[0].0));
    let names: Vec<_> = firsts.map(|column| column.name.as_str()).collect();
    let row = |index: usize| {
        let (point, name) = (index / names.len(), names[index % names.len()]);
        let figures = figures.iter().map(|(metric, _)| {
            let column = summary.column(scope, name, metric);
            figure_cell(column.map(|column| column.cells[point]).unwrap_or_default(), metric)
        });
        summary.settings(&summary.points[point]).chain([name]).map(cell).chain(figures).collect()
    };
    let keys = summary.axes.iter().map(|axis| axis.key.as_str());
    let headings: Vec<_> = keys.chain([scope.name()]).chain(figures.iter().map(|(_, heading)| *heading)).collect();
    let rows = (0..summary.points.len() * names.len()).map(row);
    html! { @if !names.is_empty() { (page::table(&headings, summary.axes.len() + 1, rows, "results.csv")) } }
}

fn figure_cell(cell: Cell, metric: &str) -> Markup {
    let figure = Estimate { mean: cell.mean, ci: cell.ci };
    let (figure, form): (_, fn(f64) -> String) = match metric {
        "answered" | "given_up" | "retransmissions" => (optional(cell.mean, total), total),
        _ if metric.ends_with("_s") => (time_estimate(figure), time),
        _ => (estimate(figure), number),
    };
    let theory = cell.theory.or(cell.approximation).map(|value| (form(value), cell.theory.is_some()));
    cell_with_theory(&figure, theory)
}
