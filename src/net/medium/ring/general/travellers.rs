//! What goes round a general ring.

use crate::kernel::{Time, Timer};
use crate::net::emit::Label;
use crate::net::frame::Frame;
use crate::net::medium::ring::Position;
use crate::records::{DropReason, TokenBits};
use crate::station::{Packet, Status};

/// Where something is on its way round.
#[derive(Clone, Copy)]
pub(super) struct Progress {
    /// It reaches this position then. No stop lies between that and the present.
    pub next: Position,
    pub time: Time,
    /// Its next stop, and the message that makes it.
    pub planned: Option<(Position, Timer)>,
}

/// A token, or a frame's first bit: what has an access-control field.
#[derive(Clone, Copy)]
pub(super) struct Head {
    /// A frame's is its signal's.
    pub number: u32,
    /// `None` for a token.
    pub frame: Option<Sender>,
    pub bits: TokenBits,
    /// The monitor bit.
    pub is_marked: bool,
    pub progress: Progress,
    pub cause: Option<u64>,
}

#[derive(Clone, Copy)]
pub(super) struct Sender {
    pub at: Position,
    pub start: Time,
    /// Whether the frame has been past it, and goes round again.
    pub has_missed_it: bool,
}

/// Who is told of a frame's last bit, besides its receiver and those that listen for it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Audience {
    Nobody,
    /// If it does not come back copied.
    SenderOnFailure,
    Sender,
    /// Each station until one has copied it, and its sender.
    FirstTaker,
    Everyone,
}

/// One transmission. Stations along its way are counted in hops, its sender being the last.
#[derive(Clone)]
pub(super) struct Signal {
    pub number: u32,
    pub from: Position,
    pub start: Time,
    /// As planned, until it has come.
    pub end: Time,
    pub record: u64,
    pub label: Label,
    pub receiver: Option<Position>,
    pub is_broadcast: bool,
    /// For a broadcast: the stations that have come into the ring behind its first bit.
    pub latecomers: Vec<Position>,
    pub audience: Audience,
    /// What the stations more than so many hops away get, nearest first. It is empty if none looks.
    pub versions: Vec<(u32, Packet)>,
    /// Its header's, as they last stood on its first lap.
    pub bits: TokenBits,
    pub status: Status,
    /// So far its first bit gets, and so far all of it does; and why not further.
    pub heard_to: u32,
    pub whole_to: u32,
    pub loss: DropReason,
    /// Whether something has stopped it in mid-passage, so that its end does not come back.
    pub is_severed: bool,
    /// With pre-emption: whether its header is back. A token that then overtakes its last bit does it no harm.
    pub has_won: bool,
    pub tail: TailState,
    pub cargo: Cargo,
}

#[derive(Clone, Copy)]
pub(super) enum TailState {
    AtSender,
    /// It goes on as if unharmed, to tell when a lost frame would have arrived.
    UnderWay(Progress),
    Back,
}

/// The frame of the traffic that a signal carries. Its sender keeps it until it counts as sent.
#[derive(Clone)]
pub(super) enum Cargo {
    None,
    Promised,
    Aboard(Box<Frame>),
    /// The last bit has reached the receiver first, with this loss if any.
    Awaited(Option<DropReason>),
}

impl Signal {
    /// The stations beyond so many hops do not get it whole. The harm nearest to its sender is the one that is told.
    pub fn harm(&mut self, hops: u32, loss: DropReason) {
        if hops < self.whole_to {
            (self.whole_to, self.loss) = (hops, loss);
        }
    }

    /// What a station so many hops away gets.
    pub fn packet(&self, hops: u32) -> Option<&Packet> {
        self.versions.iter().rfind(|(after, _)| *after < hops).map(|(_, packet)| packet)
    }
}
