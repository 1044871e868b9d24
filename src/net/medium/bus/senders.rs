//! The stations that send, and have sensed no other signal yet.

use std::collections::VecDeque;
use std::ops::Range;

use super::signals::Transmission;
use crate::kernel::{Duration, Time, Timer};

#[derive(Clone)]
pub(super) struct Sender {
    /// A collision may yet change its end.
    pub signal: Transmission,
    /// Of its end or its collision, whichever is known to come first.
    pub notice: Timer,
    pub due: Time,
    /// The tap and the `TxStart` of the signal that it will collide with.
    pub rival: (u32, u64),
}

/// In order along the cable. A sender's signal shields those beyond it from any later one, so only
/// neighbours concern each other, however many start at once.
#[derive(Clone, Default)]
pub(super) struct Senders {
    by_place: VecDeque<Sender>,
    /// None of them started earlier.
    since: Time,
}

impl Senders {
    pub fn len(&self) -> usize {
        self.by_place.len()
    }

    /// Where a station is, or would be, in the order.
    #[inline]
    pub fn rank(&self, place: Duration, tap: u32) -> usize {
        let is_before = |sender: &Sender| (sender.signal.place, sender.signal.tap) < (place, tap);
        if self.by_place.is_empty() { 0 } else { self.by_place.partition_point(is_before) }
    }

    /// The ranks of the senders that a newcomer at this rank and place concerns: the nearest on
    /// either side, and those beyond one that has just started into a signal already past it.
    #[inline]
    pub fn neighbours(&self, rank: usize, place: Duration, now: Time) -> Range<usize> {
        let shields = |rank: &usize| {
            let Sender { signal, due, .. } = &self.by_place[*rank];
            signal.start < now || *due > now || signal.place == place
        };
        let last = (rank..self.len()).find(shields);
        (0..rank).rfind(shields).unwrap_or(0)..last.map_or(self.len(), |last| last + 1)
    }

    #[inline]
    pub fn get_mut(&mut self, rank: usize) -> &mut Sender {
        &mut self.by_place[rank]
    }

    pub fn insert(&mut self, rank: usize, sender: Sender) {
        if self.by_place.is_empty() {
            self.since = sender.signal.start;
        }
        if rank == self.len() { self.by_place.push_back(sender) } else { self.by_place.insert(rank, sender) }
    }

    pub fn take(&mut self, place: Duration, tap: u32) -> Option<Sender> {
        if self.len() == 1 { self.by_place.pop_front() } else { self.by_place.remove(self.rank(place, tap)) }
    }

    pub fn signals(&self) -> impl Iterator<Item = &Transmission> {
        self.by_place.iter().map(|sender| &sender.signal)
    }

    /// At least the signals that started before `time`.
    #[inline]
    pub fn signals_before(&self, time: Time) -> impl Iterator<Item = &Transmission> {
        (0..if self.since < time { self.len() } else { 0 }).map(|rank| &self.by_place[rank].signal)
    }
}
