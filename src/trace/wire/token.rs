//! The free tokens' hops between records.

use super::detail::{Detail, Passing};
use super::free_tokens::{FreeToken, FreeTokens};
use crate::kernel::Time;
use crate::records::{Effect, Event, Record};

/// Each token is kept at the next station that it reaches.
pub struct Hops(pub FreeTokens);

impl Hops {
    pub fn observe(&mut self, record: &Record) {
        self.0.observe(record);
        if let Some(index) = self.0.tokens.iter().position(|token| token.release == Some(*record)) {
            self.move_on(index);
        }
    }

    pub fn due(&self) -> Option<Time> {
        let FreeTokens { circuit, tokens, .. } = &self.0;
        // A token that every station bypasses would hop unseen for ever.
        let is_seen = !circuit.latency().is_zero() && circuit.has_any_in();
        tokens.iter().map(|token| token.time).min().filter(|_| is_seen)
    }

    /// A hop that a token has yet to make, within the record's own instant, to get there.
    pub fn hop_towards(&mut self, record: &Record) -> Option<Detail> {
        let meets_token = match record.event().effect() {
            Effect::TakesToken => true,
            Effect::ChangesBits(_) => record.key().is_none(),
            _ => *record.event() == Event::TokenLost && self.0.lost_by(record).is_some(),
        };
        loop {
            let FreeTokens { circuit, tokens, .. } = &self.0;
            let is_short = |token: &FreeToken| {
                let walk = circuit.walk(token.station, record.entity());
                token.time == record.time() && token.station != record.entity() && walk.is_zero()
            };
            let index = tokens.iter().position(|token| meets_token && is_short(token))?;
            if let Some(detail) = self.move_on(index) {
                return Some(detail);
            }
        }
    }

    pub fn hop(&mut self) -> Option<Detail> {
        let earliest = (0..self.0.tokens.len()).min_by_key(|index| self.0.tokens[*index].time)?;
        self.move_on(earliest)
    }

    /// Passes over the hops before `time`, however many.
    pub fn skip_to(&mut self, time: Time) {
        for token in &mut self.0.tokens {
            (token.station, token.time) = self.0.circuit.first_pass((token.station, token.time), time);
        }
    }

    /// Gives the token's passing of the station that it leaves, unless that is bypassed.
    fn move_on(&mut self, index: usize) -> Option<Detail> {
        let FreeToken { station, time, bits, .. } = self.0.tokens[index];
        let (next, walk) = self.0.circuit.hop_from(station);
        (self.0.tokens[index].station, self.0.tokens[index].time) = (next, time + walk);
        self.0.circuit.is_in(station).then_some(Detail { time, station, passing: Passing::Token(bits) })
    }
}
