//! What the warm-up cuts, and what it must not.

use lansim::run::Simulation;
use lansim::{Event, Results, Time};

use crate::exact::ten_frames;
use crate::{assert_exact, assert_near, assert_warns, mm1, model, run};

#[test]
fn queues_carry_over_the_cut() {
    // At 8 s one frame is in service and two wait. They leave at 9, 10 and 11 s.
    let results = run(&ten_frames("warmup = '8 s'"));
    let queue = &results.networks["q"];
    assert_eq!((results.warmup_s, results.warmup_frames, results.frames.generated), (8.0, 4, 10));
    assert_exact(queue.in_system.mean, (6.0 + 3.0 + 1.0 + 1.0 + 4.0 + 4.0 + 2.0) / 25.0);
    assert_exact(queue.utilization.mean, 17.0 / 25.0);
    assert_eq!((queue.wait_s.count, queue.stations[0].max_queue), (9, 2));
    assert_eq!(run(&ten_frames("warmup = '12 s'")).networks["q"].stations[0].max_queue, 1);
}

#[test]
fn what_ends_on_the_edge_belongs_to_the_warmup() {
    // Frames leave at 1, 2… 10 s. Records 23 and 24 end the fifth one's service and deliver it.
    let by_time = ["warmup = '5 s'", "warmup = '25%'"];
    for keys in by_time.into_iter().chain(["warmup = '46%'\nevents = 50", "warmup = '48%'\nevents = 50"]) {
        let results = run(&format!(
            "[run]\nduration = '20 s'\n{keys}\n[network.q]\nkind = 'queue'
             [traffic.t]\ngap = '0 s'\ncount = 10\nservice_time = '1 s'"
        ));
        let queue = &results.networks["q"];
        assert_eq!(
            (results.warmup_s, queue.sent, queue.wait_s.count, queue.stations[0].sent),
            (5.0, 5, 5, 5),
            "{keys}"
        );
        assert_exact(queue.throughput.mean, 1.0 / 3.0);
        assert_exact(queue.utilization.mean, 1.0 / 3.0);
        assert_exact(queue.wait_s.mean, 7.0);
        assert_warns(&results, "measured 5 frames");
    }
}

#[test]
fn a_count_of_events_splits_no_instant_at_which_frames_end() {
    // Two servers end a frame each at 1, 2… 5 s. Records 12 to 17 are those of 1 s.
    for percent in 12..=16 {
        let results = run(&format!(
            "run = {{ duration = '20 s', events = 100, warmup = '{percent}%' }}
             network.q = {{ kind = 'queue', servers = 2 }}
             traffic.t = {{ gap = '0 s', count = 10, service_time = '1 s' }}"
        ));
        let queue = &results.networks["q"];
        assert_eq!((results.warmup_s, queue.sent, queue.wait_s.count), (1.0, 8, 8), "{percent}%");
    }
}

#[test]
fn whole_periods_are_measured_once_when_both_edges_have_events() {
    // Each second two frames arrive, of which one is dropped; the other takes half a second or all of it.
    for (service, share) in [("0.5 s", 0.5), ("1 s", 1.0)] {
        let results = run(&format!(
            "run = {{ duration = '20 s', warmup = '5 s' }}
             network.q = {{ kind = 'queue', buffer = 0 }}
             traffic.t = {{ gap = '1 s', batch = 'uniform(2, 2)', service_time = '{service}' }}"
        ));
        let queue = &results.networks["q"];
        assert_eq!([queue.sent, queue.attempts, queue.wait_s.count, queue.dropped.buffer], [15; 4]);
        assert_eq!([queue.throughput.mean, queue.utilization.mean], [Some(share); 2]);
        assert_eq!((queue.offered_load, queue.loss.mean), (Some(2.0 * share), Some(0.5)));
    }
}

#[test]
fn a_share_is_of_the_stop_value() {
    assert_eq!(run(&mm1(0.5, "duration = '1000 s'\nwarmup = '10%'", "")).warmup_s, 100.0);
    assert_eq!(run(&mm1(0.5, "frames = 1000\nwarmup = '5%'", "")).warmup_frames, 50);
    // A frame makes four records.
    let by_events = run(&mm1(0.5, "events = 8000\nwarmup = '25%'", "")).warmup_frames;
    assert!((500..510).contains(&by_events), "{by_events}");
}

#[test]
fn a_run_that_ends_within_its_warmup_says_so() {
    let results = run(&mm1(0.5, "frames = 100\nwarmup = '10000 s'", ""));
    assert_warns(&results, "before its warm-up");
    assert_eq!((results.networks["q"].wait_s.mean, results.networks["q"].utilization.mean), (None, None));
}

/// A burst of 2,000 frames takes 4,000 s to clear from a queue whose steady wait is 1 s.
fn after_a_burst(keys: &str) -> String {
    mm1(0.5, keys, "") + "[traffic.burst]\ngap = '0 s'\ncount = 2000\nservice_time = '1 s'\n"
}

#[test]
fn mser_cuts_a_transient() {
    let cut = run(&after_a_burst("frames = 100_000"));
    assert!((4_000.0..16_000.0).contains(&cut.warmup_s), "{}", cut.warmup_s);
    assert_near(cut.networks["q"].wait_s.mean, 1.0, 0.06);
    assert!(cut.networks["q"].stations[0].max_queue < 40 && cut.networks["q"].wait_s.max < Some(50.0));
    assert!(run(&after_a_burst("frames = 100_000\nwarmup = 'none'")).networks["q"].wait_s.mean > Some(30.0));
}

/// The waits of the frames delivered after the cut, sorted, worked out from the records alone.
fn waits_after_cut(text: &str, results: &Results) -> Vec<f64> {
    let mut simulation = Simulation::new(&model(text)).unwrap();
    let (mut frames, mut waits) = (Vec::<[Time; 2]>::new(), Vec::new());
    while let Some(record) = simulation.step().unwrap() {
        let Some(frame) = record.frame().map(|frame| frame as usize) else { continue };
        match record.event() {
            Event::Arrive { .. } => frames.push([record.time(); 2]),
            Event::TxStart { .. } => frames[frame][1] = record.time(),
            Event::Deliver if frames.len() as u64 > results.warmup_frames => {
                waits.push((frames[frame][1] - frames[frame][0]).as_secs_f64());
            }
            _ => {}
        }
    }
    waits.sort_by(f64::total_cmp);
    waits
}

#[test]
fn the_figures_are_those_of_the_records_after_the_cut() {
    let lifo = mm1(0.95, "frames = 40_000", "discipline = 'lifo'");
    let ethernet = "run.frames = 30_000\nnetwork.q = { kind = 'csma-cd', stations = 20 }
        traffic.t = { load = 0.6, size = 'uniform(64 B, 1500 B)' }";
    for text in [&after_a_burst("frames = 50_000"), &lifo, ethernet] {
        let results = run(text);
        let (network, waits) = (&results.networks["q"], waits_after_cut(text, &results));
        let wait = network.wait_s;
        assert_eq!((wait.count, wait.min, wait.max), (waits.len() as u64, Some(waits[0]), waits.last().copied()));
        assert_near(wait.mean, waits.iter().sum::<f64>() / waits.len() as f64, 1e-12);
        for (found, share) in [(wait.p50, 0.5), (wait.p90, 0.9), (wait.p99, 0.99), (wait.p999, 0.999)] {
            assert_near(found, waits[(share * waits.len() as f64).ceil() as usize - 1], 1e-3);
        }
        assert_eq!(network.stations.iter().map(|station| station.sent).sum::<u64>(), network.sent);
    }
}
