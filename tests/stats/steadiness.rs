//! Warnings and missing intervals where they are due, and nowhere else.

use crate::{assert_near, assert_warns, mm1, run};

#[test]
fn stable_runs_draw_no_warning() {
    let long = run(&mm1(0.9, "frames = 1_000_000", ""));
    assert_eq!(long.warnings, [""; 0]);
    assert!(long.networks["q"].wait_s.ci.is_some() && long.networks["q"].stations[0].wait_s.ci.is_some());
    for seed in 1..=20 {
        assert_eq!(run(&mm1(0.8, &format!("frames = 30_000\nseed = {seed}"), "")).warnings, [""; 0], "seed {seed}");
    }
}

#[test]
fn overload_takes_the_intervals_of_waits_but_not_of_throughput() {
    for (load, keys) in [(1.2, ""), (1.0, ""), (1.2, "replications = 3"), (1.2, "method = 'spectral'")] {
        let results = run(&mm1(load, &format!("frames = 10_000\n{keys}"), ""));
        assert_warns(&results, "network q is overloaded");
        assert_warns(&results, "no steady state");
        let queue = &results.networks["q"];
        let waits = [queue.wait_s.ci, queue.in_system.ci, queue.stations[0].wait_s.ci, results.flows[0].latency_s.ci];
        assert_eq!(waits, [None; 4]);
        assert!(queue.throughput.ci.is_some());
    }
}

#[test]
fn a_finite_buffer_has_a_steady_state_at_any_load() {
    // With room for 5 at load 2, the loss is 2^5 / (2^6 − 1).
    let results = run(&mm1(2.0, "frames = 50_000", "capacity = 5"));
    assert_eq!(results.warnings, [""; 0]);
    assert_near(results.networks["q"].loss.mean, 32.0 / 63.0, 0.02);
    assert!(results.networks["q"].loss.ci.is_some() && results.networks["q"].wait_s.ci.is_some());
}

#[test]
fn clockwork_at_full_load_is_no_overload() {
    let results = run("run.frames = 5000\nnetwork.q.kind = 'queue'\ntraffic.t = { gap = '1 s', service_time = '1 s' }");
    assert_eq!(results.warnings, [""; 0]);
    assert_eq!(
        (results.networks["q"].latency_s.ci, results.networks["q"].latency_s.stddev),
        (Some([1.0; 2]), Some(0.0))
    );
}

#[test]
fn periodic_traffic_at_full_load_is_steady_though_it_queues() {
    let with = |traffic: &str| run(&format!("run.duration = '2000 s'\nnetwork.q.kind = 'queue'\n{traffic}"));
    let two = "traffic.a = { gap = '2 s', service_time = '1 s' }\ntraffic.b = { gap = '2 s', service_time = '1 s' }";
    for traffic in [two, "traffic.t = { gap = '2 s', batch = 'uniform(2, 2)', service_time = '1 s' }"] {
        let results = with(traffic);
        assert!(!results.to_json().contains("no steady state"), "{:?} {:?}", results.warnings, results.theory);
        // Every other frame waits a second.
        assert_near(results.networks["q"].wait_s.mean, 0.5, 0.01);
    }
    assert_warns(&with("traffic.t = { gap = '1 s', service_time = '1.001 s' }"), "overloaded");
}

#[test]
fn replications_of_a_fixed_horizon_have_an_interval_at_any_load() {
    // At load 2, frame n arrives at about n / 2 s and starts at about n s. Some 1000 start in time,
    // so their mean wait is 250 s.
    let horizons = ["duration = '1000 s'\nwarmup = 'none'", "frames = 2000\nwarmup = 'none'", "duration = '1000 s'"];
    for horizon in horizons {
        let results = run(&mm1(2.0, &format!("replications = 20\n{horizon}"), ""));
        assert_warns(&results, "no steady state");
        assert!(results.warnings.iter().all(|warning| !warning.contains("no interval")), "{:?}", results.warnings);
        let queue = &results.networks["q"];
        assert!(queue.wait_s.estimate().covers(250.0), "{horizon}: {:?}", queue.wait_s);
        assert!(queue.in_system.ci.is_some() && results.flows[0].latency_s.ci.is_some());
    }
}

#[test]
fn overload_by_protocol_overhead_is_found_from_the_queues() {
    // 10 B frames take 67.2 µs of the wire each, so a load of 0.2 asks for 1.68 of it.
    let results = run("run.frames = 10_000\nnetwork.lan = { kind = 'csma-cd', stations = 2 }
        traffic.t = { from = 'lan.0', load = 0.2, size = '10 B' }");
    assert_warns(&results, "overloaded");
    assert_eq!(results.networks["lan"].wait_s.ci, None);
}

#[test]
fn an_overloaded_hop_spoils_only_what_crosses_it() {
    let results = run("run.frames = 20_000
        network.a = { kind = 'queue', rate = '10 Mb/s' }
        network.b = { kind = 'queue', rate = '1 Mb/s' }
        network.c = { kind = 'queue', rate = '10 Mb/s' }
        bridge.x.between = ['a', 'b']
        bridge.y.between = ['b', 'c']
        traffic.t = { from = 'a', to = { a = 0.5, c = 0.5 }, load = 0.3, size = 'exponential(1000 bit)' }");
    assert_warns(&results, "network b is overloaded");
    assert_eq!((results.flow("a", "c").unwrap().latency_s.ci, results.bridges["x"]["b"].wait_s.ci), (None, None));
    assert!(results.flow("a", "a").unwrap().latency_s.ci.is_some() && results.networks["a"].wait_s.ci.is_some());
}

#[test]
fn the_highest_priority_stays_steady_in_an_overload() {
    let urgent = "[traffic.urgent]\nload = 0.2\npriority = 1\nservice_time = 'exponential(1 s)'";
    let results = run(&(mm1(1.0, "frames = 50_000", "") + urgent));
    let levels = &results.networks["q"].priorities;
    // It waits out a service of 1 s and its own kind: 1 / (1 − 0.2).
    assert_near(levels[&1].wait_s.mean, 1.25, 0.06);
    assert_eq!((levels[&1].wait_s.ci.is_some(), levels[&0].wait_s.ci), (true, None));
}

#[test]
fn saturation_has_a_steady_throughput() {
    let results = run("run.frames = 20_000\nnetwork.lan = { kind = 'csma-cd', stations = 5 }
        traffic.t = { saturated = true, size = '500 B' }");
    assert_warns(&results, "saturated");
    assert!(results.networks["lan"].throughput.ci.is_some() && results.networks["lan"].wait_s.ci.is_none());
}

#[test]
fn a_load_that_steps_up_is_a_drift() {
    let later = "[traffic.later]\nload = 0.5\nstart = '60000 s'\nservice_time = 'exponential(1 s)'";
    let results = run(&(mm1(0.3, "duration = '80000 s'\nwarmup = 'none'", "") + later));
    assert_warns(&results, "drift");
    assert_eq!(results.networks["q"].wait_s.ci, None);
}

#[test]
fn a_system_that_seldom_empties_has_too_few_cycles() {
    let results = run(&mm1(0.8, "frames = 20_000\nmethod = 'regenerative'", "servers = 30"));
    assert_warns(&results, "too few regenerative cycles");
    assert_eq!(results.networks["q"].latency_s.ci, None);
}

#[test]
fn heavy_tails_draw_a_warning() {
    let with =
        |keys: &str| run(&format!("run.frames = 20_000\nnetwork.q.kind = 'queue'\n[traffic.t]\nload = 0.5\n{keys}"));
    assert_warns(&with("arrivals = 'pareto(1.5)'\nservice_time = '1 s'"), "heavy-tailed gaps");
    assert_warns(&with("service_time = 'pareto(1 s, 2.5)'"), "heavy-tailed sizes");
    let infinite = with("service_time = 'pareto(1 s, 1.5)'");
    assert_warns(&infinite, "infinite");
    assert_eq!(infinite.networks["q"].wait_s.ci, None);
}

#[test]
fn a_loss_never_seen_is_not_called_zero() {
    let results = run(&mm1(0.6, "frames = 20_000", "capacity = 40"));
    assert_warns(&results, "importance_sampling");
    assert_eq!((results.networks["q"].loss.mean, results.networks["q"].loss.ci), (Some(0.0), None));
}

const SIZED: &str = "size = 'exponential(1000 bit)'";
const SHORT_RUNS: &str = "run = { frames = 2000, replications = 10 }";

#[test]
fn a_slight_overload_by_overhead_or_token_walks_is_found_from_the_model() {
    let ring = "kind = 'token-ring', stations = 5, service = 'limited(1)'";
    let cases = [
        // 0.5 × 2040 / 1000.
        ("kind = 'queue', overhead = '1040 bit'".to_owned(), "load = 0.5", "1.020"),
        // 0.85, and 170 frames a second at each station that need a walk of 1005 µs each.
        (format!("{ring}, length = '200 km'"), "load = 0.85", "1.021"),
        // 0.68, and 680 walks of 505 µs.
        (format!("{ring}, length = '100 km'"), "load = 0.68, from = 'n.0'", "1.023"),
    ];
    for (network, traffic, load) in cases {
        let results = run(&format!(
            "{SHORT_RUNS}\nnetwork.n = {{ rate = '1 Mb/s', {network} }}\ntraffic.t = {{ {traffic}, {SIZED} }}"
        ));
        assert_warns(&results, &format!("overloaded, at a load of {load}"));
        assert_eq!(results.networks["n"].wait_s.ci, None);
    }
}

fn in_tandem(first: &str, second: &str, bridge: &str, traffic: &str) -> lansim::Results {
    run(&format!(
        "{SHORT_RUNS}
         [network.a]\nkind = 'queue'\nrate = '1 Mb/s'\n{first}
         [network.b]\nkind = 'queue'\n{second}
         [bridge.x]\nbetween = ['a', 'b']\n{bridge}
         [traffic.t]\nfrom = 'a'\nto = 'b'\n{traffic}"
    ))
}

#[test]
fn trouble_that_comes_over_a_bridge_is_found_from_the_model() {
    for second in ["rate = '500 kb/s'", "rate = '490 kb/s'\nbuffer = 5"] {
        let results = in_tandem("", second, "", &format!("load = 0.5\n{SIZED}"));
        assert_warns(&results, "network b is overloaded");
        assert_eq!(results.bridges["x"]["b"].wait_s.ci, None);
    }
    let heavy = in_tandem("buffer = 10", "rate = '1 Mb/s'", "", "load = 0.5\nsize = 'pareto(1000 bit, 1.5)'");
    assert_warns(&heavy, "the mean wait on network b is infinite");
}

#[test]
fn a_network_behind_a_bottleneck_or_a_full_bridge_is_not_blamed() {
    let behind = in_tandem("", "rate = '1.5 Mb/s'", "", &format!("load = 2\n{SIZED}"));
    assert_warns(&behind, "network a is overloaded");
    assert!(behind.warnings.iter().all(|warning| !warning.contains("network b")), "{:?}", behind.warnings);
    assert_eq!(in_tandem("", "rate = '400 kb/s'", "buffer = 5", &format!("load = 0.5\n{SIZED}")).warnings, [""; 0]);
}

#[test]
fn a_brief_burst_is_no_overload() {
    let burst = "[traffic.burst]\nload = 0.8\ncount = 50\nservice_time = 'exponential(1 s)'";
    let results = run(&(mm1(0.5, "duration = '100000 s'", "") + burst));
    assert!(results.warnings.iter().all(|warning| !warning.contains("overloaded")), "{:?}", results.warnings);
    assert!(results.networks["q"].wait_s.ci.is_some());
}

#[test]
fn a_highest_priority_that_overloads_by_itself_has_no_interval() {
    let urgent = "[traffic.urgent]\nload = 1.2\npriority = 1\nservice_time = 'exponential(1 s)'";
    let results = run(&(mm1(0.1, "frames = 2000\nreplications = 10", "") + urgent));
    assert_eq!(results.traffic["urgent"].wait_s.ci, None);
}

#[test]
fn a_wait_never_seen_is_called_zero_only_if_none_is_possible() {
    let rare = run(&mm1(0.1, "frames = 20_000\nprecision = '5%'", "servers = 20"));
    assert_eq!((rare.networks["q"].wait_s.mean, rare.networks["q"].wait_s.ci), (Some(0.0), None));
    assert!(!rare.precision.unwrap().reached);
    assert_eq!(run(&mm1(0.5, "frames = 5000", "buffer = 0")).networks["q"].wait_s.ci, Some([0.0; 2]));
}

#[test]
fn pareto_sizes_that_are_cut_off_or_have_servers_to_spare_leave_the_mean_finite() {
    for keys in ["max_frame = '3000 bit', oversize = 'drop'", "servers = 4"] {
        let results = run(&format!(
            "run.frames = 20_000\nnetwork.q = {{ kind = 'queue', rate = '1 Mb/s', {keys} }}
             traffic.t = {{ load = 0.3, size = 'pareto(1000 bit, 1.8)' }}"
        ));
        assert!(results.warnings.iter().all(|warning| !warning.contains("infinite")), "{:?}", results.warnings);
    }
}

#[test]
fn precision_gives_up_on_an_overload() {
    let results = run(&mm1(5.0, "precision = '5%'", ""));
    assert_warns(&results, "cannot be reached by any run");
    assert!(results.frames.generated < 1_200_000);
}
