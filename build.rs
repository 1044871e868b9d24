//! Embeds every file of `models/` and `traces/`, so that an installed binary carries the examples.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    let variable = |name| PathBuf::from(env::var_os(name).expect("cargo sets it"));
    let mut files = Vec::new();
    for folder in ["models", "traces"] {
        println!("cargo::rerun-if-changed={folder}");
        list(&variable("CARGO_MANIFEST_DIR").join(folder), &format!("{folder}/"), &mut files)?;
    }
    files.sort();
    let entry =
        |name: &String| format!("({name:?}, include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/\", {name:?}))),\n");
    fs::write(variable("OUT_DIR").join("shipped.rs"), format!("&[\n{}]", files.iter().map(entry).collect::<String>()))
}

/// Adds the path of each model, table and log under `folder`.
fn list(folder: &Path, prefix: &str, files: &mut Vec<String>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = format!("{prefix}{}", entry.file_name().to_string_lossy());
        if entry.file_type()?.is_dir() {
            list(&entry.path(), &format!("{name}/"), files)?;
        } else if [".toml", ".csv", ".jsonl"].iter().any(|ending| name.ends_with(ending)) {
            files.push(name);
        }
    }
    Ok(())
}
