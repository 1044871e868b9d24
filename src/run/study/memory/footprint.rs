//! An estimate of a run's peak memory.

use std::collections::BTreeMap;

use crate::Model;
use crate::model::spec::Traffic;
use crate::stats::frames_per_second;

// Bytes, measured on large models and rounded down, so that no run that would fit is refused.
const STATION: f64 = 560.0;
const SENDER: f64 = 540.0;
/// A network, and each of the slices that it keeps.
const NETWORK: f64 = 6000.0;
const NETWORK_SLICE: f64 = 220.0;
const PORT: f64 = 3000.0;
/// The frames of one traffic from one network to another.
const FLOW: f64 = 1200.0;
/// A row of a flow's or a station's sums, of which a frame makes at most one.
const ROW: f64 = 40.0;

const FEWEST_SLICES: f64 = 64.0;
const FRAMES_PER_SLICE: f64 = 5.0;
const FEWEST_STRETCHES: f64 = 8.0;

/// Bytes, by what takes them.
pub struct Footprint {
    stations: f64,
    networks: f64,
    flows: f64,
}

impl Footprint {
    /// With so many flows and frames.
    pub fn with(model: &Model, flows: f64, frames: f64) -> Self {
        let stations: f64 = model.networks.iter().map(|network| f64::from(network.station_count())).sum();
        let senders: f64 = model.traffic.iter().map(|traffic| traffic.senders.len() as f64).sum();
        let slices = (frames / FRAMES_PER_SLICE).min(FEWEST_SLICES);
        Self {
            stations: stations * STATION
                + senders * SENDER
                + frames.min(senders.min(stations) * FEWEST_STRETCHES) * ROW,
            networks: model.networks.len() as f64 * (NETWORK + slices * NETWORK_SLICE)
                + model.bridges.iter().map(|bridge| bridge.ports.len()).sum::<usize>() as f64 * PORT,
            flows: flows * FLOW + frames.min(flows * slices) * ROW,
        }
    }

    /// With the flows and frames that the model is sure of.
    pub fn at_least(model: &Model) -> Self {
        let Some((seconds, per_second)) = length(model) else { return Self::with(model, 0.0, 0.0) };
        let flows = model.traffic.iter().map(|traffic| {
            let Spread { pairs, rarest } = Spread::of(model, traffic);
            pairs * -libm::expm1(-rarest * seconds)
        });
        Self::with(model, flows.sum(), seconds * per_second)
    }

    /// With all that it allows.
    pub fn at_most(model: &Model) -> Self {
        let stops = [model.run.frames, model.run.events].into_iter().flatten().map(|stop| stop as f64);
        let frames = stops.chain(length(model).map(|(seconds, per_second)| seconds * per_second));
        let frames = frames.fold(f64::INFINITY, f64::min);
        let pairs: f64 = model.traffic.iter().map(|traffic| Spread::of(model, traffic).pairs).sum();
        Self::with(model, pairs.min(frames), frames)
    }

    pub fn bytes(&self) -> u64 {
        (self.stations + self.networks + self.flows) as u64
    }

    /// What would save the most.
    pub fn remedy(&self) -> &'static str {
        if self.flows > self.stations.max(self.networks) {
            "stop it sooner or name fewer networks in `to`: each pair of networks that has a frame keeps its own figures"
        } else if self.networks > self.stations {
            "use fewer networks"
        } else {
            "use fewer `stations`, or fewer senders in `from`"
        }
    }
}

/// The seconds that a run lasts and its frames a second, if the model says.
fn length(model: &Model) -> Option<(f64, f64)> {
    let run = &model.run;
    let is_steady = |traffic: &Traffic| {
        !traffic.is_finite() && traffic.start.as_ps() == 0 && traffic.batch.is_none() && traffic.replies.is_none()
    };
    if run.precision.is_some() || run.events.is_some() || !model.traffic.iter().all(is_steady) {
        return None;
    }
    let senders = model.traffic.iter().flat_map(|traffic| (0..traffic.senders.len()).map(move |nth| (traffic, nth)));
    let per_second: f64 = senders.map(|(traffic, nth)| frames_per_second(traffic, nth)).sum::<Option<_>>()?;
    let stops = [run.frames.map(|frames| frames as f64 / per_second), run.duration.map(|time| time.as_secs_f64())];
    Some((stops.into_iter().flatten().reduce(f64::min)?, per_second))
}

/// How a traffic spreads over pairs of networks.
struct Spread {
    pairs: f64,
    /// The frames a second of the pair that has the fewest.
    rarest: f64,
}

impl Spread {
    fn of(model: &Model, traffic: &Traffic) -> Self {
        let network_of = |station: u32| model.networks.partition_point(|network| network.first_station.0 <= station);
        let [mut sources, mut targets] = [BTreeMap::<usize, f64>::new(), BTreeMap::new()];
        for (nth, sender) in traffic.senders.iter().enumerate() {
            *sources.entry(network_of(sender.0)).or_default() += frames_per_second(traffic, nth).unwrap_or(0.0);
        }
        let total: f64 = traffic.destinations.iter().map(|group| group.weight).sum();
        for group in &traffic.destinations {
            let each = group.weight / total / group.stations.iter().map(ExactSizeIterator::len).sum::<usize>() as f64;
            for run in &group.stations {
                *targets.entry(network_of(run.start)).or_default() += each * run.len() as f64;
            }
        }
        // A file's rows may name any station.
        let reached = if traffic.work.is_none() { model.networks.len() } else { targets.len().max(1) };
        let least = |amounts: &BTreeMap<usize, f64>| amounts.values().copied().reduce(f64::min).unwrap_or(1.0);
        Self { pairs: sources.len() as f64 * reached as f64, rarest: least(&sources) * least(&targets) }
    }
}
