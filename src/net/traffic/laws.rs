//! The laws of a traffic's senders, each with its random stream.

use super::outlet::Outlet;
use crate::kernel::{Duration, Stream};
use crate::model::Distribution;
use crate::model::spec::{Arrivals, Batch, Timing, Traffic, Work};
use crate::net::sampler::Sampler;

/// A law with its own random stream.
#[derive(Clone)]
pub(super) struct Draws(Sampler, Stream);

impl Draws {
    /// As [`Sampler::draw`].
    pub fn next<T>(&mut self, take: impl Fn(u128) -> T) -> Option<T> {
        self.0.draw(&mut self.1, take)
    }

    pub fn law(&self) -> &Sampler {
        &self.0
    }
}

/// What the senders of one traffic share, so that long sequences and tables are held once.
pub(crate) struct Laws<'a> {
    pub(super) traffic: &'a Traffic,
    pub(super) tick: Option<Duration>,
    gaps: Option<Sampler>,
    work: Sampler,
}

impl<'a> Laws<'a> {
    pub fn new(traffic: &'a Traffic, work: &Work, tick: Option<Duration>) -> Self {
        let gaps = if let Timing::Gap(gaps) = &traffic.timing { Some(Sampler::new(gaps)) } else { None };
        let (Work::Size(work) | Work::ServiceTime(work)) = work;
        Self { traffic, tick, gaps, work: Sampler::new(work) }
    }

    /// The picoseconds between arrivals at the `nth` sender, unless it is saturated.
    pub fn gap_law(&self, nth: usize) -> Option<Sampler> {
        match &self.traffic.timing {
            Timing::Rate { per_second, arrivals } => {
                Some(gaps_at(per_second[nth] / self.traffic.batch.map_or(1.0, Batch::mean), *arrivals))
            }
            _ => self.gaps.clone(),
        }
    }

    pub fn work_law(&self) -> Sampler {
        self.work.clone()
    }

    pub fn batch_law(&self) -> Option<Sampler> {
        Some(match self.traffic.batch? {
            Batch::Geometric { mean } => Sampler::geometric(1, 1.0 / mean),
            Batch::Uniform { low, high } => Sampler::Whole { low, count: high - low + 1 },
        })
    }

    pub(super) fn gaps(&self, nth: usize, outlet: &Outlet) -> Option<Draws> {
        Some(Draws(self.gap_law(nth)?, outlet.stream("gap")))
    }

    pub(super) fn work(&self, outlet: &Outlet) -> Draws {
        Draws(self.work_law(), outlet.stream("size"))
    }

    /// Whether the sizes or service times run out.
    pub(super) fn work_ends(&self) -> bool {
        matches!(self.work, Sampler::Sequence { .. })
    }

    pub(super) fn work_is_time(&self) -> bool {
        matches!(self.traffic.work, Some(Work::ServiceTime(_)))
    }

    pub(super) fn batches(&self, outlet: &Outlet) -> Option<Draws> {
        Some(Draws(self.batch_law()?, outlet.stream("batch")))
    }
}

/// The picoseconds between arrivals, at so many a second.
fn gaps_at(per_second: f64, arrivals: Arrivals) -> Sampler {
    let mean = 1e12 / per_second;
    match arrivals {
        Arrivals::Poisson => Sampler::Exponential { mean },
        Arrivals::Constant => Sampler::Constant(libm::round(mean) as u128),
        Arrivals::Pareto { shape } => Sampler::new(&Distribution::Pareto { mean, shape }),
        Arrivals::Bernoulli { slot } => Sampler::geometric(slot.as_ps(), slot.as_ps_f64() / mean),
        Arrivals::OnOff(spells) => Sampler::on_off(spells, mean),
    }
}
