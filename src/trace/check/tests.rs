//! What the crate alone can ask of a checker.

use super::{Checker, Rule, Violation};
use crate::kernel::Duration;
use crate::records::{Event, Record};
use crate::station::{Control, Nic};
use crate::testkit::Script;

#[derive(Clone, Copy, Debug)]
enum Flaw {
    Polls,
    Jams,
    Abandons,
    BreaksOff,
    NeverJams,
    StopsWithNoJam,
    BacksOffSilently,
}

async fn flawed(nic: Nic, flaw: Flaw) {
    let frame = nic.next_frame().await;
    match flaw {
        Flaw::Polls => _ = nic.send_control(Control::new("poll").bits(8)),
        Flaw::Jams => _ = nic.jam(nic.time_of(8)),
        Flaw::Abandons => nic.give_up(&frame),
        Flaw::NeverJams => _ = nic.send(&frame),
        Flaw::BreaksOff => {
            _ = nic.send(&frame);
            nic.sleep(nic.time_of(1)).await;
            nic.abort();
        }
        Flaw::StopsWithNoJam => {
            nic.send(&frame).or_collision().await;
            nic.abort();
        }
        Flaw::BacksOffSilently => {
            nic.send(&frame).or_collision().await;
            nic.jam(nic.time_of(32)).await;
            nic.sleep(nic.slot()).await;
            nic.send(&frame).await;
        }
    }
    // A station whose body has returned takes no frames.
    std::future::pending().await
}

/// lan.0 has the flaw. On the bus, the two collide at 10 µs; lan.1 then keeps out of the way.
fn judge(kind: &str, flaw: Flaw, size: &str, assumed_slots: Option<u64>) -> Result<(), Violation> {
    let mut script = Script::lan(kind, 2).set("length", "2 km").set("run.duration", "1 ms");
    script = script.send("0 us", "lan.0", "lan.1", size);
    if kind == "csma-cd" {
        script = script.set("min_frame", "0 bit").send("0 us", "lan.1", "lan.0", "64 B").backoffs("lan.1", [9]);
    }
    let logic = move |nic| flawed(nic, flaw);
    let mut run = script.stations("lan.0", logic).simulation();
    let (mut strict, mut general) = (Checker::strict(run.topology()), Checker::new(run.topology()));
    strict.waive(Rule::BackoffRange);
    while let Some(record) = run.step().unwrap() {
        general.check(&record).unwrap();
        strict.check(&record)?;
        if let Some(slots) = assumed_slots.filter(|_| *record.event() == Event::JamEnd && record.entity().index() == 0)
        {
            let backoff = Record::new(0, record.time(), record.entity(), Event::Backoff { slots, busy: false });
            strict.assume(&backoff.with_frame(record.frame(), None));
        }
    }
    strict.finish(run.now() + Duration::from_ps(1), run.frames_held())
}

#[test]
fn a_strict_checker_says_what_the_standard_wanted() {
    for (kind, flaw, size, rule, words) in [
        ("csma-cd", Flaw::Polls, "64 B", Rule::State, "CSMA/CD has none"),
        ("csma-cd", Flaw::Jams, "64 B", Rule::Jam, "only a sender that collides"),
        ("csma-cd", Flaw::Abandons, "64 B", Rule::AttemptLimit, "until the attempt limit"),
        ("csma-cd", Flaw::BreaksOff, "64 B", Rule::FrameDuration, "must send it whole, until 57.6 µs"),
        ("csma-cd", Flaw::NeverJams, "64 B", Rule::Jam, "does not end its jam at 13.2 µs, but sends on"),
        ("csma-cd", Flaw::NeverJams, "5 B", Rule::Jam, "must jam for 3.2 µs"),
        ("csma-cd", Flaw::StopsWithNoJam, "64 B", Rule::Jam, "jam until 13.2 µs"),
        ("csma-cd", Flaw::BacksOffSilently, "64 B", Rule::BackoffTiming, "does not back off"),
        ("ieee802.5", Flaw::Polls, "64 B", Rule::HolderSends, "only its traffic and the token"),
        ("ieee802.5", Flaw::Abandons, "64 B", Rule::Conservation, "until the token comes"),
    ] {
        let violation = judge(kind, flaw, size, None).unwrap_err();
        assert!(violation.rule() == rule && violation.message().contains(words), "{flaw:?}: {violation}");
    }
}

#[test]
fn an_assumed_backoff_is_held_to_as_a_recorded_one() {
    let with = |slots| judge("csma-cd", Flaw::BacksOffSilently, "64 B", Some(slots));
    with(1).unwrap();
    assert_eq!([0, 2].map(|slots| with(slots).unwrap_err().rule()), [Rule::Deference, Rule::BackoffTiming]);
}
