//! A traffic's arrivals, counted in intervals of doubling length.

use crate::kernel::{Duration, Time};
use crate::stats::hurst::{Counts, MOST_INTERVALS};

/// The shortest intervals are given up as the run grows, so that few arrivals end one.
#[derive(Clone, Debug, Default)]
pub struct Arrivals {
    /// Of the open interval: its end, the arrivals in it and its number.
    end: Time,
    count: u64,
    number: u128,
    /// The first arrival, where the intervals start.
    origin: Time,
    /// The shortest interval is 2 to this power, in picoseconds.
    power: u32,
    /// By length, from the shortest to one that has not yet ended once.
    scales: Vec<Scale>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Scale {
    /// The arrivals that shorter intervals have handed on to the open one.
    open: f64,
    /// Of the counts of those that have ended.
    sum: f64,
    squares: f64,
}

impl Arrivals {
    #[inline(always)]
    pub fn count(&mut self, now: Time) {
        if now >= self.end {
            self.open_interval(now);
        }
        self.count += 1;
    }

    #[cold]
    fn open_interval(&mut self, now: Time) {
        if self.scales.is_empty() {
            (self.origin, self.scales) = (now, vec![Scale::default()]);
        }
        let number = (now - self.origin).as_ps() >> self.power;
        let ended = (u128::BITS - (number ^ self.number).leading_zeros()) as usize;
        self.scales.resize(self.scales.len().max(ended + 1), Scale::default());
        let mut count = std::mem::take(&mut self.count) as f64;
        for scale in &mut self.scales[..ended] {
            count += std::mem::take(&mut scale.open);
            (scale.sum, scale.squares) = (scale.sum + count, scale.squares + count * count);
        }
        self.scales[ended].open += count;
        self.number = number;
        while self.number >= MOST_INTERVALS {
            let shortest = self.scales.remove(0);
            self.scales[0].open += shortest.open;
            (self.number, self.power) = (self.number / 2, self.power + 1);
        }
        self.end = Time::from_ps(self.origin.as_ps() + ((self.number + 1) << self.power));
    }

    /// From the shortest intervals on, those that had ended by the last arrival.
    pub fn counts(&self) -> impl Iterator<Item = Counts> {
        (0..).zip(&self.scales).map(|(doublings, scale): (u32, _)| Counts {
            length: Duration::from_ps(1 << (self.power + doublings)),
            intervals: (self.number >> doublings) as f64,
            sum: scale.sum,
            squares: scale.squares,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sums_are_those_of_counting_each_interval() {
        // Ties, short gaps, and a silence that outlasts all before it.
        let gap = |nth: u128| if nth == 700 { 90_000_000 } else { nth * nth % 7 * (nth % 13) * 1000 };
        let times: Vec<_> =
            (0..20_000).scan(12_345, |time, nth| Some(std::mem::replace(time, *time + gap(nth)))).collect();
        let mut arrivals = Arrivals::default();
        times.iter().for_each(|time| arrivals.count(Time::from_ps(*time)));
        for found in arrivals.counts() {
            let interval = |time: &u128| ((time - times[0]) / found.length.as_ps()) as usize;
            let mut counts = vec![0.0; interval(&times[times.len() - 1]) + 1];
            times.iter().for_each(|time| counts[interval(time)] += 1.0);
            counts.pop();
            let expected = [counts.len() as f64, counts.iter().sum(), counts.iter().map(|count| count * count).sum()];
            assert_eq!([found.intervals, found.sum, found.squares], expected, "{}", found.length);
        }
        assert!((2048.0..4096.0).contains(&arrivals.counts().next().unwrap().intervals));
    }
}
