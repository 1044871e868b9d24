//! Where a broadcast ends.

use rustc_hash::FxHashMap;

use crate::kernel::Duration;
use crate::model::spec::Network;
use crate::model::{NetworkId, StationId, Topology};

/// Each station's and port's last receiver, for the networks that have had a broadcast.
#[derive(Clone, Default)]
pub struct LastReceivers(FxHashMap<NetworkId, Vec<StationId>>);

impl LastReceivers {
    /// On a bus, one of those that tie.
    pub fn of(&mut self, topology: &Topology, sender: StationId) -> StationId {
        let network = topology.network(sender);
        let work_out = if network.profile.ring().is_some() { nearest_upstream } else { farthest };
        let all = self.0.entry(topology.network_of(sender)).or_insert_with(|| work_out(topology, network));
        all[topology.index_in_network(sender) as usize]
    }
}

/// Whether a station of a bus is as far from a broadcast's sender as its last receiver.
pub fn ties_for_last(topology: &Topology, sender: StationId, last: StationId, station: StationId) -> bool {
    let is_receiver = station != sender
        && topology.network_of(station) == topology.network_of(sender)
        && topology.bridge_of(station).is_none();
    is_receiver
        && topology.network(sender).profile.ring().is_none()
        && topology.distance(sender, station) == topology.distance(sender, last)
}

fn ordinary(network: &Network) -> Vec<StationId> {
    network.members().take(network.stations as usize).collect()
}

fn nearest_upstream(topology: &Topology, network: &Network) -> Vec<StationId> {
    let (order, mut upstream) = (topology.along_cable(network), network.members().collect::<Vec<_>>());
    let is_ordinary = |station: &&StationId| topology.bridge_of(**station).is_none();
    let mut before = order.iter().rfind(is_ordinary);
    for station in &order {
        upstream[topology.index_in_network(*station) as usize] = *before.unwrap_or(station);
        before = Some(station).filter(is_ordinary).or(before);
    }
    upstream
}

/// The farthest from any station is the farthest from one of the line's ends, or the next if that is itself.
fn farthest(topology: &Topology, network: &Network) -> Vec<StationId> {
    let (stations, mut candidates) = (ordinary(network), Vec::new());
    for end in [Duration::ZERO, network.cable_delay()] {
        let mut order = stations.clone();
        order.sort_by_cached_key(|station| topology.place(*station).abs_diff(end) + topology.stub(*station));
        candidates.extend(order.into_iter().rev().take(2));
    }
    let last_receiver = |sender: StationId| {
        let others = candidates.iter().copied().filter(|other| *other != sender);
        others.max_by_key(|other| topology.distance(sender, *other)).unwrap_or(sender)
    };
    network.members().map(last_receiver).collect()
}
