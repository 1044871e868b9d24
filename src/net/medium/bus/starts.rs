//! When signals last started on a cable.
//!
//! A deferring station must look at the carrier again when its gap is due to end, unless every signal
//! that it cannot have known of started within that gap. This tells so in a few comparisons.

use crate::kernel::{Duration, Time};

#[derive(Clone)]
pub(super) struct Starts {
    gap: Duration,
    latest: Time,
    /// The starts on either side of the last pause that was longer than a gap.
    pause: (Time, Time),
}

impl Starts {
    pub fn new(gap: Duration) -> Self {
        Self { gap, latest: Time::ZERO, pause: (Time::ZERO, Time::ZERO) }
    }

    pub fn note(&mut self, now: Time) {
        if now > self.latest + self.gap {
            self.pause = (self.latest, now);
        }
        self.latest = now;
    }

    /// No signal started after this and before the gap that ends now.
    pub fn last_before_gap(&self, now: Time) -> Time {
        let (before, after) = self.pause;
        if after + self.gap >= now { before } else { self.latest }
    }
}
