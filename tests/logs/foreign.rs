//! A log of a kind that this build lacks is read by the profile in its header.

use serde_json::Value;

use crate::support::{COLLISION, MIXED, Scratch, assert_has, replace, simulation};

const KINDS: [&str; 5] = ["queue", "csma-cd", "ring-bus", "ieee802.5", "token-ring"];

fn change_header(scratch: &Scratch, from: &str, to: &str, change: impl FnOnce(&mut Value)) {
    scratch.edit(from, to, |lines| {
        let mut header = serde_json::from_str(&lines[0]).unwrap();
        change(&mut header);
        lines[0] = header.to_string();
    });
}

/// A run as `known.jsonl`, and as `foreign.jsonl` with each kind spelt backwards and a key of its own.
fn logs_of(model: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.log("known.jsonl", simulation(model));
    change_header(&scratch, "known.jsonl", "foreign.jsonl", |header| {
        for network in header["model"]["network"].as_object_mut().unwrap().values_mut() {
            network["kind"] = network["kind"].as_str().unwrap().chars().rev().collect::<String>().into();
            network["guard_time"] = "3 us".into();
        }
    });
    scratch
}

fn with_known_kinds(text: &str) -> String {
    KINDS.iter().fold(text.to_owned(), |text, kind| text.replace(&kind.chars().rev().collect::<String>(), kind))
}

#[test]
fn every_observer_shows_it_as_it_shows_the_known_kind() {
    let scratch = logs_of(MIXED);
    for command in [
        "show LOG",
        "show LOG --detail wire --until 5ms",
        "show LOG --format perfetto",
        "show LOG --format pcapng",
        "why LOG --slowest 40",
        "view LOG -o -",
    ] {
        let [known, foreign] =
            ["known", "foreign"].map(|log| scratch.run(&command.replace("LOG", &format!("{log}.jsonl")), 0));
        assert!(known.stdout.len() > 1000 && with_known_kinds(&foreign.stdout) == known.stdout, "{command}");
    }
}

#[test]
fn the_general_rules_hold_on_every_medium() {
    let crowded = r#"
        run.frames = 1500
        network.far = { kind = "csma-cd", stations = 8, length = "12 km", attempt_limit = 3, buffer = 1 }
        network.shy = { kind = "csma-cd", stations = 4, persistence = "non", busy_limit = 2, capacity = 2 }
        network.ring = { kind = "token-ring", stations = 3, rate = "4 Mb/s", service = "gated", buffer = 2, max_frame = "99 B" }
        traffic.data = { from = ["far", "shy", "ring"], load = 0.7, size = "uniform(64 B, 200 B)" }
    "#;
    for model in [MIXED, crowded] {
        assert_has(&logs_of(model).run("check foreign.jsonl", 0).stdout, "holds");
    }
    assert_has(&logs_of(crowded).run("show foreign.jsonl --event drop", 0).stdout, "garbled");
}

#[test]
fn the_general_rules_catch_what_no_method_could_do() {
    let scratch = logs_of(COLLISION);
    // Frame 1 leaves from 34.8 to 92.4 µs, and travels for 10.
    for (old, new, rule) in [
        (r#""t":"0.000092400000""#, r#""t":"0.000092000000""#, "frame-duration"),
        (r#""t":"0.000102400000""#, r#""t":"0.000102500000""#, "propagation"),
        (r#""event":"deliver""#, r#""event":"drop","reason":"garbled""#, "overlap"),
        (r#""wire_bits":576"#, r#""wire_bits":512"#, "frame-size"),
    ] {
        scratch.edit("foreign.jsonl", "forged.jsonl", |lines| {
            replace(lines.iter_mut().find(|line| line.contains(old)).expect(old), old, new);
        });
        assert_has(&scratch.run("check forged.jsonl", 1).stdout, &format!("rule `{rule}` is broken"));
    }
}

#[test]
fn a_reason_of_its_own_still_drops_the_frame() {
    let scratch = logs_of(
        r#"run.frames = 300
           network.lan = { kind = "csma-cd", stations = 8, attempt_limit = 1 }
           traffic.data = { load = 0.7, size = "64 B" }"#,
    );
    scratch.edit("foreign.jsonl", "own.jsonl", |lines| {
        lines.iter_mut().for_each(|line| *line = line.replace(r#""reason":"attempts""#, r#""reason":"retries""#));
    });
    let [known, own] = ["known", "own"].map(|log| scratch.run(&format!("show {log}.jsonl --event drop"), 0).stdout);
    assert_has(&known, "too many collisions");
    assert_eq!(known.replace("too many collisions", "its station gives it up"), own);
    let [known, own] = ["known", "own"].map(|log| scratch.run(&format!("check {log}.jsonl"), 0).stdout);
    assert_eq!(known.rsplit(',').next(), own.rsplit(',').next(), "frames under way");
}

#[test]
fn a_slice_keeps_its_keys_and_its_profile() {
    let scratch = logs_of(COLLISION);
    scratch.run("show foreign.jsonl --until 100us --format log -o slice.jsonl", 0);
    let [whole, slice] = ["foreign.jsonl", "slice.jsonl"].map(|log| scratch.lines(log)[0].parse::<Value>().unwrap());
    assert_eq!((&slice["model"], &slice["profiles"]), (&whole["model"], &whole["profiles"]));
    assert_eq!(slice["profiles"]["lan"]["slot"], "0.000051200000");
}

#[test]
fn it_cannot_be_run_again_and_says_so() {
    let scratch = logs_of(COLLISION);
    for command in ["replay", "debug"] {
        assert_has(
            &scratch.run(&format!("{command} foreign.jsonl"), 2).stderr,
            "`dc-amsc`, which this lansim cannot run",
        );
    }
}

#[test]
fn a_missing_or_damaged_profile_is_refused() {
    let scratch = logs_of(MIXED);
    for (field, value, complaint) in [
        ("/profiles/lan/medium", "\"air\"", "the profile of network lan is damaged"),
        ("/profiles/lan/slot", "51.2", "the profile of network lan is damaged"),
        ("/profiles/desk/servers", "0", "`servers` are out of range"),
        ("/profiles/ring/extra_delays/0/station", "99", "a station that the network lacks"),
        ("/profiles/lan/events", "[]", "cannot happen on this kind of network"),
        ("/profiles", "{}", "is not one of the choices"),
    ] {
        change_header(&scratch, "foreign.jsonl", "bad.jsonl", |header| {
            *header.pointer_mut(field).unwrap() = value.parse().unwrap();
        });
        assert_has(&scratch.run("show bad.jsonl", 2).stderr, complaint);
    }
}
