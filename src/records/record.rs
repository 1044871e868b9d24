//! What happened, as the processes tell it.

use std::fmt;

use super::codec::Unread;
use super::event::Event;
use super::field::Key;
use super::parts::{Checked, LARGEST, Parts};
use super::words::Words;
use crate::kernel::{Stamp, Time};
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

    /// What it says, without its time and entity, such as "frame 7 collides with lan.1".
    pub(crate) fn sentence(&self, topology: &Topology) -> impl fmt::Display {
        let words = Words { topology, entity: self.entity, frame: self.frame(), fragment: self.fragment() };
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
            .with_frame(parts.optional(Key::Frame, LARGEST)?, fragment)
            .with_cause(parts.optional(Key::Cause, LARGEST)?);
        record.misfit(topology).map_or(Ok(Some(record)), Err)
    }

    /// Why no run of this model could have emitted it.
    #[inline]
    fn misfit(&self, topology: &Topology) -> Option<String> {
        let is_at_port = matches!(self.event, Event::Receive | Event::Forward { .. });
        let profile = &topology.network(self.entity).profile;
        // Only stations of a program's own send control frames, whose collisions name no frame.
        let needs_frame =
            || self.event.needs_frame() || matches!(self.event, Event::Collision { .. }) && !profile.own_stations;
        let fault = if !profile.events.has(self.event.code()) {
            "its event cannot happen on this kind of network"
        } else if self.frame().is_none() && needs_frame() {
            "`frame` is missing"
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

    fn is_odd_broadcast(&self, topology: &Topology) -> bool {
        match self.event {
            Event::Arrive { to, broadcast: true, .. } | Event::TxStart { to, broadcast: true, .. } => {
                to != self.entity || topology.network(to).stations < 2
            }
            _ => false,
        }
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
