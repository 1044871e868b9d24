//! The token: its travels, its capture and release, and on IEEE 802.5 its priority.

use super::{Priorities, Ring, Stacked, Token, Visit};
use crate::records::TokenBits;
use crate::trace::check::ring::Traveller;
use crate::trace::check::state::{RunState, report, require};

fn words(bits: TokenBits) -> String {
    format!("priority {} and reservation {}", bits.priority, bits.reservation)
}

impl Ring {
    /// Where the free token next meets a station that must act on it.
    pub(super) fn token_stop(&self, traveller: Traveller, bits: TokenBits) -> Option<Traveller> {
        let least = u16::from(bits.priority).min(u16::from(bits.reservation) + 1);
        let stackers =
            self.stacks.keys().copied().filter(|position| self.raised_to(*position, bits.priority).is_some());
        self.geometry.nearest(traveller, self.wanting.firsts(traveller.position, least).chain(stackers))
    }

    /// A position's top entry, if that raised the token to this priority.
    fn raised_to(&self, position: usize, priority: u8) -> Option<Stacked> {
        self.stacks.get(&position)?.last().copied().filter(|top| top.new == priority)
    }

    fn may_capture(&self, position: usize, bits: TokenBits) -> bool {
        self.wanting.level(position).is_some_and(|level| level >= bits.priority)
    }

    pub(super) fn token_overdue(&self, run: &mut RunState) {
        let Token::Free(traveller, bits) = self.token else { return };
        if let Some(stop) = self.token_stop(traveller, bits).filter(|stop| stop.at < run.now) {
            self.report_passed_over(run, stop, bits);
        }
    }

    fn report_passed_over(&self, run: &mut RunState, Traveller { position, at }: Traveller, bits: TokenBits) {
        let station = self.geometry.station(position);
        if self.may_capture(position, bits) {
            report!(run, TokenTravel, station, "lets the token pass at {at}, though it has a frame for it");
        } else if let Some(level) = self.wanting.level(position).filter(|level| *level > bits.reservation) {
            report!(run, Reservation, station, "does not reserve priority {level} in the token that passes at {at}");
        } else {
            report!(run, PriorityStack, station, "does not lower the token that it raised, which passes at {at}");
        }
    }

    /// The bits of the token, which must be free and at this position now.
    fn meet_token(&mut self, run: &mut RunState, position: usize) -> Option<TokenBits> {
        let station = self.geometry.station(position);
        let (traveller, bits) = match self.token {
            Token::Free(traveller, bits) => (traveller, bits),
            Token::Astray => return None,
            Token::Held(visit) => {
                report!(
                    run,
                    OneToken,
                    station,
                    "has a token while {} holds one",
                    run.name(self.geometry.station(visit.holder))
                );
                return None;
            }
        };
        let (now, next) = (run.now, self.geometry.reaching(traveller, position).at);
        require!(run, next == now, TokenTravel, station, "has the token at {now}, but it next comes by at {next}");
        let hops = |position| self.geometry.hops(traveller.position, position);
        if let Some(stop) =
            self.token_stop(traveller, bits).filter(|stop| stop.at == now && hops(stop.position) < hops(position))
        {
            self.report_passed_over(run, stop, bits);
        }
        Some(bits)
    }

    pub(super) fn capture(&mut self, run: &mut RunState, position: usize, claimed: TokenBits) {
        let station = self.geometry.station(position);
        let bits = self.meet_token(run, position).unwrap_or(claimed);
        match self.wanting.level(position) {
            // It may have a MAC frame to send.
            _ if self.mac_frame().is_some() => {}
            None => report!(run, TokenHolding, station, "takes the token with nothing to send"),
            Some(level) => require!(
                run,
                level >= bits.priority,
                TokenPriority,
                station,
                "takes a token of priority {} for a frame of priority {level}",
                bits.priority
            ),
        }
        require!(
            run,
            claimed == bits,
            TokenPriority,
            station,
            "finds {} in a token that has {}",
            words(claimed),
            words(bits)
        );
        self.begin_visit(run, position, claimed.priority);
    }

    pub(super) fn reserve_in_token(&mut self, run: &mut RunState, position: usize, claimed: TokenBits) {
        let (station, Some(bits)) = (self.geometry.station(position), self.meet_token(run, position)) else { return };
        require!(run, !self.may_capture(position, bits), TokenTravel, station, "reserves in a token that it could use");
        self.check_reservation(run, position, bits, claimed);
        // It stays at the position, whose station may yet have to lower it.
        self.token = Token::Free(Traveller { position, at: run.now }, claimed);
    }

    pub(super) fn check_reservation(&self, run: &mut RunState, position: usize, before: TokenBits, after: TokenBits) {
        let station = self.geometry.station(position);
        let amp = Some(after.reservation).filter(|level| self.may_want_for_amp(position, *level));
        match self.wanting.level(position).max(amp).filter(|level| *level > before.reservation) {
            None => {
                report!(run, Reservation, station, "reserves with no frame above reservation {}", before.reservation)
            }
            Some(level) => {
                let due = TokenBits { reservation: level, ..before };
                require!(run, after == due, Reservation, station, "leaves {}, not {}", words(after), words(due));
            }
        }
    }

    pub(super) fn lower(&mut self, run: &mut RunState, position: usize, claimed: TokenBits) {
        let (station, Some(bits)) = (self.geometry.station(position), self.meet_token(run, position)) else { return };
        if self.may_capture(position, bits) || self.wanting.level(position) > Some(bits.reservation) {
            self.report_passed_over(run, Traveller { position, at: run.now }, bits);
        }
        match self.raised_to(position, bits.priority) {
            None => report!(
                run,
                PriorityStack,
                station,
                "lowers a token that it did not raise to priority {}",
                bits.priority
            ),
            Some(Stacked { old, .. }) => {
                self.pop(position);
                let due = if bits.reservation > old {
                    self.stacks.entry(position).or_default().push(Stacked { old, new: bits.reservation });
                    TokenBits { priority: bits.reservation, reservation: 0 }
                } else {
                    TokenBits { priority: old, ..bits }
                };
                require!(
                    run,
                    claimed == due,
                    PriorityStack,
                    station,
                    "reissues {}, not {}",
                    words(claimed),
                    words(due)
                );
            }
        }
        self.token = Token::Free(self.geometry.leaving(position, run.now), claimed);
    }

    /// A holder raises the token's priority.
    pub(super) fn stack_up(&mut self, position: usize, old: u8, new: u8) {
        let replaced = self.raised_to(position, old).inspect(|_| self.pop(position));
        self.stacks.entry(position).or_default().push(Stacked { old: replaced.map_or(old, |top| top.old), new });
    }

    pub(super) fn pop(&mut self, position: usize) {
        if self.stacks.get_mut(&position).is_some_and(|stack| stack.pop().is_some() && stack.is_empty()) {
            self.stacks.remove(&position);
        }
    }

    /// The highest priority that the holder knows to be waiting. Where MAC frames hide that, it is the `claimed` one.
    fn wanted(&self, run: &RunState, visit: &Visit, claimed: u8) -> u8 {
        let (position, returned) = (visit.holder, visit.returned);
        if self.priorities != Priorities::ByReservation {
            return 0;
        }
        let back = |header: &&super::Header| {
            header.sender == position && self.geometry.reaching(header.traveller, position).at <= run.now
        };
        let reserved = self.headers.iter().rfind(back).map_or(returned, |header| header.bits.reservation);
        let is_hidden = visit.is_blind || self.may_want_for_amp(position, claimed);
        (if is_hidden { claimed } else { reserved }).max(self.wanting.level(position).unwrap_or(0))
    }

    pub(super) fn raise(&mut self, run: &mut RunState, position: usize, claimed: TokenBits) {
        let station = self.geometry.station(position);
        let Some(mut visit) = self.visit_of(position) else {
            return report!(run, PriorityStack, station, "raises the priority of a token that it does not hold");
        };
        self.check_visit_is_over(run, visit);
        let (old, wanted) = (visit.raised_to.unwrap_or(visit.priority), self.wanted(run, &visit, claimed.priority));
        require!(
            run,
            wanted > old,
            PriorityStack,
            station,
            "raises a token of priority {old}, though none higher is wanted"
        );
        let due = TokenBits { priority: wanted, reservation: 0 };
        require!(
            run,
            claimed == due,
            PriorityStack,
            station,
            "raises the token to {}, not {}",
            words(claimed),
            words(due)
        );
        self.stack_up(position, old, claimed.priority);
        visit.raised_to = Some(claimed.priority);
        self.token = Token::Held(visit);
    }

    pub(super) fn release(&mut self, run: &mut RunState, position: usize, claimed: TokenBits) {
        let station = self.geometry.station(position);
        match self.visit_of(position) {
            None => report!(run, OneToken, station, "issues a token that it does not hold"),
            Some(visit) => {
                self.check_visit_is_over(run, visit);
                let (priority, wanted) = (visit.priority, self.wanted(run, &visit, claimed.reservation));
                let due = match visit.raised_to {
                    Some(priority) => TokenBits { priority, reservation: 0 },
                    None => TokenBits { priority, reservation: wanted },
                };
                require!(
                    run,
                    wanted <= due.priority,
                    PriorityStack,
                    station,
                    "does not raise the token to priority {wanted}"
                );
                require!(
                    run,
                    claimed.priority == due.priority,
                    PriorityStack,
                    station,
                    "issues {}, not {}",
                    words(claimed),
                    words(due)
                );
                require!(run, claimed == due, Reservation, station, "issues {}, not {}", words(claimed), words(due));
            }
        }
        self.end_visit(run);
        self.token = Token::Free(self.geometry.leaving(position, run.now), claimed);
    }
}
