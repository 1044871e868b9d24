//! Sweeps on one core and on two, `validate`, and merging many runs.

mod support;

use std::path::Path;

use support::{Cost, at_least, at_most, lansim, measure};

const MANY_RUNS: usize = 10_000;

fn run(folder: &Path, args: &str) -> Cost {
    let models = Path::new(env!("CARGO_MANIFEST_DIR")).join("models");
    let args = args.split_whitespace().map(|arg| if arg.ends_with(".toml") { models.join(arg) } else { arg.into() });
    measure(lansim(args).current_dir(folder).stderr(std::process::Stdio::null()))
}

fn main() {
    let scratch = tempfile::tempdir().expect("a scratch folder");
    let folder = scratch.path();
    cores(folder);
    at_most("validate, on two cores", run(folder, "validate --jobs 2").wall_s, 20.0, "s");
    let short = format!("--set run.frames=2000 --vary run.seed=1..{MANY_RUNS}");
    merge(folder, "M/M/1 points", &format!("mm1.toml {short}"));
    merge(folder, "20-station points", &format!("ethernet.toml {short}"));
    merge(folder, "campus replications", "campus.toml --set run.frames=2000 --set run.replications=2500");
    one_run_shards(folder);
}

/// The best of three tries, since a sweep this short feels any other load on the machine.
fn cores(folder: &Path) {
    let best = |jobs: usize| {
        let sweep = |attempt| run(folder, &format!("sweep simnet-table-4-1.toml --jobs {jobs} --out {jobs}-{attempt}"));
        (0..3).map(|attempt| sweep(attempt).wall_s).fold(f64::INFINITY, f64::min)
    };
    let (one, two) = (best(1), best(2));
    at_most("Table 4.1, 16 points of 300,000 frames, on two cores", two, 5.0, "s");
    at_least("that sweep, two cores against one", one / two, 1.8, "times");
}

fn merge(folder: &Path, what: &str, sweep: &str) {
    let scratch = tempfile::tempdir_in(folder).expect("a scratch folder");
    for shard in 0..10 {
        run(scratch.path(), &format!("sweep {sweep} --shard {shard}/10 --out shards"));
    }
    report_merge(scratch.path(), what);
}

/// As a cluster might run it, with a task for each run.
fn one_run_shards(folder: &Path) {
    let sweep = format!("sweep mm1.toml --set run.frames=100 --vary run.seed=1..{MANY_RUNS}");
    let plan: serde_json::Value =
        serde_json::from_str(&run(folder, &format!("{sweep} --dry-run --json")).stdout).expect("JSON");
    let id = plan["study"].as_str().expect("an id");
    let shard =
        |index| run(folder, &format!("{sweep} --shard {index}/{MANY_RUNS} --checked {id} --jobs 1 --out shards"));
    let cpu_s: f64 = (0..MANY_RUNS).map(|index| shard(index).cpu_s).sum();
    at_most("starting one checked shard of 10,000", 1e3 * cpu_s / MANY_RUNS as f64, 50.0, "ms CPU");
    report_merge(folder, "shards");
}

fn report_merge(folder: &Path, what: &str) {
    let cost = run(folder, "merge shards --jobs 2 --out merged");
    at_most(&format!("merging 10,000 {what}"), cost.wall_s, 10.0, "s");
    at_most("  its peak memory", cost.peak_mb, 500.0, "MB");
}
