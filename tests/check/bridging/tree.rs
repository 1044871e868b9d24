//! The spanning tree's timers, and what traffic sees of them.

use lansim::testkit::Script;

use super::{Run, parallel, seconds, sending};

/// A port's changes of state, each with its time to the nearest tenth of a second.
fn states(run: &Run, port: &str) -> String {
    let mut changes: Vec<_> = run.all("state").filter(|record| record["entity"] == port).collect();
    changes.dedup_by_key(|record| &record["state"]);
    changes
        .iter()
        .map(|it| format!("{:.1} {}", seconds(it), it["state"].as_str().unwrap()))
        .collect::<Vec<_>>()
        .join(", ")
}

#[test]
fn nothing_crosses_for_two_forward_delays() {
    let run = Run::of(&sending(parallel("true"), &["29.9s x.0 y.0", "30.1s x.0 y.0"]));
    assert_eq!(states(&run, "y.2"), "0.0 listening, 15.0 learning, 30.0 forwarding");
    assert_eq!(states(&run, "y.3"), "0.0 listening, 0.0 blocking");
    assert_eq!(run.ways(), ["x", "x y"]);
    assert_eq!([run.count("/frames/dropped"), run.count("/networks/x/dropped/blocked")], [1, 1]);
}

#[test]
fn a_settled_tree_forwards_at_once_and_stays_as_it_is() {
    let run = Run::of(&sending(parallel("'settled'"), &["0s x.0 *", "99s y.1 *"]));
    assert_eq!([states(&run, "x.3"), states(&run, "y.3")], ["0.0 forwarding", "0.0 blocking"]);
    assert_eq!((run.ways(), run.all("topology_change").count()), (vec!["x y".to_owned(); 2], 0));
    assert_eq!(run.results["spanning_tree"], Run::of(&parallel("true")).results["spanning_tree"]);
}

#[test]
fn the_roots_change_flag_is_up_for_35_s_and_shortens_ageing() {
    // Its ports begin to forward at 30 s. With the flag up, y.0's entry of 40 s lasts until 55 s, and then stays out.
    let three = parallel("true")
        .set("network.z", "{ kind = 'csma-cd', stations = 2 }")
        .set("bridge.A.between", "['x', 'y', 'z']");
    let frames = ["40s y.0 x.0", "54s x.0 y.0", "56s x.0 y.0", "66s x.0 y.0", "70s y.0 x.0", "99s x.0 y.0"];
    let run = Run::of(&sending(three, &frames));
    assert_eq!(run.nanos("x.2 topology_change"), [30_000_000_000, 65_000_000_000]);
    assert_eq!(run.ways()[1..], ["x y", "x y z", "x y z", "x y", "x y"]);
}

#[test]
fn a_dead_root_is_replaced_48_to_50_s_later() {
    for (at, recovery) in [("20.001 s", 49.999), ("21.999 s", 48.001)] {
        let dying = Script::load("models/dead-root.toml").set("fault.death.at", at).set("run.duration", "80 s");
        let run = Run::of(&dying.set("traffic.out.per_second", 2).set("traffic.back.per_second", 2));
        assert_eq!(states(&run, "west.5"), "0.0 blocking, 40.0 listening, 55.0 learning, 70.0 forwarding");
        // The figure runs on to the next frame, and sixteen come each second.
        assert!((recovery..recovery + 0.5).contains(&run.results["faults"]["death"]["recovery_s"].as_f64().unwrap()));
        // A frame that B carries is no loss, though it was sent past the dead bridge too.
        let lost = ["east", "west"]
            .map(|it| ["off", "blocked"].map(|why| run.count(&format!("/networks/{it}/dropped/{why}"))));
        assert_eq!(lost.as_flattened().iter().sum::<u64>(), run.count("/frames/dropped"));
    }
}

#[test]
fn a_bpdu_defers_and_collides_as_any_frame_does() {
    // The hello of 2 s waits for a frame of 1220.8 µs that began 100 µs before it, and for the gap.
    let script = parallel("'settled'").set("network.x.length", "0 m").set("run.duration", "3 s");
    let run = Run::of(&script.clone().send("1.9999 s", "x.0", "x.1", "1518 B"));
    assert_eq!(run.nanos("x.2 control"), [2_001_130_400]);
    let run = Run::of(&script.send("2 s", "x.0", "x.1", "64 B"));
    assert_eq!(run.nanos("x.2 collision")[0], 2_000_000_000);
    assert_eq!(run.nanos("x.3 bpdu_heard").len(), 1);
}

#[test]
fn a_blocked_port_that_loses_its_bpdus_opens_a_loop() {
    // The delay keeps the two bridges' copies from colliding.
    let mute = parallel("'settled'").set("fault.f", "{ kind = 'mute', target = 'A.2', at = '11 s' }");
    let run = Run::of(&sending(
        mute.set("bridge.A.delay", "1 ms").set("run.duration", "61.1 s"),
        &["59s x.0 *", "61s x.0 *"],
    ));
    assert_eq!(states(&run, "y.3"), "0.0 blocking, 30.0 listening, 45.0 learning, 60.0 forwarding");
    // A's copy is sent too, and nobody hears it.
    assert_eq!(run.seen_on(0), "x y");
    assert!(run.seen_on(1).len() > 100 && run.count("/frames/duplicates") > 50);
}

#[test]
fn costs_follow_the_rates() {
    for (rate, cost) in
        [("4 Mb/s", 250), ("10 Mb/s", 100), ("16 Mb/s", 62), ("100 Mb/s", 19), ("1 Gb/s", 4), ("2 Mb/s", 500)]
    {
        let slow = parallel("'settled'").set("network.y.rate", "1 Mb/s").set("run.duration", "1 s");
        assert_eq!(Run::of(&slow.set("network.x.rate", rate)).count("/spanning_tree/B/root_cost"), cost);
    }
}

#[test]
fn a_bridge_can_be_unplugged_in_the_instant_that_it_offers_a_bpdu() {
    // Its first port fails first, so it becomes the root and tells the second, which fails next.
    let script = parallel("'settled'")
        .set("network.z", "{ kind = 'csma-cd', stations = 2 }")
        .set("bridge.B.between", "['x', 'z']");
    let run = Run::of(&script.set("fault.f", "{ kind = 'unplug', target = 'B', at = '11.5 s', until = '12.5 s' }"));
    assert_eq!(run.nanos("z.2 discard"), [11_500_000_000]);
    assert_eq!(states(&run, "z.2"), "0.0 forwarding, 11.5 disabled, 12.5 listening, 27.5 learning, 42.5 forwarding");
}
