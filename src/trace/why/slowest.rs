//! Finding the frames that took longest.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use crate::kernel::{Duration, Time};
use crate::records::{Event, Record};

/// Ranks the delivered frames by latency; of two equally slow, the earlier first.
pub struct Slowest {
    most: usize,
    from: Time,
    under_way: FxHashMap<u64, Time>,
    /// The quickest of them is on top.
    ranked: BinaryHeap<(Reverse<Duration>, u64)>,
    now: Time,
}

impl Slowest {
    /// Ranks the frames that are delivered `from` this time on.
    pub fn new(most: usize, from: Time) -> Self {
        Self { most, from, under_way: FxHashMap::default(), ranked: BinaryHeap::new(), now: Time::ZERO }
    }

    pub fn observe(&mut self, record: &Record) {
        self.now = record.time();
        let Some(frame) = record.frame() else { return };
        match record.event() {
            Event::Arrive { .. } => drop(self.under_way.insert(frame, self.now)),
            Event::Drop { .. } => drop(self.under_way.remove(&frame)),
            Event::Deliver => {
                let Some(generated) = self.under_way.remove(&frame).filter(|_| self.now >= self.from) else { return };
                self.ranked.push((Reverse(self.now - generated), frame));
                if self.ranked.len() > self.most {
                    self.ranked.pop();
                }
            }
            _ => {}
        }
    }

    /// The oldest frame still under way, with its age, if it has outlasted every delivered one.
    pub fn straggler(&self) -> Option<(u64, Duration)> {
        let (frame, generated) = self.under_way.iter().min_by_key(|(frame, _)| **frame)?;
        let age = self.now - *generated;
        self.ranked.iter().all(|(Reverse(latency), _)| *latency < age).then_some((*frame, age))
    }

    /// The slowest first.
    pub fn frames(self) -> Vec<u64> {
        self.ranked.into_sorted_vec().into_iter().map(|(_, frame)| frame).collect()
    }
}
