//! A frame inside a learning bridge or a gateway: where it must go, and when.

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::learning::Knowledge;
use super::tree::Trees;
use crate::kernel::Time;
use crate::methods::method;
use crate::model::bridge::PortState;
use crate::model::fault::FaultId;
use crate::model::{Model, StationId};
use crate::records::{DropReason, Event, Record};
use crate::trace::check::state::{RunState, report, require};
use crate::trace::check::tracked::{Audience, Frame, Stage};

#[derive(Clone)]
pub struct Crossings {
    /// By bridge.
    knowledge: Vec<Option<Knowledge>>,
    processors: Vec<Processor>,
    /// The frames that have been received in this instant, with their records, and not yet judged. A bridge takes
    /// them in turn with the BPDUs of that instant, so a port's state may change first.
    unjudged: VecDeque<(u64, u64)>,
    /// By key: the port by which each came, and what must become of it.
    inside: FxHashMap<u64, (StationId, Way)>,
    /// What a bridge has learnt, and has yet to tell.
    untold: Option<(StationId, StationId)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Way {
    Unjudged,
    Routed,
    To(StationId),
    Flood,
    Discard(DropReason),
}

#[derive(Clone, Default)]
struct Processor {
    free_at: Time,
    waiting: VecDeque<u64>,
}

impl Crossings {
    pub fn new(model: &Model) -> Self {
        let knowledge = model.bridges.iter().map(|bridge| bridge.learning.as_ref().map(Knowledge::new)).collect();
        let (unjudged, inside, untold) = Default::default();
        Self { knowledge, processors: vec![Processor::default(); model.bridges.len()], unjudged, inside, untold }
    }

    pub fn holds(&self, key: u64) -> bool {
        self.inside.contains_key(&key)
    }

    /// Takes a `receive`.
    pub fn enter(&mut self, run: &mut RunState, record: &Record, key: u64) {
        if run.frames.get(&key).is_some_and(|frame| frame.stage == Stage::Crossing(Time::NEVER)) {
            self.inside.insert(key, (record.entity(), Way::Unjudged));
            self.unjudged.push_back((record.seq(), key));
        }
    }

    /// Judges the frames that the bridges must have taken before this record.
    pub fn catch_up(&mut self, run: &mut RunState, record: &Record, trees: &Trees) {
        let last = match record.event() {
            _ if self.unjudged.is_empty() => return,
            event if event.is_of_tree() || matches!(event, Event::Learn { .. }) => record.cause().unwrap_or(u64::MAX),
            _ => match self.unjudged.iter().find(|(_, key)| record.key() == Some(*key)) {
                Some((seq, _)) => *seq,
                None => return,
            },
        };
        self.judge_up_to(run, last, trees);
    }

    fn judge_up_to(&mut self, run: &mut RunState, last: u64, trees: &Trees) {
        let blame = run.blame;
        while let Some((seq, key)) = self.unjudged.pop_front_if(|(seq, _)| *seq <= last) {
            self.check_told(run);
            run.blame = seq;
            self.judge(run, key, trees);
        }
        run.blame = blame;
    }

    pub fn end_instant(&mut self, run: &mut RunState, trees: &Trees) {
        self.judge_up_to(run, u64::MAX, trees);
        self.check_told(run);
    }

    fn check_told(&mut self, run: &mut RunState) {
        if let Some((port, source)) = self.untold.take() {
            report!(run, Learning, port, "does not learn where {} is", run.name(source));
        }
    }

    pub fn learn(&mut self, run: &mut RunState, port: StationId, source: StationId) -> Option<Record> {
        let is_due = self.untold.take_if(|untold| *untold == (port, source)).is_some();
        require!(run, is_due, Learning, port, "learns where {} is, which it knew or cannot know", run.name(source));
        None
    }

    fn judge(&mut self, run: &mut RunState, key: u64, trees: &Trees) {
        let (Some(&(port, _)), Some(frame), topology) =
            (self.inside.get(&key), run.frames.get(&key), Arc::clone(&run.topology))
        else {
            return;
        };
        let (Some(index), now) = (topology.bridge_of(port), run.now) else { return };
        let (bridge, processor) = (&topology.model().bridges[index], &mut self.processors[index]);
        let mut way = Way::Routed;
        if let Some(knowledge) = &mut self.knowledge[index] {
            let state = trees.state(run, port);
            if matches!(state, PortState::Learning | PortState::Forwarding) && knowledge.hear(frame.source, port, now) {
                self.untold = Some((port, frame.source));
            }
            way = match knowledge.port_of(frame.destination, now).filter(|_| frame.audience == Audience::Destination) {
                _ if state != PortState::Forwarding => Way::Discard(DropReason::Blocked),
                Some(known) if known == port => Way::Discard(DropReason::Filtered),
                Some(known) if !trees.forwards(run, known) => Way::Discard(DropReason::Blocked),
                known => known.map_or(Way::Flood, Way::To),
            };
        }
        let is_busy = processor.free_at > now || !processor.waiting.is_empty();
        let due = match (way, &bridge.gateway) {
            (Way::Discard(_), _) => Some(now),
            (_, None) => Some(run.on_tick(now + bridge.delay)),
            (_, Some(gateway))
                if is_busy && gateway.buffer.is_some_and(|places| processor.waiting.len() as u64 >= places) =>
            {
                way = Way::Discard(DropReason::Buffer);
                Some(now)
            }
            _ => {
                processor.waiting.push_back(key);
                (processor.waiting.len() == 1).then_some(processor.free_at.max(now))
            }
        };
        self.inside.insert(key, (port, way));
        run.cross_by(key, due);
    }

    /// Takes a record of a frame that it holds, and gives what is left for the rules of a network.
    pub fn record(&mut self, run: &mut RunState, record: &Record, key: u64, trees: &Trees) -> Option<Record> {
        let (station, event) = (record.entity(), *record.event());
        if let Event::Process { service } = event {
            let (index, end) = (run.topology.bridge_of(station)?, run.now + service);
            let (processor, bridge) = (&mut self.processors[index], &run.topology.model().bridges[index]);
            let due = run.on_tick(end + bridge.delay);
            let is_next = processor.waiting.pop_front_if(|next| *next == key).is_some() && processor.free_at <= run.now;
            require!(run, is_next, Bridge, station, "gives its processor frame {key} out of turn");
            processor.free_at = end;
            processor.waiting.front().into_iter().for_each(|next| run.cross_by(*next, Some(end)));
            run.cross_by(key, Some(due));
            return None;
        }
        let (port, way) = self.leave(run, record, key)?;
        match (event, way) {
            (Event::Forward { .. }, Way::Routed) => return Some(*record),
            (Event::Forward { priority, .. }, _) => {
                let may =
                    way == Way::To(station) && (trees.forwards(run, station) || trees.has_just_changed(run, station));
                require!(run, may, Learning, station, "gets frame {key}, which {}", must(run, way));
                let frame = Frame::clone(run.frames.get(&key)?);
                check_priority(run, station, (key, &frame), priority);
                run.set_stage(key, Stage::Cleared);
                return Some(*record);
            }
            (Event::Drop { reason, .. }, _) => {
                let has_no_way = || match way {
                    Way::To(far) => !can_send(run, far, key, trees),
                    _ => way == Way::Flood && outputs(run, port, key, trees).is_empty(),
                };
                let may = way == Way::Discard(reason)
                    || reason == DropReason::Off && run.is_off(port)
                    || reason == DropReason::Blocked && has_no_way();
                require!(
                    run,
                    may && station == port,
                    Learning,
                    station,
                    "drops frame {key} as `{}`, which {}",
                    reason.name(),
                    must(run, way)
                );
            }
            _ => report!(run, Conservation, station, "handles frame {key}, which is in a bridge"),
        }
        run.discard(key);
        None
    }

    /// A frame is no longer in its bridge, which must be due to be done with it unless it is off.
    fn leave(&mut self, run: &mut RunState, record: &Record, key: u64) -> Option<(StationId, Way)> {
        let (port, way) = self.inside.remove(&key)?;
        let processor = &mut self.processors[run.topology.bridge_of(port)?];
        let is_waiting = processor.waiting.contains(&key);
        if run.is_off(port) && matches!(record.event(), Event::Drop { .. }) {
            processor.waiting.retain(|other| *other != key);
            processor.free_at = run.now;
        } else {
            let is_due = run.frames.get(&key).is_some_and(|frame| frame.stage == Stage::Crossing(run.now));
            require!(
                run,
                is_due && !is_waiting,
                Bridge,
                port,
                "is done with frame {key} at {}, which is too soon",
                run.now
            );
        }
        Some((port, way))
    }

    /// Takes a bridge's `flood`, and gives the ports that must get a copy.
    pub fn flood(
        &mut self,
        run: &mut RunState,
        record: &Record,
        (key, copies): (u64, u64),
        trees: &Trees,
    ) -> Vec<StationId> {
        let Some((port, way)) = self.leave(run, record, key) else {
            report!(run, Conservation, record.entity(), "floods frame {key}, which is in no learning bridge");
            return Vec::new();
        };
        let ports = outputs(run, port, key, trees);
        require!(run, way == Way::Flood, Learning, port, "floods frame {key}, which {}", must(run, way));
        require!(
            run,
            copies == ports.len() as u64,
            Learning,
            port,
            "floods frame {key} to {copies} ports, not {}",
            ports.len()
        );
        ports
    }

    /// Takes what the spanning tree says of a port or a bridge.
    pub fn follow_tree(&mut self, run: &RunState, record: &Record, trees: &Trees) {
        let (port, Some(index)) = (record.entity(), run.topology.bridge_of(record.entity())) else { return };
        match (*record.event(), &mut self.knowledge[index]) {
            (Event::TopologyChange { ageing, .. }, Some(knowledge)) => knowledge.set_limit(ageing, run.now),
            (Event::State { .. }, Some(knowledge)) if trees.state(run, port) == PortState::Disabled => {
                knowledge.forget(port)
            }
            _ => {}
        }
    }

    /// A port with no spanning tree has no record of being disabled.
    pub fn meet_fault(&mut self, run: &RunState, fault: FaultId) {
        let topology = &run.topology;
        let stations = topology.model().faults.get(fault).into_iter().flat_map(|fault| &fault.stations);
        for port in stations.flat_map(|station| [Some(*station), topology.far_end(*station)]).flatten() {
            let knowledge = topology.bridge_of(port).and_then(|bridge| self.knowledge[bridge].as_mut());
            knowledge.filter(|_| !topology.works(port, run.now)).into_iter().for_each(|it| it.forget(port));
        }
    }
}

fn can_send(run: &RunState, port: StationId, key: u64, trees: &Trees) -> bool {
    let network = run.topology.network(port);
    let is_sized = run.frames.get(&key).is_some_and(|frame| frame.bits > 0);
    trees.forwards(run, port) && method::carries(network, is_sized)
}

fn outputs(run: &RunState, near: StationId, key: u64, trees: &Trees) -> Vec<StationId> {
    let ports = run.topology.bridge(near).into_iter().flat_map(|bridge| &bridge.ports).copied();
    ports.filter(|port| *port != near && can_send(run, *port, key, trees)).collect()
}

/// A learning bridge has given a frame this priority at a port.
pub fn check_priority(run: &mut RunState, port: StationId, (key, frame): (u64, &Frame), priority: u8) {
    let wanted = run.topology.bridge(port).and_then(|bridge| bridge.priority).unwrap_or(frame.priority);
    let level = wanted.min(run.topology.network(port).profile.top_priority);
    require!(run, priority == level, Bridge, port, "gives frame {key} priority {priority}, not {level}");
}

/// A clause to follow "which".
fn must(run: &RunState, way: Way) -> String {
    match way {
        Way::Unjudged | Way::Routed => "must follow its route".to_owned(),
        Way::To(port) => format!("must go to {}, while that forwards", run.name(port)),
        Way::Flood => "must be flooded".to_owned(),
        Way::Discard(reason) => format!("must be dropped as `{}`", reason.name()),
    }
}
