//! The token: its travels, its capture and release, and on IEEE 802.5 its priority.

use super::course::Runner;
use super::{Priorities, Ring, Token};
use crate::net::TokenBits;
use crate::trace::check::books::{Books, report, require};

/// An entry of a stacking station: it raised the token's priority from `old` to `new`.
#[derive(Clone, Copy)]
pub struct Stacked {
    old: u8,
    new: u8,
}

fn words(bits: TokenBits) -> String {
    format!("priority {} and reservation {}", bits.priority, bits.reservation)
}

impl Ring {
    /// Where the free token next meets a station that must act on it.
    pub(super) fn token_stop(&self, runner: Runner, bits: TokenBits) -> Option<Runner> {
        let least = u16::from(bits.priority).min(u16::from(bits.reservation) + 1);
        let stackers = self.stacks.keys().copied().filter(|seat| self.raised_to(*seat, bits.priority).is_some());
        self.course.nearest(runner, self.wanting.firsts(runner.seat, least).chain(stackers))
    }

    /// A seat's top entry, if that raised the token to this priority.
    fn raised_to(&self, seat: usize, priority: u8) -> Option<Stacked> {
        self.stacks.get(&seat)?.last().copied().filter(|top| top.new == priority)
    }

    fn may_capture(&self, seat: usize, bits: TokenBits) -> bool {
        self.wanting.level(seat).is_some_and(|level| level >= bits.priority)
    }

    pub(super) fn token_overdue(&self, books: &mut Books) {
        let Token::Free(runner, bits) = self.token else { return };
        if let Some(stop) = self.token_stop(runner, bits).filter(|stop| stop.at < books.now) {
            self.report_passed_over(books, stop, bits);
        }
    }

    fn report_passed_over(&self, books: &mut Books, Runner { seat, at }: Runner, bits: TokenBits) {
        let station = self.course.station(seat);
        if self.may_capture(seat, bits) {
            report!(books, TokenTravel, station, "lets the token pass at {at}, though it has a frame for it");
        } else if let Some(level) = self.wanting.level(seat).filter(|level| *level > bits.reservation) {
            report!(books, Reservation, station, "does not reserve priority {level} in the token that passes at {at}");
        } else {
            report!(books, PriorityStack, station, "does not lower the token that it raised, which passes at {at}");
        }
    }

    /// The bits of the token, which must be free and at this seat now.
    fn meet_token(&mut self, books: &mut Books, seat: usize) -> Option<TokenBits> {
        let station = self.course.station(seat);
        let (runner, bits) = match self.token {
            Token::Free(runner, bits) => (runner, bits),
            Token::Held(visit) => {
                report!(
                    books,
                    OneToken,
                    station,
                    "has a token while {} holds one",
                    books.name(self.course.station(visit.holder))
                );
                return None;
            }
        };
        let (now, next) = (books.now, self.course.reaching(runner, seat).at);
        require!(books, next == now, TokenTravel, station, "has the token at {now}, but it next comes by at {next}");
        let hops = |seat| self.course.hops(runner.seat, seat);
        if let Some(stop) = self.token_stop(runner, bits).filter(|stop| stop.at == now && hops(stop.seat) < hops(seat))
        {
            self.report_passed_over(books, stop, bits);
        }
        Some(bits)
    }

    pub(super) fn capture(&mut self, books: &mut Books, seat: usize, claimed: TokenBits) {
        let station = self.course.station(seat);
        let bits = self.meet_token(books, seat).unwrap_or(claimed);
        match self.wanting.level(seat) {
            None => report!(books, TokenHolding, station, "takes the token with nothing to send"),
            Some(level) => require!(
                books,
                level >= bits.priority,
                TokenPriority,
                station,
                "takes a token of priority {} for a frame of priority {level}",
                bits.priority
            ),
        }
        require!(
            books,
            claimed == bits,
            TokenPriority,
            station,
            "finds {} in a token that has {}",
            words(claimed),
            words(bits)
        );
        self.begin_visit(books, seat, claimed.priority);
    }

    pub(super) fn reserve_in_token(&mut self, books: &mut Books, seat: usize, claimed: TokenBits) {
        let (station, Some(bits)) = (self.course.station(seat), self.meet_token(books, seat)) else { return };
        require!(books, !self.may_capture(seat, bits), TokenTravel, station, "reserves in a token that it could use");
        self.check_reservation(books, seat, bits, claimed);
        // It stays at the seat, whose station may yet have to lower it.
        self.token = Token::Free(Runner { seat, at: books.now }, claimed);
    }

    pub(super) fn check_reservation(&self, books: &mut Books, seat: usize, before: TokenBits, after: TokenBits) {
        let station = self.course.station(seat);
        match self.wanting.level(seat).filter(|level| *level > before.reservation) {
            None => {
                report!(books, Reservation, station, "reserves with no frame above reservation {}", before.reservation)
            }
            Some(level) => {
                let due = TokenBits { reservation: level, ..before };
                require!(books, after == due, Reservation, station, "leaves {}, not {}", words(after), words(due));
            }
        }
    }

    pub(super) fn lower(&mut self, books: &mut Books, seat: usize, claimed: TokenBits) {
        let (station, Some(bits)) = (self.course.station(seat), self.meet_token(books, seat)) else { return };
        if self.may_capture(seat, bits) || self.wanting.level(seat) > Some(bits.reservation) {
            self.report_passed_over(books, Runner { seat, at: books.now }, bits);
        }
        match self.raised_to(seat, bits.priority) {
            None => report!(
                books,
                PriorityStack,
                station,
                "lowers a token that it did not raise to priority {}",
                bits.priority
            ),
            Some(Stacked { old, .. }) => {
                self.pop(seat);
                let due = if bits.reservation > old {
                    self.stacks.entry(seat).or_default().push(Stacked { old, new: bits.reservation });
                    TokenBits { priority: bits.reservation, reservation: 0 }
                } else {
                    TokenBits { priority: old, ..bits }
                };
                require!(
                    books,
                    claimed == due,
                    PriorityStack,
                    station,
                    "reissues {}, not {}",
                    words(claimed),
                    words(due)
                );
            }
        }
        self.token = Token::Free(self.course.leaving(seat, books.now), claimed);
    }

    fn pop(&mut self, seat: usize) {
        if self.stacks.get_mut(&seat).is_some_and(|stack| stack.pop().is_some() && stack.is_empty()) {
            self.stacks.remove(&seat);
        }
    }

    /// The highest priority that the holder knows to be waiting.
    fn wanted(&self, books: &Books, seat: usize, returned: u8) -> u8 {
        if self.priorities != Priorities::ByReservation {
            return 0;
        }
        let back = |header: &&super::Header| {
            header.sender == seat && self.course.reaching(header.runner, seat).at <= books.now
        };
        let reserved = self.headers.iter().rfind(back).map_or(returned, |header| header.bits.reservation);
        reserved.max(self.wanting.level(seat).unwrap_or(0))
    }

    pub(super) fn raise(&mut self, books: &mut Books, seat: usize, claimed: TokenBits) {
        let station = self.course.station(seat);
        let Some(mut visit) = self.visit_of(seat) else {
            return report!(books, PriorityStack, station, "raises the priority of a token that it does not hold");
        };
        self.check_visit_is_over(books, visit);
        let (old, wanted) = (visit.raised_to.unwrap_or(visit.priority), self.wanted(books, seat, visit.returned));
        require!(
            books,
            wanted > old,
            PriorityStack,
            station,
            "raises a token of priority {old}, though none higher is wanted"
        );
        let due = TokenBits { priority: wanted, reservation: 0 };
        require!(
            books,
            claimed == due,
            PriorityStack,
            station,
            "raises the token to {}, not {}",
            words(claimed),
            words(due)
        );
        let replaced = self.raised_to(seat, old).inspect(|_| self.pop(seat));
        let entry = Stacked { old: replaced.map_or(old, |top| top.old), new: claimed.priority };
        self.stacks.entry(seat).or_default().push(entry);
        visit.raised_to = Some(claimed.priority);
        self.token = Token::Held(visit);
    }

    pub(super) fn release(&mut self, books: &mut Books, seat: usize, claimed: TokenBits) {
        let station = self.course.station(seat);
        match self.visit_of(seat) {
            None => report!(books, OneToken, station, "issues a token that it does not hold"),
            Some(visit) => {
                self.check_visit_is_over(books, visit);
                let (priority, wanted) = (visit.priority, self.wanted(books, seat, visit.returned));
                let due = match visit.raised_to {
                    Some(priority) => TokenBits { priority, reservation: 0 },
                    None => TokenBits { priority, reservation: wanted },
                };
                require!(
                    books,
                    wanted <= due.priority,
                    PriorityStack,
                    station,
                    "does not raise the token to priority {wanted}"
                );
                require!(
                    books,
                    claimed.priority == due.priority,
                    PriorityStack,
                    station,
                    "issues {}, not {}",
                    words(claimed),
                    words(due)
                );
                require!(books, claimed == due, Reservation, station, "issues {}, not {}", words(claimed), words(due));
            }
        }
        self.end_visit(books);
        self.token = Token::Free(self.course.leaving(seat, books.now), claimed);
    }
}
