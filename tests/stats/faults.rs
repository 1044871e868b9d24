//! The figures of scripted runs with faults, worked by hand.

use lansim::testkit::{Fault, Script};
use lansim::theory::Scope;
use lansim::{Results, Simulation};

use crate::report::rows;
use crate::{assert_exact, assert_warns, model, run};

/// Frames of 10 s come at 0, 1, 2, 3, 5 and 8 s. The first two are in service when the queue goes off at 4 s.
fn crashed_queue(run_keys: &str) -> Results {
    run(&format!(
        "run = {{ duration = '20 s', {run_keys} }}
         network.q = {{ kind = 'queue', servers = 2 }}
         traffic.t = {{ gap = 'sequence(0 s, 1 s, 1 s, 1 s, 2 s, 3 s)', service_time = '10 s' }}
         fault.crash = {{ kind = 'off', target = 'q', at = '4 s', until = '6 s' }}"
    ))
}

/// Frames from lan.0 to lan.1 after these gaps. Each takes 806.4 µs to send, and 1 µs to cross.
fn ethernet(gaps: &str, fault: &str) -> Results {
    run(&format!(
        "run.duration = '10 ms'
         network.lan = {{ kind = 'csma-cd', stations = 2, length = '200 m' }}
         traffic.t = {{ from = 'lan.0', gap = 'sequence({gaps})', size = '1000 B' }}
         fault.f = {{ {fault} }}"
    ))
}

#[test]
fn a_queue_that_goes_off_loses_what_it_serves_holds_and_is_offered() {
    let results = crashed_queue("");
    let queue = &results.networks["q"];
    assert_eq!((queue.dropped.off, queue.dropped.total(), queue.attempts, queue.sent), (5, 5, 3, 1));
    assert_exact(queue.in_system.mean, (4.0 + 3.0 + 2.0 + 1.0 + 10.0) / 20.0);
    assert_exact(queue.utilization.mean, (4.0 + 3.0 + 10.0) / 2.0 / 20.0);
    assert_exact(queue.throughput.mean, 0.5);
    assert_exact(queue.idle.mean, 0.3);
    assert_exact(results.traffic["t"].loss.mean, 5.0 / 6.0);
    assert_eq!((queue.stations[0].max_queue, queue.latency_s.count), (2, 1));
}

#[test]
fn a_recovery_time_is_a_plain_number_that_no_warm_up_touches() {
    for warmup in ["", "warmup = '19 s'"] {
        let json: serde_json::Value = serde_json::from_str(&crashed_queue(warmup).to_json()).unwrap();
        let expected = serde_json::json!({ "crash": {
            "kind": "off", "target": "q", "start_s": 4.0, "end_s": 6.0, "recovery_s": 12.0, "recovery_ci": null, "recovered": 1,
        }});
        assert_eq!(json["faults"], expected);
    }
}

#[test]
fn the_tables_and_figures_give_recovery_times_and_causes() {
    let results = crashed_queue("");
    assert_eq!(rows(&results.to_string(), "crash"), ["crash off q 4 s 6 s 12 s"]);
    assert!(results.to_string().contains("network  dropped  off\nq              5    5\n"), "{results}");
    let figures = results.figures();
    let figure = |scope, metric| figures.iter().find(|it| (it.scope, it.metric) == (scope, metric))?.estimate.mean;
    assert_eq!([figure(Scope::Fault, "recovery_s"), figure(Scope::Network, "dropped_off")], [Some(12.0), Some(5.0)]);
}

#[test]
fn a_frame_that_finds_its_station_off_never_waits() {
    for stop in ["duration = '10 s'", "frames = 2"] {
        let results = run(&format!(
            "run.{stop}
             network.q.kind = 'queue'
             traffic.t = {{ gap = '1 s', service_time = '1 s' }}
             fault.f = {{ kind = 'off', target = 'q' }}"
        ));
        let queue = &results.networks["q"];
        assert_eq!((queue.stations[0].max_queue, queue.in_system.mean), (0, Some(0.0)), "{stop}");
        assert_eq!((results.faults["f"].start_s, results.faults["f"].recovery_s), (Some(0.0), None));
    }
}

#[test]
fn a_sender_that_goes_off_frees_the_wire_and_its_queue() {
    let results = ethernet("0 s, 0 s, 0 s, 2 ms", "kind = 'off', target = 'lan.0', at = '400 us', until = '1 ms'");
    let lan = &results.networks["lan"];
    assert_eq!((lan.dropped.off, lan.attempts, lan.sent, lan.stations[0].max_queue), (3, 2, 1, 2));
    assert_exact(lan.utilization.mean, (400.0 + 806.4) / 1e4);
    assert_exact(lan.in_system.mean, (3.0 * 400.0 + 806.4) / 1e4);
    assert_exact(lan.throughput.mean, 0.08);
    assert_exact(results.faults["f"].recovery_s, 1807.4e-6);
}

#[test]
fn a_frame_that_is_sent_again_as_its_fault_ends_marks_the_recovery() {
    let results = ethernet("0 s", "kind = 'unplug', target = 'lan.0', at = '400 us', until = '1 ms'");
    let lan = &results.networks["lan"];
    assert_eq!((lan.dropped.total(), lan.attempts, lan.stations[0].max_queue), (0, 2, 0));
    assert_exact(lan.wait_s.mean, 1e-3);
    assert_exact(lan.utilization.mean, (400.0 + 806.4) / 1e4);
    assert_exact(results.faults["f"].recovery_s, 807.4e-6);
}

#[test]
fn a_frame_that_is_lost_at_its_receiver_uses_the_wire_but_is_no_throughput() {
    for (fault, causes) in [("kind = 'noise', target = 'lan'", (1, 0)), ("kind = 'off', target = 'lan.1'", (0, 1))] {
        let results = ethernet("0 s, 2 ms", &format!("{fault}, at = '400 us', lasting = '1 us'"));
        let lan = &results.networks["lan"];
        assert_eq!(((lan.dropped.damaged, lan.dropped.off), lan.sent, lan.loss.mean), (causes, 2, Some(0.5)));
        assert_exact(lan.utilization.mean, 2.0 * 806.4 / 1e4);
        assert_exact(lan.in_system.mean, 2.0 * 806.4 / 1e4);
        assert_exact(lan.throughput.mean, 0.08);
    }
}

#[test]
fn recovery_runs_from_the_last_edge_to_a_frame_that_began_after_it() {
    // Frames start at 0, 2 and 5 ms, and a drift harms none.
    for (times, recovery) in [
        ("at = '400 us'", Some(2407.4e-6)),
        ("at = '2 ms'", Some(807.4e-6)),
        ("at = '1 ms', until = '2.5 ms'", Some(3307.4e-6)),
        ("at = '1 ms', until = '1 s'", Some(1807.4e-6)),
        ("at = '1 ms', until = '6 ms'", None),
    ] {
        let results = ethernet("0 s, 2 ms, 3 ms", &format!("kind = 'drift', ppm = 1, target = 'lan.0', {times}"));
        assert_eq!(results.faults["f"].recovery_s, recovery, "{times}");
    }
    let struck = &ethernet("0 s, 2 ms, 3 ms", "kind = 'damage', target = 'lan', at = '1 ms'").faults["f"];
    assert_eq!([struck.start_s, struck.end_s, struck.recovery_s], [1e-3, 2e-3, 3807.4e-6].map(Some));
}

#[test]
fn a_fault_that_never_starts_has_no_times() {
    let results = ethernet("0 s", "kind = 'noise', target = 'lan', at = '1 s'");
    let fault = &results.faults["f"];
    assert_eq!([fault.start_s, fault.end_s, fault.recovery_s], [None; 3]);
    assert_warns(&results, "before the start of fault f");
}

#[test]
fn recovery_takes_a_delivery_on_the_faults_network_and_for_a_bridge_a_crossing() {
    // Each hop takes 1 s. Frames are delivered on a at 4 s and on b at 6 s, and one crosses to b by 9 s.
    let results = run("network.a = { kind = 'queue', rate = '8 b/s' }
        network.b = { kind = 'queue', rate = '8 b/s' }
        bridge.x.between = ['a', 'b']
        traffic.on_a = { from = 'a', to = 'a', gap = 'sequence(3 s)', size = '1 B' }
        traffic.on_b = { from = 'b', to = 'b', gap = 'sequence(5 s)', size = '1 B' }
        traffic.over = { from = 'a', to = 'b', gap = 'sequence(7 s)', size = '1 B' }
        fault.a = { kind = 'off', target = 'a.0', at = '1 s', until = '2 s' }
        fault.b = { kind = 'off', target = 'b.0', at = '1 s', until = '2 s' }
        fault.x = { kind = 'off', target = 'x', at = '1 s', until = '2 s' }");
    assert_eq!(["a", "b", "x"].map(|name| results.faults[name].recovery_s), [2.0, 4.0, 7.0].map(Some));
}

#[test]
fn deliveries_show_an_outage_of_a_hundredth_of_the_run_in_bounded_steps() {
    let results = run("run.duration = '1 s'
        network.q.kind = 'queue'
        traffic.t = { gap = '500 us', service_time = '1 us' }
        fault.f = { kind = 'off', target = 'q', at = '500 ms', lasting = '10 ms' }");
    let deliveries = results.deliveries.unwrap();
    assert_eq!(deliveries.frames.iter().sum::<u64>(), results.frames.delivered);
    assert!(deliveries.frames.len() <= 1024);
    let whole = &deliveries.frames[..deliveries.frames.len() - 1];
    let empty =
        (0..).zip(whole).filter(|(_, frames)| **frames == 0).map(|(step, _)| f64::from(step) * deliveries.step_s);
    let empty: Vec<_> = empty.collect();
    assert!(empty.len() >= 5 && empty.iter().all(|start| (0.4995..0.510).contains(start)), "{empty:?}");
}

#[test]
fn an_injected_fault_has_its_figures_too() {
    let script = Script::lan("csma-cd", 2).set("length", "200 m");
    let mut lan = script.send("1 ms", "lan.0", "lan.1", "1000 B").send("5 ms", "lan.0", "lan.1", "1000 B").start();
    lan.expect("lan.0 tx_start");
    let hum = lan.inject(Fault::new("noise", "lan"));
    lan.expect("lan.1 drop reason=damaged");
    lan.mend(&hum);
    lan.expect("lan.1 deliver");
    let results = lan.simulation().results();
    // It is mended a picosecond after the drop.
    assert_exact(results.faults.values().next().unwrap().recovery_s, 4e-3 - 1e-12);
    assert_eq!(results.networks["lan"].dropped.damaged, 1);
}

#[test]
fn watching_a_run_changes_no_figure() {
    let text = "run.duration = '1 s'
        network.lan = { kind = 'csma-cd', stations = 4 }
        traffic.t = { load = 0.3, size = '1000 B' }
        fault.hit = { kind = 'damage', target = 'lan.2', at = '300 ms' }
        fault.hum = { kind = 'noise', target = 'lan', at = '600 ms', lasting = '5 ms' }";
    let mut simulation = Simulation::new(&model(text)).unwrap();
    while simulation.step().unwrap().is_some() {}
    let results = run(text);
    assert!(results.faults.values().all(|fault| fault.recovery_s.is_some()));
    assert_eq!(simulation.results(), results);
}
