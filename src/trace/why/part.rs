//! The parts of a frame's latency, as data.

use std::sync::Arc;

use super::hindrance::Obstacle;
use crate::kernel::{Duration, Time};
use crate::model::fault::FaultId;
use crate::model::{NetworkId, StationId};

/// What a part of a frame's latency was spent on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// Waiting behind other frames of the same station or queue.
    Queueing,
    /// Waiting for the token, while it walks or others send.
    Token,
    /// Waiting for carrier and the gap to end.
    Deferring,
    /// An attempt that collided, with any jam.
    Collision,
    /// Waiting out a backoff.
    Backoff,
    /// The slots that a p-persistent station let pass.
    HoldOff,
    /// An attempt that was pre-empted.
    Preempted,
    /// Being sent, or served.
    Sending,
    /// Waiting for its header to come back, after the last bit has left.
    Header,
    /// The last bit's way to the receiver.
    Propagation,
    /// A bridge's or a switch's delay, or a gateway's processing.
    Bridge,
    /// Time that a slice of a log cannot account for.
    Unknown,
    /// Waiting until a station on the public interface sends, for a reason that it does not record.
    Turn,
    /// An attempt that its station broke off, with no collision.
    Aborted,
    /// From the last bit's arrival until a receiver that decides by hand has delivered or discarded it.
    Receiver,
    /// Waiting while its ring has no token, or purges, elects a monitor or beacons.
    Recovery,
    /// Waiting while its station is unplugged, out of its ring, or joining it.
    Absent,
    /// Waiting for the token while the ring's own control frames hold it.
    Control,
}

/// A share of a frame's latency.
#[derive(Clone, Debug)]
pub struct Part {
    pub(super) what: What,
    pub(super) station: StationId,
    /// `None` where it is made of stretches that alternate with other parts.
    pub(super) start: Option<Time>,
    pub(super) duration: Duration,
    pub(super) frames: Frames,
    pub(super) faults: Vec<FaultId>,
}

/// Other frames that had a hand in a part.
#[derive(Clone, Debug, Default)]
pub(super) struct Frames {
    /// The latest of them, oldest first.
    pub named: Vec<u64>,
    pub count: u64,
    /// In a wait, the one of those named that took up most of it.
    pub chief: Option<u64>,
}

/// Another station, and what it was sending if that is known.
#[derive(Clone, Debug)]
pub(super) struct Rival {
    pub station: StationId,
    pub frame: Option<u64>,
    /// A control frame's type.
    pub control: Option<Arc<str>>,
    /// The fault, if the signal is a jabber.
    pub jabber: Option<FaultId>,
}

impl Rival {
    pub fn new(station: StationId, frame: Option<u64>) -> Self {
        Self { station, frame, control: None, jabber: None }
    }
}

/// What kept a station deferring, besides other stations' frames.
#[derive(Clone, Debug, Default)]
pub(super) struct Deference {
    pub own_gap: bool,
    /// The last of the control frames, and how many there were.
    pub control: Option<(Rival, u64)>,
    pub jabbers: Vec<Rival>,
}

/// The state that best describes a station during a wait.
#[derive(Clone, Debug)]
pub(super) struct Stay {
    pub state: Arc<str>,
    pub extent: Extent,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Extent {
    Throughout,
    Mostly,
    /// No state is known to fill half of the wait.
    Lastly,
}

/// What a sender does about its collision.
#[derive(Clone, Copy, Debug)]
pub(super) enum Reaction {
    Jams,
    SendsOn,
    Aborts,
    /// The records end first.
    Unknown,
}

/// One transmission of a frame or a fragment.
#[derive(Clone, Copy, Debug)]
pub(super) struct Try {
    pub attempt: u32,
    pub fragment: Option<u32>,
    pub wire_bits: u64,
    /// For a broadcast, its last receiver.
    pub to: StationId,
}

#[derive(Clone, Debug)]
pub(super) enum What {
    Queueing,
    OthersSend,
    TokenWalks,
    /// A token bus is silent, since nobody has the token.
    NoToken,
    /// The last of the control frames, and how many there were.
    ControlFrames(Rival, u64),
    Hindered(Obstacle),
    Turn(Option<Stay>),
    /// A wait in a state of its station, with the protocol's words for that.
    Stage {
        state: Arc<str>,
        words: &'static str,
    },
    Deferring(Deference),
    Collision {
        attempt: Try,
        with: Rival,
        after: Duration,
        late: bool,
        reaction: Reaction,
    },
    Aborted(Try),
    Backoff {
        slots: u64,
        busy: bool,
    },
    HoldOff {
        slots: u64,
    },
    Preempted {
        attempt: Try,
        by: Option<Rival>,
    },
    Sending(Try),
    Header,
    Propagation {
        to: StationId,
    },
    AtReceiver(Option<Stay>),
    /// With the network that it has come onto, once that is known.
    Bridge(Option<NetworkId>),
    AwaitingProcessor,
    Processing,
    /// Its last bit's way to a switch, that switch's delay, the wait at an output, and its being sent from there.
    ToSwitch,
    InSwitch,
    AtOutput,
    FromSwitch {
        wire_bits: u64,
    },
    /// A wait for the token or a turn, of which a slice does not tell the shares.
    Wait,
    /// A slice may lack records of the frame here.
    Unrecorded,
    /// So many further parts of one kind, in a story that has grown too long.
    More(Kind, u64),
}

impl Kind {
    /// As `--json` spells it, such as `hold_off`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Queueing => "queueing",
            Self::Token => "token",
            Self::Deferring => "deferring",
            Self::Collision => "collision",
            Self::Backoff => "backoff",
            Self::HoldOff => "hold_off",
            Self::Preempted => "preempted",
            Self::Sending => "sending",
            Self::Header => "header",
            Self::Propagation => "propagation",
            Self::Bridge => "bridge",
            Self::Unknown => "unknown",
            Self::Turn => "turn",
            Self::Aborted => "aborted",
            Self::Receiver => "receiver",
            Self::Recovery => "recovery",
            Self::Absent => "absent",
            Self::Control => "control",
        }
    }
}

impl Part {
    /// What the time was spent on.
    pub fn kind(&self) -> Kind {
        match self.what {
            What::Queueing => Kind::Queueing,
            What::OthersSend | What::TokenWalks => Kind::Token,
            What::ControlFrames(..) => Kind::Control,
            What::Hindered(Obstacle::Outage(_)) | What::NoToken => Kind::Recovery,
            What::Hindered(Obstacle::Absence(_)) => Kind::Absent,
            What::Turn(_) | What::Stage { .. } => Kind::Turn,
            What::Aborted(_) => Kind::Aborted,
            What::AtReceiver(_) => Kind::Receiver,
            What::Deferring(_) => Kind::Deferring,
            What::Collision { .. } => Kind::Collision,
            What::Backoff { .. } => Kind::Backoff,
            What::HoldOff { .. } => Kind::HoldOff,
            What::Preempted { .. } => Kind::Preempted,
            What::Sending(_) => Kind::Sending,
            What::Header => Kind::Header,
            What::Propagation { .. } => Kind::Propagation,
            What::Bridge(_) | What::Processing | What::InSwitch => Kind::Bridge,
            What::AwaitingProcessor | What::AtOutput => Kind::Queueing,
            What::ToSwitch => Kind::Propagation,
            What::FromSwitch { .. } => Kind::Sending,
            What::Wait | What::Unrecorded => Kind::Unknown,
            What::More(kind, _) => kind,
        }
    }

    /// How long it took.
    pub fn duration(&self) -> Duration {
        self.duration
    }

    /// The station that had the frame.
    pub fn station(&self) -> StationId {
        self.station
    }

    /// The frames that it waited behind, deferred to or collided with: the last 32 at most.
    pub fn frames(&self) -> &[u64] {
        &self.frames.named
    }

    /// The faults to blame for it, which [`Topology::fault_name`](crate::net::Topology::fault_name) names.
    pub fn faults(&self) -> &[FaultId] {
        &self.faults
    }

    /// The station that it collided with, or that pre-empted it.
    pub fn with(&self) -> Option<StationId> {
        self.what.rival().map(|rival| rival.station)
    }

    /// The type of the control frame that it collided with, or of the last that it deferred to or waited for.
    pub fn control(&self) -> Option<&str> {
        match &self.what {
            What::Deferring(deference) => deference.control.as_ref()?.0.control.as_deref(),
            What::ControlFrames(last, _) => last.control.as_deref(),
            what => what.rival()?.control.as_deref(),
        }
    }

    /// In a wait for its turn or its receiver, that station's state: the one that fills over half of
    /// the wait, or else the last.
    pub fn state(&self) -> Option<&str> {
        match &self.what {
            What::Turn(stay) | What::AtReceiver(stay) => stay.as_ref().map(|stay| &*stay.state),
            What::Stage { state, .. } => Some(state),
            _ => None,
        }
    }
}

impl What {
    pub(super) fn rival(&self) -> Option<&Rival> {
        match self {
            Self::Collision { with, .. } | Self::Preempted { by: Some(with), .. } => Some(with),
            _ => None,
        }
    }
}
