//! The signals on a bus, and which of them meet where.

pub mod collisions;
mod obstacles;
mod pieces;
pub mod stretch;

use obstacles::Obstacles;
use stretch::{Places, Run, Signal, Stretch};

use super::state::RunState;
use super::tracked::Frame;
use crate::kernel::{Duration, Time};
use crate::model::spec::Network;
use crate::model::{StationId, Topology};
use crate::records::Record;

/// The fewest signals worth the trouble of forgetting.
const FEW: usize = 8;

/// Nothing is kept for an idle station: what it senses is worked out from the recent signals.
#[derive(Clone)]
pub struct Cable {
    first_station: StationId,
    /// The stations before the ports.
    ordinary: usize,
    pub places: Places,
    /// No two stations are further apart.
    pub span: Duration,
    pub signals: Stretch,
    /// The signals kept at the last forgetting, and when they would all have left the cable.
    kept: (usize, Time),
    added: usize,
    /// Complete transmissions whose last bit is still on its way.
    receptions: Vec<Reception>,
    obstacles: Option<Obstacles>,
}

#[derive(Clone, Copy)]
struct Reception {
    frame: u64,
    signal: Signal,
    complete: Time,
}

impl Cable {
    pub fn new(topology: &Topology, network: &Network) -> Self {
        let (places, stubs) =
            network.members().map(|station| (topology.place(station), topology.stub(station))).unzip();
        let places = Places::new(places, stubs);
        Self {
            first_station: network.first_station,
            ordinary: network.stations as usize,
            span: places.span(),
            signals: Stretch::whole(&places, Vec::new()),
            places,
            kept: (0, Time::ZERO),
            added: 0,
            receptions: Vec::new(),
            obstacles: Obstacles::of(topology.model(), network),
        }
    }

    /// A station's index in the network, by which signals name it.
    pub fn index(&self, station: StationId) -> usize {
        station.index() - self.first_station.index()
    }

    pub fn station(&self, index: usize) -> StationId {
        StationId(self.first_station.0 + index as u32)
    }

    /// Whether faults keep some signals from some stations, or add to them.
    pub fn has_obstacles(&self) -> bool {
        self.obstacles.is_some()
    }

    /// Adds the carrier that a station senses, in no order. One that begins to hear again senses what is
    /// there at once, as if it had begun just before.
    pub fn carrier_at(&self, among: &Stretch, station: usize, carrier: &mut Vec<Run>) {
        if !self.has_obstacles() {
            return among.carrier_at(&self.places, station, carrier);
        }
        self.pieces_at(among, station, &mut |Signal { start, end, .. }, sent| {
            let was_there = sent < start && self.returns_at(station, start);
            carrier.push((start.saturating_sub(Duration::from_ps(was_there.into())), end))
        });
    }

    /// Gives the signals, or their pieces, that are at a station within `during`, with their times there.
    fn present_at(&self, among: &Stretch, station: usize, during: Run, found: &mut impl FnMut(Signal)) {
        if !self.has_obstacles() {
            return among.present_at(&self.places, station, during, found);
        }
        self.pieces_at(among, station, &mut |piece, _| {
            if piece.start < during.1 && piece.end > during.0 {
                found(piece);
            }
        });
    }

    /// Takes a `tx_start`.
    pub fn start(&mut self, record: &Record, lasts: Duration) -> Signal {
        let (sender, start) = (self.index(record.entity()), record.time());
        let signal = Signal { sender, seq: record.seq(), start, end: start + lasts };
        self.signals.change(&self.places, sender, |signals| signals.push(signal));
        self.added += 1;
        signal
    }

    /// Moves the end of a sender's latest signal, and gives that signal.
    pub fn set_end(&mut self, sender: StationId, end: Time) -> Option<Signal> {
        let (sender, mut latest) = (self.index(sender), None);
        self.signals.change(&self.places, sender, |signals| {
            if let Some(signal) = signals.iter_mut().rfind(|signal| signal.sender == sender) {
                signal.end = end;
                latest = Some(*signal);
            }
        });
        latest
    }

    /// A sender's signal ends now, with a frame in it. Gives when that is whole at the receiver.
    pub fn complete(&mut self, run: &mut RunState, sender: StationId, receiver: StationId, frame: u64) -> Time {
        let signal = self.set_end(sender, run.now);
        let last = signal.filter(|_| self.has_obstacles()).and_then(|signal| self.harm(run, signal, frame));
        let complete = run.now + self.places.distance(self.index(sender), self.index(last.unwrap_or(receiver)));
        self.receptions.extend(signal.map(|signal| Reception { frame, signal, complete }));
        complete
    }

    /// Marks the frames that have met another signal at their receiver.
    pub fn complete_receptions(&mut self, run: &mut RunState) {
        let (now, mut receptions) = (run.now, std::mem::take(&mut self.receptions));
        for reception in receptions.extract_if(.., |reception| reception.complete <= now) {
            self.mark_if_garbled(run, &self.signals, &reception);
        }
        self.receptions = receptions;
    }

    fn mark_if_garbled(&self, run: &mut RunState, among: &Stretch, reception: &Reception) {
        if let Some(frame) = run.frames.get_mut(&reception.frame).filter(|frame| frame.garbled_by.is_none()) {
            frame.garbled_by = self.garbler(among, reception.signal, frame);
        }
    }

    /// The sender of a signal that meets a frame's at its receiver, or a broadcast's at any.
    pub fn garbler(&self, among: &Stretch, signal: Signal, frame: &Frame) -> Option<StationId> {
        let other = match frame.broadcast {
            true if self.has_obstacles() => self
                .audience(signal.sender, signal.start)
                .find_map(|station| self.first_meeting(among, signal, station)),
            true => self.meeting_at_any_receiver(among, signal),
            false => self.first_meeting(among, signal, self.index(frame.receiver)),
        };
        other.map(|other| self.station(other.sender))
    }

    /// The first of the other senders' signals to meet this one at a station, with its times there.
    fn first_meeting(&self, among: &Stretch, signal: Signal, station: usize) -> Option<Signal> {
        let (Signal { start, end, .. }, mut first) = (self.places.sensed_at(signal, station), None::<Signal>);
        self.present_at(among, station, (start, end), &mut |other| {
            let is_first = first.is_none_or(|first| (other.start, other.seq) < (first.start, first.seq));
            if other.sender != signal.sender && is_first {
                first = Some(other);
            }
        });
        first
    }

    /// Two signals can meet only if neither has passed the other's sender before that one starts. Such
    /// pairs are rare, or else meet nearly everywhere, so the receivers are seldom all tried.
    fn meeting_at_any_receiver(&self, among: &Stretch, signal: Signal) -> Option<Signal> {
        let (places, mut found) = (&self.places, None);
        among.present_at(places, signal.sender, (signal.start, signal.end + self.span * 2), &mut |sensed| {
            let apart = places.distance(signal.sender, sensed.sender);
            let other =
                Signal { start: sensed.start.saturating_sub(apart), end: sensed.end.saturating_sub(apart), ..sensed };
            if found.is_some() || other.sender == signal.sender || other.start >= signal.end + apart {
                return;
            }
            let meet_at = |station| {
                let (one, other) = (places.sensed_at(signal, station), places.sensed_at(other, station));
                station < self.ordinary && station != signal.sender && one.start < other.end && other.start < one.end
            };
            found = [other.sender].into_iter().chain(0..self.ordinary).any(meet_at).then_some(other);
        });
        found
    }

    /// Whether it is time to take the signals out, and [`keep`](Self::keep) those that still matter.
    pub fn is_crowded(&self, now: Time) -> bool {
        self.added >= FEW + if now > self.kept.1 { 0 } else { self.kept.0 }
    }

    pub fn keep(&mut self, signals: Vec<Signal>, now: Time) {
        let all_gone = signals.iter().map(|signal| signal.end + self.span).max().unwrap_or(now);
        (self.kept, self.added) = ((signals.len(), all_gone), 0);
        self.signals = Stretch::whole(&self.places, signals);
    }

    /// Takes out the signals that have left the cable, and marks the frames on their way that met one.
    pub fn take_past(&mut self, run: &mut RunState) -> Stretch {
        let (past, present) = self.signals.take().into_iter().partition(|signal| signal.end + self.span < run.now);
        self.keep(present, run.now);
        let past = Stretch::whole(&self.places, past);
        self.receptions.iter().for_each(|reception| self.mark_if_garbled(run, &past, reception));
        past
    }
}
