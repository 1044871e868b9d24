//! The states that a station has been in lately.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

use super::part::{Extent, Stay};
use crate::kernel::{Duration, Time};

const REMEMBERED: usize = 32;

/// Each with its start, oldest first.
#[derive(Clone, Default)]
pub struct States(VecDeque<(Time, Arc<str>)>);

impl States {
    pub fn enter(&mut self, now: Time, state: Arc<str>) {
        if self.0.len() == REMEMBERED {
            self.0.pop_front();
        }
        self.0.push_back((now, state));
    }

    /// Each, with its share of the time between these two, which may be empty.
    pub fn between(&self, from: Time, until: Time) -> impl Iterator<Item = (&Arc<str>, Range<Time>)> {
        let ends = self.0.iter().skip(1).map(|(start, _)| *start).chain([until]);
        self.0.iter().zip(ends).map(move |((start, state), end)| (state, from.max(*start)..end.min(until)))
    }

    pub fn during(&self, from: Time, until: Time) -> Option<Stay> {
        let shares = self.between(from, until).filter(|(_, share)| !share.is_empty());
        let shares: Vec<_> = shares.map(|(state, share)| (state, share.end - share.start)).collect();
        let total = |name: &str| shares.iter().filter(|(state, _)| &***state == name).map(|(_, share)| *share).sum();
        let totals = shares.iter().map(|(state, _)| (*state, total(state)));
        let (state, extent) = match totals.max_by_key(|(_, total): &(_, Duration)| *total)? {
            (state, total) if total == until - from => (state, Extent::Throughout),
            (state, total) if total * 2 > until - from => (state, Extent::Mostly),
            _ => (shares.last()?.0, Extent::Lastly),
        };
        Some(Stay { state: state.clone(), extent })
    }
}
