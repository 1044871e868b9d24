//! The priority queue behind the scheduler.
//!
//! A network has a few events close at hand and one far off for each source. A heap would drag
//! every near event through all the far ones. Here the near ones lie in a short sorted list, and the
//! rest unsorted in buckets by their keys' leading digits, as in a radix heap. A bucket is sorted,
//! or split into finer ones, only when its turn comes, so the cost of an event hardly depends on
//! how many are pending.

/// Bits in a digit: a level has 64 buckets, and one word says which are in use.
const DIGIT: u32 = 6;
const LEVELS: usize = u128::BITS.div_ceil(DIGIT) as usize;
/// A bucket with more entries is split rather than sorted.
const MOST_SORTED: usize = 12;
/// When the near list grows past this, its far end goes back to the buckets.
const MOST_NEAR: usize = 24;
/// A bucket with room for more gives its memory back once it is emptied.
const MOST_KEPT: usize = 256;

#[derive(Clone, Copy)]
#[repr(Rust, packed(8))]
pub(super) struct Entry<T: Copy> {
    pub key: u128,
    pub item: T,
}

/// Items in the order of their keys, which are all different.
#[derive(Clone)]
pub(super) struct Agenda<T: Copy> {
    /// Every entry up to the horizon, the next one last.
    near: Vec<Entry<T>>,
    horizon: u128,
    /// Every other entry: by the highest digit in which its key differs from the horizon, then by
    /// that digit's value. Empty until first needed.
    buckets: Vec<Vec<Entry<T>>>,
    used_buckets: [u64; LEVELS],
    used_levels: u32,
}

impl<T: Copy> Agenda<T> {
    pub fn new() -> Self {
        Self { near: Vec::new(), horizon: u128::MAX, buckets: Vec::new(), used_buckets: [0; LEVELS], used_levels: 0 }
    }

    #[inline(always)]
    pub fn push(&mut self, key: u128, item: T) {
        if key > self.horizon {
            return self.push_far(key, item);
        }
        self.push_near(key, item);
        if self.near.len() > MOST_NEAR {
            self.spill();
        }
    }

    #[inline(always)]
    pub fn peek(&mut self) -> Option<Entry<T>> {
        if self.near.is_empty() {
            self.refill();
        }
        self.near.last().copied()
    }

    /// Removes the entry that `peek` has just returned.
    #[inline(always)]
    pub fn pop(&mut self) {
        self.near.pop();
    }

    /// All entries, in no order.
    pub fn iter(&self) -> impl Iterator<Item = &Entry<T>> {
        self.near.iter().chain(self.buckets.iter().flatten())
    }

    #[inline(always)]
    fn push_near(&mut self, key: u128, item: T) {
        let mut index = self.near.len();
        self.near.push(Entry { key, item });
        while index > 0 && { self.near[index - 1].key } < key {
            self.near[index] = self.near[index - 1];
            index -= 1;
        }
        self.near[index] = Entry { key, item };
    }

    #[inline]
    fn push_far(&mut self, key: u128, item: T) {
        let level = (key ^ self.horizon).ilog2() / DIGIT;
        let digit = (key >> (level * DIGIT)) as usize % 64;
        self.buckets[level as usize * 64 + digit].push(Entry { key, item });
        self.used_buckets[level as usize] |= 1 << digit;
        self.used_levels |= 1 << level;
    }

    /// Takes the entries of the first bucket in use, and gives its level and its index.
    #[inline]
    fn take_first_bucket(&mut self) -> (u32, usize, Vec<Entry<T>>) {
        let level = self.used_levels.trailing_zeros();
        let used = &mut self.used_buckets[level as usize];
        let index = level as usize * 64 + used.trailing_zeros() as usize;
        *used &= *used - 1;
        self.used_levels ^= u32::from(*used == 0) << level;
        (level, index, std::mem::take(&mut self.buckets[index]))
    }

    /// Moves the horizon past the next entry, if there is one. The horizon stays within that entry's
    /// bucket, so all other buckets keep their meaning.
    #[inline(never)]
    fn refill(&mut self) {
        if self.used_levels == 0 {
            self.horizon = u128::MAX;
            return;
        }
        let (level, index, mut bucket) = self.take_first_bucket();
        if bucket.len() <= MOST_SORTED {
            self.horizon = bucket[0].key | ((1 << (level * DIGIT)) - 1);
            bucket.iter().for_each(|entry| self.push_near(entry.key, entry.item));
        } else {
            self.horizon = bucket.iter().fold(u128::MAX, |least, entry| least.min(entry.key));
            bucket.iter().for_each(|entry| self.push(entry.key, entry.item));
        }
        if bucket.capacity() <= MOST_KEPT {
            bucket.clear();
            self.buckets[index] = bucket;
        }
    }

    /// Draws the horizon in to the next few entries.
    #[cold]
    fn spill(&mut self) {
        self.buckets.resize_with(LEVELS * 64, Vec::new);
        let mut far: Vec<_> = self.near.drain(..self.near.len() - 4).collect();
        let horizon = self.near[0].key;
        // Buckets below the digit in which the two horizons differ lose their meaning.
        let level = (horizon ^ self.horizon).ilog2() / DIGIT;
        while self.used_levels.trailing_zeros() < level {
            far.append(&mut self.take_first_bucket().2);
        }
        self.horizon = horizon;
        far.into_iter().for_each(|entry| self.push_far(entry.key, entry.item));
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::kernel::Seeds;

    #[test]
    fn entries_come_out_as_from_a_sorted_set() {
        for seed in 0..200 {
            let mut random = Seeds::new(seed, 0).stream("agenda");
            let (mut agenda, mut sorted) = (Agenda::new(), BTreeSet::new());
            let (mut now, widest) = (0_u128, 1 + random.below(60));
            for serial in 0..4000_u128 {
                // Long spells of filling and of draining, with keys from ties to far apart.
                if random.below(10) < if serial / 500 % 2 == 0 { 8 } else { 2 } {
                    let bound = 1 << random.below(widest);
                    let key =
                        (now + u128::from(random.below(bound))) << 52 | u128::from(random.below(4)) << 48 | serial;
                    agenda.push(key, key);
                    sorted.insert(key);
                } else {
                    assert_eq!(agenda.peek().map(|entry| entry.item), sorted.first().copied());
                    if random.below(8) > 0 {
                        agenda.pop();
                        now = sorted.pop_first().map_or(now, |key| key >> 52);
                    }
                }
            }
            assert_eq!(agenda.iter().map(|entry| entry.item).collect::<BTreeSet<_>>(), sorted);
        }
    }
}
