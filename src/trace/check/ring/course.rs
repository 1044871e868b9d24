//! A ring's geometry: how long anything takes from one station to another.
//!
//! Stations go by their seat: their rank in the ring's order.

use std::collections::BTreeSet;

use crate::kernel::{Duration, Time};
use crate::model::StationId;
use crate::model::spec::{Network, Ring, RingAccess};
use crate::net::Topology;
use crate::net::topology::cable_delay;

#[derive(Clone)]
pub struct Course {
    first_station: StationId,
    stations: Vec<StationId>,
    /// By index in the network.
    seats: Vec<usize>,
    /// From seat 0 to each seat, and at last back to seat 0.
    offsets: Vec<Duration>,
    /// The Ring/Bus stations in delayed mode.
    pub delayed: BTreeSet<usize>,
    /// What delayed mode adds to a walk.
    pub delay: Duration,
}

/// A token or a header on its way.
#[derive(Clone, Copy)]
pub struct Runner {
    /// The first seat that it has not left behind.
    pub seat: usize,
    /// When it gets there.
    pub at: Time,
}

impl Course {
    pub fn new(topology: &Topology, network: &Network, ring: &Ring) -> Self {
        let bits = |bits: u64| network.rate.map_or(Duration::ZERO, |rate| rate.time_of(bits));
        let stations = topology.along_cable(network);
        let mut seats = vec![0; stations.len()];
        for (seat, station) in stations.iter().enumerate() {
            seats[topology.index_in_network(*station) as usize] = seat;
        }
        let mut held_up = vec![ring.station_delay; stations.len()];
        let mut delay = Duration::ZERO;
        match &ring.access {
            RingAccess::Simple => {}
            RingAccess::Ieee8025 { monitor_delay } => held_up[seats[0]] += *monitor_delay,
            RingAccess::RingBus { repeaters, priorities } => {
                repeaters.iter().for_each(|index| held_up[seats[*index as usize]] += bits(1));
                delay = bits(8 + u64::from(*priorities) - 1);
            }
        }
        let start = topology.place(stations[0]);
        let mut places: Vec<_> = stations.iter().map(|station| topology.place(*station) - start).collect();
        places.push(cable_delay(&ring.cable, 1, 1));
        let mut offsets = vec![Duration::ZERO];
        for (seat, held_up) in held_up.into_iter().enumerate() {
            offsets.push(offsets[seat] + (places[seat + 1] - places[seat]) + held_up);
        }
        Self { first_station: network.first_station, stations, seats, offsets, delayed: BTreeSet::new(), delay }
    }

    pub fn seat(&self, station: StationId) -> usize {
        self.seats[station.index() - self.first_station.index()]
    }

    pub fn station(&self, seat: usize) -> StationId {
        self.stations[seat]
    }

    /// Walks from one seat to another: none to itself.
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

    fn after(&self, runner: Runner, hops: usize) -> Runner {
        Runner { seat: (runner.seat + hops) % self.stations.len(), at: runner.at + self.walk(runner.seat, hops) }
    }

    /// What leaves a seat at this time.
    pub fn leaving(&self, seat: usize, at: Time) -> Runner {
        self.after(Runner { seat, at }, 1)
    }

    /// The runner as it next comes to a seat.
    pub fn reaching(&self, runner: Runner, seat: usize) -> Runner {
        self.after(runner, self.hops(runner.seat, seat))
    }

    /// The runner as it comes to the nearest of these seats.
    pub fn nearest(&self, runner: Runner, seats: impl IntoIterator<Item = usize>) -> Option<Runner> {
        seats.into_iter().map(|seat| self.hops(runner.seat, seat)).min().map(|hops| self.after(runner, hops))
    }

    /// The runner once it has left behind every seat that it reaches before `now`.
    pub fn run_until(&self, mut runner: Runner, now: Time) -> Runner {
        if runner.at >= now {
            return runner;
        }
        let (behind, lap) = ((now - runner.at).as_ps(), self.lap().as_ps().max(1));
        runner.at += Duration::from_ps((behind - 1) / lap * lap);
        let (mut too_few, mut enough) = (0, self.stations.len());
        while enough - too_few > 1 {
            let hops = usize::midpoint(too_few, enough);
            *if runner.at + self.walk(runner.seat, hops) < now { &mut too_few } else { &mut enough } = hops;
        }
        self.after(runner, enough)
    }
}
