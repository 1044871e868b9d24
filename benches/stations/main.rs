//! What a station of one's own costs. `cargo bench --bench stations`
//!
//! The comparison with ns-2 needs Debian's `ns2`, and is left out without it.

// Its own `main` is of no use here.
#[allow(dead_code)]
#[path = "../../examples/csma_cd.rs"]
mod example;
mod handler;
#[path = "../support/mod.rs"]
mod support;
#[path = "../support/workloads.rs"]
mod workloads;

use std::process::{Command, ExitCode};

use lansim::station::{Logic, register};
use support::{at_least, at_most};
use workloads::{Rounds, Run, ethernet};

/// Makes this program the command line, with its kinds.
const AS_COMMAND: &str = "LANSIM_BENCH_AS_COMMAND";
const FRAMES: u64 = 1_000_000;

fn main() -> ExitCode {
    if std::env::var_os(AS_COMMAND).is_some() {
        register(example::kind("body", example::csma_cd));
        register(example::kind("handler", Logic::cloneable(handler::CsmaCd::new)));
        return lansim::main();
    }
    let fingerprint = |kind| run(kind, 100, 50_000).results.fingerprint;
    assert_eq!(fingerprint("body"), fingerprint("handler"), "the two forms do the same work");

    println!("Ethernet, 800 m, 1000 B, load 0.5");
    let rounds = Rounds::of(5, || {
        let ours = [("body", 100), ("body", 1000), ("handler", 100), ("csma-cd", 100)];
        let [body, thousand, handler, built_in] = ours.map(|(kind, stations)| run(kind, stations, FRAMES).rate());
        [body, thousand, handler, built_in, ns2().unwrap_or(0.0)]
    });
    let names = ["the example, 100 stations", "1,000 stations", "as a handler", "built in", "ns-2"];
    for (nth, name) in names.iter().enumerate().filter(|(nth, _)| rounds.best(*nth) > 0.0) {
        println!("  {name:<56} {:>9.4} M/s", rounds.best(nth) / 1e6);
    }
    if rounds.best(4) > 0.0 {
        rounds.compare(0, 4, |ratio| at_least("the example over ns-2", ratio, 10.0, "times"));
    }
    rounds.compare(0, 1, |ratio| at_most("a frame's cost at 1,000 stations, over 100", ratio, 2.0, "times"));
    rounds.compare(2, 0, |ratio| at_most("a body's cost over a handler's", ratio, 2.0, "times"));

    let [short, long] = [FRAMES, 10 * FRAMES].map(|frames| run("body", 100, frames).cost.peak_mb);
    at_most(&format!("peak memory of 10 million frames, over 1 ({short:.1} MB)"), long / short, 1.1, "times");
    ExitCode::SUCCESS
}

fn run(kind: &str, stations: u32, frames: u64) -> Run {
    let mut program = Command::new(std::env::current_exe().expect("this program has a path"));
    program.env(AS_COMMAND, "1");
    Run::by(program, &ethernet(stations).replace("csma-cd", kind), frames)
}

fn ns2() -> Option<f64> {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/peers/ns2_lan.tcl");
    let output = Command::new("ns").args([script, "100", "1000", "0.5", "80"]).output().ok()?;
    workloads::printed_rate(&String::from_utf8_lossy(&output.stdout))
}
