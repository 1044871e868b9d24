//! Who waits at each station, in what order, and whether the buffer is full.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::frames::Stage;
use super::state::RunState;
use crate::model::StationId;
use crate::model::spec::{Discipline, Kind, Network, QueueLimit, Ring, RingAccess};

/// A place in line. The least is served first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Ticket {
    level: Reverse<u8>,
    turn: i64,
}

#[derive(Clone, Default)]
pub struct StationQueue {
    /// A queue's ports use the line of its ordinary station.
    line: BTreeMap<Ticket, u64>,
    /// Those that came while the gate of a gated visit was shut.
    outside: BTreeMap<Ticket, u64>,
    shut: bool,
    tickets: i64,
    /// The station's own frames, whichever line they are in.
    waiting: u64,
    served: u64,
}

impl StationQueue {
    /// The frame to serve next, those outside a shut gate apart.
    pub fn next(&self) -> Option<u64> {
        self.line.values().next().copied()
    }

    pub fn in_line(&self) -> impl ExactSizeIterator<Item = u64> {
        self.line.values().copied()
    }

    /// The highest priority that waits.
    pub fn top_level(&self) -> Option<u8> {
        [&self.line, &self.outside].iter().filter_map(|line| Some(line.keys().next()?.level.0)).max()
    }

    pub fn shut_gate(&mut self) {
        self.open_gate();
        self.shut = true;
    }

    pub fn open_gate(&mut self) {
        self.shut = false;
        while let Some((ticket, frame)) = self.outside.pop_first() {
            self.line.insert(ticket, frame);
        }
    }
}

/// Whether higher priorities go first on this network.
fn has_levels(network: &Network) -> bool {
    match &network.kind {
        Kind::Ring(Ring { access: RingAccess::Ieee8025 { .. }, .. }) => true,
        Kind::Ring(Ring { access: RingAccess::RingBus { priorities: 2.., .. }, .. }) => true,
        _ => network.discipline == Discipline::Priority,
    }
}

impl RunState {
    /// The queue in which a station's frames wait.
    pub fn queue(&mut self, station: StationId) -> &mut StationQueue {
        let network = self.topology.network(station);
        let owner = if matches!(network.kind, Kind::Queue(_)) { network.first_station } else { station };
        &mut self.queues[owner.index()]
    }

    /// Whether one more frame is too many. `starting` of the station's frames, perhaps the newcomer
    /// among them, are about to be served and so need no waiting place.
    pub fn is_full(&self, station: StationId, starting: u64) -> bool {
        let limit = match self.topology.bridge_of(station) {
            Some(bridge) => {
                self.topology.model().bridges[bridge].buffer.map_or(QueueLimit::Unlimited, QueueLimit::Buffer)
            }
            None => self.topology.network(station).queue_limit,
        };
        let StationQueue { waiting, served, .. } = self.queues[station.index()];
        match limit {
            QueueLimit::Unlimited => false,
            QueueLimit::Buffer(places) => (waiting + 1).saturating_sub(starting) > places,
            QueueLimit::Capacity(places) => waiting + served >= places,
        }
    }

    /// Puts a newcomer in line.
    pub fn enqueue(&mut self, number: u64) {
        self.line_up(number, false);
    }

    /// Puts a frame that was in service back at the head of its level, where no newcomer overtakes it.
    pub fn put_back(&mut self, number: u64) {
        self.line_up(number, true);
    }

    fn line_up(&mut self, number: u64, returning: bool) {
        let Some(frame) = self.frames.get(&number) else { return };
        let (holder, network) = (frame.holder, self.topology.network(frame.holder));
        let level = Reverse(if has_levels(network) { frame.priority } else { 0 });
        let lifo = network.discipline == Discipline::Lifo;
        let queue = self.queue(holder);
        queue.tickets += 1;
        let turn = match (returning, lifo) {
            (true, _) => i64::MIN / 2 - queue.tickets,
            (false, true) => -queue.tickets,
            (false, false) => queue.tickets,
        };
        let ticket = Ticket { level, turn };
        if queue.shut && !returning { &mut queue.outside } else { &mut queue.line }.insert(ticket, number);
        self.set_stage(number, Stage::Waiting(ticket));
    }

    /// Moves a frame on, and keeps its station's line and counts in step.
    pub fn set_stage(&mut self, number: u64, stage: Stage) {
        let Some(frame) = self.frames.get_mut(&number) else { return };
        let (holder, before) = (frame.holder, std::mem::replace(&mut frame.stage, stage));
        let counts = &mut self.queues[holder.index()];
        counts.waiting += u64::from(matches!(stage, Stage::Waiting(_)));
        counts.served += u64::from(stage == Stage::Served);
        match before {
            Stage::Served => counts.served -= 1,
            Stage::Waiting(ticket) => {
                counts.waiting -= 1;
                let queue = self.queue(holder);
                queue.line.remove(&ticket).or_else(|| queue.outside.remove(&ticket));
            }
            _ => {}
        }
    }
}
