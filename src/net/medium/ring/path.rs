//! A ring's stations in order, and the walks between them.

use crate::kernel::{Duration, Time, prefetch};
use crate::model::spec::Network;
use crate::model::{StationId, Topology};

/// A station's place in the ring's order, from 0.
pub(crate) type Position = u32;

/// `T` is kept beside each station, for the ring's processes to find each other.
#[derive(Clone, Debug)]
pub(crate) struct RingPath<T = ()> {
    /// By position.
    members: Vec<Member<T>>,
    /// By index in the network.
    positions: Vec<Position>,
    first_station: StationId,
    latency: Duration,
    preempted_delay: Duration,
}

/// Aligned, so that it lies within one line of the cache.
#[derive(Clone, Debug)]
#[repr(align(32))]
struct Member<T> {
    station: StationId,
    attached: T,
    /// The walks from position 0.
    offset: Duration,
}

impl RingPath {
    /// `None` if the network is no ring.
    pub fn of(topology: &Topology, network: &Network) -> Option<Self> {
        Self::with(topology, network, |_| ())
    }
}

impl<T: Copy> RingPath<T> {
    /// `None` if the network is no ring.
    pub fn with(topology: &Topology, network: &Network, attach: impl Fn(StationId) -> T) -> Option<Self> {
        let (delays, order) = (network.profile.ring()?, topology.along_cable(network));
        let mut inside = vec![delays.station_delay; order.len()];
        delays.extra_delays.iter().for_each(|extra| inside[extra.station as usize] += extra.delay);
        let (mut members, mut positions) = (Vec::with_capacity(order.len()), vec![0; order.len()]);
        let mut behind = Duration::ZERO;
        for (position, &station) in (0..).zip(&order) {
            let index = topology.index_in_network(station) as usize;
            let offset = topology.place(station) - topology.place(order[0]) + behind;
            members.push(Member { station, attached: attach(station), offset });
            positions[index] = position;
            behind += inside[index];
        }
        let (latency, preempted_delay) = (network.cable_delay() + behind, delays.preempted_delay);
        Some(Self { members, positions, first_station: network.first_station, latency, preempted_delay })
    }

    pub fn len(&self) -> u32 {
        self.members.len() as u32
    }

    pub fn position(&self, station: StationId) -> Position {
        self.positions[station.index() - self.first_station.index()]
    }

    pub fn station(&self, position: Position) -> StationId {
        self.members[position as usize].station
    }

    pub fn attached(&self, position: Position) -> T {
        self.members[position as usize].attached
    }

    pub fn after(&self, position: Position) -> Position {
        if position + 1 == self.len() { 0 } else { position + 1 }
    }

    pub fn before(&self, position: Position) -> Position {
        position.checked_sub(1).unwrap_or(self.len() - 1)
    }

    /// Every position, from the next one downstream. It is itself the last.
    pub fn downstream(&self, position: Position) -> impl Iterator<Item = Position> + use<T> {
        (position + 1..self.len()).chain(0..=position)
    }

    /// The same, from the next one upstream.
    pub fn upstream(&self, position: Position) -> impl Iterator<Item = Position> + use<T> {
        (0..position).rev().chain((position..self.len()).rev())
    }

    /// The one walk that leaves a position.
    #[inline]
    pub fn step(&self, from: Position) -> Duration {
        if self.len() == 1 { self.latency } else { self.walk(from, self.after(from)) }
    }

    /// The delay inside a station changes from one length to another.
    pub fn change_delay(&mut self, at: Position, from: Duration, to: Duration) {
        self.members[at as usize + 1..].iter_mut().for_each(|member| member.offset = member.offset + to - from);
        self.latency = self.latency + to - from;
    }

    /// The last ordinary station that a broadcast reaches.
    pub fn last_receiver(&self, sender: Position, is_ordinary: impl Fn(StationId) -> bool) -> StationId {
        self.last_reached(sender, is_ordinary).expect("a broadcast has a receiver")
    }

    /// The last other station that something reaches, of those that count.
    pub fn last_reached(&self, sender: Position, counts: impl Fn(StationId) -> bool) -> Option<StationId> {
        let mut upstream =
            (0..sender).rev().chain((sender + 1..self.len()).rev()).map(|position| self.station(position));
        upstream.find(|station| counts(*station))
    }

    /// Steps downstream from one position to another; none to itself.
    pub fn hops(&self, from: Position, to: Position) -> u32 {
        if to >= from { to - from } else { to + self.len() - from }
    }

    /// The walks from one position to another, with no station pre-empted; none to itself.
    pub fn walk(&self, from: Position, to: Position) -> Duration {
        let wrap = if to < from { self.latency } else { Duration::ZERO };
        self.members[to as usize].offset + wrap - self.members[from as usize].offset
    }

    /// Where and when something that reaches a position at some time first reaches one at or after `now`.
    pub fn first_pass(&self, (from, time): (Position, Time), now: Time) -> (Position, Time) {
        if time >= now {
            return (from, time);
        }
        // With every station bypassed, a ring of no length holds it where it is.
        if self.latency.is_zero() {
            return (from, now);
        }
        let laps = (now - time).div_ceil(self.latency) - 1;
        let time = time + Duration::from_ps(laps * self.latency.as_ps());
        // It is now within the lap that starts there, which passes the later positions and then the earlier.
        let (earlier, later) = self.members.split_at(from as usize);
        let passed = |members: &[Member<T>], lap: Duration| {
            members.partition_point(|member| time + (member.offset + lap - later[0].offset) < now) as Position
        };
        match (passed(later, Duration::ZERO), passed(earlier, self.latency)) {
            (passed, _) if from + passed < self.len() => (from + passed, time + self.walk(from, from + passed)),
            (_, passed) if passed < from => (passed, time + self.walk(from, passed)),
            _ => (from, time + self.latency),
        }
    }

    /// The walks once round.
    pub fn latency(&self) -> Duration {
        self.latency
    }

    /// How much longer the walk is that leaves a pre-empted station.
    pub fn preempted_delay(&self) -> Duration {
        self.preempted_delay
    }

    pub fn prefetch(&self, position: Position) {
        prefetch(self.members.as_ptr().wrapping_add(position as usize));
    }
}
