//! The waits, latencies and loss of a group of cells.

use super::{Assembler, Group};
use crate::model::spec::{Discipline, Method};
use crate::model::{NetworkId, StationId};
use crate::stats::estimate::{Doubt, Ratio};
use crate::stats::measured::Class;
use crate::stats::sample::{Ranking, Sample};
use crate::stats::steadiness::{Trouble, saturates};
use crate::stats::track::{CellRow, Merge};
use crate::stats::{Delay, Estimate, PS_PER_SECOND, Percentiles};

/// The frames that the interval of a mean delay needs within one run.
pub const FEWEST_FRAMES: f64 = 50.0;
/// Losses come in bursts, so fewer say nothing of their rate.
pub const FEWEST_LOSSES: f64 = 10.0;
const REPORTED: [f64; 4] = [0.5, 0.9, 0.99, 0.999];
/// The points of a percentile curve, up to where each decade of the tail repeats [`TAIL`].
const BODY: [f64; 11] = [1.0, 5.0, 10.0, 20.0, 30.0, 40.0, 50.0, 60.0, 70.0, 80.0, 85.0];
const TAIL: [f64; 5] = [10.0, 7.0, 5.0, 3.0, 2.0];

impl Assembler<'_> {
    /// Waits and latencies.
    pub(super) fn delays(&mut self, group: &Group, subject: &str) -> [Delay; 2] {
        let known = self.shapes.get(&group.iter().map(|cell| cell.class).collect::<Vec<_>>()).copied();
        let [wait, latency] = known.unwrap_or_else(|| samples(group).map(|sample| shape(&sample, &sample.ranking())));
        let wait = with_mean(wait, self.mean_delay(group, |row| row.wait, subject));
        [wait, with_mean(latency, self.mean_delay(group, |row| row.latency, subject))]
    }

    /// Waits alone, as no latency is kept for a port.
    pub(super) fn wait(&mut self, group: &Group, subject: &str) -> Delay {
        let [waits, _] = samples(group);
        with_mean(shape(&waits, &waits.ranking()), self.mean_delay(group, |row| row.wait, subject))
    }

    pub(super) fn mean_delay(&mut self, group: &Group, delay: fn(&CellRow) -> f64, subject: &str) -> Estimate {
        let parts = parts(group, |row| (delay(row), row.received));
        let total = Ratio::total(&parts);
        let estimate = if total.weight == 0.0 || !self.is_steady(group) {
            Estimate::point(total.value())
        } else if total.weight < FEWEST_FRAMES && self.estimator.method() != Method::Replications
            || total.sum == 0.0 && self.must_wait
        {
            self.doubt(Doubt::TooFew, subject);
            Estimate::point(total.value())
        } else {
            self.estimate(&parts, subject)
        };
        in_seconds(estimate)
    }

    pub(super) fn loss_of(&mut self, group: &Group) -> Estimate {
        self.loss(&parts(group, |row| (row.dropped, row.offered)), self.lossless)
    }

    /// Seeing no loss, or little, does not show that there is none, unless it is `impossible`.
    pub(super) fn loss(&mut self, parts: &[Ratio], impossible: bool) -> Estimate {
        let total = Ratio::total(parts);
        if impossible || total.sum >= FEWEST_LOSSES {
            self.share(parts, "")
        } else {
            Estimate::point(total.value().map(|loss| loss.min(1.0)))
        }
    }

    /// False if a warning on saturation or overload covers any of these frames.
    pub(super) fn is_steady(&self, group: &Group) -> bool {
        let saturated = |traffic: usize| saturates(&self.model.traffic[traffic]);
        group.iter().all(|cell| !cell.class.traffic().is_some_and(saturated) && !self.meets_trouble(cell.class))
    }

    fn meets_trouble(&self, class: Class) -> bool {
        match class {
            Class::Local { network, priority, .. } | Class::Leaving { network, priority, .. } => {
                self.troubles[network as usize].is_some() && !self.goes_first(network as usize, priority)
            }
            Class::Port { station } => self.troubles[self.topology.network_of(StationId(station)).index()].is_some(),
            Class::Across { from, to, .. } => self.routes.as_ref().is_some_and(|routes| {
                let crossings: Vec<_> = routes.crossings(NetworkId(from), NetworkId(to)).collect();
                let (last, networks) =
                    (crossings.last().map_or(NetworkId(from), |(_, onto)| *onto), &self.model.networks);
                // Beyond a learning bridge its way is not known, so it may meet any.
                let is_open = last.0 != to
                    || from == to && networks[last.index()].domain.stations > networks[last.index()].stations;
                let mut way = crossings.iter().map(|(_, onto)| onto.index()).chain([from as usize]);
                way.any(|network| self.troubles[network].is_some())
                    || is_open && self.troubles.iter().any(Option::is_some)
                    || self
                        .swamped
                        .iter()
                        .any(|gateway| is_open || crossings.iter().any(|(bridge, _)| bridge == gateway))
            }),
            Class::Processor { bridge } => self.swamped.contains(&(bridge as usize)),
            // They are as steady as their traffic's frames.
            Class::Requests { .. } | Class::Retransmissions { .. } => false,
        }
    }

    /// The highest of several priorities may be steady in an overloaded network. In a queue it is
    /// if its own load allows; elsewhere its batches must tell, and replications have none.
    fn goes_first(&self, network: usize, priority: u8) -> bool {
        let levels =
            || self.first_hops[network].iter().filter_map(|cell| cell.class.first_hop()).map(|(_, level)| level);
        let has_batches = self.estimator.method() != Method::Replications;
        let is_queue = self.model.networks[network].profile.has_servers();
        let may_be_spared = match self.troubles[network] {
            Some(Trouble::Overloaded { top, .. }) => top < 1.0 - 1e-9 && (is_queue || has_batches),
            Some(Trouble::Growing { .. }) => has_batches,
            _ => false,
        };
        may_be_spared
            && self.model.networks[network].discipline == Discipline::Priority
            && levels().max() == Some(priority)
            && levels().min() < Some(priority)
    }
}

fn parts(group: &Group, pick: impl Fn(&CellRow) -> (f64, f64)) -> Vec<Ratio> {
    let mut parts = Vec::new();
    group.iter().for_each(|cell| cell.track.add_to(&mut parts, &pick));
    parts
}

/// Waits and latencies.
pub fn samples(group: &Group) -> [Sample; 2] {
    let mut samples = <[Sample; 2]>::default();
    group.iter().for_each(|cell| samples.merge(&cell.delays));
    samples
}

fn seconds(ps: f64) -> f64 {
    ps / PS_PER_SECOND
}

pub fn in_seconds(ps: Estimate) -> Estimate {
    Estimate { mean: ps.mean.map(seconds), ci: ps.ci.map(|ci| ci.map(seconds)) }
}

/// All but the mean.
pub fn shape(sample: &Sample, ranking: &Ranking) -> Delay {
    if sample.count == 0 {
        return Delay::default();
    }
    let quantiles = ranking.quantiles(&REPORTED);
    let [p50, p90, p99, p999] = std::array::from_fn(|place| quantiles.get(place).copied().map(seconds));
    let (min, max, stddev) = (Some(seconds(sample.min)), Some(seconds(sample.max)), sample.stddev().map(seconds));
    Delay { count: sample.count, stddev, min, p50, p90, p99, p999, max, ..Delay::default() }
}

pub fn with_mean(shape: Delay, Estimate { mean, ci }: Estimate) -> Delay {
    if shape.min == shape.max {
        // A long sum of one value drifts in its last digits.
        return Delay { mean: shape.min, ci: ci.and(shape.min).map(|value| [value; 2]), ..shape };
    }
    Delay { mean, ci, ..shape }
}

/// Curves that end where less than one frame would lie beyond.
pub fn percentiles(frames: u64, [wait, latency]: &[Ranking; 2]) -> Percentiles {
    let tail = (0..7).flat_map(|decade| {
        let scale = f64::from(10_u32.pow(decade));
        TAIL.map(|beyond| (100.0 * scale - beyond) / scale)
    });
    let supported = |percent: &f64| frames as f64 * (100.0 - percent) >= 99.999;
    let percent: Vec<_> = BODY.into_iter().chain(tail).take_while(supported).collect();
    let shares: Vec<_> = percent.iter().map(|percent| percent / 100.0).collect();
    let curve = |ranking: &Ranking| ranking.quantiles(&shares).into_iter().map(seconds).collect();
    Percentiles { wait_s: curve(wait), latency_s: curve(latency), percent }
}
