//! Signals on a bus, and the edges of carrier that they make at each station.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use super::detail::{Carried, Detail, Passing};
use crate::kernel::{Duration, Time};
use crate::model::contents::Content;
use crate::model::spec::Network;
use crate::model::{StationId, Topology};
use crate::records::{Event, Record};

pub struct Carrier {
    /// In order along the cable.
    taps: Vec<Tap>,
    /// No two stations are further apart.
    span: Duration,
    /// The signals that may still be on the cable, by number.
    signals: BTreeMap<u64, TracedSignal>,
    fronts: BinaryHeap<Reverse<Front>>,
    started: u64,
}

#[derive(Clone, Copy)]
struct Tap {
    station: StationId,
    place: Duration,
    stub: Duration,
}

/// One transmission, with its jam if it collided.
struct TracedSignal {
    sender: Tap,
    carried: Carried,
    /// Keeps a control frame's type known.
    _contents: Vec<Content>,
    start: Time,
    /// A control frame's is known from its start.
    end: Option<Time>,
}

/// A signal's first or last bit on its way.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Front {
    /// When it is at the end of its leg.
    time: Time,
    /// Within an instant, signals end before others begin.
    begins: bool,
    signal: u64,
    position: usize,
    leg: Leg,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Leg {
    /// A control frame's last bit, which leaves unless the frame is aborted first.
    Unsent,
    /// Along the line, to the tap at the front's position.
    Leftwards,
    Rightwards,
    /// To the station itself.
    Stub,
}

impl Carrier {
    pub fn new(topology: &Topology, network: &Network) -> Self {
        let tap = |station| Tap { station, place: topology.place(station), stub: topology.stub(station) };
        let taps = topology.along_cable(network).into_iter().map(tap).collect();
        Self { taps, span: network.span(), signals: BTreeMap::new(), fronts: BinaryHeap::new(), started: 0 }
    }

    pub fn observe(&mut self, topology: &Topology, record: &Record) {
        let (time, sender) = (record.time(), record.entity());
        let begun = match *record.event() {
            Event::TxStart { .. } => Some((Carried::Frame(record.frame().unwrap_or_default()), None)),
            Event::Control { kind, wire_bits, .. } => {
                Some((Carried::Control(kind), Some(time + topology.network(sender).time_of(wire_bits))))
            }
            event if event.ends_transmission() => None,
            _ => return,
        };
        let position = self.taps.partition_point(|tap| (tap.place, tap.station) < (topology.place(sender), sender));
        let front = |time, begins, signal| Front { time, begins, signal, position, leg: Leg::Unsent };
        self.signals.retain(|_, signal| signal.end.is_none_or(|end| end + self.span >= time));
        // Even in a damaged log, a station has one signal at a time.
        let lasts = |signal: &TracedSignal| signal.sender.station == sender && signal.end.is_none_or(|end| end > time);
        if let Some((&number, signal)) = self.signals.iter_mut().find(|(_, signal)| lasts(signal)) {
            signal.end = Some(time);
            self.launch(front(time, false, number));
        }
        if let Some((carried, end)) = begun {
            let (number, sender, _contents) = (self.started, self.taps[position], record.contents(topology));
            self.started += 1;
            self.signals.insert(number, TracedSignal { sender, carried, _contents, start: time, end });
            self.launch(front(time, true, number));
            self.fronts.extend(end.map(|end| Reverse(front(end, false, number))));
        }
    }

    pub fn due(&self) -> Option<Time> {
        self.fronts.peek().map(|front| front.0.time)
    }

    /// Takes the earliest front one leg on. At a station that is an edge, unless another signal covers it.
    pub fn advance(&mut self) -> Option<Detail> {
        let Reverse(front) = self.fronts.pop()?;
        let tap = self.reach(front)?;
        let TracedSignal { carried, sender: Tap { station: sender, .. }, .. } = *self.signals.get(&front.signal)?;
        let passing =
            if front.begins { Passing::CarrierOn { carried, sender } } else { Passing::CarrierOff { carried, sender } };
        let is_covered = self.signals.iter().any(|(number, signal)| signal.covers(*number, &front, tap));
        (!is_covered).then_some(Detail { time: front.time, station: tap.station, passing })
    }

    /// Passes over the edges before `time`.
    pub fn skip_to(&mut self, time: Time) {
        while let Some(Reverse(front)) = self.fronts.peek().copied().filter(|front| front.0.time < time) {
            self.fronts.pop();
            if front.time + self.span >= time {
                self.reach(front);
            }
        }
    }

    /// Sends a front on from the end of its leg, and gives the station that it has reached, if any.
    fn reach(&mut self, front: Front) -> Option<Tap> {
        let tap = self.taps[front.position];
        match front.leg {
            Leg::Unsent => {
                if self.signals.get(&front.signal)?.end == Some(front.time) {
                    self.launch(front);
                }
                None
            }
            Leg::Stub => Some(tap),
            Leg::Leftwards | Leg::Rightwards => {
                self.send_on(front);
                if tap.stub.is_zero() {
                    return Some(tap);
                }
                self.fronts.push(Reverse(Front { time: front.time + tap.stub, leg: Leg::Stub, ..front }));
                None
            }
        }
    }

    /// A sender senses its own front at once. It goes up the stub, and both ways from there.
    fn launch(&mut self, front: Front) {
        self.fronts.push(Reverse(Front { leg: Leg::Stub, ..front }));
        let time = front.time + self.taps[front.position].stub;
        for leg in [Leg::Leftwards, Leg::Rightwards] {
            self.send_on(Front { time, leg, ..front });
        }
    }

    fn send_on(&mut self, front: Front) {
        let position = if front.leg == Leg::Rightwards { front.position + 1 } else { front.position.wrapping_sub(1) };
        if let Some(next) = self.taps.get(position) {
            let time = front.time + self.taps[front.position].place.abs_diff(next.place);
            self.fronts.push(Reverse(Front { time, position, ..front }));
        }
    }
}

impl TracedSignal {
    /// Whether this signal, which has this number, is present at a station as another's front gets there.
    fn covers(&self, number: u64, front: &Front, at: Tap) -> bool {
        let stubs = if at.station == self.sender.station { Duration::ZERO } else { self.sender.stub + at.stub };
        let delay = self.sender.place.abs_diff(at.place) + stubs;
        let turn = (front.time, front.begins, front.signal);
        number != front.signal
            && (self.start + delay, true, number) < turn
            && self.end.is_none_or(|end| (end + delay, false, number) > turn)
    }
}
