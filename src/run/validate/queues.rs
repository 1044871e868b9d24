//! Queues, against closed forms that are worked here, apart from the `theory` module.

use super::check::{Check, plain, time};
use super::{Case, Runner, STRICT, Settings};
use crate::Result;
use crate::stats::{Estimate, NetworkResults};

/// Frames take 1 ms on average.
const LINK: &str = r#"
    run.frames = 1_000_000
    network.link = { kind = "queue", rate = "1 Mb/s" }
    traffic.data = { load = 0.7, size = "exponential(1000 bit)" }
"#;
const MS: f64 = 1e-3;

pub fn cases() -> Vec<Case> {
    vec![
        Case::new("M/M/1, load 0.7", "birth-death formula", mm1),
        Case::new("M/M/3, load 0.7", "Erlang C", mm3),
        Case::new("M/M/2/5, load 1.25", "birth-death formula", mm25),
        Case::new("M/D/1, load 0.7", "Pollaczek-Khinchine", |runner| mg1(runner, "1000 bit", 1.0)),
        Case::new("M/G/1, uniform, load 0.7", "Pollaczek-Khinchine", |runner| {
            mg1(runner, "uniform(100 bit, 1900 bit)", 1.0 + 1.8 * 1.8 / 12.0)
        }),
        Case::new("two priorities, load 0.7", "Cobham", priorities),
        Case::new("D/M/1, load 0.5", "G/M/1 root", dm1),
        Case::new("M/M/1/40, load 0.6", "birth-death formula", rare_loss),
        Case::new("M/M/5, load 0.6", "Erlang C", call_centre),
        Case::new("M/M/1/7, load 0.8", "truncated geometric", finite_buffer),
        Case::new("two M/M/1 in series, load 0.8", "Burke", tandem),
    ]
}

fn link(runner: Runner, settings: &Settings) -> Result<NetworkResults> {
    Ok(runner.run(LINK, &[&[STRICT], settings].concat())?.networks["link"].clone())
}

fn mm1(runner: Runner) -> Result<Vec<Check>> {
    let link = link(runner, &[])?;
    Ok(vec![
        time("wait", link.wait_s.estimate()).in_interval(0.7 / 0.3 * MS),
        time("latency", link.latency_s.estimate()).in_interval(MS / 0.3),
        plain("in system", link.in_system).in_interval(0.7 / 0.3),
        plain("utilization", link.utilization).in_interval(0.7),
    ])
}

fn mm3(runner: Runner) -> Result<Vec<Check>> {
    let link = link(runner, &[("network.link.servers", &3)])?;
    let work = 2.1;
    let all_busy = work * work * work / 6.0 / 0.3;
    let must_wait = all_busy / (1.0 + work + work * work / 2.0 + all_busy);
    Ok(vec![time("wait", link.wait_s.estimate()).in_interval(must_wait / (3.0 - work) * MS)])
}

fn mm25(runner: Runner) -> Result<Vec<Check>> {
    let link =
        link(runner, &[("network.link.servers", &2), ("network.link.capacity", &5), ("traffic.data.load", &1.25)])?;
    // From one frame in the system on, each state is 1.25 times as likely as the one before.
    let state = |frames: i32| if frames == 0 { 1.0 } else { 2.5 * libm::pow(1.25, (frames - 1).into()) };
    let total: f64 = (0..=5).map(state).sum();
    let waiting = (state(3) + 2.0 * state(4) + 3.0 * state(5)) / total;
    let loss = state(5) / total;
    Ok(vec![
        plain("loss", link.loss).in_interval(loss),
        time("wait", link.wait_s.estimate()).in_interval(waiting / (2.5 * (1.0 - loss)) * MS),
    ])
}

/// `square` is the second moment of a frame's time, in ms².
fn mg1(runner: Runner, size: &str, square: f64) -> Result<Vec<Check>> {
    let link = link(runner, &[("traffic.data.size", &size)])?;
    Ok(vec![time("wait", link.wait_s.estimate()).in_interval(0.7 * square / (2.0 * 0.3) * MS)])
}

fn priorities(runner: Runner) -> Result<Vec<Check>> {
    let urgent = r#"{ load = 0.3, size = "500 bit", priority = 1 }"#;
    let results = runner.run(LINK, &[STRICT, ("traffic.data.load", &0.4), ("traffic.urgent", &urgent)])?;
    let residual = (0.4 * 2.0 + 0.3 * 0.5) / 2.0 * MS;
    Ok(vec![
        time("wait, low", results.traffic["data"].wait_s.estimate()).in_interval(residual / (0.7 * 0.3)),
        time("wait, high", results.traffic["urgent"].wait_s.estimate()).in_interval(residual / 0.7),
    ])
}

fn dm1(runner: Runner) -> Result<Vec<Check>> {
    let link = link(runner, &[("traffic.data.arrivals", &"constant"), ("traffic.data.load", &0.5)])?;
    let root = (0..100).fold(0.0, |root, _| libm::exp(-2.0 * (1.0 - root)));
    Ok(vec![time("wait", link.wait_s.estimate()).in_interval(root / (1.0 - root) * MS)])
}

fn call_centre(runner: Runner) -> Result<Vec<Check>> {
    let results = runner.run(include_str!("../../../models/call-centre.toml"), &[STRICT])?;
    // Three erlangs: 3⁵/5! over the spare share, and the terms of e³ below that.
    let all_busy = 243.0 / 120.0 / 0.4;
    let must_wait = all_busy / (1.0 + 3.0 + 4.5 + 4.5 + 3.375 + all_busy);
    Ok(vec![plain("share that waits", results.networks["agents"].waited).in_interval(must_wait)])
}

fn finite_buffer(runner: Runner) -> Result<Vec<Check>> {
    let results = runner.run(include_str!("../../../models/finite-buffer.toml"), &[])?;
    let share = |frames: u8| {
        let found = Estimate::point(results.networks["link"].in_system_pmf.get(usize::from(frames)).copied());
        let geometric = 0.2 * libm::pow(0.8, frames.into()) / (1.0 - libm::pow(0.8, 8.0));
        plain(format!("time with {frames}"), found).within(0.004, geometric)
    };
    Ok((0..=7).map(share).collect())
}

fn tandem(runner: Runner) -> Result<Vec<Check>> {
    let results = runner.run(include_str!("../../../models/tandem-queues.toml"), &[STRICT])?;
    Ok(vec![
        time("latency, whole way", results.traffic["jobs"].latency_s.estimate()).in_interval(2.0 / 0.2),
        plain("in system, second", results.networks["second"].in_system).in_interval(0.8 / 0.2),
    ])
}

fn rare_loss(runner: Runner) -> Result<Vec<Check>> {
    let results = runner.run(include_str!("../../../models/rare-loss.toml"), &[])?;
    let sampled = results.variance_reduction.first().map(|gain| gain.reduced).unwrap_or_default();
    let loss = 0.4 * libm::pow(0.6, 40.0) / (1.0 - libm::pow(0.6, 41.0));
    Ok(vec![plain("loss, by importance sampling", sampled).within_percent(5.0, loss)])
}
