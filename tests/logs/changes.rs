//! A changed, missing or repeated record is found and named.

use crate::support::*;

/// `a.jsonl`, and `b.jsonl` with the change made.
fn changed(change: impl FnOnce(&mut Vec<String>)) -> Scratch {
    let scratch = Scratch::new();
    scratch.log("a.jsonl", simulation(COLLISION));
    scratch.edit("a.jsonl", "b.jsonl", change);
    scratch
}

#[track_caller]
fn assert_all_name(scratch: &Scratch, finding: &str) {
    for command in ["replay b.jsonl", "diff a.jsonl b.jsonl", "diff b.jsonl a.jsonl", "check b.jsonl"] {
        assert_has(&scratch.run(command, 1).stdout, finding);
    }
    assert_has(&scratch.run("show b.jsonl", 0).stderr, finding);
}

#[test]
fn a_missing_record() {
    assert_all_name(&changed(|lines| drop(lines.remove(8))), "record 7 is missing");
    assert_all_name(&changed(|lines| drop(lines.drain(8..11))), "records 7 to 9 are missing");
    assert_all_name(&changed(|lines| drop(lines.remove(1))), "record 0 is missing");
}

#[test]
fn a_missing_last_record() {
    let last = records(simulation(COLLISION)).len() - 1;
    assert_all_name(&changed(|lines| drop(lines.remove(last + 1))), &format!("record {last} is missing"));
}

#[test]
fn a_repeated_record() {
    assert_all_name(&changed(|lines| lines.insert(8, lines[8].clone())), "record 7 is repeated");
}

#[test]
fn a_record_changed_by_one_picosecond() {
    let scratch = changed(|lines| replace(&mut lines[6], "0.000012000000", "0.000012000001"));
    let replay = squeezed(&scratch.run("replay b.jsonl --context 2", 1).stdout);
    assert_eq!(
        replay,
        [
            "The replay differs from the log at record 5, on line 7.",
            "3 2.000000 µs lan.1 frame 1 starts for lan.0, 576 bits on the wire, attempt 1",
            "4 10.000000 µs lan.1 frame 1 collides with lan.0, attempt 1",
            "log: 5 12.000001 µs lan.0 frame 0 collides with lan.1, attempt 1",
            "replay: 5 12.000000 µs lan.0 frame 0 collides with lan.1, attempt 1",
            "`t` differs: 0.000012000001 (log), 0.000012000000 (replay)",
        ]
    );
    assert_has(&scratch.run("diff a.jsonl b.jsonl", 1).stdout, "differ at record 5");
    assert_has(&squeezed(&scratch.run("check b.jsonl", 1).stdout).join("\n"), "The record:\n5 12.000001 µs");
}

#[test]
fn a_change_that_the_words_do_not_show() {
    let scratch = changed(|lines| replace(&mut lines[6], r#""cause":3"#, r#""cause":2"#));
    assert_has(&scratch.run("replay b.jsonl", 1).stdout, "`cause` differs: 2 (log), 3 (replay)");
    assert_has(&scratch.run("show b.jsonl", 0).stderr, "a record was changed");
}

#[test]
fn a_changed_footer() {
    let scratch = changed(|lines| replace(lines.last_mut().unwrap(), r#""fingerprint":""#, r#""fingerprint":"0"#));
    assert_all_name(&scratch, "fingerprint");
}
