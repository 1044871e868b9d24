//! The priority queue behind the scheduler.
//!
//! A network has a few events close at hand and may have many far off. A heap would drag
//! every near event through all the far ones. Here the near ones lie in a short sorted list, and the
//! rest unsorted in buckets by their keys' leading digits, as in a radix heap. A bucket is sorted,
//! or split into finer ones, only when its turn comes, so the cost of an event hardly depends on
//! how many are pending. Events that are known well ahead, in order, bypass both in a [`Series`].

use super::series::Series;
use super::{Phase, Time, seldom};

/// Bits in a digit: a level has 64 buckets, and one word says which are in use.
const DIGIT: u32 = 6;
const LEVELS: usize = u128::BITS.div_ceil(DIGIT) as usize;
/// A bucket with more entries is split rather than sorted.
const MOST_SORTED: usize = 12;
/// When the near list has filled these, its far end goes back to the buckets.
const NEAR_SLOTS: usize = 32;
/// A bucket with room for more gives its memory back once it is emptied.
const MOST_KEPT: usize = 256;

const SEQUENCE_BITS: u32 = 47;
/// Sixteen phases, and a place before them all.
const RANK_BITS: u32 = 5;
const TIME_SHIFT: u32 = SEQUENCE_BITS + RANK_BITS;

/// A place in the total order: time, phase and sequence number, from the top bit down.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Key(u128);

impl Key {
    /// Before every message, as sequence numbers start at 1.
    pub const FIRST: Self = Self(0);
    pub const LAST: Self = Self(u128::MAX);

    pub fn new(time: Time, phase: Phase, sequence: u64) -> Self {
        Self(time.as_ps() << TIME_SHIFT | u128::from(u64::from(phase.0.min(15) + 1) << SEQUENCE_BITS | sequence))
    }

    /// Before every phase of its instant.
    pub fn opening(time: Time, sequence: u64) -> Self {
        Self(time.as_ps() << TIME_SHIFT | u128::from(sequence))
    }

    /// After everything of an instant that the clock holds.
    pub fn end_of(time: Time) -> Self {
        Self(time.as_ps() << TIME_SHIFT | ((1 << TIME_SHIFT) - 1))
    }

    pub fn time(self) -> Time {
        Time::from_ps(self.0 >> TIME_SHIFT)
    }

    pub fn phase(self) -> Phase {
        Phase(((self.0 >> SEQUENCE_BITS) as u8 % (1 << RANK_BITS)).saturating_sub(1))
    }

    fn sequence(self) -> u64 {
        self.0 as u64 & ((1 << SEQUENCE_BITS) - 1)
    }
}

/// One with no item is the horizon, a free slot, or was removed from a bucket.
pub(super) type Entry<T> = (Key, Option<T>);

/// Items in the order of their keys, which come with rising sequence numbers.
#[derive(Clone)]
pub(super) struct EventQueue<T> {
    /// The horizon, then every entry up to it, from the last to the next. The horizon ends each
    /// search, so none needs to look out for the end of the list.
    near: [Entry<T>; NEAR_SLOTS],
    /// The slot of the next entry, and so the number of near ones.
    top: usize,
    /// Every other entry: by the highest digit in which its key differs from the horizon, then by
    /// that digit's value. A bucket is in order of sequence.
    buckets: Vec<Vec<Entry<T>>>,
    far: usize,
    series: Series<T>,
    used_buckets: [u64; LEVELS],
    used_levels: u32,
}

impl<T> EventQueue<T> {
    pub fn new() -> Self {
        Self {
            near: std::array::from_fn(|_| (Key::LAST, None)),
            top: 0,
            buckets: Vec::new(),
            far: 0,
            series: Series::new(),
            used_buckets: [0; LEVELS],
            used_levels: 0,
        }
    }

    pub fn len(&self) -> usize {
        self.top + self.far + self.series.len()
    }

    fn horizon(&self) -> Key {
        self.near[0].0
    }

    /// The remainder costs less than a check of the bounds.
    fn slot(&mut self, index: usize) -> &mut Entry<T> {
        &mut self.near[index % NEAR_SLOTS]
    }

    /// The item is written straight into its place: a copy through the stack would stall the
    /// processor when it is read back.
    pub fn push(&mut self, key: Key, item: T) {
        let is_plain = !seldom(key > self.horizon()) && !seldom(self.top >= NEAR_SLOTS - 1);
        fill(if is_plain { self.place_near(key) } else { self.place_with_care(key) }, Some(item));
    }

    /// Like `push`, for an entry that will not be removed and is likely to follow the last such one.
    /// One that does not is sorted in, so the series suits a single sender.
    pub fn push_in_series(&mut self, key: Key, item: T) {
        match self.series.append(key) {
            Some(place) => fill(place, Some(item)),
            None => fill(self.place_with_care(key), Some(item)),
        }
    }

    /// [`Key::LAST`] if there is no entry.
    pub fn first_key(&mut self) -> Key {
        if self.top == 0 && self.used_levels != 0 {
            self.refill();
        }
        let near = if self.top == 0 { Key::LAST } else { self.slot(self.top).0 };
        near.min(self.series.first_key())
    }

    /// Whether an entry's key is not past `limit`.
    pub fn has_by(&mut self, limit: Key) -> bool {
        // With no near entry this looks at the horizon, beyond which all the others lie.
        self.series.first_key() <= limit || seldom(self.slot(self.top).0 <= limit) && self.first_key() <= limit
    }

    /// Takes the first entry, unless its key is past `limit`.
    pub fn pop(&mut self, limit: Key) -> Option<(Key, T)> {
        loop {
            let in_series = self.series.first_key();
            let (key, item) = self.slot(self.top);
            let key = *key;
            if in_series < key {
                return if seldom(in_series > limit) { None } else { Some((in_series, self.series.pop()?)) };
            }
            if seldom(key > limit) {
                return None;
            }
            if let Some(item) = item.take() {
                self.top -= 1;
                return Some((key, item));
            }
            std::hint::cold_path();
            if !self.refill() && self.series.len() == 0 {
                return None;
            }
        }
    }

    pub fn remove(&mut self, key: Key) -> Option<T> {
        match self.find(key)? {
            (None, index) => {
                let item = self.near[index].1.take();
                (index..self.top).for_each(|index| self.shift(index + 1, index));
                self.top -= 1;
                item
            }
            (Some(bucket), index) => self.buckets[bucket][index].1.take().inspect(|_| self.far -= 1),
        }
    }

    pub fn contains(&self, key: Key) -> bool {
        self.find(key)
            .is_some_and(|(bucket, index)| bucket.is_none_or(|bucket| self.buckets[bucket][index].1.is_some()))
    }

    pub fn series(&self) -> &Series<T> {
        &self.series
    }

    /// All entries, in no order.
    pub fn iter(&self) -> impl Iterator<Item = (Key, &T)> {
        let entries = self.near.iter().chain(self.buckets.iter().flatten()).chain(self.series.entries());
        entries.filter_map(|(key, item)| Some((*key, item.as_ref()?)))
    }

    /// An entry's bucket, unless it is near, and its index there.
    fn find(&self, key: Key) -> Option<(Option<usize>, usize)> {
        if key <= self.horizon() {
            return Some((None, 1 + self.near[1..=self.top].iter().rposition(|(other, _)| *other == key)?));
        }
        let bucket = self.bucket_of(key);
        let index = self.buckets[bucket].binary_search_by_key(&key.sequence(), |(other, _)| other.sequence());
        Some((Some(bucket), index.ok()?))
    }

    fn bucket_of(&self, key: Key) -> usize {
        let level = (key.0 ^ self.horizon().0).ilog2() / DIGIT;
        level as usize * 64 + (key.0 >> (level * DIGIT)) as usize % 64
    }

    #[inline(never)]
    fn place_with_care(&mut self, key: Key) -> &mut Option<T> {
        if self.top == NEAR_SLOTS - 1 {
            self.spill();
        }
        self.place(key)
    }

    fn place(&mut self, key: Key) -> &mut Option<T> {
        if key <= self.horizon() {
            return self.place_near(key);
        }
        let bucket = self.bucket_of(key);
        self.far += 1;
        self.used_buckets[bucket / 64] |= 1 << (bucket % 64);
        self.used_levels |= 1 << (bucket / 64);
        &mut self.buckets[bucket].push_mut((key, None)).1
    }

    fn place_near(&mut self, key: Key) -> &mut Option<T> {
        let mut index = self.top;
        self.top += 1;
        while self.slot(index).0 < key {
            self.shift(index, index + 1);
            index -= 1;
        }
        let slot = self.slot(index + 1);
        slot.0 = key;
        &mut slot.1
    }

    /// Moves a near entry to a free slot.
    fn shift(&mut self, from: usize, to: usize) {
        let (key, item) = self.slot(from);
        let (key, item) = (*key, item.take());
        let slot = self.slot(to);
        slot.0 = key;
        fill(&mut slot.1, item);
    }

    /// Takes the entries of the first bucket in use, and gives its index.
    fn take_first_bucket(&mut self) -> (usize, Vec<Entry<T>>) {
        let level = self.used_levels.trailing_zeros() as usize;
        let used = &mut self.used_buckets[level];
        let index = level * 64 + used.trailing_zeros() as usize;
        *used &= *used - 1;
        self.used_levels ^= u32::from(*used == 0) << level;
        (index, std::mem::take(&mut self.buckets[index]))
    }

    /// Moves the horizon past the next entry, and returns whether there is one. Each move stays within
    /// the first bucket, so all other buckets keep their meaning.
    #[inline(never)]
    fn refill(&mut self) -> bool {
        while self.top == 0 {
            if self.used_levels == 0 {
                self.near[0].0 = Key::LAST;
                return false;
            }
            let (index, mut bucket) = self.take_first_bucket();
            self.near[0].0 = if bucket.len() <= MOST_SORTED {
                Key(bucket[0].0.0 | ((1 << (index as u32 / 64 * DIGIT)) - 1))
            } else {
                bucket.iter().fold(Key::LAST, |least, (key, _)| least.min(*key))
            };
            for (key, item) in bucket.drain(..).filter(|(_, item)| item.is_some()) {
                self.far -= 1;
                fill(self.place(key), item);
            }
            if bucket.capacity() <= MOST_KEPT {
                self.buckets[index] = bucket;
            }
        }
        true
    }

    /// Draws the horizon in to the next few entries.
    #[cold]
    fn spill(&mut self) {
        self.buckets.resize_with(LEVELS * 64, Vec::new);
        const KEPT: usize = 4;
        let far_end = self.top - KEPT;
        let mut moved: Vec<_> = self.near[1..=far_end].iter_mut().map(|(key, item)| (*key, item.take())).collect();
        (1..=KEPT).for_each(|index| self.shift(far_end + index, index));
        self.top = KEPT;
        let horizon = self.near[1].0;
        // Buckets below the digit in which the two horizons differ lose their meaning.
        let level = (horizon.0 ^ self.horizon().0).ilog2() / DIGIT;
        while self.used_levels.trailing_zeros() < level {
            let (before, (_, bucket)) = (moved.len(), self.take_first_bucket());
            moved.extend(bucket.into_iter().filter(|(_, item)| item.is_some()));
            self.far -= moved.len() - before;
        }
        self.near[0].0 = horizon;
        moved.sort_unstable_by_key(|(key, _)| key.sequence());
        moved.into_iter().for_each(|(key, item)| fill(self.place(key), item));
    }
}

/// Fills a place that is known to be empty, without a look at what it holds.
fn fill<T>(place: &mut Option<T>, item: Option<T>) {
    std::mem::forget(std::mem::replace(place, item));
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;
    use crate::kernel::{Duration, Seeds};

    #[test]
    fn it_behaves_as_a_sorted_map() {
        for seed in 0..200 {
            let mut random = Seeds::new(seed, 0).stream("events");
            let (mut queue, mut sorted, mut issued) = (EventQueue::new(), BTreeMap::new(), vec![Key::default()]);
            let (mut now, mut latest, widest) = (Time::ZERO, Time::ZERO, 1 + random.below(60));
            for sequence in 1..4000 {
                // Long spells of filling and of draining, with keys from ties to far apart.
                let filling = if sequence / 500 % 2 == 0 { 14 } else { 3 };
                match random.below(20) {
                    choice if choice < filling => {
                        let bound = 1 << random.below(widest);
                        let time = now + Duration::from_ps(random.below(bound).into());
                        let key = Key::new(time, Phase(random.below(4) as u8), sequence);
                        queue.push(key, sequence);
                        sorted.insert(key, sequence);
                        issued.push(key);
                    }
                    14 | 15 if seed % 2 == 0 && filling == 14 => {
                        // Mostly in order, and at times more than the series holds.
                        let (from, bound) =
                            (if sequence % 7 == 0 { now } else { latest.max(now) }, 1 << random.below(widest));
                        latest = from + Duration::from_ps(random.below(bound).into());
                        let key = Key::new(latest, Phase(random.below(4) as u8), sequence);
                        queue.push_in_series(key, sequence);
                        sorted.insert(key, sequence);
                    }
                    16 if sequence % 2 == 0 => {
                        let limit = Key::end_of(now + Duration::from_ps(random.below(3).into()));
                        assert_eq!(queue.has_by(limit), sorted.keys().next().is_some_and(|key| *key <= limit));
                    }
                    16 => assert_eq!(queue.first_key(), sorted.keys().next().copied().unwrap_or(Key::LAST)),
                    17.. => {
                        let key = issued[random.below(issued.len() as u64) as usize];
                        assert_eq!(queue.contains(key), sorted.contains_key(&key));
                        assert_eq!(queue.remove(key), sorted.remove(&key));
                    }
                    _ => {
                        let first = sorted.pop_first();
                        assert_eq!(queue.pop(Key::LAST), first);
                        now = first.map_or(now, |(key, _)| key.time());
                    }
                }
                assert_eq!(queue.len(), sorted.len());
            }
            assert_eq!(queue.iter().map(|(key, item)| (key, *item)).collect::<BTreeMap<_, _>>(), sorted);
        }
    }
}
