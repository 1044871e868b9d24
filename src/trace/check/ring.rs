//! A ring's geometry: how long anything takes from one station to another.
//!
//! Stations go by their position: their rank in the ring's order.

use std::collections::BTreeSet;

use crate::kernel::{Duration, Time};
use crate::model::spec::Network;
use crate::model::{StationId, Topology};

#[derive(Clone)]
pub struct Geometry {
    first_station: StationId,
    stations: Vec<StationId>,
    /// By index in the network.
    positions: Vec<usize>,
    /// From position 0 to each position, and at last back to position 0.
    offsets: Vec<Duration>,
    /// The pre-empted stations, which are in delayed mode.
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
    /// `extra` are stations, by index, with what they add to `station_delay`. `delay` is that of delayed mode.
    pub fn new(
        topology: &Topology,
        network: &Network,
        station_delay: Duration,
        extra: impl IntoIterator<Item = (u32, Duration)>,
        delay: Duration,
    ) -> Self {
        let mut stations: Vec<_> = network.members().collect();
        stations.sort_unstable_by_key(|station| (topology.place(*station), *station));
        let mut positions = vec![0; stations.len()];
        for (position, station) in stations.iter().enumerate() {
            positions[station.index() - network.first_station.index()] = position;
        }
        let mut held_up = vec![station_delay; stations.len()];
        extra.into_iter().for_each(|(index, delay)| held_up[positions[index as usize]] += delay);
        let start = topology.place(stations[0]);
        let mut places: Vec<_> = stations.iter().map(|station| topology.place(*station) - start).collect();
        places.push(Duration::from_ps(network.cable().map_or(0, |cable| cable.delay.round().to_integer())));
        let mut offsets = vec![Duration::ZERO];
        for (position, held_up) in held_up.into_iter().enumerate() {
            offsets.push(offsets[position] + (places[position + 1] - places[position]) + held_up);
        }
        Self { first_station: network.first_station, stations, positions, offsets, delayed: BTreeSet::new(), delay }
    }

    pub fn has_preempted_delay(&self) -> bool {
        !self.delay.is_zero()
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
    pub fn walk(&self, from: usize, hops: usize) -> Duration {
        let count = self.stations.len();
        let stretch = |from: usize, to: usize| {
            let plain = self.offsets[to] - self.offsets[from];
            if self.delayed.is_empty() {
                plain
            } else {
                plain + self.delay * self.delayed.range(from..to).count() as u64
            }
        };
        match (from + hops).checked_sub(count).filter(|beyond| *beyond > 0) {
            Some(beyond) => stretch(from, count) + stretch(0, beyond),
            None => stretch(from, from + hops),
        }
    }

    /// Changes the walk that leaves a position.
    pub fn set_walk(&mut self, position: usize, walk: Duration) {
        let before = self.offsets[position + 1] - self.offsets[position];
        self.offsets[position + 1..].iter_mut().for_each(|offset| *offset = *offset + walk - before);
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
        if behind > lap {
            traveller.at += Duration::from_ps((behind - 1) / lap * lap);
        }
        let (mut too_few, mut enough) = (0, self.stations.len());
        while enough - too_few > 1 {
            let hops = usize::midpoint(too_few, enough);
            *if traveller.at + self.walk(traveller.position, hops) < now { &mut too_few } else { &mut enough } = hops;
        }
        self.after(traveller, enough)
    }
}
