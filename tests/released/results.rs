use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::{assert_keeps, files_in, lansim, read_json, released};

#[test]
fn released_models_give_every_released_figure() {
    for (name, path) in files_in("results") {
        let today = lansim(&released("models"), &["run", &format!("{name}.toml"), "--json"]);
        assert_keeps(&serde_json::from_str(&today).unwrap(), &read_json(&path), &name);
    }
}

#[test]
fn shipped_models_keep_their_fingerprints() {
    let listed = fs::read_to_string(released("fingerprints.txt")).unwrap();
    assert_eq!(listed.lines().count(), 27);
    for (file, fingerprint) in listed.lines().map(|line| line.split_once(' ').unwrap()) {
        let results = lansim(&Path::new(env!("CARGO_MANIFEST_DIR")).join("models"), &["run", file, "--json"]);
        assert_eq!(serde_json::from_str::<Value>(&results).unwrap()["fingerprint"], fingerprint, "{file}");
    }
}
