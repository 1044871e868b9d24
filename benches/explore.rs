//! What a search for failing cases costs. `cargo bench --bench explore`

mod support;

use std::time::Instant;

use lansim::testkit::{Requirement, Script};
use support::{at_least, at_most, measure, on_first_core};

const RING: &str = include_str!("../models/fragile-ring.toml");
const ROUNDS: u64 = 5;

fn main() {
    // With a limit that the ring can keep, nothing fails, and no time goes into shrinking.
    let search = |faults: &str, cases: u64, seed: u64| {
        let folder = tempfile::tempdir().expect("a scratch folder");
        std::fs::write(folder.path().join("ring.toml"), RING).expect("it can be written");
        let line = format!(
            "explore ring.toml --out cases --json --jobs 1 --cases {cases} --seed {seed} \
            --set require.heals.recovers_within=60s --set explore.faults={faults}"
        );
        measure(on_first_core(env!("CARGO_BIN_EXE_lansim")).args(line.split_whitespace()).current_dir(folder.path()))
    };
    println!("IEEE 802.5 with maintenance, 6 stations, 500 frames a case and more beside its faults");
    for faults in ["[off,noise,lose-token]", "all"] {
        let rates = (1..=ROUNDS).map(|seed| 1000.0 / search(faults, 1000, seed).cpu_s);
        at_least(&format!("cases on one core, with faults = {faults}"), median(rates), 500.0, "a second");
    }
    let [few, many] = [2000, 20_000].map(|cases| search("all", cases, 1).peak_mb);
    at_most(&format!("peak memory of 20,000 cases, over 2,000 ({few:.1} MB)"), many / few, 1.25, "times");

    let ethernet = Script::lan("csma-cd", 50)
        .set("traffic.data", "{ load = 0.7, size = 'uniform(64 B, 1500 B)' }")
        .require("few", Requirement::never("tx_start attempt>8"));
    let busy_ring = Script::new(RING).set("traffic.data.load", 0.8).require("heals", Requirement::wait_below("20 ms"));
    for (what, script) in [
        ("the ring's monitor goes off", Script::new(RING)),
        ("a long wait on the ring, at load 0.8", busy_ring),
        ("a ninth attempt on an Ethernet of 50 stations", ethernet),
    ] {
        let seconds = |seed| {
            let started = Instant::now();
            let findings =
                script.clone().seed(seed).explore().jobs(1).until_failure().run().expect("the model is valid");
            assert_eq!(findings.failures.len(), 1, "{findings}");
            started.elapsed().as_secs_f64()
        };
        at_most(&format!("finding and shrinking: {what}"), median((1..=ROUNDS).map(seconds)), 10.0, "s");
    }
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}
