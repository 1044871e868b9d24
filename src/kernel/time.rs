//! Instants and durations in whole picoseconds.

use std::fmt;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Mul, Sub};

const PS_PER_SECOND: u128 = 1_000_000_000_000;

/// An instant of virtual time, counted in picoseconds from the start of the run.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time(u128);

/// A length of virtual time in picoseconds.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Duration(u128);

impl Time {
    /// The start of the run.
    pub const ZERO: Self = Self(0);
    /// The last instant that the clock holds, after about 2,394 years.
    pub const MAX: Self = Self((1 << 76) - 1);

    /// Later than anything that can be due.
    pub(crate) const NEVER: Self = Self(u128::MAX);

    /// The end of what has none yet. Unlike [`Self::NEVER`], it can be added to.
    pub(crate) const OPEN_END: Self = Self(1 << 120);

    /// The instant so many picoseconds after the start.
    #[inline]
    pub const fn from_ps(ps: u128) -> Self {
        Self(Duration::from_ps(ps).0)
    }

    /// Picoseconds since the start.
    #[inline]
    pub const fn as_ps(self) -> u128 {
        self.0
    }

    /// Seconds since the start, rounded to a float.
    #[inline]
    pub fn as_secs_f64(self) -> f64 {
        self.since_start().as_secs_f64()
    }

    /// The time since the start.
    #[inline]
    pub const fn since_start(self) -> Duration {
        Duration(self.0)
    }

    /// The picoseconds since an instant that is not later, rounded to a float.
    pub(crate) fn ps_since(self, earlier: Time) -> f64 {
        Duration(self.0 - earlier.0).as_ps_f64()
    }

    /// The instant so much earlier, or the start.
    #[inline]
    pub(crate) fn saturating_sub(self, earlier: Duration) -> Self {
        Self(self.0.saturating_sub(earlier.0))
    }

    /// The end of this instant's tick, if time moves in ticks.
    #[inline]
    pub(crate) fn on_tick(self, tick: Option<Duration>) -> Self {
        let Some(tick) = tick else { return self };
        std::hint::cold_path();
        Self(self.since_start().div_ceil(tick) * tick.0)
    }
}

impl Duration {
    /// No time at all.
    pub const ZERO: Self = Self(0);
    /// Where durations saturate. It is far past [`Time::MAX`], so that an overflow reaches the
    /// scheduler, which reports it, and far below `u128::MAX`, so that sums cannot wrap.
    const CEILING: u128 = 1 << 96;

    /// So many picoseconds.
    #[inline]
    pub const fn from_ps(ps: u128) -> Self {
        Self(if ps < Self::CEILING { ps } else { Self::CEILING })
    }

    /// So many nanoseconds.
    pub const fn from_nanos(nanos: u64) -> Self {
        Self::from_ps(nanos as u128 * 1_000)
    }

    /// So many microseconds.
    pub const fn from_micros(micros: u64) -> Self {
        Self::from_ps(micros as u128 * 1_000_000)
    }

    /// So many milliseconds.
    pub const fn from_millis(millis: u64) -> Self {
        Self::from_ps(millis as u128 * 1_000_000_000)
    }

    /// So many seconds.
    pub const fn from_secs(seconds: u64) -> Self {
        Self::from_ps(seconds as u128 * PS_PER_SECOND)
    }

    /// The length in picoseconds.
    #[inline]
    pub const fn as_ps(self) -> u128 {
        self.0
    }

    /// The length in picoseconds, rounded to a float.
    #[inline]
    pub fn as_ps_f64(self) -> f64 {
        // Converting 128 bits is a library call; 64 bits take one instruction.
        #[cold]
        #[inline(never)]
        fn wide(ps: u128) -> f64 {
            ps as f64
        }
        i64::try_from(self.0).map_or_else(|_| wide(self.0), |ps| ps as f64)
    }

    /// The length in seconds, rounded to a float.
    #[inline]
    pub fn as_secs_f64(self) -> f64 {
        self.as_ps_f64() / PS_PER_SECOND as f64
    }

    /// Whether this is no time at all.
    #[inline]
    pub const fn is_zero(self) -> bool {
        self.0 == 0
    }

    /// The difference between two durations, whichever is the longer.
    #[inline]
    pub const fn abs_diff(self, other: Duration) -> Duration {
        Duration(self.0.abs_diff(other.0))
    }

    /// How many `step`s it takes to cover this duration.
    ///
    /// # Panics
    /// If `step` is zero.
    #[inline]
    pub fn div_ceil(self, step: Duration) -> u128 {
        match (u64::try_from(self.0), u64::try_from(step.0)) {
            (Ok(length), Ok(step)) => length.div_ceil(step).into(),
            _ => self.0.div_ceil(step.0),
        }
    }
}

impl Add<Duration> for Time {
    type Output = Time;
    #[inline]
    fn add(self, later: Duration) -> Time {
        Time(self.0 + later.0)
    }
}

impl AddAssign<Duration> for Time {
    #[inline]
    fn add_assign(&mut self, later: Duration) {
        *self = *self + later;
    }
}

/// Like `std::time::Instant`, the difference is zero when the other instant is the later one.
impl Sub for Time {
    type Output = Duration;
    #[inline]
    fn sub(self, earlier: Time) -> Duration {
        Duration(self.0.saturating_sub(earlier.0))
    }
}

impl Add for Duration {
    type Output = Duration;
    #[inline]
    fn add(self, other: Duration) -> Duration {
        Duration(self.0 + other.0)
    }
}

impl AddAssign for Duration {
    #[inline]
    fn add_assign(&mut self, other: Duration) {
        *self = *self + other;
    }
}

/// Stops at zero.
impl Sub for Duration {
    type Output = Duration;
    #[inline]
    fn sub(self, other: Duration) -> Duration {
        Duration(self.0.saturating_sub(other.0))
    }
}

impl Mul<u64> for Duration {
    type Output = Duration;
    #[inline]
    fn mul(self, times: u64) -> Duration {
        Duration::from_ps(self.0.saturating_mul(times.into()))
    }
}

impl Sum for Duration {
    fn sum<I: Iterator<Item = Duration>>(parts: I) -> Duration {
        parts.fold(Duration::ZERO, Add::add)
    }
}

/// Exact, in the largest unit that keeps a whole part: `13.2 µs`.
impl fmt::Display for Duration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let ps = self.0;
        let (digits, unit) = match ps {
            0 | PS_PER_SECOND.. => (12, "s"),
            1_000_000_000.. => (9, "ms"),
            1_000_000.. => (6, "µs"),
            1_000.. => (3, "ns"),
            _ => (0, "ps"),
        };
        let scale = 10_u128.pow(digits);
        let text = format!("{}.{:0width$}", ps / scale, ps % scale, width = digits as usize);
        f.pad(&format!("{} {unit}", text.trim_end_matches('0').trim_end_matches('.')))
    }
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.since_start().fmt(f)
    }
}

impl fmt::Debug for Duration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl fmt::Debug for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_clock_holds_a_thousand_years() {
        assert!(Time::ZERO + Duration::from_secs(1000 * 366 * 86_400) < Time::MAX);
    }

    #[test]
    fn huge_products_stay_past_the_end_of_the_clock() {
        let huge = Duration::from_secs(u64::MAX) * u64::MAX;
        assert!(Time::MAX + huge + huge > Time::MAX);
    }

    #[test]
    fn durations_print_exactly() {
        let printed =
            [0, 10, 1_000, 13_200_000, 100_000_000_000, 10_000_000_000_001].map(|ps| Duration::from_ps(ps).to_string());
        assert_eq!(printed, ["0 s", "10 ps", "1 ns", "13.2 µs", "100 ms", "10.000000000001 s"]);
    }
}
