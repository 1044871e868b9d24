//! The networks that each traffic's frames pass through.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::kernel::Time;
use crate::model::spec::{Arrivals, Timing, Traffic};
use crate::model::{Distribution, Model, NetworkId, StationId, Topology};
use crate::net::routing::Routes;
use crate::theory::law::Holds;

/// It keeps the report of a huge model quick.
const MOST_HOPS: usize = 100_000;

/// A traffic's frames from one network to another, or to itself.
pub struct Way<'a> {
    pub traffic: &'a Traffic,
    /// Frames a second, if they set out singly from a queue, as a steady Poisson process.
    pub rate: Option<f64>,
    /// From the senders' network to the destinations'.
    pub hops: Vec<Hop>,
    /// The seconds within bridges.
    pub delay: f64,
}

#[derive(Clone, Copy)]
pub struct Hop {
    pub network: usize,
    /// The bridge that leads onto it, and that one's port; or else a sender.
    pub bridge: Option<usize>,
    pub station: StationId,
    pub priority: u8,
}

pub fn all(model: &Model) -> Holds<Vec<Way<'_>>> {
    if let Some(bridge) = model.bridges.iter().find(|it| it.learning.is_some() || it.gateway.is_some()) {
        return Err(format!("frames come to it over bridges, and `{}` does more than pass them on", bridge.name));
    }
    let topology = Arc::new(Topology::new(model));
    let (routes, mut ways, mut hops) = (Routes::new(&topology), Vec::new(), 0);
    for traffic in &model.traffic {
        if traffic.work.is_none() || traffic.replies.is_some() {
            return Err(format!("traffic `{}` may bring it frames at times that follow no known law", traffic.name));
        }
        let (shares, mut nth) = (shares(&topology, traffic), 0);
        for senders in traffic.senders.chunk_by(|a, b| topology.network_of(*a) == topology.network_of(*b)) {
            let origin = topology.network_of(senders[0]);
            let rate = (nth..nth + senders.len()).map(|sender| poisson_rate(traffic, sender)).sum::<Option<f64>>();
            nth += senders.len();
            for (target, share) in shares.iter().copied().chain(shares.is_empty().then_some((origin, 1.0))) {
                let first =
                    Hop { network: origin.index(), bridge: None, station: senders[0], priority: traffic.priority };
                let mut way = Way { traffic, rate: rate.map(|rate| rate * share), hops: vec![first], delay: 0.0 };
                routes.crossings(origin, target).for_each(|(bridge, onto)| way.cross(model, bridge, onto));
                hops += way.hops.len();
                if hops > MOST_HOPS {
                    return Err("the ways of the model's frames are too many to follow".into());
                }
                ways.push(way);
            }
        }
    }
    Ok(ways)
}

impl Way<'_> {
    fn cross(&mut self, model: &Model, index: usize, onto: NetworkId) {
        let bridge = &model.bridges[index];
        let station = bridge.port_on(onto);
        let priority = bridge.priority.unwrap_or(self.hops[self.hops.len() - 1].priority);
        self.hops.push(Hop { network: onto.index(), bridge: Some(index), station, priority });
        self.delay += bridge.delay.as_secs_f64();
    }
}

fn poisson_rate(traffic: &Traffic, sender: usize) -> Option<f64> {
    let rate = match &traffic.timing {
        Timing::Rate { per_second, arrivals: Arrivals::Poisson } => per_second[sender],
        Timing::Gap(Distribution::Exponential { mean }) => 1e12 / mean,
        _ => return None,
    };
    (traffic.batch.is_none() && traffic.start == Time::ZERO && !traffic.is_finite()).then_some(rate)
}

/// The share of a queue's frames that is for each network. Unlike other senders, a queue may draw itself.
fn shares(topology: &Topology, traffic: &Traffic) -> Vec<(NetworkId, f64)> {
    let weights: f64 = traffic.destinations.iter().map(|group| group.weight).sum();
    let mut shares = BTreeMap::new();
    for group in &traffic.destinations {
        let stations = || group.stations.iter().cloned().flatten().map(StationId);
        let each = group.weight / weights / stations().count() as f64;
        stations().for_each(|station| *shares.entry(topology.network_of(station)).or_default() += each);
    }
    shares.into_iter().collect()
}
