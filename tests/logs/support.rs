//! Models, and a scratch folder to log them and run the binary in.

use std::fs;
use std::path::PathBuf;

use lansim::trace::log::Reader;
use lansim::{Model, Record, Simulation};
use tempfile::TempDir;

pub const COLLISION: &str = include_str!("../../traces/collision.toml");

/// Every kind of network, crowded enough for every event to occur.
pub const MIXED: &str = r#"
    run.frames = 600
    network.desk = { kind = "queue", servers = 2, buffer = 2, observer_rate = 200 }
    network.lan = { kind = "csma-cd", stations = 5, persistence = 0.5, max_frame = "200 B", placement = "random" }
    network.loop = { kind = "ring-bus", stations = 4, rate = "4 Mb/s", length = "20 km", priorities = 3 }
    network.ring = { kind = "ieee802.5", stations = 4, placement = "random" }
    bridge.east = { between = ["lan", "ring"], delay = "5 us" }
    traffic.jobs = { from = "desk", per_second = 900, service_time = "exponential(2 ms)" }
    traffic.mail = { from = "lan", to = { lan = 0.8, ring = 0.2 }, load = 0.4, size = "uniform(64 B, 400 B)" }
    traffic.slow = { from = ["loop", "ring"], per_second = 300, size = "exponential(600 bit)" }
    traffic.fast = { from = ["loop", "ring"], per_second = 300, size = "exponential(600 bit)", priority = 2 }
"#;

/// Every kind of fault, with bit errors, replies, and a ring that recovers quickly.
pub const FAULTY: &str = r#"
    run.duration = "80 ms"
    network.desk = { kind = "queue", servers = 2 }
    network.lan = { kind = "csma-cd", stations = 4, length = "2 km", max_frame = "200 B", bit_error_rate = 1e-4 }
    network.loop = { kind = "token-ring", stations = 4, rate = "4 Mb/s", length = "20 km" }
    bridge.east = { between = ["lan", "ring"], delay = "5 us" }
    traffic.jobs = { from = "desk", per_second = 500, service_time = "exponential(2 ms)" }
    traffic.mail = { from = "lan", to = { lan = 0.8, ring = 0.2 }, per_second = 300, size = "uniform(64 B, 400 B)" }
    traffic.round = { from = ["loop", "ring"], per_second = 300, size = "uniform(200 bit, 900 bit)" }
    traffic.ask = { from = "lan.0", to = "lan.3", per_second = 300, size = "64 B", reply = "64 B", window = 2, timeout = "2 ms" }

    [network.ring]
    kind = "ieee802.5"
    stations = 4
    length = "10 km"
    maintenance = true
    timers = { tvx = "2 ms", tnt = "5 ms", tam = "9 ms", tqp = "0.3 ms", pace = "0.4 ms", switching = "0.2 ms", spread = "1 ms" }

    [fault]
    babble = { kind = "jabber", target = "lan.2", at = "9 ms", until = "12 ms" }
    snip = { kind = "cut", target = "lan.1", at = "20 ms", until = "26 ms" }
    move = { kind = "unplug", target = "lan.0-1", at = "35 ms", until = "38 ms" }
    ears = { kind = "deaf", target = "lan.3", at = "44 ms", until = "47 ms" }
    hush = { kind = "mute", target = "lan.1", at = "50 ms", until = "54 ms" }
    hum = { kind = "noise", target = "lan", at = "60 ms", until = "62 ms" }
    outage = { kind = "off", target = "east", at = "66 ms", until = "69 ms" }
    lunch = { kind = "off", target = "desk.0", at = "22 ms", until = "30 ms" }
    away = { kind = "unplug", target = "loop.2", at = "10 ms", until = "24 ms" }
    twin = { kind = "extra-token", target = "loop", at = "36 ms" }
    gone = { kind = "lose-token", target = "loop", at = "70 ms" }
    hit = { kind = "damage", target = "ring", at = "3 ms" }
    glitch = { kind = "lose-token", target = "ring", at = "10 ms" }
    crash = { kind = "off", target = "ring.0", at = "20 ms", until = "45 ms" }
    late = { kind = "drift", target = "ring.1", ppm = -50 }
"#;

pub fn simulation(model: &str) -> Simulation {
    Simulation::new(&model.parse::<Model>().unwrap()).unwrap()
}

pub fn records(mut simulation: Simulation) -> Vec<Record> {
    std::iter::from_fn(|| simulation.step().unwrap()).collect()
}

pub struct Scratch(TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    /// Runs a simulation to its end, into a log.
    pub fn log(&self, name: &str, mut simulation: Simulation) -> Simulation {
        let log = simulation.log_to(self.path(name)).unwrap();
        simulation.run().unwrap();
        log.finish(&simulation).unwrap();
        simulation
    }

    pub fn lines(&self, name: &str) -> Vec<String> {
        fs::read_to_string(self.path(name)).unwrap().lines().map(String::from).collect()
    }

    /// Saves a plain log, changed, under another name. Record N is at index N + 1.
    pub fn edit(&self, from: &str, to: &str, change: impl FnOnce(&mut Vec<String>)) {
        let mut lines = self.lines(from);
        change(&mut lines);
        self.write(to, lines.join("\n") + "\n");
    }

    pub fn read(&self, name: &str) -> lansim::Result<(Vec<Record>, Reader)> {
        let mut reader = Reader::open(self.path(name))?;
        Ok((reader.by_ref().collect::<Result<_, _>>()?, reader))
    }
}

/// Replaces text that must be there.
#[track_caller]
pub fn replace(line: &mut String, old: &str, new: &str) {
    assert_has(line, old);
    *line = line.replacen(old, new, 1);
}

#[track_caller]
pub fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "{part:?} is not in:\n{text}");
}

#[cfg(feature = "cli")]
pub use binary::*;

#[cfg(feature = "cli")]
mod binary {
    use std::process::Command;

    use super::Scratch;

    pub struct Ended {
        pub stdout: String,
        pub stderr: String,
    }

    impl Scratch {
        /// The binary, with arguments that hold no spaces.
        pub fn command(&self, arguments: &str) -> Command {
            let mut command = Command::new(env!("CARGO_BIN_EXE_lansim"));
            command.current_dir(self.path("")).args(arguments.split_whitespace());
            command.env_remove("CLICOLOR_FORCE").env_remove("NO_COLOR");
            command
        }

        #[track_caller]
        pub fn run(&self, arguments: &str, status: i32) -> Ended {
            self.feed(arguments, "", status)
        }

        #[track_caller]
        pub fn feed(&self, arguments: &str, input: &str, status: i32) -> Ended {
            let ended = assert_cmd::Command::from_std(self.command(arguments)).write_stdin(input).assert().code(status);
            let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
            Ended { stdout: text(&ended.get_output().stdout), stderr: text(&ended.get_output().stderr) }
        }

        /// The objects that a command prints with `--format jsonl`.
        #[track_caller]
        pub fn objects(&self, arguments: &str) -> Vec<serde_json::Value> {
            let printed = self.run(&format!("{arguments} --format jsonl"), 0).stdout;
            printed.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
        }
    }

    /// Lines with their runs of spaces closed up.
    pub fn squeezed(text: &str) -> Vec<String> {
        text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect()
    }
}
