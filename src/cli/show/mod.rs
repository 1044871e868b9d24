//! `lansim show`.

pub mod choice;
pub mod listing;

use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};

use choice::{Choice, Level};
use listing::{Layout, Listing};

use super::{Outcome, console, output_name};
use crate::trace::export::{self, Exporter};
use crate::trace::log::{Reader, compressor, refuse_overwrite};
use crate::trace::text::Lines;
use crate::{Error, Result, output};

/// Print or convert a log
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  lansim show lan.jsonl.zst --entity lan.3 --from 2ms --until 3ms\n  \
                        lansim show lan.jsonl.zst --format pcapng -o lan.pcapng")]
pub struct Args {
    /// The log, plain or compressed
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
    /// One JSON object a line, as in a log
    Jsonl,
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
                    .with_help("add --format text, jsonl, csv, pcapng or perfetto; `lansim view` writes a page"))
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
    let mut log = Reader::open(&args.log)?;
    match &args.output {
        Some(path) => args.save(&mut log, path)?,
        None if args.format == Some(Format::Pcapng) && io::stdout().is_terminal() => {
            return Err(Error::new("a capture is not text for a terminal").with_help("add -o FILE.pcapng, or pipe it"));
        }
        None => {
            let mut out = BufWriter::with_capacity(64 << 10, console::Stdout);
            args.write(&mut log, &mut out, &console::stdout_failed)?;
            out.flush().map_err(console::stdout_failed)?;
        }
    }
    warn_of(&log);
    Ok(Outcome::Done)
}

/// Tells the user what was amiss in the part of a log that has been read.
pub fn warn_of(log: &Reader) {
    log.flaws().iter().for_each(|flaw| console::warn(format_args!("in {}, {flaw}", log.path().display())));
    log.warnings().into_iter().for_each(console::warn);
}

/// Names the output in an error of writing.
type Failed<'a> = &'a dyn Fn(io::Error) -> Error;

impl Args {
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
            Format::Csv => self.list(Layout::Csv, log, out, failed),
            Format::Pcapng => self.export(export::Format::Pcapng, log, out, failed),
            Format::Perfetto => self.export(export::Format::Perfetto, log, out, failed),
        }
    }

    fn list(&self, layout: Layout, log: &mut Reader, out: &mut dyn Write, failed: Failed) -> Result<()> {
        let lines = Lines::new(log.topology()).exact(self.exact).coloured(self.output.is_none() && console::colour());
        let mut listing = Listing::new(log.topology(), &self.choice, layout, lines)?;
        listing.begin(out).map_err(failed)?;
        while !listing.is_done()
            && let Some(record) = log.next()
        {
            listing.take(&record?, out).map_err(failed)?;
        }
        log.footer().map_or(Ok(()), |footer| listing.finish(footer.time, out)).map_err(failed)
    }

    fn export(&self, format: export::Format, log: &mut Reader, out: &mut dyn Write, failed: Failed) -> Result<()> {
        if self.choice.detail == Level::Wire {
            return Err(Error::new("--detail wire is for the formats text, jsonl and csv"));
        }
        let topology = log.topology().clone();
        let (filter, mut room) = (self.choice.filter(&topology)?, self.choice.limit.unwrap_or(u64::MAX));
        let mut exporter = Exporter::new(format, &topology, out).map_err(failed)?;
        for record in log {
            let record = record?;
            if room == 0 || filter.is_over_at(record.time()) {
                break;
            }
            let chosen = filter.passes(&record);
            room -= u64::from(chosen);
            exporter.observe(&record, chosen).map_err(failed)?;
        }
        exporter.finish().map_err(failed)
    }
}
