//! Running the binary in a scratch folder.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use serde_json::Value as Json;
use tempfile::TempDir;

/// Six points of two replications each.
const MODEL: &str = r#"
    name = "small"
    run = { frames = 20_000, replications = 2 }
    network.link = { kind = "queue", rate = "1 Mb/s" }
    traffic.data = { load = 0.5, size = "exponential(1000 bit)" }

    [sweep]
    "traffic.data.load" = { from = 0.4, to = 0.6, step = 0.1 }
    "network.link.rate" = ["500 kb/s", "1 Mb/s"]
"#;

pub struct Scratch(TempDir);

pub struct Ended {
    pub stdout: String,
    pub stderr: String,
}

impl Scratch {
    /// A folder that holds `m.toml`.
    pub fn new() -> Self {
        let scratch = Self(TempDir::new().unwrap());
        scratch.write("m.toml", MODEL);
        scratch
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn json(&self, name: &str) -> Json {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    /// `lansim` with arguments that spaces part.
    pub fn command(&self, args: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_lansim"));
        command.args(args.split_whitespace()).current_dir(self.0.path());
        command
    }

    #[track_caller]
    pub fn exits(&self, status: i32, args: &str) -> Ended {
        let output = self.command(args).output().unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert_eq!(output.status.code(), Some(status), "lansim {args}\n{stdout}\n{stderr}");
        Ended { stdout, stderr }
    }

    #[track_caller]
    pub fn run(&self, args: &str) -> Ended {
        self.exits(0, args)
    }

    #[track_caller]
    pub fn run_json(&self, args: &str) -> Json {
        serde_json::from_str(&self.run(args).stdout).unwrap()
    }

    #[track_caller]
    pub fn refuses(&self, args: &str, phrases: &[&str]) {
        let message = self.exits(2, args).stderr;
        assert!(phrases.iter().all(|phrase| message.contains(phrase)), "lansim {args}\n{message}");
    }

    #[track_caller]
    pub fn assert_same_results(&self, one: &str, other: &str) {
        for file in ["results.csv", "results.json", "report.html"] {
            assert!(self.read(&format!("{one}/{file}")) == self.read(&format!("{other}/{file}")), "{file} differs");
        }
    }
}
