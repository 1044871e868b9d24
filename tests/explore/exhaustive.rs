//! Every fault at every record.

use crate::{Scratch, assert_has};

/// Its records come at three instants: it arrives and starts, ends, and is delivered.
const ONE_FRAME: &str = "network.lan = { kind = 'csma-cd', stations = 2 }
    traffic.data.sends = [{ at = '1 ms', from = 'lan.0', to = 'lan.1', size = '64 B' }]\n";

#[test]
fn it_says_first_how_many_cases_there_are_and_then_what_they_were() {
    // `damage` strikes the network or either station, and `off` either station for two lengths or for ever:
    // 9 faults, at 3 instants and a picosecond after each, and the case with none.
    let scratch = Scratch::new(&format!("{ONE_FRAME}explore.faults = ['damage', 'off']"));
    let (report, _) = scratch.lansim(0, "explore model.toml --out cases --exhaustive 1");
    assert!(report.starts_with("Every fault at every record, to depth 1, is 55 cases.\n"), "{report}");
    assert_has(
        &report,
        &[
            "Nothing failed in 55 cases",
            "with 1 added fault: all of 54 cases",
            "damage of lan, lan.0, lan.1\n",
            "or for ever",
        ],
    );

    let (report, _) = scratch.lansim(0, "explore model.toml --out cases --exhaustive 1 --cases 20");
    assert_has(&report, &["is 55 cases", "with 1 added fault: the first 19 of 54 cases"]);
}

#[test]
fn a_second_fault_is_tried_at_the_records_that_the_first_brings_about() {
    // Only a station that is plugged in again after its frame has been broken off makes a second attempt.
    let scratch = Scratch::new(&format!(
        "{ONE_FRAME}explore = {{ faults = 'unplug', targets = 'lan.0', longest = '10 us' }}
        require.twice.never = 'tx_start attempt>2'"
    ));
    let deep = scratch.json(1, "explore model.toml --out two --exhaustive 2");
    assert_eq!((&deep["failures"][0]["rule"], &deep["failures"][0]["faults"]), (&"twice".into(), &2.into()));
    let (_, plan) = scratch.lansim(1, "explore model.toml --out again --exhaustive 2 --json");
    assert_has(&plan, &[&format!("is {} cases", deep["cases"])]);
    scratch.lansim(0, "explore model.toml --out one --exhaustive 1");
}

#[test]
fn what_could_never_be_done_is_refused() {
    let scratch = Scratch::new(ONE_FRAME);
    assert_has(&scratch.lansim(2, "explore model.toml --out cases --exhaustive 1").1, &["names none to try"]);
    let (_, error) = scratch.lansim(2, "explore model.toml --out cases --exhaustive 12 --set explore.faults=all");
    assert_has(&error, &["ways to add one fault", "go less deep"]);
}
