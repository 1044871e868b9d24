//! Which stations have frames waiting, and of what priority.

use crate::net::medium::ring::Position;

/// Finds the next station downstream with a frame of some priority, without visiting the others.
#[derive(Clone)]
pub(super) struct Demand {
    tops: Vec<Option<u8>>,
    /// For each priority, the stations that wait with it or a higher one.
    at_least: Vec<Positions>,
}

impl Demand {
    pub fn new(stations: u32, priorities: u16) -> Self {
        Self { tops: vec![None; stations as usize], at_least: vec![Positions::new(stations); priorities.into()] }
    }

    /// The highest priority that waits at a station.
    #[inline]
    pub fn top(&self, at: Position) -> Option<u8> {
        self.tops[at as usize]
    }

    #[inline(always)]
    pub fn set(&mut self, at: Position, top: Option<u8>) {
        let levels = |top: Option<u8>| top.map_or(0, |top| usize::from(top) + 1);
        let (old, new) = (levels(std::mem::replace(&mut self.tops[at as usize], top)), levels(top));
        if new > old {
            self.at_least[old..new].iter_mut().for_each(|positions| positions.insert(at));
        } else {
            self.at_least[new..old].iter_mut().for_each(|positions| positions.remove(at));
        }
    }

    /// The first station from `start` on, round the ring, that waits with `priority` or higher.
    #[inline(always)]
    pub fn first_from(&self, start: Position, priority: usize) -> Option<Position> {
        let positions = self.at_least.get(priority).filter(|positions| positions.len > 0)?;
        positions.first_from(start).or_else(|| positions.first_from(0))
    }

    pub fn stations_waiting(&self) -> u32 {
        self.at_least[0].len
    }
}

/// A bit set with a second level that marks its words in use, so that a search skips 4,096 idle
/// stations at a step.
#[derive(Clone)]
struct Positions {
    words: Vec<u64>,
    in_use: Vec<u64>,
    len: u32,
}

impl Positions {
    fn new(stations: u32) -> Self {
        let words = (stations as usize).div_ceil(64);
        Self { words: vec![0; words], in_use: vec![0; words.div_ceil(64)], len: 0 }
    }

    fn insert(&mut self, position: Position) {
        let index = position as usize / 64;
        self.words[index] |= 1 << (position % 64);
        self.in_use[index / 64] |= 1 << (index % 64);
        self.len += 1;
    }

    fn remove(&mut self, position: Position) {
        let index = position as usize / 64;
        let word = &mut self.words[index];
        *word &= !(1 << (position % 64));
        self.in_use[index / 64] &= !(u64::from(*word == 0) << (index % 64));
        self.len -= 1;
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::Seeds;

    #[test]
    fn searches_agree_with_a_walk_round_a_large_ring() {
        const STATIONS: u32 = 9_000;
        let mut random = Seeds::new(1, 0).stream("demand");
        let mut demand = Demand::new(STATIONS, 4);
        let mut recent = std::collections::VecDeque::new();
        for _ in 0..500 {
            let at = random.below(STATIONS.into()) as u32;
            demand.set(at, Some(random.below(4) as u8));
            recent.push_back(at);
            if recent.len() > 3 {
                demand.set(recent.pop_front().unwrap(), None);
            }
            let (start, priority) = (random.below(STATIONS.into()) as u32, random.below(5) as u8);
            let walked = (start..STATIONS).chain(0..start).find(|at| demand.top(*at) >= Some(priority));
            assert_eq!(demand.first_from(start, priority.into()), walked);
        }
    }
}
