//! A frame's story, as data.

use std::fmt;
use std::sync::Arc;

use super::chain::Chain;
use super::hindrance::Absence;
use super::part::{Kind, Part, Rival};
use super::requests::Errand;
use crate::kernel::{Duration, Time};
use crate::model::fault::FaultId;
use crate::model::{StationId, Topology};
use crate::records::DropReason;
use crate::trace::wire::Harm;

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
    pub(super) loss: Option<Loss>,
    /// Whether it ends on a ring that can never have a token again.
    pub(super) is_stalled: bool,
    pub(super) place: Place,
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
    pub errand: Option<Errand>,
}

/// What is known of a drop as `damaged` or `off`.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Loss {
    pub unsent: bool,
    pub harm: Option<Harm>,
    /// Of a receiver that no fault has switched off.
    pub absence: Option<Absence>,
    pub fault: Option<FaultId>,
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

/// Whose signal garbled a frame, and at which station the two met.
#[derive(Clone, Debug)]
pub(super) struct Garbling {
    pub by: Rival,
    pub at: StationId,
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

    /// The fault to blame for the frame's loss, which [`Topology::fault_name`] names.
    pub fn fault(&self) -> Option<FaultId> {
        self.loss.and_then(|loss| loss.fault).or_else(|| self.garbling.as_ref()?.by.jabber)
    }

    /// The request that the frame is a copy of or a reply to, by its number within its traffic.
    pub fn request(&self) -> Option<u64> {
        self.birth.errand.map(|errand| errand.request)
    }

    /// From the frame's generation to the story's end. The parts add up to it exactly.
    pub fn latency(&self) -> Duration {
        self.ended - self.birth.time
    }

    /// In order of time. A wait on a ring has up to four, whose stretches alternate.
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

/// Where at its last station a frame was when its story ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Place {
    Station,
    /// At the switch's output for it.
    Switch,
    /// In the bridge whose port it is.
    Bridge,
}
