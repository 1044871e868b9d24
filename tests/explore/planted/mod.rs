//! Bugs planted on purpose. Each is found, and shrunk to a case that a person can read.
//!
//! `LANSIM_SEEDS=10 cargo test --test explore planted -- --show-output` prints the manual's table.

mod ethernet;
mod ring;
mod token_bus;

use std::fmt::Debug;

use lansim::testkit::Script;

use crate::{effort, panic_of};

const MOST_CASES: u64 = 2000;

/// Each row has a bug, the rule that it breaks, and the faults without which it cannot show.
fn assert_found<B: Copy + Debug>(script: impl Fn(B) -> Script, bugs: &[(B, &str, u64)]) {
    let mut complaints = Vec::new();
    for (bug, rule, needed) in bugs {
        let (mut cases, mut largest) = (Vec::new(), [0; 3]);
        for seed in 1..=effort("LANSIM_SEEDS", 2) {
            let findings = script(*bug).seed(seed).explore().cases(MOST_CASES).until_failure().run().unwrap();
            let Some(failure) = findings.failures.iter().find(|failure| failure.rule == *rule) else {
                complaints.push(format!("{bug:?} should break `{rule}`, but:\n{findings}"));
                continue;
            };
            let size = [failure.faults, failure.stations, failure.frames];
            if !(*needed..=3).contains(&failure.faults) || failure.stations > 4 || failure.frames > 5 {
                complaints.push(format!("{bug:?} with seed {seed} is not shrunk as it should be:\n{failure}"));
            }
            // The text alone brings the failure back.
            panic_of(|| script(*bug).with_model(&failure.model).start().finish());
            cases.push(failure.case.unwrap());
            largest = [0, 1, 2].map(|which| largest[which].max(size[which]));
        }
        cases.sort_unstable();
        let [faults, stations, frames] = largest;
        println!("{bug:?}: cases {cases:?}; at most {faults} faults, {stations} stations and {frames} frames");
    }
    assert!(complaints.is_empty(), "{}", complaints.join("\n\n"));
}

/// So it is the bugs that are found, and not some flaw of the stations that they are planted in.
fn assert_sound(script: &Script) {
    let findings = script.explore().cases(effort("LANSIM_CASES", 100)).run().unwrap();
    assert!(findings.failures.is_empty(), "{findings}");
}
