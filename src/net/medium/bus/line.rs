//! One of our own stations on a plain line, where a few comparisons tell what any place senses.

use super::carrier::Deference;
use super::channel::{Channel, GapEnd};
use super::notice::Notice;
use super::senders::Sender;
use super::signals::Transmission;
use super::transceiver::{Collision, Tap, Transceiver};
use crate::kernel::{Duration, ProcessId, Time, Timer};
use crate::net::frame::Frame;
use crate::net::message::{Context, Message, Sink, phase};

pub(crate) struct LineTransceiver<'a> {
    channel: &'a mut Channel,
    tap: Tap,
}

impl<'a> LineTransceiver<'a> {
    pub fn new(channel: &'a mut Channel, tap: Tap) -> Self {
        Self { channel, tap }
    }

    fn take_sender(&mut self) -> Sender {
        let place = self.channel.place(self.tap.index);
        self.channel.senders.take(place, self.tap.index).expect("only a sender gets such a notice")
    }
}

impl Transceiver for LineTransceiver<'_> {
    type Deference = Deference;
    type Signal = Transmission;

    fn deference(&mut self, now: Time) -> Option<Deference> {
        let Channel { carrier, taps, senders, .. } = self.channel;
        carrier.age(now, taps.iter().map(|(place, _)| *place), senders);
        self.channel.deference(self.tap.index, now)
    }

    fn defer(&mut self, deference: Deference, cx: &mut Context<impl Sink>) {
        self.channel.defer(self.tap.index, deference, cx);
    }

    fn keeps_deferring(&mut self, cx: &mut Context<impl Sink>) -> bool {
        let GapEnd { planned, .. } = std::mem::take(&mut self.channel.gap_ends[self.tap.index as usize]);
        if self.channel.starts.last_before_gap(cx.now()) + self.channel.span < planned {
            return false;
        }
        let later = self.channel.deference(self.tap.index, cx.now()).filter(|deference| deference.until > cx.now());
        later.map(|deference| self.defer(deference, cx)).is_some()
    }

    fn transmit(&mut self, frame: &Frame, record: u64, cx: &mut Context<impl Sink>) {
        let Channel { signals, senders, starts, taps, .. } = self.channel;
        let (now, tap) = (cx.now(), self.tap.index);
        let (place, end) = (taps[tap as usize].0, now + frame.fragment.duration);
        signals.age(now);
        starts.note(now);
        let mut first = signals.first_sensed(place, now).map(|(time, other)| (time, (other.tap, other.record)));
        let rank = senders.rank(place, tap);
        for neighbour in senders.neighbours(rank, place, now) {
            let other = senders.get_mut(neighbour);
            let (reached, sensed) = (now + other.signal.place.abs_diff(place), other.signal.at(place).0.max(now));
            if reached < other.due {
                cx.cancel(other.notice);
                other.notice = collision_at(reached, taps[other.signal.tap as usize].1, cx);
                (other.due, other.rival) = (reached, (tap, record));
            }
            if first.is_none_or(|(time, _)| sensed < time) {
                first = Some((sensed, (other.signal.tap, other.signal.record)));
            }
        }
        let (notice, due, rival) = match first {
            Some((time, rival)) if time < end => (collision_at(time, cx.me(), cx), time, rival),
            _ => (cx.set_timer(end, phase::END, Message::Notice(Notice::End)), end, (tap, record)),
        };
        let signal = Transmission { tap, place, start: now, end, record };
        senders.insert(rank, Sender { signal, notice, due, rival });
    }

    fn collision(&mut self, _: Time) -> Collision<Transmission> {
        let Sender { signal, rival: (tap, cause), .. } = self.take_sender();
        Collision { with: self.channel.segment.station(tap), cause, started: signal.start, signal }
    }

    fn stop_at(&mut self, collision: Collision<Transmission>, end: Time, cx: &mut Context<impl Sink>) {
        let channel = &mut *self.channel;
        channel.settle(Transmission { end, ..collision.signal });
        while let Some(index) = channel.watchers.iter().rposition(|(watched, _)| *watched == self.tap.index) {
            let (_, watcher) = channel.watchers.swap_remove(index);
            let gap_end = channel.gap_ends[watcher as usize];
            if let Some(deference) = channel.deference(watcher, cx.now()).filter(|_| gap_end.is_awaited()) {
                cx.cancel(gap_end.notice);
                channel.defer(watcher, deference, cx);
            }
        }
    }

    fn complete(&mut self, frame: Box<Frame>, cx: &mut Context<impl Sink>) {
        let Sender { signal, .. } = self.take_sender();
        let channel = &mut *self.channel;
        channel.settle(signal);
        channel.watchers.retain(|(watched, _)| *watched != signal.tap);
        let lands = cx.now() + signal.place.abs_diff(channel.taps[channel.segment.index(frame.hop)].0);
        cx.send(self.tap.channel, lands, phase::LAND, Message::Land(frame));
    }

    fn span(&self) -> Duration {
        self.channel.span
    }
}

impl Channel {
    fn deference(&mut self, tap: u32, now: Time) -> Option<Deference> {
        self.carrier.deference(self.place(tap), now, &self.senders)
    }

    /// New signals can only put the gap's end off, so the notice is early at worst. Only a signal
    /// cut short brings it forward: its watchers then get another.
    fn defer(&mut self, tap: u32, deference: Deference, cx: &mut Context<impl Sink>) {
        let notice =
            cx.send(self.taps[tap as usize].1, deference.until, phase::GAP_END, Message::Notice(Notice::GapEnd));
        self.gap_ends[tap as usize] = GapEnd { notice, planned: cx.now() };
        self.watchers.extend(deference.unsettled.map(|sender| (sender, tap)));
    }

    /// The signal's end is certain.
    fn settle(&mut self, signal: Transmission) {
        self.carrier.add(&signal);
        self.signals.add(signal);
    }
}

fn collision_at(time: Time, station: ProcessId, cx: &mut Context<impl Sink>) -> Timer {
    cx.send(station, time, phase::CARRIER, Message::Notice(Notice::Collision))
}
