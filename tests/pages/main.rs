//! Pages and exports, as far as they can be checked without a browser or Wireshark.
#![cfg(feature = "cli")]

mod exports;
#[path = "../common/own_stations.rs"]
mod own_stations;
mod reports;
mod view;

use std::fs;
use std::path::{Path, PathBuf};

use assert_cmd::Command;
use assert_cmd::assert::Assert;

/// A folder to run commands in.
struct Scratch(tempfile::TempDir);

impl Scratch {
    /// Holds this model as `model.toml`.
    fn with_model(model: &str) -> Self {
        let scratch = Self(tempfile::tempdir().unwrap());
        fs::write(scratch.path("model.toml"), model).unwrap();
        scratch
    }

    /// Holds the run of one of the browser tests' models as `log.jsonl`.
    fn with_log(name: &str) -> Self {
        let models = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/browser/models");
        let scratch = Self::with_model(&fs::read_to_string(models.join(name).with_extension("toml")).unwrap());
        scratch.lansim("run model.toml --log log.jsonl").success();
        scratch
    }

    /// Holds a script's run as `log.jsonl`.
    fn with_run(script: &lansim::testkit::Script) -> Self {
        let (scratch, mut simulation) = (Self::with_model(""), script.simulation());
        let log = simulation.log_to(scratch.path("log.jsonl")).unwrap();
        simulation.run().unwrap();
        log.finish(&simulation).unwrap();
        scratch
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn lansim(&self, arguments: &str) -> Assert {
        Command::new(env!("CARGO_BIN_EXE_lansim")).current_dir(self.0.path()).args(arguments.split(' ')).assert()
    }
}

fn stderr(outcome: &Assert) -> String {
    String::from_utf8_lossy(&outcome.get_output().stderr).into_owned()
}

#[track_caller]
fn assert_holds(text: &str, part: &str) {
    assert!(text.contains(part), "no {part:?} in {text:.2000}");
}
