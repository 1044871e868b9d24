//! Rings, against polling theory, SIMNET's tables and station-by-station programs.

use super::check::{Check, plain, time};
use super::{Case, Runner, STATION_BY_STATION, STRICT, TABLE_4_1, TABLE_4_2, low_and_high};
use crate::Result;
use crate::stats::Estimate;

const US: f64 = 1e-6;

pub fn exact() -> Vec<Case> {
    // λE[X²] = R = 1000 µs, ρ = 0.5, ρ/N = λR/N = 0.125.
    let waits = [
        ("exhaustive", (1000.0 + 1000.0 * 0.875) / (2.0 * 0.5)),
        ("gated", (1000.0 + 1000.0 * 1.125) / (2.0 * 0.5)),
        ("limited(1)", (1000.0 + 1000.0 * 1.125) / (2.0 * (0.5 - 0.125))),
    ];
    let case = |(service, wait)| {
        Case::new(format!("symmetric ring, {service}"), "polling formula", move |runner| {
            symmetric(runner, service, wait)
        })
    };
    let others = [
        Case::new("asymmetric ring", "polling equations", asymmetric),
        Case::new("a token of 24 bits, limited(1)", "polling formula", long_token),
    ];
    waits.into_iter().map(case).chain(others).collect()
}

/// Few stations and a long latency set the services well apart.
fn symmetric(runner: Runner, service: &str, wait: f64) -> Result<Vec<Check>> {
    const MODEL: &str = r#"
        run.frames = 500_000
        network.ring = { kind = "token-ring", rate = "1 Mb/s", stations = 4, length = "100 km", station_delay = "125 bit" }
        traffic.data = { load = 0.5, size = "exponential(1000 bit)" }
    "#;
    let results = runner.run(MODEL, &[STRICT, ("network.ring.service", &service)])?;
    Ok(vec![time("wait", results.networks["ring"].wait_s.estimate()).in_interval(wait * US)])
}

/// A frame of 400 bits holds the ring for 106 µs with its token, and a round of ten walks takes 15 µs.
fn long_token(runner: Runner) -> Result<Vec<Check>> {
    const MODEL: &str = include_str!("../../../models/token-length.toml");
    let saturated = &runner.run(MODEL, &[])?.networks["ring"];
    let loaded = &runner.run(MODEL, &[STRICT, ("traffic.data.load", &0.5), ("run.frames", &300_000)])?.networks["ring"];
    let (per_us, held, round) = (0.005, 106.0, 15.0);
    let (load, each) = (per_us * held, per_us / 10.0);
    let wait = (load * held + round * (1.0 + each * held)) / (2.0 * (1.0 - load - each * round));
    Ok(vec![
        plain("saturated throughput", saturated.throughput).within_percent(0.01, 400.0 / 430.0),
        time("wait at load 0.5", loaded.wait_s.estimate()).in_interval(wait * US),
    ])
}

fn asymmetric(runner: Runner) -> Result<Vec<Check>> {
    let model = include_str!("../../../models/asymmetric-ring.toml");
    let results = runner.run(model, &[STRICT, ("run.frames", &2_000_000)])?;
    let stations = results.networks["ring"].stations.iter().zip([570.50, 868.37, 884.81, 906.63]);
    Ok(stations
        .map(|(station, wait)| time(format!("wait, {}", station.name), station.wait_s).in_interval(wait * US))
        .collect())
}

pub fn published() -> Vec<Case> {
    let rows = [
        ("token-ring", [169.53, 315.60, 503.57, 754.16, 1105.00, 1631.25, 2508.30, 4262.50]),
        ("ring-bus", [113.89, 253.10, 432.14, 670.80, 1005.00, 1506.25, 2341.67, 4012.50]),
    ];
    let mut cases = Vec::new();
    for (kind, waits) in rows {
        for (load, wait) in [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8].into_iter().zip(waits) {
            cases.push(Case::new(format!("{kind}, load {load}"), "SIMNET 1994, Table 4.1", move |runner| {
                let results = runner.run(TABLE_4_1, &[("network.ring.kind", &kind), ("traffic.data.load", &load)])?;
                let measured = time("wait", results.networks["ring"].wait_s.estimate());
                Ok(vec![measured.within_percent_and_interval(1.0, wait * US)])
            }));
        }
    }
    let columns = [
        (0.3, [129.62, 110.44]),
        (0.5, [326.78, 212.15]),
        (0.6, [540.09, 279.38]),
        (0.7, [915.17, 360.31]),
        (0.9, [4550.58, 653.25]),
    ];
    cases.extend(columns.map(|(load, waits)| {
        Case::new(format!("802.5, load {load}"), "SIMNET 1994, Table 4.2", move |runner| {
            let measured = table_4_2(runner, load, if load < 0.8 { 500_000 } else { 2_000_000 })?;
            Ok(both(measured, waits, |figure, wait| figure.within_percent_and_interval(4.0, wait)))
        })
    }));
    cases
}

/// The runs are long enough that chance takes up under half of the 2%.
pub fn with_priorities() -> Vec<Case> {
    let within = |measured, waits| both(measured, waits, |figure, wait| figure.within_percent(2.0, wait));
    let ieee = |load: f64, frames, waits| {
        let body = move |runner| Ok(within(table_4_2(runner, load, frames)?, waits));
        Case::new(format!("802.5, load {load}"), STATION_BY_STATION, body)
    };
    let ring_bus = move |runner: Runner| {
        let results = runner.run(include_str!("../../../models/ring-bus.toml"), &[("run.frames", &2_000_000)])?;
        Ok(within(low_and_high(&results), [1825.0, 541.3]))
    };
    vec![
        ieee(0.8, 5_000_000, [1738.0, 482.6]),
        ieee(0.5, 1_500_000, [330.6, 216.6]),
        Case::new("Ring/Bus, load 0.7", STATION_BY_STATION, ring_bus),
    ]
}

fn table_4_2(runner: Runner, load: f64, frames: u64) -> Result<[Estimate; 2]> {
    let each = load / 2.0;
    let results =
        runner.run(TABLE_4_2, &[("traffic.low.load", &each), ("traffic.high.load", &each), ("run.frames", &frames)])?;
    Ok(low_and_high(&results))
}

/// Judges the low and the high priority's wait against so many microseconds.
fn both(measured: [Estimate; 2], waits: [f64; 2], rule: impl Fn(super::check::Measured, f64) -> Check) -> Vec<Check> {
    let figures = ["wait, low", "wait, high"].into_iter().zip(measured).zip(waits);
    figures.map(|((figure, estimate), wait)| rule(time(figure, estimate), wait * US)).collect()
}
