//! The rules of bridging, broken on purpose.

use lansim::testkit::Script;
use lansim::trace::check::{Rule, Violation};

use super::{parallel, sending, star};
use crate::broken::{Forge, assert_caught, busy, judge};
use crate::forgery::Forgery;

fn case(name: &str) -> Script {
    let talk = ["1s a.0 b.0", "2s b.0 a.0", "3s a.0 b.0", "4s c.0 *", "20s a.0 b.0"];
    match name {
        "star" => sending(star(), &talk),
        "gateway" => sending(star().set("bridge.B.processing", "1 ms"), &talk),
        "tree" => sending(parallel("true").set("run.duration", "300 s"), &["290s x.0 y.0"]),
        "link" => busy("link").set("stations", 2),
        _ => busy("switch")
            .set("traffic.low.to", "lan.0")
            .set("traffic.low.from", "lan.1-4")
            .set("traffic.low.load", 0.8)
            .set("traffic.high.priority", 7),
    }
}

/// A rule, a case, a key, the value that the simulator follows, and the one that it should.
#[rustfmt::skip]
const OTHER_RULES: &[(Rule, &str, &str, &str, &str)] = &[
    (Rule::Switch, "switch", "delay", "1 us", "2 us"),
    (Rule::Switch, "switch", "delay", "2 us", "1 us"),
    (Rule::Switch, "switch", "queues", "1", "8"),
    (Rule::Room, "switch", "port_buffer", "2", "1"),
    (Rule::Conservation, "switch", "port_buffer", "1", "2"),
    (Rule::Learning, "star", "bridge.B.ageing", "10 s", "300 s"),
    (Rule::Learning, "star", "bridge.B.ageing", "300 s", "10 s"),
    (Rule::Learning, "star", "bridge.B.table_size", "1", "2"),
    (Rule::Bridge, "gateway", "bridge.B.delay", "1 us", "2 us"),
];

#[test]
fn a_simulator_that_follows_other_rules_is_caught() {
    let mut wrong = Vec::new();
    for (rule, name, key, followed, proper) in OTHER_RULES {
        let verdict = judge(case(name).set(key, followed).simulation(), &case(name).set(key, proper), &[]);
        if verdict.as_ref().err().map(Violation::rule) != Some(*rule) {
            wrong.push(format!("{key} = {followed}, not {proper}: not {rule} but {verdict:?}"));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n\n"));
}

#[test]
fn a_tree_other_than_the_one_calculated_is_caught() {
    for (key, followed, proper) in [("costs", "12345", "12346"), ("id_priority", "12345", "54321")] {
        let mut log = Forgery::of(case("tree").set(&format!("bridge.B.{key}"), followed).simulation());
        log.claim(followed, proper);
        assert_eq!(log.violations().unwrap()[0].rule(), Rule::SettledTree, "{key}");
    }
}

/// B's second port does not block, and nothing more is sent over it.
fn stay_open(log: &mut Forgery, _: usize) {
    let at = log.records.iter().position(|it| it["entity"] == "y.3" && it["state"] == "blocking").unwrap();
    log.remove(at);
    for state in ["learning", "forwarding"] {
        let at = log.records.iter().position(|it| it["entity"] == "y.2" && it["state"] == state).unwrap();
        let mut twin = log.records[at].clone();
        (twin["entity"], twin["seq"]) = ("y.3".into(), 1_000_000.into());
        log.insert(at + 1, twin);
    }
}

/// A rule, a case, the first record of some kind, and what becomes of it.
#[rustfmt::skip]
const FORGERIES: &[(Rule, &str, &str, Forge)] = &[
    (Rule::Copies, "star", "b.0 deliver", Forgery::repeat),
    (Rule::Copies, "star", "b.0 deliver", |log, at| log.set(at, "event", "duplicate")),
    (Rule::Learning, "star", "a.2 learn", Forgery::remove),
    (Rule::Learning, "star", "a.2 learn", |log, at| log.set(at, "source", "a.1")),
    (Rule::Learning, "star", "a.2 flood", |log, at| log.set(at, "copies", 1)),
    (Rule::Bridge, "gateway", "a.2 process", |log, at| log.shift(at, 1)),
    (Rule::NoLoop, "tree", "y.3 state", stay_open),
    (Rule::FullDuplex, "link", "lan.0 tx_start", |log, at| log.shift(at, 1)),
    (Rule::Switch, "switch", "lan.0 egress", |log, at| log.shift(at, 1)),
];

#[test]
fn forged_records_are_caught() {
    assert_caught(FORGERIES, case);
}
