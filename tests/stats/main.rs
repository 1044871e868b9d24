//! The figures of a run: exact ones against hand-worked timelines, and estimates against theory.

mod advice;
mod coverage;
mod exact;
mod faults;
mod hurst;
mod ledger;
mod memory;
mod occupancy;
mod own_figures;
#[path = "../common/own_stations.rs"]
mod own_stations;
mod reduction;
mod replies;
mod report;
mod rotation;
mod series;
mod steadiness;
mod studies;
mod transit;
mod unsteady;
mod warmup;

use lansim::run::study::Study;
use lansim::{Model, Results};

fn model(text: &str) -> Model {
    text.parse().unwrap_or_else(|error| panic!("{error}"))
}

fn run(text: &str) -> Results {
    Study::new(&model(text)).jobs(1).run().unwrap_or_else(|error| panic!("{error}"))
}

/// An M/M/1 queue `q` whose mean service is 1 s, with more keys for its run and its network.
fn mm1(load: f64, run: &str, queue: &str) -> String {
    format!(
        "[run]\n{run}\n[network.q]\nkind = 'queue'\n{queue}\n\
         [traffic.t]\nload = {load}\nservice_time = 'exponential(1 s)'\n"
    )
}

#[track_caller]
fn assert_near(found: Option<f64>, expected: f64, relative: f64) {
    let near = found.is_some_and(|found| (found - expected).abs() <= relative * expected.abs());
    assert!(near, "{found:?} is not within {relative} of {expected}");
}

/// To the last digits of a float.
#[track_caller]
fn assert_exact(found: Option<f64>, expected: f64) {
    assert_near(found, expected, 1e-14);
}

#[track_caller]
fn assert_warns(results: &Results, words: &str) {
    assert!(results.warnings.iter().any(|warning| warning.contains(words)), "no `{words}` in {:?}", results.warnings);
}
