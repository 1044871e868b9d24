//! What a log holds, and how it is read back.

use std::collections::BTreeSet;
use std::fs;

use lansim::{Model, Simulation};
use serde_json::{Value, json};

use crate::support::*;

#[test]
fn a_log_is_a_header_records_and_a_footer() {
    let scratch = Scratch::new();
    let run = scratch.log("a.jsonl", simulation(COLLISION));
    let lines = scratch.lines("a.jsonl");

    let header: Value = serde_json::from_str(&lines[0]).unwrap();
    assert_eq!(header["lansim_log"], 1);
    assert_eq!(header["version"], env!("CARGO_PKG_VERSION"));
    assert_eq!(header["seed"], 5);
    assert_eq!(header["model"]["network"]["lan"]["kind"], "csma-cd");
    assert_eq!(header["places"], json!({"lan": ["0.000000000000", "0.000010000000"]}));

    // The signal that lan.1 starts at 2 µs, in record 3, takes 10 µs to reach lan.0.
    let collision = r#"{"seq":5,"t":"0.000012000000","entity":"lan.0","event":"collision","frame":0,"cause":3,"with":"lan.1","late":false}"#;
    assert_eq!(lines[6], collision);
    assert_has(&lines[1], r#""cause":null"#);

    let footer: Value = serde_json::from_str(lines.last().unwrap()).unwrap();
    assert_eq!(footer["records"], lines.len() - 2);
    assert_eq!(footer["fingerprint"], run.fingerprint().to_string());
    assert_eq!(footer["finished"], true);
}

#[test]
fn every_event_comes_back_as_it_was_written() {
    let scratch = Scratch::new();
    let expected = records(simulation(MIXED));
    assert_eq!(expected.iter().map(|record| record.event().name()).collect::<BTreeSet<_>>().len(), 21);
    for name in ["a.jsonl", "a.jsonl.zst"] {
        scratch.log(name, simulation(MIXED));
        let (read, reader) = scratch.read(name).unwrap();
        assert_eq!(read, expected);
        assert!(reader.flaws().is_empty() && reader.warnings().is_empty());
    }
    let unpacked = zstd::decode_all(fs::File::open(scratch.path("a.jsonl.zst")).unwrap()).unwrap();
    assert_eq!(unpacked, fs::read(scratch.path("a.jsonl")).unwrap());
}

#[test]
fn odd_names_and_times_past_64_bits_survive() {
    let model = r#"
        network.'Straße "7" \'.kind = "queue"
        traffic.'作業' = { gap = "3000000000 s", service_time = "1 ps", count = 3 }
    "#;
    let scratch = Scratch::new();
    scratch.log("a.jsonl", simulation(model));
    assert_eq!(scratch.read("a.jsonl").unwrap().0, records(simulation(model)));
    assert_has(&scratch.lines("a.jsonl")[12], r#""t":"9000000000.000000000001""#);
}

#[test]
fn places_come_from_the_header_and_not_from_a_draw() {
    let scratch = Scratch::new();
    scratch.log("a.jsonl", simulation(COLLISION));
    scratch.edit("a.jsonl", "b.jsonl", |lines| replace(&mut lines[0], "0.000010000000", "0.000007000000"));
    let topology = scratch.read("b.jsonl").unwrap().1.topology().clone();
    assert_eq!(topology.place(topology.station("lan.1").unwrap()), lansim::Duration::from_micros(7));
}

#[test]
fn the_header_names_the_replication() {
    let (scratch, model) = (Scratch::new(), MIXED.parse::<Model>().unwrap());
    scratch.log("a.jsonl", Simulation::builder(&model).replication(3).mirrored(true).build().unwrap());
    let header = scratch.read("a.jsonl").unwrap().1.header().clone();
    assert_eq!((header.replication, header.mirrored, header.customised), (3, true, false));
}

#[test]
fn unknown_fields_and_events_are_passed_over() {
    let scratch = Scratch::new();
    scratch.log("a.jsonl", simulation(COLLISION));
    let mut expected = records(simulation(COLLISION));
    scratch.edit("a.jsonl", "b.jsonl", |lines| {
        replace(&mut lines[0], r#""seed""#, r#""operator":{"shift":[1,2]},"seed""#);
        replace(&mut lines[0], r#""kind""#, r#""duplex":"half","kind""#);
        replace(&mut lines[2], r#""attempt""#, r#""volts":[-2.05,{"a":null}],"attempt""#);
        replace(lines.last_mut().unwrap(), "{", r#"{"note":"x","#);
        lines.insert(4, r#"{"t":"0.000002000000","event":"remark","bits":"many"}"#.into());
    });
    let (read, reader) = scratch.read("b.jsonl").unwrap();
    assert_eq!((&read, reader.flaws()), (&expected, &[][..]));

    // This one takes a number, and the footer's fingerprint covers it.
    scratch.edit("a.jsonl", "c.jsonl", |lines| lines[7] = r#"{"seq":6,"entity":"hub","event":"jabber"}"#.into());
    let (read, reader) = scratch.read("c.jsonl").unwrap();
    expected.remove(6);
    assert_eq!((&read, reader.flaws()), (&expected, &[][..]));
    assert_has(&reader.warnings().join("\n"), "1 passed over");
    assert_has(&reader.warnings().join("\n"), "cannot be verified");
}

#[test]
fn a_log_that_an_editor_saved_still_opens() {
    let scratch = Scratch::new();
    scratch.log("a.jsonl", simulation(COLLISION));
    scratch.write("b.txt", format!("\u{feff}{}\r\n\r\n", scratch.lines("a.jsonl").join("\r\n")));
    let (read, reader) = scratch.read("b.txt").unwrap();
    assert_eq!((read, reader.warnings()), (records(simulation(COLLISION)), vec![]));
}

#[test]
fn a_newer_format_is_refused_by_name() {
    let scratch = Scratch::new();
    scratch.write("a.jsonl", r#"{"lansim_log":2,"version":"7.0.0","all":"different"}"#);
    let refusal = scratch.read("a.jsonl").err().unwrap().to_string();
    assert_has(&refusal, "format 2, written by lansim 7.0.0");
    assert_has(&refusal, "a.jsonl:1");
}

#[test]
fn a_writer_dropped_unfinished_keeps_every_record() {
    let (scratch, mut run) = (Scratch::new(), simulation(MIXED));
    let log = run.log_to(scratch.path("a.jsonl.zst")).unwrap();
    run.run_for(100).unwrap();
    drop(log);
    run.run().unwrap();
    let (read, reader) = scratch.read("a.jsonl.zst").unwrap();
    assert_eq!(read, records(simulation(MIXED))[..100]);
    assert_has(&reader.warnings()[0], "cut short");
}

#[test]
fn a_log_takes_its_own_run_from_the_start_and_no_other() {
    let (scratch, mut run) = (Scratch::new(), simulation(MIXED));
    let log = run.log_to(scratch.path("a.jsonl")).unwrap();
    run.run_for(10).unwrap();
    let mut clone = run.clone();
    clone.run().unwrap();
    assert_has(log.finish(&clone).unwrap_err().message(), "took 10 of");

    assert_has(run.log_to(scratch.path("a.jsonl")).err().unwrap().message(), "has begun");
    assert_eq!(scratch.read("a.jsonl").unwrap().0.len(), 10);
}
