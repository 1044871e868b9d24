//! What the benchmarks share: running a command, and printing a measure beside its target.
// Each benchmark uses only some of this.
#![allow(dead_code)]

use std::ffi::OsStr;
use std::path::Path;
use std::process::{Command, Stdio};
use std::thread;
use std::time::Instant;

use wait4::Wait4;

/// What a whole process cost.
pub struct Cost {
    pub cpu_s: f64,
    pub wall_s: f64,
    pub peak_mb: f64,
    pub stdout: String,
}

/// The benchmarked binary, with arguments.
pub fn lansim<S: AsRef<OsStr>>(args: impl IntoIterator<Item = S>) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_lansim"));
    command.args(args);
    command
}

/// A program that runs on the first core, where `taskset` can see to that.
pub fn on_first_core(program: impl AsRef<OsStr>) -> Command {
    if !Path::new("/usr/bin/taskset").exists() {
        return Command::new(program);
    }
    let mut command = Command::new("taskset");
    command.args(["-c", "0"]).arg(program);
    command
}

/// Prints the median ratio of two measures through `judge`, with their range. They are taken at once and
/// [on one core](on_first_core), so that whatever slows the machine slows both alike.
pub fn side_by_side(what: &str, measures: [&(dyn Fn() -> f64 + Sync); 2], judge: impl Fn(&str, f64)) {
    const ROUNDS: usize = 7;
    let round = |_| {
        let [one, other] =
            thread::scope(|scope| measures.map(|it| scope.spawn(it)).map(|it| it.join().expect("it ends")));
        one / other
    };
    let mut ratios: Vec<_> = (0..ROUNDS).map(round).collect();
    ratios.sort_by(f64::total_cmp);
    judge(&format!("{what} ({:.2} to {:.2})", ratios[0], ratios[ROUNDS - 1]), ratios[ROUNDS / 2]);
}

/// Runs a command that must succeed. Peak memory is never below this process's own at the start,
/// so keep that small.
pub fn measure(command: &mut Command) -> Cost {
    let started = Instant::now();
    let mut child = command.stdout(Stdio::piped()).spawn().expect("the command starts");
    let stdout = std::io::read_to_string(child.stdout.take().expect("a pipe")).expect("text output");
    let ended = child.wait4().expect("the command ends");
    assert!(ended.status.success(), "{command:?} failed");
    Cost {
        cpu_s: (ended.rusage.utime + ended.rusage.stime).as_secs_f64(),
        wall_s: started.elapsed().as_secs_f64(),
        peak_mb: ended.rusage.maxrss as f64 / 1e6,
        stdout,
    }
}

/// Prints a measure that should reach `target`.
pub fn at_least(what: &str, value: f64, target: f64, unit: &str) {
    row(what, value, unit, &format!("at least {target}"), value >= target);
}

/// Prints a measure that should stay within `target`.
pub fn at_most(what: &str, value: f64, target: f64, unit: &str) {
    row(what, value, unit, &format!("at most {target}"), value <= target);
}

fn row(what: &str, value: f64, unit: &str, target: &str, met: bool) {
    println!("{what:<58} {value:>9.2} {unit:<12} {target:<14} {}", if met { "met" } else { "MISSED" });
}
