//! Whether a network has a steady state to estimate.

use serde::{Deserialize, Serialize};

use super::track::NetworkRow;
use super::{PS_PER_SECOND, Series};
use crate::kernel::Time;
use crate::model::spec::{Arrivals, Batch, Kind, Network, RoomLimit, Timing, Traffic, Work};
use crate::model::{Distribution, Model};

/// Why a network's waits have no steady mean.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Trouble {
    /// More work than it can carry, and room for all of it.
    Overloaded { load: f64 },
    /// Its queues grew all through the run.
    Growing { from: f64, to: f64 },
    /// Sizes of infinite variance, and unlimited room.
    InfiniteMean { shape: f64 },
}

/// What one run saw of a network.
pub struct Evidence<'a> {
    pub total: NetworkRow,
    pub series: &'a Series,
    pub last_arrival: Time,
}

/// The traffic that has senders on a network, each with those senders' places in its list.
pub fn traffic_on<'a>(
    model: &'a Model,
    network: &'a Network,
) -> impl Iterator<Item = (&'a Traffic, std::ops::Range<usize>)> {
    let ends = [network.first_station, network.station(network.stations)];
    model.traffic.iter().filter_map(move |traffic| {
        let [first, end] = ends.map(|station| traffic.senders.partition_point(|sender| *sender < station));
        (first < end).then_some((traffic, first..end))
    })
}

/// The seconds of work a second that these senders offer in the long run, if the model says.
pub fn expected_work(traffic: &Traffic, senders: std::ops::Range<usize>, network: &Network) -> Option<f64> {
    let mean = |distribution: &Distribution| match distribution {
        Distribution::Sequence(_) => None,
        _ => Some(distribution.mean()),
    };
    let frames = match &traffic.timing {
        Timing::Rate { per_second, .. } => per_second[senders].iter().sum(),
        Timing::Gap(gap) => senders.len() as f64 * traffic.batch.map_or(1.0, Batch::mean) * PS_PER_SECOND / mean(gap)?,
        Timing::Saturated | Timing::File(_) => return None,
    };
    let seconds = match traffic.work.as_ref()? {
        Work::Size(size) => mean(size)? / network.rate?.bits_per_second(),
        Work::ServiceTime(time) => mean(time)? / PS_PER_SECOND,
    };
    Some(frames * seconds).filter(|work| work.is_finite())
}

pub fn servers(network: &Network) -> f64 {
    if let Kind::Queue(queue) = &network.kind { queue.servers.into() } else { 1.0 }
}

pub fn find_trouble(model: &Model, network: &Network, evidence: &Evidence) -> Option<Trouble> {
    let unlimited = network.room == RoomLimit::Unlimited;
    let overload = unlimited.then(|| overload(model, network, evidence)).flatten();
    let shape = traffic_on(model, network).filter_map(|(traffic, _)| work_shape(traffic)).find(|shape| *shape <= 2.0);
    let infinite = shape.filter(|_| unlimited).map(|shape| Trouble::InfiniteMean { shape });
    overload.or(infinite).or_else(|| growth(evidence))
}

/// By the model's own figures, which chance cannot blur; or else by a backlog of measured work.
fn overload(model: &Model, network: &Network, evidence: &Evidence) -> Option<Trouble> {
    let Evidence { total, series, last_arrival } = evidence;
    let midway = Time::from_ps(last_arrival.as_ps() / 2);
    let lasting = |traffic: &Traffic| {
        let brief = traffic.count.is_some() && total.offered < 100.0;
        !brief && traffic.start <= midway && traffic.stop.is_none_or(|stop| stop > midway)
    };
    let own = traffic_on(model, network).filter(|(traffic, _)| lasting(traffic));
    let expected = own.filter_map(|(traffic, senders)| expected_work(traffic, senders, network)).sum::<f64>();
    let (expected, measured) = (expected / servers(network), total.offered_work / total.duration / servers(network));
    // Frames that Ethernet gives up on, or that are too long, load nothing.
    let kept = 1.0 - total.dropped() / total.offered;
    let backlog = |frames: &f64| frames - servers(network);
    if expected * kept > 1.0 - 1e-9 && series.mean.iter().any(|frames| backlog(frames) > 0.0) && total.wait > 0.0 {
        return Some(Trouble::Overloaded { load: expected.max(if network.ports.is_empty() { 0.0 } else { measured }) });
    }
    let saturated = traffic_on(model, network).any(|(traffic, _)| matches!(traffic.timing, Timing::Saturated));
    let piled_up = !saturated && total.dropped() == 0.0 && series.mean.last().is_some_and(|last| backlog(last) > 50.0);
    (measured > 1.0 && piled_up).then_some(Trouble::Overloaded { load: measured })
}

/// Whether each eighth of the time with arrivals held more frames than the one before, and the
/// second half has not levelled off. It finds what no formula does, such as an Ethernet that
/// collisions overload.
fn growth(evidence: &Evidence) -> Option<Trouble> {
    let Series { step_s, mean } = evidence.series;
    let steps = ((evidence.last_arrival.as_secs_f64() / step_s) as usize).min(mean.len());
    let eighth = |part: usize| {
        let steps = &mean[part * steps / 8..(part + 1) * steps / 8];
        steps.iter().sum::<f64>() / steps.len() as f64
    };
    let levels: [f64; 8] = std::array::from_fn(eighth);
    let rising = levels.windows(2).all(|pair| pair[0] < pair[1]);
    (rising && levels[7] > 1.3 * levels[3] && levels[7] > levels[0] + 10.0)
        .then_some(Trouble::Growing { from: levels[0], to: levels[7] })
}

fn pareto_shape(distribution: &Distribution) -> Option<f64> {
    if let Distribution::Pareto { shape, .. } = distribution { Some(*shape) } else { None }
}

fn work_shape(traffic: &Traffic) -> Option<f64> {
    let (Work::Size(work) | Work::ServiceTime(work)) = traffic.work.as_ref()?;
    pareto_shape(work)
}

/// Which of a traffic's draws have a tail heavy enough to harm an interval, and their shape.
/// Waits have a variance only if sizes have a third moment, and their mean is normal only with a
/// fourth.
pub fn heavy_tail(traffic: &Traffic) -> Option<(&'static str, f64)> {
    let gaps = match &traffic.timing {
        Timing::Rate { arrivals: Arrivals::Pareto { shape }, .. } => Some(*shape),
        Timing::Gap(gap) => pareto_shape(gap),
        _ => None,
    };
    let sizes = work_shape(traffic).filter(|shape| *shape <= 4.0).map(|shape| ("sizes", shape));
    sizes.or(gaps.filter(|shape| *shape <= 2.0).map(|shape| ("gaps", shape)))
}
