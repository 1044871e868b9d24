//! The latest signals on one network, and where they met.

use std::collections::VecDeque;
use std::sync::Arc;

use super::part::Rival;
use super::story::Garbling;
use crate::kernel::{Duration, Time};
use crate::model::fault::FaultKind;
use crate::model::spec::Network;
use crate::model::{StationId, Topology};
use crate::net::medium::ring::RingPath;
use crate::records::words::printable;
use crate::records::{Effect, Event, Record};
use crate::trace::wire::{Cable, LastingFaults};

const REMEMBERED: usize = 256;

#[derive(Clone, Default)]
pub struct Signals {
    /// `None` on a bus.
    ring: Option<Arc<RingPath>>,
    past: VecDeque<PastSignal>,
    /// On a bus. They are apart from the rest, since one may outlast any number of those.
    jabbers: Vec<PastSignal>,
    faults: LastingFaults,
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
    pub fn new(topology: &Topology, network: &Network) -> Self {
        let ring = RingPath::of(topology, network).map(Arc::new);
        let faults = if ring.is_none() { LastingFaults::of(topology, network) } else { LastingFaults::default() };
        Self { ring, faults, ..Self::default() }
    }

    pub fn note(&mut self, topology: &Topology, record: &Record, now: Time) {
        let station = record.entity();
        let (control, end) = match *record.event() {
            Event::TxStart { .. } => (None, Time::MAX),
            Event::Control { kind, wire_bits, .. } => {
                (Some(printable(topology, kind).into()), now + topology.network(station).time_of(wire_bits))
            }
            Event::FaultStart { fault } => {
                let jabber = self.faults.at(now).find(|it| it.id == fault && it.kind == FaultKind::Jabber);
                if let Some(end) = jabber.map(|jabber| jabber.until.unwrap_or(Time::MAX)) {
                    let sender = Rival { jabber: Some(fault), ..Rival::new(station, None) };
                    self.jabbers.retain(|known| known.sender.jabber != sender.jabber);
                    self.jabbers.push(PastSignal { sender, seq: record.seq(), start: now, end, failed: false });
                }
                return;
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
        let sender = Rival { control, ..Rival::new(station, record.frame()) };
        self.past.push_back(PastSignal { sender, seq: record.seq(), start: now, end, failed: false });
    }

    /// How long a bit takes from one station to another.
    pub fn transit(&self, topology: &Topology, from: StationId, to: StationId) -> Duration {
        match &self.ring {
            Some(ring) => ring.walk(ring.position(from), ring.position(to)),
            None => topology.distance(from, to),
        }
    }

    /// No bit stays longer on the network of this station.
    pub fn reach(&self, topology: &Topology, station: StationId) -> Duration {
        topology.network(station).span() + self.ring.as_ref().map_or(Duration::ZERO, |ring| ring.latency())
    }

    /// The station that a broadcast reaches last.
    pub fn last_receiver(&self, topology: &Topology, sender: StationId) -> StationId {
        let remoteness = |station: &StationId| match &self.ring {
            Some(ring) => ring.hops(ring.position(sender), ring.position(*station)).into(),
            None => topology.distance(sender, *station).as_ps(),
        };
        receivers(topology, sender).max_by_key(remoteness).unwrap_or(sender)
    }

    /// What has reached a station of the signals that were there after some time, the latest first.
    pub fn sensed_at(&self, topology: &Topology, station: StationId, after: Time) -> Vec<Sensed<'_>> {
        let since = after.saturating_sub(self.reach(topology, station));
        let recent = self.all().filter(|signal| signal.end >= since);
        recent.flat_map(|signal| self.sensed(topology, signal, station)).collect()
    }

    fn all(&self) -> impl Iterator<Item = &PastSignal> {
        self.past.iter().rev().chain(&self.jabbers)
    }

    /// Faults may leave any number of pieces.
    fn sensed<'a>(
        &self,
        topology: &Topology,
        signal: &'a PastSignal,
        to: StationId,
    ) -> impl Iterator<Item = Sensed<'a>> + Clone + use<'a> {
        let (sender, sent) = (&signal.sender, signal.start..signal.end);
        let (from, is_jabber) = (sender.station, sender.jabber.is_some());
        let (whole, pieces) = match self.faults.is_empty() {
            true => (Some(sent), Vec::new()),
            false => (None, Cable { topology, faults: &self.faults, from, to, is_jabber }.pieces(sent)),
        };
        let delay = self.transit(topology, from, to);
        whole.into_iter().chain(pieces).map(move |piece| Sensed {
            sender,
            start: piece.start + delay,
            end: piece.end + delay,
        })
    }

    /// The signal that this record started.
    pub fn started_by(&self, seq: u64) -> Option<&Rival> {
        self.all().find(|signal| signal.seq == seq).map(|signal| &signal.sender)
    }

    /// What garbled a frame on its way to a receiver, which for a broadcast is its last.
    pub fn garbling(&self, topology: &Topology, frame: u64, receiver: StationId, broadcast: bool) -> Option<Garbling> {
        let mut sent = self.past.iter().rev().filter(|own| own.sender.frame == Some(frame) && !own.failed);
        sent.find_map(|own| {
            let sender = own.sender.station;
            let span = self.reach(topology, sender);
            let is_near = |other: &&PastSignal| other.start < own.end + span && own.start < other.end + span;
            let others = self.all().filter(|other| other.sender.station != sender).filter(is_near);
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
                    let own = self.sensed(topology, own, at).next()?;
                    let other = self
                        .sensed(topology, other, at)
                        .find(|other| other.start < own.end && own.start < other.end)?;
                    Some((own.start, other.sender, at))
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
