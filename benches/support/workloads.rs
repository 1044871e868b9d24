//! The models that speed is measured on, and the hold model of the kernel alone.
// Each benchmark uses only some of this.
#![allow(dead_code)]

use std::fmt::Write;
use std::process::Command;

use cpu_time::ProcessTime;
use lansim::Results;
use lansim::kernel::{Context, Duration, Kernel, Phase, Process, Seeds, Stream, Time};

use crate::support;

pub fn mm1() -> String {
    r#"network.server = { kind = "queue", rate = "1 Mb/s" }
       traffic.data = { load = 0.9, size = "exponential(1000000 bit)" }"#
        .to_owned()
}

pub fn ring(stations: u32) -> String {
    format!(
        r#"network.lan = {{ kind = "token-ring", rate = "1 Mb/s", stations = {stations} }}
           traffic.data = {{ load = 0.1, size = "exponential(1000 bit)" }}"#
    )
}

pub fn ethernet(stations: u32) -> String {
    bus(stations, "load = 0.5")
}

pub fn saturated_ethernet(stations: u32) -> String {
    bus(stations, "saturated = true")
}

fn bus(stations: u32, pace: &str) -> String {
    format!(
        r#"network.lan = {{ kind = "csma-cd", stations = {stations}, length = "800 m" }}
           traffic.data = {{ {pace}, size = "1000 B" }}"#
    )
}

/// IEEE 802.5 with 100 stations and eight priorities, at load 0.7.
pub fn priority_ring() -> String {
    let mut model = "network.lan = { kind = \"ieee802.5\", stations = 100 }\n".to_owned();
    for priority in 0..8 {
        let traffic = format!(r#"load = 0.0875, size = "exponential(1000 bit)", priority = {priority}"#);
        writeln!(model, "traffic.class{priority} = {{ {traffic} }}").unwrap();
    }
    model
}

/// Rings and Ethernets of 100 stations in a tree. Each sends a tenth of its frames to its parent.
pub fn bridged(networks: u32) -> String {
    let mut model = String::new();
    for index in 0..networks {
        let (kind, parent) = (["csma-cd", "ieee802.5"][index as usize % 2], index.saturating_sub(1) / 4);
        let to = if index == 0 { "n0 = 1".to_owned() } else { format!("n{index} = 0.9, n{parent} = 0.1") };
        writeln!(model, r#"network.n{index} = {{ kind = "{kind}", rate = "10 Mb/s", stations = 100 }}"#).unwrap();
        writeln!(model, r#"traffic.t{index} = {{ from = "n{index}", load = 0.2, size = "500 B", to = {{ {to} }} }}"#)
            .unwrap();
        if index > 0 {
            writeln!(model, r#"bridge.b{index}.between = ["n{index}", "n{parent}"]"#).unwrap();
        }
    }
    model
}

/// A switch at 100 Mb/s. Each station sends to the next, at this load of its own link.
pub fn switch(stations: u32, load: f64) -> String {
    let mut model = format!("network.lan = {{ kind = \"switch\", stations = {stations} }}\n");
    for from in 0..stations {
        let ends = format!(r#"from = "lan.{from}", to = "lan.{}""#, (from + 1) % stations);
        writeln!(model, r#"traffic.t{from} = {{ {ends}, load = {load}, size = "1000 B" }}"#).unwrap();
    }
    model
}

/// The same, with the Ethernet's own traffic: each frame is for any other station.
pub fn busy_switch(stations: u32, load: f64) -> String {
    format!(
        r#"network.lan = {{ kind = "switch", stations = {stations} }}
           traffic.data = {{ load = {}, size = "1000 B" }}"#,
        load * f64::from(stations)
    )
}

/// Bridges that elect a tree from power-on. Each joins an Ethernet of ten stations to its parent's and its uncle's.
pub fn spanning_tree(bridges: u32) -> String {
    let mut model = "network.n0 = { kind = \"csma-cd\", stations = 10 }\n".to_owned();
    for index in 1..=bridges {
        let (parent, traffic) = ((index - 1) / 8, r#"per_second = 0.0005, start = "40 s", size = "500 B""#);
        let between = [index, parent, parent.saturating_sub(1)].map(|network| format!("n{network}"));
        writeln!(model, r#"network.n{index} = {{ kind = "csma-cd", stations = 10 }}"#).unwrap();
        writeln!(model, "bridge.b{index:04} = {{ between = {between:?}, spanning_tree = true }}").unwrap();
        writeln!(model, r#"traffic.t{index} = {{ from = "n{index}", to = "n{}", {traffic} }}"#, bridges - index)
            .unwrap();
    }
    model
}

/// One `lansim run --json`: the whole process, with all statistics and the fingerprint.
pub struct Run {
    pub cost: support::Cost,
    pub results: Results,
}

impl Run {
    pub fn of(model: &str, frames: u64) -> Self {
        Self::by(Command::new(env!("CARGO_BIN_EXE_lansim")), model, frames)
    }

    /// By a program that has lansim's command line.
    pub fn by(mut command: Command, model: &str, frames: u64) -> Self {
        let file = tempfile::Builder::new().suffix(".toml").tempfile().unwrap();
        std::fs::write(&file, model).unwrap();
        command.args(["run", "--json", "--set", &format!("run.frames={frames}")]);
        let cost = support::measure(command.arg(file.path()).stderr(std::process::Stdio::null()));
        Self { results: serde_json::from_str(&cost.stdout).unwrap(), cost }
    }

    /// Frames generated in a CPU second.
    pub fn rate(&self) -> f64 {
        self.results.frames.generated as f64 / self.cost.cpu_s
    }
}

/// The `rate=` that a peer's driver prints.
pub fn printed_rate(output: &str) -> Option<f64> {
    output.split_whitespace().find_map(|word| word.strip_prefix("rate=")?.parse().ok())
}

/// The best of three, as noise only ever slows a run.
pub fn best(mut rate: impl FnMut() -> f64) -> f64 {
    (0..3).map(|_| rate()).fold(0.0, f64::max)
}

/// The rates of several contestants, which take turns so that a slow spell of the machine meets all.
pub struct Rounds<const N: usize>(Vec<[f64; N]>);

impl<const N: usize> Rounds<N> {
    pub fn of(rounds: usize, round: impl FnMut() -> [f64; N]) -> Self {
        Self(std::iter::repeat_with(round).take(rounds).collect())
    }

    pub fn best(&self, contestant: usize) -> f64 {
        self.0.iter().map(|round| round[contestant]).fold(0.0, f64::max)
    }

    /// Prints one's best rate over another's, through `judge`, and that ratio's range round by round.
    pub fn compare(&self, one: usize, other: usize, judge: impl Fn(f64)) {
        judge(self.best(one) / self.best(other));
        let mut ratios: Vec<_> = self.0.iter().map(|round| round[one] / round[other]).collect();
        ratios.sort_by(f64::total_cmp);
        let [least, median, most] = [0, ratios.len() / 2, ratios.len() - 1].map(|rank| ratios[rank]);
        println!("    in {} rounds: from {least:.2} to {most:.2}, median {median:.2}", ratios.len());
    }
}

pub fn frame_rate(model: &str, frames: u64) -> f64 {
    best(|| Run::of(model, frames).rate())
}

/// Each event schedules another, an exponential time later.
struct Hold(Stream);

impl Process for Hold {
    type Message = ();
    type Record = ();

    fn handle(&mut self, (): (), cx: &mut Context<(), ()>) {
        let delay = Duration::from_ps(u128::from((self.0.exponential() * 1e12) as u64));
        cx.set_timer(cx.now() + delay, Phase(0), ());
    }
}

/// Events in a CPU second with so many pending, once their times have spread out.
pub fn hold_rate(pending: u64, events: u64) -> f64 {
    let mut kernel = Kernel::new();
    let process = kernel.add(Hold(Seeds::new(1, 0).stream("hold")));
    (0..pending).for_each(|_| _ = kernel.post(process, Time::ZERO, Phase(0), ()));
    let mut run = |events| (0..events).for_each(|_| assert!(kernel.step().unwrap()));
    run(2 * pending);
    let started = ProcessTime::now();
    run(events);
    events as f64 / started.elapsed().as_secs_f64()
}
