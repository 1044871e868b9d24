//! The signals on a bus, and which of them meet where.

pub mod stretch;

use stretch::{Places, Signal, Stretch};

use super::state::RunState;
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
    pub places: Places,
    /// From one end station to the other.
    pub span: Duration,
    pub signals: Stretch,
    /// The signals kept at the last forgetting, and when they would all have left the cable.
    kept: (usize, Time),
    added: usize,
    /// Complete transmissions whose last bit is still on its way.
    receptions: Vec<Reception>,
}

#[derive(Clone, Copy)]
struct Reception {
    frame: u64,
    signal: Signal,
    receiver: usize,
    complete: Time,
}

impl Cable {
    pub fn new(topology: &Topology, network: &Network) -> Self {
        let places = Places::new(network.members().map(|station| topology.place(station)).collect());
        Self {
            first_station: network.first_station,
            span: places.span(),
            signals: Stretch::whole(&places, Vec::new()),
            places,
            kept: (0, Time::ZERO),
            added: 0,
            receptions: Vec::new(),
        }
    }

    /// A station's index in the network, by which signals name it.
    pub fn index(&self, station: StationId) -> usize {
        station.index() - self.first_station.index()
    }

    pub fn station(&self, index: usize) -> StationId {
        StationId(self.first_station.0 + index as u32)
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
    pub fn complete(&mut self, sender: StationId, receiver: StationId, frame: u64, now: Time) -> Time {
        let receiver = self.index(receiver);
        let complete = now + self.places.distance(self.index(sender), receiver);
        let signal = self.set_end(sender, now);
        self.receptions.extend(signal.map(|signal| Reception { frame, signal, receiver, complete }));
        complete
    }

    /// Marks the frames that have met another signal at their receiver.
    pub fn complete_receptions(&mut self, run: &mut RunState) {
        let (now, mut receptions) = (run.now, std::mem::take(&mut self.receptions));
        for reception in receptions.extract_if(.., |reception| reception.complete <= now) {
            if let Some(other) = self.first_meeting(reception.signal, reception.receiver)
                && let Some(frame) = run.frames.get_mut(&reception.frame)
            {
                frame.garbled_by.get_or_insert(self.station(other.sender));
            }
        }
        self.receptions = receptions;
    }

    /// The first of the other senders' signals to meet this one at a station, with its times there.
    pub fn first_meeting(&self, signal: Signal, station: usize) -> Option<Signal> {
        let (Signal { start, end, .. }, mut first) = (self.places.sensed_at(signal, station), None::<Signal>);
        self.signals.present_at(&self.places, station, (start, end), &mut |other| {
            let is_first = first.is_none_or(|first| (other.start, other.seq) < (first.start, first.seq));
            if other.sender != signal.sender && is_first {
                first = Some(other);
            }
        });
        first
    }

    /// The signal of `sender` that is at another station at this time.
    pub fn signal_of(&self, sender: usize, station: usize, time: Time) -> Option<Signal> {
        let mut sensed = self.signals.sent_by(&self.places, sender).map(|it| self.places.sensed_at(it, station));
        sensed.find(|signal| sender != station && (signal.start..signal.end).contains(&time))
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

    /// Forgets the signals that had left the cable when the oldest of those still on it began.
    pub fn forget_those_past(&mut self, now: Time) {
        let mut signals = self.signals.take();
        let horizon = signals.iter().find(|signal| signal.end + self.span >= now).map_or(now, |live| live.start);
        signals.retain(|signal| signal.end + self.span >= horizon);
        self.keep(signals, now);
    }
}
