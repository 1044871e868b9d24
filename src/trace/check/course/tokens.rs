//! The count of a ring's tokens, and the whereabouts of each.

use super::Course;
use super::barriers::{Barrier, Kind};
use super::travellers::Free;
use crate::kernel::Time;
use crate::model::fault::{Fault, FaultKind};
use crate::trace::check::faults::Turn;
use crate::trace::check::faults::harm::Known;

use crate::trace::check::state::{RunState, report, require};

impl Course {
    pub fn token_count(&self) -> Option<u64> {
        self.tokens.count.filter(|_| !self.own_stations)
    }

    /// Whether a position may be holding a token.
    pub fn may_hold(&self, position: usize) -> bool {
        !self.tokens.is_followed || self.tokens.holders.contains(&position)
    }

    /// Whether a token that a position issues now is a new one, after a purge.
    pub fn has_purged(&self, position: usize) -> bool {
        self.posts[position].is_monitor && self.posts[position].has_purged
    }

    pub(super) fn bring_tokens_to(&mut self, now: Time) {
        for Free { traveller, .. } in &mut self.tokens.free {
            *traveller = self.walks.geometry.run_until(*traveller, now);
        }
    }

    /// Moves the free tokens up to the present. None may have got past anything in its way.
    pub(super) fn follow_tokens(&mut self, run: &mut RunState, since: Time) {
        let (now, anywhere) = (run.now, self.station(0));

        let (doomed, strays) = (std::mem::take(&mut self.tokens.doomed), std::mem::take(&mut self.tokens.strays));
        require!(run, doomed + strays == 0, FaultTiming, anywhere, "is on a ring whose fault at {since} has no effect");
        if self.tokens.free.is_empty() {
            return;
        }
        require!(
            run,
            self.tokens.armed == 0,
            FaultTiming,
            anywhere,
            "is on a ring whose fault spares a token at {since}"
        );
        for free in &self.tokens.free {
            let stops = |barrier: &Barrier| self.stops(barrier, free, since).filter(|at| *at < now);
            if let Some((at, barrier)) =
                self.barriers.iter().filter_map(|it| Some((stops(it)?, it))).min_by_key(|it| it.0)
            {
                let place = if barrier.kind == Kind::Noise { free.traveller.position } else { barrier.position };
                report!(run, TokenTravel, self.station(place), "has a token go on at {at}, which cannot get past");
            }
        }
        self.bring_tokens_to(now);
    }

    /// When a barrier is sure to end a token that was under way at `since`.
    fn stops(&self, barrier: &Barrier, free: &Free, since: Time) -> Option<Time> {
        let at = match barrier.kind {
            _ if barrier.known != Known::Yes || barrier.until <= since => return None,
            Kind::Bypassed => return None,
            Kind::Noise => since,
            // A stray token may have left before another fault of its instant.
            Kind::Silent if free.issued == Some((barrier.position, since)) && barrier.from < since => since,
            _ => self.geometry().reaching(free.traveller, barrier.position).at,
        };
        let has_begun = barrier.from < at || barrier.from == at && !barrier.kind.strips();
        (has_begun && at < barrier.until).then_some(at)
    }

    /// The oldest free token that is at a position now.
    fn passing(&self, position: usize, now: Time) -> Option<usize> {
        self.tokens.free.iter().position(|free| self.geometry().reaching(free.traveller, position).at == now)
    }

    fn count_token(&mut self, run: &mut RunState, position: usize, is_gained: bool) {
        let Some(count) = self.token_count() else { return };
        require!(run, is_gained || count > 0, OneToken, self.station(position), "loses a token, but there is none");
        self.tokens.count = Some(if is_gained { count + 1 } else { count.saturating_sub(1) });
        if self.tokens.count == Some(0) {
            self.find_tokens(run.now);
        }
    }

    fn set_holding(&mut self, position: usize, holds: bool, now: Time) {
        self.tokens.holders.retain(|holder| *holder != position);
        self.tokens.holders.extend(holds.then_some(position));
        self.barriers.set(
            Kind::Holding,
            position,
            Known::of(holds, !self.own_stations && self.tokens.is_followed),
            now,
        );
    }

    /// Gives up following the tokens. Any station that may hold one may then strip.
    pub(super) fn lose_track(&mut self, now: Time) {
        (self.tokens.is_followed, self.tokens.free) = (false, Vec::new());
        for holder in self.tokens.holders.clone() {
            self.set_holding(holder, true, now);
        }
    }

    /// It is known that none is free or held.
    fn find_tokens(&mut self, now: Time) {
        self.tokens.is_followed = true;
        while let Some(holder) = self.tokens.holders.pop() {
            self.set_holding(holder, false, now);
        }
    }

    fn set_out_from(&mut self, position: usize, now: Time) {
        let free = Free { traveller: self.geometry().leaving(position, now), issued: Some((position, now)) };
        self.tokens.free.extend(self.tokens.is_followed.then_some(free));
    }

    pub(super) fn capture(&mut self, run: &mut RunState, position: usize) {
        let (station, now) = (self.station(position), run.now);
        require!(run, !self.posts[position].is_out, Off, station, "is bypassed, yet captures a token");
        match self.passing(position, now) {
            Some(index) => _ = self.tokens.free.remove(index),
            None if !self.tokens.is_followed => {}
            None if self.tokens.free.is_empty() => {
                report!(run, OneToken, station, "captures a token, but none is free")
            }
            None => report!(run, TokenTravel, station, "captures a token at {now}, when none is passing it"),
        }
        if self.tokens.count.is_some() {
            self.set_holding(position, true, now);
        }
    }

    pub(super) fn release(&mut self, run: &mut RunState, position: usize) {
        if self.has_purged(position) {
            self.posts[position].has_purged = false;
            self.count_token(run, position, true);
        } else if !self.own_stations {
            require!(
                run,
                self.may_hold(position),
                OneToken,
                self.station(position),
                "issues a token that it does not hold"
            );
        }
        self.set_holding(position, false, run.now);
        if !self.tokens.is_followed && self.token_count() == Some(1) {
            self.find_tokens(run.now);
        }
        self.set_out_from(position, run.now);
    }

    pub(super) fn strike_token(&mut self, run: &mut RunState, fault: &Fault, turn: Turn) {
        let tokens = &mut self.tokens;
        tokens.armed = if turn == Turn::Starts { tokens.armed + 1 } else { tokens.armed.saturating_sub(1) };
        if turn == Turn::Strikes {
            let (finds_one, name) = (!tokens.is_followed || !tokens.free.is_empty(), &fault.name);
            require!(
                run,
                finds_one,
                FaultTiming,
                fault.entity(),
                "says that fault {name} strikes, but no token is free"
            );
            *if fault.kind == FaultKind::LoseToken { &mut tokens.doomed } else { &mut tokens.strays } += 1;
        }
    }

    pub(super) fn stray_token(&mut self, run: &mut RunState, position: usize) {
        let (station, count) = (self.station(position), self.posts.len());
        require!(run, self.tokens.strays > 0, OneToken, station, "has a stray token that no fault has made");
        let across = (position + count - count / 2) % count;
        let is_placed = !self.tokens.is_followed || self.bound_for(across).is_some();
        require!(
            run,
            is_placed,
            TokenTravel,
            station,
            "has a stray token, but is not half the ring ahead of a free one"
        );
        self.tokens.strays = self.tokens.strays.saturating_sub(1);
        self.count_token(run, position, true);
        self.set_out_from(position, run.now);
    }

    /// The oldest free token that reaches no station before it does this position.
    fn bound_for(&self, position: usize) -> Option<usize> {
        self.tokens.free.iter().position(|it| self.geometry().reaching(it.traveller, position).at == it.traveller.at)
    }

    pub(super) fn lose_token(&mut self, run: &mut RunState, position: usize) {
        let (station, now) = (self.station(position), run.now);
        let is_struck = self.tokens.doomed > 0;
        self.tokens.doomed -= u32::from(is_struck);
        let stands = |wanted: &dyn Fn(Kind) -> bool| {
            self.barriers.iter().any(|it| it.position == position && it.until > now && wanted(it.kind))
        };
        // It removes one that has come round with its priority raised.
        let is_monitor = self.is_monitor(position);
        let just_issued = self.tokens.free.iter().position(|free| free.issued == Some((position, now)));
        let free = (self.bound_for(position).filter(|_| is_struck || self.noises > 0))
            .or(just_issued
                .filter(|_| self.noises > 0 || stands(&|kind| kind == Kind::Silent || kind == Kind::Bypassed)))
            .or(self.passing(position, now).filter(|_| is_monitor || stands(&|kind| kind != Kind::Bypassed)));
        let may_give_up = run.is_absent(station) || self.maintenance.is_some();
        let held = may_give_up && !is_struck && self.tokens.holders.contains(&position);
        match (free, held) {
            _ if !self.tokens.is_followed => {}
            (Some(index), false) => _ = self.tokens.free.remove(index),
            (None, true) => self.set_holding(position, false, now),
            (Some(_), true) => self.lose_track(now),
            (None, false) => {
                report!(run, OneToken, station, "loses a token that it does not hold, and that nothing stops")
            }
        }
        self.upset = Some(now);
        self.count_token(run, position, false);
    }
}
