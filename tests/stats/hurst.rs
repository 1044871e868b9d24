//! The Hurst estimate. `lansim validate hurst` holds it to on-off sources.

use std::fmt::Write;

use crate::{assert_near, run};

fn queue(frames: u64, traffic: &str) -> String {
    format!("run.frames = {frames}\nnetwork.q = {{ kind = 'queue', rate = '1 Gb/s' }}\n{traffic}")
}

#[test]
fn each_traffic_has_its_own_over_the_time_that_it_lasts() {
    let results = run(&queue(
        90_000,
        "traffic.late = { per_second = 1000, size = '1 B', start = '50 s', stop = '70 s' }
         traffic.batches = { per_second = 500, size = '1 B', batch = 5 }
         traffic.even = { gap = '7 ms', size = '1 B' }
         traffic.rare = { per_second = 2, size = '1 B' }",
    ));
    // Batches of 5 multiply the variance by 25 and the mean by 5, at any length of interval.
    for (name, index) in [("late", 1.0), ("batches", 5.0)] {
        let traffic = &results.traffic[name];
        assert_near(traffic.hurst, 0.5, 0.15);
        assert_near(traffic.dispersion.index.first().copied(), index, 0.1);
    }
    // Its counts never differ by more than 1.
    assert!(results.traffic["even"].hurst.is_some_and(|hurst| hurst < 0.2));
    assert_eq!(results.traffic["rare"].hurst, None);
}

#[test]
fn a_recorded_cascade_has_the_variance_of_its_construction() {
    // Of 4,096 intervals of 2^30 ps, each holds 20 frames, and one more or fewer for each bit of its number. Counts
    // over 2^j intervals then have a variance of 4^j (12 − j).
    let mut table = "time (ps),size (B)\n".to_owned();
    for interval in 0..4096_u64 {
        for frame in 0..8 + 2 * u64::from(interval.count_ones()) {
            writeln!(table, "{},1", (interval << 30) + frame * 1000).unwrap();
        }
    }
    writeln!(table, "{},1", 4096_u64 << 30).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("cascade.csv");
    std::fs::write(&path, table).unwrap();
    let results = run(&queue(100_000, &format!("traffic.t.file = '{}'", path.display())));
    let traffic = &results.traffic["t"];
    assert_eq!(traffic.dispersion.index.len(), 7);
    for (doublings, index) in (1..).zip(&traffic.dispersion.index) {
        let (length, intervals) = (f64::from(1 << doublings), f64::from(4096 >> doublings));
        assert_near(Some(*index), length * f64::from(12 - doublings) / 20.0 * intervals / (intervals - 1.0), 1e-12);
    }
    // From j = 1 to 7, 12 − j falls from 11 to 5.
    assert_near(traffic.hurst, 1.0 - (11.0_f64 / 5.0).log2() / 12.0, 0.01);
}
