//! Networks that carry only what bridges bring.

use lansim::Model;

use crate::report::rows;
use crate::{assert_exact, run};

/// One frame of 1000 bits from one Ethernet to another, over `mid`.
fn over(mid: &str) -> String {
    format!(
        "network.a = {{ kind = 'csma-cd', stations = 1 }}
         network.b = {{ kind = 'csma-cd', stations = 1 }}
         network.mid = {{ stations = 0, {mid} }}
         bridge.x = {{ between = ['a', 'mid'], delay = '2 us' }}
         bridge.y = {{ between = ['mid', 'b'], delay = '2 us' }}
         traffic.t = {{ from = 'a', to = 'b', gap = 'sequence(0 s)', size = '1000 bit' }}"
    )
}

#[test]
fn any_network_with_a_cable_may_have_no_stations() {
    // An Ethernet takes 106.4 µs to send and 5 µs to cross, so the frame joins `mid` at 113.4 µs.
    // On the rings the token is at the near port once a round, and the far port is half the cable on.
    let cases = [
        ("kind = 'csma-cd'", 111.4),
        ("kind = 'csma-cd', spacing = '200 m'", 107.4),
        // Rounds of 5.2 µs: the token comes at 114.4 µs.
        ("kind = 'token-ring', rate = '10 Mb/s'", 1.0 + 100.0 + 2.6),
        // Rounds of 11.5 µs: at 115 µs. The monitor's 6 µs lie between the ports.
        ("kind = 'ieee802.5'", 1.6 + 250.0 + 8.75),
        // Rounds of 5.1 µs: at 117.3 µs.
        ("kind = 'ring-bus', rate = '10 Mb/s'", 3.9 + 100.0 + 2.6),
    ];
    for (mid, micros) in cases {
        assert_exact(run(&over(mid)).traffic["t"].latency_s.mean, (2.0 * 113.4 + micros) * 1e-6);
    }
}

#[test]
fn no_traffic_starts_or_ends_there_and_it_needs_two_bridges() {
    let cases = [
        ("from = 'a'", "from = 'mid'", "`mid` has only bridges' ports"),
        ("to = 'b'", "to = 'mid.0'", "`mid` has only bridges' ports"),
        ("to = 'b'", "to = { b = 1, mid = 1 }", "`mid` has only bridges' ports"),
        ("['mid', 'b']", "['a', 'b']", "from one bridge to another"),
    ];
    for (sound, faulty, words) in cases {
        let error = over("kind = 'csma-cd'").replace(sound, faulty).parse::<Model>().unwrap_err();
        assert!(error.message().contains(words), "{error}");
    }
}

#[test]
fn the_second_queue_of_a_tandem_shows_what_it_served_and_why_it_has_no_formula() {
    let tandem = |traffic: &str| {
        run(&format!(
            "run.frames = 1000
             network = {{ a.kind = 'queue', b.kind = 'queue' }}
             bridge.x.between = ['a', 'b']
             traffic.t = {{ from = 'a', to = 'b', {traffic} }}"
        ))
    };
    // They reach `b` at 3 and 4 s, where the second waits until 6 s.
    // Of the 7 s, it is empty for 3, and holds one frame for 2 and both for 2.
    let report = tandem("gap = '0 s', service_time = 'sequence(3 s, 1 s)'").to_string();
    assert_eq!(rows(&report, "b ")[1..], ["b 2 1 s 0 s 2 s 2 s – –", "b 0.5 0.429 0.286 0.286"], "{report}");
    let reason = |traffic| tandem(traffic).theory.unsolved.pop().unwrap().reason;
    let markov = reason("load = 0.8, service_time = 'exponential(1 s)'");
    assert!(markov.contains("keeps its service time") && !markov.contains("not Poisson"), "{markov}");
    assert!(reason("load = 0.8, service_time = '1 s'").contains("not Poisson"));
}

#[test]
fn the_waits_of_several_ports_are_shown_together() {
    // Frames of 3 and 1 s reach `mid` at 3 s and at 4 s, where the second waits until 6 s.
    let results = run("network = { a.kind = 'queue', b.kind = 'queue', mid.kind = 'queue' }
        bridge = { x.between = ['a', 'mid'], y.between = ['b', 'mid'] }
        traffic.t = { from = 'a', to = 'b', gap = 'sequence(0 s)', service_time = '3 s' }
        traffic.u = { from = 'b', to = 'a', gap = 'sequence(3 s)', service_time = '1 s' }");
    assert_eq!(rows(&results.to_string(), "mid ")[1], "mid 2 1 s – – 2 s – –");
}
