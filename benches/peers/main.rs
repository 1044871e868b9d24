//! lansim beside its peers, in turn on one core. `cargo bench --bench peers -- --run`
//!
//! It needs Debian's `ns2 libns3-dev libgsl-dev libsqlite3-dev g++ python3-venv`, and fetches SimPy
//! and simcore into cargo's target folder. The peers' rates leave their set-up out; ours do not.

#[path = "../support/mod.rs"]
mod support;
#[path = "../support/workloads.rs"]
mod workloads;

use std::path::Path;
use std::process::Command;

use support::at_least;
use workloads::{Rounds, Run, best, ethernet, hold_rate, mm1, ring, switch};

const DRIVERS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/peers");
const BUILT: &str = concat!(env!("CARGO_TARGET_TMPDIR"), "/peers");
const NEEDS: &str = "apt-get install ns2 libns3-dev libgsl-dev libsqlite3-dev g++ python3-venv";

fn main() {
    if !std::env::args().any(|argument| argument == "--run") {
        return println!("The peers are measured on request: cargo bench --bench peers -- --run");
    }
    build_peers();
    queues_and_rings();
    ethernets();
    switches();
    hold();
}

/// Runs a command line, in which `DRIVERS` and `BUILT` stand for those folders, and gives its output.
fn run(line: &str) -> String {
    let mut words = line.split(' ').map(|word| word.replacen("DRIVERS", DRIVERS, 1).replacen("BUILT", BUILT, 1));
    match Command::new(words.next().unwrap()).args(words).output() {
        Ok(output) if output.status.success() => String::from_utf8_lossy(&output.stdout).into_owned(),
        failure => {
            let why =
                failure.map_or_else(|why| why.to_string(), |output| String::from_utf8_lossy(&output.stderr).into());
            eprintln!("`{line}` failed: {why}\nThe peers need: {NEEDS}");
            std::process::exit(2)
        }
    }
}

fn build_peers() {
    std::fs::create_dir_all(BUILT).unwrap();
    run("cargo build --release --examples --locked --manifest-path DRIVERS/rust/Cargo.toml --target-dir BUILT");
    run("g++ -O3 -std=c++17 DRIVERS/ns3_bench.cc -o BUILT/ns3 -lns3-bridge -lns3-csma -lns3-network -lns3-core");
    if !Path::new(BUILT).join("venv").exists() {
        run("python3 -m venv BUILT/venv");
    }
    run("BUILT/venv/bin/pip install simpy==4.1.2");
}

fn peer(line: &str) -> f64 {
    workloads::printed_rate(&run(line)).expect("a rate")
}

fn ours(model: &str, frames: u64) -> f64 {
    Run::of(model, frames).rate()
}

fn shown(name: &str, rate: f64) -> f64 {
    println!("  {name:<56} {:>9.4} M/s", rate / 1e6);
    rate
}

fn show_all<const N: usize>(names: [&str; N], rounds: &Rounds<N>) {
    names.iter().enumerate().for_each(|(nth, name)| _ = shown(name, rounds.best(nth)));
}

fn queues_and_rings() {
    println!("M/M/1, load 0.9; token rings, 1 Mb/s, exponential 1000 bit, load 0.1");
    let rounds = Rounds::of(15, || {
        let (queue, simcore) = (ours(&mm1(), 10_000_000), peer("BUILT/release/examples/mm1_simcore 6000000"));
        let [hundred, ten, thousand] = [100, 10, 1000].map(|stations| ours(&ring(stations), 4_000_000));
        [queue, simcore, hundred, ten, thousand]
    });
    show_all(["lansim", "simcore", "ring of 100 stations", "ring of 10", "ring of 1,000"], &rounds);
    shown("ns-3", best(|| peer("BUILT/ns3 mm1 PriorityQueue 3000000")));
    shown("SimPy", best(|| peer("BUILT/venv/bin/python DRIVERS/mm1_simpy.py 200000")));
    shown("Lindley's recursion, with no events", best(|| peer("BUILT/release/examples/lindley 100000000")));
    rounds.compare(0, 1, |ratio| at_least("  M/M/1 over simcore", ratio, 1.5, "times"));
    rounds.compare(2, 1, |ratio| at_least("  ring of 100 stations over simcore's M/M/1", ratio, 0.5, "times"));
    rounds.compare(4, 3, |ratio| at_least("  ring of 1,000 stations over 10", ratio, 0.5, "times"));
}

fn ethernets() {
    for (stations, seconds, target) in [(100, 80, 50.0), (1000, 10, 400.0)] {
        println!("Ethernet, {stations} stations, 800 m, 1000 B, load 0.5");
        let ns2 = format!("ns DRIVERS/ns2_lan.tcl {stations} 1000 0.5 {seconds}");
        let ns3 = format!("BUILT/ns3 csma PriorityQueue {stations} {}", seconds * 300);
        let rounds = Rounds::of(3, || [ours(&ethernet(stations), 4_000_000), peer(&ns2), peer(&ns3)]);
        show_all(["lansim", "ns-2", "ns-3, with no collisions"], &rounds);
        rounds.compare(0, 1, |ratio| at_least("  lansim over ns-2", ratio, target, "times"));
    }
}

fn switches() {
    println!("A switch, 100 ports of 100 Mb/s, 1000 B, load 0.2 on each");
    let rounds =
        Rounds::of(3, || [ours(&switch(100, 0.2), 4_000_000), peer("BUILT/ns3 bridge PriorityQueue 100 200000")]);
    show_all(["lansim", "ns-3's BridgeNetDevice"], &rounds);
    rounds.compare(0, 1, |ratio| at_least("  lansim over ns-3", ratio, 10.0, "times"));
}

fn hold() {
    const EVENTS: u64 = 3_000_000;
    for pending in [100, 10_000, 1_000_000] {
        println!("Hold model, {pending} pending events");
        let ours = shown("lansim", best(|| hold_rate(pending, 5 * EVENTS)));
        // The list scheduler is linear in the pending events, and far behind at all these sizes.
        // So is the calendar at a million, where one run takes over a minute.
        let schedulers = ["Map", "Heap", "PriorityQueue", "Calendar"];
        let schedulers = schedulers.into_iter().filter(|name| *name != "Calendar" || pending < 1_000_000);
        let rates = schedulers.map(|name| {
            shown(&format!("ns-3, {name}"), best(|| peer(&format!("BUILT/ns3 hold {name} {pending} {EVENTS}"))))
        });
        at_least("  lansim over ns-3's best", ours / rates.fold(0.0, f64::max), 2.0, "times");
    }
}
