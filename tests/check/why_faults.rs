//! Stories that faults have a part in.

use lansim::Duration;
use lansim::net::DropReason;
use lansim::testkit::{Fault, Script};
use lansim::trace::why::{Kind, Outcome, Story};
use serde_json::{Value, json};

use super::{assert_parts, assert_says, desk, ring};

/// Adds a fault, from its name, kind, target, start and any end.
fn with(script: Script, fault: &str) -> Script {
    let (name, values) = fault.split_once(' ').unwrap();
    let keys = ["kind", "target", "at", "until"].into_iter().zip(values.split(' '));
    keys.fold(script, |script, (key, value)| script.set(&format!("fault.{name}.{key}"), value))
}

/// Neighbours are 10 µs apart.
fn bus() -> Script {
    Script::lan("csma-cd", 4).set("length", "6 km")
}

/// The monitor adds 24 µs, so a lap takes 64 µs, and a MAC frame of 39 bytes 312 µs.
fn maintained() -> Script {
    ring("ieee802.5").set("maintenance", true)
}

fn as_json(story: &Story) -> Value {
    serde_json::to_value(story).unwrap()
}

#[test]
fn a_lost_token_is_blamed_with_the_purge_that_replaces_it() {
    // The monitor last saw it at 64 µs. It purges at 10,064 µs, and issues a token at 10,440 µs.
    let script = with(maintained(), "glitch lose-token lan 100us").send("340 us", "lan.2", "lan.3", "100 bit");
    let story = script.start().why(0);
    let sent = [(Kind::Sending, "100 us", &[][..]), (Kind::Propagation, "10 us", &[])];
    assert_parts(&story, &[(Kind::Recovery, "10.1 ms", &[]), (Kind::Token, "44 us", &[]), sent[0], sent[1]]);
    assert_says(&story, "waits 10.1 ms while the token is lost and lan.0 purges (fault `glitch`: lan loses its token)");
    assert_eq!(as_json(&story)["parts"][0]["faults"], json!(["glitch"]));

    // One that is waiting as the token vanishes.
    let story = script.send("99 us", "lan.1", "lan.2", "100 bit").start().why(0);
    let waits = [(Kind::Token, "1 us", &[][..]), (Kind::Recovery, "10.34 ms", &[]), (Kind::Token, "34 us", &[])];
    assert_parts(&story, &[&waits[..], &sent].concat());
}

#[test]
fn a_mac_frame_that_holds_the_token_has_a_part_of_its_own() {
    // The monitor queues an `amp` at 1 ms, and has the token for it at 1,024 µs.
    let script = maintained().set("network.lan.timers.tam", "1 ms").send("1010 us", "lan.1", "lan.3", "100 bit");
    let mut run = script.start();
    let (story, amp) = (run.why(0), run.expect_at("1024 us", "lan.0 control type=amp"));
    let lansim::Event::Control { wire_bits, .. } = *amp.event() else { panic!("{amp:?}") };
    assert_eq!(story.total(Kind::Control), Duration::from_micros(wire_bits));
    assert_eq!(story.total(Kind::Token), Duration::from_micros(14 + 34));
    assert_says(&story, "while the `amp` of lan.0 holds the token");
}

#[test]
fn an_election_and_beaconing_are_told_up_to_the_next_token() {
    for (fault, stages) in [
        (
            "crash off lan.0 1ms",
            ["while the token is lost, stations hold an election and lan.", " purges (fault `crash`: lan.0 is off)"],
        ),
        (
            "hush mute lan.2 1ms",
            ["stations hold an election, lan.3 beacons, lan.2 tests itself and", "(fault `hush`: lan.2 is mute)"],
        ),
    ] {
        let mut run = with(maintained(), fault).send("2 ms", "lan.1", "lan.3", "100 bit").start();
        let story = run.why(0);
        stages.iter().for_each(|words| assert_says(&story, words));
        let outage = run.expect("token_release").time().since_start() - Duration::from_millis(2);
        assert_eq!((story.parts()[0].kind(), story.parts()[0].duration()), (Kind::Recovery, outage));
    }
}

#[test]
fn of_those_that_beacon_at_a_cut_the_one_just_past_it_is_named() {
    let script = with(maintained().set("stations", 12), "snip cut lan.4 1ms 1.4s");
    let story = script.send("2 ms", "lan.1", "lan.3", "100 bit").start().why(0);
    assert_says(&story, "stations hold an election, lan.5 beacons");
    assert_eq!(as_json(&story)["parts"][0]["text"].as_str().unwrap().matches("beacons").count(), 1);
}

#[test]
fn a_station_that_is_unplugged_and_then_joins_keeps_its_frame_waiting() {
    let script = with(maintained(), "move unplug lan.2 1ms 50ms").send("20 ms", "lan.2", "lan.3", "100 bit");
    let story = script.start().why(0);
    assert_says(&story, "waits 30 ms while its station is unplugged (fault `move`: lan.2 is unplugged)");
    assert_says(&story, "while its station joins the ring");
    assert_eq!(story.outcome(), Outcome::Delivered);
}

#[test]
fn a_ring_with_no_maintenance_stalls_for_good() {
    let script = with(ring("token-ring"), "glitch lose-token lan 5us").send("1 ms", "lan.1", "lan.3", "100 bit");
    let story = script.send("3 ms", "lan.2", "lan.3", "100 bit").start().why(0);
    assert_parts(&story, &[(Kind::Recovery, "2 ms", &[])]);
    assert_says(&story, "It is never sent: the ring has stalled for good.");
    assert_says(&story, "waits 2 ms while the token is lost (fault `glitch`");
    assert_eq!(as_json(&story)["stalled"], true);
}

#[test]
fn an_unplugged_sender_breaks_off_and_waits() {
    let story = with(bus(), "move unplug lan.0 30us 500us").send("0 s", "lan.0", "lan.1", "64 B").start().why(0);
    let sent = [(Kind::Sending, "57.6 us", &[][..]), (Kind::Propagation, "10 us", &[])];
    assert_parts(&story, &[(Kind::Aborted, "30 us", &[]), (Kind::Absent, "470 us", &[]), sent[0], sent[1]]);
    assert_says(&story, "its station breaks it off (fault `move`: lan.0 is unplugged)");
}

#[test]
fn a_jabber_is_collided_with_and_deferred_to() {
    // It is at lan.0 from 50 to 220 µs.
    let script = with(bus(), "babble jabber lan.2 30us 200us").send("0 s", "lan.0", "lan.3", "100 B");
    let story = script.backoffs("lan.0", [1]).start().why(0);
    assert_parts(
        &story,
        &[
            (Kind::Collision, "53.2 us", &[]),
            (Kind::Backoff, "51.2 us", &[]),
            (Kind::Deferring, "125.2 us", &[]),
            (Kind::Sending, "86.4 us", &[]),
            (Kind::Propagation, "30 us", &[]),
        ],
    );
    assert_says(&story, "collides with the jabber of lan.2 after 50 µs, and jams (fault `babble`: lan.2 jabbers)");
    assert_says(&story, "defers to the jabber of lan.2 and the gap that follows (fault `babble`");
}

#[test]
fn a_station_does_not_defer_to_what_a_cut_keeps_from_it() {
    // Frame 1 would have been at lan.1 from 20 to 77.6 µs, and frame 0 is there from 10 to 96.4 µs.
    let script =
        with(bus(), "snip cut lan.1").send("0 s", "lan.0", "lan.1", "100 B").send("0 s", "lan.3", "lan.2", "64 B");
    let story = script.send("30 us", "lan.1", "lan.0", "64 B").start().why(2);
    assert_eq!((story.parts()[0].duration(), story.parts()[0].frames()), (Duration::from_micros(76), &[0][..]));
}

#[test]
fn each_loss_to_a_fault_names_it() {
    use DropReason::{Damaged, Off};

    // From 0 s on the bus, and from 10 to 110 µs on the ring.
    let (bus, ring) =
        (bus().send("0 s", "lan.1", "lan.3", "100 B"), ring("token-ring").send("1 us", "lan.1", "lan.3", "100 bit"));
    // These are in force, or over, but not on the frame's way.
    let bus = with(with(bus, "aside cut lan.0"), "other deaf lan.2");
    let ring = with(ring, "aside drift lan.2").set("fault.aside.ppm", 5);
    let cases = [
        (&bus, "it cut lan.2 50us 51us", Damaged, "it does not arrive whole (fault `it`: the cable is cut past lan.2)"),
        (&bus, "it deaf lan.3 100us", Damaged, "lan.3 is deaf"),
        (&bus, "it mute lan.1 80us", Damaged, "lan.1 is mute"),
        (&bus, "it noise lan 100us 101us", Damaged, "there is noise on lan"),
        (&bus, "it damage lan", Damaged, "the next frame of lan is damaged"),
        (&bus, "it off lan.1 5us", Off, "at lan.1 5 µs later: its station is off (fault `it`: lan.1 is off)"),
        (&bus, "it unplug lan.3 30us 40us", Off, "its receiver is not there (fault `it`: lan.3 is unplugged)"),
        (&ring, "it cut lan.2 115us", Damaged, "the cable is cut past lan.2"),
        (&ring, "it jabber lan.2 15us", Damaged, "lan.2 jabbers"),
        (&ring, "it noise lan 125us 126us", Damaged, "there is noise on lan"),
        (&ring, "it off lan.3 50us", Off, "its receiver is not there"),
    ];
    for (script, fault, reason, words) in cases {
        let story = with(script.clone(), fault).start().why(0);
        assert_eq!((story.outcome(), &as_json(&story)["fault"]), (Outcome::Dropped(reason), &json!("it")), "{story}");
        assert_says(&story, words);
    }
    assert_says(&with(desk(), "it off desk.0 3s").start().why(1), "1 s later: its station is off (fault `it`");
}

#[test]
fn a_broadcast_is_lost_to_the_station_that_it_passed_by() {
    // It passes lan.2 from 20 to 120 µs, and lands at lan.0 at 140 µs.
    let script = with(ring("token-ring"), "move unplug lan.2 15us 125us").broadcast("1 us", "lan.1", "100 bit");
    assert_says(&script.start().why(0), "it goes by while lan.2 is out of the ring (fault `move`");
}

#[test]
fn an_injected_fault_is_blamed_as_a_planned_one_is() {
    let mut run = bus().send("0 s", "lan.0", "lan.3", "1000 B").start();
    run.run_to("100 us");
    let cut = run.inject(Fault::new("cut", "lan.1"));
    run.run_to("200 us");
    run.mend(&cut);
    assert_says(&run.why(0), "the cable is cut past lan.1");
}

#[test]
fn a_bit_error_is_blamed_even_in_an_early_fragment() {
    let script = bus().set("max_frame", "100 B").set("bit_error_rate", 1e-4).send("0 s", "lan.0", "lan.1", "20000 B");
    let mut run = script.start();
    let (story, first) = (run.why(0), run.expect("bit_error"));
    let lansim::Event::BitError { bit, .. } = *first.event() else { panic!("{first:?}") };
    assert_says(&story, &format!("it is damaged by a bit error, at bit {bit}."));
    assert_eq!(as_json(&story)["bit"], bit);
}

#[test]
fn a_purge_is_blamed_for_the_frame_that_it_breaks_off() {
    // The monitor's clock is so fast that it purges some 5 ms into a frame of 8 ms.
    let script = with(maintained(), "haste drift lan.0").set("fault.haste.ppm", 999_000);
    let story = script.send("1 us", "lan.1", "lan.3", "1000 B").set("run.duration", "9 ms").start().why(0);
    assert_says(&story, "it is broken off by the purge of lan.0 (fault `haste`");
    assert_eq!((&as_json(&story)["with"], &as_json(&story)["control"]), (&json!("lan.0"), &json!("purge")));
}

#[test]
fn copies_and_replies_name_their_request() {
    // Frame 0 is damaged, and sent again as frame 1. The second request waits for the window until frame 2 has answered.
    let run = Script::new(
        r#"
        network.lan = { kind = "csma-cd", stations = 2 }
        traffic.ask = { from = "lan.0", gap = "sequence(0 s, 1 us)", size = "64 B", reply = "64 B", window = 1, timeout = "1 ms" }
        fault.hit = { kind = "damage", target = "lan" }
        "#,
    )
    .start();
    let errand = |frame| ["request", "copy", "reply_to"].map(|key| as_json(&run.why(frame))[key].as_u64());
    let expected = [(0, Some(1), None), (0, Some(2), None), (0, None, Some(1)), (1, Some(1), None), (1, None, Some(3))];
    assert_eq!([0, 1, 2, 3, 4].map(errand), expected.map(|(request, copy, to)| [Some(request), copy, to]));
    assert_says(&run.why(1), "It is copy 2 of request 0, after a timeout.");
    assert_says(&run.why(2), "It is the reply to request 0, which frame 1 carried.");
}
