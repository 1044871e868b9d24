//! The distribution of a delay: exact moments and extremes, and a histogram for percentiles.
//!
//! An `hdrhistogram` takes a quarter of a megabyte, and a model may have thousands of flows, each
//! with several candidate warm-up cuts. So only the busiest delays are recorded straight into one.
//! All else is kept packed, at about two bytes a bucket in use, and poured into one to be read.

use hdrhistogram::Histogram;
use serde::{Deserialize, Serialize};

use super::track::Merge;
use crate::kernel::Duration;

/// So many distinct values are kept exactly.
const EXACT_VALUES: usize = 128;
/// Values listed before they are packed or get a histogram.
const LISTED_VALUES: usize = 512;
const SIGNIFICANT_DIGITS: u8 = 3;
/// An `hdrhistogram` holds values below 2^62: 53 days in picoseconds.
const HISTOGRAM_BITS: i32 = 62;

/// A bucket's width, as the low bits that it ignores of an `f64`.
#[derive(Clone, Copy, Debug)]
pub enum Grain {
    Exact = 0,
    /// The buckets of an `hdrhistogram` of three digits: 0.1% wide at most.
    Fine = 42,
    /// Of two digits: 0.8% at most.
    Coarse = 45,
}

/// Picosecond values with their counts: runs of a grain, a length and ascending deltas, as varints.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Packed(Vec<u8>);

impl Packed {
    fn append(&mut self, mut entries: Vec<(f64, u64)>, grain: Grain) {
        entries.sort_by(|a, b| a.0.total_cmp(&b.0));
        let shift = grain as u32;
        let buckets = || entries.chunk_by(|a, b| a.0.to_bits() >> shift == b.0.to_bits() >> shift);
        self.put(shift.into());
        self.put(buckets().count() as u64);
        let mut previous = 0;
        for bucket in buckets() {
            let key = bucket[0].0.to_bits() >> shift;
            self.put(key - previous);
            self.put(bucket.iter().map(|(_, count)| count).sum());
            previous = key;
        }
    }

    fn put(&mut self, mut number: u64) {
        while number >= 0x80 {
            self.0.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.0.push(number as u8);
    }

    /// Visits the middle of each bucket, and returns whether all were exact.
    fn for_each(&self, mut visit: impl FnMut(f64, u64)) -> bool {
        let mut bytes = self.0.iter();
        let mut next = || {
            let mut number = 0;
            for (place, byte) in (0..64).step_by(7).zip(bytes.by_ref()) {
                number |= u64::from(byte & 0x7f) << place;
                if *byte < 0x80 {
                    return Some(number);
                }
            }
            None
        };
        let mut exact = true;
        while let (Some(shift @ 0..64), Some(length)) = (next(), next()) {
            exact &= shift == 0;
            let mut key = 0_u64;
            for (delta, count) in (0..length).map_while(|_| next().zip(next())) {
                key = key.wrapping_add(delta);
                let middle = if key == 0 { 0 } else { (1 << shift) / 2 };
                visit(f64::from_bits(key << shift | middle).floor(), count);
            }
        }
        exact
    }
}

/// The delays of a finished stretch of a run, in picoseconds.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Sample {
    pub count: u64,
    pub sum: f64,
    squares: f64,
    pub min: f64,
    pub max: f64,
    packed: Packed,
}

impl Merge for Sample {
    fn merge(&mut self, later: &Self) {
        if later.count > 0 {
            self.min = if self.count == 0 { later.min } else { self.min.min(later.min) };
            self.max = self.max.max(later.max);
            self.count += later.count;
            self.sum += later.sum;
            self.squares += later.squares;
            self.packed.0.extend_from_slice(&later.packed.0);
        }
    }
}

/// Waits and latencies.
impl Merge for [Sample; 2] {
    fn merge(&mut self, later: &Self) {
        self.iter_mut().zip(later).for_each(|(sample, later)| sample.merge(later));
    }
}

impl Sample {
    /// Stores each bucket once, at this grain unless the values are few.
    pub fn compact(&mut self, grain: Grain) {
        let mut entries = Vec::new();
        let exact = self.packed.for_each(|ps, count| entries.push((ps, count)));
        self.packed = Packed::default();
        if !entries.is_empty() {
            let grain = if exact && entries.len() <= EXACT_VALUES { Grain::Exact } else { grain };
            self.packed.append(entries, grain);
        }
    }

    pub fn stddev(&self) -> Option<f64> {
        let count = self.count as f64;
        let spread = if self.min == self.max { 0.0 } else { (self.squares - self.sum * self.sum / count).max(0.0) };
        (self.count > 1).then(|| (spread / (count - 1.0)).sqrt())
    }

    /// The share of the second moment that the greatest value makes up alone.
    pub fn weight_of_max(&self) -> f64 {
        if self.squares > 0.0 { self.max * self.max / self.squares } else { 0.0 }
    }

    /// For each of these ascending shares, the least value that so many of the values do not exceed.
    pub fn quantiles(&self, shares: &[f64]) -> Vec<f64> {
        if self.count == 0 {
            return Vec::new();
        }
        let (mut first, mut least) = (Vec::new(), self.max);
        self.packed.for_each(|ps, count| {
            least = if ps > 0.0 && ps < least { ps } else { least };
            if first.len() <= EXACT_VALUES {
                first.push((ps, count));
            }
        });
        let values =
            if first.len() <= EXACT_VALUES { by_rank(first, shares) } else { self.by_histogram(least, shares) };
        values.into_iter().map(|ps| ps.max(self.min).min(self.max)).collect()
    }

    /// `least` is the least value above zero.
    fn by_histogram(&self, least: f64, shares: &[f64]) -> Vec<f64> {
        // The largest unit that loses no digit keeps the histogram small, and makes room for years.
        let (low, high) = (libm::ilogb(least.max(1.0)), libm::ilogb(self.max.max(1.0)));
        let power = (low - 11).max(high + 1 - HISTOGRAM_BITS).max(0);
        let (unit, per_unit) = (libm::scalbn(1.0, power), libm::scalbn(1.0, -power));
        let mut histogram = Histogram::<u64>::new_with_max(((self.max * per_unit) as u64).max(2), SIGNIFICANT_DIGITS)
            .expect("the unit brings the values within range");
        self.packed.for_each(|ps, count| histogram.saturating_record_n((ps * per_unit) as u64, count));
        let values = histogram.value_at_quantiles(shares.iter().copied());
        values.map(|value| histogram.median_equivalent(value) as f64 * unit).collect()
    }
}

fn by_rank(mut entries: Vec<(f64, u64)>, shares: &[f64]) -> Vec<f64> {
    entries.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut total = 0;
    for (_, count) in &mut entries {
        total += *count;
        *count = total;
    }
    let at = |share: &f64| entries.iter().find(|(_, rank)| *rank as f64 >= share * total as f64 - 1e-9);
    shares.iter().map(|share| at(share).map_or(0.0, |(ps, _)| *ps)).collect()
}

/// Gathers a [`Sample`].
#[derive(Clone, Debug)]
pub struct Tally {
    /// Since the last [`Self::take_sum`].
    sum: f64,
    squares: f64,
    min: f64,
    max: f64,
    histogram: Option<Box<Histogram<u64>>>,
    listed: Vec<f64>,
    sample: Sample,
}

impl Default for Tally {
    fn default() -> Self {
        let sample = Sample::default();
        Self { sum: 0.0, squares: 0.0, min: f64::MAX, max: 0.0, histogram: None, listed: Vec::new(), sample }
    }
}

impl Tally {
    /// `spare` counts the histograms that may still be made.
    #[inline(always)]
    pub fn record(&mut self, delay: Duration, spare: &mut u32) {
        let ps = delay.as_ps_f64();
        self.sum += ps;
        self.squares += ps * ps;
        // Cheaper than `f64::min`, which must look for NaN.
        self.min = if ps < self.min { ps } else { self.min };
        self.max = if ps > self.max { ps } else { self.max };
        let fits = delay.as_ps() >> HISTOGRAM_BITS == 0;
        if !(fits && self.histogram.as_mut().is_some_and(|histogram| histogram.record(delay.as_ps() as u64).is_ok())) {
            self.list(ps, spare);
        }
    }

    #[inline(never)]
    fn list(&mut self, ps: f64, spare: &mut u32) {
        self.listed.push(ps);
        if self.listed.len() < LISTED_VALUES {
            return;
        }
        if self.histogram.is_none() && *spare > 0 {
            *spare -= 1;
            self.histogram = Histogram::new(SIGNIFICANT_DIGITS).ok().map(Box::new);
            self.pack_listed(Grain::Fine);
        } else {
            self.pack_listed(Grain::Coarse);
            self.sample.compact(Grain::Coarse);
        }
    }

    fn pack_listed(&mut self, grain: Grain) {
        self.sample.count += self.listed.len() as u64;
        self.sample.packed.append(self.listed.drain(..).map(|ps| (ps, 1)).collect(), grain);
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
        let Self { squares, min, max, histogram, mut sample, .. } = std::mem::take(self);
        if let Some(histogram) = histogram {
            let buckets = histogram.iter_recorded().map(|bucket| {
                (histogram.lowest_equivalent(bucket.value_iterated_to()) as f64, bucket.count_at_value())
            });
            sample.packed.append(buckets.collect(), Grain::Fine);
            sample.count += histogram.len();
        }
        sample.packed.0.shrink_to_fit();
        Sample { squares, min: min.min(max), max, ..sample }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sample_of(values: impl Iterator<Item = u128>, mut spare: u32) -> Sample {
        let mut tally = Tally::default();
        values.for_each(|ps| tally.record(Duration::from_ps(ps), &mut spare));
        tally.take()
    }

    #[test]
    fn percentiles_hold_their_digits_from_picoseconds_to_years() {
        for step in [1, 1_000_003, 3_000_000_000_000_000] {
            for (spare, tolerance) in [(1, 0.001), (0, 0.005)] {
                let sample = sample_of((1..=20_000).map(|rank| rank * step), spare);
                assert_eq!((sample.count, sample.min, sample.max), (20_000, step as f64, 20_000.0 * step as f64));
                let shares = [0.01, 0.5, 0.9, 0.999];
                for (share, found) in shares.iter().zip(sample.quantiles(&shares)) {
                    // Values beyond a histogram's range are packed coarsely.
                    let tolerance = if sample.max > 4e18 { 0.005 } else { tolerance };
                    assert!((found / (share * sample.max) - 1.0).abs() <= tolerance, "{share} of step {step}: {found}");
                }
            }
        }
    }

    #[test]
    fn zeros_stay_zero_and_few_values_stay_exact() {
        let mostly_zero = sample_of((0..10_000).map(|rank| if rank % 4 == 0 { rank * 1_000_000 } else { 0 }), 1);
        assert_eq!(mostly_zero.quantiles(&[0.5]), [0.0]);
        let mut few = sample_of([7_000_000_001, 3, 5_000_000_001].into_iter(), 1);
        few.merge(&sample_of([6_000_000_001].into_iter(), 1));
        few.compact(Grain::Coarse);
        assert_eq!(few.quantiles(&[0.25, 0.5, 0.51]), [3.0, 5_000_000_001.0, 6_000_000_001.0]);
    }
}
