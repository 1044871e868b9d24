//! Finding the frames that took longest.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::chain::Vicinity;
use crate::kernel::{Duration, Time};
use crate::records::{Event, Record};

/// Ranks the delivered frames by latency; of two equally slow, the earlier first.
pub struct Slowest {
    most: usize,
    from: Time,
    under_way: FxHashMap<u64, Time>,
    /// Latencies, frames and when they were generated. The quickest is on top.
    ranked: BinaryHeap<(Reverse<Duration>, u64, Time)>,
    /// Of all the frames that have ended, lost ones too.
    longest_life: Duration,
    now: Time,
}

impl Slowest {
    /// Ranks the frames that are delivered `from` this time on.
    pub fn new(most: usize, from: Time) -> Self {
        Self {
            most,
            from,
            under_way: FxHashMap::default(),
            ranked: BinaryHeap::new(),
            longest_life: Duration::ZERO,
            now: Time::ZERO,
        }
    }

    pub fn observe(&mut self, record: &Record) {
        self.now = record.time();
        let Some(frame) = record.frame() else { return };
        match record.event() {
            Event::Arrive { .. } => drop(self.under_way.insert(frame, self.now)),
            event @ (Event::Deliver | Event::Drop { .. }) => {
                let Some(generated) = self.under_way.remove(&frame) else { return };
                self.longest_life = self.longest_life.max(self.now - generated);
                if *event == Event::Deliver && self.now >= self.from {
                    self.ranked.push((Reverse(self.now - generated), frame, generated));
                }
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
        self.ranked.iter().all(|(Reverse(latency), ..)| *latency < age).then_some((*frame, age))
    }

    /// When the frames were generated that the ranked ones' chains can lead through.
    pub fn vicinity(&self) -> Vicinity {
        let ages = self.under_way.values().map(|generated| self.now - *generated);
        let births = self.ranked.iter().map(|(.., generated)| *generated).collect();
        Vicinity { births, longest_life: ages.fold(self.longest_life, Duration::max) }
    }

    /// The slowest first.
    pub fn frames(self) -> Vec<u64> {
        self.ranked.into_sorted_vec().into_iter().map(|(_, frame, _)| frame).collect()
    }
}
