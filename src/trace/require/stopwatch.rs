//! Timing each frame's wait, latency or recovery, while it is still running too.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::recovery::Recovery;
use crate::model::Topology;
use crate::model::requirement::Measure;
use crate::records::{Effect, Event, Record};
use crate::{Duration, Time};

pub struct Stopwatch {
    pub measure: Measure,
    topology: Arc<Topology>,
    traffic: Option<u32>,
    /// For a wait or a latency: the frames under way by number, and so by age. Each has the start of the
    /// transmission that would end its wait, unless that has failed.
    frames: BTreeMap<u64, (Record, Option<Time>)>,
    recovery: Option<Recovery>,
}

/// A time that is being taken, or has been.
#[derive(Clone, Copy)]
pub struct Lap {
    /// Of the frame that it concerns.
    pub arrival: Record,
    pub since: Time,
    /// `None` while it runs, or if the frame is lost.
    pub until: Option<Time>,
}

impl Stopwatch {
    /// `limit` is a requirement's, if this serves one.
    pub fn new(topology: &Arc<Topology>, measure: Measure, traffic: Option<u32>, limit: Option<Duration>) -> Self {
        let recovery = (measure == Measure::Recovery).then(|| Recovery::new(topology, limit));
        Self { measure, topology: Arc::clone(topology), traffic, frames: BTreeMap::new(), recovery }
    }

    /// Gives the lap that this record ends.
    pub fn observe(&mut self, record: &Record) -> Option<Lap> {
        if matches!(*record.event(), Event::Arrive { traffic, .. } if self.traffic.is_some_and(|own| own != traffic)) {
            return None;
        }
        if let Some(recovery) = &mut self.recovery {
            let (arrival, since) = recovery.observe(record)?;
            return Some(Lap { arrival, since, until: Some(record.time()) });
        }
        let (frame, now) = (record.frame()?, record.time());
        let starts = match *record.event() {
            Event::Arrive { .. } => return self.frames.insert(frame, (*record, None)).and(None),
            Event::Deliver | Event::Drop { .. } => {
                let (arrival, start) = self.frames.remove(&frame)?;
                let until = (*record.event() == Event::Deliver).then(|| start.unwrap_or(now));
                return Some(Lap { arrival, since: arrival.time(), until });
            }
            _ if self.measure != Measure::Wait || record.fragment().is_some_and(|fragment| fragment > 0) => {
                return None;
            }
            Event::TxStart { .. } => true,
            event if event.effect() == Effect::CutsShort => false,
            _ => return None,
        };
        let (arrival, start) = self.frames.get_mut(&frame)?;
        let Event::Arrive { to, .. } = *arrival.event() else { return None };
        let is_last_hop = self.topology.network_of(to) == self.topology.network_of(record.entity());
        // Of a flooded frame's copies, only those on its last hop count.
        if is_last_hop || record.copy().is_none() && !self.topology.network(record.entity()).floods() {
            *start = (starts && is_last_hop).then_some(now);
        }
        None
    }

    /// No lap that runs now, or whose frame may yet have to wait again, has begun before this.
    pub fn earliest(&self) -> Option<Time> {
        match &self.recovery {
            Some(recovery) => recovery.oldest().map(|(_, since)| since),
            None => self.frames.values().next().map(|(arrival, _)| arrival.time()),
        }
    }

    /// The lap that has run longest of those that still do.
    pub fn oldest(&self) -> Option<Lap> {
        let (arrival, since) = match &self.recovery {
            Some(recovery) => recovery.oldest()?,
            None => self.frames.values().find(|(_, start)| start.is_none()).map(|(it, _)| (*it, it.time()))?,
        };
        Some(Lap { arrival, since, until: None })
    }
}
