//! A station's own clock, which may drift.

use crate::kernel::{Duration, Time};

const TRUE_RATE: u128 = 1_000_000_000;

/// It is true until its rate first changes.
#[derive(Clone, Default)]
pub(crate) struct Clock(Vec<Stretch>);

#[derive(Clone, Copy)]
struct Stretch {
    from: Time,
    reading: Time,
    rate: u128,
}

impl Clock {
    /// From now on it runs fast by so many parts in a billion.
    pub fn drift(&mut self, now: Time, parts: i64) {
        let rate = TRUE_RATE.saturating_add_signed(parts.into()).max(1);
        self.0.push(Stretch { from: now, reading: self.reading(now), rate });
    }

    pub fn keeps_time(&self) -> bool {
        self.0.last().is_none_or(|stretch| stretch.rate == TRUE_RATE)
    }

    /// What it reads at a true time.
    #[inline]
    pub fn reading(&self, time: Time) -> Time {
        let Some(stretch) = self.0.iter().rfind(|stretch| stretch.from <= time) else { return time };
        stretch.reading + Duration::from_ps((time - stretch.from).as_ps().saturating_mul(stretch.rate) / TRUE_RATE)
    }

    /// The true time at which it first reads so much, but not before its last change of rate.
    #[inline]
    pub fn when(&self, reading: Time) -> Time {
        let Some(stretch) = self.0.last() else { return reading };
        let ahead = (reading - stretch.reading).as_ps().saturating_mul(TRUE_RATE);
        stretch.from + Duration::from_ps(ahead.div_ceil(stretch.rate))
    }

    /// The true time that it takes to count so long, at its present rate.
    pub fn lasts(&self, length: Duration) -> Duration {
        let true_length = |stretch: &Stretch| length.as_ps().saturating_mul(TRUE_RATE).div_ceil(stretch.rate);
        self.0.last().map_or(length, |stretch| Duration::from_ps(true_length(stretch)))
    }

    /// When a timer of this length ends.
    pub fn after(&self, start: Time, length: Duration) -> Time {
        self.when(self.reading(start) + length).max(start)
    }
}
