//! The times of many senders' arrivals, drawn a window at a time and put in order.

use std::cmp::Reverse;

use super::laws::Draws;
use crate::kernel::{Duration, Time};
use crate::model::spec::Traffic;

/// A window holds about an arrival for each sender, so that the sweep over them all costs each
/// arrival little; and so many at least.
const FEWEST_AHEAD: usize = 256;

#[derive(Clone, Default)]
pub(super) struct Arrivals {
    /// The senders that have started, and have arrivals beyond this window.
    active: Vec<Sender>,
    /// The others with their starts, the next one last once they are sorted.
    dormant: Vec<(Time, Sender)>,
    is_sorted: bool,
    /// The first arrival of the active ones, and their frames a picosecond together.
    next: Option<Time>,
    rate: f64,
    window: Vec<Arrival>,
    taken: usize,
}

#[derive(Clone)]
struct Sender {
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
pub(super) struct Arrival(u128);

impl Arrival {
    /// The time fills the top bits, as in the scheduler's keys.
    const TIME_SHIFT: u32 = Time::MAX.as_ps().leading_zeros();

    pub fn time(self) -> Time {
        Time::from_ps(self.0 >> Self::TIME_SHIFT)
    }

    pub fn sender(self) -> usize {
        self.0 as u32 as usize
    }
}

impl Arrivals {
    /// Senders are numbered from 0, and all are added before any arrival is taken.
    pub fn add_sender(&mut self, traffic: &Traffic, gaps: Draws, usual_gap: f64) {
        let (left, stop) = (traffic.count.unwrap_or(u64::MAX), traffic.stop.unwrap_or(Time::NEVER));
        let sender = self.dormant.len() as u32;
        let mut clock = Sender { due: traffic.start, left, stop, gaps, rate: usual_gap.recip() as f32, sender };
        clock.draw_gap();
        self.dormant.push((traffic.start, clock));
    }

    /// Takes the next arrivals, so many at most, and shows those known to follow. There are none
    /// once all that the clock holds are taken.
    pub fn take(&mut self, most: usize) -> (&[Arrival], &[Arrival]) {
        if !std::mem::replace(&mut self.is_sorted, true) {
            self.dormant.sort_by_key(|(start, _)| Reverse(*start));
        }
        while self.taken == self.window.len()
            && let Some(from) = self.next.into_iter().chain(self.dormant.last().map(|(start, _)| *start)).min()
            && from <= Time::MAX
        {
            let end = self.start_senders(from);
            self.fill_window(end.min(Time::MAX + Duration::from_ps(1)));
        }
        let first = self.taken;
        self.taken = self.window.len().min(first + most);
        self.window[first..].split_at(self.taken - first)
    }

    /// The time and the sender of the first arrival that is left when [`take`](Self::take) gives none.
    pub fn beyond_the_clock(&self) -> Option<(Time, usize)> {
        self.active.iter().map(|clock| (clock.due, clock.sender as usize)).min()
    }

    /// Makes those active that start within the next window, and returns its end: when the
    /// senders are expected to have made enough arrivals.
    fn start_senders(&mut self, mut from: Time) -> Time {
        let (mut wanted, mut rate) = (self.active.len().max(FEWEST_AHEAD) as f64, self.rate);
        loop {
            let end = from + Duration::from_ps(((wanted.max(1.0) / rate) as u128).max(1));
            let Some((start, clock)) = self.dormant.pop_if(|(start, _)| *start < end) else { return end };
            wanted += 1.0 - rate * start.ps_since(from);
            from = start;
            // A brief burst counts by its frames. Its rate would cut the window short for nothing.
            match (clock.left as f64).min(f64::from(clock.rate) * clock.stop.max(start).ps_since(start)) {
                frames if frames < wanted => wanted -= frames,
                _ => rate += f64::from(clock.rate),
            }
            self.active.push(clock);
        }
    }

    fn fill_window(&mut self, end: Time) {
        self.window.clear();
        (self.taken, self.next, self.rate) = (0, None, 0.0);
        let needs_sorting = self.active.len() > 1;
        self.active.retain_mut(|clock| {
            clock.draw_until(end, &mut self.window);
            if !clock.has_ended() {
                self.next = Some(self.next.map_or(clock.due, |next| next.min(clock.due)));
                self.rate += f64::from(clock.rate);
            }
            !clock.has_ended()
        });
        if needs_sorting {
            self.window.sort_unstable();
        }
        if self.dormant.is_empty() {
            self.dormant.shrink_to_fit();
        }
    }
}

impl Sender {
    fn draw_until(&mut self, end: Time, window: &mut Vec<Arrival>) {
        let end = end.min(self.stop);
        while self.due < end && self.left > 0 {
            window.push(Arrival(self.due.as_ps() << Arrival::TIME_SHIFT | u128::from(self.sender)));
            self.left -= 1;
            self.draw_gap();
        }
    }

    #[inline(always)]
    fn draw_gap(&mut self) {
        self.due += self.gaps.next(Duration::from_ps).unwrap_or_default();
    }

    fn has_ended(&self) -> bool {
        self.left == 0 || self.due >= self.stop
    }
}
