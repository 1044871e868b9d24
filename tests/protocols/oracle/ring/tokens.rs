//! Free tokens, and the faults that lose them or add to them.

use super::{Bits, Event, Oracle};
use crate::oracle::agenda::{Phase, Ticket};
use crate::oracle::faults::Kind;

pub struct Token {
    /// The station that it reaches next.
    pub next: usize,
    bits: Bits,
    due: Ticket,
    has_given_way: bool,
}

impl Oracle<'_> {
    pub(super) fn place_first_token(&mut self, next: usize) {
        let due = self.stage.after(0, Phase::TokenPasses, Event::Token(0));
        self.tokens.insert(0, Token { next, bits: Bits::default(), due, has_given_way: false });
    }

    pub(super) fn issue_token(&mut self, station: usize, bits: Bits) {
        self.stage.say(station, "token_release", &bits.text());
        self.member_sees_start(station);
        self.new_token_leaves(station, bits);
        let waited = self.stage.faults.has(station, &[Kind::LoseToken, Kind::ExtraToken]);
        self.stage.corner_if(waited, "a fault waits for a token");
        self.strike_tokens();
    }

    fn new_token_leaves(&mut self, station: usize, bits: Bits) {
        self.tokens_issued += 1;
        self.token_leaves(station, self.tokens_issued, bits);
    }

    fn token_leaves(&mut self, station: usize, age: u64, bits: Bits) {
        let next = self.stations[station].place.next;
        if let Some(obstacle) = self.obstacle_after(station) {
            self.token_dies(station, obstacle);
        } else if self.can_go_wrong() || bits != Bits::default() || !self.stage.is_at_rest() {
            let due = self.hop(station, Phase::TokenPasses, |_| Event::Token(age));
            self.tokens.insert(age, Token { next, bits, due, has_given_way: false });
        }
    }

    pub(super) fn token_dies(&mut self, station: usize, corner: &'static str) {
        self.stage.corner(corner);
        self.stage.say(station, "token_lost", "");
    }

    /// Of the tokens that reach a station together, those that went on go first, and those that it absorbed last.
    fn gives_way(&mut self, age: u64) -> bool {
        let Token { next, bits, has_given_way, .. } = self.tokens[&age];
        let (script, here) = (&self.stage.script, (next, self.stage.now));
        let rank = match script.captures.get(&here).filter(|_| self.tokens.len() > 1 && !has_given_way) {
            Some(&captured) if captured == (bits.priority, bits.reservation) => 0,
            Some(_) if script.tokens_lost.contains(&here) && !script.tokens_changed.contains(&here) => 1,
            _ => return false,
        };
        let due = self.stage.ranked(0, (Phase::TokenPassesLast, rank), Event::Token(age));
        self.tokens.insert(age, Token { next, bits, due, has_given_way: true });
        true
    }

    pub(super) fn token_reaches(&mut self, age: u64) {
        if self.gives_way(age) {
            return;
        }
        let Token { next: station, mut bits, .. } = self.tokens.remove(&age).unwrap();
        if let Some(obstacle) = self.obstacle_before(station) {
            return self.token_dies(station, obstacle);
        }
        if self.is_in(station) {
            self.member_sees_token(station);
            if self.strips(station) {
                return self.token_dies(station, "a token is absorbed");
            }
            if self.is_monitor(station) && bits.is_marked {
                self.token_dies(station, "a token passes the monitor twice");
                return self.purge_for_token_error(station);
            }
            bits.is_marked |= self.is_monitor(station) && bits.priority > 0;
            let Some(passed_on) = self.token_passes(station, bits) else { return };
            bits = passed_on;
        }
        self.token_leaves(station, age, bits);
    }

    pub(super) fn destroy_token(&mut self, age: u64, corner: &'static str) {
        let token = self.tokens.remove(&age).unwrap();
        self.stage.cancel(Some(token.due));
        self.token_dies(token.next, corner);
    }

    /// The faults that wait for a free token have the oldest, in the order in which they started.
    pub(super) fn strike_tokens(&mut self) {
        let faults = &self.stage.faults;
        let mut armed: Vec<_> = faults.acting(Kind::LoseToken, 0).chain(faults.acting(Kind::ExtraToken, 0)).collect();
        armed.sort_by_key(|&fault| (faults.all[fault].at, fault));
        armed.into_iter().for_each(|fault| self.strike_oldest_token(fault));
    }

    fn strike_oldest_token(&mut self, fault: usize) {
        let Some((&age, token)) = self.tokens.first_key_value() else { return };
        let across = self.lap(token.next).nth(self.stations.len() / 2 - 1).unwrap();
        self.stage.strike(fault, None);
        if self.stage.faults.all[fault].kind == Kind::LoseToken {
            return self.destroy_token(age, "lose-token");
        }
        self.stage.say(across, "stray_token", "");
        self.new_token_leaves(across, Bits::default());
    }
}
