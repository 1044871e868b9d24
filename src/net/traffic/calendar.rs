//! The times of many senders' arrivals, drawn a window at a time and put in order.

use std::cmp::Reverse;

use super::recipe::Draws;
use crate::kernel::{Duration, Time};
use crate::model::spec::Traffic;

/// A window holds about an arrival for each sender, so that the sweep over them all costs each
/// arrival little; and so many at least.
const FEWEST_AHEAD: usize = 256;

#[derive(Clone, Default)]
pub(super) struct Calendar {
    /// The senders that have started, and have arrivals beyond this window.
    active: Vec<Clock>,
    /// The others with their starts, the next one last. They would make the windows too short.
    dormant: Vec<(Time, Clock)>,
    /// The first arrival of the active ones, and their frames a picosecond together.
    next: Option<Time>,
    rate: f64,
    window: Vec<Turn>,
    taken: usize,
}

#[derive(Clone)]
struct Clock {
    /// Its first arrival that is in no window yet, and how many it has left with that one.
    due: Time,
    left: u64,
    stop: Time,
    gaps: Draws,
    /// Arrivals a picosecond, roughly.
    rate: f32,
    sender: u32,
}

/// An arrival's time and sender in one number, which sorts fast.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Turn(u128);

impl Turn {
    /// As in the scheduler's keys, so that the time need not move, and cannot lie beyond the clock.
    const TIME_SHIFT: u32 = Time::MAX.as_ps().leading_zeros();

    #[inline(always)]
    pub fn time(self) -> Time {
        Time::from_ps(self.0 >> Self::TIME_SHIFT)
    }

    #[inline(always)]
    pub fn sender(self) -> usize {
        self.0 as u32 as usize
    }
}

impl Calendar {
    /// Senders are numbered from 0, and all are added before any turn is taken.
    pub fn add_sender(&mut self, traffic: &Traffic, gaps: Draws, usual_gap: f64) {
        let (left, stop) = (traffic.count.unwrap_or(u64::MAX), traffic.stop.unwrap_or(Time::NEVER));
        let sender = self.dormant.len() as u32;
        let mut clock = Clock { due: traffic.start, left, stop, gaps, rate: usual_gap.recip() as f32, sender };
        clock.draw_gap();
        self.dormant.push((traffic.start, clock));
    }

    /// Takes the next arrivals, so many at most, and shows those known to follow. There are none
    /// once all that the clock holds are taken.
    pub fn take(&mut self, most: usize) -> (&[Turn], &[Turn]) {
        if self.taken == self.window.len() {
            self.open_window();
        }
        let first = self.taken;
        self.taken = self.window.len().min(first + most);
        self.window[first..].split_at(self.taken - first)
    }

    /// An arrival that is left when [`take`](Self::take) gives none.
    pub fn beyond_the_clock(&self) -> Option<Time> {
        self.next
    }

    fn open_window(&mut self) {
        self.window.clear();
        self.taken = 0;
        self.start_senders();
        let Some(first) = self.next else { return };
        let length = (self.active.len().max(FEWEST_AHEAD) as f64 / self.rate) as u128;
        let next_start = self.dormant.last().map_or(Time::NEVER, |(start, _)| *start);
        let end = (first + Duration::from_ps(length.max(1))).min(next_start).min(Time::MAX + Duration::from_ps(1));
        let (mut next, mut any_ended) = (Time::NEVER, false);
        for clock in &mut self.active {
            clock.draw_until(end, &mut self.window);
            next = next.min(clock.due);
            any_ended |= clock.has_ended();
        }
        if self.active.len() > 1 {
            self.window.sort_unstable();
        }
        self.next = Some(next);
        if any_ended {
            self.retire_senders();
        }
    }

    /// Makes those active that start by the next arrival.
    fn start_senders(&mut self) {
        if self.active.is_empty() {
            self.dormant.sort_by_key(|(start, _)| Reverse(*start));
        }
        while let Some((_, clock)) = self.dormant.pop_if(|(start, _)| self.next.is_none_or(|next| *start <= next)) {
            if !clock.has_ended() {
                self.next = Some(self.next.map_or(clock.due, |next| next.min(clock.due)));
                self.rate += f64::from(clock.rate);
                self.active.push(clock);
            }
        }
        if self.dormant.is_empty() {
            self.dormant.shrink_to_fit();
        }
    }

    fn retire_senders(&mut self) {
        self.active.retain(|clock| !clock.has_ended());
        self.next = self.active.iter().map(|clock| clock.due).min();
        self.rate = self.active.iter().map(|clock| f64::from(clock.rate)).sum();
    }
}

impl Clock {
    #[inline(always)]
    fn draw_until(&mut self, end: Time, window: &mut Vec<Turn>) {
        let end = end.min(self.stop);
        while self.due < end && self.left > 0 {
            window.push(Turn(self.due.as_ps() << Turn::TIME_SHIFT | u128::from(self.sender)));
            self.left -= 1;
            self.draw_gap();
        }
    }

    #[inline(always)]
    fn draw_gap(&mut self) {
        self.due += self.gaps.next(Duration::from_ps).unwrap_or_default();
    }

    #[inline(always)]
    fn has_ended(&self) -> bool {
        self.left == 0 || self.due >= self.stop
    }
}
