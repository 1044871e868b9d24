//! The signals on a cable, and what a station at any place makes of them.
//!
//! Stations go by their index in the network. Nothing is kept for an idle one: what it has sensed is
//! worked out from the recent signals when it is asked for.

use super::stretch::{Places, Signal, Stretch};
use crate::kernel::{Duration, Time};

/// The fewest signals worth the trouble of forgetting.
const FEW: usize = 8;
/// With so many past signals that all still matter, and one for every few stations, each station's
/// state is written down instead.
const MANY: usize = 256;

#[derive(Clone)]
pub struct Wire {
    places: Places,
    span: Duration,
    gap: Duration,
    signals: Stretch,
    /// The signals kept at the last forgetting, and when they would all have left the cable.
    kept: (usize, Time),
    added: usize,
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
        let places = Places::new(places);
        Self {
            span: places.span(),
            gap,
            signals: Stretch::whole(&places, Vec::new()),
            places,
            kept: (0, Time::ZERO),
            added: 0,
            settled: Vec::new(),
            settled_before: Time::ZERO,
        }
    }

    pub fn distance(&self, a: usize, b: usize) -> Duration {
        self.places.distance(a, b)
    }

    pub fn add(&mut self, signal: Signal) {
        self.signals.change(&self.places, signal.sender, |signals| signals.push(signal));
        self.added += 1;
    }

    /// Moves the end of a sender's latest signal.
    pub fn set_end(&mut self, sender: usize, end: Time) {
        self.signals.change(&self.places, sender, |signals| {
            if let Some(signal) = signals.iter_mut().rfind(|signal| signal.sender == sender) {
                signal.end = end;
            }
        });
    }

    /// The first of the other senders' signals to meet this one at a station, with its times there.
    pub fn first_meeting(&self, signal: Signal, station: usize) -> Option<Signal> {
        let (Signal { start, end, .. }, mut first) = (self.places.sensed_at(signal, station), None::<Signal>);
        self.signals.present_at(&self.places, station, (start, end), &mut |other| {
            if other.sender != signal.sender
                && first.is_none_or(|first| (other.start, other.seq) < (first.start, first.seq))
            {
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

    /// Follows a station's deference up to the first carrier to restart it that `stops` accepts,
    /// given its start and the end of the gap before it. Gives the end of the last carrier heeded.
    /// Carrier that the settled state has already taken in changes nothing.
    fn defer(&self, signals: &Stretch, station: usize, stops: impl Fn(Time, Option<Time>) -> bool) -> Option<Time> {
        let mut carriers = Vec::new();
        signals.carrier_at(&self.places, station, &mut carriers);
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
        let gap_end = self.defer(&self.signals, station, in_time).map(|until| until + self.gap);
        let gap_end = gap_end.filter(|gap_end| ready <= *gap_end);
        Opening { at: gap_end.unwrap_or(ready), defers: gap_end.is_some() }
    }

    pub fn is_crowded(&self, now: Time) -> bool {
        self.added >= FEW + if now > self.kept.1 { 0 } else { self.kept.0 }
    }

    /// Drops the signals that can no longer matter. Afterwards it answers only for stations that
    /// become ready from `now` on.
    pub fn forget(&mut self, now: Time) {
        let (span, mut signals) = (self.span, self.signals.take());
        let gone = signals.iter().take_while(|signal| signal.end + span < now).count();
        let horizon = signals.get(gone).map_or(now, |live| live.start);
        if let Some(fresh_start) = self.last_fresh_start(&signals[..gone]).filter(|start| *start >= self.settled_before)
        {
            signals.retain(|signal| signal.end + span > fresh_start);
            (self.settled, self.settled_before) = (Vec::new(), Time::ZERO);
        }
        if signals.iter().filter(|signal| signal.end + span <= horizon).count() >= MANY.max(self.places.count() / 8) {
            let past = signals.iter().copied().filter(|signal| signal.start < horizon).collect();
            let past = Stretch::whole(&self.places, past);
            let settle = |station| self.defer(&past, station, |start, _| start >= horizon);
            self.settled = (0..self.places.count()).map(settle).collect();
            self.settled_before = horizon;
            signals.retain(|signal| signal.end + span > horizon);
        }
        let all_gone = signals.iter().map(|signal| signal.end + span).max().unwrap_or(now);
        (self.kept, self.added) = ((signals.len(), all_gone), 0);
        self.signals = Stretch::whole(&self.places, signals);
    }

    /// The start of the latest of these past signals to bring all stations into step, whatever
    /// came before: one that outlasts a gap, or that follows a gap's silence everywhere.
    fn last_fresh_start(&self, gone: &[Signal]) -> Option<Time> {
        let (mut fresh_start, mut silent_from) = (None, self.settled_before + self.gap);
        for signal in gone {
            if signal.end - signal.start > self.gap || signal.start > silent_from {
                fresh_start = Some(signal.start);
            }
            silent_from = silent_from.max(signal.end + self.span + self.gap);
        }
        fresh_start
    }
}
