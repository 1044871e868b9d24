//! Each distribution in a queue, against moments and roots that are worked here.

use std::f64::consts::PI;

use super::check::time;
use super::{Case, STRICT};

/// At load 0.5.
const QUEUE: &str = include_str!("../../../models/erlang-service.toml");
/// φ(1)/Φ(1), from tables of the normal distribution.
const MILLS: f64 = 0.241_970_725 / 0.841_344_746;

pub fn cases() -> Vec<Case> {
    // Each with its mean and its second moment, in seconds.
    let services = [
        ("erlang(1 s, 2)", 1.0, 1.5),
        ("gamma(1 s, 0.5)", 1.0, 3.0),
        ("weibull(1 s, 2)", 1.0, 4.0 / PI),
        ("lognormal(1 s, 0.5 s)", 1.0, 1.25),
        ("normal(1 s, 1 s)", 1.0 + MILLS, 2.0 + MILLS),
        ("triangular(0 s, 0.5 s, 2.5 s)", 1.0, 1.0 + 5.25 / 18.0),
        ("hyperexponential(0.5 s: 0.8, 3 s: 0.2)", 1.0, 4.0),
    ];
    let served = services.map(|(law, mean, square)| {
        wait(format!("M/G/1, {law}"), "Pollaczek-Khinchine", vec![("service_time", law)], square / (2.0 * mean))
    });
    // A batch is one service of 4 s, which waits 2 s. Its frames then wait for 1.5 others on average.
    let batches = vec![("service_time", "1 s"), ("batch", "4")];
    // σ = 1/(2 − σ)² has the root (3 − √5)/2, and the wait is σ/(1 − σ).
    let gaps = vec![("service_time", "exponential(1 s)"), ("gap", "erlang(2 s, 2)")];
    let others = [
        wait("M/D/1, batches of 4".into(), "Pollaczek-Khinchine", batches, 3.5),
        wait("E2/M/1".into(), "G/M/1 root", gaps, (5.0_f64.sqrt() - 1.0) / 2.0),
    ];
    served.into_iter().chain(others).collect()
}

fn wait(name: String, source: &'static str, keys: Vec<(&'static str, &'static str)>, seconds: f64) -> Case {
    let keys: Vec<_> = keys.into_iter().map(|(key, value)| (format!("traffic.jobs.{key}"), value)).collect();
    Case::new(name, source, move |runner| {
        let settings = keys.iter().map(|(key, value)| (key.as_str(), value as _));
        let results = runner.run(QUEUE, &settings.chain([STRICT, ("run.frames", &300_000)]).collect::<Vec<_>>())?;
        Ok(vec![time("wait", results.networks["desk"].wait_s.estimate()).in_interval(seconds)])
    })
}
