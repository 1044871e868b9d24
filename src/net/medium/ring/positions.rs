//! A set of a ring's positions.

use super::path::Position;

/// A bit set with a second level that marks its words in use, so that a search skips 4,096 idle
/// stations at a step.
#[derive(Clone)]
pub(super) struct Positions {
    words: Vec<u64>,
    in_use: Vec<u64>,
    len: u32,
}

impl Positions {
    pub fn new(stations: u32) -> Self {
        let words = (stations as usize).div_ceil(64);
        Self { words: vec![0; words], in_use: vec![0; words.div_ceil(64)], len: 0 }
    }

    /// It must not be there yet.
    pub fn insert(&mut self, position: Position) {
        let index = position as usize / 64;
        self.words[index] |= 1 << (position % 64);
        self.in_use[index / 64] |= 1 << (index % 64);
        self.len += 1;
    }

    /// It must be there.
    pub fn remove(&mut self, position: Position) {
        let index = position as usize / 64;
        let word = &mut self.words[index];
        *word &= !(1 << (position % 64));
        self.in_use[index / 64] &= !(u64::from(*word == 0) << (index % 64));
        self.len -= 1;
    }

    pub fn len(&self) -> u32 {
        self.len
    }

    #[inline]
    pub fn has(&self, position: Position) -> bool {
        self.words[position as usize / 64] >> (position % 64) & 1 == 1
    }

    /// Returns whether it has been added.
    #[inline]
    pub fn set(&mut self, position: Position, is_in: bool) -> bool {
        let was_in = self.has(position);
        match (was_in, is_in) {
            (false, true) => self.insert(position),
            (true, false) => self.remove(position),
            _ => {}
        }
        is_in && !was_in
    }

    /// The first from `start` on, round the ring.
    #[inline(always)]
    pub fn next_from(&self, start: Position) -> Option<Position> {
        if self.len == 0 { None } else { self.first_from(start).or_else(|| self.first_from(0)) }
    }

    #[inline]
    fn first_from(&self, start: Position) -> Option<Position> {
        let (index, start) = (start as usize / 64, start as usize);
        let found = first_bit(&self.words[..=index], start)
            .or_else(|| first_bit(&self.words, first_bit(&self.in_use, index + 1)? * 64));
        found.map(|position| position as Position)
    }
}

#[inline]
fn first_bit(words: &[u64], start: usize) -> Option<usize> {
    let mut index = start / 64;
    let mut word = words.get(index)? & u64::MAX << (start % 64);
    while word == 0 {
        index += 1;
        word = *words.get(index)?;
    }
    Some(index * 64 + word.trailing_zeros() as usize)
}
