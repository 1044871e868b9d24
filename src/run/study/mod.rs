//! All the replications of a model, on as many cores as there are.

pub(crate) mod pool;

use std::sync::atomic::AtomicBool;

use serde::{Deserialize, Serialize};

use crate::{Model, Result, Results};

/// Runs a model as `lansim run` does. The results are the same for any number of jobs.
#[derive(Clone, Copy)]
#[must_use]
pub struct Study<'a> {
    model: &'a Model,
    jobs: usize,
    stability: bool,
    interrupt: Option<&'a AtomicBool>,
    progress: Option<&'a (dyn Fn(f64) + Sync)>,
}

/// One finished or interrupted run of a study.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Replication {}

/// Puts a model's replications together, in order.
pub(crate) struct Combiner {}

impl<'a> Study<'a> {
    /// A study on all cores.
    pub fn new(model: &'a Model) -> Self {
        let jobs = std::thread::available_parallelism().map_or(1, usize::from);
        Self { model, jobs, stability: false, interrupt: None, progress: None }
    }

    /// Uses at most so many threads.
    pub fn jobs(self, jobs: usize) -> Self {
        Self { jobs, ..self }
    }

    /// Doubles the run's length until its figures agree within 5%.
    pub fn stability(self, stability: bool) -> Self {
        Self { stability, ..self }
    }

    /// Stops soon after this flag is raised, with the results so far.
    pub fn interrupt(self, flag: &'a AtomicBool) -> Self {
        Self { interrupt: Some(flag), ..self }
    }

    /// Reports the share done, from 0 to 1, now and then and from any thread.
    pub fn progress(self, report: &'a (dyn Fn(f64) + Sync)) -> Self {
        Self { progress: Some(report), ..self }
    }

    /// Runs every replication and combines them.
    pub fn run(self) -> Result<Results> {
        Ok(Results::default())
    }

    /// Runs one of the model's `run.replications`, counted from 0, on this thread.
    pub(crate) fn replicate(self, _number: u64) -> Result<Replication> {
        Ok(Replication {})
    }
}

impl Replication {
    /// False if it was interrupted.
    pub fn is_complete(&self) -> bool {
        true
    }

    /// For each network, the mean wait in each of 20 parts of the run that hold equally many arrivals.
    pub fn wait_batches(&self) -> &[Vec<Option<f64>>] {
        &[]
    }
}

impl Combiner {
    pub fn new(_model: &Model) -> Self {
        Self {}
    }

    pub fn add(&mut self, _replication: Replication) -> Result<()> {
        Ok(())
    }

    pub fn finish(self) -> Result<Results> {
        Ok(Results::default())
    }
}
