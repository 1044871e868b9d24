//! The testkit passes what is true, and fails what is false with a message that helps.

use std::panic::{AssertUnwindSafe, catch_unwind};

use lansim::kernel::Stream;
use lansim::net::{Attempt, BusLogic, Retry};
use lansim::testkit::{Dialogue, Rule, Script};
use lansim::{Duration, Event};

use crate::why::collision;

fn scripted() -> Script {
    collision().backoffs("lan.0", [0]).backoffs("lan.1", [1])
}

#[track_caller]
fn fails_saying<T>(phrases: &[&str], test: impl FnOnce() -> T) {
    let panic = catch_unwind(AssertUnwindSafe(test)).err().expect("it should fail");
    let message = panic.downcast_ref::<String>().map_or_else(|| *panic.downcast_ref::<&str>().unwrap(), String::as_str);
    for phrase in phrases {
        assert!(message.contains(phrase), "`{phrase}` is not in:\n{message}");
    }
}

#[test]
fn a_collision_as_a_dialogue() {
    let mut lan = scripted().start();
    lan.never("drop");
    lan.expect_at("2 us", "lan.1 tx_start frame=1 attempt=1 wire_bits=576");
    lan.expect_none_before("10 us", "");
    lan.expect_next("lan.1 collision with=lan.0 late=false");
    lan.expect_at(Duration::from_nanos(13_200), "jam_end");
    lan.expect_next("backoff slots=1");
    lan.run_to("32.8 us");
    assert_eq!(lan.now().to_string(), "32.8 µs");
    lan.expect_none_before("110 us", "tx_start");
    let delivery = lan.run_until(|record| *record.event() == Event::Deliver);
    assert_eq!((delivery.frame(), delivery.time().to_string()), (Some(1), "177.6 µs".into()));
    assert_eq!(lan.finish().frames.delivered, 2);
}

#[test]
fn frames_of_one_instant_are_numbered_as_written() {
    let script = (0..12).rev().fold(Script::lan("csma-cd", 13), |script, index| {
        script.send("1 ms", &format!("lan.{index}"), "lan.12", "64 B")
    });
    let senders: Vec<_> = script.start().collect("arrive").iter().map(|record| record.entity().index()).collect();
    assert_eq!(senders, Vec::from_iter((0..12).rev()));
}

#[test]
fn forced_draws_can_make_sixteen_collisions() {
    let mut lan = Script::lan("csma-cd", 2)
        .send("0 s", "lan.0", "lan.1", "64 B")
        .send("0 s", "lan.1", "lan.0", "64 B")
        .backoffs("lan", [0; 15])
        .start();
    lan.never("deliver");
    lan.expect("lan.0 tx_start attempt=16");
    assert_eq!(lan.collect("drop reason=attempts").len(), 2);
}

#[derive(Clone)]
struct Doubles;

impl BusLogic for Doubles {
    fn after_collision(&mut self, _: &Attempt, standard: Retry, _: &mut Stream) -> Retry {
        if let Retry::AfterSlots(slots) = standard { Retry::AfterSlots(2 * slots) } else { standard }
    }
}

#[test]
fn own_logic_sees_forced_draws_and_must_waive_what_it_bends() {
    let script = scripted().bus_logic("lan", Doubles);
    fails_saying(&["rule `backoff-range` is broken", ".waive(Rule::BackoffRange)"], || script.start().finish());
    script.waive(Rule::BackoffRange).start().expect("lan.1 backoff slots=2");
}

#[test]
fn a_false_expectation_fails_with_the_records_around_it() {
    let marked = ">       4          10.000000 µs  lan.1  frame 1 collides with lan.0";
    let fails = |phrases: &[&str], test: fn(&mut Dialogue)| fails_saying(phrases, || test(&mut scripted().start()));
    fails(&["at 11 µs, but it comes at 10 µs, 1 µs sooner", marked, "0.000000 µs", "13.200000 µs"], |lan| {
        _ = lan.expect_at("11 us", "collision")
    });
    fails(&["the run ends", "the first like it is `lan.1 collision frame=1 with=lan.0 late=false`", marked], |lan| {
        lan.expect("collision late=true");
    });
    fails(&["record 4 matches, but the dialogue was already past it", marked], |lan| {
        lan.expect("lan.0 collision");
        lan.expect("lan.1 collision");
    });
    fails(&["expected `tx_start` next, but found `lan.0 arrive frame=0"], |lan| _ = lan.expect_next("tx_start"));
    fails(&["expected no `collision` before 10.001 µs", marked], |lan| {
        lan.expect_none_before("10.001 us", "collision")
    });
    fails(&["no record from 0 on meets the condition"], |lan| _ = lan.run_until(|_| false));
    fails(&["the run has no frame 2"], |lan| _ = lan.why(2));
    // Nothing here runs the simulation but the dialogue's end.
    fails(&["expected `collision` never", file!(), marked], |lan| lan.never("collision"));
}

#[test]
fn a_misspelling_cannot_pass() {
    for (pattern, help) in [
        ("colision", "did you mean `collision`?"),
        ("lan.2 drop", "lan.2"),
        ("drop reason=bufer", "did you mean `buffer`?"),
        ("backoff slot=1", "did you mean `slots`?"),
        ("backoff slots=one", "takes a whole number"),
        ("collision with=lan.7", "takes a station"),
        ("deliver attempt=2", "`deliver` has no field `attempt`"),
        ("drop deliver", "a second event"),
    ] {
        fails_saying(&[help, pattern], || scripted().start().never(pattern));
    }
    fails_saying(&["lenght", "length"], || scripted().set("lenght", "1 km").start());
    fails_saying(&["lan.9"], || scripted().backoffs("lan.9", [0]).start());
    fails_saying(&["CSMA/CD"], || scripted().set("kind", "token-ring").set("rate", "1 Mb/s").start());
}

#[test]
fn many_seeds_name_the_one_that_fails() {
    let mut winners = Vec::new();
    collision().for_seeds(1..=20, |lan| winners.push(lan.expect("deliver").frame()));
    let upset = 1 + winners.iter().position(|winner| *winner != winners[0]).expect("either frame may win");
    fails_saying(&[&format!("seed {upset} fails, after {} passed", upset - 1), "an upset"], || {
        collision().for_seeds(1..=20, |lan| assert!(lan.expect("deliver").frame() == winners[0], "an upset"));
    });
    fails_saying(&["seed 7 fails", "never"], || collision().for_seeds([7], |lan| lan.never("deliver")));
    fails_saying(&["no seeds"], || collision().for_seeds([], |_| {}));
}

/// The hook that sees a panic's place is the whole process's, so a process of its own fails.
#[test]
fn a_failure_points_at_the_line_of_the_test() {
    const CHILD: &str = "LANSIM_FAIL_ON_PURPOSE";
    let line = line!() + 2;
    if std::env::var_os(CHILD).is_some() {
        scripted().start().expect("drop");
    }
    let mut child = std::process::Command::new(std::env::current_exe().unwrap());
    let output = child.args(["points_at_the_line_of_the_test", "--nocapture"]).env(CHILD, "1").output().unwrap();
    let said = String::from_utf8_lossy(&output.stderr);
    assert!(said.contains(&format!("panicked at {}:{line}:", file!())), "{said}");
}
