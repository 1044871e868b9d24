//! `[require.NAME]`, by hand-worked timelines.
//!
//! At 10 Mb/s a frame of 64 B takes 57.6 µs with its preamble, the gap after it 9.6 µs, and 1 km of cable 5 µs.

use lansim::testkit::{Fault, Requirement, Script};

use crate::{Scratch, assert_has, panic_of};

/// The second frame waits 67.2 µs, and is delivered 129.8 µs after it arrives.
fn two_frames() -> Script {
    Script::lan("csma-cd", 2).send("1 ms", "lan.0", "lan.1", "64 B").send("1 ms", "lan.0", "lan.1", "64 B")
}

#[track_caller]
fn holds(script: &Script, requirement: Requirement) {
    script.clone().require("it", requirement).start().finish();
}

#[track_caller]
fn fails(script: &Script, requirement: Requirement, parts: &[&str]) {
    assert_has(&panic_of(|| script.clone().require("it", requirement).start().finish()), parts);
}

#[test]
fn a_wait_and_a_latency_must_stay_below_their_limits_to_the_picosecond() {
    holds(&two_frames(), Requirement::wait_below("67.200001 us"));
    fails(&two_frames(), Requirement::wait_below("67.2 us"), &["`it` is broken", "frame 1 of lan.0", "1.0672 ms"]);
    holds(&two_frames(), Requirement::latency_below("129.800001 us"));
    fails(&two_frames(), Requirement::latency_below("129.8 us"), &["frame 1 of lan.0", "1.1298 ms"]);
    holds(&two_frames(), Requirement::latency_below("63 us").traffic("send0000"));
}

#[test]
fn a_wait_runs_to_the_attempt_that_succeeds() {
    // Both start at 0, jam until 9.6 µs and hear silence at 14.6. lan.1 backs off to 60.8 µs, and by then
    // hears lan.0, who started at 24.2: until 24.2 + 57.6 + 5. It starts a gap later, at 96.4 µs.
    let script =
        Script::lan("csma-cd", 2).send("0 us", "lan.0", "lan.1", "64 B").send("0 us", "lan.1", "lan.0", "64 B");
    let script = script.set("backoffs", "{ 'lan.0' = [0], 'lan.1' = [1] }");
    holds(&script, Requirement::wait_below("96.400001 us"));
    fails(&script, Requirement::wait_below("96.4 us"), &["frame 1 of lan.1"]);
}

#[test]
fn a_frame_that_is_dropped_or_never_sent_fails_them() {
    let damaged = two_frames().fault("hit", Fault::new("damage", "lan"));
    fails(&damaged, Requirement::wait_below("1 s"), &["frame 0 of lan.0 is dropped"]);
    fails(&damaged, Requirement::latency_below("1 s"), &["frame 0 of lan.0 is dropped"]);
    // The run drains long before the limit, but the frames would wait for ever.
    let unplugged = two_frames().fault("out", Fault::new("unplug", "lan.0"));
    fails(&unplugged, Requirement::wait_below("1 h"), &["frame 0 of lan.0"]);
    // One that a stop rule ends has not shown that yet.
    holds(&unplugged.clone().set("run.duration", "2 ms"), Requirement::wait_below("1.000001 ms"));
    fails(&unplugged.set("run.duration", "2 ms"), Requirement::wait_below("1 ms"), &["at 2 ms"]);
}

#[test]
fn recovery_counts_from_the_last_fault_or_from_a_later_arrival() {
    // Plugged in at 3 ms, it sends at once, and is heard out 62.6 µs later.
    let script = Script::lan("csma-cd", 3).fault("out", Fault::new("unplug", "lan.0").until("3 ms"));
    let held = script.clone().send("1 ms", "lan.0", "lan.2", "64 B");
    holds(&held, Requirement::recovers_within("62.6 us"));
    fails(
        &held,
        Requirement::recovers_within("62.599999 us"),
        &["lan.0 has frame 0", "the last fault's start or end, at 3 ms"],
    );
    let later = script.send("5 ms", "lan.0", "lan.2", "64 B");
    holds(&later, Requirement::recovers_within("62.6 us"));
    fails(&later, Requirement::recovers_within("62 us"), &["its arrival, at 5 ms"]);
}

#[test]
fn nothing_is_owed_to_a_sender_that_cannot_reach_its_station() {
    let script = Script::lan("csma-cd", 3).send("1 ms", "lan.0", "lan.2", "64 B").send("1 s", "lan.0", "lan.2", "64 B");
    for (kind, target) in [("off", "lan.0"), ("off", "lan.2"), ("unplug", "lan.0"), ("deaf", "lan.2"), ("cut", "lan.1")]
    {
        holds(&script.clone().fault("it", Fault::new(kind, target)), Requirement::recovers_within("1 ms"));
    }
    // The way is open, but nothing gets through: it waits for ever, or it is lost long after the fault began.
    for (kind, target) in [("jabber", "lan.1"), ("noise", "lan")] {
        fails(
            &script.clone().fault("it", Fault::new(kind, target)),
            Requirement::recovers_within("2 ms"),
            &["lan.0 has frame"],
        );
    }
    let bridged = Script::new(
        r#"
        network.a = { kind = "csma-cd", stations = 2 }
        network.b = { kind = "csma-cd", stations = 2 }
        bridge.east.between = ["a", "b"]"#,
    );
    let bridged = bridged.send("1 s", "a.0", "b.0", "64 B");
    holds(&bridged.clone().fault("it", Fault::new("off", "east")), Requirement::recovers_within("1 ms"));
    fails(
        &bridged.fault("it", Fault::new("jabber", "b.1")),
        Requirement::recovers_within("1 ms"),
        &["a.0 has frame 0"],
    );
}

#[test]
fn a_frame_that_is_lost_to_contention_is_no_failure_to_recover() {
    let script =
        Script::lan("csma-cd", 3).set("attempt_limit", 1).fault("hum", Fault::new("noise", "lan").until("1 ms"));
    let script = script.send("1 s", "lan.0", "lan.1", "64 B").send("1 s", "lan.2", "lan.1", "64 B");
    // Neither has shown that it can send at all.
    fails(&script, Requirement::recovers_within("10 ms"), &["gets none delivered"]);
    let script = script.send("2 ms", "lan.0", "lan.1", "64 B").send("3 ms", "lan.2", "lan.1", "64 B");
    holds(&script, Requirement::recovers_within("10 ms"));
}

#[test]
fn a_fault_that_a_test_injects_puts_recovery_off() {
    let script = two_frames().require("it", Requirement::recovers_within("1 ms"));
    let mut lan = script.start();
    lan.inject(Fault::new("unplug", "lan.0").until("10 ms"));
    lan.expect_at("10 ms", "tx_start");
}

#[test]
fn patterns_compare_numbers_and_times() {
    let script = two_frames().send("2 ms", "lan.1", "lan.0", "100 B");
    for pattern in ["arrive bits>512", "arrive bits>=800 bits<=800", "deliver t>2ms", "tx_start frame<1"] {
        holds(&script, Requirement::sometimes(pattern));
        fails(&script, Requirement::never(pattern), &["must never come", "See record"]);
    }
    for pattern in ["arrive bits>800", "arrive bits<512", "arrive t<1ms", "lan.0 arrive bits>512"] {
        holds(&script, Requirement::never(pattern));
        fails(&script, Requirement::sometimes(pattern), &["no record matches"]);
    }
    holds(&script, Requirement::never("deliver t>2ms").traffic("send0001"));
    holds(&script, Requirement::sometimes("deliver t>2ms").traffic("send0002"));
}

#[test]
fn a_dialogue_that_is_dropped_is_still_held_to_them() {
    assert_has(&panic_of(|| two_frames().require("it", Requirement::never("deliver")).start()), &["`it` is broken"]);
}

const ETHERNET: &str = "run.frames = 300\nnetwork.lan = { kind = 'csma-cd', stations = 4 }\ntraffic.data = { load = 0.5, size = '500 B' }\n";

#[test]
fn run_reports_and_then_exits_with_1() {
    let scratch = Scratch::new(&format!(
        "{ETHERNET}require.calm.never = 'collision'\nrequire.quick.wait_below = '1 ps'\nrequire.busy.sometimes = 'defer'"
    ));
    let (results, errors) = scratch.lansim(1, "run model.toml --json --set run.replications=2 --log run.jsonl");
    assert_has(&results, &["\"fingerprint\""]);
    assert_has(
        &errors,
        &["in replication 0, requirement `calm` is broken", "requirement `quick` is broken", "See record"],
    );
    assert_eq!(errors.matches("error:").count(), 2, "{errors}");
    scratch.lansim(0, "replay run.jsonl");
    let (_, notes) = scratch.lansim(0, "run model.toml --set require.calm= --set require.quick.latency_below=1s");
    assert_has(&notes, &["every requirement holds: `busy`, `quick`"]);
}

#[test]
fn they_change_no_run() {
    let scratch = Scratch::new(ETHERNET);
    let with = scratch.json(0, "run model.toml --set require.it.latency_below=1s --set explore.faults=all");
    assert_eq!(with, scratch.json(0, "run model.toml"));
}

#[test]
fn one_that_can_match_nothing_is_refused_with_its_line() {
    let ring = "network.ring = { kind = 'ieee802.5', stations = 3, maintenance = true }\nrun.duration = '1 s'\n";
    for (model, keys, complaint) in [
        (ETHERNET, "never = 'colision'", "did you mean `collision`?"),
        (ETHERNET, "never = 'token_capture'", "no such event on `csma-cd`"),
        (ETHERNET, "never = 'reservation>0'", "no such event on `csma-cd`"),
        (ETHERNET, "never = 'lan.9 drop'", "lan has stations lan.0 to lan.3"),
        (ETHERNET, "never = 'backoff slots<0'", "never below zero"),
        (ETHERNET, "never = 'backoff slots>5 slots<3'", "no record can match"),
        (ETHERNET, "never = 'backoff slots > 5'", "slots"),
        (ETHERNET, "never = 'drop reason>buffer'", "takes only `=`"),
        (ETHERNET, "sometimes = ''", "the pattern is empty"),
        (ETHERNET, "traffic = 'dta', wait_below = '1 ms'", "did you mean `data`?"),
        (ETHERNET, "traffic = 'data'", "nothing says what must hold"),
        (ETHERNET, "never = 'drop', wait_below = '1 ms'", "cannot go with"),
        (ETHERNET, "wait_below = '0 s'", "zero"),
        (ring, "never = 'state state=beacnoing'", "did you mean `beaconing`?"),
        (ring, "never = 'control type=token'", "no station has a control frame"),
        (
            "network.lan = { kind = 'mstp', stations = 3 }\nrun.duration = '1 s'\n",
            "never = 'control type=pol'",
            "did you mean `poll`?",
        ),
        (ring, "recovers_within = '1 s'", "the model has no traffic"),
    ] {
        let scratch = Scratch::new(&format!("{model}require.it = {{ {keys} }}"));
        let line = format!("model.toml:{}:", model.lines().count() + 1);
        for command in ["run model.toml", "explore model.toml --out cases"] {
            assert_has(&scratch.lansim(2, command).1, &[complaint, &line]);
        }
    }
}
