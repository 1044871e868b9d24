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
