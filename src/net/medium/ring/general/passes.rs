//! When a token last reached each station, noted down a stretch at a time.

use std::collections::VecDeque;

use crate::kernel::{ProcessId, Time};
use crate::net::medium::ring::{Position, RingPath};

#[derive(Clone)]
pub(super) struct Passes {
    /// By position, but for the legs.
    latest: Vec<Time>,
    /// One token's way, oldest first and with no gap. A leg is dropped once the later ones make a lap.
    legs: VecDeque<Leg>,
    covered: u32,
}

/// A token has reached so many positions in a row, the last of them then.
#[derive(Clone, Copy)]
pub(super) struct Leg {
    pub count: u32,
    pub last: Position,
    pub time: Time,
}

impl Passes {
    pub fn new(stations: u32) -> Self {
        Self { latest: vec![Time::ZERO; stations as usize], legs: VecDeque::new(), covered: 0 }
    }

    /// `is_alone` if there is no other token.
    #[inline]
    pub fn add(&mut self, leg: Leg, is_alone: bool, path: &RingPath<ProcessId>) {
        let follows = |last: &Leg| leg.count == path.len() || path.hops(last.last, leg.last) == leg.count;
        if !is_alone || !self.legs.back().is_none_or(follows) {
            self.settle(path);
        }
        self.covered += leg.count;
        while let Some(old) = self.legs.pop_front_if(|old| self.covered - old.count >= path.len()) {
            self.covered -= old.count;
        }
        self.legs.push_back(leg);
    }

    /// It must come before any walk changes.
    pub fn settle(&mut self, path: &RingPath<ProcessId>) {
        for Leg { count, last, time } in self.legs.drain(..) {
            for at in path.upstream(path.after(last)).take(count as usize) {
                let latest = &mut self.latest[at as usize];
                *latest = time.saturating_sub(path.walk(at, last)).max(*latest);
            }
        }
        self.covered = 0;
    }

    pub fn latest(&mut self, at: Position, path: &RingPath<ProcessId>) -> Time {
        self.settle(path);
        self.latest[at as usize]
    }
}
