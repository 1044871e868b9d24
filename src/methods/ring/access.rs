//! Taking turns on a general ring: a station's queue, its visits with the token, and its priorities.

use std::collections::VecDeque;
use std::sync::Arc;

use super::constants::Scheme;
use super::keys::{Release, Service};
use super::logic::RingLogic;
use super::maintenance::frames::MacFrame;
use super::visit::Hold;
use crate::kernel::{Duration, ProcessId, Time, Timer};
use crate::model::{StationId, Topology};
use crate::net::admission::{Admission, Fill};
use crate::net::emit::{emit, emit_about};
use crate::net::fault::clock::Clock;
use crate::net::frame::Frame;
use crate::net::medium::bus::notice::Notice;
use crate::net::medium::ring::Position;
use crate::net::medium::ring::general::{Audience, GeneralRing, Passing, Transmission};
use crate::net::message::{Context, Message, Sink, phase};
use crate::net::transmit_queue::TransmitQueue;
use crate::records::{Event, TokenBits};
use crate::station::port::packet_of;

/// What the adapters of one ring share.
pub(super) struct Rules {
    pub topology: Arc<Topology>,
    pub ring: ProcessId,
    pub scheme: Scheme,
    pub service: Service,
    pub release: Release,
    /// With maintenance: how long a holder waits for its frame.
    pub return_limit: Option<Duration>,
}

#[derive(Clone)]
pub(super) struct Access {
    pub rules: Arc<Rules>,
    pub id: StationId,
    pub at: Position,
    pub admission: Admission,
    pub queue: TransmitQueue,
    pub state: State,
    /// The present visit, or the last.
    pub hold: Hold,
    pub holds: bool,
    /// The one that its state waits for.
    timer: Timer,
    /// Its latest signal, and whether that one's first and last bits are back.
    signal: u32,
    is_back: (bool, bool),
    /// The reservation of this visit's latest header to have come back.
    returned: u8,
    /// The token's priorities before and after each time that this station raised it.
    pub stack: Vec<(u8, u8)>,
    is_delayed: bool,
    pub clock: Clock,
    pub logic: Option<Box<dyn RingLogic>>,
    pub allowed: Allowed,
    /// MAC frames that wait for a token, the highest priority first.
    pub mac_queue: VecDeque<MacFrame>,
    /// Its nearest active upstream neighbour, as far as it knows.
    pub naun: Option<StationId>,
}

/// What a station may do.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Allowed {
    /// It takes no token, and repeats or is bypassed.
    Nothing,
    /// It takes no token, and lets nothing by.
    Stripping,
    MacFrames,
    Everything,
}

#[derive(Clone)]
pub(super) enum State {
    Repeating,
    /// A frame of the traffic, or else a MAC frame.
    Sending(Option<Box<Frame>>),
    /// With pre-emption: the frame has ended, but may yet turn out to be pre-empted.
    AwaitingHeader(Box<Frame>),
    /// Between frames, within one instant.
    Deciding,
    /// It releases the token once its last frame is back.
    Draining {
        since: Time,
    },
    /// It releases the token when its timer is due.
    Releasing,
}

impl Access {
    pub fn new(
        rules: &Arc<Rules>,
        (id, at): (StationId, Position),
        admission: Admission,
        logic: Option<Box<dyn RingLogic>>,
    ) -> Self {
        let (holds, timer, signal, is_back, returned, stack, is_delayed, clock, mac_queue, naun) = Default::default();
        let queue = TransmitQueue::new(rules.topology.network(id).discipline, rules.scheme != Scheme::Plain);
        let (rules, state, hold, allowed) = (Arc::clone(rules), State::Repeating, Hold::NONE, Allowed::Everything);
        Self {
            rules,
            id,
            at,
            admission,
            queue,
            state,
            hold,
            holds,
            timer,
            signal,
            is_back,
            returned,
            stack,
            is_delayed,
            clock,
            logic,
            allowed,
            mac_queue,
            naun,
        }
    }

    fn preempts(&self) -> bool {
        matches!(self.rules.scheme, Scheme::Preemption { .. })
    }

    pub fn in_hand(&self) -> Option<&Frame> {
        if let State::Sending(Some(frame)) | State::AwaitingHeader(frame) = &self.state { Some(frame) } else { None }
    }

    #[inline]
    fn data_top(&self) -> Option<u8> {
        let top = self.queue.top().filter(|_| self.allowed == Allowed::Everything)?;
        Some(if self.rules.scheme == Scheme::Plain { 0 } else { top })
    }

    /// The highest priority that waits for a token.
    #[inline]
    fn top(&self) -> Option<u8> {
        self.data_top().max(self.mac_queue.front().map(MacFrame::priority))
    }

    /// Tells the ring what the station waits for, and whether it lets anything by.
    #[inline]
    pub fn announce(&self, ring: &mut GeneralRing, cx: &mut Context<impl Sink>) {
        ring.strip_all(self.at, self.holds || self.allowed == Allowed::Stripping, cx);
        ring.want(self.at, self.top(), cx);
    }

    #[inline]
    pub fn arrive(&mut self, frame: Box<Frame>, ring: &GeneralRing, cx: &mut Context<impl Sink>) {
        let waiting = self.queue.len() + 1;
        let fill = Fill { held: waiting + usize::from(self.in_hand().is_some()), waiting };
        if let Some(frame) = self.admission.admit(frame, || fill, ring.segment(), cx) {
            self.queue.push(frame);
        }
    }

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

    fn announce_stack(&self, ring: &mut GeneralRing, cx: &mut Context<impl Sink>) {
        ring.stack(self.at, self.stack.last().map(|(_, raised)| *raised), cx);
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

    fn set_delayed(&mut self, is_delayed: bool, ring: &mut GeneralRing, cx: &mut Context<impl Sink>) {
        if std::mem::replace(&mut self.is_delayed, is_delayed) != is_delayed {
            let [from, to] = [!is_delayed, is_delayed].map(|it| ring.path().preempted_delay() * it.into());
            ring.change_delay(self.at, from, to, cx);
        }
    }

    #[inline]
    fn set_holding(&mut self, holds: bool, ring: &mut GeneralRing) {
        if std::mem::replace(&mut self.holds, holds) != holds {
            ring.count_holder(holds);
        }
    }

    /// The first frame of a visit always goes.
    #[inline]
    fn begin_visit(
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
    fn wait(&mut self, state: State, until: Time, cx: &mut Context<impl Sink>) {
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
            self.wait(State::Releasing, now + delay, cx);
        } else if self.has_drained() {
            self.release(ring, cx);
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
    fn has_drained(&self) -> bool {
        match self.rules.release {
            Release::Early => true,
            Release::Header => self.is_back.0,
            Release::Frame => self.is_back.1,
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
            self.wait(State::Releasing, cx.now(), cx);
        }
    }

    pub fn heed_timer(&mut self, ring: &mut GeneralRing, cx: &mut Context<impl Sink>) {
        match std::mem::replace(&mut self.state, State::Repeating) {
            State::AwaitingHeader(frame) => self.sent(Some(frame), ring, cx),
            State::Deciding => self.decide(ring, cx),
            State::Draining { .. } if self.rules.return_limit.is_some() => self.lose_token(ring, cx),
            State::Draining { .. } | State::Releasing => self.release(ring, cx),
            State::Repeating | State::Sending(_) => cx.unexpected("its timer", "without one"),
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

    fn lose_token(&mut self, ring: &mut GeneralRing, cx: &mut Context<impl Sink>) {
        if self.holds {
            self.set_holding(false, ring);
            ring.lose_token(self.at, cx);
        }
    }

    /// Stops whatever it does, with this record if it has a frame under way. Gives any frame of the traffic.
    fn break_off(&mut self, event: Event, ring: &mut GeneralRing, cx: &mut Context<impl Sink>) -> Option<Box<Frame>> {
        cx.cancel(self.timer);
        let (mut frame, is_sending) = match std::mem::replace(&mut self.state, State::Repeating) {
            State::Sending(frame) => (frame, true),
            State::AwaitingHeader(frame) => (Some(frame), false),
            _ => return None,
        };
        emit_about(frame.as_ref().and_then(|frame| frame.label()), self.id, event, cx);
        if is_sending {
            ring.spoil(self.at, cx.now());
            ring.end(self.at, cx);
        } else {
            ring.withhold(self.at);
        }
        frame.iter_mut().for_each(|frame| frame.fragment.count_failure());
        frame
    }

    /// Gives up its transmission, its token, its stack and its MAC frames. Gives the frame of the traffic that it was sending.
    pub fn reset(&mut self, ring: &mut GeneralRing, cx: &mut Context<impl Sink>) -> Option<Box<Frame>> {
        let frame = self.break_off(Event::Abort, ring, cx);
        self.lose_token(ring, cx);
        self.set_delayed(false, ring, cx);
        self.mac_queue.clear();
        if !std::mem::take(&mut self.stack).is_empty() {
            self.announce_stack(ring, cx);
        }
        frame
    }

    /// Its clock changes its rate, which moves the end of a wait for its frame.
    pub fn drift(&mut self, parts: i64, cx: &mut Context<impl Sink>) {
        self.clock.drift(cx.now(), parts);
        if let (State::Draining { since }, Some(limit)) = (&self.state, self.rules.return_limit) {
            cx.cancel(self.timer);
            self.wait(self.state.clone(), self.clock.after(*since, limit), cx);
        }
    }

    /// It goes behind those of its own priority and above, unless one like it waits already.
    pub fn queue_mac(&mut self, mac: MacFrame) {
        if !self.mac_queue.contains(&mac) {
            self.mac_queue.insert(self.mac_queue.partition_point(|other| other.priority() >= mac.priority()), mac);
        }
    }
}
