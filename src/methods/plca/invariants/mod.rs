//! PLCA's rules. They read each node's `state` records, and share nothing with its count of opportunities.
//!
//! The layers' states and an installer's mistakes are judged throughout. The cycle is judged to the picosecond on an
//! orderly segment, until its first fault.

mod layer;
mod turns;

use layer::Layer;
use turns::Turns;

use super::keys::state::{self, COLLIDED, COMMITTED, FALLBACK, HELD, IDLE, PENDING, SENDING};
use super::keys::{COORDINATOR, DELAY_LINE, GAP, MOST_OPPORTUNITIES, PLAIN, STATUS_TIMER, Segment};
use crate::kernel::{Duration, Time};
use crate::model::StationId;
use crate::model::fault::{Fault, FaultKind};
use crate::model::spec::Network;
use crate::records::{DropReason, Event, Record};
use crate::trace::check::faults::Turn;
use crate::trace::check::invariants::OwnRules;
use crate::trace::check::state::{RunState, Watch, report, require};

#[derive(Clone)]
pub struct Rules {
    segment: Segment,
    layers: Vec<Layer>,
    /// `None` unless the nodes are known to keep in step.
    turns: Option<Turns>,
    wait_bound: Duration,
    /// By node: from when its first frame has waited.
    waiting: Vec<Option<Time>>,
    /// By when all must have fallen back, while the loss of the coordinator is the only fault so far.
    fall_back_due: Option<Time>,
    /// Whether the coordinators that are on have changed since they were last counted.
    may_have_rivals: bool,
}

impl Rules {
    pub fn new(segment: &Segment, network: &Network, wait_bound: Duration) -> Self {
        let turns = segment.orderly(network.span()).map(|coordinator| {
            Turns::new(network.station(coordinator as u32), segment.node_count, segment.nodes[coordinator].to_timer)
        });
        Self {
            segment: segment.clone(),
            layers: network.members().zip(&segment.nodes).map(|(station, keys)| Layer::new(station, *keys)).collect(),
            turns,
            wait_bound,
            waiting: vec![None; segment.nodes.len()],
            fall_back_due: None,
            may_have_rivals: true,
        }
    }

    fn index(&self, station: StationId) -> usize {
        station.index() - self.layers[0].station.index()
    }

    /// Those with this id that are on the cable.
    fn owners(&self, id: u8) -> impl Iterator<Item = StationId> {
        self.layers.iter().filter(move |it| it.keys.id == id && it.absences == 0).map(|it| it.station)
    }

    fn change_state(&mut self, run: &mut RunState, index: usize, next: &'static str) {
        let Layer { station, keys, state, .. } = self.layers[index];
        let takes_turn = next == COMMITTED || (state, next) == (HELD, SENDING);
        if takes_turn
            && let Some(other) = self.owners(keys.id).find(|other| *other != station && keys.id != COORDINATOR)
        {
            report!(run, SharedId, station, "sends in opportunity {}, which {} owns too", keys.id, run.name(other));
        }
        if next == PENDING && self.segment.shuts_out(&keys) {
            let (id, count) = (keys.id, self.segment.node_count);
            report!(
                run,
                NodeCount,
                station,
                "waits for opportunity {id}, but a `node_count` of {count} ends the cycle before it"
            );
        }
        if takes_turn {
            self.check_turn(run, index)
        } else {
            self.check_step(run, index, next)
        }
        self.layers[index].enter(run, next);
    }

    /// A node takes an opportunity: that must be its first, and nobody's may have been passed over.
    fn check_turn(&mut self, run: &mut RunState, index: usize) {
        let (Some(turns), Layer { station, keys, .. }) = (&mut self.turns, &self.layers[index]) else { return };
        let topology = run.topology.clone();
        let first = |layer: &Layer| turns.first_opening(&topology, layer.station, layer.keys.id, layer.since);
        match (turns.owner(), first(&self.layers[index])) {
            (Some(owner), _) => report!(run, Opportunity, *station, "sends in the opportunity of {}", run.name(owner)),
            (None, None) => {
                report!(run, Opportunity, *station, "sends, though the cycle has no opportunity {}", keys.id)
            }
            (None, Some(own)) => {
                require!(
                    run,
                    own.time == run.now,
                    Opportunity,
                    *station,
                    "takes an opportunity at {}, but its first opens at {}",
                    run.now,
                    own.time
                );
                for other in self.layers.iter().filter(|other| other.is_ready()) {
                    if let Some(missed) = first(other).filter(|theirs| *theirs < own) {
                        report!(
                            run,
                            Opportunity,
                            other.station,
                            "is {}, but yields its opportunity at {}",
                            other.state,
                            missed.time
                        );
                    }
                }
            }
        }
        turns.begin(*station, keys.id, run.now);
    }

    /// Any other change of state must fit what the node hears.
    fn check_step(&mut self, run: &mut RunState, index: usize, next: &'static str) {
        let (Some(turns), Layer { station, keys, state, since, .. }) = (&mut self.turns, self.layers[index].clone())
        else {
            return;
        };
        let (now, heard) = (run.now, turns.heard_since(&run.topology, station, run.now));
        let is_receiving = heard.is_some_and(|heard| heard < now);
        match (state, next) {
            (IDLE, HELD) => {
                require!(run, !is_receiving, Opportunity, station, "holds a frame while it hears another node")
            }
            (IDLE, COLLIDED) => {
                require!(run, is_receiving, Opportunity, station, "collides logically, but hears no other node")
            }
            (HELD, COLLIDED) => {
                let has_cause = heard.map_or(now == since + DELAY_LINE, |heard| heard == now);
                require!(
                    run,
                    has_cause,
                    Opportunity,
                    station,
                    "collides logically, but neither as it hears another node nor as its delay line ends"
                );
                let first =
                    turns.first_opening(&run.topology, station, keys.id, since).filter(|_| turns.owner().is_none());
                if let Some(missed) = first.filter(|opening| opening.time < now) {
                    report!(run, Opportunity, station, "is held, but yields its opportunity at {}", missed.time);
                }
            }
            (COMMITTED, _) if next != SENDING || now != since + GAP => {
                report!(run, Opportunity, station, "does not start its frame one gap after it commits")
            }
            (_, FALLBACK) => report!(run, FallBack, station, "falls back, though beacons reach it"),
            (_, IDLE) => turns.end(station, now),
            _ => {}
        }
    }

    fn begin_wait(&mut self, run: &mut RunState, index: usize) {
        let layer = &self.layers[index];
        if self.turns.is_some() && !self.segment.shuts_out(&layer.keys) {
            self.waiting[index] = Some(run.now);
            run.set_alarm(run.now + self.wait_bound, Watch::Station(layer.station));
        }
    }
}

impl OwnRules for Rules {
    fn record(&mut self, run: &mut RunState, record: &Record) {
        let (station, index) = (record.entity(), self.index(record.entity()));
        if matches!(record.event(), Event::FaultStart { .. } | Event::FaultEnd { .. }) {
            return;
        }
        if std::mem::take(&mut self.may_have_rivals)
            && let [one, other, ..] = self.owners(COORDINATOR).collect::<Vec<_>>()[..]
        {
            report!(run, TwoCoordinators, one, "and {} both have id 0, and both send beacons", run.name(other));
        }
        let is_plain = self.layers[index].keys.id == PLAIN;
        match *record.event() {
            Event::State { state, role: None } if !is_plain => {
                // Any other is an application's.
                let name = run.topology.text(state).unwrap_or_default();
                state::ALL
                    .into_iter()
                    .filter(|known| *known == name)
                    .for_each(|next| self.change_state(run, index, next));
            }
            Event::Arrive { .. } | Event::Forward { .. } if run.queues[station.index()].served == 0 => {
                self.begin_wait(run, index)
            }
            Event::TxEnd { .. } => self.begin_wait(run, index),
            Event::TxStart { .. } if !is_plain => {
                self.waiting[index] = None;
                self.layers[index].check_start(run);
            }
            Event::Collision { .. } | Event::Drop { reason: DropReason::Garbled, .. } if self.turns.is_some() => {
                report!(run, Opportunity, station, "has two signals at once, though each node has its own opportunity")
            }
            _ => {}
        }
    }

    fn fault(&mut self, run: &mut RunState, fault: &Fault, turn: Turn) {
        if fault.kind.strikes_once() {
            return;
        }
        let (starts, was_orderly) = (turn == Turn::Starts, self.turns.take().is_some());
        (self.fall_back_due, self.may_have_rivals) = (None, true);
        for layer in self.layers.iter_mut().filter(|layer| fault.concerns(layer.station)) {
            match fault.kind {
                FaultKind::Drift(_) => layer.has_drifted = true,
                FaultKind::Off | FaultKind::Unplug if starts => layer.absences += 1,
                FaultKind::Off | FaultKind::Unplug => layer.absences = layer.absences.saturating_sub(1),
                _ => {}
            }
            if fault.kind == FaultKind::Off && starts {
                layer.go_off();
            }
        }
        if was_orderly && fault.kind == FaultKind::Off && self.owners(COORDINATOR).next().is_none() {
            // Each follower has one last opportunity, and then counts on.
            let due = run.now + self.wait_bound + self.layers[0].keys.to_timer * MOST_OPPORTUNITIES + STATUS_TIMER;
            self.fall_back_due = Some(due);
            run.set_alarm(due, Watch::Station(self.layers[0].station));
        }
    }

    fn overdue(&mut self, run: &mut RunState, station: StationId, due: Time) {
        let (index, bound) = (self.index(station), self.wait_bound);
        self.layers[index].overdue(run, due);
        let is_late = self.turns.is_some() && self.waiting[index].is_some_and(|since| since + bound == due);
        let has_frame = run.queues[station.index()].served > 0;
        require!(run, !(is_late && has_frame), WaitBound, station, "has not started its first frame after {bound}");
        if self.fall_back_due.take_if(|time| *time == due).is_some()
            && let Some(layer) = self.layers.iter().find(|layer| layer.absences == 0 && layer.state != FALLBACK)
        {
            report!(run, FallBack, layer.station, "has not fallen back by {due}, though its coordinator is off");
        }
    }
}
