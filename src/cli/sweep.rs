//! `lansim sweep`.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use super::jobs::threads;
use super::model_args::ModelArgs;
use super::outcome::Outcome;
use super::{console, merge, output_name};
use crate::model::{Axis, Draft};
use crate::report::sweep::counted;
use crate::report::text::format::count;
use crate::run::sweep::{Execution, FORMAT, Plan, Progress, Runs, Shard, folder};
use crate::{Error, Result};

/// Run a model at every combination of some keys' values
///
/// It writes results.csv, results.json, report.html and plots. An interrupted sweep resumes when
/// the same command is given again.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lansim sweep models/mm1.toml --out mm1\n  \
    lansim sweep models/ethernet.toml --vary traffic.data.load=0.1..0.6:0.1 --vary network.lan.stations=10,50 --out lan")]
pub struct Args {
    #[command(flatten)]
    model: ModelArgs,
    /// The folder for the results
    #[arg(long, short, value_name = "DIR", required_unless_present = "dry_run", value_parser = output_name::not_stdout())]
    out: Option<PathBuf>,
    /// Sweep a key over A,B,C or FROM..TO:STEP, in place of the model's [sweep]
    #[arg(long, value_name = "KEY=VALUES")]
    vary: Vec<String>,
    /// Use so many threads [default: one for each core]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Double each point's length until its figures agree within 5%
    #[arg(long)]
    stability: bool,
    /// Run only part I of N, counted from 0, for `lansim merge` to put together
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Check only this shard's points, if the study is the one that --dry-run gave this id
    #[arg(long, value_name = "ID", requires = "shard")]
    checked: Option<String>,
    /// Read COPY wherever the model reads the traffic file NAME
    #[arg(long, num_args = 2, value_names = ["NAME", "COPY"])]
    traffic_file: Vec<PathBuf>,
    /// Check every point and count the runs, but run nothing
    #[arg(long)]
    dry_run: bool,
    /// Print JSON instead of tables
    #[arg(long)]
    json: bool,
}

pub fn main(args: Args) -> Result<Outcome> {
    let threads = threads(args.jobs);
    let plan = plan(&args, threads)?;
    let Some(out) = args.out.as_ref().filter(|_| !args.dry_run) else {
        args.out.as_ref().map(|out| folder::is_claimed(out, &plan.identity)).transpose()?;
        return console::print(dry_run(&plan, args.json)).map(|()| Outcome::Done);
    };
    let execution = Execution::open(&plan, args.shard.unwrap_or(Shard::WHOLE), out)?;
    let path = execution.path.clone();
    let Progress { runs, done, failures } = execute(execution, threads)?;
    if done < runs {
        console::note(format_args!(
            "interrupted after {} of {} runs; the same command resumes",
            count(done),
            count(runs)
        ));
        return Ok(Outcome::Interrupted);
    }
    let Some(shard) = args.shard else {
        return merge::publish(&Runs::gather(&[path], threads)?, out, threads, args.json);
    };
    console::print(if args.json {
        format!("{:#}\n", serde_json::json!({ "format": FORMAT, "runs": runs, "file": path.to_string_lossy() }))
    } else {
        format!(
            "Shard {shard} has its {} of the {} runs, in {}\n",
            count(runs),
            count(plan.identity.runs),
            path.display()
        )
    })?;
    merge::require_no_failure(&failures)
}

/// The plan, with every point checked.
fn plan(args: &Args, threads: usize) -> Result<Plan> {
    let draft = args.model.draft()?;
    let axes = axes(args, &draft)?;
    let copies = args.traffic_file.as_chunks().0.iter().map(|[name, copy]| (name.clone(), copy.clone())).collect();
    let plan = Plan::new(draft, axes, args.model.model.parent().unwrap_or(Path::new("")), copies, args.stability)?;
    if plan.identity.grid.keys.is_empty() && plan.identity.runs == 1 {
        return Err(Error::new("there is nothing to sweep")
            .with_help("add --vary KEY=A,B,C, or a [sweep] section to the model"));
    }
    match args.checked.as_ref().zip(args.shard) {
        None => plan.check(0..plan.identity.grid.points(), threads)?,
        Some((id, shard)) if *id == plan.identity.id() => plan.check(plan.runs(shard).map(|run| run.point), threads)?,
        Some((id, _)) => {
            return Err(Error::new(format!("this is study {}, not the checked study {id}", plan.identity.id()))
                .with_help("the model, its settings or a traffic file differs from the dry run's"));
        }
    }
    Ok(plan)
}

/// The command line's axes, or else those of the model that it does not fix.
fn axes(args: &Args, draft: &Draft) -> Result<Vec<Axis>> {
    let set = args.model.set.iter().filter_map(|setting| Some(setting.split_once('=')?.0.trim()));
    let fixed: Vec<_> = set.chain(args.model.seed.map(|_| "run.seed")).collect();
    let is_fixed = |axis: &Axis| fixed.contains(&axis.key.as_str());
    if args.vary.is_empty() {
        return Ok(draft.axes()?.into_iter().filter(|axis| !is_fixed(axis)).collect());
    }
    let axes = args.vary.iter().map(|text| text.parse()).collect::<Result<Vec<Axis>>>()?;
    match axes.iter().find(|axis| is_fixed(axis)) {
        Some(axis) => {
            Err(Error::new(format!("`{}` is both set and varied", axis.key)).with_help("leave one of them out"))
        }
        None => Ok(axes),
    }
}

fn dry_run(plan: &Plan, json: bool) -> String {
    let study = &plan.identity;
    let (id, points) = (study.id(), study.grid.points());
    if json {
        let files: Vec<_> = plan.traffic_files.iter().map(|path| path.to_string_lossy()).collect();
        let all = serde_json::json!({
            "format": FORMAT, "study": id, "keys": study.grid.keys, "points": points, "runs": study.runs, "traffic_files": files,
        });
        return format!("{all:#}\n");
    }
    format!("{}: {}, {}, study {id}\n", study.model, counted(points as u64, "valid point"), counted(study.runs, "run"))
}

fn execute(execution: Execution, threads: usize) -> Result<Progress> {
    const STEPS_PER_RUN: u64 = 1_000_000;
    let Progress { runs, done, .. } = execution.progress;
    if let Some(line) = execution.damaged_from {
        console::warn(format_args!(
            "{} is damaged at line {line}; the runs from there on are done again",
            execution.path.display()
        ));
    }
    if done > 0 {
        console::note(format_args!("resuming: {} of {} runs are done", count(done), count(runs)));
    }
    let bar = console::progress_bar((runs - done) * STEPS_PER_RUN);
    execution.run(threads, console::catch_interrupt(), &|share| bar.inc((share * STEPS_PER_RUN as f64) as u64))
}
