//! The signals that stations have lately sent, one by one.

use std::collections::VecDeque;

use crate::kernel::{Duration, Time};

/// A signal's number, in order of starting.
pub(super) type SignalId = u64;

#[derive(Clone, Copy)]
pub(super) struct Transmission {
    pub seat: u32,
    pub place: Duration,
    pub start: Time,
    /// A collision may yet change it, while it lies ahead.
    pub end: Time,
    /// Its `TxStart`.
    pub record: u64,
}

impl Transmission {
    /// When it begins and ends at a place.
    #[inline]
    fn at(&self, place: Duration) -> (Time, Time) {
        let distance = self.place.abs_diff(place);
        (self.start + distance, self.end + distance)
    }
}

#[derive(Clone)]
pub(super) struct Signals {
    /// The cable's delay from end to end.
    span: Duration,
    /// In order of starting.
    recent: VecDeque<Transmission>,
    first: SignalId,
}

impl Signals {
    pub fn new(span: Duration) -> Self {
        Self { span, recent: VecDeque::new(), first: 0 }
    }

    #[inline]
    pub fn add(&mut self, signal: Transmission) -> SignalId {
        self.recent.push_back(signal);
        self.first + self.recent.len() as u64 - 1
    }

    /// Forgets the signals that can touch no frame any more. One that garbles a frame reached the
    /// sender only after the frame's end, so it is at most two spans old when the frame lands.
    #[inline]
    pub fn age(&mut self, now: Time) {
        while self.recent.front().is_some_and(|signal| signal.end + self.span + self.span < now) {
            self.recent.pop_front();
            self.first += 1;
        }
    }

    /// A signal that has not ended.
    #[inline]
    pub fn get_mut(&mut self, id: SignalId) -> &mut Transmission {
        &mut self.recent[(id - self.first) as usize]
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

    /// Whether any signal but the sender's was at a place within `length` before now.
    #[inline]
    pub fn overlap(&self, sender: u32, place: Duration, length: Duration, now: Time) -> bool {
        self.recent.iter().filter(|signal| signal.seat != sender).any(|signal| {
            let (begin, end) = signal.at(place);
            begin < now && end + length > now
        })
    }

    pub fn on_cable(&self, now: Time) -> impl Iterator<Item = &Transmission> {
        self.recent.iter().filter(move |signal| signal.end + self.span > now)
    }
}
