//! Signals on a bus, and the edges of carrier that they make at each station.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::detail::{Detail, Passing};
use crate::kernel::{Duration, Time};
use crate::model::spec::Network;
use crate::model::{StationId, Topology};
use crate::records::{Event, Record};

pub struct Carrier {
    /// In order along the cable.
    stations: Vec<(Duration, StationId)>,
    /// The signals that may still be on the cable, oldest first.
    signals: Vec<TracedSignal>,
    fronts: BinaryHeap<Reverse<Front>>,
    started: u64,
}

/// One transmission, with its jam if it collided.
struct TracedSignal {
    number: u64,
    sender: StationId,
    place: Duration,
    frame: u64,
    start: Time,
    end: Option<Time>,
}

/// A signal's first or last bit, on its way towards one end of the cable.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Front {
    /// When it reaches the station at `position`.
    time: Time,
    /// Within an instant, signals end before others begin.
    begins: bool,
    signal: u64,
    position: usize,
    rightwards: bool,
    sender: StationId,
    frame: u64,
}

impl Carrier {
    pub fn new(topology: &Topology, network: &Network) -> Self {
        let stations = topology.along_cable(network).into_iter().map(|it| (topology.place(it), it)).collect();
        Self { stations, signals: Vec::new(), fronts: BinaryHeap::new(), started: 0 }
    }

    pub fn observe(&mut self, topology: &Topology, record: &Record) {
        let begins = match record.event() {
            Event::TxStart { .. } => true,
            event if event.ends_transmission() => false,
            _ => return,
        };
        let (time, sender, place) = (record.time(), record.entity(), topology.place(record.entity()));
        let span = self.stations[self.stations.len() - 1].0 - self.stations[0].0;
        self.signals.retain(|signal| signal.end.is_none_or(|end| end + span >= time));
        // Even in a damaged log, a station has one signal at a time.
        if let Some(signal) = self.signals.iter_mut().find(|signal| signal.sender == sender && signal.end.is_none()) {
            signal.end = Some(time);
            let (number, frame) = (signal.number, signal.frame);
            self.launch(
                Front { time, begins: false, signal: number, position: 0, rightwards: true, sender, frame },
                place,
            );
        }
        if begins {
            let (number, frame) = (self.started, record.frame().unwrap_or_default());
            self.started += 1;
            self.signals.push(TracedSignal { number, sender, place, frame, start: time, end: None });
            self.launch(Front { time, begins, signal: number, position: 0, rightwards: true, sender, frame }, place);
        }
    }

    pub fn due(&self) -> Option<Time> {
        self.fronts.peek().map(|front| front.0.time)
    }

    /// Takes the earliest front past one station. That is an edge unless another signal covers it.
    pub fn advance(&mut self) -> Option<Detail> {
        let Reverse(front) = self.fronts.pop()?;
        self.send_on(front);
        let (place, station) = self.stations[front.position];
        let Front { time, frame, sender, .. } = front;
        let passing =
            if front.begins { Passing::CarrierOn { frame, sender } } else { Passing::CarrierOff { frame, sender } };
        (!self.signals.iter().any(|signal| signal.covers(&front, place))).then_some(Detail { time, station, passing })
    }

    /// Passes over the edges before `time`.
    pub fn skip_to(&mut self, time: Time) {
        while let Some(Reverse(front)) = self.fronts.peek().copied().filter(|front| front.0.time < time) {
            self.fronts.pop();
            let last = if front.rightwards { self.stations.len() - 1 } else { 0 };
            if front.time + apart(self.stations[front.position].0, self.stations[last].0) >= time {
                self.send_on(front);
            }
        }
    }

    /// Starts a front both ways from its sender, which lies at `place`.
    fn launch(&mut self, front: Front, place: Duration) {
        let position = self.stations.partition_point(|station| *station < (place, front.sender));
        self.fronts.push(Reverse(Front { position, ..front }));
        self.send_on(Front { position, rightwards: false, ..front });
    }

    fn send_on(&mut self, front: Front) {
        let position = if front.rightwards { front.position + 1 } else { front.position.wrapping_sub(1) };
        if let Some((place, _)) = self.stations.get(position) {
            let time = front.time + apart(self.stations[front.position].0, *place);
            self.fronts.push(Reverse(Front { time, position, ..front }));
        }
    }
}

impl TracedSignal {
    /// Whether this signal is present at `place` as another's front gets there.
    fn covers(&self, front: &Front, place: Duration) -> bool {
        let delay = apart(self.place, place);
        let turn = (front.time, front.begins, front.signal);
        self.number != front.signal
            && (self.start + delay, true, self.number) < turn
            && self.end.is_none_or(|end| (end + delay, false, self.number) > turn)
    }
}

fn apart(a: Duration, b: Duration) -> Duration {
    a.max(b) - a.min(b)
}
