//! `why`, `new`, the pages, and the shipped model and trace.

use std::fs;
use std::path::Path;

use lansim::trace::why::Kind;

use super::{ask, assert_has, lansim, off, trunk};

/// The microseconds of each kind of part in a frame's story.
fn parts(script: lansim::testkit::Script, frame: u64) -> Vec<(Kind, u128)> {
    let mut lan = script.start();
    lan.finish();
    lan.why(frame).parts().iter().map(|part| (part.kind(), (part.duration().as_ps() + 500_000) / 1_000_000)).collect()
}

#[test]
fn why_shares_a_wait_among_silence_polls_tokens_and_data() {
    // 0 polls 1 and 2 from 500 ms, and 2 answers: 22.083 + 2 × 3.125 ms. Then comes the token.
    let cold = trunk(&[0, 2], "1 s").set("max_master", 2).send("100 ms", "lan.1", "lan.0", "10 B");
    let first = [(Kind::Recovery, 400_000), (Kind::Control, 28_333), (Kind::Token, 3125), (Kind::Sending, 5208)];
    assert_eq!(parts(cold.clone(), 0), first);

    // Its second frame waits for the first, a poll of 0 and its answer, two tokens, and a frame of 0.
    let second = cold.send("101 ms", "lan.1", "lan.0", "10 B").send("102 ms", "lan.0", "lan.1", "20 B");
    let waits = [
        (Kind::Recovery, 399_000),
        (Kind::Token, 8854),
        (Kind::Control, 34_583),
        (Kind::Token, 9375),
        (Kind::Queueing, 6250),
    ];
    assert_eq!(parts(second, 1)[..5], waits);
}

#[test]
fn why_knows_that_a_reply_waits_for_no_token_and_what_a_lost_one_costs() {
    let pair = trunk(&[0, 1], "2 s").set("max_master", 1);
    assert_eq!(
        parts(ask(pair.clone(), "1 s", ["lan.0", "lan.1"], "0 s"), 1),
        [(Kind::Turn, 1042), (Kind::Sending, 10_417)]
    );
    // 0 dies after its first poll and 1's answer, so 1 makes a token in its slot.
    let orphan = off(pair.set("stations", 3).set("addresses", "[0, 1, 9]").set("slaves", 2), "lan.0", "506 ms", None);
    let waits = parts(orphan.send("505 ms", "lan.1", "lan.2", "1 B"), 0);
    assert_eq!(waits[0], (Kind::Recovery, 510_000));
}

#[test]
fn a_new_model_runs_with_no_warning_and_reports_on_its_token() {
    let folder = tempfile::tempdir().unwrap();
    lansim(folder.path(), "new m.toml --kind mstp --yes", 0);
    let report = lansim(folder.path(), "run m.toml --set run.frames=300 --html m.html", 0);
    let says = ["mean rotation", "wire time", "time to join", "lowering `max_master` to 7"];
    assert_has(&report, &says);
    assert!(!report.contains("warning: network"), "{report}");
    assert_has(&fs::read_to_string(folder.path().join("m.html")).unwrap(), &says);
    assert_has(&lansim(folder.path(), "theory m.toml", 0), &["least rotation", "25 ms"]);
}

#[test]
fn the_shipped_trace_replays_and_keeps_the_rules() {
    let traces = Path::new(env!("CARGO_MANIFEST_DIR")).join("traces");
    lansim(&traces, "replay mstp.jsonl", 0);
    lansim(&traces, "check mstp.jsonl", 0);
    assert_has(&lansim(&traces, "show mstp.jsonl --limit 6", 0), &["sends poll, 80 bits on the wire (address 0 to 1)"]);
}
