//! Logs of 10 million records: speed, size, each command's memory, and the debugger's step back.
//!
//! `cargo bench --bench logs [-- RECORDS]`

mod support;

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use support::{at_least, at_most, lansim, measure};

const LEAST_RATE: f64 = 1.5;
const MOST_BYTES: f64 = 20.0;
const MOST_MB: f64 = 200.0;
const MOST_STEP_MS: f64 = 100.0;

/// Each reads the whole log. What is long goes to a file, to keep this process small.
const READERS: [&str; 11] = [
    "show LOG -o /dev/null",
    "show LOG --format jsonl -o /dev/null",
    "show LOG --format csv -o /dev/null",
    "show LOG --format pcapng -o /dev/null",
    "show LOG --format perfetto -o /dev/null",
    "show LOG --detail wire --from 1000000s",
    "replay LOG",
    "diff LOG LOG",
    "check LOG",
    "why LOG --slowest 10",
    "view LOG -o view.html",
];

fn main() {
    let records = std::env::args().find_map(|argument| argument.parse().ok()).unwrap_or(10_000_000_u64);
    let folder = tempfile::tempdir().expect("a scratch folder");
    let bench = Bench { folder: folder.path(), records };
    for model in ["mm1", "ieee802-5", "ethernet", "campus"] {
        bench.write_and_read(model);
    }
    for command in READERS {
        let cost = measure(&mut bench.command(command));
        at_most(&format!("{command} ({:.1} s)", cost.wall_s), cost.peak_mb, MOST_MB, "MB");
    }
    bench.debug();
}

struct Bench<'a> {
    folder: &'a Path,
    records: u64,
}

impl Bench<'_> {
    fn command(&self, arguments: &str) -> Command {
        let mut command = lansim(arguments.replace("LOG", "log.jsonl.zst").split(' '));
        command.current_dir(self.folder);
        command
    }

    /// Rates are of the whole process, so writing includes the simulation and its statistics.
    fn write_and_read(&self, model: &str) {
        let file = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("models/{model}.toml"));
        let millions = self.records as f64 / 1e6;
        let written =
            measure(self.command(&format!("run --json --log LOG --set run.events={}", self.records)).arg(file));
        let bytes = fs::metadata(self.folder.join("log.jsonl.zst")).expect("the log").len();
        // The filter lets nothing through, but every record is read, validated and fingerprinted.
        let read = measure(&mut self.command("show LOG --from 1000000s"));
        let what = format!("{model}: run and write ({:.1} CPU s on two threads)", written.cpu_s);
        at_least(&what, millions / written.wall_s, LEAST_RATE, "M records/s");
        at_least(
            &format!("{model}: read ({:.1} CPU s)", read.cpu_s),
            millions / read.wall_s,
            LEAST_RATE,
            "M records/s",
        );
        at_most(&format!("{model}: compressed size"), bytes as f64 / self.records as f64, MOST_BYTES, "B/record");
        at_most(&format!("{model}: run --log"), written.peak_mb, MOST_MB, "MB");
    }

    fn debug(&self) {
        // A step back costs most from a snapshot's own record, and those lie at powers of two.
        let stride = (self.records / 64).next_power_of_two();
        let places = (1..self.records / stride).rev().map(|index| index * stride - 1).chain([self.records - 1]);
        let script: Vec<_> = places.flat_map(|seq| [format!("goto {seq}"), "back".into()]).collect();

        let mut child =
            self.command("debug LOG").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().expect("it starts");
        let (mut input, mut output) =
            (child.stdin.take().expect("a pipe"), BufReader::new(child.stdout.take().expect("a pipe")).lines());
        let mut slowest = 0.0_f64;
        for command in &script {
            let asked = Instant::now();
            writeln!(input, "{command}").expect("the debugger listens");
            // The echo, and then the record.
            let answer = output.nth(1).expect("an answer").expect("text");
            assert!(answer.contains("µs"), "{command}: {answer}");
            if command == "back" {
                slowest = slowest.max(asked.elapsed().as_secs_f64());
            }
        }
        drop(input);
        assert!(child.wait().expect("it ends").success());
        at_most(&format!("debug: slowest of {} steps back", script.len() / 2), slowest * 1e3, MOST_STEP_MS, "ms");

        let path = self.folder.join("script");
        fs::write(&path, script.join("\n")).expect("room for a script");
        let cost = measure(self.command("debug LOG").stdin(File::open(path).expect("the script")));
        at_most(&format!("debug LOG, to the end and back ({:.1} s)", cost.wall_s), cost.peak_mb, MOST_MB, "MB");
    }
}
