//! All the replications of a model, on as many cores as there are.

mod combine;
pub(crate) mod memory;
pub(crate) mod pool;
mod stability;

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

pub(crate) use combine::{Combiner, Replication};

use super::Simulation;
use crate::{Model, Result, Results};

/// Between looks at the interrupt and reports of progress: a few milliseconds.
const RECORDS_PER_LOOK: u64 = 1 << 17;
/// Progress is summed in so many parts of a replication.
const PARTS: f64 = 1e6;

/// Runs a model as `lansim run` does. The results are the same for any number of jobs.
///
/// ```
/// use lansim::{Model, run::study::Study};
///
/// let model: Model = r#"
///     run = { frames = 5000, replications = 10, confidence = "99%" }
///     network.link = { kind = "queue" }
///     traffic.data = { load = 0.5, service_time = "exponential(1 s)" }
/// "#.parse()?;
/// let results = Study::new(&model).run()?;
/// assert!(results.networks["link"].wait_s.estimate().covers(1.0));
/// # Ok::<(), lansim::Error>(())
/// ```
#[derive(Clone, Copy)]
#[must_use]
pub struct Study<'a> {
    model: &'a Model,
    jobs: Option<usize>,
    stability: bool,
    interrupt: Option<&'a AtomicBool>,
    progress: Option<&'a (dyn Fn(f64) + Sync)>,
}

impl<'a> Study<'a> {
    /// A study on all cores.
    pub fn new(model: &'a Model) -> Self {
        Self { model, jobs: None, stability: false, interrupt: None, progress: None }
    }

    /// Uses at most so many threads, and fewer if memory is short.
    pub fn jobs(self, jobs: usize) -> Self {
        Self { jobs: Some(jobs), ..self }
    }

    /// Doubles the run's length until its figures agree within 5%.
    pub fn stability(self, stability: bool) -> Self {
        Self { stability, ..self }
    }

    /// Stops soon after this flag is raised, with the results so far.
    pub fn interrupt(self, flag: &'a AtomicBool) -> Self {
        Self { interrupt: Some(flag), ..self }
    }

    /// Reports the share done, from 0 to 1, now and then and from any thread. A stability check
    /// starts from 0 with each run.
    pub fn progress(self, report: &'a (dyn Fn(f64) + Sync)) -> Self {
        Self { progress: Some(report), ..self }
    }

    /// Runs every replication and combines them.
    pub fn run(self) -> Result<Results> {
        if self.stability { stability::check(self) } else { self.run_from(0, Combiner::new(self.model)) }
    }

    /// Sets up one of the model's replications, counted from 0. Antithetic twins are neighbours.
    pub fn simulation(self, number: u64) -> Result<Simulation> {
        memory::require_room(self.model)?;
        let pair = 1 + u64::from(self.model.run.antithetic);
        Simulation::builder(self.model).replication(number / pair).mirrored(number % pair == 1).build()
    }

    /// Takes replication 0 as its caller ran it, to log or check it, and runs the others.
    #[cfg(feature = "cli")]
    pub(crate) fn run_after(self, first: &Simulation) -> Result<Results> {
        let mut combiner = Combiner::new(self.model);
        combiner.add(Replication::of(first, 0)?)?;
        self.run_from(1, combiner)
    }

    /// Runs one of the model's replications on this thread.
    #[cfg(feature = "cli")]
    pub(crate) fn replicate(self, number: u64) -> Result<Replication> {
        self.run_one(number, &AtomicU64::new(0))
    }

    fn run_from(self, first: u64, mut combiner: Combiner) -> Result<Results> {
        let done = AtomicU64::new(first.saturating_mul(PARTS as u64));
        let jobs = self.jobs.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from));
        let jobs = memory::runs_at_once(self.model, jobs.min(self.model.run.replications as usize));
        let wanted = |number: u64| number == 0 || !self.is_interrupted();
        let numbers = (first..self.model.run.replications).take_while(|number| wanted(*number));
        let work = |number| wanted(number).then(|| self.run_one(number, &done)).transpose();
        pool::in_order(numbers, jobs, work, |replication| replication.map_or(Ok(()), |one| combiner.add(one)))?;
        combiner.finish()
    }

    fn run_one(self, number: u64, done: &AtomicU64) -> Result<Replication> {
        let mut simulation = self.simulation(number)?;
        let mut reported = 0;
        loop {
            let finished = simulation.run_for(RECORDS_PER_LOOK)?;
            if let Some(report) = self.progress {
                let share = if finished { 1.0 } else { simulation.progress().unwrap_or(0.0) };
                let more = ((share * PARTS) as u64).saturating_sub(reported);
                reported += more;
                report(
                    (done.fetch_add(more, Ordering::Relaxed) + more) as f64
                        / PARTS
                        / self.model.run.replications as f64,
                );
            }
            if finished || self.is_interrupted() {
                return Replication::take(simulation, number);
            }
            memory::require_room_to_finish(&simulation)?;
        }
    }

    fn is_interrupted(self) -> bool {
        self.interrupt.is_some_and(|flag| flag.load(Ordering::Relaxed))
    }
}
