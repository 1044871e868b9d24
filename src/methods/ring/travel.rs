//! When something that travels round the ring reaches a station, worked out instead of walked.

use std::sync::Arc;

use super::constants::{Ring, Scheme};
use crate::kernel::{Duration, Phase, ProcessId, Time, Timer, seldom};
use crate::net::medium::ring::Position;
use crate::net::medium::ring::demand::Demand;
use crate::net::message::{Context, Message, Sink};

/// What changes on a ring: who waits along it, and whose walks are longer.
#[derive(Clone)]
pub(super) struct RingState {
    pub ring: Arc<Ring>,
    pub demand: Demand,
    pub delayed: Delayed,
}

/// The free token or a header. It reaches `next` at `time`, and goes on at the ring's pace.
#[derive(Clone, Copy)]
pub(super) struct Traveller {
    pub next: Position,
    pub time: Time,
    /// The first stop known so far, and the message that makes it.
    planned: Option<(Distance, Timer)>,
}

/// How far ahead of a traveller something lies. Times cannot order stops, as walks may be zero.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Distance {
    pub laps: u128,
    pub hops: u32,
}

#[derive(Clone, Copy)]
pub(super) struct Stop {
    pub at: Position,
    pub time: Time,
    pub distance: Distance,
}

impl RingState {
    pub fn new(ring: &Arc<Ring>) -> Self {
        let (priorities, delayed) = match ring.scheme {
            Scheme::Plain => (1, Delayed::default()),
            Scheme::Reservations => (8, Delayed::default()),
            Scheme::Preemption { priorities } => (priorities, Delayed::new(ring.path.len())),
        };
        Self { ring: Arc::clone(ring), demand: Demand::new(ring.path.len(), priorities), delayed }
    }

    /// The walks from one position to another as they now stand; none to itself.
    pub fn walk(&self, from: Position, to: Position) -> Duration {
        let plain = self.ring.path.walk(from, to);
        if seldom(self.delayed.count > 0) { plain + self.ring.delay_of(self.delayed.between(from, to)) } else { plain }
    }

    #[inline]
    fn latency(&self) -> Duration {
        if self.delayed.count == 0 {
            self.ring.path.latency()
        } else {
            self.ring.path.latency() + self.ring.delay_of(self.delayed.count)
        }
    }

    /// A traveller that leaves a station now.
    #[inline(always)]
    pub fn leave(&self, from: Position, now: Time) -> Traveller {
        let next = self.ring.path.after(from);
        Traveller::reaching(next, now + if next == from { self.latency() } else { self.walk(from, next) })
    }

    /// The traveller's first pass of a station that is not before `now`.
    #[inline(always)]
    pub fn stop(&self, traveller: &Traveller, at: Position, now: Time) -> Stop {
        let first = traveller.time + self.walk(traveller.next, at);
        let laps = if first >= now { 0 } else { (now - first).div_ceil(self.latency()) };
        let time = first + Duration::from_ps(laps * self.latency().as_ps());
        Stop { at, time, distance: Distance { laps, hops: self.ring.path.hops(traveller.next, at) } }
    }

    /// Whichever of two stations the traveller reaches first.
    #[inline]
    pub fn nearer(&self, traveller: &Traveller, one: Option<Position>, other: Option<Position>) -> Option<Position> {
        one.into_iter().chain(other).min_by_key(|at| self.ring.path.hops(traveller.next, *at))
    }
}

impl Traveller {
    pub fn reaching(next: Position, time: Time) -> Self {
        Self { next, time, planned: None }
    }

    /// Makes `stop` the next one, by this message at its time, unless the traveller stops
    /// sooner or has stopped already.
    #[inline(always)]
    pub fn plan(&mut self, stop: &Stop, to: ProcessId, phase: Phase, message: Message, cx: &mut Context<impl Sink>) {
        if self.planned.is_none_or(|(distance, timer)| stop.distance <= distance && cx.cancel(timer)) {
            self.planned = Some((stop.distance, cx.send(to, stop.time, phase, message)));
        }
    }

    /// Whether the stop that was planned has been made.
    pub fn has_stopped(&self, is_pending: impl Fn(Timer) -> bool) -> bool {
        self.planned.is_some_and(|(_, timer)| !is_pending(timer))
    }
}

/// The Ring/Bus stations in delayed mode, whose walks are each longer by the token's length.
#[derive(Clone, Default)]
pub(super) struct Delayed {
    flags: Vec<bool>,
    /// A Fenwick tree over the flags, indexed from 1.
    sums: Vec<u32>,
    pub count: u32,
}

impl Delayed {
    fn new(stations: u32) -> Self {
        Self { flags: vec![false; stations as usize], sums: vec![0; stations as usize + 1], count: 0 }
    }

    /// Returns whether the station was delayed before.
    pub fn set(&mut self, at: Position, delayed: bool) -> bool {
        let was = std::mem::replace(&mut self.flags[at as usize], delayed);
        let change = i32::from(delayed) - i32::from(was);
        self.count = self.count.wrapping_add_signed(change);
        let mut node = at as usize + 1;
        while change != 0 && node < self.sums.len() {
            self.sums[node] = self.sums[node].wrapping_add_signed(change);
            node += node & node.wrapping_neg();
        }
        was
    }

    fn before(&self, position: Position) -> u32 {
        let nodes = std::iter::successors(Some(position as usize), |node| Some(node & node.wrapping_sub(1)));
        nodes.take_while(|node| *node > 0).map(|node| self.sums[node]).sum()
    }

    /// How many of the walks from one position to another are delayed.
    pub fn between(&self, from: Position, to: Position) -> u32 {
        let wrap = if to < from { self.count } else { 0 };
        self.before(to) + wrap - self.before(from)
    }
}
