//! What a station does with the tokens and headers that reach it.

use super::{Access, Allowed, State};
use crate::kernel::Time;
use crate::methods::ring::constants::Scheme;
use crate::model::StationId;
use crate::net::medium::ring::general::{GeneralRing, Passing};
use crate::net::message::{Context, Sink};
use crate::records::{Event, TokenBits};

impl Access {
    /// Returns whether what passes is another's, and goes on as it came or with a reservation.
    #[inline]
    pub fn meet(&mut self, passing: Passing, ring: &mut GeneralRing, cx: &mut Context<impl Sink>) -> bool {
        match (passing.sender, passing.own_start) {
            (_, Some(start)) => self.header_is_back(passing, start, ring, cx),
            (Some(sender), None) if self.preempts() => self.meet_rival(sender, passing.bits.reservation, ring, cx),
            _ if self.holds || self.allowed == Allowed::Stripping => {}
            (Some(_), None) => {
                self.reserve(passing.bits, ring, cx);
                return true;
            }
            (None, None) => return self.meet_token(passing.bits, ring, cx),
        }
        false
    }

    #[inline]
    fn meet_token(&mut self, bits: TokenBits, ring: &mut GeneralRing, cx: &mut Context<impl Sink>) -> bool {
        if self.top() >= Some(bits.priority) {
            ring.capture(self.at, cx);
            self.begin_visit(bits.priority, None, ring, cx);
            return false;
        }
        let TokenBits { priority, reservation } = self.reserve(bits, ring, cx);
        let Some((old, _)) = self.stack.pop_if(|(_, raised)| *raised == priority) else { return true };
        if reservation > old {
            self.stack.push((old, reservation));
        }
        ring.change(
            self.at,
            if reservation > old { TokenBits::new(reservation, 0) } else { TokenBits::new(old, reservation) },
            cx,
        );
        self.announce_stack(ring, cx);
        false
    }

    fn reserve(&self, bits: TokenBits, ring: &mut GeneralRing, cx: &mut Context<impl Sink>) -> TokenBits {
        let Some(top) = self.top().filter(|top| *top > bits.reservation) else { return bits };
        let reserved = TokenBits::new(bits.priority, top);
        ring.change(self.at, reserved, cx);
        reserved
    }

    /// With pre-emption: another's header, for a frame of this priority.
    fn meet_rival(&mut self, sender: StationId, priority: u8, ring: &mut GeneralRing, cx: &mut Context<impl Sink>) {
        if self.in_hand().is_some() && !self.is_back.0 {
            self.break_off(Event::TxAbort, ring, cx).into_iter().for_each(|frame| self.queue.put_back(frame));
            self.set_holding(false, ring);
            self.set_delayed(true, ring, cx);
        }
        if !self.holds && self.top() > Some(priority) {
            self.begin_visit(0, Some(sender), ring, cx);
        }
    }

    #[inline]
    fn header_is_back(&mut self, header: Passing, start: Time, ring: &mut GeneralRing, cx: &mut Context<impl Sink>) {
        if self.holds && start >= self.hold.captured && self.rules.scheme == Scheme::Reservations {
            self.returned = header.bits.reservation;
        }
        if header.number != self.signal {
            return;
        }
        self.is_back.0 = true;
        if !self.preempts() {
            return self.heed_return(cx);
        }
        // It was stopped by a header that had not replaced its own, so nobody holds the token that this one stood for.
        if !self.holds {
            return ring.lose_token(self.at, cx);
        }
        self.set_delayed(false, ring, cx);
        if matches!(self.state, State::AwaitingHeader(_)) {
            cx.cancel(self.timer);
            self.heed_timer(ring, cx);
        }
    }

    /// The last bit of one of its frames is back.
    pub fn tail_is_back(&mut self, number: u32, cx: &mut Context<impl Sink>) {
        self.is_back.1 |= number == self.signal;
        self.heed_return(cx);
    }

    #[inline]
    fn heed_return(&mut self, cx: &mut Context<impl Sink>) {
        if matches!(self.state, State::Draining { .. }) && self.has_drained() {
            cx.cancel(self.timer);
            self.wait(State::Releasing, cx.now() + self.rules.token, cx);
        }
    }
}
