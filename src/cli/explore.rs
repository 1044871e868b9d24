//! `lansim explore`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use super::console;
use super::model_args::ModelArgs;
use super::outcome::Outcome;
use crate::explore::{Exploration, Measure, Progress};
use crate::model::suggest::{shell_path, shell_word};
use crate::report::text::format::count;
use crate::testkit::Script;
use crate::{Duration, Error, Result};

const BAR_LENGTH: u64 = 1000;

/// Search through faults for a case that breaks a rule, and shrink it
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lansim explore models/fragile-ring.toml --out cases\n  \
    lansim explore models/ethernet.toml --out cases --worst wait")]
pub struct Args {
    #[command(flatten)]
    model: ModelArgs,
    /// The folder for failing cases, with their logs and diagrams. Those that it holds run first
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Run so many cases [default: 1000]
    #[arg(long, value_name = "N", conflicts_with = "lasting")]
    cases: Option<u64>,
    /// Run for so much real time instead, such as 10min
    #[arg(long = "for", value_name = "TIME")]
    lasting: Option<Duration>,
    /// Use so many threads [default: one for each core]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Try every fault at every record, with up to DEPTH faults in a case
    #[arg(long, value_name = "DEPTH", conflicts_with = "worst")]
    exhaustive: Option<u32>,
    /// Climb towards the case in which this time is longest, and save it
    #[arg(long, value_name = "TIME")]
    worst: Option<Measure>,
    /// With --worst: only this traffic's frames count
    #[arg(long, value_name = "NAME", requires = "worst")]
    traffic: Option<String>,
    /// Stop at the first case that fails
    #[arg(long)]
    until_failure: bool,
    /// Print the findings as JSON
    #[arg(long)]
    json: bool,
}

pub fn main(args: Args) -> Result<Outcome> {
    let (exploration, bar) = (args.exploration()?, console::progress_bar(BAR_LENGTH));
    let findings = exploration.run_watched(console::catch_interrupt(), &mut |progress| match progress {
        Progress::Plan(plan) if args.json => bar.suspend(|| console::note(plan)),
        Progress::Plan(plan) => _ = bar.suspend(|| console::print(format_args!("{plan}\n"))),
        Progress::Cases { done, share, failures, is_shrinking } => {
            bar.set_position((share * BAR_LENGTH as f64) as u64);
            bar.set_message(format!(
                "{} cases, {failures} failed{}",
                count(done),
                if is_shrinking { ", shrinking" } else { "" }
            ));
        }
    })?;
    drop(bar);
    findings.warnings.iter().for_each(console::warn);
    console::print(if args.json { findings.to_json() } else { findings.to_string() })?;
    Ok(match (findings.failures.is_empty(), findings.complete) {
        (false, _) => Outcome::CheckFailed,
        (true, true) => Outcome::Done,
        (true, false) => Outcome::Interrupted,
    })
}

impl Args {
    fn exploration(&self) -> Result<Exploration> {
        let mut exploration = Script::of(self.model.draft()?).explore().out(&self.out).repeated_by(self.command());
        if let Some(cases) = self.cases {
            exploration = exploration.cases(cases);
        }
        if let Some(lasting) = self.lasting {
            if lasting.is_zero() {
                return Err(Error::new("--for is zero, so no case would run").with_help("give a time such as 30s"));
            }
            exploration = exploration.lasting(std::time::Duration::from_secs_f64(lasting.as_secs_f64()));
        }
        if let Some(jobs) = self.jobs {
            exploration = exploration.jobs(jobs.get());
        }
        if let Some(depth) = self.exhaustive {
            exploration = exploration.exhaustive(depth);
        }
        if let Some(measure) = self.worst {
            exploration = exploration.worst(measure, self.traffic.as_deref());
        }
        Ok(if self.until_failure { exploration.until_failure() } else { exploration })
    }

    /// What runs the saved cases alone. The program may be a user's own, with its kinds.
    fn command(&self) -> String {
        let called = std::env::args_os().next().map(PathBuf::from);
        let program =
            called.filter(|it| it.file_stem() != Some("lansim".as_ref())).map_or("lansim".into(), |it| shell_path(&it));
        let settings: String = self.model.set.iter().map(|setting| format!(" --set {}", shell_word(setting))).collect();
        format!(
            "{program} explore {}{settings} --out {} --cases 0",
            shell_path(&self.model.model),
            shell_path(&self.out)
        )
    }
}
