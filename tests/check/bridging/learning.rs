//! Learning, ageing, flooding and gateways, by timelines worked by hand.

use lansim::testkit::Script;

use super::{Run, parallel, sending, star};

fn ways(script: Script, frames: &[&str]) -> Vec<String> {
    Run::of(&sending(script, frames)).ways()
}

#[test]
fn a_bridge_floods_then_forwards_and_filters() {
    let run = Run::of(&sending(
        star(),
        &["1s a.0 b.0", "2s b.0 a.0", "3s a.0 b.0", "4s a.1 a.0", "5s a.0 a.1", "6s c.0 c.1"],
    ));
    assert_eq!(run.ways(), ["a b c", "a b", "a b", "a", "a", "a b c"]);
    // A frame of 64 B and its preamble take 57.6 µs on each network.
    assert_eq!(run.nanos("b.0 deliver"), [1_000_115_200, 3_000_115_200]);
    let sources: Vec<_> = run.all("learn").map(|record| record["source"].as_str().unwrap()).collect();
    assert_eq!(sources, ["a.0", "b.0", "a.1", "c.0"]);
    assert_eq!(
        [run.count("/frames/delivered"), run.count("/frames/dropped"), run.count("/frames/duplicates")],
        [6, 0, 0]
    );
}

#[test]
fn an_entry_is_gone_exactly_at_the_ageing_time() {
    // Both frames take equally long to reach the bridge.
    assert_eq!(ways(star(), &["1s b.0 a.0", "300.999999999999s a.0 b.0"])[1], "a b");
    assert_eq!(ways(star(), &["1s b.0 a.0", "301s a.0 b.0"])[1], "a b c");
}

#[test]
fn only_frames_from_a_station_refresh_its_entry() {
    let short = || star().set("bridge.B.ageing", "10 s");
    assert_eq!(ways(short(), &["1s b.0 a.0", "9s a.0 b.0", "12s a.0 b.0"])[1..], ["a b", "a b c"]);
    assert_eq!(ways(short(), &["1s b.0 a.0", "9s b.0 b.1", "12s a.0 b.0"])[2], "a b");
}

#[test]
fn a_full_table_learns_nothing_until_an_entry_ages() {
    let small = star().set("bridge.B.ageing", "10 s").set("bridge.B.table_size", 1);
    let frames = ["1s a.0 b.0", "2s b.0 a.0", "3s c.0 b.0", "12s b.0 a.0", "13s c.0 b.0"];
    assert_eq!(ways(small, &frames), ["a b c", "a b", "a b c", "a b c", "b c"]);
}

#[test]
fn a_port_that_fails_loses_its_entries() {
    let script = star().set("fault.f", "{ kind = 'unplug', target = 'B.2', at = '3 s', until = '4 s' }");
    assert_eq!(ways(script, &["1s b.0 a.0", "2s a.0 b.0", "5s a.0 b.0"])[1..], ["a b", "a b c"]);
}

#[test]
fn only_a_learning_bridge_passes_a_broadcast_on() {
    let run = Run::of(&sending(star(), &["1s a.0 *"]));
    assert_eq!((run.ways(), run.count("/frames/delivered")), (vec!["a b c".to_owned()], 1));
    assert_eq!(ways(star().set("bridge.B.forwarding", "routes"), &["1s a.0 *", "2s a.0 c.1"]), ["a", "a c"]);
}

#[test]
fn a_frame_too_long_for_the_far_network_is_dropped_whole() {
    let run = Run::of(&star().set("network.b.max_frame", "100 B").send("1 s", "a.0", "b.0", "101 B"));
    assert_eq!(
        (&*run.seen_on(0), run.count("/networks/b/dropped/oversize"), run.count("/frames/dropped")),
        ("a c", 1, 1)
    );
}

#[test]
fn a_frame_that_has_waited_a_second_in_a_bridge_is_dropped() {
    // Each takes 576 ms on b, so the third would start 1.34 s after it came.
    let slow = star().set("network.b.rate", "1 kb/s");
    let run = Run::of(&sending(slow, &["1s a.0 b.0", "1.001s a.0 b.0", "1.002s a.0 b.0"]));
    assert_eq!((run.nanos("b.0 deliver").len(), run.count("/networks/b/dropped/expired")), (2, 1));
}

#[test]
fn a_frame_crosses_any_mix_of_networks() {
    let script = Script::new(
        r#"
        run.duration = "2 s"
        network.a = { kind = "ieee802.5", stations = 2 }
        network.b = { kind = "switch", stations = 2 }
        network.c = { kind = "aloha", stations = 2, rate = "1 Mb/s" }
        network.d = { kind = "plca", stations = 2 }
        network.e = { kind = "queue", rate = "1 Mb/s" }
        bridge.X = { between = ["a", "b", "e"], forwarding = "learning" }
        bridge.Y = { between = ["b", "c", "d"], forwarding = "learning" }
        "#,
    );
    let run = Run::of(&sending(script, &["0.1s a.0 d.1", "0.2s d.1 a.0", "0.3s c.0 *", "0.4s b.1 d.1"]));
    assert_eq!(run.ways(), ["a b c d e", "a b d", "a b c d e", "b d"]);
    assert_eq!(run.count("/frames/delivered"), 4);
}

#[test]
fn in_a_loop_a_frame_is_delivered_once_and_then_comes_as_duplicates() {
    let script = sending(parallel("false").set("run.duration", "20 ms"), &["0s x.0 y.0"]);
    let run = Run::of(&script);
    // Every copy that is sent on y reaches y.0. The last may still be on its way.
    let sent = run.seen_on(0).matches('y').count() as u64;
    assert!(
        sent > 50 && (1..=2).contains(&(sent - run.count("/frames/duplicates"))),
        "{sent} {}",
        run.results["frames"]
    );
    assert_eq!((run.count("/frames/delivered"), run.nanos("y.0 deliver").len()), (1, 1));
    assert!(run.results["warnings"].to_string().contains("a broadcast storm: from"));
}

#[test]
fn a_gateway_has_one_processor_for_all_directions() {
    let gateway = star().set("bridge.B.forwarding", "routes").set("bridge.B.processing", "1 ms");
    let frames = ["0s a.0 b.0", "100us b.1 c.0", "200us c.1 a.1"];
    let run = Run::of(&sending(gateway.clone(), &frames));
    let delivered = ["b.0 deliver", "c.0 deliver", "a.1 deliver"].map(|words| run.nanos(words));
    assert_eq!(delivered, [[1_115_200], [2_115_200], [3_115_200]]);
    // They wait 0, 0.9 and 1.8 ms.
    assert!((run.results["gateways"]["B"]["wait_s"]["mean"].as_f64().unwrap() - 0.9e-3).abs() < 1e-12);

    let run = Run::of(&sending(gateway.set("bridge.B.processing_buffer", 1), &frames));
    assert_eq!(
        (run.nanos("a.1 deliver"), run.count("/gateways/B/dropped"), run.count("/frames/dropped")),
        (vec![], 1, 1)
    );
}

#[test]
fn a_header_takes_a_reservation_while_its_frame_is_in_a_bridge() {
    // Stations are 40 µs apart. The header leaves r.1 at 40 µs, and passes r.0 well after the port has the frame.
    let script = Script::new(
        r#"
        network.r = { kind = "ieee802.5", stations = 2, length = "24 km" }
        network.q = { kind = "queue", rate = "1 Mb/s" }
        bridge.B = { between = ["r", "q"], forwarding = "learning", delay = "1 ms" }
        "#,
    );
    let run =
        Run::of(&script.send("1 us", "r.1", "q.0", "8 bit").send_with_priority("50 us", "r.0", "r.1", "8 bit", 1));
    assert!(run.nanos("r.2 receive")[0] < run.nanos("r.0 reserve")[0]);
    assert_eq!(run.count("/frames/delivered"), 2);
}
