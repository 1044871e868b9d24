//! Which senders are owed a delivery once the faults have stopped.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::reach::Reach;
use crate::model::{StationId, Topology};
use crate::records::{DropReason, Event, Record};
use crate::{Duration, Time};

pub struct Recovery {
    topology: Arc<Topology>,
    reach: Reach,
    /// The last start or end of a fault. One that strikes once can put it off.
    calm: Time,
    /// For so long after that, a lost frame is the faults' doing. `None` for ever.
    grace: Option<Duration>,
    /// Each frame under way: its sender, and whether that has begun to send it since the calm.
    frames: FxHashMap<u64, (StationId, bool)>,
    /// By number: the arrivals since which their senders have had no delivery.
    owed: BTreeMap<u64, Record>,
    /// The senders that have had a frame delivered since the calm.
    recovered: FxHashSet<StationId>,
}

impl Recovery {
    pub fn new(topology: &Arc<Topology>, grace: Option<Duration>) -> Self {
        let faults = topology.model().faults.iter();
        let edges = faults.map(|fault| fault.until.filter(|_| !fault.kind.strikes_once()).unwrap_or(fault.at));
        let (calm, reach) = (edges.max().unwrap_or(Time::ZERO), Reach::new(topology));
        let (frames, owed, recovered) = Default::default();
        Self { topology: Arc::clone(topology), reach, calm, grace, frames, owed, recovered }
    }

    /// If the record is a delivery that was owed, gives the arrival for which it was first, and since when.
    pub fn observe(&mut self, record: &Record) -> Option<(Record, Time)> {
        let now = record.time();
        match (*record.event(), record.frame()) {
            (Event::FaultEnd { .. }, _) if now >= self.calm => {
                self.calm = now;
                // What was sent before proves nothing, and what was lost before is forgiven.
                self.frames.values_mut().for_each(|(_, is_fresh)| *is_fresh = false);
                self.owed.retain(|frame, _| self.frames.contains_key(frame));
                self.recovered.clear();
            }
            (Event::Arrive { to, broadcast, .. }, Some(frame)) => {
                self.frames.insert(frame, (record.entity(), false));
                if self.reach.reaches(record.entity(), (!broadcast).then_some(to)) {
                    self.owed.insert(frame, *record);
                }
            }
            (Event::TxStart { .. }, Some(frame)) => {
                let (sender, is_fresh) = self.frames.get_mut(&frame)?;
                *is_fresh |= *sender == record.entity() && now >= self.calm;
            }
            (Event::Drop { reason, .. }, Some(frame)) => {
                let (sender, _) = self.frames.remove(&frame)?;
                if self.is_forgiven(sender, reason, now) {
                    self.owed.remove(&frame);
                }
            }
            (Event::Deliver, Some(frame)) => {
                let (sender, is_fresh) = self.frames.remove(&frame)?;
                self.recovered.extend(is_fresh.then_some(sender));
                let first = match is_fresh {
                    true => self.owed.extract_if(.., |_, it| it.entity() == sender).reduce(|first, _| first)?.1,
                    false => self.owed.remove(&frame)?,
                };
                return Some(self.lap_of(&first)).filter(|_| now >= self.calm);
            }
            _ => {}
        }
        None
    }

    /// Whether a sender that loses a frame in this way is owed nothing for it.
    fn is_forgiven(&self, sender: StationId, reason: DropReason, now: Time) -> bool {
        let model = self.topology.model();
        self.grace.is_none_or(|grace| now <= self.calm + grace)
            || match reason {
                DropReason::Buffer | DropReason::Oversize => true,
                DropReason::Damaged => model.networks.iter().any(|network| network.bit_errors.is_some()),
                // Contention loses frames on a sound network too.
                DropReason::Attempts | DropReason::Busy | DropReason::Garbled => {
                    model.faults.is_empty() || self.recovered.contains(&sender)
                }
                _ => false,
            }
    }

    /// The arrival for which a delivery has been owed longest, and since when.
    pub fn oldest(&self) -> Option<(Record, Time)> {
        self.owed.values().next().map(|arrival| self.lap_of(arrival))
    }

    fn lap_of(&self, arrival: &Record) -> (Record, Time) {
        (*arrival, arrival.time().max(self.calm))
    }
}
