//! The distribution of a delay: exact moments and extremes, and a histogram for percentiles.
//!
//! An `hdrhistogram` takes a quarter of a megabyte, and a model may have thousands of flows, each
//! with several candidate warm-up cuts. So values are kept packed, at about two bytes a bucket in
//! use, and are poured into one only to be read.

use hdrhistogram::Histogram;
use serde::{Deserialize, Serialize};

use super::track::Merge;

/// So many distinct values are kept exactly.
pub const EXACT_VALUES: usize = 128;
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
        self.0.shrink_to_fit();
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
                visit(f64::from_bits(key << shift | middle), count);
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
    pub squares: f64,
    pub min: f64,
    pub max: f64,
    /// About the least value above zero.
    least: Option<f64>,
    packed: Packed,
}

impl Merge for Sample {
    fn merge(&mut self, later: &Self) {
        if later.count > 0 {
            self.min = if self.count == 0 { later.min } else { self.min.min(later.min) };
            self.max = self.max.max(later.max);
            self.least = self.least.into_iter().chain(later.least).reduce(f64::min);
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
    /// Adds values with their counts, but not to the moments and extremes.
    pub fn append(&mut self, entries: Vec<(f64, u64)>, grain: Grain) {
        let positive = entries.iter().map(|(ps, _)| *ps).filter(|ps| *ps > 0.0);
        self.least = positive.chain(self.least).reduce(f64::min);
        self.count += entries.iter().map(|(_, count)| count).sum::<u64>();
        self.packed.append(entries, grain);
    }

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

    pub fn ranking(&self) -> Ranking {
        let values = self.few_values().map_or_else(|| self.histogram(), Values::Few);
        Ranking { values, min: self.min, max: self.max }
    }

    /// The values in order, each with the count up to it, if they are few.
    fn few_values(&self) -> Option<Vec<(f64, u64)>> {
        const LONGEST_ENTRY: usize = 20;
        let mut entries = Vec::new();
        (self.packed.0.len() <= LONGEST_ENTRY * EXACT_VALUES).then_some(())?;
        self.packed.for_each(|ps, count| entries.push((ps, count)));
        entries.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut total = 0;
        for (_, count) in &mut entries {
            total += *count;
            *count = total;
        }
        Some(entries)
    }

    fn histogram(&self) -> Values {
        // The largest unit that loses no digit keeps the histogram small, and makes room for years.
        let (low, high) = (libm::ilogb(self.least.unwrap_or(1.0)), libm::ilogb(self.max.max(1.0)));
        let power = (low - 11).max(high + 1 - HISTOGRAM_BITS).max(0);
        let (unit, per_unit) = (libm::scalbn(1.0, power), libm::scalbn(1.0, -power));
        let mut histogram = Histogram::new_with_max(((self.max * per_unit) as u64).max(2), SIGNIFICANT_DIGITS)
            .expect("the unit brings the values within range");
        self.packed.for_each(|ps, count| histogram.saturating_record_n((ps * per_unit) as u64, count));
        Values::Many { histogram, unit }
    }
}

/// A [`Sample`] made ready for reading percentiles.
pub struct Ranking {
    values: Values,
    min: f64,
    max: f64,
}

enum Values {
    Few(Vec<(f64, u64)>),
    Many { histogram: Histogram<u64>, unit: f64 },
}

impl Ranking {
    /// For each of these ascending shares, the least value that so many of the values do not exceed.
    pub fn quantiles(&self, shares: &[f64]) -> Vec<f64> {
        let bounded = |ps: f64| ps.max(self.min).min(self.max);
        match &self.values {
            Values::Few(ranks) => {
                let total = ranks.last().map_or(0.0, |(_, rank)| *rank as f64);
                let at =
                    |share: &f64| ranks.get(ranks.partition_point(|(_, rank)| (*rank as f64) < share * total - 1e-9));
                shares.iter().filter_map(at).map(|(ps, _)| bounded(ps.floor())).collect()
            }
            Values::Many { histogram, unit } => {
                let values = histogram.value_at_quantiles(shares.iter().copied());
                values.map(|value| bounded(histogram.median_equivalent(value) as f64 * unit)).collect()
            }
        }
    }
}
