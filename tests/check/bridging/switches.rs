//! Links and switches, by timelines worked by hand. `lansim validate bridging` has the standard's figures.

use lansim::testkit::Script;

use super::{Run, sending};

/// A frame of 64 B takes 5.76 µs on a link, which adds 0.5 µs. The gap is 0.96 µs.
fn switch(stations: u32) -> Script {
    Script::lan("switch", stations).set("rate", "100 Mb/s").set("length", "100 m")
}

#[test]
fn a_link_carries_both_ways_at_once() {
    let link = Script::lan("link", 2).set("rate", "100 Mb/s").set("length", "100 km");
    let run = Run::of(&sending(link, &["0s lan.0 lan.1", "0s lan.1 lan.0", "1us lan.0 lan.1"]));
    assert_eq!([run.nanos("lan.1 deliver"), run.nanos("lan.0 deliver")], [vec![505_760, 512_480], vec![505_760]]);
}

#[test]
fn frames_of_one_instant_join_in_the_order_of_their_inputs_after_the_delay() {
    let run =
        Run::of(&sending(switch(4).set("delay", "3 us"), &["0s lan.3 lan.0", "0s lan.1 lan.0", "0s lan.2 lan.0"]));
    assert_eq!(run.nanos("lan.0 deliver"), [15_520, 22_240, 28_960]);
    let sender = |frame| &run.all("arrive").find(|record| record["frame"] == frame).unwrap()["entity"];
    assert_eq!(
        run.all("deliver").map(|it| sender(it["frame"].clone())).collect::<Vec<_>>(),
        ["lan.1", "lan.2", "lan.3"]
    );
}

#[test]
fn the_highest_queue_goes_first_and_each_is_first_in_first_out() {
    let order = |queues: u8| {
        let frames = (1..).zip([0, 0, 3, 4, 7]);
        let script = frames.fold(switch(6).set("queues", queues), |script, (from, priority)| {
            script.send_with_priority(format!("{from} ns"), &format!("lan.{from}"), "lan.0", "64 B", priority)
        });
        Run::of(&script).all("deliver").map(|record| record["frame"].as_u64().unwrap()).collect::<Vec<_>>()
    };
    assert_eq!([order(1), order(2), order(8)], [[0, 1, 2, 3, 4], [0, 3, 4, 1, 2], [0, 4, 3, 2, 1]]);
}

#[test]
fn a_flooded_frame_is_queued_or_dropped_at_each_output() {
    let run = Run::of(&sending(switch(4).set("port_buffer", 0), &["0s lan.1 lan.0", "1us lan.2 *"]));
    assert_eq!(
        [run.nanos("lan.0 egress"), run.nanos("lan.1 egress"), run.nanos("lan.3 egress")],
        [[6_260], [7_260], [7_260]]
    );
    assert_eq!([0, 1].map(|output| run.count(&format!("/networks/lan/outputs/{output}/dropped"))), [1, 0]);
}

#[test]
fn many_senders_into_one_port_lose_what_its_queue_cannot_hold() {
    // Fifteen frames come in each of eight frame times. In those, eight start and 64 are left waiting.
    let burst = Script::load("models/incast.toml").set("traffic.answers.count", 8).set("run.warmup", 0);
    let run = Run::of(&burst);
    assert_eq!([run.count("/frames/delivered"), run.count("/frames/dropped")], [72, 48]);
    assert_eq!(Run::of(&burst.set("network.lan.port_buffer", 112)).count("/frames/dropped"), 0);
}

#[test]
fn frames_at_the_outputs_are_in_the_system() {
    // The frame is at its sender for 5.76 µs, and then at the output until it has come: 6.26 µs.
    let run = Run::of(&sending(switch(2).set("run.duration", "1 ms").set("run.warmup", 0), &["1us lan.0 lan.1"]));
    assert!((run.results["networks"]["lan"]["in_system"]["mean"].as_f64().unwrap() - 0.01202).abs() < 1e-9);
}

#[test]
fn switches_join_through_bridges_and_links_and_a_tree_breaks_their_loop() {
    let script = Script::new(
        r#"
        run.duration = "10 s"
        network.s = { kind = "switch", stations = 2 }
        network.t = { kind = "switch", stations = 2 }
        network.up = { kind = "link", rate = "1 Gb/s" }
        network.spare = { kind = "link", rate = "10 Mb/s" }
        bridge.S = { between = ["s", "up", "spare"], spanning_tree = "settled" }
        bridge.T = { between = ["t", "spare", "up"], spanning_tree = "settled" }
        "#,
    );
    let run = Run::of(&sending(script, &["1s s.0 t.1", "3s t.1 s.0", "5s s.1 s.0", "7s t.0 *"]));
    assert_eq!(run.ways(), ["s spare t up", "s t up", "s", "s spare t up"]);
    assert_eq!(run.results["spanning_tree"]["T"]["ports"][1]["role"], "blocked");
    assert_eq!([run.count("/frames/delivered"), run.count("/frames/duplicates")], [4, 0]);
}
