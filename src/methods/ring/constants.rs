//! What the stations and the token of one ring share.

use super::keys::{Parameters, Release, RingAccess, Service};
use super::messages::{ToStation, ToToken};
use crate::kernel::{Duration, ProcessId};
use crate::net::medium::ring::{Position, RingPath};
use crate::net::own_messages::Address;
use crate::net::segment::Segment;

/// How a ring settles priorities.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Scheme {
    Plain,
    Reservations,
    Preemption { priorities: u16 },
}

impl Scheme {
    pub fn of(parameters: &Parameters) -> Self {
        match parameters.access {
            RingAccess::Simple | RingAccess::RingBus { priorities: ..2, .. } => Self::Plain,
            RingAccess::Ieee8025 { .. } => Self::Reservations,
            RingAccess::RingBus { priorities, .. } => Self::Preemption { priorities },
        }
    }
}

pub(super) struct Ring {
    pub path: RingPath<ProcessId>,
    pub segment: Segment,
    pub scheme: Scheme,
    pub service: Service,
    pub release: Release,
    /// The time that it takes to send the token.
    pub token_time: Duration,
    pub token: Address<ToToken>,
}

impl Ring {
    pub fn new(parameters: &Parameters, path: RingPath<ProcessId>, segment: Segment, token: ProcessId) -> Self {
        Self {
            path,
            segment,
            scheme: Scheme::of(parameters),
            service: parameters.service,
            release: parameters.release,
            token_time: parameters.token,
            token: Address::of(token),
        }
    }

    pub fn has_priorities(&self) -> bool {
        !matches!(self.scheme, Scheme::Plain)
    }

    /// What so many stations in delayed mode add to a walk.
    pub fn delay_of(&self, stations: u32) -> Duration {
        if stations == 0 { Duration::ZERO } else { self.path.preempted_delay() * stations.into() }
    }

    pub fn address(&self, position: Position) -> Address<ToStation> {
        Address::of(self.path.attached(position))
    }
}
