//! Where each ring's free token was, and what it carried.

use crate::kernel::{Duration, Time};
use crate::model::{StationId, Topology};
use crate::records::{Effect, Record, TokenBits};

/// The free token leaves a station, and circles unchanged until `end`.
#[derive(Clone, Copy)]
pub struct Walk {
    pub station: StationId,
    pub start: Time,
    pub end: Time,
    pub bits: TokenBits,
}

impl Walk {
    /// The same walk without the whole laps before `time`, of which there may be too many for a
    /// float to count exactly.
    pub fn since(self, time: Time, lap: Duration) -> Self {
        let idle = (time.min(self.end) - self.start).as_ps();
        let laps = idle - idle.checked_rem(lap.as_ps()).unwrap_or(0);
        Self { start: self.start + Duration::from_ps(laps), ..self }
    }
}

/// By network; `None` while a station holds the token, and where there is no ring.
pub struct Tokens(Vec<Option<Walk>>);

impl Tokens {
    pub fn new(topology: &Topology) -> Self {
        let walk = |station| Walk { station, start: Time::ZERO, end: Time::ZERO, bits: TokenBits::default() };
        let networks = topology.model().networks.iter();
        Self(networks.map(|network| network.profile.ring().is_some().then(|| walk(network.first_station))).collect())
    }

    /// Takes the next record, and gives the walk that it ends.
    pub fn observe(&mut self, topology: &Topology, record: &Record) -> Option<Walk> {
        let token = &mut self.0[topology.network_of(record.entity()).index()];
        let leaving = match record.event().effect() {
            Effect::TakesToken => None,
            Effect::IssuesToken(bits) => Some(bits),
            Effect::ChangesBits(bits) if token.is_some() && record.frame().is_none() => Some(bits),
            _ => return None,
        };
        let (station, now) = (record.entity(), record.time());
        let next = leaving.map(|bits| Walk { station, start: now, end: now, bits });
        std::mem::replace(token, next).map(|walk| Walk { end: now, ..walk })
    }

    /// The walks under way, cut off at `end`.
    pub fn finish(self, end: Time) -> impl Iterator<Item = Walk> {
        self.0.into_iter().flatten().map(move |walk| Walk { end, ..walk })
    }
}
