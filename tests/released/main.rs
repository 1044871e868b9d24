//! What users stored with a release opens, replays and merges, whatever the version number.
#![cfg(feature = "cli")]

mod logs;
mod results;
mod sweeps;

use std::fs;
use std::path::{Path, PathBuf};

use assert_cmd::Command;
use serde_json::Value;

fn released(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released/0.1.0").join(path)
}

/// The files of a released folder, each with its name up to the first dot.
fn files_in(folder: &str) -> Vec<(String, PathBuf)> {
    let named = |path: PathBuf| (path.file_prefix().unwrap().to_str().unwrap().to_owned(), path);
    let files: Vec<_> = fs::read_dir(released(folder)).unwrap().map(|entry| named(entry.unwrap().path())).collect();
    assert!(!files.is_empty(), "{folder} is empty");
    files
}

/// What the binary prints, which must succeed.
#[track_caller]
fn lansim(folder: &Path, arguments: &[&str]) -> String {
    let done = Command::new(env!("CARGO_BIN_EXE_lansim")).current_dir(folder).args(arguments).assert().success();
    String::from_utf8(done.get_output().stdout.clone()).unwrap()
}

fn read_json(path: &Path) -> Value {
    serde_json::from_slice(&fs::read(path).unwrap()).unwrap()
}

/// Holds today's JSON to every field and value of a release's. It may have more fields.
fn assert_keeps(today: &Value, released: &Value, path: &str) {
    match (today, released) {
        (Value::Object(today), Value::Object(released)) => {
            // Advice may improve.
            for (key, value) in released.iter().filter(|(key, _)| !matches!(key.as_str(), "version" | "warnings")) {
                let path = format!("{path}.{key}");
                assert_keeps(today.get(key).unwrap_or_else(|| panic!("{path} is gone")), value, &path);
            }
        }
        (Value::Array(today), Value::Array(released)) => {
            assert_eq!(today.len(), released.len(), "{path}");
            for (index, (today, released)) in today.iter().zip(released).enumerate() {
                assert_keeps(today, released, &format!("{path}[{index}]"));
            }
        }
        _ => assert_eq!(today, released, "{path}"),
    }
}
