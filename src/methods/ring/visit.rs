//! A station's visit with the token: which frame it sends next, if any.

use super::keys::{Release, Service};
use super::logic::{RingLogic, Visit};
use crate::kernel::{Duration, Time};
use crate::net::transmit_queue::{Gate, Place, TransmitQueue};

#[derive(Clone, Copy)]
pub(super) struct Hold {
    pub captured: Time,
    pub last_start: Time,
    pub sent: u64,
    gate: Gate,
    /// The token's priority.
    pub priority: u8,
}

impl Hold {
    /// Stands for the last visit, before the first.
    pub const NONE: Self =
        Self { captured: Time::ZERO, last_start: Time::ZERO, sent: 0, gate: Gate::OPEN, priority: 0 };

    #[inline(always)]
    pub fn begin(now: Time, priority: u8, service: Service, queue: &TransmitQueue) -> Self {
        let gate = if service == Service::Gated { queue.gate() } else { Gate::OPEN };
        Self { captured: now, last_start: now, sent: 0, gate, priority }
    }

    /// Whether a further frame, which would end then, may go.
    #[inline]
    pub fn allows(&self, service: Service, end: Time) -> bool {
        match service {
            Service::Exhaustive | Service::Gated => true,
            Service::Limited(most) => self.sent < most,
            Service::Timed(most) => end <= self.captured + most,
        }
    }

    /// The next frame behind the gate that the token's priority allows, and its duration.
    #[inline]
    fn candidate(&self, queue: &TransmitQueue, gate: Gate) -> Option<(Place, Duration)> {
        let (place, frame) = queue.next(gate).filter(|(_, frame)| frame.priority >= self.priority)?;
        Some((place, frame.fragment.duration))
    }

    /// The frame that follows by the ring's own rules.
    #[inline]
    pub fn next(&self, queue: &TransmitQueue, service: Service, now: Time) -> Option<Place> {
        if queue.len() == 0 {
            return None;
        }
        let (place, duration) = self.candidate(queue, self.gate)?;
        self.allows(service, now + duration).then_some(place)
    }

    /// Lets the user's logic overrule the next frame and the delay before the release.
    pub fn consult(
        &self,
        logic: &mut dyn RingLogic,
        queue: &TransmitQueue,
        now: Time,
        (standard, delay): (Option<Place>, Duration),
    ) -> (Option<Place>, Duration) {
        let candidate = self.candidate(queue, self.gate).or_else(|| self.candidate(queue, Gate::OPEN));
        let Self { captured, sent, .. } = *self;
        let visit = Visit { now, captured, sent, waiting: queue.len(), next: candidate.map(|(_, next)| next) };
        match candidate {
            Some((place, _)) if logic.send_another(&visit, standard.is_some()) => (Some(place), delay),
            _ => (None, logic.release_delay(&visit, delay)),
        }
    }

    /// How long after the last frame's end the token leaves a ring of this latency.
    #[inline]
    pub fn release_delay(&self, release: Release, latency: Duration, now: Time) -> Duration {
        match release {
            Release::Early => Duration::ZERO,
            Release::Header => self.last_start + latency - now,
            Release::Frame => latency,
        }
    }
}
