//! Keeping runs within the memory that there is.

mod allowance;
mod footprint;

use allowance::Allowance;
use footprint::Footprint;

use crate::run::Simulation;
use crate::{Error, Model, Result};

/// Below this, it is not worth asking the system.
const TRIFLE: u64 = 32_000_000;
/// A run may take so many times its estimate, as lists grow by doubling and queues build up.
const HEADROOM: u64 = 2;

/// How many runs of the model may be under way at once, of the threads that are on offer.
pub(crate) fn runs_at_once(model: &Model, threads: usize) -> usize {
    if threads <= 1 {
        return threads;
    }
    let each = Footprint::at_most(model).bytes().saturating_mul(HEADROOM);
    if each.saturating_mul(threads as u64) < TRIFLE {
        return threads;
    }
    Allowance::of_this_process().free.map_or(threads, |free| (free / each).clamp(1, threads as u64) as usize)
}

/// Refuses a model of which even one run cannot fit.
pub fn require_room(model: &Model) -> Result<()> {
    require(Footprint::at_least(model))
}

/// The same for a run under way, whose flows may outnumber those that its model foretold.
pub fn require_room_to_finish(simulation: &Simulation) -> Result<()> {
    let Some(collector) = simulation.collector() else { return Ok(()) };
    let (flows, frames) = collector.flows_and_frames();
    require(Footprint::with(simulation.topology().model(), flows as f64, frames as f64))
}

fn require(footprint: Footprint) -> Result<()> {
    let needed = footprint.bytes();
    let most = (needed > TRIFLE).then(Allowance::of_this_process).and_then(|allowance| allowance.most);
    let Some(limit) = most.filter(|limit| needed > limit.bytes) else { return Ok(()) };
    let [needed, allowed] = [needed, limit.bytes].map(|bytes| bytes / 1_000_000);
    let message = format!("this run needs about {needed} MB of memory, but {} allows {allowed} MB", limit.source);
    Err(Error::new(message).with_help(format!("give it more memory, or {}", footprint.remedy())))
}
