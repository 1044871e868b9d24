//! A ring's free tokens, as its records tell of them. Only own stations can make more than one.

use crate::kernel::{Duration, Time};
use crate::model::spec::Network;
use crate::model::{StationId, Topology};
use crate::net::medium::ring::RingPath;
use crate::records::{Effect, Record, TokenBits};

/// A token that circles unchanged.
#[derive(Clone, Copy)]
pub struct FreeToken {
    /// It is at this station at this time.
    pub station: StationId,
    pub time: Time,
    pub bits: TokenBits,
    /// `None` for the token that a run starts with.
    pub release: Option<Record>,
    /// The last record that changed its bits.
    pub change: Option<Record>,
}

pub struct FreeTokens {
    pub path: RingPath,
    pub tokens: Vec<FreeToken>,
    may_be_several: bool,
}

impl FreeTokens {
    /// As a run starts. `None` if the network is no ring.
    pub fn of(topology: &Topology, network: &Network) -> Option<Self> {
        let (station, bits) = (network.first_station, TokenBits::default());
        let tokens = vec![FreeToken { station, time: Time::ZERO, bits, release: None, change: None }];
        Some(Self { path: RingPath::of(topology, network)?, tokens, may_be_several: network.profile.own_stations })
    }

    /// Takes the ring's next record. Gives a token that it takes or changes, as that was before.
    pub fn observe(&mut self, record: &Record) -> Option<FreeToken> {
        let (station, time) = (record.entity(), record.time());
        match record.event().effect() {
            Effect::TakesToken => Some(self.tokens.remove(self.met_by(record)?)),
            Effect::IssuesToken(bits) => {
                let replaced = self.tokens.pop_if(|_| !self.may_be_several);
                self.tokens.push(FreeToken { station, time, bits, release: Some(*record), change: None });
                replaced
            }
            Effect::ChangesBits(bits) if record.frame().is_none() => {
                let index = self.met_by(record)?;
                let changed = FreeToken { station, time, bits, change: Some(*record), ..self.tokens[index] };
                Some(std::mem::replace(&mut self.tokens[index], changed))
            }
            _ => None,
        }
    }

    /// The token that is at a record's station in that instant.
    fn met_by(&self, record: &Record) -> Option<usize> {
        let is_there = |token: &FreeToken| {
            let walk = self.path.walk(self.path.position(token.station), self.path.position(record.entity()));
            let apart = (token.time + walk).since_start().abs_diff(record.time().since_start());
            apart.as_ps().is_multiple_of(self.path.latency().as_ps())
        };
        self.tokens.iter().position(|token| !self.may_be_several || is_there(token))
    }

    /// Where a token goes next from a station, and how long it takes.
    pub fn hop_from(&self, station: StationId) -> (StationId, Duration) {
        let from = self.path.position(station);
        let next = self.path.after(from);
        (self.path.station(next), if next == from { self.path.latency() } else { self.path.walk(from, next) })
    }
}
