//! Picking, from the records before a slice, those that its start cannot be understood without.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use crate::kernel::{Duration, Time};
use crate::model::Topology;
use crate::model::profile::Shape;
use crate::records::{Event, Record};

/// Enough to reach back to a token's capture, past the reservations made since.
const TOKEN_RECORDS: usize = 16;

/// Keeps the records of frames under way or still on a wire, and each token's latest.
pub struct LeadIn<'a> {
    topology: &'a Topology,
    under_way: FxHashMap<u64, Frame>,
    /// With the time at which the last trace of each is gone.
    ended: VecDeque<(Time, Vec<Record>)>,
    lingering: Duration,
    /// By network.
    tokens: Vec<VecDeque<Record>>,
}

#[derive(Default)]
struct Frame {
    records: Vec<Record>,
    /// A ring's sender may finish after the delivery.
    transmissions: u32,
    has_ended: bool,
}

impl<'a> LeadIn<'a> {
    pub fn new(topology: &'a Topology) -> Self {
        let networks = &topology.model().networks;
        let buses = networks.iter().filter(|network| network.profile.shape() == Shape::Bus);
        let lingering = buses.map(|bus| bus.span() + bus.profile.interframe_gap).max().unwrap_or_default();
        Self {
            topology,
            under_way: FxHashMap::default(),
            ended: VecDeque::new(),
            lingering,
            tokens: vec![VecDeque::new(); networks.len()],
        }
    }

    pub fn observe(&mut self, record: &Record) {
        if !record.event().needs_frame() && self.topology.network(record.entity()).profile.shape() == Shape::Ring {
            let latest = &mut self.tokens[self.topology.network_of(record.entity()).index()];
            if latest.len() == TOKEN_RECORDS {
                latest.pop_front();
            }
            return latest.push_back(*record);
        }
        let Some(number) = record.frame() else { return };
        let frame = self.under_way.entry(number).or_default();
        frame.records.push(*record);
        match record.event() {
            Event::TxStart { .. } => frame.transmissions += 1,
            event if event.ends_transmission() => {
                frame.transmissions = frame.transmissions.saturating_sub(1);
            }
            Event::Deliver | Event::Drop { .. } => frame.has_ended = true,
            _ => {}
        }
        if frame.has_ended && frame.transmissions == 0 {
            while self.ended.pop_front_if(|(gone, _)| *gone < record.time()).is_some() {}
            self.ended.extend(self.under_way.remove(&number).map(|it| (record.time() + self.lingering, it.records)));
        }
    }

    /// What matters at `start`, in order.
    pub fn finish(self, start: Time) -> Vec<Record> {
        let lingering = self.ended.into_iter().filter(|(gone, _)| *gone >= start).map(|(_, records)| records);
        let of_frames = self.under_way.into_values().map(|frame| frame.records).chain(lingering).flatten();
        let mut records: Vec<_> = of_frames.chain(self.tokens.into_iter().flatten()).collect();
        records.sort_by_key(Record::seq);
        records
    }
}
