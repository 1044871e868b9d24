//! What a station can spend a stretch of time on.

use std::sync::Arc;

use crate::kernel::Time;
use crate::model::StationId;
use crate::model::bridge::PortRole;
use crate::model::fault::FaultId;
use crate::records::TokenBits;
use crate::trace::wire::Harm;

/// A stretch of time that a station spent on one thing.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Span {
    pub station: StationId,
    pub start: Time,
    pub end: Time,
    pub frame: Option<u64>,
    /// Which of that frame's copies.
    pub copy: Option<u64>,
    /// The number of the BPDU, if it concerns one.
    pub bpdu: Option<u64>,
    pub activity: Activity,
    /// That of a state, or a control frame's type.
    pub name: Option<Arc<str>>,
    /// The number of the record that began it.
    pub first_record: u64,
    /// Whether the record that began it or the one that ended it was chosen.
    pub chosen: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Activity {
    /// A frame, or a control frame if the span has a name.
    Send(Transmission),
    State,
    Defer,
    Backoff {
        slots: u64,
    },
    HoldOff,
    AwaitHeader,
    HoldToken(TokenBits),
    /// Its ring does not run through it.
    Bypassed,
    /// At the first station of its target. One that strikes once lasts until it does.
    Fault(FaultId),
    /// A port's state in the spanning tree.
    PortState {
        role: Option<PortRole>,
    },
    /// A switch sends a frame to the span's station.
    Egress {
        wire_bits: u64,
    },
    /// A frame is inside a bridge or a switch, on its way from the span's station to another port or an output.
    Cross {
        to: StationId,
        in_switch: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Transmission {
    pub fragment: Option<u32>,
    pub attempt: u32,
    pub wire_bits: u64,
    pub to: StationId,
    pub broadcast: bool,
    /// In a queue, the lowest server that was free. Elsewhere 0.
    pub server: u32,
    pub ending: Ending,
    /// A bit error or a `damage` fault.
    pub harm: Option<Harm>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Ending {
    Sent,
    /// With a jam.
    Collided,
    /// It collided, and went on to its end.
    Spoilt,
    Aborted,
    Preempted {
        by: StationId,
    },
    /// The records end first.
    Unfinished,
}
