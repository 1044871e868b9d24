//! Which bridge a frame takes next.

mod shortest;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use self::shortest::{Shortest, sides};
use super::frame::Frame;
use crate::model::{NetworkId, StationId, Topology};

/// The way between any two networks: an explicit route, or else fewest hops. Among equal paths,
/// each network takes the first bridge by name that brings the frame closer.
pub(crate) struct Routes {
    topology: Arc<Topology>,
    /// By origin, destination and present network.
    explicit: FxHashMap<[NetworkId; 3], StationId>,
    shortest: Shortest,
}

impl Routes {
    pub fn new(topology: &Arc<Topology>) -> Self {
        let model = topology.model();
        let mut explicit = FxHashMap::default();
        for route in &model.routes {
            let (origin, destination) = (route.path[0], route.path[route.path.len() - 1]);
            for (here, bridge) in route.path.iter().zip(&route.bridges) {
                explicit.insert([origin, destination, *here], sides(model, *bridge, *here).0);
            }
        }
        Self { topology: Arc::clone(topology), explicit, shortest: Shortest::new(model) }
    }

    /// Each bridge that a frame crosses, by its index, with the network that it leads onto.
    pub fn crossings(&self, origin: NetworkId, destination: NetworkId) -> impl Iterator<Item = (usize, NetworkId)> {
        let cross = move |here| {
            let bridge = self.topology.bridge_of(self.next_port(origin, destination, here)?)?;
            Some((bridge, sides(self.topology.model(), bridge, here).1))
        };
        std::iter::successors(cross(origin), move |(_, here)| cross(*here))
    }

    /// Whether a `[[route]]` sets the way.
    pub fn is_explicit(&self, origin: NetworkId, destination: NetworkId) -> bool {
        self.explicit.contains_key(&[origin, destination, origin])
    }

    /// The port on `here` that takes frames from `origin` towards `destination`; none once they are there.
    fn next_port(&self, origin: NetworkId, destination: NetworkId, here: NetworkId) -> Option<StationId> {
        self.explicit.get(&[origin, destination, here]).copied().or_else(|| self.shortest.next_port(here, destination))
    }

    pub(crate) fn port(&self, frame: &Frame) -> Option<StationId> {
        let [origin, destination, here] = [frame.from, frame.to, frame.at].map(|id| self.topology.network_of(id));
        self.next_port(origin, destination, here)
    }
}
