//! A small version of the coverage benchmark.

use crate::{mm1, run};

/// Of 150 sound 95% intervals, fewer than 133 hold the mean once in a thousand tries.
#[test]
fn each_method_covers_the_true_wait_without_being_wide() {
    const SEEDS: u32 = 150;
    let within = ["batch-means", "overlapping-batch-means", "spaced-samples", "regenerative", "spectral"];
    let keys = within.map(|method| format!("frames = 6000\nmethod = '{method}'"));
    for keys in keys.iter().map(String::as_str).chain(["frames = 600\nreplications = 10"]) {
        let waits = (0..SEEDS).map(|seed| run(&mm1(0.5, &format!("{keys}\nseed = {seed}"), "")).networks["q"].wait_s);
        let waits: Vec<_> = waits.map(|wait| wait.estimate()).collect();
        let covered = waits.iter().filter(|wait| wait.covers(1.0)).count();
        assert!(covered >= 133, "{keys}: {covered} of {SEEDS}");
        // With the variance constant of 29 known, the half-width would be 1.96 √(29 / frames).
        // Spaced samples leave out a quarter of the frames.
        let frames: f64 = if keys.contains("spaced") { 4500.0 } else { 6000.0 };
        let widths = waits.iter().filter_map(|wait| wait.ci).map(|[low, high]| (high - low) / 2.0);
        let width = widths.sum::<f64>() / f64::from(SEEDS);
        assert!((0.95..1.45).contains(&(width / (1.96 * (29.0 / frames).sqrt()))), "{keys}: ±{width}");
    }
}
