//! Whether a network has a steady state to estimate.

use serde::{Deserialize, Serialize};

use super::demand::{Demand, frames_per_second, pareto_shape, servers, window};
use super::track::NetworkRow;
use super::{PS_PER_SECOND, Series};
use crate::kernel::Time;
use crate::methods::method;
use crate::model::spec::{Arrivals, Network, QueueLimit, Timing, Traffic, Work};
use crate::model::{Distribution, Model};
use crate::theory::{FULL_LOAD, is_periodic};

/// Why a network's waits have no steady mean.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Trouble {
    /// More work than it can carry, and an unlimited buffer. `top` is the highest priority's own load.
    Overloaded { load: f64, top: f64 },
    /// Its queues grew all through the run.
    Growing { from: f64, to: f64 },
    /// Sizes of too heavy a tail, and an unlimited buffer.
    InfiniteMean { shape: f64 },
}

/// What one run saw of a network.
pub struct Evidence<'a> {
    pub total: NetworkRow,
    pub series: &'a Series,
    pub last_arrival: Time,
    pub demand: &'a Demand,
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

/// Whether only the network's speed holds its senders back. With a window they wait for replies, in a
/// closed loop that has a steady state.
pub fn saturates(traffic: &Traffic) -> bool {
    matches!(traffic.timing, Timing::Saturated) && window(traffic).is_none()
}

/// Whether a network's own stations send requests or replies.
pub fn has_replies(model: &Model, network: &Network) -> bool {
    let own = network.first_station.0..network.station(network.stations).0;
    let is_answered_here = |traffic: &Traffic| {
        let mut runs = traffic.destinations.iter().flat_map(|group| &group.stations);
        // A file's rows may name any station.
        traffic.work.is_none() || runs.any(|run| run.start < own.end && own.start < run.end)
    };
    traffic_on(model, network).any(|(traffic, _)| traffic.replies.is_some())
        || model.traffic.iter().any(|traffic| traffic.replies.is_some() && is_answered_here(traffic))
}

/// The seconds of work a second that these senders offer in the long run, if the model says.
pub fn expected_work(traffic: &Traffic, senders: std::ops::Range<usize>, network: &Network) -> Option<f64> {
    let mean = |distribution: &Distribution| match distribution {
        Distribution::Sequence(_) => None,
        _ => Some(distribution.mean()),
    };
    let frames: f64 = senders.map(|sender| frames_per_second(traffic, sender)).sum::<Option<_>>()?;
    let seconds = match method::work_of(traffic, network)? {
        Work::Size(size) => mean(size)? / network.rate?.bits_per_second(),
        Work::ServiceTime(time) => mean(time)? / PS_PER_SECOND,
    };
    Some(frames * seconds).filter(|work| work.is_finite())
}

pub fn find_trouble(model: &Model, network: &Network, evidence: &Evidence) -> Option<Trouble> {
    // One long frame blocks one server. The mean wait is infinite if enough of them come together
    // too often to block all that are spare.
    let spare = servers(network) - (evidence.demand.load(network) * servers(network)).floor();
    let infinite = evidence.demand.shape.filter(|shape| *shape <= 1.0 + 1.0 / spare.max(1.0));
    let infinite = infinite.map(|shape| Trouble::InfiniteMean { shape });
    overload(model, network, evidence).or(infinite).or_else(|| growth(evidence))
}

/// By the model's own figures; or else by a backlog of measured work.
fn overload(model: &Model, network: &Network, evidence: &Evidence) -> Option<Trouble> {
    let Evidence { total, series, demand, .. } = evidence;
    let (expected, top) = (demand.load(network), demand.top_load(network));
    let links = if network.profile.is_full_duplex() { network.station_count().into() } else { 1.0 };
    let measured = total.offered_work / total.duration / servers(network) / links;
    // Frames that a station gives up on, or refuses while off, load nothing. Nor need those that a program's own
    // stations send over others.
    let overlapping = if network.profile.own_stations { total.garbled } else { 0.0 };
    let kept = 1.0 - (total.given_up() + total.off + overlapping) / total.offered;
    let backlog = |frames: &f64| frames - servers(network);
    // Clockwork at full load never waits, and a script of a few frames is no study of a load.
    let has_queued = series.mean.iter().any(|frames| backlog(frames) > 0.0);
    let is_script = total.offered < 100.0 && model.traffic.iter().all(Traffic::is_finite);
    let is_too_much = if repeats_itself(model, network) { expected > FULL_LOAD } else { expected * kept > 1.0 - 1e-9 };
    if is_too_much && has_queued && !is_script {
        return Some(Trouble::Overloaded { load: expected, top });
    }
    let saturated = traffic_on(model, network).any(|(traffic, _)| matches!(traffic.timing, Timing::Saturated));
    let is_unlimited = network.queue_limit == QueueLimit::Unlimited
        || network.ports.iter().any(|bridge| model.bridges[*bridge].buffer.is_none());
    let piled_up = !saturated && total.dropped() == 0.0 && series.mean.last().is_some_and(|last| backlog(last) > 50.0);
    (is_unlimited && measured > 1.0 && piled_up).then_some(Trouble::Overloaded { load: measured, top })
}

/// Whether a network is a queue whose traffic is all periodic, which is steady even at full load.
fn repeats_itself(model: &Model, network: &Network) -> bool {
    let is_fed_evenly = || match network.ports[..] {
        [] => traffic_on(model, network).all(|(traffic, _)| is_periodic(traffic)),
        _ => model.traffic.iter().all(|traffic| is_periodic(traffic) && is_for_one_station(traffic)),
    };
    let is_constant = |law: &Distribution| law.greatest() == Some(law.least());
    let serve_evenly = |networks: &[Network]| networks.iter().filter_map(method::service_time).all(is_constant);
    let on_the_way = if network.ports.is_empty() { std::slice::from_ref(network) } else { &model.networks };
    network.cable().is_none() && model.run.tick.is_none() && is_fed_evenly() && serve_evenly(on_the_way)
}

fn is_for_one_station(traffic: &Traffic) -> bool {
    traffic.destinations.iter().flat_map(|group| group.stations.iter().cloned().flatten()).nth(1).is_none()
}

/// Whether the model is sure to make some frame wait in the long run: a network has a buffer, and gaps
/// have no floor or sizes no ceiling, with no window to keep frames apart.
pub fn must_wait(model: &Model) -> bool {
    let has_buffer = |network: &Network| match network.queue_limit {
        QueueLimit::Buffer(places) if network.profile.has_servers() => places > 0,
        QueueLimit::Capacity(places) if network.profile.has_servers() => places > network.profile.servers().into(),
        _ => true,
    };
    let own_times = || model.networks.iter().map(method::service_time);
    let draws_unbounded = own_times().flatten().any(|law| law.greatest().is_none());
    let heeds_frames = own_times().any(|law| law.is_none());
    let is_unbounded = |traffic: &Traffic| {
        matches!(
            traffic.timing,
            Timing::Rate { arrivals: Arrivals::Poisson, .. } | Timing::Gap(Distribution::Exponential { .. })
        ) || draws_unbounded
            || heeds_frames
                && matches!(&traffic.work, Some(Work::Size(law) | Work::ServiceTime(law)) if law.greatest().is_none())
    };
    model.networks.iter().any(has_buffer)
        && model.traffic.iter().any(|traffic| is_unbounded(traffic) && window(traffic).is_none())
}

/// Whether each eighth of the time with arrivals held more frames than the one before, and the
/// second half has not levelled off. It finds what no formula does, such as a bus that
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

fn work_shape(traffic: &Traffic) -> Option<f64> {
    let (Work::Size(work) | Work::ServiceTime(work)) = traffic.work.as_ref()?;
    pareto_shape(work)
}

/// The shape of a queue's own service times, if their tail is as heavy as [`heavy_tail`] finds in sizes.
pub fn heavy_service(network: &Network) -> Option<f64> {
    pareto_shape(method::service_time(network)?).filter(|shape| *shape <= 4.0)
}

/// Which of a traffic's draws have a tail heavy enough to harm an interval, and their shape.
/// Waits have a variance only if sizes have a third moment, and their mean is normal only with a
/// fourth.
pub fn heavy_tail(traffic: &Traffic) -> Option<(&'static str, f64)> {
    let gaps = match &traffic.timing {
        Timing::Rate { arrivals: Arrivals::Pareto { shape }, .. } => Some(("gaps", *shape)),
        Timing::Rate { arrivals: Arrivals::OnOff(spells), .. } => Some(("spells", spells.shape)),
        Timing::Gap(gap) => pareto_shape(gap).map(|shape| ("gaps", shape)),
        _ => None,
    };
    let sizes = work_shape(traffic).filter(|shape| *shape <= 4.0).map(|shape| ("sizes", shape));
    sizes.or(gaps.filter(|(_, shape)| *shape <= 2.0))
}
