//! A frame on its way.

use std::fmt;
use std::num::{NonZeroU32, NonZeroU64};

use crate::kernel::{Duration, Time};
use crate::model::StationId;
use crate::model::contents::BytesId;
use crate::records::frame_key;

/// A frame. It is boxed once and then moves from owner to owner, which keeps messages small.
#[derive(Clone, Copy)]
pub struct Frame {
    /// It gets one as it arrives. A copy or a BPDU has its [key](crate::records::frame_key) here.
    pub(crate) number: u64,
    /// 0 for a frame that has a service time instead.
    pub(crate) bits: u64,
    pub(crate) traffic: u32,
    pub(crate) from: StationId,
    pub(crate) to: StationId,
    /// What an application has put in it.
    pub(crate) bytes: Option<BytesId>,
    /// The station that holds or sends it on its present network.
    pub(crate) at: StationId,
    /// Its receiver on that network.
    pub(crate) hop: StationId,
    pub(crate) priority: u8,
    /// For every other station of its present network. `to` and `hop` are then its sender, until it has left.
    pub(crate) broadcast: bool,
    /// Whether its source waits to hear that the station is done with it.
    pub(crate) followed: bool,
    /// In a [`Message::Header`](super::message::Message::Header): the highest priority that still waits at its sender.
    pub(crate) waiting: Option<u8>,
    /// For a traffic with `reply`.
    pub(crate) exchange: Option<Exchange>,
    /// Its present or next transmission.
    pub(crate) fragment: Fragment,
    pub(crate) bridged: Bridged,
}

/// What only learning bridges and full-duplex links care about.
#[derive(Clone, Copy, Default)]
pub(crate) struct Bridged {
    pub scope: Scope,
    /// Whether its present transmission on a link has a wrong bit.
    pub is_damaged: bool,
    /// The learning bridges that it has crossed, as a copy or before it was one.
    pub crossings: u32,
    /// The low bits of the time at which it came to its port.
    pub joined: u64,
}

/// Whom a frame is for, once it has been where frames are flooded.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Scope {
    /// It has not, so it has no copies.
    #[default]
    Unflooded,
    Destination,
    /// Its destination is not on its present network, nor any port that could take it there.
    Nobody,
    Everyone,
    /// A BPDU, which is a notification or else a configuration message.
    Bridges {
        notifies: bool,
    },
}

/// Which request a frame asks or answers. It is one word, which fits in a frame's padding.
#[derive(Clone, Copy)]
pub(crate) struct Exchange(NonZeroU64);

impl Exchange {
    const IS_REPLY: u64 = 2;

    pub fn new(request: u64, priority: u8) -> Self {
        Self(NonZeroU64::MIN | request << 10 | u64::from(priority) << 2)
    }

    pub fn reply(self) -> Self {
        Self(self.0 | Self::IS_REPLY)
    }

    pub fn is_reply(self) -> bool {
        self.0.get() & Self::IS_REPLY != 0
    }

    pub fn request(self) -> u64 {
        self.0.get() >> 10
    }

    /// The request's own, whatever bridges have made of it.
    pub fn priority(self) -> u8 {
        (self.0.get() >> 2) as u8
    }
}

/// What one transmission carries: a whole frame or a fragment.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Fragment {
    /// For a frame with a service time, that time on every network.
    pub duration: Duration,
    /// Its share of the frame's size.
    pub bits: u64,
    pub wire_bits: u64,
    /// The fragment, counted from 1 so that "none" takes no space.
    pub nth: Option<NonZeroU32>,
    /// Its transmissions that collided or were pre-empted.
    pub failures: u32,
    /// Whether further fragments follow.
    pub more: bool,
}

impl Frame {
    #[inline]
    pub(crate) fn is_forwarded(&self) -> bool {
        self.at != self.from
    }

    #[inline]
    pub(crate) fn is_bpdu(&self) -> bool {
        matches!(self.bridged.scope, Scope::Bridges { .. })
    }

    #[inline]
    pub(crate) fn may_have_copies(&self) -> bool {
        self.bridged.scope != Scope::Unflooded
    }

    /// How long it has been at its port.
    pub(crate) fn waited(&self, now: Time) -> Duration {
        Duration::from_ps((now.as_ps() as u64).wrapping_sub(self.bridged.joined).into())
    }

    /// A broadcast has left, and is done when it reaches this station.
    pub(crate) fn end_at(&mut self, last_receiver: StationId) {
        (self.to, self.hop) = (last_receiver, last_receiver);
    }

    pub(crate) fn label(&self) -> Option<(u64, Option<u32>)> {
        Some((self.number, self.fragment.number()))
    }

    /// The traffic whose source waits for this frame, if one does.
    #[inline]
    pub(crate) fn follower(&self) -> Option<u32> {
        self.followed.then_some(self.traffic)
    }
}

impl fmt::Debug for Frame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", frame_key::name(self.number))
    }
}

impl Fragment {
    /// The fragment, from 0, if the frame is cut up.
    pub fn number(&self) -> Option<u32> {
        self.nth.map(|nth| nth.get() - 1)
    }

    pub fn count_failure(&mut self) {
        self.failures = self.failures.saturating_add(1);
    }
}
