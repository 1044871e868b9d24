//! Requirements, and the search for the smallest case that breaks one.
#![cfg(feature = "cli")]

mod command;
mod exhaustive;
mod keys;
mod ours;
mod planted;
mod profibus;
mod requirements;
mod runaways;
mod shrinking;
#[cfg(unix)]
#[path = "../common/signals.rs"]
mod signals;
mod worst;

use std::fs;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::{Command, Output};

use lansim::explore::{Failure, Findings};
use serde_json::Value as Json;
use tempfile::TempDir;

/// A number that an environment variable may raise, for a longer search than CI has time for.
fn effort(variable: &str, usual: u64) -> u64 {
    std::env::var(variable).map_or(usual, |text| text.parse().unwrap())
}

#[track_caller]
fn assert_has(text: &str, parts: &[&str]) {
    parts.iter().for_each(|part| assert!(text.contains(part), "`{part}` is not in:\n{text}"));
}

#[track_caller]
fn panic_of<T>(test: impl FnOnce() -> T) -> String {
    *catch_unwind(AssertUnwindSafe(|| drop(test()))).expect_err("the test fails").downcast().unwrap()
}

/// The rule that is broken, and the stations, faults and frames that it takes.
fn size_of(failure: &Failure) -> (&str, u64, u64, u64) {
    (&failure.rule, failure.stations, failure.faults, failure.frames)
}

#[track_caller]
fn only_failure(findings: lansim::Result<Findings>) -> Failure {
    let mut findings = findings.unwrap();
    assert_eq!(findings.failures.len(), 1, "{findings}");
    findings.failures.remove(0)
}

/// A folder that holds `model.toml`, to run the binary in.
struct Scratch(TempDir);

impl Scratch {
    fn new(model: &str) -> Self {
        let scratch = Self(tempfile::tempdir().unwrap());
        scratch.write("model.toml", model);
        scratch
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.0.path().join(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn files(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.0.path().join(folder)).unwrap();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_lansim"));
        command.args(line.split_whitespace()).current_dir(self.0.path());
        command
    }

    /// Standard output and standard error, of a command that must end with this status.
    #[track_caller]
    fn lansim(&self, status: i32, line: &str) -> (String, String) {
        let Output { status: ended, stdout, stderr } = self.command(line).output().unwrap();
        let [out, errors] = [stdout, stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert_eq!(ended.code(), Some(status), "lansim {line}\n{out}\n{errors}");
        (out, errors)
    }

    #[track_caller]
    fn json(&self, status: i32, line: &str) -> Json {
        serde_json::from_str(&self.lansim(status, &format!("{line} --json")).0).unwrap()
    }
}
