//! The page of one run: `run --html`.

mod bridging;
mod faults;
mod map;
mod occupancy;
mod plots;
mod tables;
mod token_buses;
mod tree_map;

use maud::{Markup, html};

use super::page::{self, counted};
use crate::report::text::format::{count, percent, time};
use crate::{Model, Result, Results};

/// `source` is the model as TOML, as it was run.
pub(crate) fn run_page(model: &Model, results: &Results, source: &str) -> Result<String> {
    let stability = if results.stability.is_some() { " --stability" } else { "" };
    let sections = html! {
        (page::warnings(&results.warnings))
        (totals(results))
        @for (traffic, how) in &results.files { p.muted { "Traffic " (traffic) " plays " (how) } }
        section #topology { h2 { "Topology" } div.scroll { (map::draw(model, results)) } }
        (tables::sections(results))
        (bridging::section(results))
        (token_buses::section(results))
        (faults::section(model, results)?)
        (plots::sections(results)?)
        (occupancy::sections(results)?)
        (page::reproduce(&format!("lansim run model.toml --seed {}{stability}", results.seed), source))
    };
    Ok(page::report(&results.model, "run", &facts(results), sections))
}

fn facts(results: &Results) -> String {
    let mut facts = vec![
        format!("seed {}", results.seed),
        counted(results.replications, "replication"),
        format!("{} intervals by {}", percent(results.confidence), results.method),
        format!("fingerprint {}", results.fingerprint),
    ];
    if !results.complete {
        facts.insert(0, "interrupted, so these figures are partial".to_owned());
    }
    facts.join(" · ")
}

fn totals(results: &Results) -> Markup {
    let frames = results.frames;
    let warmup = if results.warmup_s > 0.0 { time(results.warmup_s) } else { "none".to_owned() };
    let tiles = [
        ("Frames generated", count(frames.generated)),
        ("Delivered", count(frames.delivered)),
        ("Dropped", count(frames.dropped)),
        ("In flight at the end", count(frames.in_flight)),
        ("Simulated time", time(results.simulated_s)),
        ("Warm-up cut", warmup),
    ];
    let copies = [("Copies flooded", frames.copies), ("Duplicates", frames.duplicates)];
    let copies = copies.into_iter().filter_map(|(name, frames)| Some((name, count(frames?))));
    html! { dl.tiles { @for (name, value) in tiles.into_iter().chain(copies) { div { dt { (name) } dd { (value) } } } } }
}
