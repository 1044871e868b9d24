//! Speed and memory, and how they scale. `cargo bench --bench speed`

mod support;
#[path = "support/workloads.rs"]
mod workloads;

use support::{at_least, at_most};
use workloads::{
    Rounds, Run, bridged, busy_switch, ethernet, frame_rate, mm1, priority_ring, ring, saturated_ethernet,
    spanning_tree,
};

fn main() {
    // Memory comes first, while this process is small: a child's peak starts from its parent's.
    memory();
    rates();
    scaling();
}

fn memory() {
    let campus = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/models/campus.toml")).unwrap();
    let [short, long] = [2_000_000, 20_000_000].map(|frames| Run::of(&campus, frames).cost);
    at_most("campus, 20 million frames", long.peak_mb, 50.0, "MB");
    at_most("  memory, over that of 2 million", long.peak_mb / short.peak_mb, 1.25, "times");
    at_most("  cost of a frame, over that at 2 million", long.cpu_s / short.cpu_s / 10.0, 1.25, "times");
    at_most("100 bridged networks of 100 stations", Run::of(&bridged(100), 5_000_000).cost.peak_mb, 500.0, "MB");
    at_most("1,000 bridged networks of 100 stations", Run::of(&bridged(1000), 10_000_000).cost.peak_mb, 1000.0, "MB");
    at_most("1,000 bridges with a spanning tree", Run::of(&spanning_tree(1000), 300).cost.peak_mb, 1000.0, "MB");
}

fn rates() {
    let workloads = [
        ("M/M/1, load 0.9", mm1(), 5.0),
        ("token ring, 100 stations, load 0.1", ring(100), 2.0),
        ("Ethernet, 100 stations, load 0.5", ethernet(100), 1.0),
        ("IEEE 802.5, 100 stations, 8 priorities, load 0.7", priority_ring(), 1.0),
    ];
    for (name, model, target) in workloads {
        at_least(name, frame_rate(&model, 2_000_000 * target as u64) / 1e6, target, "M frames/s");
    }
    let models = [ethernet(100), busy_switch(100, 0.005), busy_switch(100, 0.5)];
    let rounds = Rounds::of(5, || models.each_ref().map(|model| Run::of(model, 2_000_000).rate()));
    rounds.compare(1, 0, |ratio| at_least("a 100-port switch over Ethernet, at its load", ratio, 1.0, "times"));
    rounds.compare(2, 0, |ratio| at_least("  with every link at load 0.5", ratio, 1.0, "times"));
}

fn scaling() {
    for (name, model) in [("M/M/1", mm1()), ("ring", ring(100)), ("Ethernet", ethernet(100))] {
        let rounds = Rounds::of(3, || [2_000_000, 20_000_000].map(|frames| Run::of(&model, frames).rate()));
        let what = format!("{name}: cost of a frame in 20 million, over 2 million");
        rounds.compare(0, 1, |ratio| at_most(&what, ratio, 1.25, "times"));
    }
    for (name, model) in [("ring", ring as fn(u32) -> String), ("Ethernet", ethernet)] {
        let rounds = Rounds::of(5, || [10, 1_000, 10_000].map(|stations| Run::of(&model(stations), 10_000_000).rate()));
        for (nth, stations) in [(1, "1,000"), (2, "10,000")] {
            let what = format!("{name}: cost of a frame at {stations} stations, over 10");
            rounds.compare(0, nth, |ratio| at_most(&what, ratio, 2.0, "times"));
        }
    }
    // More contenders make more attempts for each frame, so the attempt is the unit of work.
    let attempt_rate = |stations| {
        let run = Run::of(&format!("run.warmup = \"none\"\n{}", saturated_ethernet(stations)), 150_000);
        run.results.networks["lan"].attempts as f64 / run.cost.cpu_s
    };
    let rounds = Rounds::of(3, || [100, 1_000, 10_000].map(attempt_rate));
    for (nth, stations) in [(1, "1,000"), (2, "10,000")] {
        let what = format!("saturated Ethernet: cost of an attempt at {stations}, over 100");
        rounds.compare(0, nth, |ratio| at_most(&what, ratio, 3.0, "times"));
    }
}
