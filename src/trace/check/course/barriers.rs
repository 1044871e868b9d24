//! What stands, or has lately stood, in the way of a ring's frames and tokens.

use crate::kernel::Time;
use crate::trace::check::faults::harm::Known;
use crate::trace::check::faults::plan::Span;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// Everywhere.
    Noise,
    /// Nothing comes into the station.
    Deaf,
    Switching,
    /// It sees what comes, and strips it.
    Holding,
    Sending,
    Recovering,
    /// Nothing leaves it.
    Silent,
    /// It is in nobody's way, but receives nothing.
    Bypassed,
}

impl Kind {
    pub fn strips(self) -> bool {
        matches!(self, Self::Holding | Self::Sending | Self::Recovering)
    }

    /// Whether it stops what goes so many hops, if it is itself so many from the start.
    pub fn is_on_the_way(self, at: usize, hops: usize) -> bool {
        match self {
            Self::Noise => true,
            Self::Deaf | Self::Switching => (1..=hops).contains(&at),
            Self::Holding | Self::Sending | Self::Recovering => (1..hops).contains(&at),
            Self::Silent => at < hops,
            Self::Bypassed => false,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Barrier {
    pub kind: Kind,
    pub position: usize,
    /// Whether it is really there: what a program's own station holds or strips is its own affair.
    pub known: Known,
    pub from: Time,
    /// `Time::MAX` until it is known.
    pub until: Time,
}

#[derive(Clone, Default)]
pub struct Barriers(Vec<Barrier>);

impl Barriers {
    pub fn iter(&self) -> impl Iterator<Item = &Barrier> {
        self.0.iter()
    }

    pub fn add(&mut self, kind: Kind, position: usize, known: Known, (from, until): Span) {
        self.0.push(Barrier { kind, position, known, from, until });
    }

    /// Puts one up, takes it down, or leaves it as it is.
    pub fn set(&mut self, kind: Kind, position: usize, known: Known, now: Time) {
        match self.0.iter_mut().rfind(|it| (it.kind, it.position) == (kind, position) && it.until > now) {
            Some(standing) if standing.known == known => return,
            Some(standing) => standing.until = now,
            None => {}
        }
        if known != Known::No {
            self.add(kind, position, known, (now, Time::MAX));
        }
    }

    pub fn forget_before(&mut self, horizon: Time) {
        self.0.retain(|barrier| barrier.until >= horizon);
    }

    /// Whether a fault or a switching station is in the way at any time after this.
    pub fn is_broken_after(&self, time: Time) -> bool {
        self.iter().any(|it| it.until > time && !it.kind.strips() && it.kind != Kind::Bypassed)
    }
}
