//! The rules of faults, recovery and replies, broken on purpose; and the strict rules, on networks that have faults.

use lansim::testkit::Script;
use lansim::trace::check::Rule;
use serde_json::{Value, json};

use crate::broken::{Forge, assert_caught, busy, judge};
use crate::forgery::{Forgery, picoseconds};

/// lan.0 sends lan.2 a frame of 1 ms at 1 ms and at 10 ms, and lan.3 sends it one at 20 ms.
fn three_frames(kind: &str, fault: &str) -> Script {
    let script = Script::lan(kind, 4).set("rate", "1 Mb/s").set("length", "4 km").set("run.duration", "30 ms");
    let script = script.send("1 ms", "lan.0", "lan.2", "1000 bit").send("10 ms", "lan.0", "lan.2", "1000 bit");
    script.send("20 ms", "lan.3", "lan.2", "1000 bit").set("fault.f", format!("{{ {fault} }}"))
}

fn during_the_first(kind: &str, fault: &str, target: &str) -> Script {
    three_frames(kind, &format!("kind = '{fault}', target = '{target}', at = '1.5 ms', until = '1.6 ms'"))
}

fn maintained(fault: &str) -> Script {
    three_frames("ieee802.5", fault).set("maintenance", true).set("run.duration", "100 s")
}

fn requests() -> Script {
    Script::new(
        r#"
        run.duration = "100 ms"
        network.lan = { kind = "csma-cd", stations = 2, bit_error_rate = 2e-4 }
        [traffic.file]
        from = "lan.0"
        gap = "1 ms"
        size = "250 B"
        reply = "64 B"
        reply_delay = "100 us"
        window = 2
        timeout = "3 ms"
        retries = 1
        "#,
    )
}

/// A case by its name: a network, and often a fault and its target.
fn case(name: &str) -> Script {
    match name.split(' ').collect::<Vec<_>>()[..] {
        ["requests"] => requests(),
        ["errors", kind] => busy(kind).set("bit_error_rate", 1e-4),
        ["queue"] => busy("queue").set("fault.f", "{ kind = 'off', target = 'lan', at = '5 ms', until = '6 ms' }"),
        ["maintained", fault, target] => maintained(&format!("kind = '{fault}', target = '{target}', at = '5 ms'")),
        [kind, fault, target] => during_the_first(kind, fault, target),
        _ => panic!("{name}"),
    }
}

fn deliver(log: &mut Forgery, at: usize) {
    let record = log.records[at].as_object_mut().unwrap();
    record.retain(|key, _| key != "reason" && key != "unsent");
    record["event"] = "deliver".into();
}

fn drop_as(log: &mut Forgery, at: usize, reason: &str) {
    log.set(at, "event", "drop");
    log.set(at, "reason", reason);
}

/// Puts a record after another, in its instant.
fn add(log: &mut Forgery, after: usize, mut record: Value) {
    (record["t"], record["seq"]) = (log.records[after]["t"].clone(), json!(1_000_000));
    log.insert(after + 1, record);
}

/// Nothing more happens until the ring's time to recover is over.
fn stall(log: &mut Forgery, at: usize) {
    log.records.truncate(at + 1);
    add(log, at, json!({ "entity": "lan.1", "event": "note", "text": "later" }));
    log.shift(at + 1, 90_000_000_000_000);
}

/// A rule, a case, the first record of some kind, and what becomes of it.
#[rustfmt::skip]
const FORGERIES: &[(Rule, &str, &str, Forge)] = &[
    (Rule::FaultTiming, "csma-cd cut lan.1", "lan.1 fault_start", Forgery::remove),
    (Rule::FaultTiming, "csma-cd cut lan.1", "lan.1 fault_start", Forgery::repeat),
    (Rule::FaultTiming, "token-ring cut lan.1", "lan.1 fault_end", Forgery::remove),
    (Rule::FaultTiming, "maintained damage lan.0", "lan.0 fault_end", Forgery::remove),
    (Rule::FaultTiming, "maintained lose-token lan", "lan.0 fault_end", |log, at| log.remove(at + 1)),
    (Rule::FaultTiming, "errors csma-cd", "lan.1 bit_error", |log, at| log.set(at, "bit", 1_000_000)),
    (Rule::FaultTiming, "errors token-ring", "lan.1 bit_error", |log, at| log.shift(at, 1)),

    (Rule::Damage, "csma-cd cut lan.1", "lan.2 drop", deliver),
    (Rule::Damage, "csma-cd noise lan", "lan.2 drop", deliver),
    (Rule::Damage, "csma-cd deaf lan.2", "lan.2 drop", deliver),
    (Rule::Damage, "csma-cd mute lan.0", "lan.2 drop", deliver),
    (Rule::Damage, "csma-cd jabber lan.0", "lan.2 drop", deliver),
    (Rule::Damage, "aloha cut lan.0", "lan.2 drop", |log, at| drop_as(log, at, "garbled")),
    (Rule::Damage, "token-ring cut lan.1", "lan.2 drop", deliver),
    (Rule::Damage, "token-ring noise lan", "lan.2 drop", deliver),
    (Rule::Damage, "ieee802.5 deaf lan.1", "lan.2 drop", deliver),
    (Rule::Damage, "ring-bus jabber lan.1", "lan.2 drop", deliver),
    (Rule::Damage, "maintained damage lan.0", "lan.2 drop", deliver),
    (Rule::Damage, "errors csma-cd", "lan.1 drop", deliver),
    (Rule::Damage, "errors ring-bus", "lan.1 drop", deliver),
    // None of these is in the first frame's way.
    (Rule::Damage, "csma-cd cut lan.2", "lan.2 deliver", |log, at| drop_as(log, at, "damaged")),
    (Rule::Damage, "csma-cd deaf lan.1", "lan.2 deliver", |log, at| drop_as(log, at, "damaged")),
    (Rule::Damage, "token-ring mute lan.2", "lan.2 deliver", |log, at| drop_as(log, at, "damaged")),
    (Rule::Damage, "token-ring off lan.1", "lan.2 deliver", |log, at| drop_as(log, at, "damaged")),
    (Rule::Damage, "errors ring-bus", "lan.1 deliver", |log, at| drop_as(log, at, "damaged")),

    (Rule::Off, "csma-cd unplug lan.2", "lan.2 drop", deliver),
    (Rule::Off, "token-ring off lan.2", "lan.2 drop", |log, at| drop_as(log, at, "damaged")),
    (Rule::Off, "csma-cd off lan.1", "lan.2 deliver", |log, at| drop_as(log, at, "off")),
    (Rule::Off, "token-ring off lan.0", "lan.0 drop", Forgery::remove),
    (Rule::Off, "csma-cd unplug lan.0", "lan.0 abort", |log, at| (0..2).for_each(|_| log.remove(at))),
    (Rule::Off, "token-ring off lan.1", "lan.1 switch_out", Forgery::remove),
    (Rule::Off, "token-ring unplug lan.0", "lan.0 abort", |log, at| {
        add(log, at, json!({ "entity": "lan.0", "event": "drop", "frame": 0, "reason": "off", "unsent": true }))
    }),
    (Rule::Off, "aloha off lan.1", "lan.1 fault_start", |log, at| {
        add(log, at, json!({ "entity": "lan.1", "event": "control", "type": "poll", "to": "lan.0", "wire_bits": 8 }))
    }),
    (Rule::Off, "queue", "lan.0 fault_end", |log, at| log.remove(at - 1)),

    (Rule::Conservation, "csma-cd off lan.0", "lan.0 drop", Forgery::repeat),
    (Rule::Propagation, "csma-cd cut lan.1", "lan.2 drop", Forgery::remove),
    (Rule::Propagation, "token-ring cut lan.1", "lan.2 drop", |log, at| log.shift(at, -1)),
    // Just as if the bypassed station still added its bit.
    (Rule::Propagation, "maintained off lan.1", "lan.2 deliver", |log, at| {
        let next = (at + 1..).find(|it| log.records[*it]["event"] == "deliver").unwrap();
        log.shift(next, 1_000_000);
    }),

    (Rule::OneToken, "token-ring off lan.0", "lan.0 token_lost", Forgery::repeat),
    (Rule::OneToken, "errors token-ring", "lan.1 token_release", |log, at| add(log, at, json!({ "entity": "lan.2", "event": "token_lost" }))),
    (Rule::OneToken, "errors token-ring", "lan.1 token_release", |log, at| add(log, at, json!({ "entity": "lan.2", "event": "stray_token" }))),
    (Rule::TokenTravel, "maintained cut lan.1", "lan.1 token_lost", Forgery::remove),

    (Rule::Recovery, "maintained lose-token lan", "lan.0 fault_end", |log, at| stall(log, at + 1)),
    (Rule::Recovery, "maintained lose-token lan", "lan.0 control", stall),
    (Rule::Recovery, "maintained lose-token lan", "lan.0 token_release", |log, _| {
        let after_patience = (0..).find(|it| picoseconds(&log.records[*it]) > 80_000_000_000_000).unwrap();
        add(log, after_patience, json!({ "entity": "lan.2", "event": "state", "state": "claiming" }))
    }),
    (Rule::Recovery, "maintained off lan.3", "lan.0 tx_end", |log, at| add(log, at, json!({ "entity": "lan.2", "event": "monitor", "active": true }))),

    (Rule::Replies, "requests", "lan.0 request", Forgery::remove),
    (Rule::Replies, "requests", "lan.0 request", |log, at| log.set(at, "bits", 1)),
    (Rule::Replies, "requests", "lan.0 answer", Forgery::remove),
    (Rule::Replies, "requests", "lan.0 answer", Forgery::repeat),
    (Rule::Replies, "requests", "lan.0 answer", |log, at| log.set(at, "round_trip", "1.000000000000")),
    (Rule::Replies, "requests", "lan.0 timeout", |log, at| log.shift(at, -1)),
    (Rule::Replies, "requests", "lan.0 timeout", |log, at| log.set(at, "attempt", 2)),
    (Rule::Replies, "requests", "lan.1 arrive", |log, at| log.shift(at, -1)),
];

/// A rule, a case, a key, the value that the simulator follows, and the one that it should.
#[rustfmt::skip]
const OTHER_RULES: &[(Rule, &str, &str, &str, &str)] = &[
    (Rule::FaultTiming, "csma-cd cut lan.1", "fault.f.at", "1499999999 ps", "1.5 ms"),
    (Rule::FaultTiming, "csma-cd cut lan.1", "fault.f.until", "1600000001 ps", "1.6 ms"),
    (Rule::Replies, "requests", "traffic.file.window", "3", "2"),
    (Rule::Replies, "requests", "traffic.file.window", "1", "2"),
    (Rule::Replies, "requests", "traffic.file.retries", "0", "1"),
    (Rule::Replies, "requests", "traffic.file.retries", "2", "1"),
    (Rule::Replies, "requests", "traffic.file.timeout", "4 ms", "3 ms"),
    (Rule::Replies, "requests", "traffic.file.reply_delay", "0 s", "100 us"),
    (Rule::Jam, "errors csma-cd", "jam", "48 bit", "32 bit"),
    (Rule::Deference, "errors csma-cd", "gap", "95 bit", "96 bit"),
    (Rule::BackoffRange, "errors csma-cd", "backoff_limit", "10", "1"),
    (Rule::TokenHolding, "errors token-ring", "service", "limited(2)", "limited(1)"),
    (Rule::TokenRelease, "errors ieee802.5", "release", "frame", "header"),
];

pub fn rules() -> impl Iterator<Item = Rule> {
    FORGERIES.iter().map(|case| case.0)
}

#[test]
fn forged_records_are_caught() {
    assert_caught(FORGERIES, case);
}

#[test]
fn a_simulator_that_follows_other_rules_is_caught() {
    for (rule, name, key, followed, proper) in OTHER_RULES {
        let verdict = judge(case(name).set(key, followed).simulation(), &case(name).set(key, proper), &[]);
        let violation = verdict.expect_err(key);
        assert_eq!(violation.rule(), *rule, "{key} = {followed}: {violation}");
    }
}

#[test]
fn the_strict_rules_hold_again_after_a_fault() {
    let early = |script: Script, fault| script.set("fault.f", format!("{{ {fault}, until = '1 ns' }}"));
    let ring = early(busy("ieee802.5").set("maintenance", true), "kind = 'lose-token', target = 'lan'");
    let plain_ring = early(busy("token-ring"), "kind = 'unplug', target = 'lan.3'");
    let bus = early(busy("csma-cd"), "kind = 'cut', target = 'lan.1'");
    for (rule, script, key, followed, proper) in [
        (Rule::TokenHolding, ring, "service", "limited(2)", "limited(1)"),
        (Rule::TokenRelease, plain_ring, "release", "early", "frame"),
        (Rule::Deference, bus, "gap", "97 bit", "96 bit"),
    ] {
        let mut log = Forgery::of(script.set(key, followed).simulation());
        assert!(log.violations().unwrap().is_empty());
        log.claim(followed, proper);
        let violation = &log.violations().unwrap()[0];
        assert_eq!(violation.rule(), rule, "{violation}");
    }
}

#[test]
fn a_drifting_station_backs_off_by_its_own_clock() {
    let drifting = |ppm| busy("csma-cd").set("fault.f", format!("{{ kind = 'drift', target = 'lan', ppm = {ppm} }}"));
    judge(drifting(100).simulation(), &drifting(100), &[]).unwrap();
    assert_eq!(judge(drifting(101).simulation(), &drifting(100), &[]).unwrap_err().rule(), Rule::BackoffTiming);
}
