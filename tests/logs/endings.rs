//! Runs that are interrupted, killed, or cannot write their log.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::time::Duration;
use std::{fs, thread};

use crate::signals;
use crate::support::*;

fn endless() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("m.toml", MIXED.replace("frames = 600", "frames = 1e12"));
    scratch
}

/// A run whose log has grown past its first blocks.
fn logging(scratch: &Scratch, name: &str) -> Child {
    let mut command = scratch.command(&format!("run m.toml --json --log {name}"));
    let mut child = signals::spawn(command.stdout(Stdio::piped()).stderr(Stdio::null()));
    while fs::metadata(scratch.path(name)).map_or(0, |file| file.len()) < 200_000 {
        assert!(child.try_wait().unwrap().is_none(), "the run ended by itself");
        thread::sleep(Duration::from_millis(1));
    }
    child
}

#[test]
fn ctrl_c_leaves_a_valid_log_and_a_partial_report() {
    let scratch = endless();
    let ended = signals::end_with("INT", logging(&scratch, "a.jsonl.zst"));
    assert_eq!(ended.status.code(), Some(130));

    let report: serde_json::Value = serde_json::from_slice(&ended.stdout).unwrap();
    let (read, reader) = scratch.read("a.jsonl.zst").unwrap();
    let footer = reader.footer().unwrap();
    assert!(!footer.finished && reader.flaws().is_empty());
    assert_eq!((&report["events"], &report["fingerprint"]), (&read.len().into(), &footer.fingerprint.as_str().into()));
    assert_has(&scratch.run("replay a.jsonl.zst", 0).stderr, "was stopped");
}

#[test]
fn a_killed_run_leaves_a_log_that_replays() {
    let scratch = endless();
    for name in ["a.jsonl", "a.jsonl.zst"] {
        let mut child = logging(&scratch, name);
        child.kill().unwrap();
        child.wait().unwrap();
        assert!(scratch.read(name).unwrap().0.len() > 1000);
        assert_has(&scratch.run(&format!("replay {name}"), 0).stderr, "cut short");
    }
}

#[test]
fn a_write_that_fails_midway_ends_the_run_with_an_error() {
    let scratch = endless();
    for name in ["a.jsonl", "a.jsonl.zst"] {
        // A limit on the size of files stands in for a full disk.
        let script = format!("trap '' XFSZ; ulimit -f 400; exec \"$0\" run m.toml --log {name}");
        let mut shell = Command::new("sh");
        let ended =
            shell.current_dir(scratch.path("")).args(["-c", &script, env!("CARGO_BIN_EXE_lansim")]).output().unwrap();
        assert_eq!(ended.status.code(), Some(2));
        assert_has(&String::from_utf8_lossy(&ended.stderr), &format!("cannot write {name}"));
        let (read, reader) = scratch.read(name).unwrap();
        assert!(read.len() > 1000);
        assert_has(&reader.warnings()[0], "cut short");
    }
}

#[test]
fn a_run_that_cannot_start_spares_the_old_log_and_a_log_spares_the_inputs() {
    let scratch = Scratch::new();
    scratch.write("m.toml", "network.q = { kind = 'queue', rate = '1 Mb/s' }\ntraffic.t.file = 'rows.csv'");
    scratch.write("a.jsonl", "precious");
    scratch.run("run m.toml --log a.jsonl", 2);
    assert_eq!(scratch.lines("a.jsonl"), ["precious"]);

    scratch.write("rows.csv", "0,100");
    for input in ["rows.csv", "m.toml"] {
        let before = scratch.lines(input);
        scratch.run(&format!("run m.toml --log {input}"), 2);
        assert_eq!(scratch.lines(input), before);
    }
    assert_has(&scratch.run("run m.toml --log nowhere/a.jsonl", 2).stderr, "cannot write nowhere/a.jsonl");
}

#[test]
fn ctrl_c_stops_a_continue_and_the_session_goes_on() {
    let scratch = endless();
    let mut child = signals::spawn(scratch.command("debug m.toml").stdin(Stdio::piped()).stdout(Stdio::piped()));
    child.stdin.take().unwrap().write_all(b"continue\ngoto 3\n").unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    assert_eq!(lines.next().unwrap(), "(lansim) continue");
    assert_eq!(signals::end_with("INT", child).status.code(), Some(130));
    let rest = squeezed(&lines.collect::<Vec<_>>().join("\n"));
    assert_eq!(rest[1..3], ["interrupted", "(lansim) goto 3"]);
    assert!(rest[3].starts_with("3 "));
}
