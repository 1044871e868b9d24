//! The frames that a network holds: their integral over time, and the time spent at each number.

use super::gauge::Reading;
use crate::kernel::Time;
use crate::stats::MOST_IN_SYSTEM;
use crate::stats::track::Histogram;

/// As in a gauge, a rise subtracts its instant and a fall adds its own, in totals that wrap.
#[derive(Clone, Debug, Default)]
pub struct Occupancy {
    area: u128,
    level: usize,
    /// The time with more than 0, 1, 2… frames. A change of level touches only one of these.
    above: Vec<u128>,
    /// The clock and then those times, when they were last taken.
    taken: Vec<u128>,
}

impl Occupancy {
    #[inline(always)]
    pub fn rise(&mut self, now: Time) {
        self.area = self.area.wrapping_sub(now.as_ps());
        match self.above.get_mut(self.level) {
            Some(time) => *time = time.wrapping_sub(now.as_ps()),
            None if self.level < MOST_IN_SYSTEM => self.reach_new_level(now),
            None => {}
        }
        self.level += 1;
    }

    #[cold]
    fn reach_new_level(&mut self, now: Time) {
        self.above.push(now.as_ps().wrapping_neg());
    }

    #[inline(always)]
    pub fn fall(&mut self, now: Time) {
        self.level -= 1;
        self.area = self.area.wrapping_add(now.as_ps());
        if let Some(time) = self.above.get_mut(self.level) {
            *time = time.wrapping_add(now.as_ps());
        }
    }

    fn time_above(&self, level: usize, now: Time) -> u128 {
        self.above.get(level).map_or(0, |time| time.wrapping_add(if self.level > level { now.as_ps() } else { 0 }))
    }

    pub fn read(&self, now: Time) -> Reading {
        Reading { area: self.area.wrapping_add(now.as_ps() * self.level as u128), above_zero: self.time_above(0, now) }
    }

    /// The picoseconds with 0, 1, 2… frames since they were last taken.
    pub fn take_times(&mut self, now: Time) -> Histogram {
        let above = (0..self.above.len()).map(|level| self.time_above(level, now));
        let totals: Vec<_> = [now.as_ps()].into_iter().chain(above).collect();
        let before = std::mem::replace(&mut self.taken, totals);
        let at_least = |level| self.taken.get(level).unwrap_or(&0) - before.get(level).unwrap_or(&0);
        Histogram((0..self.taken.len()).map(|level: usize| (at_least(level) - at_least(level + 1)) as f64).collect())
    }
}
