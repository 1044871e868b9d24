//! `lansim merge`, which is also how a whole sweep ends.

use std::fs::File;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use super::outcome::Outcome;
use super::{console, output_name};
use crate::report::text::format::count;
use crate::run::sweep::summary::Summary;
use crate::run::sweep::{Identity, Runs, VERSION, folder, leftovers};
use crate::{Error, Result, report};

/// Put a sweep's shards together
///
/// The results are the same, byte for byte, as those of one whole sweep.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lansim sweep models/mm1.toml --shard 0/2 --out a\n  \
    lansim sweep models/mm1.toml --shard 1/2 --out b\n  lansim merge a b --out mm1")]
pub struct Args {
    /// Folders that hold shards, or the shards' files
    #[arg(value_name = "DIR", required = true)]
    shards: Vec<PathBuf>,
    /// The folder for the results
    #[arg(long, short, value_name = "DIR", value_parser = output_name::not_stdout())]
    out: PathBuf,
    /// Use so many threads [default: one for each core]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Print results.json instead of tables
    #[arg(long)]
    json: bool,
}

pub fn main(args: Args) -> Result<Outcome> {
    let threads = super::jobs::threads(args.jobs);
    let runs = Runs::gather(&args.shards, threads)?;
    folder::claim(&args.out, &runs.identity)?;
    publish(&runs, &args.out, threads, args.json)
}

/// Writes the results into the study's folder, and prints them.
pub fn publish(runs: &Runs, out: &Path, threads: usize, json: bool) -> Result<Outcome> {
    for version in runs.versions.iter().filter(|version| *version != VERSION) {
        console::note(format_args!("runs from lansim {} are taken as they were stored", version.escape_debug()));
    }
    let written = leftovers::clear_after(out, || report::sweep::write(runs, out, threads))?;
    if json {
        let path = out.join(folder::JSON);
        let file = File::open(&path).map_err(|cause| Error::io("read", &path, &cause))?;
        console::copy(file)?;
    } else {
        let tables = report::sweep::render(&written, console::colour());
        let (csv, page) = (out.join(folder::CSV), out.join(folder::PAGE));
        console::print(format_args!(
            "{tables}\nEvery figure is in {}; the plots are in {}\n",
            csv.display(),
            page.display()
        ))?;
    }
    warn(&runs.identity, &written.summary);
    require_no_failure(&written.failures)
}

/// Each point's warnings, and just once those that all points share.
fn warn(study: &Identity, summary: &Summary) {
    const MOST: usize = 10;
    let mut shared = summary.points.first().map(|point| point.warnings.clone()).unwrap_or_default();
    shared.retain(|warning| summary.points.iter().all(|point| point.warnings.contains(warning)));
    shared.iter().for_each(console::warn);
    let all = summary.points.iter().flat_map(|point| point.warnings.iter().map(move |warning| (point, warning)));
    let mut own = all.filter(|(_, warning)| !shared.contains(warning));
    for (point, warning) in own.by_ref().take(MOST) {
        console::warn(format_args!("{}: {warning}", study.grid.describe(summary.settings(point))));
    }
    if let more @ 1.. = own.count() {
        console::warn(format_args!(
            "{} more warnings are in {} and {}",
            count(more as u64),
            folder::PAGE,
            folder::JSON
        ));
    }
}

pub fn require_no_failure(failures: &[String]) -> Result<Outcome> {
    match failures {
        [] => Ok(Outcome::Done),
        [only] => Err(Error::new(format!("a run failed {only}"))),
        [first, ..] => Err(Error::new(format!("{} runs failed, the first {first}", failures.len()))),
    }
}
