//! `lansim check`.

use std::path::PathBuf;

use super::console;
use super::outcome::Outcome;
use super::show::capture;
use crate::trace::check::{Checker, Rule, Violation};
use crate::trace::log::Reader;
use crate::trace::text::counted;
use crate::{Error, Result, Time};

/// Apply the protocol invariants to a log
///
/// It stops at the first violation, names the rule, the record and its causes, and exits with 1.
/// Of a capture it tells all lost and repeated tokens, silent stations and bad frames, and exits with 1 if there are any.
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  lansim run models/campus.toml --log campus.jsonl.zst\n  lansim check campus.jsonl.zst"
)]
pub struct Args {
    /// A log from `lansim run --log`, or a capture of BACnet MS/TP
    #[arg(required_unless_present = "rules")]
    log: Option<PathBuf>,
    /// Let this rule be broken, for a run whose stations depart from the standard on purpose
    #[arg(long, value_name = "RULE", value_delimiter = ',')]
    waive: Vec<String>,
    /// Go on until so many violations are found. Later ones may be mere consequences of the first
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u64).range(1..))]
    limit: u64,
    /// List the rules
    #[arg(long, conflicts_with_all = ["log", "waive", "limit"])]
    rules: bool,
}

pub fn main(args: Args) -> Result<Outcome> {
    let Some(log) = &args.log else { return list_rules() };
    let waived = args.waive.iter().map(|name| name.parse()).collect::<Result<Vec<Rule>>>()?;
    let (mut reader, survey) = capture::open(log)?;
    if let Some(survey) = survey {
        if !waived.is_empty() {
            return Err(
                Error::new("a capture is not held to the rules, so none can be waived").with_help("remove --waive")
            );
        }
        console::print(capture::verdict(&survey))?;
        return Ok(if survey.troubles.is_empty() { Outcome::Done } else { Outcome::CheckFailed });
    }
    refuse_gaps(&reader)?;
    let mut checker = Checker::new(reader.topology());
    // The reader sees to the numbering, since it knows which events it has passed over.
    waived.iter().chain([&Rule::Numbering]).for_each(|rule| checker.waive(*rule));
    let mut findings = Findings {
        records: 0,
        found: 0,
        flaws_seen: 0,
        limit: args.limit,
        heeds_flaws: !waived.contains(&Rule::Numbering),
    };
    while findings.wants_more() {
        let record = reader.next().transpose()?;
        findings.take_flaws(&reader);
        let Some(record) = record else {
            let (_, under_way) = checker.frame_counts();
            // A slice may end within an instant.
            let footer = reader.footer().filter(|_| reader.slice().is_none());
            footer.into_iter().for_each(|footer| findings.take(checker.finish(footer.time, under_way)));
            break;
        };
        findings.records += 1;
        findings.take(checker.check(&record));
    }
    reader.warnings().iter().for_each(console::warn);
    if findings.found > 0 {
        if reader.header().customised {
            console::note("this run had station logic of its own; `--waive RULE` allows what it bends on purpose");
        }
        return Ok(Outcome::CheckFailed);
    }
    console::print(all_is_well(&checker, findings.records, &waived))?;
    Ok(Outcome::Done)
}

/// The rules follow a run from its start, record by record.
fn refuse_gaps(log: &Reader) -> Result<()> {
    match log.slice().zip(log.as_a_slice()) {
        Some((slice, what)) if !slice.is_gapless() || slice.from > Time::ZERO => {
            Err(Error::new(format!("{what}, and the rules need every record from the run's start"))
                .with_help("check the whole log; `lansim replay` compares a slice with its run"))
        }
        _ => Ok(()),
    }
}

struct Findings {
    records: u64,
    found: u64,
    limit: u64,
    flaws_seen: usize,
    heeds_flaws: bool,
}

impl Findings {
    fn wants_more(&self) -> bool {
        self.found < self.limit && !console::reader_left()
    }

    fn take(&mut self, verdict: Result<(), Violation>) {
        if let Err(violation) = verdict {
            self.report(violation);
        }
    }

    fn take_flaws(&mut self, reader: &Reader) {
        for flaw in &reader.flaws()[self.flaws_seen..] {
            self.flaws_seen += 1;
            if self.heeds_flaws {
                self.report(format_args!("the log is not as it was written: {flaw}"));
            } else {
                console::warn(flaw);
            }
        }
    }

    fn report(&mut self, finding: impl std::fmt::Display) {
        if self.wants_more() {
            let gap = if self.found > 0 { "\n" } else { "" };
            if let Err(error) = console::print(format_args!("{gap}{finding}\n")) {
                console::error(error);
            }
            self.found += 1;
        }
    }
}

fn all_is_well(checker: &Checker, records: u64, waived: &[Rule]) -> String {
    let (frames, under_way) = checker.frame_counts();
    let names: Vec<_> = waived.iter().map(|rule| rule.name()).collect();
    let but = if names.is_empty() { String::new() } else { format!(" but {}", names.join(", ")) };
    let left = if under_way == 0 { String::new() } else { format!(", {under_way} of them still under way") };
    format!("Every rule{but} holds: {}, {}{left}.\n", counted(records, "record"), counted(frames, "frame"))
}

fn list_rules() -> Result<Outcome> {
    let width = Rule::ALL.iter().map(|rule| rule.name().len()).max().unwrap_or(0);
    let lines: String = Rule::ALL.iter().map(|rule| format!("{rule:width$}  {}\n", rule.statement())).collect();
    console::print(lines)?;
    Ok(Outcome::Done)
}
