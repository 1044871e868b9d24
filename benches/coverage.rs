//! How often each method's 95% interval holds the true mean wait, as the table in docs/statistics.md.
//!
//! `cargo bench --bench coverage -- 200` takes 200 seeds in place of 1,000.

use std::thread;

use lansim::Model;
use lansim::run::study::Study;
use lansim::stats::Estimate;

const METHODS: [&str; 6] =
    ["batch-means", "overlapping-batch-means", "spaced-samples", "regenerative", "spectral", "replications"];
/// They share a case's frames.
const REPLICATIONS: u64 = 5;
const TARGET: std::ops::RangeInclusive<f64> = 92.0..=98.0;

struct Case {
    name: &'static str,
    frames: u64,
    network: &'static str,
    load: f64,
    /// Seconds.
    wait: f64,
}

fn main() {
    let seeds = std::env::args().find_map(|word| word.parse().ok()).unwrap_or(1000);
    let cases = cases();
    println!(
        "| method | {} |",
        cases.each_ref().map(|case| format!("{}, {} frames", case.name, case.frames)).join(" | ")
    );
    println!("|---|---|---|---|");
    for method in METHODS {
        println!("| `{method}` | {} |", cases.each_ref().map(|case| coverage(case, method, seeds)).join(" | "));
    }
    println!("\nThe target is {}% to {}%; a figure outside it is marked MISSED.", TARGET.start(), TARGET.end());
}

/// The share covered, and the mean half-width. A missing interval counts as a miss.
fn coverage(case: &Case, method: &str, seeds: u64) -> String {
    let waits = waits(&model(case, method), seeds);
    let covered = 100.0 * waits.iter().filter(|wait| wait.covers(case.wait)).count() as f64 / seeds as f64;
    let widths: Vec<_> = waits.iter().filter_map(Estimate::half_width).collect();
    let width = 100.0 * widths.iter().sum::<f64>() / widths.len() as f64 / case.wait;
    format!("{covered:.1}% (±{width:.1}%){}", if TARGET.contains(&covered) { "" } else { " MISSED" })
}

/// Frames take 1 ms on average, and their mean square is 2 ms².
fn cases() -> [Case; 3] {
    let mm1 = |name, frames, load: f64| Case {
        name,
        frames,
        network: "kind = 'queue'",
        load,
        wait: 1e-3 * load / (1.0 - load),
    };
    // Exhaustive service, with a latency of 5 µs of cable and 1 µs at each of 10 stations.
    let ring_wait = (800.0 * 2e-6 + 15e-6 * (1.0 - 0.8 / 10.0)) / (2.0 * (1.0 - 0.8));
    let network = "kind = 'token-ring', stations = 10";
    let ring = Case { name: "token ring, load 0.8", frames: 60_000, network, load: 0.8, wait: ring_wait };
    [mm1("M/M/1, load 0.5", 20_000, 0.5), mm1("M/M/1, load 0.9", 200_000, 0.9), ring]
}

fn model(Case { frames, network, load, .. }: &Case, method: &str) -> Model {
    let replications = if method == "replications" { REPLICATIONS } else { 1 };
    let frames = frames / replications;
    let text = format!(
        "run = {{ frames = {frames}, replications = {replications}, method = '{method}' }}
        network.lan = {{ {network}, rate = '1 Mb/s' }}
        traffic.data = {{ load = {load}, size = 'exponential(1000 bit)' }}"
    );
    text.parse().expect("a valid model")
}

fn waits(model: &Model, seeds: u64) -> Vec<Estimate> {
    let wait =
        |seed| Study::new(&model.with_seed(seed)).jobs(1).run().expect("a run").networks["lan"].wait_s.estimate();
    let cores = thread::available_parallelism().map_or(1, usize::from);
    thread::scope(|scope| {
        let share =
            |core: usize| scope.spawn(move || (1..=seeds).skip(core).step_by(cores).map(wait).collect::<Vec<_>>());
        let shares: Vec<_> = (0..cores).map(share).collect();
        shares.into_iter().flat_map(|share| share.join().expect("no panic")).collect()
    })
}
