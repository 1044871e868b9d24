//! The channel process: deference, collisions and reception, for contenders alone.

use std::sync::Arc;

use super::carrier::{Carrier, Deference};
use super::senders::{Sender, Senders};
use super::signals::{Signals, Transmission};
use super::{Bus, Signal};
use crate::kernel::{Time, Timer, prefetch};
use crate::model::StationId;
use crate::net::frame::Frame;
use crate::net::message::phase;
use crate::net::{Access, Context, DropReason, Event, Message, Sink};

#[derive(Clone)]
pub(crate) struct Channel {
    bus: Arc<Bus>,
    signals: Signals,
    carrier: Carrier,
    /// By tap: the stations that defer.
    waiters: Vec<Option<Waiter>>,
    senders: Senders,
    /// Deferring taps, each after that of the sender whose end its timer counts from.
    watchers: Vec<(u32, u32)>,
    /// Frames of which a fragment was garbled, until their last lands.
    damaged: Vec<u64>,
}

#[derive(Clone)]
struct Waiter {
    frame: Box<Frame>,
    gap_end: Timer,
}

impl Channel {
    pub(in crate::net) fn new(bus: &Arc<Bus>) -> Self {
        Self {
            bus: Arc::clone(bus),
            signals: Signals::new(bus.span),
            carrier: Carrier::new(bus.span, bus.rules.gap, bus.stations.len()),
            waiters: vec![None; bus.stations.len()],
            senders: Senders::default(),
            watchers: Vec::new(),
            damaged: Vec::new(),
        }
    }

    #[inline(always)]
    pub(in crate::net) fn handle(&mut self, message: Message, cx: &mut Context<impl Sink>) {
        match message {
            Message::Request(frame) => self.request(frame, cx),
            Message::Land(frame) => self.land(frame, cx),
            Message::Bus(Signal::GapEnd { tap }) => self.gap_ends(tap, cx),
            Message::Bus(Signal::Collide { tap }) => self.collide(tap, cx),
            Message::Bus(Signal::End { tap }) => self.end(tap, cx),
            Message::Forget { frame } => self.damaged.retain(|damaged| *damaged != frame),
            _ => {}
        }
    }

    #[inline(never)]
    fn request(&mut self, frame: Box<Frame>, cx: &mut Context<impl Sink>) {
        self.carrier.age(cx.now(), self.bus.stations.iter().map(|(place, _)| *place), &self.senders);
        let tap = self.bus.tap(frame.at);
        let Some(deference) = self.deference(tap, cx.now()) else {
            return self.go(tap, frame, cx);
        };
        frame.emit(Event::Defer, cx);
        if frame.access == Access::SendIfFree {
            cx.send_now(self.bus.process(tap), phase::ARRIVE, Message::Busy(frame));
        } else {
            self.defer(tap, frame, deference, cx);
        }
    }

    #[inline]
    fn deference(&mut self, tap: u32, now: Time) -> Option<Deference> {
        self.carrier.deference(self.bus.place(tap), now, &self.senders)
    }

    /// New signals can only put the gap's end off, so the timer is early at worst, and looks again.
    /// Only a signal cut short brings it forward: its watchers are then told.
    #[inline]
    fn defer(&mut self, tap: u32, frame: Box<Frame>, deference: Deference, cx: &mut Context<impl Sink>) {
        let gap_end = cx.set_timer(deference.until, phase::GAP_END, Message::Bus(Signal::GapEnd { tap }));
        self.waiters[tap as usize] = Some(Waiter { frame, gap_end });
        self.watchers.extend(deference.unsettled.map(|sender| (sender, tap)));
    }

    #[inline(never)]
    fn gap_ends(&mut self, tap: u32, cx: &mut Context<impl Sink>) {
        let Some(Waiter { frame, .. }) = self.waiters[tap as usize].take() else { return };
        match self.deference(tap, cx.now()) {
            Some(deference) if deference.until > cx.now() => self.defer(tap, frame, deference, cx),
            _ => self.go(tap, frame, cx),
        }
    }

    /// The station is free to send.
    fn go(&mut self, tap: u32, frame: Box<Frame>, cx: &mut Context<impl Sink>) {
        let (now, place) = (cx.now(), self.bus.place(tap));
        if frame.access == Access::HoldOff {
            frame.emit(Event::HoldOff, cx);
            let held_off = Message::HeldOff(frame);
            cx.send(self.bus.process(tap), now + self.bus.rules.slot, phase::ARRIVE, held_off);
            return;
        }
        let record = frame.emit_start(cx);
        let end = now + frame.fragment.duration;
        self.signals.age(now);
        let mut first = self.signals.first_sensed(place, now).map(|(time, other)| (time, (other.tap, other.record)));
        let rank = self.senders.rank(place, tap);
        for neighbour in self.senders.neighbours(rank, place, now) {
            let other = self.senders.get_mut(neighbour);
            let (reached, sensed) = (now + other.signal.place.abs_diff(place), other.signal.at(place).0.max(now));
            if reached < other.due {
                cx.cancel(other.timer);
                other.timer = collide_at(reached, other.signal.tap, cx);
                (other.due, other.rival) = (reached, (tap, record));
            }
            if first.is_none_or(|(time, _)| sensed < time) {
                first = Some((sensed, (other.signal.tap, other.signal.record)));
            }
        }
        let (timer, due, rival) = match first {
            Some((time, rival)) if time < end => (collide_at(time, tap, cx), time, rival),
            _ => (cx.set_timer(end, phase::END, Message::Bus(Signal::End { tap })), end, (tap, record)),
        };
        let signal = Transmission { tap, place, start: now, end, record };
        self.senders.insert(rank, Sender { frame, signal, timer, due, rival });
    }

    /// The signal's end is certain.
    #[inline]
    fn settle(&mut self, signal: Transmission) {
        self.carrier.add(&signal);
        self.signals.add(signal);
    }

    /// The sender finishes its preamble, jams and stops.
    #[inline(never)]
    fn collide(&mut self, tap: u32, cx: &mut Context<impl Sink>) {
        let Some(Sender { frame, signal, rival, .. }) = self.senders.take(self.bus.place(tap), tap) else { return };
        let (now, rules) = (cx.now(), &self.bus.rules);
        cx.set_cause(Some(rival.1));
        let (with, late) = (self.bus.segment.station(rival.0), now > signal.start + rules.slot);
        frame.emit(Event::Collision { with, late }, cx);
        let end = now.max(signal.start + self.bus.preamble) + rules.jam;
        self.settle(Transmission { end, ..signal });
        cx.send(self.bus.process(tap), end, phase::END, Message::Jammed(frame));
        while let Some(index) = self.watchers.iter().rposition(|(watched, _)| *watched == tap) {
            let (_, watcher) = self.watchers.swap_remove(index);
            if let Some(deference) = self.deference(watcher, now)
                && let Some(Waiter { frame, gap_end }) = self.waiters[watcher as usize].take()
            {
                cx.cancel(gap_end);
                self.defer(watcher, frame, deference, cx);
            }
        }
    }

    #[inline(never)]
    fn end(&mut self, tap: u32, cx: &mut Context<impl Sink>) {
        let Some(Sender { frame, signal, .. }) = self.senders.take(self.bus.place(tap), tap) else { return };
        self.settle(signal);
        self.watchers.retain(|(watched, _)| *watched != tap);
        frame.emit_end(cx);
        let sent = if frame.fragment.more { Message::FragmentSent(frame.clone()) } else { Message::Bus(Signal::Sent) };
        let lands = cx.now() + signal.place.abs_diff(self.bus.place(self.bus.tap(frame.hop)));
        cx.set_timer(lands, phase::LAND, Message::Land(frame));
        cx.send_now(self.bus.process(tap), phase::END, sent);
    }

    /// A last bit reaches its receiver, which has the frame unless another signal overlapped it.
    #[inline(never)]
    fn land(&mut self, frame: Box<Frame>, cx: &mut Context<impl Sink>) {
        let (bus, receiver) = (&*self.bus, frame.hop);
        self.signals.age(cx.now());
        let (tap, place) = (bus.tap(frame.at), bus.place(bus.tap(receiver)));
        let garbles =
            |signal: &Transmission| signal.tap != tap && signal.overlaps(place, frame.fragment.duration, cx.now());
        let garbled = self.signals.iter().any(garbles) || self.senders.signals().any(garbles);
        let damaged = self.damaged.iter().position(|damaged| *damaged == frame.number);
        let lost = damaged.map(|index| self.damaged.swap_remove(index)).is_some() || garbled;
        match (lost, frame.fragment.more) {
            (false, false) => bus.segment.hand_over(frame, cx),
            (false, true) => {}
            (true, false) => frame.end(receiver, Event::Drop { reason: DropReason::Garbled }, cx),
            (true, true) => self.damaged.push(frame.number),
        }
    }

    #[inline]
    pub(in crate::net) fn prefetch(&self, frame: &Frame) {
        let [from, to] = [frame.at, self.bus.segment.receiver_or_sender(frame)].map(|station| self.bus.tap(station));
        prefetch(&self.waiters[from as usize]);
        prefetch(&self.bus.stations[from as usize]);
        prefetch(&self.bus.stations[to as usize]);
    }

    pub(in crate::net) fn station(&self, tap: u32) -> StationId {
        self.bus.segment.station(tap)
    }

    /// The frames of the stations that defer or send.
    pub(in crate::net) fn frames_held(&self) -> usize {
        self.waiters.iter().flatten().count() + self.senders.len()
    }

    pub(in crate::net) fn describe(&self, now: Time, name: impl Fn(u32) -> String) -> Vec<String> {
        let signal =
            |signal: &Transmission| format!("signal of {} from {} to {}", name(signal.tap), signal.start, signal.end);
        let all = self.signals.iter().chain(self.senders.signals());
        let mut on_cable: Vec<_> = all.filter(|signal| signal.end + self.bus.span > now).collect();
        on_cable.sort_by_key(|signal| signal.record);
        let mut lines: Vec<_> = on_cable.into_iter().map(signal).collect();
        if lines.is_empty() {
            lines.push("no signal on the cable".to_owned());
        }
        let deferring: Vec<_> =
            (0..).zip(&self.waiters).filter(|(_, waiter)| waiter.is_some()).map(|(tap, _)| name(tap)).collect();
        lines.push(format!(
            "deferring: {}",
            if deferring.is_empty() { "none".to_owned() } else { deferring.join(", ") }
        ));
        lines
    }
}

#[inline]
fn collide_at(time: Time, tap: u32, cx: &mut Context<impl Sink>) -> Timer {
    cx.set_timer(time, phase::CARRIER, Message::Bus(Signal::Collide { tap }))
}
