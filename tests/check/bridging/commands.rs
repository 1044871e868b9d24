//! The command line on bridged and switched networks.

use std::fs;

use assert_cmd::Command;
use serde_json::Value;
use tempfile::TempDir;

/// A switch and a hub, with two bridges between them. A is the root.
const MODEL: &str = r#"
    run.duration = "5 s"
    network.s = { kind = "switch", stations = 2 }
    network.h = { kind = "csma-cd", stations = 2, length = "0 m" }
    bridge.A = { between = ["s", "h"], spanning_tree = "settled", processing = "1 ms" }
    bridge.B = { between = ["s", "h"], spanning_tree = "settled" }
    traffic.data.sends = [
        { at = "1 s", from = "s.0", to = "h.0", size = "64 B" },
        { at = "3 s", from = "h.1", broadcast = true, size = "64 B" },
    ]
"#;

struct Folder(TempDir);

impl Folder {
    fn with(model: &str) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        folder.write("m.toml", model);
        folder
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.0.path().join(name), text).unwrap();
    }

    /// Standard output and standard error, of a command that must exit so.
    #[track_caller]
    fn run(&self, words: &str, status: i32) -> (String, String) {
        let mut command = Command::new(env!("CARGO_BIN_EXE_lansim"));
        let ran = command.current_dir(&self.0).args(words.split(' ')).assert().code(status);
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        (text(&ran.get_output().stdout), text(&ran.get_output().stderr))
    }
}

#[test]
fn a_log_replays_and_checks_and_why_follows_the_copy_that_arrived() {
    let folder = Folder::with(MODEL);
    for command in ["run m.toml --log a.jsonl.zst", "replay a.jsonl.zst", "check a.jsonl.zst"] {
        folder.run(command, 0);
    }
    // 12.52 µs through the switch, 1 ms in the processor, and 57.6 µs on the hub.
    let story: Value = serde_json::from_str(&folder.run("why a.jsonl.zst --frame 0 --json", 0).0).unwrap();
    let story = story.get(0).unwrap_or(&story);
    assert!((story["latency_s"].as_f64().unwrap() - 1070.12e-6).abs() < 1e-12, "{story}");
    let text = folder.run("why a.jsonl.zst --frame 0", 0).0;
    assert!(text.contains("delivered") && text.contains("processed by A") && !text.contains("blocked"), "{text}");

    // A slice that starts while the copy is in the processor knows where that came from.
    folder.write("slice.jsonl", &folder.run("show a.jsonl.zst --from 1.0005s --format log", 0).0);
    let parts = text.split_once("\n\n").unwrap().1;
    assert!(folder.run("why slice.jsonl --frame 0", 0).0.ends_with(parts));
}

#[test]
fn explore_finds_that_a_dead_root_takes_too_long_to_replace() {
    let model = r#"
        run.duration = "20 s"
        network.x = { kind = "csma-cd", stations = 2 }
        network.y = { kind = "csma-cd", stations = 2 }
        bridge.A = { between = ["x", "y"], spanning_tree = "settled" }
        bridge.B = { between = ["x", "y"], spanning_tree = "settled" }
        traffic.data = { from = "x.0", to = "y.0", gap = "1 s", size = "64 B" }
        require.mended = { recovers_within = "40 s" }
        explore = { faults = ["off", "unplug"], targets = ["A", "B.2"] }
    "#;
    let folder = Folder::with(model);
    let found = folder.run("explore m.toml --cases 200 --out found", 1).0;
    assert!(found.contains("mended") && found.contains("1 fault"), "{found}");
    folder.write("m.toml", &model.replace("40 s", "55 s"));
    assert!(folder.run("explore m.toml --cases 60 --out none", 0).0.contains("Nothing failed"));
}
