//! `lansim view`.

use std::path::{Path, PathBuf};

use super::outcome::Outcome;
use super::show::capture;
use super::{console, output_name};
use crate::report::html::view::{Choice, Window};
use crate::trace::log::refuse_overwrite;
use crate::{Error, Result, Time, output};

/// Draw a log as an interactive space-time diagram
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  lansim view run.jsonl -o run.html\n  lansim view run.jsonl --from 2s --until 2.1s -o part.html"
)]
pub struct Args {
    /// The log, from `lansim run --log`, or a capture of BACnet MS/TP
    log: PathBuf,
    /// The page to write, or - for standard output
    #[arg(short, long, value_name = "FILE.html")]
    output: PathBuf,
    /// Start the window at this time, such as 2.5ms
    #[arg(long, value_name = "TIME", conflicts_with = "frame")]
    from: Option<Time>,
    /// End the window at this time
    #[arg(long, value_name = "TIME")]
    until: Option<Time>,
    /// Start the window where this frame arrives, and open on its story
    #[arg(long, value_name = "N")]
    frame: Option<u64>,
    /// The most records in the window
    #[arg(long, value_name = "N", default_value_t = 100_000, value_parser = clap::value_parser!(u32).range(1..=500_000))]
    limit: u32,
}

pub fn main(args: Args) -> Result<Outcome> {
    output_name::require_plain(&args.output)?;
    refuse_overwrite(&args.output, &args.log)?;
    let from = match args.frame {
        Some(frame) => arrival(&args.log, frame)?,
        None => args.from.unwrap_or(Time::ZERO),
    };
    let until = args.until.unwrap_or(Time::MAX);
    if until < from {
        return Err(Error::new(format!("--until {until} is before the window's start, {from}")));
    }
    let (mut reader, survey) = capture::open(&args.log)?;
    let window = Window::gather(&mut reader, Choice { from, until, limit: args.limit as usize })?;
    super::show::warn_of(&reader);
    let gaps = super::show::gaps_in(&reader);
    gaps.iter().for_each(console::warn);
    let flaws = reader.flaws().iter().map(ToString::to_string);
    let found = survey.iter().flat_map(capture::summary);
    let warnings: Vec<_> = gaps.into_iter().chain(found).chain(flaws).chain(reader.warnings()).collect();
    let page = window.page(args.frame, &warnings);
    if output_name::is_stdout(&args.output) {
        console::print(page)?;
    } else {
        output::write_bytes(&args.output, page.as_bytes())?;
    }
    if let Some(advice) = window.advice() {
        console::note(format_args!("{}\n      {advice}", window.extent()));
    }
    Ok(Outcome::Done)
}

fn arrival(log: &Path, frame: u64) -> Result<Time> {
    let mut last = None;
    for record in capture::open(log)?.0 {
        let record = record?;
        if record.frame() == Some(frame) {
            return Ok(record.time());
        }
        last = last.max(record.frame());
    }
    let help = last.map_or_else(|| "it has no frames".to_owned(), |last| format!("its last frame is {last}"));
    Err(Error::new(format!("{} has no frame {frame}", log.display())).with_help(help))
}
