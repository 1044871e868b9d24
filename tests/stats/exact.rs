//! Scripted runs, worked by hand.

use lansim::run::Simulation;

use crate::{assert_exact, assert_near, assert_warns, mm1, model, run};

/// Frames arrive at 0, 2, 6, 7, 13, 20, 22, 23, 26 and 31 s, wait 0, 3, 3, 3, 0, 0, 0, 0, 1 and 0 s,
/// and leave at 5, 9, 10, 11, 16, 21, 23, 27, 30 and 33 s.
pub fn ten_frames(run: &str) -> String {
    format!(
        "[run]\n{run}\n[network.q]\nkind = 'queue'\n[traffic.t]\n\
         gap = 'sequence(0 s, 2 s, 4 s, 1 s, 6 s, 7 s, 2 s, 1 s, 3 s, 5 s)'\n\
         service_time = 'sequence(5 s, 4 s, 1 s, 1 s, 3 s, 1 s, 1 s, 4 s, 3 s, 2 s)'\n"
    )
}

#[test]
fn a_scripted_queue_has_exact_figures() {
    let results = run(&ten_frames(""));
    let queue = &results.networks["q"];
    assert_eq!((results.simulated_s, results.warmup_s, results.frames.delivered), (33.0, 0.0, 10));
    let wait = queue.wait_s;
    assert_eq!([wait.mean, wait.min, wait.p50, wait.p90, wait.max], [1.0, 0.0, 0.0, 3.0, 3.0].map(Some));
    assert_exact(wait.stddev, 2.0_f64.sqrt());
    assert_eq!([queue.latency_s.mean, queue.latency_s.p50, queue.latency_s.max], [3.5, 4.0, 7.0].map(Some));
    for share in [queue.utilization.mean, queue.throughput.mean, queue.offered_load] {
        assert_exact(share, 25.0 / 33.0);
    }
    assert_exact(queue.in_system.mean, 35.0 / 33.0);
    assert_exact(queue.idle.mean, 8.0 / 33.0);
    assert_eq!(
        (queue.stations[0].max_queue, queue.stations[0].sent, queue.stations[0].wait_s.mean),
        (2, 10, Some(1.0))
    );
    assert_eq!((results.flows[0].wait_s, results.traffic["t"].wait_s, queue.priorities[&0].wait_s), (wait, wait, wait));
    assert_eq!(wait.ci, None);
    assert_warns(&results, "too little data");
}

#[test]
fn a_duration_ends_the_time_averages() {
    assert_eq!(run(&ten_frames("duration = '16 s'")).networks["q"].utilization.mean, Some(0.875));
    assert_eq!(run(&ten_frames("duration = '100 s'")).networks["q"].utilization.mean, Some(0.25));
}

#[test]
fn the_series_integrates_to_the_sojourns() {
    let series = &run(&ten_frames("duration = '100 s'")).networks["q"].in_system_series;
    assert_near(Some(series.mean.iter().sum::<f64>() * series.step_s), 35.0, 1e-5);
    assert_eq!(series.mean[(8.0 / series.step_s) as usize], 3.0);
    assert_eq!(series.mean.len(), (100.0 / series.step_s).ceil() as usize);
}

#[test]
fn ticks_with_no_event_are_wasted() {
    // After time 0, something happens at 2, 5, 6, 7, 9, 10, 11, 13, 16, 20, 21, 22, 23, 26, 27, 30, 31 and 33 s.
    let ticks = run(&ten_frames("tick = '1 s'")).ticks.unwrap();
    assert_eq!((ticks.total, ticks.wasted), (33, 15));
}

#[test]
fn refused_frames_take_no_place() {
    // Five frames at once, for two servers and one waiting place.
    let results = run("network.q = { kind = 'queue', servers = 2, buffer = 1 }
        traffic.t = { gap = 'sequence(0 s, 0 s, 0 s, 0 s, 0 s)', service_time = '1 s' }");
    let queue = &results.networks["q"];
    assert_eq!((queue.dropped.buffer, queue.stations[0].max_queue, queue.loss.mean), (2, 1, Some(0.4)));
    assert_eq!((queue.in_system.mean, queue.utilization.mean), (Some(2.0), Some(0.75)));
    let alone = run("network.q.kind = 'queue'\ntraffic.t = { gap = '2 s', count = 3, service_time = '1 s' }");
    assert_eq!(alone.networks["q"].stations[0].max_queue, 0);
}

#[test]
fn the_frame_that_stops_the_run_waits_only_if_it_would() {
    for (room, service, longest) in
        [("", "1 s", 0), ("buffer = 2", "100 s", 2), ("capacity = 2", "100 s", 1), ("", "100 s", 9)]
    {
        let text = format!("run.frames = 10\ntraffic.t = {{ gap = '2 s', service_time = '{service}' }}");
        let results = run(&format!("{text}\n[network.q]\nkind = 'queue'\n{room}"));
        assert_eq!(results.networks["q"].stations[0].max_queue, longest, "{room}, {service}");
    }
}

#[test]
fn a_flow_spans_its_hops_and_ports_stand_apart() {
    // Two frames at 0 take 1 s each on `a`, 0.5 s in the bridge and 4 s each on `b`. They leave `a`
    // at 1 and 2 s, join the port at 1.5 and 2.5 s, start at 1.5 and 5.5 s and end at 5.5 and 9.5 s.
    let results = run("network.a = { kind = 'queue', rate = '4000 b/s' }
        network.b = { kind = 'queue', rate = '1000 b/s' }
        bridge.x = { between = ['a', 'b'], delay = '0.5 s' }
        traffic.t = { from = 'a', to = 'b', gap = 'sequence(0 s, 0 s)', size = '4000 bit' }");
    let (first, second, port) = (&results.networks["a"], &results.networks["b"], &results.bridges["x"]["b"]);
    assert_eq!((first.wait_s.mean, first.latency_s.mean), (Some(0.5), Some(1.5)));
    assert_eq!((second.wait_s.count, second.wait_s.mean, second.sent), (0, None, 2));
    assert_exact(second.offered_load, 8.0 / 9.5);
    assert_eq!((port.wait_s.mean, port.max_queue, port.from.as_str()), (Some(1.5), 1, "a"));
    assert_exact(port.in_system.mean, 11.0 / 9.5);
    let flow = results.flow("a", "b").unwrap();
    assert_eq!((flow.delivered, flow.wait_s.mean, flow.latency_s.mean), (2, Some(3.5), Some(7.5)));
    assert_eq!(results.bridges["x"]["a"].wait_s.count, 0);
}

#[test]
fn ethernet_counts_size_as_throughput_and_the_whole_wire_as_use() {
    // 10 B are padded to 64 B, which with the preamble take 57.6 µs; the next waits 67.2 µs.
    let results = run("run.duration = '1 ms'
        network.lan = { kind = 'csma-cd', stations = 2, length = '200 m' }
        traffic.t = { from = 'lan.0', gap = 'sequence(0 s, 0 s)', size = '10 B' }");
    let lan = &results.networks["lan"];
    assert_exact(lan.throughput.mean, 0.016);
    assert_exact(lan.utilization.mean, 0.1152);
    assert_exact(lan.wait_s.max, 67.2e-6);
    assert_exact(lan.latency_s.min, 58.6e-6);
    assert_eq!((lan.sent, lan.attempts, lan.collisions, lan.stations[0].max_queue), (2, 2, 0, 1));
}

#[test]
fn colliding_senders_use_the_wire_once() {
    // They send from 0 to 15.2 µs and from 2 to 13.2 µs, and both give up.
    let results = run("run.duration = '100 us'
        network.lan = { kind = 'csma-cd', stations = 2, length = '2 km', attempt_limit = 1 }
        traffic.a = { from = 'lan.0', gap = 'sequence(0 s)', size = '64 B' }
        traffic.b = { from = 'lan.1', gap = 'sequence(2 us)', size = '64 B' }");
    let lan = &results.networks["lan"];
    assert_exact(lan.utilization.mean, 0.152);
    assert_eq!((lan.attempts, lan.collisions, lan.dropped.attempts, lan.loss.mean), (2, 2, 2, Some(1.0)));
    assert_eq!((lan.throughput.mean, results.traffic["a"].loss.mean), (Some(0.0), Some(1.0)));
}

#[test]
fn fragments_count_as_sent_and_their_frame_waits_once() {
    let results =
        run("network.ring = { kind = 'token-ring', stations = 2, rate = '1 Mb/s', max_frame = '1000 bit', buffer = 1 }
        traffic.t = { from = 'ring.0', gap = 'sequence(0 s, 500 us)', size = '3000 bit' }");
    let ring = &results.networks["ring"];
    assert_eq!((ring.sent, ring.attempts, ring.wait_s.count, ring.stations[0].max_queue), (6, 6, 2, 1));
    assert_eq!((ring.wait_s.min, ring.wait_s.max), (Some(0.0), Some(2.5e-3)));
}

#[test]
fn delays_of_years_keep_their_digits() {
    // Frame n of 1,000 waits n × 100,000 s, up to three years.
    let results = run("network.q.kind = 'queue'\ntraffic.t = { gap = '0 s', count = 1000, service_time = '100000 s' }");
    let wait = results.networks["q"].wait_s;
    assert_near(wait.mean, 499.5e5, 1e-12);
    assert_exact(wait.max, 999e5);
    assert_near(wait.p90, 899e5, 1e-3);
}

#[test]
fn figures_can_be_read_in_mid_run_without_changing_it() {
    let text = mm1(0.8, "frames = 20_000", "");
    let mut simulation = Simulation::new(&model(&text)).unwrap();
    assert_eq!(simulation.results().networks["q"].utilization.mean, None);
    simulation.run_for(30_000).unwrap();
    let partial = simulation.results();
    assert!(!partial.complete && partial.networks["q"].wait_s.count > 5_000);
    assert_warns(&partial, "partial");
    simulation.run().unwrap();
    assert_eq!(simulation.results(), run(&text));
}
