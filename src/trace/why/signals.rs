//! The latest signals on one network, and where they met.

use std::collections::VecDeque;
use std::sync::Arc;

use super::story::{Garbling, Rival};
use crate::kernel::{Duration, Time};
use crate::model::{StationId, Topology};
use crate::net::medium::ring::RingPath;
use crate::records::words::printable;
use crate::records::{Effect, Event, Record};

const REMEMBERED: usize = 256;

#[derive(Clone, Default)]
pub struct Signals {
    /// `None` on a bus.
    ring: Option<Arc<RingPath>>,
    past: VecDeque<PastSignal>,
}

#[derive(Clone)]
struct PastSignal {
    sender: Rival,
    seq: u64,
    start: Time,
    /// `Time::MAX` while a frame lasts.
    end: Time,
    failed: bool,
}

/// A signal with its times at some station.
#[derive(Clone, Copy)]
pub struct Sensed<'a> {
    pub sender: &'a Rival,
    pub start: Time,
    pub end: Time,
}

impl Signals {
    pub fn new(ring: Option<RingPath>) -> Self {
        Self { ring: ring.map(Arc::new), past: VecDeque::new() }
    }

    pub fn note(&mut self, topology: &Topology, record: &Record, now: Time) {
        let station = record.entity();
        let (control, end) = match *record.event() {
            Event::TxStart { .. } => (None, Time::MAX),
            Event::Control { kind, wire_bits, .. } => {
                (Some(printable(topology, kind).into()), now + topology.network(station).time_of(wire_bits))
            }
            event if event.ends_transmission() => {
                if let Some(signal) = self.past.iter_mut().rfind(|signal| signal.sender.station == station) {
                    (signal.end, signal.failed) = (now, event.effect() == Effect::CutsShort);
                }
                return;
            }
            _ => return,
        };
        if self.past.len() == REMEMBERED {
            self.past.pop_front();
        }
        let sender = Rival { station, frame: record.frame(), control };
        self.past.push_back(PastSignal { sender, seq: record.seq(), start: now, end, failed: false });
    }

    /// How long a bit takes from one station to another.
    pub fn transit(&self, topology: &Topology, from: StationId, to: StationId) -> Duration {
        match &self.ring {
            Some(ring) => ring.walk(ring.position(from), ring.position(to)),
            None => topology.distance(from, to),
        }
    }

    /// The station that a broadcast reaches last.
    pub fn last_receiver(&self, topology: &Topology, sender: StationId) -> StationId {
        let remoteness = |station: &StationId| match &self.ring {
            Some(ring) => ring.hops(ring.position(sender), ring.position(*station)).into(),
            None => topology.distance(sender, *station).as_ps(),
        };
        receivers(topology, sender).max_by_key(remoteness).unwrap_or(sender)
    }

    /// The latest first.
    pub fn sensed_at(&self, topology: &Topology, station: StationId) -> impl Iterator<Item = Sensed<'_>> {
        self.past.iter().rev().map(move |signal| self.sensed(topology, signal, station))
    }

    fn sensed<'a>(&self, topology: &Topology, signal: &'a PastSignal, station: StationId) -> Sensed<'a> {
        let delay = self.transit(topology, signal.sender.station, station);
        Sensed { sender: &signal.sender, start: signal.start + delay, end: signal.end + delay }
    }

    /// The signal that this record started.
    pub fn started_by(&self, seq: u64) -> Option<&Rival> {
        self.past.iter().rfind(|signal| signal.seq == seq).map(|signal| &signal.sender)
    }

    /// What garbled a frame on its way to a receiver, which for a broadcast is its last.
    pub fn garbling(&self, topology: &Topology, frame: u64, receiver: StationId, broadcast: bool) -> Option<Garbling> {
        let mut sent = self.past.iter().rev().filter(|own| own.sender.frame == Some(frame) && !own.failed);
        sent.find_map(|own| {
            let sender = own.sender.station;
            let span =
                topology.network(sender).span() + self.ring.as_ref().map_or(Duration::ZERO, |ring| ring.latency());
            let is_near = |other: &&PastSignal| other.start < own.end + span && own.start < other.end + span;
            let others = self.past.iter().rev().filter(|other| other.sender.station != sender).filter(is_near);
            let meetings = others.flat_map(|other| {
                let places: Vec<_> = match &self.ring {
                    Some(ring) => {
                        let hops = |station| ring.hops(ring.position(sender), ring.position(station));
                        Some(other.sender.station).filter(|at| hops(*at) < hops(receiver)).into_iter().collect()
                    }
                    None if broadcast => receivers(topology, sender).collect(),
                    None => vec![receiver],
                };
                places.into_iter().filter_map(move |at| {
                    let (own, other) = (self.sensed(topology, own, at), self.sensed(topology, other, at));
                    (other.start < own.end && own.start < other.end).then_some((own.start, other.sender, at))
                })
            });
            // The first station that the frame reached spoilt.
            meetings.min_by_key(|(reached, ..)| *reached).map(|(_, by, at)| Garbling { by: by.clone(), at })
        })
    }
}

/// Those of a broadcast.
fn receivers(topology: &Topology, sender: StationId) -> impl Iterator<Item = StationId> {
    let network = topology.network(sender);
    (0..network.stations).map(|index| network.station(index)).filter(move |station| *station != sender)
}
