//! Every rule, broken on purpose: by a simulator that follows other rules, by forged records, or by
//! a station's own logic.

use std::collections::BTreeSet;

use lansim::kernel::Stream;
use lansim::net::{Access, Attempt, BusLogic, Retry, RingLogic, Visit};
use lansim::testkit::Script;
use lansim::trace::check::{Checker, Rule, Violation};
use lansim::{Duration, Event, Simulation};

use crate::forgery::Forgery;

/// A well-loaded network with three priorities.
pub fn busy(kind: &str) -> Script {
    let script = Script::new(
        r#"
        run.frames = 400
        network.lan.rate = "10 Mb/s"
        traffic.low = { load = 0.3, size = "exponential(1000 bit)" }
        traffic.middle = { load = 0.25, size = "exponential(1000 bit)", priority = 1 }
        traffic.high = { load = 0.2, size = "exponential(1000 bit)", priority = 2 }
        "#,
    );
    match kind {
        "queue" => script.set("kind", kind).set("observer_rate", 1000),
        "ring-bus" => script.set("kind", kind).set("stations", 5).set("priorities", 3),
        _ => script.set("kind", kind).set("stations", 5),
    }
}

fn bridged() -> Script {
    Script::new(
        r#"
        run.frames = 20
        network.a = { kind = "token-ring", rate = "4 Mb/s", stations = 2 }
        network.b = { kind = "csma-cd", stations = 2 }
        network.c = { kind = "queue", rate = "1 Mb/s" }
        bridge.ab = { between = ["a", "b"], delay = "10 us" }
        bridge.ac = { between = ["a", "c"] }
        bridge.bc = { between = ["b", "c"] }
        traffic.data = { from = "a.0", to = "b.0", gap = "5 ms", size = "100 B" }
        "#,
    )
}

/// What a checker for one model makes of a run of another.
pub fn judge(mut run: Simulation, rules: &Script, waived: &[Rule]) -> Result<(), Violation> {
    let mut checker = Checker::new(rules.simulation().topology());
    waived.iter().for_each(|rule| checker.waive(*rule));
    while let Some(record) = run.step().unwrap() {
        checker.check(&record)?;
    }
    checker.finish(run.now(), run.frames_held())
}

/// A rule, the network, a key, the value that the simulator follows, and the one that it should.
#[rustfmt::skip]
const OTHER_RULES: &[(Rule, &str, &str, &str, &str)] = &[
    (Rule::Room, "queue", "buffer", "2", "1"),
    (Rule::Room, "queue", "capacity", "1", "2"),
    (Rule::Room, "token-ring", "buffer", "2", "1"),
    (Rule::Room, "csma-cd", "buffer", "0", "1"),
    (Rule::Room, "csma-cd", "capacity", "2", "1"),
    (Rule::QueueOrder, "queue", "discipline", "lifo", "fifo"),
    (Rule::QueueOrder, "token-ring", "discipline", "fifo", "priority"),
    (Rule::QueueOrder, "csma-cd", "discipline", "priority", "lifo"),
    (Rule::FrameSize, "queue", "overhead", "1 bit", "0 bit"),
    (Rule::FrameSize, "csma-cd", "min_frame", "511 bit", "512 bit"),
    (Rule::FrameSize, "token-ring", "max_frame", "2000 bit", "1999 bit"),
    (Rule::FrameDuration, "queue", "rate", "10.001 Mb/s", "10 Mb/s"),
    (Rule::FrameDuration, "queue", "rate", "9.999 Mb/s", "10 Mb/s"),
    (Rule::Servers, "queue", "servers", "2", "1"),
    (Rule::Servers, "queue", "servers", "1", "2"),
    (Rule::TokenTravel, "token-ring", "station_delay", "101 ns", "100 ns"),
    (Rule::TokenTravel, "ieee802.5", "monitor_delay", "23 bit", "24 bit"),
    (Rule::TokenHolding, "token-ring", "service", "exhaustive", "gated"),
    (Rule::TokenHolding, "token-ring", "service", "gated", "exhaustive"),
    (Rule::TokenHolding, "token-ring", "service", "limited(2)", "limited(1)"),
    (Rule::TokenHolding, "ring-bus", "service", "limited(1)", "limited(2)"),
    (Rule::TokenHolding, "ieee802.5", "service", "timed(300 us)", "timed(200 us)"),
    (Rule::TokenHolding, "ieee802.5", "service", "timed(200 us)", "timed(300 us)"),
    (Rule::TokenRelease, "token-ring", "release", "early", "header"),
    (Rule::TokenRelease, "token-ring", "release", "frame", "header"),
    (Rule::TokenRelease, "ieee802.5", "release", "header", "early"),
    (Rule::Deference, "csma-cd", "gap", "95 bit", "96 bit"),
    (Rule::Deference, "csma-cd", "gap", "97 bit", "96 bit"),
    (Rule::Persistence, "csma-cd", "persistence", "non", "1"),
    (Rule::Persistence, "csma-cd", "persistence", "1", "non"),
    (Rule::Persistence, "csma-cd", "persistence", "0.5", "1"),
    (Rule::Jam, "csma-cd", "jam", "31 bit", "32 bit"),
    (Rule::Jam, "csma-cd", "jam", "33 bit", "32 bit"),
    (Rule::BackoffRange, "csma-cd", "backoff_limit", "2", "1"),
    (Rule::BackoffTiming, "csma-cd", "slot", "511 bit", "512 bit"),
    (Rule::AttemptLimit, "csma-cd", "attempt_limit", "2", "3"),
    (Rule::AttemptLimit, "csma-cd", "attempt_limit", "3", "2"),
    (Rule::AttemptLimit, "csma-cd", "attempt_limit", "2", "none"),
    (Rule::BackoffRange, "csma-cd", "backoff", "exponential", "linear"),
    (Rule::Jam, "csma-cd", "jam", "0 bit", "1 bit"),
    (Rule::Jam, "csma-cd", "jam", "1 bit", "0 bit"),
    (Rule::TokenRelease, "token-ring", "token", "23 bit", "24 bit"),
    (Rule::TokenRelease, "ieee802.5", "token", "25 bit", "24 bit"),
];

#[test]
fn a_simulator_that_follows_other_rules_is_caught() {
    for (rule, kind, key, followed, proper) in OTHER_RULES {
        let case = format!("{kind} with {key} = {followed}, not {proper}");
        // A higher priority on the wrong side of the gate would break the queue's order first.
        let base =
            || if [*followed, *proper].contains(&"gated") { busy(kind).set("discipline", "fifo") } else { busy(kind) };
        let verdict = judge(base().set(key, followed).simulation(), &base().set(key, proper), &[]);
        let violation = verdict.expect_err(&case);
        assert_eq!(violation.rule(), *rule, "{case}: {violation}");
    }
}

#[test]
fn on_a_long_cable_the_other_deference_or_answer_to_a_late_collision_is_caught() {
    let long = |key, value| busy("csma-cd").set("end_to_end", "700 bit").set(key, value);
    for (rule, key, choices) in [
        (Rule::Deference, "deference", ["plain", "two-part"]),
        (Rule::AttemptLimit, "late_collision", ["retry", "drop"]),
    ] {
        for [followed, proper] in [choices, [choices[1], choices[0]]] {
            let violation = judge(long(key, followed).simulation(), &long(key, proper), &[]).expect_err(followed);
            assert_eq!(violation.rule(), rule, "{followed}: {violation}");
        }
    }
}

pub type Forge = fn(&mut Forgery, usize);

/// Each row has a rule, a case, the first record of some kind, and a forgery of it that must break that rule first.
pub fn assert_caught(forgeries: &[(Rule, &str, &str, Forge)], case: fn(&str) -> Script) {
    let mut wrong = Vec::new();
    for (rule, name, record, forge) in forgeries {
        let mut log = Forgery::of(case(name).simulation());
        assert!(log.violations().unwrap().is_empty(), "{name} breaks a rule unforged");
        let at = log.first(record);
        forge(&mut log, at);
        let violations = log.violations().unwrap();
        if violations.first().map(Violation::rule) != Some(*rule) {
            wrong.push(format!("{name}, {record}: not {rule} but {:?}", violations.first()));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n\n"));
}

/// A rule, the network, the first record of some kind, and what becomes of it.
#[rustfmt::skip]
const FORGERIES: &[(Rule, &str, &str, Forge)] = &[
    (Rule::Numbering, "queue", "lan.0 deliver", |log, at| drop(log.records.remove(at))),
    (Rule::Numbering, "queue", "lan.0 tx_end", |log, at| log.records.insert(at, log.records[at].clone())),
    (Rule::TimeOrder, "queue", "lan.0 observe", |log, at| log.set(at, "t", "0.000000000000")),
    (Rule::Cause, "csma-cd", "lan.1 collision", |log, at| log.set(at, "cause", 0)),
    (Rule::State, "csma-cd", "lan.1 jam_end", Forgery::repeat),
    (Rule::Conservation, "queue", "lan.0 deliver", Forgery::repeat),
    (Rule::Conservation, "token-ring", "lan.1 arrive", Forgery::repeat),
    (Rule::Conservation, "csma-cd", "lan.1 tx_start", |log, at| log.set(at, "frame", 399)),
    (Rule::Conservation, "csma-cd", "lan.1 deliver", |log, at| {
        log.set(at, "event", "drop");
        log.set(at, "reason", "discarded");
    }),
    (Rule::FrameDuration, "token-ring", "lan.1 tx_end", |log, at| log.shift(at, -1)),
    (Rule::FrameDuration, "csma-cd", "lan.1 tx_end", |log, at| log.shift(at, -1)),
    (Rule::FrameDuration, "ring-bus", "lan.1 await_header", |log, at| log.shift(at, 1)),
    (Rule::Propagation, "csma-cd", "lan.1 deliver", |log, at| log.shift(at, -1)),
    (Rule::Propagation, "ring-bus", "lan.1 deliver", |log, at| log.shift(at, 1)),
    (Rule::Propagation, "token-ring", "lan.1 deliver", Forgery::remove),
    (Rule::Route, "bridged", "a.0 tx_start", |log, at| log.set(at, "to", "a.3")),
    (Rule::Route, "bridged", "b.0 deliver", |log, at| log.set(at, "entity", "b.1")),
    (Rule::Bridge, "bridged", "b.2 forward", |log, at| log.shift(at, -1)),
    (Rule::Bridge, "bridged", "b.2 forward", |log, at| log.set(at, "priority", 1)),
    (Rule::Bridge, "bridged", "b.2 forward", |log, at| log.set(at, "entity", "b.3")),
    (Rule::Observer, "queue", "lan.0 observe", |log, at| log.set(at, "in_system", 99)),
    (Rule::OneToken, "token-ring", "lan.1 token_release", Forgery::repeat),
    (Rule::OneToken, "token-ring", "lan.1 token_capture", Forgery::repeat),
    (Rule::TokenTravel, "ring-bus", "lan.1 token_capture", |log, at| log.shift(at, -1)),
    (Rule::HolderSends, "token-ring", "lan.1 token_capture", Forgery::remove),
    (Rule::TokenPriority, "ieee802.5", "lan.1 token_capture", |log, at| log.set(at, "priority", 7)),
    (Rule::Reservation, "ieee802.5", "lan.1 reserve", Forgery::remove),
    (Rule::Reservation, "ieee802.5", "lan.1 reserve", |log, at| log.set(at, "reservation", 7)),
    (Rule::PriorityStack, "ieee802.5", "lan.1 priority_raise", Forgery::remove),
    (Rule::PriorityStack, "ieee802.5", "lan.1 priority_raise", Forgery::repeat),
    (Rule::PriorityStack, "ieee802.5", "lan.1 priority_lower", Forgery::remove),
    (Rule::PriorityStack, "ieee802.5", "lan.1 priority_lower", |log, at| log.set(at, "priority", 7)),
    (Rule::Preemption, "ring-bus", "lan.1 preempt", |log, at| log.set(at, "with", "lan.1")),
    (Rule::Preemption, "ring-bus", "lan.1 preempt", |log, at| log.shift(at, -1)),
    (Rule::Preemption, "ring-bus", "lan.1 tx_abort", Forgery::remove),
    (Rule::CollisionDetection, "csma-cd", "lan.1 collision", |log, at| log.shift(at, 1)),
    (Rule::CollisionDetection, "csma-cd", "lan.1 collision", |log, at| log.set(at, "late", true)),
    (Rule::Overlap, "csma-cd", "lan.1 deliver", |log, at| {
        log.set(at, "event", "drop");
        log.set(at, "reason", "garbled");
    }),
];

#[test]
fn forged_records_are_caught() {
    for (index, (rule, kind, record, forge)) in FORGERIES.iter().enumerate() {
        let mut log = Forgery::of(if *kind == "bridged" { bridged() } else { busy(kind) }.simulation());
        let at = log.first(record);
        forge(&mut log, at);
        let violations = log.violations().unwrap();
        assert_eq!(
            violations.first().map(Violation::rule),
            Some(*rule),
            "forgery {index}, of {record}: {:?}",
            violations.first()
        );
    }
}

#[test]
fn every_rule_is_broken_by_some_case() {
    let broken: BTreeSet<_> = OTHER_RULES
        .iter()
        .map(|case| case.0)
        .chain(FORGERIES.iter().map(|case| case.0))
        .chain(crate::broken_faults::rules())
        .collect();
    // From 40 they are those of the protocols on the public interface, which `tests/buses` breaks.
    assert_eq!(Vec::from_iter(broken), Rule::ALL.iter().copied().filter(|rule| (*rule as u8) < 40).collect::<Vec<_>>());
}

#[test]
fn two_good_frames_must_not_overlap() {
    // Each frame has left before the other comes, 100 µs later; but they meet in the middle.
    let crossing = Script::lan("csma-cd", 3)
        .set("length", "20 km")
        .send("0 us", "lan.0", "lan.1", "64 B")
        .send("0 us", "lan.2", "lan.0", "64 B");
    let mut log = Forgery::of(crossing.simulation());
    let at = log.first("lan.1 drop");
    log.set(at, "event", "deliver");
    log.records[at].as_object_mut().unwrap().remove("reason");
    let violation = &log.violations().unwrap()[0];
    assert_eq!(
        (violation.rule(), violation.message()),
        (Rule::Overlap, "lan.1 accepts frame 0, which overlapped the signal of lan.2")
    );
}

#[test]
fn stubs_count_in_every_distance() {
    let with = |stubs| busy("csma-cd").set("stubs", stubs);
    let listed = "['1 m', '1 m', '0 m', '1 m', '1 m']";
    for (followed, proper) in [("0 m", "1 m"), ("1 m", "0 m"), ("1 m", listed)] {
        let rule = judge(with(followed).simulation(), &with(proper), &[]).unwrap_err().rule();
        assert!([Rule::Propagation, Rule::Deference, Rule::CollisionDetection].contains(&rule), "{rule}");
    }
}

#[test]
fn a_broadcast_ends_at_its_last_receiver() {
    let verdict = |kind, forge: &dyn Fn(&mut Forgery)| {
        let mut log = Forgery::of(Script::lan(kind, 5).broadcast("0 us", "lan.2", "64 B").simulation());
        forge(&mut log);
        log.violations().unwrap().first().map(Violation::rule)
    };
    let ending_at = |kind, station: &str| {
        verdict(kind, &|log| {
            log.set(log.records.iter().position(|it| it["event"] == "deliver").unwrap(), "entity", station)
        })
    };
    let (fine, wrong) = (None, Some(Rule::Route));
    let stations = ["lan.0", "lan.1", "lan.2", "lan.3", "lan.4"];
    assert_eq!(stations.map(|station| ending_at("csma-cd", station)), [fine, wrong, wrong, wrong, fine]);
    assert_eq!(stations.map(|station| ending_at("ieee802.5", station)), [wrong, fine, wrong, wrong, wrong]);
    assert_eq!(verdict("csma-cd", &|log| log.set(log.first("lan.2 tx_start"), "broadcast", false)), wrong);
}

#[test]
fn a_frame_that_vanishes_from_the_processes_is_missed_at_the_end() {
    let mut run = busy("queue").simulation();
    let mut checker = Checker::new(run.topology());
    while let Some(record) = run.step().unwrap() {
        checker.check(&record).unwrap();
    }
    assert_eq!(checker.finish(run.now(), run.frames_held() - 1).unwrap_err().rule(), Rule::Conservation);
}

#[test]
fn records_of_another_model_are_refused_without_a_panic() {
    let violation = judge(busy("csma-cd").simulation(), &busy("queue"), &[]).unwrap_err();
    assert_eq!(violation.rule(), Rule::State);
    assert!(violation.to_string().contains("is not of this model"));
}

/// Bends one decision.
#[derive(Clone, Copy)]
enum Bent {
    BacksOffLong,
    GivesUpAtOnce,
    NeverGivesUp,
    Shy,
    Hesitant,
    Greedy,
    Modest,
    Lingers,
    Hurries,
}

impl BusLogic for Bent {
    fn access(&mut self, _: &Attempt, standard: Access, random: &mut Stream) -> Access {
        match self {
            Self::Shy => Access::SendIfFree,
            Self::Hesitant if random.below(2) == 0 => Access::HoldOff,
            _ => standard,
        }
    }

    fn after_collision(&mut self, _: &Attempt, standard: Retry, random: &mut Stream) -> Retry {
        match (self, standard) {
            (Self::BacksOffLong, Retry::AfterSlots(slots)) => Retry::AfterSlots(slots + 2),
            (Self::GivesUpAtOnce, _) => Retry::GiveUp,
            (Self::NeverGivesUp, Retry::GiveUp) => Retry::AfterSlots(random.below(4)),
            _ => standard,
        }
    }
}

impl RingLogic for Bent {
    fn send_another(&mut self, _: &Visit, standard: bool) -> bool {
        match self {
            Self::Greedy => true,
            Self::Modest => false,
            _ => standard,
        }
    }

    fn release_delay(&mut self, _: &Visit, standard: Duration) -> Duration {
        match self {
            Self::Lingers => standard + Duration::from_micros(20),
            Self::Hurries => Duration::ZERO,
            _ => standard,
        }
    }
}

#[test]
fn bent_logic_breaks_its_one_rule_and_no_other() {
    let bus = |logic| busy("csma-cd").set("attempt_limit", 3).bus_logic("lan", logic);
    let ring = |kind, service, logic| busy(kind).set("service", service).ring_logic("lan", logic);
    let mut cases = vec![
        (Rule::BackoffRange, bus(Bent::BacksOffLong)),
        (Rule::AttemptLimit, bus(Bent::GivesUpAtOnce)),
        (Rule::AttemptLimit, bus(Bent::NeverGivesUp)),
        (Rule::Persistence, bus(Bent::Shy)),
        (Rule::Persistence, bus(Bent::Hesitant)),
        (Rule::TokenRelease, ring("ieee802.5", "exhaustive", Bent::Hurries)),
    ];
    for kind in ["token-ring", "ieee802.5", "ring-bus"] {
        cases.extend(
            ["gated", "limited(1)", "timed(100 us)"]
                .map(|service| (Rule::TokenHolding, ring(kind, service, Bent::Greedy))),
        );
        cases.push((Rule::TokenHolding, ring(kind, "exhaustive", Bent::Modest)));
        cases.push((Rule::TokenRelease, ring(kind, "gated", Bent::Lingers)));
    }
    for (index, (rule, script)) in cases.iter().enumerate() {
        let violation = judge(script.simulation(), script, &[]).expect_err(&format!("case {index}"));
        assert_eq!(violation.rule(), *rule, "case {index}: {violation}");
        judge(script.simulation(), script, &[*rule]).unwrap_or_else(|other| panic!("case {index}: {other}"));
    }
}

#[test]
fn a_violation_names_the_rule_the_record_and_its_causes() {
    let script = Script::lan("csma-cd", 2).set("length", "2 km").backoffs("lan.1", [2]);
    let script = script.send("0 us", "lan.0", "lan.1", "64 B").send("2 us", "lan.1", "lan.0", "64 B");
    let violation = judge(script.simulation(), &script, &[]).unwrap_err();
    assert!(matches!(violation.record().unwrap().event(), Event::Backoff { slots: 2, .. }));
    let causes: Vec<_> =
        violation.causes().iter().map(|cause| (cause.event().name(), cause.time().to_string())).collect();
    let expected = [("jam_end", "13.2 µs"), ("collision", "10 µs"), ("tx_start", "0 s"), ("arrive", "0 s")];
    assert_eq!(causes, expected.map(|(event, time)| (event, time.to_owned())));
    let text = violation.to_string();
    assert!(
        text.starts_with(
            "rule `backoff-range` is broken: lan.1 backs off 2 slots after collision 1, which allows 0 to 1"
        ),
        "{text}"
    );
    assert!(text.contains("10.000000 µs  lan.1  frame 1 collides with lan.0"), "{text}");
}

#[test]
fn rules_go_by_their_names() {
    assert!(Rule::ALL.iter().all(|rule| rule.name().parse::<Rule>().unwrap() == *rule));
    assert!("backoff-rang".parse::<Rule>().unwrap_err().to_string().contains("did you mean `backoff-range`?"));
    let pages = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/docs")).unwrap();
    let manual: String = pages.filter_map(|page| std::fs::read_to_string(page.unwrap().path()).ok()).collect();
    assert!(Rule::ALL.iter().all(|rule| manual.contains(&format!("| `{rule}` |"))));
}
