//! Bridges and routes. Most tests join queues, whose times are the easiest to follow.

use super::{Frame, Timeline};

/// On the ring each walk takes 2 µs, and the idle token reaches the port, `ring.3`, at 6 µs.
const RING: &str = "network.ring = { kind = 'token-ring', rate = '1 Mb/s', stations = 3, length = '800 m' }";
const BUS: &str = "network.bus = { kind = 'csma-cd', stations = 2, length = '2 km' }";

fn queues(names: &str) -> String {
    names.chars().map(|name| format!("network.{name} = {{ kind = 'queue', rate = '1 Mb/s' }}\n")).collect()
}

fn fast_to_slow(bridge_keys: &str, frames: &[Frame]) -> Timeline {
    let networks = format!("network.a = {{ kind = 'queue', rate = '10 Mb/s' }}\n{}", queues("b"));
    Timeline::of(&format!("{networks}[bridge.ab]\nbetween = ['a', 'b']\n{bridge_keys}"), frames)
}

/// The ports onto which one frame was forwarded.
fn way(
    networks: &str,
    bridges: &[(&str, &str, &str)],
    routes: &str,
    from: &'static str,
    to: &'static str,
) -> Vec<String> {
    let bridges = bridges.iter().map(|(name, one, other)| format!("bridge.{name}.between = ['{one}', '{other}']\n"));
    let text = format!("{}{}{routes}", queues(networks), bridges.collect::<String>());
    let timeline = Timeline::of(&text, &[(0.0, from, to, 10, 0)]);
    assert_eq!(timeline.frames("deliver"), [0]);
    timeline.0.into_iter().filter(|line| line.event == "forward").map(|line| line.station).collect()
}

#[test]
fn a_frame_is_stored_delayed_and_forwarded() {
    let text = format!("{RING}\n{BUS}\nbridge.b = {{ between = ['ring', 'bus'], delay = '5 us' }}");
    Timeline::of(&text, &[(0.0, "ring.1", "bus.0", 100, 0)]).is("
            2 µs ring.1 tx_start #0 attempt 1 wire 100 to ring.3
          102 µs ring.1 tx_end #0
          106 µs ring.3 receive #0
          111 µs bus.2 forward #0
          111 µs bus.2 tx_start #0 attempt 1 wire 576 to bus.0
        168.6 µs bus.2 tx_end #0
        178.6 µs bus.0 deliver #0
    ");
}

#[test]
fn at_moves_the_ports_alone() {
    // The ring's order becomes 0, 1, 3, 2, and bus.1 stays in the middle of its cable.
    let text = format!("{RING}\n{BUS}\nbridge.b = {{ between = ['ring', 'bus'], at = ['300 m', '200 m'] }}");
    Timeline::of(&text, &[(0.0, "ring.1", "bus.1", 100, 0)]).is("103.5 µs ring.3 receive \n 165.1 µs bus.1 deliver");
}

#[test]
fn a_full_port_drops_frames_in_its_own_direction_only() {
    let mut frames = vec![(0.0, "a", "b", 100, 0); 4];
    frames.push((35.0, "b", "a", 10, 0));
    fast_to_slow("buffer = 1", &frames).is("
         30 µs b.1 drop #2 buffer
         40 µs b.1 drop #3 buffer
        110 µs b.0 deliver #0
        210 µs b.0 deliver #1
        221 µs a.0 deliver #4
    ");
}

#[test]
fn a_port_does_not_inherit_its_networks_buffer() {
    let text = "
        network.a = { kind = 'queue', rate = '10 Mb/s' }
        network.b = { kind = 'queue', rate = '1 Mb/s', buffer = 0 }
        bridge.ab.between = ['a', 'b']
    ";
    assert_eq!(Timeline::of(text, &[(0.0, "a", "b", 100, 0); 3]).times("deliver"), [110.0, 210.0, 310.0]);
}

#[test]
fn a_bridge_sets_or_keeps_the_priority() {
    let frames = [(0.0, "b", "b", 100, 0), (1.0, "b", "b", 100, 3), (2.0, "a", "b", 100, 5)];
    for (keys, priority, order) in
        [("", 0, [0, 1, 2]), ("priority = 'keep'", 5, [0, 2, 1]), ("priority = 4", 4, [0, 2, 1])]
    {
        let timeline = fast_to_slow(keys, &frames);
        timeline.is(&format!("12 µs b.1 forward #2 priority {priority}"));
        assert_eq!(timeline.frames("deliver"), order, "{keys}");
    }
}

#[test]
fn a_forwarded_frame_catches_a_token_of_the_same_instant() {
    // The last bit takes no time to reach the port, at 6 µs.
    let near = "network.near = { kind = 'ring-bus', rate = '1 Mb/s', stations = 2, length = '0 m' }";
    let text = format!("{RING}\n{near}\nbridge.b.between = ['near', 'ring']");
    Timeline::of(&text, &[(0.0, "near.1", "ring.0", 5, 0)]).is("
        1 µs near.1 tx_start #0
        6 µs near.2 receive #0
        6 µs ring.3 forward #0
        6 µs ring.3 tx_start #0
    ");
}

#[test]
fn fragments_are_put_together_at_each_receiver() {
    let text = |oversize| {
        format!(
            "network.a = {{ kind = 'queue', rate = '1 Mb/s', max_frame = '70 bit' }}
             network.b = {{ kind = 'queue', rate = '1 Mb/s', max_frame = '50 bit', overhead = '10 bit', oversize = '{oversize}' }}
             bridge.ab.between = ['a', 'b']"
        )
    };
    let frames = [(0.0, "a", "b", 100, 0)];
    Timeline::of(&text("fragment"), &frames).is("
          0 s  a.0 tx_start #0.0 attempt 1 wire 70
         70 µs a.0 tx_start #0.1 attempt 1 wire 30
        100 µs b.1 forward #0
        100 µs b.1 tx_start #0.0 attempt 1 wire 50
        150 µs b.1 tx_start #0.1 attempt 1 wire 50
        200 µs b.1 tx_start #0.2 attempt 1 wire 30
        230 µs b.0 deliver #0
    ");
    Timeline::of(&text("drop"), &frames).is("100 µs b.1 drop #0 oversize");
}

const TRIANGLE: &[(&str, &str, &str)] = &[("ab", "a", "b"), ("ac", "a", "c"), ("bc", "b", "c")];

#[test]
fn frames_take_the_fewest_hops() {
    assert_eq!(way("abc", TRIANGLE, "", "a", "c"), ["c.1"]);
    assert_eq!(way("abc", &[TRIANGLE[0], TRIANGLE[2]], "", "a", "c"), ["b.1", "c.1"]);
}

#[test]
fn a_route_serves_its_own_ends_in_its_own_direction() {
    let route = "[[route]]\npath = ['a', 'b', 'c']";
    assert_eq!(way("abc", TRIANGLE, route, "a", "c"), ["b.1", "c.2"]);
    assert_eq!(way("abc", TRIANGLE, route, "c", "a"), ["a.2"]);
    // A frame that only passes through the route's first network is not bound by it.
    assert_eq!(way("abcd", &[TRIANGLE, &[("da", "d", "a")]].concat(), route, "d", "c"), ["a.3", "c.1"]);
}

#[test]
fn among_equal_paths_the_first_bridge_by_name_is_taken() {
    let square = [("w", "a", "c"), ("x", "a", "b"), ("y", "b", "d"), ("z", "c", "d")];
    assert_eq!(way("abcd", &square, "", "a", "d"), ["c.1", "d.2"]);
    assert_eq!(way("abcd", &square, "", "d", "a"), ["b.2", "a.2"]);
}

#[test]
fn via_chooses_among_parallel_bridges() {
    let parallel = [("upper", "a", "b"), ("lower", "b", "a")];
    assert_eq!(way("ab", &parallel, "", "a", "b"), ["b.1"]);
    assert_eq!(way("ab", &parallel, "[[route]]\npath = ['a', 'b']\nvia = ['upper']", "a", "b"), ["b.2"]);
}
