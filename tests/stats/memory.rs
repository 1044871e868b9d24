//! Large runs under a cap on the address space.
#![cfg(all(feature = "cli", target_os = "linux"))]

use std::fs;
use std::process::Command;

use tempfile::TempDir;

/// The exit status and the errors of `lansim COMMAND m.toml`, with so many megabytes.
fn capped(megabytes: u64, command: &str, model: &str) -> (Option<i32>, String) {
    let scratch = TempDir::new().unwrap();
    fs::write(scratch.path().join("m.toml"), model).unwrap();
    let script = format!("ulimit -v {megabytes}000 && exec \"$0\" {command} m.toml");
    let mut shell = Command::new("sh");
    let ended = shell.args(["-c", &script, env!("CARGO_BIN_EXE_lansim")]).current_dir(scratch.path()).output().unwrap();
    (ended.status.code(), String::from_utf8(ended.stderr).unwrap())
}

fn crowd(stations: u32) -> String {
    format!(
        "run = {{ frames = 10, replications = 2 }}
         network.lan = {{ kind = 'csma-cd', stations = {stations} }}
         traffic.t = {{ load = 0.1, size = '100 B' }}"
    )
}

/// A tree of queues, each of which sends to all.
fn all_to_all(networks: usize, frames: u64) -> String {
    let names: Vec<_> = (0..networks).map(|number| format!("n{number}")).collect();
    let queues = names.iter().map(|name| format!("network.{name}.kind = 'queue'\n"));
    let bridges = (1..networks).map(|number| format!("bridge.b{number}.between = ['n{number}', 'n{}']\n", number / 50));
    let traffic = format!("traffic.t = {{ from = {names:?}, to = {names:?}, load = 1e-6, service_time = '1 ms' }}");
    queues.chain(bridges).chain([format!("run.frames = {frames}\n{traffic}")]).collect()
}

#[test]
fn replications_that_do_not_fit_together_take_turns() {
    let (status, errors) = capped(400, "run --jobs 2", &crowd(200_000));
    assert_eq!(status, Some(0), "{errors}");
}

#[test]
fn networks_that_all_talk_need_no_memory_for_each_pair() {
    // 25 million pairs.
    let (status, errors) = capped(350, "run", &all_to_all(5000, 10));
    assert_eq!(status, Some(0), "{errors}");
}

#[test]
fn a_run_that_cannot_fit_is_refused_with_the_fix() {
    for (model, fix) in
        [(crowd(1_000_000), "fewer `stations`"), (all_to_all(2000, 10_000_000), "fewer networks in `to`")]
    {
        let (status, errors) = capped(400, "run", &model);
        assert!(status == Some(2) && errors.contains("`ulimit -v` allows 409 MB") && errors.contains(fix), "{errors}");
    }
}
