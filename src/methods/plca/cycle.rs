//! The count of transmit opportunities at one node: clause 148's control machine.
//!
//! It is told only of the edges of carrier. Between them it counts by arithmetic, and needs no timer.

use super::keys::{COORDINATOR, MOST_OPPORTUNITIES, STATUS_TIMER, Segment, bits};
use crate::{Duration, Time};

/// Shorter carrier that is not recognised is taken for a beacon.
const BEACON_DETECTION: Duration = bits(22);
/// For so long a node trusts such a beacon.
const INVALID_BEACON_TIMER: Duration = bits(40);

/// What unbroken carrier is taken for, by how it begins.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Run {
    OwnBeacon,
    Beacon,
    /// COMMIT, or a frame.
    Opportunity,
    Unrecognised,
}

#[derive(Clone)]
pub struct Cycle {
    id: u8,
    node_count: u8,
    to_timer: Duration,
    /// The opportunity that opened or was taken at `since`. A follower that awaits a beacon has none.
    count: Option<u64>,
    /// The last edge of carrier, and what is there.
    since: Time,
    run: Option<Run>,
    /// From when it has had no part in the cycle.
    inactive_since: Option<Time>,
    /// When it stops trusting carrier that it took for a beacon.
    trust_ends: Option<Time>,
}

impl Cycle {
    /// A node as it is switched on. A coordinator counts through one cycle before its beacon, but for the run's first.
    pub fn new(segment: &Segment, index: usize, now: Time) -> Self {
        let (node, node_count) = (segment.nodes[index], segment.node_count);
        Self {
            id: node.id,
            node_count,
            to_timer: node.to_timer,
            count: (node.id == COORDINATOR).then_some(if now == Time::ZERO { node_count.into() } else { 0 }),
            since: now,
            run: None,
            inactive_since: Some(now),
            trust_ends: None,
        }
    }

    pub fn is_coordinator(&self) -> bool {
        self.id == COORDINATOR
    }

    /// A follower whose id is the node count would start just as the beacon reaches it, so it yields too.
    pub fn has_opportunity(&self) -> bool {
        self.id < self.node_count
    }

    pub fn is_active(&self) -> bool {
        self.inactive_since.is_none()
    }

    #[cfg(feature = "cli")]
    pub fn run(&self) -> Option<Run> {
        self.run
    }

    /// When an opportunity opens, if the line stays silent.
    fn opening_of(&self, opportunity: u64) -> Option<Time> {
        let ahead = opportunity.checked_sub(self.count.filter(|_| self.run.is_none())?)?;
        Some(self.since + self.to_timer * ahead)
    }

    /// When its own opportunity opens, if it may take that.
    pub fn opening(&self) -> Option<Time> {
        let opening = self.opening_of(self.id.into()).filter(|_| self.is_active() && self.has_opportunity())?;
        self.trust_ends.is_none_or(|end| opening <= end).then_some(opening)
    }

    pub fn beacon_due(&self) -> Option<Time> {
        self.opening_of(self.node_count.into()).filter(|_| self.is_coordinator())
    }

    /// The silence between the beacons of idle cycles.
    pub fn idle_silence(&self) -> Duration {
        self.to_timer * self.node_count.into()
    }

    /// When a follower gives up the cycle, if nothing more is heard.
    fn loses_count(&self) -> Option<Time> {
        let overrun = self.opening_of(MOST_OPPORTUNITIES).filter(|_| !self.is_coordinator());
        overrun.into_iter().chain(self.trust_ends).min()
    }

    /// When it falls back to CSMA/CD, if nothing more is heard.
    pub fn falls_back(&self) -> Option<Time> {
        self.inactive_since.or(self.loses_count()).map(|since| since + STATUS_TIMER)
    }

    fn expire(&mut self, has_passed: impl Fn(Time) -> bool) {
        if let Some(time) = self.loses_count().filter(|time| has_passed(*time)) {
            self.count = None;
            self.inactive_since.get_or_insert(time);
        }
        self.trust_ends.take_if(|end| has_passed(*end));
    }

    /// Carrier is there. That comes last in its instant, and is news only on a silent line or from the node itself.
    pub fn begin(&mut self, run: Run, now: Time) {
        if self.run.is_some() && run != Run::OwnBeacon {
            return;
        }
        self.expire(|time| time <= now);
        let unused = (now - self.since).as_ps().checked_div(self.to_timer.as_ps()).unwrap_or(u128::MAX);
        let unused = unused.min(MOST_OPPORTUNITIES.into()) as u64;
        self.count = self.count.map(|count| (count + unused).min(self.last_count()));
        let run = if run == Run::Beacon && self.is_coordinator() { Run::Unrecognised } else { run };
        if let Run::OwnBeacon | Run::Beacon = run {
            self.inactive_since = None;
        }
        (self.since, self.run) = (now, Some(run));
    }

    /// The node takes this opportunity, or learns that another has.
    pub fn take(&mut self, opportunity: u8, now: Time) {
        (self.count, self.since, self.run) = (Some(opportunity.into()), now, Some(Run::Opportunity));
    }

    /// The line is silent. That comes before the timers of its instant.
    pub fn end(&mut self, now: Time) {
        let Some(run) = self.run else { return };
        self.expire(|time| time < now);
        match run {
            Run::OwnBeacon | Run::Beacon => (self.count, self.inactive_since) = (Some(0), None),
            Run::Opportunity => self.count = self.count.map(|count| (count + 1).min(self.last_count())),
            // It opens the same opportunity again.
            Run::Unrecognised if self.is_coordinator() => _ = self.inactive_since.get_or_insert(now),
            Run::Unrecognised if now - self.since < BEACON_DETECTION => {
                (self.count, self.inactive_since, self.trust_ends) = (Some(0), None, Some(now + INVALID_BEACON_TIMER));
            }
            Run::Unrecognised => (self.count, self.inactive_since) = (None, self.inactive_since.or(Some(now))),
        }
        (self.since, self.run) = (now, None);
    }

    fn last_count(&self) -> u64 {
        if self.is_coordinator() { self.node_count.into() } else { MOST_OPPORTUNITIES }
    }
}
