//! Each of MS/TP's rules, broken on purpose.

use lansim::trace::check::Rule;

use super::forgery::Forgery;
use super::{ask, off, trunk};

/// A cold start, a death, a postponed reply, and three frames in one visit.
fn true_log() -> Forgery {
    let script = trunk(&[0, 2, 4], "1600 ms").set("max_master", 4).set("poll_rest", 5).set("max_info_frames", 3);
    let script = ask(off(script, "lan.1", "1400 ms", None), "900 ms", ["lan.2", "lan.0"], "300 ms");
    let burst = "{ from = 'lan.0', to = 'lan.1', gap = 'sequence(700 ms, 0 s, 0 s)', size = '5 B' }";
    Forgery::of(script.set("traffic.burst", burst).simulation())
}

fn nth(log: &Forgery, kind: &str, nth: usize) -> usize {
    (0..log.records.len()).filter(|index| log.records[*index]["type"] == kind).nth(nth).unwrap()
}

#[track_caller]
fn assert_breaks(log: &Forgery, rule: Rule, says: &str) {
    let violations = log.violations().unwrap();
    let first = violations.first().expect("a rule is broken");
    assert!(first.rule() == rule && first.message().contains(says), "{first}");
}

#[test]
fn other_settings_than_a_log_followed_break_a_rule() {
    let log = true_log();
    assert!(log.violations().unwrap().is_empty());
    for (followed, claimed, rule, says) in [
        (r#""addresses":[0,2,4]"#, r#""addresses":[0,2,3]"#, Rule::MstpTurn, "to answer a poll"),
        (r#""addresses":[0,2,4]"#, r#""addresses":[1,2,4]"#, Rule::MstpFrame, "sends as address 0"),
        (r#""addresses":[0,2,4]"#, r#""addresses":[0,2,4],"slaves":[1]"#, Rule::MstpFrame, "is a slave"),
        (r#""max_master":4"#, r#""max_master":5"#, Rule::MstpVisit, "a poll for address 5"),
        (r#""max_master":4"#, r#""max_master":[4,3,4]"#, Rule::MstpFrame, "polls address 4"),
        (r#""poll_rest":5"#, r#""poll_rest":4"#, Rule::MstpVisit, "should send a poll"),
        (r#""poll_rest":5"#, r#""poll_rest":6"#, Rule::MstpVisit, "should send a token"),
        (r#""max_info_frames":3"#, r#""max_info_frames":2"#, Rule::MstpVisit, "no more data"),
        (r#""usage_timeout":"20 ms""#, r#""usage_timeout":"21 ms""#, Rule::MstpTurn, "unanswered poll"),
        (r#""usage_timeout":"20 ms""#, r#""usage_timeout":"19 ms""#, Rule::MstpTurn, "lets its turn"),
        (r#""reaction":"0 s""#, r#""reaction":"1 ps""#, Rule::MstpTurn, "to answer a poll"),
        (r#""postpone_after":"250 ms""#, r#""postpone_after":"251 ms""#, Rule::MstpTurn, "to answer a request"),
    ] {
        let mut forged = log.clone();
        forged.claim(followed, claimed);
        assert_breaks(&forged, rule, says);
    }
}

#[test]
fn a_master_that_keeps_a_frame_back_breaks_a_rule() {
    let script = trunk(&[0, 1], "700 ms").set("max_master", 1).set("max_info_frames", 1);
    let mut log = Forgery::of(
        script.send("600 ms", "lan.0", "lan.1", "5 B").send("600 ms", "lan.0", "lan.1", "5 B").simulation(),
    );
    log.claim(r#""max_info_frames":1"#, r#""max_info_frames":2"#);
    assert_breaks(&log, Rule::MstpVisit, "the frame that waits");
}

#[test]
fn forged_frames_break_a_rule() {
    let log = true_log();
    let forged = |index: usize, key: &str, value: &str| {
        let mut forged = log.clone();
        forged.set(index, key, value);
        forged
    };
    let (token, data) = (nth(&log, "token", 0), log.first("lan.0 tx_start"));
    let bytes = |code, to, from, data: &[u8]| hex::encode(super::peer::encode(code, to, from, data));
    assert_breaks(&forged(token, "bytes", "55ff000200000000"), Rule::MstpFrame, "a wrong header checksum");
    assert_breaks(&forged(token, "bytes", &bytes(0, 4, 0, &[])), Rule::MstpVisit, "a token for address 2");
    assert_breaks(&forged(data, "bytes", &bytes(6, 4, 0, &[0; 5])), Rule::MstpFrame, "not its receiver's");
    assert_breaks(
        &forged(data, "bytes", &bytes(6, 2, 0, &[0; 6])),
        Rule::MstpFrame,
        "6 octets of data for a frame of 5",
    );
    let spoilt = bytes(6, 2, 0, &[0; 5]).replacen("0000000000", "0000000001", 1);
    assert_breaks(&forged(data, "bytes", &spoilt), Rule::MstpFrame, "a wrong data checksum");

    let mut early = log.clone();
    early.shift(token, -1);
    assert_breaks(&early, Rule::MstpTurn, "to pass the token");
    let mut silent = log.clone();
    silent.remove(nth(&log, "poll", 0));
    assert_breaks(&silent, Rule::MstpTurn, "to make a new token");
}

#[test]
fn the_rules_bind_again_once_a_disturbed_trunk_is_calm() {
    let noise = "{ kind = 'noise', target = 'lan', at = '600 ms', lasting = '10 ms' }";
    let mut log = Forgery::of(trunk(&[0, 1], "3 s").set("max_master", 1).set("fault.noise", noise).simulation());
    assert!(log.violations().unwrap().is_empty());
    log.shift(log.records.len() - 5, -1);
    assert_breaks(&log, Rule::MstpTurn, "to use the token");
}
