//! Warnings about Ethernets and rings that break their own rules.

use lansim::Simulation;

use crate::model;

#[track_caller]
fn assert_advice(text: &str, expected: &[&str]) {
    let simulation = Simulation::new(&model(text)).unwrap();
    let found = simulation.warnings();
    let agree = found.len() == expected.len() && found.iter().zip(expected).all(|(found, words)| found.contains(words));
    assert!(agree, "{text}\n{found:#?}");
}

#[test]
fn frames_shorter_than_the_round_trip() {
    const GIGABIT: &str = "rate = '1 Gb/s', length = '200 m', slot = '4096 bit'";
    let cases: [(&str, &str, &[&str]); 9] = [
        (GIGABIT, "size = '64 B'", &["576 ns, is shorter than the cable's round trip of 2 µs", "carrier extension"]),
        (GIGABIT, "size = 'exponential(100 B)'", &["shortest frame", "carrier extension"]),
        // The second fragment has one byte.
        (GIGABIT, "size = '1519 B'", &["shortest frame", "carrier extension"]),
        (GIGABIT, "size = '300 B'", &["carrier extension"]),
        (GIGABIT, "size = '64 B', from = 'n.0'", &["carrier extension"]),
        (GIGABIT, "size = '512 B'", &[]),
        (&format!("{GIGABIT}, min_frame = '512 B'"), "size = '64 B'", &[]),
        ("min_frame = '0 B'", "size = '1 B'", &["7.2 µs, is shorter than the cable's round trip of 10 µs"]),
        ("length = '2500 m'", "size = '1 B'", &[]),
    ];
    for (network, traffic, expected) in cases {
        let network = format!("network.n = {{ kind = 'csma-cd', stations = 10, {network} }}");
        assert_advice(&format!("{network}\ntraffic.t = {{ load = 0.05, {traffic} }}"), expected);
    }
}

#[test]
fn frames_longer_than_the_token_may_be_held() {
    // 10 ms at 4 Mb/s are 5000 B.
    let cases: [(&str, &str, &[&str]); 7] = [
        ("", "17800 B", &["35.6 ms, against a limit of 10 ms; set `max_frame = \"40000 bit\"`"]),
        ("", "exponential(2000 B)", &["max_frame"]),
        ("overhead = '21 B'", "5000 B", &["max_frame"]),
        ("max_frame = '6000 B'", "17800 B", &["12 ms"]),
        ("", "5000 B", &[]),
        ("max_frame = '40000 bit'", "17800 B", &[]),
        ("service = 'exhaustive'", "17800 B", &[]),
    ];
    for (keys, size, expected) in cases {
        let ring = format!("[network.r]\nkind = 'ieee802.5'\nstations = 4\n{keys}");
        assert_advice(&format!("{ring}\n[traffic.t]\nload = 0.1\nsize = '{size}'"), expected);
    }
}

#[test]
fn frames_that_come_over_a_bridge_count_too() {
    let bridged = |to: &str| {
        format!(
            "network = {{ q = {{ kind = 'queue', rate = '1 Mb/s' }}, r = {{ kind = 'ieee802.5', stations = 4 }} }}
             bridge.x.between = ['q', 'r']
             traffic.t = {{ from = 'q', to = '{to}', load = 0.1, size = '17800 B' }}"
        )
    };
    assert_advice(&bridged("r"), &["r: a frame can hold the token"]);
    assert_advice(&bridged("q"), &[]);
}
