//! IEEE 802.5 priorities: reservations in passing headers and tokens, and stacking stations.

use std::collections::VecDeque;

use super::messages::{Header, ToToken};
use super::travel::{Distance, RingState, Traveller};
use crate::kernel::Time;
use crate::net::emit::{emit, emit_about};
use crate::net::medium::ring::Position;
use crate::net::message::{Context, Sink, phase};
use crate::net::own_messages::Packed;
use crate::records::{Event, TokenBits};

#[derive(Clone, Default)]
pub(super) struct Reservations {
    /// The headers under way, oldest first.
    headers: VecDeque<Circling>,
    /// The number of the first of them.
    first: u64,
    /// The number of the present visit's first header.
    visit: u64,
    /// The reservation of this visit's latest header to have come back.
    returned: u8,
    /// All stations' stacks as one. Each entry's old priority is the new one of the entry below,
    /// and the token's is that of the top, so only the top entry's station can ever act.
    stack: Vec<Stacked>,
}

#[derive(Clone)]
struct Circling {
    number: u64,
    header: Header,
    traveller: Traveller,
    bits: TokenBits,
    back: Time,
}

#[derive(Clone, Copy)]
struct Stacked {
    at: Position,
    old: u8,
    new: u8,
}

impl Circling {
    fn aim_at_next(&mut self, state: &RingState, cx: &mut Context<impl Sink>) {
        if let Some(at) = state.demand.first_from(self.traveller.next, usize::from(self.bits.reservation) + 1) {
            self.aim(at, state, cx);
        }
    }

    /// Plans a stop, if the header gets there before its sender strips it.
    fn aim(&mut self, at: Position, state: &RingState, cx: &mut Context<impl Sink>) {
        let stop = state.stop(&self.traveller, at, cx.now());
        if stop.distance < (Distance { laps: 0, hops: state.ring.path.hops(self.traveller.next, self.header.from) }) {
            let passes = ToToken::HeaderPasses { header: self.number as u32, at }.into();
            self.traveller.plan(&stop, cx.me(), phase::HEADER, passes, cx);
        }
    }
}

impl Reservations {
    /// Each frame leaves with a reservation of 0.
    #[inline(always)]
    pub fn header_leaves(&mut self, header: &Header, priority: u8, state: &RingState, cx: &mut Context<impl Sink>) {
        self.strip_returned(cx.now());
        let mut circling = Circling {
            number: self.first + self.headers.len() as u64,
            header: *header,
            traveller: state.leave(header.from, cx.now()),
            bits: TokenBits { priority, reservation: 0 },
            back: cx.now() + state.ring.path.latency(),
        };
        circling.aim_at_next(state, cx);
        self.headers.push_back(circling);
    }

    pub fn waiting(&mut self, at: Position, top: u8, state: &RingState, cx: &mut Context<impl Sink>) {
        for circling in self.headers.iter_mut().filter(|circling| top > circling.bits.reservation) {
            circling.aim(at, state, cx);
        }
    }

    pub fn header_passes(&mut self, number: u32, at: Position, state: &RingState, cx: &mut Context<impl Sink>) {
        let index = number.wrapping_sub(self.first as u32) % (1 << <u32 as Packed>::WIDTH);
        let Some(circling) = self.headers.get_mut(index as usize) else {
            return cx.unexpected(ToToken::HeaderPasses { header: number, at }, "without that header");
        };
        if let Some(reservation) = state.demand.top(at).filter(|top| *top > circling.bits.reservation) {
            circling.bits.reservation = reservation;
            // With no frame's number, a record about a MAC frame would read as one about the token.
            if circling.header.label.is_some() {
                emit_about(circling.header.label, state.ring.path.station(at), Event::Reserve(circling.bits), cx);
            }
        }
        circling.traveller = state.leave(at, cx.now());
        circling.aim_at_next(state, cx);
    }

    fn strip_returned(&mut self, now: Time) {
        while let Some(circling) = self.headers.pop_front_if(|circling| circling.back <= now) {
            self.first += 1;
            if circling.number >= self.visit {
                self.returned = circling.bits.reservation;
            }
        }
    }

    /// The token that the holder issues.
    pub fn release(
        &mut self,
        at: Position,
        held: TokenBits,
        state: &RingState,
        cx: &mut Context<impl Sink>,
    ) -> TokenBits {
        self.strip_returned(cx.now());
        self.visit = self.first + self.headers.len() as u64;
        let wanted = std::mem::take(&mut self.returned).max(state.demand.top(at).unwrap_or(0));
        if wanted <= held.priority {
            return TokenBits { reservation: wanted, ..held };
        }
        match self.stack.last_mut() {
            Some(top) if top.at == at => top.new = wanted,
            _ => self.stack.push(Stacked { at, old: held.priority, new: wanted }),
        }
        let raised = TokenBits { priority: wanted, reservation: 0 };
        emit(state.ring.path.station(at), Event::PriorityRaise(raised), cx);
        raised
    }

    /// The station that will lower the token's priority.
    pub fn stacking_station(&self) -> Option<Position> {
        self.stack.last().map(|top| top.at)
    }

    /// The token that leaves a station which cannot use it.
    pub fn token_passes(
        &mut self,
        at: Position,
        mut token: TokenBits,
        state: &RingState,
        cx: &mut Context<impl Sink>,
    ) -> TokenBits {
        let station = state.ring.path.station(at);
        if let Some(top) = state.demand.top(at).filter(|top| *top > token.reservation) {
            token.reservation = top;
            emit(station, Event::Reserve(token), cx);
        }
        let Some(top) = self.stack.pop_if(|top| top.at == at) else { return token };
        let issued = if token.reservation > top.old {
            self.stack.push(Stacked { new: token.reservation, ..top });
            TokenBits { priority: token.reservation, reservation: 0 }
        } else {
            TokenBits { priority: top.old, ..token }
        };
        let event = if issued.priority > token.priority { Event::PriorityRaise } else { Event::PriorityLower };
        emit(station, event(issued), cx);
        issued
    }

    pub fn describe(&self, token: TokenBits, name: impl Fn(Position) -> String) -> Vec<String> {
        let mut lines = vec![format!("priority {}, reservation {}", token.priority, token.reservation)];
        let entry = |Stacked { at, old, new }: &Stacked| format!("{} raised {old} to {new}", name(*at));
        let entries: Vec<_> = self.stack.iter().map(entry).collect();
        lines.push(format!("stacks: {}", if entries.is_empty() { "empty".to_owned() } else { entries.join("; ") }));
        lines.extend(self.headers.back().map(|Circling { header, bits, back, .. }| {
            format!("latest header: {}, reservation {}, back at {back}", header.name(), bits.reservation)
        }));
        lines
    }
}
