//! Gathering the distributions of waits and latencies, a few instructions a value.
//!
//! Values are counted here, and poured into an `hdrhistogram` when they are read. Recording each one
//! straight into it makes a whole M/M/1 run 8% slower, and a token ring's 6%.

use crate::stats::sample::{EXACT_VALUES, Grain, Sample};

/// Values listed before they are packed, or get buckets.
const LISTED_VALUES: usize = 512;
/// The leading bits of an `f64` number the same buckets that an `hdrhistogram` has.
const SHIFT: u32 = Grain::Fine as u32;
/// The bucket just below one picosecond, which stands for zero.
const ZERO_BUCKET: u64 = (1.0_f64.to_bits() >> SHIFT) - 1;

/// A wait and a latency in picoseconds. The processor works on both in one instruction.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(16))]
struct Pair([f64; 2]);

impl Pair {
    fn fold(&mut self, delays: [f64; 2], fold: impl Fn(f64, f64) -> f64) {
        self.0 = [fold(self.0[0], delays[0]), fold(self.0[1], delays[1])];
    }
}

/// Waits and latencies, on their way to a [`Sample`] each.
#[derive(Clone, Debug)]
pub struct DelayCounter {
    /// Since the last [`Self::take_sums`].
    sum: Pair,
    squares: Pair,
    min: Pair,
    max: Pair,
    values: [Values; 2],
}

/// How often each value of one delay has come.
#[derive(Clone, Debug, Default)]
struct Values {
    /// Only the busiest delays get these, as they take over a hundred kilobytes.
    buckets: Vec<u32>,
    listed: Vec<f64>,
    sample: Sample,
    is_ignored: bool,
}

impl DelayCounter {
    pub fn new(with_latencies: bool) -> Self {
        let (sum, squares, max) = Default::default();
        let values = [false, !with_latencies].map(|is_ignored| Values { is_ignored, ..Values::default() });
        Self { sum, squares, min: Pair([f64::MAX; 2]), max, values }
    }

    /// `spare` counts the delays that may still get buckets.
    pub fn record(&mut self, delays: [f64; 2], spare: &mut u32) {
        self.sum.fold(delays, |sum, ps| sum + ps);
        self.squares.fold(delays, |squares, ps| squares + ps * ps);
        // `f64::min` would look out for NaN.
        self.min.fold(delays, |min, ps| if min < ps { min } else { ps });
        self.max.fold(delays, |max, ps| if max > ps { max } else { ps });
        self.values[0].count(delays[0], spare);
        self.values[1].count(delays[1], spare);
    }

    /// The sums of the delays since they were last taken.
    pub fn take_sums(&mut self) -> [f64; 2] {
        self.values.iter_mut().zip(self.sum.0).for_each(|(values, sum)| values.sample.sum += sum);
        std::mem::take(&mut self.sum).0
    }

    /// Everything recorded so far. The counter starts afresh.
    pub fn take(&mut self) -> [Sample; 2] {
        self.take_sums();
        let fresh = Self::new(!self.values[1].is_ignored);
        let Self { squares, min, max, values: [waits, latencies], .. } = std::mem::replace(self, fresh);
        [(0, waits), (1, latencies)].map(|(which, values)| {
            let mut sample = values.into_sample();
            (sample.squares, sample.max) = (squares.0[which], max.0[which]);
            sample.min = min.0[which].min(sample.max);
            if sample.count > 0 { sample } else { Sample::default() }
        })
    }
}

fn bucket(ps: f64) -> usize {
    (ps.to_bits() >> SHIFT).saturating_sub(ZERO_BUCKET) as usize
}

impl Values {
    fn count(&mut self, ps: f64, spare: &mut u32) {
        match self.buckets.get_mut(bucket(ps)) {
            Some(count) if *count < u32::MAX => *count += 1,
            _ => self.count_otherwise(ps, spare),
        }
    }

    #[cold]
    fn count_otherwise(&mut self, ps: f64, spare: &mut u32) {
        if !self.buckets.is_empty() {
            return self.count_in_bucket(ps);
        }
        if !self.is_ignored {
            self.listed.push(ps);
        }
        if self.listed.len() < LISTED_VALUES {
            return;
        }
        if *spare > 0 {
            *spare -= 1;
            std::mem::take(&mut self.listed).into_iter().for_each(|ps| self.count_in_bucket(ps));
        } else {
            self.pack_listed(Grain::Coarse);
            self.sample.compact(Grain::Coarse);
        }
    }

    /// Adds buckets to reach the value's, or empties that one if it is full.
    fn count_in_bucket(&mut self, ps: f64) {
        self.buckets.resize(self.buckets.len().max(bucket(ps) + 1), 0);
        let count = &mut self.buckets[bucket(ps)];
        if *count == u32::MAX {
            self.sample.append(vec![(ps, std::mem::take(count).into())], Grain::Fine);
        }
        *count += 1;
    }

    fn pack_listed(&mut self, grain: Grain) {
        self.sample.append(self.listed.drain(..).map(|ps| (ps, 1)).collect(), grain);
    }

    fn into_sample(mut self) -> Sample {
        if !self.listed.is_empty() {
            self.pack_listed(if self.listed.len() <= EXACT_VALUES { Grain::Exact } else { Grain::Fine });
        }
        if !self.buckets.is_empty() {
            let foot = |bucket: u64| if bucket == 0 { 0.0 } else { f64::from_bits((bucket + ZERO_BUCKET) << SHIFT) };
            let used = (0..).zip(self.buckets).filter(|(_, count)| *count > 0);
            self.sample.append(used.map(|(bucket, count)| (foot(bucket), count.into())).collect(), Grain::Fine);
        }
        self.sample
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stats::track::Merge;

    fn sample_of(values: impl IntoIterator<Item = f64>, mut spare: u32) -> Sample {
        let mut counter = DelayCounter::new(false);
        values.into_iter().for_each(|ps| counter.record([ps, 0.0], &mut spare));
        let [waits, _] = counter.take();
        waits
    }

    #[test]
    fn a_full_bucket_loses_no_count() {
        let mut values = Values::default();
        values.count_in_bucket(5e6);
        values.buckets[bucket(5e6)] = u32::MAX - 1;
        (0..3).for_each(|_| values.count(5e6, &mut 0));
        assert_eq!(values.into_sample().count, u64::from(u32::MAX) + 2);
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
