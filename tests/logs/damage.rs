//! Logs that are cut short or damaged.

use std::fs;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::support::*;

fn runner(cases: u32) -> TestRunner {
    TestRunner::new(Config { cases, rng_seed: RngSeed::Fixed(4), failure_persistence: None, ..Config::default() })
}

fn short() -> String {
    MIXED.replace("frames = 600", "frames = 60")
}

#[test]
fn a_plain_log_cut_anywhere_gives_its_whole_records() {
    let scratch = Scratch::new();
    scratch.log("a.jsonl", simulation(COLLISION));
    let (bytes, all) = (fs::read(scratch.path("a.jsonl")).unwrap(), records(simulation(COLLISION)));
    let header = scratch.lines("a.jsonl")[0].len();
    for length in (0..bytes.len() - 1).step_by(7) {
        scratch.write("cut.jsonl", &bytes[..length]);
        let Ok((read, reader)) = scratch.read("cut.jsonl") else {
            assert!(length < header, "a cut at {length} is refused");
            continue;
        };
        let whole = bytes[header..length].iter().filter(|byte| **byte == b'}').count();
        assert_eq!((&read[..], reader.flaws()), (&all[..whole], &[][..]));
        assert_has(&reader.warnings()[0], "cut short");
    }
}

#[test]
fn a_compressed_log_cut_anywhere_gives_a_growing_part_of_its_records() {
    let scratch = Scratch::new();
    scratch.log("a.jsonl.zst", simulation(MIXED));
    let (bytes, all) = (fs::read(scratch.path("a.jsonl.zst")).unwrap(), records(simulation(MIXED)));
    let counts: Vec<_> = (1..20)
        .map(|share| {
            scratch.write("cut.zst", &bytes[..bytes.len() * share / 20]);
            let (read, reader) = scratch.read("cut.zst").unwrap();
            assert!(all.starts_with(&read) && reader.flaws().is_empty());
            assert_has(&reader.warnings()[0], "cut short");
            read.len()
        })
        .collect();
    assert!(counts.is_sorted() && counts[18] > all.len() / 2, "{counts:?} of {}", all.len());
}

#[test]
fn zeros_that_a_crash_left_count_as_a_cut() {
    let scratch = Scratch::new();
    scratch.log("a.jsonl", simulation(COLLISION));
    for zeros in [100, 3 << 20] {
        scratch.write("b.jsonl", scratch.lines("a.jsonl")[..4].join("\n") + "\n{\"se" + &"\0".repeat(zeros));
        let (read, reader) = scratch.read("b.jsonl").unwrap();
        assert_eq!((read.len(), reader.warnings().len()), (3, 1));
    }
}

#[test]
fn a_record_that_cannot_be_is_refused_with_its_line() {
    let scratch = Scratch::new();
    scratch.log("a.jsonl", simulation(COLLISION));
    let endless = format!("\"{}\"", "x".repeat(2 << 20));
    for (old, new, fault) in [
        (r#""with":"lan.1""#, r#""with":"lan.2""#, "record 5 is invalid: `with` is \"lan.2\""),
        (r#""cause":3"#, r#""cause":5"#, "does not come before"),
        (r#""frame":0,"#, "", "`frame` is missing"),
        (r#""frame":0"#, r#""frame":-1"#, "`frame` must be a whole number"),
        (r#""0.000012000000""#, "0.000012", "`t` must be seconds as text"),
        ("collision", "preempt", "cannot happen on this kind of network"),
        ("}", "", "its JSON breaks"),
        ("false", &endless, "longer than"),
    ] {
        scratch.edit("a.jsonl", "b.jsonl", |lines| replace(&mut lines[6], old, new));
        let refusal = scratch.read("b.jsonl").err().expect(fault).to_string();
        assert_has(&refusal, fault);
        assert_has(&refusal, "b.jsonl:7");
    }
}

#[test]
fn other_files_and_joined_logs_are_refused() {
    let scratch = Scratch::new();
    scratch.log("a.jsonl", simulation(COLLISION));
    let twice = fs::read_to_string(scratch.path("a.jsonl")).unwrap().repeat(2);
    for (content, fault) in [("", "empty"), (COLLISION, "not a lansim log"), (&twice, "goes on after its footer")] {
        scratch.write("b", content);
        assert_has(scratch.read("b").err().unwrap().message(), fault);
    }
}

#[test]
fn damaged_bytes_never_pass_for_other_records_in_silence() {
    let (scratch, all) = (Scratch::new(), records(simulation(&short())));
    for name in ["a.jsonl", "a.jsonl.zst"] {
        scratch.log(name, simulation(&short()));
        let bytes = fs::read(scratch.path(name)).unwrap();
        let splices = (0..bytes.len(), 0..4_usize, prop::collection::vec(prop_oneof![b'0'..=b'9', any::<u8>()], 0..4));
        let outcome = runner(400).run(&splices, |(at, length, new)| {
            let mut damaged = bytes.clone();
            damaged.splice(at..(at + length).min(bytes.len()), new);
            scratch.write("b", damaged);
            if let Ok((read, reader)) = scratch.read("b") {
                prop_assert!(read == all || !reader.flaws().is_empty() || !reader.warnings().is_empty());
            }
            Ok(())
        });
        outcome.unwrap();
    }
}

/// Changes that leave a line valid JSON, and so reach the code behind the reader.
#[cfg(feature = "cli")]
#[test]
fn no_command_panics_on_records_with_wrong_values() {
    use serde_json::{Value, json};

    let scratch = Scratch::new();
    scratch.write("rows.csv", (0..20).map(|row| format!("0.000{row:02},100\n")).collect::<String>());
    scratch.write("m.toml", short() + "traffic.tape = { from = 'ring', file = 'rows.csv' }");
    scratch.log("a.jsonl", lansim::Simulation::new(&lansim::Model::load(scratch.path("m.toml")).unwrap()).unwrap());
    let count = scratch.lines("a.jsonl").len() - 2;
    let changes = prop::collection::vec((1..=count, 1..=count, any::<prop::sample::Index>(), 0..4), 1..5);
    let outcome = runner(60).run(&changes, |changes| {
        scratch.edit("a.jsonl", "b.jsonl", |lines| {
            for (line, donor, field, how) in changes {
                let [mut record, donor]: [Value; 2] = [line, donor].map(|at| serde_json::from_str(&lines[at]).unwrap());
                let keys: Vec<_> = record.as_object().unwrap().keys().cloned().collect();
                let key = field.get(&keys);
                match how {
                    0 => record = donor,
                    1 if record[key].is_number() => record[key] = json!((1_u64 << 53) - 1),
                    _ if !donor[key].is_null() => record[key] = donor[key].clone(),
                    _ => {}
                }
                lines[line] = record.to_string();
            }
        });
        for command in [
            "show b.jsonl --detail wire --limit 3000",
            "show b.jsonl --format pcapng -o out",
            "show b.jsonl --format perfetto -o out",
            "replay b.jsonl",
            "diff a.jsonl b.jsonl",
            "check b.jsonl --limit 50",
            "why b.jsonl --slowest 60",
            "view b.jsonl -o out",
        ] {
            let ended = scratch.command(command).output().unwrap();
            prop_assert!(
                matches!(ended.status.code(), Some(0..=2)),
                "{command}: {}",
                String::from_utf8_lossy(&ended.stderr)
            );
        }
        Ok(())
    });
    outcome.unwrap();
}
