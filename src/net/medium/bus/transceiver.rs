//! What a station can do on a bus: sense carrier, wait for quiet, send, and stop short.

use super::carrier::Deference;
use super::channel::{Channel, GapEnd};
use super::notice::Notice;
use super::senders::Sender;
use super::signals::Transmission;
use crate::kernel::{Duration, ProcessId, Time, Timer};
use crate::model::StationId;
use crate::net::actor::Inspect;
use crate::net::frame::Frame;
use crate::net::message::{Context, Message, Sink, phase};

/// A station's logic, which handles each message with its transceiver in hand.
pub(crate) trait BusStation: Inspect {
    fn tap(&self) -> Tap;

    /// A message that cannot happen goes to [`Context::unexpected`], and ends the run.
    fn handle(&mut self, message: Message, wire: &mut Transceiver, cx: &mut Context<impl Sink>);
}

/// Where a station is attached.
#[derive(Clone, Copy)]
pub(crate) struct Tap {
    pub channel: ProcessId,
    /// The station's index in the network.
    pub index: u32,
}

pub(crate) struct Transceiver<'a> {
    channel: &'a mut Channel,
    tap: Tap,
}

/// A transmission that another's signal has reached. It goes on until [`Transceiver::stop_at`] says.
#[must_use]
pub(crate) struct Collision {
    pub with: StationId,
    /// The number of the record that started the other signal.
    pub cause: u64,
    signal: Transmission,
}

impl Collision {
    /// When the station's own signal started.
    pub fn started(&self) -> Time {
        self.signal.start
    }
}

impl<'a> Transceiver<'a> {
    pub fn new(channel: &'a mut Channel, tap: Tap) -> Self {
        Self { channel, tap }
    }

    /// Whether there is carrier here, or an interframe gap that has not ended.
    pub fn deference(&mut self, now: Time) -> Option<Deference> {
        let Channel { carrier, taps, senders, .. } = self.channel;
        carrier.age(now, taps.iter().map(|(place, _)| *place), senders);
        self.channel.deference(self.tap.index, now)
    }

    /// Asks for [`Notice::GapEnd`].
    pub fn defer(&mut self, deference: Deference, cx: &mut Context<impl Sink>) {
        self.channel.defer(self.tap.index, deference, cx);
    }

    /// On [`Notice::GapEnd`]: whether more carrier has put the gap's end off. Another notice then follows.
    pub fn keeps_deferring(&mut self, cx: &mut Context<impl Sink>) -> bool {
        let GapEnd { planned, .. } = std::mem::take(&mut self.channel.gap_ends[self.tap.index as usize]);
        if self.channel.starts.last_before_gap(cx.now()) + self.channel.span < planned {
            return false;
        }
        let later = self.channel.deference(self.tap.index, cx.now()).filter(|deference| deference.until > cx.now());
        later.map(|deference| self.defer(deference, cx)).is_some()
    }

    /// Starts a signal, which the record of this number tells of. [`Notice::Collision`] or
    /// [`Notice::End`] follows.
    pub fn transmit(&mut self, duration: Duration, record: u64, cx: &mut Context<impl Sink>) {
        let Channel { signals, senders, starts, taps, .. } = self.channel;
        let (now, tap) = (cx.now(), self.tap.index);
        let (place, end) = (taps[tap as usize].0, now + duration);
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

    /// On [`Notice::Collision`].
    pub fn collision(&mut self) -> Collision {
        let Sender { signal, rival: (tap, cause), .. } = self.take_sender();
        Collision { with: self.channel.segment.station(tap), cause, signal }
    }

    /// Ends a signal that has collided at this time, instead of as planned.
    pub fn stop_at(&mut self, collision: Collision, end: Time, cx: &mut Context<impl Sink>) {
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

    /// On [`Notice::End`]: the frame or fragment that the signal carried travels on to its receiver.
    pub fn complete(&mut self, frame: Box<Frame>, cx: &mut Context<impl Sink>) {
        let Sender { signal, .. } = self.take_sender();
        let channel = &mut *self.channel;
        channel.settle(signal);
        channel.watchers.retain(|(watched, _)| *watched != signal.tap);
        let lands = cx.now() + signal.place.abs_diff(channel.taps[channel.segment.index(frame.hop)].0);
        cx.send(self.tap.channel, lands, phase::LAND, Message::Land(frame));
    }

    /// The station gives a frame up, of which it may have sent fragments.
    pub fn abandon(&self, frame: &Frame, cx: &mut Context<impl Sink>) {
        if frame.fragment.number() > Some(0) {
            let all_landed = cx.now() + self.channel.span;
            cx.send(self.tap.channel, all_landed, phase::ARRIVE, Message::Forget { frame: frame.number });
        }
    }

    fn take_sender(&mut self) -> Sender {
        let place = self.channel.place(self.tap.index);
        self.channel.senders.take(place, self.tap.index).expect("only a sender gets such a notice")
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
