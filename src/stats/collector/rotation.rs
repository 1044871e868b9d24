//! A token's laps of its ring.
//!
//! No record tells of a token's passing. But a free token moves at the ring's pace and any other stands still, so a
//! lap takes the ring's latency and the time that the token stood on the way.

use std::collections::BTreeSet;

use crate::kernel::{Duration, Time};
use crate::model::spec::Network;
use crate::model::{StationId, Topology};
use crate::net::medium::ring::RingPath;
use crate::records::Event;

/// Its times are picoseconds.
#[derive(Clone, Debug)]
pub struct Rotation {
    latency: f64,
    /// The rest is as of this instant.
    since: Time,
    /// Only a fault or a user's station makes more than one. They then count as one, which moves while any is free.
    free_tokens: u32,
    /// Within the present lap: the walks made, and the time spent standing.
    walked: f64,
    stood: f64,
    /// Since the last [`Self::take`], which has counted a part of the first.
    laps: f64,
    longest_stand: f64,
    /// The stations that have switched in or out since the start, and the active monitors.
    switched: BTreeSet<StationId>,
    monitors: BTreeSet<StationId>,
    /// Made at the first pre-emption.
    path: Option<RingPath>,
}

impl Rotation {
    /// `None` if the network is no ring.
    pub fn of(network: &Network) -> Option<Box<Self>> {
        let is_cold = network.profile.ring()?.maintenance.is_some_and(|it| it.cold);
        let mut rotation = Self {
            latency: 0.0,
            since: Time::ZERO,
            free_tokens: (!is_cold).into(),
            walked: 0.0,
            stood: 0.0,
            laps: 0.0,
            longest_stand: 0.0,
            switched: BTreeSet::new(),
            monitors: BTreeSet::new(),
            path: None,
        };
        rotation.latency = rotation.latency_now(network);
        Some(Box::new(rotation))
    }

    /// At least a picosecond, since a ring of no length may bypass all its stations.
    fn latency_now(&self, network: &Network) -> f64 {
        let Some((ring, maintenance)) = network.profile.ring().map(|ring| (ring, ring.maintenance)) else { return 1.0 };
        let (all, switched) = (u64::from(network.station_count()), self.switched.len() as u64);
        let inserted = if maintenance.is_some_and(|it| it.cold) { switched } else { all - switched };
        let extra: Duration = match maintenance {
            Some(maintenance) => maintenance.monitor_delay * self.monitors.len() as u64,
            None => ring.extra_delays.iter().map(|extra| extra.delay).sum(),
        };
        (network.cable_delay() + ring.station_delay * inserted + extra).as_ps_f64().max(1.0)
    }

    #[inline(always)]
    pub fn capture(&mut self, now: Time) {
        self.advance(now);
        self.free_tokens = self.free_tokens.saturating_sub(1);
    }

    #[inline(always)]
    pub fn release(&mut self, now: Time) {
        self.advance(now);
        self.free_tokens += 1;
    }

    /// Takes one of the rarer records that move the token or change the ring.
    #[inline(never)]
    pub fn observe(&mut self, topology: &Topology, now: Time, station: StationId, event: Event) {
        let network = topology.network(station);
        if let Event::Preempt { with } = event {
            return self.pre_empt(topology, now, with, station);
        }
        self.advance(now);
        let is_cold = network.profile.maintenance().is_some_and(|it| it.cold);
        match event {
            Event::StrayToken => self.free_tokens += 1,
            // Of several, it may be one that is held. Too low a count mends itself at the next visit.
            Event::TokenLost => self.free_tokens = self.free_tokens.saturating_sub(1),
            Event::Monitor { active } => set(&mut self.monitors, station, active),
            Event::SwitchIn => set(&mut self.switched, station, is_cold),
            Event::SwitchOut => set(&mut self.switched, station, !is_cold),
            _ => {}
        }
        let latency = self.latency_now(network);
        (self.walked, self.latency) = (self.walked * (latency / self.latency), latency);
    }

    /// The token has come along in the holder's header.
    fn pre_empt(&mut self, topology: &Topology, now: Time, holder: StationId, station: StationId) {
        if self.path.is_none() {
            self.path = RingPath::of(topology, topology.network(station));
        }
        let Some(path) = &self.path else { return };
        let walk = path.walk(path.position(holder), path.position(station)).as_ps_f64();
        self.stand(now.ps_since(self.since) - walk);
        self.walk(walk);
        self.since = now;
    }

    #[inline(always)]
    fn advance(&mut self, now: Time) {
        let time = now.ps_since(std::mem::replace(&mut self.since, now));
        if self.free_tokens > 0 { self.walk(time) } else { self.stand(time) }
    }

    /// It has no branch, as whether a lap ends is anyone's guess.
    #[inline(always)]
    fn walk(&mut self, time: f64) {
        let walked = self.walked + time;
        let laps = (walked / self.latency) as i64 as f64;
        (self.walked, self.laps) = (walked - laps * self.latency, self.laps + laps);
        self.stood = std::hint::select_unpredictable(laps > 0.0, 0.0, self.stood);
    }

    #[inline(always)]
    fn stand(&mut self, time: f64) {
        self.stood += time;
        self.longest_stand = if self.longest_stand > self.stood { self.longest_stand } else { self.stood };
    }

    /// The laps since they were last taken, parts included, and the time of the longest.
    pub fn take(&mut self, now: Time) -> (f64, f64) {
        self.advance(now);
        let begun = self.walked / self.latency;
        let laps = std::mem::replace(&mut self.laps, -begun) + begun;
        (laps, self.latency + std::mem::take(&mut self.longest_stand))
    }
}

fn set(stations: &mut BTreeSet<StationId>, station: StationId, is_member: bool) {
    _ = if is_member { stations.insert(station) } else { stations.remove(&station) };
}
