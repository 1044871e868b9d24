//! The rules of a switch's delay and of its outputs. Behind which port it has found a distant station is not followed.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use crate::kernel::{Duration, Time};
use crate::model::StationId;
use crate::model::profile::Switch;
use crate::records::{DropReason, Event, Record, frame_key};
use crate::trace::check::faults::harm::Known;
use crate::trace::check::state::{RunState, Watch, report, require};
use crate::trace::check::tracked::{Frame, Stage};

#[derive(Clone)]
pub struct Inside {
    switch: Switch,
    gap: Duration,
    /// By key, the frames that have left their senders: those, and when the switch must queue them.
    coming: FxHashMap<u64, (StationId, Time)>,
    /// The same by sender, in order, until they are due.
    sent: FxHashMap<StationId, VecDeque<(Time, u64)>>,
    /// By the station that each leads to.
    outputs: FxHashMap<StationId, Output>,
    /// The frame that has just found its queue full.
    refused: Option<(u64, StationId)>,
    /// When it last queued a frame, and whose.
    last_input: Option<(Time, StationId)>,
}

#[derive(Clone, Default)]
struct Output {
    queues: [VecDeque<u64>; 8],
    busy_until: Time,
    free_at: Time,
}

impl Inside {
    pub fn new(switch: Switch, gap: Duration) -> Self {
        let (coming, sent, outputs, refused, last_input) = Default::default();
        Self { switch, gap, coming, sent, outputs, refused, last_input }
    }

    /// A frame has left its sender. BPDUs are followed only at the outputs.
    pub fn expect(&mut self, run: &mut RunState, sender: StationId, key: u64) {
        if !frame_key::is_bpdu(key) {
            let due = run.now + run.topology.stub(sender) + self.switch.delay;
            self.coming.insert(key, (sender, due));
            run.set_alarm(due, Watch::Station(sender));
            self.sent.entry(sender).or_default().push_back((due, key));
        }
    }

    pub fn claims(&self, record: &Record) -> bool {
        match *record.event() {
            Event::Drop { reason: DropReason::Buffer, .. } => {
                self.refused.is_some_and(|(key, _)| record.key() == Some(key))
            }
            Event::Drop { reason: DropReason::Filtered, .. } => {
                record.key().is_some_and(|key| self.coming.contains_key(&key))
            }
            _ => false,
        }
    }

    pub fn record(&mut self, run: &mut RunState, record: &Record) {
        let (station, Some(key)) = (record.entity(), record.key()) else { return };
        if let Some((refused, output)) = self.refused.take() {
            if refused == key && matches!(record.event(), Event::Drop { .. }) {
                return run.discard(key);
            }
            report!(run, Room, output, "is not refused frame {refused}, though its queue in the switch is full");
        }
        match *record.event() {
            Event::Enqueue { queue } => {
                self.take_in(run, record, key);
                self.enqueue(run, station, key, queue);
            }
            Event::Flood { copies, .. } => {
                let (network, is_for_all) =
                    (run.topology.network(station), run.frames.get(&key).is_some_and(|it| it.broadcast));
                let is_own =
                    run.topology.is_listener(station) || is_for_all && run.topology.bridge_of(station).is_none();
                let due = network.listeners.len() as u64 + if is_for_all { network.stations.into() } else { 0 }
                    - u64::from(is_own);
                require!(run, copies == due, Switch, station, "has frame {key} flooded to {copies} outputs, not {due}");
                self.take_in(run, record, key);
            }
            Event::Drop { .. } => {
                self.take_in(run, record, key);
                run.discard(key);
            }
            Event::Egress { wire_bits } => self.send(run, station, key, wire_bits),
            event => report!(run, State, station, "is on a switch, which has no `{}`", event.name()),
        }
    }

    /// The switch acts on a frame that has come from a sender, unless this is a copy of its own making.
    fn take_in(&mut self, run: &mut RunState, record: &Record, key: u64) {
        let (Some((sender, due)), Some(frame)) = (self.coming.remove(&key), run.frames.get(&key)) else { return };
        let (station, now, receiver) = (record.entity(), run.now, frame.receiver);
        let harm = super::harm(run, key, [Some(sender), None], now.saturating_sub(self.switch.delay));
        let is_whole = frame.harm.damaged.max(harm.damaged) == Known::No;
        let may_go_there = match record.event() {
            Event::Enqueue { .. } if receiver == sender => {
                station != sender && run.topology.is_listener(station) && !frame.broadcast
            }
            Event::Enqueue { .. } => station == receiver,
            _ => receiver == sender,
        };
        let is_in_order = self.last_input.replace((now, sender)) < Some((now, sender));
        require!(
            run,
            is_whole,
            Damage,
            sender,
            "has frame {key} passed on by the switch, though it cannot have come whole"
        );
        require!(run, now == due, Switch, sender, "has frame {key} queued in the switch at {now}, not at {due}");
        require!(
            run,
            may_go_there,
            Route,
            station,
            "has a `{}` for frame {key}, which goes elsewhere",
            record.event().name()
        );
        require!(run, is_in_order, Switch, sender, "has frame {key} queued after that of a later input");
    }

    fn enqueue(&mut self, run: &mut RunState, station: StationId, key: u64, queue: u8) {
        if let Some(frame) = run.frames.get_mut(&key) {
            (frame.receiver, frame.broadcast) = (station, false);
            let due = frame.priority.min(7) * self.switch.queues / 8;
            require!(run, queue == due, Switch, station, "has frame {key} put in queue {queue}, not {due}");
        }
        let (output, queue) = (self.outputs.entry(station).or_default(), usize::from(queue.min(7)));
        let goes_next = output.busy_until <= run.now && output.queues[queue + 1..].iter().all(VecDeque::is_empty);
        let waiting = (output.queues[queue].len() as u64 + 1).saturating_sub(goes_next.into());
        if self.switch.port_buffer.is_some_and(|places| waiting > places) {
            self.refused = Some((key, station));
        } else {
            output.queues[queue].push_back(key);
        }
        run.set_alarm(output.free_at.max(run.now), Watch::Station(station));
    }

    fn send(&mut self, run: &mut RunState, station: StationId, key: u64, wire_bits: u64) {
        let (output, now) = (self.outputs.entry(station).or_default(), run.now);
        let next = output.queues.iter().rev().find_map(|queue| queue.front().copied());
        require!(run, next == Some(key), Switch, station, "is sent frame {key} by the switch out of turn");
        require!(
            run,
            now >= output.free_at,
            Switch,
            station,
            "is sent frame {key} at {now}, before {}",
            output.free_at
        );
        output.queues.iter_mut().for_each(|queue| _ = queue.pop_front_if(|front| *front == key));
        let network = run.topology.network(station);
        output.busy_until = now + network.time_of(wire_bits);
        output.free_at = output.busy_until + self.gap;
        if let Some(due) =
            run.frames.get(&key).map(|frame| Frame { fragments: 0, ..**frame }.next_fragment(network).wire_bits)
        {
            require!(run, wire_bits == due, FrameSize, station, "is sent {wire_bits} bits, not {due}");
            let landing = output.busy_until + run.topology.stub(station);
            run.set_stage(key, Stage::Travelling(Some(landing)));
            run.set_alarm(landing, Watch::Frame(key));
        }
        if output.queues.iter().any(|queue| !queue.is_empty()) {
            run.set_alarm(output.free_at, Watch::Station(station));
        }
    }

    /// The ends of the link that a frame which is received or lost now has last got over, and when.
    pub fn last_link(&mut self, run: &RunState, key: u64, receiver: StationId) -> ([Option<StationId>; 2], Time) {
        match self.coming.remove(&key) {
            Some((sender, _)) => ([Some(sender), None], run.now.saturating_sub(self.switch.delay)),
            None => ([None, Some(receiver)], run.now),
        }
    }

    pub fn overdue(&mut self, run: &mut RunState, station: StationId, alarm: Time) {
        let sent = self.sent.entry(station).or_default();
        while let Some((due, key)) = sent.pop_front_if(|(due, _)| *due <= alarm) {
            let is_left = self.coming.get(&key) == Some(&(station, due));
            require!(run, !is_left, Switch, station, "does not have frame {key} queued in the switch at {due}");
        }
        let output = self.outputs.get(&station).filter(|output| output.free_at <= alarm);
        if let Some(key) = output.and_then(|output| output.queues.iter().flatten().next()) {
            report!(run, Switch, station, "is not sent frame {key} at {alarm}, though its output is free");
        }
    }
}
