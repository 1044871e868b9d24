//! Faults on our own stations, with no maintenance.

use lansim::testkit::{Fault, Script};
use lansim::{Event, Simulation};

use crate::{model, records_of};

fn fault(kind: &str, target: &str, at: &str) -> Fault {
    Fault::new(kind, target).at(at)
}

/// Neighbours are 5 µs apart. A frame of 492 B lasts 400 µs with its preamble, and the gap 9.6 µs.
fn bus() -> Script {
    Script::lan("csma-cd", 3).set("length", "2 km").send("0 us", "lan.0", "lan.2", "492 B")
}

/// Each walk takes 6 µs, and a frame of 100 bits 100 µs.
fn ring(kind: &str) -> Script {
    let script = Script::lan(kind, 4).set("rate", "1 Mb/s");
    if kind == "ring-bus" {
        script.set("length", "4.8 km").set("repeaters", "[]")
    } else {
        script.set("length", "4 km")
    }
}

#[test]
fn a_station_that_goes_off_drops_what_it_holds_and_is_offered_and_starts_afresh() {
    let script = bus().send("10 us", "lan.0", "lan.2", "64 B").send("150 us", "lan.0", "lan.2", "64 B");
    let script = script.send("20 us", "lan.1", "lan.2", "64 B").send("300 us", "lan.0", "lan.2", "64 B");
    let mut lan = script.fault("f", fault("off", "lan.0", "100 us").until("300 us")).start();
    lan.expect_at("100 us", "lan.0 fault_start fault=f target=lan.0");
    for next in ["abort frame=0", "drop frame=0 reason=off unsent=true", "drop frame=1 reason=off"] {
        lan.expect_next(next);
    }
    // Its signal ends at once, and not as planned.
    lan.expect_at("114.6 us", "lan.1 tx_start");
    lan.expect_at("150 us", "lan.0 drop frame=3 reason=off");
    lan.expect_at("300 us", "lan.0 tx_start frame=4 attempt=1");
}

#[test]
fn a_frame_is_lost_if_its_receiver_is_away_for_any_of_it() {
    // It arrives from 10 to 410 µs.
    for kind in ["off", "unplug"] {
        for (at, until, outcome) in [
            ("0 us", "10 us", "deliver"),
            ("0 us", "11 us", "drop reason=off"),
            ("200 us", "201 us", "drop reason=off"),
            ("411 us", "1 s", "deliver"),
        ] {
            bus()
                .fault("f", fault(kind, "lan.2", at).until(until))
                .start()
                .expect_at("410 us", &format!("lan.2 {outcome}"));
        }
    }
}

#[test]
fn a_fault_strikes_the_bits_that_are_at_its_place_meanwhile() {
    // The last bit leaves lan.0 at 400 µs, passes lan.1 at 405 µs and reaches lan.2 at 410 µs.
    for (kind, target, last_bit) in [
        ("mute", "lan.0", 400),
        ("cut", "lan.0", 400),
        ("cut", "lan.1", 405),
        ("deaf", "lan.2", 410),
        ("noise", "lan", 410),
    ] {
        for (at, outcome) in [(last_bit - 1, "drop reason=damaged"), (last_bit, "deliver")] {
            let mut lan = bus().fault("f", fault(kind, target, &format!("{at} us"))).start();
            lan.expect_at("410 us", &format!("lan.2 {outcome}"));
        }
    }
}

#[test]
fn a_cut_leaves_two_buses_that_work() {
    let script =
        Script::lan("csma-cd", 4).send("0 us", "lan.0", "lan.1", "64 B").send("0 us", "lan.3", "lan.2", "64 B");
    let mut lan = script.fault("f", Fault::new("cut", "lan.1")).start();
    lan.never("collision");
    assert_eq!(lan.collect("deliver").len(), 2);
}

#[test]
fn a_deaf_station_sends_into_a_frame_and_notices_nothing() {
    let mut lan = bus().send("100 us", "lan.1", "lan.2", "64 B").fault("f", Fault::new("deaf", "lan.1")).start();
    lan.never("lan.1 collision");
    lan.expect_at("100 us", "lan.1 tx_start");
    lan.expect_at("105 us", "lan.0 collision with=lan.1 late=true");
    lan.expect_at("162.6 us", "lan.2 drop frame=1 reason=garbled");
}

#[test]
fn an_unplugged_station_keeps_its_frames_and_defers_to_what_it_finds() {
    let script = bus().send("150 us", "lan.1", "lan.2", "492 B");
    let mut lan = script.fault("f", fault("unplug", "lan.0", "100 us").until("200 us")).start();
    lan.expect_at("100 us", "lan.0 abort frame=0");
    lan.expect_at("564.6 us", "lan.0 tx_start frame=0 attempt=2");
    assert_eq!(lan.finish().frames.dropped, 0);
}

#[test]
fn a_jabber_holds_the_bus_until_it_ends() {
    let script = bus().backoffs("lan.0", [0]).fault("f", fault("jabber", "lan.1", "30 us").until("2 ms"));
    let mut lan = script.start();
    lan.expect_at("35 us", "lan.0 collision with=lan.1");
    lan.expect_at("2014.6 us", "lan.0 tx_start attempt=2");

    for persistence in ["1", "non", "0.5"] {
        let script = bus().set("persistence", persistence).fault("f", fault("jabber", "lan.1", "30 us"));
        let warnings = script.start().finish().warnings;
        assert!(warnings.iter().any(|it| it.contains("1 frame that can never be sent")), "{warnings:?}");
    }
}

#[test]
fn carrier_that_a_station_comes_to_hear_as_its_own_ends_is_unbroken() {
    let script = Script::lan("csma-cd", 3).set("length", "2 km").send("1 ms", "lan.1", "lan.0", "64 B");
    let script = ["deaf", "jabber"]
        .iter()
        .fold(script, |script, kind| script.fault(kind, Fault::new(kind, "lan.1").until("1 ms")));
    script.fault("other", Fault::new("jabber", "lan.2").until("2 ms")).start().expect_at("2014.6 us", "lan.1 tx_start");
}

#[test]
fn a_running_backoff_follows_its_stations_clock() {
    let script = bus().backoffs("lan.0", [1]).fault("f", fault("jabber", "lan.1", "30 us").lasting("1 us"));
    // Of the 51.2 µs from 38.2 µs, 40 are left when the clock falls to half speed.
    let mut lan = script.fault("slow", fault("drift", "lan.0", "49.4 us").ppm(-500_000.0)).start();
    lan.expect_at("129.4 us", "lan.0 tx_start attempt=2");
}

#[test]
fn damage_waits_for_its_stations_next_frame() {
    let script = bus().send("1 ms", "lan.1", "lan.2", "64 B").send("2 ms", "lan.0", "lan.2", "64 B");
    let mut lan = script.send("3 ms", "lan.0", "lan.2", "64 B").fault("f", fault("damage", "lan.0", "1 us")).start();
    lan.expect_at("2 ms", "fault_end frame=2");
    lan.expect("drop frame=2 reason=damaged");
    assert_eq!(lan.finish().frames.delivered, 3);
}

#[test]
fn a_broadcast_need_reach_only_the_stations_that_are_on() {
    let script = Script::lan("csma-cd", 3).set("length", "2 km").broadcast("0 us", "lan.0", "492 B");
    script.clone().fault("f", Fault::new("off", "lan.2")).start().expect_at("405 us", "lan.1 deliver");
    script.fault("f", Fault::new("deaf", "lan.1")).start().expect_at("410 us", "lan.2 drop reason=damaged");
}

#[test]
fn a_ring_that_loses_its_token_stalls_with_a_warning() {
    for kind in ["token-ring", "ieee802.5", "ring-bus"] {
        let script = ring(kind).send("0 us", "lan.0", "lan.2", "100 bit").send("200 us", "lan.1", "lan.2", "100 bit");
        // It is held until 100 µs.
        let mut lan = script.fault("f", fault("lose-token", "lan", "50 us")).start();
        lan.expect_at("100 us", "token_lost");
        let results = lan.finish();
        assert_eq!((results.frames.delivered, results.frames.in_flight), (1, 1));
        assert!(
            results.warnings.iter().any(|it| it.contains("lan has stalled: it lost its token at 100 µs")),
            "{kind}"
        );
    }
}

#[test]
fn the_token_survives_a_station_that_goes_off_unless_that_holds_it() {
    let script = ring("token-ring").send("30 us", "lan.3", "lan.0", "100 bit");
    // It passes lan.0 at 24 µs, and lan.1 adds no delay.
    script.clone().fault("f", fault("off", "lan.1", "20 us")).start().expect_at("41 us", "lan.3 token_capture");
    script.fault("f", fault("off", "lan.3", "50 us")).start().expect_at("50 us", "lan.3 token_lost");
}

#[test]
fn a_break_on_a_ring_damages_only_what_has_yet_to_pass_it() {
    // The last bit passes lan.1 at 106 µs, and the token with it.
    let script = ring("token-ring").send("0 us", "lan.0", "lan.2", "100 bit");
    for (kind, target, at, outcome) in [
        ("cut", "lan.1", "105 us", "drop reason=damaged"),
        ("cut", "lan.1", "106 us", "deliver"),
        ("cut", "lan.2", "0 us", "deliver"),
        ("mute", "lan.2", "0 us", "deliver"),
        ("deaf", "lan.2", "111 us", "drop reason=damaged"),
        ("jabber", "lan.1", "50 us", "drop reason=damaged"),
        ("noise", "lan", "111 us", "drop reason=damaged"),
    ] {
        let mut lan = script.clone().fault("f", fault(kind, target, at)).start();
        lan.expect_at("112 us", &format!("lan.2 {outcome}"));
    }
}

#[test]
fn a_holder_absorbs_an_extra_token() {
    // At 1 µs the token is about to reach lan.1, so the other leaves lan.3, and reaches lan.1 at 13 µs.
    let script = ring("token-ring").send("0 us", "lan.1", "lan.2", "100 bit");
    let mut lan = script.fault("f", fault("extra-token", "lan", "1 us")).start();
    lan.expect_at("1 us", "lan.3 stray_token");
    lan.expect_at("6 us", "lan.1 token_capture");
    lan.expect_at("13 us", "lan.1 token_lost");
    lan.expect_at("112 us", "lan.2 deliver");
}

const BRIDGED: &str = r#"
network.a = { kind = "csma-cd", stations = 1, length = "0 m" }
network.b = { kind = "queue", rate = "1 Mb/s" }
bridge.ab = { between = ["a", "b"], delay = "100 us" }
"#;

#[test]
fn a_bridge_that_goes_off_loses_the_frames_within_its_delay_too() {
    let script = Script::new(BRIDGED).send("0 us", "a.0", "b.0", "64 B").send("1 ms", "a.0", "b.0", "64 B");
    let mut lan = script.fault("f", fault("off", "ab", "60 us").until("70 us")).start();
    lan.expect_at("60 us", "a.1 fault_start target=ab");
    lan.expect_at("157.6 us", "b.1 drop frame=0 reason=off");
    lan.expect_at("1669.6 us", "b.0 deliver frame=1");
}

#[test]
fn a_queue_that_goes_off_stops_its_servers() {
    let script = Script::new("network.desk = { kind = 'queue', servers = 2 }");
    let script =
        ["0 s", "0 s", "0 s", "2 s", "3 s"].iter().fold(script, |script, at| script.send(at, "desk", "desk", "5 s"));
    let mut lan = script.fault("f", fault("off", "desk", "1 s").until("3 s")).start();
    (0..4).for_each(|frame| _ = lan.expect(&format!("drop frame={frame} reason=off")));
    lan.expect_at("8 s", "deliver frame=4");
}

#[test]
fn a_saturated_source_waits_while_its_station_is_off() {
    for kind in ["csma-cd", "aloha", "token-ring", "queue"] {
        let stations = if kind == "queue" { "" } else { ", stations = 2" };
        let text = format!(
            "run.duration = '3 ms'\nnetwork.lan = {{ kind = '{kind}', rate = '10 Mb/s'{stations} }}\n\
            traffic.t = {{ from = 'lan.0', saturated = true, size = '100 B' }}"
        );
        let mut lan = Script::new(&text).fault("f", fault("off", "lan.0", "0 s").until("2 ms")).start();
        lan.expect("drop frame=0 reason=off");
        lan.expect_at("2 ms", "arrive frame=1");
        lan.expect("deliver frame=2");
    }
}

#[test]
fn no_fault_moves_an_open_loop_arrival() {
    let arrivals = |network: &str, more: &str| -> Vec<_> {
        let text = format!(
            "run.duration = '100 ms'\n{more}\nnetwork.lan = {{ stations = 5, {network} }}\n\
            traffic.a = {{ load = 0.4, size = 'exponential(200 B)' }}\n\
            traffic.b = {{ load = 0.1, size = '64 B', batch = 'geometric(3)' }}"
        );
        let records = records_of(&mut Simulation::new(&model(&text)).unwrap());
        let arrivals = records.iter().filter(|record| matches!(record.event(), Event::Arrive { .. }));
        arrivals.map(|record| (record.time(), record.entity(), record.frame(), *record.event())).collect()
    };
    for network in ["kind = 'csma-cd'", "kind = 'aloha', rate = '10 Mb/s'", "kind = 'ieee802.5', maintenance = true"] {
        let plain = arrivals(network, "");
        assert!(plain.len() > 50);
        assert_eq!(arrivals(&format!("{network}, bit_error_rate = 1e-3"), ""), plain);
        for (kind, target) in [
            ("off", "lan.0-2"),
            ("unplug", "lan.1"),
            ("jabber", "lan.3"),
            ("cut", "lan.2"),
            ("noise", "lan"),
            ("damage", "lan"),
        ] {
            let fault = format!("fault.f = {{ kind = '{kind}', target = '{target}', at = '5 ms', until = '20 ms' }}");
            assert_eq!(arrivals(network, &fault), plain, "{kind} with {network}");
        }
    }
}
