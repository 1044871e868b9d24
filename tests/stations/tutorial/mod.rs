//! The tutorial's station fails as the page says, and its fix works.

mod mended;
mod tdma;

use lansim::station::Logic;
use lansim::testkit::Script;

const PAGE: &str = include_str!("../../../docs/tutorial-station.md");

fn turns(station: impl Into<Logic>) -> Script {
    let frames = [("lan.0", "lan.2"), ("lan.1", "lan.0"), ("lan.2", "lan.1")];
    frames
        .iter()
        .fold(Script::bus(3).stations("lan", station), |script, (from, to)| script.send("0 us", from, to, "64 B"))
}

#[test]
fn the_test_fails_as_shown_and_leaves_its_log() {
    assert!(PAGE.contains(include_str!("tdma.rs")));
    let folder = tempfile::tempdir().unwrap();
    let log = folder.path().join("turns.jsonl");
    let failure = crate::panic_of(|| {
        let mut lan = turns(tdma::tdma).log(&log).start();
        lan.never("collision");
        lan.finish();
    });
    let quoted = PAGE.split("```text\n").nth(1).and_then(|rest| rest.split("```").next()).unwrap();
    crate::assert_has(&failure, &quoted.lines().map(|line| line.trim_start_matches('…')).collect::<Vec<_>>());
    let mut log = lansim::trace::log::Reader::open(log).unwrap();
    assert!(log.any(|record| record.unwrap().event().name() == "collision"));
}

#[test]
fn a_guard_time_mends_it() {
    let lines = include_str!("tdma.rs").lines().zip(include_str!("mended.rs").lines());
    let changed: Vec<_> = lines.filter(|(before, after)| before != after).collect();
    assert!(changed.len() == 1 && PAGE.contains(changed[0].1));
    let mut lan = turns(mended::tdma).start();
    lan.never("collision");
    // Two windows of 56.2 µs, a frame, and 500 m.
    lan.expect_at("166.1 us", "lan.1 deliver");
    assert_eq!(lan.finish().frames.delivered, 3);
}
