//! What happened, as the processes tell it.

use std::fmt;

use crate::kernel::{Duration, Stamp, Time};
use crate::model::{NetworkId, StationId};

/// Stands for "none" in a record's numbers, which keeps a record small.
const NONE: u64 = u64::MAX;

/// One thing that happened at one station.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Record {
    time: Time,
    seq: u64,
    cause: u64,
    frame: u64,
    entity: StationId,
    fragment: u32,
    event: Event,
}

/// What a [`Record`] says happened.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event {
    /// A new frame reaches its sender. A `Drop` follows at once if it is refused.
    #[non_exhaustive]
    Arrive {
        /// Its traffic's place among the model's, in order of name.
        traffic: u32,
        /// Its size; 0 if its traffic gives `service_time`.
        bits: u64,
        /// Its service time if `bits` is 0, and otherwise zero.
        service: Duration,
        /// Higher goes first.
        priority: u8,
        /// Its destination.
        to: StationId,
    },
    /// The first bit leaves, or a queue's server takes the frame.
    #[non_exhaustive]
    TxStart {
        /// Counted from 1, for each fragment and on each network anew.
        attempt: u32,
        /// With overhead, padding and preamble; 0 for a frame with a service time.
        wire_bits: u64,
        /// The next receiver: the destination, or a bridge's port.
        to: StationId,
    },
    /// A transmission is complete, as far as its sender can tell.
    #[non_exhaustive]
    TxEnd {
        /// The share of the frame's size that it carried.
        bits: u64,
        /// Whether further fragments follow.
        more: bool,
    },
    /// On a Ring/Bus with priorities, the last bit has left but the header is not back.
    /// `TxEnd` or `TxAbort` follows when it comes.
    AwaitHeader,
    /// A pre-empted sender stops, and keeps its frame.
    TxAbort,
    /// The whole frame has reached its destination, which is the record's entity.
    Deliver,
    /// The whole frame has reached a bridge's near port, which is the record's entity.
    Receive,
    /// The frame reaches the bridge's far port, which is the record's entity. A `Drop` follows at
    /// once if it is refused.
    #[non_exhaustive]
    Forward {
        /// That port's network.
        onto: NetworkId,
        /// The frame's priority from here on.
        priority: u8,
    },
    /// The whole frame is lost. The entity is its receiver if it was garbled, or else its holder.
    #[non_exhaustive]
    Drop {
        /// Why.
        reason: DropReason,
    },
    /// A station that wants to send finds carrier, or a gap that has not ended.
    Defer,
    /// A sender senses another's signal. The cause is that signal's `TxStart`.
    #[non_exhaustive]
    Collision {
        /// The other station.
        with: StationId,
        /// Whether more than a slot has passed since the start.
        late: bool,
    },
    /// A sender that collided falls silent.
    JamEnd,
    /// A station waits so many slots before it tries again.
    #[non_exhaustive]
    Backoff {
        /// The number drawn.
        slots: u64,
        /// Whether a non-persistent station found the wire busy, rather than collided.
        busy: bool,
    },
    /// A p-persistent station that is free to send waits one slot instead.
    HoldOff,
    /// A Ring/Bus station replaces a passing header with its own, and so holds the token.
    #[non_exhaustive]
    Preempt {
        /// The station whose header it was.
        with: StationId,
    },
    /// A station takes the token.
    TokenCapture(TokenBits),
    /// The holder issues the token.
    TokenRelease(TokenBits),
    /// A station raises the reservation in a passing header (the record then names that header's
    /// frame) or in a token that it cannot use.
    Reserve(TokenBits),
    /// A station raises the token's priority: its holder, just before `TokenRelease`, or a
    /// stacking station that it passes.
    PriorityRaise(TokenBits),
    /// A stacking station reissues the passing token at its former or a lower priority.
    PriorityLower(TokenBits),
    /// A queue's Poisson observer looks.
    #[non_exhaustive]
    Observe {
        /// The frames waiting or in service.
        in_system: u64,
    },
}

/// A token's or header's access-control bits, as they stand after the event. Both are 0 except on
/// IEEE 802.5.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct TokenBits {
    /// The least priority that may use the token.
    pub priority: u8,
    /// The highest priority that has asked for it.
    pub reservation: u8,
}

/// Why a frame was lost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DropReason {
    /// The station's buffer was full.
    Buffer,
    /// It collided `attempt_limit` times.
    Attempts,
    /// It found the wire busy `busy_limit` times.
    Busy,
    /// It exceeds `max_frame` on a network that does not fragment.
    Oversize,
    /// It overlapped another signal at its receiver, unnoticed by its sender.
    Garbled,
}

impl DropReason {
    /// As logs and results spell it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Buffer => "buffer",
            Self::Attempts => "attempts",
            Self::Busy => "busy",
            Self::Oversize => "oversize",
            Self::Garbled => "garbled",
        }
    }
}

impl Event {
    /// As logs and filters spell it, such as `tx_start`.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Arrive { .. } => "arrive",
            Self::TxStart { .. } => "tx_start",
            Self::TxEnd { .. } => "tx_end",
            Self::AwaitHeader => "await_header",
            Self::TxAbort => "tx_abort",
            Self::Deliver => "deliver",
            Self::Receive => "receive",
            Self::Forward { .. } => "forward",
            Self::Drop { .. } => "drop",
            Self::Defer => "defer",
            Self::Collision { .. } => "collision",
            Self::JamEnd => "jam_end",
            Self::Backoff { .. } => "backoff",
            Self::HoldOff => "hold_off",
            Self::Preempt { .. } => "preempt",
            Self::TokenCapture(_) => "token_capture",
            Self::TokenRelease(_) => "token_release",
            Self::Reserve(_) => "reserve",
            Self::PriorityRaise(_) => "priority_raise",
            Self::PriorityLower(_) => "priority_lower",
            Self::Observe { .. } => "observe",
        }
    }
}

impl Record {
    /// A record with no frame and no cause.
    #[inline]
    pub(crate) fn new(seq: u64, time: Time, entity: StationId, event: Event) -> Self {
        Self { time, seq, cause: NONE, frame: NONE, entity, fragment: u32::MAX, event }
    }

    #[inline]
    pub(crate) fn stamped(stamp: Stamp, entity: StationId, event: Event) -> Self {
        Self::new(stamp.seq, stamp.time, entity, event).with_cause(stamp.cause)
    }

    #[inline]
    pub(crate) fn with_cause(self, cause: Option<u64>) -> Self {
        Self { cause: cause.unwrap_or(NONE), ..self }
    }

    #[inline]
    pub(crate) fn with_frame(self, frame: Option<u64>, fragment: Option<u32>) -> Self {
        Self { frame: frame.unwrap_or(NONE), fragment: fragment.unwrap_or(u32::MAX), ..self }
    }

    /// The record's number in its run, from 0.
    #[inline]
    pub fn seq(&self) -> u64 {
        self.seq
    }

    /// When it happened.
    #[inline]
    pub fn time(&self) -> Time {
        self.time
    }

    /// Where it happened.
    #[inline]
    pub fn entity(&self) -> StationId {
        self.entity
    }

    /// What happened.
    #[inline]
    pub fn event(&self) -> &Event {
        &self.event
    }

    /// The frame concerned. Frames are numbered from 0 in order of generation.
    #[inline]
    pub fn frame(&self) -> Option<u64> {
        (self.frame != NONE).then_some(self.frame)
    }

    /// The fragment concerned, from 0, if the frame is cut up on this network.
    #[inline]
    pub fn fragment(&self) -> Option<u32> {
        (self.fragment != u32::MAX).then_some(self.fragment)
    }

    /// The number of the record that led to this one.
    #[inline]
    pub fn cause(&self) -> Option<u64> {
        (self.cause != NONE).then_some(self.cause)
    }
}

impl fmt::Debug for Record {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Record")
            .field("seq", &self.seq)
            .field("time", &self.time)
            .field("entity", &self.entity)
            .field("event", &self.event)
            .field("frame", &self.frame())
            .field("fragment", &self.fragment())
            .field("cause", &self.cause())
            .finish()
    }
}
