//! The signals on a cable, and what a station at any place senses of them.
//!
//! No station is told of a signal. One that wants to send asks here, and its state of deference is
//! rebuilt from the recent signals: an idle station's state depends on nothing else.

use std::collections::VecDeque;

use crate::kernel::{Duration, Time};

/// A signal's number, in order of starting.
pub(super) type SignalId = u64;

#[derive(Clone)]
pub(super) struct Cable {
    span: Duration,
    gap: Duration,
    /// In order of starting.
    signals: VecDeque<Transmission>,
    first: SignalId,
    /// How many, from the front, have left the cable and are kept for the gaps that they began.
    gone: usize,
    /// The number of those at which to work out which are still needed.
    crowded: usize,
    runs: Vec<Run>,
}

#[derive(Clone, Copy)]
pub(super) struct Transmission {
    pub place: Duration,
    pub start: Time,
    /// A collision may yet change it, while it lies ahead.
    pub end: Time,
    /// Once it is gone: when it and all earlier ones had left the cable.
    clear: Time,
    pub seat: u32,
    /// Its `TxStart`.
    pub record: u64,
}

/// Unbroken carrier at one place.
#[derive(Clone, Copy)]
struct Run {
    begin: Time,
    end: Time,
    /// The signal that ends it.
    last: SignalId,
}

/// A station defers until then at least, and exactly so unless signals start or are cut short.
#[derive(Clone, Copy)]
pub(super) struct Deference {
    pub until: Time,
    /// The signal whose end starts the gap.
    pub after: SignalId,
}

impl Transmission {
    pub fn new(seat: u32, place: Duration, start: Time, end: Time, record: u64) -> Self {
        Self { place, start, end, clear: Time::ZERO, seat, record }
    }

    /// When it begins and ends at a place.
    #[inline]
    pub fn at(&self, place: Duration) -> (Time, Time) {
        let distance = self.place.abs_diff(place);
        (self.start + distance, self.end + distance)
    }
}

impl Cable {
    pub fn new(span: Duration, gap: Duration, stations: usize) -> Self {
        Self { span, gap, signals: VecDeque::new(), first: 0, gone: 0, crowded: 64 + 8 * stations, runs: Vec::new() }
    }

    pub fn add(&mut self, signal: Transmission) -> SignalId {
        self.signals.push_back(signal);
        self.first + self.signals.len() as u64 - 1
    }

    #[inline]
    pub fn signal(&self, id: SignalId) -> &Transmission {
        &self.signals[(id - self.first) as usize]
    }

    pub fn cut(&mut self, id: SignalId, end: Time) {
        self.signals[(id - self.first) as usize].end = end;
    }

    /// Every signal that may be anywhere on the cable at or after `time`, newest first.
    #[inline]
    pub fn since(&self, time: Time) -> impl Iterator<Item = (SignalId, &Transmission)> {
        let newest_first = self.signals.iter().enumerate().rev();
        let recent = newest_first.take_while(move |(index, signal)| *index >= self.gone || signal.clear >= time);
        recent.map(|(index, signal)| (self.first + index as u64, signal))
    }

    /// The first of others' signals that a station which starts now will sense, and when.
    pub fn first_sensed(&self, seat: u32, place: Duration, now: Time) -> Option<(Time, &Transmission)> {
        let mut first: Option<(Time, &Transmission)> = None;
        for (_, signal) in self.since(now) {
            let (begin, end) = signal.at(place);
            if end > now && signal.seat != seat && first.is_none_or(|(time, _)| begin < time) {
                first = Some((begin.max(now), signal));
                if begin <= now {
                    break;
                }
            }
        }
        first
    }

    /// Whether a station at this place defers now, after signals of this instant have ended and
    /// before its gap ends or signals begin.
    pub fn deference(&mut self, place: Duration, now: Time) -> Option<Deference> {
        self.trace_back(place, now);
        let mut runs = self.runs.iter().rev();
        let mut last = *runs.next()?;
        // Carrier that appears within a gap does not restart it, but counts if it outlasts it.
        for run in runs {
            let gap_end = last.end + self.gap;
            if now > gap_end && run.end > gap_end {
                last = *run;
            }
        }
        Some(Deference { until: last.end + self.gap, after: last.last }).filter(|deference| deference.until >= now)
    }

    /// Fills `runs` with the carrier at a place, newest first, back to a run after which the state
    /// is the same whatever came before: one that follows a whole gap of silence, or has outlasted
    /// any gap. Returns the time before which no carrier matters.
    fn trace_back(&mut self, place: Duration, now: Time) -> Time {
        self.runs.clear();
        let mut edge = now;
        let horizon = |edge: Time, gap: Duration| Time::ZERO + (edge.since_start() - gap);
        while let Some(mut run) = self.last_to_end(place, edge, horizon(edge, self.gap)) {
            if let Some(later) = self.runs.pop_if(|later| run.end > later.begin) {
                run = Run { begin: run.begin, ..later };
            } else if !self.runs.is_empty() && run.end + self.gap <= edge {
                break;
            }
            self.runs.push(run);
            edge = run.begin;
            if run.end.min(now) - run.begin > self.gap {
                break;
            }
        }
        horizon(edge, self.gap)
    }

    /// Of the signals that begin at a place before `edge` and last until `horizon`, the last to end.
    #[inline]
    fn last_to_end(&self, place: Duration, edge: Time, horizon: Time) -> Option<Run> {
        let mut last: Option<Run> = None;
        for (id, signal) in self.since(horizon) {
            let (begin, end) = signal.at(place);
            if begin < edge && last.map_or(end >= horizon, |last| end > last.end) {
                last = Some(Run { begin, end, last: id });
            }
        }
        last
    }

    /// Notes the signals that have left the cable, and forgets those that can no longer matter.
    pub fn age(&mut self, now: Time, places: impl Iterator<Item = Duration>) {
        while let Some(signal) = self.signals.get(self.gone).copied().filter(|signal| signal.end + self.span <= now) {
            let earlier = self.gone.checked_sub(1).map_or(Time::ZERO, |before| self.signals[before].clear);
            self.signals[self.gone].clear = earlier.max(signal.end + self.span);
            self.gone += 1;
            // A signal longer than the gap leaves every station in the same state, whatever came first.
            if signal.end - signal.start > self.gap {
                self.forget_before(signal.end);
            }
        }
        if self.gone > self.crowded {
            // A frame that has yet to land may have been garbled by a signal a span ago.
            let landing = Time::ZERO + (now.since_start() - self.span);
            let needed = places.fold(landing, |needed, place| needed.min(self.trace_back(place, now)));
            self.forget_before(needed);
            self.crowded = self.crowded.max(2 * self.gone);
        }
    }

    fn forget_before(&mut self, time: Time) {
        while self.gone > 0 && self.signals.pop_front_if(|signal| signal.clear < time).is_some() {
            self.gone -= 1;
            self.first += 1;
        }
    }
}
