//! The signals on a cable, and what a station at any place makes of them.
//!
//! Stations go by their index in the network. Nothing is kept for an idle one: what it has sensed is
//! worked out from the recent signals when it is asked for.

use crate::kernel::{Duration, Time};

/// The fewest signals worth the trouble of forgetting.
const FEW: usize = 8;
/// With so many signals that all still matter, each station's state is written down instead.
const MANY: usize = 256;

#[derive(Clone, Copy)]
pub struct Signal {
    pub sender: usize,
    /// The number of its `tx_start`.
    pub seq: u64,
    pub start: Time,
    /// As planned, until it is known.
    pub end: Time,
}

#[derive(Clone)]
pub struct Wire {
    places: Vec<Duration>,
    /// From one end station to the other.
    span: Duration,
    gap: Duration,
    /// In order of start.
    signals: Vec<Signal>,
    crowded_at: usize,
    /// Where each station's deference stood, given all that reached it before `settled_before`.
    settled: Vec<Option<Time>>,
    settled_before: Time,
}

/// What a station that wants to send finds.
pub struct Opening {
    /// When it may send, as far as the signals so far tell.
    pub at: Time,
    /// Whether it must first see a gap end, if only later in the same instant.
    pub defers: bool,
}

impl Wire {
    pub fn new(places: Vec<Duration>, gap: Duration) -> Self {
        let span = places.iter().max().zip(places.iter().min()).map_or(Duration::ZERO, |(far, near)| *far - *near);
        Self {
            places,
            span,
            gap,
            signals: Vec::new(),
            crowded_at: FEW,
            settled: Vec::new(),
            settled_before: Time::ZERO,
        }
    }

    pub fn distance(&self, a: usize, b: usize) -> Duration {
        self.places[a].max(self.places[b]) - self.places[a].min(self.places[b])
    }

    pub fn add(&mut self, signal: Signal) {
        self.signals.push(signal);
    }

    /// Moves the end of a sender's latest signal.
    pub fn set_end(&mut self, sender: usize, end: Time) {
        if let Some(signal) = self.signals.iter_mut().rfind(|signal| signal.sender == sender) {
            signal.end = end;
        }
    }

    /// The signals, with their times as a station senses them.
    fn sensed_at(&self, station: usize) -> impl Iterator<Item = Signal> {
        self.signals.iter().map(move |signal| {
            let delay = self.distance(signal.sender, station);
            Signal { start: signal.start + delay, end: signal.end + delay, ..*signal }
        })
    }

    /// The other senders' signals that meet this one at a station, with their times there.
    pub fn meeting(&self, signal: Signal, station: usize) -> impl Iterator<Item = Signal> {
        let delay = self.distance(signal.sender, station);
        let (start, end) = (signal.start + delay, signal.end + delay);
        self.sensed_at(station)
            .filter(move |other| other.sender != signal.sender && other.start < end && other.end > start)
    }

    /// Follows a station's deference up to the first carrier to restart it that `stops` accepts,
    /// given its start and the end of the gap before it. Gives the end of the last carrier heeded.
    fn defer(&self, station: usize, before: Time, stops: impl Fn(Time, Option<Time>) -> bool) -> Option<Time> {
        let unsettled = |signal: &Signal| (self.settled_before..before).contains(&signal.start);
        let mut carriers: Vec<_> =
            self.sensed_at(station).filter(unsettled).map(|signal| (signal.start, signal.end)).collect();
        carriers.sort_unstable();
        let mut heeded = self.settled.get(station).copied().flatten();
        for (start, end) in carriers {
            match heeded {
                Some(until) if start < until => heeded = Some(until.max(end)),
                // It came and went within the gap.
                Some(until) if end <= until + self.gap => {}
                _ if stops(start, heeded.map(|until| until + self.gap)) => break,
                _ => heeded = Some(end),
            }
        }
        heeded
    }

    /// The first chance of a station that has had a frame since `ready`.
    pub fn opening(&self, station: usize, ready: Time) -> Opening {
        let in_time = |carrier: Time, gap_end: Option<Time>| ready <= carrier || Some(ready) <= gap_end;
        let gap_end = self.defer(station, Time::MAX, in_time).map(|until| until + self.gap);
        let gap_end = gap_end.filter(|gap_end| ready <= *gap_end);
        Opening { at: gap_end.unwrap_or(ready), defers: gap_end.is_some() }
    }

    pub fn is_crowded(&self) -> bool {
        self.signals.len() >= self.crowded_at
    }

    /// Drops the signals that can no longer matter. Afterwards it answers only for stations that
    /// become ready from `now` on.
    pub fn forget(&mut self, now: Time) {
        let span = self.span;
        let gone = self.signals.iter().take_while(|signal| signal.end + span < now).count();
        let horizon = self.signals.get(gone).map_or(now, |live| live.start);
        if let Some(fresh_start) = self.last_fresh_start(gone).filter(|start| *start >= self.settled_before) {
            self.signals.retain(|signal| signal.end + span > fresh_start);
            (self.settled, self.settled_before) = (Vec::new(), Time::ZERO);
        }
        if self.signals.iter().filter(|signal| signal.end + span <= horizon).count() >= MANY {
            self.settled = (0..self.places.len()).map(|station| self.defer(station, horizon, |_, _| false)).collect();
            self.settled_before = horizon;
            self.signals.retain(|signal| signal.end + span > horizon);
        }
        self.crowded_at = FEW + 2 * self.signals.len();
    }

    /// The start of the latest of the first `gone` signals to bring all stations into step, whatever
    /// came before: one that outlasts a gap, or that follows a gap's silence everywhere.
    fn last_fresh_start(&self, gone: usize) -> Option<Time> {
        let (mut fresh_start, mut silent_from) = (None, self.settled_before + self.gap);
        for signal in &self.signals[..gone] {
            if signal.end - signal.start > self.gap || signal.start > silent_from {
                fresh_start = Some(signal.start);
            }
            silent_from = silent_from.max(signal.end + self.span + self.gap);
        }
        fresh_start
    }
}
