//! A frame's story, as data.

use std::fmt;
use std::sync::Arc;

use super::chain::Chain;
use crate::kernel::{Duration, Time};
use crate::model::{StationId, Topology};
use crate::records::DropReason;

/// What became of one frame. It prints as prose, and serializes as `lansim why --json` does.
#[derive(Clone)]
pub struct Story {
    pub(super) topology: Arc<Topology>,
    pub(super) birth: Birth,
    pub(super) ended: Time,
    /// Where it was last.
    pub(super) station: StationId,
    pub(super) outcome: Outcome,
    pub(super) garbling: Option<Garbling>,
    pub(super) parts: Vec<Part>,
    pub(super) chain: Chain,
    pub(super) gaps: Gaps,
}

/// What a slice lacks of a story, from least to most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Gaps {
    None,
    OtherFrames,
    OwnRecords,
    /// The frame goes where the slice does not follow.
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Birth {
    pub frame: u64,
    pub time: Time,
    pub traffic: u32,
    pub from: StationId,
    pub to: StationId,
    pub broadcast: bool,
    pub bits: u64,
    pub priority: u8,
}

/// How a story ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// The frame reached its destination, or a broadcast its last receiver.
    Delivered,
    /// The frame was lost.
    Dropped(DropReason),
    /// The records end first.
    InFlight,
}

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
    /// A bridge's delay.
    Bridge,
    /// Time that a slice of a log cannot account for.
    Unknown,
    /// Waiting until a station on the public interface sends, for a reason that it does not record.
    Turn,
    /// An attempt that its station broke off, with no collision.
    Aborted,
    /// From the last bit's arrival until a receiver that decides by hand has delivered or discarded it.
    Receiver,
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
}

/// Whose signal garbled a frame, and at which station the two met.
#[derive(Clone, Debug)]
pub(super) struct Garbling {
    pub by: Rival,
    pub at: StationId,
}

/// What kept a station deferring, besides other stations' frames.
#[derive(Clone, Debug, Default)]
pub(super) struct Deference {
    pub own_gap: bool,
    /// The last of the control frames, and how many there were.
    pub control: Option<(Rival, u64)>,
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
    Turn(Option<Stay>),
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
    Bridge,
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
        }
    }
}

impl Part {
    /// What the time was spent on.
    pub fn kind(&self) -> Kind {
        match self.what {
            What::Queueing => Kind::Queueing,
            What::OthersSend | What::TokenWalks => Kind::Token,
            What::Turn(_) => Kind::Turn,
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
            What::Bridge => Kind::Bridge,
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

    /// The station that it collided with, or that pre-empted it.
    pub fn with(&self) -> Option<StationId> {
        self.what.rival().map(|rival| rival.station)
    }

    /// The type of the control frame that it collided with, or of the last that it deferred to.
    pub fn control(&self) -> Option<&str> {
        match &self.what {
            What::Deferring(deference) => deference.control.as_ref()?.0.control.as_deref(),
            what => what.rival()?.control.as_deref(),
        }
    }

    /// In a wait for its turn or its receiver, that station's state: the one that fills over half of
    /// the wait, or else the last.
    pub fn state(&self) -> Option<&str> {
        match &self.what {
            What::Turn(stay) | What::AtReceiver(stay) => stay.as_ref().map(|stay| &*stay.state),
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

impl Story {
    /// The frame's number.
    pub fn frame(&self) -> u64 {
        self.birth.frame
    }

    /// How it ends.
    pub fn outcome(&self) -> Outcome {
        self.outcome
    }

    /// From the frame's generation to the story's end. The parts add up to it exactly.
    pub fn latency(&self) -> Duration {
        self.ended - self.birth.time
    }

    /// In order of time. A wait on a ring has up to three, whose stretches alternate.
    pub fn parts(&self) -> &[Part] {
        &self.parts
    }

    /// The time of all the parts of one kind.
    pub fn total(&self, kind: Kind) -> Duration {
        self.parts.iter().filter(|part| part.kind() == kind).map(Part::duration).sum()
    }

    /// What the story lacks, if it comes from a slice that does not hold all that bears on it.
    pub fn caveat(&self) -> Option<&'static str> {
        match self.gaps {
            Gaps::None => None,
            Gaps::OtherFrames => Some("the slice lacks other frames' records, so not all that held it up is named"),
            Gaps::OwnRecords => Some("the slice lacks records of this frame, so some of its time is unknown"),
            Gaps::End => Some("the slice lacks this frame's later records, so its end is unknown"),
        }
    }

    /// Each kind that took any time, the longest first.
    pub(super) fn totals(&self) -> Vec<(Kind, Duration)> {
        let kinds: std::collections::BTreeSet<_> = self.parts.iter().map(Part::kind).collect();
        let mut totals: Vec<_> = kinds.into_iter().map(|kind| (kind, self.total(kind))).collect();
        totals.retain(|(_, total)| !total.is_zero());
        totals.sort_by_key(|(_, total)| std::cmp::Reverse(*total));
        totals
    }
}

impl fmt::Debug for Story {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
