//! Links, switches, gateways and the spanning tree.

use super::check::{Check, exact_time, plain, time};
use super::timelines::{named, records, time_of};
use super::{Case, Runner, STRICT};
use crate::stats::Estimate;
use crate::{Duration, Model, Result};

const STANDARD: &str = "IEEE 802.3's sizes";
const TIMERS: &str = "IEEE 802.1D's timers";

pub fn cases() -> Vec<Case> {
    vec![
        Case::new("an idle switch, 100 Mb/s", STANDARD, idle_switch),
        Case::new("a saturated link, 10 Mb/s", STANDARD, frame_rates),
        Case::new("the top priority behind 1518 B", STANDARD, top_priority),
        Case::new("a host's link, two sizes", "Pollaczek-Khinchine", host_link),
        Case::new("a gateway, load 0.7", "birth-death formula", gateway),
        Case::new("a triangle of bridges", TIMERS, recoveries),
    ]
}

fn switch(runner: Runner, sends: &str) -> Result<Model> {
    const KEYS: &str = r#"kind = "switch", rate = "100 Mb/s", stations = 3, length = "100 m", queues = 2"#;
    runner.model(&format!("network.lan = {{ {KEYS} }}\ntraffic.data.sends = {sends}"), &[])
}

/// Each of two links takes the frame's time, with its 8 B of preamble, and 0.5 µs.
fn idle_switch(runner: Runner) -> Result<Vec<Check>> {
    let latency = |(bytes, nanos)| {
        let sends = format!("[{{ at = '0 s', from = 'lan.0', to = 'lan.1', size = '{bytes} B' }}]");
        let records = records(&switch(runner, &sends)?)?;
        Ok(exact_time(format!("latency of {bytes} B"), time_of(&records, "deliver", 1, 0), Duration::from_nanos(nanos)))
    };
    [(64, 12_520), (1518, 245_160)].into_iter().map(latency).collect()
}

fn frame_rates(runner: Runner) -> Result<Vec<Check>> {
    const MODEL: &str = r#"
        run.frames = 102
        network.wire = { kind = "link", rate = "10 Mb/s" }
        traffic.data = { from = "wire.0", saturated = true }
    "#;
    let rate = |(bytes, expected)| {
        let records = records(&runner.model(MODEL, &[("traffic.data.size", &format!("{bytes} B"))])?)?;
        let rate = time_of(&records, "tx_start", 0, 100).map(|time| 100.0 / time.as_secs_f64());
        let rate = Estimate { mean: rate, ..Estimate::default() };
        Ok(plain(format!("frames of {bytes} B a second"), rate).within(0.005, expected))
    };
    [(64, 14_880.95), (1518, 812.74)].into_iter().map(rate).collect()
}

/// Both come in one instant, and the lower input's goes at once.
fn top_priority(runner: Runner) -> Result<Vec<Check>> {
    const SENDS: &str = "[{ at = '0 s', from = 'lan.1', to = 'lan.0', size = '1518 B' },
        { at = '0 s', from = 'lan.2', to = 'lan.0', size = '1518 B', priority = 7 }]";
    let records = records(&switch(runner, SENDS)?)?;
    let wait =
        time_of(&records, "egress", 0, 1).zip(time_of(&records, "enqueue", 0, 1)).map(|(left, came)| left - came);
    Ok(vec![exact_time("wait at the output", wait, Duration::from_nanos(123_040))])
}

fn host_link(runner: Runner) -> Result<Vec<Check>> {
    const MODEL: &str = r#"
        run.frames = 500_000
        network.wire = { kind = "link", rate = "100 Mb/s" }
        traffic.short = { from = "wire.0", per_second = 20_000, size = "64 B" }
        traffic.long = { from = "wire.0", per_second = 4_000, size = "1518 B" }
    "#;
    // Each with its preamble and gap.
    let moment = |power| 20_000.0 * libm::pow(6.72e-6, power) + 4_000.0 * libm::pow(123.04e-6, power);
    let wait = runner.run(MODEL, &[STRICT])?.networks["wire"].wait_s.estimate();
    Ok(vec![time("wait", wait).in_interval(moment(2.0) / (2.0 * (1.0 - moment(1.0))))])
}

/// What leaves an M/M/1 queue is a Poisson process again.
fn gateway(runner: Runner) -> Result<Vec<Check>> {
    const MODEL: &str = r#"
        run.frames = 500_000
        network.a = { kind = "queue", service_time = "exponential(100 us)" }
        network.b = { kind = "queue", service_time = "100 us" }
        bridge.gate = { between = ["a", "b"], processing = "exponential(1 ms)" }
        traffic.data = { from = "a", to = "b", per_second = 700 }
    "#;
    let gate = &runner.run(MODEL, &[STRICT])?.gateways["gate"];
    Ok(vec![
        time("wait", gate.wait_s.estimate()).in_interval(0.7e-3 / 0.3),
        time("latency", gate.latency_s.estimate()).in_interval(1e-3 / 0.3),
        plain("utilization", gate.utilization).in_interval(0.7),
    ])
}

/// A is the root, and C blocks its port to B. A link fails 1 s after a hello.
fn recoveries(runner: Runner) -> Result<Vec<Check>> {
    const MODEL: &str = r#"
        run.duration = "100 s"
        network = { ab.kind = "link", ac.kind = "link", bc.kind = "link" }
        bridge.A = { between = ["ab", "ac"], spanning_tree = "settled" }
        bridge.B = { between = ["ab", "bc"], spanning_tree = "settled" }
        bridge.C = { between = ["ac", "bc"], spanning_tree = "settled" }
        fault.f = { kind = "unplug", at = "11 s" }
    "#;
    let recovery = |port: &str| -> Result<_> {
        let records = records(&runner.model(MODEL, &[("fault.f.target", &port)])?)?;
        let mean = named(&records, "state").last().map(|record| record.time().since_start().as_secs_f64() - 11.0);
        Ok(Estimate { mean, ..Estimate::default() })
    };
    Ok(vec![
        time("C loses its root port", recovery("C.1")?).equals(30.0),
        // C's last news of the root is from 10 s, and was then 1/256 s old.
        time("B loses its root port", recovery("B.1")?).within(0.005, 49.0),
    ])
}
