//! The stations of a ring that have frames waiting.

use std::collections::{BTreeMap, BTreeSet};

#[derive(Clone)]
pub struct Wanting {
    /// The highest priority that waits at each position.
    levels: Vec<Option<u8>>,
    positions: BTreeMap<u8, BTreeSet<usize>>,
}

impl Wanting {
    pub fn new(positions: usize) -> Self {
        Self { levels: vec![None; positions], positions: BTreeMap::new() }
    }

    pub fn level(&self, position: usize) -> Option<u8> {
        self.levels[position]
    }

    pub fn set(&mut self, position: usize, level: Option<u8>) {
        let before = std::mem::replace(&mut self.levels[position], level);
        if before == level {
            return;
        }
        if let Some(before) = before {
            self.positions.entry(before).or_default().remove(&position);
        }
        if let Some(level) = level {
            self.positions.entry(level).or_default().insert(position);
        }
    }

    /// For each priority from `least` up, the first position from `from` on where it is the highest.
    pub fn firsts(&self, from: usize, least: u16) -> impl Iterator<Item = usize> {
        let levels = self.positions.iter().rev().take_while(move |(level, _)| u16::from(**level) >= least);
        levels.filter_map(move |(_, positions)| positions.range(from..).next().or(positions.first()).copied())
    }
}
