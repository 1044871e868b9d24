//! The recent signals whose ends are certain, one by one.

use std::collections::VecDeque;

use crate::kernel::{Duration, Time};

#[derive(Clone, Copy)]
pub(crate) struct Transmission {
    pub tap: u32,
    pub place: Duration,
    pub start: Time,
    pub end: Time,
    /// Its `TxStart`.
    pub record: u64,
}

impl Transmission {
    /// When it begins and ends at a place.
    #[inline]
    pub fn at(&self, place: Duration) -> (Time, Time) {
        let distance = self.place.abs_diff(place);
        (self.start + distance, self.end + distance)
    }

    /// Whether it was at a place within `length` before now.
    #[inline]
    pub fn overlaps(&self, place: Duration, length: Duration, now: Time) -> bool {
        let (begin, end) = self.at(place);
        begin < now && end + length > now
    }
}

#[derive(Clone)]
pub(super) struct Signals {
    /// The cable's delay from end to end.
    span: Duration,
    /// In the order in which their ends became certain.
    recent: VecDeque<Transmission>,
}

impl Signals {
    pub fn new(span: Duration) -> Self {
        Self { span, recent: VecDeque::new() }
    }

    #[inline]
    pub fn add(&mut self, signal: Transmission) {
        self.recent.push_back(signal);
    }

    /// Forgets the signals that can touch no frame any more. One that garbles a frame reached the
    /// sender only after the frame's end, so it is at most two spans old when the frame lands.
    #[inline]
    pub fn age(&mut self, now: Time) {
        while self.recent.front().is_some_and(|signal| signal.end + self.span + self.span < now) {
            self.recent.pop_front();
        }
    }

    /// The first signal that a station which starts now will sense, and when.
    #[inline]
    pub fn first_sensed(&self, place: Duration, now: Time) -> Option<(Time, &Transmission)> {
        let mut first: Option<(Time, &Transmission)> = None;
        // Newest first: in a pile-up, the neighbour that has just started is the answer.
        for signal in self.recent.iter().rev() {
            let (begin, end) = signal.at(place);
            if end > now && first.is_none_or(|(time, _)| begin < time) {
                first = Some((begin.max(now), signal));
                if begin <= now {
                    break;
                }
            }
        }
        first
    }

    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = &Transmission> {
        self.recent.iter()
    }
}
