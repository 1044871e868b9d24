//! `lansim check` and `lansim why`.

use std::fs;
use std::path::PathBuf;

use assert_cmd::Command;
use lansim::testkit::Script;
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::why::collision;

struct Log {
    path: PathBuf,
    _folder: TempDir,
}

impl Log {
    fn of(script: Script) -> Self {
        let (folder, mut simulation) = (tempfile::tempdir().unwrap(), script.simulation());
        let path = folder.path().join("run.jsonl");
        let log = simulation.log_to(&path).unwrap();
        simulation.run().unwrap();
        log.finish(&simulation).unwrap();
        Self { path, _folder: folder }
    }

    fn scripted() -> Self {
        Self::of(collision().backoffs("lan.0", [0]).backoffs("lan.1", [1]))
    }

    /// Line 0 is the header.
    fn edited(self, edit: impl FnOnce(&mut Vec<String>)) -> Self {
        let mut lines = fs::read_to_string(&self.path).unwrap().lines().map(String::from).collect();
        edit(&mut lines);
        fs::write(&self.path, lines.join("\n") + "\n").unwrap();
        self
    }

    /// Standard output and standard error, of a command that must exit so.
    #[track_caller]
    fn run(&self, words: &str, status: i32) -> (String, String) {
        let ran =
            Command::new(env!("CARGO_BIN_EXE_lansim")).args(words.split(' ')).arg(&self.path).assert().code(status);
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        (text(&ran.get_output().stdout), text(&ran.get_output().stderr))
    }
}

#[track_caller]
fn assert_has(text: &str, words: &str) {
    assert!(text.contains(words), "`{words}` is not in:\n{text}");
}

#[test]
fn check_passes_a_true_log_even_if_it_is_cut_short() {
    assert_has(&Log::scripted().run("check", 0).0, "Every rule holds");
    let (out, err) = Log::scripted().edited(|lines| lines.truncate(6)).run("check", 0);
    assert_eq!(out, "Every rule holds: 5 records, 2 frames, 2 of them still under way.\n");
    assert_has(&err, "cut short");
}

#[test]
fn check_names_a_missing_repeated_or_changed_record() {
    let check = |edit: fn(&mut Vec<String>)| Log::scripted().edited(edit).run("check", 1).0;
    assert_has(&check(|lines| drop(lines.remove(5))), "record 4 is missing");
    assert_has(&check(|lines| lines.insert(5, lines[5].clone())), "record 4 is repeated");
    assert_has(&check(|lines| drop(lines.remove(lines.len() - 2))), "is missing");
    assert_has(
        &check(|lines| lines[2] = lines[2].replace("576", "575")),
        "rule `frame-size` is broken: lan.0 sends 575 bits, not 576",
    );
    // This breaks no rule, but the fingerprint tells.
    assert_has(&check(|lines| lines[1] = lines[1].replace("\"priority\":0", "\"priority\":1")), "a record was changed");
}

#[test]
fn check_passes_over_events_that_it_does_not_know() {
    let log = Log::scripted()
        .edited(|lines| lines.iter_mut().for_each(|line| *line = line.replace("\"defer\"", "\"ponder\"")));
    assert_has(&log.run("check", 0).1, "does not know");
}

#[test]
fn check_waives_rules_by_name_and_can_go_on() {
    let log = Log::of(collision().backoffs("lan.0", [5]).backoffs("lan.1", [9]));
    let (out, err) = log.run("check", 1);
    assert_eq!(out.matches("is broken").count(), 1);
    assert_has(&err, "--waive");
    assert_eq!(log.run("check --limit 10", 1).0.matches("is broken").count(), 2);
    assert_has(&log.run("check --waive backoff-range", 0).0, "Every rule but backoff-range holds");
    assert_has(&log.run("check --waive backof-range", 2).1, "did you mean `backoff-range`?");
}

#[test]
fn why_prints_json_whose_parts_add_up_as_text() {
    let story: Value = serde_json::from_str(&Log::scripted().run("why --frame 1 --json", 0).0).unwrap();
    let ps = |time: &Value| time.as_str().unwrap().replace('.', "").parse::<u64>().unwrap();
    assert_eq!(story["parts"].as_array().unwrap().iter().map(|part| ps(&part["duration"])).sum::<u64>(), 175_600_000);
    assert_eq!((&story["latency"], &story["outcome"]), (&json!("0.000175600000"), &json!("delivered")));
    assert_eq!((&story["parts"][0]["with"], &story["parts"][0]["frames"]), (&json!("lan.0"), &json!([0])));
    assert_eq!(story["totals"]["backoff"], "0.000051200000");
}

#[test]
fn why_finds_the_slowest_frames() {
    // Latencies are 5, 7, 4, 4 and 3 s.
    let desk = "network.desk.kind = 'queue'
        traffic.calls = { gap = 'sequence(0 s, 2 s, 4 s, 1 s, 6 s)', service_time = 'sequence(5 s, 4 s, 1 s, 1 s, 3 s)' }";
    let log = Log::of(Script::new(desk));
    let frames = |words: &str| {
        let stories: Vec<Value> = serde_json::from_str(&log.run(words, 0).0).unwrap();
        stories.iter().map(|story| story["frame"].as_u64().unwrap()).collect::<Vec<_>>()
    };
    assert_eq!(frames("why --slowest 3 --json"), [1, 0, 2]);
    assert_eq!(frames("why --slowest 9 --json"), [1, 0, 2, 3, 4]);
    let (out, err) = log.edited(|lines| lines.truncate(4)).run("why --slowest 1", 0);
    assert_eq!(out, "The log delivers no frame.\n");
    assert_has(&err, "frame 0 is slower still");
}

#[test]
fn why_refuses_what_it_cannot_answer() {
    let log = Log::scripted();
    assert_has(&log.run("why --frame 2", 2).1, "it has 2 frames, numbered from 0");
    log.run("why --slowest 0", 2);
    log.run("why --frame 1 --slowest 1", 2);
}

/// The frame, kind and seconds of each link.
fn chain(story: &Value) -> Vec<(u64, &str, f64)> {
    let links = story["chain"].as_array().unwrap().iter();
    links
        .map(|it| (it["frame"].as_u64().unwrap(), it["kind"].as_str().unwrap(), it["duration_s"].as_f64().unwrap()))
        .collect()
}

#[test]
fn why_alone_takes_the_slowest_frame_and_follows_its_wait() {
    // Service runs 0-5, 5-11, 11-12 and 12-20 s. Frame 3 waits from 6 s: 5 s for frame 1, and 1 s for frame 2.
    let desk = "network.desk.kind = 'queue'
        traffic.calls = { gap = 'sequence(0 s, 2 s, 1 s, 3 s)', service_time = 'sequence(5 s, 6 s, 1 s, 8 s)' }";
    let log = Log::of(Script::new(desk));
    let text = log.run("why", 0).0;
    assert_eq!(text, log.run("why --frame 3", 0).0);
    assert_has(&text, "Frame 1 loses 3 s at desk.0, where it waits behind frame 0.\n  Frame 0 is not held up");
    let stories: Value = serde_json::from_str(&log.run("why --json", 0).0).unwrap();
    assert_eq!(chain(&stories[0]), [(1, "queueing", 3.0), (0, "sending", 5.0)]);
    assert!(stories[0].get("chain_continues").is_none());
}

#[test]
fn a_chain_ends_at_the_backoff_that_began_it() {
    // Frame 1 backs off for one slot of 51.2 µs, and then defers for less.
    let script = collision().backoffs("lan.0", [0]).backoffs("lan.1", [1]).send("3 us", "lan.1", "lan.0", "64 B");
    let story: Value = serde_json::from_str(&Log::of(script).run("why --frame 2 --json", 0).0).unwrap();
    assert_eq!(chain(&story), [(1, "backoff", 51.2e-6)]);
    assert_has(story["chain"][0]["text"].as_str().unwrap(), "at lan.1 to backoff, and collides 1 time");
}

#[test]
fn a_long_chain_is_cut_off_and_says_where_it_goes_on() {
    // Frame N waits N ms, for frame N - 1 alone.
    let desk = "network.desk.kind = 'queue'\ntraffic.calls = { gap = '1 s', service_time = '1.001 s', count = 500 }";
    let log = Log::of(Script::new(desk));
    let stories: Value = serde_json::from_str(&log.run("why --json", 0).0).unwrap();
    let expected: Vec<_> = (491..499).rev().map(|frame| (frame, "queueing", frame as f64 / 1000.0)).collect();
    assert_eq!((chain(&stories[0]), &stories[0]["chain_continues"]), (expected, &json!(490)));
    assert_has(&log.run("why", 0).0, "The chain goes on with frame 490.");
}
