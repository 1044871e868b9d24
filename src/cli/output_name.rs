//! What an output's name asks for, beyond a file: standard output, or compression.

use std::path::{Path, PathBuf};

use clap::builder::{PathBufValueParser, TypedValueParser};

use crate::{Error, Result};

pub fn is_stdout(path: &Path) -> bool {
    path == Path::new("-")
}

/// Parses the name of an output that goes beside a report on standard output.
pub fn not_stdout() -> impl TypedValueParser<Value = PathBuf> {
    PathBufValueParser::new().try_map(|path| {
        if is_stdout(&path) { Err("standard output holds the report, so this needs a name") } else { Ok(path) }
    })
}

/// In lower case, and empty if there is none.
pub fn ending(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// Any other compression is refused.
pub fn asks_for_zstd(path: &Path) -> Result<bool> {
    match ending(path).as_str() {
        "gz" | "bz2" | "xz" | "lz4" | "zip" | "zstd" => Err(cannot_compress(path)),
        ending => Ok(ending == "zst"),
    }
}

pub fn require_plain(path: &Path) -> Result<()> {
    if asks_for_zstd(path)? { Err(cannot_compress(path)) } else { Ok(()) }
}

fn cannot_compress(path: &Path) -> Error {
    Error::new(format!("{} would not be compressed as its name says", path.display()))
        .with_help("leave that ending out; `run --log` and `show -o` compress a file that ends in .zst")
}
