//! What happened, as the processes tell it.

use std::fmt;

use super::codec::Unread;
use super::event::Event;
use super::field::{Key, Value};
use super::frame_key;
use super::parts::{Checked, LARGEST, Parts};
use super::words::Words;
use crate::kernel::{Stamp, Time};
use crate::model::profile::EventSet;
use crate::model::{StationId, Topology};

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
        frame_key::number(self.key()?)
    }

    /// Which of that frame's copies, from 1, if it is one that flooding has made.
    pub fn copy(&self) -> Option<u64> {
        frame_key::copy(self.key()?)
    }

    /// The BPDU concerned. They are numbered from 0, apart from the frames.
    pub fn bpdu(&self) -> Option<u64> {
        frame_key::bpdu(self.key()?)
    }

    /// The frame, the copy or the BPDU, as one [word](frame_key).
    #[inline]
    pub(crate) fn key(&self) -> Option<u64> {
        (self.frame != NONE).then_some(self.frame)
    }

    /// The record as one hop sees it, to which a copy or a BPDU is a frame like any other. `None` if it only tells
    /// how a frame with copies has ended.
    pub(crate) fn as_hop(&self) -> Option<Self> {
        let event = match self.event {
            _ if self.key().is_some_and(frame_key::is_all_copies) => return None,
            Event::Discard { reason, unsent } => Event::Drop { reason, unsent },
            Event::Duplicate | Event::Reach => Event::Deliver,
            event => event,
        };
        Some(self.with_event(event))
    }

    pub(crate) fn with_event(self, event: Event) -> Self {
        Self { event, ..self }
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

    /// What it says, without its time and entity, such as "frame 7 collides with lan.1".
    pub(crate) fn sentence(&self, topology: &Topology) -> impl fmt::Display {
        let words = Words { topology, entity: self.entity, frame: self.key(), fragment: self.fragment() };
        fmt::from_fn(move |f| self.event.say(f, &words))
    }

    /// Its texts and bytes. The topology forgets none of them while they are held.
    #[cfg(feature = "cli")]
    pub(crate) fn contents(&self, topology: &Topology) -> Vec<crate::model::contents::Content> {
        use super::codec::Datum;

        let mut contents = Vec::new();
        self.event.spell(topology, |_, datum| match datum {
            Datum::Text(text) => contents.extend(topology.contents().get(text.0)),
            Datum::Bytes(bytes) => contents.extend(topology.contents().get(bytes.0)),
            Datum::Value(_) | Datum::Station(_) => {}
        });
        contents
    }

    /// Whether the topology has every station, network and traffic that it numbers.
    pub(crate) fn is_of(&self, topology: &Topology) -> bool {
        topology.has(self.entity) && self.event.is_of(topology)
    }

    /// The record that fields describe, or `None` if its event is one that this version does not know.
    /// Whatever a consumer could trip over is refused.
    #[inline]
    pub(crate) fn read(parts: &Parts, topology: &Topology) -> Checked<Option<Self>> {
        let event = match Event::read(parts.text(Key::Event)?, parts, topology) {
            Ok(event) => event,
            Err(Unread::Unknown) => return Ok(None),
            Err(Unread::Invalid(fault)) => return Err(fault),
        };
        let seq = parts.number(Key::Seq, LARGEST)?;
        let time = Time::from_ps(parts.picoseconds(Key::T)?);
        let fragment = parts.optional(Key::Fragment, u64::from(u32::MAX - 1))?.map(|fragment| fragment as u32);
        let record = Self::new(seq, time, parts.station(Key::Entity, topology)?, event)
            .with_frame(read_key(parts)?, fragment)
            .with_cause(parts.optional(Key::Cause, LARGEST)?);
        record.misfit(topology).map_or(Ok(Some(record)), Err)
    }

    /// Why no run of this model could have emitted it.
    #[inline]
    fn misfit(&self, topology: &Topology) -> Option<String> {
        let is_at_port =
            matches!(self.event, Event::Receive | Event::Forward { .. } | Event::Flood { in_switch: false, .. })
                || self.event.is_of_tree()
                || EventSet::BRIDGING.has(self.event.code());
        let profile = &topology.network(self.entity).profile;
        // Only stations of a program's own send control frames, whose collisions name no frame.
        let needs_frame =
            || self.event.needs_frame() || matches!(self.event, Event::Collision { .. }) && !profile.own_stations;
        let fault = if !profile.events.has(self.event.code()) {
            "its event cannot happen on this kind of network"
        } else if self.key().is_none() && needs_frame() {
            "`frame` is missing"
        } else if self.key().is_some_and(|key| !frame_key::is_plain(key) && !self.may_have(key, topology)) {
            "its event cannot have this `copy`, `all_copies` or `bpdu`"
        } else if self.cause().is_some_and(|cause| cause >= self.seq) {
            "its cause does not come before it"
        } else if self.is_odd_broadcast(topology) {
            "a broadcast's `to` is its sender, on a network with other stations"
        } else if is_at_port && topology.bridge_of(self.entity).is_none() {
            "its entity is no bridge's port"
        } else {
            return self.event.misfit(self.entity, topology);
        };
        Some(fault.to_owned())
    }

    fn may_have(&self, key: u64, topology: &Topology) -> bool {
        match self.event {
            _ if !topology.network(self.entity).profile.has_copies() => false,
            Event::Deliver | Event::Drop { .. } => !frame_key::is_bpdu(key),
            Event::Arrive { .. } => false,
            _ => !frame_key::is_all_copies(key),
        }
    }

    fn is_odd_broadcast(&self, topology: &Topology) -> bool {
        match self.event {
            Event::Arrive { to, broadcast: true, .. } | Event::TxStart { to, broadcast: true, .. } => {
                let (network, is_port) = (topology.network(to), topology.bridge_of(to).is_some());
                let has_receiver = network.stations > u32::from(!is_port) || network.profile.switch().is_some();
                let is_new = matches!(self.event, Event::Arrive { .. });
                to != self.entity || !if is_new { network.carries_broadcasts() } else { has_receiver }
            }
            _ => false,
        }
    }
}

#[inline]
fn read_key(parts: &Parts) -> Checked<Option<u64>> {
    let is_given = |key| *parts.get(key) != Value::Null;
    if is_given(Key::Bpdu) {
        return Ok(Some(frame_key::of_bpdu(parts.number(Key::Bpdu, LARGEST)?)));
    }
    if !is_given(Key::Copy) && !is_given(Key::AllCopies) {
        return parts.optional(Key::Frame, LARGEST);
    }
    let number = parts.number(Key::Frame, frame_key::LAST_NUMBER)?;
    match parts.optional(Key::Copy, frame_key::LAST_COPY)? {
        Some(0) => Err("`copy` counts from 1".to_owned()),
        Some(copy) => Ok(Some(frame_key::of_copy(number, copy))),
        None => Ok(Some(if parts.flag(Key::AllCopies)? { frame_key::of_all_copies(number) } else { number })),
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
            .field("copy", &self.copy())
            .field("bpdu", &self.bpdu())
            .field("fragment", &self.fragment())
            .field("cause", &self.cause())
            .finish()
    }
}
