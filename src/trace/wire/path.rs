//! The fixed geometry of a ring.

use crate::kernel::Duration;
use crate::model::spec::{Kind, RingAccess};
use crate::model::{NetworkId, StationId};
use crate::net::Topology;
use crate::net::topology::cable_delay;

/// A ring's stations in order, and the walks between them.
#[derive(Clone, Debug)]
pub struct RingPath {
    stations: Vec<StationId>,
    /// Each station's delay from the first, in ring order.
    offsets: Vec<Duration>,
    /// Each station's place in the ring's order, by its index in the network.
    positions: Vec<usize>,
    first_number: usize,
    latency: Duration,
    preempted_delay: Duration,
}

impl RingPath {
    /// `None` if the network is no ring.
    pub fn new(topology: &Topology, network: NetworkId) -> Option<Self> {
        let network = &topology.model().networks[network.index()];
        let Kind::Ring(ring) = &network.kind else { return None };
        let bits = |count: u64| network.rate.map_or(Duration::ZERO, |rate| rate.time_of(count));
        let mut extra = vec![ring.station_delay; network.station_count() as usize];
        let mut preempted_delay = Duration::ZERO;
        match &ring.access {
            RingAccess::Simple => {}
            RingAccess::Ieee8025 { monitor_delay } => extra[0] += *monitor_delay,
            RingAccess::RingBus { repeaters, priorities } => {
                repeaters.iter().for_each(|index| extra[*index as usize] += bits(1));
                preempted_delay = bits(7 + u64::from(*priorities));
            }
        }

        let stations = topology.along_cable(network);
        let first_number = network.first_station.index();
        let (mut offsets, mut positions, mut delays) = (Vec::new(), vec![0; stations.len()], Duration::ZERO);
        for (position, station) in stations.iter().enumerate() {
            offsets.push(topology.place(*station) - topology.place(stations[0]) + delays);
            positions[station.index() - first_number] = position;
            delays += extra[station.index() - first_number];
        }
        let latency = cable_delay(&ring.cable, 1, 1) + delays;
        Some(Self { stations, offsets, positions, first_number, latency, preempted_delay })
    }

    /// A station's place in the ring's order.
    pub fn position(&self, station: StationId) -> usize {
        self.positions[station.index() - self.first_number]
    }

    /// The walks from the ring's first station to this one.
    pub fn offset(&self, station: StationId) -> Duration {
        self.offsets[self.position(station)]
    }

    /// The walks once round.
    pub fn latency(&self) -> Duration {
        self.latency
    }

    /// The walks from one station on to another; once round if they are the same.
    pub fn walk(&self, from: StationId, to: StationId) -> Duration {
        let round = if self.position(to) > self.position(from) { Duration::ZERO } else { self.latency };
        self.offset(to) + round - self.offset(from)
    }

    /// The station that follows this one.
    pub fn after(&self, station: StationId) -> StationId {
        self.stations[(self.position(station) + 1) % self.stations.len()]
    }

    /// On a Ring/Bus, how much longer the walk is that leaves a pre-empted station.
    pub fn preempted_delay(&self) -> Duration {
        self.preempted_delay
    }
}
