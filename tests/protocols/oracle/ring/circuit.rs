//! The cable: its walks, who is switched in, and where it lets nothing through.

use super::Oracle;
use crate::line::Ps;
use crate::oracle::faults::Kind;
use crate::oracle::network::{Access, Layout, PS_PER_METRE, Timer};

/// A station's place in the ring.
#[derive(Default)]
pub struct Place {
    pub next: usize,
    pub previous: usize,
    /// The time to the next, on the cable alone.
    cable: Ps,
    pub is_out: bool,
    /// When it switched out, in, out, and so on.
    pub switched: Vec<Ps>,
    broken_until: Ps,
}

impl Place {
    pub fn all(layout: &Layout) -> impl Iterator<Item = Self> {
        let (order, count) = (layout.order(), layout.count());
        (0..count).map(move |station| {
            let nth = order.iter().position(|&other| other == station).unwrap();
            let (next, previous) = (order[(nth + 1) % count], order[(nth + count - 1) % count]);
            let lap = if nth + 1 == count { Ps::from(layout.network.metres) * PS_PER_METRE } else { 0 };
            Self { next, previous, cable: lap + layout.places[next] - layout.places[station], ..Self::default() }
        })
    }

    /// Whether it was out at any time from `from` until now.
    pub fn was_out(&self, from: Ps) -> bool {
        self.switched.chunks(2).any(|spell| spell.get(1).is_none_or(|&back| back > from))
    }
}

impl Oracle<'_> {
    fn time_of(&self, bits: u64) -> Ps {
        self.stage.layout.network.time_of(bits)
    }

    /// The walk that leaves a station, as it stands.
    pub(super) fn walk(&self, from: usize) -> Ps {
        let station = &self.stations[from];
        let inside = if station.place.is_out { 0 } else { self.ring.station_delay };
        let delayed = if station.is_delayed { self.token_length() } else { 0 };
        station.place.cable + self.time_of(inside) + self.extra_delay(from) + delayed
    }

    fn extra_delay(&self, station: usize) -> Ps {
        let is_monitor = if self.ring.maintenance.is_some() { self.is_monitor(station) } else { station == 0 };
        self.time_of(match &self.ring.access {
            Access::Ieee8025 { monitor_delay } if is_monitor => *monitor_delay,
            Access::RingBus { repeaters, .. } if repeaters.contains(&station) => 1,
            _ => 0,
        })
    }

    pub(super) fn token_length(&self) -> Ps {
        self.time_of(8 + u64::from(self.stage.layout.network.priorities()) - 1)
    }

    /// With every station in.
    pub(super) fn full_latency(&self) -> Ps {
        let walk = |from: usize| self.stations[from].place.cable + self.extra_delay(from);
        (0..self.stations.len()).map(|from| walk(from) + self.time_of(self.ring.station_delay)).sum()
    }

    pub(super) fn is_in(&self, station: usize) -> bool {
        !self.stations[station].place.is_out
    }

    /// The stations in turn, from the one after this to itself.
    pub(super) fn lap(&self, from: usize) -> impl Iterator<Item = usize> {
        let next = |station: &usize| Some(self.stations[*station].place.next);
        std::iter::successors(next(&from), next).take(self.stations.len())
    }

    pub(super) fn switch(&mut self, station: usize, goes_in: bool) {
        if self.is_in(station) == goes_in {
            return;
        }
        let now = self.stage.now;
        let is_smooth = self.ring.maintenance.is_none() || now == 0 && !goes_in;
        let broken_for = if is_smooth { 0 } else { self.length_of(Timer::Switching, station) };
        let place = &mut self.stations[station].place;
        (place.is_out, place.broken_until) = (!goes_in, now + broken_for);
        place.switched.push(now);
        self.stage.say(station, if goes_in { "switch_in" } else { "switch_out" }, "");
        self.spoil_what_passes(station);
        self.heed_signals();
    }

    /// What keeps all from reaching a station.
    pub(super) fn obstacle_before(&self, station: usize) -> Option<&'static str> {
        let is_deaf = self.is_in(station) && self.stage.faults.has(station, &[Kind::Deaf]);
        let is_broken = self.stage.now < self.stations[station].place.broken_until;
        is_deaf.then_some("deaf").or(is_broken.then_some("a switching break"))
    }

    /// What keeps all from leaving it.
    pub(super) fn obstacle_after(&self, station: usize) -> Option<&'static str> {
        let own: &[Kind] = if self.is_in(station) { &[Kind::Mute, Kind::Jabber] } else { &[] };
        let mut kinds = own.iter().chain(&[Kind::Cut, Kind::Noise]);
        kinds.find(|&&kind| self.stage.faults.has(station, &[kind])).map(|kind| kind.name())
    }

    pub(super) fn strips(&self, station: usize) -> bool {
        self.stations[station].holder.is_some() || self.stations[station].member.strips()
    }

    pub(super) fn has_signal(&self, station: usize) -> bool {
        let has = |station: usize, kind: Kind| self.stage.faults.has(station, &[kind]);
        let mut upstream = self.stations[station].place.previous;
        while !has(upstream, Kind::Cut) && !self.is_in(upstream) && upstream != station {
            upstream = self.stations[upstream].place.previous;
        }
        !has(station, Kind::Deaf) && !has(upstream, Kind::Cut) && !has(upstream, Kind::Mute)
    }
}
