//! Frames as a station sees them: in its queue, of its own making, and on the wire.

use crate::kernel::{Duration, Time};
use crate::model::StationId;
use crate::model::contents::Content;
use crate::records::{TokenBits, frame_key};

/// A frame of the traffic that waits at a station, or its next fragment if it exceeds `max_frame`.
/// This only describes it: the station keeps the frame until it is sent or given up.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Frame {
    pub(crate) packet: Packet,
    pub(crate) number: u64,
    pub(crate) priority: u8,
    pub(crate) attempt: u32,
    pub(crate) duration: Duration,
    pub(crate) is_request: bool,
}

impl Frame {
    /// Its number in the run, as records give it. At a bridge's port, a copy of a flooded frame or a BPDU has a
    /// number of its own, above 2^62.
    pub fn number(&self) -> u64 {
        self.number
    }

    /// Which fragment this is, from 0, if the frame is cut into several.
    pub fn fragment(&self) -> Option<u32> {
        self.packet.fragment()
    }

    /// Its receiver on this network: its destination, or a bridge's port. `None` for a broadcast.
    pub fn to(&self) -> Option<StationId> {
        self.packet.to
    }

    /// Its size, without overhead, padding or preamble.
    pub fn bits(&self) -> u64 {
        self.packet.bits
    }

    /// What an application has put in it; otherwise empty.
    pub fn bytes(&self) -> &[u8] {
        self.packet.bytes()
    }

    /// Higher goes first.
    pub fn priority(&self) -> u8 {
        self.priority
    }

    /// Which attempt the next was when this description was taken, counted from 1.
    pub fn attempt(&self) -> u32 {
        self.attempt
    }

    /// Whether its receiver is to answer it: its traffic has `reply`, and no fragment of it follows.
    pub fn is_request(&self) -> bool {
        self.is_request
    }

    /// How long [`send`](super::Nic::send) takes over it.
    pub fn duration(&self) -> Duration {
        self.duration
    }
}

/// A protocol's own frame, such as a token, a poll or an acknowledgement. It is no traffic.
///
/// It is for every station and has no bits, until you say otherwise.
#[derive(Clone, Debug)]
#[must_use]
pub struct Control {
    pub(crate) kind: &'static str,
    pub(crate) to: Option<StationId>,
    pub(crate) bits: u64,
    pub(crate) bytes: Option<Content>,
}

impl Control {
    /// Logs give it this `type`.
    pub fn new(kind: &'static str) -> Self {
        Self { kind, to: None, bits: 0, bytes: None }
    }

    /// Addresses it to one station of the sender's network.
    pub fn to(self, station: StationId) -> Self {
        Self { to: Some(station), ..self }
    }

    /// Makes it so long, before any padding and preamble.
    pub fn bits(self, bits: u64) -> Self {
        Self { bits, bytes: None, ..self }
    }

    /// Makes it these bytes.
    pub fn bytes(self, bytes: impl AsRef<[u8]>) -> Self {
        let bytes = bytes.as_ref();
        Self { bits: 8 * bytes.len() as u64, bytes: Some(bytes.into()), ..self }
    }
}

/// A frame that has come off the wire: one of the traffic, or a [`Control`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Packet {
    pub(crate) from: StationId,
    pub(crate) to: Option<StationId>,
    pub(crate) origin: Origin,
    pub(crate) bits: u64,
    pub(crate) bytes: Option<Content>,
    pub(crate) access: TokenBits,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    Traffic { traffic: u32, frame: u64, fragment: Option<u32> },
    Control(&'static str),
}

impl Packet {
    /// Its sender on this network. For an application, the station where it first arrived.
    pub fn from(&self) -> StationId {
        self.from
    }

    /// Its receiver on this network, or for an application its destination. `None` for a broadcast.
    pub fn to(&self) -> Option<StationId> {
        self.to
    }

    /// The frame's [number](Frame::number), unless it is a control frame.
    pub fn frame(&self) -> Option<u64> {
        if let Origin::Traffic { frame, .. } = self.origin { Some(frame) } else { None }
    }

    /// Which fragment of its frame it is, from 0, if that is cut into several.
    pub fn fragment(&self) -> Option<u32> {
        if let Origin::Traffic { fragment, .. } = self.origin { fragment } else { None }
    }

    /// The frame's traffic, which [`Topology::traffic_name`](crate::net::Topology::traffic_name) names.
    pub fn traffic(&self) -> Option<u32> {
        match self.origin {
            Origin::Traffic { traffic, frame, .. } if !frame_key::is_bpdu(frame) => Some(traffic),
            _ => None,
        }
    }

    /// A control frame's type.
    pub fn control(&self) -> Option<&'static str> {
        if let Origin::Control(kind) = self.origin { Some(kind) } else { None }
    }

    pub(crate) fn label(&self) -> Option<(u64, Option<u32>)> {
        self.frame().map(|frame| (frame, self.fragment()))
    }

    /// Its size, without padding or preamble.
    pub fn bits(&self) -> u64 {
        self.bits
    }

    /// The bytes that its station framed it as, or else those that an application put in it.
    pub fn bytes(&self) -> &[u8] {
        self.bytes.as_deref().unwrap_or_default()
    }

    /// On a ring, its header's bits. It sets out with the priority of the token that its sender took.
    pub fn access(&self) -> TokenBits {
        self.access
    }
}

/// Unbroken carrier at a station.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Carrier {
    /// When it came on.
    pub on: Time,
    /// When it went off, if it has.
    pub off: Option<Time>,
}

/// What the end of a frame says when it is back round a ring.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Status {
    /// The A bit: its receiver is there.
    pub recognised: bool,
    /// The C bit: its receiver has it whole.
    pub copied: bool,
    /// The frame is not as it left.
    pub damaged: bool,
}
