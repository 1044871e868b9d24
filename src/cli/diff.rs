//! `lansim diff`.

use std::path::PathBuf;

use super::console;
use super::outcome::Outcome;
use crate::Result;
use crate::run::replay::diff::compare_logs;
use crate::trace::log::Reader;

/// Find the first record in which two logs differ
///
/// It also lists the settings in which the two runs differ. The exit status is 1 if their records do.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lansim diff before.jsonl.zst after.jsonl.zst")]
pub struct Args {
    /// A log, plain or compressed
    first: PathBuf,
    /// The log to compare it with
    second: PathBuf,
    /// How many records to show before a difference
    #[arg(long, value_name = "N", default_value_t = 8)]
    context: u16,
}

pub fn main(args: Args) -> Result<Outcome> {
    let mut logs = [Reader::open(&args.first)?, Reader::open(&args.second)?];
    let comparison = compare_logs(&mut logs, args.context.into(), console::colour())?;
    logs.iter().flat_map(Reader::warnings).for_each(console::warn);
    console::print(comparison.report)?;
    Ok(if comparison.same { Outcome::Done } else { Outcome::CheckFailed })
}
