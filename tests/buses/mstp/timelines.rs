//! Worked by hand at 38400 b/s: a frame with no data takes 2.083 ms, and a turnaround 1.042 ms.

use lansim::net::DropReason;
use lansim::station::{Control, Nic};
use lansim::{Duration, Event, Time};

use super::{DATA, POLL, POLL_REPLY, POSTPONED, REQUEST, Run, TOKEN, ask, assert_frames, off, trunk};

#[test]
fn a_ring_forms_from_cold() {
    let run = Run::of(&trunk(&[0, 3, 7], "4 s"));
    let start = [
        (500.0, (POLL, 0, 1)),
        (522.083, (POLL, 0, 2)),
        (544.167, (POLL, 0, 3)),
        (547.292, (POLL_REPLY, 3, 0)),
        (550.417, (TOKEN, 0, 3)),
    ];
    assert_frames(&run.frames, 0.0, &start);
    let closing = run.from((TOKEN, 7, 0));
    assert_frames(closing, 0.0, &[(3285.417, (TOKEN, 7, 0))]);
    assert_frames(&closing[3..], 0.0, &[(3294.792, (TOKEN, 7, 0))]);
    // 3 polls 4 to 7, which takes 3 × 22.083 + 3 × 3.125 ms.
    let joins: Vec<_> = run.bus().stations.iter().map(|it| (it.join_s.unwrap() * 1e6).round() / 1e3).collect();
    assert_eq!(joins, [500.0, 550.417, 626.042]);
}

#[test]
fn a_dead_master_costs_two_tokens_and_a_search() {
    let run = Run::of(&off(trunk(&[0, 3, 7], "2 s").set("max_master", 15), "lan.1", "1500 ms", None));
    let tokens = [(1510.833, (TOKEN, 0, 3)), (1532.917, (TOKEN, 0, 3))];
    let polls = [(1555.0, (POLL, 0, 4)), (1577.083, (POLL, 0, 5)), (1599.167, (POLL, 0, 6)), (1621.25, (POLL, 0, 7))];
    let end = [(1624.375, (POLL_REPLY, 7, 0)), (1627.5, (TOKEN, 0, 7))];
    assert_frames(run.after(1510), 0.0, &[&tokens[..], &polls, &end].concat());
    assert_eq!((run.bus().repeated_tokens, run.bus().lost_tokens, run.bus().stations[1].repeated_tokens), (1, 0, 1));
}

#[test]
fn each_master_rests_for_its_own_number_of_visits() {
    let run = Run::of(&trunk(&[0, 3], "8 s").set("max_master", 4).set("poll_rest", "[49, 51]"));
    for (master, first, rest, sweep) in [(0, 1, 49, 2), (3, 4, 51, 1)] {
        let own: Vec<_> = run.after(1000).iter().map(|frame| frame.is()).filter(|frame| frame.1 == master).collect();
        let cycles: Vec<_> = own.split(|frame| *frame == (POLL, master, first)).collect();
        assert!(cycles.len() > 5);
        for cycle in &cycles[1..cycles.len() - 1] {
            assert_eq!(cycle.iter().filter(|frame| frame.0 == TOKEN).count(), rest + sweep);
        }
    }
}

#[test]
fn a_lost_token_is_remade_by_the_lowest_address_in_its_slot() {
    let fault = "{ kind = 'lose-token', target = 'lan', at = '1 s' }";
    let run = Run::of(&trunk(&[4, 5, 6], "2 s").set("max_master", 6).set("fault.loss", fault));
    let last = run.frames.len() - run.after(1010).len() - 1;
    // The token after that one goes as noise.
    assert_frames(&run.frames[last + 1..], run.frames[last].ms() + 3.125, &[(542.083, (POLL, 4, 5))]);
    assert_eq!(run.bus().lost_tokens, 1);
}

/// Two masters with no address between them, and a slave.
fn pair() -> lansim::testkit::Script {
    trunk(&[0, 1, 200], "2 s").set("max_master", 1).set("slaves", "['lan.2']")
}

/// A request of 20 octets takes 7.813 ms, and a reply of 30 takes 10.417 ms.
#[test]
fn a_reply_needs_no_token_and_overtakes_its_stations_queue() {
    let script = ask(pair(), "1 s", ["lan.0", "lan.1"], "10 ms").send("1010 ms", "lan.1", "lan.0", "1 B");
    let run = Run::of(&script);
    let frames = run.from((REQUEST, 0, 1));
    assert_frames(
        &frames[1..],
        frames[0].ms() + 7.8125,
        &[(10.0, (DATA, 1, 0)), (21.458, (TOKEN, 0, 1)), (24.583, (DATA, 1, 0))],
    );
    assert_eq!([1, 3].map(|place| frames[place].octets.len()), [40, 11]);
    assert_eq!(run.results.traffic["ask"].answered, 1);
}

#[test]
fn a_late_reply_is_postponed_and_then_waits_for_the_token() {
    let run = Run::of(&ask(pair(), "1 s", ["lan.0", "lan.1"], "300 ms"));
    let frames = run.from((REQUEST, 0, 1));
    assert_frames(&frames[1..], frames[0].ms() + 7.8125, &[(250.0, (POSTPONED, 1, 0)), (253.125, (TOKEN, 0, 1))]);
    // It is ready at 300 ms, and tokens reach 1 at 255.208 + 6.25 k.
    assert_frames(run.from((DATA, 1, 0)), frames[0].ms() + 7.8125, &[(306.25, (DATA, 1, 0))]);
    assert_eq!((run.bus().postponed_replies, run.results.traffic["ask"].answered), (1, 1));
}

#[test]
fn a_postponed_reply_does_not_answer_the_next_request() {
    let script = ask(pair(), "1 s", ["lan.0", "lan.1"], "300 ms").set("traffic.ask.gap", "sequence(1 s, 0 s)");
    let run = Run::of(&script.set("max_info_frames", 2));
    let types: Vec<_> = run.from((REQUEST, 0, 1)).iter().take(6).map(|frame| frame.is().0).collect();
    assert_eq!(types, [REQUEST, POSTPONED, REQUEST, POSTPONED, TOKEN, DATA]);
}

#[test]
fn a_slave_answers_in_time_or_never() {
    let prompt = Run::of(&ask(pair(), "1 s", ["lan.0", "lan.2"], "0 s"));
    let frames = prompt.from((REQUEST, 0, 200));
    assert_frames(&frames[1..], frames[0].ms(), &[(8.854, (DATA, 200, 0))]);

    let late = Run::of(&ask(pair(), "1 s", ["lan.0", "lan.2"], "251 ms"));
    let frames = late.from((REQUEST, 0, 200));
    assert_frames(&frames[1..], frames[0].ms() + 7.8125, &[(255.0, (TOKEN, 0, 1))]);
    assert!(late.frames.iter().all(|frame| frame.is().1 != 200));
    assert!(matches!(late.fates[1].2, Event::Drop { reason: DropReason::Abandoned, .. }));
}

#[test]
fn a_saturated_master_sends_its_max_info_frames_with_each_token() {
    let traffic = "{ from = 'lan.0', to = 'lan.1', saturated = true, size = '10 B' }";
    let run = Run::of(&pair().set("max_info_frames", "[3, 1, 1]").set("traffic.data", traffic));
    // Two tokens of 120 bit times, and three frames of 10 × 10 + 140.
    let bus = run.bus();
    assert!((bus.rotation_s.p50.unwrap() - 960.0 / 38400.0).abs() < 1e-9);
    assert!((bus.shares.data - 0.75).abs() < 0.01 && (bus.shares.tokens - 0.25).abs() < 0.01, "{:?}", bus.shares);
}

#[test]
fn a_sole_master_polls_for_ever_and_sends_between_its_polls() {
    let script = trunk(&[0, 9], "1 s").set("max_master", 3).set("slaves", 1).send("600 ms", "lan.0", "lan.1", "1 B");
    let expected = [(610.417, (DATA, 0, 9)), (614.323, (POLL, 0, 3)), (636.406, (POLL, 0, 1))];
    assert_frames(Run::of(&script).after(600), 0.0, &expected);
    // With nobody to poll, it sends at once.
    assert_frames(&Run::of(&script.set("max_master", 0)).frames, 0.0, &[(600.0, (DATA, 0, 9))]);
}

#[test]
fn long_frames_are_encoded() {
    for (size, code, octets) in [(501, DATA, 511), (502, 33, 516), (1497, 33, 1511)] {
        let run = Run::of(&pair().send("1 s", "lan.0", "lan.1", &format!("{size} B")));
        assert_eq!(run.from((code, 0, 1))[0].octets.len(), octets);
        assert_eq!(run.results.frames.delivered, 1);
    }
}

#[test]
fn masters_and_slaves_echo_a_test_request() {
    async fn tester(nic: Nic) {
        for (time, to) in [(100, 0), (200, 200)] {
            nic.sleep_until(Time::ZERO + Duration::from_millis(time)).await;
            nic.send_control(Control::new("test").bytes(super::peer::encode(3, to, 1, b"hello"))).await;
        }
    }
    let run = Run::of(&pair().set("run.duration", "400 ms").stations("lan.1", tester));
    assert_eq!(
        [&run.frames[1].octets[..], &run.frames[3].octets],
        [0, 200].map(|from| super::peer::encode(4, 1, from, b"hello"))
    );
}

#[test]
fn a_bridges_port_is_a_master_with_the_lowest_free_address() {
    let script = trunk(&[0, 2], "3 s")
        .set("max_master", 3)
        .set("network.office", "{ kind = 'csma-cd', stations = 2 }")
        .set("bridge.router", "{ between = ['lan', 'office'] }");
    let run = ask(script, "1 s", ["lan.1", "office.0"], "1 ms").start().finish();
    assert_eq!(run.traffic["ask"].answered, 1);
    let bus = run.networks["lan"].token_bus.clone().unwrap();
    assert_eq!((bus.stations[2].address, bus.postponed_replies), (1, 0));
}
