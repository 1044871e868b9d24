use std::fs;
use std::path::Path;

use tempfile::TempDir;

use crate::{assert_keeps, files_in, lansim, read_json, released};

/// A scratch folder with the model, and a copy of each released folder of its sweep.
fn copies() -> TempDir {
    let scratch = TempDir::new().unwrap();
    fs::copy(released("models/swept.toml"), scratch.path().join("swept.toml")).unwrap();
    for folder in ["whole", "first", "second"] {
        let copy = scratch.path().join(folder);
        fs::create_dir(&copy).unwrap();
        for (_, file) in files_in(&format!("sweep/{folder}")) {
            fs::copy(&file, copy.join(file.file_name().unwrap())).unwrap();
        }
    }
    scratch
}

fn assert_is_the_released_study(folder: &Path) {
    let [today, stored] = [folder, &released("sweep/whole")];
    assert_keeps(&read_json(&today.join("results.json")), &read_json(&stored.join("results.json")), "results");
    let [today, stored] = [today, stored].map(|folder| fs::read_to_string(folder.join("results.csv")).unwrap());
    for row in stored.lines() {
        assert!(today.lines().any(|line| line == row), "results.csv lacks {row}");
    }
}

#[test]
fn released_shards_merge() {
    let scratch = copies();
    lansim(scratch.path(), &["merge", "first", "second", "--out", "merged"]);
    assert_is_the_released_study(&scratch.path().join("merged"));
}

#[test]
fn a_released_shard_merges_with_one_of_today() {
    let scratch = copies();
    lansim(scratch.path(), &["sweep", "swept.toml", "--shard", "1/2", "--out", "today"]);
    lansim(scratch.path(), &["merge", "first", "today", "--out", "merged"]);
    // Each point has a replication that did not count these.
    let networks = &read_json(&scratch.path().join("merged/results.json"))["points"][0]["results"]["networks"];
    for figure in ["lan/waited/mean", "lan/stations/0/collisions", "ring/ring/rotation_s/mean"] {
        assert!(networks.pointer(&format!("/{figure}")).is_some_and(|value| value.is_null()), "{figure}");
    }
    assert_is_the_released_study(&scratch.path().join("merged"));
}

#[test]
fn a_released_sweep_that_was_killed_resumes() {
    let scratch = copies();
    let whole = scratch.path().join("whole");
    for (name, file) in files_in("sweep/whole") {
        let copy = whole.join(file.file_name().unwrap());
        if name.starts_with("shard") {
            let text = fs::read_to_string(&copy).unwrap();
            fs::write(copy, &text[..text.len() / 2]).unwrap();
        } else if name == "results" {
            fs::remove_file(copy).unwrap();
        }
    }
    lansim(scratch.path(), &["sweep", "swept.toml", "--out", "whole"]);
    assert_is_the_released_study(&whole);
}
