//! Quantities are exact, and loads mean what they say.

use lansim::{Duration, Event, Simulation};

use crate::support::{assert_refused, changed, run};

const QUEUE: &str = "[network.q]\nkind = 'queue'\nrate = '1 Mb/s'\n[traffic.t]\ngap = '1 s'\nsize = '1 bit'\ncount = 1";
const SECOND: u128 = 1_000_000_000_000;

/// The picoseconds from the one frame's arrival to its departure.
fn service_ps(rate: &str, size: &str) -> u128 {
    let model = changed(QUEUE, &[&format!("network.q.rate={rate}"), &format!("traffic.t.size={size}")]).unwrap();
    let mut simulation = Simulation::new(&model).unwrap();
    let departure = simulation.run_until_record(|record| matches!(record.event(), Event::Deliver)).unwrap();
    departure.unwrap().time().as_ps() - SECOND
}

#[test]
fn times_parse_to_the_picosecond() {
    let cases = [
        ("9.6 us", 9_600_000),
        ("9.6µs", 9_600_000),
        ("9.6\u{a0}μs", 9_600_000),
        ("1.5 MS", 1_500_000_000),
        ("0.1 s", SECOND / 10),
        ("1e-3 seconds", SECOND / 1000),
        ("1_000 ns", 1_000_000),
        ("2 min", 120 * SECOND),
        ("1000 years", 31_557_600_000 * SECOND),
        // A float holds neither of these.
        ("1700000000.000000000001 s", 1_700_000_000 * SECOND + 1),
        ("9007199254740993 ps", (1 << 53) + 1),
        ("10^-3 s", SECOND / 1000),
        ("10^(-3) s", SECOND / 1000),
        ("2.5 × 10⁻³ s", SECOND / 400),
        ("2.5 x 10^−3 s", SECOND / 400),
        ("2**-2 s", SECOND / 4),
        ("1/60 s", 16_666_666_667),
        ("1/60 min", SECOND),
        ("3 / 1.5e3 s", SECOND / 500),
        ("3/2 ps", 2),
        ("0.5 ps", 1),
        ("0.49 ps", 0),
    ];
    for (text, ps) in cases {
        assert_eq!(text.parse::<Duration>().unwrap().as_ps(), ps, "{text}");
    }
}

#[test]
fn unclear_times_are_refused() {
    let cases = [
        ("12", "\"12 s\""),
        ("1,5 ms", "with a point"),
        ("1 000 ms", "unclear"),
        ("1/0 s", "divides by zero"),
        ("1 1/2 s", "unclear"),
        ("2.10^8 s", "unclear"),
        ("10^0.5 s", "unclear"),
        ("0x10 s", "not a unit"),
        ("7^999 s", "too many digits"),
        ("-1 s", "negative"),
        ("5 m", "measures a length"),
        ("5 mss", "did you mean `ms`?"),
        ("2395 years", "overflow the clock"),
        ("1e999 s", "overflow the clock"),
    ];
    for (text, part) in cases {
        assert_refused(text.parse::<Duration>(), &[part], text);
    }
}

#[test]
fn sixteen_million_bits_at_sixteen_megabits_take_one_second_in_every_spelling() {
    for rate in ["16 Mb/s", "16Mbps", "16 Mbit/s", "16 mbit/s", "1.6e7 b/s", "2 MB/s", "16000 kbps", "0.016 Gb/s"] {
        assert_eq!(service_ps(rate, "16000000 bit"), SECOND, "{rate}");
    }
    for rate in ["1.6*10^7 bps", "16·10⁶ b/s", "2^4 Mb/s", "2/125 Gb/s"] {
        assert_eq!(service_ps(rate, "2*8*10^6 bit"), SECOND, "{rate}");
    }
    for size in ["2 MB", "2000000 bytes", "2000 kB", "16 Mbit", "1953.125 KiB", "2e6 octets"] {
        assert_eq!(service_ps("16 Mb/s", size), SECOND, "{size}");
    }
}

#[test]
fn a_frames_time_is_rounded_once() {
    // Each bit takes 333,333⅓ ps.
    assert_eq!(service_ps("3 Mb/s", "3 bit"), 1_000_000);
    assert_eq!(service_ps("3 Mb/s", "2 bit"), 666_667);
    assert_eq!(service_ps("1/3 b/s", "10^9 bit"), 3_000_000_000 * SECOND);
}

#[test]
fn a_rate_out_of_range_is_told_which_way() {
    for (rate, part) in [
        ("1e-30 b/s", "too small"),
        ("1e-99 b/s", "too small"),
        ("1e99 b/s", "too large"),
        ("10/100 Mb/s", "two speeds"),
    ] {
        assert_refused(changed(QUEUE, &[&format!("network.q.rate={rate}")]), &[part], rate);
    }
}

#[test]
fn loads_and_frequencies_may_be_fractions() {
    let first_arrival = |key: &str| {
        let model = changed(QUEUE, &[&format!("traffic.t.{key}"), "traffic.t.arrivals=constant"]).unwrap();
        run(&model).unwrap().arrivals[0].ps
    };
    assert_eq!(["per_second=1/60", "per_second=1/60 /s"].map(first_arrival), [60 * SECOND; 2]);
    assert_eq!(["load=1/3", "load=100/3 %"].map(first_arrival), [3_000_000; 2]);
}

#[test]
fn a_case_that_leaves_bits_or_bytes_in_doubt_is_refused() {
    for setting in ["network.q.rate=10 mb/s", "network.q.rate=10 mbps", "network.q.rate=10 MBPS", "traffic.t.size=64 b"]
    {
        assert_refused(changed(QUEUE, &[setting]), &["could mean bits or bytes", "for bytes"], setting);
    }
}

#[test]
fn places_follow_from_length_spacing_and_propagation() {
    let places = |settings: &[&str]| {
        let model = changed(crate::support::LAN, &[&["network.lan.stations=3"], settings].concat()).unwrap();
        let topology = lansim::net::Topology::new(&model);
        topology.stations().map(|station| topology.place(station).as_ps()).collect::<Vec<_>>()
    };
    assert_eq!(places(&["network.lan.length=2 km"]), [0, 5_000_000, 10_000_000]);
    assert_eq!(places(&["network.lan.spacing=10 m"]), [0, 50_000, 100_000]);
    assert_eq!(places(&["network.lan.spacing=10 m", "network.lan.kind=802.5"]), [0, 50_000, 100_000]);
    assert_eq!(places(&["network.lan.propagation=2.5e8 m/s"]), [0, 2_000_000, 4_000_000]);
    assert_eq!(places(&["network.lan.propagation=2*10^8 m/s"]), [0, 2_500_000, 5_000_000]);
    for speed in ["network.lan.propagation=2/3 c", "network.lan.propagation=2/3*c"] {
        // Light takes a second over this length, so a rounded ⅔ would show.
        assert_eq!(places(&["network.lan.length=299792458 m", speed]), [0, SECOND * 3 / 4, SECOND * 3 / 2]);
    }
    assert_eq!(places(&["network.lan.placement=[1 km, 1000 ft, 0 m]"]), [5_000_000, 1_524_000, 0]);
    assert_eq!(
        places(&["network.lan.length=299.792458 m", "network.lan.propagation=0.5 c"]),
        [0, 1_000_000, 2_000_000]
    );
}

#[test]
fn a_load_is_shared_among_the_senders_of_each_network() {
    let text = r#"
        network.a = { kind = "csma-cd", stations = 4 }
        network.b = { kind = "queue", rate = "1 Mb/s", servers = 2 }
        traffic.t = { from = ["a.0-1", "b"], load = "25%", size = "1000 bit", arrivals = "constant", count = 1 }
    "#;
    let played = run(&text.parse().unwrap()).unwrap();
    // Half of a quarter of 10 Mb/s is 1,250 frames a second; a quarter of two servers is 500.
    assert_eq!(played.senders(), ["a.0", "a.1", "b.0"]);
    assert_eq!(played.times_and_sizes(), [(SECOND / 1250, 125), (SECOND / 1250, 125), (SECOND / 500, 125)]);
}

#[test]
fn a_source_ends_with_its_shorter_sequence() {
    let settings = ["traffic.t.count=", "traffic.t.gap=Sequence(0 s, 2 s, 4 ms)", "traffic.t.size=sequence(1 B, 2 B)"];
    assert_eq!(run(&changed(QUEUE, &settings).unwrap()).unwrap().times_and_sizes(), [(0, 1), (2 * SECOND, 2)]);
}
