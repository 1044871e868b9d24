//! When each node's opportunities open, on a segment whose nodes keep in step.
//!
//! Nothing is counted: they follow in closed form from the end of the last one that was used.

use crate::kernel::{Duration, Time};
use crate::methods::plca::keys::BEACON_LENGTH;
use crate::model::{StationId, Topology};

#[derive(Clone)]
pub struct Turns {
    coordinator: StationId,
    node_count: u64,
    to_timer: Duration,
    /// The last that is over, and the one that is in use.
    last: Turn,
    present: Option<Turn>,
}

/// A used opportunity, with its times at its owner.
#[derive(Clone, Copy)]
struct Turn {
    owner: StationId,
    id: u64,
    start: Time,
    end: Time,
}

/// In the order in which they open.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Opening {
    /// Since the last turn.
    beacons: u64,
    id: u64,
    pub time: Time,
}

impl Turns {
    pub fn new(coordinator: StationId, node_count: u8, to_timer: Duration) -> Self {
        // The run begins as a cycle ends.
        let last = Turn { owner: coordinator, id: u64::from(node_count) - 1, start: Time::ZERO, end: Time::ZERO };
        Self { coordinator, node_count: node_count.into(), to_timer, last, present: None }
    }

    pub fn owner(&self) -> Option<StationId> {
        self.present.map(|turn| turn.owner)
    }

    /// A node's first opportunity from a time on, if none is used before it.
    pub fn first_opening(&self, topology: &Topology, node: StationId, id: u8, from: Time) -> Option<Opening> {
        let (id, Turn { owner, id: last_id, end, .. }) = (u64::from(id), self.last);
        if id >= self.node_count {
            return None;
        }
        let after_unused =
            |at: StationId, id: u64| end + topology.distance(owner, at) + self.to_timer * (id - last_id - 1);
        if id > last_id && after_unused(node, id) >= from {
            return Some(Opening { beacons: 0, id, time: after_unused(node, id) });
        }
        let beacon_end = after_unused(self.coordinator, self.node_count) + BEACON_LENGTH;
        let first = beacon_end + topology.distance(self.coordinator, node) + self.to_timer * id;
        let cycle = BEACON_LENGTH + self.to_timer * self.node_count;
        let idle_cycles = (from - first).div_ceil(cycle) as u64;
        Some(Opening { beacons: 1 + idle_cycles, id, time: first + cycle * idle_cycles })
    }

    /// When the signal of another node's turn began at this one, if it is there now.
    pub fn heard_since(&self, topology: &Topology, node: StationId, now: Time) -> Option<Time> {
        let mut turns = [self.last].into_iter().chain(self.present).filter(|turn| turn.owner != node);
        turns.find_map(|Turn { owner, start, end, .. }| {
            let delay = topology.distance(owner, node);
            (start + delay..end + delay).contains(&now).then_some(start + delay)
        })
    }

    pub fn begin(&mut self, owner: StationId, id: u8, now: Time) {
        self.present = Some(Turn { owner, id: u64::from(id).min(self.node_count - 1), start: now, end: Time::MAX });
    }

    pub fn end(&mut self, owner: StationId, now: Time) {
        if let Some(turn) = self.present.take_if(|turn| turn.owner == owner) {
            self.last = Turn { end: now, ..turn };
        }
    }
}
