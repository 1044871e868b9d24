//! Which networks get frames over a bridge.

use std::cell::LazyCell;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use crate::model::resolve::stations::network_of;
use crate::model::{Model, NetworkId, Topology};
use crate::net::routing::Routes;

/// One traffic's frames go from each of these networks to each of those. The pairs are too many to list.
pub struct Flows {
    pub sources: Vec<usize>,
    pub targets: Vec<usize>,
}

impl Flows {
    fn sources_for(&self, target: usize) -> impl Iterator<Item = usize> {
        self.sources.iter().copied().filter(move |source| *source != target)
    }
}

/// The networks that these flows enter, each with the origin of one that does.
pub fn entered(model: &Model, all_flows: &[Flows]) -> BTreeMap<usize, usize> {
    let routes = LazyCell::new(|| Routes::new(&Arc::new(Topology::new(model))));
    let way = |origin: usize, target: usize| {
        routes.crossings(NetworkId(origin as u32), NetworkId(target as u32)).map(|(_, onto)| onto.index())
    };
    let by_target = || all_flows.iter().flat_map(|flows| flows.targets.iter().map(move |target| (flows, *target)));
    // A learning bridge floods until it knows better, so any frame of its networks may come to any other.
    let mut entered = BTreeMap::new();
    let senders = model.traffic.iter().flat_map(|traffic| [traffic.senders.first(), traffic.senders.last()]).flatten();
    let sources = all_flows.iter().flat_map(|flows| flows.sources.iter().copied());
    let origins: BTreeSet<_> =
        senders.map(|sender| network_of(&model.networks, *sender).index()).chain(sources).collect();
    for (index, network) in model.networks.iter().enumerate().filter(|(_, network)| !network.listeners.is_empty()) {
        let has_bpdus = network.ports.iter().any(|bridge| model.bridges[*bridge].tree().is_some());
        let origin = origins.iter().find(|origin| **origin != index || has_bpdus);
        entered.extend(origin.map(|origin| (index, *origin)));
    }
    for (flows, target) in by_target().filter(|(_, target)| !model.networks[*target].ports.is_empty()) {
        if !entered.contains_key(&target) {
            // A file's traffic is taken to be for all networks, even those out of its reach.
            let learns = |origin: &usize| !model.networks[*origin].listeners.is_empty();
            let origin =
                flows.sources_for(target).find(|origin| learns(origin) || way(*origin, target).next().is_some());
            entered.extend(origin.map(|origin| (target, origin)));
        }
    }
    // The others can only be passed through, which takes two ports.
    let networks = model.networks.iter().enumerate();
    let mut open = networks.filter(|(index, network)| network.ports.len() > 1 && !entered.contains_key(index)).count();
    let pairs = by_target().flat_map(|(flows, target)| flows.sources_for(target).map(move |origin| (origin, target)));
    // Shortest paths to one target that have met go on together, so each is followed only so far.
    let mut last_target = vec![None; model.networks.len()];
    let is_routed = |origin, target| routes.is_explicit(NetworkId(origin as u32), NetworkId(target as u32));
    for (origin, target) in pairs {
        if open == 0 {
            break;
        }
        let is_routed = is_routed(origin, target);
        for onto in way(origin, target) {
            if !is_routed && last_target[onto].replace(target) == Some(target) {
                break;
            }
            entered.entry(onto).or_insert_with(|| {
                open -= 1;
                origin
            });
        }
    }
    entered
}
