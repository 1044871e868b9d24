//! Requests and replies. A frame of 117 B lasts 100 µs with its preamble, and takes 5 µs to arrive.

use lansim::testkit::{Fault, Script};

fn client(keys: &str) -> Script {
    Script::new(&format!(
        "network.lan = {{ kind = 'csma-cd', stations = 2, gap = '0 s' }}\n\
        traffic.ask = {{ from = 'lan.0', size = '117 B', reply = '117 B', {keys} }}"
    ))
}

#[test]
fn a_destination_answers_after_its_delay() {
    let mut lan = client("gap = 'sequence(0 s)', reply_delay = '40 us'").start();
    lan.expect_at("105 us", "lan.1 deliver frame=0");
    lan.expect_at("145 us", "lan.1 arrive frame=1 to=lan.0 traffic=ask");
    lan.expect_at("250 us", "lan.0 answer request=0 round_trip=250us");
}

#[test]
fn a_request_waits_for_room_in_the_window() {
    let mut lan = client("gap = 'sequence(0 s, 0 s, 0 s)', reply_delay = '1 ms', window = 2").start();
    lan.expect_at("0 s", "request request=2");
    lan.expect_at("1210 us", "answer request=0");
    lan.expect_next("lan.0 arrive");
    assert_eq!(lan.collect("answer").len(), 2);
}

#[test]
fn a_lost_request_or_reply_is_made_up_for_at_the_timeout() {
    for sender in ["lan.0", "lan.1"] {
        let script = client("saturated = true, count = 2, window = 1, timeout = '1 ms'");
        let mut lan = script.fault("f", Fault::new("damage", sender)).start();
        lan.expect_at("1 ms", "lan.0 timeout request=0 attempt=1 more=true");
        lan.expect_at("1210 us", "answer request=0 round_trip=1210us");
        lan.expect_at("1420 us", "answer request=1 round_trip=210us");
    }
}

#[test]
fn a_reply_at_the_timeouts_own_instant_is_in_time_and_a_second_counts_for_nothing() {
    client("gap = 'sequence(0 s)', timeout = '210 us'").start().never("timeout");
    let mut lan = client("gap = 'sequence(0 s)', reply_delay = '1 ms', timeout = '800 us'").start();
    assert_eq!(lan.collect("answer").len(), 1);
    assert_eq!(lan.finish().frames.delivered, 4);
}

#[test]
fn after_its_retries_a_request_is_given_up_and_frees_the_window() {
    let script = client("gap = 'sequence(0 s, 0 s)', window = 1, timeout = '1 ms', retries = 2");
    let mut lan = script.fault("f", Fault::new("off", "lan.1").until("2.5 ms")).start();
    lan.expect_at("3 ms", "timeout request=0 attempt=3 more=false");
    lan.expect_at("3210 us", "answer request=1");
}

#[test]
fn a_reply_goes_back_over_the_bridge_at_its_requests_priority() {
    let mut lan = Script::new(
        "network.a = { kind = 'csma-cd', stations = 1 }\nnetwork.b = { kind = 'ieee802.5', stations = 1 }\n\
        bridge.ab.between = ['a', 'b']\n\
        traffic.ask = { from = 'a', to = 'b', gap = 'sequence(0 s)', size = '64 B', reply = '200 B', priority = 3 }",
    )
    .start();
    lan.expect("b.0 arrive to=a.0 bits=1600 priority=3");
    lan.expect("a.0 answer");
}

#[test]
fn a_window_that_a_loss_has_closed_draws_warnings() {
    let script = client("saturated = true, window = 1").fault("f", Fault::new("damage", "lan"));
    let warnings = script.start().finish().warnings.join("\n");
    assert!(
        warnings.contains("keeps its place in the `window`") && warnings.contains("2 requests that will never"),
        "{warnings}"
    );
}
