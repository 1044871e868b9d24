//! The Hurst estimate, against traffic whose parameter is known.

use super::check::{Check, plain};
use super::{Case, Runner};
use crate::Result;
use crate::stats::Estimate;

/// One run's estimate scatters by 0.02 for Poisson arrivals, and by 0.05 for heavy tails. So each case takes a mean.
const SOURCES: &str = r#"
    run = { frames = 100_000, replications = 6 }
    network.lan = { kind = "token-ring", rate = "1 Gb/s", stations = 10 }
    traffic.data = { per_second = 100, size = "1000 bit" }
"#;

pub fn cases() -> Vec<Case> {
    let on_off = |shape: f64| {
        Case::new(format!("on-off sources, shape {shape}"), "(3 − shape) / 2", move |runner| {
            hurst(runner, &format!("on-off(20 ms, 20 ms, {shape})"), 0.1, (3.0 - shape) / 2.0)
        })
    };
    let poisson = Case::new("Poisson sources", "independent counts", |runner| hurst(runner, "poisson", 0.04, 0.5));
    vec![poisson, on_off(1.2), on_off(1.5)]
}

fn hurst(runner: Runner, arrivals: &str, distance: f64, expected: f64) -> Result<Vec<Check>> {
    let results = runner.run(SOURCES, &[("traffic.data.arrivals", &arrivals)])?;
    Ok(vec![plain("Hurst parameter", Estimate::point(results.traffic["data"].hurst)).within(distance, expected)])
}
