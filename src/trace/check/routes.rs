//! The way that a frame should take.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use crate::model::{Model, NetworkId, StationId};

/// Hop counts kept at once. Beyond that they are worked out anew.
const MOST_HOP_COUNTS: usize = 1 << 22;

#[derive(Clone)]
pub struct Routes {
    /// The model's routes, by their first and last networks.
    given: FxHashMap<(NetworkId, NetworkId), usize>,
    /// For each destination asked about, how many bridges away every network is.
    hops_to: FxHashMap<NetworkId, Vec<u32>>,
}

impl Routes {
    pub fn new(model: &Model) -> Self {
        let ends = |path: &[NetworkId]| Some((*path.first()?, *path.last()?));
        let given = model.routes.iter().enumerate().filter_map(|(index, route)| Some((ends(&route.path)?, index)));
        Self { given: given.collect(), hops_to: FxHashMap::default() }
    }

    /// The port by which a frame from `origin` for `goal` leaves `here`, and the network that it comes onto.
    pub fn exit(
        &mut self,
        model: &Model,
        origin: NetworkId,
        here: NetworkId,
        goal: NetworkId,
    ) -> Option<(StationId, NetworkId)> {
        let given = self.given.get(&(origin, goal)).map(|index| &model.routes[*index]);
        let hop = given.and_then(|route| Some((route, route.path.iter().position(|network| *network == here)?)));
        let (bridge, onto) = match hop {
            Some((route, hop)) => (*route.bridges.get(hop)?, route.path[hop + 1]),
            None => {
                if self.hops_to.len() * model.networks.len() > MOST_HOP_COUNTS {
                    self.hops_to.clear();
                }
                let hops = self.hops_to.entry(goal).or_insert_with(|| count_hops(model, goal));
                neighbours(model, here).find(|(_, network)| hops[network.index()] < hops[here.index()])?
            }
        };
        Some((model.bridges[bridge].port_on(here), onto))
    }
}

/// Each bridge of a network, in order of name, with each network beyond it.
fn neighbours(model: &Model, here: NetworkId) -> impl Iterator<Item = (usize, NetworkId)> {
    let bridges = model.networks[here.index()].ports.iter();
    bridges.flat_map(move |&bridge| model.bridges[bridge].beyond(here).map(move |there| (bridge, there)))
}

fn count_hops(model: &Model, goal: NetworkId) -> Vec<u32> {
    let mut hops = vec![u32::MAX; model.networks.len()];
    hops[goal.index()] = 0;
    let mut frontier = VecDeque::from([goal]);
    while let Some(here) = frontier.pop_front() {
        for (_, next) in neighbours(model, here) {
            if hops[next.index()] == u32::MAX {
                hops[next.index()] = hops[here.index()] + 1;
                frontier.push_back(next);
            }
        }
    }
    hops
}
