//! The CSMA/CD MAC above the PLCA layer. It knows only the carrier and the collisions that it is shown.

use crate::methods::plca::keys::{GAP, JAM, PREAMBLE, SLOT};
use crate::station::{Nic, Repeats};
use crate::{Duration, Time};

const ATTEMPT_LIMIT: u32 = 16;
const BACKOFF_LIMIT: u32 = 10;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum State {
    #[default]
    Idle,
    Ready {
        since: Time,
        has_deferred: bool,
    },
    Sending {
        since: Time,
    },
    /// After a logical collision. A jam on the wire ends with its signal.
    Jamming {
        until: Time,
    },
    BackingOff {
        until: Time,
    },
    Unplugged,
}

#[derive(Clone, Default)]
pub struct Mac {
    pub state: State,
    /// Of the head, logical ones included.
    collisions: u32,
    has_carrier: bool,
    /// That of the latest gap. Carrier that comes and goes within a gap does not restart it.
    gap_end: Option<Time>,
}

impl Mac {
    pub fn sense(&mut self, has_carrier: bool, now: Time) {
        if std::mem::replace(&mut self.has_carrier, has_carrier) && !has_carrier && Some(now) > self.gap_end {
            self.gap_end = Some(now + GAP);
        }
    }

    /// As if it had sensed each of them. If they come faster than gaps end, only every so many start one.
    pub fn sense_repeats(&mut self, Repeats { count, last, pause, period, .. }: Repeats) {
        self.has_carrier = last.off.is_none();
        let (ended, period) = (u128::from(count) - u128::from(self.has_carrier), period.as_ps().max(1));
        let last_end = last.off.map_or(last.on.as_ps().saturating_sub(pause.as_ps()), Time::as_ps);
        let after_gap = self.gap_end.map_or(ended, |gap_end| last_end.saturating_sub(gap_end.as_ps()).div_ceil(period));
        if let Some(after_first) = after_gap.min(ended).checked_sub(1) {
            let unheeded = after_first % (GAP.as_ps() / period + 1);
            self.gap_end = Some(Time::from_ps(last_end.saturating_sub(unheeded * period)) + GAP);
        }
    }

    /// Takes up the head, if it has none in hand.
    pub fn take_frame(&mut self, nic: &Nic, now: Time) {
        if self.state == State::Idle && nic.head().is_some() {
            self.state = State::Ready { since: now, has_deferred: false };
        }
    }

    /// The end of the gap that its frame waits for, at which it starts whatever it senses.
    pub fn awaited_gap_end(&self) -> Option<Time> {
        let State::Ready { since, .. } = self.state else { return None };
        self.gap_end.filter(|gap_end| *gap_end >= since)
    }

    /// Starts its frame if it may, and says whether it has.
    pub fn starts(&mut self, now: Time) -> bool {
        let is_ready = matches!(self.state, State::Ready { .. });
        let starts = is_ready && self.awaited_gap_end().map_or(!self.has_carrier, |gap_end| gap_end <= now);
        if starts {
            self.state = State::Sending { since: now };
        }
        starts
    }

    /// Records, once for each attempt, that it waits.
    pub fn defer(&mut self, nic: &Nic) {
        if let State::Ready { has_deferred: has_deferred @ false, .. } = &mut self.state {
            *has_deferred = true;
            nic.defer();
        }
    }

    /// How long it goes on after a collision: it finishes its preamble, and jams.
    pub fn rest_of_attempt(&self, now: Time) -> Duration {
        let State::Sending { since } = self.state else { return JAM };
        (since + PREAMBLE) - now + JAM
    }

    pub fn end_attempt(&mut self, has_collided: bool, nic: &mut Nic, now: Time) {
        self.collisions = if has_collided { self.collisions + 1 } else { 0 };
        if (1..ATTEMPT_LIMIT).contains(&self.collisions) {
            let slots = nic.random().below(1 << self.collisions.min(BACKOFF_LIMIT));
            nic.back_off(slots, SLOT);
            self.state = State::BackingOff { until: now + SLOT * slots };
            return;
        }
        nic.head().filter(|_| has_collided).into_iter().for_each(|head| nic.give_up(&head));
        (self.state, self.collisions) = (State::Idle, 0);
        self.take_frame(nic, now);
    }

    pub fn end_backoff(&mut self, now: Time) {
        if matches!(self.state, State::BackingOff { until } if until <= now) {
            self.state = State::Ready { since: now, has_deferred: false };
        }
    }
}
