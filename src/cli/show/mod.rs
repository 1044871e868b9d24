//! `lansim show`.

pub mod capture;
pub mod choice;
pub mod listing;

use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};

use choice::{Choice, Level};
use listing::{Layout, Listing};

use super::outcome::Outcome;
use super::{console, output_name};
use crate::trace::export::{self, Exporter};
use crate::trace::log::{Reader, compressor, refuse_overwrite};
use crate::trace::text::Lines;
use crate::{Error, Result, Time, output};

/// Print or convert a log
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  lansim show lan.jsonl.zst --entity lan.3 --from 2ms --until 3ms\n  \
                        lansim show lan.jsonl.zst --from 2ms --until 3ms --format log -o part.jsonl\n  \
                        lansim show lan.jsonl.zst --format pcapng -o lan.pcapng")]
pub struct Args {
    /// The log, plain or compressed, or a capture of BACnet MS/TP
    log: PathBuf,
    /// What to write [default: what the file's name ends in, or text]
    #[arg(long, value_enum)]
    format: Option<Format>,
    /// Write to this file instead of standard output, compressed if its name ends in .zst
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// In text, show times to the picosecond
    #[arg(long)]
    exact: bool,
    #[command(flatten)]
    choice: Choice,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    /// Aligned, in plain words
    Text,
    /// One JSON object a line, with no header or footer
    Jsonl,
    /// A log of the chosen records, which show, view and why can open
    Log,
    /// A table with a column for every field
    Csv,
    /// A capture for Wireshark
    Pcapng,
    /// A trace for the Perfetto viewer
    Perfetto,
}

impl Format {
    /// The format that a file's name asks for.
    fn of(path: &Path) -> Result<Self> {
        let name = if output_name::asks_for_zstd(path)? { &path.with_extension("") } else { path };
        match output_name::ending(name).as_str() {
            "jsonl" | "ndjson" => Ok(Self::Jsonl),
            "csv" => Ok(Self::Csv),
            "pcapng" => Ok(Self::Pcapng),
            "perfetto" => Ok(Self::Perfetto),
            "json" | "pcap" | "html" => {
                Err(Error::new(format!("the name {} does not tell which format to write", path.display()))
                    .with_help("add --format text, jsonl, log, csv, pcapng or perfetto; `lansim view` writes a page"))
            }
            _ => Ok(Self::Text),
        }
    }
}

pub fn main(mut args: Args) -> Result<Outcome> {
    args.output.take_if(|path| output_name::is_stdout(path));
    if args.format.is_none() {
        args.format = args.output.as_deref().map(Format::of).transpose()?;
    }
    let (mut log, survey) = capture::open(&args.log)?;
    args.check_detail(&log)?;
    match &args.output {
        Some(path) => args.save(&mut log, path)?,
        None if args.format == Some(Format::Pcapng) && io::stdout().is_terminal() => {
            return Err(Error::new("a capture is not text for a terminal").with_help("add -o FILE.pcapng, or pipe it"));
        }
        None => {
            let mut out = console::listing(args.format.is_some_and(|format| format != Format::Text));
            args.write(&mut log, &mut out, &console::stdout_failed)?;
            out.flush().map_err(console::stdout_failed)?;
        }
    }
    warn_of(&log);
    survey.iter().flat_map(capture::summary).for_each(console::note);
    if matches!(args.format, Some(Format::Pcapng | Format::Perfetto)) {
        gaps_in(&log).into_iter().for_each(console::warn);
    }
    Ok(Outcome::Done)
}

/// Tells the user what was amiss in the part of a log that has been read.
pub fn warn_of(log: &Reader) {
    log.flaws().iter().for_each(|flaw| console::warn(format_args!("in {}, {flaw}", log.path().display())));
    log.warnings().into_iter().for_each(console::warn);
}

/// A warning for whatever is drawn from a slice that lacks records within its span of time.
pub fn gaps_in(log: &Reader) -> Option<String> {
    let slice = log.as_a_slice().filter(|_| log.slice().is_some_and(|slice| !slice.is_gapless()))?;
    Some(format!("{slice}, so transmissions, waits and tokens are missing, and queues count only what it holds"))
}

/// Names the output in an error of writing.
type Failed<'a> = &'a dyn Fn(io::Error) -> Error;

impl Args {
    fn check_detail(&self, log: &Reader) -> Result<()> {
        if self.choice.detail != Level::Wire {
            return Ok(());
        }
        if matches!(self.format, Some(Format::Log | Format::Pcapng | Format::Perfetto)) {
            return Err(Error::new("--detail wire is for the formats text, jsonl and csv"));
        }
        match log.slice().zip(log.as_a_slice()) {
            Some((slice, what)) if !slice.is_gapless() => {
                Err(Error::new(format!("{what}, and lacks records that the wire is worked out from"))
                    .with_help("use the whole log, or a slice that is cut by time alone"))
            }
            _ => Ok(()),
        }
    }

    fn save(&self, log: &mut Reader, path: &Path) -> Result<()> {
        refuse_overwrite(path, &self.log)?;
        let failed = |cause| Error::io("write", path, &cause);
        if !output_name::asks_for_zstd(path)? {
            return output::write_whole(path, |out| self.write(log, out, &failed));
        }
        output::write_whole(path, |out| {
            let mut buffer = BufWriter::new(compressor(out).map_err(failed)?);
            self.write(log, &mut buffer, &failed)?;
            let encoder = buffer.into_inner().map_err(|refusal| failed(refusal.into_error()))?;
            encoder.finish().map(drop).map_err(failed)
        })
    }

    fn write(&self, log: &mut Reader, out: &mut dyn Write, failed: Failed) -> Result<()> {
        match self.format.unwrap_or(Format::Text) {
            Format::Text => self.list(Layout::Text, log, out, failed),
            Format::Jsonl => self.list(Layout::Jsonl, log, out, failed),
            Format::Log => self.choice.cut(log.topology())?.write(log, out, failed),
            Format::Csv => self.list(Layout::Csv, log, out, failed),
            Format::Pcapng => self.export(export::Format::Pcapng, log, out, failed),
            Format::Perfetto => self.export(export::Format::Perfetto, log, out, failed),
        }
    }

    fn list(&self, layout: Layout, log: &mut Reader, out: &mut dyn Write, failed: Failed) -> Result<()> {
        let lines = Lines::new(log.topology()).exact(self.exact).coloured(self.output.is_none() && console::colour());
        let mut listing = Listing::new(log.topology(), log.slice(), &self.choice, layout, lines)?;
        listing.begin(out).map_err(failed)?;
        let mut records = log.with_lead_in();
        while !listing.is_done()
            && let Some(record) = records.next()
        {
            listing.take(&record?, out).map_err(failed)?;
        }
        drop(records);
        log.footer().map_or(Ok(()), |footer| listing.finish(footer.time, out)).map_err(failed)
    }

    fn export(&self, format: export::Format, log: &mut Reader, out: &mut dyn Write, failed: Failed) -> Result<()> {
        let (topology, start) = (log.topology().clone(), log.start());
        let (filter, mut left) = (self.choice.filter(&topology)?, self.choice.limit.unwrap_or(u64::MAX));
        let slice = log.slice().cloned();
        let mut exporter = Exporter::new(format, &topology, slice.as_ref(), out).map_err(failed)?;
        let mut latest = Time::ZERO;
        for record in log.with_lead_in() {
            let record = record?;
            if left == 0 {
                return exporter.finish(latest).map_err(failed);
            } else if let Some(until) = filter.until.filter(|until| record.time() > *until) {
                return exporter.finish(until).map_err(failed);
            }
            latest = record.time();
            let chosen = record.time() >= start && filter.passes(&record);
            left -= u64::from(chosen);
            exporter.observe(&record, chosen).map_err(failed)?;
        }
        // A run that no clock has stopped ends with its last record, though a control frame may outlast that.
        let is_open = topology.model().run.duration.is_none();
        let end =
            log.footer().map_or(latest, |footer| if footer.finished && is_open { Time::MAX } else { footer.time });
        exporter.finish(end.min(filter.until.unwrap_or(Time::MAX))).map_err(failed)
    }
}
