//! The programs in examples/, which have nothing but the public API.

use lansim::testkit::{Rule, Script};
use lansim::trace::log::Reader;
use lansim::{Event, Record};

#[path = "../../examples/linear_backoff.rs"]
#[allow(dead_code, reason = "its `main` is not called")]
mod linear_backoff;
#[path = "../../examples/token_hog.rs"]
#[allow(dead_code, reason = "its `main` is not called")]
mod token_hog;

#[test]
fn the_linear_backoff_is_compared_logged_and_explained() {
    let (folder, mut out) = (tempfile::tempdir().unwrap(), Vec::new());
    let log = folder.path().join("linear.jsonl.zst");
    linear_backoff::compare(&log, &mut out).unwrap();
    let text = String::from_utf8(out).unwrap();
    let collisions = |row: &str| row.split_whitespace().nth(6).unwrap().parse::<f64>().unwrap();
    let rows: Vec<_> = text.lines().skip(1).take(6).collect();
    // Few stations contend at a light load, and a first backoff among 4 slots parts them better than among 2.
    assert!(rows[1].starts_with("0.3   linear") && collisions(rows[1]) < collisions(rows[0]), "{text}");
    assert!(text.contains("(attempt 4)") && !text.contains("NaN"), "{text}");
    assert!(Reader::open(&log).unwrap().header().customised);
}

#[test]
fn a_first_linear_backoff_is_of_0_to_3_slots() {
    let mut drawn = std::collections::BTreeSet::new();
    let slots =
        |record: Record| if let Event::Backoff { slots, .. } = record.event() { *slots } else { unreachable!() };
    let script: Script = crate::why::collision().bus_logic("lan", linear_backoff::Linear).waive(Rule::BackoffRange);
    script.for_seeds(0..50, |lan| _ = drawn.insert(slots(lan.expect("backoff"))));
    assert_eq!(Vec::from_iter(drawn), [0, 1, 2, 3]);
}

#[test]
fn the_hog_delays_the_others_and_is_caught() {
    let (folder, mut out) = (tempfile::tempdir().unwrap(), Vec::new());
    token_hog::compare(&folder.path().join("hog.jsonl"), &mut out).unwrap();
    let text = String::from_utf8(out).unwrap();
    let (fair, hogged) = text.split_once("When it hogs").unwrap();
    let wait = |text: &str| {
        text.split("messages wait").nth(1).unwrap().split_whitespace().next().unwrap().parse::<f64>().unwrap()
    };
    assert!(wait(fair) < 3.0 && wait(hogged) > 3.0, "{text}");
    assert!(fair.contains("Every rule holds."), "{text}");
    // Three frames of 1 ms fill the timer.
    assert!(hogged.contains("rule `token-holding` is broken: ring.0 holds the token too long"), "{text}");
    assert!(hogged.contains("which will end 4 ms after the capture, under timed(3 ms)"), "{text}");
}
