//! The log format: JSON Lines, plain or compressed with zstd.
//!
//! [`Simulation::log_to`](crate::Simulation::log_to) writes a log and [`Reader`] reads one.

mod audit;
#[cfg(feature = "cli")]
pub(crate) mod cut;
mod ends;
mod fit;
pub(crate) mod json;
#[cfg(feature = "cli")]
mod lead_in;
mod lines;
#[cfg(feature = "cli")]
pub(crate) mod made;
mod profiles;
mod reader;
#[cfg(feature = "cli")]
pub(crate) mod rows;
mod slice;
mod writer;

use std::path::Path;

pub use audit::Flaw;
pub(crate) use ends::VERSION;
pub use ends::{Footer, Header};
pub use reader::Reader;
#[cfg(feature = "cli")]
pub(crate) use slice::Blame;
pub(crate) use slice::Coverage;
pub use slice::Slice;
pub use writer::Writer;
#[cfg(feature = "cli")]
pub(crate) use writer::compressor;

use crate::model::paths::is_same_file;
use crate::{Error, Result};

/// Whether a file is meant as a log, whole or not, rather than as a model.
#[cfg(feature = "cli")]
pub(crate) fn is_log(path: &Path) -> bool {
    use lines::{Line, LineReader};

    const ENOUGH: usize = 4096;
    let is_marked = |mut lines: LineReader| match lines.next(ENOUGH) {
        Ok(Line::Whole(start) | Line::Last(start) | Line::TooLong(start)) => {
            memchr::memmem::find(start, b"\"lansim_log\"").is_some()
        }
        Err(_) => false,
    };
    // A pipe would not give its first line twice.
    path.extension().is_some_and(|ending| ending == "jsonl" || ending == "zst")
        || path.is_file() && LineReader::open(path).is_ok_and(is_marked)
}

/// Refuses to write over a file that the same command reads, under whatever name.
pub(crate) fn refuse_overwrite(output: &Path, input: &Path) -> Result<()> {
    if !is_same_file(output, input) {
        return Ok(());
    }
    Err(Error::new(format!("writing {} would destroy the input {}", output.display(), input.display()))
        .with_help("give the output another name"))
}
