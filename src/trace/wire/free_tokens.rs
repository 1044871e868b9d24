//! A ring's tokens, as its records tell of them. Only own stations and faults can make more than one.

use std::collections::BTreeMap;

use super::circuit::Circuit;
use super::harm::LastingFaults;
use crate::kernel::{Duration, Time};
use crate::model::fault::FaultKind;
use crate::model::spec::Network;
use crate::model::{StationId, Topology};
use crate::records::{Effect, Event, Record, TokenBits};
use crate::trace::log::Slice;

/// A token that circles unchanged, on walks that do not change.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "cli"), expect(dead_code))]
pub struct FreeToken {
    /// It is at this station at this time.
    pub station: StationId,
    pub time: Time,
    pub bits: TokenBits,
    /// `None` for a token that a run or a slice starts with.
    pub release: Option<Record>,
    /// The last record that changed its bits.
    pub change: Option<Record>,
}

/// A token's way from where it was last known.
#[cfg_attr(not(feature = "cli"), expect(dead_code))]
pub struct Ended {
    pub token: FreeToken,
    pub end: Time,
    pub lap: Duration,
}

#[derive(Clone)]
pub struct FreeTokens {
    pub circuit: Circuit,
    /// Oldest first.
    pub tokens: Vec<FreeToken>,
    /// With the record by which each came to hold a token.
    pub holders: BTreeMap<StationId, Record>,
    faults: LastingFaults,
    /// When each `lose-token` fault starts.
    strikes: Vec<Time>,
    may_be_several: bool,
    /// A slice gives a fallible ring's free tokens as they are at this time, so its lead-in moves none.
    known_from: Time,
}

impl FreeToken {
    /// Whether it is at its station as it leaves, rather than as it comes.
    pub fn is_leaving(&self) -> bool {
        self.release.is_some_and(|release| (release.entity(), release.time()) == (self.station, self.time))
    }
}

impl FreeTokens {
    /// As a run or a slice starts. `None` if the network is no ring.
    pub fn of(topology: &Topology, network: &Network, slice: Option<&Slice>) -> Option<Self> {
        let (circuit, profile) = (Circuit::of(topology, network)?, &network.profile);
        let is_here = |station| topology.network(station).first_station == network.first_station;
        let slice = slice.filter(|_| profile.fallible);
        let starting = match slice {
            Some(slice) => slice.tokens.iter().copied().filter(|(station, ..)| is_here(*station)).collect(),
            None if profile.maintenance().is_some_and(|it| it.cold) => Vec::new(),
            None => vec![(network.first_station, Time::ZERO, TokenBits::default())],
        };
        let token = |(station, time, bits)| FreeToken { station, time, bits, release: None, change: None };
        let faults = topology.model().faults.iter();
        Some(Self {
            circuit,
            tokens: starting.into_iter().map(token).collect(),
            holders: BTreeMap::new(),
            faults: LastingFaults::of(topology, network),
            strikes: faults
                .filter(|it| it.kind == FaultKind::LoseToken && is_here(it.entity()))
                .map(|it| it.at)
                .collect(),
            may_be_several: profile.own_stations || profile.fallible,
            known_from: slice.map_or(Time::ZERO, |slice| slice.from),
        })
    }

    /// Takes the ring's next record. Gives the tokens that it takes, changes or sends another way, as they were.
    pub fn observe(&mut self, record: &Record) -> Vec<Ended> {
        let (station, lap) = (record.entity(), self.circuit.latency());
        let is_known = record.time() >= self.known_from;
        if Circuit::heeds(record.event()) {
            let ended = if is_known { self.finish_hops(record.time()) } else { Vec::new() };
            self.circuit.observe(record);
            return ended;
        }
        let token = if is_known { self.move_token(record) } else { None };
        match *record.event() {
            Event::Preempt { with } => {
                self.holders.remove(&with);
                self.holders.insert(station, *record);
            }
            Event::TokenLost if token.is_none() => _ = self.holders.remove(&station),
            Event::StrayToken => {}
            event => match event.effect() {
                Effect::TakesToken => _ = self.holders.insert(station, *record),
                Effect::IssuesToken(_) => _ = self.holders.remove(&station),
                _ => {}
            },
        }
        token.map(|token| Ended { token, end: record.time(), lap }).into_iter().collect()
    }

    fn move_token(&mut self, record: &Record) -> Option<FreeToken> {
        let (station, time) = (record.entity(), record.time());
        match record.event().effect() {
            _ if *record.event() == Event::TokenLost => Some(self.tokens.remove(self.lost_by(record)?)),
            Effect::TakesToken => Some(self.tokens.remove(self.met_by(record)?)),
            Effect::IssuesToken(bits) => {
                let replaced = self.tokens.pop_if(|_| !self.may_be_several);
                self.tokens.push(FreeToken { station, time, bits, release: Some(*record), change: None });
                replaced
            }
            Effect::ChangesBits(bits) if record.key().is_none() => {
                let index = self.met_by(record)?;
                let changed = FreeToken { station, time, bits, change: Some(*record), ..self.tokens[index] };
                Some(std::mem::replace(&mut self.tokens[index], changed))
            }
            _ => None,
        }
    }

    /// Each token keeps the walk that it is on, up to the next station.
    fn finish_hops(&mut self, now: Time) -> Vec<Ended> {
        let mut ended = Vec::new();
        for index in 0..self.tokens.len() {
            let token = self.tokens[index];
            let (station, time) = self.next_stop(&token, now);
            (self.tokens[index].station, self.tokens[index].time) = (station, time);
            ended.extend((time > token.time).then(|| Ended { token, end: time, lap: self.circuit.latency() }));
        }
        ended
    }

    fn next_stop(&self, token: &FreeToken, now: Time) -> (StationId, Time) {
        let (next, walk) = self.circuit.hop_from(token.station);
        let coming = if token.is_leaving() { (next, token.time + walk) } else { (token.station, token.time) };
        self.circuit.first_pass(coming, now)
    }

    /// Whether a token is at a record's station in that instant.
    fn is_there(&self, token: &FreeToken, record: &Record) -> bool {
        let there = token.time + self.circuit.walk(token.station, record.entity());
        let apart = there.since_start().abs_diff(record.time().since_start());
        apart.as_ps().is_multiple_of(self.circuit.latency().as_ps())
    }

    fn met_by(&self, record: &Record) -> Option<usize> {
        self.tokens.iter().position(|token| !self.may_be_several || self.is_there(token, record))
    }

    /// The free token that a `token_lost` record means. `None` if it is the one that its station holds.
    pub fn lost_by(&self, record: &Record) -> Option<usize> {
        let (station, now) = (record.entity(), record.time());
        let holds = self.holders.contains_key(&station);
        let mut starting = self.faults.at(now).filter(|fault| fault.at == now && fault.concerns(station));
        if holds && starting.any(|fault| matches!(fault.kind, FaultKind::Off | FaultKind::Unplug)) {
            return None;
        }
        let is_struck = self.strikes.contains(&now) || self.faults.at(now).any(|fault| fault.kind == FaultKind::Noise);
        let dies_on_its_way = |token: &FreeToken| {
            let is_new = token.release.is_some_and(|release| release.time() == now);
            (is_struck || is_new) && self.next_stop(token, now).0 == station
        };
        let find = |is_it: &dyn Fn(&FreeToken) -> bool| self.tokens.iter().position(is_it);
        find(&dies_on_its_way).or_else(|| find(&|token| self.is_there(token, record))).or_else(|| find(&|_| !holds))
    }

    /// Whether no token is free or held.
    pub fn is_empty(&self) -> bool {
        self.tokens.is_empty() && self.holders.is_empty()
    }
}
