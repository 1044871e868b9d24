//! Which stations have frames waiting, and of what priority.

use super::path::Position;
use super::positions::Positions;

/// Finds the next station downstream with a frame of some priority, without visiting the others.
#[derive(Clone)]
pub(crate) struct Demand {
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
        self.at_least.get(priority)?.next_from(start)
    }

    pub fn stations_waiting(&self) -> u32 {
        self.at_least[0].len()
    }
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
