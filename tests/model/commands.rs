//! `new`, `examples`, `schema` and `completions`, through the binary.

use std::fs;
use std::path::Path;

use assert_cmd::Command;
use lansim::Model;
use serde_json::{Value, json};

use crate::captures::conversation;
use crate::support::{PLAYER, run};

/// Standard output and standard error of a command that must end with `status`.
#[track_caller]
fn lansim(folder: &Path, args: &[&str], status: i32) -> (String, String) {
    let assert = Command::new(env!("CARGO_BIN_EXE_lansim")).current_dir(folder).args(args).assert().code(status);
    let text = |bytes: &[u8]| String::from_utf8(bytes.to_vec()).unwrap();
    (text(&assert.get_output().stdout), text(&assert.get_output().stderr))
}

fn print(args: &[&str]) -> String {
    lansim(&std::env::temp_dir(), args, 0).0
}

#[test]
fn a_new_model_of_each_kind_runs_with_its_suggested_keys_too() {
    for kind in ["ethernet", "token-ring", "ieee802.5", "ring-bus", "queue"] {
        let text = print(&["new", "-", "--kind", kind, "--rate", "16 Mb/s", "--load", "0.4"]);
        let uncommented =
            text.lines().map(|line| line.strip_prefix("# ").filter(|key| key.contains(" = ")).unwrap_or(line));
        for text in [text.clone(), uncommented.collect::<Vec<_>>().join("\n")] {
            let model = crate::support::changed(&text, &["run.frames=100"]).unwrap();
            assert_eq!(model.resolved()["traffic"]["data"]["load"], 0.4);
            assert_eq!(run(&model).unwrap().arrivals.len(), 100);
        }
    }
}

#[test]
fn new_never_overwrites_unasked_and_writes_nothing_that_is_wrong() {
    let folder = tempfile::tempdir().unwrap();
    let (folder, file) = (folder.path(), folder.path().join("model.toml"));
    assert!(lansim(folder, &["new", "--rate", "10"], 2).1.contains("needs a unit"));
    assert!(lansim(folder, &["new", "--kind", "queue", "--stations", "3"], 2).1.contains("does not apply"));
    assert!(lansim(folder, &["new", "--traffic", "gone.csv"], 2).1.contains("gone.csv"));
    assert!(!file.exists());

    fs::write(&file, "0,64").unwrap();
    assert!(lansim(folder, &["new", "--yes"], 2).1.contains("--force"));
    assert!(lansim(folder, &["new", "--force", "--traffic", "model.toml"], 2).1.contains("its own traffic file"));
    assert_eq!(fs::read_to_string(&file).unwrap(), "0,64");
    lansim(folder, &["new", "--force"], 0);
    Model::load(file).unwrap();
}

#[test]
fn a_new_model_finds_its_traffic_from_its_own_folder() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("models")).unwrap();
    fs::write(folder.path().join("day.csv"), "0,64\n1,99").unwrap();
    lansim(folder.path(), &["new", "models/day.toml", "--traffic", "day.csv"], 0);
    let model = Model::load(folder.path().join("models/day.toml")).unwrap();
    assert_eq!(model.resolved()["traffic"]["data"]["file"], "../day.csv");
    assert_eq!(run(&model).unwrap().arrivals.len(), 2);
}

#[test]
fn examples_lists_and_prints_the_shipped_models() {
    let models = Path::new(env!("CARGO_MANIFEST_DIR")).join("models");
    let list = print(&["examples"]);
    for path in fs::read_dir(&models).unwrap().map(|entry| entry.unwrap().path()) {
        if let Some(name) = path.file_name().unwrap().to_str().unwrap().strip_suffix(".toml") {
            let summary = list.lines().find_map(|line| line.strip_prefix(&format!("{name} ")));
            assert!(summary.is_some_and(|summary| summary.trim().len() > 10), "{name} has no summary");
        }
    }
    assert_eq!(print(&["examples", "campus"]), fs::read_to_string(models.join("campus.toml")).unwrap());
    assert!(lansim(&models, &["examples", "campsu"], 2).1.contains("did you mean `campus`?"));
}

#[test]
fn examples_hands_out_all_that_the_tutorials_use_and_keeps_what_has_been_edited() {
    let (folder, root) = (tempfile::tempdir().unwrap(), Path::new(env!("CARGO_MANIFEST_DIR")));
    let read = |root: &Path, file: &str| fs::read_to_string(root.join(file)).unwrap();
    assert!(print(&["examples"]).contains("\ntraces/collision "));
    assert_eq!(print(&["examples", "collision"]), read(root, "traces/collision.toml"));
    assert_eq!(print(&["examples", "jabber"]), read(root, "models/jabber.toml"));
    for command in [["trace", "traces/jabber.toml"], ["show", "traces/jabber.jsonl"]] {
        assert!(lansim(folder.path(), &command, 2).1.contains("`lansim examples --out .`"), "{command:?}");
    }

    lansim(folder.path(), &["examples", "--out", "."], 0);
    fs::write(folder.path().join("models/mm1.toml"), "mine").unwrap();
    fs::remove_file(folder.path().join("traces/collision.jsonl")).unwrap();
    assert!(lansim(folder.path(), &["examples", "--out", "."], 0).1.contains("mm1.toml"));
    assert_eq!(read(folder.path(), "models/mm1.toml"), "mine");
    assert_eq!(read(folder.path(), "traces/collision.jsonl"), read(root, "traces/collision.jsonl"));
}

#[test]
fn a_model_may_come_through_standard_input() {
    let mut command = Command::new(env!("CARGO_BIN_EXE_lansim"));
    let assert = command
        .args(["run", "-", "--json", "--set", "run.frames=7"])
        .write_stdin(crate::support::LAN)
        .assert()
        .success();
    let results: Value = serde_json::from_slice(&assert.get_output().stdout).unwrap();
    assert_eq!(json!([results["model"], results["frames"]["generated"]]), json!(["model", 7]));
}

#[test]
fn the_schema_and_the_reference_cover_every_key() {
    let schema: Value = serde_json::from_str(&print(&["schema"])).unwrap();
    let pages = [
        include_str!("../../docs/models.md"),
        include_str!("../../docs/statistics.md"),
        include_str!("../../docs/queues.md"),
        include_str!("../../docs/rings.md"),
        include_str!("../../docs/ethernet.md"),
        include_str!("../../docs/bridges.md"),
        include_str!("../../docs/spanning-tree.md"),
        include_str!("../../docs/switches.md"),
        include_str!("../../docs/aloha.md"),
        include_str!("../../docs/stations.md"),
        include_str!("../../docs/faults.md"),
        include_str!("../../docs/ring-recovery.md"),
        include_str!("../../docs/replies.md"),
        include_str!("../../docs/mstp.md"),
        include_str!("../../docs/10base-t1s.md"),
        include_str!("../../docs/explore.md"),
        include_str!("../../docs/requirements.md"),
    ];
    let tables = pages.iter().flat_map(|page| page.split("\n\n")).filter(|block| block.starts_with("| key "));
    let reference: String = tables.flat_map(str::lines).filter_map(|row| row.split('|').nth(1)).collect();
    let sections = [
        "run",
        "network/additionalProperties",
        "bridge/additionalProperties",
        "traffic/additionalProperties",
        "route/items",
        "explore",
    ];
    for section in sections {
        for (key, shape) in schema.pointer(&format!("/properties/{section}/properties")).unwrap().as_object().unwrap() {
            assert!(shape["description"].is_string() && reference.contains(&format!("`{key}`")), "{key}");
        }
    }
    let ring_rule = &schema["properties"]["network"]["additionalProperties"]["allOf"][1]["then"];
    assert_eq!(ring_rule["required"], json!(["rate", "stations"]));
}

#[test]
fn completions_know_commands_and_flags() {
    for shell in ["bash", "zsh", "fish", "powershell"] {
        let script = print(&["completions", shell]);
        assert!(script.contains("examples") && script.contains("stations"), "{shell}");
    }
}

#[test]
fn every_commands_help_has_an_example() {
    let help = print(&["--help"]);
    let lines = help.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let commands: Vec<_> = lines
        .filter_map(|line| line.strip_prefix("  ")?.split(' ').next())
        .filter(|name| !matches!(*name, "" | "help"))
        .collect();
    assert!(commands.len() > 15);
    for command in commands {
        let help = print(&[command, "--help"]);
        assert!(
            help.split_once("Example").is_some_and(|(_, rest)| rest.contains(&format!("lansim {command}"))),
            "{command}"
        );
    }
}

#[test]
fn a_captures_broadcasts_replay_without_the_capture() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    fs::write(folder.join("m.toml"), format!("{PLAYER}broadcast = true")).unwrap();
    fs::write(folder.join("traffic"), conversation(&[(1, 255), (2, 1), (2, 255)])).unwrap();
    lansim(folder, &["run", "m.toml", "--check", "--log", "run.jsonl"], 0);
    fs::remove_file(folder.join("traffic")).unwrap();
    let log = fs::read_to_string(folder.join("run.jsonl")).unwrap();
    let records = log.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    let arrivals: Vec<_> = records.filter(|it| it["event"] == "arrive").map(|it| it["broadcast"] == true).collect();
    assert_eq!(arrivals, [true, false, true]);
    lansim(folder, &["replay", "run.jsonl"], 0);
}
