//! Gathering the distribution of a delay, a few instructions a value.

use crate::stats::sample::{EXACT_VALUES, Grain, Sample};

/// Values listed before they are packed, or get buckets.
const LISTED_VALUES: usize = 512;
/// The leading bits of an `f64` number the same buckets that an `hdrhistogram` has, at a tenth of
/// the cost of recording into one.
const SHIFT: u32 = Grain::Fine as u32;
/// The bucket just below one picosecond, which stands for zero.
const ZERO_BUCKET: u64 = (1.0_f64.to_bits() >> SHIFT) - 1;

/// Delays in picoseconds, on their way to a [`Sample`].
#[derive(Clone, Debug)]
pub struct Tally {
    /// Since the last [`Self::take_sum`].
    sum: f64,
    squares: f64,
    min: f64,
    max: f64,
    /// Only the busiest delays get these, as they take a quarter of a megabyte.
    buckets: Vec<u64>,
    listed: Vec<f64>,
    sample: Sample,
}

impl Default for Tally {
    fn default() -> Self {
        let (buckets, listed, sample) = Default::default();
        Self { sum: 0.0, squares: 0.0, min: f64::MAX, max: 0.0, buckets, listed, sample }
    }
}

#[inline(always)]
fn bucket(ps: f64) -> usize {
    (ps.to_bits() >> SHIFT).saturating_sub(ZERO_BUCKET) as usize
}

impl Tally {
    /// `spare` counts the tallies that may still get buckets.
    #[inline(always)]
    pub fn record(&mut self, ps: f64, spare: &mut u32) {
        self.sum += ps;
        self.squares += ps * ps;
        // Both soon stop changing, so these branches cost next to nothing.
        if ps < self.min || ps > self.max {
            self.widen(ps);
        }
        match self.buckets.get_mut(bucket(ps)) {
            Some(count) => *count += 1,
            None => self.list(ps, spare),
        }
    }

    #[cold]
    #[inline(never)]
    fn widen(&mut self, ps: f64) {
        (self.min, self.max) = (self.min.min(ps), self.max.max(ps));
        if !self.buckets.is_empty() {
            self.buckets.resize(bucket(self.max) + 1, 0);
        }
    }

    #[cold]
    #[inline(never)]
    fn list(&mut self, ps: f64, spare: &mut u32) {
        self.listed.push(ps);
        if self.listed.len() < LISTED_VALUES {
            return;
        }
        if *spare > 0 {
            *spare -= 1;
            self.buckets = vec![0; bucket(self.max) + 1];
            std::mem::take(&mut self.listed).into_iter().for_each(|ps| self.buckets[bucket(ps)] += 1);
        } else {
            self.pack_listed(Grain::Coarse);
            self.sample.compact(Grain::Coarse);
        }
    }

    fn pack_listed(&mut self, grain: Grain) {
        self.sample.append(self.listed.drain(..).map(|ps| (ps, 1)).collect(), grain);
    }

    /// The sum of the delays since it was last taken.
    pub fn take_sum(&mut self) -> f64 {
        self.sample.sum += self.sum;
        std::mem::take(&mut self.sum)
    }

    /// Everything recorded so far. The tally starts afresh.
    pub fn take(&mut self) -> Sample {
        self.take_sum();
        if !self.listed.is_empty() {
            self.pack_listed(if self.listed.len() <= EXACT_VALUES { Grain::Exact } else { Grain::Fine });
        }
        let Self { squares, min, max, buckets, mut sample, .. } = std::mem::take(self);
        if !buckets.is_empty() {
            let foot = |bucket: u64| if bucket == 0 { 0.0 } else { f64::from_bits((bucket + ZERO_BUCKET) << SHIFT) };
            let used = (0..).zip(buckets).filter(|(_, count)| *count > 0);
            sample.append(used.map(|(bucket, count)| (foot(bucket), count)).collect(), Grain::Fine);
        }
        (sample.squares, sample.min, sample.max) = (squares, min.min(max), max);
        sample
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stats::track::Merge;

    fn sample_of(values: impl IntoIterator<Item = f64>, mut spare: u32) -> Sample {
        let mut tally = Tally::default();
        values.into_iter().for_each(|ps| tally.record(ps, &mut spare));
        tally.take()
    }

    #[test]
    fn percentiles_hold_their_digits_from_picoseconds_to_years() {
        for step in [1.0, 1_000_003.0, 3e15] {
            for (spare, tolerance) in [(1, 0.001), (0, 0.005)] {
                let sample = sample_of((1..=20_000).map(|rank| f64::from(rank) * step), spare);
                assert_eq!((sample.count, sample.min, sample.max), (20_000, step, 20_000.0 * step));
                let shares = [0.01, 0.5, 0.9, 0.999];
                for (share, found) in shares.iter().zip(sample.ranking().quantiles(&shares)) {
                    assert!((found / (share * sample.max) - 1.0).abs() <= tolerance, "{share} of step {step}: {found}");
                }
            }
        }
    }

    #[test]
    fn zeros_stay_zero_and_few_values_stay_exact() {
        let mostly_zero = sample_of((0..10_000).map(|rank| if rank % 4 == 0 { f64::from(rank) * 1e6 } else { 0.0 }), 1);
        assert_eq!(mostly_zero.ranking().quantiles(&[0.5]), [0.0]);
        let mut few = sample_of([7_000_000_001.0, 3.0, 5_000_000_001.0], 1);
        few.merge(&sample_of([6_000_000_001.0], 1));
        few.compact(Grain::Coarse);
        assert_eq!(few.ranking().quantiles(&[0.25, 0.5, 0.51]), [3.0, 5_000_000_001.0, 6_000_000_001.0]);
    }
}
