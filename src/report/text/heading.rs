//! What was run, what was cut and how the intervals were made.

use super::format::{count, percent, time};
use super::section::Report;
use super::table::printable;
use crate::Results;
use crate::stats::{Precision, Ticks, WarmupRule};

pub fn heading(report: &Report) -> String {
    let results = report.results;
    let runs = if results.replications > 1 {
        format!(" in {} replications", count(results.replications))
    } else {
        String::new()
    };
    let partial = if results.complete { "" } else { ", unfinished" };
    let frames = [
        (results.frames.generated, "generated"),
        (results.frames.delivered, "delivered"),
        (results.frames.dropped, "dropped"),
        (results.frames.in_flight, "in flight"),
    ];
    let flooding = results.frames.copies.filter(|copies| *copies > 0).zip(results.frames.duplicates);
    let lines = [
        (
            "model",
            Some(format!(
                "{}, seed {}, fingerprint {}",
                printable(results.model.clone()),
                results.seed,
                results.fingerprint
            )),
        ),
        ("simulated", Some(format!("{}{runs}, {} events{partial}", time(results.simulated_s), count(results.events)))),
        ("frames", Some(frames.map(|(frames, what)| format!("{} {what}", count(frames))).join(", "))),
        ("flooding", flooding.map(|(copies, late)| format!("{} copies, {} duplicates", count(copies), count(late)))),
        ("warm-up", Some(warmup(results))),
        ("intervals", Some(intervals(results))),
        ("precision", results.precision.map(precision)),
        ("ticks", results.ticks.map(ticks)),
    ];
    let files =
        results.files.iter().map(|(traffic, how)| ("file", Some(printable(format!("{how} (traffic {traffic})")))));
    lines.into_iter().chain(files).filter_map(|(label, text)| Some(format!("{label:<11}{}\n", text?))).collect()
}

fn warmup(results: &Results) -> String {
    let runs = results.replications.max(1);
    let each = if runs > 1 { " of each replication, on average" } else { "" };
    let (cut, frames) = (time(results.warmup_s / runs as f64), count(results.warmup_frames / runs));
    match results.warmup {
        WarmupRule::None => "none cut".to_owned(),
        WarmupRule::Auto if results.warmup_frames == 0 => "none cut, by MSER-5".to_owned(),
        WarmupRule::Auto => format!("cut the first {cut} ({frames} frames){each}, by MSER-5"),
        WarmupRule::Fixed => format!("cut the first {cut} ({frames} frames){each}, as the model says"),
    }
}

fn intervals(results: &Results) -> String {
    if results.networks.values().all(|network| network.throughput.ci.is_none() && network.wait_s.ci.is_none()) {
        return "none".to_owned();
    }
    format!("± at {} confidence, by the {} method", percent(results.confidence), results.method)
}

fn precision(precision: Precision) -> String {
    let verdict = if precision.reached { "reached" } else { "NOT reached" };
    let achieved = precision.achieved.map(|achieved| format!(": mean waits are within ±{}", percent(achieved)));
    format!("{} {verdict}{}", percent(precision.target), achieved.unwrap_or_default())
}

fn ticks(ticks: Ticks) -> String {
    let share = percent(ticks.wasted as f64 / ticks.total.max(1) as f64);
    format!("{} of {}, of which {} wasted ({share})", count(ticks.total), time(ticks.tick_s), count(ticks.wasted))
}
