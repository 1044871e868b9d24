//! The carrier on a cable, and whether a station at any place defers to it.
//!
//! No station is told of a signal. One that wants to send asks here, and its state of deference is
//! rebuilt from the recent carrier: an idle station's state depends on nothing else. Signals that
//! pile up merge into one burst, so that asking costs the same however many stations collide.

use std::collections::VecDeque;

use super::signals::SignalId;
use crate::kernel::{Duration, Time};

#[derive(Clone)]
pub(super) struct Carrier {
    /// The cable's delay from end to end.
    span: Duration,
    gap: Duration,
    /// In order of starting.
    bursts: VecDeque<Burst>,
    /// How many, from the front, have left the cable and are kept for the gaps that they began.
    gone: usize,
    /// The number of those at which to work out which are still needed.
    crowded: usize,
    runs: Vec<Run>,
}

/// Carrier that is unbroken at every place: a signal, and those that began under it.
#[derive(Clone, Copy)]
struct Burst {
    /// Its first signal, which gives its leading edges.
    signal: SignalId,
    place: Duration,
    start: Time,
    /// When its trailing edges pass `place`, towards the cable's start and towards its end. They
    /// are the latest of all its signals' edges, followed back or on to that place.
    ends: [Time; 2],
    /// Whether no collision can cut it short any more.
    settled: bool,
    /// Once it is gone: when it and all earlier ones had left the cable.
    clear: Time,
}

/// Unbroken carrier at one place.
#[derive(Clone, Copy)]
struct Run {
    begin: Time,
    end: Time,
    /// The signal that ends it, if a collision may yet cut that short.
    unsettled: Option<SignalId>,
}

/// A station defers until then, unless signals begin at its place before its gap does, or the one
/// named is cut short.
#[derive(Clone, Copy)]
pub(super) struct Deference {
    pub until: Time,
    pub unsettled: Option<SignalId>,
}

impl Burst {
    /// When its trailing edges pass another place, in the order of `ends`.
    #[inline]
    fn ends_at(&self, place: Duration) -> [Time; 2] {
        [(self.ends[0] + self.place).saturating_sub(place), (self.ends[1] + place).saturating_sub(self.place)]
    }

    /// Whether a later burst begins, at every place, while this one is there.
    #[inline]
    fn covers_start_of(&self, later: &Burst) -> bool {
        self.start + self.place.abs_diff(later.place) <= later.start
            && self.ends_at(later.place).iter().all(|end| *end > later.start)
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

    #[inline]
    pub fn add(&mut self, signal: SignalId, place: Duration, start: Time, end: Time) {
        self.bursts.push_back(Burst { signal, place, start, ends: [end; 2], settled: false, clear: Time::ZERO });
    }

    /// A signal's end is certain.
    #[inline]
    pub fn settle(&mut self, signal: SignalId, end: Time) {
        let Some(index) = self.bursts.iter().rposition(|burst| burst.signal == signal) else { return };
        let own = &mut self.bursts[index];
        (own.ends, own.settled) = ([end; 2], true);
        let own = *own;
        let mut earlier = self.bursts.range_mut(self.gone.min(index)..index).rev();
        if let Some(host) = earlier.find(|host| host.settled && host.covers_start_of(&own)) {
            let [down, up] = own.ends_at(host.place);
            host.ends = [host.ends[0].max(down), host.ends[1].max(up)];
            self.bursts.remove(index);
        }
    }

    /// Whether a station at this place defers now, after signals of this instant have ended and
    /// before its gap ends or signals begin.
    #[inline]
    pub fn deference(&mut self, place: Duration, now: Time) -> Option<Deference> {
        self.trace_back(place, now);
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
    fn trace_back(&mut self, place: Duration, now: Time) -> Time {
        self.runs.clear();
        let mut edge = now;
        while let Some(mut run) = self.last_to_end(place, edge) {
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

    /// Of the bursts that begin at a place before `edge` and end at most a gap before it, the last
    /// to end, drawn back to the beginning of any other that is there at the edge.
    #[inline]
    fn last_to_end(&self, place: Duration, edge: Time) -> Option<Run> {
        let horizon = edge.saturating_sub(self.gap);
        let mut last: Option<Run> = None;
        let mut earliest = edge;
        for index in (0..self.bursts.len()).rev() {
            let burst = &self.bursts[index];
            if index < self.gone && burst.clear < horizon {
                break;
            }
            let [down, up] = burst.ends_at(place);
            let (begin, end) = (burst.start + burst.place.abs_diff(place), down.max(up));
            if begin < edge && last.map_or(end >= horizon, |last| end > last.end) {
                last = Some(Run { begin, end, unsettled: (!burst.settled).then_some(burst.signal) });
            }
            if end > edge {
                earliest = earliest.min(begin);
            }
        }
        last.map(|last| Run { begin: last.begin.min(earliest), ..last })
    }

    /// Notes the bursts that have left the cable, and forgets those that can no longer matter.
    #[inline]
    pub fn age(&mut self, now: Time, places: impl Iterator<Item = Duration>) {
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
            let needed = places.fold(now, |needed, place| needed.min(self.trace_back(place, now)));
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
