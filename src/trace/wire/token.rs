//! The free token's walk between records.

use super::detail::{Detail, Passing};
use crate::kernel::{Duration, Time};
use crate::model::StationId;
use crate::net::medium::ring::RingPath;
use crate::records::{Effect, Event, Record, TokenBits};

pub struct Token {
    path: RingPath,
    /// The next station that it reaches, and when; `None` while it is held.
    next: Option<(Time, StationId)>,
    bits: TokenBits,
}

impl Token {
    /// The token as a run starts, at `first`.
    pub fn new(path: RingPath, first: StationId) -> Self {
        Self { path, next: Some((Time::ZERO, first)), bits: TokenBits::default() }
    }

    pub fn observe(&mut self, record: &Record) {
        match record.event().effect() {
            Effect::TakesToken => self.next = None,
            Effect::IssuesToken(bits) => {
                self.bits = bits;
                self.leave(record.time(), record.entity());
            }
            _ => {
                if let Some(bits) = changed_in_passing(record).filter(|_| self.next.is_some()) {
                    (self.bits, self.next) = (bits, Some((record.time(), record.entity())));
                }
            }
        }
    }

    pub fn due(&self) -> Option<Time> {
        self.next.map(|(time, _)| time)
    }

    /// Whether the token has yet to pass stations, within the record's own instant, to get there.
    pub fn is_short_of(&self, record: &Record) -> bool {
        let meets_token = matches!(record.event(), Event::TokenCapture(_)) || changed_in_passing(record).is_some();
        meets_token && self.next.is_some_and(|(time, station)| time == record.time() && station != record.entity())
    }

    pub fn hop(&mut self) -> Option<Detail> {
        let (time, station) = self.next?;
        self.leave(time, station);
        Some(Detail { time, station, passing: Passing::Token(self.bits) })
    }

    /// Passes over the hops before `time`, whole rounds at once.
    pub fn skip_to(&mut self, time: Time) {
        let Some((due, _)) = &mut self.next else { return };
        let latency = self.path.latency().as_ps();
        let rounds = (time - *due).as_ps().saturating_sub(1).checked_div(latency).unwrap_or(0);
        *due += Duration::from_ps(rounds * latency);
        while self.due().is_some_and(|due| due < time) {
            self.hop();
        }
    }

    fn leave(&mut self, time: Time, station: StationId) {
        let from = self.path.position(station);
        let next = self.path.after(from);
        let walk = if next == from { self.path.latency() } else { self.path.walk(from, next) };
        self.next = Some((time + walk, self.path.station(next)));
    }
}

/// The token's new bits, if the record is of a station that changes them.
fn changed_in_passing(record: &Record) -> Option<TokenBits> {
    match record.event().effect() {
        Effect::ChangesBits(bits) if record.frame().is_none() => Some(bits),
        _ => None,
    }
}
