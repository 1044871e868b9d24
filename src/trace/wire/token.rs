//! The free tokens' hops between records.

use super::detail::{Detail, Passing};
use super::free_tokens::{FreeToken, FreeTokens};
use crate::kernel::{Duration, Time};
use crate::records::{Effect, Record};

/// Each token is kept at the next station that it reaches.
pub struct Hops(pub FreeTokens);

impl Hops {
    pub fn observe(&mut self, record: &Record) {
        self.0.observe(record);
        if matches!(record.event().effect(), Effect::IssuesToken(_)) {
            self.move_on(self.0.tokens.len() - 1);
        }
    }

    pub fn due(&self) -> Option<Time> {
        self.0.tokens.iter().map(|token| token.time).min()
    }

    /// A hop that a token has yet to make, within the record's own instant, to get there.
    pub fn hop_towards(&mut self, record: &Record) -> Option<Detail> {
        let meets_token = match record.event().effect() {
            Effect::TakesToken => true,
            Effect::ChangesBits(_) => record.frame().is_none(),
            _ => false,
        };
        let FreeTokens { path, tokens, .. } = &self.0;
        let is_short = |token: &FreeToken| {
            let walk = path.walk(path.position(token.station), path.position(record.entity()));
            token.time == record.time() && token.station != record.entity() && walk.is_zero()
        };
        let index = tokens.iter().position(|token| meets_token && is_short(token))?;
        Some(self.move_on(index))
    }

    pub fn hop(&mut self) -> Option<Detail> {
        let earliest = (0..self.0.tokens.len()).min_by_key(|index| self.0.tokens[*index].time)?;
        Some(self.move_on(earliest))
    }

    /// Passes over the hops before `time`, whole rounds at once.
    pub fn skip_to(&mut self, time: Time) {
        let latency = self.0.path.latency().as_ps();
        for token in &mut self.0.tokens {
            let rounds = (time - token.time).as_ps().saturating_sub(1).checked_div(latency).unwrap_or(0);
            token.time += Duration::from_ps(rounds * latency);
        }
        while self.due().is_some_and(|due| due < time) {
            self.hop();
        }
    }

    /// Gives the token's passing of the station that it leaves.
    fn move_on(&mut self, index: usize) -> Detail {
        let FreeToken { station, time, bits, .. } = self.0.tokens[index];
        let (next, walk) = self.0.hop_from(station);
        (self.0.tokens[index].station, self.0.tokens[index].time) = (next, time + walk);
        Detail { time, station, passing: Passing::Token(bits) }
    }
}
