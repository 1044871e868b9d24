//! Which bridge a frame takes next.

mod shortest;

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use self::shortest::Shortest;
use super::frame::Frame;
use crate::model::spec::Network;
use crate::model::{NetworkId, StationId, Topology};

/// The way between any two networks: an explicit route, or else fewest hops. Among equal paths,
/// each network takes the first bridge by name that brings the frame closer. A way ends at a learning bridge.
pub(crate) struct Routes {
    topology: Arc<Topology>,
    /// By origin, destination and present network.
    explicit: FxHashMap<[NetworkId; 3], (StationId, NetworkId)>,
    /// Where all bridges learn, it is never needed.
    shortest: OnceLock<Shortest>,
}

impl Routes {
    pub fn new(topology: &Arc<Topology>) -> Self {
        let model = topology.model();
        let mut explicit = FxHashMap::default();
        for route in &model.routes {
            let (origin, destination) = (route.path[0], route.path[route.path.len() - 1]);
            for (hop, bridge) in route.path.windows(2).zip(&route.bridges) {
                explicit.insert([origin, destination, hop[0]], (model.bridges[*bridge].port_on(hop[0]), hop[1]));
            }
        }
        Self { topology: Arc::clone(topology), explicit, shortest: OnceLock::new() }
    }

    /// Each bridge that a frame crosses, by its index, with the network that it leads onto.
    pub fn crossings(&self, origin: NetworkId, destination: NetworkId) -> impl Iterator<Item = (usize, NetworkId)> {
        let cross = move |here| {
            let (port, onto) = self.next_port(origin, destination, here)?;
            Some((self.topology.bridge_of(port)?, onto))
        };
        std::iter::successors(cross(origin), move |(_, here)| cross(*here))
    }

    /// Whether a `[[route]]` sets the way.
    pub fn is_explicit(&self, origin: NetworkId, destination: NetworkId) -> bool {
        self.explicit.contains_key(&[origin, destination, origin])
    }

    /// The port on `here` that takes frames from `origin` towards `destination`, and the network that it leads onto;
    /// none once they are there.
    fn next_port(&self, origin: NetworkId, destination: NetworkId, here: NetworkId) -> Option<(StationId, NetworkId)> {
        self.explicit.get(&[origin, destination, here]).copied().or_else(|| {
            let model = self.topology.model();
            let Network { listeners, ports, .. } = &model.networks[here.index()];
            let shortest =
                (listeners.len() < ports.len()).then(|| self.shortest.get_or_init(|| Shortest::new(model)))?;
            shortest.next_port(here, destination).filter(|(port, _)| !listeners.contains(port))
        })
    }

    /// The same for a frame at a station.
    pub(crate) fn onward(&self, frame: &Frame, at: StationId) -> Option<(StationId, NetworkId)> {
        let [origin, destination, here] = [frame.from, frame.to, at].map(|id| self.topology.network_of(id));
        self.next_port(origin, destination, here)
    }

    pub(crate) fn port(&self, frame: &Frame) -> Option<StationId> {
        self.onward(frame, frame.at).map(|(port, _)| port)
    }
}
