//! Copies of a run to go back to, in bounded memory.
//!
//! They are taken at even steps wherever the run passes. Over budget, they are thinned so that gaps
//! grow with the distance from the present: going far costs time, but stepping back never does.

use std::collections::BTreeMap;

use super::Moment;

const BUDGET_BYTES: u64 = 96 << 20;
/// With more, choosing one to drop would cost as much as taking it.
const MOST: usize = 1024;
/// The start, and enough about the present, however large the model.
const FEWEST: usize = 4;
/// Records: a millisecond or two of running.
const LEAST_SPACING: u64 = 16_384;
/// Copying so many bytes costs well under one record's time.
const BYTES_PER_RECORD: u64 = 128;

// Generous estimates, since a run cannot weigh itself.
const BYTES_PER_RUN: u64 = 32 << 10;
const BYTES_PER_PROCESS: u64 = 640;
const BYTES_PER_FRAME: u64 = 160;

pub struct Snapshots {
    /// By position, each with its estimated bytes.
    kept: BTreeMap<u64, (Moment, u64)>,
    bytes: u64,
    budget: u64,
    /// The size of the run with no frames in it.
    empty_bytes: u64,
    spacing: u64,
}

impl Snapshots {
    pub fn new(start: &Moment) -> Self {
        let topology = start.simulation().topology();
        let sources: usize = topology.model().traffic.iter().map(|traffic| traffic.senders.len()).sum();
        let empty_bytes = BYTES_PER_RUN + (topology.stations().len() + sources) as u64 * BYTES_PER_PROCESS;
        let mut snapshots = Self { kept: BTreeMap::new(), bytes: 0, budget: BUDGET_BYTES, empty_bytes, spacing: 0 };
        snapshots.keep(start);
        snapshots
    }

    /// Takes a snapshot if one is due here.
    #[inline]
    pub fn offer(&mut self, moment: &Moment) {
        let position = moment.position();
        if position.is_multiple_of(LEAST_SPACING) && position - self.at_or_before(position).position() >= self.spacing {
            self.keep(moment);
        }
    }

    pub fn at_or_before(&self, position: u64) -> &Moment {
        &self.kept.range(..=position).next_back().expect("the start is never dropped").1.0
    }

    /// The last snapshot of which something holds that holds at the start.
    pub fn last_where(&self, holds: impl Fn(&Moment) -> bool) -> &Moment {
        self.kept.values().map(|(moment, _)| moment).rfind(|moment| holds(moment)).unwrap_or(self.at_or_before(0))
    }

    fn keep(&mut self, moment: &Moment) {
        let bytes = self.empty_bytes + moment.simulation().frames_held() * BYTES_PER_FRAME;
        self.spacing = LEAST_SPACING.max(bytes / BYTES_PER_RECORD);
        self.bytes += bytes;
        while self.kept.len() >= MOST || self.bytes > self.budget && self.kept.len() >= FEWEST {
            let Some((_, bytes)) = self.least_missed(moment.position()).and_then(|it| self.kept.remove(&it)) else {
                break;
            };
            self.bytes -= bytes;
        }
        self.kept.insert(moment.position(), (moment.clone(), bytes));
    }

    /// The snapshot that leaves the smallest gap for its distance from the present.
    fn least_missed(&self, present: u64) -> Option<u64> {
        let mut positions: Vec<u64> = self.kept.keys().copied().chain([present]).collect();
        positions.sort_unstable();
        // Past the last snapshot, the gap is as if the run ended there.
        positions.push(positions[positions.len() - 1] + self.spacing);
        let loss = |three: &[u64]| (three[2] - three[0]) as f64 / three[1].abs_diff(present) as f64;
        let others = positions.windows(3).filter(|three| three[1] != present);
        others.min_by(|a, b| loss(a).total_cmp(&loss(b))).map(|three| three[1])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::trace::text::Lines;
    use crate::{Model, Simulation};

    #[test]
    fn thinning_keeps_to_the_budget_and_stays_dense_near_the_present() {
        let model: Model =
            "network.q.kind = 'queue'\ntraffic.t = { gap = '2 s', service_time = '1 s' }".parse().unwrap();
        let simulation = Simulation::builder(&model).statistics(false).tracing(false).build().unwrap();
        let lines = Lines::new(simulation.topology());
        let mut moment = Moment::start(simulation, lines);
        let mut snapshots = Snapshots::new(&moment);
        snapshots.budget = snapshots.empty_bytes * 10;
        let present = 60 * LEAST_SPACING;
        while moment.position() < present {
            moment.step().unwrap();
            snapshots.offer(&moment);
        }
        assert!(snapshots.kept.len() <= 10 && snapshots.kept.contains_key(&0));
        for back in (0..=60).map(|steps| steps * LEAST_SPACING) {
            let to_run = present - back - snapshots.at_or_before(present - back).position();
            assert!(to_run <= 2 * back, "{to_run} records to run, to go back {back}");
        }
    }
}
