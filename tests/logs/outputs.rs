//! Where commands write: closed pipes, names that clash or ask for something, and Ctrl-C.

use std::fs::{self, File};
use std::io::Write;
use std::process::Stdio;
use std::thread;
use std::time::Duration;

use crate::signals;
use crate::support::*;

fn logged() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("m.toml", COLLISION);
    scratch.log("a.jsonl", simulation(COLLISION));
    scratch
}

fn files(scratch: &Scratch) -> usize {
    fs::read_dir(scratch.path("")).unwrap().count()
}

#[test]
fn a_closed_pipe_hides_no_failure() {
    let scratch = logged();
    scratch.edit("a.jsonl", "b.jsonl", |lines| drop(lines.remove(6)));
    scratch.write("script", "step\ncontinue\n");
    let cases = [
        ("replay b.jsonl", 1),
        ("diff a.jsonl b.jsonl", 1),
        ("debug b.jsonl", 1),
        ("check b.jsonl", 1),
        ("replay a.jsonl", 0),
        ("debug a.jsonl", 0),
        ("show a.jsonl", 0),
        ("trace m.toml", 0),
        #[cfg(target_os = "linux")]
        ("run m.toml --html /dev/full", 2),
    ];
    for (arguments, status) in cases {
        let (_, closed) = std::io::pipe().unwrap();
        let script = File::open(scratch.path("script")).unwrap();
        let ended = scratch.command(arguments).stdin(script).stdout(closed).output().unwrap();
        assert_eq!(ended.status.code(), Some(status), "{arguments}");
    }
}

#[test]
fn two_outputs_may_not_be_one_file_under_any_names() {
    let scratch = logged();
    std::os::unix::fs::symlink("z", scratch.path("link")).unwrap();
    for names in ["z --html ./z", "link --html z", "a.jsonl --html ./a.jsonl"] {
        assert_has(&scratch.run(&format!("run m.toml --log {names}"), 2).stderr, "name the same file");
    }
    assert!(!scratch.path("z").exists());
}

#[test]
fn a_model_on_standard_input_is_spared() {
    let scratch = logged();
    for flag in ["--log", "--html"] {
        let model = File::open(scratch.path("m.toml")).unwrap();
        let ended = scratch.command(&format!("run - {flag} m.toml")).stdin(model).output().unwrap();
        assert_has(&String::from_utf8_lossy(&ended.stderr), "would destroy the input");
        assert_eq!(fs::read_to_string(scratch.path("m.toml")).unwrap(), COLLISION);
    }
}

#[test]
fn ctrl_c_leaves_no_temporary_file() {
    let scratch = logged();
    scratch.write("out.txt", "precious");
    let before = files(&scratch);
    let mut child = signals::spawn(scratch.command("show /dev/stdin -o out.txt").stdin(Stdio::piped()));
    // While this stays open, the command waits for more of the log.
    let mut input = child.stdin.take().unwrap();
    writeln!(input, "{}", scratch.lines("a.jsonl")[0]).unwrap();
    while files(&scratch) == before {
        assert!(child.try_wait().unwrap().is_none(), "the command ended by itself");
        thread::sleep(Duration::from_millis(1));
    }
    assert_eq!(signals::end_with("INT", child).status.code(), Some(130));
    assert_eq!((files(&scratch), scratch.lines("out.txt")), (before, vec!["precious".to_owned()]));
}

#[test]
fn a_log_given_as_a_model_is_called_a_log() {
    let scratch = logged();
    scratch.log("a.jsonl.zst", simulation(COLLISION));
    let log = scratch.lines("a.jsonl").join("\n");
    for arguments in ["run a.jsonl", "trace a.jsonl.zst", "debug /dev/stdin"] {
        assert_has(&scratch.feed(arguments, &log, 2).stderr, "is a log, not a model");
    }
}

#[test]
fn a_dash_is_standard_output_or_refused() {
    let scratch = logged();
    assert_eq!(scratch.run("show a.jsonl -o -", 0).stdout, scratch.run("show a.jsonl", 0).stdout);
    assert_has(&scratch.run("view a.jsonl -o -", 0).stdout, "<canvas");
    for command in ["run m.toml --log", "run m.toml --html", "sweep m.toml --out", "merge x --out"] {
        assert_has(&scratch.run(&format!("{command} -"), 2).stderr, "needs a name");
    }
    assert!(!scratch.path("-").exists());
}

#[test]
fn a_names_ending_is_honoured_or_refused() {
    let scratch = logged();
    let read = |name: &str| fs::read(scratch.path(name)).unwrap();
    for format in ["jsonl", "csv", "pcapng"] {
        scratch.run(&format!("show a.jsonl --format {format} -o stated"), 0);
        scratch.run(&format!("show a.jsonl -o x.{format}"), 0);
        scratch.run(&format!("show a.jsonl -o x.{format}.zst"), 0);
        assert_eq!(read(&format!("x.{format}")), read("stated"));
        assert_eq!(zstd::decode_all(&read(&format!("x.{format}.zst"))[..]).unwrap(), read("stated"));
    }
    assert_has(&scratch.run("show a.jsonl -o x.json", 2).stderr, "add --format");
    for arguments in ["show a.jsonl -o x.csv.gz", "run m.toml --log x.jsonl.gz", "view a.jsonl -o x.html.zst"] {
        assert_has(&scratch.run(arguments, 2).stderr, "would not be compressed");
    }
}
