//! Running what a shard still lacks.

use std::collections::BTreeSet;
use std::fs::{File, TryLockError};
use std::io::{Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use super::plan::Run;
use super::shard::{Contents, Fault, Lines, Output, Setup, Stored};
use super::{Plan, Shard, folder};
use crate::run::study::{Study, memory, pool};
use crate::{Error, Result, output};

/// A shard's file, open and locked, with the runs that are still to do.
pub struct Execution<'a> {
    pub path: PathBuf,
    pub progress: Progress,
    /// The line from which a damaged file was thrown away.
    pub damaged_from: Option<usize>,
    plan: &'a Plan,
    file: File,
    lines: Lines,
    to_do: Vec<Run>,
}

#[derive(Default)]
pub struct Progress {
    pub runs: u64,
    /// Those that failed included.
    pub done: u64,
    /// Each failed run's point, and why.
    pub failures: Vec<String>,
}

impl<'a> Execution<'a> {
    pub fn open(plan: &'a Plan, shard: Shard, out: &Path) -> Result<Self> {
        folder::claim(out, &plan.identity)?;
        let path = out.join(shard.file_name());
        output::refuse_protected(&path)?;
        let file = File::options().read(true).write(true).create(true).truncate(false).open(&path);
        let file = file.map_err(|cause| Error::io("write", &path, &cause))?;
        // Some cluster file systems have no locks; the sweep then goes on without.
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            return Err(Error::new(format!("another sweep is writing {}", path.display()))
                .with_help("let it finish, or stop it"));
        }
        Self::resume(plan, shard, file, path)
    }

    /// `path` only names the file: on Windows and SMB mounts its lock shuts out our own other handles too.
    fn resume(plan: &'a Plan, shard: Shard, mut file: File, path: PathBuf) -> Result<Self> {
        let failed = |cause| Error::io("write", &path, &cause);
        let contents = Contents::read(&file, &path)?;
        let (lines, header) = match (&contents.header, contents.fault) {
            (Some((held, held_shard)), _) if *held_shard == shard => {
                folder::require_same(&plan.identity, held, &path)?;
                (contents.lines, Vec::new())
            }
            // It is new, or a kill cut its header short.
            (None, None | Some(Fault::CutShort)) => Lines::new(&plan.identity, shard),
            _ => return Err(folder::in_the_way(&path)),
        };
        file.set_len(contents.sound_length).and_then(|()| file.seek(SeekFrom::End(0))).map_err(failed)?;
        file.write_all(&header).map_err(failed)?;
        // What failed is tried again, in case the cause lay outside the model.
        let done: BTreeSet<_> =
            contents.entries.iter().filter(|entry| !entry.has_failed()).map(|entry| entry.run).collect();
        let to_do: Vec<_> = plan.runs(shard).filter(|run| !done.contains(&run.number)).collect();
        let progress =
            Progress { runs: (done.len() + to_do.len()) as u64, done: done.len() as u64, failures: Vec::new() };
        let damaged_from = if let Some(Fault::Changed(line)) = contents.fault { Some(line) } else { None };
        Ok(Self { path, progress, damaged_from, plan, file, lines, to_do })
    }

    /// Runs until all is done or the flag is raised. `advance` gets each further share of a run.
    pub fn run(self, threads: usize, interrupt: &AtomicBool, advance: &(dyn Fn(f64) + Sync)) -> Result<Progress> {
        let Self { path, mut progress, plan, mut file, lines, to_do, .. } = self;
        let failed = |cause| Error::io("write", &path, &cause);
        let threads = threads_that_fit(plan, &to_do, threads, interrupt)?;
        let jobs = to_do.into_iter().take_while(|_| !interrupt.load(Ordering::Relaxed));
        let work =
            |run| Ok(perform(plan, run, interrupt, advance)?.map(|stored| (lines.run(&stored), run, stored.error)));
        pool::in_order(jobs, threads, work, |finished| {
            let Some((line, run, error)) = finished else { return Ok(()) };
            progress.done += 1;
            progress.failures.extend(error.map(|error| format!("{}: {error}", plan.describe(run.point))));
            file.write_all(&line).map_err(failed)
        })?;
        // The file is read next, and Windows may take its time to drop a closed handle's lock.
        let _ = file.unlock();
        Ok(progress)
    }
}

/// As many as the largest point leaves memory for.
fn threads_that_fit(plan: &Plan, runs: &[Run], threads: usize, interrupt: &AtomicBool) -> Result<usize> {
    let mut fitting = threads;
    let points = runs.chunk_by(|one, next| one.point == next.point).map(|runs| runs[0].point);
    let points = points.take_while(|_| threads > 1 && !interrupt.load(Ordering::Relaxed));
    let fit = |point| Ok(memory::runs_at_once(&plan.model(point)?, threads));
    pool::in_order(points, threads, fit, |fit| {
        fitting = fitting.min(fit);
        Ok(())
    })?;
    Ok(fitting)
}

/// One run, unless it is interrupted. A run that fails is a result too: the other points go on.
fn perform(plan: &Plan, run: Run, interrupt: &AtomicBool, advance: &(dyn Fn(f64) + Sync)) -> Result<Option<Stored>> {
    if interrupt.load(Ordering::Relaxed) {
        return Ok(None);
    }
    let model = plan.model(run.point)?;
    let reported = Mutex::new(0.0_f64);
    let report = |share: f64| {
        if let Ok(mut reported) = reported.lock() {
            advance((share - *reported).max(0.0));
            *reported = reported.max(share);
        }
    };
    let study = Study::new(&model).jobs(1).interrupt(interrupt).progress(&report);
    let outcome = if plan.identity.stability {
        study.stability(true).run().map(|results| (results.complete, Output::Results(results.into())))
    } else {
        study
            .replicate(run.replication)
            .map(|replication| (replication.is_complete(), Output::Replication(replication.into())))
    };
    let (output, error) = match outcome {
        Ok((false, _)) => return Ok(None),
        Ok((true, output)) => (Some(output), None),
        Err(error) => (None, Some(error.to_string())),
    };
    report(1.0);
    let setup = (run.replication == 0).then(|| Setup { values: plan.values(run.point), model: model.resolved() });
    Ok(Some(Stored { run: run.number, point: run.point, error, setup, output }))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Draft;

    #[test]
    fn a_locked_file_is_used_through_its_one_handle() {
        let model = "run = { frames = 10, replications = 2 }\nnetwork.q.kind = 'queue'\n\
                     traffic.t = { load = 0.5, service_time = '1 s' }";
        let plan = Plan::new(Draft::parse(model).unwrap(), Vec::new(), Path::new(""), [].into(), false).unwrap();
        let (_, header) = Lines::new(&plan.identity, Shard::WHOLE);
        for held in [0, 40, header.len()] {
            // No path leads to it.
            let mut file = tempfile::tempfile().unwrap();
            file.write_all(&header[..held]).unwrap();
            for done in [0, 2] {
                file.rewind().unwrap();
                let execution = Execution::resume(&plan, Shard::WHOLE, file.try_clone().unwrap(), "nowhere".into());
                let execution = execution.unwrap();
                assert_eq!(execution.progress.done, done);
                assert_eq!(execution.run(1, &AtomicBool::new(false), &|_| {}).unwrap().done, 2);
            }
        }
    }
}
