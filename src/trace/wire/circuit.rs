//! A ring's walks as they stand, while stations switch in and out and the monitor moves.

use crate::kernel::{Duration, Time};
use crate::model::spec::Network;
use crate::model::{StationId, Topology};
use crate::net::medium::ring::RingPath;
use crate::records::{Event, Record};

#[derive(Clone)]
pub struct Circuit {
    /// For the stations' order alone.
    order: RingPath,
    /// By position, the walks from position 0; and lastly those once round.
    offsets: Vec<Duration>,
    members: Vec<Member>,
    station_delay: Duration,
    monitor_delay: Duration,
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Member {
    is_in: bool,
    is_monitor: bool,
}

impl Circuit {
    /// As a run starts. `None` if the network is no ring.
    pub fn of(topology: &Topology, network: &Network) -> Option<Self> {
        Self::with(topology, network, !network.profile.maintenance().is_some_and(|it| it.cold))
    }

    /// With no station in the monitor's role, and with all or none of them in.
    pub fn with(topology: &Topology, network: &Network, is_in: bool) -> Option<Self> {
        let (delays, order) = (network.profile.ring()?, RingPath::of(topology, network)?);
        let count = order.len() as usize;
        let mut inside = vec![if is_in { delays.station_delay } else { Duration::ZERO }; count];
        for extra in delays.extra_delays.iter().filter(|_| delays.maintenance.is_none()) {
            inside[order.position(network.station(extra.station)) as usize] += extra.delay;
        }
        let (mut offsets, mut behind) = (Vec::with_capacity(count + 1), Duration::ZERO);
        for (position, inside) in (0..).zip(inside) {
            offsets.push(topology.place(order.station(position)) - topology.place(order.station(0)) + behind);
            behind += inside;
        }
        offsets.push(network.cable_delay() + behind);
        let members = vec![Member { is_in, is_monitor: false }; count];
        let monitor_delay = delays.maintenance.map_or(Duration::ZERO, |it| it.monitor_delay);
        Some(Self { order, offsets, members, station_delay: delays.station_delay, monitor_delay })
    }

    /// Whether a record of this kind can change a walk.
    pub fn heeds(event: &Event) -> bool {
        matches!(event, Event::SwitchOut | Event::SwitchIn | Event::Monitor { .. })
    }

    pub fn observe(&mut self, record: &Record) {
        let position = self.position(record.entity());
        let before = self.members[position];
        let after = match *record.event() {
            Event::SwitchOut => Member { is_in: false, ..before },
            Event::SwitchIn => Member { is_in: true, ..before },
            Event::Monitor { active } => Member { is_monitor: active, ..before },
            _ => return,
        };
        let delay = |it: Member| self.station_delay * it.is_in.into() + self.monitor_delay * it.is_monitor.into();
        let (old, new) = (delay(before), delay(after));
        self.offsets[position + 1..].iter_mut().for_each(|offset| *offset = *offset + new - old);
        self.members[position] = after;
    }

    pub fn len(&self) -> usize {
        self.members.len()
    }

    pub fn position(&self, station: StationId) -> usize {
        self.order.position(station) as usize
    }

    /// Positions go on round the ring.
    pub fn station(&self, position: usize) -> StationId {
        self.order.station((position % self.len()) as u32)
    }

    pub fn is_in(&self, station: StationId) -> bool {
        self.members[self.position(station)].is_in
    }

    #[cfg(feature = "cli")]
    pub fn has_any_in(&self) -> bool {
        self.members.iter().any(|member| member.is_in)
    }

    /// It is zero if a ring of no length bypasses all its stations.
    pub fn latency(&self) -> Duration {
        self.offsets[self.len()]
    }

    /// The walks from one station to another; none to itself.
    pub fn walk(&self, from: StationId, to: StationId) -> Duration {
        let (from, to) = (self.position(from), self.position(to));
        self.offsets[to] + (if to < from { self.latency() } else { Duration::ZERO }) - self.offsets[from]
    }

    /// The next station, and the walk to it.
    pub fn hop_from(&self, station: StationId) -> (StationId, Duration) {
        let from = self.position(station);
        (self.station(from + 1), self.offsets[from + 1] - self.offsets[from])
    }

    /// Where and when something that reaches a station at some time first reaches one at or after `now`.
    pub fn first_pass(&self, (station, time): (StationId, Time), now: Time) -> (StationId, Time) {
        if time >= now || self.latency().is_zero() {
            return (station, time.max(now));
        }
        let along = (self.offsets[self.position(station)] + (now - time)).as_ps();
        let in_lap = Duration::from_ps((along - 1) % self.latency().as_ps() + 1);
        let next = self.offsets.partition_point(|offset| *offset < in_lap);
        (self.station(next), now + (self.offsets[next] - in_lap))
    }
}
