//! When frames arrive, and for whom. Random kinds are held to their distributions' own formulas.

use lansim::{Event, Record, Simulation};

use super::{Timeline, assert_mean, assert_share};
use crate::{model, records_of};

/// Arrival times in microseconds, at a queue that takes 1 µs a frame.
fn times(keys: &str) -> Vec<f64> {
    let text = format!("network.q = {{ kind = 'queue', rate = '1 Gb/s' }}\n[traffic.t]\nsize = '1000 bit'\n{keys}");
    Timeline::of(&text, &[]).times("arrive")
}

/// The gaps of a source of a frame every 100 µs on average.
fn gaps(keys: &str) -> Vec<f64> {
    times(&format!("per_second = 10_000\ncount = 20_000\n{keys}")).windows(2).map(|pair| pair[1] - pair[0]).collect()
}

fn batch_sizes(gaps: &[f64]) -> Vec<f64> {
    let mut sizes: Vec<_> = gaps.split(|gap| *gap > 0.0).map(|within| within.len() as f64 + 1.0).collect();
    // `count` may have cut the last one short.
    sizes.pop();
    sizes
}

fn arrivals(text: &str) -> Vec<Record> {
    let mut records = records_of(&mut Simulation::new(&model(text)).unwrap());
    records.retain(|record| matches!(record.event(), Event::Arrive { .. }));
    records
}

#[test]
fn constant_arrivals_begin_one_period_after_the_start() {
    assert_eq!(times("per_second = 10_000\narrivals = 'constant'\ncount = 3"), [100.0, 200.0, 300.0]);
    assert_eq!(times("load = 0.25\narrivals = 'constant'\nstart = '1 us'\ncount = 3"), [5.0, 9.0, 13.0]);
}

#[test]
fn start_stop_and_count_bound_a_source() {
    assert_eq!(times("gap = '10 us'\nstart = '5 us'\nstop = '35 us'"), [15.0, 25.0]);
    assert_eq!(times("gap = '10 us'\nstart = '5 us'\nstop = '35.000001 us'"), [15.0, 25.0, 35.0]);
    assert_eq!(times("gap = '10 us'\nstop = '1 s'\ncount = 2"), [10.0, 20.0]);
    assert_eq!(times("gap = '10 us'\nbatch = 'uniform(3, 3)'\ncount = 4"), [10.0, 10.0, 10.0, 20.0]);
    assert_eq!(times("saturated = true\nstart = '5 us'\nstop = '8 us'"), [5.0, 6.0, 7.0]);
}

#[test]
fn a_source_ends_with_its_shorter_sequence() {
    let traffic = "traffic.t = { gap = 'sequence(1 us, 2 us, 3 us)', service_time = 'sequence(1 us, 1 us)' }";
    assert_eq!(Timeline::of(&format!("network.q.kind = 'queue'\n{traffic}"), &[]).times("arrive"), [1.0, 3.0]);
}

#[test]
fn a_refused_saturated_source_waits_for_a_frame_to_leave() {
    let text = "
        network.q = { kind = 'queue', rate = '1 Mb/s', capacity = 1 }
        traffic.greedy = { saturated = true, size = '5 bit', start = '1 us', count = 3 }
    ";
    let timeline = Timeline::of(text, &[(0.0, "q", "q", 10, 0)]);
    assert_eq!((timeline.times("arrive"), timeline.frames("drop")), (vec![0.0, 1.0, 10.0, 15.0], vec![1]));
}

#[test]
fn poisson_gaps_are_exponential() {
    let gaps = gaps("");
    assert_mean(gaps.iter().copied(), 100.0, 10_000.0);
    for length in [10.0, 100.0, 400.0] {
        assert_share(gaps.iter().map(|gap| *gap > length), f64::exp(-length / 100.0));
    }
}

#[test]
fn pareto_gaps_have_their_floor_and_their_tail() {
    // A mean of 100 at shape 1.25 puts the floor at 100 × 0.25 / 1.25.
    let gaps = gaps("arrivals = 'pareto(1.25)'");
    assert!((19.999..20.01).contains(&gaps.iter().copied().fold(f64::MAX, f64::min)));
    for length in [25.0, 100.0, 2000.0] {
        assert_share(gaps.iter().map(|gap| *gap > length), f64::powf(20.0 / length, 1.25));
    }
}

#[test]
fn bernoulli_arrivals_fall_singly_on_the_ends_of_slots() {
    let gaps = gaps("arrivals = 'bernoulli(25 us)'");
    assert!(gaps.iter().all(|gap| *gap > 0.0 && gap % 25.0 == 0.0));
    assert_share(gaps.iter().map(|gap| *gap == 25.0), 0.25);
    assert_share(gaps.iter().map(|gap| *gap > 75.0), 0.75_f64.powi(3));
    assert_eq!(times("per_second = 40_000\narrivals = 'bernoulli(25 us)'\nstart = '1 us'\ncount = 2"), [26.0, 51.0]);
}

#[test]
fn batches_have_their_sizes_and_leave_the_load_as_stated() {
    let geometric = gaps("batch = 'geometric(4)'");
    assert_mean(batch_sizes(&geometric), 4.0, 12.0);
    assert_share(batch_sizes(&geometric).iter().map(|size| *size == 1.0), 0.25);
    assert_mean(geometric.into_iter().filter(|gap| *gap > 0.0), 400.0, 160_000.0);

    let uniform = gaps("batch = 'uniform(2, 4)'\narrivals = 'constant'");
    for size in [2.0, 3.0, 4.0] {
        assert_share(batch_sizes(&uniform).iter().map(|drawn| *drawn == size), 1.0 / 3.0);
    }
    assert!(uniform.iter().all(|gap| [0.0, 300.0].contains(gap)));
}

#[test]
fn a_load_is_shared_among_its_senders_and_count_is_per_sender() {
    let text = "
        network.lan = { kind = 'token-ring', rate = '1 Mb/s', stations = 9, overhead = '5 bit' }
        traffic.t = { from = 'lan.0-3', load = 0.2, size = '10 bit', arrivals = 'constant', count = 2 }
    ";
    assert_eq!(Timeline::of(text, &[]).times("arrive"), [[200.0; 4], [400.0; 4]].concat());
}

#[test]
fn destinations_follow_their_weights_and_are_never_the_sender() {
    let records = arrivals(
        "network.lan = { kind = 'csma-cd', stations = 5 }
         traffic.t = { from = 'lan.1', to = { 'lan.0-2' = 3, 'lan.4' = 1 }, gap = '1 ms', size = '64 B', count = 5000 }",
    );
    for (station, share) in [0.375, 0.0, 0.375, 0.0, 0.25].into_iter().enumerate() {
        let is_for_it = |record: &Record| matches!(record.event(), Event::Arrive { to, .. } if to.index() == station);
        assert_share(records.iter().map(is_for_it), share);
    }
}

#[test]
fn random_places_are_uniform_along_the_cable() {
    let text = "
        network.lan = { kind = 'csma-cd', stations = 2000, length = '200 m', placement = 'random' }
        traffic.t = { load = 0.1, size = '64 B' }
    ";
    let topology = lansim::net::Topology::new(&model(text));
    let shares: Vec<_> = topology.stations().map(|station| topology.place(station).as_ps_f64() / 1e6).collect();
    assert!(shares.iter().all(|share| (0.0..=1.0).contains(share)));
    assert_share(shares.iter().map(|share| *share < 0.25), 0.25);
    assert_mean(shares, 0.5, 1.0 / 12.0);
}
