//! A ring's geometry: how long anything takes from one station to another.
//!
//! Stations go by their position: their rank in the ring's order.

use std::collections::BTreeSet;

use crate::kernel::{Duration, Time};
use crate::model::StationId;
use crate::model::spec::{Network, Ring, RingAccess};
use crate::net::Topology;
use crate::net::topology::cable_delay;

#[derive(Clone)]
pub struct Geometry {
    first_station: StationId,
    stations: Vec<StationId>,
    /// By index in the network.
    positions: Vec<usize>,
    /// From position 0 to each position, and at last back to position 0.
    offsets: Vec<Duration>,
    /// The Ring/Bus stations in delayed mode.
    pub delayed: BTreeSet<usize>,
    /// What delayed mode adds to a walk.
    pub delay: Duration,
}

/// A token or a header on its way.
#[derive(Clone, Copy)]
pub struct Traveller {
    /// The first position that it has not left behind.
    pub position: usize,
    /// When it gets there.
    pub at: Time,
}

impl Geometry {
    pub fn new(topology: &Topology, network: &Network, ring: &Ring) -> Self {
        let bits = |bits: u64| network.rate.map_or(Duration::ZERO, |rate| rate.time_of(bits));
        let stations = topology.along_cable(network);
        let mut positions = vec![0; stations.len()];
        for (position, station) in stations.iter().enumerate() {
            positions[topology.index_in_network(*station) as usize] = position;
        }
        let mut held_up = vec![ring.station_delay; stations.len()];
        let mut delay = Duration::ZERO;
        match &ring.access {
            RingAccess::Simple => {}
            RingAccess::Ieee8025 { monitor_delay } => held_up[positions[0]] += *monitor_delay,
            RingAccess::RingBus { repeaters, priorities } => {
                repeaters.iter().for_each(|index| held_up[positions[*index as usize]] += bits(1));
                delay = bits(8 + u64::from(*priorities) - 1);
            }
        }
        let start = topology.place(stations[0]);
        let mut places: Vec<_> = stations.iter().map(|station| topology.place(*station) - start).collect();
        places.push(cable_delay(&ring.cable, 1, 1));
        let mut offsets = vec![Duration::ZERO];
        for (position, held_up) in held_up.into_iter().enumerate() {
            offsets.push(offsets[position] + (places[position + 1] - places[position]) + held_up);
        }
        Self { first_station: network.first_station, stations, positions, offsets, delayed: BTreeSet::new(), delay }
    }

    pub fn position(&self, station: StationId) -> usize {
        self.positions[station.index() - self.first_station.index()]
    }

    pub fn station(&self, position: usize) -> StationId {
        self.stations[position]
    }

    /// Walks from one position to another: none to itself.
    pub fn hops(&self, from: usize, to: usize) -> usize {
        if from <= to { to - from } else { to + self.stations.len() - from }
    }

    /// The time of so many walks, a lap at most.
    fn walk(&self, from: usize, hops: usize) -> Duration {
        let count = self.stations.len();
        let stretch = |from: usize, to: usize| {
            let delayed = if self.delayed.is_empty() { 0 } else { self.delayed.range(from..to).count() };
            self.offsets[to] - self.offsets[from] + self.delay * delayed as u64
        };
        match (from + hops).checked_sub(count) {
            Some(beyond) => stretch(from, count) + stretch(0, beyond),
            None => stretch(from, from + hops),
        }
    }

    pub fn between(&self, from: usize, to: usize) -> Duration {
        self.walk(from, self.hops(from, to))
    }

    pub fn lap(&self) -> Duration {
        self.walk(0, self.stations.len())
    }

    fn after(&self, traveller: Traveller, hops: usize) -> Traveller {
        Traveller {
            position: (traveller.position + hops) % self.stations.len(),
            at: traveller.at + self.walk(traveller.position, hops),
        }
    }

    /// What leaves a position at this time.
    pub fn leaving(&self, position: usize, at: Time) -> Traveller {
        self.after(Traveller { position, at }, 1)
    }

    /// The traveller as it next comes to a position.
    pub fn reaching(&self, traveller: Traveller, position: usize) -> Traveller {
        self.after(traveller, self.hops(traveller.position, position))
    }

    /// The traveller as it comes to the nearest of these positions.
    pub fn nearest(&self, traveller: Traveller, positions: impl IntoIterator<Item = usize>) -> Option<Traveller> {
        positions
            .into_iter()
            .map(|position| self.hops(traveller.position, position))
            .min()
            .map(|hops| self.after(traveller, hops))
    }

    /// The traveller once it has left behind every position that it reaches before `now`.
    pub fn run_until(&self, mut traveller: Traveller, now: Time) -> Traveller {
        if traveller.at >= now {
            return traveller;
        }
        let (behind, lap) = ((now - traveller.at).as_ps(), self.lap().as_ps().max(1));
        traveller.at += Duration::from_ps((behind - 1) / lap * lap);
        let (mut too_few, mut enough) = (0, self.stations.len());
        while enough - too_few > 1 {
            let hops = usize::midpoint(too_few, enough);
            *if traveller.at + self.walk(traveller.position, hops) < now { &mut too_few } else { &mut enough } = hops;
        }
        self.after(traveller, enough)
    }
}
