//! BACnet MS/TP at 38400 b/s: timelines, and formulas for the token's rotation.

use super::check::{Check, time};
use super::{Case, Runner, Settings};
use crate::stats::{Estimate, TokenBusResults};
use crate::{Event, Result, Simulation};

const TRUNK: &str = r#"
    run = { duration = "4 s", warmup = "none" }
    network.lan = { kind = "mstp", stations = 3, addresses = [0, 3, 7], length = "0 m" }
"#;
const A_SEPARATE_PROGRAM: &str = "a separate program of the rules";
const BIT: f64 = 1.0 / 38_400.0;
/// An unanswered poll.
const POLL: f64 = 80.0 * BIT + 0.020;

pub fn cases() -> Vec<Case> {
    vec![
        Case::new("a cold start of 0, 3 and 7", A_SEPARATE_PROGRAM, cold_start),
        Case::new("3 is switched off", A_SEPARATE_PROGRAM, death),
        Case::new("32 idle masters", "120 bit times each", idle),
        Case::new("32 saturated masters, 50 B", "10 n + 140 bit times a frame", saturated),
        Case::new("0, 3 and 7 poll to 15", "g polls in g + 49 visits", polling),
    ]
}

/// The frames that must come in this order, each by its type, source and destination, with its start in milliseconds.
type Timeline<'a> = [(&'a str, [u8; 3], f64)];

fn timeline(runner: Runner, settings: &Settings, from_ms: f64, expected: &Timeline) -> Result<Vec<Check>> {
    let mut simulation = Simulation::new(&runner.model(TRUNK, settings)?)?;
    let topology = simulation.topology().clone();
    let check = |&(figure, frame, ms): &(&str, [u8; 3], f64)| {
        let record = simulation.run_until_record(|record| {
            let Event::Control { bytes: Some(bytes), .. } = *record.event() else { return false };
            record.time().as_secs_f64() * 1e3 >= from_ms
                && topology.bytes(bytes).is_some_and(|it| [it[2], it[4], it[3]] == frame)
        })?;
        // The expected times are rounded to the microsecond.
        Ok(time(figure, Estimate::point(record.map(|record| record.time().as_secs_f64()))).within(5e-7, ms / 1e3))
    };
    expected.iter().map(check).collect()
}

fn cold_start(runner: Runner) -> Result<Vec<Check>> {
    let expected = [
        ("0 polls 1", [1, 0, 1], 500.0),
        ("0 polls 2", [1, 0, 2], 522.083),
        ("0 polls 3", [1, 0, 3], 544.167),
        ("3 answers", [2, 3, 0], 547.292),
        ("token to 3", [0, 0, 3], 550.417),
        ("token from 7 to 0", [0, 7, 0], 3285.417),
    ];
    timeline(runner, &[], 0.0, &expected)
}

fn death(runner: Runner) -> Result<Vec<Check>> {
    let expected = [
        ("token to 3", [0, 0, 3], 1510.833),
        ("its repeat", [0, 0, 3], 1532.917),
        ("0 polls 4", [1, 0, 4], 1555.0),
        ("7 answers", [2, 7, 0], 1624.375),
        ("token to 7", [0, 0, 7], 1627.5),
    ];
    let fault = "{ kind = 'off', target = 'lan.1', at = '1500 ms' }";
    timeline(runner, &[("network.lan.max_master", &15), ("fault.death", &fault)], 1500.0, &expected)
}

fn token_bus(runner: Runner, text: &str, settings: &Settings) -> Result<TokenBusResults> {
    Ok(runner.run(text, settings)?.networks["lan"].token_bus.clone().unwrap_or_default())
}

const FULL_TRUNK: &str = r#"
    run = { duration = "20 s", warmup = "5 s" }
    network.lan = { kind = "mstp", stations = 32, max_master = 31, length = "0 m" }
"#;

/// Each frame's time is rounded to the picosecond.
fn rotation(bus: &TokenBusResults, expected: f64) -> Check {
    time("rotation", bus.rotation_s.estimate()).within(1e-9, expected)
}

fn idle(runner: Runner) -> Result<Vec<Check>> {
    Ok(vec![rotation(&token_bus(runner, FULL_TRUNK, &[])?, 32.0 * 120.0 * BIT)])
}

fn saturated(runner: Runner) -> Result<Vec<Check>> {
    let bus = token_bus(runner, FULL_TRUNK, &[("traffic.data", &"{ saturated = true, size = '50 B' }")])?;
    Ok(vec![rotation(&bus, 32.0 * (120.0 + 640.0) * BIT)])
}

fn polling(runner: Runner) -> Result<Vec<Check>> {
    let bus = token_bus(runner, TRUNK, &[("network.lan.max_master", &15), ("run.duration", &"200 s")])?;
    let expected = 360.0 * BIT + POLL * [2.0, 3.0, 8.0].map(|gap| gap / (gap + 49.0)).iter().sum::<f64>();
    Ok(vec![time("mean rotation", bus.rotation_s.estimate()).within_percent(0.5, expected)])
}
