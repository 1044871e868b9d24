//! A station's frames, from the token's capture to its release.

use super::{Access, Allowed, Rules, State};
use crate::kernel::Time;
use crate::methods::ring::constants::Scheme;
use crate::methods::ring::keys::{Release, Service};
use crate::methods::ring::maintenance::frames::MacFrame;
use crate::methods::ring::visit::Hold;
use crate::model::StationId;
use crate::net::emit::emit;
use crate::net::frame::Frame;
use crate::net::medium::bus::notice::Notice;
use crate::net::medium::ring::general::{Audience, GeneralRing, Transmission};
use crate::net::message::{Context, Message, Sink, phase};
use crate::records::{Event, TokenBits};
use crate::station::port::packet_of;

impl Access {
    /// The first frame of a visit always goes.
    #[inline]
    pub(super) fn begin_visit(
        &mut self,
        priority: u8,
        preempts: Option<StationId>,
        ring: &mut GeneralRing,
        cx: &mut Context<impl Sink>,
    ) {
        (self.hold, self.returned) = (Hold::begin(cx.now(), priority, self.rules.service, &self.queue), 0);
        self.set_holding(true, ring);
        let data_top = self.data_top();
        if let Some(mac) = self.mac_queue.pop_front_if(|mac| Some(mac.priority()) >= data_top) {
            return self.send_mac(mac, ring, cx);
        }
        let frame = self.queue.pop().expect("something waits");
        if let Some(with) = preempts {
            frame.emit(Event::Preempt { with }, cx);
        }
        self.send_data(frame, ring, cx);
    }

    #[inline]
    fn send_data(&mut self, frame: Box<Frame>, ring: &mut GeneralRing, cx: &mut Context<impl Sink>) {
        let (record, rules) = (frame.emit_start(cx), &*self.rules);
        let transmission = Transmission {
            duration: frame.fragment.duration,
            wire_bits: frame.fragment.wire_bits,
            record,
            label: frame.label(),
            to: (!frame.broadcast).then(|| ring.path().position(frame.hop)),
            // A pre-empting header carries its frame's priority, which only a higher one concerns, as with a reservation.
            bits: TokenBits::new(self.hold.priority, if self.preempts() { frame.priority } else { 0 }),
            audience: match (rules.release, rules.return_limit) {
                (Release::Frame, _) => Audience::Sender,
                (_, Some(_)) => Audience::SenderOnFailure,
                (_, None) => Audience::Nobody,
            },
            packet: ring.has_guests().then(|| packet_of(&frame, &rules.topology)),
        };
        self.transmit(transmission, Some(frame), ring, cx);
    }

    /// Sends it at once, with the token or without.
    pub fn send_mac(&mut self, mac: MacFrame, ring: &mut GeneralRing, cx: &mut Context<impl Sink>) {
        let (topology, priority) = (&*self.rules.topology, if self.holds { self.hold.priority } else { 0 });
        let packet = mac.packet(self.id, self.naun, priority, topology);
        let wire_bits = packet.bits();
        emit(self.id, MacFrame::start_of(&packet, topology).0, cx);
        let transmission = Transmission {
            duration: ring.segment().rate().time_of(wire_bits),
            wire_bits,
            record: cx.cause().expect("it has just been recorded"),
            label: None,
            to: packet.to().map(|_| self.at),
            bits: TokenBits::new(priority, 0),
            audience: mac.audience(),
            packet: Some(packet),
        };
        self.transmit(transmission, None, ring, cx);
    }

    #[inline]
    fn transmit(
        &mut self,
        transmission: Transmission,
        frame: Option<Box<Frame>>,
        ring: &mut GeneralRing,
        cx: &mut Context<impl Sink>,
    ) {
        let phase = if self.preempts() { phase::END_AFTER_HEADER } else { phase::RING_END };
        self.timer = cx.set_timer(cx.now() + transmission.duration, phase, Message::Notice(Notice::End));
        (self.hold.last_start, self.is_back, self.state) = (cx.now(), (false, false), State::Sending(frame));
        self.signal = ring.transmit(self.at, transmission, cx);
    }

    /// Its last bit leaves.
    #[inline]
    pub fn end(&mut self, ring: &mut GeneralRing, cx: &mut Context<impl Sink>) {
        ring.end(self.at, cx);
        match std::mem::replace(&mut self.state, State::Repeating) {
            State::Sending(Some(frame)) if self.preempts() && !self.is_back.0 => {
                frame.emit(Event::AwaitHeader, cx);
                self.wait(State::AwaitingHeader(frame), (self.hold.last_start + ring.reach()).max(cx.now()), cx);
            }
            State::Sending(frame) if self.holds => self.sent(frame, ring, cx),
            State::Sending(_) => {}
            _ => cx.unexpected(Notice::End, "silent"),
        }
    }

    #[inline]
    pub(super) fn wait(&mut self, state: State, until: Time, cx: &mut Context<impl Sink>) {
        (self.state, self.timer) = (state, cx.set_timer(until, phase::TOKEN, Message::Timer(0)));
    }

    /// The frame counts as sent.
    #[inline]
    fn sent(&mut self, frame: Option<Box<Frame>>, ring: &mut GeneralRing, cx: &mut Context<impl Sink>) {
        self.hold.sent += 1;
        if let Some(frame) = frame {
            frame.emit_end(cx);
            let ended = cx.cause();
            if frame.fragment.more {
                let mut rest = frame.clone();
                ring.segment().next_fragment(&mut rest);
                self.queue.put_back(rest);
            } else {
                self.admission.finished(frame.follower(), cx);
            }
            ring.entrust(self.signal, frame, cx);
            cx.set_cause(ended);
        }
        // Whatever else this instant brings, such as a saturated source's next frame, comes first.
        if cx.more_due_now() { self.wait(State::Deciding, cx.now(), cx) } else { self.decide(ring, cx) }
    }

    #[inline]
    fn decide(&mut self, ring: &mut GeneralRing, cx: &mut Context<impl Sink>) {
        let (now, hold, Rules { service, release, return_limit, .. }) = (cx.now(), self.hold, &*self.rules);
        let service = match *service {
            Service::Timed(most) => Service::Timed(self.clock.after(hold.captured, most) - hold.captured),
            service => service,
        };
        let (data_top, rate) = (self.data_top(), ring.segment().rate());
        let is_next = |mac: &MacFrame| mac.priority() >= hold.priority && Some(mac.priority()) >= data_top;
        let has_mac = self.mac_queue.front().is_some_and(is_next);
        if let Some(mac) =
            self.mac_queue.pop_front_if(|mac| has_mac && hold.allows(service, now + rate.time_of(mac.wire_bits())))
        {
            return self.send_mac(mac, ring, cx);
        }
        let has_data = data_top.is_some() && !has_mac;
        let standard = (
            hold.next(&self.queue, service, now).filter(|_| has_data),
            hold.release_delay(*release, ring.path().latency(), now),
        );
        let (next, delay) = match &mut self.logic {
            Some(logic) if !has_mac && self.allowed == Allowed::Everything => {
                hold.consult(&mut **logic, &self.queue, now, standard)
            }
            _ => standard,
        };
        if let Some(frame) = next.and_then(|place| self.queue.take(place)) {
            self.send_data(frame, ring, cx);
        } else if delay != standard.1 {
            self.wait(State::Releasing, now + delay + self.rules.token, cx);
        } else if self.has_drained() {
            self.send_token(ring, cx);
        } else {
            let limit = return_limit.map(|limit| self.clock.after(now, limit));
            self.wait(
                State::Draining { since: now },
                limit.unwrap_or(now + hold.release_delay(*release, ring.longest_lap(), now)),
                cx,
            );
        }
    }

    #[inline]
    pub(super) fn has_drained(&self) -> bool {
        match self.rules.release {
            Release::Early => true,
            Release::Header => self.is_back.0,
            Release::Frame => self.is_back.1,
        }
    }

    pub fn heed_timer(&mut self, ring: &mut GeneralRing, cx: &mut Context<impl Sink>) {
        match std::mem::replace(&mut self.state, State::Repeating) {
            State::AwaitingHeader(frame) => self.sent(Some(frame), ring, cx),
            State::Deciding => self.decide(ring, cx),
            State::Draining { .. } if self.rules.return_limit.is_some() => self.lose_token(ring, cx),
            State::Draining { .. } => self.send_token(ring, cx),
            State::Releasing => self.release(ring, cx),
            State::Repeating | State::Sending(_) => cx.unexpected("its timer", "without one"),
        }
    }

    #[inline]
    fn send_token(&mut self, ring: &mut GeneralRing, cx: &mut Context<impl Sink>) {
        match self.rules.token.is_zero() {
            true => self.release(ring, cx),
            false => self.wait(State::Releasing, cx.now() + self.rules.token, cx),
        }
    }

    #[inline]
    fn release(&mut self, ring: &mut GeneralRing, cx: &mut Context<impl Sink>) {
        self.state = State::Repeating;
        self.set_holding(false, ring);
        let own = if self.rules.scheme == Scheme::Reservations { self.top().unwrap_or(0) } else { 0 };
        self.issue(self.hold.priority, self.returned.max(own), ring, cx);
    }

    /// Issues a token in place of one of this priority, for which so high a one is `wanted`.
    #[inline]
    pub fn issue(&mut self, priority: u8, wanted: u8, ring: &mut GeneralRing, cx: &mut Context<impl Sink>) {
        self.announce(ring, cx);
        if wanted <= priority {
            return ring.release_token(self.at, TokenBits::new(priority, wanted), false, cx);
        }
        let old = self.stack.pop_if(|(_, raised)| *raised == priority).map_or(priority, |(old, _)| old);
        self.stack.push((old, wanted));
        self.announce_stack(ring, cx);
        ring.release_token(self.at, TokenBits::new(wanted, 0), true, cx);
    }
}
