//! The stations of a ring that have frames waiting.

use std::collections::{BTreeMap, BTreeSet};

#[derive(Clone)]
pub struct Wanting {
    /// The highest priority that waits at each seat.
    levels: Vec<Option<u8>>,
    seats: BTreeMap<u8, BTreeSet<usize>>,
}

impl Wanting {
    pub fn new(seats: usize) -> Self {
        Self { levels: vec![None; seats], seats: BTreeMap::new() }
    }

    pub fn level(&self, seat: usize) -> Option<u8> {
        self.levels[seat]
    }

    pub fn set(&mut self, seat: usize, level: Option<u8>) {
        let before = std::mem::replace(&mut self.levels[seat], level);
        if before == level {
            return;
        }
        if let Some(before) = before {
            self.seats.entry(before).or_default().remove(&seat);
        }
        if let Some(level) = level {
            self.seats.entry(level).or_default().insert(seat);
        }
    }

    /// For each priority from `least` up, the first seat from `from` on where it is the highest.
    pub fn firsts(&self, from: usize, least: u16) -> impl Iterator<Item = usize> {
        let levels = self.seats.iter().rev().take_while(move |(level, _)| u16::from(**level) >= least);
        levels.filter_map(move |(_, seats)| seats.range(from..).next().or(seats.first()).copied())
    }
}
