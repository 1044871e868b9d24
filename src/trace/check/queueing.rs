//! Who waits at each station, in what order, and whether the buffer is full.

use std::cmp::Reverse;

use super::state::RunState;
use super::tracked::{Stage, StationQueue, Ticket};
use crate::model::StationId;
use crate::model::spec::{Discipline, QueueLimit};

impl RunState {
    /// The queue in which a station's frames wait.
    pub fn queue(&mut self, station: StationId) -> &mut StationQueue {
        let network = self.topology.network(station);
        let owner = if network.profile.has_servers() { network.first_station } else { station };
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
        let has_levels = network.profile.by_priority || network.discipline == Discipline::Priority;
        let level = Reverse(if has_levels { frame.priority } else { 0 });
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
