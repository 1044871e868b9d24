//! Stories of frames whose timelines are worked out by hand.

#[path = "why_faults.rs"]
mod faults;

use lansim::kernel::Stream;
use lansim::net::{Access, Attempt, BusLogic, DropReason};
use lansim::station::{Control, Nic};
use lansim::testkit::Script;
use lansim::trace::why::{Explainer, Kind, Outcome, Story};
use lansim::{Duration, Time};

use crate::own_stations::{at, polled_bus, unruly_ring};

/// Each part's kind, duration and frames.
#[track_caller]
fn assert_parts(story: &Story, expected: &[(Kind, &str, &[u64])]) {
    let found: Vec<_> = story.parts().iter().map(|part| (part.kind(), part.duration(), part.frames())).collect();
    let expected: Vec<_> =
        expected.iter().map(|(kind, time, frames)| (*kind, time.parse::<Duration>().unwrap(), *frames)).collect();
    assert_eq!(found, expected, "\n{story}");
}

#[track_caller]
fn assert_says(story: &Story, words: &str) {
    assert!(story.to_string().contains(words), "`{words}` is not in\n{story}");
}

fn desk() -> Script {
    Script::new("network.desk.kind = 'queue'").send("0 s", "desk", "desk", "5 s").send("2 s", "desk", "desk", "4 s")
}

/// Two stations 10 µs apart. lan.1 detects the collision at 10 µs and lan.0 at 12 µs.
pub fn collision() -> Script {
    let lan = Script::lan("csma-cd", 2).set("length", "2 km");
    lan.send("0 us", "lan.0", "lan.1", "64 B").send("2 us", "lan.1", "lan.0", "64 B")
}

/// Four stations, each 10 µs from the next. A bit takes 1 µs.
fn ring(kind: &str) -> Script {
    let ring = Script::lan(kind, 4).set("rate", "1 Mb/s").set("length", "8 km");
    if kind == "ring-bus" {
        ring.set("priorities", 2).set("repeaters", "[3]")
    } else {
        ring.set("station_delay", "0 bit")
    }
}

#[test]
fn a_frame_waits_behind_those_served_before_it_whenever_they_came() {
    let run = desk().send_with_priority("3 s", "desk", "desk", "1 s", 1).start();
    assert_parts(&run.why(1), &[(Kind::Queueing, "4 s", &[0, 2]), (Kind::Sending, "4 s", &[])]);
    assert_says(&run.why(1), "waits behind frames 0 and 2");
}

#[test]
fn a_long_wait_counts_all_the_frames_and_names_the_last() {
    let run = Script::new(
        "network.desk.kind = 'queue'\ntraffic.rush = { gap = '1 s', service_time = '1000 s', count = 101 }",
    )
    .start();
    let story = run.why(100);
    assert_eq!(story.parts()[0].frames(), Vec::from_iter(68..100));
    assert_says(&story, "waits behind 100 frames (lastly 94, 95, 96, 97, 98 and 99)");
}

#[test]
fn a_collision_is_told_with_its_backoff_and_the_deferring_after_it() {
    // lan.0 senses lan.1's jam until 23.2 µs, and sends from 32.8 to 90.4 µs. That passes lan.1, whose
    // backoff ends at 64.4 µs, until 100.4 µs.
    let run = collision().backoffs("lan.0", [0]).backoffs("lan.1", [1]).start();
    assert_parts(
        &run.why(1),
        &[
            (Kind::Collision, "11.2 us", &[0]),
            (Kind::Backoff, "51.2 us", &[]),
            (Kind::Deferring, "45.6 us", &[0]),
            (Kind::Sending, "57.6 us", &[]),
            (Kind::Propagation, "10 us", &[]),
        ],
    );
    assert_says(&run.why(1), "collides with frame 0 of lan.0 after 8 µs");
    assert_eq!(run.why(1).parts()[0].with(), run.simulation().topology().station("lan.0"));
    assert_eq!(run.why(0).total(Kind::Deferring), Duration::from_nanos(17_600));
}

#[test]
fn a_drop_after_a_late_collision_is_told_apart_from_one_at_the_attempt_limit() {
    // lan.0 detects the collision after 59 µs, and lan.1 after 1 µs.
    let lan = Script::lan("csma-cd", 2).set("end_to_end", "30 us").set("attempt_limit", 1);
    let lan = lan.send("0 us", "lan.0", "lan.1", "500 B").send("29 us", "lan.1", "lan.0", "500 B");
    let run = lan.clone().set("late_collision", "drop").start();
    assert_says(&run.why(0), "gives up after a late collision (late_collision)");
    assert_says(&run.why(1), "(attempt_limit)");
    assert_says(&lan.start().why(0), "(attempt_limit)");
}

#[test]
fn a_restarted_gap_is_blamed_on_both_signals() {
    // At lan.1, frame 0 ends at 67.6 µs, and frame 2 with its jam lasts from 70 to 93.2 µs.
    let lan = Script::lan("csma-cd", 3).set("length", "10 km").set("placement", "['0 km', '2 km', '10 km']");
    let lan = lan.send("0 us", "lan.0", "lan.1", "64 B").send("20 us", "lan.1", "lan.0", "64 B");
    let run = lan.send("30 us", "lan.2", "lan.0", "64 B").set("deference", "two-part").backoffs("lan.2", [1]).start();
    let story = run.why(1);
    let first = &story.parts()[0];
    assert_eq!(
        (first.kind(), first.duration(), first.frames()),
        (Kind::Deferring, Duration::from_nanos(82_800), &[0, 2][..])
    );
}

/// Loses its first three tosses.
#[derive(Clone)]
struct Unlucky(u32);

impl BusLogic for Unlucky {
    fn access(&mut self, _: &Attempt, _: Access, _: &mut Stream) -> Access {
        self.0 += 1;
        if self.0 <= 3 { Access::HoldOff } else { Access::SendWhenFree }
    }
}

#[test]
fn lost_tosses_and_busy_senses_are_told() {
    let lan = Script::lan("csma-cd", 2).send("0 us", "lan.0", "lan.1", "64 B");
    let sent = [(Kind::Sending, "57.6 us", &[][..]), (Kind::Propagation, "5 us", &[])];
    let story = lan.clone().set("persistence", 0.5).bus_logic("lan", Unlucky(0)).start().why(0);
    assert_parts(&story, &[(Kind::HoldOff, "153.6 us", &[]), sent[0], sent[1]]);
    assert_says(&story, "lets 3 slots pass");
    // The wire is busy at lan.1 from 5 µs until the gap ends at 72.2 µs.
    let story =
        lan.set("persistence", "non").send("10 us", "lan.1", "lan.0", "64 B").backoffs("lan.1", [1, 2]).start().why(1);
    assert_parts(&story, &[(Kind::Backoff, "51.2 us", &[]), (Kind::Backoff, "102.4 us", &[]), sent[0], sent[1]]);
    assert_says(&story, "finds the wire busy and backs off for 2 slots");
}

#[test]
fn a_wait_on_a_ring_is_split_between_the_token_others_and_its_own_station() {
    // lan.1 sends from 10 to 110 µs, and lan.3 has the token at 130 µs.
    let script = ring("token-ring").send("1 us", "lan.1", "lan.0", "100 bit");
    let run = script.send("2 us", "lan.3", "lan.0", "200 bit").send("3 us", "lan.3", "lan.1", "50 bit").start();
    assert_parts(
        &run.why(2),
        &[
            (Kind::Token, "100 us", &[0]),
            (Kind::Token, "27 us", &[]),
            (Kind::Queueing, "200 us", &[1]),
            (Kind::Sending, "50 us", &[]),
            (Kind::Propagation, "20 us", &[]),
        ],
    );
}

#[test]
fn a_pre_empted_frame_names_who_did_it_and_a_short_one_waits_for_its_header() {
    // lan.2 pre-empts at 20 µs. Its header stops lan.0 at 41 µs and, 9 bits later for that, is back at 70 µs.
    let run = ring("ring-bus")
        .send("0 us", "lan.0", "lan.1", "100 bit")
        .send_with_priority("5 us", "lan.2", "lan.3", "30 bit", 1)
        .start();
    assert_parts(
        &run.why(1),
        &[(Kind::Token, "15 us", &[]), (Kind::Sending, "30 us", &[]), (Kind::Header, "20 us", &[])],
    );
    assert_parts(
        &run.why(0),
        &[
            (Kind::Preempted, "41 us", &[1]),
            (Kind::Token, "29 us", &[1]),
            (Kind::Token, "21 us", &[]),
            (Kind::Sending, "100 us", &[]),
            (Kind::Propagation, "10 us", &[]),
        ],
    );
    assert_says(&run.why(0), "pre-empted by frame 1 of lan.2");
}

#[test]
fn a_story_goes_on_across_a_bridge_and_through_fragments() {
    let script = Script::new(
        r#"
        network.link = { kind = "queue", rate = "8 Mb/s" }
        network.lan = { kind = "csma-cd", stations = 1, max_frame = "100 B" }
        bridge.up = { between = ["link", "lan"], delay = "7 us" }
        "#,
    );
    let story = script.send("0 us", "link.0", "lan.0", "120 B").start().why(0);
    assert_parts(
        &story,
        &[
            (Kind::Sending, "120 us", &[]),
            (Kind::Bridge, "7 us", &[]),
            (Kind::Sending, "86.4 us", &[]),
            (Kind::Deferring, "9.6 us", &[]),
            (Kind::Sending, "57.6 us", &[]),
            (Kind::Propagation, "5 us", &[]),
        ],
    );
    assert_says(&story, "crosses bridge up to lan");
    assert_says(&story, "waits out the gap after its own station's signal");
    assert_says(&story, "is sent to lan.0 (fragment 1)");
}

#[test]
fn each_loss_is_explained() {
    let long = Script::lan("csma-cd", 3).set("length", "20 km");
    let shy = collision().set("length", "100 m").set("persistence", "non").set("busy_limit", 1);
    let cases = [
        (desk().set("capacity", 1), 1, DropReason::Buffer, "at desk.0 at once: there is no room for it (capacity = 1)"),
        (
            collision().set("attempt_limit", 1),
            1,
            DropReason::Attempts,
            "at lan.1 11.2 µs later: it has collided so often",
        ),
        (shy, 1, DropReason::Busy, "it has found the wire busy"),
        (
            long.clone().set("oversize", "drop").send("0 s", "lan.0", "lan.1", "2000 B"),
            0,
            DropReason::Oversize,
            "max_frame = 1518 B",
        ),
        (
            long.send("0 s", "lan.0", "lan.1", "64 B").send("0 s", "lan.2", "lan.0", "64 B"),
            0,
            DropReason::Garbled,
            "at lan.1 107.6 µs later: it is garbled there by the signal of frame 1 of lan.2",
        ),
    ];
    for (script, frame, reason, words) in cases {
        let story = script.start().why(frame);
        assert_eq!(story.outcome(), Outcome::Dropped(reason));
        assert_says(&story, words);
    }
}

#[test]
fn a_frame_still_under_way_is_told_as_far_as_the_records_go() {
    let story = desk().send("6 s", "desk", "desk", "1 s").set("run.frames", 3).start().why(1);
    assert_eq!(story.outcome(), Outcome::InFlight);
    assert_parts(&story, &[(Kind::Queueing, "3 s", &[0]), (Kind::Sending, "1 s", &[])]);
}

#[test]
fn a_story_of_a_thousand_fragments_stays_short_and_exact() {
    let lan = Script::lan("csma-cd", 2).set("max_frame", "100 B");
    let story = lan.send("0 s", "lan.0", "lan.1", "100000 B").start().why(0);
    assert!(story.parts().len() < 210);
    assert_eq!(story.total(Kind::Sending), Duration::from_nanos(1000 * 86_400));
    assert_eq!(story.total(Kind::Deferring), Duration::from_nanos(999 * 9_600));
    assert_says(&story, "spends 900 more stretches on sending");
}

#[test]
fn a_window_has_the_stories_of_the_frames_under_way_in_it() {
    // Frames 0 to 3 are there from 0 to 5 s, 2 to 9 s, 7 to 10 s and 20 to 21 s.
    let mut run = desk().send("7 s", "desk", "desk", "1 s").send("20 s", "desk", "desk", "1 s").simulation();
    let [from, until] = ["6 s", "8 s"].map(|time| time.parse::<Time>().unwrap());
    let (mut explainer, mut frames) = (Explainer::of_window(run.topology(), from, until), Vec::new());
    while !explainer.is_done() {
        frames.extend(explainer.observe(&run.step().unwrap().unwrap()).map(|story| story.frame()));
    }
    assert_eq!((frames, run.now().to_string()), (vec![1, 2], "10 s".into()));
}

#[test]
fn an_own_station_waits_for_its_turn_and_its_receiver_may_deliver_late() {
    let story = polled_bus().start().why(0);
    assert_parts(
        &story,
        &[
            (Kind::Turn, "130 us", &[]),
            (Kind::Sending, "200 us", &[]),
            (Kind::Propagation, "10 us", &[]),
            (Kind::Receiver, "25 us", &[]),
        ],
    );
    assert_says(&story, "waits for its station's turn, in state `listening`");
    assert_says(&story, "lan.2  has arrived, and waits for its receiver, in state `checking`");
}

#[test]
fn a_broadcast_is_told_through_a_failure_a_backoff_with_no_slot_and_an_abort() {
    let story = polled_bus().start().why(1);
    assert_parts(
        &story,
        &[
            (Kind::Queueing, "320 us", &[0]),
            (Kind::Turn, "100 us", &[]),
            (Kind::Collision, "100 us", &[]),
            (Kind::Backoff, "50 us", &[]),
            (Kind::Aborted, "30 us", &[]),
            (Kind::Turn, "20 us", &[]),
            (Kind::Sending, "100 us", &[]),
            (Kind::Propagation, "10 us", &[]),
        ],
    );
    assert_says(&story, "arrives at lan.1, for all, at 30 µs");
    assert_says(&story, "collides with the `beacon` of lan.0 at once, and goes on to its end with no jam");
    assert_says(&story, ", its last receiver");
    let json = serde_json::to_value(&story).unwrap();
    assert_eq!((&json["broadcast"], &json["parts"][2]["control"]), (&true.into(), &"beacon".into()));
}

#[test]
fn frames_that_own_stations_throw_away_are_explained() {
    let run = polled_bus().start();
    assert_parts(&run.why(2), &[(Kind::Queueing, "50 us", &[1]), (Kind::Turn, "50 us", &[])]);
    assert_says(&run.why(2), "at lan.1 100 µs later: its station abandons it");
    assert_says(&run.why(3), "at lan.2 110 µs later: it arrives whole, but its receiver discards it");
}

#[test]
fn on_a_ring_of_own_stations_a_sender_on_the_way_garbles() {
    let run = unruly_ring().start();
    assert_says(&run.why(0), "it is garbled at lan.1 by the signal of the `claim` of lan.1");
    assert_parts(
        &run.why(1),
        &[(Kind::Turn, "240 us", &[]), (Kind::Queueing, "100 us", &[0]), (Kind::Aborted, "20 us", &[])],
    );
}

#[test]
fn our_station_defers_to_a_control_frame_across_stubs() {
    // The beacon's 576 bits pass lan.1 from 3 to 60.6 µs.
    let beacon = async |nic: Nic| {
        nic.sleep_until(at(1)).await;
        nic.send_control(Control::new("beacon").bits(512)).await;
        std::future::pending::<()>().await
    };
    let hub = Script::lan("csma-cd", 2).set("length", "0 m").set("stubs", "200 m").stations("lan.0", beacon);
    let story = hub.send("10 us", "lan.1", "lan.0", "64 B").start().why(0);
    assert_parts(
        &story,
        &[(Kind::Deferring, "60.2 us", &[]), (Kind::Sending, "57.6 us", &[]), (Kind::Propagation, "2 us", &[])],
    );
    assert_says(&story, "defers to the `beacon` of lan.0 and the gap that follows");
}

#[test]
fn a_broadcast_is_lost_at_its_last_receiver_but_garbled_where_the_signals_meet() {
    // Both signals are at lan.1 from 50 to 107.6 µs, and neither is at the far end before its sender stops.
    let long = Script::lan("csma-cd", 3).set("length", "20 km");
    let story = long.broadcast("0 s", "lan.0", "64 B").send("0 s", "lan.2", "lan.0", "64 B").start().why(0);
    assert_says(&story, "dropped at lan.2 157.6 µs later: it is garbled at lan.1 by the signal of frame 1 of lan.2");
}
