//! The testkit asks a user's logic once for each decision, however the test looks at the run.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use lansim::Time;
use lansim::kernel::Stream;
use lansim::net::{Attempt, BusLogic, Retry};
use lansim::testkit::{Dialogue, Rule, Script};
use lansim::trace::log::Reader;

use crate::why::collision;

/// Backs off for as many slots as any of its clones was asked before: 0, 1, 2…
#[derive(Clone, Default)]
struct Counting(Arc<AtomicU64>);

impl BusLogic for Counting {
    fn after_collision(&mut self, _: &Attempt, _: Retry, _: &mut Stream) -> Retry {
        Retry::AfterSlots(self.0.fetch_add(1, Relaxed))
    }
}

/// lan.1's jam ends at 13.2 µs and it draws 0; lan.0's ends at 15.2 µs and it draws 1.
fn counted() -> (Script, Arc<AtomicU64>) {
    let logic = Counting::default();
    (collision().bus_logic("lan", logic.clone()), logic.0)
}

fn failure(test: impl FnOnce()) -> String {
    *catch_unwind(AssertUnwindSafe(test)).unwrap_err().downcast::<String>().unwrap()
}

#[test]
fn running_to_a_time_takes_no_later_decision() {
    let (script, calls) = counted();
    let mut lan = script.start();
    lan.expect_none_before("13.2 us", "backoff");
    assert_eq!((calls.load(Relaxed), lan.now().to_string()), (0, "12 µs".into()));
    lan.run_to("15 us");
    assert_eq!(calls.load(Relaxed), 1);
    calls.store(7, Relaxed);
    lan.waive(Rule::BackoffRange);
    lan.expect_at("15.2 us", "lan.0 backoff slots=7");
    lan.finish();
    assert_eq!(calls.load(Relaxed), 8);
}

#[test]
fn a_story_ahead_of_the_dialogue_is_of_the_same_run() {
    let (script, calls) = counted();
    let mut lan = script.start();
    lan.expect("lan.1 collision");
    // Frame 1 leaves at 34.8 µs for 57.6; frame 0 waits for it and the gap, and travels 10 µs.
    assert_eq!(lan.why(0).latency().to_string(), "179.6 µs");
    lan.expect_next("lan.0 collision");
    assert_eq!(lan.now().to_string(), "12 µs");
    lan.expect("lan.1 backoff slots=0");
    lan.expect_at("179.6 us", "deliver frame=0");
    assert_eq!(lan.why(1).latency().to_string(), "100.4 µs");
    assert_eq!((lan.finish().frames.delivered, calls.load(Relaxed)), (2, 2));
}

#[test]
fn a_log_misses_nothing_that_a_story_ran_through() {
    let folder = tempfile::tempdir().unwrap();
    let (path, mut simulation) = (folder.path().join("run.jsonl"), counted().0.simulation());
    let log = simulation.log_to(&path).unwrap();
    let mut lan = Dialogue::new(simulation);
    lan.why(1);
    let records = lan.collect("");
    log.finish(lan.simulation()).unwrap();
    assert_eq!(Reader::open(path).unwrap().map(Result::unwrap).collect::<Vec<_>>(), records);
}

#[test]
fn a_failure_shows_the_run_that_failed() {
    let (script, calls) = counted();
    let message = failure(|| _ = script.start().expect_at("1 us", "lan.1 backoff"));
    assert!(message.contains("frame 1 backs off 0 slots") && message.contains("frame 0 backs off 1 slot"), "{message}");
    assert_eq!(calls.load(Relaxed), 2);
}

#[test]
fn a_long_run_keeps_its_beginning_and_can_be_read_ahead() {
    let steady = "{ from = 'lan.0', start = '1 ms', gap = '1 ms', count = 40000, size = '64 B' }";
    let (script, calls) = counted();
    let mut lan = script.set("traffic.steady", steady).start();
    // The last frame finds the wire idle: 57.6 µs to send and 10 to travel.
    assert_eq!(lan.why(40_001).latency().to_string(), "67.6 µs");
    assert_eq!(lan.now(), Time::ZERO);
    assert_eq!(lan.collect("deliver").len(), 40_002);
    assert_eq!(lan.why(0).latency().to_string(), "179.6 µs");
    assert!(failure(|| _ = lan.expect("collision")).contains("record 4 matches"));
    assert_eq!(calls.load(Relaxed), 2);
}
