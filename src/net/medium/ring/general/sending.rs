//! What a station puts on a general ring, and what it says that it is waiting for.

use super::ring::GeneralRing;
use super::travellers::{Audience, Cargo, Head, Sender, Signal, TailState};
use crate::kernel::{Duration, Time};
use crate::net::emit::{Label, emit};
use crate::net::frame::Frame;
use crate::net::medium::ring::Position;
use crate::net::message::{Context, Message, Sink, phase};
use crate::net::own_messages::Packed;
use crate::records::{DropReason, Event, TokenBits};
use crate::station::{Packet, Status};

/// Messages hold so much of a number.
const NUMBERS: u32 = 1 << <u32 as Packed>::WIDTH;

/// A signal that starts now.
pub(crate) struct Transmission {
    pub duration: Duration,
    pub wire_bits: u64,
    /// The number of the record that tells of it.
    pub record: u64,
    pub label: Label,
    /// `None` if it is for all.
    pub to: Option<Position>,
    pub bits: TokenBits,
    pub audience: Audience,
    /// `None` if no station will look.
    pub packet: Option<Packet>,
}

impl GeneralRing {
    /// Returns its number.
    #[inline]
    pub fn transmit(&mut self, from: Position, transmission: Transmission, cx: &mut Context<impl Sink>) -> u32 {
        let Transmission { duration, wire_bits, record, label, to, bits, audience, packet } = transmission;
        let (start, stations) = (cx.now(), self.path.len());
        while self.is_oldest_gone(start) {
            self.signals.pop_front();
        }
        let is_damaged = self.harm.strike(self.path.station(from), label, wire_bits, cx).is_some();
        self.alter(from, |post| post.sends = true, cx);
        self.launched = (self.launched + 1) % NUMBERS;
        self.signals.push_back(Signal {
            number: self.launched,
            from,
            start,
            end: start + duration,
            record,
            label,
            receiver: to.filter(|to| *to != from),
            is_broadcast: to.is_none(),
            latecomers: Vec::new(),
            audience,
            versions: packet.map_or(Vec::new(), |packet| vec![(0, Packet { access: bits, ..packet })]),
            bits,
            status: Status::default(),
            heard_to: stations,
            whole_to: if is_damaged { 0 } else { stations },
            loss: DropReason::Damaged,
            is_severed: false,
            has_won: false,
            tail: TailState::AtSender,
            cargo: if label.is_some() { Cargo::Promised } else { Cargo::None },
        });
        self.launch(from, Some(Sender { at: from, start, has_missed_it: false }), bits, false, cx);
        self.launched
    }

    /// Whether there is a signal, and the oldest's last bit is back and its frame dealt with.
    #[inline]
    fn is_oldest_gone(&self, now: Time) -> bool {
        let oldest = self.signals.front().filter(|oldest| matches!(oldest.cargo, Cargo::None));
        oldest.is_some_and(|oldest| self.tail_reaches(0, oldest.from).is_none_or(|back| back < now))
    }

    /// A head with the latest number sets out: from the station there, unless it `is_stray`.
    #[inline]
    pub(super) fn launch(
        &mut self,
        from: Position,
        frame: Option<Sender>,
        bits: TokenBits,
        is_stray: bool,
        cx: &mut Context<impl Sink>,
    ) {
        let (number, progress) = (self.launched, self.leaving(from, cx.now()));
        self.heads.push(Head { number, frame, bits, is_marked: false, progress, cause: cx.cause() });
        self.free += u32::from(frame.is_none());
        // A monitor's own token or frame starts at it too.
        self.monitors
            .iter_mut()
            .filter(|(at, _)| *at == from && !is_stray)
            .for_each(|(_, last_start)| *last_start = cx.now());
        if self.noises > 0 || self.post(from).is_broken_after() || self.post(from).is_bypassed && !is_stray {
            self.destroy(self.heads.len() - 1, from, 0, cx);
        } else {
            self.aim_head(self.heads.len() - 1, cx);
        }
    }

    /// A token sets out, with no record.
    #[inline]
    pub(super) fn launch_token(
        &mut self,
        from: Position,
        bits: TokenBits,
        is_stray: bool,
        cx: &mut Context<impl Sink>,
    ) {
        self.launched = (self.launched + 1) % NUMBERS;
        self.launch(from, None, bits, is_stray, cx);
    }

    /// `raises` if it has a higher priority than the token that the station took.
    #[inline]
    pub fn release_token(&mut self, at: Position, bits: TokenBits, raises: bool, cx: &mut Context<impl Sink>) {
        if raises {
            emit(self.path.station(at), Event::PriorityRaise(bits), cx);
        }
        emit(self.path.station(at), Event::TokenRelease(bits), cx);
        self.launch_token(at, bits, false, cx);
        if self.harm.is_armed() {
            self.strike_tokens(cx);
        }
    }

    fn latest(&self, from: Position) -> usize {
        self.signals.iter().rposition(|signal| signal.from == from).expect("a signal is kept while it is on the ring")
    }

    /// From now on the station's signal is of no use to anyone, and ends then.
    pub fn spoil(&mut self, from: Position, end: Time) {
        let index = self.latest(from);
        let signal = &mut self.signals[index];
        (signal.end, signal.whole_to, signal.loss) = (end, 0, DropReason::Garbled);
        self.withhold(from);
    }

    /// The frame in the station's latest signal will not count as sent.
    pub fn withhold(&mut self, from: Position) {
        let index = self.latest(from);
        (self.signals[index].label, self.signals[index].cargo) = (None, Cargo::None);
    }

    /// The last bit of the station's signal leaves. Returns its number.
    #[inline]
    pub fn end(&mut self, from: Position, cx: &mut Context<impl Sink>) -> u32 {
        self.alter(from, |post| post.sends = false, cx);
        let index = self.latest(from);
        if self.signals[index].is_broadcast && self.signals[index].label.is_some() {
            self.signals[index].receiver = Some(self.last_receiver(from));
        }
        self.signals[index].tail = TailState::UnderWay(self.leaving(from, cx.now()));
        self.aim_tail(index, cx);
        self.signals[index].number
    }

    /// Of those that are in the ring, if any is.
    fn last_receiver(&self, from: Position) -> Position {
        let is_ordinary = |station| self.segment().is_ordinary(station);
        let is_in = |station| is_ordinary(station) && !self.post(self.path.position(station)).is_bypassed;
        self.path
            .position(self.path.last_reached(from, is_in).unwrap_or_else(|| self.path.last_receiver(from, is_ordinary)))
    }

    /// The frame in a signal that has ended counts as sent, and goes to its receiver.
    #[inline]
    pub fn entrust(&mut self, number: u32, mut frame: Box<Frame>, cx: &mut Context<impl Sink>) {
        let index = self.signal(number).expect("a signal is kept while its frame is promised");
        if let Some(last) = self.signals[index].receiver.filter(|_| frame.broadcast) {
            frame.end_at(self.path.station(last));
        }
        self.segment().spread(&frame, cx, |copy, cx| {
            let due = self.tail_reaches(index, self.path.position(copy.hop)).map_or(cx.now(), |due| due.max(cx.now()));
            cx.send(self.me, due, phase::LAND, Message::Overhear(copy));
        });
        let signal = &mut self.signals[index];
        match std::mem::replace(&mut signal.cargo, Cargo::None) {
            Cargo::Awaited(loss) => {
                let has_left = self.post(self.path.position(frame.hop)).is_bypassed;
                self.receivers.settle(frame, if has_left { Some(DropReason::Off) } else { loss }, cx);
            }
            _ => signal.cargo = Cargo::Aboard(frame),
        }
    }

    /// A last bit reaches a port that overhears it.
    pub(super) fn overhear(&mut self, frame: Box<Frame>, cx: &mut Context<impl Sink>) {
        let [from, at] = [frame.at, frame.hop].map(|station| self.path.position(station));
        let signal = self.signals.iter().rfind(|signal| signal.from == from && signal.label == frame.label());
        let loss = signal.filter(|signal| self.hops(from, at) > signal.whole_to).map(|signal| signal.loss);
        self.receivers.overhear(frame, loss, cx);
    }

    /// One of our own stations takes its place.
    pub fn seat(&mut self, at: Position) {
        self.posts[at as usize].is_ours = true;
    }

    /// The highest priority for which one of our own stations waits.
    #[inline]
    pub fn want(&mut self, at: Position, top: Option<u8>, cx: &mut Context<impl Sink>) {
        let before = self.stops.demand.top(at);
        if top != before {
            self.stops.demand.set(at, top);
        }
        if let Some(top) = top.filter(|top| Some(*top) > before) {
            self.call_heads(at, |head| usize::from(top) >= head.least_concerned(), cx);
        }
    }

    /// The priority that a station will lower, if it is stacking.
    pub fn stack(&mut self, at: Position, raised: Option<u8>, cx: &mut Context<impl Sink>) {
        self.stops.stacked.retain(|(stacker, _)| *stacker != at);
        if let Some(raised) = raised {
            self.stops.stacked.push((at, raised));
            self.call_heads(at, |head| head.frame.is_none() && head.bits.priority == raised, cx);
        }
    }

    /// Whether one of our own stations strips all that reaches it, sending or not.
    #[inline]
    pub fn strip_all(&mut self, at: Position, strips: bool, cx: &mut Context<impl Sink>) {
        if strips != self.post(at).strips {
            self.alter(at, |post| post.strips = strips, cx);
        }
    }

    /// One of our own stations begins to hold a token, or ceases to.
    #[inline]
    pub fn count_holder(&mut self, holds: bool) {
        self.held = if holds { self.held + 1 } else { self.held - 1 };
    }

    /// Whether a station is told of every frame's last bit.
    pub fn hear_all(&mut self, at: Position, hears: bool, cx: &mut Context<impl Sink>) {
        if self.stops.all_frames.set(at, hears) {
            self.aim_all(cx);
        }
    }
}
