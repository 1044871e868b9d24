//! The signals on a ring, where a station that sends cannot repeat the frames that pass it.

use std::collections::BTreeMap;

use crate::kernel::Time;
use crate::model::StationId;
use crate::trace::check::faults::harm::Known;
use crate::trace::check::ring::Geometry;
use crate::trace::check::state::RunState;

/// No past signal is kept: as one ends, it marks the frames that it has garbled.
#[derive(Clone)]
pub struct Passing {
    pub geometry: Geometry,
    /// By position.
    sending: BTreeMap<usize, Signal>,
    /// Complete transmissions whose last bit is still on its way, with their frames and when it comes.
    travelling: Vec<(Signal, u64, Time)>,
}

/// Stations go by their position.
#[derive(Clone, Copy)]
struct Signal {
    sender: usize,
    /// For a control frame, whose fate makes no record, its sender.
    receiver: usize,
    start: Time,
    /// As planned, until it is known.
    end: Time,
    garbled_by: Option<usize>,
    is_cut_short: bool,
    /// Whether another signal was cut short in the instant of its first bit, or as it began. That may have garbled it.
    is_grazed: bool,
}

impl Signal {
    fn meet(&mut self, other: &Self, geometry: &Geometry) {
        let on_the_way = 1..geometry.hops(self.sender, self.receiver);
        if on_the_way.contains(&geometry.hops(self.sender, other.sender)) {
            let walk = geometry.between(self.sender, other.sender);
            if other.start.max(self.start + walk) < other.end.min(self.end + walk) {
                self.garbled_by.get_or_insert(other.sender);
            }
            self.is_grazed |= other.is_cut_short && other.start < self.end + walk && other.end >= self.start + walk;
        }
    }
}

impl Passing {
    pub fn new(geometry: Geometry) -> Self {
        Self { geometry, sending: BTreeMap::new(), travelling: Vec::new() }
    }

    pub fn start(&mut self, sender: StationId, receiver: StationId, start: Time, end: Time) {
        let (sender, receiver) = (self.geometry.position(sender), self.geometry.position(receiver));
        self.sending.insert(
            sender,
            Signal { sender, receiver, start, end, garbled_by: None, is_cut_short: false, is_grazed: false },
        );
    }

    /// A station's signal ends, with a whole frame in it or not. Gives when that is at its receiver.
    pub fn stop(&mut self, station: StationId, end: Time, frame: Option<u64>) -> Option<Time> {
        let planned = self.sending.remove(&self.geometry.position(station))?;
        let signal = Signal { end, is_cut_short: end < planned.end, ..planned };
        let others = self.sending.values_mut().chain(self.travelling.iter_mut().map(|(other, ..)| other));
        others.for_each(|other| other.meet(&signal, &self.geometry));
        let complete = end + self.geometry.between(signal.sender, signal.receiver);
        self.travelling.push((signal, frame?, complete));
        Some(complete)
    }

    /// Marks the frames that have come to their receiver past a sender.
    pub fn complete_receptions(&mut self, run: &mut RunState) {
        let now = run.now;
        for (mut signal, number, _) in self.travelling.extract_if(.., |(.., complete)| *complete <= now) {
            self.sending.values().for_each(|other| signal.meet(other, &self.geometry));
            let Some(frame) = run.frames.get_mut(&number) else { continue };
            frame.garbled_by = frame.garbled_by.or(signal.garbled_by.map(|other| self.geometry.station(other)));
            let was_grazed = signal.is_grazed || frame.harm.garbled == Known::Perhaps;
            frame.harm.garbled = Known::of(was_grazed && frame.garbled_by.is_none(), false);
        }
    }
}
