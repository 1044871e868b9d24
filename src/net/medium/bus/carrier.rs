//! The carrier on a cable, and whether a station at any place defers to it.
//!
//! No station is told of a signal. One that wants to send asks here, and its state of deference is
//! rebuilt from the recent carrier: an idle station's state depends on nothing else. Signals that
//! pile up merge into one burst once their ends are certain, so that asking costs the same however
//! many stations collide.

use std::collections::VecDeque;

use super::senders::Senders;
use super::signals::Transmission;
use crate::kernel::{Duration, Time};

#[derive(Clone)]
pub(super) struct Carrier {
    /// The cable's delay from end to end.
    span: Duration,
    gap: Duration,
    /// In the order in which their first signals' ends became certain.
    bursts: VecDeque<Burst>,
    /// How many, from the front, have left the cable and are kept for the gaps that they began.
    gone: usize,
    /// The number of those at which to work out which are still needed.
    crowded: usize,
    runs: Vec<Run>,
}

/// Carrier that is unbroken at every place: a signal, and those that began under it or with it.
#[derive(Clone)]
struct Burst {
    /// Those of its first signal.
    place: Duration,
    start: Time,
    /// If others started at that same instant, all their places in order. They give its leading edges.
    volley: Vec<Duration>,
    /// When its trailing edges pass `place`, towards the cable's start and towards its end. They
    /// are the latest of all its signals' edges, followed back or on to that place.
    ends: [Time; 2],
    /// Once it is gone: when it and all earlier ones had left the cable.
    clear: Time,
}

/// Unbroken carrier at one place.
#[derive(Clone, Copy)]
struct Run {
    begin: Time,
    end: Time,
    /// The tap whose signal ends it, if a collision may yet cut that short.
    unsettled: Option<u32>,
}

/// A station defers until then, unless signals begin at its place before its gap does, or that of
/// the tap named is cut short.
#[derive(Clone, Copy)]
pub(crate) struct Deference {
    pub(super) until: Time,
    pub(super) unsettled: Option<u32>,
}

impl Burst {
    #[inline]
    fn of(signal: &Transmission) -> Self {
        Self { place: signal.place, start: signal.start, volley: Vec::new(), ends: [signal.end; 2], clear: Time::ZERO }
    }

    /// When its trailing edges pass another place, in the order of `ends`.
    #[inline]
    fn ends_at(&self, place: Duration) -> [Time; 2] {
        [(self.ends[0] + self.place).saturating_sub(place), (self.ends[1] + place).saturating_sub(self.place)]
    }

    #[inline]
    fn begin_at(&self, place: Duration) -> Time {
        if self.volley.is_empty() {
            return self.start + self.place.abs_diff(place);
        }
        let next = self.volley.partition_point(|other| *other < place);
        let nearest = self.volley[next.saturating_sub(1)..].iter().take(2).map(|other| other.abs_diff(place)).min();
        self.start + nearest.unwrap_or_default()
    }

    /// Takes a signal in if the two overlap at every place, and it starts under this or with it.
    #[inline]
    fn absorb(&mut self, signal: &Transmission) -> bool {
        if self.ends_at(signal.place).iter().any(|end| *end <= signal.start) {
            return false;
        }
        let begin = self.begin_at(signal.place);
        if begin > signal.start {
            if signal.start != self.start || signal.end <= begin {
                return false;
            }
            if self.volley.is_empty() {
                self.volley.push(self.place);
            }
            self.volley.insert(self.volley.partition_point(|other| *other < signal.place), signal.place);
        }
        let [down, up] = Self::of(signal).ends_at(self.place);
        self.ends = [self.ends[0].max(down), self.ends[1].max(up)];
        true
    }

    #[inline]
    fn last_end(&self) -> Time {
        self.ends[0].max(self.ends[1])
    }
}

impl Carrier {
    pub fn new(span: Duration, gap: Duration, stations: usize) -> Self {
        Self { span, gap, bursts: VecDeque::new(), gone: 0, crowded: 64 + stations, runs: Vec::new() }
    }

    /// A signal's end is certain.
    #[inline]
    pub fn add(&mut self, signal: &Transmission) {
        if !(self.gone..self.bursts.len()).rev().any(|host| self.bursts[host].absorb(signal)) {
            self.bursts.push_back(Burst::of(signal));
        }
    }

    /// Whether a station at this place defers now, after signals of this instant have ended and
    /// before its gap ends or signals begin.
    #[inline]
    pub fn deference(&mut self, place: Duration, now: Time, senders: &Senders) -> Option<Deference> {
        // The usual answer, on a cable that has been silent for over a gap.
        let is_over = |last: &Burst| self.gone == self.bursts.len() && last.clear + self.gap < now;
        if senders.len() == 0 && self.bursts.back().is_none_or(is_over) {
            return None;
        }
        self.trace_back(place, now, senders);
        let mut runs = self.runs.iter().rev();
        let mut last = runs.next()?;
        // Carrier that appears within a gap does not restart it, but counts if it outlasts it.
        for run in runs {
            let gap_end = last.end + self.gap;
            if now > gap_end && run.end > gap_end {
                last = run;
            }
        }
        Some(Deference { until: last.end + self.gap, unsettled: last.unsettled }).filter(|found| found.until >= now)
    }

    /// Fills `runs` with the carrier at a place, newest first, back to a run after which the state
    /// is the same whatever came before: one that follows a whole gap of silence, or has outlasted
    /// any gap. Returns the time before which no carrier matters.
    fn trace_back(&mut self, place: Duration, now: Time, senders: &Senders) -> Time {
        self.runs.clear();
        let mut edge = now;
        while let Some(mut run) = self.last_to_end(place, edge, senders) {
            if let Some(later) = self.runs.pop_if(|later| run.end > later.begin) {
                run = Run { begin: run.begin, ..later };
            } else if !self.runs.is_empty() && run.end + self.gap <= edge {
                break;
            }
            self.runs.push(run);
            edge = run.begin;
            if run.end.min(now) > run.begin + self.gap {
                break;
            }
        }
        edge.saturating_sub(self.gap)
    }

    /// Of the bursts and the senders' signals that begin at a place before `edge` and end at most a
    /// gap before it, the last to end, drawn back to the beginning of any other that is there at the edge.
    #[inline]
    fn last_to_end(&self, place: Duration, edge: Time, senders: &Senders) -> Option<Run> {
        let horizon = edge.saturating_sub(self.gap);
        let mut last: Option<Run> = None;
        let mut earliest = edge;
        let mut consider = |run: Run| {
            if run.begin < edge && last.map_or(run.end >= horizon, |last| run.end > last.end) {
                last = Some(run);
            }
            if run.end > edge {
                earliest = earliest.min(run.begin);
            }
        };
        for index in (0..self.bursts.len()).rev() {
            let burst = &self.bursts[index];
            if index < self.gone && burst.clear < horizon {
                break;
            }
            let [down, up] = burst.ends_at(place);
            consider(Run { begin: burst.begin_at(place), end: down.max(up), unsettled: None });
        }
        for signal in senders.signals_before(edge) {
            let (begin, end) = signal.at(place);
            consider(Run { begin, end, unsettled: Some(signal.tap) });
        }
        last.map(|last| Run { begin: last.begin.min(earliest), ..last })
    }

    /// Notes the bursts that have left the cable, and forgets those that can no longer matter.
    #[inline]
    pub fn age(&mut self, now: Time, places: impl Iterator<Item = Duration>, senders: &Senders) {
        while let Some(burst) = self.bursts.get(self.gone).filter(|burst| burst.last_end() + self.span <= now) {
            let (start, first_end) = (burst.start, burst.ends[0].min(burst.ends[1]));
            let earlier = self.gone.checked_sub(1).map_or(Time::ZERO, |before| self.bursts[before].clear);
            self.bursts[self.gone].clear = earlier.max(burst.last_end() + self.span);
            self.gone += 1;
            // A burst longer than the gap leaves every station in the same state, whatever came first.
            if first_end > start + self.gap {
                self.forget_before(first_end);
            }
        }
        if self.gone > self.crowded {
            let needed = places.fold(now, |needed, place| needed.min(self.trace_back(place, now, senders)));
            self.forget_before(needed);
            self.crowded = self.crowded.max(2 * self.gone);
        }
    }

    #[inline]
    fn forget_before(&mut self, time: Time) {
        while self.gone > 0 && self.bursts.front().is_some_and(|burst| burst.clear < time) {
            self.bursts.pop_front();
            self.gone -= 1;
        }
    }
}
