//! A ring's walks as they have changed of late. Whatever leaves a station takes its walk as it then stands.

use crate::kernel::{Duration, Time};
use crate::trace::check::ring::Geometry;

/// The earliest and the latest that something can happen. They differ only if it leaves a station in the
/// very instant that the walk changes, or if the walks are not known.
pub type Bounds = (Time, Time);

#[derive(Clone)]
pub struct Walks {
    /// As they stand.
    pub geometry: Geometry,
    /// The most that pre-empted stations add to a lap.
    pub slack: Duration,
    /// In order of time.
    changes: Vec<Change>,
}

#[derive(Clone, Copy)]
struct Change {
    at: Time,
    position: usize,
    before: Duration,
}

impl Walks {
    pub fn new(geometry: Geometry, slack: Duration) -> Self {
        Self { geometry, slack, changes: Vec::new() }
    }

    /// Adds to the walk that leaves a position, or else takes from it.
    pub fn change(&mut self, position: usize, by: Duration, adds: bool, at: Time) {
        let before = self.geometry.walk(position, 1);
        self.changes.push(Change { at, position, before });
        self.geometry.set_walk(position, if adds { before + by } else { before - by });
    }

    pub fn forget_before(&mut self, horizon: Time) {
        if self.changes.first().is_some_and(|change| change.at < horizon) {
            self.changes.retain(|change| change.at >= horizon);
        }
    }

    /// When a bit that leaves one position at a time reaches another.
    pub fn reach(&self, from: usize, left: Time, to: usize) -> Bounds {
        let geometry = &self.geometry;
        let is_on_the_way = |position: &usize| geometry.hops(from, *position) < geometry.hops(from, to);
        let recent = self.changes.iter().filter(|change| change.at >= left);
        let mut changed: Vec<_> = recent.map(|change| change.position).filter(is_on_the_way).collect();
        changed.sort_unstable_by_key(|position| geometry.hops(from, *position));
        changed.dedup();
        let (mut here, mut earliest, mut latest) = (from, left, left);
        for position in changed {
            let steady = geometry.between(here, position);
            let (shortest, longest) = self.walk_within(position, (earliest + steady, latest + steady));
            (earliest, latest) = (earliest + steady + shortest, latest + steady + longest);
            here = geometry.leaving(position, left).position;
        }
        let rest = geometry.between(here, to);
        (earliest + rest, latest + rest + self.slack)
    }

    /// The shortest and the longest that a position's walk is at any time within these bounds.
    fn walk_within(&self, position: usize, (earliest, latest): Bounds) -> (Duration, Duration) {
        let later = self.changes.iter().filter(|change| change.position == position && change.at >= earliest);
        let last =
            later.clone().find(|change| change.at > latest).map_or(self.geometry.walk(position, 1), |it| it.before);
        let others = later.filter(|change| change.at <= latest).map(|change| change.before);
        others.fold((last, last), |(shortest, longest), walk| (shortest.min(walk), longest.max(walk)))
    }
}
