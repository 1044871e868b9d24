//! Putting replications together, whether they ran here or on another machine.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::model::Topology;
use crate::run::Simulation;
use crate::stats::{Collector, Measurements, RunFacts};
use crate::{Error, Model, Result, Results};

/// One finished or interrupted run of a study.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Replication {
    outcome: Outcome,
    wait_batches: Vec<Vec<Option<f64>>>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Outcome {
    /// The model has no other replication.
    Whole(Box<Results>),
    Part(Box<Measurements>),
}

impl Replication {
    #[cfg(feature = "cli")]
    pub fn of(simulation: &Simulation, number: u64) -> Result<Self> {
        Self::from_collector(simulation.collector().cloned(), &simulation.facts(), simulation.topology(), number)
    }

    /// Frees the run's processes first, and copies nothing, which lowers a large model's peak memory.
    pub fn take(simulation: Simulation, number: u64) -> Result<Self> {
        let (facts, topology) = (simulation.facts(), Arc::clone(simulation.topology()));
        Self::from_collector(simulation.into_collector(), &facts, &topology, number)
    }

    fn from_collector(
        collector: Option<Collector>,
        facts: &RunFacts,
        topology: &Arc<Topology>,
        number: u64,
    ) -> Result<Self> {
        let collector = collector.ok_or_else(|| Error::new("this run kept no statistics"))?;
        let (wait_batches, run) = (collector.wait_batches(), &topology.model().run);
        let measurements = collector.into_measurements(facts);
        let outcome = match run.replications {
            1 => Outcome::Whole(Box::new(measurements.results(topology))),
            _ => Outcome::Part(Box::new(measurements.into_replication(run, number))),
        };
        Ok(Self { outcome, wait_batches })
    }

    /// False if it was interrupted.
    #[cfg(feature = "cli")]
    pub fn is_complete(&self) -> bool {
        match &self.outcome {
            Outcome::Whole(results) => results.complete,
            Outcome::Part(measurements) => measurements.is_complete(),
        }
    }

    /// For each network, the mean wait in each of 20 parts of the run that hold equally many arrivals.
    #[cfg(feature = "cli")]
    pub fn wait_batches(&self) -> &[Vec<Option<f64>>] {
        &self.wait_batches
    }
}

/// Puts a model's replications together, in order.
pub(crate) struct Combiner {
    topology: Arc<Topology>,
    so_far: Option<Outcome>,
}

impl Combiner {
    pub fn new(model: &Model) -> Self {
        Self { topology: Arc::new(Topology::new(model)), so_far: None }
    }

    /// After an interrupted replication the others are passed over, as they may have gaps.
    pub fn add(&mut self, replication: Replication) -> Result<()> {
        let run = &self.topology.model().run;
        match (&mut self.so_far, replication.outcome) {
            (_, Outcome::Part(part)) if !part.is_of(&self.topology) => return Err(mismatch()),
            (None, first) => self.so_far = Some(first),
            (Some(Outcome::Part(sum)), Outcome::Part(part)) if sum.is_complete() => sum.join(*part, run),
            (Some(Outcome::Part(_)), Outcome::Part(_)) => {}
            _ => return Err(mismatch()),
        }
        Ok(())
    }

    pub fn finish(self) -> Result<Results> {
        match self.so_far.ok_or_else(|| Error::new("there is no replication to report on"))? {
            Outcome::Whole(results) => Ok(*results),
            Outcome::Part(mut sum) => {
                sum.expect_replications(self.topology.model().run.replications);
                Ok(sum.results(&self.topology))
            }
        }
    }
}

fn mismatch() -> Error {
    Error::new("a replication belongs to another model")
}
