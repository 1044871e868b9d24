//! One of our own stations on a general bus.

use super::bus::GeneralBus;
use crate::kernel::{Duration, Time};
use crate::net::frame::Frame;
use crate::net::medium::bus::notice::Notice;
use crate::net::medium::bus::transceiver::{Collision, Tap, Transceiver};
use crate::net::medium::wire::{Outgoing, Wire};
use crate::net::message::{Context, Message, Sink, phase};
use crate::station::port::packet_of;

pub(crate) struct GeneralTransceiver<'a> {
    bus: &'a mut GeneralBus,
    tap: u32,
}

impl<'a> GeneralTransceiver<'a> {
    pub fn new(bus: &'a mut GeneralBus, tap: Tap) -> Self {
        Self { bus, tap: tap.index }
    }
}

impl Transceiver for GeneralTransceiver<'_> {
    /// When the interframe gap ends, as far as the signals so far tell.
    type Deference = Time;
    type Signal = ();

    fn deference(&mut self, now: Time) -> Option<Time> {
        if !self.bus.receivers.is_present_since(self.tap, now) {
            return Some(Time::OPEN_END);
        }
        self.bus.cable().gap_end(self.tap, now)
    }

    fn defer(&mut self, gap_end: Time, cx: &mut Context<impl Sink>) {
        self.bus.deferring.insert(self.tap);
        self.bus.taps[self.tap as usize].look_at_gap(gap_end, cx);
    }

    fn keeps_deferring(&mut self, cx: &mut Context<impl Sink>) -> bool {
        self.bus.deferring.remove(&self.tap);
        self.bus.taps[self.tap as usize].own.has_rung();
        self.deference(cx.now()).filter(|gap_end| *gap_end > cx.now()).map(|gap_end| self.defer(gap_end, cx)).is_some()
    }

    fn transmit(&mut self, frame: &Frame, record: u64, cx: &mut Context<impl Sink>) {
        let (packet, duration) = (Some(packet_of(frame, &self.bus.topology)), frame.fragment.duration);
        let end = (cx.me(), phase::END, Message::Notice(Notice::End));
        self.bus.taps[self.tap as usize].own.bring_forward(cx.now() + duration, end, cx);
        self.bus.start(
            self.tap,
            Outgoing { packet, duration, wire_bits: frame.fragment.wire_bits, record, detects_collision: true },
            cx,
        );
        // Even an interframe gap of no length is a break in carrier.
        self.bus.latest(self.tap).continues = false;
    }

    fn collision(&mut self, now: Time) -> Collision<()> {
        let (rival, cause) = self.bus.rival(self.tap, now).expect("its signal has reached the sender");
        let (with, started) = (self.bus.receivers.segment.station(rival), self.bus.latest(self.tap).start);
        Collision { with, cause: cause.expect("its network has no line signals"), started, signal: () }
    }

    fn stop_at(&mut self, _: Collision<()>, end: Time, cx: &mut Context<impl Sink>) {
        self.bus.taps[self.tap as usize].own.clear(cx);
        self.bus.spoil(self.tap, end, cx);
    }

    fn end_jam(&mut self, cx: &mut Context<impl Sink>) {
        self.bus.finish(self.tap, None, cx);
    }

    fn complete(&mut self, frame: Box<Frame>, cx: &mut Context<impl Sink>) {
        self.bus.taps[self.tap as usize].own.has_rung();
        self.bus.finish(self.tap, Some(frame), cx);
    }

    fn has_jabber(&self, now: Time) -> bool {
        let signals = self.bus.cable();
        !signals.is_sound()
            && signals.lasting_at(self.tap, now).any(|(_, begin, end)| begin <= now && end >= Time::OPEN_END)
    }

    fn break_off(&mut self, is_sending: bool, cx: &mut Context<impl Sink>) {
        self.bus.deferring.remove(&self.tap);
        self.bus.taps[self.tap as usize].own.clear(cx);
        if is_sending {
            self.bus.spoil(self.tap, cx.now(), cx);
            self.bus.finish(self.tap, None, cx);
        }
    }

    fn span(&self) -> Duration {
        self.bus.reach()
    }
}
