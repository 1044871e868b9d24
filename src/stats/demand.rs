//! What the model itself asks of each network, which chance cannot blur.
//!
//! Every figure is a lower bound, and counts only frames that join an unlimited queue: it may miss an
//! overload, which the growth of the queues must then show.

use std::cell::LazyCell;
use std::collections::BTreeMap;
use std::sync::Arc;

use super::PS_PER_SECOND;
use crate::kernel::Time;
use crate::methods::method;
use crate::model::profile::Profile;
use crate::model::spec::{Batch, Network, Oversize, QueueLimit, Timing, Traffic, Work};
use crate::model::{Distribution, NetworkId, StationId, Topology};
use crate::net::routing::Routes;

/// Flows are followed over bridges for so many hops in all, which keeps a huge model's report quick.
const MOST_HOPS: usize = 2_000_000;

#[derive(Clone, Default)]
pub struct Demand {
    /// Seconds on the wire or at a server each second, by priority.
    work: BTreeMap<u8, f64>,
    /// Frames a second at each station, where the frames of a turn are limited.
    frames: BTreeMap<StationId, f64>,
    /// Seconds on each station's own link each second, where it has one.
    links: BTreeMap<StationId, f64>,
    /// The least shape among Pareto sizes.
    pub shape: Option<f64>,
}

/// Some of a traffic's frames, as they join one station's queue.
#[derive(Clone, Copy)]
struct Inflow<'a> {
    work: &'a Work,
    priority: u8,
    per_second: f64,
}

impl Demand {
    /// For each network, of the traffic that is active at `time`. `passed` is the share of each
    /// network's frames that went on from it.
    pub fn of_all(topology: &Arc<Topology>, time: Time, passed: &[f64]) -> Vec<Self> {
        let model = topology.model();
        let mut all = vec![Self::default(); model.networks.len()];
        let (routes, mut hops_left) = (LazyCell::new(|| Routes::new(topology)), MOST_HOPS);
        for traffic in &model.traffic {
            let (Some(work), priority) = (&traffic.work, traffic.priority) else { continue };
            // What the network cannot carry waits above its station.
            if window(traffic).is_some() {
                continue;
            }
            let mut sent = BTreeMap::<NetworkId, f64>::new();
            for (sender, per_second) in active_senders(traffic, time) {
                let (origin, network) = (topology.network_of(sender), topology.network(sender));
                *sent.entry(origin).or_default() += per_second;
                if network.queue_limit == QueueLimit::Unlimited {
                    all[origin.index()].add(network, sender, Inflow { work, priority, per_second });
                }
            }
            let shares = destination_shares(topology, traffic);
            let flows = sent.iter().flat_map(|sent| shares.iter().map(move |share| (sent, share)));
            for ((&origin, per_second), (&destination, share)) in flows.filter(|((from, _), (to, _))| from != to) {
                let (mut here, mut inflow) = (origin, Inflow { work, priority, per_second: per_second * share });
                for (bridge, onto) in routes.crossings(origin, destination) {
                    if hops_left == 0 || is_thinned(work, &model.networks[here.index()]) {
                        break;
                    }
                    hops_left -= 1;
                    let bridge = &model.bridges[bridge];
                    if bridge.gateway.is_some() {
                        break;
                    }
                    inflow.per_second *= passed[here.index()];
                    (here, inflow.priority) = (onto, bridge.priority.unwrap_or(inflow.priority));
                    if bridge.buffer.is_none() {
                        all[here.index()].add(&model.networks[here.index()], bridge.port_on(onto), inflow);
                    }
                }
                if hops_left == 0 {
                    break;
                }
            }
        }
        all
    }

    fn add(&mut self, network: &Network, station: StationId, inflow: Inflow) {
        if is_thinned(inflow.work, network) {
            return;
        }
        let work = method::of(network).own_work().unwrap_or(inflow.work);
        let (Work::Size(law) | Work::ServiceTime(law)) = work;
        self.shape = self.shape.into_iter().chain(pareto_shape(law)).reduce(f64::min);
        let load = inflow.per_second * mean_time(work, network);
        *self.work.entry(inflow.priority).or_default() += load;
        if network.profile.is_full_duplex() {
            *self.links.entry(station).or_default() += load;
        }
        if network.profile.turn.is_some() {
            *self.frames.entry(station).or_default() += inflow.per_second;
        }
    }

    /// The share of the network's time that it is asked for. Where a turn has K frames at most, the
    /// busiest station also needs a round of turns for every K of its frames.
    pub fn load(&self, network: &Network) -> f64 {
        if network.profile.is_full_duplex() {
            return self.links.values().copied().fold(0.0, f64::max);
        }
        let busiest = self.frames.values().copied().fold(0.0, f64::max);
        let walks = network.profile.turn.map_or(0.0, |turn| busiest / turn.frames as f64 * turn.overhead.as_secs_f64());
        self.work.values().sum::<f64>() / servers(network) + walks
    }

    /// The same for the highest priority alone.
    pub fn top_load(&self, network: &Network) -> f64 {
        self.work.values().next_back().map_or(0.0, |work| work / servers(network))
    }
}

pub fn servers(network: &Network) -> f64 {
    network.profile.servers().into()
}

pub fn window(traffic: &Traffic) -> Option<u64> {
    traffic.replies.as_ref()?.window
}

pub fn pareto_shape(distribution: &Distribution) -> Option<f64> {
    if let Distribution::Pareto { shape, .. } = distribution { Some(*shape) } else { None }
}

/// The long-run frames a second at the traffic's `sender`-th sender, if the model says.
pub fn frames_per_second(traffic: &Traffic, sender: usize) -> Option<f64> {
    match &traffic.timing {
        Timing::Rate { per_second, .. } => Some(per_second[sender]),
        Timing::Gap(Distribution::Sequence(_)) | Timing::Saturated => None,
        Timing::File(_) | Timing::Listed(_) | Timing::Application(_) => None,
        Timing::Gap(gap) => Some(traffic.batch.map_or(1.0, Batch::mean) * PS_PER_SECOND / gap.mean()),
    }
    .filter(|rate| rate.is_finite())
}

/// A sender whose rate the model does not give counts with none, so that its sizes are still seen.
fn active_senders(traffic: &Traffic, time: Time) -> impl Iterator<Item = (StationId, f64)> {
    let has_begun = traffic.start <= time && traffic.stop.is_none_or(|stop| stop > time);
    let rates = (0..).map(|sender| frames_per_second(traffic, sender).unwrap_or(0.0));
    traffic.senders.iter().copied().zip(rates).filter(move |(_, rate)| {
        has_begun && traffic.count.is_none_or(|count| rate * (time - traffic.start).as_secs_f64() < count as f64)
    })
}

/// The least share of a traffic's frames that is for each network.
fn destination_shares(topology: &Topology, traffic: &Traffic) -> BTreeMap<NetworkId, f64> {
    let total: f64 = traffic.destinations.iter().map(|group| group.weight).sum();
    let mut shares = BTreeMap::new();
    for group in &traffic.destinations {
        let each = group.weight / total / group.stations.iter().map(ExactSizeIterator::len).sum::<usize>() as f64;
        for mut run in group.stations.iter().cloned() {
            while !run.is_empty() {
                let (first, network) = (StationId(run.start), topology.network(StationId(run.start)));
                let end = run.end.min(network.station(network.station_count()).0);
                *shares.entry(topology.network_of(first)).or_default() += each * f64::from(end - run.start);
                run.start = end;
            }
        }
    }
    shares
}

/// Whether the network may drop these frames for their size, so that the law of the rest is unknown.
fn is_thinned(work: &Work, network: &Network) -> bool {
    let (Work::Size(size), Some(most), Oversize::Drop) = (work, network.max_frame, network.oversize) else {
        return false;
    };
    size.greatest().is_none_or(|bits| bits + u128::from(network.overhead) > most.into())
}

/// The seconds that a frame takes with its overhead, padding, preamble and gap. The time is convex
/// in the size, so that of the mean size is a lower bound.
fn mean_time(work: &Work, network: &Network) -> f64 {
    let (size, rate) = match (work, network.rate) {
        (Work::Size(Distribution::Sequence(_)) | Work::ServiceTime(Distribution::Sequence(_)), _) => return 0.0,
        (Work::Size(size), Some(rate)) => (size.mean(), rate.bits_per_second()),
        (Work::Size(_), None) => return 0.0,
        (Work::ServiceTime(time), _) => return time.mean() / PS_PER_SECOND,
    };
    let fragments = network.max_frame.map_or(1.0, |most| (size / (most - network.overhead) as f64).max(1.0));
    let bits = size + fragments * network.overhead as f64;
    let Profile { min_frame, preamble, interframe_gap, .. } = network.profile;
    (bits.max(min_frame as f64) + fragments * preamble as f64) / rate + fragments * interframe_gap.as_secs_f64()
}
