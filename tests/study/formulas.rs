//! Theory against values from textbooks and by hand, and its silence where it does not hold.

use lansim::theory::{Scope, Theory};

use crate::{BUS, QUEUE, RING, model};

const MS: f64 = 1e-3;

#[track_caller]
fn assert_close(found: Option<f64>, expected: f64, digits: i32) {
    let found = found.expect("an exact value");
    assert!((found - expected).abs() <= expected * 10_f64.powi(-digits), "{found} is not {expected}");
}

#[track_caller]
fn assert_exact(text: &str, settings: &str, metric: &str, expected: f64) {
    assert_close(Theory::of(&model(text, settings)).exact(Scope::Network, "n", metric), expected, 7);
}

#[test]
fn constant_gaps_and_service_never_wait_up_to_full_load() {
    let even = "a.arrivals=constant; a.size=1000 bit";
    for (settings, in_system, idle) in
        [("a.load=1", 1.0, 0.0), ("a.load=0.5", 0.5, 0.5), ("a.load=1; n.servers=3", 3.0, 0.0)]
    {
        for (metric, expected) in [("wait_s", 0.0), ("latency_s", MS), ("in_system", in_system), ("idle", idle)] {
            assert_exact(QUEUE, &format!("{even}; {settings}"), metric, expected);
        }
    }
    assert!(Theory::of(&model(QUEUE, &format!("{even}; a.load=1.001"))).unsolved[0].reason.contains("no steady state"));
}

#[test]
fn markov_queues_follow_the_birth_death_formulas() {
    for (metric, expected) in [("wait_s", MS), ("latency_s", 2.0 * MS), ("in_system", 1.0), ("idle", 0.5)] {
        assert_exact(QUEUE, "", metric, expected);
    }
    assert_exact(QUEUE, "", "wait_s_p99", 2.0 * MS * 50_f64.ln());
    assert_exact(QUEUE, "", "latency_s_p50", 2.0 * MS * 2_f64.ln());
    // M/M/2: W = ρ² / (1 − ρ²).
    assert_exact(QUEUE, "n.servers=2", "wait_s", MS / 3.0);
    assert_exact(QUEUE, "n.servers=2", "idle", 1.0 / 3.0);
    // The three states weigh 1, ρ and ρ².
    assert_exact(QUEUE, "n.buffer=1", "loss", 1.0 / 7.0);
    assert_exact(QUEUE, "n.capacity=2; a.load=2", "loss", 4.0 / 7.0);
    assert_exact(QUEUE, "n.capacity=2; a.load=2", "wait_s", 2.0 / 3.0 * MS);
    assert_exact(QUEUE, "n.capacity=9; a.load=1", "in_system", 4.5);
    assert_exact(QUEUE, "n.capacity=40; a.load=0.6", "loss", 0.4 * 0.6_f64.powi(40) / (1.0 - 0.6_f64.powi(41)));
}

#[test]
fn huge_rooms_and_many_servers_keep_their_digits() {
    assert_exact(QUEUE, "n.buffer=1000000000", "wait_s", MS);
    assert_exact(QUEUE, "n.buffer=1000000000; a.load=10", "loss", 0.9);
    assert_exact(QUEUE, "n.servers=5000", "in_system", 2500.0);
}

#[test]
fn general_service_follows_pollaczek_khinchine() {
    assert_exact(QUEUE, "a.size=1000 bit", "wait_s", 0.5 * MS);
    assert_exact(QUEUE, "a.size=uniform(500 bit, 1500 bit)", "wait_s", 13.0 / 24.0 * MS);
    assert_exact(QUEUE, "a.size=pareto(1000 bit, 3)", "wait_s", 2.0 / 3.0 * MS);
    // E[X²] = 1 + 1.5², at load 0.75.
    assert_exact(QUEUE, "n.overhead=500 bit", "wait_s", 3.25 * MS);
    // Sizes are rounded: 1, 2 and 3 bits with masses ¼, ½ and ¼, so E[X²] = 4.5 µs².
    assert_exact(QUEUE, "a.size=uniform(1 bit, 3 bit)", "wait_s", 0.25 * 4.5e-6);
    // Geometric batches of exponential frames are exponential: a latency of 4 frames / (1 − ρ).
    assert_exact(QUEUE, "a.batch=geometric(4)", "latency_s", 8.0 * MS);
    // Erlang B with two servers and one erlang.
    assert_exact(QUEUE, "a.size=1000 bit; n.servers=2; n.buffer=0", "loss", 0.2);
    // M/D/1/2: a departure leaves none with chance e^−ρ.
    assert_exact(QUEUE, "a.size=1000 bit; n.capacity=2", "loss", 1.0 - 1.0 / ((-0.5_f64).exp() + 0.5));
    assert_exact(QUEUE, "a.size=uniform(500 bit, 1500 bit); n.buffer=200", "wait_s", 13.0 / 24.0 * MS);
}

#[test]
fn priorities_follow_cobham() {
    let theory = Theory::of(&model(QUEUE, r#"traffic.b={ load = 0.25, size = "1000 bit", priority = 3 }"#));
    // The residual is 0.5 + 0.125.
    assert_close(theory.exact(Scope::Priority, "n/3", "wait_s"), 0.625 / 0.75 * MS, 9);
    assert_close(theory.exact(Scope::Traffic, "a", "wait_s"), 0.625 / (0.75 * 0.25) * MS, 9);
}

#[test]
fn renewal_arrivals_follow_the_root_of_g_m_1() {
    // σ = e^(−2(1 − σ)) at 0.20318787.
    assert_exact(QUEUE, "a.arrivals=constant", "wait_s", 0.203_187_87 / 0.796_812_13 * MS);
    assert_exact(QUEUE, "a.arrivals=constant; n.buffer=100", "wait_s", 0.203_187_87 / 0.796_812_13 * MS);
    // With no waiting room, a frame is lost if the one before outlasts the gap.
    assert_exact(QUEUE, "a.arrivals=constant; n.buffer=0", "loss", (-2_f64).exp());
    assert_exact(QUEUE, "a.gap=uniform(1 ms, 3 ms); n.buffer=0", "loss", ((-1_f64).exp() - (-3_f64).exp()) / 2.0);
    // For Pareto gaps from 1 ms that is 2·E₃(1), by the tables of the exponential integral.
    assert_exact(QUEUE, "a.arrivals=pareto(2); n.buffer=0", "loss", 2.0 * 0.109_691_967_2);
}

#[test]
fn symmetric_rings_follow_the_polling_formulas() {
    assert_exact(RING, "", "wait_s", 1.875 * MS);
    assert_exact(RING, "", "latency_s", (1.875 + 1.0 + 0.5) * MS);
    assert_exact(RING, "n.service=gated", "wait_s", 2.125 * MS);
    assert_exact(RING, "n.service=limited(1)", "wait_s", 2.125 / 0.75 * MS);
    // A Ring/Bus has 500 µs of cable and one repeater.
    assert_exact(RING, "n.kind=ring-bus", "wait_s", (1.0 + 0.501 * 0.875) * MS);
}

#[test]
fn the_asymmetric_ring_has_its_reference_waits() {
    let theory = Theory::of(&model(include_str!("../../models/asymmetric-ring.toml"), ""));
    for (station, wait) in [570.50, 868.37, 884.81, 906.63].into_iter().enumerate() {
        assert_close(theory.exact(Scope::Station, &format!("ring.{station}"), "wait_s"), wait * 1e-6, 5);
    }
}

#[test]
fn asymmetric_rings_obey_the_pseudo_conservation_law() {
    for (service, sign) in [("exhaustive", -1.0), ("gated", 1.0)] {
        for busy in [0.01, 0.4, 0.699] {
            let busy_station =
                format!(r#"traffic.b={{ from = "n.2", load = {busy}, size = "exponential(1000 bit)" }}"#);
            let theory = Theory::of(&model(RING, &format!("n.service={service}; a.load=0.3; {busy_station}")));
            let (load, squares): (f64, f64) = (0.3 + busy, 3.0 * 0.075 * 0.075 + (0.075 + busy) * (0.075 + busy));
            let wait = (2.0 * load + 1.0 + sign * squares / load) / (2.0 * (1.0 - load));
            assert_close(theory.exact(Scope::Network, "n", "wait_s"), wait * MS, 7);
        }
    }
}

#[test]
fn approximations_are_never_given_as_exact() {
    // Metcalfe and Boggs, two stations: one slot of contention for each frame.
    let cases = [
        (BUS, "n.stations=2; a.saturated=true", "throughput", 8000.0 / (8064.0 + 96.0 + 512.0)),
        (QUEUE, "n.servers=2; a.size=1000 bit", "wait_s", MS / 6.0),
    ];
    for (text, settings, metric, expected) in cases {
        let theory = Theory::of(&model(text, settings));
        assert_eq!(theory.exact(Scope::Network, "n", metric), None);
        assert_close(theory.get(Scope::Network, "n", metric).map(|prediction| prediction.value), expected, 9);
    }
}

#[test]
fn where_an_assumption_fails_it_is_named_and_no_wait_is_given() {
    let bridged = r#"network.m={ kind = "queue", rate = "1 Mb/s" }; network.o={ kind = "queue", rate = "1 Mb/s" };
        bridge.x={ between = ["m", "n"] }; bridge.y={ between = ["n", "o"] };
        traffic.b={ from = "m", to = "o", load = 0.1, size = "100 bit" }"#;
    let cases = [
        (QUEUE, "a.load=1", "no steady state"),
        (QUEUE, "n.overhead=1000 bit", "no steady state"),
        (QUEUE, "a.saturated=true", "saturated"),
        (QUEUE, "a.count=100", "not steady"),
        (QUEUE, "a.start=1 s", "not steady"),
        (QUEUE, "a.file=trace.csv", "recorded"),
        (QUEUE, "a.size=sequence(1 B, 2 B)", "sequence"),
        (QUEUE, "a.size=pareto(1000 bit, 2)", "infinite variance"),
        (QUEUE, "a.size=1000 bit; a.arrivals=pareto(3)", "neither Poisson"),
        (QUEUE, "a.size=1000 bit; n.servers=2", "several servers"),
        (QUEUE, "a.arrivals=constant; n.servers=2", "several servers"),
        (QUEUE, "a.batch=geometric(2); n.buffer=5", "batches"),
        (QUEUE, "a.arrivals=bernoulli(1 us); n.buffer=1000", "too large"),
        (QUEUE, "n.max_frame=2000 bit", "max_frame"),
        (QUEUE, "run.tick=1 ms", "tick"),
        (RING, bridged, "over a bridge"),
        (RING, "n.service=limited(2)", "limited"),
        (RING, "n.service=timed(10 ms)", "timed"),
        (RING, "n.service=limited(1); a.load=0.85", "no steady state"),
        (RING, "n.release=header", "release"),
        (RING, "n.release=frame", "release"),
        (RING, "n.buffer=10", "room"),
        (RING, "a.arrivals=constant", "not Poisson"),
        (RING, "a.batch=uniform(1, 3)", "batches"),
        (RING, "n.kind=ring-bus; n.priorities=2", "header"),
        (RING, "n.kind=ieee802.5; n.service=exhaustive; n.release=early; a.priority=1", "reserves"),
        (RING, r#"n.service=limited(1); traffic.b={ from = "n.0", load = 0.1, size = "9 B" }"#, "like stations"),
        (RING, r#"traffic.b={ load = 0.1, size = "9 B", priority = 1 }"#, "other priorities"),
        (BUS, "", "collisions"),
        (BUS, "a.from=n.0; n.persistence=non", "1-persistent"),
    ];
    for (text, settings, clause) in cases {
        let theory = Theory::of(&model(text, settings));
        let reason = theory.unsolved.iter().find(|unsolved| unsolved.network == "n").map(|unsolved| &unsolved.reason);
        assert!(reason.is_some_and(|reason| reason.contains(clause)), "{settings}: {reason:?}");
        assert_eq!(theory.exact(Scope::Network, "n", "wait_s"), None, "{settings}");
    }
}

#[test]
fn faults_bit_errors_and_replies_have_no_formula() {
    for (text, settings, reason) in [
        (QUEUE, "fault.f.kind=off; fault.f.target=n", "the fault `f`"),
        (RING, "fault.f.kind=lose-token; fault.f.target=n", "the fault `f`"),
        (RING, "n.bit_error_rate=1e-6", "bit errors"),
        (BUS, "a.from=n.0; n.bit_error_rate=1e-6", "bit errors"),
        (RING, "a.reply=100 bit", "has replies"),
    ] {
        let theory = Theory::of(&model(text, settings));
        assert!(theory.values.is_empty() && theory.unsolved[0].reason.contains(reason), "{settings}: {theory:?}");
    }
}

#[test]
fn a_network_keeps_its_formula_under_anothers_fault_but_not_if_replies_pass_through() {
    // Requests go straight from a to b, and replies by way of n.
    let triangle = format!(
        "{QUEUE}
         network.a = {{ kind = 'queue', rate = '1 Mb/s' }}
         network.b = {{ kind = 'queue', rate = '1 Mb/s' }}
         bridge.ab.between = ['a', 'b']
         bridge.bn.between = ['b', 'n']
         bridge.na.between = ['n', 'a']
         route = [{{ path = ['b', 'n', 'a'] }}]
         traffic.ask = {{ from = 'a', to = 'b', load = 0.1, size = '1000 bit' }}"
    );
    assert_exact(&triangle, "a.from=n; a.to=n; fault.f.kind=off; fault.f.target=ab", "wait_s", MS);
    let answered = Theory::of(&model(&triangle, "a.from=n; a.to=n; traffic.ask.reply=100 bit"));
    assert_eq!(answered.values, []);
}

#[test]
fn a_ring_with_maintenance_has_its_formula_as_an_approximation() {
    let ring = "n.kind=ieee802.5; n.service=limited(1); n.release=early; a.size=1000 bit; a.load=0.3";
    let wait = |settings: &str| Theory::of(&model(RING, settings)).get(Scope::Network, "n", "wait_s").cloned().unwrap();
    let (plain, maintained) = (wait(ring), wait(&format!("{ring}; n.maintenance=true")));
    assert_eq!((plain.exact, maintained.exact, maintained.value), (true, false, plain.value));
}
