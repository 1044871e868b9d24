//! `lansim replay`.

use std::path::PathBuf;

use super::console;
use super::outcome::Outcome;
use crate::Result;
use crate::run::replay::comparison::{LogComparison, Verdict};
use crate::run::replay::rerun::rerun;
use crate::trace::log::Reader;
use crate::trace::text::counted;

const RECORDS_BETWEEN_UPDATES: u64 = 1 << 16;

/// Run a log's model again, and compare every record
///
/// The log alone is enough: it holds the model, the seed and any recorded traffic. The exit status
/// is 1 if the runs differ.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lansim run lan.toml --log lan.jsonl.zst\n  lansim replay lan.jsonl.zst")]
pub struct Args {
    /// The log, plain or compressed
    log: PathBuf,
    /// How many records to show before a difference
    #[arg(long, value_name = "N", default_value_t = 8)]
    context: u16,
}

pub fn main(args: Args) -> Result<Outcome> {
    let log = Reader::open(&args.log)?;
    let mut simulation = rerun(&log, log.topology().model().clone())?;
    let mut comparison = LogComparison::new(log, args.context.into(), console::colour());
    let bar = console::progress_bar(1000);
    let (report, outcome) = loop {
        let fingerprint = simulation.fingerprint();
        let next = simulation.step();
        match comparison.compare(next.as_ref().ok().copied().flatten())? {
            Verdict::Agrees => {}
            // If the replay fails just here, so did the logged run.
            Verdict::LogEnded => {
                let records = counted(comparison.agreed(), "record");
                let report = match comparison.log().slice() {
                    Some(_) => format!("The replay matches the slice: {records}.\n"),
                    None => format!("The replay matches the log: {records}, fingerprint {fingerprint}.\n"),
                };
                break (report, Outcome::Done);
            }
            Verdict::Differs(report) => {
                let failure = next.err().map(|error| format!("The replay failed there: {}.\n", error.message()));
                break (report + &failure.unwrap_or_default(), Outcome::CheckFailed);
            }
        }
        if simulation.records().is_multiple_of(RECORDS_BETWEEN_UPDATES)
            && let Some(share) = simulation.progress()
        {
            bar.set_position((share * 1000.0) as u64);
        }
    };
    bar.finish_and_clear();
    comparison.log().warnings().into_iter().for_each(console::warn);
    console::print(report)?;
    Ok(outcome)
}
