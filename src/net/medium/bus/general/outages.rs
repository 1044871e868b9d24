//! When, and where, a bus fails to carry signals.

use crate::kernel::{Duration, Time};

/// Where a station is attached: its place along the line, and its stub.
#[derive(Clone, Copy)]
pub(crate) struct Place {
    pub along: Duration,
    pub stub: Duration,
}

/// Taps are given by index.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Barrier {
    /// Nothing leaves this tap.
    Leaving(u32),
    /// Nothing but its jabber does.
    Drowning(u32),
    Reaching(u32),
    /// Nothing passes from this tap to the next along the cable, or back.
    Cut(u32),
}

/// A signal's way from one tap to another.
#[derive(Clone, Copy)]
pub(super) struct Way {
    pub from: u32,
    pub to: u32,
    pub distance: Duration,
    pub is_jabber: bool,
}

/// The present ones, and the past ones that a recent signal may have met.
#[derive(Clone, Default)]
pub(super) struct Outages(Vec<(Barrier, Time, Time)>);

impl Outages {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn set(&mut self, barrier: Barrier, is_up: bool, now: Time) {
        match self.0.iter_mut().rfind(|(known, _, until)| *known == barrier && *until >= now) {
            Some((.., until)) => *until = if is_up { Time::OPEN_END } else { now },
            None => self.0.push((barrier, now, Time::OPEN_END)),
        }
    }

    /// Whether signals reach a tap again from this instant.
    pub fn has_reopened(&self, tap: u32, now: Time) -> bool {
        self.0.iter().any(|(barrier, _, until)| *barrier == Barrier::Reaching(tap) && *until == now)
    }

    /// Whether, from this time on, a tap may miss a signal that the others hear, or hear one that is a fault's.
    pub fn may_shield(&self, tap: u32, from: Time) -> bool {
        self.0.iter().filter(|(.., until)| *until > from).any(|(barrier, ..)| match *barrier {
            Barrier::Reaching(deaf) => deaf == tap,
            Barrier::Cut(_) | Barrier::Drowning(_) => true,
            Barrier::Leaving(_) => false,
        })
    }

    /// Whether a tap's signal may fail to leave it, from this time on.
    pub fn may_silence(&self, tap: u32, from: Time) -> bool {
        self.0.iter().any(|(barrier, _, until)| *barrier == Barrier::Leaving(tap) && *until > from)
    }

    pub fn forget_until(&mut self, time: Time) {
        self.0.retain(|(.., until)| *until >= time);
    }

    /// The first unbroken part of what would be at the way's end between these times.
    pub fn first_piece(&self, way: Way, (mut begin, end): (Time, Time), places: &[Place]) -> Option<(Time, Time)> {
        let shadows = || {
            self.0.iter().filter_map(|&(barrier, from, until)| {
                lag(barrier, way, places).filter(|_| from < until).map(|lag| (from + lag, until + lag))
            })
        };
        while let Some((_, until)) = shadows().find(|(from, until)| (*from..*until).contains(&begin)) {
            begin = until;
        }
        let end = shadows().map(|(from, _)| from).filter(|from| *from > begin).fold(end, Time::min);
        (begin < end.min(Time::OPEN_END)).then_some((begin, end))
    }
}

/// How long a signal takes from a barrier to its way's end, if the barrier is in its way.
fn lag(barrier: Barrier, Way { from, to, distance, is_jabber }: Way, places: &[Place]) -> Option<Duration> {
    let rank = |tap: u32| (places[tap as usize].along, tap);
    match barrier {
        _ if from == to => None,
        Barrier::Leaving(tap) => (tap == from).then_some(distance),
        Barrier::Drowning(tap) => (tap == from && !is_jabber).then_some(distance),
        Barrier::Reaching(tap) => (tap == to).then_some(Duration::ZERO),
        Barrier::Cut(tap) => {
            let end = places[to as usize];
            ((rank(from) <= rank(tap)) != (rank(to) <= rank(tap))).then(|| end.along.abs_diff(rank(tap).0) + end.stub)
        }
    }
}
