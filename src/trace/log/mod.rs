//! The log format: JSON Lines, plain or compressed with zstd.
//!
//! [`Simulation::log_to`](crate::Simulation::log_to) writes a log and [`Reader`] reads one.

mod audit;
mod ends;
pub(crate) mod fields;
pub(crate) mod json;
mod lines;
pub(crate) mod parts;
mod reader;
mod writer;

use std::path::Path;

pub use audit::Flaw;
pub(crate) use ends::VERSION;
pub use ends::{Footer, Header};
pub use reader::Reader;
pub(crate) use writer::Writer;

use crate::{Error, Result};

/// Refuses to write over a file that the same command reads, under whatever name.
pub(crate) fn refuse_overwrite(output: &Path, input: &Path) -> Result<()> {
    #[cfg(unix)]
    let identity = |path: &Path| {
        use std::os::unix::fs::MetadataExt;
        path.metadata().ok().filter(|found| found.is_file()).map(|file| (file.dev(), file.ino()))
    };
    #[cfg(not(unix))]
    let identity = |path: &Path| path.canonicalize().ok();
    if identity(output).is_none_or(|output| Some(output) != identity(input)) {
        return Ok(());
    }
    Err(Error::new(format!("writing {} would destroy the input {}", output.display(), input.display()))
        .with_help("give the output another name"))
}
