//! The channel process: deference, collisions and reception, for contenders alone.

use std::sync::Arc;

use super::cable::{Cable, SignalId, Transmission};
use super::{Bus, Signal};
use crate::kernel::{Duration, Time, Timer};
use crate::net::frame::{Frame, Piece};
use crate::net::message::phase;
use crate::net::{Access, Context, DropReason, Event, Message};

#[derive(Clone)]
pub(crate) struct Channel {
    bus: Arc<Bus>,
    cable: Cable,
    /// By seat: the stations that defer or send.
    contenders: Vec<Option<Contender>>,
    /// The senders that have sensed no other signal yet.
    senders: Vec<Sender>,
    /// Deferring seats, each with the unfinished signal whose end its timer counts from.
    watchers: Vec<(SignalId, u32)>,
    /// Frames of which a fragment was garbled, until their last lands.
    damaged: Vec<u64>,
}

#[derive(Clone, Copy)]
struct Contender {
    frame: Frame,
    piece: Piece,
    access: Access,
    /// The end of its gap, while it defers.
    timer: Timer,
}

#[derive(Clone, Copy)]
struct Sender {
    seat: u32,
    place: Duration,
    signal: SignalId,
    /// Its end or its collision, whichever is known to come first.
    timer: Timer,
    due: Time,
    /// The seat and the `TxStart` of the signal that it will collide with.
    rival: (u32, u64),
}

impl Channel {
    pub(in crate::net) fn new(bus: &Arc<Bus>) -> Self {
        Self {
            bus: Arc::clone(bus),
            cable: Cable::new(bus.span, bus.rules.gap, bus.stations.len()),
            contenders: vec![None; bus.stations.len()],
            senders: Vec::new(),
            watchers: Vec::new(),
            damaged: Vec::new(),
        }
    }

    #[inline]
    pub(in crate::net) fn handle(&mut self, message: Message, cx: &mut Context) {
        match message {
            Message::Land(frame) => self.land(&frame, cx),
            Message::Bus(Signal::Request(frame, access)) => self.request(frame, access, cx),
            Message::Bus(Signal::GapEnd { seat }) => self.gap_ends(seat, cx),
            Message::Bus(Signal::Collide { seat }) => self.collide(seat, cx),
            Message::Bus(Signal::End { seat }) => self.end(seat, cx),
            Message::Bus(Signal::Forget { frame }) => self.damaged.retain(|damaged| *damaged != frame),
            _ => {}
        }
    }

    #[inline]
    fn place(&self, seat: u32) -> Duration {
        self.bus.stations[seat as usize].0
    }

    #[inline]
    fn tell(&self, seat: u32, time: Time, phase: crate::kernel::Phase, signal: Signal, cx: &mut Context) {
        cx.send(self.bus.stations[seat as usize].1, time, phase, Message::Bus(signal));
    }

    fn request(&mut self, frame: Frame, access: Access, cx: &mut Context) {
        self.cable.age(cx.now(), self.bus.stations.iter().map(|(place, _)| *place));
        let seat = self.bus.segment.index(frame.at) as u32;
        let piece = self.bus.segment.piece(&frame);
        let deference = self.cable.deference(self.place(seat), cx.now());
        if deference.is_some() {
            frame.emit(&piece, Event::Defer, cx);
            if access == Access::SendIfFree {
                return self.tell(seat, cx.now(), phase::ARRIVE, Signal::Busy, cx);
            }
        }
        self.contenders[seat as usize] = Some(Contender { frame, piece, access, timer: Timer::default() });
        match deference {
            Some(deference) => self.defer(seat, deference, cx),
            None => self.go(seat, cx),
        }
    }

    /// New signals can only put the gap's end off, so the timer is early at worst, and looks again.
    /// Only a signal cut short brings it forward: its watchers are then told.
    fn defer(&mut self, seat: u32, deference: super::cable::Deference, cx: &mut Context) {
        let Some(contender) = &mut self.contenders[seat as usize] else { return };
        contender.timer = cx.set_timer(deference.until, phase::GAP_END, Message::Bus(Signal::GapEnd { seat }));
        if self.senders.iter().any(|sender| sender.signal == deference.after) {
            self.watchers.push((deference.after, seat));
        }
    }

    fn gap_ends(&mut self, seat: u32, cx: &mut Context) {
        match self.cable.deference(self.place(seat), cx.now()) {
            Some(deference) if deference.until > cx.now() => self.defer(seat, deference, cx),
            _ => self.go(seat, cx),
        }
    }

    /// The station is free to send.
    fn go(&mut self, seat: u32, cx: &mut Context) {
        let Some(Contender { frame, piece, access, .. }) = &self.contenders[seat as usize] else { return };
        let (now, place) = (cx.now(), self.place(seat));
        if *access == Access::HoldOff {
            frame.emit(piece, Event::HoldOff, cx);
            self.contenders[seat as usize] = None;
            return self.tell(seat, now + self.bus.rules.slot, phase::ARRIVE, Signal::HeldOff, cx);
        }
        let record = frame.emit_start(piece, cx);
        let end = now + piece.duration;
        for sender in &mut self.senders {
            let reached = now + sender.place.abs_diff(place);
            if reached < sender.due {
                cx.cancel(sender.timer);
                (sender.timer, sender.due, sender.rival) =
                    (collide_at(reached, sender.seat, cx), reached, (seat, record));
            }
        }
        let (timer, due, rival) = match self.cable.first_sensed(seat, place, now) {
            Some((time, other)) if time < end => (collide_at(time, seat, cx), time, (other.seat, other.record)),
            _ => (cx.set_timer(end, phase::END, Message::Bus(Signal::End { seat })), end, (seat, record)),
        };
        let signal = self.cable.add(Transmission::new(seat, place, now, end, record));
        self.senders.push(Sender { seat, place, signal, timer, due, rival });
    }

    /// Takes a sender off the lists, as its transmission's end is now certain.
    #[inline]
    fn settle(&mut self, seat: u32) -> Option<(Sender, Contender)> {
        let index = self.senders.iter().rposition(|sender| sender.seat == seat)?;
        Some((self.senders.swap_remove(index), self.contenders[seat as usize].take()?))
    }

    /// The sender finishes its preamble, jams and stops.
    fn collide(&mut self, seat: u32, cx: &mut Context) {
        let Some((sender, Contender { frame, piece, .. })) = self.settle(seat) else { return };
        let (now, start) = (cx.now(), self.cable.signal(sender.signal).start);
        let with = self.bus.segment.station(sender.rival.0);
        cx.set_cause(Some(sender.rival.1));
        frame.emit(&piece, Event::Collision { with, late: now - start > self.bus.rules.slot }, cx);
        let end = now.max(start + self.bus.preamble) + self.bus.rules.jam;
        self.cable.cut(sender.signal, end);
        self.tell(seat, end, phase::END, Signal::Jammed, cx);
        let watchers: Vec<_> = self.watchers.extract_if(.., |(signal, _)| *signal == sender.signal).collect();
        for (_, watcher) in watchers {
            if let Some(contender) = &self.contenders[watcher as usize]
                && let Some(deference) = self.cable.deference(self.place(watcher), now)
            {
                cx.cancel(contender.timer);
                self.defer(watcher, deference, cx);
            }
        }
    }

    fn end(&mut self, seat: u32, cx: &mut Context) {
        let Some((sender, Contender { frame, piece, .. })) = self.settle(seat) else { return };
        self.watchers.retain(|(signal, _)| *signal != sender.signal);
        frame.emit_end(&piece, cx);
        let receiver = self.place(self.bus.segment.index(frame.hop) as u32);
        cx.set_timer(cx.now() + receiver.abs_diff(sender.place), phase::LAND, Message::Land(frame));
        self.tell(seat, cx.now(), phase::END, Signal::Sent { more: piece.more }, cx);
    }

    /// A last bit reaches its receiver, which has the frame unless another signal overlapped it.
    fn land(&mut self, frame: &Frame, cx: &mut Context) {
        let segment = &self.bus.segment;
        let (piece, seat) = (segment.piece(frame), segment.index(frame.at) as u32);
        let receiver = self.place(segment.index(frame.hop) as u32);
        let (first_bit, now) = (Time::ZERO + (cx.now().since_start() - piece.duration), cx.now());
        let garbled = self.cable.since(first_bit).any(|(_, other)| {
            let (begin, end) = other.at(receiver);
            other.seat != seat && begin < now && end > first_bit
        });
        let damaged = self.damaged.iter().position(|damaged| *damaged == frame.number);
        let lost = damaged.map(|index| self.damaged.swap_remove(index)).is_some() || garbled;
        match (lost, piece.more) {
            (false, false) => segment.hand_over(frame, cx),
            (false, true) => {}
            (true, false) => frame.emit_at(frame.hop, Event::Drop { reason: DropReason::Garbled }, cx),
            (true, true) => self.damaged.push(frame.number),
        }
    }

    pub(in crate::net) fn is_last_fragment(&self, frame: &Frame) -> bool {
        !self.bus.segment.piece(frame).more
    }

    pub(in crate::net) fn station(&self, seat: u32) -> crate::model::StationId {
        self.bus.segment.station(seat)
    }

    pub(in crate::net) fn describe(&self, now: Time, name: impl Fn(u32) -> String) -> Vec<String> {
        let in_flight = self.cable.since(now).filter(|(_, signal)| signal.end + self.bus.span > now);
        let mut lines: Vec<_> = in_flight
            .map(|(_, signal)| format!("signal of {} from {} to {}", name(signal.seat), signal.start, signal.end))
            .collect();
        lines.reverse();
        if lines.is_empty() {
            lines.push("no signal on the cable".to_owned());
        }
        let defers = |seat: &u32| {
            self.contenders[*seat as usize].is_some() && self.senders.iter().all(|sender| sender.seat != *seat)
        };
        let deferring: Vec<_> = (0..self.contenders.len() as u32).filter(defers).map(name).collect();
        lines.push(format!(
            "deferring: {}",
            if deferring.is_empty() { "none".to_owned() } else { deferring.join(", ") }
        ));
        lines
    }
}

fn collide_at(time: Time, seat: u32, cx: &mut Context) -> Timer {
    cx.set_timer(time, phase::CARRIER, Message::Bus(Signal::Collide { seat }))
}
