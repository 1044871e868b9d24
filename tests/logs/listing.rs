//! `trace` and `show`.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use serde_json::Value;

use crate::support::*;

/// `m.toml` and its log, `a.jsonl`.
fn logged(model: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("m.toml", model);
    scratch.log("a.jsonl", simulation(model));
    scratch
}

#[test]
fn records_are_aligned_and_in_plain_words() {
    let scratch = logged(COLLISION);
    // A jam of 32 bits takes 3.2 µs.
    let expected = [
        "       4          10.000 µs  lan.1  frame 1 collides with lan.0, attempt 1",
        "       5          12.000 µs  lan.0  frame 0 collides with lan.1, attempt 1",
        "       6          13.200 µs  lan.1  frame 1 ends its jam",
    ];
    assert_eq!(scratch.run("trace m.toml --from 10us --limit 3", 0).stdout.lines().collect::<Vec<_>>(), expected);
    assert_has(&scratch.run("show a.jsonl --exact", 0).stdout, "13.200000 µs");

    let coloured = scratch.command("show a.jsonl").env("CLICOLOR_FORCE", "1").output().unwrap().stdout;
    assert_has(&String::from_utf8(coloured).unwrap(), "\x1b[31mframe 0 collides");
}

#[test]
fn trace_prints_what_show_does_and_jsonl_is_the_logs_own() {
    let scratch = logged(MIXED);
    for options in ["", "--format csv", "--format jsonl", "--detail wire --from 30ms", "--entity east --event forward"]
    {
        let shown = scratch.run(&format!("show a.jsonl {options}"), 0).stdout;
        assert!(!shown.is_empty() && scratch.run(&format!("trace m.toml {options}"), 0).stdout == shown, "{options}");
    }
    let lines = scratch.lines("a.jsonl");
    assert!(scratch.run("show a.jsonl --format jsonl", 0).stdout.lines().eq(&lines[1..lines.len() - 1]));
}

#[test]
fn filters_choose_what_they_name() {
    let scratch = logged(MIXED);
    let all = scratch.objects("show a.jsonl");
    let among = |value: &Value, names: &[&str]| names.contains(&value.as_str().unwrap());
    let time = |record: &Value| record["t"].as_str().unwrap().to_owned();
    let (from, until) = (time(&all[500]), time(&all[900]));
    type Keeps<'a> = &'a dyn Fn(&Value) -> bool;
    let cases: [(&str, Keeps); 6] = [
        ("--entity lan.1-2,desk --entity ring.0", &|it| among(&it["entity"], &["lan.1", "lan.2", "desk.0", "ring.0"])),
        ("--entity east", &|it| among(&it["entity"], &["lan.5", "ring.4"])),
        ("--frame 3,40-41", &|it| matches!(it["frame"].as_u64(), Some(3 | 40 | 41))),
        ("--event drop,Tx-Abort", &|it| among(&it["event"], &["drop", "tx_abort"])),
        (&format!("--from {from}s --until {until}s"), &|it| from <= time(it) && time(it) <= until),
        ("--entity lan.0 --event collision", &|it| it["entity"] == "lan.0" && it["event"] == "collision"),
    ];
    for (options, chosen) in cases {
        let expected: Vec<_> = all.iter().filter(|record| chosen(record)).cloned().collect();
        assert!(expected.len() > 2 && scratch.objects(&format!("show a.jsonl {options}")) == expected, "{options}");
        assert_eq!(scratch.objects(&format!("show a.jsonl {options} --limit 2")), expected[..2]);
    }
}

#[test]
fn a_mistaken_filter_says_what_was_meant() {
    let scratch = logged(COLLISION);
    for (options, help) in [
        ("--event colision", "did you mean `collision`?"),
        ("--entity lan.2", "lan.0 to lan.1"),
        ("--entity lam.1", "did you mean `lan`?"),
        ("--frame 9-3", "no frame number"),
        ("--from 5", "--from"),
        ("--from 2ms --until 1ms", "before"),
        ("--event token_pass", "add --detail wire"),
    ] {
        assert_has(&scratch.run(&format!("show a.jsonl {options}"), 2).stderr, help);
    }
}

#[test]
fn csv_has_one_cell_a_field_and_names_stay_text() {
    let model = r#"
        network.'=a,"b'.kind = "queue"
        traffic.jobs = { gap = "sequence(2 s)", service_time = "1.5 s" }
    "#;
    let table = logged(model).run("show a.jsonl --format csv", 0).stdout;
    let mut table = csv::Reader::from_reader(table.as_bytes());
    let rows: Vec<std::collections::HashMap<String, String>> = table.deserialize().map(Result::unwrap).collect();
    let cells = ["seq", "t", "entity", "event", "cause", "service"].map(|column| rows[0][column].as_str());
    assert_eq!((rows.len(), cells), (4, ["0", "2.000000000000", "'=a,\"b.0", "arrive", "", "1.500000000000"]));
}

#[test]
fn an_output_replaces_neither_the_log_nor_a_file_by_half() {
    let scratch = logged(COLLISION);
    assert_has(&scratch.run("show a.jsonl -o ./a.jsonl", 2).stderr, "would destroy the input");
    scratch.run("show a.jsonl --limit 2 -o out.txt", 0);
    scratch.edit("a.jsonl", "b.jsonl", |lines| lines[9] = "rubbish".into());
    scratch.run("show b.jsonl -o out.txt", 2);
    assert_eq!(scratch.lines("out.txt").len(), 2);
}

#[test]
fn a_closed_pipe_ends_an_endless_listing_quietly() {
    let idle = r#"
        network.ring = { kind = "token-ring", rate = "1 Mb/s", stations = 3 }
        traffic.t = { from = "ring.0", gap = "sequence(1000000 s)", size = "1 B" }
    "#;
    let scratch = logged(idle);
    scratch.write("long.toml", MIXED.replace("frames = 600", "frames = 1e12"));
    for arguments in ["show a.jsonl --detail wire", "trace m.toml --detail wire", "trace long.toml --format csv"] {
        let mut child = scratch.command(arguments).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        assert_eq!(BufReader::new(child.stdout.take().unwrap()).lines().take(3).count(), 3);
        let ended = child.wait_with_output().unwrap();
        assert!(ended.status.success() && ended.stderr.is_empty(), "{arguments}: {ended:?}");
    }
}
