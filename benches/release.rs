//! This build's CPU time over another's, such as the last release's.
//!
//! `cargo bench --bench release -- PATH/TO/lansim`

mod support;
#[path = "support/workloads.rs"]
mod workloads;

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Stdio;

use support::{at_most, measure, on_first_core, side_by_side};
use workloads::{bridged, ethernet, mm1, priority_ring, ring, saturated_ethernet};

const MOST_RATIO: f64 = 1.05;

fn main() {
    let Some(other) = std::env::args().skip(1).find(|argument| !argument.starts_with("--")) else {
        return println!("name the build to compare with: cargo bench --bench release -- PATH/TO/lansim");
    };
    let binaries = [env!("CARGO_BIN_EXE_lansim").into(), fs::canonicalize(other).expect("the other build")];
    let builds = binaries.map(|binary| Build { binary, folder: tempfile::tempdir().expect("a scratch folder") });
    let shipped =
        |name: &str| fs::read_to_string(format!("{}/models/{name}.toml", env!("CARGO_MANIFEST_DIR"))).unwrap();
    let write =
        |name: &str, text: &str| builds.iter().for_each(|build| fs::write(build.folder().join(name), text).unwrap());

    for (what, model, frames) in [
        ("M/M/1", mm1(), 4_000_000),
        ("token ring, 100 stations", ring(100), 2_000_000),
        ("token ring, 10,000 stations", ring(10_000), 1_000_000),
        ("IEEE 802.5, 8 priorities", priority_ring(), 1_000_000),
        ("Ring/Bus", shipped("ring-bus"), 500_000),
        ("Ethernet, 100 stations", ethernet(100), 1_000_000),
        ("Ethernet, 10,000 stations", ethernet(10_000), 600_000),
        ("saturated Ethernet, 100 stations", saturated_ethernet(100), 200_000),
        ("saturated Ethernet, 1,000 stations", saturated_ethernet(1000), 50_000),
        ("100 bridged networks", bridged(100), 300_000),
        ("campus", shipped("campus"), 500_000),
    ] {
        write("model.toml", &model);
        compare(what, &builds, &format!("run model.toml --json --set run.frames={frames}"));
    }
    for command in [
        "run model.toml --json --set run.frames=200000 --check",
        "run model.toml --json --set run.events=500000 --log log.jsonl.zst",
        "show log.jsonl.zst --from 1000000s",
        "show log.jsonl.zst -o listing.txt",
        "show log.jsonl.zst --format pcapng -o capture.pcapng",
        "show log.jsonl.zst --format perfetto -o trace.json",
        "check log.jsonl.zst",
        "replay log.jsonl.zst",
        "why log.jsonl.zst --slowest 10",
        "view log.jsonl.zst -o view.html",
    ] {
        let what = command.split(' ').filter(|word| !word.contains(['.', '=']) && !matches!(*word, "--set" | "-o"));
        compare(&what.collect::<Vec<_>>().join(" "), &builds, command);
    }
    write("model.toml", "network.link = { kind = \"queue\", rate = \"10 Mb/s\" }\ntraffic.data.file = \"table.csv\"");
    write("table.csv", &table(1_000_000));
    compare("a traffic table of a million rows", &builds, "run model.toml --json");
}

struct Build {
    binary: PathBuf,
    folder: tempfile::TempDir,
}

impl Build {
    fn folder(&self) -> &Path {
        self.folder.path()
    }

    fn cpu_s(&self, arguments: &str) -> f64 {
        let mut command = on_first_core(&self.binary);
        measure(command.args(arguments.split(' ')).current_dir(self.folder()).stderr(Stdio::null())).cpu_s
    }
}

fn compare(what: &str, [ours, theirs]: &[Build; 2], arguments: &str) {
    let judge = |what: &str, ratio| at_most(what, ratio, MOST_RATIO, "times");
    side_by_side(what, [&|| ours.cpu_s(arguments), &|| theirs.cpu_s(arguments)], judge);
}

fn table(rows: u64) -> String {
    (0..rows).fold("time,bytes\n".to_owned(), |mut table, row| {
        writeln!(table, "{}.{:03},{}", row / 1000, row % 1000, 64 + row * 7919 % 1400).unwrap();
        table
    })
}
