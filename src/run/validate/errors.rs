//! Loss under bit errors, and stop-and-wait's efficiency.

use super::check::plain;
use super::{Case, STRICT, Settings};
use crate::stats::Estimate;

/// A lone sender loses frames to errors alone, and starts them whatever state the line is in. Many
/// replications keep the interval's width steady from seed to seed.
const NOISY: &str = r#"
    run.replications = 50
    network.lan = { rate = "10 Mb/s", stations = 2 }
    traffic.data = { from = "lan.0", load = 0.05 }
"#;

/// A frame takes 1 ms, and its reply 10 µs. The cable makes up the rest of the round trip.
const STOP_AND_WAIT: &str = r#"
    run.frames = 30_000
    traffic.data = { from = "line.0", saturated = true, size = "1000 bit", reply = "10 bit", window = 1 }

    [network.line]
    kind = "csma-cd"
    rate = "1 Mb/s"
    stations = 2
    preamble = "0 bit"
    min_frame = "0 bit"
    gap = "0 bit"
"#;
const FRAME_S: f64 = 1e-3;
const EXPOSED_BITS: f64 = 1010.0;

pub fn cases() -> Vec<Case> {
    [independent(), bursts(), stop_and_wait()].into_iter().flatten().collect()
}

/// Each replication is long enough to lose 30 frames, and has 400 at the least.
fn loss(
    name: String,
    source: &'static str,
    [kind, size]: [&'static str; 2],
    errors: (f64, Option<String>),
    expected: f64,
) -> Case {
    Case::new(name, source, move |runner| {
        let frames = (30.0 / expected).max(400.0) as u64;
        let mut settings: Vec<(&str, &dyn std::fmt::Display)> = vec![
            ("traffic.data.count", &frames),
            ("network.lan.kind", &kind),
            ("network.lan.bit_error_rate", &errors.0),
            ("traffic.data.size", &size),
            STRICT,
        ];
        if let Some(bursts) = &errors.1 {
            settings.push(("network.lan.error_bursts", bursts));
        }
        Ok(vec![plain("loss", runner.run(NOISY, &settings)?.networks["lan"].loss).in_interval(expected)])
    })
}

fn independent() -> Vec<Case> {
    let cases = [
        ("csma-cd", 1e-4, "64 B", 0.0499138),
        ("csma-cd", 1e-4, "1518 B", 0.703130),
        ("csma-cd", 1e-6, "1518 B", 0.0120706),
        ("token-ring", 1e-4, "500 B", 0.329693),
    ];
    let case = |(kind, rate, size, expected): (_, f64, _, _)| {
        loss(format!("{kind}, b = {rate:e}, {size}"), "1 - (1 - b)^n", [kind, size], (rate, None), expected)
    };
    cases.map(case).into()
}

/// The chain turns bad with chance p after each bit, and good with chance r, so that spells last 1/p and 1/r bits.
/// Ours need not end with a bit, which lowers these values by a twentieth of their interval at most.
fn bursts() -> Vec<Case> {
    let cases = [
        ("csma-cd", [1_000_000, 100], [0.0, 0.5], "1518 B", 0.0120477),
        ("csma-cd", [100_000, 1000], [1e-7, 1e-2], "64 B", 0.0128188),
        ("token-ring", [100_000, 1000], [1e-7, 1e-2], "1518 B", 0.113015),
    ];
    let case = |(kind, [good, bad], [usual, worse], size, expected): (_, [u32; 2], [f64; 2], _, _)| {
        let bursts = format!("{{ good = '{good} bit', bad = '{bad} bit', bit_error_rate = {worse} }}");
        let name = format!("{kind}, bursts of {bad} bits, {size}");
        loss(name, "Gilbert-Elliott chain", [kind, size], (usual, Some(bursts)), expected)
    };
    cases.map(case).into()
}

/// R is the round trip and T the timeout, in frame times, and P the chance that a frame or its reply is lost.
fn stop_and_wait() -> Vec<Case> {
    const AT_ONCE: &str = "(1 - P)/R";
    let cases = [
        (2, 2, 0.01, AT_ONCE, 0.495),
        (2, 2, 0.1, AT_ONCE, 0.45),
        (11, 11, 0.1, AT_ONCE, 0.0818182),
        (2, 9, 0.1, "1/(R + TP/(1 - P))", 0.333333),
    ];
    let case = |(round, timeout, loss, source, expected): (u32, u32, f64, _, f64)| {
        Case::new(format!("stop-and-wait, R = {round}, T = {timeout}, P = {loss}"), source, move |runner| {
            let settings: &Settings = &[
                ("network.line.length", &format!("{} km", 100 * (round - 1) - 1)),
                ("network.line.bit_error_rate", &(1.0 - libm::pow(1.0 - loss, 1.0 / EXPOSED_BITS))),
                ("traffic.data.timeout", &format!("{timeout} ms")),
                STRICT,
            ];
            let results = runner.run(STOP_AND_WAIT, settings)?;
            let data = &results.traffic["data"];
            let mean = data.answered as f64 * FRAME_S / (results.simulated_s - results.warmup_s);
            // Each request starts as the last is answered, so the round trips must fill the run. They give the interval.
            let ci = data.round_trip_s.ci.map(|[low, high]| [FRAME_S / high, FRAME_S / low]);
            let efficiency = Estimate { mean: Some(mean), ci: ci.filter(|[low, high]| (*low..=*high).contains(&mean)) };
            Ok(vec![plain("efficiency", efficiency).in_interval(expected)])
        })
    };
    cases.map(case).into()
}
