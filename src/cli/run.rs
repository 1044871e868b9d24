//! `lansim run`.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};

use super::model_args::ModelArgs;
use super::outcome::Outcome;
use super::{console, output_name};
use crate::model::paths::is_same_file;
use crate::report::{html, text};
use crate::run::study::{Combiner, Replication, Study};
use crate::trace::check::{Checker, Violation};
use crate::trace::log::refuse_overwrite;
use crate::trace::require::{Breach, Judge};
use crate::{Error, Model, Result, Results, Simulation, output};

/// Between looks at Ctrl-C and the progress bar.
const RECORDS_PER_LOOK: u64 = 1 << 15;
const BAR_LENGTH: u64 = 1000;

/// Simulate a model and report
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lansim run models/campus.toml --set network.backbone.rate=\"100 Mb/s\" --json")]
pub struct Args {
    #[command(flatten)]
    model: ModelArgs,
    /// Print the results as JSON instead of tables
    #[arg(long)]
    json: bool,
    /// List every station, and every row of a long table
    #[arg(long)]
    stations: bool,
    /// Write every record to FILE.jsonl, or compressed to FILE.jsonl.zst
    #[arg(long, value_name = "FILE", value_parser = output_name::not_stdout())]
    log: Option<PathBuf>,
    /// Also write the report as one self-contained page
    #[arg(long, value_name = "FILE", value_parser = output_name::not_stdout())]
    html: Option<PathBuf>,
    /// Apply the protocol invariants while running; a violation exits with status 1
    #[arg(long)]
    check: bool,
    /// Run for T and 2T, doubling until the figures agree within 5%
    #[arg(long, conflicts_with_all = ["log", "check"])]
    stability: bool,
    /// Run replications on at most N threads [default: all cores]
    #[arg(long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
}

pub fn main(args: Args) -> Result<Outcome> {
    let draft = args.model.draft()?;
    let model = draft.build()?;
    args.check_outputs(&model)?;
    let mut breaches = Vec::new();
    // A warning often says why a run cannot go on.
    let simulated =
        args.simulate(&model, &mut breaches).inspect_err(|_| model.warnings().iter().for_each(console::warn));
    let results = match simulated? {
        Ok(results) => results,
        Err(violation) => {
            breaches.iter().for_each(console::error);
            console::error(violation);
            return Ok(Outcome::CheckFailed);
        }
    };
    // The page comes first, so that a reader who closes the pipe does not cost it.
    let page = args.html.as_ref().map_or(Ok(()), |path| {
        output::write_bytes(path, html::run_page(&model, &results, &draft.to_string())?.as_bytes())
    });
    let options = text::Options { stations: args.stations, colour: console::colour() };
    let printed = console::print(if args.json { results.to_json() } else { text::render(&results, options) });
    results.warnings.iter().for_each(console::warn);
    if args.check {
        console::note(format_args!("the invariants hold in all {} records", text::format::count(results.events)));
    }
    if args.log.is_some() && model.run.replications > 1 {
        console::note(format_args!("the log holds the first of the {} replications", model.run.replications));
    }
    breaches.iter().for_each(console::error);
    if breaches.is_empty() && results.complete && !model.requirements.is_empty() {
        let names: Vec<_> = model.requirements.iter().map(|requirement| format!("`{}`", requirement.name)).collect();
        console::note(format_args!("every requirement holds: {}", names.join(", ")));
    }
    page.and(printed)?;
    Ok(if !breaches.is_empty() {
        Outcome::CheckFailed
    } else if results.complete {
        Outcome::Done
    } else {
        Outcome::Interrupted
    })
}

impl Args {
    /// Refuses, before a long run, files that cannot be written or would destroy another.
    fn check_outputs(&self, model: &Model) -> Result<()> {
        self.log.as_deref().map(output_name::asks_for_zstd).transpose()?;
        self.html.as_deref().map(output_name::require_plain).transpose()?;
        for path in self.log.iter().chain(&self.html) {
            let mut inputs = model.traffic_files().chain([self.model.input()]);
            inputs.try_for_each(|input| refuse_overwrite(path, input))?;
            output::refuse_protected(path)?;
        }
        if let (Some(log), Some(html)) = (&self.log, &self.html)
            && (log == html || is_same_file(log, html))
        {
            return Err(Error::new("--log and --html name the same file").with_help("give each its own"));
        }
        self.html.as_deref().map_or(Ok(()), output::check_writable)
    }

    /// Adds the first breach of each requirement to `breaches`.
    fn simulate(&self, model: &Model, breaches: &mut Vec<String>) -> Result<Result<Results, Violation>> {
        let interrupt = console::catch_interrupt();
        let bar = console::progress_bar(BAR_LENGTH);
        let progress = |share: f64| bar.set_position((share * BAR_LENGTH as f64) as u64);
        let study = Study::new(model).stability(self.stability).interrupt(interrupt).progress(&progress);
        let study = self.jobs.map_or(study, |jobs| study.jobs(jobs.get()));
        let judges_all = self.check || !model.requirements.is_empty();
        if self.log.is_none() && !judges_all {
            return study.run().map(Ok);
        }
        let (mut combiner, mut broken, mut unmatched) = (Combiner::new(model), Vec::new(), None::<Vec<Breach>>);
        for number in 0..model.run.replications {
            let mut simulation = study.simulation(number)?;
            let mut judge = Judge::new(simulation.topology())?;
            let log = self.log.as_ref().filter(|_| number == 0).map(|path| simulation.log_to(path)).transpose()?;
            let progress = |share: f64| progress((number as f64 + share) / model.run.replications as f64);
            let watched = watch(&mut simulation, self.check, &mut judge, interrupt, progress);
            for breach in judge.take_breaches() {
                if !broken.contains(&breach.requirement.name) {
                    let place =
                        if model.run.replications > 1 { format!("in replication {number}, ") } else { String::new() };
                    breaches.push(format!("{place}{breach}"));
                    broken.push(breach.requirement.name.clone());
                }
            }
            // One replication is enough for a `sometimes`.
            let left = unmatched.get_or_insert_with(|| judge.unmatched().collect());
            left.retain(|earlier| judge.unmatched().any(|it| it.requirement.name == earlier.requirement.name));
            // A run that went wrong is the one whose log is wanted.
            let logged = log.map_or(Ok(()), |log| log.finish(&simulation));
            if let Err(violation) = watched.and_then(|verdict| logged.map(|()| verdict))? {
                return Ok(Err(violation));
            }
            if !judges_all {
                return study.run_after(&simulation).map(Ok);
            }
            combiner.add(Replication::of(&simulation, number)?)?;
            if interrupt.load(Ordering::Relaxed) {
                return combiner.finish().map(Ok);
            }
        }
        breaches.extend(unmatched.iter().flatten().map(Breach::to_string));
        if self.stability { study.run().map(Ok) } else { combiner.finish().map(Ok) }
    }
}

/// Runs to the end, to Ctrl-C or to the first violation.
fn watch(
    simulation: &mut Simulation,
    check: bool,
    judge: &mut Judge,
    interrupt: &AtomicBool,
    progress: impl Fn(f64),
) -> Result<Result<(), Violation>> {
    let mut checker = check.then(|| Checker::new(simulation.topology()));
    let mut verdict = Ok(());
    while verdict.is_ok() && !simulation.is_finished() && !interrupt.load(Ordering::Relaxed) {
        simulation.run_until_record(|record| {
            verdict = checker.as_mut().map_or(Ok(()), |checker| checker.check(record));
            judge.observe(record);
            verdict.is_err() || record.seq().is_multiple_of(RECORDS_PER_LOOK)
        })?;
        progress(simulation.progress().unwrap_or(0.0));
    }
    if verdict.is_ok() {
        judge.finish(simulation.now(), simulation.has_come_to_rest());
    }
    let finish = |mut checker: Checker| checker.finish(simulation.now(), simulation.frames_held());
    Ok(verdict.and_then(|()| checker.map_or(Ok(()), finish)))
}
