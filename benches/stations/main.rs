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

use std::process::ExitCode;

use lansim::station::{Logic, register};
use support::{at_least, at_most, on_first_core, side_by_side};
use workloads::{Run, ethernet};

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

    let rate = |kind, stations| run(kind, stations, FRAMES).rate();
    let body = || rate("body", 100);
    println!("Ethernet, 800 m, 1000 B, load 0.5");
    for (name, rate) in [("the example, 100 stations", body()), ("our own stations", rate("csma-cd", 100))] {
        println!("  {name:<56} {:>9.4} M/s", rate / 1e6);
    }
    if ns2(1).is_some() {
        let peer = || ns2(130).expect("it has run before");
        side_by_side("the example over ns-2", [&body, &peer], |what, ratio| at_least(what, ratio, 10.0, "times"));
    }
    let at_most_twice = |what: &str, ratio| at_most(what, ratio, 2.0, "times");
    side_by_side("cost at 1,000 stations, over 100", [&body, &|| rate("body", 1000)], at_most_twice);
    side_by_side("a body's cost over a handler's", [&|| rate("handler", 100), &body], at_most_twice);

    let [short, long] = [FRAMES, 10 * FRAMES].map(|frames| run("body", 100, frames).cost.peak_mb);
    at_most(&format!("peak memory of 10 million frames, over 1 ({short:.1} MB)"), long / short, 1.1, "times");
    ExitCode::SUCCESS
}

fn run(kind: &str, stations: u32, frames: u64) -> Run {
    let mut program = on_first_core(std::env::current_exe().expect("this program has a path"));
    program.env(AS_COMMAND, "1");
    Run::by(program, &ethernet(stations).replace("csma-cd", kind), frames)
}

fn ns2(seconds: u32) -> Option<f64> {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/peers/ns2_lan.tcl");
    let output = on_first_core("ns").args([script, "100", "1000", "0.5", &seconds.to_string()]).output().ok()?;
    workloads::printed_rate(&String::from_utf8_lossy(&output.stdout))
}
